//! How finely the terms of a law vary, so that no step jumps over a narrow ramp or a short shower.

/// A pulse takes ten cells or more to fit. The nodes of a step this many cells long are at most three cells apart.
const CELLS_IN_STEP: f64 = 30.0;
/// Cells close in on a singular point without end. Below this share of their interval they count as that wide.
const FINEST: f64 = 1e-6;

/// The lengths on which the terms are polynomials to round-off, along `x` or `t`.
#[derive(Clone, Default)]
pub(crate) struct Features {
    /// The edges of the fit of each part that depends on this variable alone.
    meshes: Vec<Vec<f64>>,
    /// The narrowest cell of the parts whose features move.
    moving: Option<f64>,
    pub period: Option<f64>,
}

fn widths(edges: &[f64], whole: f64) -> impl Iterator<Item = f64> {
    edges.windows(2).map(move |cell| (cell[1] - cell[0]).max(FINEST * whole))
}

impl Features {
    pub fn add(&mut self, edges: &[f64], moves: bool) {
        if edges.len() > 2 && moves {
            self.moving = widths(edges, edges[edges.len() - 1] - edges[0]).chain(self.moving).reduce(f64::min);
        } else if edges.len() > 2 {
            self.meshes.push(edges.to_vec());
        }
    }

    pub fn are_any(&self) -> bool {
        self.moving.is_some() || !self.meshes.is_empty()
    }

    /// Whether a polynomial on an interval would notice every feature in it.
    pub fn allow(&self, (start, end): (f64, f64)) -> bool {
        let needed = (end - start) / CELLS_IN_STEP;
        let is_coarse = |edges: &Vec<f64>| {
            let whole = edges[edges.len() - 1] - edges[0];
            let laps = self.period.map_or(0.0, |period| ((start - edges[0]) / period).floor() * period);
            [Some(laps), self.period.map(|period| laps + period)].into_iter().flatten().all(|shift| {
                let first = edges.partition_point(|&edge| edge <= start - shift).saturating_sub(1);
                let last = edges.partition_point(|&edge| edge < end - shift).min(edges.len() - 1);
                widths(&edges[first..=last.max(first)], whole).all(|width| width >= needed)
            })
        };
        self.moving.is_none_or(|width| width >= needed) && self.meshes.iter().all(is_coarse)
    }
}

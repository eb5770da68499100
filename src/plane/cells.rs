//! Averages on a scheme's own mesh, and how they are read at points and over other cells.

use crate::line::problem::Speeds;
use crate::numeric::threads::{for_each_chunk, tabulated};
use crate::space::Mesh;

/// How often a value is traced back. More than this changes little.
const TRACES: usize = 3;

/// Averages on the solver's own mesh, with the estimated mean error of what was asked of them.
pub(super) struct Cells {
    pub mesh: Mesh,
    pub means: Vec<f64>,
    pub periodic: bool,
    pub earlier: Earlier,
    pub outflow: Outflow,
    pub error: f64,
}

/// The averages a few steps before the end.
pub(super) struct Earlier {
    pub means: Vec<f64>,
    pub speeds: [Speeds; 2],
    /// The time from then to the end.
    pub lag: f64,
}

/// The mass for each unit of area that the typed fluxes carry out of the mesh, and by how much that may be off.
#[derive(Clone, Copy, Default)]
pub(super) struct Outflow {
    pub mass: f64,
    pub uncertainty: f64,
}

impl Cells {
    /// The value at a point. It is traced back along its characteristic, and replaced by the earlier value there.
    ///
    /// That changes little where the solution is smooth. But characteristics run into a shock, so a value within the
    /// cells over which one is smeared is traced out of them, to the state on its own side. Characteristics may also
    /// leave a shock that spans an inflection of a flux, and cannot be traced through it. So no value passes one.
    pub fn at(&self, point: [f64; 2]) -> f64 {
        let Earlier { means, speeds, lag } = &self.earlier;
        let smeared = self.mesh.interpolate(&self.means, point, self.periodic);
        let (mut low, mut high) = speeds[0].range;
        for Speeds { inflections, .. } in speeds {
            let (below, above) = inflections.split_at(inflections.partition_point(|&state| state < smeared));
            (low, high) = (below.last().map_or(low, |u| u.max(low)), above.first().map_or(high, |u| u.min(high)));
        }
        let traced = |state: f64, _| {
            let foot = [0, 1].map(|k| point[k] - lag * speeds[k].at(state));
            self.mesh.interpolate(means, foot, self.periodic).max(low).min(high)
        };
        (0..TRACES).fold(smeared, traced)
    }

    /// Averages over other cells, with the same mass.
    pub fn averages(&self, mesh: &Mesh) -> Vec<f64> {
        let along = |axis: usize, means: &[f64]| {
            let (own, other) = (self.mesh.0[axis], mesh.0[axis]);
            let rows = tabulated(means.len() / own.cells() * other.cells(), |index| {
                let (row, cell) = (&means[index / other.cells() * own.cells()..][..own.cells()], index % other.cells());
                mean_over(row, [cell, cell + 1].map(|k| own.cells_before(other.edge(k))), self.periodic)
            });
            transposed(&rows, other.cells())
        };
        along(1, &along(0, &self.means))
    }
}

/// The mean between two places of a row whose cells hold lines with minmod slopes.
fn mean_over(row: &[f64], [start, end]: [f64; 2], periodic: bool) -> f64 {
    let count = row.len() as f64;
    let at = |cell: f64| row[if periodic { cell.rem_euclid(count) } else { cell.clamp(0.0, count - 1.0) } as usize];
    let (first, mut excess, mut from) = (at(start.floor()), 0.0, start);
    while from < end {
        let cell = from.floor();
        if from == cell && cell >= 0.0 && cell + 1.0 <= end.min(count) {
            // A slope adds nothing over a whole cell.
            let whole = &row[cell as usize..end.min(count) as usize];
            (excess, from) = (excess + whole.iter().map(|mean| mean - first).sum::<f64>(), from + whole.len() as f64);
            continue;
        }
        let to = match () {
            () if periodic || (0.0..count).contains(&cell) => cell + 1.0,
            () if cell < 0.0 => 0.0,
            () => end,
        };
        let (to, behind, ahead) = (to.min(end), at(cell) - at(cell - 1.0), at(cell + 1.0) - at(cell));
        let rise = if behind * ahead > 0.0 { behind.abs().min(ahead.abs()).copysign(ahead) } else { 0.0 };
        excess += (to - from) * (at(cell) - first + rise * (from.midpoint(to) - cell - 0.5));
        from = to;
    }
    if end > start { first + excess / (end - start) } else { first }
}

fn transposed(values: &[f64], columns: usize) -> Vec<f64> {
    const BAND: usize = 16;
    let (rows, mut turned) = (values.len() / columns, vec![0.0; values.len()]);
    for_each_chunk(&mut turned, BAND * rows, &|first, turned| {
        for (row, values) in values.chunks(columns).enumerate() {
            turned.chunks_mut(rows).zip(&values[first / rows..]).for_each(|(line, &value)| line[row] = value);
        }
    });
    turned
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_over_parts_of_cells_is_exact_for_a_line() {
        assert_eq!(mean_over(&[0.5, 1.5, 2.5, 3.5, 4.5], [1.25, 3.25], false), 2.25);
    }
}

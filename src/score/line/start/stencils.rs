//! A polynomial for each cell by essentially non-oscillatory reconstruction (Harten, Engquist, Osher and Chakravarthy, 1987).
//!
//! Newton's form takes in one neighbour after another, from the side with the smaller divided difference, and so stays
//! clear of jumps. It is cut where its next terms are least. If those are not small, the cell is not resolved, and gets
//! the lesser of its two slopes. Averages are treated alike, as the slopes of the primitive.

use std::ops::Range;

use super::{Reconstruction, Start};
use crate::line::problem::Initial;
use crate::numeric::{Ends, LANES, Lanes, Panel, Panels, Poly, magnitude};

/// Two more terms measure the error, and the product for averages has one more factor.
pub(super) const GREATEST_DEGREE: usize = LANES - 4;
/// A stencil stays centred, where rounding is magnified least, unless the other side is this many times smoother.
const BIAS: f64 = 4.0;
/// A cell is resolved if the next terms are below this share of the greatest. Across a jump they stay above 0.05.
const RESOLVED: f64 = 0.01;

/// The values with the ends of what each stands for, which coincide for points. Lengths are in mean cells.
struct Differences {
    low: Vec<f64>,
    high: Vec<f64>,
    /// For each order, the divided differences of the stencils that start at each value.
    orders: Vec<Vec<f64>>,
    /// How many values are repeated before the first, for periodic data.
    margin: usize,
    unit: f64,
}

impl Differences {
    fn new(start: &Start, greatest_order: usize) -> Differences {
        let (mesh, count, Range { start: from, end: to }) = (start.mesh, start.values.len(), start.setting.domain());
        let (margin, unit) = (if start.setting.periodic { LANES } else { 0 }, (to - from) / count as f64);
        let extended = |list: &[f64], period: f64, unit: f64| -> Vec<f64> {
            let at = |index: isize| {
                list[index.rem_euclid(count as isize) as usize] + period * index.div_euclid(count as isize) as f64
            };
            (-(margin as isize)..(count + margin) as isize).map(|index| at(index) / unit).collect()
        };
        let ends = if start.are_averages { [&mesh.left, &mesh.right] } else { [&mesh.x; 2] };
        let [low, high] = ends.map(|places| extended(places, to - from, unit));
        let mut orders = vec![extended(start.values, 0.0, 1.0)];
        for order in 1..=greatest_order {
            let pairs = orders[order - 1].windows(2).enumerate();
            orders.push(pairs.map(|(first, pair)| (pair[1] - pair[0]) / (high[first + order] - low[first])).collect());
        }
        Differences { low, high, orders, margin, unit }
    }

    /// The terms of Newton's form about a cell, on its panel.
    fn terms(&self, cell: usize, panel: &Range<f64>, are_averages: bool) -> Vec<Poly> {
        let (centre, half) = (panel.start.midpoint(panel.end) / self.unit, 0.5 * (panel.end - panel.start) / self.unit);
        let times = |product: Lanes, root: f64| -> Lanes {
            std::array::from_fn(|k| (centre - root) * product[k] + if k > 0 { half * product[k - 1] } else { 0.0 })
        };
        let own = cell + self.margin;
        let mut product = times(std::array::from_fn(|k| f64::from(k == 0)), self.low[own]);
        if are_averages {
            product = times(product, self.high[own]);
        }
        let (mut first, mut terms) = (own, vec![Poly::constant(self.orders[0][own])]);
        for (order, differences) in self.orders.iter().enumerate().skip(1) {
            let leans_right = own - first < first + order - 1 - own;
            let goes_left =
                match (first.checked_sub(1).and_then(|before| differences.get(before)), differences.get(first)) {
                    (Some(left), Some(right)) if leans_right => left.abs() <= BIAS * right.abs(),
                    (Some(left), Some(right)) if order > 1 => BIAS * left.abs() < right.abs(),
                    (Some(left), Some(right)) => left.abs() < right.abs(),
                    (None, None) => break,
                    (left, _) => left.is_some(),
                };
            first -= usize::from(goes_left);
            terms.push(match are_averages {
                true => Poly::new(&product).derivative().affine(differences[first] / half, 0.0, 0.0),
                false => Poly::new(&product).affine(differences[first], 0.0, 0.0),
            });
            product = times(product, if goes_left { self.low[first] } else { self.high[first + order] });
        }
        terms
    }

    /// The line with the lesser of the slopes to the two neighbours, or a constant at an extremum.
    fn limited(&self, cell: usize, panel: &Range<f64>) -> Poly {
        let (own, values) = (cell + self.margin, &self.orders[0]);
        let centre = |index: usize| self.low[index].midpoint(self.high[index]);
        let slope = |from: usize| Some((values.get(from + 1)? - values[from]) / (centre(from + 1) - centre(from)));
        let least = match (own.checked_sub(1).and_then(slope), slope(own)) {
            (Some(left), Some(right)) if left * right > 0.0 => left.abs().min(right.abs()).copysign(left),
            _ => 0.0,
        };
        let at = |x: f64| values[own] + least * (x / self.unit - centre(own));
        Poly::line(at(panel.start), at(panel.end))
    }
}

/// The sum of the terms before the two least, with the size of those, if the cell is resolved.
fn truncated(terms: &[Poly], noise: f64) -> Option<(Poly, f64)> {
    let sizes: Vec<f64> = terms.iter().map(|term| magnitude([term.at(-1.0), term.at(1.0)])).collect();
    let left_out = |kept: usize| sizes[kept].max(sizes[kept + 1]);
    // Terms that are down to the noise only add more of it.
    let kept = (1..sizes.len() - 1).min_by(|&a, &b| left_out(a).max(noise).total_cmp(&left_out(b).max(noise)))?;
    let sum: Lanes = std::array::from_fn(|k| terms[..kept].iter().filter_map(|term| term.terms().get(k)).sum());
    let is_resolved = left_out(kept) <= noise.max(RESOLVED * magnitude(sizes[1..kept].iter().copied()));
    is_resolved.then(|| (Poly::new(&sum), left_out(kept)))
}

/// With the degree zero, every cell gets its limited line.
pub(super) fn polynomials(start: &Start, degree: usize) -> Reconstruction {
    let (mesh, count, domain) = (start.mesh, start.values.len(), start.setting.domain());
    let (differences, is_periodic) =
        (Differences::new(start, if degree > 0 { degree + 2 } else { 0 }), start.setting.periodic);
    let mut edges = mesh.edges()[..=count].to_vec();
    if is_periodic {
        edges[count] = edges[0] + (domain.end - domain.start);
    } else {
        (edges[0], edges[count]) = (domain.start, domain.end);
    }
    let piece = |cell: usize| {
        let panel = edges[cell]..edges[cell + 1];
        let resolved = truncated(&differences.terms(cell, &panel, start.are_averages), start.noise);
        let (poly, error) = resolved.unwrap_or_else(|| (differences.limited(cell, &panel), 0.0));
        (Panel { start: panel.start, end: panel.end, poly }, error)
    };
    let pieces: Vec<(Panel, f64)> = (0..count).map(piece).collect();

    let (mut panels, mut error) = (Panels::starting_at(edges[0]), 0.0);
    for (cell, (panel, left_out)) in pieces.iter().enumerate() {
        let next = pieces.get(cell + 1).or(pieces.first().filter(|_| is_periodic)).map_or(panel, |next| &next.0);
        // A jump at an edge could be anywhere within half a cell of it, and a mismatch of smooth pieces is their error.
        let jump = if std::ptr::eq(next, panel) { 0.0 } else { (next.poly.at(-1.0) - panel.poly.at(1.0)).abs() };
        error += panel.width() * (left_out + 0.5 * jump);
        let continues = cell + 1 < count && panel.poly.degree() == 0 && panel.poly.terms() == next.poly.terms();
        if !continues {
            panels.push(panel.end, &panel.poly);
        }
    }
    let graph = if is_periodic {
        let ends = Ends::Periodic(domain.end - domain.start);
        panels.finish(ends).between(domain.start, domain.end).finish(ends)
    } else {
        panels.finish(Ends::Constant(pieces[0].0.poly.at(-1.0), pieces[count - 1].0.poly.at(1.0)))
    };
    let range = if degree == 0 { start.range() } else { (f64::NEG_INFINITY, f64::INFINITY) };
    Reconstruction { data: Initial::piecewise(graph, range, "the first frame"), error }
}

//! Cells on a line, whose moments are exact integrals of polynomials.

use std::ops::Range;

use super::Cells;
use crate::error::require;
use crate::numeric::{Compensated, Ends, Piecewise, Poly, ascending, rising_root};
use crate::{Error, Result};

pub(crate) struct Line {
    /// Zero beyond its panels.
    pub density: Piecewise,
    pub total: f64,
}

impl Line {
    pub fn new(density: Piecewise) -> Result<Self> {
        let total = density.integral(density.start(), density.end());
        require!(total > 0.0, "the density is zero everywhere");
        Ok(Self { density: density.with_ends(Ends::Constant(0.0, 0.0)), total })
    }

    /// The probability up to `x`.
    pub fn share(&self, x: f64) -> f64 {
        self.density.integral(self.density.start(), x) / self.total
    }

    pub fn quantile(&self, share: f64) -> f64 {
        let edges = self.density.edges();
        let after = edges.partition_point(|&edge| self.share(edge) < share).clamp(1, edges.len() - 1);
        let (start, end) = (edges[after - 1], edges[after]);
        rising_root((start, end), f64::NAN, f64::EPSILON * (end - start), |x| {
            (self.share(x) - share, self.density.at(x) / self.total)
        })
    }

    /// Where all but a negligible part of the mass is.
    pub fn support(&self) -> Range<f64> {
        self.quantile(1e-12)..self.quantile(1.0 - 1e-12)
    }

    /// The mass of an interval, and its first and second moments about `centre`.
    fn moments(&self, start: f64, end: f64, centre: f64) -> [f64; 3] {
        let (start, end) = (start.max(self.density.start()), end.min(self.density.end()));
        let mut sums = [0.0; 3];
        for panel in self.density.walk(start, end) {
            let part = panel.part(start.max(panel.start), end.min(panel.end));
            let (half, offset) = (0.5 * part.width(), part.place(0.0) - centre);
            let [m0, m1, m2] = [0, 1, 2].map(|order| half * moment(&part.poly, order) / self.total);
            sums[0] += m0;
            sums[1] += offset * m0 + half * m1;
            sums[2] += offset * offset * m0 + 2.0 * offset * half * m1 + half * half * m2;
        }
        sums
    }

    pub(super) fn cells(&self, points: &[f64]) -> Cells {
        let order = ascending(points);
        let (mut weights, mut gradient) = (vec![0.0; points.len()], vec![0.0; points.len()]);
        let (mut start, mut distortion) = (f64::NEG_INFINITY, Compensated::default());
        for (rank, &index) in order.iter().enumerate() {
            let end = order.get(rank + 1).map_or(f64::INFINITY, |&next| points[index].midpoint(points[next]));
            let [mass, first, second] = self.moments(start, end, points[index]);
            (weights[index], gradient[index], distortion, start) =
                (mass.max(0.0), -2.0 * first, distortion.plus(second), end);
        }
        Cells { weights, gradient, distortion: distortion.value() }
    }

    /// The root of the gradient, which values of the distortion only place to half of the digits.
    /// Newton's steps are damped towards Lloyd's, which always go downhill.
    pub(super) fn polished(&self, mut points: Vec<f64>, history: &mut Vec<f64>) -> Result<Vec<f64>> {
        points.sort_by(f64::total_cmp);
        let (mut cells, mut damping) = (self.cells(&points), 1e-3);
        let imbalance =
            |cells: &Cells| cells.gradient.iter().zip(&cells.weights).map(|(g, w)| g * g / w.max(1e-300)).sum::<f64>();
        for _ in 0..5000 {
            if let Some(idle) = cells.weights.iter().position(|&weight| weight <= 0.0) {
                points = self.with_idle_point_moved(points, idle);
                cells = self.cells(&points);
                continue;
            }
            let trial = self.newton_step(&points, &cells, damping).map(|moved| (self.cells(&moved), moved));
            let rounding = 1e-14 * cells.distortion;
            match trial {
                Some((new, moved))
                    if new.distortion < cells.distortion - rounding
                        || (new.distortion < cells.distortion + rounding
                            && imbalance(&new) < 0.25 * imbalance(&cells)) =>
                {
                    history.extend((new.distortion < history[history.len() - 1]).then_some(new.distortion));
                    (points, cells, damping) = (moved, new, 0.2 * damping);
                }
                // A slow drift of all points together hardly shows in the gradient. One full step removes it.
                _ if damping > 1e3 => {
                    let last = self.newton_step(&points, &cells, 0.0);
                    return Ok(last
                        .filter(|moved| self.cells(moved).distortion < cells.distortion + rounding)
                        .unwrap_or(points));
                }
                _ => damping = 4.0 * damping.max(1e-12),
            }
        }
        Err(Error::Limit("the points did not settle in 5000 steps; try fewer points or another start".into()))
    }

    /// Puts a point whose cell is empty into the cell with the most distortion.
    fn with_idle_point_moved(&self, mut points: Vec<f64>, idle: usize) -> Vec<f64> {
        points.remove(idle);
        let edge = |k: usize| {
            if k == 0 { f64::NEG_INFINITY } else { points.get(k).map_or(f64::INFINITY, |x| x.midpoint(points[k - 1])) }
        };
        let cells = (0..points.len()).map(|k| (self.moments(edge(k), edge(k + 1), points[k])[2], k));
        let worst = cells.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |cell| cell.1);
        points.push(self.quantile(
            0.8 * self.share(edge(worst).max(self.density.start()))
                + 0.2 * self.share(edge(worst + 1).min(self.density.end())),
        ));
        points.sort_by(f64::total_cmp);
        points
    }

    /// The points after one step, unless the damped Hessian is indefinite or they would change order.
    fn newton_step(&self, points: &[f64], cells: &Cells, damping: f64) -> Option<Vec<f64>> {
        let couplings = points
            .windows(2)
            .map(|pair| 0.5 * (pair[1] - pair[0]) * self.density.at(pair[0].midpoint(pair[1])) / self.total);
        let couplings: Vec<f64> = [0.0].into_iter().chain(couplings).chain([0.0]).collect();
        // The Hessian is tridiagonal: Thomas's algorithm.
        let (mut ratios, mut steps) = (vec![0.0; points.len() + 1], vec![0.0; points.len() + 1]);
        for k in 0..points.len() {
            let pivot = 2.0 * (1.0 + damping) * cells.weights[k] - couplings[k] * (1.0 + ratios[k]) - couplings[k + 1];
            if pivot <= 0.0 {
                return None;
            }
            (ratios[k + 1], steps[k + 1]) =
                (couplings[k + 1] / pivot, (couplings[k] * steps[k] - cells.gradient[k]) / pivot);
        }
        (1..points.len()).rev().for_each(|k| steps[k] += ratios[k] * steps[k + 1]);
        Some(points.iter().zip(&steps[1..]).map(|(x, step)| x + step).collect())
            .filter(|moved: &Vec<f64>| moved.is_sorted())
    }
}

/// `∫ sⁿ p(s) ds` over `[-1, 1]`.
fn moment(poly: &Poly, order: usize) -> f64 {
    let even = poly.terms().iter().zip(order..).filter(|(_, power)| power % 2 == 0);
    even.map(|(term, power)| 2.0 * term / (power + 1) as f64).sum()
}

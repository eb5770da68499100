//! Polynomials by their values at the nodes of Lobatto, whose rule makes the method conserve mass and damp energy.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::numeric::{
    LANES, Lanes, NODES, Poly, Square, differentiation, inner_roots, interpolant, lagrange, legendre,
};

pub(super) const LAST: usize = LANES - 1;

pub(super) struct Basis {
    pub nodes: Lanes,
    pub weights: Lanes,
    /// Matrices are lists of columns. This one differentiates.
    pub slopes: Square,
    /// This gives the coefficients of Legendre's polynomials.
    series: Square,
    to_chebyshev_nodes: Square,
}

pub(super) static BASIS: LazyLock<Basis> = LazyLock::new(|| {
    let highest = |s: f64| legendre::<LANES>(s)[LAST];
    let roots = inner_roots(|s| {
        let (value, slope) = highest(s);
        (slope, (2.0 * s * slope - (LAST * LANES) as f64 * value) / (1.0 - s * s))
    });
    let nodes: Lanes = from_fn(|k| if k % LAST == 0 { NODES[k] } else { roots[k - 1] });
    let weights = nodes.map(|s| 2.0 / ((LAST * LANES) as f64 * highest(s).0.powi(2)));
    let norm = |degree: usize| if degree == LAST { 0.5 * LAST as f64 } else { degree as f64 + 0.5 };
    let series = from_fn(|k| from_fn(|degree| norm(degree) * weights[k] * legendre::<LANES>(nodes[k])[degree].0));
    let to_chebyshev_nodes = transposed(&NODES.map(|s| lagrange(&nodes, s)));
    Basis { nodes, weights, slopes: transposed(&differentiation(&nodes)), series, to_chebyshev_nodes }
});

fn transposed(rows: &Square) -> Square {
    from_fn(|column| from_fn(|row| rows[row][column]))
}

/// A matrix times the departures of some values from the first, which keeps a constant exact.
#[inline(always)]
fn on_departures(columns: &Square, values: &Lanes) -> Lanes {
    let mut sum = [0.0; LANES];
    for (column, value) in columns.iter().zip(values).skip(1) {
        for k in 0..LANES {
            sum[k] += column[k] * (value - values[0]);
        }
    }
    sum
}

/// Legendre's series at some points, by Clenshaw's recurrence.
fn summed(series: &Lanes, s: &Lanes) -> Lanes {
    let (mut next, mut after) = ([0.0; LANES], [0.0; LANES]);
    for degree in (0..LANES).rev() {
        let n = degree as f64;
        let (rise, fall) = ((2.0 * n + 1.0) / (n + 1.0), (n + 1.0) / (n + 2.0));
        (next, after) = (from_fn(|k| series[degree] + rise * s[k] * next[k] - fall * after[k]), next);
    }
    next
}

impl Basis {
    #[inline(always)]
    pub fn slope(&self, values: &Lanes) -> Lanes {
        on_departures(&self.slopes, values)
    }

    pub fn mean(&self, values: &Lanes) -> f64 {
        values[0] + 0.5 * (0..LANES).map(|k| self.weights[k] * (values[k] - values[0])).sum::<f64>()
    }

    /// The size of the last two coefficients: about the error of the polynomial.
    pub fn tail(&self, values: &Lanes) -> f64 {
        let term = |degree: usize| (1..LANES).map(|k| self.series[k][degree] * (values[k] - values[0])).sum::<f64>();
        term(LAST).abs().max(term(LAST - 1).abs())
    }

    /// The coefficients of Legendre's polynomials, of the values less the first.
    pub fn series(&self, values: &Lanes) -> Lanes {
        on_departures(&self.series, values)
    }

    pub fn at(&self, values: &Lanes, s: &Lanes) -> Lanes {
        summed(&self.series(values), s).map(|departure| values[0] + departure)
    }

    /// The same polynomial on `[from, to]`.
    pub fn part(&self, values: &Lanes, from: f64, to: f64) -> Lanes {
        self.at(values, &self.nodes.map(|s| crate::numeric::place(from, to, s)))
    }

    /// The polynomial that is nearest in the mean square to two which meet at `joint`. It has their mass.
    pub fn joined(&self, parts: [&Lanes; 2], joint: f64) -> Lanes {
        let (mut series, level) = ([0.0; LANES], parts[0][LAST]);
        for (values, (from, to)) in parts.into_iter().zip([(-1.0, joint), (joint, 1.0)]) {
            let s = self.nodes.map(|s| crate::numeric::place(from, to, s));
            let mut terms: Lanes = from_fn(|k| 0.5 * (to - from) * self.weights[k] * (values[k] - level));
            let mut before = [0.0; LANES];
            for (degree, coefficient) in series.iter_mut().enumerate() {
                let n = degree as f64;
                *coefficient += (n + 0.5) * terms.iter().sum::<f64>();
                let (rise, fall) = ((2.0 * n + 1.0) / (n + 1.0), n / (n + 1.0));
                (terms, before) = (from_fn(|k| rise * s[k] * terms[k] - fall * before[k]), terms);
            }
        }
        summed(&series, &self.nodes).map(|departure| level + departure)
    }

    pub fn poly(&self, values: &Lanes) -> Poly {
        interpolant(&on_departures(&self.to_chebyshev_nodes, values).map(|departure| values[0] + departure))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_function_survives_being_cut_joined_and_differentiated() {
        let values = BASIS.nodes.map(f64::exp);
        let parts = [BASIS.part(&values, -1.0, 0.3), BASIS.part(&values, 0.3, 1.0)];
        let (joined, slope) = (BASIS.joined([&parts[0], &parts[1]], 0.3), BASIS.slope(&values));
        assert!((0..LANES).all(|k| (joined[k] - values[k]).abs() < 1e-13 && (slope[k] - values[k]).abs() < 1e-12));
        assert!((BASIS.mean(&values) - 1f64.sinh()).abs() < 1e-15 && BASIS.tail(&values) < 1e-14);
        assert!((BASIS.poly(&values).at(0.4) - 0.4f64.exp()).abs() < 1e-14);
    }
}

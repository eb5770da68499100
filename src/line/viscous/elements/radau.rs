//! The method Radau IIA with six stages, of order 11 (Hairer and Wanner, *Solving Ordinary Differential Equations II*, IV.8).
//!
//! Over a step the solution is the polynomial whose slope is right at each stage. In the eigenvectors of the matrix that
//! differentiates it, Newton's equations for all stages fall apart into three complex systems and their conjugates.

use std::array::from_fn;
use std::sync::LazyLock;

use num_complex::Complex64;

use super::linear::Matrix;
use crate::numeric::{differentiation, inner_roots, legendre};

pub(super) const STAGES: usize = 6;
pub(super) type Stages<T> = [T; STAGES];

/// The eigenvalues to three digits, from which Newton's method finds them.
const ROUGH_EIGENVALUES: [(f64, f64); STAGES / 2] = [(7.49, 1.62), (6.47, 4.90), (4.04, 8.35)];

pub(super) struct Mode {
    pub eigenvalue: Complex64,
    /// The weights that take the stages to this mode, and those that take it back. The real part of that is wanted.
    pub from_stages: Stages<Complex64>,
    pub to_stages: Stages<Complex64>,
}

pub(super) struct Radau {
    /// The shares of the step at which the stages lie. The last is one.
    pub shares: Stages<f64>,
    /// The rule for an integral over the step.
    pub weights: Stages<f64>,
    /// Row `i` gives the slope at stage `i` from the changes since the start.
    pub slopes: Stages<Stages<f64>>,
    /// These give the last Chebyshev coefficient from those changes.
    pub last_term: Stages<f64>,
    pub modes: [Mode; STAGES / 2],
}

pub(super) static RADAU: LazyLock<Radau> = LazyLock::new(|| {
    let roots = inner_roots(|s| {
        let [.., lower, higher] = legendre::<{ STAGES + 1 }>(s);
        (higher.0 - lower.0, higher.1 - lower.1)
    });
    let places: Stages<f64> = from_fn(|k| roots.get(k).copied().unwrap_or(1.0));
    let shares = places.map(|s| 0.5 * (1.0 + s));
    let weights = places.map(|s| 0.5 * (1.0 + s) / (STAGES as f64 * legendre::<STAGES>(s)[STAGES - 1].0).powi(2));
    let nodes: [f64; STAGES + 1] = from_fn(|k| if k == 0 { 0.0 } else { shares[k - 1] });
    let all = differentiation(&nodes);
    let slopes: Stages<Stages<f64>> = from_fn(|i| from_fn(|j| all[i + 1][j + 1]));
    let span = |share: f64| nodes.iter().filter(|&&other| other != share).map(|other| share - other).product::<f64>();
    let last_term = shares.map(|share| 2f64.powi(1 - 2 * STAGES as i32) / span(share));
    let modes = ROUGH_EIGENVALUES.map(|(real, imaginary)| mode(&slopes, Complex64::new(real, imaginary)));
    Radau { shares, weights, slopes, last_term, modes }
});

/// Next to an eigenvalue, the resolvent is a multiple of the projection on its eigenvector.
fn mode(slopes: &Stages<Stages<f64>>, rough: Complex64) -> Mode {
    let resolvent = |shift: Complex64| {
        let inverse = Matrix::<STAGES>::of(|i, j| shift * f64::from(i == j) - slopes[i][j]).inverse();
        let trace: Complex64 = (0..STAGES).map(|k| inverse.at(k, k)).sum();
        (inverse, trace)
    };
    let eigenvalue = (0..2).fold(rough, |shift, _| shift - resolvent(shift).1.inv());
    let (inverse, trace) = resolvent(eigenvalue);
    let last = STAGES - 1;
    Mode {
        eigenvalue,
        from_stages: from_fn(|j| inverse.at(last, j) / inverse.at(last, last)),
        to_stages: from_fn(|i| 2.0 * inverse.at(i, last) / trace),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_modes_add_up_to_the_matrix_and_the_rule_has_order_eleven() {
        for (i, j) in (0..STAGES * STAGES).map(|entry| (entry / STAGES, entry % STAGES)) {
            let term = |mode: &Mode| (mode.to_stages[i] * mode.eigenvalue * mode.from_stages[j]).re;
            assert!((RADAU.modes.iter().map(term).sum::<f64>() - RADAU.slopes[i][j]).abs() < 1e-6);
        }
        let integral: f64 = (0..STAGES).map(|k| RADAU.weights[k] * RADAU.shares[k].powi(10)).sum();
        assert!((11.0 * integral - 1.0).abs() < 1e-14);
    }
}

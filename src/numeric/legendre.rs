//! Legendre's polynomials, and the quadrature rules of Gauss, Radau and Lobatto that their roots give.

use std::array::from_fn;

use super::rising_root;

/// `Pₙ(s)` and its slope, for every degree below `N`.
pub(crate) fn legendre<const N: usize>(s: f64) -> [(f64, f64); N] {
    let mut all = [(1.0, 0.0); N];
    for degree in 1..N {
        let (n, last, before) = (degree as f64, all[degree - 1], all[degree.saturating_sub(2)].0);
        all[degree] = (((2.0 * n - 1.0) * s * last.0 - (n - 1.0) * before) / n, n * last.0 + s * last.1);
    }
    all
}

/// The roots strictly inside `[-1, 1]` of a polynomial of low degree, which returns its value and its slope.
pub(crate) fn inner_roots(polynomial: impl Fn(f64) -> (f64, f64)) -> Vec<f64> {
    const SAMPLES: usize = 257;
    let sample = |k: usize| -libm::cos(std::f64::consts::PI * k as f64 / SAMPLES as f64);
    let root = |k: usize| {
        let (low, high) = (sample(k), sample(k + 1));
        let sign = polynomial(high).0.signum();
        let rising = |s: f64| (sign * polynomial(s).0, sign * polynomial(s).1);
        (rising(low).0 < 0.0).then(|| rising_root((low, high), low.midpoint(high), 0.0, rising))
    };
    (1..SAMPLES - 1).filter_map(root).collect()
}

/// The weights of the polynomial through values at some nodes, for its value at `s`.
pub(crate) fn lagrange<const N: usize>(nodes: &[f64; N], s: f64) -> [f64; N] {
    from_fn(|j| (0..N).filter(|&k| k != j).map(|k| (s - nodes[k]) / (nodes[j] - nodes[k])).product())
}

/// Row `i` holds the weights for the slope of that polynomial at node `i`.
pub(crate) fn differentiation<const N: usize>(nodes: &[f64; N]) -> [[f64; N]; N] {
    let spans: [f64; N] = from_fn(|j| (0..N).filter(|&k| k != j).map(|k| nodes[j] - nodes[k]).product());
    from_fn(|i| {
        let mut row: [f64; N] = from_fn(|j| if i == j { 0.0 } else { spans[i] / spans[j] / (nodes[i] - nodes[j]) });
        row[i] = -row.iter().sum::<f64>();
        row
    })
}

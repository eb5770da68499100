//! Functions of one variable as piecewise polynomials that are right to round-off.
//!
//! Data, wave speeds and solutions all take this one form, so each has exact averages,
//! extrema and level crossings however it was given.

mod chebyshev;
mod cholesky;
mod collocation;
mod compensated;
mod exponential;
mod fit;
pub(crate) mod interrupt;
mod laplacian;
mod legendre;
mod order;
mod pack;
mod piecewise;
mod poly;
mod root;
mod shape;
mod span;
mod surface;
pub(crate) mod threads;

pub(crate) use chebyshev::{NODES, interpolant, interpolate_smooth, projected_tail, tail, truncated};
pub(crate) use cholesky::square_root;
pub(crate) use collocation::{integrated, integrated_columns, newton_step, quadrature};
pub(crate) use compensated::Compensated;
pub(crate) use exponential::exponentials;
pub(crate) use fit::{Cut, Fit, Fitter, Guide, MOST_PANELS};
pub(crate) use laplacian::solve_laplacian;
pub(crate) use legendre::{differentiation, inner_roots, lagrange, legendre};
pub(crate) use order::{ascending, sort_by_number};
pub(crate) use pack::Pack;
pub(crate) use piecewise::{Ends, Panel, Panels, Piecewise};
pub(crate) use poly::{LANES, Lanes, Poly, PolyList};
pub(crate) use root::{change_between, first_violation, rising_root};
pub(crate) use shape::{Knot, turning_points};
pub(crate) use span::Span;
pub(crate) use surface::{Square, Surface, tail_of_columns, tails_of_rows};

pub(crate) const EPSILON: f64 = f64::EPSILON;

/// Where a function is within this share of its range of its end values, a picture shows no waves.
pub(crate) const QUIET: f64 = 1e-3;

/// Shares of an interval that spread evenly over it and fall on no grid: the multiples of the golden ratio, modulo one.
pub(crate) fn irrational_shares() -> impl Iterator<Item = f64> {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    std::iter::successors(Some(GOLDEN), |share| Some(share + GOLDEN - f64::from(share + GOLDEN >= 1.0)))
}

/// A function that fills its second argument with its values at the first.
pub(crate) type Batch<'a> = dyn Fn(&[f64], &mut [f64]) + Send + Sync + 'a;

/// The value of a batch function at one point.
pub(crate) fn call(function: &Batch<'_>, x: f64) -> f64 {
    let mut value = [0.0];
    function(&[x], &mut value);
    value[0]
}

/// The point at `s` of the interval that `[-1, 1]` is mapped to, exact at both ends.
pub(crate) fn place(start: f64, end: f64, s: f64) -> f64 {
    let half = 0.5 * (end - start);
    if s < 0.0 { start + half * (1.0 + s) } else { end - half * (1.0 - s) }
}

/// The least and the greatest of some numbers.
pub(crate) fn bounds(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let nothing = (f64::INFINITY, f64::NEG_INFINITY);
    values.into_iter().fold(nothing, |(low, high), v| (low.min(v), high.max(v)))
}

/// The greatest absolute value of some numbers, or zero.
pub(crate) fn magnitude(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, v| if v.abs() > most { v.abs() } else { most })
}

/// A point moved by round-off in a direction that no formula singles out, so that it is on one side of every kink.
pub(crate) fn aside<const D: usize>(point: [f64; D], scale: f64) -> [f64; D] {
    let step = 4.0 * EPSILON * (magnitude(point) + scale);
    std::array::from_fn(|k| point[k] + step * [1.0, 2.3, 4.1][k])
}

/// The mean distance of some values from their mean.
pub(crate) fn deviation(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let centre = mean(values.clone());
    mean(values.map(|value| (value - centre).abs()))
}

/// The numbers of the bits that are set.
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

/// The mean of some numbers.
pub(crate) fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

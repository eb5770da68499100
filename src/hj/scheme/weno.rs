//! Fifth-order WENO slopes along one axis, within a filter of the plain differences.
//!
//! Three stencils each give a slope of third order. They are mixed with the weights `1 : 6 : 3`, which give fifth
//! order, each divided by the square of its smoothness indicator, so that a stencil across a kink drops out. See G.-S.
//! Jiang and D. Peng, *Weighted ENO schemes for Hamilton–Jacobi equations*, SIAM J. Sci. Comput. 21 (2000).
//!
//! What WENO adds to a plain difference depends only on second differences. It is small where the solution is smooth,
//! so single precision is enough for it, and a vector instruction then takes twice as many points.

use std::array::from_fn;
use std::ops::Range;

/// Indicators below this count as equally smooth, which also keeps the weights finite. The slopes are of size one.
const SMOOTH: f32 = 1e-9;

/// What WENO adds to the difference across a gap for the slopes at its start and at its end, from the second differences
/// at the four nearest nodes.
#[inline(always)]
fn corrections([a, b, c, d]: [f32; 4]) -> [f32; 2] {
    let square = |x: f32| x * x;
    let indicator = |third: f32, second: f32| SMOOTH + 13.0 / 3.0 * square(third) + square(second);
    let thirds = [b - a, c - b, d - c];
    let middle = indicator(thirds[1], b + c);
    // The weights of the outer stencils, relative to that of the middle one.
    let left = square(middle / indicator(thirds[0], thirds[0] + 2.0 * b));
    let right = square(middle / indicator(thirds[2], thirds[2] - 2.0 * c));
    let (from_left, from_right) = (left * (thirds[1] - thirds[0]), right * (thirds[2] - thirds[1]));
    let start = (3.0 * from_left + 2.0 * from_right) / (3.0 * left + 6.0 + right) - (2.0 * b + c);
    let end = (2.0 * c + b) - (2.0 * from_left + 3.0 * from_right) / (left + 6.0 + 3.0 * right);
    [start * (1.0 / 6.0), end * (1.0 / 6.0)]
}

/// As `clamp`, in a form that becomes vector code.
#[inline(always)]
fn limited<T: PartialOrd>(value: T, low: T, high: T) -> T {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

/// What the slopes along one axis depend on, besides the values.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    /// The distance between neighbours in the list of values, and in space.
    pub stride: usize,
    pub width: f64,
    /// The size of the slopes, by which they are divided to stay within single precision.
    pub unit: f64,
    /// The most that WENO may add to a difference, in that unit.
    pub filter: f32,
    /// The least and the greatest slope at which the Hamiltonian may be asked for.
    pub slopes: (f64, f64),
    /// What multiplies `p⁺ − p⁻` in a step.
    pub viscosity: f64,
}

/// A pass along consecutive nodes. It keeps what it has found, since each gap serves the nodes on both sides of it.
#[derive(Default)]
pub(super) struct Sweep {
    /// The node that the lists start at.
    origin: usize,
    seconds: Vec<f32>,
    /// The corrections in the gap after each node.
    starts: Vec<f32>,
    ends: Vec<f32>,
}

impl Sweep {
    /// Prepares for some nodes, which must then be passed to [`Self::advance`] in order.
    pub fn begin(&mut self, axis: &Axis, values: &[f64], nodes: Range<usize>) {
        self.origin = nodes.start - 2 * axis.stride;
        for list in [&mut self.seconds, &mut self.starts, &mut self.ends] {
            list.resize(list.len().max(nodes.len() + 4 * axis.stride), 0.0);
        }
        fill_seconds(self, axis, values, self.origin..nodes.start + 2 * axis.stride);
        fill_gaps(self, axis, nodes.start - axis.stride..nodes.start);
    }

    /// Finds `(p⁻ + p⁺)/2` at the nodes from `first` on, and adds the viscous term to their next values.
    pub fn advance(&mut self, axis: &Axis, values: &[f64], first: usize, means: &mut [f64], next: &mut [f64]) {
        let ahead = first + 2 * axis.stride;
        fill_seconds(self, axis, values, ahead..ahead + next.len());
        fill_gaps(self, axis, first..first + next.len());
        fill_means(self, axis, values, first, means, next);
    }
}

/// Lists of some length that start a stride apart.
#[inline(always)]
fn shifted<T, const N: usize>(list: &[T], first: usize, stride: usize, len: usize) -> [&[T]; N] {
    from_fn(|k| &list[first + k * stride..][..len])
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_seconds(sweep: &mut Sweep, axis: &Axis, values: &[f64], nodes: Range<usize>) {
    let (len, scale) = (nodes.len(), 1.0 / (axis.width * axis.unit));
    let [before, here, after] = shifted(values, nodes.start - axis.stride, axis.stride, len);
    let seconds = &mut sweep.seconds[nodes.start - sweep.origin..][..len];
    for (((second, before), here), after) in seconds.iter_mut().zip(before).zip(here).zip(after) {
        // Adding one drops what is below round-off. Its square would be subnormal, and such numbers are slow.
        *second = ((((after - here) - (here - before)) * scale + 1.0) - 1.0) as f32;
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_gaps(sweep: &mut Sweep, axis: &Axis, nodes: Range<usize>) {
    let (first, len, filter) = (nodes.start - sweep.origin, nodes.len(), axis.filter);
    let [a, b, c, d] = shifted(&sweep.seconds, first - axis.stride, axis.stride, len);
    let gaps = sweep.starts[first..][..len].iter_mut().zip(&mut sweep.ends[first..][..len]);
    for (((((start, end), &a), &b), &c), &d) in gaps.zip(a).zip(b).zip(c).zip(d) {
        let found = corrections([a, b, c, d]);
        (*start, *end) = (limited(found[0], -filter, filter), limited(found[1], -filter, filter));
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_means(sweep: &Sweep, axis: &Axis, values: &[f64], first: usize, means: &mut [f64], next: &mut [f64]) {
    let Axis { stride, width, unit, slopes: (low, high), viscosity, .. } = *axis;
    let (own, len) = (first - sweep.origin, next.len());
    let (behind, ahead) = (&sweep.ends[own - stride..][..len], &sweep.starts[own..][..len]);
    let [before, after] = shifted(values, first - stride, 2 * stride, len);
    let (per_width, half_unit, viscosity) = (0.5 / width, 0.5 * unit, viscosity * unit);
    for ((((mean, before), after), behind), ahead) in means.iter_mut().zip(before).zip(after).zip(behind).zip(ahead) {
        *mean = limited((after - before) * per_width + half_unit * f64::from(behind + ahead), low, high);
    }
    for (((next, second), behind), ahead) in next.iter_mut().zip(&sweep.seconds[own..][..len]).zip(behind).zip(ahead) {
        *next += viscosity * f64::from(second + (ahead - behind));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The slopes at 0 and `h`.
    fn slopes(w: fn(f64) -> f64, h: f64) -> [f64; 2] {
        let second = |x: f64| ((w(x - h) - 2.0 * w(x) + w(x + h)) / h) as f32;
        corrections(from_fn(|k| second((k as f64 - 1.0) * h))).map(|added| (w(h) - w(0.0)) / h + f64::from(added))
    }

    #[test]
    fn a_cubic_is_exact_and_a_kink_is_not_crossed() {
        let (cubic, kink) = (slopes(|x| x * x * x, 1.0), slopes(|x| (x - 1.0).abs(), 1.0));
        for (found, exact) in [(cubic, [0.0, 3.0]), (kink, [-1.0, -1.0])] {
            assert!((found[0] - exact[0]).abs() + (found[1] - exact[1]).abs() < 1e-14, "{found:?}");
        }
    }

    #[test]
    fn smooth_slopes_are_of_fifth_order() {
        let errors = |h: f64| [(slopes(f64::exp, h)[0] - 1.0).abs(), (slopes(f64::exp, h)[1] - h.exp()).abs()];
        (0..2).for_each(|end| assert!(errors(0.2)[end] > 2f64.powf(4.5) * errors(0.1)[end]));
    }
}

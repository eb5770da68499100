//! The cost `t L(way/t)` of a way from a foot to a point, where `L(v) = max_p p·v − H(p)`.
//!
//! `L` is never formed. Any one slope `p` puts a plane below it, and the best is sought by the [ellipsoid](super::ellipsoid)
//! method.

use std::array::from_fn;

use super::ellipsoid::{Peak, maximise};
use super::matrix::{dot, minus, plus};
use crate::formula::{Graph, Program};
use crate::numeric::{EPSILON, aside, magnitude};
use crate::space::{Bounds, Multivariate, padded, scattered, sizes};

/// A box's bound is sought to this share of the margin by which it might still win. More digits decide nothing.
const DECISIVE: f64 = 0.25;

/// A Hamiltonian, turned to be convex: `sign·H(sign·p)`.
pub(super) struct Convex<const D: usize> {
    function: Multivariate,
    with_gradient: Option<Program>,
    may_tie: bool,
    sign: f64,
}

impl<const D: usize> Convex<D> {
    fn new(function: &Multivariate, sign: f64) -> Self {
        let with_gradient = function.formula().map(|program| program.with_gradient(D));
        let may_tie = function.formula().is_some_and(|program| Graph::<D>::new(program, 1.0, 1.0).has_several_kinks());
        Self { function: function.clone(), with_gradient, may_tie, sign }
    }

    /// The value, a subgradient, and by how much a difference quotient may fail to be one.
    pub fn at(&self, slope: [f64; D]) -> (f64, [f64; D], f64) {
        // The square of a smaller slope underflows, which makes the speed of a norm infinite.
        let slope = if magnitude(slope) < 1e-150 { [0.0; D] } else { slope.map(|part| self.sign * part) };
        if let Some(program) = &self.with_gradient {
            // Where several kinks meet, each would pick its own side, and their sum need not be a subgradient.
            let beside = aside(slope, 1e-100);
            let columns: [[f64; 3]; D] = from_fn(|k| [slope[k], beside[k], 2.0 * slope[k] - beside[k]]);
            let (mut results, count) = ([[0.0; 3]; 4], if self.may_tie { 3 } else { 1 });
            program.run(
                &columns.each_ref().map(|column| &column[..count]),
                &mut results.each_mut().map(|result| &mut result[..count])[..=D],
            );
            let part = |[own, one, other]: [f64; 3]| {
                if self.may_tie && (one + other).is_finite() { 0.5 * (one + other) } else { own }
            };
            return (self.sign * results[0][0], from_fn(|k| part(results[k + 1])), 0.0);
        }
        let value = self.function.at(&slope);
        let step = EPSILON.cbrt() * magnitude(slope).max(EPSILON.cbrt());
        let sides: [[f64; 2]; D] = from_fn(|axis| {
            [-step, step].map(|step| self.function.at(&plus(slope, step, from_fn(|k| f64::from(k == axis)))))
        });
        let defect = sides.iter().map(|[before, after]| (before + after - 2.0 * value).abs()).sum();
        (self.sign * value, sides.map(|[before, after]| (after - before) / (2.0 * step)), defect)
    }

    /// Whether samples of every size lie above each other's tangents. Overflow is passed over, but not a gap.
    fn holds_everywhere(&self) -> bool {
        (-10..=15).map(|power| 4f64.powi(power)).all(|size| {
            let points = scattered(&([-size; D], [size; D]), [64, 6, 3][D - 1]);
            let jets: Vec<_> = points.iter().map(|&point| self.at(point)).collect();
            let is_below = |a: usize, b: usize| {
                let ((from, speed, defect), to) = (jets[a], jets[b].0);
                let rise = dot(speed, minus(points[b], points[a]));
                let noise = EPSILON.sqrt() * rise.abs() + 64.0 * (defect + EPSILON * magnitude([from, to]));
                !to.is_nan() && (!(from + rise + to).is_finite() || from + rise <= to + noise)
            };
            (1..points.len()).all(|k| is_below(k, k - 1) && is_below(k - 1, k) && is_below(k, k / 2))
        })
    }
}

/// 1 if a Hamiltonian is convex for all slopes, and −1 if it is concave.
pub(super) fn sign_everywhere<const D: usize>(hamiltonian: &Multivariate) -> Option<f64> {
    [1.0, -1.0].into_iter().find(|&sign| Convex::<D>::new(hamiltonian, sign).holds_everywhere())
}

pub(super) struct Cost<const D: usize> {
    pub hamiltonian: Convex<D>,
    /// The slopes over which the Hamiltonian is convex.
    pub slopes: Bounds<D>,
    pub time: f64,
}

impl<const D: usize> Cost<D> {
    /// `sign` is 1 if the Hamiltonian is convex over some `slopes`, or over all, and −1 if it is concave.
    pub fn new(hamiltonian: &Multivariate, time: f64, sign: f64, slopes: Option<Bounds<D>>) -> Self {
        let (low, high) = slopes.unwrap_or(([f64::NEG_INFINITY; D], [f64::INFINITY; D]));
        let slopes = if sign > 0.0 { (low, high) } else { (high.map(|p| -p), low.map(|p| -p)) };
        Self { hamiltonian: Convex::new(hamiltonian, sign), slopes, time }
    }

    pub fn allowed(&self, slope: [f64; D]) -> [f64; D] {
        from_fn(|k| slope[k].clamp(self.slopes.0[k], self.slopes.1[k]))
    }

    /// The speed of data that is as level as may be, whose way costs least.
    pub fn drift(&self) -> [f64; D] {
        self.hamiltonian.at(self.allowed([0.0; D])).1.map(|speed| if speed.is_finite() { speed } else { 0.0 })
    }

    /// `p·way − t H(p)` with its gradient in `p`. Its greatest value is the cost.
    pub fn below(&self, way: [f64; D], slope: [f64; D]) -> (f64, [f64; D]) {
        let (energy, speed, _) = self.hamiltonian.at(slope);
        (dot(slope, way) - self.time * energy, plus(way, -self.time, speed))
    }

    /// A bound above the cost and the slope that gives it, unless that is not within `radius` of `near`.
    /// The search ends once the cost exceeds `to_beat`. A way that is just too long costs the excess times the radius,
    /// so that must exceed the slopes of the data.
    pub fn above(&self, way: [f64; D], [to_beat, precision]: [f64; 2], near: [f64; D], radius: f64) -> Option<Peak<D>> {
        let is_enough = |peak: &Peak<D>| {
            peak.value >= to_beat || peak.bound - peak.value <= (0.1 * precision).max(0.01 * (to_beat - peak.bound))
        };
        let slopes = &self.slopes;
        let peak = maximise(|slope| self.below(way, slope), (near, [radius; D]), slopes, is_enough);
        // A peak on the rim of the search may be no peak at all.
        let around = padded(&(peak.place, peak.place), sizes(slopes).map(|size| 0.01 * size.min(radius)));
        let is_inside = (0..D).all(|k| slopes.0[k] < around.0[k] && around.1[k] < slopes.1[k]);
        let bound = peak.bound + 4.0 * EPSILON * magnitude(peak.place) * magnitude(way);
        (is_inside && magnitude(minus(peak.place, near)) < 0.25 * radius).then_some(Peak { bound, ..peak })
    }

    /// The best bound on what the feet in a box bring, with the slope that gives it and how far that was looked for.
    /// The `way` starts at the middle of the box, where a plane below the data has the height `base`.
    pub fn bound(&self, way: [f64; D], half: [f64; D], (base, tilt): (f64, [f64; D]), target: f64) -> (Peak<D>, f64) {
        let bound = |slope: [f64; D]| {
            let ((cost, rise), tilt) = (self.below(way, slope), minus(slope, tilt));
            let side =
                |k: usize| if tilt[k] == 0.0 { rise[k].clamp(-half[k], half[k]) } else { half[k].copysign(tilt[k]) };
            (base + cost - dot(tilt.map(f64::abs), half), from_fn(|k| rise[k] - side(k)))
        };
        let start = [tilt, [0.0; D]].map(|slope| self.allowed(slope));
        let (start, first) = start
            .into_iter()
            .map(|slope| (slope, bound(slope).0))
            .find(|start| start.1.is_finite())
            .unwrap_or((start[1], f64::NEG_INFINITY));
        if first >= target {
            return (Peak { place: start, value: first, bound: first }, 0.0);
        }
        // A change of slope gains about itself times the size of the box, which tells how far it is worth looking.
        let wanted = if (target - first).is_finite() { target - first } else { 1.0 + base.abs() };
        let radii = from_fn(|k| (8.0 * wanted / half[k]).min(2.0 * sizes(&self.slopes)[k]));
        let is_enough = |peak: &Peak<D>| {
            peak.value >= target || peak.bound - peak.value <= DECISIVE * (target - peak.bound).min(wanted)
        };
        (maximise(bound, (start, radii), &self.slopes, is_enough), magnitude(radii))
    }
}

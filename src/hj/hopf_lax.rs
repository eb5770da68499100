//! The Hopf–Lax formula at one point, by branch and bound on the functions as they were typed.
//!
//! For convex `H`, `w(x) = min_y w₀(y) + t L((x − y)/t)`, where `L(v) = max_p p·v − H(p)`.
//!
//! - From below: on a box of feet `y` the data lies above a plane, and any one `p` puts a plane below `L`.
//! - From above: any foot gives a value. For the foot `x − t ∇H(p)`, `L` is known to be `p·∇H(p) − H(p)`.
//!
//! The box with the lowest bound is halved until the two meet. That is far slower than the routes, but no well or ripple
//! of a formula can hide from it, and it shares nothing with them. For concave `H` it is applied to `−w`.
//!
//! A *foot* is the starting point `y` of a characteristic, and `t L((x − y)/t)` is the *cost* of the way from it. The
//! formula is derived in L. C. Evans, *Partial Differential Equations*, section 3.3.

use std::array::from_fn;
use std::cell::Cell;
use std::sync::Arc;

use super::HamiltonJacobi;
use super::cost::Cost;
use super::ellipsoid::Peak;
use super::matrix::{dot, minus, plus};
use super::posed::{HORIZON, Posed};
use super::slope::{gradients_around, slope_of_way};
use crate::numeric::{EPSILON, aside, magnitude};
use crate::space::{Bounds, Enclosure, Field, Minorant, branch_and_bound, centre, greatest, lattice, padded, sizes};
use crate::{Error, Result};

/// How many periods along each axis hold the feet of periodic data.
const PERIODS: f64 = 4.0;
/// By dimension, the boxes in which a single best foot is found to round-off. Where a whole curve of feet is about as
/// good, each further digit takes several times all the boxes so far.
const BOXES_FOR_ROUND_OFF: [usize; 3] = [usize::MAX, 1_000, 2_500];
/// A best foot within this share of the domain from where the data ends shows that waves come from beyond.
const EDGE: f64 = 1e-4;
/// A plane hugs the data if the gap between them is this share of what keeps the box open.
const TIGHT: f64 = 0.01;

pub(super) const UNBOUNDED: &str =
    "by this time waves arrive from infinitely far away: the data grows too fast for a solution to exist";

/// The formula for one problem at one time.
pub(super) struct HopfLax<const D: usize> {
    pub posed: Arc<Posed<D>>,
    data: Enclosure<D>,
    has_switches: bool,
}

/// What is known of `w` at a point.
#[derive(Clone, Copy)]
pub(super) struct Found<const D: usize> {
    /// What the best foot brings, and by how much another might be better.
    pub value: f64,
    pub gap: f64,
    pub foot: [f64; D],
    pub slope: [f64; D],
}

/// How hard the search at one point tries.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The gap to aim for, the wider one to settle for where it closes slowly, and the most boxes.
    pub precision: f64,
    pub enough: f64,
    pub boxes: usize,
}

impl<const D: usize> HopfLax<D> {
    /// `sign` is 1 if the Hamiltonian is convex over some `slopes`, or over all, and −1 if it is concave.
    pub fn new(problem: &HamiltonJacobi, time: f64, sign: f64, slopes: Option<Bounds<D>>) -> Self {
        let posed = Arc::new(Posed::new(problem, time, sign, slopes));
        let has_switches = posed.data.formula().is_some_and(|program| program.has_switches());
        Self { data: Enclosure::new(&posed.data, sign, posed.domain), has_switches, posed }
    }

    /// Whether its bounds from below are proofs. Those of a closure rest on samples, and few periods are searched.
    pub fn is_certain(&self) -> bool {
        let Posed { field, cost, .. } = &*self.posed;
        field.function.formula().is_some() && cost.slopes.0[0].is_infinite() && (D == 1 || !field.periodic)
    }

    /// `w` at a point.
    pub fn at(&self, point: [f64; D], Effort { precision, enough, boxes: budget }: Effort) -> Result<Found<D>> {
        let (posed, point) = (&*self.posed, self.posed.point(point));
        let (level, nearest) = (posed.cost.allowed([0.0; D]), plus(point, -posed.cost.time, posed.cost.drift()));
        let (root, target) = (self.root(nearest), Cell::new(f64::INFINITY));
        let best = Found { value: f64::INFINITY, gap: 0.0, foot: point, slope: level };
        let mut search = Search {
            formula: self,
            cost: &posed.cost,
            point,
            nearest,
            precision,
            target: &target,
            best,
            scratch: Vec::new(),
        };
        search.try_slope(level, &posed.cost.slopes);
        let is_enough =
            |boxes: usize, gap: f64| boxes >= budget || (boxes >= BOXES_FOR_ROUND_OFF[D - 1] && gap <= enough);
        let bound = branch_and_bound(root, &target, is_enough, |part| search.examine(part));
        let Found { value, foot, slope, .. } = search.best;
        let (lengths, way) = (sizes(&posed.domain), minus(point, foot));
        let gradient = self
            .minorant(&padded(&(foot, foot), lengths.map(|size| EPSILON.sqrt() * size)), &mut search.scratch)
            .gradient;
        let around = || gradients_around(|place| self.data_at(place), foot, lengths);
        let slope = slope_of_way(&posed.cost, (way, slope), value - bound, &gradient, around);
        let is_far = (0..D).any(|k| (foot[k] - centre(&root)[k]).abs() > 0.25 * sizes(&root)[k]);
        if value == f64::NEG_INFINITY || (is_far && !self.posed.field.periodic) {
            return Err(Error::Invalid(UNBOUNDED.into()));
        }
        let gap = if value.is_finite() { value - bound } else { value };
        let back = |foot| posed.frame.as_ref().map_or(foot, |frame| frame.point_back(foot));
        let mut beside =
            lattice([2; D]).map(|side| from_fn(|k| foot[k] + [-EDGE, EDGE][side[k]] * sizes(&posed.domain)[k]));
        if let Some(place) = beside.find(|&place| self.data_at(place).is_nan()) {
            return Err(Field::not_finite(&back(place)));
        }
        let foot = back(foot);
        Ok(Found { value: posed.sign * value, gap, foot, slope: posed.slope_back(slope) })
    }

    /// The box of all feet around a likely one. No half of it straddles the end of a period.
    fn root(&self, foot: [f64; D]) -> Bounds<D> {
        let domain = self.posed.domain;
        if self.posed.field.periodic {
            let periods = sizes(&domain);
            let seam = from_fn(|k| domain.0[k] + periods[k] * ((foot[k] - domain.0[k]) / periods[k]).round());
            return padded(&(seam, seam), periods.map(|period| 0.5 * PERIODS * period));
        }
        // An irrational offset keeps the centres of boxes off round places, and out of step with ripples.
        let radius = self.posed.horizon + HORIZON * magnitude(minus(foot, centre(&domain)));
        let middle = from_fn(|k| foot[k] + 0.1 * radius * (2.0 + k as f64).sqrt().fract().max(0.1));
        padded(&(middle, middle), [radius; D])
    }

    fn data_at(&self, foot: [f64; D]) -> f64 {
        // A formula such as `(x<0)*a + (x>0)*b` has a value on its seam that belongs to neither side.
        let foot = if self.has_switches { aside(foot, 1e-100) } else { foot };
        self.data.at(from_fn(|k| self.posed.field.wrapped(k, foot[k])))
    }

    fn minorant(&self, part: &Bounds<D>, scratch: &mut Vec<(f64, f64)>) -> Minorant<D> {
        if !self.posed.field.periodic {
            return self.data.minorant(part, scratch);
        }
        let (domain, half) = (self.posed.domain, sizes(part).map(|size| 0.5 * size));
        if (0..D).any(|k| half[k] > 0.75 * sizes(&domain)[k]) {
            let whole = self.data.minorant(&domain, scratch);
            let base = whole.base - 0.5 * dot(whole.slope.map(f64::abs), sizes(&domain));
            let gradient = ([f64::NEG_INFINITY; D], [f64::INFINITY; D]);
            return Minorant { base, slope: [0.0; D], value: self.data_at(centre(part)), gradient };
        }
        let home = from_fn(|k| self.posed.field.wrapped(k, centre(part)[k]));
        self.data.minorant(&padded(&(home, home), half), scratch)
    }
}

/// The search at one point, for the convex problem.
struct Search<'a, const D: usize> {
    formula: &'a HopfLax<D>,
    cost: &'a Cost<D>,
    point: [f64; D],
    /// The foot whose way costs least.
    nearest: [f64; D],
    precision: f64,
    /// What a box must be able to beat.
    target: &'a Cell<f64>,
    best: Found<D>,
    scratch: Vec<(f64, f64)>,
}

impl<const D: usize> Search<'_, D> {
    /// Keeps a foot that brings a better value, with a slope that takes its way.
    fn offer(&mut self, foot: [f64; D], [data, cost]: [f64; 2], slope: [f64; D], gradient: &Bounds<D>) {
        if data + cost < self.best.value {
            let steepest = magnitude((0..D).map(|k| slope[k].max(gradient.0[k]).min(gradient.1[k])));
            let size = data.abs() + cost.abs() + steepest * (magnitude(foot) + magnitude(self.point));
            self.best = Found { value: data + cost, foot, slope, ..self.best };
            let target = data + cost - self.precision - 8.0 * EPSILON * size;
            self.target.set(if size.is_finite() { target } else { data + cost });
        }
    }

    /// Tries the foot from which a characteristic with some slope would arrive, and returns it.
    fn try_slope(&mut self, slope: [f64; D], gradient: &Bounds<D>) -> [f64; D] {
        let ((energy, speed, defect), time) = (self.cost.hamiltonian.at(slope), self.cost.time);
        // For a steep slope, the cost is a small difference of large terms.
        let defect = defect + 4.0 * EPSILON * energy.abs();
        let (foot, cost) = (plus(self.point, -time, speed), time * (dot(slope, speed) - energy + defect));
        if cost.is_finite() {
            self.offer(foot, [self.formula.data_at(foot), cost], slope, gradient);
        }
        foot
    }

    fn cost_below(&self, foot: [f64; D], slope: [f64; D]) -> f64 {
        self.cost.below(minus(self.point, foot), slope).0
    }

    /// Tries a foot whose slope is not known: where `H` has a kink, many feet share one.
    fn try_foot(&mut self, foot: [f64; D], data: &Minorant<D>, near: [f64; D], radius: f64) {
        let margins = [self.best.value - data.value, self.best.value - self.target.get()];
        let way = minus(self.point, foot);
        let steepest = magnitude(data.gradient.0.into_iter().chain(data.gradient.1).filter(|part| part.is_finite()));
        // Steeper slopes would only tell a millionth of the way, and in so large a search rounding can lose the peak.
        let useful = 1e6 * margins[0].abs() / magnitude(way) + 8.0 * steepest;
        let near = near.map(|part| part.max(-useful).min(useful));
        let radius = radius.min(useful) + 8.0 * magnitude(near).max(steepest);
        if let Some(peak) = self.cost.above(way, margins, near, radius) {
            self.offer(foot, [data.value, peak.bound], peak.place, &data.gradient);
        }
    }

    /// Bounds a box, tries feet in it, and says along which axis to halve it.
    fn examine(&mut self, part: &Bounds<D>) -> (f64, usize) {
        let (data, middle) = (self.formula.minorant(part, &mut self.scratch), centre(part));
        if !data.base.is_finite() {
            return (data.base, greatest(sizes(part)));
        }
        let (way, half) = (minus(self.point, middle), sizes(part).map(|size| 0.5 * size));
        let (Peak { place: slope, value: bound, .. }, radius) =
            self.cost.bound(way, half, (data.base, data.slope), self.target.get());
        if bound < self.target.get() {
            let foot = self.try_slope(slope, &data.gradient);
            let has_missed = (0..D).any(|k| (foot[k] - middle[k]).abs() > sizes(part)[k]);
            // Along an axis on which the data is level, the cheapest way does better than the middle.
            let is_level = |k: usize| data.gradient.0[k] == 0.0 && data.gradient.1[k] == 0.0;
            let cheapest =
                from_fn(|k| if is_level(k) { self.nearest[k].clamp(part.0[k], part.1[k]) } else { middle[k] });
            let data =
                if cheapest == middle { data } else { Minorant { value: self.formula.data_at(cheapest), ..data } };
            let may_win = data.value + self.cost_below(cheapest, slope) < self.target.get();
            if (has_missed || data.slope == [0.0; D]) && may_win {
                self.try_foot(cheapest, &data, slope, radius);
            }
        }
        // Where the plane already hugs the data, only smaller boxes can lead to a better foot.
        let is_tight = data.value - data.base < TIGHT * (self.target.get() - bound);
        (bound, if is_tight && data.slope != [0.0; D] { greatest(sizes(part)) } else { data.loosest_axis(part) })
    }
}

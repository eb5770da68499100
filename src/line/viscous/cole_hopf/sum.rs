//! The integrals of the formula at one point.
//!
//! Cells of feet are taken in order of the least action that they may hold. A cell is dropped if its weight is below the
//! rounding of the sum so far, integrated if Gauss's rule is exact on it, and otherwise halved. So the work grows only with
//! the logarithm of `1/ν`. Actions are measured from the first cell that is integrated, so that they keep their digits.

use std::array::from_fn;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use super::ColeHopf;
use super::feet::{Cell, Feet, GAIN, GAUSS, RADIUS, Rule};
use crate::line::viscous::Passage;
use crate::numeric::interrupt::checkpoint;
use crate::numeric::{Compensated, LANES, Lanes, exponentials};

/// A share `e^−NEGLIGIBLE` of a sum is below its rounding.
const NEGLIGIBLE: f64 = 37.0;

/// The solution at one point.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub state: f64,
    pub slope: f64,
}

/// One period of the data as a point sees it.
#[derive(Clone, Copy)]
struct Lap {
    /// Minus the place of the point, and what `W` has gained by this period.
    shift: Compensated,
    gain: Compensated,
}

/// The nodes of a cell, with their weights. Its `z` and `W` are measured from the anchor.
struct Weighed {
    rule: usize,
    offset: f64,
    rise: f64,
    weights: Lanes,
}

/// Where actions are measured from: `z − x` and `W` there, and the exponent that has the weight one.
#[derive(Clone, Copy, Default)]
struct Anchor {
    distance: Compensated,
    primitive: Compensated,
    exponent: f64,
}

/// Evaluates the formula at one point after another.
pub(super) struct Summer<'a> {
    law: &'a ColeHopf<'a>,
    feet: Feet<'a>,
    laps: Vec<Lap>,
    /// The least exponent, the lap and the index of each cell that waits.
    waiting: BinaryHeap<Reverse<(i64, u32, u32)>>,
    weighed: Vec<Weighed>,
    anchor: Anchor,
    total: f64,
    time: f64,
    /// `1 / 2ν` and `1 / t`.
    per_action: f64,
    per_time: f64,
}

/// Maps the bits of numbers to integers in the same order, and back.
fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63) & i64::MAX)
}

impl<'a> Summer<'a> {
    pub fn new(law: &'a ColeHopf<'a>) -> Self {
        let (feet, per_action, (laps, waiting, weighed, anchor)) =
            (Feet::new(&law.pieces), 0.5 / law.viscosity, Default::default());
        Self { law, feet, laps, waiting, weighed, anchor, total: 0.0, time: 0.0, per_action, per_time: 0.0 }
    }

    pub fn at(&mut self, x: f64, time: f64) -> Reading {
        if let Some(state) = self.weigh(x, time) {
            return Reading { state, slope: 0.0 };
        }
        let first = self.feet.rules[self.weighed[0].rule].states[LANES / 2];
        let [state, offset, product] = moments(&self.weighed, &self.feet.rules, first).map(|sum| sum / self.total);
        Reading { state: first + state, slope: (product - state * offset) * self.per_action * self.per_time }
    }

    /// The logarithm of the heat function at the last point, which must not be beyond the reach of the data.
    pub fn log_heat(&self) -> Compensated {
        let Anchor { distance, primitive, exponent } = self.anchor;
        let action = primitive.times(self.law.curvature).plus(0.5 * self.per_time * distance.value().powi(2));
        let share = self.total / (4.0 * PI * self.law.viscosity * self.time).sqrt();
        action.times(-self.per_action).plus(exponent).plus(libm::log(share))
    }

    /// The state and the flow at a point, and how much has passed it.
    pub fn passage(&mut self, x: f64, time: f64) -> (Passage, Reading) {
        let (law, reading) = (self.law, self.at(x, time));
        let flux = |state: f64| law.fitted.speeds.flux(state);
        let passed = if self.weighed.is_empty() {
            time * flux(reading.state)
        } else {
            let (graph, place) = (&law.graph, x - law.origin);
            let before = graph.integral(graph.start(), place) - law.level * (place - graph.start());
            before - self.primitive() + time * flux(law.level)
        };
        (Passage { state: reading.state, flow: flux(reading.state) - law.viscosity * reading.slope, passed }, reading)
    }

    /// What `W` has become at the last point: `−(2ν/a)` times the logarithm of the heat function.
    fn primitive(&self) -> f64 {
        let (law, (behind, ahead)) = (self.law, self.law.reach(self.time));
        let rate = law.curvature * self.per_action;
        if (law.speeds.1 - law.speeds.0) * self.per_action * (ahead - behind) > 1.0 {
            return -self.log_heat().value() / rate;
        }
        // For a flux that is nearly linear that would cancel. The same is (2ν/a) ln ⟨exp(a W / 2ν)⟩.
        let scaled =
            |function: fn(f64) -> f64, value: f64| if rate == 0.0 { value } else { function(rate * value) / rate };
        let of_cell = |cell: &Weighed| -> f64 {
            let rises = &self.feet.rules[cell.rule].rises;
            (0..LANES).map(|k| cell.weights[k] * scaled(libm::expm1, cell.rise + rises[k])).sum()
        };
        self.anchor.primitive.value() + scaled(libm::log1p, self.weighed.iter().map(of_cell).sum::<f64>() / self.total)
    }

    /// Finds the weights for a point. If it is beyond the reach of the data there are none, and its state is returned.
    fn weigh(&mut self, x: f64, time: f64) -> Option<f64> {
        let law = self.law;
        let place = Compensated::from(x).plus(-law.origin).plus_sum(Compensated::from(-law.frame).times(time));
        self.time = law.effective(time);
        (self.per_time, self.total) = (self.time.recip(), 0.0);
        self.feet.bound_memory();
        self.laps.clear();
        self.weighed.clear();
        let ((behind, ahead), start) = (law.reach(self.time), law.graph.start());
        if let Some((period, gain)) = law.lap {
            // A period further off than this is outweighed by its copy.
            let (length, widest) =
                (period.value(), 0.5 * period.value() + super::DEVIATIONS * law.deviation(self.time));
            let place = place.plus_sum(period.times(-((place.value() - start) / length).floor()));
            let lap_of = |distance: f64| ((place.value() - distance - start) / length).floor() as i32;
            let lap = |lap: i32| Lap {
                shift: period.times(lap.into()).plus_sum(place.negated()),
                gain: gain.times(lap.into()),
            };
            self.laps.extend((lap_of(ahead.min(widest))..=lap_of(behind.max(-widest))).map(lap));
        } else if place.value() - behind < start || place.value() - ahead > law.graph.end() {
            return Some(law.graph.at(place.value()));
        } else {
            self.laps.push(Lap { shift: place.negated(), gain: Compensated::default() });
        }
        self.search((-ahead, -behind));
        None
    }

    /// No foot with any weight is further from the point than `window` says.
    fn search(&mut self, window: (f64, f64)) {
        checkpoint();
        // The exponent and the logarithm of the width that would give the sum so far.
        let mut summed = f64::INFINITY;
        (0..self.laps.len()).for_each(|lap| self.descend(lap, 0, window));
        while let Some(Reverse((least, lap, index))) = self.waiting.pop() {
            let (least, lap, index) = (f64::from_bits(ordered(least) as u64), lap as usize, index as usize);
            let cell = &self.feet.cells[index];
            if least - self.feet.cells[0].log_width > summed + NEGLIGIBLE {
                return self.waiting.clear();
            } else if least - cell.log_width > summed + NEGLIGIBLE {
                continue;
            }
            if !self.is_resolved(cell, &self.laps[lap], summed)
                && let Some(first) = self.feet.halves(index)
            {
                self.wait(lap, first, summed);
                self.wait(lap, first + 1, summed);
                continue;
            }
            self.integrate(lap, index);
            let Anchor { distance, primitive, exponent } = self.anchor;
            let log_total = (self.total.to_bits() >> 52) as f64 - 1023.0;
            summed = self.exponent(primitive.value(), distance.value()) - exponent - log_total * std::f64::consts::LN_2;
        }
    }

    /// Queues the cells that meet a window and are a fraction as wide. Wider ones need no bounds to be told apart.
    fn descend(&mut self, lap: usize, index: usize, window: (f64, f64)) {
        let (cell, shift) = (&self.feet.cells[index], self.laps[lap].shift);
        if shift.plus(cell.end).value() < window.0 || shift.plus(cell.start).value() > window.1 {
            return;
        }
        match (cell.end - cell.start > 0.2 * (window.1 - window.0)).then(|| self.feet.halves(index)).flatten() {
            Some(first) => (first..first + 2).for_each(|half| self.descend(lap, half, window)),
            None => self.wait(lap, index, f64::INFINITY),
        }
    }

    /// `A / 2ν`, roughly.
    fn exponent(&self, primitive: f64, distance: f64) -> f64 {
        (self.law.curvature * primitive + 0.5 * self.per_time * distance * distance) * self.per_action
    }

    /// Queues a cell by a lower bound on its exponent: where the steepest lines from its two ends would meet.
    #[inline]
    fn wait(&mut self, lap: usize, index: usize, summed: f64) {
        let (cell, Lap { shift, gain }, curvature) = (&self.feet.cells[index], self.laps[lap], self.law.curvature);
        let (near, far, gain) = (shift.plus(cell.start).value(), shift.plus(cell.end).value(), gain.value());
        let first = self.exponent(cell.primitive.value() + gain, near);
        let last = self.exponent(cell.primitive_at_end + gain, far);
        let (one, other, width) = (curvature * cell.range.0, curvature * cell.range.1, cell.end - cell.start);
        let (slowest, fastest) = if one < other { (one, other) } else { (other, one) };
        let falls = -(slowest + near * self.per_time) * self.per_action;
        let rises = (fastest + far * self.per_time) * self.per_action;
        let least = match () {
            () if falls <= 0.0 => first,
            () if rises <= 0.0 => last,
            () => first - (first - last + rises * width) * (falls / (falls + rises)),
        };
        if least - cell.log_width <= summed + NEGLIGIBLE {
            self.waiting.push(Reverse((ordered(least.to_bits() as i64), lap as u32, index as u32)));
        }
    }

    /// Whether the error of Gauss's rule is below the rounding of the cell's own weight, or of the sum so far.
    fn is_resolved(&self, cell: &Cell, lap: &Lap, summed: f64) -> bool {
        let Some(shape) = &cell.shape else { return false };
        let (half, curvature) = (0.5 * (cell.end - cell.start), self.law.curvature);
        let distance = lap.shift.plus(cell.start).value() + half;
        let linear = (curvature * shape.excess + distance * self.per_time).abs() * RADIUS;
        let quadratic = (curvature * shape.slope + half * self.per_time).abs() * (0.5 * RADIUS * RADIUS);
        let growth = half * self.per_action * (linear + quadratic + curvature.abs() * shape.rest) + shape.log_growth;
        let depth = self.exponent(shape.primitive + lap.gain.value(), distance) - cell.log_width - summed;
        growth <= GAIN - NEGLIGIBLE + depth.max(0.0)
    }

    fn integrate(&mut self, lap: usize, index: usize) {
        let rule = self.feet.rule(index);
        let (cell, Lap { shift, gain }, curvature) = (&self.feet.cells[index], self.laps[lap], self.law.curvature);
        let (distance, primitive) = (shift.plus(cell.start), cell.primitive.plus_sum(gain));
        let slopes =
            [curvature, distance.value() * self.per_time, 0.5 * self.per_time].map(|slope| slope * self.per_action);
        if self.weighed.is_empty() {
            let least = exponents(&self.feet.rules[rule], slopes).into_iter().fold(f64::INFINITY, f64::min);
            self.anchor = Anchor { distance, primitive, exponent: -least };
        }
        let (offset, rise) = (distance.minus(self.anchor.distance), primitive.minus(self.anchor.primitive));
        let action = curvature * rise + 0.5 * self.per_time * offset * distance.plus_sum(self.anchor.distance).value();
        let at_start = action * self.per_action + self.anchor.exponent;
        let (weights, sum) = weights(&self.feet.rules[rule], slopes, at_start, 0.5 * (cell.end - cell.start));
        self.total += sum;
        self.weighed.push(Weighed { rule, offset, rise, weights });
    }
}

/// `A / 2ν` less its value at the start of the cell, from its slopes by `W`, by the offset and by the square of that.
#[inline(always)]
fn exponents(rule: &Rule, [by_rise, by_offset, by_square]: [f64; 3]) -> Lanes {
    let mut exponents = [0.0; LANES];
    for ((exponent, rise), offset) in exponents.iter_mut().zip(rule.rises).zip(rule.offsets) {
        *exponent = by_rise * rise + offset * (by_offset + by_square * offset);
    }
    exponents
}

#[inline(always)]
fn sum_of_lanes(lanes: &Lanes) -> f64 {
    let quarters: [f64; 4] = from_fn(|k| (lanes[k] + lanes[k + 4]) + (lanes[k + 8] + lanes[k + 12]));
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn weights(rule: &Rule, slopes: [f64; 3], at_start: f64, half_width: f64) -> (Lanes, f64) {
    let (mut weights, shares) = (exponents(rule, slopes), &GAUSS[1]);
    weights.iter_mut().for_each(|exponent| *exponent = -(*exponent + at_start));
    weights = exponentials(&weights);
    weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight *= share * half_width);
    (weights, sum_of_lanes(&weights))
}

/// The weighted sums of the state less `first`, of the offset, and of their product.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn moments(cells: &[Weighed], rules: &[Rule], first: f64) -> [f64; 3] {
    let mut sums = [[0.0; LANES]; 3];
    for cell in cells {
        let rule = &rules[cell.rule];
        for (k, weight) in cell.weights.iter().enumerate() {
            let (state, offset) = (weight * (rule.states[k] - first), cell.offset + rule.offsets[k]);
            sums[0][k] += state;
            sums[1][k] += weight * offset;
            sums[2][k] += state * offset;
        }
    }
    [sum_of_lanes(&sums[0]), sum_of_lanes(&sums[1]), sum_of_lanes(&sums[2])]
}

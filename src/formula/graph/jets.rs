//! Values and two derivatives at a batch of points, for a Newton's method that also converges onto kinks.
//!
//! The gradient of `|v|` is `λ·∇v`, whose shares solve `|v| λ = v`. They are unknowns of their own, and that equation is
//! linearised with the others: T. F. Chan, G. H. Golub and P. Mulet, *A nonlinear primal-dual method for total
//! variation-based image restoration*, SIAM J. Sci. Comput. 20 (1999). A small `σ` keeps the step finite on the kink,
//! and does not move the solution: `(|v| + σ) Δλ = v − |v| λ + Δv − λ Δ|v|`.

use std::array::from_fn;
use std::ops::Range;

use super::{Function, Graph, Term};
use crate::formula::trigonometry::sines;
use crate::numeric::{Pack, aside};

const ONE: Pack = Pack::splat(1.0);
const HALF: Pack = Pack::splat(0.5);
/// Keeps `σ` from vanishing for an argument that is constant.
const LEAST_SOFTNESS: Pack = Pack::splat(1e-150);

/// A share that would leave the unit ball keeps this part of its distance from the rim, where it would lose its grip.
const SHORT_OF_RIM: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct PackedJet<const D: usize> {
    pub value: Pack,
    pub gradient: [Pack; D],
    /// Row `i` is the derivative of part `i` of the gradient. Beside a kink it is not symmetric.
    pub hessian: [[Pack; D]; D],
    /// How far the tangent plane misses the value, because shares are mixed beside a kink.
    pub defect: Pack,
    /// What the gradient gains as the shares move, if the point stands still.
    pub pull: [Pack; D],
}

#[derive(Clone, Copy)]
struct Slot<const D: usize> {
    value: Pack,
    gradient: [Pack; D],
    /// The derivative of the result by this term.
    weight: Pack,
    /// The derivatives of a function. For a kink, the second is `1/(|v| + σ)`.
    first: Pack,
    second: Pack,
}

/// How kinks are treated.
#[derive(Clone, Copy)]
pub(crate) struct Easing {
    /// `σ`, as a distance from a kink.
    pub softness: Pack,
    /// 1 if kinks that bend up can hold the solution, and −1 if those that bend down can.
    pub side: f64,
    /// Whether the formula that is being solved relies on this function's being convex or concave.
    pub is_convex: bool,
    /// At the start the shares are those of the points, but shrink towards zero within this distance of a kink.
    pub start: Option<Pack>,
}

/// What an evaluation leaves for the next.
#[derive(Default)]
pub(crate) struct Tape<const D: usize> {
    slots: Vec<Slot<D>>,
    /// The shares of the last step, the new ones if the point stood still, and the derivatives of `|v|`.
    old: Vec<Pack>,
    new: Vec<Pack>,
    normal: Vec<Pack>,
}

#[inline(always)]
fn add_to<const D: usize>(total: &mut [Pack; D], weight: Pack, vector: &[Pack; D]) {
    for k in 0..D {
        total[k] = total[k] + weight.times(vector[k]);
    }
}

#[inline(always)]
fn dot<const D: usize>(a: &[Pack; D], b: &[Pack; D]) -> Pack {
    let mut sum = Pack::ZERO;
    for k in 0..D {
        sum = sum + a[k] * b[k];
    }
    sum
}

/// About `σ` within that distance of a kink, and zero elsewhere, from `|v|` and `1/(|v| + σ)`.
#[inline(always)]
fn within_softness(length: Pack, reciprocal: Pack) -> Pack {
    (length * reciprocal - HALF).chooses(ONE / reciprocal, Pack::ZERO)
}

impl<const D: usize> Tape<D> {
    pub fn shares(&self, lane: usize) -> impl Iterator<Item = f64> {
        self.old.iter().map(move |share| share.0[lane])
    }
}

impl<const D: usize> Slot<D> {
    /// Adds the weight of a term that uses it, times the derivative of that term by it.
    #[inline(always)]
    fn take(&mut self, weight: Pack, derivative: Pack) {
        self.weight = self.weight + weight.times(derivative);
    }
}

impl<const D: usize> PackedJet<D> {
    pub const ZERO: Self = Self {
        value: Pack::ZERO,
        gradient: [Pack::ZERO; D],
        hessian: [[Pack::ZERO; D]; D],
        defect: Pack::ZERO,
        pull: [Pack::ZERO; D],
    };

    /// Adds `weight·a bᵀ` to the Hessian.
    #[inline(always)]
    fn bend(&mut self, weight: Pack, a: &[Pack; D], b: &[Pack; D]) {
        for (row, part) in self.hessian.iter_mut().zip(a) {
            add_to(row, weight.times(*part), b);
        }
    }
}

impl<const D: usize> Graph<D> {
    /// Fills a jet. Without `is_whole`, that is only the value and the gradient.
    pub fn jet(&self, points: &[Pack; D], easing: &Easing, is_whole: bool, tape: &mut Tape<D>, jet: &mut PackedJet<D>) {
        let blank = Slot { value: ONE, gradient: [ONE; D], weight: ONE, first: ONE, second: ONE };
        tape.slots.resize(self.terms.len(), blank);
        tape.old.resize(self.arguments.len(), ONE);
        tape.new.resize(self.arguments.len(), ONE);
        tape.normal.resize(self.arguments.len(), ONE);
        there_and_back(self, points, easing, is_whole, tape, jet);
    }

    fn kinks(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.live.iter().filter_map(|&term| match &self.terms[term] {
            Term::Length(range) => Some((term, range.clone())),
            &Term::Switch { test, .. } => Some((term, test..test + 1)),
            _ => None,
        })
    }

    /// Moves the shares with a step of the points, and multiplies them by `kept`. Returns how far they left the unit ball.
    #[inline(always)]
    pub fn follow(&self, step: &[Pack; D], kept: Pack, Tape { slots, old, new, normal }: &mut Tape<D>) -> Pack {
        let mut excess = Pack::ZERO;
        for (term, range) in self.kinks() {
            let (mut growth, mut before, mut after) = (Pack::ZERO, Pack::ZERO, Pack::ZERO);
            for k in range.clone() {
                let rise = dot(&slots[self.arguments[k]].gradient, step);
                (growth, new[k]) = (growth + normal[k] * rise, new[k] + slots[term].second * rise);
            }
            for k in range.clone() {
                // An argument may be undefined in a branch that is not taken.
                new[k] = (new[k] - slots[term].second * old[k] * growth).map(|x| if x.is_finite() { x } else { 0.0 });
                (before, after) = (before + old[k] * old[k], after + new[k] * new[k]);
            }
            let (before, after) = (before.map(f64::sqrt), after.map(f64::sqrt));
            let rim = (ONE - Pack::splat(SHORT_OF_RIM) * (ONE - before)) / after;
            let cut = kept * Pack::from_fn(|k| if after.0[k] > 1.0 { rim.0[k] } else { 1.0 });
            for k in range {
                old[k] = cut * new[k];
            }
            excess = excess + after.map(|length| if length > 1.0 { length - 1.0 } else { 0.0 });
        }
        excess
    }

    /// Finds the new shares of a kink, and returns `|v|` and `1/(|v| + σ)`.
    #[inline(always)]
    fn share_out(&self, range: Range<usize>, easing: &Easing, at_zero: f64, tape: &mut Tape<D>) -> (Pack, Pack) {
        let (mut square, mut steepness) = (Pack::ZERO, Pack::ZERO);
        for k in range.clone() {
            let Slot { value, gradient, .. } = &tape.slots[self.arguments[k]];
            square = square + *value * *value;
            for part in gradient {
                steepness = steepness + part.map(f64::abs);
            }
        }
        let (length, sigma) = (square.map(f64::sqrt), easing.softness * steepness + LEAST_SOFTNESS);
        for k in range {
            let value = tape.slots[self.arguments[k]].value;
            tape.normal[k] = Pack::from_fn(|j| if length.0[j] > 0.0 { value.0[j] / length.0[j] } else { at_zero });
            if let Some(start) = easing.start {
                let near = start.times(steepness);
                tape.old[k] = (length - near).chooses(value / near, tape.normal[k]);
            }
            tape.new[k] = (value + sigma * tape.old[k]) / (length + sigma);
        }
        (length, ONE / (length + sigma))
    }

    #[inline(always)]
    fn forward(&self, term: usize, points: &[Pack; D], easing: &Easing, tape: &mut Tape<D>) {
        let (mut value, mut gradient) = (Pack::ZERO, [Pack::ZERO; D]);
        match &self.terms[term] {
            Term::Sum(sum) => {
                (value, gradient) = (Pack::splat(sum.constant), sum.slope.map(Pack::splat));
                for k in 0..D {
                    value = value + gradient[k] * points[k];
                }
                for &(weight, part) in &sum.parts {
                    value = value + Pack::splat(weight) * tape.slots[part].value;
                    for (total, slope) in gradient.iter_mut().zip(&tape.slots[part].gradient) {
                        *total = *total + Pack::splat(weight) * *slope;
                    }
                }
            }
            &Term::Product(a, b) => {
                let (a, b) = (&tape.slots[a], &tape.slots[b]);
                value = a.value * b.value;
                add_to(&mut gradient, a.value, &b.gradient);
                add_to(&mut gradient, b.value, &a.gradient);
            }
            Term::Function(function, a) => {
                let (x, mut first, mut second) = (tape.slots[*a].value, Pack::ZERO, Pack::ZERO);
                match function {
                    Function::Square => (value, first, second) = (x * x, x + x, ONE + ONE),
                    Function::Wave(turns) => {
                        sines(&x.0, *turns, &mut value.0);
                        sines(&x.0, turns + 1, &mut first.0);
                        second = second - value;
                    }
                    Function::Other(formula, _) => {
                        formula.run(&[&x.0], &mut [&mut value.0, &mut first.0, &mut second.0])
                    }
                }
                add_to(&mut gradient, first, &tape.slots[*a].gradient);
                (tape.slots[term].first, tape.slots[term].second) = (first, second);
            }
            Term::Length(range) => {
                (value, tape.slots[term].second) = self.share_out(range.clone(), easing, 0.0, tape);
                for k in range.clone() {
                    add_to(&mut gradient, tape.old[k], &tape.slots[self.arguments[k]].gradient);
                }
            }
            &Term::Switch { test, branches, .. } => {
                tape.slots[term].second = self.share_out(test..test + 1, easing, 1.0, tape).1;
                let (side, a, b) =
                    (tape.slots[self.arguments[test]].value, &tape.slots[branches[0]], &tape.slots[branches[1]]);
                // An undefined test must not turn into a plausible number.
                value = side.chooses(a.value, b.value) + Pack::ZERO * side;
                add_to(&mut gradient, HALF * (ONE - tape.old[test]), &a.gradient);
                add_to(&mut gradient, HALF * (ONE + tape.old[test]), &b.gradient);
            }
            Term::Step(formula) => {
                // The value on a jump itself belongs to neither side.
                let beside: [Pack; D] = from_fn(|k| Pack::from_fn(|j| aside(points.map(|axis| axis.0[j]), 1e-100)[k]));
                formula.run(&from_fn::<_, D, _>(|k| &beside[k].0[..]), &mut [&mut value.0]);
            }
        }
        let slot = &mut tape.slots[term];
        (slot.value, slot.gradient, slot.weight) = (value, gradient, Pack::ZERO);
    }

    /// Hands the weight of a term on to its operands, and adds its own curvature to a jet.
    #[inline(always)]
    fn backward(
        &self,
        term: usize,
        easing: &Easing,
        jet: &mut PackedJet<D>,
        Tape { slots, old, new, normal }: &mut Tape<D>,
    ) {
        let (slots, own) = slots.split_at_mut(term);
        let Slot { value, weight, first, second, .. } = &own[0];
        // A kink that bends the wrong way holds no minimum, so its shares just follow the point. A convex function only has
        // one where another outweighs it, and their shares could add up to a gradient that it does not have: a defect.
        let (side, strict) = (Pack::splat(easing.side), Pack::splat(f64::from(easing.is_convex) * easing.side));
        match &self.terms[term] {
            Term::Sum(sum) => {
                for &(factor, part) in &sum.parts {
                    slots[part].take(*weight, Pack::splat(factor));
                }
            }
            &Term::Product(a, b) => {
                jet.bend(*weight, &slots[a].gradient, &slots[b].gradient);
                jet.bend(*weight, &slots[b].gradient, &slots[a].gradient);
                let values = [slots[a].value, slots[b].value];
                slots[a].take(*weight, values[1]);
                slots[b].take(*weight, values[0]);
            }
            &Term::Function(_, a) => {
                jet.bend(weight.times(*second), &slots[a].gradient, &slots[a].gradient);
                slots[a].take(*weight, *first);
            }
            Term::Length(range) => {
                let (stiffness, mut missed) = (weight.times(*second), *value);
                let (mut former, mut growth) = ([Pack::ZERO; D], [Pack::ZERO; D]);
                for k in range.clone() {
                    let argument = &mut slots[self.arguments[k]];
                    missed = missed - old[k] * argument.value;
                    argument.take(*weight, old[k]);
                    new[k] = (side * *weight).chooses(normal[k], new[k]);
                    add_to(&mut jet.pull, weight.times(new[k] - old[k]), &argument.gradient);
                    old[k] = (side * *weight).chooses(normal[k], old[k]);
                    jet.bend(stiffness, &argument.gradient, &argument.gradient);
                    add_to(&mut former, old[k], &argument.gradient);
                    add_to(&mut growth, normal[k], &argument.gradient);
                }
                jet.bend(Pack::ZERO - stiffness, &former, &growth);
                let astride = (strict * *weight).chooses(within_softness(*value, *second), Pack::ZERO);
                jet.defect = jet.defect + weight.times(missed.map(f64::abs) + astride).map(f64::abs);
            }
            &Term::Switch { test, branches, .. } => {
                for (branch, share) in branches.into_iter().zip([ONE - old[test], ONE + old[test]]) {
                    let missed = (HALF * share).times(slots[branch].value - *value);
                    jet.defect = jet.defect + weight.times(missed).map(f64::abs);
                    slots[branch].take(*weight, HALF * share);
                }
                let (mut turn, mut bend, across) = ([Pack::ZERO; D], Pack::ZERO, &slots[self.arguments[test]].gradient);
                for k in 0..D {
                    turn[k] = weight.times(HALF * (slots[branches[1]].gradient[k] - slots[branches[0]].gradient[k]));
                    bend = bend + turn[k] * across[k];
                }
                let astride = within_softness(slots[self.arguments[test]].value.map(f64::abs), *second);
                let jump = (strict * bend).chooses(bend / dot(across, across), Pack::ZERO);
                jet.defect = jet.defect + jump.times(astride).map(f64::abs);
                new[test] = (side * bend).chooses(normal[test], new[test]);
                add_to(&mut jet.pull, new[test] - old[test], &turn);
                old[test] = (side * bend).chooses(normal[test], old[test]);
                jet.bend(*second * (ONE - old[test] * normal[test]), &turn, across);
            }
            Term::Step(_) => {}
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
fn there_and_back<const D: usize>(
    graph: &Graph<D>,
    points: &[Pack; D],
    easing: &Easing,
    is_whole: bool,
    tape: &mut Tape<D>,
    jet: &mut PackedJet<D>,
) {
    for &term in &graph.live {
        graph.forward(term, points, easing, tape);
    }
    let result = &mut tape.slots[graph.result()];
    (jet.value, jet.gradient, result.weight) = (result.value, result.gradient, ONE);
    if is_whole {
        (jet.hessian, jet.defect, jet.pull) = ([[Pack::ZERO; D]; D], Pack::ZERO, [Pack::ZERO; D]);
        for &term in graph.live.iter().rev() {
            graph.backward(term, easing, jet, tape);
        }
    }
}

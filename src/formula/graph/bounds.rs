//! Bounds on the value, the gradient and the curvature over a box, kinks included.
//!
//! The Hessian is a sum over the terms: the derivative of the result by a term, times that term's own curvature. Most
//! are `c·g gᵀ` for the gradient `g` of an operand, so the sign of `c` says which way they bend. At a kink `c` is infinite.

use std::array::from_fn;
use std::f64::consts::FRAC_2_PI;

use super::{Function, Graph, Term};
use crate::numeric::{EPSILON, Span, magnitude};

type Spans<const D: usize> = [[Span; D]; D];

const SHARES: Span = Span(-1.0, 1.0);
const KINK: Span = Span(0.0, f64::INFINITY);

/// A matrix that is at least the Hessian in every direction: `smooth` plus any multiple of `sharp`.
#[derive(Clone, Copy)]
pub(crate) struct Bending<const D: usize> {
    pub smooth: [[f64; D]; D],
    pub sharp: [[f64; D]; D],
}

#[derive(Clone, Copy)]
pub(crate) struct Enclosed<const D: usize> {
    pub value: Span,
    pub gradient: [Span; D],
    /// It is not finite if there may be a kink.
    pub hessian: Spans<D>,
    pub bending: Bending<D>,
    /// Whether the function may be undefined in a part of the box.
    pub has_edge: bool,
    /// The share that leaves the gradient most open: its number, its range, and by how much.
    pub loosest_share: Option<(usize, Span, f64)>,
}

impl<const D: usize> Bending<D> {
    pub const NONE: Self = Self { smooth: [[0.0; D]; D], sharp: [[0.0; D]; D] };

    /// The middle of some bounds, with their radii added up on the diagonal, as in Gershgorin's theorem.
    pub fn above(hessian: &Spans<D>) -> Self {
        let radius = |i: usize| hessian[i].iter().map(|entry| entry.radius()).sum::<f64>();
        let entry = |i: usize, j: usize| hessian[i][j].middle() + if i == j { radius(i) } else { 0.0 };
        let is_bounded: [bool; D] = from_fn(|i| radius(i).is_finite());
        Self {
            smooth: from_fn(|i| from_fn(|j| if is_bounded[i] && is_bounded[j] { entry(i, j) } else { 0.0 })),
            sharp: from_fn(|i| from_fn(|j| f64::from(i == j && !is_bounded[i]))),
        }
    }
}

impl<const D: usize> Bending<D> {
    /// A bound for those steps only that are across some vector within `normal`. For them `(middle·step)²` is at most
    /// `Σ radii · Σ radius·step²`, so any multiple of the difference may be taken off. This one loses least.
    fn keep_across(&mut self, normal: &[Span; D]) {
        let (middle, radii) = (normal.map(Span::middle), normal.map(Span::radius));
        let (length, doubt) = (magnitude(middle), radii.iter().sum::<f64>());
        if 2.0 * doubt < length {
            let weight = magnitude(self.smooth.into_iter().flatten()) / (length * doubt.max(1e-3 * length));
            let entry = |i: usize, j: usize| middle[i] * middle[j] - f64::from(i == j) * doubt * radii[i];
            self.smooth = from_fn(|i| from_fn(|j| self.smooth[i][j] - weight * entry(i, j)));
        }
    }
}

impl<const D: usize> Enclosed<D> {
    pub fn unknown() -> Self {
        let hessian = [[Span::ALL; D]; D];
        Self {
            value: Span::ALL,
            gradient: hessian[0],
            hessian,
            bending: Bending::above(&hessian),
            has_edge: false,
            loosest_share: None,
        }
    }

    pub fn is_smooth(&self) -> bool {
        self.hessian.as_flattened().iter().all(|entry| entry.radius().is_finite())
    }
}

/// The sum of the curvatures of the terms.
struct Curvature<const D: usize> {
    /// −1 to bound the curvature from below.
    side: f64,
    hessian: Spans<D>,
    /// The same with the worst `c` for each term, and the directions in which that is infinite.
    worst: Spans<D>,
    sharp: [[f64; D]; D],
    may_bend: bool,
    /// The gradients of the arguments that vanish, because the shares of their kink are strictly mixed.
    pinned: Vec<[Span; D]>,
}

impl<const D: usize> Curvature<D> {
    /// Adds `c·g gᵀ`.
    fn add_square(&mut self, c: Span, g: &[Span; D]) {
        let (worst, steepest) = ((c * self.side).1, magnitude(g.map(|part| part.abs().1)));
        let doubt = magnitude(g.map(Span::radius));
        self.may_bend |= worst > 0.0 && steepest > 0.0;
        // A term that bends the other way only helps if its direction is well known.
        let counts = worst.is_finite() && (worst > 0.0 || 2.0 * D as f64 * doubt < steepest);
        for i in 0..D {
            for j in 0..=i {
                let entry = if i == j { g[i].square() } else { g[i] * g[j] };
                self.hessian[i][j] = self.hessian[i][j] + c * entry;
                if counts {
                    self.worst[i][j] = self.worst[i][j] + entry * worst;
                } else if worst > 0.0 && entry != Span::ZERO {
                    self.sharp[i][j] += if doubt == 0.0 { entry.0 / (steepest * steepest) } else { f64::from(i == j) };
                }
            }
        }
    }

    /// Adds `c·(a bᵀ + b aᵀ)`.
    fn add_mixed(&mut self, c: Span, a: &[Span; D], b: &[Span; D]) {
        for i in 0..D {
            for j in 0..=i {
                let entry = c * (a[i] * b[j] + a[j] * b[i]);
                (self.hessian[i][j], self.worst[i][j]) =
                    (self.hessian[i][j] + entry, self.worst[i][j] + entry * self.side);
                self.may_bend |= entry != Span::ZERO;
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Slot<const D: usize> {
    value: Span,
    gradient: [Span; D],
    /// Whether it may be defined somewhere in the box, whether it may be undefined somewhere, and whether it may jump.
    is_defined: bool,
    has_edge: bool,
    may_jump: bool,
    /// The derivatives of a function.
    slopes: [Span; 2],
    /// The derivative of the result by this term, whether it is used here, and whether by more than sums and `if`s.
    weight: Span,
    is_used: bool,
    is_inside: bool,
}

impl<const D: usize> Slot<D> {
    /// Whether it may change its sign. One that is zero throughout does not.
    fn may_turn(&self) -> bool {
        self.value.holds(0.0) && (self.value != Span::ZERO || self.gradient != [Span::ZERO; D])
    }
}

fn add_to<const D: usize>(total: &mut [Span; D], weight: Span, vector: &[Span; D]) {
    (0..D).for_each(|k| total[k] = total[k] + weight * vector[k]);
}

fn is_mixed(shares: &[Span]) -> bool {
    shares.iter().map(|share| share.square().1).sum::<f64>() < 1.0
}

/// A sine and its derivative, with the angles advanced by some quarter turns.
fn wave(angles: Span, turns: u64) -> [Span; 2] {
    let [first, last] = [angles.0, angles.1].map(|angle| (angle * FRAC_2_PI).floor());
    if last - first >= 4.0 || !(last - first).is_finite() || first.abs() > 1e15 {
        return [SHARES; 2];
    }
    let (a, b) = (angles.0.sin_cos(), angles.1.sin_cos());
    let [mut sine, mut cosine] = [(a.0, b.0), (a.1, b.1)].map(|(a, b)| Span(a.min(b), a.max(b)));
    for crest in first as i64 + 1..=last as i64 {
        *[&mut cosine.1, &mut sine.1, &mut cosine.0, &mut sine.0][(crest & 3) as usize] =
            if crest & 2 == 0 { 1.0 } else { -1.0 };
    }
    if turns == 0 { [sine, cosine] } else { [cosine, sine * -1.0] }
}

impl<const D: usize> Graph<D> {
    /// Bounds over a box, with the bending of `side` times the function. Only gradients with shares within some
    /// `limits` count. It is `None` if there are none, or if the function is undefined throughout.
    ///
    /// With limits, the bounds also hold for the smooth function that any such shares give when they are frozen. That
    /// touches this one wherever they are its own, and lies below it if the kinks bend up. Mixed shares belong to points
    /// on a kink, so the bending is then only for steps from one such point to another.
    pub fn enclose(&self, part: &[Span; D], limits: &[(usize, Span)], side: f64) -> Option<Enclosed<D>> {
        let blank = Slot {
            value: Span::ZERO,
            gradient: [Span::ZERO; D],
            is_defined: true,
            has_edge: false,
            may_jump: false,
            slopes: [Span::ZERO; 2],
            weight: Span::ZERO,
            is_used: false,
            is_inside: false,
        };
        let (mut slots, mut shares) = (vec![blank; self.terms.len()], vec![SHARES; self.arguments.len()]);
        limits.iter().for_each(|&(share, limit)| shares[share] = limit);
        let mut scratch = Vec::new();
        for &term in &self.live {
            self.enclose_term(term, part, !limits.is_empty(), &mut slots, &mut shares, &mut scratch)?;
        }
        let result = &mut slots[self.result()];
        (result.weight, result.is_used) = (Span(1.0, 1.0), true);
        let (value, gradient) = result.is_defined.then_some((result.value, result.gradient.map(Span::checked)))?;
        let zero = [[Span::ZERO; D]; D];
        let mut sum =
            Curvature { side, hessian: zero, worst: zero, sharp: [[0.0; D]; D], may_bend: false, pinned: Vec::new() };
        let mut loosest_share = None;
        for &term in self.live.iter().rev() {
            if slots[term].is_used {
                self.bend(term, &mut slots, &shares, &mut sum, &mut loosest_share);
            }
        }
        let whole = |lower: Spans<D>| from_fn(|i| from_fn(|j| lower[i.max(j)][i.min(j)].checked()));
        let mut bending = if sum.may_bend { Bending::above(&whole(sum.worst)) } else { Bending::NONE };
        bending.sharp = from_fn(|i| from_fn(|j| bending.sharp[i][j] + sum.sharp[i.max(j)][i.min(j)]));
        sum.pinned.iter().for_each(|normal| bending.keep_across(normal));
        Some(Enclosed {
            value,
            gradient,
            hessian: whole(sum.hessian),
            bending,
            has_edge: slots[self.result()].has_edge,
            loosest_share,
        })
    }

    fn enclose_term(
        &self,
        term: usize,
        part: &[Span; D],
        is_limited: bool,
        slots: &mut [Slot<D>],
        shares: &mut [Span],
        scratch: &mut Vec<(f64, f64)>,
    ) -> Option<()> {
        let (slots, own) = slots.split_at_mut(term);
        let Slot { value, gradient, is_defined, has_edge, may_jump, slopes, .. } = &mut own[0];
        let mut inherit =
            |slot: &Slot<D>| (*has_edge, *may_jump) = (*has_edge | slot.has_edge, *may_jump | slot.may_jump);
        match &self.terms[term] {
            Term::Sum(sum) => {
                *value = (0..D).fold(Span(sum.constant, sum.constant), |total, k| total + part[k] * sum.slope[k]);
                *gradient = sum.slope.map(|slope| Span(slope, slope));
                for &(weight, operand) in &sum.parts {
                    *value = *value + slots[operand].value * weight;
                    (0..D).for_each(|k| gradient[k] = gradient[k] + slots[operand].gradient[k] * weight);
                    *is_defined &= slots[operand].is_defined;
                    inherit(&slots[operand]);
                }
            }
            &Term::Product(a, b) => {
                (*value, *is_defined) = (slots[a].value * slots[b].value, slots[a].is_defined && slots[b].is_defined);
                add_to(gradient, slots[a].value, &slots[b].gradient);
                add_to(gradient, slots[b].value, &slots[a].gradient);
                [&slots[a], &slots[b]].into_iter().for_each(inherit);
            }
            Term::Function(function, a) => {
                let Slot { value: x, gradient: inner, .. } = slots[*a];
                *is_defined = slots[*a].is_defined;
                inherit(&slots[*a]);
                [*value, slopes[0], slopes[1]] = match function {
                    Function::Square => [x.square(), x * 2.0, Span(2.0, 2.0)],
                    Function::Wave(turns) => {
                        let [value, slope] = wave(x, *turns);
                        [value, slope, value * -1.0]
                    }
                    Function::Other(formula, (least, most)) => {
                        let inside = x.within(Span(*least, *most));
                        (*is_defined, *has_edge) = (*is_defined && inside.is_some(), *has_edge || inside != Some(x));
                        formula.enclose(&[inside.map_or((0.0, 0.0), |x| (x.0, x.1))], scratch);
                        from_fn(|k| Span(scratch[formula.outputs[k]].0, scratch[formula.outputs[k]].1).checked())
                    }
                };
                add_to(gradient, slopes[0], &inner);
            }
            Term::Length(range) => {
                let argument = |k: usize| &slots[self.arguments[k]];
                let squares = |skipped: usize| {
                    range.clone().filter(|&k| k != skipped).fold(Span::ZERO, |sum, k| sum + argument(k).value.square())
                };
                range.clone().map(argument).for_each(inherit);
                let all = squares(usize::MAX);
                (*value, *is_defined) =
                    (Span(all.0.sqrt(), all.1.sqrt()), range.clone().all(|k| argument(k).is_defined));
                for k in range.clone().filter(|_| *is_defined) {
                    // A share rises with its own argument, and is largest in size where the others are least.
                    let (Span(low, high), others) = (argument(k).value, squares(k));
                    let share = |v: f64, others: f64| {
                        if others == 0.0 { 1f64.copysign(v) } else { (v / (v * v + others).sqrt()).clamp(-1.0, 1.0) }
                    };
                    let low = share(if low == 0.0 { -0.0 } else { low }, if low <= 0.0 { others.0 } else { others.1 });
                    let high = share(high + 0.0, if high >= 0.0 { others.0 } else { others.1 });
                    let is_known = all.1 > 1e-300 && all.1 < 1e300 && low.is_finite() && high.is_finite();
                    let own = if is_known { Span(low.min(high), low.max(high)) } else { SHARES };
                    shares[k] = shares[k].within(own)?;
                    add_to(gradient, shares[k], &argument(k).gradient);
                }
                (range.clone().map(|k| shares[k].square().0).sum::<f64>() <= 1.0 + 1e-14).then_some(())?;
                if is_limited && value.0 == 0.0 {
                    value.0 = range.clone().map(|k| (shares[k] * argument(k).value).0).sum::<f64>().min(0.0);
                }
            }
            &Term::Switch { test, branches, bend } => {
                let ([a, b], side) = (branches.map(|k| &slots[k]), &slots[self.arguments[test]]);
                let takes =
                    [(side.value.0 < 0.0 || side.may_turn()) && a.is_defined, side.value.1 >= 0.0 && b.is_defined];
                *is_defined = side.is_defined && takes != [false; 2];
                inherit(side);
                [a, b].into_iter().zip(takes).filter(|branch| branch.1).for_each(|branch| inherit(branch.0));
                // An `if` may jump, and it is taken to keep each branch where that is defined.
                if bend == 0.0 && side.may_turn() {
                    (*has_edge, *may_jump) = (side.has_edge, true);
                }
                if *is_defined {
                    let range = Span(if takes[0] { -1.0 } else { 1.0 }, if takes[1] { 1.0 } else { -1.0 });
                    shares[test] = shares[test].within(range)?;
                }
                *value = match takes {
                    [true, true] if is_limited => a.value.hull(b.value),
                    [true, true] if bend > 0.0 => Span(a.value.0.max(b.value.0), a.value.1.max(b.value.1)),
                    [true, true] if bend < 0.0 => Span(a.value.0.min(b.value.0), a.value.1.min(b.value.1)),
                    [true, true] => a.value.hull(b.value),
                    [true, false] => a.value,
                    [false, _] => b.value,
                };
                let mixed =
                    |k: usize, share: f64| a.gradient[k] * (0.5 - 0.5 * share) + b.gradient[k] * (0.5 + 0.5 * share);
                *gradient = from_fn(|k| mixed(k, shares[test].0).hull(mixed(k, shares[test].1)));
            }
            Term::Step(formula) => {
                // A box that ends on a jump must see both sides of it.
                let wider = part.map(|side| side.padded(EPSILON * side.abs().1 + 1e-100));
                let (low, high) = formula.enclose(&wider.map(|side| (side.0, side.1)), scratch);
                (*value, *may_jump) = (Span(low, high), low < high);
            }
        }
        *value = value.checked();
        Some(())
    }

    /// Hands the weight of a term on to its operands, and adds its own curvature to a sum.
    fn bend(
        &self,
        term: usize,
        slots: &mut [Slot<D>],
        shares: &[Span],
        sum: &mut Curvature<D>,
        loosest: &mut Option<(usize, Span, f64)>,
    ) {
        let Slot { value, slopes, weight, is_inside, .. } = slots[term];
        let is_plain = !is_inside && matches!(self.terms[term], Term::Sum(_) | Term::Switch { bend: 0.0, .. });
        let hand_on = |slot: &mut Slot<D>, factor: Span| {
            (slot.weight, slot.is_used, slot.is_inside) =
                (slot.weight + weight * factor, true, slot.is_inside || !is_plain);
        };
        let mut note = |share: usize, turn: [Span; D]| {
            let effect = shares[share].radius() * magnitude(turn.map(|part| (weight * part).abs().1));
            if effect > loosest.map_or(0.0, |loosest| loosest.2) {
                *loosest = Some((share, shares[share], effect));
            }
        };
        match &self.terms[term] {
            Term::Sum(own) => own.parts.iter().for_each(|&(factor, k)| hand_on(&mut slots[k], Span(factor, factor))),
            &Term::Product(a, b) => {
                sum.add_mixed(weight, &slots[a].gradient, &slots[b].gradient);
                let values = [slots[a].value, slots[b].value];
                hand_on(&mut slots[a], values[1]);
                hand_on(&mut slots[b], values[0]);
            }
            &Term::Function(_, a) => {
                sum.add_square(weight * slopes[1], &slots[a].gradient);
                hand_on(&mut slots[a], slopes[0]);
            }
            Term::Length(range) => {
                for i in range.clone() {
                    let a = slots[self.arguments[i]].gradient;
                    if value.0 <= 0.0 {
                        sum.add_square(weight * KINK, &a);
                        note(i, a.map(|part| part * 2.0));
                        sum.pinned.extend(is_mixed(&shares[range.clone()]).then_some(a));
                    }
                    // By Lagrange's identity, the curvature across the vector is a sum of squares.
                    for j in (range.start..i).filter(|_| value.0 > 0.0) {
                        let b = &slots[self.arguments[j]].gradient;
                        let across = from_fn(|k| shares[i] * b[k] - shares[j] * a[k]);
                        sum.add_square(weight * Span(value.1.recip(), value.0.recip()), &across);
                    }
                    hand_on(&mut slots[self.arguments[i]], shares[i]);
                }
            }
            &Term::Switch { test, branches, bend } => {
                let side @ Slot { gradient: normal, may_jump, .. } = slots[self.arguments[test]];
                let turn: [Span; D] = from_fn(|k| slots[branches[1]].gradient[k] - slots[branches[0]].gradient[k]);
                if side.may_turn() {
                    // The result is continuous, so the jumps of `if`s that are only added up cancel, and each leaves a kink
                    // along its test. That is not so inside any other term, nor where the test itself jumps.
                    let (jump, direction) = match bend {
                        0.0 if is_inside || may_jump || normal == [Span::ZERO; D] => (Span::ALL, [Span::ALL; D]),
                        0.0 => ((0..D).fold(Span::ZERO, |total, k| total + turn[k] * normal[k]), normal),
                        _ => (Span(bend, bend), normal),
                    };
                    sum.add_square(weight * jump * KINK, &direction);
                    note(test, turn);
                    sum.pinned.extend(is_mixed(&shares[test..=test]).then_some(normal));
                }
                let Span(low, high) = shares[test] * 0.5;
                for (branch, share) in
                    branches.into_iter().zip([Span(0.5 - high, 0.5 - low), Span(0.5 + low, 0.5 + high)])
                {
                    if share != Span::ZERO {
                        hand_on(&mut slots[branch], share);
                    }
                }
            }
            Term::Step(_) if value.0 < value.1 => sum.add_square(Span::ALL, &[Span::ALL; D]),
            Term::Step(_) => {}
        }
    }
}

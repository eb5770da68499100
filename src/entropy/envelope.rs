//! Which characteristics are still alive at a time: the lower envelope of their action, in one pass.
//!
//! Only stretches of the curve along which `X` rises can win, and the winner moves along the curve
//! as `x` grows. So a stack holds the winners so far, and each new stretch pops those it beats.

use super::curve::{Arc, Curve};
use crate::numeric::{EPSILON, place, rising_root};

/// One characteristic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ray {
    pub foot: f64,
    pub state: f64,
    pub speed: f64,
}

/// By how much the later of two characteristics that reach `x` beats the earlier, with the slope of
/// that lead in `x`. It must rise through zero where they meet in a shock.
pub(crate) type Lead<'a> = dyn Fn(Ray, Ray, f64) -> (f64, f64) + 'a;

/// A stretch of an arc along which `X` rises, with its ends as `(s, X)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Branch {
    pub arc: usize,
    first: (f64, f64),
    last: (f64, f64),
    /// The part of the line where it wins.
    pub start: f64,
    pub end: f64,
}

impl Branch {
    /// The point of the arc that reaches `x`.
    pub fn point(&self, arc: &Arc, time: f64, x: f64) -> f64 {
        if self.last.1 - self.first.1 == f64::INFINITY {
            0.0
        } else {
            arc.reach(time).crossing(x, self.first, self.last)
        }
    }

    pub fn ray(&self, arc: &Arc, time: f64, x: f64) -> Ray {
        let s = self.point(arc, time, x);
        Ray { foot: place(arc.feet.0, arc.feet.1, s), state: arc.state.at(s), speed: arc.speed.at(s) }
    }
}

struct Stack<'a> {
    curve: &'a Curve,
    time: f64,
    lead: &'a Lead<'a>,
    winners: Vec<Branch>,
}

/// The winning branches from left to right. They cover the line.
pub(super) fn winners(curve: &Curve, time: f64, lead: &Lead<'_>) -> Vec<Branch> {
    let branch = |arc, first: (f64, f64), last: (f64, f64)| Branch { arc, first, last, start: first.1, end: last.1 };
    let tail_end = |arc| curve.arc(arc).reach(time).at(0.0);
    let mut winners = Vec::with_capacity(curve.len().min(1024));
    winners.push(branch(0, (0.0, f64::NEG_INFINITY), (0.0, tail_end(0))));
    let mut stack = Stack { curve, time, lead, winners };
    let (last, mut unbroken) = (curve.len() - 1, true);
    for index in 1..last {
        let arc = curve.arc(index);
        let reach = arc.reach(time);
        // A fold no deeper than rounding is not a shock.
        let slack = 1e-12 * arc.half_width() + time * arc.noise;
        let slope = reach.derivative().affine(1.0, slack, 0.0);
        for pair in slope.sign_changes().windows(2) {
            let (first, last) = ((pair[0], reach.at(pair[0])), (pair[1], reach.at(pair[1])));
            unbroken = first.1 < last.1 && stack.offer(branch(index, first, last), &arc, unbroken);
        }
    }
    stack.offer(branch(last, (0.0, tail_end(last)), (0.0, f64::INFINITY)), &curve.arc(last), unbroken);
    stack.winners
}

impl Stack<'_> {
    /// Adds a branch if it wins anywhere, and says whether it does.
    /// One that follows on from the last winner has no rival.
    fn offer(&mut self, mut new: Branch, arc: &Arc, follows_on: bool) -> bool {
        let (curve, time) = (self.curve, self.time);
        let lead = |old: &Branch, old_arc: &Arc, x| (self.lead)(old.ray(old_arc, time, x), new.ray(arc, time, x), x);
        let mut top = self.winners.len() - 1;
        let mut start = self.winners[top].end;
        if follows_on && new.end <= start {
            return true;
        } else if !follows_on && new.start < start {
            // Its lead only grows, so it wins at its end or nowhere. Past all others it has to.
            if new.end <= start {
                top = self.winners.partition_point(|old| old.end < new.end);
                if lead(&self.winners[top], &curve.arc(self.winners[top].arc), new.end).0 <= 0.0 {
                    return false;
                }
            }
            let beaten = |old: &Branch| old.start >= new.start && lead(old, &curve.arc(old.arc), old.start).0 > 0.0;
            while beaten(&self.winners[top]) {
                top -= 1;
            }
            let (old, old_arc) = (&self.winners[top], curve.arc(self.winners[top].arc));
            let (low, high) = (old.start.max(new.start), old.end.min(new.end));
            let resolution =
                0.25 * arc.resolution(time).min(old_arc.resolution(time)).max(EPSILON * low.abs().min(high.abs()));
            start = rising_root((low.min(high), high), f64::NAN, resolution, |x| lead(old, &old_arc, x));
        } else if new.end <= start {
            return false;
        }
        self.winners.truncate(top + 1);
        self.winners[top].end = start;
        new.start = start;
        self.winners.push(new);
        true
    }
}

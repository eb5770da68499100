//! Moves fronts in straight lines from one collision to the next. There is no time step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ladder::{Ladder, Level};
use super::staircase::{Staircase, Step};

type Id = u32;
/// The neighbour of the first and the last front on the whole line.
const NONE: Id = Id::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Front {
    /// Where and when it set out, and the primitive there.
    x: f64,
    born: f64,
    primitive: f64,
    speed: f64,
    left: Level,
    right: Level,
    previous: Id,
    next: Id,
    /// Changes whenever its next collision does, which cancels those in the queue.
    version: u32,
    /// Whether the next front is a period further than its `x` says.
    wraps: bool,
}

impl Front {
    fn at(&self, time: f64) -> f64 {
        self.x + self.speed * (time - self.born)
    }
}

pub(super) struct Tracker<'a> {
    ladder: &'a Ladder,
    period: Option<f64>,
    end: f64,
    fronts: Vec<Front>,
    vacant: Vec<Id>,
    /// Any living front, and the first one on the whole line.
    head: Id,
    /// Collisions as the bits of their time, which sort as times do, and their left front with its version.
    queue: BinaryHeap<Reverse<(u64, Id, u32)>>,
    waves: Vec<(Level, f64)>,
    /// The constant state that is left if every front dies: a point of it, as a front that stands still.
    remainder: Front,
}

/// The staircase at time `end`.
pub(super) fn track(ladder: &Ladder, start: &Staircase, period: Option<f64>, end: f64) -> Staircase {
    let (x, primitive) = start.anchor;
    let remainder = Front { x, primitive, left: start.first, ..Front::default() };
    let fronts = Vec::with_capacity(start.steps.len());
    let mut tracker = Tracker {
        ladder,
        period,
        end,
        fronts,
        vacant: Vec::new(),
        head: NONE,
        queue: BinaryHeap::new(),
        waves: Vec::new(),
        remainder,
    };
    let (mut last, mut origin) = (NONE, remainder);
    for step in &start.steps {
        let primitive = origin.primitive + ladder.state(step.left) * (step.x - origin.x);
        origin = Front { x: step.x, primitive, left: step.left, right: step.right, ..origin };
        last = tracker.emit(origin, last);
    }
    if last != NONE && period.is_some() {
        tracker.fronts[last as usize].wraps = true;
        tracker.link(last, tracker.head, 0.0);
    }
    while let Some(Reverse((time, id, version))) = tracker.queue.pop() {
        if tracker.fronts[id as usize].version == version {
            tracker.collide(id, f64::from_bits(time));
        }
    }
    tracker.staircase()
}

impl Tracker<'_> {
    fn front(&self, id: Id) -> Front {
        self.fronts[id as usize]
    }

    fn offset(&self, front: &Front) -> f64 {
        self.period.filter(|_| front.wraps).unwrap_or(0.0)
    }

    /// The primitive on a front, which changes at the rate `u·speed − f(u)` on either side.
    fn primitive(&self, front: &Front, time: f64) -> f64 {
        front.primitive
            + (self.ladder.state(front.left) * front.speed - self.ladder.flux(front.left)) * (time - front.born)
    }

    /// Adds the fronts that a jump splits into after the front `last`, and returns the new last.
    fn emit(&mut self, jump: Front, mut last: Id) -> Id {
        let mut waves = std::mem::take(&mut self.waves);
        if jump.left.abs_diff(jump.right) == 1 {
            waves.clear();
            waves.push((jump.right, self.ladder.chord(jump.left, jump.right)));
        } else {
            self.ladder.split(jump.left, jump.right, &mut waves);
        }
        let mut left = jump.left;
        for &(right, speed) in &waves {
            last = self.insert(Front { left, right, speed, ..jump }, last);
            left = right;
        }
        self.waves = waves;
        last
    }

    fn insert(&mut self, front: Front, after: Id) -> Id {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.fronts.push(Front::default());
            self.fronts.len() as Id - 1
        });
        self.fronts[id as usize] = Front { next: NONE, wraps: false, version: self.front(id).version, ..front };
        self.link(after, id, front.born);
        id
    }

    /// Makes two fronts neighbours, and queues their collision if it comes in time.
    fn link(&mut self, a: Id, b: Id, now: f64) {
        if b != NONE {
            self.fronts[b as usize].previous = a;
        }
        if a == NONE {
            self.head = b;
            return;
        }
        let left = &mut self.fronts[a as usize];
        (left.next, left.version) = (b, left.version.wrapping_add(1));
        let Some(right) = self.fronts.get(b as usize) else { return };
        let left = &self.fronts[a as usize];
        if left.speed > right.speed {
            let gap = (right.at(now) + self.offset(left) - left.at(now)).max(0.0);
            let time = now + gap / (left.speed - right.speed);
            if time <= self.end {
                self.queue.push(Reverse((time.abs().to_bits(), a, left.version)));
            }
        }
    }

    fn collide(&mut self, id: Id, time: f64) {
        let a = self.front(id);
        let b = self.front(a.next);
        for dead in [a.next, id] {
            self.fronts[dead as usize].version = self.front(dead).version.wrapping_add(1);
            self.vacant.push(dead);
        }
        // Rounding in the time moves the slower front less.
        let x = if a.speed.abs() <= b.speed.abs() { a.at(time) } else { b.at(time) + self.offset(&a) };
        let jump = Front { x, born: time, primitive: self.primitive(&a, time), speed: 0.0, right: b.right, ..a };
        if b.next == id || (a.previous, b.next, a.left) == (NONE, NONE, b.right) {
            (self.head, self.remainder) = (NONE, jump);
            return;
        }
        let last = if (a.left < a.right) == (b.left < b.right) {
            // Two admissible fronts of one direction always make one.
            self.insert(Front { speed: self.ladder.chord(a.left, b.right), ..jump }, a.previous)
        } else {
            self.emit(jump, a.previous)
        };
        if self.period.is_some() {
            self.fronts[last as usize].wraps |= a.wraps || b.wraps;
            self.head = last;
        }
        self.link(last, b.next, time);
    }

    fn staircase(&self) -> Staircase {
        let first = self.fronts.get(self.head as usize).unwrap_or(&self.remainder);
        let mut steps = Vec::with_capacity(self.fronts.len() - self.vacant.len());
        let (mut id, mut shift, mut x) = (self.head, 0.0, f64::NEG_INFINITY);
        while id != NONE && (steps.is_empty() || id != self.head) {
            let front = &self.fronts[id as usize];
            x = x.max(front.at(self.end) + shift);
            steps.push(Step { x, left: front.left, right: front.right });
            (id, shift) = (front.next, shift + self.offset(front));
        }
        Staircase {
            first: first.left,
            steps,
            hidden: 0.0,
            anchor: (first.at(self.end), self.primitive(first, self.end)),
        }
    }
}

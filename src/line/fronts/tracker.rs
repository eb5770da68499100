//! Moves fronts in straight lines from one collision to the next.
//!
//! The fronts form a linked list from left to right, and a queue holds the times at which neighbours meet. At the
//! earliest, the two fronts are replaced by the solution of the Riemann problem between their outer states. Only the
//! fronts beside it get new collision times, so a collision costs O(log N).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::boundaries::BoundaryFront;
use super::polygon::{Level, PolygonalFlux};
use super::staircase::{Staircase, Step};
use crate::numeric::interrupt::checkpoint;

pub(super) type Id = u32;
/// The neighbour of the first and the last front on the whole line.
pub(super) const NONE: Id = Id::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Front {
    /// Where and when it set out, and the primitive of `u` there.
    pub x: f64,
    pub born: f64,
    pub primitive: f64,
    pub speed: f64,
    pub left: Level,
    pub right: Level,
    pub previous: Id,
    pub next: Id,
    /// When it meets the next front. It is infinite if they do not meet by the final time.
    pub due: f64,
    /// Whether that collision is in the queue.
    pub is_queued: bool,
    /// Changes whenever its next collision does, which cancels those in the queue.
    pub version: u32,
    /// Whether the next front is a period further than its `x` says.
    pub wraps: bool,
}

impl Front {
    fn at(&self, time: f64) -> f64 {
        self.x + self.speed * (time - self.born)
    }
}

pub(super) struct Tracker<'a> {
    pub polygon: &'a PolygonalFlux,
    period: Option<f64>,
    end: f64,
    pub fronts: Vec<Front>,
    pub boundaries: [Option<BoundaryFront>; 2],
    vacant: Vec<Id>,
    /// The leftmost front or, with periodic data, any living one.
    head: Id,
    /// Collisions as the bits of their time, which sort as times do, and their left front with its version.
    /// Only those that come no later than the ones beside them can be next, so there is about one for each shock.
    queue: BinaryHeap<Reverse<(u64, Id, u32)>>,
    /// The fronts whose collisions have changed since the queue was brought up to date.
    changed: Vec<Id>,
    waves: Vec<(Level, f64)>,
    /// The constant state that is left if every front dies: a point of it, as a front that stands still.
    remainder: Front,
}

/// The staircase at time `end`, and whether each boundary has sent in a wave.
/// Each boundary comes with its place, and the staircase in time of what it offers.
pub(super) fn track(
    polygon: &PolygonalFlux,
    start: &Staircase,
    boundaries: [Option<(f64, &Staircase)>; 2],
    period: Option<f64>,
    end: f64,
) -> (Staircase, [bool; 2]) {
    // Every collision rounds the place of a shock, so places are measured from near the fronts.
    let zero = start.steps.first().zip(start.steps.last()).map_or(0.0, |(first, last)| first.x.max(0.0).min(last.x));
    let (x, primitive) = (start.anchor.0 - zero, start.anchor.1);
    let remainder = Front { x, primitive, left: start.first, right: start.first, ..Front::default() };
    let (fronts, queue) = (Vec::with_capacity(start.steps.len()), BinaryHeap::new());
    let mut tracker = Tracker {
        polygon,
        period,
        end,
        fronts,
        boundaries: [None; 2],
        vacant: Vec::new(),
        head: NONE,
        queue,
        changed: Vec::with_capacity(start.steps.len() + 8),
        waves: Vec::new(),
        remainder,
    };
    let onwards = |from: Front, x: f64, right: Level| Front {
        x,
        primitive: from.primitive + polygon.state(from.right) * (x - from.x),
        left: from.right,
        right,
        ..from
    };
    let (mut last, mut origin) = (NONE, remainder);
    if let Some((x, offers)) = boundaries[0] {
        last = tracker.add_boundary(0, onwards(origin, x - zero, origin.right), offers.first, last);
    }
    for step in &start.steps {
        origin = onwards(origin, step.x - zero, step.right);
        last = tracker.emit(origin, last);
    }
    if let Some((x, offers)) = boundaries[1] {
        tracker.add_boundary(1, onwards(origin, x - zero, origin.right), offers.first, last);
    } else if last != NONE && period.is_some() {
        tracker.fronts[last as usize].wraps = true;
        tracker.link(last, tracker.head, 0.0);
    }
    let changes_at = |side: usize| {
        boundaries[side].into_iter().flat_map(|boundary| &boundary.1.steps).map(move |step| (step.x, side, step.right))
    };
    let mut changes: Vec<_> = changes_at(0).chain(changes_at(1)).collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    (0..2).for_each(|side| tracker.update_boundary(side, 0.0, false));
    for (time, side, offered) in changes {
        tracker.collide_until(time);
        tracker.boundaries[side] = tracker.boundaries[side].map(|boundary| BoundaryFront { offered, ..boundary });
        tracker.update_boundary(side, time, false);
    }
    tracker.collide_until(end);
    (tracker.staircase(zero), tracker.boundaries.map(|boundary| boundary.is_some_and(|boundary| boundary.has_emitted)))
}

impl Tracker<'_> {
    pub fn front(&self, id: Id) -> Front {
        self.fronts[id as usize]
    }

    fn offset(&self, front: &Front) -> f64 {
        self.period.filter(|_| front.wraps).unwrap_or(0.0)
    }

    /// The primitive on a front, which changes at the rate `u·speed − f(u)` on either side.
    pub fn primitive(&self, front: &Front, time: f64) -> f64 {
        front.primitive
            + (self.polygon.state(front.left) * front.speed - self.polygon.flux(front.left)) * (time - front.born)
    }

    /// Adds the fronts that a jump splits into after the front `last`, and returns the new last.
    pub fn emit(&mut self, jump: Front, mut last: Id) -> Id {
        let mut waves = std::mem::take(&mut self.waves);
        if jump.left.abs_diff(jump.right) == 1 {
            waves.clear();
            waves.push((jump.right, self.polygon.chord(jump.left, jump.right)));
        } else {
            self.polygon.solve_riemann(jump.left, jump.right, &mut waves);
        }
        let mut left = jump.left;
        for &(right, speed) in &waves {
            last = self.insert(Front { left, right, speed, ..jump }, last);
            left = right;
        }
        self.waves = waves;
        last
    }

    #[inline(always)]
    pub fn insert(&mut self, front: Front, after: Id) -> Id {
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.fronts.push(Front::default());
            self.fronts.len() as Id - 1
        });
        self.fronts[id as usize] =
            Front { next: NONE, due: f64::INFINITY, wraps: false, version: self.front(id).version, ..front };
        self.link(after, id, front.born);
        id
    }

    /// Makes two fronts neighbours, and notes when they collide.
    #[inline(always)]
    pub fn link(&mut self, a: Id, b: Id, now: f64) {
        if b != NONE {
            self.fronts[b as usize].previous = a;
        }
        if a == NONE {
            self.head = b;
            self.changed.extend((b != NONE).then_some(b));
            return;
        }
        let left = &mut self.fronts[a as usize];
        (left.next, left.version, left.due, left.is_queued) = (b, left.version.wrapping_add(1), f64::INFINITY, false);
        self.changed.push(a);
        let Some(right) = self.fronts.get(b as usize) else { return };
        let left = &self.fronts[a as usize];
        if left.speed > right.speed {
            let gap = (right.at(now) + self.offset(left) - left.at(now)).max(0.0);
            let time = now + gap / (left.speed - right.speed);
            if time <= self.end {
                self.fronts[a as usize].due = time.abs();
            }
        }
    }

    /// Takes a front out of play, and returns it as it was.
    #[inline(always)]
    pub fn retire(&mut self, id: Id) -> Front {
        let front = self.front(id);
        self.fronts[id as usize] = Front { version: front.version.wrapping_add(1), due: f64::INFINITY, ..front };
        self.vacant.push(id);
        front
    }

    /// Brings the queue up to date, and takes from it the next collision up to a time.
    #[inline(always)]
    fn next_collision(&mut self, end: f64) -> Option<(u64, Id, u32)> {
        for changed in self.changed.drain(..) {
            let Front { previous, next, .. } = self.fronts[changed as usize];
            for id in [previous, changed, next] {
                let Some(front) =
                    self.fronts.get(id as usize).filter(|front| front.due <= self.end && !front.is_queued)
                else {
                    continue;
                };
                let is_later = |other: Id| self.fronts.get(other as usize).is_none_or(|other| other.due >= front.due);
                if is_later(front.previous) && is_later(front.next) {
                    self.queue.push(Reverse((front.due.to_bits(), id, front.version)));
                    self.fronts[id as usize].is_queued = true;
                }
            }
        }
        self.queue.peek().filter(|next| f64::from_bits(next.0.0) <= end)?;
        self.queue.pop().map(|next| next.0)
    }

    fn collide_until(&mut self, end: f64) {
        while let Some((time, id, version)) = self.next_collision(end) {
            checkpoint();
            if self.fronts[id as usize].version != version {
                continue;
            }
            match self.boundary_side(id).or_else(|| self.boundary_side(self.front(id).next)) {
                Some(side) => self.update_boundary(side, f64::from_bits(time), true),
                None => self.collide(id, f64::from_bits(time)),
            }
        }
    }

    fn collide(&mut self, id: Id, time: f64) {
        let (b, a) = (self.retire(self.front(id).next), self.retire(id));
        // Rounding in the time moves the slower front less.
        let x = if a.speed.abs() <= b.speed.abs() { a.at(time) } else { b.at(time) + self.offset(&a) };
        let jump = Front { x, born: time, primitive: self.primitive(&a, time), speed: 0.0, right: b.right, ..a };
        if b.next == id || (a.previous, b.next, a.left) == (NONE, NONE, b.right) {
            (self.head, self.remainder) = (NONE, jump);
            return;
        }
        let last = if (a.left < a.right) == (b.left < b.right) {
            // Two admissible fronts of one direction always make one.
            self.insert(Front { speed: self.polygon.chord(a.left, b.right), ..jump }, a.previous)
        } else {
            self.emit(jump, a.previous)
        };
        if self.period.is_some() {
            self.fronts[last as usize].wraps |= a.wraps || b.wraps;
            self.head = last;
        }
        self.link(last, b.next, time);
    }

    fn staircase(&self, zero: f64) -> Staircase {
        let first = self.fronts.get(self.head as usize).unwrap_or(&self.remainder);
        let mut steps = Vec::with_capacity(self.fronts.len() - self.vacant.len());
        let (mut id, mut shift, mut x) = (self.head, zero, f64::NEG_INFINITY);
        while id != NONE && (x == f64::NEG_INFINITY || id != self.head) {
            let front = &self.fronts[id as usize];
            x = x.max(front.at(self.end) + shift);
            steps.extend((front.left != front.right).then_some(Step { x, left: front.left, right: front.right }));
            (id, shift) = (front.next, shift + self.offset(front));
        }
        Staircase {
            first: first.left,
            steps,
            hidden: 0.0,
            lengths: Vec::new(),
            anchor: (zero + first.at(self.end), self.primitive(first, self.end)),
        }
    }
}

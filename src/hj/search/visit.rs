//! The tests that close a cell for the points of a tile.

use std::array::from_fn;

use super::Search;
use super::best::Best;
use super::bounded::Spans;
use super::cell::Cell;
use crate::hj::matrix::{dot, minus};
use crate::numeric::bits;

/// The points of a tile have one bit of a mask each.
pub(super) const MOST_POINTS: usize = 64;

pub(super) type Column = [f64; MOST_POINTS];

/// A cell, moved by whole periods.
#[derive(Clone, Copy)]
pub(super) struct Visit<'a, const D: usize> {
    pub cell: &'a Cell<D>,
    pub shift: [f64; D],
    /// The points for which it is open, those that have tried a foot in it, and those that found none in its sheet.
    pub open: u64,
    pub tried: u64,
    pub misled: u64,
}

/// Those of the open points that a cell can reach with less than their target.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub(super) fn may_win<const D: usize>(
    cell: &Cell<D>,
    shift: [f64; D],
    places: &[Column; D],
    targets: &Column,
    open: u64,
) -> u64 {
    let (all, mut near, mut nearer) =
        (open.trailing_zeros() as usize..MOST_POINTS - open.leading_zeros() as usize, 0, 0);
    for bit in all.clone() {
        let point: [f64; D] = from_fn(|k| places[k][bit] - shift[k]);
        let is_low = (cell.plane(point) < targets[bit]) & (cell.level < targets[bit]);
        near |= u64::from((0..D).fold(is_low, |all, k| all & cell.image[k].holds(point[k]))) << bit;
    }
    let Some(linear) = cell.linear.as_ref().filter(|_| open & near != 0) else { return open & near };
    for bit in all {
        let step = linear.step(from_fn(|k| places[k][bit] - shift[k]));
        nearer |= u64::from((0..D).fold(true, |all, k| all & (step[k].abs() <= linear.reach[k]))) << bit;
    }
    open & near & nearer
}

impl<'a, const D: usize> Visit<'a, D> {
    pub fn new(cell: &'a Cell<D>, shift: [f64; D]) -> Self {
        Self { cell, shift, open: u64::MAX, tried: 0, misled: 0 }
    }

    pub fn halves(self, search: &Search<D>) -> impl Iterator<Item = Self> + use<'a, D> {
        self.cell.halves(search).iter().map(move |cell| Self { cell, tried: 0, ..self })
    }

    pub fn reaches(&self, place: &Spans<D>) -> bool {
        let (image, shift) = (&self.cell.image, self.shift);
        (0..D).fold(true, |all, k| all & (image[k].0 + shift[k] <= place[k].1) & (place[k].0 <= image[k].1 + shift[k]))
    }

    pub fn close(&mut self, bit: usize) {
        self.open &= !(1 << bit);
    }

    /// The least that it can bring a point.
    pub fn bound(&self, best: &Best<D>) -> f64 {
        self.cell.level.max(self.cell.plane(minus(best.point, self.shift)))
    }

    /// Whether a foot is within so many half widths of its middle.
    pub fn is_near(&self, foot: [f64; D], halves: f64) -> bool {
        (0..D).all(|k| (foot[k] - self.shift[k] - self.cell.centre[k]).abs() <= halves * self.cell.feet[k].radius())
    }

    /// Whether its only characteristic to a point has been found.
    pub fn is_exhausted(&self, best: &Best<D>, shares: &[f64]) -> bool {
        let Some(sheet) = &self.cell.sheet else { return false };
        best.found.iter().any(|&(foot, slope, first)| sheet.holds(minus(foot, self.shift), slope, &shares[first..]))
    }

    /// Whether it has no new characteristic for a point, if it is as linear as its corners suggest.
    pub fn seems_exhausted(&self, search: &Search<D>, best: &Best<D>) -> Option<bool> {
        let step = self.cell.seeming_model(search)?.step(minus(best.point, self.shift));
        let is_beyond = (0..D).any(|k| step[k].abs() > 1.5 * self.cell.feet[k].radius());
        Some(is_beyond || best.found.iter().any(|found| self.is_near(found.0, 2.0)))
    }

    /// A box fits a fan badly, so this seeks the best bound over all slopes. It does so for one point after another from
    /// the bit `turn`, until it fails. The slope that closes the cell for one point may do for others.
    pub fn close_fan(&mut self, search: &Search<D>, points: &[Best<D>], turn: u32) {
        let Self { cell, shift, .. } = *self;
        let Some(plane) = cell.fan else { return };
        let way = |bit: usize| minus(minus(points[bit].point, shift), cell.centre);
        while self.open != 0 {
            let first = (self.open.rotate_right(turn).trailing_zeros() + turn) as usize % MOST_POINTS;
            if points[first].target.is_finite() {
                let half = cell.feet.map(|side| side.radius());
                let peak = search.posed.cost.bound(way(first), half, plane, points[first].target).0;
                let bound = |bit: usize| peak.value + dot(peak.place, minus(way(bit), way(first)));
                bits(self.open).filter(|&bit| bound(bit) >= points[bit].target).for_each(|bit| self.close(bit));
            }
            if self.open >> first & 1 == 1 {
                return;
            }
        }
    }
}

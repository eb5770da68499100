//! What the search knows at one point.

use super::Search;
use super::newton::Trial;
use crate::hj::Route;
use crate::numeric::{EPSILON, magnitude};

/// After so many open cells a point tries Newton's method outside any sheet, and again whenever their number doubles.
const FIRST_TRY: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Best<const D: usize> {
    pub point: [f64; D],
    pub value: f64,
    pub slope: [f64; D],
    /// What a cell must be able to beat, and what no foot at all can.
    pub target: f64,
    pub floor: f64,
    /// The least that a cell might bring which was given up, and one which only seemed to be closed.
    pub feared: f64,
    pub unproved: f64,
    /// The foot, slope and [shares](Trial::shares) of the best characteristic, and of the latest.
    pub found: [([f64; D], [f64; D], usize); 2],
    /// How many cells have been open, and at how many the next foot is tried.
    pub cells: usize,
    pub due: usize,
}

impl<const D: usize> Best<D> {
    pub fn new(search: &Search<D>, point: [f64; D]) -> Self {
        let (value, found) = (f64::INFINITY, [([f64::NAN; D], [f64::NAN; D], 0); 2]);
        let (floor, due) = (search.floor, if search.route == Route::Characteristics { 0 } else { FIRST_TRY });
        Self {
            point,
            value,
            slope: [0.0; D],
            target: value,
            floor,
            feared: value,
            unproved: value,
            found,
            cells: 0,
            due,
        }
    }

    /// Keeps what a trial found, if that is better.
    pub fn offer(&mut self, search: &Search<D>, trial: &Trial<D>) {
        let size = trial.value.abs() + magnitude(trial.slope) * (magnitude(trial.foot) + magnitude(trial.point));
        let noise = 2.0 * trial.doubt + 8.0 * EPSILON * (search.spread + size);
        // Between equals a characteristic is the better, since it can close a sheet.
        let is_better = noise.is_finite() && trial.value < self.value + f64::from(trial.has_converged) * noise;
        if trial.has_converged {
            self.found[usize::from(!is_better)..].fill((trial.foot, trial.slope, trial.shares));
        }
        if is_better {
            (self.value, self.slope, self.target) = (trial.value, trial.slope, self.target.min(trial.value - noise));
            // Before any have crossed, there is only one.
            self.floor = if search.route == Route::Characteristics { self.value } else { self.floor };
        }
    }

    /// By how much the value might be bettered, and by how much if cells that seemed to be closed are not.
    pub fn gaps(&self) -> [f64; 2] {
        let gap = |least: f64| self.value - least.max(self.floor).min(self.target);
        if self.value.is_finite() { [self.feared, self.unproved].map(gap) } else { [f64::INFINITY; 2] }
    }
}

//! Refines a scheme's grid until two solutions agree to a tolerance.
//!
//! If the error falls like `hᵖ` and a grid is `r` times as fine as the last, its error is the change between the two
//! over `rᵖ − 1`. This is Richardson's estimate. The order `p` is measured from three grids, and kept within known
//! limits.

use crate::numeric::mean;
use crate::{Error, Result};

/// The most work of all runs, in units of about a nanosecond of one core, and ten times that for a stated tolerance.
const MOST_WORK: f64 = 1.6e10;
const MOST_CELLS: f64 = 3e7;
/// Only this share of a measured order is relied on, which errs towards a larger estimate.
const TRUSTED_ORDER: f64 = 0.8;
/// A grid that is not this much finer than the last changes too little to estimate an error by.
const LEAST_RATIO: f64 = 1.3;
/// The next grid is this much finer than predicted, so that it does not just miss the tolerance.
const SAFETY: f64 = 1.1;

/// What bounds the refinement.
pub(crate) struct Refinement {
    pub dimension: usize,
    /// The cells along each axis of the first grid.
    pub first: f64,
    /// A number of cells to use if it comes near, since it needs no interpolation.
    pub preferred: Option<f64>,
    pub tolerance: f64,
    /// The least and the greatest order of convergence to rely on.
    pub orders: (f64, f64),
    /// Whether the user has stated the tolerance, and so may wait longer for it.
    pub is_patient: bool,
}

/// The most work that a user will wait for.
pub(crate) fn budget(is_patient: bool) -> f64 {
    MOST_WORK * if is_patient { 10.0 } else { 1.0 }
}

impl Refinement {
    /// By what factor a grid whose run takes some `work` can be refined within a budget.
    fn room(&self, along: f64, work: f64, budget: f64) -> f64 {
        let dimension = self.dimension as f64;
        (budget.max(0.0) / work).powf(1.0 / (dimension + 1.0)).min(MOST_CELLS.powf(1.0 / dimension) / along)
    }

    /// Whether a first grid leaves room for a second that is twice as fine.
    pub fn can_start_at(&self, along: f64, work: impl Fn(f64) -> f64) -> bool {
        self.room(along, work(along), budget(self.is_patient)) >= 2.0
    }

    /// The last solution with its estimated error. For so many cells along each axis, `work` tells the cost of a run,
    /// and `run` gives a solution with its values at fixed points, relative to the range of the data.
    pub fn solve<T>(&self, work: impl Fn(f64) -> f64, run: impl Fn(f64) -> Result<(T, Vec<f64>)>) -> Result<(T, f64)> {
        let mut budget = budget(self.is_patient);
        if !self.can_start_at(self.first, &work) {
            return Err(Error::Limit("a scheme would need too many cells or steps to reach this time".into()));
        }
        let (mut coarse, mut before) = (self.first, run(self.first)?.1);
        let (mut along, mut earlier) = (2.0 * coarse, None);
        loop {
            let (solution, values) = run(along)?;
            budget -= work(along);
            let change = mean(values.iter().zip(&before).map(|(a, b)| (a - b).abs()));

            let seen = earlier.map_or(0.0, |(change_then, then): (f64, f64)| {
                TRUSTED_ORDER * (change_then / change).ln() / (0.5 * (along / then).ln())
            });
            let order = seen.max(self.orders.0).min(self.orders.1);
            let (error, room) = (change / ((along / coarse).powf(order) - 1.0), self.room(along, work(along), budget));
            if error <= self.tolerance || room < LEAST_RATIO {
                return Ok((solution, error.max(f64::EPSILON)));
            }
            let wanted = SAFETY * (error / self.tolerance).powf(1.0 / order);
            (earlier, coarse, before) = (Some((change, coarse)), along, values);
            // Multiples of eight keep jumps at round places on the edges of cells.
            let next = (along * wanted.clamp(1.5, 2.0).min(room) / 8.0).round() * 8.0;
            along = self
                .preferred
                .filter(|cells| (1.4 * along..=(1.2 * next).min(room * along)).contains(cells))
                .unwrap_or(next);
        }
    }
}

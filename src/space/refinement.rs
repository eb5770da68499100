//! Refines a scheme's grid until two solutions agree to a tolerance.
//!
//! If the error falls like `hᵖ` and a grid is `r` times as fine as the last, its error is the change between the two
//! over `rᵖ − 1`. This is Richardson's estimate. The order `p` is measured from three grids, and kept within known
//! limits. It also predicts the grid that will do, so that neither a needless one nor a hopeless one is run.

use crate::error::check_estimate;
use crate::{Error, Result};

/// The most work of all runs, in units of about a nanosecond of one core, and ten times that for a stated tolerance.
const MOST_WORK: f64 = 1.6e10;
const MOST_CELLS: f64 = 3e7;
/// No run takes more work than this, about a second's, once the tolerance is seen to be out of reach.
const BRIEF_WORK: f64 = 1e9;
/// Only this share of a measured order is relied on, which errs towards a larger estimate.
const TRUSTED_ORDER: f64 = 0.8;
/// The error must fall by this factor from one grid to the next, even at the least order. It also varies with the place
/// of each kink within its cell, which would mask a smaller change.
const LEAST_GAIN: f64 = std::f64::consts::SQRT_2;
/// A last step may be this much shorter than that takes, to stay within the budget.
const SHORTENED: f64 = 0.85;
/// The next grid is this much finer than predicted, so that it does not just miss the tolerance.
const SAFETY: f64 = 1.1;
/// It is this much finer again if no work would be left to mend a near miss.
const LAST_CHANCE: f64 = 1.25;

/// Over `M` wavelengths, either scheme keeps a third of a wave that has this times `∛M` cells in its length.
const CELLS_PER_WAVE: f64 = 6.0;

/// The short waves of the data. A scheme damps them as they travel, and two grids that both erase them would agree.
#[derive(Clone, Copy, Default)]
pub(crate) struct Waves {
    /// How many lie along an axis of the grid, and how many wavelengths they travel.
    pub count: f64,
    pub travel: f64,
    /// The mean error if they are lost.
    pub size: f64,
}

impl Waves {
    /// The cells along an axis on which they survive.
    fn cells(&self) -> f64 {
        CELLS_PER_WAVE * self.travel.cbrt() * self.count
    }

    /// Those of some waves that need most cells, among those that matter.
    pub fn hardest(all: impl IntoIterator<Item = Self>, tolerance: f64) -> Self {
        let matter = all.into_iter().filter(|waves| waves.size > tolerance && waves.cells() > 0.0);
        matter.max_by(|a, b| a.cells().total_cmp(&b.cells())).unwrap_or_default()
    }
}

/// What bounds the refinement.
pub(crate) struct Refinement {
    pub dimension: usize,
    /// The cells along each axis of the first grid.
    pub first: f64,
    pub waves: Waves,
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

    /// Refuses a single run that is beyond the budget.
    pub fn afford(&self, work: f64) -> Result<()> {
        if work <= budget(self.is_patient) { Ok(()) } else { Err(too_costly()) }
    }

    /// The last solution with its estimated error. For so many cells along each axis, `work` tells the cost of a run.
    /// `change` tells the distance between a solution and a finer one, relative to the range of the data.
    pub fn solve<T>(
        &self,
        work: impl Fn(f64) -> f64,
        run: impl Fn(f64) -> Result<T>,
        change: impl Fn(&T, &T) -> Result<f64>,
    ) -> Result<(T, f64)> {
        if !self.can_start_at(self.first, &work) {
            return Err(too_costly());
        }
        let (mut budget, (least, greatest)) = (budget(self.is_patient), self.orders);
        let for_waves = self.first.max((self.waves.cells() / 16.0).ceil() * 8.0);
        if !self.can_start_at(for_waves, &work) {
            check_estimate(self.waves.size, self.tolerance, "no grid within the limit of work keeps the waves so far")?;
            let (coarse, fine) = (run(self.first)?, run(2.0 * self.first)?);
            let error = Step { ratio: 2.0, change: change(&coarse, &fine)? }.error(least);
            return Ok((fine, error + self.waves.size));
        }
        let (mut coarse, mut before) = (for_waves, run(for_waves)?);
        let (mut along, mut earlier) = (2.0 * coarse, None);
        loop {
            let solution = run(along)?;
            budget -= work(along);
            let step = Step { ratio: along / coarse, change: change(&before, &solution)? };
            let measured = earlier.map(|earlier| step.order_after(earlier));
            let trusted = measured.map(|order| (TRUSTED_ORDER * order).clamp(least, greatest));
            let error = step.error(trusted.unwrap_or(least));

            let (best, reach) = (greatest.max(measured.unwrap_or(0.0)), self.room(along, work(along), budget));
            let is_hopeless = step.error(best) > self.tolerance * reach.powf(best);
            let room = if is_hopeless { self.room(along, work(along), BRIEF_WORK.min(budget)) } else { reach };
            // The estimate will fall as fast as the changes do, even if that is faster than may be relied on.
            let order = measured.map_or(greatest, |order| (TRUSTED_ORDER * order).max(least));
            let wanted = SAFETY * (step.error(trusted.unwrap_or(greatest)) / self.tolerance).powf(1.0 / order);
            let is_near_miss = measured.is_some() && wanted <= room.min(self.least_ratio().powi(2) / step.ratio);
            if error <= self.tolerance || (room < SHORTENED * self.least_ratio() && !is_near_miss) {
                return Ok((solution, error.max(f64::EPSILON)));
            } else if is_near_miss {
                // A whole step would cost far more than to take this one again, a little longer.
                along = (along * wanted / 8.0).ceil() * 8.0;
            } else {
                (earlier, coarse, before, along) = (Some(step), along, solution, self.next(along, wanted, room));
            }
        }
    }

    fn least_ratio(&self) -> f64 {
        LEAST_GAIN.powf(1.0 / self.orders.0)
    }

    /// The next grid on the way to one that is `wanted` times as fine, in equal steps that about double the cells.
    fn next(&self, along: f64, wanted: f64, room: f64) -> f64 {
        let wanted = if LAST_CHANCE * LAST_CHANCE * wanted > room { LAST_CHANCE * wanted } else { wanted };
        let (least, wanted) = (self.least_ratio(), wanted.max(self.least_ratio()).min(room));
        let steps = 1.0 + (wanted / least).log2().floor().max(0.0);
        // Multiples of eight keep jumps at round places on the edges of cells.
        (along * wanted.powf(1.0 / steps) / 8.0).round() * 8.0
    }
}

fn too_costly() -> Error {
    Error::Limit("a scheme would need too many cells or steps to reach this time".into())
}

/// From one grid to a finer one.
#[derive(Clone, Copy)]
struct Step {
    ratio: f64,
    change: f64,
}

impl Step {
    /// The error on the finer grid, if the order is known.
    fn error(self, order: f64) -> f64 {
        self.change / (self.ratio.powf(order) - 1.0)
    }

    /// The order at which this step and the one before agree about the error on the grid between them.
    fn order_after(self, earlier: Self) -> f64 {
        // No scheme here is of an order above five.
        let (mut low, mut high) = (0.0, 5.0);
        while high - low > 1e-3 {
            let order = f64::midpoint(low, high);
            if earlier.error(order) > self.error(order) + self.change { low = order } else { high = order }
        }
        low
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// The true error, the estimate and all the work, for a scheme whose error is a power of its cells.
    fn refined(order: f64, tolerance: f64) -> (f64, f64, f64) {
        let refinement = Refinement {
            dimension: 2,
            first: 16.0,
            waves: Waves::default(),
            tolerance,
            orders: (0.5, 1.6),
            is_patient: false,
        };
        let (work, spent) = (|along: f64| along.powi(3), Cell::new(0.0));
        let run = |along: f64| {
            spent.set(spent.get() + work(along));
            Ok(along.powf(-order))
        };
        let (error, estimate) = refinement.solve(work, run, |coarse, fine| Ok(coarse - fine)).unwrap();
        (error, estimate, spent.get())
    }

    #[test]
    fn the_order_is_measured_from_unequal_steps() {
        let step = |from: f64, to: f64| Step { ratio: to / from, change: from.powf(-1.3) - to.powf(-1.3) };
        for middle in [24.0, 32.0, 44.0] {
            assert!((step(middle, 64.0).order_after(step(16.0, middle)) - 1.3).abs() < 2e-3);
        }
    }

    #[test]
    fn a_tolerance_within_reach_is_met_and_the_coarser_runs_cost_less_than_the_last() {
        for (order, tolerance) in [(0.7, 1e-2), (1.0, 1e-3), (2.0, 1e-3), (2.0, 1e-5), (2.0, 4e-7), (5.0, 1e-12)] {
            let (error, estimate, spent) = refined(order, tolerance);
            assert!(error <= estimate && estimate <= tolerance, "{order}: {error:e}, {estimate:e}");
            assert!(spent < 2.0 * error.powf(-3.0 / order), "{order}: {spent:e}");
        }
    }

    #[test]
    fn waves_that_no_grid_can_keep_enter_the_estimate_at_once() {
        let waves = Waves { count: 100.0, travel: 1e6, size: 0.05 };
        let refinement =
            Refinement { dimension: 2, first: 16.0, waves, tolerance: 1e-3, orders: (0.5, 1.6), is_patient: false };
        assert_eq!(refinement.solve(|along| along.powi(3), Ok, |_, _| Ok(0.0)).unwrap(), (32.0, 0.05));
    }

    #[test]
    fn a_tolerance_out_of_reach_is_given_up_early() {
        let (error, estimate, spent) = refined(1.0, 1e-5);
        assert!(error <= estimate && spent < 2.0 * BRIEF_WORK, "{error:e}, {estimate:e}, {spent:e}");
    }
}

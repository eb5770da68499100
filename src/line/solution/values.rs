//! Values of a solution at many places and times at once.

use super::{Solution, viscous};
use crate::error::{check_count, check_estimate, missed_tolerance, require};
use crate::line::problem::{Problem, Route};
use crate::line::viscous::cole_hopf::{ColeHopf, Found};
use crate::numeric::interrupt::{checkpoint, heed};
use crate::numeric::threads::{gathered, tabulated};
use crate::numeric::{bounds, magnitude, sort_by_number};
use crate::space::MOST_POINTS;
use crate::{Error, Result};

/// Values of `u` in space and time, and how far they can be trusted.
///
/// ```
/// use shockhull::prelude::*;
///
/// // A rarefaction, u = x/t.
/// let fan = Problem::new(Flux::burgers(), Initial::riemann(0.0, 1.0))?;
/// assert_eq!(fan.values_on(&[0.5, 1.0], &[2.0, 4.0])?.as_slice(), [0.25, 0.5, 0.125, 0.25]);
/// assert_eq!(fan.values_at(&[0.5, 1.0], &[2.0, 4.0])?.as_slice(), [0.25, 0.25]);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Values {
    values: Vec<f64>,
    estimates: Vec<f64>,
    warning: Option<String>,
}

impl Values {
    /// The values. On a grid, those of the first time come first.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// The same, without a copy.
    pub fn into_vec(self) -> Vec<f64> {
        self.values
    }

    /// The [estimated error](Solution::error_estimate) at each of the times that were given.
    pub fn error_estimates(&self) -> &[f64] {
        &self.estimates
    }

    /// The largest of those.
    pub fn error_estimate(&self) -> f64 {
        magnitude(self.estimates.iter().copied())
    }

    /// Says so if the error at some time may be above the tolerance.
    pub fn warning(&self) -> Option<String> {
        self.warning.clone()
    }

    fn with_room(values: usize, times: usize) -> Self {
        Self { values: vec![0.0; values], estimates: vec![0.0; times], warning: None }
    }

    fn heed(&mut self, solution: &Solution) {
        let dated = |warning| format!("at t = {}, {warning}", solution.time());
        self.warning = self.warning.take().or_else(|| solution.warning().map(dated));
    }
}

impl Solution {
    /// The exact means over the cells between increasing edges.
    pub fn averages_between(&self, edges: &[f64]) -> Result<Vec<f64>> {
        self.0.problem.check_edges(edges).map(|()| self.means(edges.len() - 1, |index| edges[index]))
    }

    /// The [primitive](Self::primitive) at many places.
    pub fn primitives_at(&self, x: &[f64]) -> Vec<f64> {
        // The first may have a history to run on all threads, which must not be waiting for it.
        if let Some(&first) = x.first() {
            self.primitive(first);
        }
        tabulated(x.len(), |index| self.primitive(x[index]))
    }
}

impl Problem {
    /// The values at every one of the places `x` at every one of the times.
    pub fn values_on(&self, x: &[f64], times: &[f64]) -> Result<Values> {
        self.check_places(x)?;
        check_count(x.len().saturating_mul(times.len()).max(1), "values", MOST_POINTS)?;
        let exact = self.by_formula(times, &|formula| (!x.is_empty()).then(|| Ok(formula.on_grid(x, times))))?;
        exact.map_or_else(|| self.frames(x.len(), times, &|solution| solution.at_points(x)), Ok)
    }

    /// The means over the cells between increasing edges, at every one of the times.
    pub fn averages_on(&self, edges: &[f64], times: &[f64]) -> Result<Values> {
        self.check_edges(edges)?;
        let means = |solution: &Solution| solution.means(edges.len() - 1, |index| edges[index]);
        check_count(edges.len().saturating_mul(times.len()).max(1), "values", MOST_POINTS)?;
        let exact = self.by_formula(times, &|formula| formula.over_cells(edges, times))?;
        exact.map_or_else(|| self.frames(edges.len() - 1, times, &means), Ok)
    }

    /// The values at scattered points `(x[k], t[k])` of space and time.
    pub fn values_at(&self, x: &[f64], t: &[f64]) -> Result<Values> {
        require!(x.len() == t.len(), "there are {} places, but {} times", x.len(), t.len());
        self.check_places(x)?;
        if let Some(exact) = self.by_formula(t, &|formula| Some(Ok(formula.at_points(x.len(), &|k| (x[k], t[k])))))? {
            return Ok(exact);
        }
        let mut order: Vec<usize> = (0..t.len()).collect();
        sort_by_number(&mut order, |&k| t[k]);
        let groups: Vec<&[usize]> = order.chunk_by(|&a, &b| t[a] == t[b]).inspect(|_| checkpoint()).collect();
        let mut found = Values::with_room(t.len(), t.len());
        self.for_each_solution(&groups.iter().map(|group| t[group[0]]).collect::<Vec<_>>(), &mut |index, solution| {
            let estimate = solution.error_estimate();
            for &k in groups[index] {
                checkpoint();
                (found.values[k], found.estimates[k]) = (solution.at(x[k]), estimate);
            }
            found.heed(solution);
        })?;
        Ok(found)
    }

    /// Checks some times, and gives what the formula of Cole and Hopf finds for them, if it applies.
    fn by_formula(
        &self,
        times: &[f64],
        find: &dyn Fn(&ColeHopf<'_>) -> Option<Result<Found>>,
    ) -> Result<Option<Values>> {
        const CAUSE: &str = "rounding shows inside a layer this thin";
        let (fitted, until) = self.fitted_for(times)?;
        let Some(found) = self.cole_hopf(&fitted, until)?.and_then(|formula| find(&formula)) else { return Ok(None) };
        let (Found { mut values, rounding: mut estimates }, (low, high)) = (found?, fitted.speeds.range);
        let relative = viscous::estimator(&fitted, until);
        values.iter_mut().for_each(|value| *value = value.clamp(low, high));
        estimates.iter_mut().for_each(|estimate| *estimate = relative(*estimate));
        let worst = magnitude(estimates.iter().copied());
        check_estimate(worst, self.tolerance, CAUSE)?;
        Ok(Some(Values { values, estimates, warning: missed_tolerance(worst, self.tolerance, CAUSE) }))
    }

    /// Fails if some place is not finite, or lies beyond a boundary.
    pub fn check_places(&self, x: &[f64]) -> Result<()> {
        // Without an early exit, the loop uses vector instructions.
        let are_finite = |x: &[f64]| x.iter().fold(true, |all, x| all & x.is_finite());
        let in_parts = || gathered(x.len(), &|part| vec![are_finite(&x[part])]).into_iter().all(|part| part);
        if !(if x.len() < 1 << 20 { are_finite(x) } else { in_parts() }) {
            let bad = x.iter().find(|x| !x.is_finite()).copied().unwrap_or_default();
            return Err(Error::Invalid(format!("the place must be a finite number, not {bad}")));
        }
        let (start, end) = bounds(x.iter().copied().take(if self.has_boundaries() { x.len() } else { 0 }));
        self.check_window(start..end)
    }

    fn check_edges(&self, edges: &[f64]) -> Result<()> {
        self.check_places(edges)?;
        require!(edges.len() > 1 && edges.is_sorted_by(|a, b| a < b), "cells need two edges or more, which increase");
        Ok(())
    }

    fn frames(&self, width: usize, times: &[f64], frame: &dyn Fn(&Solution) -> Vec<f64>) -> Result<Values> {
        let mut found = Values::with_room(width * times.len(), times.len());
        self.for_each_solution(times, &mut |index, solution| {
            found.values[index * width..][..width].copy_from_slice(&frame(solution));
            found.estimates[index] = solution.error_estimate();
            found.heed(solution);
        })?;
        Ok(found)
    }

    /// Solves for a few times at once, since each solution may be large. Their number does not depend on the threads,
    /// because the stops of a march change its last digits.
    fn for_each_solution(&self, times: &[f64], visit: &mut dyn FnMut(usize, &Solution)) -> Result<()> {
        // A run of spectral elements starts from zero for each batch, and its solutions are small.
        let (mut done, mut count) = (0, if self.is_viscous() { 4096 } else { 16 });
        while done < times.len() {
            heed();
            for solution in self.solve_many(&times[done..times.len().min(done + count)])? {
                // So it is with a march.
                count = if solution.route() == Route::Marching { 1024 } else { count };
                visit(done, &solution);
                done += 1;
            }
        }
        Ok(())
    }
}

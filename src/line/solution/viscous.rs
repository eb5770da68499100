//! The choice of a method for a law with viscosity.

use std::sync::Arc;

use super::Solution;
use super::solve::WRONG_ROUTE;
use crate::Result;
use crate::error::{check_time, check_tolerance, require};
use crate::line::marching;
use crate::line::outcome::error_extent;
use crate::line::problem::{Fitted, Problem, Route};
use crate::line::viscous::cole_hopf::ColeHopf;
use crate::line::viscous::{Passage, elements};
use crate::numeric::threads::{tabulated, try_mapped};
use crate::numeric::{EPSILON, magnitude};

/// Earlier times count as zero.
const FIRST_TIME: f64 = 1e-150;

/// The times above zero, in order and once each.
fn stops(times: &[f64]) -> Vec<f64> {
    let mut stops: Vec<f64> = times.iter().copied().filter(|&time| time >= FIRST_TIME).collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    stops
}

impl Problem {
    /// The problem resolved up to the last of some times, all of which are checked.
    pub(super) fn fitted_for(&self, times: &[f64]) -> Result<(Arc<Fitted>, f64)> {
        times.iter().try_for_each(|&time| check_time(time))?;
        check_tolerance(self.tolerance)?;
        let last = magnitude(times.iter().copied());
        Ok((self.fitted_until(last)?, last))
    }

    /// The formula of Cole and Hopf, if there is viscosity and the formula applies.
    pub(super) fn cole_hopf<'a>(&self, fitted: &'a Fitted, until: f64) -> Result<Option<ColeHopf<'a>>> {
        if !self.is_viscous() {
            return Ok(None);
        }
        require!(
            self.balance.gates.is_empty(),
            "a gate has no meaning with viscosity: let the flux depend on x instead"
        );
        require!(matches!(self.route, None | Some(Route::ColeHopf | Route::SpectralElements)), "{WRONG_ROUTE}");
        let formula =
            if self.route == Some(Route::SpectralElements) { None } else { ColeHopf::new(self, fitted, until)? };
        require!(formula.is_some() || self.route != Some(Route::ColeHopf), "{WRONG_ROUTE}");
        Ok(formula)
    }

    pub(super) fn solve_viscous(&self, fitted: &Arc<Fitted>, times: &[f64], until: f64) -> Result<Vec<Solution>> {
        let (formula, stops) = (self.cole_hopf(fitted, until)?, stops(times));
        let route = if formula.is_some() { Route::ColeHopf } else { Route::SpectralElements };
        let solution = |time: f64, outcome| {
            let solution = Solution::new(self, fitted.clone(), time, route, outcome);
            solution.check_reliable().map(|()| solution)
        };
        let later: Vec<Solution> = match &formula {
            _ if stops.is_empty() => Vec::new(),
            Some(formula) => try_mapped(stops.len(), |k| solution(stops[k], formula.outcome(stops[k])?))?,
            None => {
                let results = elements::solve(self, fitted, &stops, None)?.into_iter().zip(&stops);
                results.map(|((outcome, ..), &time)| solution(time, outcome)).collect::<Result<_>>()?
            }
        };
        let at = |&time: &f64| match stops.binary_search_by(|stop| stop.total_cmp(&time)) {
            Ok(index) => Ok(later[index].clone()),
            Err(_) => solution(time, marching::at_start(self)),
        };
        times.iter().map(at).collect()
    }

    /// What passes a place at each of some times, with its estimated error.
    pub(super) fn viscous_passages(&self, x: f64, times: &[f64]) -> Result<Vec<(Passage, f64)>> {
        let ((fitted, until), stops) = (self.fitted_for(times)?, stops(times));
        let later: Vec<(Passage, f64)> = match self.cole_hopf(&fitted, until)? {
            _ if stops.is_empty() => Vec::new(),
            Some(formula) => {
                let relative = estimator(&fitted, until);
                formula
                    .passages(x, &stops)
                    .into_iter()
                    .map(|(passage, rounding)| (passage, relative(rounding)))
                    .collect()
            }
            None => {
                let judged = |((outcome, passage, error), &time)| {
                    let solution = Solution::new(self, fitted.clone(), time, Route::SpectralElements, outcome);
                    let (low, high) = solution.range();
                    let own = error / (high - low).max(1e-4 * magnitude([low, high])).max(f64::MIN_POSITIVE);
                    solution.check_reliable().map(|()| (passage, solution.error_estimate().max(own)))
                };
                elements::solve(self, &fitted, &stops, Some(x))?
                    .into_iter()
                    .zip(&stops)
                    .map(judged)
                    .collect::<Result<_>>()?
            }
        };
        let data = &fitted.data.function;
        let inside = x.min(data.end().next_down());
        let (state, slope) = (data.at(x), data.steady_slope_at(if self.boundaries[1].is_some() { inside } else { x }));
        let flow = fitted.flux.at_point(state, self.place_of(x), 0.0) - self.balance.viscosity * slope;
        let first = (Passage { state, flow, passed: 0.0 }, EPSILON);
        Ok(times
            .iter()
            .map(|time| stops.binary_search_by(|stop| stop.total_cmp(time)).map_or(first, |index| later[index]))
            .collect())
    }
}

/// What turns the rounding of a value of the formula into an estimate, relative to the range of the data.
pub(super) fn estimator(fitted: &Fitted, until: f64) -> impl Fn(f64) -> f64 + use<> {
    let (low, high) = fitted.speeds.range;
    let size = magnitude([low, high]);
    let of_data = fitted.fit_error(until) / error_extent(&fitted.data, (0.0, 0.0)) + 2.0 * EPSILON * size;
    let is_constant = high - low <= 16.0 * EPSILON * size && fitted.data.missed == 0.0;
    move |rounding: f64| if is_constant { EPSILON } else { (of_data + rounding) / (high - low) }
}

impl Solution {
    /// The slopes `u_x` at some places. A shock has none, and takes that on its right.
    ///
    /// ```
    /// use shockhull::prelude::*;
    ///
    /// // A standing viscous shock, u = −tanh(x/2ν).
    /// let shock = Problem::new(Flux::burgers(), Initial::formula("-tanh(x/0.2)", -10.0..10.0)?)?.with_viscosity(0.1)?;
    /// assert!((shock.solve(3.0)?.slopes_at(&[0.0])[0] + 5.0).abs() < 1e-13);
    /// # Ok::<(), shockhull::Error>(())
    /// ```
    pub fn slopes_at(&self, x: &[f64]) -> Vec<f64> {
        let (problem, profile) = (self.problem(), self.profile());
        match problem.cole_hopf(self.fitted(), self.time()) {
            Ok(Some(formula)) if self.time() >= FIRST_TIME => formula.slopes(x, self.time(), profile),
            _ => {
                // On the right boundary itself, the slope is that of the inside.
                let inside =
                    |x: f64| if problem.boundaries[1].is_some() && x == profile.end() { x.next_down() } else { x };
                tabulated(x.len(), |k| if x[k].is_nan() { x[k] } else { profile.steady_slope_at(inside(x[k])) })
            }
        }
    }
}

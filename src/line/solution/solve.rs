//! The choice of a method for a problem.

use std::sync::Arc;

use super::{Solution, boundaries, check};
use crate::error::require;
use crate::line::marching::{self, Halt, Observer, volumes};
use crate::line::outcome::Outcome;
use crate::line::problem::{Fitted, Problem, Route};
use crate::line::{envelope, fronts};
use crate::numeric::Piecewise;
use crate::numeric::threads::try_mapped;
use crate::{Error, Result};

/// Front tracking is quicker than marching for a plain law at this tolerance or above, with more polynomials in its data
/// than this, or with more kinks in its flux.
const COARSE: f64 = 1e-5;
const MOST_PIECES: usize = 2000;
const MOST_KINKS: usize = 8;
/// A speed this many times the typical one is an infinite one that was cut off, which no march can follow.
const CUSP: f64 = 1e5;
/// A march samples the flux, and might miss two inflections that are closer than this share of the range.
const RIPPLE: f64 = 0.1;

impl Problem {
    /// The entropy (Kruzhkov) solution at a time, by the first [`Route`] that applies.
    ///
    /// It is tested against the flux and the data as they were given. It fails if the [estimated error](Solution::error_estimate)
    /// is above both the tolerance and a tenth of the range of the data; and, for a balance law, where the solution blows up,
    /// leaves the range of the flux or meets a jump that it cannot pass.
    ///
    /// ```
    /// use shockhull::prelude::*;
    ///
    /// let solution = Problem::new(Flux::burgers(), Initial::gaussian(0.0, 1.0))?.solve(6.0)?;
    /// assert!((solution.shocks()[0].position() - 2.425888674334).abs() < 1e-12);
    /// # Ok::<(), shockhull::Error>(())
    /// ```
    pub fn solve(&self, time: f64) -> Result<Solution> {
        Ok(self.solve_many(&[time])?.remove(0))
    }

    /// The solutions at several times. One march passes through all that need it, and the rest are found on several threads.
    pub fn solve_many(&self, times: &[f64]) -> Result<Vec<Solution>> {
        let (fitted, last) = self.fitted_for(times)?;
        if self.is_viscous() {
            return self.solve_viscous(&fitted, times, last);
        }
        let mut stops: Vec<f64> = times.iter().copied().filter(|&time| self.prefers_marching(&fitted, time)).collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        let marched = match self.marched(&fitted, &stops, &mut ())? {
            Err(reason) if self.must_march() => self.by_volumes(&fitted, &stops, reason, f64::NAN)?.0,
            solutions => solutions.unwrap_or_default(),
        };
        let solution = |time: f64| match marched.get(stops.partition_point(|&stop| stop < time)) {
            Some(solution) if solution.time() == time => Ok(solution.clone()),
            _ if time == last => self.solve_directly(fitted.clone(), time),
            _ => self.solve_directly(self.fitted_until(time)?, time),
        };
        match *times {
            [time] => Ok(vec![solution(time)?]),
            _ => try_mapped(times.len(), |k| solution(times[k])),
        }
    }

    /// Whether a closed formula gives the solution.
    pub(super) fn has_exact_route(&self, fitted: &Fitted, time: f64) -> bool {
        let open = if self.is_plain() && self.has_boundaries() { fitted.without_boundaries() } else { None };
        self.is_plain() && exact_route(open.as_ref().unwrap_or(fitted), time).is_some()
    }

    /// Whether marching is allowed, and has a chance against front tracking.
    pub(super) fn may_march(&self, fitted: &Fitted) -> bool {
        let (speeds, (slowest, fastest)) = (&fitted.speeds, fitted.speeds.extremes());
        let has_cusp = fastest.max(-slowest) > CUSP * speeds.typical;
        let has_ripple =
            speeds.inflections.windows(2).any(|pair| pair[1] - pair[0] < RIPPLE * (speeds.range.1 - speeds.range.0));
        let is_smooth = || {
            fitted.data.function.len() <= MOST_PIECES
                && speeds.kinks().count() <= MOST_KINKS
                && !has_cusp
                && !has_ripple
        };
        self.must_march() || (self.route.is_none() && is_smooth())
    }

    fn must_march(&self) -> bool {
        !self.is_plain() || matches!(self.route, Some(Route::Marching | Route::FiniteVolumes))
    }

    fn prefers_marching(&self, fitted: &Fitted, time: f64) -> bool {
        let pays = || self.tolerance < COARSE && !self.has_exact_route(fitted, time) && self.may_march(fitted);
        time >= 1e-150 && (self.must_march() || pays())
    }

    /// The solutions at increasing times, or the reason to try another method.
    pub(super) fn marched(
        &self,
        fitted: &Arc<Fitted>,
        times: &[f64],
        observer: &mut dyn Observer,
    ) -> Result<Result<Vec<Solution>, &'static str>> {
        match self.route {
            _ if times.is_empty() => return Ok(Ok(Vec::new())),
            Some(Route::FiniteVolumes) => return Ok(Err("it was not asked for")),
            route => {
                require!(route.is_none_or(|route| route == Route::Marching), "{WRONG_ROUTE}");
            }
        }
        let may_give_up = self.route != Some(Route::Marching);
        let outcomes = match marching::solve(self, fitted, times, observer) {
            Ok(outcomes) => outcomes,
            // A plain law always has a solution.
            Err(Halt::Refused(_)) if self.is_plain() && may_give_up => return Ok(Err("it was refused")),
            Err(Halt::Refused(error)) => return Err(error),
            Err(Halt::Stuck(reason)) if may_give_up => return Ok(Err(reason)),
            Err(Halt::Stuck(reason)) => return Err(Error::Limit(format!("this problem cannot be marched: {reason}"))),
        };
        let solutions = self.solutions(fitted, times, Route::Marching, outcomes);
        // Finite volumes reach about this, so a march that is in more doubt has gone astray.
        let good_enough = self.tolerance.max(if self.is_plain() { 0.0 } else { 1e-4 });
        match solutions.iter().find(|solution| solution.doubt_of_march() > good_enough) {
            Some(_) if may_give_up => Ok(Err("its result fails the checks")),
            _ => solutions.iter().try_for_each(Solution::check_reliable).map(|()| Ok(solutions)),
        }
    }

    /// The solutions at increasing times, with the state and the flux at one place. `reason` is why marching will not do.
    pub(super) fn by_volumes(
        &self,
        fitted: &Arc<Fitted>,
        times: &[f64],
        reason: &str,
        probe: f64,
    ) -> Result<(Vec<Solution>, [Piecewise; 2])> {
        let (outcomes, series) = volumes::solve(self, fitted, times, probe).map_err(|halt| match halt {
            Halt::Refused(error) => error,
            Halt::Stuck(second) => {
                Error::Limit(format!("this problem cannot be marched, since {reason}; and {second}"))
            }
        })?;
        let solutions = self.solutions(fitted, times, Route::FiniteVolumes, outcomes);
        solutions.iter().try_for_each(Solution::check_reliable).map(|()| (solutions, series))
    }

    fn solutions(&self, fitted: &Arc<Fitted>, times: &[f64], route: Route, outcomes: Vec<Outcome>) -> Vec<Solution> {
        times
            .iter()
            .zip(outcomes)
            .map(|(&time, outcome)| Solution::new(self, fitted.clone(), time, route, outcome))
            .collect()
    }

    /// The solution by a closed formula, or else by front tracking.
    pub(crate) fn solve_directly(&self, fitted: Arc<Fitted>, time: f64) -> Result<Solution> {
        let (route, outcome) = if self.must_march() {
            (Route::Marching, marching::at_start(self))
        } else if fitted.boundaries.iter().all(Option::is_none) {
            self.solve_fitted(&fitted, time)?
        } else {
            let open = fitted.without_boundaries();
            let (route, mut outcome) = self.solve_fitted(open.as_ref().unwrap_or(&fitted), time)?;
            if let Some(open) = &open {
                outcome.entered = boundaries::entered(&outcome, open, time);
            }
            (route, boundaries::confined(outcome, &fitted))
        };
        let solution = Solution::new(self, fitted, time, route, outcome);
        solution.check_reliable().map(|()| solution)
    }

    fn solve_fitted(&self, fitted: &Fitted, time: f64) -> Result<(Route, Outcome)> {
        require!(self.route.is_none_or(|route| fitted.allows(route, time)), "{WRONG_ROUTE}");
        // Between boundaries, the error is averaged over no more than the domain.
        let longest =
            if self.has_boundaries() { fitted.data.domain().1 - fitted.data.domain().0 } else { f64::INFINITY };
        let route = self.route.or_else(|| exact_route(fitted, time)).unwrap_or(Route::FrontTracking);
        let outcome = match route {
            Route::FrontTracking => fronts::solve(fitted, time, self.tolerance, longest)?,
            _ => envelope::solve(fitted, time, route)?,
        };
        Ok((route, Outcome { faults: check::faults(fitted, time, route, &outcome), ..outcome }))
    }

    /// When characteristics first cross: zero if the data holds a shock, infinite if none ever forms.
    ///
    /// It leaves out the waves from boundaries, and it is NaN for a balance law, where it has no formula. With
    /// viscosity it is infinite.
    /// [`waves`](Self::waves) finds the first shock of either.
    pub fn breaking_time(&self) -> f64 {
        match () {
            () if self.is_viscous() => f64::INFINITY,
            () if self.is_plain() => crate::line::problem::breaking_time(&self.fitted),
            () => f64::NAN,
        }
    }
}

pub(super) const WRONG_ROUTE: &str = "this problem cannot be solved by the route chosen for it";

fn exact_route(fitted: &Fitted, time: f64) -> Option<Route> {
    [Route::ConvexFlux, Route::MonotoneData, Route::Characteristics]
        .into_iter()
        .find(|&route| fitted.allows(route, time))
}

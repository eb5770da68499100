//! The one kind of solution that every method gives, with its shocks, histories and wave diagrams.

mod boundaries;
mod check;
mod history;
mod notes;
mod shocks;
mod solve;
mod values;
mod viscous;
pub mod waves;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::Result;
use crate::error::{Estimate, check_estimate, missed_tolerance};
use crate::line::outcome::{Jump, Outcome, POINTLIKE, error_extent};
use crate::line::problem::{Data, Fitted, Initial, Problem, Route};
use crate::numeric::threads::filled;
use crate::numeric::{EPSILON, Ends, Piecewise};
use crate::space::Grid;
pub use history::History;
pub use shocks::{Shock, Shocks};
pub use values::Values;

/// The entropy or viscous solution `u(t, ·)` at one time, on the whole line. It is cheap to clone.
/// As a [`Snapshot`](crate::Snapshot) it gives many values or averages at once, and tables.
///
/// ```
/// use shockhull::prelude::*;
///
/// // A fan, u = x/t, between two constant states.
/// let fan = Problem::new(Flux::burgers(), Initial::riemann(0.0, 1.0))?.solve(2.0)?;
/// assert_eq!(fan.at(0.5), 0.25);
/// assert_eq!(fan.average(0.0..2.0), 0.5);
/// assert!(fan.shocks().is_empty());
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Solution(Arc<Inner>);

struct Inner {
    problem: Problem,
    /// Those of the problem, with its boundaries up to this time.
    fitted: Arc<Fitted>,
    time: f64,
    route: Route,
    outcome: Outcome,
    shocks: Shocks,
    /// No value lies beyond these.
    bounds: (f64, f64),
    waves: OnceLock<(f64, f64)>,
    /// What has passed the start of the domain. A march only counts it when it is asked to.
    passed: OnceLock<f64>,
}

impl Solution {
    pub(crate) fn new(problem: &Problem, fitted: Arc<Fitted>, time: f64, route: Route, outcome: Outcome) -> Self {
        let bounds = match &outcome.balanced {
            Some(balanced) if problem.has_balance_terms() => balanced.admitted,
            _ => fitted.speeds.range,
        };
        let shock = |(jump, &speed): (&Jump, &f64)| {
            Shock::new(
                fitted.data.wrapped(jump.x),
                [jump.left, jump.right].map(|state| state.clamp(bounds.0, bounds.1)),
                speed,
            )
        };
        let shocks = match &outcome.balanced {
            Some(balanced) => Shocks::of(time, outcome.jumps.iter().zip(&balanced.speeds).map(shock).collect()),
            None => Shocks::new(&fitted, time, outcome.jumps.iter().copied()),
        };
        let (waves, passed) = Default::default();
        Self(Arc::new(Inner { problem: problem.clone(), fitted, time, route, outcome, shocks, bounds, waves, passed }))
    }

    /// The range that errors are measured against: that of the data and the boundary states, and of what a source adds.
    pub(crate) fn range(&self) -> (f64, f64) {
        match &self.outcome().balanced {
            Some(balanced) if self.0.problem.has_balance_terms() => balanced.states,
            _ => self.fitted().speeds.range,
        }
    }

    pub(crate) fn profile(&self) -> &Piecewise {
        &self.0.outcome.profile
    }

    pub(crate) fn fitted(&self) -> &Fitted {
        &self.0.fitted
    }

    pub(super) fn outcome(&self) -> &Outcome {
        &self.0.outcome
    }

    pub(super) fn data(&self) -> &Data {
        &self.fitted().data
    }

    /// Rounding must not break the maximum principle: the flux may be undefined beyond the range.
    fn bounded(&self, value: f64) -> f64 {
        let (low, high) = self.0.bounds;
        if value < low {
            low
        } else if value > high {
            high
        } else {
            value
        }
    }

    /// The problem that it solves.
    pub fn problem(&self) -> Problem {
        self.0.problem.clone()
    }

    /// The solution as the data of another problem, so that time can go on from here, perhaps with another flux.
    pub fn to_initial(&self) -> Initial {
        let (profile, (start, end)) = (self.profile(), self.data().domain());
        let domain =
            if profile.period().is_some() { start..end } else { start.min(profile.start())..end.max(profile.end()) };
        let graph = profile.between(domain.start, domain.end).finish(profile.ends());
        Initial::piecewise(graph, self.0.bounds, &format!("the solution at t = {}", self.time()))
    }

    /// Its time.
    pub fn time(&self) -> f64 {
        self.0.time
    }

    /// How it was found.
    pub fn route(&self) -> Route {
        self.0.route
    }

    /// The value at `x`. On a shock it is the state on the right.
    pub fn at(&self, x: f64) -> f64 {
        self.bounded(self.profile().at(x))
    }

    #[doc(hidden)]
    pub fn at_points(&self, points: &[f64]) -> Vec<f64> {
        self.evaluated(points.len(), |index| points[index])
    }

    #[doc(hidden)]
    pub fn values(&self, grid: &Grid) -> Vec<f64> {
        self.evaluated(grid.cells(), |index| grid.centre(index))
    }

    fn evaluated(&self, count: usize, point: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        filled(count, |first, chunk| {
            chunk.iter_mut().zip(first..).for_each(|(slot, index)| *slot = point(index));
            self.profile().evaluate(chunk);
            chunk.iter_mut().for_each(|value| *value = self.bounded(*value));
        })
    }

    /// The exact mean over one cell.
    pub fn average(&self, cell: Range<f64>) -> f64 {
        let (start, end) = if cell.start > cell.end { (cell.end, cell.start) } else { (cell.start, cell.end) };
        self.bounded(self.profile().mean(start, end))
    }

    #[doc(hidden)]
    pub fn averages(&self, grid: &Grid) -> Vec<f64> {
        self.means(grid.cells(), |index| grid.edge(index))
    }

    fn means(&self, cells: usize, edge: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        filled(cells, |first, chunk| {
            self.profile().fill_means(|index| edge(first + index), chunk);
            chunk.iter_mut().for_each(|value| *value = self.bounded(*value));
        })
    }

    /// The primitive `w`, which solves `w_t + f(w_x) = 0`. At time zero it vanishes at the start of the domain.
    ///
    /// For a balance law it is the integral of `u` from there, less what has passed there.
    pub fn primitive(&self, x: f64) -> f64 {
        let passed = || {
            self.0
                .problem
                .history_at(self.data().domain().0, &[self.time()])
                .map_or(f64::NAN, |history| history.passed()[0])
        };
        self.outcome().primitive(x)
            - self.outcome().balanced.as_ref().map_or(0.0, |_| *self.0.passed.get_or_init(passed))
    }

    /// The integral over a period; or over the domain, plus what waves have carried out of it.
    ///
    /// On the whole line that is `∫u dx` when the end states vanish, and it changes at the rate `f(left) − f(right)`.
    pub fn mass(&self) -> f64 {
        let (profile, (start, end)) = (self.profile(), self.data().domain());
        let Ends::Constant(left, right) = profile.ends() else {
            return profile.mean(profile.start(), profile.end()) * (end - start);
        };
        let excess = |a: f64, b: f64, level: f64| -> f64 {
            let parts = profile.walk(a, b).map(|panel| (panel.start.max(a), panel.end.min(b), panel));
            parts.map(|(from, to, panel)| (to - from) * (panel.mean(from, to) - level)).sum()
        };
        excess(profile.start(), start, left) + profile.integral(start, end) + excess(end, profile.end(), right)
    }

    /// The total variation, over the whole line or one period.
    pub fn total_variation(&self) -> f64 {
        let marched =
            self.outcome().balanced.as_ref().map_or(0.0, |balanced| 1e-12 * (balanced.states.1 - balanced.states.0));
        self.profile()
            .variation(marched + self.data().noise_at(self.data().domain().0) + 8.0 * EPSILON * self.data().size())
    }

    /// Every jump, from left to right. At time zero these are the jumps of the data. With viscosity there are none later.
    pub fn shocks(&self) -> Shocks {
        self.0.shocks.clone()
    }

    /// Where the waves are: outside this the solution is within a thousandth of its range of its end states.
    /// For periodic data it is the domain, and with a boundary it includes the domain.
    pub fn waves(&self) -> Range<f64> {
        let (start, end) = *self.0.waves.get_or_init(|| match self.profile().period() {
            Some(_) => self.data().domain(),
            None => self.fitted().with_domain_if_bounded(self.profile().active_interval(&self.profile().knots())),
        });
        start..end
    }

    /// A window that shows the waves well.
    pub(crate) fn window(&self) -> Range<f64> {
        let problem = self.problem();
        if problem.has_boundaries() || problem.has_balance_terms() {
            problem.initial().domain()
        } else {
            framed(self.waves(), problem.initial().domain(), self.profile().period().is_some())
        }
    }

    /// An estimate of the integral of the absolute error.
    pub(crate) fn error_integral(&self) -> f64 {
        self.errors().size
    }

    fn errors(&self) -> Estimate {
        const ROUNDING: &str = "double precision holds no more digits of this problem";
        let (Outcome { error, faults, balanced, .. }, missed) = (self.outcome(), self.data().missed);
        let method =
            if self.route() == Route::FrontTracking { "front tracking cannot be refined further" } else { ROUNDING };
        let claimed = Estimate::new(self.fitted().fit_error(self.time()) - missed, ROUNDING)
            .plus(missed, "the data could not be searched everywhere for narrow features")
            .plus(*error, method);
        let claimed =
            balanced.iter().fold(claimed, |claimed, balanced| claimed.plus(balanced.error.size, balanced.error.cause));
        // A check only counts for what it finds beyond that.
        claimed.plus(faults.size - claimed.size, faults.cause)
    }

    /// An estimate of the mean absolute error where the waves are, relative to the range of the data.
    /// It covers the fit of the data, the method, rounding, and the checks of the result against the problem as it was given.
    /// With the formula of Cole and Hopf it also covers what rounding costs a single value inside the thinnest layer.
    pub fn error_estimate(&self) -> f64 {
        self.mean_error() + self.error_in_layers()
    }

    fn mean_error(&self) -> f64 {
        let waves = self.waves();
        self.mean_error_over(error_extent(self.data(), (waves.start, waves.end)))
    }

    fn error_in_layers(&self) -> f64 {
        let (low, high) = self.range();
        if low < high { self.outcome().in_layers / (high - low) } else { 0.0 }
    }

    fn mean_error_over(&self, extent: f64) -> f64 {
        let (low, high) = self.range();
        let size = low.abs().max(high.abs());
        if high - low <= 16.0 * EPSILON * size && self.data().missed == 0.0 && self.outcome().faults.size == 0.0 {
            return EPSILON;
        }
        // A balance law that stays uniform does so only to rounding, which is no range to measure by.
        let height = if self.0.problem.has_balance_terms() { (high - low).max(1e-4 * size) } else { high - low };
        (self.error_integral() / extent + 2.0 * EPSILON * size) / height
    }

    /// The estimated error if another method might do better, and otherwise zero.
    pub(super) fn doubt_of_march(&self) -> f64 {
        let Outcome { faults, balanced, .. } = self.outcome();
        // What a source magnifies, it magnifies in any method.
        let own = balanced.as_ref().filter(|_| self.0.problem.is_plain()).map_or(0.0, |balanced| balanced.error.size);
        if 2.0 * (faults.size + own) > self.error_integral() { self.error_estimate() } else { 0.0 }
    }

    /// Fails if the error may be so large that the solution says little.
    pub(super) fn check_reliable(&self) -> Result<()> {
        let check = |estimate| check_estimate(estimate, self.0.problem.tolerance, self.errors().cause);
        // The extent of the waves takes time to find, and can only lower the estimate.
        let (start, end) = self.data().function.active_interval(&self.data().knots);
        check(self.mean_error_over(end - start)).or_else(|_| check(self.mean_error()))
    }

    /// Says so if the mean error may be above the problem's tolerance.
    pub fn warning(&self) -> Option<String> {
        missed_tolerance(self.mean_error(), self.0.problem.tolerance, self.errors().cause)
    }
}

/// A window around the waves, with some of the constant states in view. A lone jump takes its scale from `domain`.
pub(crate) fn framed(waves: Range<f64>, domain: Range<f64>, periodic: bool) -> Range<f64> {
    let (width, fallback) = (waves.end - waves.start, domain.end - domain.start);
    let margin = match () {
        () if periodic => 0.0,
        () if width > POINTLIKE * fallback.max(waves.end.abs()) => 0.15 * width,
        () => (0.5 * fallback).max(POINTLIKE * waves.end.abs()),
    };
    waves.start - margin..waves.end + margin
}

impl std::fmt::Display for Solution {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let count = self.0.shocks.len();
        match self.0.problem.viscosity() {
            0.0 => write!(out, "t = {}: {count} shock{}, ", self.time(), if count == 1 { "" } else { "s" })?,
            viscosity => write!(out, "t = {}: viscosity {viscosity:.3e}, ", self.time())?,
        }
        write!(out, "by {}, estimated error {:.1e}", self.route(), self.error_estimate())?;
        if self.error_in_layers() > 100.0 * self.mean_error() {
            write!(out, " inside its thinnest layer and {:.1e} on average", self.mean_error())?;
        }
        if self.problem().is_only_sampled() {
            write!(out, " (closures are only sampled)")?;
        }
        self.warning().map_or(Ok(()), |warning| write!(out, "\nwarning: {warning}"))
    }
}

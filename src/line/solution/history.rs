//! What passes a fixed place.

use std::sync::Arc;

use super::Solution;
use crate::Result;
use crate::error::{check_time, check_tolerance, missed_tolerance, require};
use crate::line::marching::Probe;
use crate::line::problem::{Problem, Route};
use crate::line::viscous::Passage;
use crate::numeric::threads::try_mapped;
use crate::numeric::{Piecewise, bounds, magnitude, sort_by_number};

#[derive(Clone, Debug)]
struct Sample {
    time: f64,
    state: f64,
    flux: f64,
    passed: f64,
    estimate: f64,
    warning: Option<String>,
    notes: Vec<String>,
}

/// The state, the flux and the total that has passed one place, at a list of times:
/// a breakthrough curve, or a count of vehicles.
///
/// ```
/// use shockhull::prelude::*;
///
/// // A shock of speed 1/2 reaches x = 1 at t = 2, and brings the flux 1/2.
/// let problem = Problem::new(Flux::burgers(), Initial::riemann(1.0, 0.0))?;
/// let history = problem.history_at(1.0, &[1.0, 6.0])?;
/// assert_eq!(history.states(), [0.0, 1.0]);
/// assert!((history.passed()[1] - 2.0).abs() < 1e-14);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct History {
    position: f64,
    samples: Arc<[Sample]>,
}

/// Where a history is read from.
enum Record {
    /// The state and the flux as functions of time, from one pass, and its last solution.
    Series([Piecewise; 2], Solution),
    /// A solution for each time.
    Solutions(Problem),
    /// A law with viscosity, which is solved for the times when they are known.
    Viscous(Problem),
}

impl Problem {
    /// The history at `x`, at the given times. Unless a closed formula applies, one march gives them all.
    pub fn history_at(&self, x: f64, times: &[f64]) -> Result<History> {
        times.iter().try_for_each(|&time| check_time(time))?;
        let record = self.record(x, times.iter().copied().fold(0.0, f64::max), self.tolerance)?;
        Ok(History { position: x, samples: self.samples(&record, x, times)?.into() })
    }

    /// The history at `x` from time zero, at times that make a good picture: 200 even steps, and more around each jump.
    /// Front tracking is refined to 10⁻⁶ at most.
    pub fn history(&self, x: f64, until: f64) -> Result<History> {
        check_time(until)?;
        let record = self.record(x, until, self.tolerance.max(1e-6))?;
        let mut samples =
            self.samples(&record, x, &(0..=200).map(|step| until * f64::from(step) / 200.0).collect::<Vec<_>>())?;
        for _ in 0..10 {
            let (low, high) = bounds(samples.iter().map(|sample| sample.state));
            let steep = samples
                .windows(2)
                .filter(|pair| (pair[1].state - pair[0].state).abs() > 0.02 * (high - low).max(1e-12 * high.abs()));
            let middles: Vec<f64> = steep.map(|pair| pair[0].time.midpoint(pair[1].time)).take(200).collect();
            samples.extend(self.samples(&record, x, &middles)?);
            sort_by_number(&mut samples, |sample| sample.time);
        }
        Ok(History { position: x, samples: samples.into() })
    }

    /// `tolerance` is for front tracking.
    fn record(&self, x: f64, until: f64, tolerance: f64) -> Result<Record> {
        require!(x.is_finite(), "the place must be a finite number, not {x}");
        self.check_window(x..x)?;
        check_tolerance(self.tolerance)?;
        if self.is_viscous() {
            return Ok(Record::Viscous(self.with_tolerance(tolerance)));
        }
        let fitted = self.fitted_until(until)?;
        if until < 1e-150 || !self.may_march(&fitted) || (self.route.is_none() && self.has_exact_route(&fitted, until))
        {
            return Ok(Record::Solutions(self.with_tolerance(tolerance)));
        }
        let mut probe = Probe::new(x, self, until);
        let reason = match (self.marched(&fitted, &[until], &mut probe)?, probe.finish()) {
            (Ok(mut solutions), Some(series)) => return Ok(Record::Series(series, solutions.remove(0))),
            (marched, _) => marched.err().unwrap_or("its waves miss this place"),
        };
        if self.is_plain() && self.route.is_none() {
            return Ok(Record::Solutions(self.with_tolerance(tolerance).with_route(Route::FrontTracking)));
        }
        let (mut solutions, series) = self.by_volumes(&fitted, &[until], reason, x)?;
        Ok(Record::Series(series, solutions.remove(0)))
    }

    fn samples(&self, record: &Record, x: f64, times: &[f64]) -> Result<Vec<Sample>> {
        let flux = |state: f64, time: f64| self.fitted.flux.at_point(state, self.place_of(x), time);
        match record {
            Record::Series([states, flows], last) => {
                let (estimate, warning, notes) = (last.error_estimate(), last.warning(), last.notes(x..x));
                let sample = |&time: &f64| {
                    // As in a solution at that time, what switches at this very moment has not yet had an effect.
                    let before = time * (1.0 - 4.0 * f64::EPSILON);
                    let state =
                        if time == 0.0 { self.fitted.data.function.at(x) } else { last.bounded(states.at(before)) };
                    let flux = if time == 0.0 || self.is_plain() { flux(state, 0.0) } else { flows.at(before) };
                    let (warning, notes) =
                        if time == last.time() { (warning.clone(), notes.clone()) } else { Default::default() };
                    Sample { time, state, flux, passed: flows.integral(0.0, time), estimate, warning, notes }
                };
                Ok(times.iter().map(sample).collect())
            }
            Record::Viscous(problem) => {
                let sample = |((Passage { state, flow: flux, passed }, estimate), &time)| {
                    let warning = missed_tolerance(
                        estimate,
                        problem.tolerance,
                        "a viscous layer is too thin to give more digits",
                    );
                    Sample { time, state, flux, passed, estimate, warning, notes: Vec::new() }
                };
                let mut samples: Vec<_> =
                    problem.viscous_passages(x, times)?.into_iter().zip(times).map(sample).collect();
                if let Some(last) = samples.iter_mut().max_by(|a, b| a.time.total_cmp(&b.time)) {
                    last.notes = problem.notes_on_viscous_ends(last.time, x..x);
                }
                Ok(samples)
            }
            Record::Solutions(problem) => try_mapped(times.len(), |k| {
                let (time, solution) = (times[k], problem.solve(times[k])?);
                let passed = if time == 0.0 { 0.0 } else { self.fitted.data.primitive(x) - solution.primitive(x) };
                let (estimate, warning, notes) = (solution.error_estimate(), solution.warning(), solution.notes(x..x));
                Ok(Sample {
                    time,
                    state: solution.at(x),
                    flux: flux(solution.at(x), time),
                    passed,
                    estimate,
                    warning,
                    notes,
                })
            }),
        }
    }

    #[doc(hidden)]
    pub fn check_between_walls(&self, window: std::ops::Range<f64>) -> Result<()> {
        self.check_window(window)
    }

    /// Fails if part of a window lies beyond a boundary, where there is no solution.
    pub fn check_window(&self, window: std::ops::Range<f64>) -> Result<()> {
        let (start, end) = self.fitted.data.domain();
        let slack = 1e-12 * (end - start);
        require!(
            self.boundaries[0].is_none() || window.start >= start - slack,
            "x = {} is beyond the left boundary at {start}",
            window.start
        );
        require!(
            self.boundaries[1].is_none() || window.end <= end + slack,
            "x = {} is beyond the right boundary at {end}",
            window.end
        );
        Ok(())
    }
}

impl History {
    /// The place.
    pub fn position(&self) -> f64 {
        self.position
    }

    /// The times.
    pub fn times(&self) -> Vec<f64> {
        self.samples.iter().map(|sample| sample.time).collect()
    }

    /// `u` at each time.
    pub fn states(&self) -> Vec<f64> {
        self.samples.iter().map(|sample| sample.state).collect()
    }

    /// `f(u)` at each time. With viscosity it is the whole flow, `f(u) − ν u_x`.
    pub fn fluxes(&self) -> Vec<f64> {
        self.samples.iter().map(|sample| sample.flux).collect()
    }

    /// The integral of that from time zero to each time. It is right however far apart the times are.
    pub fn passed(&self) -> Vec<f64> {
        self.samples.iter().map(|sample| sample.passed).collect()
    }

    /// The largest [estimated error](crate::Solution::error_estimate) of the solutions that it is read from.
    /// The error in what has passed is at most that share of the mass of their waves, or of itself if it is larger.
    pub fn error_estimate(&self) -> f64 {
        magnitude(self.samples.iter().map(|sample| sample.estimate))
    }

    /// The [notes](crate::Solution::notes) on the solution at its last time.
    pub fn notes(&self) -> Vec<String> {
        self.samples.iter().max_by(|a, b| a.time.total_cmp(&b.time)).map_or(Vec::new(), |last| last.notes.clone())
    }

    /// Says so if the error at some time may be above the tolerance.
    pub fn warning(&self) -> Option<String> {
        self.samples.iter().find_map(|sample| Some(format!("at t = {}, {}", sample.time, sample.warning.as_ref()?)))
    }
}

impl std::fmt::Display for History {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "the history at x = {}, at {} times", self.position, self.samples.len())?;
        write!(out, ", estimated error {:.1e}", self.error_estimate())?;
        self.warning().map_or(Ok(()), |warning| write!(out, "\nwarning: {warning}"))
    }
}

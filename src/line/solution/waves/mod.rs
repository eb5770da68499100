//! Wave diagrams: the paths of shocks in the x–t plane, and where each is born, merges or dies.
//!
//! ```
//! use shockhull::prelude::*;
//!
//! let problem = Problem::new(Flux::burgers(), Initial::steps(&[1.0, 2.0, 0.0], &[0.0, 1.0]))?;
//! let diagram = problem.waves(6.0)?;
//! // From t = 1 to 4 a fan eats into the shock, which is then at 2√t.
//! assert!((diagram.paths()[0].position(2.25)? - 3.0).abs() < 1e-14);
//! # Ok::<(), shockhull::Error>(())
//! ```

mod follow;
mod lives;
mod rays;

use std::sync::Arc;

use crate::error::{check_time, check_tolerance, require};
use crate::line::marching::{Leg, Page, Ray, Trails};
use crate::line::problem::Problem;
use crate::line::solution::Shock;
use crate::numeric::{bounds, magnitude};
use crate::{Error, Result};

/// What happens to a shock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// It appears: from a jump of the data, at a boundary, where characteristics first cross, or by leaving another shock.
    Birth,
    /// It meets another shock. The stronger goes on as one path, and the weaker ends.
    Merge,
    /// Its strength falls to nothing.
    Death,
    /// It leaves through a boundary, or comes to rest at a gate or an interface.
    Exit,
}

impl std::fmt::Display for Change {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::Birth => "birth",
            Self::Merge => "merge",
            Self::Death => "death",
            Self::Exit => "exit",
        })
    }
}

/// The beginning or the end of a shock's path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    change: Change,
    time: f64,
    position: f64,
    shock: usize,
    into: Option<usize>,
}

impl Event {
    /// What happens.
    pub fn change(&self) -> Change {
        self.change
    }

    /// When.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Where.
    pub fn position(&self) -> f64 {
        self.position
    }

    /// To which shock, as an index of [`Diagram::paths`].
    pub fn shock(&self) -> usize {
        self.shock
    }

    /// The shock that it merges into.
    pub fn merges_into(&self) -> Option<usize> {
        self.into
    }
}

/// One shock through its life.
#[derive(Clone)]
pub struct ShockPath {
    problem: Problem,
    samples: Arc<[(f64, Shock)]>,
    /// Its steps in a march. Without them it is found by solving again.
    legs: Arc<[Leg]>,
}

impl ShockPath {
    /// The shock at a list of times from its birth to its end, close enough together to draw.
    pub fn samples(&self) -> Vec<(f64, Shock)> {
        self.samples.to_vec()
    }

    /// The shock at any time of its life, as accurately as the problem is solved.
    pub fn at(&self, time: f64) -> Result<Shock> {
        let (first, last) = (self.samples[0], self.samples[self.samples.len() - 1]);
        require!(
            (first.0..=last.0).contains(&time),
            "this shock lives from t = {} to {}, not at {time}",
            first.0,
            last.0
        );
        if let Some(leg) = self.legs.get(self.legs.partition_point(|leg| leg.times.1 < time)) {
            return Ok(lives::shock_on(leg, &self.problem, time.max(leg.times.0)));
        }
        let (near_time, near) = self.samples[self.samples.partition_point(|sample| sample.0 <= time) - 1];
        if time == near_time && time == first.0 {
            return Ok(near);
        }
        let expected = near.position() + near.speed() * (time - near_time);
        let distance = |shock: &Shock| self.problem.fitted.data.separation(shock.position(), expected).abs();
        Ok(self
            .problem
            .solve(time)?
            .shocks()
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(near))
    }

    /// Where it is at any time of its life.
    pub fn position(&self, time: f64) -> Result<f64> {
        Ok(self.at(time)?.position())
    }
}

impl std::fmt::Display for ShockPath {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a shock from t = {} to {}", self.samples[0].0, self.samples[self.samples.len() - 1].0)
    }
}

/// What characteristics are drawn from.
#[derive(Clone)]
enum Characteristics {
    Marched(Arc<Trails>),
    /// The states at the two ends of the domain, at even times.
    Sampled(Arc<[follow::Survey]>),
}

/// The waves of a problem from time zero to a last time.
#[derive(Clone)]
pub struct Diagram {
    pub(crate) problem: Problem,
    pub(crate) until: f64,
    paths: Arc<[ShockPath]>,
    events: Arc<[Event]>,
    /// The stretch of the line that holds the waves at all times.
    pub(crate) window: (f64, f64),
    characteristics: Characteristics,
    estimate: f64,
    warning: Option<String>,
    notes: Vec<String>,
}

impl Problem {
    /// Follows every shock up to a time.
    ///
    /// One march finds the events, to about 10⁻¹¹ of that time. A conservation law that cannot be marched, such as one with
    /// a long table for its flux, is solved at 256 times and more instead. Then a shock that lives for less than that spacing
    /// may be missed; and with front tracking, events are good to about 10⁻⁴ and shocks below 1% of the range are left out.
    pub fn waves(&self, until: f64) -> Result<Diagram> {
        check_time(until)?;
        require!(!self.is_viscous(), "with viscosity there are no shocks and no characteristics to draw: leave it out");
        require!(until > 1e-100, "a wave diagram needs a time above zero");
        check_tolerance(self.tolerance)?;
        let (fitted, mut trails) = (self.fitted_until(until)?, Trails::default());
        // The solutions on the way only frame the picture.
        let times = [1e-3, 0.1, 0.3, 0.6, 1.0].map(|share| share * until);
        let solutions =
            match if self.may_march(&fitted) { self.marched(&fitted, &times, &mut trails)? } else { Err("") } {
                Ok(solutions) => solutions,
                Err(_) if self.is_plain() => return follow::follow(self, until),
                Err(reason) => {
                    return Err(Error::Limit(format!(
                        "there is no wave diagram, since this problem cannot be marched: {reason}"
                    )));
                }
            };
        let (last, (start, end)) = (&solutions[times.len() - 1], fitted.data.domain());
        let (paths, events) = lives::lives(self, trails.finish(), until, last.range().1 - last.range().0);
        Ok(Diagram {
            problem: self.clone(),
            until,
            paths: paths.into(),
            events: events.into(),
            window: bounds(solutions.iter().flat_map(|solution| [solution.window().start, solution.window().end])),
            characteristics: Characteristics::Marched(Arc::new(trails)),
            estimate: magnitude(solutions.iter().map(|solution| solution.error_estimate())),
            warning: solutions.iter().find_map(|solution| solution.warning()),
            notes: last.notes(start..end),
        })
    }
}

impl Diagram {
    /// The characteristics to draw in a window.
    pub(crate) fn rays(&self, (start, end): (f64, f64)) -> Result<Vec<Ray>> {
        let (until, period) = (self.until, self.problem.fitted.data.function.period());
        match &self.characteristics {
            Characteristics::Marched(trails) => {
                Ok(trails.rays(&Page { window: start..end, until, spacing: 1.0 / rays::ACROSS, period }))
            }
            Characteristics::Sampled(survey) => self.straight_rays(survey, (start, end)),
        }
    }

    /// The shocks, in order of birth.
    pub fn paths(&self) -> Vec<ShockPath> {
        self.paths.to_vec()
    }

    /// What happens to them, in order of time.
    pub fn events(&self) -> Vec<Event> {
        self.events.to_vec()
    }

    /// The largest [estimated error](crate::Solution::error_estimate) of the solutions that it is drawn from.
    pub fn error_estimate(&self) -> f64 {
        self.estimate
    }

    /// The [notes](crate::Solution::notes) on the solution at its last time, over the domain.
    pub fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    /// Says so if a solution that it is drawn from missed its tolerance.
    pub fn warning(&self) -> Option<String> {
        self.warning.clone()
    }
}

impl std::fmt::Display for Diagram {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            out,
            "{} shock{} up to t = {}, estimated error {:.1e}",
            self.paths.len(),
            if self.paths.len() == 1 { "" } else { "s" },
            self.until,
            self.estimate
        )?;
        self.warning.as_ref().map_or(Ok(()), |warning| write!(out, "\nwarning: {warning}"))
    }
}

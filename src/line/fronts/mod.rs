//! Front tracking, for any flux, data and boundary conditions.
//!
//! If the flux is a polygon and the data is a step function on its corners, then so is the solution, for ever. Its jumps,
//! the *fronts*, move in straight lines at the Rankine–Hugoniot speed `[f]/[u]` until two of them meet. That problem is
//! solved exactly, with no grid in `x` and no time step.
//!
//! 1. [`levels`] chooses the states at which the flux gets its corners, and [`polygon`] joins them.
//! 2. [`staircase`] replaces the data by steps between those levels, with the same mass.
//! 3. [`riemann`] splits each step into fronts. [`tracker`] moves them to the next collision, which is a new Riemann
//!    problem, and so on. [`boundaries`] does the same at the ends of the domain.
//! 4. [`ramps`] smooths the last staircase into a broken line, which raises the order from one to about two.
//! 5. [`approximation`] runs these four steps. This file repeats it on ever more levels until two results agree, or
//!    until more levels cannot be afforded. The error of the result may then be above the tolerance.
//!
//! Two sets of levels can miss the same feature, such as a flat tail, and so agree falsely. The estimate therefore adds
//! this *hidden* mass, of which [`absorbed`] finds the part beside shocks.
//!
//! C. M. Dafermos, *Polygonal approximations of solutions of the initial value problem for a conservation law*,
//! J. Math. Anal. Appl. 38 (1972). H. Holden and N. H. Risebro, *Front Tracking for Hyperbolic Conservation Laws*
//! (Springer, 2015), chapter 2.

mod absorbed;
mod approximation;
mod boundaries;
mod levels;
mod polygon;
mod ramps;
mod riemann;
mod staircase;
mod tracker;

use crate::Result;
use crate::line::outcome::{Outcome, error_extent};
use crate::line::problem::Fitted;
use crate::numeric::magnitude;
use crate::numeric::threads::both;
use approximation::Approximation;
use levels::MOST_FRONTS;

/// The usual order of convergence. It only plans the refinement: no estimate relies on it.
const ORDER: f64 = 1.8;
/// The last approximation costs the most, and least when it has about four times the levels of the one before.
const USUAL_FACTOR: usize = 4;
/// Below this range two approximations are too alike to be compared. Above it the plan is not to be trusted.
const FACTORS: (usize, usize) = (3, 16);
/// The first levels are too few for any order to have set in, so their estimate is multiplied by this.
const FIRST_CAUTION: f64 = 3.0;
/// The share of the tolerance to aim for, since a staircase only roughly shows the extent of the waves.
const TARGET: f64 = 0.8;

/// Refines the levels until two solutions agree to the tolerance, on average over the waves or over `longest`.
pub(super) fn solve(fitted: &Fitted, time: f64, tolerance: f64, longest: f64) -> Result<Outcome> {
    let (data, (low, high)) = (&fitted.data, fitted.speeds.range);
    let finer = |from: &Approximation, factor: usize| {
        Approximation::new(fitted, levels::refined(&from.levels, &from.lengths, factor), time)
    };
    let mut coarse = Approximation::new(fitted, levels::first(fitted)?, time)?;
    let (mut factor, mut fine, mut caution) = (USUAL_FACTOR, finer(&coarse, USUAL_FACTOR)?, FIRST_CAUTION);
    loop {
        let extent = error_extent(data, fine.waves).min(longest);
        let change = distance(&fine, &coarse)
            + change_at_boundaries(fitted, [&fine.outcome, &coarse.outcome], (high - low) * extent);
        // Richardson's estimate, which is a bound if the order is at least one.
        let estimate = std::mem::replace(&mut caution, 1.0) * (change / (factor - 1) as f64 + fine.hidden);
        let allowed = (TARGET * tolerance * (high - low) * extent).max(fine.outcome.error + data.error());
        fine.outcome.error += estimate;
        let affordable = fine.affordable_factor();
        if estimate <= allowed || affordable < FACTORS.0 || fine.levels.len() < 2 * coarse.levels.len() {
            return Ok(fine.outcome);
        }
        match planned_factor(change / (factor as f64).powf(ORDER) / allowed, fine.hidden / allowed) {
            // The last two approximations can be foreseen, so they run side by side.
            (first, true) if first <= FACTORS.1 && USUAL_FACTOR * first <= affordable => {
                let second = USUAL_FACTOR * first;
                let (last, before) = both(second * fine.fronts, || finer(&fine, second), || finer(&fine, first));
                (coarse, fine, factor) = (before?, last?, USUAL_FACTOR);
            }
            (wanted, _) => {
                factor = wanted.clamp(FACTORS.0, FACTORS.1).min(affordable);
                (fine, coarse) = (finer(&fine, factor)?, fine);
            }
        }
    }
}

impl Approximation {
    /// The greatest refinement that stays within [`MOST_FRONTS`], with a fifth to spare for bands that get extra levels.
    fn affordable_factor(&self) -> usize {
        (MOST_FRONTS as f64 / (1.2 * self.fronts.max(self.levels.len()) as f64)) as usize
    }
}

/// By what factor to refine next, and whether one more refinement must follow it.
/// The likely error and the hidden mass are in units of what is allowed.
fn planned_factor(error: f64, hidden: f64) -> (usize, bool) {
    /// Aiming too low would cost a whole further approximation.
    const MARGINS: (f64, f64) = (1.7, 4.0);
    /// Beyond this factor, two refinements are cheaper than one.
    const IN_ONE_GO: f64 = 10.0;
    // The next estimate will be `error / (factor − 1)`, and hidden mass falls as the square of the bands.
    let needed = (1.0 + MARGINS.0 * error).max((MARGINS.1 * hidden).sqrt());
    let first = if needed <= IN_ONE_GO { needed } else { (needed / USUAL_FACTOR as f64).powf(1.0 / ORDER) };
    (first.ceil() as usize, needed > IN_ONE_GO)
}

/// The L¹ distance between two approximations.
fn distance(fine: &Approximation, coarse: &Approximation) -> f64 {
    let (ours, theirs) = (&fine.outcome.profile, &coarse.outcome.profile);
    let (start, end) = match ours.period() {
        Some(_) => (ours.start(), ours.end()),
        None => (ours.start().min(theirs.start()), ours.end().max(theirs.end())),
    };
    let middle = start.midpoint(end);
    let halves = both(fine.fronts, || ours.distance(theirs, (start, middle)), || ours.distance(theirs, (middle, end)));
    halves.0 + halves.1
}

/// By how much two solutions differ in the mass that has passed the boundaries. Waves that have left are in no profile, but a
/// history counts them. Where more than `usual_mass` has passed, the difference is scaled down to that.
fn change_at_boundaries(fitted: &Fitted, outcomes: [&Outcome; 2], usual_mass: f64) -> f64 {
    let ends = <[f64; 2]>::from(fitted.data.domain());
    let change = |x: f64| {
        let [ours, theirs] = outcomes.map(|outcome| outcome.primitive(x));
        (ours - theirs).abs() * (usual_mass / (ours - fitted.data.primitive(x)).abs()).min(1.0)
    };
    magnitude(
        ends.into_iter().zip(&fitted.boundaries).filter(|(_, boundary)| boundary.is_some()).map(|(x, _)| change(x)),
    )
}

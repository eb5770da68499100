//! Any viscous law, by spectral elements that follow its layers.
//!
//! The solution is a polynomial of degree 15 on each element, in a hybridised discontinuous Galerkin method: neighbours
//! share one value and one flow at their edge (Cockburn, Gopalakrishnan and Lazarov, SIAM J. Numer. Anal. 47, 2009). A step
//! is implicit and of order 11. No crate for stiff equations fits, since the unknowns change at every step.
//!
//! 1. [`motion`] gives each edge a velocity, so that a layer stands still in its elements and does not shorten the steps.
//! 2. [`step`] solves the [`equations`] at the stages of [`radau`]'s method, by Newton's iteration and [`linear`] algebra.
//! 3. The [`run`] repeats a step whose last coefficients in `x` or `t` exceed their [`allowance`], on a finer [`mesh`] or over less time.
//! 4. Whole runs are repeated, each a hundred times stricter, until two agree. Their difference is the estimate.

mod allowance;
mod basis;
mod equations;
mod faults;
mod linear;
mod mesh;
mod motion;
mod radau;
mod run;
mod step;

use super::Passage;
use crate::Result;
use crate::error::Estimate;
use crate::line::outcome::{Balanced, Outcome, error_extent};
use crate::line::problem::{Fitted, Problem};
use crate::numeric::{EPSILON, NODES, Piecewise, bounds, magnitude, place, quadrature};
use faults::Halt;
use run::{Frame, Run};

/// The errors that the runs allow in a step, as multiples of the tolerance; and the loosest and strictest that make sense.
const STRICTNESS: [f64; 4] = [1e3, 1e1, 1e-1, 1e-3];
const ALLOWED: (f64, f64) = (1e-4, 1e-12);
/// The iterations on single elements that all runs together may take, about ten seconds; and how many more for each time
/// and each polynomial of the inputs.
const WORK: (usize, usize) = (3_000_000, 20_000);

/// The solutions at increasing times above zero, and what passes a place. Each passage comes with its error.
pub(crate) fn solve(
    problem: &Problem,
    fitted: &Fitted,
    times: &[f64],
    probe: Option<f64>,
) -> Result<Vec<(Outcome, Passage, f64)>> {
    let pieces: usize = fitted.boundaries.iter().flatten().chain([&*fitted.data]).map(|data| data.function.len()).sum();
    let mut work = WORK.0 + WORK.1 * (times.len() + pieces).min(10_000);
    let tolerance = problem.tolerance.clamp(ALLOWED.1 / STRICTNESS[3], ALLOWED.0 / STRICTNESS[0]);
    let (mut looser, mut best, mut halts) = (Vec::new(), None, Vec::<Halt>::new());
    for allowed in STRICTNESS.map(|strictness| strictness * tolerance) {
        match Run::new(problem, fitted, allowed, probe, &mut work).through(times, &looser) {
            Ok(frames) if looser.is_empty() => looser = frames,
            Ok(frames) => {
                let judged = frames.iter().zip(&looser).map(|(fine, coarse)| judged(fitted, fine, coarse, allowed));
                let (results, errors): (Vec<_>, Vec<_>) = judged.unzip();
                (best, looser) = (Some(results), frames);
                if magnitude(errors) <= 0.5 * problem.tolerance {
                    break;
                }
            }
            Err(halt) => {
                let is_final = halt.is_final(halts.last());
                if !matches!(halt, Halt::Stalled { .. }) {
                    (best, looser) = (None, Vec::new());
                }
                halts.push(halt);
                if is_final {
                    break;
                }
            }
        }
    }
    best.ok_or_else(|| halts.pop().expect("fewer than two runs have ended").into_error(halts.last()))
}

/// The finer of two results with the estimate that their difference gives, and that relative to its size.
fn judged(fitted: &Fitted, fine: &Frame, coarse: &Frame, allowed: f64) -> ((Outcome, Passage, f64), f64) {
    let profile = &fine.profile;
    let extent = match fitted.data.function.period() {
        Some(period) => period,
        None => error_extent(&fitted.data, fitted.with_domain_if_bounded(profile.active_interval(&profile.knots()))),
    };
    let places = bounds([profile.start(), profile.end(), coarse.profile.start(), coarse.profile.end()]);
    // Two runs that took the same steps still have their own errors.
    let own = fine.height * allowed * extent + fine.unresolved;
    let (drift, shift) =
        (fine.passage.passed - coarse.passage.passed, (fine.passage.state - coarse.passage.state).abs());
    let error = distance(profile, &coarse.profile, places)
        + own
        + (drift.abs() - 64.0 * EPSILON * fine.passage.passed.abs()).max(0.0);
    let balanced = Balanced {
        speeds: Vec::new(),
        states: fine.states,
        admitted: fine.admitted,
        error: Estimate::new(error, "the viscous solution cannot be refined further"),
    };
    let outcome = Outcome::new(profile.clone(), Vec::new(), (fitted.data.domain().0, 0.0), 0.0);
    let outcome = Outcome { balanced: Some(balanced), entered: [true; 2], ..outcome };
    ((outcome, fine.passage, shift), (error / extent).max(shift) / fine.height)
}

/// About the integral of the absolute difference.
fn distance(first: &Piecewise, second: &Piecewise, places: (f64, f64)) -> f64 {
    let mut total = 0.0;
    first.zip_panels(second, places, |(start, end), one, other| {
        let gaps = NODES.map(|s| place(start, end, s)).map(|x| (one.at(x) - other.at(x)).abs());
        total += 0.5 * (end - start) * quadrature(&gaps);
    });
    total
}

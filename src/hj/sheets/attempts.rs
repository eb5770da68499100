//! Cuts the feet ever finer, until another cut finds nothing better.

use std::array::from_fn;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Goal, Sheets, cell};
use crate::hj::HamiltonJacobi;
use crate::hj::solution::Outcome;
use crate::hj::survey::Survey;
use crate::numeric::magnitude;
use crate::space::{cells_to_see, lattice, ravel, sizes};
use crate::{Error, Mesh};

/// How many ever finer cuts are tried.
const ATTEMPTS: usize = 4;

/// What is known on a lattice: `w`, its slopes, and by how much `w` might yet be bettered.
pub(super) struct Known {
    pub columns: Vec<Vec<f64>>,
    pub doubts: Vec<f64>,
}

impl Known {
    /// Every value comes from a true characteristic, so the better one is kept. Returns the mean gain at the points of
    /// `other`, whose numbers here `cells` gives.
    fn merge(&mut self, other: &Self, cells: impl Iterator<Item = usize>, goal: Goal) -> f64 {
        let mut total = 0.0;
        for (theirs, ours) in cells.enumerate() {
            let gain = goal.sign * (self.columns[0][ours] - other.columns[0][theirs]);
            if gain > 0.0 {
                self.columns.iter_mut().zip(&other.columns).for_each(|(own, better)| own[ours] = better[theirs]);
                total += gain.min(goal.spread);
            }
            // A search that found nothing says nothing.
            let less = |doubt: f64, by: f64| if doubt.is_finite() { (doubt - by.max(0.0)).max(0.0) } else { doubt };
            self.doubts[ours] = less(self.doubts[ours], gain).min(less(other.doubts[theirs], -gain));
        }
        total / other.doubts.len() as f64
    }
}

/// The first cut: as fine as the mesh, the features and the waves of the data ask for.
fn first_cut<const D: usize>(
    problem: &HamiltonJacobi,
    survey: &Survey<D>,
    goal: Goal,
    cells: usize,
) -> (Sheets<D>, usize, f64) {
    let (least, usual, most, rounding) = if D == 2 { (64, 128, 1024, 0.04) } else { (24, 48, 96, 0.07) };
    // Rounding must not hide the shock that a kink has made by now.
    let rounding =
        (0.5 * goal.time * magnitude(survey.fastest()) / magnitude(sizes(&survey.region))).clamp(0.002, rounding);
    let mut along =
        (cells / 4).clamp(least, usual).max((cells_to_see(&survey.features, &survey.region) as usize).min(most / 2));
    loop {
        let sheets = Sheets::new(problem, survey, goal, along, rounding);
        if sheets.coarseness() <= 0.2 || 2 * along > most {
            return (sheets, along, rounding);
        }
        along *= 2;
    }
}

/// The solution, unless some characteristics cannot be followed.
///
/// Points are found again from other cells and another rounding. What that gains is what the first search missed.
pub(in crate::hj) fn solve<const D: usize>(
    problem: &HamiltonJacobi,
    survey: &Survey<D>,
    goal: Goal,
    mesh: &Mesh,
) -> Option<Outcome> {
    let counts: [usize; D] = from_fn(|k| mesh.0[k].cells());
    let (first, step) = (from_fn(|k| mesh.0[k].centre(0)), from_fn(|k| mesh.0[k].width()));
    let (sheets, mut along, mut rounding) = first_cut(problem, survey, goal, *counts.iter().max()?);
    let (has_kinks, mut known) = (sheets.system.rounding > 0.0, sheets.on_lattice(first, step, counts)?);
    let (mut cuts, mut error) = (vec![sheets], f64::INFINITY);
    for attempt in 0..ATTEMPTS {
        // Kinks are where characteristics go missing, so with them most points are checked at once.
        let checked = if attempt > 0 { usize::MAX } else { [[24, 8], [256, 40]][usize::from(has_kinks)][D - 2] };
        let strides = counts.map(|count| count.div_ceil(checked));
        let few: [usize; D] = from_fn(|k| counts[k].div_ceil(strides[k]));
        (along, rounding) = (
            if has_kinks {
                along + 8
            } else if attempt == 0 {
                5 * along / 8
            } else {
                2 * along + 8
            },
            0.3 * rounding,
        );
        if attempt > 0 && along.pow(D as u32) > cell::MOST_CELLS / 2 {
            break;
        }
        let sheets = Sheets::new(problem, survey, goal, along, rounding);
        let Some(again) = sheets.on_lattice(first, from_fn(|k| step[k] * strides[k] as f64), few) else { break };
        let gain =
            known.merge(&again, lattice(few).map(|index| ravel(from_fn(|k| index[k] * strides[k]), counts)), goal);
        let round_off =
            cuts[0].round_off(survey, magnitude(again.columns[0].iter().copied().filter(|w| w.is_finite())));
        error = gain + known.doubts.iter().sum::<f64>() / mesh.cells() as f64 + round_off;
        let is_costly = sheets.system.cells_made.load(Ordering::Relaxed) > cell::MOST_CELLS / 6;
        cuts.push(sheets);
        if error <= 100.0 * round_off || is_costly {
            break;
        }
    }
    if !error.is_finite() || !known.columns[0].iter().all(|w| w.is_finite()) {
        return None;
    }
    let probe = Box::new(move |point: &[f64]| {
        let found: Vec<_> = cuts.iter().map(|sheets| sheets.at(from_fn(|k| point[k]))).collect();
        let best = found.iter().min_by(|a, b| a.value.total_cmp(&b.value));
        let is_sure = |value: f64| {
            found.iter().any(|other| value - (other.value - other.doubt()) <= (1e3 * error).max(1e-9 * goal.spread))
        };
        let best = best
            .filter(|best| is_sure(best.value))
            .ok_or_else(|| Error::Limit(format!("the characteristics that reach {point:?} cannot be told apart")))?;
        Ok([goal.sign * best.value].into_iter().chain(best.slope).collect())
    });
    let columns = known.columns.into_iter().map(Arc::new).collect();
    Some(Outcome {
        route: goal.route,
        columns,
        probe,
        error: error / goal.spread,
        spread: goal.spread,
        notes: Vec::new(),
    })
}

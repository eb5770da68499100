//! Cuts the feet ever finer, until two cuts agree.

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

/// The solution, unless some characteristics cannot be followed.
///
/// Some of its points are found twice, from other cells and another rounding. What either misses shows as a difference,
/// and then both are refined.
pub(in crate::hj) fn solve<const D: usize>(
    problem: &HamiltonJacobi,
    survey: &Survey<D>,
    goal: Goal,
    mesh: &Mesh,
) -> Option<Outcome> {
    let counts: [usize; D] = from_fn(|k| mesh.0[k].cells());
    let (first, step) = (from_fn(|k| mesh.0[k].centre(0)), from_fn(|k| mesh.0[k].width()));
    let (least, usual, most, mut rounding) = if D == 2 { (64, 128, 1024, 0.04) } else { (24, 48, 96, 0.07) };
    // Rounding must not hide the shock that a kink has made by now.
    rounding =
        (0.5 * goal.time * magnitude(survey.fastest()) / magnitude(sizes(&survey.region))).clamp(0.002, rounding);
    let mut along = (counts.iter().max()? / 4)
        .clamp(least, usual)
        .max((cells_to_see(&survey.features, &survey.region) as usize).min(most / 2));
    let mut sheets = Sheets::new(problem, survey, goal, along, rounding);
    while sheets.coarseness() > 0.2 && 2 * along <= most {
        along *= 2;
        sheets = Sheets::new(problem, survey, goal, along, rounding);
    }
    // Kinks are where characteristics go missing, so with them most points are checked.
    let checked = [[24, 8], [256, 40]][usize::from(sheets.system.rounding > 0.0)][D - 2];
    let strides = counts.map(|count| count.div_ceil(checked));
    let few: [usize; D] = from_fn(|k| counts[k].div_ceil(strides[k]));
    let check = Sheets::new(problem, survey, goal, 5 * along / 8, 1.7 * rounding).on_lattice(
        first,
        from_fn(|k| step[k] * strides[k] as f64),
        few,
        f64::INFINITY,
    );
    let (mut other, mut best) = (check.map(|mut found| found.0.swap_remove(0)), None);
    let allowed = 1e-4 * goal.spread * mesh.cells() as f64;
    for attempt in 1..=ATTEMPTS {
        let found = sheets.on_lattice(first, step, counts, allowed);
        let (made, has_kinks) = (sheets.system.cells_made.load(Ordering::Relaxed), sheets.system.rounding > 0.0);
        let is_last = attempt == ATTEMPTS || made > cell::MOST_CELLS / 16 || (2 * along > most && !has_kinks);
        if let Some((columns, doubt)) = found {
            let ours: Vec<f64> =
                lattice(few).map(|index| columns[0][ravel(from_fn(|k| index[k] * strides[k]), counts)]).collect();
            let round_off = sheets.round_off(survey, magnitude(ours.iter().copied()));
            let difference = other.map_or(f64::INFINITY, |other| {
                ours.iter().zip(other).map(|(a, b)| (a - b).abs()).sum::<f64>() / ours.len() as f64
            });
            let error = difference + doubt / mesh.cells() as f64 + round_off;
            other = Some(ours);
            // A difference counts against the earlier answer too.
            best = best.map(|(earlier, columns, sheets): (f64, _, _)| {
                (earlier.max(difference + 2.0 * round_off), columns, sheets)
            });
            if error < best.as_ref().map_or(f64::INFINITY, |best| best.0) {
                best = Some((error, columns, sheets));
            }
            // Two coarse roundings may hide the same weak shock.
            if error <= 100.0 * round_off && (attempt > 1 || !has_kinks) {
                break;
            }
        }
        if is_last {
            break;
        }
        (along, rounding) = (if has_kinks { along + 8 } else { 2 * along }, 0.3 * rounding);
        sheets = Sheets::new(problem, survey, goal, along, rounding);
    }
    let (error, columns, sheets) = best?;
    let probe = Box::new(move |point: &[f64]| match sheets.at(from_fn(|k| point[k])) {
        best if best.doubt() <= (1e3 * error).max(1e-9 * goal.spread) => {
            Ok([goal.sign * best.value].into_iter().chain(best.slope).collect())
        }
        _ => Err(Error::Limit(format!("the characteristics that reach {point:?} cannot be told apart"))),
    });
    let columns = columns.into_iter().map(Arc::new).collect();
    Some(Outcome {
        route: goal.route,
        columns,
        probe,
        error: error / goal.spread,
        spread: goal.spread,
        notes: Vec::new(),
    })
}

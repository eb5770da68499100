//! Which part of the whole space sends characteristics into a window.

use std::array::from_fn;

use super::matrix::{dot, minus, plus};
use super::survey::Survey;
use crate::space::{Bounds, hull, lattice, padded, ravel, sizes};
use crate::{Error, Result};

pub(super) const UNBOUNDED: &str =
    "by this time waves arrive from infinitely far away: the data grows too fast for a solution to exist";

/// The cells of a region whose characteristics may reach the window, and whether some from its rim pass right through.
fn scan<const D: usize>(
    survey: &Survey<D>,
    time: f64,
    window: &Bounds<D>,
    region: &Bounds<D>,
    skipped: Option<&Bounds<D>>,
) -> (Bounds<D>, bool) {
    let along = if D == 2 { 32 } else { 12 };
    let (counts, step) = ([along + 1; D], sizes(region).map(|size| size / along as f64));
    let feet: Vec<[f64; D]> = lattice(counts)
        .map(|node| from_fn(|k| region.0[k] + (node[k] as f64 + 1e-3 * (k + 1) as f64) * step[k]))
        .collect();
    let slopes: Vec<[f64; D]> = survey.data_jets.at_points(&feet, 0.0).iter().map(|jet| jet.slope).collect();
    let speeds = survey.hamiltonian_jets.at_points(&slopes, 0.0);
    let images: Vec<[f64; D]> = feet.iter().zip(&speeds).map(|(&foot, jet)| plus(foot, time, jet.slope)).collect();
    let corners = |cell: [usize; D]| lattice([2; D]).map(move |corner| ravel(from_fn(|k| cell[k] + corner[k]), counts));
    let is_relevant = |cell: &[usize; D]| {
        let middle = plus(feet[ravel(*cell, counts)], 0.5, step);
        let image =
            hull(corners(*cell).map(|corner| images[corner]).filter(|image| image.iter().all(|x| x.is_finite())));
        let (low, high) = padded(&image, sizes(&image).map(|size| 0.3 * size.max(0.0)));
        let is_skipped = skipped.is_some_and(|inner| (0..D).all(|k| (inner.0[k]..inner.1[k]).contains(&middle[k])));
        !is_skipped && (0..D).all(|k| low[k] <= window.1[k] && high[k] >= window.0[k])
    };
    let centre = plus(window.0, 0.5, sizes(window));
    let on_rim = lattice(counts)
        .filter(|node| node.iter().any(|&index| index == 0 || index == along))
        .map(|node| ravel(node, counts));
    let overshoots = on_rim.into_iter().any(|node| dot(minus(feet[node], centre), minus(images[node], centre)) < 0.0);
    (hull(lattice([along; D]).filter(is_relevant).flat_map(corners).map(|corner| feet[corner])), overshoots)
}

/// A box that holds the feet of all characteristics that reach the window, found by scanning ever larger shells around it.
pub(super) fn sources<const D: usize>(survey: &Survey<D>, time: f64, window: &Bounds<D>) -> Result<Bounds<D>> {
    let (mut region, fastest) = (survey.region, survey.fastest());
    let (mut found, mut quiet_shells) = (scan(survey, time, window, &region, None).0, 0);
    // The scan passes over narrow features, which the survey has points on.
    let arrives = |k: &usize| {
        (0..D).all(|axis| {
            (window.0[axis]..=window.1[axis])
                .contains(&(survey.points[*k][axis] + time * survey.hamiltonian[*k].slope[axis]))
        })
    };
    let sampled = hull((0..survey.points.len()).filter(arrives).map(|k| survey.points[k]));
    found = (from_fn(|k| found.0[k].min(sampled.0[k])), from_fn(|k| found.1[k].max(sampled.1[k])));
    for shell in 1..100 {
        let wider = padded(&region, sizes(&region).map(|size| 0.5 * size));
        let (more, overshoots) = scan(survey, time, window, &wider, Some(&region));
        quiet_shells = if more.0[0] > more.1[0] && !overshoots { quiet_shells + 1 } else { 0 };
        (found, region) = ((from_fn(|k| found.0[k].min(more.0[k])), from_fn(|k| found.1[k].max(more.1[k]))), wider);
        if shell >= 4
            && quiet_shells >= 3
            && (0..D).all(|k| sizes(&region)[k] > 4.0 * time * fastest[k])
            && found.0[0] < found.1[0]
        {
            return Ok(padded(&found, sizes(&found).map(|size| 0.1 * size)));
        }
    }
    Err(Error::Invalid(UNBOUNDED.into()))
}

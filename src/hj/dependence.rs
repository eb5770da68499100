//! The domain of dependence of a window: the part of the whole space whose characteristics arrive in it.
//!
//! Shells that double in size are sampled on a lattice, until several in a row send nothing.

use std::array::from_fn;

use super::hopf_lax::UNBOUNDED;
use super::matrix::{dot, minus, plus};
use super::survey::{Survey, with_known_speeds};
use crate::space::{Bounds, Multivariate, around, hull, lattice, padded, ravel, sizes};
use crate::{Error, Result};

/// The image of a cell may bulge beyond those of its corners by this share of their spread.
const BULGE: f64 = 0.3;
/// The search ends after so many shells in a row have sent nothing, since the data may be flat in one of them.
const QUIET_SHELLS: usize = 3;

/// Where the characteristics from some feet are at a time. Level data may give them no speed.
fn images<const D: usize>(survey: &Survey<D>, time: f64, feet: &[[f64; D]]) -> Vec<[f64; D]> {
    let slopes: Vec<[f64; D]> = survey.data_jets.at_points(feet).iter().map(|jet| jet.gradient).collect();
    let speeds = with_known_speeds(&survey.hamiltonian_jets, &slopes);
    let image = |k: usize| match speeds[k].value.is_finite() {
        true => plus(feet[k], time, speeds[k].gradient.map(|speed| if speed.is_nan() { 0.0 } else { speed })),
        false => [f64::NAN; D],
    };
    (0..feet.len()).map(image).collect()
}

/// Whether characteristics between some that have these images may arrive in the window.
fn may_arrive<const D: usize>(images: impl Iterator<Item = [f64; D]>, window: &Bounds<D>) -> bool {
    let (low, high) = hull(images.filter(|image| image.iter().all(|x| x.is_finite())));
    (0..D).all(|k| {
        // On this scale the margin suits data that grows exponentially too.
        let scaled = |x: f64| ((x - window.0[k].midpoint(window.1[k])) / sizes(window)[k]).asinh();
        let margin = BULGE * (scaled(high[k]) - scaled(low[k]));
        scaled(low[k]) - margin <= scaled(window.1[k]) && scaled(high[k]) + margin >= scaled(window.0[k])
    })
}

/// The narrow features of a formula whose characteristics may reach the window, out to 16,384 times the survey's size.
pub(super) fn distant_features<const D: usize>(
    data: &Multivariate,
    survey: &Survey<D>,
    time: f64,
    window: &Bounds<D>,
) -> Vec<Bounds<D>> {
    let mut found = Vec::new();
    for shell in 0..=7 {
        let [inner, region] = [shell - 2, shell].map(|shell| {
            padded(&survey.region, sizes(&survey.region).map(|size| 0.5 * size * (4f64.powi(shell) - 1.0)))
        });
        // What is wide for its distance needs no search.
        let is_new =
            |feature: &Bounds<D>| shell <= 1 || (0..D).any(|k| feature.0[k] < inner.0[k] || feature.1[k] > inner.1[k]);
        let arrives =
            |feature: &Bounds<D>| may_arrive(images(survey, time, &around(&[*feature], &region)).into_iter(), window);
        found.extend(data.features(&region, true).into_iter().filter(is_new).filter(arrives));
    }
    found
}

/// A box around some features, with their flanks.
fn spanned<const D: usize>(features: &[Bounds<D>]) -> Option<Bounds<D>> {
    let flanks = features.iter().map(|feature| padded(feature, sizes(feature).map(|size| 8.0 * size)));
    (!features.is_empty()).then(|| hull(flanks.flat_map(<[[f64; D]; 2]>::from)))
}

/// The cells of a region whose characteristics may reach the window, and whether some from its rim pass right through.
fn scan<const D: usize>(
    survey: &Survey<D>,
    time: f64,
    window: &Bounds<D>,
    region: &Bounds<D>,
    skipped: Option<&Bounds<D>>,
) -> (Option<Bounds<D>>, bool) {
    let along = [128, 32, 12][D - 1];
    let (counts, step) = ([along + 1; D], sizes(region).map(|size| size / along as f64));
    let feet: Vec<[f64; D]> = lattice(counts)
        .map(|node| from_fn(|k| region.0[k] + (node[k] as f64 + 1e-3 * (k + 1) as f64) * step[k]))
        .collect();
    let images = images(survey, time, &feet);
    let corners = |cell: [usize; D]| lattice([2; D]).map(move |corner| ravel(from_fn(|k| cell[k] + corner[k]), counts));
    let is_relevant = |cell: &[usize; D]| {
        let middle = plus(feet[ravel(*cell, counts)], 0.5, step);
        let is_skipped = skipped.is_some_and(|inner| (0..D).all(|k| (inner.0[k]..inner.1[k]).contains(&middle[k])));
        !is_skipped && may_arrive(corners(*cell).map(|corner| images[corner]), window)
    };
    let centre = plus(window.0, 0.5, sizes(window));
    let mut on_rim = lattice(counts)
        .filter(|node| node.iter().any(|&index| index == 0 || index == along))
        .map(|node| ravel(node, counts));
    let overshoots = on_rim.any(|node| dot(minus(feet[node], centre), minus(images[node], centre)) < 0.0);
    let found = hull(lattice([along; D]).filter(is_relevant).flat_map(corners).map(|corner| feet[corner]));
    ((found.0[0] < found.1[0]).then_some(found), overshoots)
}

/// A box that holds some features and the feet of all characteristics that reach the window, found by scanning ever larger shells around it.
pub(super) fn sources<const D: usize>(
    survey: &Survey<D>,
    time: f64,
    window: &Bounds<D>,
    features: &[Bounds<D>],
) -> Result<Bounds<D>> {
    let (mut region, fastest, mut quiet_shells) = (survey.region, survey.fastest(), 0);
    let mut found = Vec::from_iter(scan(survey, time, window, &region, None).0);
    for shell in 1..100 {
        let wider = padded(&region, sizes(&region).map(|size| 0.5 * size));
        let (more, overshoots) = scan(survey, time, window, &wider, Some(&region));
        (quiet_shells, region) = (if more.is_none() && !overshoots { quiet_shells + 1 } else { 0 }, wider);
        found.extend(more);
        if shell >= 4
            && quiet_shells >= QUIET_SHELLS
            && (0..D).all(|k| sizes(&region)[k] > 4.0 * time * fastest[k])
            && !found.is_empty()
        {
            let all = hull(found.into_iter().chain(spanned(features)).flat_map(<[[f64; D]; 2]>::from));
            return Ok(padded(&all, sizes(&all).map(|size| 0.1 * size)));
        }
    }
    Err(Error::Invalid(UNBOUNDED.into()))
}

//! After breaking: chooses the grids for the [scheme](super::scheme), and refines them until two solutions agree.

use std::array::from_fn;

use super::PlaneProblem;
use super::cells::Cells;
use super::scheme::{Scheme, band_speeds, run};
use crate::Result;
use crate::numeric::threads::tabulated;
use crate::numeric::{bounds, magnitude, mean};
use crate::space::{Grid, Mesh, Refinement, Waves, corners, scattered, sizes};

/// Narrow features are resolved until blurring them costs half of a stated tolerance, or else this, so that they show.
const UNSEEN: f64 = 1e-5;
/// They are not worth a first grid of more cells than this along each axis.
const FINEST_START: f64 = 512.0;
/// Cells beyond each end of what bears on the window, since averaging smears a wave a little further than it travels.
const MARGIN: f64 = 6.0;
/// Only a band of states narrower than the range over this can outrun the domain of dependence.
const BANDS: usize = 1024;
/// Two grids are compared at so many scattered points along each axis.
const COMPARED: usize = 256;
/// The order is one at best, with shocks. For contacts and compound waves it tends to a half, and from below, since
/// the cap on the slopes takes hold of them only as the grid is refined.
const ORDERS: (f64, f64) = (0.4, 1.0);

/// Along one axis, the part of the line that must be solved on to know a window, for waves between two speeds.
///
/// It is within the domain of dependence. Beyond the data's domain nothing changes along this axis until a wave has come, so
/// an end there does no harm if no wave can go out to it and come back to the window in the time.
fn dependence(window: (f64, f64), domain: (f64, f64), (slowest, fastest): (f64, f64), time: f64) -> (f64, f64) {
    let (back, on) = (time * (-slowest).max(0.0), time * fastest.max(0.0));
    let (start, end, both) = (window.0 - on, window.1 + back, (back + on).max(f64::MIN_POSITIVE));
    [start + on / both * (domain.0 - start).max(0.0), end - back / both * (end - domain.1).max(0.0)]
        .map(|x| x.clamp(domain.0 - back, domain.1 + on))
        .into()
}

/// Refines the grid until two solutions agree to the tolerance on the window, as averages or at points.
pub(super) fn solve(problem: &PlaneProblem, time: f64, mesh: &Mesh, averaged: bool) -> Result<Cells> {
    let (fitted, window) = (&*problem.fitted, corners::<2>(&mesh.window()));
    let (domain, periodic, speeds) = (
        fitted.data.domain,
        fitted.data.field.periodic,
        fitted.speeds.each_ref().map(|speeds| bounds(band_speeds(speeds, BANDS))),
    );
    let span: [(f64, f64); 2] = from_fn(|k| {
        let own = (domain.0[k], domain.1[k]);
        if periodic { own } else { dependence((window.0[k], window.1[k]), own, speeds[k], time) }
    });
    // `along` cells fill this length, so that their edges are also those of a round mesh on the window.
    let unit: [f64; 2] = from_fn(|k| {
        let (length, own) =
            ((span[k].1 - span[k].0).max(1e-3 * sizes(&window)[k].min(sizes(&domain)[k])), sizes(&window)[k]);
        if periodic { length } else { own * (length / own / 1.6).log2().round().exp2() }
    });
    let edges = |k: usize, along: f64| {
        let (step, origin) = (unit[k] / along, if periodic { domain.0[k] } else { window.0[k] });
        let [first, last] = if periodic {
            [0.0, along]
        } else {
            [((span[k].0 - origin) / step).floor() - MARGIN, ((span[k].1 - origin) / step).ceil() + MARGIN]
        };
        (origin + first * step..origin + last * step, last - first)
    };
    let seen = (0..2).map(|k| unit[k] / sizes(&domain)[k]).fold(0.0, f64::max);
    let first = fitted.data.cells_for_waves(seen).max(32.0).log2().ceil().exp2();
    let waves = |k: usize| {
        let (length, size) = fitted.data.waves_along(k);
        let travel = time * magnitude(<[f64; 2]>::from(speeds[k])) / length;
        Waves { count: unit[k] / length, travel, size: size / fitted.data.spread() }
    };
    let mut refinement = Refinement {
        dimension: 2,
        waves: Waves::hardest([0, 1].map(waves), problem.tolerance()),
        first,
        tolerance: problem.tolerance(),
        orders: ORDERS,
        is_patient: problem.tolerance.is_some(),
    };
    // A coarse mesh may have whole rows of points beside one shock, so its own points are compared too, as a second group.
    let own = if mesh.cells() < COMPARED * COMPARED { mesh.cells() } else { 0 };
    let points = [scattered(&window, COMPARED), (0..own).map(|cell| mesh.centre(cell)).collect()].concat();
    let cut = |grid: Grid| Grid::new(grid.window(), grid.cells() * 16usize.div_ceil(grid.cells()));
    let checked = Mesh::of(&[cut(mesh.0[0])?, cut(mesh.0[1])?])?;
    let varying = std::cell::Cell::new(0.5);
    let work = |along: f64| {
        let scheme = Scheme::new(&fitted.speeds, unit.map(|unit| unit / along), along, time);
        scheme.work(varying.get()) * edges(0, along).1 * edges(1, along).1
    };
    // Two grids that are both too coarse for a feature keep its mass, but may agree on a wrong shape.
    let blurred = |steps: [f64; 2]| fitted.data.blurred(steps, &window);
    let allowed = problem.tolerance.map_or(UNSEEN, |tolerance| 0.5 * tolerance) * fitted.data.spread();
    while blurred(unit.map(|unit| unit / refinement.first)) > allowed
        && refinement.first < FINEST_START
        && refinement.can_start_at(2.0 * refinement.first, work)
    {
        refinement.first *= 2.0;
    }
    refinement.tolerance -= blurred(unit.map(|unit| 0.5 * unit / refinement.first)).min(allowed) / fitted.data.spread();
    let with_values = |along: f64| {
        let grid = |k: usize| Grid::new(edges(k, along).0, edges(k, along).1 as usize);
        let (cells, share) = run(fitted, Mesh::of(&[grid(0)?, grid(1)?])?, along, time)?;
        varying.set(share);
        let values = if averaged { cells.averages(&checked) } else { tabulated(points.len(), |k| cells.at(points[k])) };
        Ok((cells, values))
    };
    let change = |(_, coarse): &(Cells, Vec<f64>), (_, fine): &(Cells, Vec<f64>)| {
        let group = if averaged { fine.len() } else { COMPARED * COMPARED };
        let distance = |(a, b): (&[f64], &[f64])| mean(a.iter().zip(b).map(|(a, b)| (a - b).abs()));
        Ok(magnitude(coarse.chunks(group).zip(fine.chunks(group)).map(distance)) / fitted.data.spread())
    };
    let ((cells, _), error) = refinement.solve(work, with_values, change)?;
    let error = error * fitted.data.spread() + blurred([0, 1].map(|k| cells.mesh.0[k].width()));
    Ok(Cells { error, ..cells })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_upstream_and_has_been_reached_matters() {
        assert_eq!(dependence((5.0, 6.0), (0.0, 9.0), (1.0, 2.0), 1.0), (3.0, 6.0));
        assert_eq!(dependence((-9.0, 9.0), (0.0, 1.0), (-1.0, 2.0), 1.0), (-1.0, 3.0));
        // A wave takes 3/4 of the time to go 3/4 to the left, and the rest to come back.
        assert_eq!(dependence((0.0, 1.0), (0.0, 1.0), (-1.0, 3.0), 1.0), (-0.75, 1.75));
    }
}

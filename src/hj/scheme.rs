//! Where no formula exists: a filtered WENO scheme for `w_t + H(∇w) = 0`.
//!
//! 1. Take [WENO](super::weno) slopes `p⁻` and `p⁺` behind and ahead of each point, within `√h` of the one-sided
//!    differences.
//! 2. Form the Lax–Friedrichs rate `w_t = −H((p⁻ + p⁺)/2) + Σ αₖ (pₖ⁺ − pₖ⁻)/2`, where `αₖ` bounds `|∂H/∂pₖ|`.
//! 3. Step in time by the third-order Runge–Kutta method of Shu and Osher, *J. Comput. Phys.* 77 (1988).
//! 4. Refine the grid until two solutions agree.
//!
//! The filter in step 1 makes it a monotone scheme plus a term that vanishes with the mesh, so it converges to the
//! viscosity solution, which plain WENO need not (Oberman and Salvador, *J. Comput. Phys.* 284, 2015). Where the
//! solution is smooth the filter does not act.

use std::array::from_fn;

use rayon::prelude::*;

use super::solution::{Outcome, as_columns};
use super::survey::{Survey, undefined_hamiltonian};
use super::weno::{Gaps, fill_gaps, limited};
use super::{HamiltonJacobi, Route};
use crate::Result;
use crate::error::require;
use crate::numeric::interrupt::{checkpoint, in_parallel};
use crate::numeric::threads::{gathered, mapped};
use crate::numeric::{magnitude, mean};
use crate::space::{
    Bounds, Field, Mesh, Multivariate, Refinement, Spline, around, cells_to_see, corners, hull, lattice, padded, ravel,
    scattered, sizes, unravel,
};

const GHOSTS: usize = 3;
/// The work of one stage in one cell along one axis.
const WORK: f64 = 4.0;
/// The Courant number. Lax–Friedrichs' scheme is monotone up to one.
const COURANT: f64 = 0.95;
/// Sampled speeds are raised by this factor, and sampled slopes widened by this share, for extremes between the
/// samples.
const MARGINS: (f64, f64) = (1.03, 0.02);

const UNSEEN: &str = "the data varies between the points of the scheme's grid";

struct Scheme<'a, const D: usize> {
    hamiltonian: &'a Multivariate,
    periodic: bool,
    counts: [usize; D],
    steps: [f64; D],
    /// The slopes of the data, between which those of the solution stay.
    slopes: Bounds<D>,
    speeds: [f64; D],
}

/// The two terms of the rate along one row of the grid.
struct Row<const D: usize> {
    /// For each axis, the mean slopes, and the WENO slopes in the gaps before and after the row.
    axes: [(Vec<f64>, Gaps, Gaps); D],
    dissipation: Vec<f64>,
    /// The Hamiltonian at the mean slopes.
    energies: Vec<f64>,
    number: usize,
}

impl<const D: usize> Scheme<'_, D> {
    fn padded_counts(&self) -> [usize; D] {
        self.counts.map(|count| count + 2 * GHOSTS)
    }

    fn stride(&self, axis: usize) -> usize {
        self.padded_counts()[..axis].iter().product()
    }

    fn time_steps(&self, time: f64) -> f64 {
        (time * (0..D).map(|k| self.speeds[k] / self.steps[k]).sum::<f64>() / COURANT).ceil().max(1.0)
    }

    /// The ghosts repeat the period, or continue the last slope.
    fn fill_ghosts(&self, values: &mut [f64]) {
        for axis in 0..D {
            let (count, stride) = (self.counts[axis], self.stride(axis));
            for slab in values.chunks_mut(stride * (count + 2 * GHOSTS)) {
                for (depth, k) in (0..GHOSTS).flat_map(|depth| (0..stride).map(move |k| (depth, k))) {
                    let (low, high) = ((GHOSTS - 1 - depth) * stride + k, (GHOSTS + count + depth) * stride + k);
                    if self.periodic {
                        slab[low] = slab[low + count * stride];
                        slab[high] = slab[high - count * stride];
                    } else {
                        slab[low] = 2.0 * slab[low + stride] - slab[low + 2 * stride];
                        slab[high] = 2.0 * slab[high - stride] - slab[high - 2 * stride];
                    }
                }
            }
        }
    }

    /// One stage of Shu and Osher's Runge–Kutta method: `keep·start + (1 − keep)·(current + dt·rate)`.
    fn stage(&self, start: &[f64], current: &[f64], keep: f64, dt: f64, next: &mut [f64]) {
        let (padded, count) = (self.padded_counts(), self.counts[0]);
        let gaps = || [vec![0.0; count + 1], vec![0.0; count + 1]];
        let scratch = || Row {
            axes: from_fn(|_| (vec![0.0; count], gaps(), gaps())),
            dissipation: vec![0.0; count],
            energies: vec![0.0; count],
            number: usize::MAX,
        };
        in_parallel(|| {
            next.par_chunks_mut(padded[0]).enumerate().with_min_len(16).for_each_init(scratch, |row, (number, next)| {
                checkpoint();
                let (first, index) = (number * padded[0] + GHOSTS, unravel(number * padded[0], padded));
                if (1..D).all(|k| (GHOSTS..GHOSTS + self.counts[k]).contains(&index[k])) {
                    self.fill_row(row, number, current);
                    let (start, current, next) = (
                        &start[first..first + count],
                        &current[first..first + count],
                        &mut next[GHOSTS..GHOSTS + count],
                    );
                    let (dissipation, energies) = (&row.dissipation[..count], &row.energies[..count]);
                    for k in 0..count {
                        next[k] = keep * start[k] + (1.0 - keep) * (current[k] + dt * (dissipation[k] - energies[k]));
                    }
                }
            })
        });
        self.fill_ghosts(next);
    }

    /// Steps 1 and 2 on one row of the padded grid.
    fn fill_row(&self, row: &mut Row<D>, number: usize, values: &[f64]) {
        let (first, count) = (number * self.padded_counts()[0] + GHOSTS, self.counts[0]);
        let unit = magnitude(sizes(&self.slopes)).max(1e-150);
        row.dissipation.fill(0.0);
        for (axis, (means, before, after)) in row.axes.iter_mut().enumerate() {
            let (stride, filter) = (self.stride(axis), (self.counts[axis] as f64).sqrt().recip());
            let fill = |[starts, ends]: &mut Gaps, from: usize| {
                let rows = from_fn(|k| &values[from + k * stride - GHOSTS * stride..]);
                fill_gaps(rows, 1.0 / (self.steps[axis] * unit), filter, starts, ends);
            };
            // Each gap serves the cells on both sides of it.
            if axis == 1 && row.number == number.wrapping_sub(1) {
                std::mem::swap(before, after)
            } else {
                fill(before, first)
            }
            if axis > 0 {
                fill(after, first + stride);
            }
            let (behind, ahead) = (&before[1][..count], if axis == 0 { &before[0][1..] } else { &after[0][..count] });
            let (low, high, viscosity) = (self.slopes.0[axis], self.slopes.1[axis], 0.5 * unit * self.speeds[axis]);
            for ((mean, rate), (behind, ahead)) in
                means.iter_mut().zip(&mut row.dissipation).zip(behind.iter().zip(ahead))
            {
                *mean = limited(0.5 * unit * (behind + ahead), low, high);
                *rate += viscosity * (ahead - behind);
            }
        }
        row.number = number;
        self.hamiltonian.evaluate(&row.axes.each_ref().map(|axis| axis.0.as_slice()), &mut row.energies);
    }

    fn run(&self, data: &Field, mesh: &Mesh, time: f64) -> Result<Spline> {
        let (padded, mut inner) = (self.padded_counts(), sampled::<D>(data, mesh)?);
        let places = || lattice(self.counts).map(|cell| ravel(cell.map(|index| index + GHOSTS), padded));
        let mut values = vec![0.0; padded.iter().product()];
        places().zip(&inner).for_each(|(place, value)| values[place] = *value);
        self.fill_ghosts(&mut values);
        let (mut first, mut second, steps) = (values.clone(), values.clone(), self.time_steps(time));
        for _ in 0..steps as usize {
            self.stage(&values, &values, 0.0, time / steps, &mut first);
            self.stage(&values, &first, 0.75, time / steps, &mut second);
            self.stage(&values, &second, 1.0 / 3.0, time / steps, &mut first);
            std::mem::swap(&mut values, &mut first);
        }
        inner = places().map(|place| values[place]).collect();
        let is_finite = inner.iter().all(|value| value.is_finite());
        require!(is_finite, "the Hamiltonian is not finite for some slope between those of the data");
        Ok(Spline::new(mesh, &inner, self.periodic))
    }
}

/// The data at the centres of a mesh's cells.
fn sampled<const D: usize>(data: &Field, mesh: &Mesh) -> Result<Vec<f64>> {
    let (centres, mut values) = (from_fn::<_, D, _>(|axis| mesh.centres(axis)), vec![0.0; mesh.cells()]);
    data.function.evaluate(&centres.each_ref().map(Vec::as_slice), &mut values);
    match values.iter().position(|value| !value.is_finite()) {
        Some(cell) => Err(Field::not_finite(&centres.map(|column| column[cell]))),
        None => Ok(values),
    }
}

/// The mean distance at some points between the data and what a grid sees of it. Grids can agree on missing a ripple.
fn unseen<const D: usize>(data: &Field, grid: &Mesh, points: &[[f64; D]]) -> Result<f64> {
    let seen = Spline::new(grid, &sampled::<D>(data, grid)?, data.periodic);
    let distances = points.iter().zip(data.function.at_points(points)).map(|(point, w)| (seen.at(point) - w).abs());
    Ok(mean(distances))
}

/// The greatest slope of the Hamiltonian along each axis over a box, from differences, which also span kinks.
pub(super) fn speeds_over<const D: usize>(hamiltonian: &Multivariate, slopes: &Bounds<D>) -> Result<[f64; D]> {
    let mut speeds = [0.0; D];
    let points = scattered(slopes, if D == 2 { 96 } else { 24 });
    let values = hamiltonian.at_points(&points);
    if let Some(index) = values.iter().position(|value| !value.is_finite()) {
        return Err(undefined_hamiltonian(&points[index]));
    }
    for (axis, speed) in speeds.iter_mut().enumerate() {
        let step = 1e-6 * magnitude([slopes.0[axis], slopes.1[axis], 1e-3 * magnitude(sizes(slopes)), 1e-100]);
        let moved: Vec<[f64; D]> =
            points.iter().map(|point| from_fn(|k| point[k] + if k == axis { step } else { 0.0 })).collect();
        let quotients =
            hamiltonian.at_points(&moved).into_iter().zip(&values).map(|(after, before)| (after - before) / step);
        *speed = MARGINS.0 * magnitude(quotients);
    }
    Ok(speeds)
}

/// Refines the grid until two solutions agree to the tolerance.
pub(super) fn solve<const D: usize>(
    problem: &HamiltonJacobi,
    near: &Survey<D>,
    time: f64,
    mesh: &Mesh,
    spread: f64,
) -> Result<Outcome> {
    let (periodic, window) = (problem.data.periodic, corners::<D>(&mesh.window()));
    let region = if periodic {
        near.region
    } else {
        let speeds = speeds_over(&problem.function, &hull(near.slopes.iter().copied()))?;
        padded(&window, from_fn(|k| time * speeds[k] + 0.1 * sizes(&window)[k]))
    };
    let checks = scattered(if periodic { &region } else { &window }, if D == 2 { 128 } else { 24 });
    let slopes = slopes_on(near, &region);
    let speeds = speeds_over(&problem.function, &slopes)?;
    let scheme = |along: f64| Scheme {
        hamiltonian: &problem.function,
        periodic,
        counts: [along as usize; D],
        steps: sizes(&region).map(|size| size / along),
        slopes,
        speeds,
    };
    // Kinks hold the order at two, at one beside a fan, and below that where nothing keeps them sharp.
    let refinement = Refinement {
        dimension: D,
        preferred: (region == window).then(|| mesh.0[0].cells() as f64),
        first: (cells_to_see(&near.features, &region) / 8.0).ceil().max(if D == 2 { 5.0 } else { 2.0 }) * 8.0,
        tolerance: problem.tolerance(),
        orders: (0.5, 1.6),
        is_patient: problem.tolerance.is_some(),
    };
    let ((spline, grid), error) = refinement.solve(
        |along| 3.0 * WORK * D as f64 * scheme(along).time_steps(time) * along.powi(D as i32),
        |along| {
            let mesh = Mesh::new(from_fn::<_, D, _>(|k| region.0[k]..region.1[k]), along as usize)?;
            let spline = scheme(along).run(&problem.data, &mesh, time)?;
            let values = mapped(checks.len(), |k| spline.jet(checks[k]).value / spread);
            Ok(((spline, mesh), values))
        },
    )?;
    let jet = |cell: usize| spline.jet::<D>(mesh.centre(cell));
    let columns =
        as_columns(&gathered(mesh.cells(), &|part| part.map(jet).map(|jet| (jet.value, jet.gradient)).collect()));
    let evaluate = Box::new(move |point: &[f64]| {
        let jet = spline.jet::<D>(from_fn(|k| point[k]));
        Ok([jet.value].into_iter().chain(jet.gradient).collect())
    });
    let outcome = Outcome::new(Route::Scheme, columns, evaluate, error * spread, spread);
    Ok(outcome.with_fault(unseen(&problem.data, &grid, &checks)?, UNSEEN))
}

/// A box around the slopes of the data, with room for the extremes that fall between samples.
fn slopes_on<const D: usize>(survey: &Survey<D>, region: &Bounds<D>) -> Bounds<D> {
    let points = [scattered(region, if D == 2 { 256 } else { 40 }), around(&survey.features, region)].concat();
    let jets = survey.data_jets.at_points(&points, 0.0);
    let slopes = hull(jets.iter().filter(|jet| jet.is_finite()).map(|jet| jet.gradient));
    padded(&slopes, sizes(&slopes).map(|size| MARGINS.1 * size))
}

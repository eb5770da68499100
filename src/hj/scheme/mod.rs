//! Where no formula exists: a filtered WENO scheme for `w_t + H(∇w) = 0`.
//!
//! 1. Take [WENO](weno) slopes `p⁻` and `p⁺` behind and ahead of each point, within `√h` of the one-sided differences.
//! 2. Form the Lax–Friedrichs rate `w_t = −H((p⁻ + p⁺)/2) + Σ αₖ (pₖ⁺ − pₖ⁻)/2`, where `αₖ` [bounds](speeds) `|∂H/∂pₖ|`.
//! 3. [Step](stepping) in time by the third-order Runge–Kutta method of Shu and Osher, *J. Comput. Phys.* 77 (1988).
//! 4. [Interpolate](interpolation) the result, with its [kinks] made sharp again.
//! 5. Refine the grid until two such solutions agree.
//!
//! The filter in step 1 makes it a monotone scheme plus a term that vanishes with the mesh, so it converges to the
//! viscosity solution, which plain WENO need not (Oberman and Salvador, *J. Comput. Phys.* 284, 2015). Where the
//! solution is smooth the filter does not act.

mod interpolation;
mod kinks;
mod nodes;
mod speeds;
mod stepping;
mod weno;

use std::array::from_fn;
use std::cell::Cell;

use super::solution::Outcome;
use super::survey::Survey;
use super::{HamiltonJacobi, Route};
use crate::Result;
use crate::numeric::mean;
use crate::space::{
    Bounds, Field, Mesh, Refinement, Waves, cells_to_see, corners, hull, padded, point_in, sizes, spread_evenly,
};
use nodes::{Lattice, Nodes};
use speeds::Speeds;
pub(super) use speeds::speeds_over;

/// The cells along each axis of the coarsest grid.
const COARSEST: usize = 16;
/// The same in the plane, if that grid misses something: enough for the second to see a bump too wide to be a feature.
const COARSE: usize = 40;
/// The most points at which a grid is compared with the data.
const MOST_CHECKS: usize = 16_384;

const TOO_COARSE: &str = "no grid within the limit of work is fine enough";
const UNSEEN: &str = "the data varies between the points of the scheme's grid";

/// Refines the grid until two solutions agree to the tolerance.
pub(super) fn solve<const D: usize>(
    problem: &HamiltonJacobi,
    near: &Survey<D>,
    time: f64,
    mesh: &Mesh,
    spread: f64,
) -> Result<Outcome> {
    let HamiltonJacobi { data, function: hamiltonian, .. } = problem;
    let (window, slopes) = (corners::<D>(&mesh.window()), hull(near.slopes.iter().copied()));
    let (region, checked) = if data.periodic {
        (near.region, near.region)
    } else {
        let speeds = speeds_over(hamiltonian, &slopes)?;
        (padded(&window, from_fn(|k| time * speeds[k] + 0.1 * sizes(&window)[k])), window)
    };
    let lattice = |along: f64| Lattice { region, along: along as usize, periodic: data.periodic };
    let coarsest = Nodes::sampled(data, lattice(COARSEST as f64))?;
    let fewest = if D == 3 || sees(&coarsest, near, problem.tolerance() * spread) { COARSEST } else { COARSE };
    let (low, high) = coarsest.slopes();
    let slopes = hull([slopes.0, slopes.1, low, high].into_iter());
    let speeds = Cell::new(Speeds::new(hamiltonian, &slopes, 4 * fewest.pow(D as u32))?);

    let waves = |k: usize| {
        let way = time * speeds.get().fastest[k];
        near.waves_along(k).map(|(length, size)| Waves {
            count: sizes(&region)[k] / length,
            travel: way / length,
            size: size / spread,
        })
    };
    // The order is two or three with kinks, one beside a fan, and below that where nothing keeps them sharp.
    let refinement = Refinement {
        dimension: D,
        waves: Waves::hardest((0..D).flat_map(waves), problem.tolerance()),
        first: (fewest as f64).max((cells_to_see(&near.features, &region) / 8.0).ceil() * 8.0),
        tolerance: problem.tolerance(),
        orders: (0.5, 1.6),
        is_patient: problem.tolerance.is_some(),
    };
    let work = |along: f64| stepping::work(&lattice(along), &speeds.get(), time);
    let run = |along: f64| {
        let start = Nodes::sampled(data, lattice(along))?;
        speeds.set(speeds.get().including(hamiltonian, &start.slopes())?);
        refinement.afford(work(along))?;
        let unseen = unseen(data, &start, &checked, mesh);
        Ok((stepping::advanced(start, hamiltonian, &speeds.get(), time)?, unseen))
    };
    // Two grids can agree on missing a ripple, or the narrow fan that a kink of the data sends out.
    let doubt = |(coarse, unseen): &(Nodes<D>, f64), (fine, _): &(Nodes<D>, f64)| {
        Ok((change(coarse, fine, &checked, mesh)? + unseen) / spread)
    };
    let ((nodes, unseen), error) = refinement.solve(work, run, doubt)?;

    let columns = nodes.on(mesh, true);
    let outcome = Outcome::new(Route::Scheme, columns, Box::new(move |x| Ok(nodes.at(x))), error * spread, spread);
    Ok(Outcome { cause: TOO_COARSE, ..outcome }.with_fault(unseen, UNSEEN))
}

/// Whether a grid has every sample of the data right. A mean would not do, since a narrow well can spread.
fn sees<const D: usize>(nodes: &Nodes<D>, survey: &Survey<D>, allowed: f64) -> bool {
    let (low, high) = nodes.lattice.region;
    let mut samples = survey.points.iter().zip(&survey.data);
    let is_outside = |point: &[f64; D]| (0..D).any(|k| point[k] < low[k] || high[k] < point[k]);
    samples.all(|(point, jet)| is_outside(point) || (nodes.smooth_at(*point) - jet.value).abs() <= allowed)
}

/// The mean distance between two solutions in a window. A coarse or narrow mesh may have many of its points on a kink,
/// where the error is far above its mean and falls half as fast. So what the mesh sees beyond that mean counts twice.
fn change<const D: usize>(coarse: &Nodes<D>, fine: &Nodes<D>, window: &Bounds<D>, mesh: &Mesh) -> Result<f64> {
    let on =
        |mesh: &Mesh| mean(coarse.on(mesh, false)[0].iter().zip(&fine.on(mesh, false)[0]).map(|(a, b)| (a - b).abs()));
    // With one cell more, its points take every place between the nodes.
    let everywhere = Mesh::new(from_fn::<_, D, _>(|k| window.0[k]..window.1[k]), fine.lattice.along + 1)?;
    let is_partial = corners(&mesh.window()) != *window || (0..D).any(|k| mesh.0[k].cells() <= fine.lattice.along);
    let usual = on(&everywhere);
    Ok(if is_partial { usual + 2.0 * (on(mesh) - usual).max(0.0) } else { usual })
}

/// The mean distance between the data and what a grid sees of it, in a window or on the mesh, whichever is greater.
fn unseen<const D: usize>(data: &Field, seen: &Nodes<D>, window: &Bounds<D>, mesh: &Mesh) -> f64 {
    let shares = || spread_evenly::<D>((seen.values.len() / 4).min(MOST_CHECKS));
    let at = |points: Vec<[f64; D]>| {
        mean(points.iter().zip(data.function.at_points(&points)).map(|(point, w)| (seen.smooth_at(*point) - w).abs()))
    };
    let centre = |k: usize, share: f64| mesh.0[k].centre((share * mesh.0[k].cells() as f64) as usize);
    let on_mesh = shares().map(|shares| from_fn(|k| data.wrapped(k, centre(k, shares[k])))).collect();
    at(shares().map(|shares| point_in(window, shares)).collect()).max(at(on_mesh))
}

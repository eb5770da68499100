//! Random laws with viscosity: the two methods against each other, the residual of the equation, and the limit `ν → 0`.

use fastrand::Rng;
use shockhull::prelude::*;

use super::balance::parts::{number, profile};
use super::for_each_seed;
use crate::references::{grid, mean_difference};

const CURVED: [&str; 5] = ["u^3", "u^3/3-u", "sin(2*u)", "exp(u)", "u^2/(u^2+0.5*(1-u)^2)"];

/// Data on `0..2`, which may be a ring or have walls that hold `wall`.
fn drawn(rng: &mut Rng, flux: &str, wall: f64) -> shockhull::Result<Problem> {
    let text = format!("{}+{}", profile(rng, "x", (-0.5, 0.5)).text, profile(rng, "x", (-0.5, 0.5)).text);
    let (flux, data) = (Flux::formula(flux)?, Initial::formula(&text, 0.0..2.0)?);
    match rng.u8(..6) {
        0 | 1 => Problem::new(flux, data.periodic()),
        2 | 3 => Problem::new(flux, data),
        4 => Problem::new(flux, data)?.with_left(wall),
        _ => Problem::new(flux, data)?.with_left(wall)?.with_right(wall),
    }
}

/// A quadratic flux, and the state at which its waves stand still.
fn quadratic(rng: &mut Rng) -> (String, f64) {
    let (curvature, still) = (number(rng, -2.0, 2.0), number(rng, -1.0, 1.0));
    (if rng.u8(..6) == 0 { format!("({still})*u") } else { format!("({curvature})*(u-({still}))^2/2") }, still)
}

fn decades(rng: &mut Rng, least: f64, most: f64) -> f64 {
    10f64.powf(least + (most - least) * rng.f64())
}

fn judge(problem: &Problem, time: f64, error: impl FnOnce() -> shockhull::Result<(f64, f64)>) -> Result<(), String> {
    match error() {
        Ok((error, allowed)) if error <= allowed => Ok(()),
        Ok((error, allowed)) => Err(format!("{problem} at t = {time}: the error is {error:.1e}, above {allowed:.1e}")),
        Err(error) => Err(format!("{problem} at t = {time}: {error}")),
    }
}

#[test]
fn viscous_methods_agree_within_their_estimates() {
    for_each_seed(12, |rng| {
        let ((flux, still), time) = (quadratic(rng), decades(rng, -2.0, 0.7));
        let problem = drawn(rng, &flux, still).unwrap().with_viscosity(decades(rng, -4.0, 0.5)).unwrap();
        judge(&problem, time, || {
            let (x, times) = (grid(0.0..2.0, 256).centres(), grid(0.0..time, 8).edges());
            let (exact, many) = (problem.solve(time)?, problem.values_on(&x, &times)?);
            let general = problem.with_route(Route::SpectralElements).solve(time)?;
            let [values, general_values] = [exact.values_at(&x)?, general.values_at(&x)?];
            // The two ways to the formula must agree to round-off.
            let apart = if exact.route() == Route::ColeHopf {
                mean_difference(&values, &many.as_slice()[8 * 256..])
            } else {
                0.0
            };
            let error = mean_difference(&values, &general_values).max(1e5 * apart);
            Ok((error, if general.warning().is_some() { 0.0 } else { 4.0 * general.error_estimate().max(1e-9) }))
        })
    });
}

#[test]
fn viscous_solutions_satisfy_their_equation() {
    for_each_seed(12, |rng| {
        let (flux, wall) = if rng.bool() { quadratic(rng) } else { (CURVED[rng.usize(..CURVED.len())].into(), 0.3) };
        let (viscosity, time, place) = (decades(rng, -2.0, 0.0), number(rng, 0.2, 1.0), 0.01 + rng.f64());
        let (rate, rain, retardation) = if rng.bool() {
            (0.0, 0.0, 0.0)
        } else {
            (number(rng, -2.0, 0.5), number(rng, 0.0, 1.0), number(rng, 0.0, 1.0))
        };
        let mut problem = drawn(rng, &flux, wall).unwrap().with_viscosity(viscosity).unwrap();
        if rate != 0.0 || rain != 0.0 || retardation != 0.0 {
            problem = problem.with_source(Source::formula(&format!("({rate})*u+{rain}*sin(pi*x)*t")).unwrap()).unwrap();
            problem = problem.with_storage(Storage::formula(&format!("u+{retardation}*u^3")).unwrap()).unwrap();
        }
        judge(&problem, time, || {
            // Over a cell, what is stored changes by what flows in and what the source adds.
            let (step, cell) = (1e-3, grid(place..place + 0.5, 4000));
            let solutions = problem.solve_many(&[-2.0, -1.0, 0.0, 1.0, 2.0].map(|k| time + k * step))?;
            let integral = |solution: &Solution, of: &dyn Fn(f64, f64) -> f64| {
                let nodes = cell
                    .centres()
                    .into_iter()
                    .flat_map(|x| [-1.0, 1.0].map(|side| x + side * 0.5 / 4000.0 / 12f64.sqrt()));
                nodes.map(|x| of(solution.at(x), x)).sum::<f64>() * 0.5 / 8000.0
            };
            let stored = |k: usize| integral(&solutions[k], &|u, _| u + retardation * u.powi(3));
            let change = (8.0 * (stored(3) - stored(1)) - (stored(4) - stored(0))) / (12.0 * step);
            let (now, source) =
                (&solutions[2], |u: f64, x: f64| rate * u + rain * (std::f64::consts::PI * x).sin() * time);
            let flow = |x: f64| problem.flux().at(now.at(x)) - viscosity * now.slopes_at(&[x])[0];
            let residual = change + flow(place + 0.5) - flow(place) - integral(now, &source);
            // The differences in time are good to this where a layer passes an end of the cell.
            Ok((residual.abs(), 1e-6 + (step / viscosity).powi(4)))
        })
    });
}

#[test]
fn viscous_solutions_tend_to_the_entropy_solution() {
    for_each_seed(8, |rng| {
        let is_quadratic = rng.u8(..4) > 0;
        let (flux, wall) = if is_quadratic { quadratic(rng) } else { (CURVED[rng.usize(..CURVED.len())].into(), 0.3) };
        let (problem, time, cells) = (drawn(rng, &flux, wall).unwrap(), number(rng, 0.1, 1.0), grid(0.0..2.0, 500));
        judge(&problem, time, || {
            let limit = problem.solve(time)?;
            let is_exact = problem.with_viscosity(1.0)?.with_route(Route::ColeHopf).solve(time).is_ok();
            let viscosity = if is_exact { 1e-8 } else { 1e-4 };
            let smooth = problem.with_viscosity(viscosity)?.with_tolerance(1e-6).solve(time)?;
            let distance = 2.0 * mean_difference(&smooth.averages_over(&cells)?, &limit.averages_over(&cells)?);
            // Kuznetsov's bound, where each wall adds a jump of at most 2.
            let variation = problem.solve(0.0)?.total_variation() + 4.0;
            Ok((distance, variation * (viscosity * time).sqrt()))
        })
    });
}

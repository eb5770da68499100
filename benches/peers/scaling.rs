//! How time and memory grow when one size grows.

use std::f64::consts::TAU;

use shockhull::prelude::*;

use crate::Outcome;
use crate::heap::peak_of;
use crate::measure::timed_for;
use crate::references::grid;

fn print_growth(what: &str, sizes: [f64; 2], work: impl Fn(f64) -> shockhull::Result<Vec<f64>>) -> Outcome<()> {
    let measure = |size: f64| -> Outcome<(f64, f64)> {
        let memory = peak_of(|| work(size))?;
        Ok((timed_for(0.5, || work(size))?.seconds, memory))
    };
    let (small, large) = (measure(sizes[0])?, measure(sizes[1])?);
    println!(
        "{what:<44}{:>9} → {:<10} time ×{:<6.2} memory ×{:<6.2} (to {:.2e} s, {:.1} MiB)",
        sizes[0],
        sizes[1],
        large.0 / small.0,
        large.1 / small.1,
        large.0,
        large.1
    );
    Ok(())
}

pub fn all() -> Outcome<Option<Plot>> {
    let (sine, few) = (|| Initial::sine(0.5, 1.0), grid(0.0..1.0, 200));
    let noise = |rows: f64| {
        let (x, mut random) = (grid(0.0..1.0, rows as usize).centres(), fastrand::Rng::with_seed(1));
        Initial::samples(&x, &x.iter().map(|_| random.f64()).collect::<Vec<_>>())
    };
    print_growth("Cells", [1e6, 1e7], |cells| {
        Problem::new(Flux::burgers(), sine())?.solve(0.5)?.averages_over(&grid(0.0..1.0, cells as usize))
    })?;
    print_growth("Extrema", [200.0, 2000.0], |extrema| {
        let data = Initial::function(0.0..1.0, move |x| (0.5 * TAU * extrema * x).sin() + (TAU * x).cos());
        Problem::new(Flux::burgers(), data.periodic())?.solve(0.1)?.averages_over(&few)
    })?;
    print_growth("Rows of noisy data", [1e4, 1e5], |rows| {
        Problem::new(Flux::burgers(), noise(rows))?.solve(0.1)?.averages_over(&few)
    })?;
    print_growth("Rows of noisy data, front tracking", [1e3, 1e4], |rows| {
        Problem::new(Flux::formula("(u-0.5)^3")?, noise(rows))?.with_tolerance(1e-3).solve(0.1)?.averages_over(&few)
    })?;
    print_growth("Rows of a flux table", [1e3, 1e4], |rows| {
        let states = grid(-1.0..2.0, rows as usize).edges();
        let flux = Flux::table(&states, &states.iter().map(|u| u * u / 2.0).collect::<Vec<_>>());
        Problem::new(flux, sine())?.solve(0.5)?.averages_over(&few)
    })?;
    print_growth("Time", [10.0, 100.0], |time| {
        Problem::new(Flux::burgers(), sine())?.solve(time)?.averages_over(&few)
    })?;
    print_growth("Periods travelled, front tracking", [1e2, 1e5], |periods| {
        let flux = Flux::polynomial(&[0.0, 2.0 * periods, 0.0, 1.0]);
        Problem::new(flux, sine())?
            .with_route(Route::FrontTracking)
            .with_tolerance(1e-7)
            .solve(0.5)?
            .averages_over(&few)
    })?;
    print_growth("Time, front tracking", [10.0, 1e4], |time| {
        Problem::new(Flux::cubic(), sine())?
            .with_route(Route::FrontTracking)
            .with_tolerance(1e-7)
            .solve(time)?
            .averages_over(&few)
    })?;
    print_growth("Points of adhesion in 3-D", [128.0, 256.0].map(|cells: f64| cells.powi(3)), |points| {
        let data = Field::formula("cos(x)*cos(y)*cos(z)+0.3*sin(x+y-z)", [0.0..TAU, 0.0..TAU, 0.0..TAU])?.periodic();
        let mesh = data.mesh(points.cbrt().round() as usize)?;
        HamiltonJacobi::new(Hamiltonian::quadratic(), &data)?.solve(2.0, &mesh)?.values_at(&mesh)
    })?;
    Ok(None)
}

/// The averages of a solution that must come from a march, and not from a route to fall back on.
fn marched(problem: &Problem, time: f64, cells: &Grid) -> shockhull::Result<Vec<f64>> {
    let solution = problem.with_route(Route::Marching).solve(time)?;
    assert_eq!(solution.route(), Route::Marching);
    solution.averages_over(cells)
}

pub fn marching() -> Outcome<Option<Plot>> {
    let (road_cells, few) = (grid(0.0..400.0, 200), grid(0.0..1.0, 200));
    let road = || Problem::new(Flux::greenshields(20.0, 0.2), Initial::formula("0.04", 0.0..400.0)?);
    // Each wave breaks on the road, and leaves it as a shock.
    print_growth("Time, marching with waves from an inlet", [200.0, 2000.0], |time| {
        marched(&road()?.with_left(Boundary::formula("0.04+0.02*sin(t/2)")?)?, time, &road_cells)
    })?;
    print_growth("Time, marching with forcing", [10.0, 100.0], |time| {
        let problem = Problem::new(Flux::burgers(), Initial::sine(0.5, 1.0))?;
        marched(&problem.with_source(Source::formula("sin(2*pi*x)*cos(3*t)")?)?, time, &few)
    })?;
    // A row a second, as from a detector, so the time grows with the rows.
    print_growth("Rows of an inlet table, marching", [600.0, 6000.0], |rows| {
        let (t, mut random) = (grid(0.0..rows - 1.0, rows as usize - 1).edges(), fastrand::Rng::with_seed(1));
        let inlet = Boundary::samples(&t, &t.iter().map(|_| 0.01 + 0.06 * random.f64()).collect::<Vec<_>>());
        marched(&road()?.with_left(inlet)?, rows - 1.0, &road_cells)
    })?;
    print_growth("Extrema, marching with a source", [200.0, 2000.0], |extrema| {
        let data = Initial::function(0.0..1.0, move |x| (0.5 * TAU * extrema * x).sin() + (TAU * x).cos());
        let problem = Problem::new(Flux::burgers(), data.periodic())?;
        marched(&problem.with_source(Source::formula("sin(2*pi*x)-u")?)?, 0.1, &few)
    })?;
    Ok(None)
}

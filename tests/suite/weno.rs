//! The general scheme for Hamilton–Jacobi equations: its errors beside its estimates.

use std::f64::consts::PI;

use shockhull::hj::{Curvature, Route, Solution};
use shockhull::prelude::*;

use crate::references::*;

fn square(data: &str) -> Field {
    Field::formula(data, [-1.0..1.0, -1.0..1.0]).unwrap()
}

/// A problem that no exact route may take.
fn forced(hamiltonian: &str, data: &Field) -> HamiltonJacobi {
    let problem = HamiltonJacobi::new(Hamiltonian::formula(hamiltonian).unwrap(), data).unwrap();
    problem.assuming_hamiltonian(Curvature::Neither).assuming_data(Curvature::Neither)
}

fn saddle() -> HamiltonJacobi {
    forced("p*q", &Field::formula("sin(x)+cos(y)", [-PI..PI, -PI..PI]).unwrap().periodic())
}

fn solved(problem: &HamiltonJacobi, time: f64, cells: usize) -> Solution {
    problem.solve(time, &problem.data().mesh(cells).unwrap()).unwrap()
}

/// The mean error on the mesh, over a range, is within the estimate, which meets the tolerance.
#[track_caller]
fn assert_honest(solution: &Solution, exact: &[f64], range: f64) {
    let error = mean_difference(&solution.values(), exact) / range;
    assert_eq!((solution.route(), solution.warning()), (Route::Scheme, None));
    assert!(error <= solution.error_estimate(), "{error:e}, {solution}");
}

#[test]
fn a_broken_saddle_meets_the_default_tolerance_even_on_meshes_that_lie_along_its_kinks() {
    for cells in [24, 75, 100] {
        let solution = solved(&saddle(), 1.5, cells);
        assert_honest(&solution, &on_centres(&solution.mesh(), |x, y| broken_saddle(1.5, x, y)), 4.0);
    }
}

#[test]
fn slopes_beside_a_kink_are_those_of_their_side() {
    // The kink along x + y = π/2 has the slopes ∓sin s on its sides, where s = t sin s, in its middle.
    let (solution, slope) = (solved(&saddle(), 1.5, 31), root(|s| s - 1.5 * s.sin(), 1.0, 2.0).sin());
    for side in [-1.0, 1.0] {
        let gradient = solution.gradient_at(&[PI / 2.0 + side * 1e-3, side * 1e-3]).unwrap();
        gradient.into_iter().for_each(|found| assert_close(found, -side * slope, 1e-2));
    }
}

#[test]
fn kinks_that_travel_at_the_greatest_speed_are_estimated_honestly() {
    // The kink opens into a fan between the speeds 0.98 and 1.02.
    let exact = |x: f64| if (x - 0.5).abs() < 0.01 { 50.0 * (x - 0.5).powi(2) } else { (x - 0.5).abs() - 0.005 };
    for tolerance in [1e-2, 2e-3, 3e-4] {
        let solution = solved(&forced("p+0.01*p^2", &square("abs(x)")).with_tolerance(tolerance), 0.5, 100);
        assert_honest(&solution, &on_centres(&solution.mesh(), |x, _| exact(x)), 1.485);
    }
}

#[test]
fn a_fan_narrower_than_a_cell_is_not_taken_for_a_kink_in_silence() {
    let exact = |x: f64| if x.abs() < 0.004 { x * x / 0.008 } else { x.abs() - 0.002 };
    let solution = solved(&forced("p^2/2", &square("abs(x)")).with_tolerance(1e-3), 0.004, 25);
    assert_honest(&solution, &on_centres(&solution.mesh(), |x, _| exact(x)), 1.0);
}

#[test]
fn a_kink_that_splits_becomes_the_viscosity_solution() {
    // For concave data Hopf's formula is the least of p x − t H(p) over its slopes.
    let hamiltonian = |p: f64| (p * p - 1.0) * (p * p - 4.0) / 4.0;
    let exact = |x: f64, y: f64| minimum(|p| p * (0.6 * x + 0.8 * y) - 0.2 * hamiltonian(p), -2.0, 2.0);
    let problem = forced("((0.6*p+0.8*q)^2-1)*((0.6*p+0.8*q)^2-4)/4", &square("-2*abs(0.6*x+0.8*y)"));
    let solution = solved(&problem.with_tolerance(3e-3), 0.2, 20);
    assert_honest(&solution, &on_centres(&solution.mesh(), exact), 2.8);
}

#[test]
fn a_well_between_the_nodes_of_the_coarsest_grids_spreads() {
    let data = square("-0.01*max(0,1-1500*(x^2+y^2))^2");
    let well = |s: f64| -0.01 * (1.0 - 1500.0 * s * s).max(0.0).powi(2);
    let exact = |x: f64, y: f64| well((x.hypot(y) - 0.1).max(0.0));
    let solution = solved(&forced("sqrt(p^2+q^2)", &data).with_tolerance(3e-3), 0.1, 50);
    assert_honest(&solution, &on_centres(&solution.mesh(), exact), 0.01);
}

#[test]
fn a_ripple_that_travels_far_is_not_damped_away_in_silence() {
    let data = square("sin(8*pi*x)").periodic();
    // The kink, which no slope along y reaches, only rules out the characteristics.
    let solution = solved(&forced("p+1e-9*abs(q)", &data).with_tolerance(0.15), 10.0, 19);
    assert_honest(&solution, &on_centres(&solution.mesh(), |x, _| (8.0 * PI * x).sin()), 2.0);
}

#[test]
fn three_dimensions_agree_with_the_line_along_their_diagonal() {
    let line = Field::formula("-cos(pi*x)", -1.0..1.0).unwrap().periodic();
    let exact = HamiltonJacobi::new(Hamiltonian::formula("-cos(p+1)").unwrap(), &line).unwrap();
    let data = Field::formula("-cos(pi*(x+y+z)/3)", [-3.0..3.0, -3.0..3.0, -3.0..3.0]).unwrap().periodic();
    let (exact, solution) =
        (solved(&exact, 0.152, 1), solved(&forced("-cos(p+q+r+1)", &data).with_tolerance(1e-3), 0.152, 23));
    let [x, y, z] = [0, 1, 2].map(|axis| solution.mesh().centres(axis));
    let exact: Vec<f64> = (0..x.len()).map(|k| exact.at(&[(x[k] + y[k] + z[k]) / 3.0]).unwrap()).collect();
    assert_honest(&solution, &exact, 2.0);
}

#[test]
fn units_and_offsets_far_beyond_single_precision_change_nothing() {
    let data = Field::formula("1e60*(1e3+sin(1e20*x)+cos(1e20*y))", vec![-1e-20 * PI..1e-20 * PI; 2]).unwrap();
    let solution = solved(&forced("p*q", &data.periodic()), 1.5e-100, 31);
    let exact = on_centres(&solution.mesh(), |x, y| 1e60 * (1e3 + broken_saddle(1.5, 1e20 * x, 1e20 * y)));
    assert_honest(&solution, &exact, 4e60);
}

#[test]
fn what_is_out_of_reach_is_refused_or_warned_of() {
    assert_refused(saddle().solve(1e6, &saddle().data().mesh(8).unwrap()), "too many cells or steps");
    let solution = solved(&saddle().with_tolerance(1e-14), 1.5, 31);
    assert!(solution.warning().unwrap().contains("no grid within the limit"), "{solution}");
}

//! Hamilton–Jacobi equations whose data has kinks, against closed forms and searches along one curve.

use std::f64::consts::{PI, TAU};

use shockhull::hj::{Route, Solution};
use shockhull::prelude::*;

use crate::references::*;

fn solve(hamiltonian: &str, data: &str, time: f64, cells: usize) -> Solution {
    let data = Field::formula(data, vec![-2.0..2.0; if data.contains('z') { 3 } else { 2 }]).unwrap();
    let problem = HamiltonJacobi::new(Hamiltonian::formula(hamiltonian).unwrap(), &data).unwrap();
    problem.solve(time, &data.mesh(cells).unwrap()).unwrap()
}

#[track_caller]
fn assert_exact(solution: &Solution, exact: impl Fn(&[f64]) -> f64, tolerance: f64) {
    assert!(solution.route() != Route::Scheme && solution.warning().is_none(), "{solution}");
    let mesh = solution.mesh();
    let centres: Vec<_> = (0..mesh.axes().len()).map(|axis| mesh.centres(axis)).collect();
    for (cell, found) in solution.values().into_iter().enumerate() {
        let point: Vec<f64> = centres.iter().map(|axis| axis[cell]).collect();
        assert!((found - exact(&point)).abs() <= tolerance, "{point:?}: {found}, not {}", exact(&point));
    }
}

/// What the distance from a point becomes under `H = |p|²/2`.
fn huber(distance: f64, time: f64) -> f64 {
    if distance < time { distance * distance / (2.0 * time) } else { distance - 0.5 * time }
}

#[test]
fn a_torus_grows_and_shrinks() {
    let (torus, to_core) = ("sqrt((sqrt(x^2+y^2)-1)^2+z^2)-0.3", |x: &[f64]| (x[0].hypot(x[1]) - 1.0).hypot(x[2]));
    assert_exact(&solve("eikonal", torus, 0.3, 24), |x| (to_core(x) - 0.3).max(0.0) - 0.3, 1e-12);
    assert_exact(&solve("quadratic", torus, 0.3, 16), |x| huber(to_core(x), 0.3) - 0.3, 1e-12);
    // Near its axis the data has a ridge. Elsewhere it rises at the full speed.
    let shrunk = solve("-sqrt(p^2+q^2+r^2)", torus, 0.1, 16);
    assert_exact(&shrunk, |x| to_core(x) - 0.2, 1e-12);
}

#[test]
fn a_cube_grows_round_edges_and_corners() {
    let exact = |x: &[f64]| {
        let distance = |half: f64| x.iter().map(|x| (x.abs() - half).max(0.0).powi(2)).sum::<f64>().sqrt();
        root(|half| 0.3 - distance(half), 0.0, 2.0) - 1.0
    };
    assert_exact(&solve("eikonal", "max(abs(x),abs(y),abs(z))-1", 0.3, 15), exact, 1e-12);
}

#[test]
fn a_crescent_grows_from_its_curved_ridge() {
    type Data = fn(f64, f64) -> f64;
    let cases: [(&str, Data); 2] = [
        ("max(sqrt(x^2+y^2)-1,0.5-sqrt((x-0.7)^2+y^2))", |x, y| (x.hypot(y) - 1.0).max(0.5 - (x - 0.7).hypot(y))),
        ("max(x^2+y^2-1,0.25-(x-0.7)^2-y^2)", |x, y| (x * x + y * y - 1.0).max(0.25 - (x - 0.7).powi(2) - y * y)),
    ];
    for ((formula, data), lowest) in cases.into_iter().zip([-0.4, 0.35 - 0.5025f64.sqrt()]) {
        // The only minimum is where the ridge meets the axis. Any other best foot is on the rim of the disc.
        let on_rim = |x: &[f64]| minimum(|angle| data(x[0] + 0.3 * angle.cos(), x[1] + 0.3 * angle.sin()), -0.1, TAU);
        let exact = |x: &[f64]| if (x[0] - lowest).hypot(x[1]) < 0.3 { data(lowest, 0.0) } else { on_rim(x) };
        assert_exact(&solve("eikonal", formula, 0.3, 30), exact, 1e-11);
    }
}

#[test]
fn a_curved_kink_sends_out_its_fan_after_its_side_has_broken() {
    // Inside the circle the data bends down so fast that no foot there is best. The rest is Huber's function in `r`.
    let outside = |r: f64| (r / 2.4).max(1.0);
    let exact = |x: &[f64]| {
        let r = x[0].hypot(x[1]);
        outside(r).powi(2) - 1.0 + (r - outside(r)).powi(2) / 1.4
    };
    let solution = solve("quadratic", "abs(x^2+y^2-1)", 0.7, 24);
    assert_exact(&solution, exact, 1e-12);
    assert!(solution.notes().is_empty() && solution.error_estimate() < 1e-8, "{solution}");
    let slope = solution.gradient_at(&[0.3, 0.4]).unwrap();
    slope.into_iter().zip([0.6, 0.8]).for_each(|(found, way)| assert_close(found, -0.5 * way / 0.7, 1e-9));
}

#[test]
fn a_kink_may_be_written_in_any_way() {
    for data in ["abs(x-y/2)", "max(x-y/2,y/2-x)", "if(x<y/2,y/2-x,x-y/2)", "sqrt((x-y/2)^2)", "(x^2-x*y+y^2/4)^0.5"] {
        let slope = 1.25f64.sqrt();
        assert_exact(
            &solve("quadratic", data, 0.5, 21),
            |x| slope * huber((x[0] - x[1] / 2.0).abs() / slope, 0.5 * slope),
            1e-12,
        );
    }
}

#[test]
fn tests_that_jump_or_tie_make_no_false_sheet() {
    type Data = fn(f64) -> f64;
    let cases: [(&str, Data); 5] = [
        ("if(floor(x)>=0,x^2,0)", |x| x.max(0.0).powi(2)),
        ("if(max(x,0)<=0,0,x)", |x| x.max(0.0)),
        ("if(mod(x,100)<50,-x,x)+exp(x)", |x| x.exp() - x.abs()),
        ("max(if(x<0,x,-1e6+5*x),if(x<0,-1e6-5*x,-x))+0.3*x", |x| 0.3 * x - x.abs()),
        ("(x<0)*(1-x)+(x>0)*(1+x)", |x| 1.0 + x.abs()),
    ];
    for (formula, data) in cases {
        let exact = |x: &[f64]| hopf_lax(data, 9.0, 0.5, x[0]) + x[1] * x[1] / 2.0;
        assert_exact(&solve("quadratic", &format!("{formula}+y^2"), 0.5, 12), exact, 1e-9);
    }
}

#[test]
fn kinks_of_the_hamiltonian_that_coincide_give_no_false_speed() {
    // The speeds along x are those from 1 to 2.
    let exact = |x: &[f64]| (2.0 * ((x[0] - 0.75).abs() - 0.25).max(0.0)).min(1.0) + (x[1].abs() - 0.5).max(0.0);
    for hamiltonian in ["2*max(p,0)+min(0,p)+abs(q)", "(p>=0)*2*p+(p<=0)*p+abs(q)"] {
        assert_exact(&solve(hamiltonian, "min(1,2*abs(x))+abs(y)", 0.5, 11), exact, 1e-9);
    }
}

#[test]
fn data_that_is_linear_along_an_axis_is_halved_along_it_too() {
    let data = |x: f64, y: f64| x * (3.0 * y).cos();
    // It has saddles but no minimum, so the best foot is on the rim of the disc.
    let on_rim = |x: &[f64]| minimum(|angle| data(x[0] + 0.6 * angle.cos(), x[1] + 0.6 * angle.sin()), -0.1, TAU);
    assert_exact(&solve("eikonal", "x*cos(3*y)", 0.6, 16), on_rim, 1e-12);
}

#[test]
fn no_characteristic_is_lost_between_cells_as_thin_as_round_off() {
    let data =
        Field::formula("0.00558*cos((x+0.494)/0.0305)-0.241*tanh((y-0.0877)/0.0259)", vec![-1.0..1.0; 3]).unwrap();
    let problem = HamiltonJacobi::new(Hamiltonian::formula("abs(p)+abs(q)+abs(r)").unwrap(), &data).unwrap();
    let exact = |x: &[f64]| -0.00558 - 0.241 * ((x[1] + 0.482 - 0.0877) / 0.0259).tanh();
    assert_exact(&problem.solve(0.482, &data.mesh(2).unwrap()).unwrap(), exact, 1e-7);
}

#[test]
fn a_plateau_keeps_its_level_slope_up_to_the_front() {
    let solution = solve("eikonal", "max(sqrt(x^2+y^2)-1,0)", 0.4, 31);
    assert_exact(&solution, |x| (x[0].hypot(x[1]) - 1.4).max(0.0), 1e-13);
    for (radius, slope) in [(1.39, 0.0), (1.41, 1.0)] {
        assert_close(solution.gradient_at(&[0.6 * radius, 0.8 * radius]).unwrap()[1], 0.8 * slope, 1e-9);
    }
}

#[test]
fn slopes_are_those_of_the_fan_from_the_end_of_a_period() {
    let solve = |hamiltonian: &str, data: &str| {
        let data = Field::formula(data, [-1.0..1.0, -1.0..1.0]).unwrap().periodic();
        let problem = HamiltonJacobi::new(Hamiltonian::formula(hamiltonian).unwrap(), &data).unwrap();
        problem.solve(0.5, &data.mesh(4).unwrap()).unwrap()
    };
    let solution = solve("quadratic", "2-abs(x)-abs(y)");
    for (found, x) in solution.slopes(0).into_iter().zip(solution.mesh().centres(0)) {
        assert_close(found, -x.signum() * (2.0 * (1.0 - x.abs())).min(1.0), 1e-3);
    }
    // The best foot for (0.75, 0.25) is where the rim of its disc meets the ridge x = 1.
    let (solution, rise) = (solve("-sqrt(p^2+q^2)", "sqrt(x^2+y^2)"), 0.1875f64.sqrt());
    let along = (0.25 + rise) / (0.25 + rise).hypot(1.0);
    assert_close(solution.slopes(1)[11], along, 1e-4);
    assert_close(solution.slopes(0)[11], along * 0.25 / rise, 1e-4);
}

#[test]
fn hopfs_formula_takes_convex_data_with_kinks() {
    // The greatest of `p x + q y − t p q` over the square of slopes is in a corner, since that is linear in each.
    let exact = |x: &[f64]| ((x[0] + x[1]).abs() - 0.5).max((x[0] - x[1]).abs() + 0.5);
    let solution = solve("p*q", "abs(x)+abs(y)", 0.5, 21);
    assert_eq!(solution.route(), Route::Hopf);
    assert_exact(&solution, exact, 1e-12);
}

#[test]
fn periodic_kinks_send_out_their_fans() {
    let data = Field::formula("abs(sin(x))+abs(sin(y))", [0.0..PI, 0.0..PI]).unwrap().periodic();
    let solution = HamiltonJacobi::new(Hamiltonian::formula("quadratic").unwrap(), &data).unwrap();
    let solution = solution.solve(2.0, &data.mesh(20).unwrap()).unwrap();
    assert_exact(&solution, |x| x.iter().map(|x| x.min(PI - x).powi(2) / 4.0).sum(), 1e-12);
}

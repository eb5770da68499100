//! Hamilton–Jacobi equations against closed forms and brute-force variational formulas.

use std::f64::consts::{PI, TAU};

use shockhull::hj::{Curvature, Route, Solution};
use shockhull::prelude::*;

use crate::references::*;

const POTENTIAL: &str = "cos(x)*cos(y)+0.3*sin(2*x+y)";
const SQUARE: [[f64; 2]; 4] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
const DIAMOND: [[f64; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];

fn square(data: &str) -> Field {
    Field::formula(data, [-2.0..2.0, -2.0..2.0]).unwrap()
}

fn torus(data: &str) -> Field {
    Field::formula(data, [0.0..TAU, 0.0..TAU]).unwrap().periodic()
}

fn equation(hamiltonian: &str, data: &Field) -> HamiltonJacobi {
    HamiltonJacobi::new(Hamiltonian::formula(hamiltonian).unwrap(), data).unwrap()
}

fn solve(hamiltonian: &str, data: &Field, time: f64, cells: usize) -> shockhull::Result<Solution> {
    equation(hamiltonian, data).solve(time, &data.mesh(cells)?)
}

#[track_caller]
fn assert_everywhere(solution: &Solution, exact: impl Fn(f64, f64) -> f64, tolerance: f64) {
    let exact = on_centres(&solution.mesh(), exact);
    solution.values().iter().zip(exact).for_each(|(&found, exact)| assert_close(found, exact, tolerance));
    assert_eq!(solution.warning(), None);
}

fn shrunk(x: f64, by: f64) -> f64 {
    (x.abs() - by).max(0.0)
}

#[test]
fn adhesion_is_right_to_round_off_from_formulas_and_closures() {
    let solution = solve("quadratic", &torus(POTENTIAL), 2.0, 12).unwrap();
    assert_eq!((solution.route(), solution.notes().len()), (Route::HopfLax, 0));
    assert_everywhere(&solution, |x, y| adhesion(2.0, x, y), 1e-14);
    assert_close(solution.at(&[1.0 - TAU, 0.3]).unwrap(), adhesion(2.0, 1.0, 0.3), 1e-14);
    let slope = (adhesion(2.0, 1.0, 0.3001) - adhesion(2.0, 1.0, 0.2999)) / 2e-4;
    assert_close(solution.gradient_at(&[1.0, 0.3]).unwrap()[1], slope, 1e-8);

    let data = Field::function([0.0..TAU, 0.0..TAU], |[x, y]| potential(x, y)).periodic();
    let closures = HamiltonJacobi::new(Hamiltonian::function(|[p, q]| 0.5 * (p * p + q * q)), &data).unwrap();
    let sampled = closures.solve(2.0, &solution.mesh()).unwrap();
    assert!(mean_difference(&sampled.values(), &solution.values()) < 1e-14);
    assert!(sampled.notes()[0].contains("only established by sampling"));
    assert!(closures.assuming_hamiltonian(Curvature::Convex).solve(2.0, &solution.mesh()).unwrap().notes().is_empty());
    assert_refused(closures.assuming_hamiltonian(Curvature::Concave).solve(2.0, &solution.mesh()), "samples show");
}

#[test]
fn other_convex_and_concave_hamiltonians() {
    let surface = solve("surface", &torus(POTENTIAL), 1.5, 8).unwrap();
    assert_everywhere(&surface, |x, y| sinking_surface(potential, 1.5, x, y), 1e-13);
    let concave = solve("-(p^2+q^2)/2", &torus(&format!("-({POTENTIAL})")), 2.0, 8).unwrap();
    assert_everywhere(&concave, |x, y| -adhesion(2.0, x, y), 1e-14);
    let late = solve("quadratic", &torus("cos(x)+cos(y)"), 1e9, 8).unwrap();
    assert_everywhere(&late, |x, y| ((x - PI).powi(2) + (y - PI).powi(2)) / 2e9 - 2.0, 1e-14);
    let carried = solve("p+2*q", &torus(POTENTIAL), 100.0, 8).unwrap();
    assert_everywhere(&carried, |x, y| potential(x - 100.0, y - 200.0), 1e-12);
}

#[test]
fn kinks_of_the_hamiltonian_and_the_data_send_out_their_fans() {
    type Exact = fn(f64, f64) -> f64;
    let to_diamond = |x: f64, y: f64| {
        let along = (0.5 * (x.abs() - y.abs() + 0.7)).clamp(0.0, 0.7);
        f64::from(x.abs() + y.abs() > 0.7) * ((x.abs() - along).powi(2) + (y.abs() - 0.7 + along).powi(2))
    };
    let cases: [(&str, &str, Exact); 7] = [
        ("eikonal", "sqrt(x^2+y^2)", |x, y| shrunk(x.hypot(y), 0.7)),
        ("-sqrt(p^2+q^2)", "sqrt(x^2+y^2)", |x, y| x.hypot(y) + 0.7),
        ("eikonal", "min(sqrt(x^2+y^2),0.8)", |x, y| shrunk(x.hypot(y), 0.7).min(0.8)),
        ("abs(p)+abs(q)", "x^2+y^2", |x, y| shrunk(x, 0.7).powi(2) + shrunk(y, 0.7).powi(2)),
        ("max(abs(p),abs(q))", "abs(x)+abs(y)", |x, y| shrunk(x.abs() + y.abs(), 0.7)),
        ("max(abs(p),abs(q))", "x^2+y^2", to_diamond),
        ("quadratic", "abs(x)-abs(y)", |x, y| (x * x - shrunk(x, 0.7).powi(2)) / 1.4 - y.abs() - 0.35),
    ];
    for (hamiltonian, data, exact) in cases {
        let solution = solve(hamiltonian, &square(data), 0.7, 77).unwrap();
        assert_everywhere(&solution, exact, 1e-12);
    }
    let seam = solve("quadratic", &torus("(x-pi)^2+(y-pi)^2"), 0.7, 20).unwrap();
    assert_everywhere(&seam, |x, y| ((x - PI).powi(2) + (y - PI).powi(2)) / 2.4, 1e-13);
}

#[test]
fn fronts_cross_flat_tails() {
    let wells = solve("eikonal", &square("-exp(-12*((x-1)^2+y^2))-exp(-20*((x+1.5)^2+(y-1.5)^2))"), 0.8, 30).unwrap();
    // The wells are so far apart that each acts alone.
    let depth = |steepness: f64, distance: f64| (-steepness * shrunk(distance, 0.8).powi(2)).exp();
    assert_everywhere(&wells, |x, y| -depth(12.0, (x - 1.0).hypot(y)).max(depth(20.0, (x + 1.5).hypot(y - 1.5))), 1e-8);
}

#[test]
fn a_kinked_hamiltonian_loses_no_characteristic_in_a_flat_tail() {
    let shapes = [("abs(p)+abs(q)", &SQUARE), ("max(abs(p),abs(q))", &DIAMOND)];
    for ((hamiltonian, speeds), steepness) in
        shapes.into_iter().flat_map(|shape| [1.0, 10.0, 100.0].map(|a| (shape, a)))
    {
        let solution = solve(hamiltonian, &square(&format!("-exp(-{steepness}*(x^2+y^2))")), 1.0, 20).unwrap();
        let exact = |x, y| -(-steepness * distance_to_polygon(speeds, x, y).powi(2)).exp();
        assert_everywhere(&solution, exact, 1e-7);
        let error = mean_difference(&solution.values(), &on_centres(&solution.mesh(), exact));
        assert!(error <= solution.error_estimate(), "{hamiltonian}, {steepness}: {error:e}");
        assert_close(solution.at(&[-0.9, 1.7]).unwrap(), exact(-0.9, 1.7), 1e-7);
    }
}

#[test]
fn the_smooth_rim_of_a_well_is_no_ridge() {
    let data = Field::formula("-max(0,1-x^2-y^2)^3", [-3.0..3.0, -3.0..3.0]).unwrap();
    for (hamiltonian, speeds) in [("abs(p)+abs(q)", &SQUARE), ("max(abs(p),abs(q))", &DIAMOND)] {
        let exact = |x, y| -(1.0 - distance_to_polygon(speeds, x, y).powi(2)).max(0.0).powi(3);
        assert_everywhere(&solve(hamiltonian, &data, 1.0, 60).unwrap(), exact, 1e-8);
    }
}

#[test]
fn a_slope_whose_square_underflows_is_no_infinite_speed() {
    let solution = solve("eikonal", &square("-exp(-100*(x^2+y^2))"), 1.0, 20).unwrap();
    assert_everywhere(&solution, |x, y| -(-100.0 * shrunk(x.hypot(y), 1.0).powi(2)).exp(), 1e-12);
}

#[test]
fn a_narrow_well_is_not_missed() {
    let data = Field::formula("-exp(-400*((x-0.3)^2+y^2))", [-100.0..100.0, -100.0..100.0]).unwrap();
    let solution = equation("quadratic", &data).solve(1.0, &Mesh::new([-2.0..2.0, -2.0..2.0], 8).unwrap()).unwrap();
    let radial = |r: f64| minimum(|s| (r - s).powi(2) / 2.0 - (-400.0 * s * s).exp(), 0.0, r);
    assert_everywhere(&solution, |x, y| radial((x - 0.3).hypot(y)), 1e-13);
}

#[test]
fn convex_data_takes_hopfs_formula_and_smooth_data_its_characteristics() {
    let hopf = solve("sin(p)*cos(q)", &square("(x^2+y^2)/2"), 2.0, 8).unwrap();
    assert_eq!(hopf.route(), Route::Hopf);
    let conjugate = |x: f64, y: f64| {
        -minimum_in_plane(|p, q| (p * p + q * q) / 2.0 + 2.0 * p.sin() * q.cos() - x * p - y * q, [x, y], 2.5)
    };
    assert_everywhere(&hopf, conjugate, 1e-13);

    let saddle = solve("p*q", &torus("sin(x)+cos(y)"), 0.8, 8).unwrap();
    assert_eq!(saddle.route(), Route::Characteristics);
    let (a, b) = (0.4f64, 2.0f64);
    let (p, q) = (a.cos(), -b.sin());
    assert_close(saddle.at(&[a + 0.8 * q, b + 0.8 * p]).unwrap(), a.sin() + b.cos() + 0.8 * p * q, 1e-14);
}

#[test]
fn the_scheme_meets_its_tolerance_where_nothing_is_convex() {
    // Along the diagonal this is a problem on a line, which front tracking solves.
    let line = Field::formula("-cos(pi*x)", -1.0..1.0).unwrap().periodic();
    let exact = solve("-cos(p+1)", &line, 0.152, 1).unwrap();
    let data = Field::formula("-cos(pi*(x+y)/2)", [-2.0..2.0, -2.0..2.0]).unwrap().periodic();
    let solution = solve("-cos(p+q+1)", &data, 0.152, 53).unwrap();
    let error =
        mean_difference(&solution.values(), &on_centres(&solution.mesh(), |x, y| exact.at(&[x.midpoint(y)]).unwrap()))
            / 2.0;
    assert_eq!(solution.route(), Route::Scheme);
    assert!(error <= solution.error_estimate() && solution.error_estimate() <= 1e-5, "{error:e}, {solution}");
}

#[test]
fn one_and_three_dimensions() {
    let cone = solve("quadratic", &Field::formula("abs(x)", -2.0..2.0).unwrap(), 1.0, 4).unwrap();
    assert!(mean_difference(&cone.values(), &[1.0, 0.125, 0.125, 1.0]) < 1e-14);
    assert!(mean_difference(&cone.slopes(0), &[-1.0, -0.5, 0.5, 1.0]) < 1e-14);
    let bowl = solve("quadratic", &Field::formula("x^2/2", -2.0..2.0).unwrap(), 3.0, 4).unwrap();
    assert_close(bowl.at(&[2.0]).unwrap(), 0.5, 1e-12);

    let waves = Field::formula("cos(x)+sin(y)+cos(2*z)", [0.0..TAU, 0.0..TAU, 0.0..TAU]).unwrap().periodic();
    let solution = solve("quadratic", &waves, 2.0, 5).unwrap();
    let along = |axis: usize, data: fn(f64) -> f64| {
        solution.mesh().centres(axis).into_iter().map(move |x| hopf_lax(data, 2.0, 2.0, x))
    };
    let exact =
        along(0, f64::cos).zip(along(1, f64::sin)).zip(along(2, |z| (2.0 * z).cos())).map(|((a, b), c)| a + b + c);
    assert!(mean_difference(&solution.values(), &exact.collect::<Vec<_>>()) < 1e-14);
    assert_eq!(solution.table().names(), ["t", "x", "y", "z", "w", "p", "q", "r"]);
    assert!(solution.plot_slice(0, 3.0).unwrap().to_svg().unwrap().contains("x = 3.14159"));
    assert_refused(solution.plot_slice(0, 7.0), "outside the window");
}

#[test]
fn samples_converge_at_the_order_of_their_spline() {
    let error = |samples: usize| {
        let mesh = torus("0").mesh(samples).unwrap();
        let data = Field::samples(&mesh, &on_centres(&mesh, potential)).unwrap().periodic();
        let solution = solve("quadratic", &data, 2.0, 7).unwrap();
        mean_difference(&solution.values(), &on_centres(&solution.mesh(), |x, y| adhesion(2.0, x, y)))
    };
    assert!(error(64) < 1e-6 && error(64) < error(32) / 10.0);
}

#[test]
fn kink_lines_lie_on_the_kinks() {
    let solution = solve("quadratic", &square("-abs(x+2*y-0.3)+0.1*x^2"), 0.0, 60).unwrap();
    let table = Figure::grid([Plot::new().with(&solution.kinks())], 1).table();
    let points = table.column("x").unwrap().iter().zip(table.column("y").unwrap()).filter(|(x, _)| x.is_finite());
    assert!(points.clone().count() > 60);
    points.for_each(|(x, y)| assert_close(x + 2.0 * y, 0.3, 1e-3));
    let smooth = solve("quadratic", &torus(POTENTIAL), 0.1, 60).unwrap();
    assert_eq!(Figure::grid([Plot::new().with(&smooth.kinks())], 1).table().rows(), 0);
}

#[test]
fn a_front_has_its_corners_between_the_points_of_the_mesh() {
    // Two discs grow to the radius ½, and then cross at (0, ±0.4).
    let discs = solve("eikonal", &square("min((x-0.3)^2+y^2,(x+0.3)^2+y^2)-0.04"), 0.3, 41).unwrap();
    let table = Figure::grid([Plot::new().with(&discs.level_set(0.0))], 1).table();
    let points = table.column("x").unwrap().iter().zip(table.column("y").unwrap()).filter(|(x, _)| x.is_finite());
    points.clone().for_each(|(x, y)| assert_close((x.abs() - 0.3).hypot(*y), 0.5, 4e-3));
    assert!(points.map(|(x, y)| x.hypot(y - 0.4)).fold(1.0, f64::min) < 4e-3);
}

#[test]
fn bad_problems_are_refused_with_their_cause() {
    assert_eq!(solve("quadratic", &square("3"), 1.0, 2).unwrap().values(), [3.0; 4]);
    assert_refused(solve("quadratic", &square("if(x<0,0,1)+y"), 1.0, 4), "must be continuous");
    assert_refused(solve("quadratic", &square("log(x)"), 1.0, 4), "not finite at x = ");
    assert_refused(solve("quadratic", &square("-(x^2+y^2)/2"), 1.5, 4), "infinitely far away");
    assert_refused(solve("quadratic", &torus("x+y"), 1.0, 4), "same values at both ends");
    assert_refused(solve("log(p)", &torus(POTENTIAL), 1.0, 4), "Hamiltonian is not finite at p = ");
    assert_refused(solve("quadratic", &square("x"), -1.0, 4), "negative");
    assert_refused(solve("quadratic", &square("x"), 1.0, 100_000), "too many");
    assert_refused(solve("quadratic", &square("x"), 1.0, 4).unwrap().at(&[3.0, 0.0]), "outside the window");
    assert_refused(HamiltonJacobi::new(Hamiltonian::formula("p*r").unwrap(), square("x")), "unknown name");
}

#[test]
fn waves_arrive_from_far_beyond_the_domain() {
    let line = Field::formula("cos(x)-100*exp(-(x-30)^2)", -2.0..2.0).unwrap();
    let deepest = minimum(|z| z.cos() - 100.0 * (-(z - 30.0).powi(2)).exp() + (1.9 - z).powi(2) / 20.0, -5.0, 40.0);
    assert_close(solve("quadratic", &line, 10.0, 4).unwrap().at(&[1.9]).unwrap(), deepest, 1e-11);
    let notch = Field::formula("min(1,abs(x-5))", -1.0..1.0).unwrap();
    assert_close(solve("eikonal", &notch, 10.0, 4).unwrap().at(&[0.0]).unwrap(), 0.0, 1e-13);
    assert_everywhere(&solve("eikonal", &square("min(1,sqrt((x-40)^2+y^2))"), 45.0, 8).unwrap(), |_, _| 0.0, 1e-8);
    let pit = solve("quadratic", &square("min(0,sqrt((x-30)^2+y^2)-1)"), 1000.0, 8).unwrap();
    assert_everywhere(&pit, |x, y| ((x - 30.0).powi(2) + y * y) / 2000.0 - 1.0, 1e-8);
    let bump = solve("p+q", &square("exp(-(x+8)^2-(y+8)^2)"), 8.0, 8).unwrap();
    assert_everywhere(&bump, |x, y| (-x * x - y * y).exp(), 1e-13);
}

#[test]
fn data_may_grow_fast_be_undefined_out_of_reach_or_rise_in_a_step() {
    let steep = solve("quadratic", &square("exp(x)+y^2"), 0.1, 8).unwrap();
    assert_everywhere(&steep, |x, y| hopf_lax(f64::exp, 9.0, 0.1, x) + y * y / 1.2, 1e-13);
    let dome = Field::formula("sqrt(4-x^2-y^2)", [-1.0..1.0, -1.0..1.0]).unwrap();
    assert_everywhere(
        &solve("eikonal", &dome, 0.1, 8).unwrap(),
        |x, y| (4.0 - (x.hypot(y) + 0.1).powi(2)).sqrt(),
        1e-9,
    );
    let cliff = solve("quadratic", &square("tanh(900*(x-0.1))"), 0.5, 8).unwrap();
    let foot =
        |x: f64| minimum(|z| (900.0 * (z - 0.1)).tanh() + (x - z).powi(2), 0.05, 0.1).min((900.0 * (x - 0.1)).tanh());
    assert_everywhere(&cliff, |x, _| foot(x), 1e-12);
}

#[test]
fn data_that_ends_or_falls_without_end_within_reach_is_refused() {
    for hamiltonian in ["eikonal", "quadratic"] {
        assert_refused(solve(hamiltonian, &square("(x+2.5)^1.5+x+y^2"), 1.0, 20), "not finite at x = -2.5");
    }
    assert_refused(solve("quadratic", &square("y^2-exp(x)"), 0.02, 8), "grows too fast");
}

#[test]
fn a_far_period_may_be_cheaper_than_a_near_one() {
    // Waves only travel along one oblique line.
    let solution = solve("abs(p+0.55*q)", &torus("cos(x)+cos(y)"), 40.0, 12).unwrap();
    assert_everywhere(&solution, |x, y| minimum(|s| (x + s).cos() + (y + 0.55 * s).cos(), -40.0, 40.0), 1e-12);
    let along_x = solve("p^2/2", &torus("cos(x)+cos(y)"), 1e6, 8).unwrap();
    assert_everywhere(&along_x, |x, y| (x - PI).powi(2) / 2e6 - 1.0 + y.cos(), 1e-10);
}

#[test]
fn a_gyroid_ends_level_at_its_least_value() {
    let data = Field::formula("sin(x)*cos(y)+sin(y)*cos(z)+sin(z)*cos(x)", vec![0.0..TAU; 3]).unwrap().periodic();
    // Newton's method stops at 1e-14 of the slope times the size of the foot, and feet lie up to 20 away along each axis.
    solve("eikonal", &data, 20.0, 6).unwrap().values().into_iter().for_each(|w| assert_close(w, -1.5, 1e-12));
}

#[test]
fn a_narrow_bump_comes_round_its_period() {
    let data = Field::formula("max(0,0.04-sqrt((x-0.6)^2+(y-0.4)^2))", [0.0..1.0, 0.0..1.0]).unwrap().periodic();
    let exact = |x: f64, y: f64| (0.04 - (x - 0.3).hypot(y - 0.4)).max(0.0);
    assert_everywhere(&solve("p", &data, 0.7, 40).unwrap(), exact, 1e-14);
}

#[test]
fn periodic_samples_may_hold_both_ends() {
    for data in [f64::sin, f64::cos] {
        let half = TAU / 128.0;
        for mesh in [Mesh::new(-half..TAU + half, 65).unwrap(), Mesh::new(0.0..TAU, 64).unwrap()] {
            let samples =
                Field::samples(&mesh, &mesh.centres(0).into_iter().map(data).collect::<Vec<_>>()).unwrap().periodic();
            assert_close(samples.at(&[1.0 + 3.0 * TAU]), data(1.0), 1e-6);
        }
    }
}

fn on_line(hamiltonian: &str, data: &str, time: f64, exact: impl Fn(f64) -> f64) -> Solution {
    let solution = solve(hamiltonian, &Field::formula(data, -2.0..2.0).unwrap(), time, 300).unwrap();
    let exact: Vec<f64> = solution.mesh().centres(0).into_iter().map(exact).collect();
    let error = mean_difference(&solution.values(), &exact);
    assert!(error < 1e-10 && solution.warning().is_none(), "{data}: {error:e}, {solution}");
    solution
}

#[test]
fn growing_data_on_a_line_is_cut_to_the_feet_that_matter() {
    let rippled = |x: f64| minimum(|z| z * z + (5.0 * z).sin() + (x - z).powi(2) / 2000.0, -3.0, 3.0);
    assert!(matches!(on_line("p^2/2", "x^2+sin(5*x)", 1000.0, rippled).route(), Route::ConservationLaw(_)));
    on_line("-p^2/2", "-x^2-sin(5*x)", 1000.0, |x| -rippled(x));
    on_line("p^2/2", "cos(x)", 1e9, |x| (PI - x.abs()).powi(2) / 2e9 - 1.0);
    on_line("eikonal", "1+(x-40)^2/100", 50.0, |_| 1.0);
    assert_refused(solve("p^2/2", &Field::formula("-x^2", -2.0..2.0).unwrap(), 0.6, 4), "infinitely far away");
}

#[test]
fn a_narrow_notch_in_high_ground_spreads() {
    let exact = |x: f64| 434.0 - 0.05 * (1.0 - shrunk(x + 0.223, 0.0431) / 2.74e-4).max(0.0);
    on_line("sqrt(p^2)", "434-0.05*max(0,1-abs((x+0.223)/0.000274))", 0.0431, exact);
    let notch = |x: f64| ((x - 0.335).powi(2) / 12.0 - 1.49).min(0.0);
    on_line("p^2/2", "-1.49*max(0,1-abs((x-0.335)/0.0121))", 6.0, notch);
}

#[test]
fn waves_of_a_hamiltonian_that_is_not_convex_arrive_from_afar() {
    // Its slopes are positive, where p³ is convex, with the conjugate 2(v/3)^1.5.
    let step = |z: f64| 50.0 * ((z + 7.0) / 0.5).tanh();
    let exact = |x: f64| minimum(|z| step(z) + 2.0 * ((x - z) / 3.0).powf(1.5), -12.0, x);
    assert!(on_line("p^3", "50*tanh((x+7)/0.5)", 1.0, exact).notes().is_empty());
}

#[test]
fn ripples_and_needles_on_a_slope_are_not_lost_between_the_cells() {
    let rippled = |x: f64| hopf_lax(|z| z + (200.0 * z).sin() / 200.0, 2.0, 0.5, x);
    let data = Field::formula("x+y+sin(200*x)/200", [0.0..1.0, 0.0..1.0]).unwrap();
    for cells in [6, 30] {
        assert_everywhere(&solve("quadratic", &data, 0.5, cells).unwrap(), |x, y| rippled(x) + y - 0.25, 1e-12);
    }
    // The needle is a tenth as deep as the slope rises over one of the solver's first cells.
    let needle = solve("quadratic", &square("9*x-0.05*exp(-1e8*((x+0.8)^2+y^2))"), 0.1, 40).unwrap();
    let radial = |r: f64| minimum(|s| (r - s).powi(2) / 0.2 - 0.05 * (-1e8 * s * s).exp(), 0.0, 1e-4).min(0.0);
    assert_everywhere(&needle, |x, y| 9.0 * x - 4.05 + radial((x - 0.1).hypot(y)), 1e-12);
}

#[test]
fn a_narrow_oblique_valley_is_found_to_round_off() {
    // A front at unit speed reaches the floor of the valley along a whole line, or else the point nearest to it.
    let solution = solve("eikonal", &square("(0.6*x+0.8*y-0.3)^2-exp(-1e6*(0.6*x+0.8*y-0.3)^2)"), 0.75, 4).unwrap();
    let distance = |x: f64, y: f64| shrunk(0.6 * x + 0.8 * y - 0.3, 0.75);
    assert_everywhere(&solution, |x, y| distance(x, y).powi(2) - (-1e6 * distance(x, y).powi(2)).exp(), 1e-11);
    assert!(solution.error_estimate() < 1e-11);
    let slopes = solution.gradient_at(&[1.5, 1.5]).unwrap();
    slopes.iter().zip([0.6, 0.8]).for_each(|(&slope, part)| assert_close(slope, 2.1 * part, 1e-5));
}

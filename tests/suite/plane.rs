//! Laws in the plane, and the paper's algorithm there.

use std::f64::consts::{PI, TAU};

use shockhull::paper::{PlaneCloud, PlaneStages};
use shockhull::plane::Route;
use shockhull::prelude::*;

use crate::references::*;

fn burgers(data: &str, half: f64) -> PlaneProblem {
    PlaneProblem::new(Flux::burgers(), Flux::burgers(), Field::formula(data, [-half..half, -half..half]).unwrap())
        .unwrap()
}

/// Burgers along both axes with data that depends on `x + y`, and the same problem on a line.
fn diagonal() -> (PlaneProblem, Problem) {
    let data = Field::formula("0.3+sin(x+y)", [0.0..TAU, 0.0..TAU]).unwrap().periodic();
    let line =
        Problem::new(Flux::formula("u^2").unwrap(), Initial::formula("0.3+sin(x)", 0.0..TAU).unwrap().periodic());
    (PlaneProblem::new(Flux::burgers(), Flux::burgers(), data).unwrap(), line.unwrap())
}

/// The averages of a function of `x + y` over square cells, by Simpson's rule across exact averages along `x`.
fn diagonal_averages(line: &Solution, mesh: &Mesh) -> Vec<f64> {
    let width = TAU / mesh.axes()[0].cells() as f64;
    let strip = |start: f64, k: i32| {
        line.average(start + width * f64::from(k) / 200.0..start + width * (1.0 + f64::from(k) / 200.0))
    };
    on_centres(mesh, |x, y| {
        (0..100)
            .map(|k| {
                [(0, 1.0), (1, 4.0), (2, 1.0)]
                    .map(|(j, weight)| weight * strip(x + y - width, 2 * k + j))
                    .iter()
                    .sum::<f64>()
            })
            .sum::<f64>()
            / 600.0
    })
}

#[test]
fn characteristics_are_right_to_round_off_until_they_cross() {
    let ((problem, line), mesh) = (diagonal(), Mesh::new([0.0..TAU, 0.0..TAU], 9).unwrap());
    assert_close(problem.breaking_time(), 0.5, 1e-7);
    let (solution, exact) = (problem.solve(0.45, &mesh).unwrap(), line.solve(0.45).unwrap());
    assert_eq!(solution.route(), Route::Characteristics);
    assert!(mean_difference(&solution.values(), &on_centres(&mesh, |x, y| exact.at(x + y))) < 1e-14);
    let averages = problem.solve_averages(0.3, &mesh).unwrap().values();
    assert!(mean_difference(&averages, &diagonal_averages(&line.solve(0.3).unwrap(), &mesh)) < 1e-10);
    assert_eq!(burgers("x+y>0.1", 1.0).breaking_time(), 0.0);
}

#[test]
fn parallel_fluxes_are_as_exact_as_a_line() {
    // With ξ = x + y, the law is u_t + (f + g)_ξ = 0.
    let (data, mesh) = (diagonal().0.data(), Mesh::new([0.0..TAU, 0.0..TAU], 9).unwrap());
    for [f, g] in [["u^2/2", "u^2/2"], ["0.3*u-u^2", "2*u^2+u"], ["u^2", "sqrt(2)*u^2"], ["u^3", "u^3/2"], ["u", "u^2"]]
    {
        let problem = PlaneProblem::new(Flux::formula(f).unwrap(), Flux::formula(g).unwrap(), &data).unwrap();
        let line = Problem::new(
            Flux::formula(&format!("{f}+{g}")).unwrap(),
            Initial::formula("0.3+sin(x)", 0.0..TAU).unwrap().periodic(),
        );
        let (solution, exact) = (problem.solve(2.0, &mesh).unwrap(), line.unwrap().solve(2.0).unwrap());
        assert!(solution.route() == Route::Lines && solution.error_estimate() < 1e-10, "{f}, {g}: {solution}");
        assert!(mean_difference(&solution.values(), &on_centres(&mesh, |x, y| exact.at(x + y))) < 1e-12, "{f}, {g}");
        assert_close(solution.at([1.0, 2.5]).unwrap(), exact.at(3.5), 1e-12);
    }
}

#[test]
fn averages_along_lines_hold_the_area_that_a_shock_has_swept() {
    // The front x = 0.1 + t/2 and the contact y = x + 0.37 cut one cell. Above the contact the state is doubled.
    let problem = burgers("(x<0.1)*if(y-x>0.37,2,1)", 4.0);
    let solution = problem.solve_averages(0.5, &Mesh::new([0.0..1.0, 0.0..1.0], 1).unwrap()).unwrap();
    let (below, above) = (0.35 * (0.37 + 0.175), 0.6 * (0.63 - 0.3));
    assert!(solution.route() == Route::Lines && solution.error_estimate() < 1e-8, "{solution}");
    assert_close(solution.values()[0], below + 2.0 * above, 1e-8);
    // Points on a contact may take either side of it, and the others are exact.
    let mesh = Mesh::new([-1.0..1.0, -1.0..1.0], 10).unwrap();
    let values = burgers("x<y", 4.0).solve(1.0, &mesh).unwrap().values();
    let exact = on_centres(&mesh, |x, y| f64::from(x < y));
    assert!((0..100).all(|cell| cell % 11 == 0 || values[cell] == exact[cell]), "{values:?}");
}

#[test]
fn splitting_conserves_mass_keeps_the_bounds_and_is_within_its_estimate() {
    let ((problem, line), mesh) = (diagonal(), Mesh::new([0.0..TAU, 0.0..TAU], 24).unwrap());
    let solution = problem.with_route(Route::Splitting).solve_averages(2.0, &mesh).unwrap();
    let values = solution.values();
    let error = mean_difference(&values, &diagonal_averages(&line.solve(2.0).unwrap(), &mesh)) / 2.0;
    assert_eq!(solution.route(), Route::Splitting);
    assert!(error <= solution.error_estimate() && solution.error_estimate() <= 1e-3, "{error:e}, {solution}");
    assert_close(values.iter().sum::<f64>() / values.len() as f64, 0.3, 1e-13);
    assert!(values.iter().all(|u| (-0.7..=1.3).contains(u)));
}

#[test]
fn data_keeps_its_end_values_and_any_window_may_be_asked_for() {
    let (problem, mesh) = (burgers("if(x<0,1,0)", 1.0), Mesh::new([0.0..4.0, 5.0..6.0], 8).unwrap());
    for (route, tolerance) in [(Route::Lines, 1e-14), (Route::Splitting, 1e-6)] {
        let values = problem.with_route(route).solve_averages(4.5, &mesh).unwrap().values();
        assert!(mean_difference(&values, &on_centres(&mesh, |x, _| (2.0 * (2.5 - x)).clamp(0.0, 1.0))) < tolerance);
    }
    let bump = burgers("exp(-1e4*((x-0.31)^2+y^2))", 10.0);
    assert_close(bump.breaking_time(), (0.5f64).exp() / 200.0, 1e-4);
    assert_refused(
        problem.with_route(Route::Splitting).solve(1e9, &Mesh::new([0.0..1e9, 0.0..1.0], 8).unwrap()),
        "too many cells or steps",
    );
}

#[test]
fn a_pulse_that_is_narrower_than_any_cell_keeps_its_mass() {
    let data = Field::formula("0.2*sin(pi*x)+exp(-1e8*((x-0.31)^2+(y+0.17)^2))", [-1.0..1.0, -1.0..1.0]).unwrap();
    let problem = PlaneProblem::new(Flux::burgers(), Flux::burgers(), data.periodic()).unwrap();
    assert!(problem.breaking_time() < 1e-4);
    for problem in [problem.with_route(Route::Splitting), problem] {
        let values = problem.solve_averages(0.2, &data.mesh(8).unwrap()).unwrap().values();
        assert_close(values.iter().sum::<f64>() / 16.0, PI * 1e-8, 1e-11);
    }
}

#[test]
fn the_rotating_wave_agrees_with_a_fine_monotone_scheme() {
    let data = Field::formula("if(x^2+y^2<1,3.5*pi,pi/4)", [-2.0..2.0, -2.5..1.5]).unwrap();
    let problem =
        PlaneProblem::new(Flux::function(f64::sin), Flux::function(f64::cos), &data).unwrap().with_tolerance(2e-3);
    let ours = problem.solve_averages(1.0, &data.mesh(20).unwrap()).unwrap().values();
    let schemes = [f64::sin, f64::cos].map(|flux| Godunov::new(flux, 0.25 * PI, 3.5 * PI));
    let godunov = |cells: usize| {
        let (mut u, steps) = (on_centres(&data.mesh(cells).unwrap(), |x, y| data.at(&[x, y])), cells * 3 / 10);
        for scheme in schemes.iter().cycle().take(2 * steps) {
            let advance = |row: &[f64]| {
                scheme.advance(row.to_vec(), 4.0 / cells as f64, 1.0 / steps as f64, |_, _| (0.25 * PI, 0.25 * PI))
            };
            let rows: Vec<_> = u.chunks(cells).map(advance).collect();
            u = (0..cells * cells).map(|cell| rows[cell % cells][cell / cells]).collect();
        }
        let (mut coarse, ratio) = (vec![0.0; 400], cells / 20);
        u.iter().enumerate().for_each(|(cell, u)| {
            coarse[cell / cells / ratio * 20 + cell % cells / ratio] += u / (ratio * ratio) as f64
        });
        mean_difference(&coarse, &ours) / (3.25 * PI)
    };
    // A wrong compound wave would leave a difference that does not shrink.
    let (coarse, fine) = (godunov(120), godunov(480));
    assert!(fine < 0.45 * coarse && fine < 5e-3, "{coarse:e}, {fine:e}");
}

#[test]
fn oblique_compound_waves_are_within_twice_the_estimate_of_oshers_formula() {
    type Function = fn(f64) -> f64;
    let cases: [(Function, Function, [f64; 2]); 4] = [
        // Both are convex, but the flux across the jump is not.
        (|u| u * u, |u| (5.0 * u - 2.0).cosh().ln() / 5.0, [0.6, -0.8]),
        (|u| (9.0 * u).sin() / 9.0, |u| (9.0 * u).cos() / 9.0, [0.8, 0.6]),
        (|u| u * u / (u * u + (1.0 - u).powi(2)) / 2.0, |u| (u - 0.4).abs() / 2.0, [0.28, 0.96]),
        (|u| u * u / 2.0, |u| u.powi(3) / 3.0, [-0.6, 0.8]),
    ];
    let mesh = Mesh::new([-0.5..0.5, -0.5..0.5], 61).unwrap();
    for (index, (f, g, [a, b])) in cases.into_iter().enumerate() {
        for (left, right) in [(0.0, 1.0), (1.0, 0.0)] {
            let data = Field::formula(&format!("if({a}*x+{b}*y<0,{left},{right})"), [-2.0..2.0, -2.0..2.0]).unwrap();
            let problem = PlaneProblem::new(Flux::function(f), Flux::function(g), data).unwrap();
            let solution = problem.with_tolerance(6e-3).solve(0.3, &mesh).unwrap();
            let primitive = |s: f64| osher(|u| a * f(u) + b * g(u), left, right, 0.3, s);
            let exact = on_centres(&mesh, |x, y| (primitive(a * x + b * y + 1e-6) - primitive(a * x + b * y)) / 1e-6);
            let error = mean_difference(&solution.values(), &exact);
            assert!(solution.route() == Route::Splitting && solution.warning().is_none(), "{index}: {solution}");
            // The estimate is no bound: a whole row of these points may lie within the error in the place of a shock.
            assert!(error <= 2.0 * solution.error_estimate(), "{index}, from {left}: {error:e}, {solution}");
        }
    }
}

#[test]
fn splitting_sees_a_narrow_dip_of_a_flux() {
    // The convex envelope is two shocks, with the speeds −0.1/0.3 and 0.1/0.7, and the state 0.3 between them.
    let (flux, data) = (Flux::formula("-0.1*max(0,1-abs(u-0.3)/5e-4)").unwrap(), burgers("x>0", 1.0).data());
    let problem = PlaneProblem::new(flux, Flux::linear(0.0), data).unwrap().with_route(Route::Splitting);
    let solution = problem.with_tolerance(0.05).solve(0.1, &Mesh::new([-0.05..0.05, 0.0..0.1], 4).unwrap()).unwrap();
    assert_close(solution.at([-0.01, 0.05]).unwrap(), 0.3, 0.05);
}

#[test]
fn a_small_wave_that_travels_far_is_not_damped_away_in_silence() {
    // Along the diagonal this is Burgers' equation, and the wave has not yet broken.
    let data = Field::formula("1+0.001*sin(8*pi*(x+y))", [0.0..2.0, 0.0..2.0]).unwrap().periodic();
    let problem =
        PlaneProblem::new(Flux::formula("u^2/2+u^3").unwrap(), Flux::formula("-u^3").unwrap(), &data).unwrap();
    let (problem, mesh) = (problem.with_route(Route::Splitting).with_tolerance(0.25), data.mesh(23).unwrap());
    let exact = |x: f64, y: f64| root(|u| u - 1.0 - 0.001 * (8.0 * PI * (x + y - 2.0 * u)).sin(), 0.9, 1.1);
    let solution = problem.solve(2.0, &mesh).unwrap();
    let error = mean_difference(&solution.values(), &on_centres(&mesh, exact)) / 0.002;
    assert!(error <= solution.error_estimate(), "{error:e}, {solution}");
    assert_refused(problem.solve(500.0, &mesh), "no reliable answer");
}

#[test]
fn results_on_a_mesh_are_scored() {
    let (problem, line) = diagonal();
    let (exact, folder) = (line.solve(0.3).unwrap(), tempfile::tempdir().unwrap());
    let run = |cells: usize| {
        let (mesh, path) = (problem.data().mesh(cells).unwrap(), folder.path().join(format!("{cells}.csv")));
        let values = on_centres(&mesh, |x, y| exact.at(x + y) + 1.0 / (cells * cells) as f64);
        Table::new()
            .with("y", mesh.centres(1))
            .unwrap()
            .with("x", mesh.centres(0))
            .unwrap()
            .with("u", values)
            .unwrap()
            .save(&path)
            .unwrap();
        Run::file(path)
    };
    let score = Score::in_plane(&problem, 0.3, [run(10), run(20)]).unwrap();
    assert_close(score.l1()[1], TAU * TAU / 400.0, 1e-12);
    assert_close(score.orders()[1], 2.0, 1e-10);
    assert!(score.plot().to_svg().unwrap().contains("<image"));

    let bowl = Field::formula("(x^2+2*y^2)/2", [-1.0..1.0, -1.0..1.0]).unwrap();
    let (equation, mesh) = (HamiltonJacobi::new(Hamiltonian::quadratic(), &bowl).unwrap(), bowl.mesh(8).unwrap());
    let run = Run::on_mesh(&mesh, &on_centres(&mesh, |x, y| x * x / 4.0 + y * y / 3.0 + 0.01));
    assert_close(Score::of_hamilton_jacobi(&equation, 1.0, [&run]).unwrap().linf()[0], 0.01, 1e-14);
    assert_refused(Score::of_hamilton_jacobi(&equation, 1.0, [run.averages()]), "point values");
}

#[test]
fn the_initial_map_is_the_optimal_transport() {
    // |∇u₀|₁ = eˣ, whose transport is its quantile function along x and a stretch along y.
    let paper = burgers("exp(x)", 1.0).paper(400).unwrap();
    for (label, foot) in paper.labels().into_iter().zip(paper.s0()) {
        assert_close(foot[0], ((-1f64).exp() + (label[0] + 0.5) * 2.0 * 1f64.sinh()).ln(), 5e-3);
        assert_close(foot[1], 2.0 * label[1], 1e-4);
    }
}

#[test]
fn the_decomposition_separates_a_gradient_from_a_shear() {
    // Constant |∇u₀|₁ makes S₀ = 2y, so the velocity (u, u) = (2y₁ + 2y₂)(1, 1) is a gradient, and (u, 0) = (2y₂, 0) is not.
    let random = |count| Law::uniform([0.0..1.0, 0.0..1.0]).unwrap().points(count, Start::Random(1)).unwrap();
    let size = |chi: Vec<[f64; 2]>| chi.iter().map(|chi| chi[0].hypot(chi[1])).sum::<f64>() / chi.len() as f64;
    assert!(size(burgers("x+y", 1.0).paper(400).unwrap().at_time(1.0).unwrap().chi()) < 0.01);
    // Random labels are off the centres of their cells, by a noise that falls as 1/√N.
    let noise = |count| size(burgers("x+y", 1.0).paper_on(&random(count)).unwrap().at_time(1.0).unwrap().chi());
    assert!(noise(1600) < 0.4 * noise(100), "{} {} {}", noise(100), noise(400), noise(1600));
    let shear = PlaneProblem::new(Flux::burgers(), Flux::linear(0.0), burgers("y", 1.0).data()).unwrap();
    let stages = shear.paper(900).unwrap().at_time(1.0).unwrap();
    // With curl −2 and no flow through the sides, the mean square of χ is the torsion constant of the unit square.
    assert_close(stages.chi().iter().map(|chi| chi[0] * chi[0] + chi[1] * chi[1]).sum::<f64>() / 900.0, 0.1406, 0.015);
    assert!(stages.warning().unwrap().contains("not a gradient"));
}

#[test]
fn the_hull_and_the_assignment_match_brute_force() {
    let labels = Law::uniform([0.0..1.0, 0.0..1.0]).unwrap().points(40, Start::Random(2)).unwrap();
    let stages = burgers("exp(-x^2-y^2)", 2.0).paper_on(&labels).unwrap().at_time(4.0).unwrap();
    let (y, h, s) = (stages.paper().labels(), stages.h(), stages.s());
    let area = |a: usize, b: usize, c: usize| {
        (y[b][0] - y[a][0]) * (y[c][1] - y[a][1]) - (y[b][1] - y[a][1]) * (y[c][0] - y[a][0])
    };
    for (own, found) in stages.h_plus().into_iter().enumerate() {
        let triangles = (0..40).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| (a, b, c))));
        let chord = |(a, b, c)| {
            let shares = [area(own, b, c), area(a, own, c), area(a, b, own)].map(|part| part / area(a, b, c));
            shares.iter().all(|&share| share >= 0.0).then(|| shares[0] * h[a] + shares[1] * h[b] + shares[2] * h[c])
        };
        assert_close(found, triangles.filter_map(chord).fold(h[own], f64::min), 1e-10);
    }
    assert!(mean_difference(&stages.h_plus(), &h) > 1e-3);
    // An optimal assignment is monotone: no exchange improves it.
    let order = stages.permutation().unwrap();
    for (a, b) in (0..40).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert!(
            order[a] != order[b]
                && (0..2).map(|k| (s[order[a]][k] - s[order[b]][k]) * (y[a][k] - y[b][k])).sum::<f64>() >= 0.0
        );
    }
}

/// How many points the hull moves, how many a shock has truly absorbed, and the mean error of those that it leaves.
fn verdict(stages: &PlaneStages, exact: impl Fn([f64; 2]) -> f64, noise: f64) -> [f64; 3] {
    let errors = |cloud: PlaneCloud| {
        cloud
            .points()
            .into_iter()
            .zip(&cloud.states()[0])
            .map(|(place, state)| (state - exact(place)).abs())
            .collect::<Vec<_>>()
    };
    let heights = stages.h().into_iter().zip(stages.h_plus());
    let left: Vec<f64> = errors(stages.cloud())
        .into_iter()
        .zip(heights)
        .filter(|(_, (h, hull))| h == hull)
        .map(|(error, _)| error)
        .collect();
    let absorbed = errors(stages.conservative().unwrap()).into_iter().filter(|&error| error > noise).count();
    [1.0 - left.len() as f64 / 2500.0, absorbed as f64 / 2500.0, left.iter().sum::<f64>() / left.len() as f64]
}

/// Keeps the measurements in `docs/paper.md` true.
#[test]
fn the_papers_cloud_is_near_the_truth_only_while_its_map_is_nearly_a_gradient() {
    let (law, window) =
        (burgers("exp(-x^2-y^2)", 3.0).with_tolerance(2e-3), Mesh::new([-4.0..4.0, -4.0..4.0], 64).unwrap());
    let well = Field::formula("-exp(-x^2-2*y^2)", [-3.0..3.0, -3.0..3.0]).unwrap();
    let equation = HamiltonJacobi::new(Hamiltonian::quadratic(), well).unwrap();
    let papers = [law.paper(2500).unwrap(), equation.paper(2500).unwrap()];
    for (time, table) in
        [(0.5, [[0.0, 0.0, 0.041], [0.0, 0.0, 0.00026]]), (3.0, [[0.66, 0.46, 0.12], [0.80, 0.92, 0.20]])]
    {
        let (u, w) = (
            law.solve(time, &window).unwrap(),
            equation.solve(time, &Mesh::new([-6.0..6.0, -6.0..6.0], 8).unwrap()).unwrap(),
        );
        let of_law = verdict(&papers[0].at_time(time).unwrap(), |place| u.at(place).unwrap(), 0.02);
        let of_equation = verdict(&papers[1].at_time(time).unwrap(), |place| w.at(&place).unwrap(), 1e-9);
        [of_law, of_equation]
            .as_flattened()
            .iter()
            .zip(table.as_flattened())
            .for_each(|(&found, &stated)| assert_close(found, stated, 0.05 * stated));
    }
}

#[test]
fn fast_waves_and_narrow_pulses_are_not_averaged_away() {
    let along_x =
        |data: Field| PlaneProblem::new(Flux::burgers(), Flux::linear(0.0), data).unwrap().with_tolerance(0.05);
    let waves = along_x(Field::formula("sin(64*x)", [0.0..TAU, 0.0..TAU]).unwrap().periodic());
    let solution = waves.solve(0.03, &waves.data().mesh(21).unwrap()).unwrap();
    let exact = Problem::new(Flux::burgers(), Initial::formula("sin(64*x)", 0.0..TAU).unwrap().periodic())
        .unwrap()
        .solve(0.03)
        .unwrap();
    assert!(mean_difference(&solution.values(), &on_centres(&solution.mesh(), |x, _| exact.at(x))) < 0.1);
    let pulse = along_x(burgers("if(abs(x-0.013)<0.002,1,0)", 2.0).data());
    let values = pulse.solve(0.01, &Mesh::new([0.01..0.022, 0.0..1.0], 2).unwrap()).unwrap().values();
    assert!(mean_difference(&values, &[0.2, 0.8, 0.2, 0.8]) < 0.02, "{values:?}");
}

#[test]
fn the_noise_on_a_narrow_oblique_ridge_is_not_resolved() {
    let problem = burgers("0.0903*max(0,1-abs((0.086*x+0.996*y+0.798)/0.00135))", 1.0);
    let solution = problem.solve(0.004, &Mesh::new([-1.0..1.0, -1.0..1.0], 8).unwrap()).unwrap();
    // Half way up its flank, the state moves along the diagonal.
    let (state, foot) = (0.0903 / 2.0, (0.00135 / 2.0 - 0.798) / 0.996);
    assert_close(solution.at([0.004 * state, foot + 0.004 * state]).unwrap(), state, 1e-10);
}

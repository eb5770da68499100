//! Laws with viscosity, against closed forms.

use std::f64::consts::PI;

use libm::erfc;
use shockhull::prelude::*;

use crate::references::*;

fn viscous(flux: &str, initial: &str, domain: std::ops::Range<f64>, viscosity: f64) -> Problem {
    problem(flux, initial, domain).with_viscosity(viscosity).unwrap()
}

fn ring(flux: &str, initial: &str, domain: std::ops::Range<f64>, viscosity: f64) -> Problem {
    let data = Initial::formula(initial, domain).unwrap().periodic();
    Problem::new(Flux::formula(flux).unwrap(), data).unwrap().with_viscosity(viscosity).unwrap()
}

#[track_caller]
fn assert_matches(solution: &Solution, x: &[f64], exact: impl Fn(f64) -> f64, tolerance: f64) {
    assert_eq!(solution.warning(), None);
    x.iter().for_each(|&x| assert_close(solution.at(x), exact(x), tolerance));
}

#[test]
fn the_steepest_slope_of_the_sine_is_the_published_one() {
    let solution = ring("burgers", "-sin(pi*x)", -1.0..1.0, 0.01 / PI).solve(1.603_688_045_7 / PI).unwrap();
    assert_eq!(solution.route(), Route::ColeHopf);
    assert_close(solution.slopes_at(&[0.0])[0], -152.005_161_597_953, 2e-12);
    assert!(solution.shocks().is_empty() && solution.problem().breaking_time() == f64::INFINITY);
}

#[test]
fn a_jump_of_either_sign_is_right_for_every_viscosity() {
    // The heat function of a jump at zero has a term from each side.
    let exact = |[left, right]: [f64; 2], viscosity: f64, time: f64, x: f64| {
        let width = (4.0 * viscosity * time).sqrt();
        let ratio = erfc((right * time - x) / width) / erfc((x - left * time) / width)
            * ((left - right) * (x - 0.5 * (left + right) * time) / (2.0 * viscosity)).exp();
        right + (left - right) / (1.0 + ratio)
    };
    for (viscosity, states) in [100.0f64, 1.0, 1e-3].into_iter().flat_map(|nu| [(nu, [1.0, 0.0]), (nu, [-0.25, 0.5])]) {
        let problem = Problem::new(Flux::burgers(), Initial::riemann(states[0], states[1])).unwrap();
        for time in [1e-6, 0.5] {
            let solution = problem.with_viscosity(viscosity).unwrap().solve(time).unwrap();
            let reach = time + 6.0 * (viscosity * time).sqrt();
            assert_matches(
                &solution,
                &grid(-reach..reach, 101).centres(),
                |x| exact(states, viscosity, time, x),
                1e-13,
            );
        }
    }
}

#[test]
fn a_rarefaction_keeps_its_digits_at_the_least_viscosity() {
    // Deep inside, u = x/t + (2ν/t) (1/(x/t − l) − 1/(r − x/t)), but for terms in ν². The second jump is the seam of a ring.
    let exact = |s: f64| s + 1e-8 * (1.0 / (s + 0.3) - 1.0 / (0.7 - s));
    let line = viscous("burgers", "if(x<0.1,-0.3,0.7)", -1.0..1.0, 1e-8);
    for problem in [line, ring("burgers", "if(x<5,0.7,-0.3)", 0.1..9.3, 1e-8)] {
        assert_matches(&problem.solve(2.0).unwrap(), &grid(0.1..0.9, 20).centres(), |x| exact((x - 0.1) / 2.0), 2e-14);
    }
}

#[test]
fn the_estimate_covers_what_rounding_costs_inside_a_layer() {
    // Odd data keeps its layer at rest, where it is −U tanh(U x / 2ν) with U = sin(π U t), but for terms in ν.
    let (time, viscosity) = (1.0, 1e-8);
    let solution = ring("burgers", "-sin(pi*(x-0.375))", -1.0..1.0, viscosity).solve(time).unwrap();
    let state = (0..200).fold(0.7f64, |state, _| 0.7 * state + 0.3 * (PI * state * time).sin());
    let centre = solution.at(0.375).abs() / 2.0;
    assert!(centre <= solution.error_estimate() && solution.error_estimate() < 1e-6, "{solution}");
    assert_matches(&solution, &[0.375 + 2e-8], |x| -state * (state * (x - 0.375) / (2.0 * viscosity)).tanh(), 1e-6);
    assert!(solution.to_string().contains("inside its thinnest layer"));
}

#[test]
fn a_narrow_pulse_on_a_wide_domain_is_not_missed() {
    // Both have a closed form; the second has no mass.
    let spread = 1e-4 + 4.0 * 1e-3 * 2.0;
    let bell = |x: f64| (1e-4f64 / spread).sqrt() * (-(x - 43.0f64).powi(2) / spread).exp();
    let solve = |data| viscous("3*u", data, -500.0..500.0, 1e-3).solve(2.0).unwrap();
    let x = grid(42.5..43.5, 50).centres();
    assert_matches(&solve("exp(-(x-37)^2/1e-4)"), &x, bell, 1e-12);
    assert_matches(&solve("(x-37)/1e-4*exp(-(x-37)^2/1e-4)"), &x, |x| (x - 43.0) / spread * bell(x), 1e-10);
}

/// Wood's solution of `u_t + (c u + a u²/2)_x = ν u_xx`, with its primitive.
fn wood(viscosity: f64, [drift, curvature]: [f64; 2], time: f64, x: f64) -> [f64; 2] {
    let (decay, angle) = ((-viscosity * PI * PI * time).exp(), PI * (x - drift * time));
    let (heat, factor) = (1.01 + decay * angle.cos(), 2.0 * viscosity / curvature);
    [factor * PI * decay * angle.sin() / heat, -factor * heat.ln()]
}

#[test]
fn grids_scattered_points_and_cells_agree_with_a_closed_form() {
    let (viscosity, flux) = (0.004, [0.7, -0.1]);
    let problem = ring("0.7*u-0.05*u^2", "-0.08*pi*sin(pi*x)/(1.01+cos(pi*x))", 0.0..2.0, viscosity);
    let (cells, times) = (grid(0.0..2.0, 100), grid(0.0..3.0, 30).edges());
    let check = |found: shockhull::Values, exact: Vec<f64>, tolerance: f64| {
        assert!(found.as_slice().len() == exact.len() && found.error_estimate() < 1e-11 && found.warning().is_none());
        found.as_slice().iter().zip(exact).for_each(|(&found, exact)| assert_close(found, exact, tolerance));
    };
    let uneven: Vec<f64> = cells.edges().iter().map(|x| x * x).collect();
    for x in [cells.centres(), cells.edges(), uneven] {
        let exact = times.iter().flat_map(|&t| x.iter().map(move |&x| wood(viscosity, flux, t, x)[0]));
        check(problem.values_on(&x, &times).unwrap(), exact.collect(), 1e-13);
    }
    let means = times.iter().flat_map(|&t| averages_of(|x| wood(viscosity, flux, t, x)[1], &cells));
    check(problem.averages_on(&cells.edges(), &times).unwrap(), means.collect(), 2e-13);
    let mut random = fastrand::Rng::with_seed(1);
    for count in [10, 30_000] {
        let (x, t): (Vec<_>, Vec<_>) = (0..count).map(|_| (6.0 * random.f64() - 2.0, 3.0 * random.f64())).unzip();
        let exact = x.iter().zip(&t).map(|(&x, &t)| wood(viscosity, flux, t, x)[0]);
        check(problem.values_at(&x, &t).unwrap(), exact.collect(), 2e-13);
    }
}

#[test]
fn a_grid_is_right_where_the_heat_function_leaves_the_range_of_numbers() {
    let (viscosity, cells, times) = (1e-4, grid(0.0..2.0, 1000), grid(0.0..1.0, 50).edges());
    let problem = ring("burgers", "0.25+sin(pi*x)", 0.0..2.0, viscosity);
    let data = |x: f64| [0.25 + (PI * x).sin(), 0.25 * x - (PI * x).cos() / PI];
    let exact: Vec<f64> = cells.centres().iter().map(|&x| cole_hopf(data, [1.25, PI], viscosity, 1.0, x)).collect();
    assert!(
        mean_difference(&problem.values_on(&cells.centres(), &times).unwrap().as_slice()[50_000..], &exact) < 1e-14
    );
    let means = problem.averages_on(&cells.edges(), &times).unwrap();
    assert!(
        mean_difference(&means.as_slice()[50_000..], &problem.solve(1.0).unwrap().averages_over(&cells).unwrap())
            < 1e-14
    );
}

#[test]
fn a_history_counts_the_whole_flow_by_both_methods() {
    for (curvature, text) in [(1.0, "0.7*u+u^2/2"), (-0.1, "0.7*u-0.05*u^2")] {
        let (viscosity, x, times) = (0.1, 0.4, [0.0, 1e-3, 0.5, 2.0]);
        let problem = ring(text, &format!("0.2/({curvature})*pi*sin(pi*x)/(1.01+cos(pi*x))"), 0.0..2.0, viscosity);
        let range = problem.solve(0.0).unwrap().total_variation() / 2.0;
        let primitive = |time: f64| wood(viscosity, [0.7, curvature], time, x)[1];
        for (route, tolerance) in [(Route::ColeHopf, 1e-13), (Route::SpectralElements, 1e-8 * range)] {
            let history = problem.with_route(route).history_at(x, &times).unwrap();
            for (k, &time) in times.iter().enumerate() {
                assert_close(history.states()[k], wood(viscosity, [0.7, curvature], time, x)[0], tolerance);
                assert_close(history.passed()[k], primitive(0.0) - primitive(time), tolerance);
                assert_close(history.fluxes()[k], (primitive(time - 1e-6) - primitive(time + 1e-6)) / 2e-6, 1e-6);
            }
            let expected = primitive(2.0) - wood(viscosity, [0.7, curvature], 0.0, 0.0)[1];
            assert_close(problem.with_route(route).solve(2.0).unwrap().primitive(x), expected, tolerance);
        }
    }
    // Half of a step passes its foot by diffusion alone.
    let passed = viscous("0*u", "x<0", -1.0..1.0, 0.3).history_at(0.0, &[2.0]).unwrap().passed()[0];
    assert_close(passed, (0.6 / PI).sqrt(), 1e-15);
}

#[test]
fn one_wall_at_rest_is_a_reflection() {
    let cooled = viscous("0*u", "3", 2.0..4.0, 0.5);
    let [left, right] =
        [cooled.with_left(1.0), cooled.with_right(1.0)].map(|problem| problem.unwrap().solve(2.0).unwrap());
    assert_eq!(left.route(), Route::ColeHopf);
    assert_matches(&left, &grid(2.0..12.0, 20).edges(), |x| 3.0 - 2.0 * erfc((x - 2.0) / 2.0), 1e-14);
    assert_matches(&right, &grid(-6.0..4.0, 20).edges(), |x| 3.0 - 2.0 * erfc((4.0 - x) / 2.0), 1e-14);
}

#[test]
fn an_inlet_gives_the_solutions_of_ogata_and_banks_and_of_lindstrom() {
    let (viscosity, time, x) = (0.02, 0.6, grid(0.0..2.0, 40).edges());
    let (column, width) = (viscous("u", "0", 0.0..2.0, viscosity), (4.0 * viscosity * time).sqrt());
    let [front, image] = [(-1.0, 0.0), (1.0, 1.0)]
        .map(|(sign, rate)| move |x: f64| (rate * x / viscosity).exp() * erfc((x + sign * time) / width));
    let held = column.with_left(1.0).unwrap().solve(time).unwrap();
    assert_eq!(held.route(), Route::SpectralElements);
    assert_matches(&held, &x, |x| 0.5 * (front(x) + image(x)), 1e-8);
    let fed = |x: f64| {
        0.5 * front(x) + (time / (PI * viscosity)).sqrt() * (-((x - time) / width).powi(2)).exp()
            - 0.5 * (1.0 + (x + time) / viscosity) * image(x)
    };
    assert_matches(&column.with_left_flux(1.0).unwrap().solve(time).unwrap(), &x, fed, 1e-8);
}

#[test]
fn a_slug_that_has_decayed_a_millionfold_keeps_its_digits() {
    let slug =
        viscous("u", "1e6*(abs(x-1)<5e-7)", 0.0..3.0, 0.01).with_source(Source::formula("-0.1*u").unwrap()).unwrap();
    let bell = |x: f64| (-0.1 - (x - 2.0f64).powi(2) / 0.04).exp() / (0.04 * PI).sqrt();
    assert_matches(&slug.solve(1.0).unwrap(), &grid(0.0..3.0, 60).edges(), bell, 1e-7);
    // From the inlet it is the density of a first passage.
    let inlet = Boundary::formula("if(0.25<t<0.25+2^-20,2^20,0)").unwrap();
    let (column, age) = (viscous("u", "0", 0.0..3.0, 0.01).with_left(inlet).unwrap(), 0.75 - 0.5f64.powi(21));
    let passage = |x: f64| x / (0.04 * PI * age.powi(3)).sqrt() * (-(x - age).powi(2) / (0.04 * age)).exp();
    assert_matches(&column.solve(1.0).unwrap(), &grid(0.0..3.0, 60).edges(), passage, 1e-7);
}

#[test]
fn the_breakthrough_of_a_pulse_is_the_difference_of_two_steps() {
    let column = viscous("u", "0", 0.0..3.0, 0.01).with_left(Boundary::formula("t<0.5").unwrap()).unwrap();
    let step = |t: f64| {
        [(-1.0, 1.0), (1.0, 100f64.exp())]
            .map(|(sign, factor)| 0.5 * factor * erfc((1.0 + sign * t) / (0.04 * t.max(0.0)).sqrt()))
    };
    let history = column.history_at(1.0, &grid(0.0..2.0, 20).edges()).unwrap();
    assert_eq!(history.warning(), None);
    for (time, state) in history.times().into_iter().zip(history.states()) {
        assert_close(state, step(time).iter().sum::<f64>() - step(time - 0.5).iter().sum::<f64>(), 1e-8);
    }
}

#[test]
fn errors_that_a_source_magnifies_are_warned_of_and_not_called_a_blow_up() {
    let fisher =
        viscous("0*u", "(1+exp(x/sqrt(6)))^-2", -80.0..300.0, 1.0).with_source(Source::formula("u*(1-u)").unwrap());
    let solution = fisher.unwrap().solve(40.0).unwrap();
    assert!(solution.warning().is_some());
    assert_close(solution.at(200.0 / 6f64.sqrt()), 0.25, solution.error_estimate());
}

#[test]
fn fronts_of_reaction_and_of_a_cubic_flux_keep_their_shape() {
    // The wave of Ablowitz and Zeppetella.
    let fisher =
        viscous("0*u", "(1+exp(x/sqrt(6)))^-2", -100.0..60.0, 1.0).with_source(Source::formula("u*(1-u)").unwrap());
    let exact = |x: f64| (1.0 + (x / 6f64.sqrt() - 2.5).exp()).powi(-2);
    assert_matches(&fisher.unwrap().solve(3.0).unwrap(), &grid(-10.0..20.0, 60).edges(), exact, 1e-8);
    // A million widths of the layer.
    let thin = viscous("u^3", "sqrt((1-tanh(x/1e-6))/2)", -1.0..1.0, 1e-6).solve(1.0).unwrap();
    assert_close(thin.average(0.5..1.5), 0.5 + 1e-6 * 2f64.ln(), 1e-8);
    assert_close(thin.at(1.0), 0.5f64.sqrt(), 1e-6);
}

#[test]
fn a_jump_of_the_flux_passes_one_flow() {
    // At rest, 2u − ν u′ on the left and u − ν u′ on the right are the flow 2 that comes in.
    let problem = viscous("if(x<0,2,1)*u", "1", -3.0..1.0, 0.1).with_left(1.0).unwrap().with_right(2.0).unwrap();
    let exact = |x: f64| if x < 0.0 { 1.0 + (20.0 * x).exp() } else { 2.0 };
    assert_matches(&problem.solve(30.0).unwrap(), &grid(-1.0..1.0, 40).edges(), exact, 1e-8);
}

#[test]
fn a_short_shower_and_a_narrow_ramp_are_not_stepped_over() {
    let mass = |source: &str| {
        let problem = ring("u^3/3", "0.5", 0.0..10.0, 0.01).with_source(Source::formula(source).unwrap()).unwrap();
        problem.solve(5.0).unwrap().mass() - 5.0
    };
    assert_close(mass("exp(-((t-3.3)/0.004)^2)"), 10.0 * 0.004 * PI.sqrt(), 1e-8);
    assert_close(mass("exp(-((x-3.3)/0.004)^2)"), 5.0 * 0.004 * PI.sqrt(), 1e-8);
    assert_close(mass("(abs(x-3)<0.1)*(abs(t-1)<0.01)"), 0.004, 1e-8);
}

#[test]
fn no_viscosity_is_the_entropy_solution_and_nonsense_is_refused() {
    let step = Problem::new(Flux::burgers(), Initial::riemann(1.0, 0.0)).unwrap();
    assert_eq!(step.with_viscosity(0.0).unwrap().solve(2.0).unwrap().shocks()[0].position(), 1.0);
    assert_refused(step.with_viscosity(-1e-3), "negative");
    assert_refused(step.with_viscosity(f64::NAN), "finite");
    assert_refused(step.with_viscosity(1e-30).unwrap().solve(1.0), "too thin");
    let smooth = step.with_viscosity(0.1).unwrap();
    assert_refused(smooth.waves(1.0), "no shocks");
    assert_refused(smooth.paper(10), "no viscosity");
    assert_refused(smooth.with_gate(0.0, 0.1).unwrap().solve(1.0), "gate");
    assert_refused(step.with_route(Route::ColeHopf).solve(1.0), "route");
    assert_refused(
        viscous("u", "1", 0.0..1.0, 0.1).with_source(Source::formula("u^2").unwrap()).unwrap().solve(2.0),
        "blows up",
    );
}

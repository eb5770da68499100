//! Balance laws against closed forms, and the errors of those that have no solution.

use std::f64::consts::{PI, TAU};

use shockhull::prelude::*;
use shockhull::waves::Change;

use crate::references::{assert_close, assert_refused, grid, mean_difference, problem};

fn with_source(problem: Problem, source: &str) -> Problem {
    problem.with_source(Source::formula(source).unwrap()).unwrap()
}

fn in_time(formula: &str) -> Boundary {
    Boundary::formula(formula).unwrap()
}

#[test]
fn a_steady_state_stays_steady() {
    let solution = with_source(problem("u^2/2", "2-exp(-x^2)", -8.0..8.0), "2*x*exp(-x^2)*u").solve(20.0).unwrap();
    assert_eq!(solution.route(), Route::Marching);
    for x in grid(-8.0..8.0, 101).centres() {
        assert_close(solution.at(x), 2.0 - (-x * x).exp(), 2e-13);
    }
}

#[test]
fn a_damped_wave_breaks_later_and_its_shock_slows() {
    // Burgers' equation holds for u·exp(t/2) in the time 2(1 − exp(−t/2)), which is 1 at t = 2 log 2.
    let wave = Problem::new(Flux::burgers(), Initial::formula("sin(x)", 0.0..TAU).unwrap().periodic()).unwrap();
    let events = with_source(wave, "-u/2").waves(5.0).unwrap().events();
    assert_eq!(events.iter().map(|event| event.change()).collect::<Vec<_>>(), [Change::Birth]);
    assert_close(events[0].time(), 2.0 * 2f64.ln(), 1e-11);
    assert_close(events[0].position(), PI, 1e-11);

    let step = with_source(Problem::new(Flux::burgers(), Initial::riemann(1.0, 0.0)).unwrap(), "-u/2");
    let shock = step.waves(5.0).unwrap().paths()[0].at(3.0).unwrap();
    assert_close(shock.position(), 1.0 - (-1.5f64).exp(), 1e-13);
    assert_close(shock.speed(), 0.5 * (-1.5f64).exp(), 1e-13);
}

#[test]
fn a_very_stiff_source_moves_a_front_at_its_true_speed() {
    let front = with_source(problem("u", "0.5-0.4*tanh(20*(x-0.3))", 0.0..1.0), "-1e4*u*(u-1)*(u-0.5)");
    assert_close(front.solve(0.3).unwrap().average(0.0..1.0), 0.6, 1e-11);
    let relaxing = with_source(problem("u", "sin(x)", 0.0..6.0), "1e9*(2-u)");
    assert_close(relaxing.solve(1.0).unwrap().at(3.0), 2.0, 1e-13);
}

#[test]
fn no_step_jumps_over_a_narrow_or_brief_source() {
    let road = problem("u", "0", 0.0..10.0);
    let after_ramp = with_source(road.clone(), "exp(-((x-3.3)/0.02)^2)").solve(4.0).unwrap();
    assert_close(after_ramp.at(5.0), 0.02 * PI.sqrt(), 1e-13);
    let after_shower = with_source(road, "exp(-((t-3.3)/0.001)^2)").solve(9.0).unwrap();
    assert_close(after_shower.at(5.0), 0.001 * PI.sqrt(), 1e-13);
}

#[test]
fn rain_on_a_plane_is_the_same_as_a_formula_a_table_and_closures() {
    let slope = |flux: Flux, rain: Source| {
        let dry = Problem::new(flux, Initial::formula("0", 0.0..64.0).unwrap()).unwrap();
        dry.with_left(0.0).unwrap().with_source(rain).unwrap().history_at(64.0, &[400.0, 1500.0, 3660.0]).unwrap()
    };
    let manning = || Flux::formula("2*u^(5/3)").unwrap();
    let histories = [
        slope(manning(), Source::formula("if(t<1800,1e-5,0)").unwrap()),
        slope(manning(), Source::over_time(&[0.0, 1800.0, 1800.0, 4000.0], &[1e-5, 1e-5, 0.0, 0.0])),
        slope(manning(), Source::function(|_, _, t| if t < 1800.0 { 1e-5 } else { 0.0 })),
    ];
    for (history, digits) in histories.iter().zip([1e-14, 1e-14, 1e-11]) {
        // The depth rises with the rain, stays where the flow is all the rain, and recedes along a characteristic from x = 2.
        assert!(mean_difference(&history.states(), &[0.004, 0.008, 0.001]) < digits, "{:?}", history.states());
        assert_close(history.passed()[1], 0.192 + 700.0 * 64e-5, 1e3 * digits);
    }
}

#[test]
fn a_long_record_of_rain_is_marched() {
    let times: Vec<f64> = (0..=60).map(|minute| 60.0 * f64::from(minute)).collect();
    let rain: Vec<f64> = times.iter().map(|t| 1e-5 * (1.0 + 0.9 * (t * t).sin())).collect();
    let plane = problem("2*u^(5/3)", "0", 0.0..64.0).with_left(0.0).unwrap();
    let solution = plane.with_source(Source::over_time(&times, &rain)).unwrap().solve(3600.0).unwrap();
    assert_eq!(solution.route(), Route::Marching);
    // Far from the top, the depth is all the rain that has fallen.
    assert_close(solution.at(1e4), rain.windows(2).map(|pair| 30.0 * (pair[0] + pair[1])).sum(), 1e-14);
}

#[test]
fn a_source_along_the_line_is_joined_by_lines_and_may_jump() {
    let source = Source::along(&[0.0, 1.0, 2.0, 2.0, 3.0], &[0.0, 2.0, 2.0, -1.0, -1.0]);
    let solution = problem("u", "0", -1.0..5.0).with_source(source).unwrap().solve(1.5).unwrap();
    // What is at x has gathered the source since x − t. Beyond the samples it keeps their end values.
    let gathered = |x: f64| x.clamp(0.0, 1.0).powi(2) + 2.0 * (x.clamp(1.0, 2.0) - 1.0) - (x - 2.0).max(0.0);
    assert_eq!(solution.route(), Route::Marching);
    for x in grid(-1.0..5.0, 37).centres() {
        assert_close(solution.at(x), gathered(x) - gathered(x - 1.5), 1e-12);
    }
}

#[test]
fn a_storage_may_be_a_closure() {
    let langmuir = Storage::function(|u| u + 2.0 * u / (1.0 + u));
    let column = problem("u", "if(0<x<4,1,0)", -1.0..9.0).with_storage(langmuir).unwrap();
    let solution = column.solve(3.0).unwrap();
    // The front moves at [u]/[m] = 1/2, and in the fan behind it x/t = 1/m′ = 1/(1 + 2/(1 + u)²).
    assert_eq!(solution.route(), Route::Marching);
    assert_close(solution.shocks()[0].position(), 5.5, 1e-10);
    for x in [1.1f64, 1.5, 1.9] {
        assert_close(solution.at(x), (2.0 * x / (3.0 - x)).sqrt() - 1.0, 1e-9);
    }
}

#[test]
fn the_estimate_covers_the_singular_start_of_runoff_from_a_dry_bed() {
    for (flux, power) in [("u^1.5", 1.5), ("u^(5/3)", 5.0 / 3.0), ("u^1.2", 1.2f64)] {
        let plane = with_source(problem(flux, "0", 0.0..1.0), "1").with_left(0.0).unwrap();
        for time in [0.5, 2.0, 10f64] {
            // The estimate is a mean over all of the waves, also where they have left the domain.
            let (solution, places) = (plane.solve(time).unwrap(), grid(0.0..time.powf(power).max(1.0), 1000).centres());
            let exact: Vec<f64> = places.iter().map(|x| x.powf(power.recip()).min(time)).collect();
            let error = mean_difference(&solution.at_points(&places), &exact) / time;
            assert!(
                error <= solution.error_estimate() && solution.error_estimate() < 1e-10,
                "{flux}: {error:e}, {solution}"
            );
        }
    }
}

#[test]
fn a_history_is_right_at_and_beside_the_centre_of_a_fan() {
    let data = |text: &str| Initial::formula(text, 0.0..710.0).unwrap();
    let fans = [
        (data("if(x<355,1,0)").periodic(), 0.0),
        (data("if(x<355,1,-0.3)").periodic(), 0.0),
        (data("if(x<355,-0.3,1)"), 355.0),
    ];
    let times = [1e-4, 1e-2, 3.0];
    for (data, centre) in fans {
        let fan = Problem::new(Flux::burgers(), data).unwrap().with_route(Route::Marching);
        for x in [0.0, 2f64.powi(-30), 2f64.powi(-20)] {
            // The state is 1 until the fan arrives at t = x, and then x/t.
            let history = fan.history_at(centre + x, &times).unwrap();
            for ((t, state), passed) in times.into_iter().zip(history.states()).zip(history.passed()) {
                assert_close(state, x / t, 1e-12 / t);
                assert_close(passed, x - 0.5 * x * x / t, 1e-12);
            }
        }
    }
}

#[test]
fn a_transonic_fan_on_the_seam_of_a_ring_passes_the_capacity() {
    let data = Initial::formula("0.5+0.5*tanh((x-2.02)/0.2)", -2.5..7.5).unwrap().periodic();
    let ring = Problem::new(Flux::formula("0.37*u-0.879*u^2").unwrap(), data).unwrap();
    let solution = ring.with_route(Route::Marching).solve(0.25).unwrap();
    assert_close(solution.primitive(-2.5), -0.25 * 0.37 * 0.37 / (4.0 * 0.879), 1e-14);
}

#[test]
fn a_place_on_a_characteristic_at_rest_is_not_lost_between_its_panels() {
    let waves = problem("450000*sqrt(1.5/9+(u/450000)^2)", "450000*abs(sin(2*pi*(x/6.5)))", 0.0..6.5);
    let (marched, time) = (waves.with_tolerance(1e-5).with_route(Route::Marching), 46200.0);
    let history = marched.history_at(0.0, &[1.0, time]).unwrap();
    assert_close(history.states()[0] / 450000.0, 0.0, 1e-13);
    assert_close(history.passed()[1] / (450000.0 * time), 6f64.sqrt().recip(), 1e-15);
}

#[test]
fn a_place_on_a_standing_shock_is_not_lost_as_rounding_moves_the_shock() {
    let ring = Problem::new(Flux::burgers(), Initial::formula("-sin(2*pi*x)", 0.0..1.0).unwrap().periodic()).unwrap();
    for time in [30.0, 300.0, 2394.0] {
        // The state on the shock has come from y, where y = t sin 2πy, and all that started nearer has passed.
        let y = (0..50).fold(0.5, |y: f64, _| 0.5 - (y / time).asin() / TAU);
        let history = ring.with_route(Route::Marching).history_at(0.0, &[time]).unwrap();
        assert_close(history.passed()[0], (1.0 - (TAU * y).cos()) / TAU - 0.5 * y * y / time, 1e-12);
    }
}

#[test]
fn nothing_passes_the_resting_edge_of_a_fan_of_many_thin_panels() {
    let data = Initial::formula("max(0,min(1,1-x/0.23))", -212.5..637.5).unwrap().periodic();
    let ring = Problem::new(Flux::formula("u^1.67").unwrap(), data).unwrap().with_route(Route::Marching);
    for time in [0.012, 0.12, 1.2] {
        assert_close(ring.history_at(-212.5, &[time]).unwrap().passed()[0], 0.0, 1e-12);
    }
}

#[test]
fn a_history_sees_a_shock_that_passes_and_soon_comes_back() {
    // The states are 1.5 − t and 0.5 − t, so the shock is at t − t²/2 and turns at x = 0.5.
    let step = with_source(Problem::new(Flux::burgers(), Initial::riemann(1.5, 0.5)).unwrap(), "-1");
    for until in [1.7, 2.3, 3.1] {
        let history = step.history_at(0.5 - 1e-6, &[1.0, until]).unwrap();
        assert_close(history.states()[0], 0.5, 1e-13);
        assert_close(history.passed()[0], 1.0 / 24.0 + 1e-6, 1e-13);
    }
}

#[test]
fn a_closure_may_jump_in_x() {
    let flux = Flux::varying(|u, x, _| if x < 0.0 { 2.0 } else { 1.0 } * u * (1.0 - u));
    let solution =
        Problem::new(flux, Initial::formula("if(x<0,0.3,0.1)", -2.0..2.0).unwrap()).unwrap().solve(1.0).unwrap();
    let queue = 0.5 * (1.0 + 0.5f64.sqrt());
    assert_close(solution.shocks()[0].position(), (0.25 - 0.42) / (queue - 0.3), 1e-10);
    assert_close(solution.at(0.4), 0.3, 1e-10);
}

#[test]
fn a_ramp_on_a_road_in_metres_makes_a_queue() {
    let road = with_source(problem("greenshields(15,1/7)", "0.028", -300.0..300.0), "if(0<x<50,0.25/50,0)");
    let (capacity, solution) = (15.0 / 28.0, road.solve(2400.0).unwrap());
    assert_close(solution.at(-20.0), (1.0 + (0.25f64 / capacity).sqrt()) / 14.0, 1e-9);
}

#[test]
fn a_light_in_mid_road_passes_nothing_on_red_and_the_capacity_on_green() {
    for (flux, capacity) in [("greenshields", 0.25), ("triangular(1,0.5,1)", 1.0 / 3.0)] {
        let road = problem(flux, "0.25", -9.0..9.0).with_gate(0.0, in_time("if(t<4,0,9)")).unwrap();
        let passed = road.history_at(0.0, &[4.0, 6.0]).unwrap().passed();
        assert_eq!(passed[0], 0.0);
        assert_close(passed[1], 2.0 * capacity, 1e-14);
    }
}

#[test]
fn a_speed_limit_is_seen_although_jams_are_the_same_on_both_sides() {
    let solution = problem("min(if(x<500,30,15)*u,5*(0.15-u))", "0.02", 0.0..1000.0).solve(20.0).unwrap();
    assert_close(solution.shocks()[0].position(), 500.0 + 20.0 * (0.5625 - 0.6) / (0.0375 - 0.02), 1e-10);
}

#[test]
fn a_flux_that_has_only_a_limit_on_an_empty_road_can_stop_at_a_light() {
    for (flux, density, jam) in [("30*u*(1-exp(-0.2*(0.15/u-1)))", 0.015, 0.15), ("17.2*u*log(228/u)", 40.0, 228.0)] {
        let road = problem(flux, &density.to_string(), -100.0..100.0).with_gate(0.0, 0.0).unwrap();
        let (flow, shocks) = (road.flux().at(density), road.solve(2.0).unwrap().shocks());
        assert_close(shocks[0].position(), -2.0 * flow / (jam - density), 1e-11);
        assert_close(shocks[2].position(), 2.0 * flow / density, 1e-11);
    }
}

#[test]
fn a_history_is_right_while_the_waves_are_still_at_rest() {
    let film = with_source(problem("32700*u^3", "0", 0.0..22.0), "if(t<300,2.5e-5,0)").with_left(0.0).unwrap();
    assert_close(film.history_at(22.0, &[1.0, 600.0]).unwrap().states()[0], 2.5e-5, 1e-16);
}

#[test]
fn steady_rain_on_a_laminar_film_and_its_long_recession() {
    let film = |rain: &str| with_source(problem("32700*u^3", "0", 0.0..22.0), rain).with_left(0.0).unwrap();
    assert_close(film("2.5e-5").solve(3600.0).unwrap().at(22.0), (22.0 * 2.5e-5 / 32700f64).cbrt(), 1e-14);
    // A day later, the depth that is at x has come from the steady profile at its own speed.
    let u = film("if(t<300,2.5e-5,0)").solve(86400.0).unwrap().at(20.0);
    assert_close(32700.0 * u * u * (u / 2.5e-5 + 3.0 * 86100.0), 20.0, 1e-7);
}

#[test]
fn an_inflow_may_rise_from_nothing() {
    for flux in ["greenshields", "2*u^(5/3)"] {
        let channel = problem(flux, "0", 0.0..1.0).with_left_flux(in_time("0.2*sin(t)^2")).unwrap();
        let history = channel.history_at(0.0, &[10.0]).unwrap();
        assert_close(history.passed()[0], 1.0 - 0.05 * 20f64.sin(), 1e-11);
        assert_eq!(history.warning(), None);
    }
}

#[test]
fn a_narrow_bottleneck_on_a_long_road_is_not_missed() {
    let road = problem("(1-0.8*exp(-((x-7321)/5)^2))*30*u*(1-u/0.15)", "0.03", 0.0..20000.0);
    assert_close(road.solve(20.0).unwrap().at(7280.0), 0.075 * (1.0 + 0.8f64.sqrt()), 1e-9);
    assert_refused(road.with_route(Route::FiniteVolumes).solve(20.0), "too narrow");
}

#[test]
fn growth_keeps_its_digits() {
    let solution = with_source(problem("u", "1", 0.0..30.0), "u").with_left(1.0).unwrap().solve(30.0).unwrap();
    assert_close(solution.at(29.0) / 29f64.exp(), 1.0, 1e-11);
    assert_eq!(solution.warning(), None);
    let step = with_source(Problem::new(Flux::burgers(), Initial::riemann(1.0, 0.0)).unwrap(), "u").solve(3.0).unwrap();
    assert_close(step.shocks()[0].position(), 0.5 * 3f64.exp_m1(), 1e-11);
}

#[test]
fn what_enters_at_a_steady_state_keeps_to_a_changing_speed() {
    let pipe = with_source(problem("(2+sin(4*t))*u", "0", 0.0..9.0), "-u").with_left(1.0).unwrap();
    let travelled = |t: f64| 2.0 * t - (4.0 * t).cos() / 4.0;
    assert_close(pipe.solve(2.0).unwrap().at(travelled(2.0) - travelled(0.7)), (-1.3f64).exp(), 1e-12);
    // Nor may a steady speed hide that the source has changed meanwhile.
    let decaying = with_source(problem("u", "0", 0.0..9.0), "-(1+sin(4*t))*u").with_left(1.0).unwrap();
    let exposure = |t: f64| t - (4.0 * t).cos() / 4.0;
    assert_close(decaying.solve(5.0).unwrap().at(1.3), (exposure(3.7) - exposure(5.0)).exp(), 1e-12);
}

#[test]
fn a_front_into_a_clean_freundlich_column_holds_what_was_fed() {
    let column = problem("u", "0", 0.0..1.0).with_storage(Storage::formula("u+2*u^0.3").unwrap()).unwrap();
    let solution = column.with_left(in_time("t")).unwrap().solve(10.0).unwrap();
    // The state behind the front was fed at the time u, and nothing has crossed the front.
    let u = solution.shocks()[0].left();
    assert_close(u * u / 2.0 + (10.0 - u) * (u - (u + 2.0 * u.powf(0.3)) / (1.0 + 0.6 * u.powf(-0.7))), 0.0, 1e-9);
    assert_eq!(solution.warning(), None);
}

#[test]
fn what_cannot_enter_waits_and_an_outlet_holds_the_rest_back() {
    let road = problem("greenshields", "0", 0.0..1.0).with_left_flux(in_time("0.2+0.2*sin(t)")).unwrap();
    // The queue has gone by t = 6, so all that was offered has entered.
    assert_close(road.history_at(0.0, &[6.0]).unwrap().passed()[0], 1.2 + 0.2 * (1.0 - 6f64.cos()), 1e-12);
    assert_close(road.history_at(0.0, &[2.0]).unwrap().fluxes()[0], 0.25, 1e-14);
    assert_close(road.with_right_flux(0.09).unwrap().solve(40.0).unwrap().at(0.5), 0.9, 1e-13);
}

#[test]
fn a_late_inlet_is_still_marched() {
    let solution = problem("2*u", "0", 0.0..1.0)
        .with_left(in_time("sin(t)"))
        .unwrap()
        .with_right(0.0)
        .unwrap()
        .solve(3e3)
        .unwrap();
    assert_eq!(solution.route(), Route::Marching);
    assert_close(solution.at(0.5), 2999.75f64.sin(), 1e-11);
}

#[test]
fn many_times_agree_with_each_alone() {
    let ring = Problem::new(
        Flux::formula("(1+0.4*sin(x))*u*(1-u)").unwrap(),
        Initial::formula("0.3", 0.0..TAU).unwrap().periodic(),
    )
    .unwrap();
    let times = [6.0, 0.0, 2.5, 6.0];
    let history = ring.history_at(1.0, &times).unwrap();
    for ((solution, time), state) in ring.solve_many(&times).unwrap().iter().zip(times).zip(history.states()) {
        assert_close(solution.at(1.0), ring.solve(time).unwrap().at(1.0), 1e-12);
        assert_close(solution.at(1.0), state, 1e-12);
        assert_close(solution.mass(), 0.3 * TAU, 1e-12);
    }
}

#[test]
fn what_cannot_be_marched_has_an_honest_estimate() {
    // The source acts on what is behind x = t/2, so u = 2 min(x, t − x) between x = 0 and t, plus what came from the left.
    let moving = with_source(problem("u", "0", -1.0..2.0), "if(x<t/2,1,0)").with_tolerance(1e-2);
    let solution = moving.solve(1.0).unwrap();
    assert_eq!(solution.route(), Route::FiniteVolumes);
    let cells = grid(-1.0..2.0, 300);
    let exact: Vec<f64> = cells.centres().iter().map(|x| (2.0 * (1.0 - x)).clamp(0.0, 1.0)).collect();
    let error = mean_difference(&solution.values_at(&cells).unwrap(), &exact);
    assert!(error <= solution.error_estimate() && solution.error_estimate() <= 1e-2, "{error} {solution}");
    assert_refused(moving.waves(1.0), "moving line");
}

#[test]
fn finite_volumes_agree_with_the_march_on_gates_queues_and_storage() {
    let road =
        problem("if(x<0.3,1,0.8)*u*(1-u)", "0.2", 0.0..1.0).with_storage(Storage::formula("u+u^2").unwrap()).unwrap();
    let road =
        with_source(road, "-0.2*u").with_left_flux(in_time("if(t<1,0.4,0)")).unwrap().with_gate(0.7, 0.1).unwrap();
    let [marched, volumes] = [Route::Marching, Route::FiniteVolumes]
        .map(|route| road.with_tolerance(1e-2).with_route(route).solve(2.0).unwrap());
    let [exact, found] = [&marched, &volumes].map(|solution| solution.averages_over(&grid(0.0..1.0, 200)).unwrap());
    assert!(
        mean_difference(&exact, &found) <= volumes.error_estimate(),
        "{} {volumes}",
        mean_difference(&exact, &found)
    );
}

#[test]
fn an_unstable_source_is_warned_of() {
    let balanced = with_source(problem("u", "0.1+0.2", 0.0..1.0), "u-0.3");
    assert!(balanced.solve(30.0).map_or(true, |solution| solution.warning().is_some()));
}

#[test]
fn a_problem_without_a_solution_says_where_and_when() {
    assert_refused(
        with_source(problem("u", "exp(-x^2)", -3.0..3.0), "u^2").solve(2.0),
        "x = 1 and t = 1, the solution blows up",
    );
    assert_refused(with_source(problem("u", "0", 0.0..1.0), "exp(u)").solve(2.0), "t = 1, the solution blows up");
    assert_refused(
        with_source(problem("u^(5/3)", "1", 0.0..1.0), "-0.5").solve(3.0),
        "t = 2, the state leaves the range",
    );
    assert_refused(
        with_source(problem("greenshields", "0.5", 0.0..1.0), "t").solve(3.0),
        "t = 1, the state leaves the range",
    );
    assert_refused(
        with_source(problem("u", "1+x^2", -2.0..2.0), "-1/u").solve(1.0),
        "x = 0.5 and t = 0.5, the source blows up",
    );
    assert_refused(problem("if(x<0,u,-u)", "1", -1.0..1.0).solve(1.0), "at x = 0 and t = 0, no solution is defined");
    let filling = problem("u", "0", 0.0..1.0).with_left(in_time("t")).unwrap().with_gate(0.5, 1.0).unwrap();
    assert_refused(filling.solve(2.0), "at x = 0.5 and t = 1.5, no solution is defined");
    assert_refused(problem("if(x<0,1,2)*sin(u)", "if(x<0,0,6)", -1.0..1.0).solve(1.0), "one maximum or one minimum");
    assert_refused(
        problem("u", "x", 0.0..1.0).with_storage(Storage::formula("-u").unwrap()).unwrap().solve(1.0),
        "must increase",
    );
}

#[test]
fn what_takes_only_plain_laws_says_so() {
    let varying = problem("x*u", "1", 0.0..1.0);
    assert_refused(varying.paper(10), "depend on x or t");
    assert_refused(varying.with_route(Route::FrontTracking).solve(1.0), "route");
    assert_refused(varying.with_gate(2.0, 0.1), "outside the domain");
    assert_refused(Flux::formula("x^2/2"), "called u");
    let field = Field::formula("x", [0.0..1.0, 0.0..1.0]).unwrap();
    assert_refused(PlaneProblem::new(varying.flux(), Flux::burgers(), field), "depends on x or t");
}

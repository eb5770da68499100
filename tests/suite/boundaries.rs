//! States offered at the ends of the domain.

use shockhull::prelude::*;

use crate::references::*;

fn empty_core(flux: &str, state: f64) -> Problem {
    Problem::new(Flux::formula(flux).unwrap(), Initial::constant(state)).unwrap()
}

#[test]
fn a_signal_is_carried_in_from_either_side() {
    let signal = Boundary::formula("sin(5*t)^2").unwrap();
    let cells = grid(0.0..1.0, 50);
    let primitive = |age: f64| 0.5 * age.max(0.0) - (10.0 * age.max(0.0)).sin() / 20.0;
    let rightwards = empty_core("2*u", 0.0).with_left(&signal).unwrap().solve(0.4).unwrap();
    assert!(
        mean_difference(&rightwards.averages(&cells), &averages_of(|x| -2.0 * primitive(0.4 - x / 2.0), &cells))
            < rightwards.error_estimate()
    );
    let leftwards = empty_core("-u", 0.0).with_left(0.7).unwrap().with_right(&signal).unwrap().solve(3.0).unwrap();
    assert!(
        mean_difference(&leftwards.averages(&cells), &averages_of(|x| primitive(2.0 + x), &cells))
            < leftwards.error_estimate()
    );
    assert!(leftwards.error_estimate() < 1e-8);
}

#[test]
fn only_the_inward_waves_enter() {
    // The fan from 0.9 to 0.2 has the speeds 1 − 2u, of which those below u = 1/2 move inwards.
    for (route, allowed) in [(None, 1e-14), (Some(Route::FrontTracking), 1e-7)] {
        let road = empty_core("u*(1-u)", 0.2).with_left(0.9).unwrap();
        let road = route.map_or(road.clone(), |route| road.with_route(route));
        let solution = road.solve(1.0).unwrap();
        assert_close(solution.at(0.3), 0.35, allowed);
        assert_close(solution.at(-5.0), 0.5, allowed);
        assert_close(solution.mass(), 0.2 + 0.25 - 0.16, 1e-14);
        assert_close(road.history_at(0.0, &[2.0]).unwrap().passed()[0], 0.5, 1e-14);
    }
    assert!(empty_core("burgers", -1.0).with_left(0.5).unwrap().solve(1.0).unwrap().shocks().is_empty());
}

#[test]
fn a_traffic_light_lets_its_queue_go_at_capacity() {
    let road = empty_core("greenshields", 0.25)
        .with_left(0.25)
        .unwrap()
        .with_right(Boundary::samples(&[0.0, 1.0, 1.0], &[1.0, 1.0, 0.0]))
        .unwrap();
    // The queue has cleared when (t − 1)/4 = 3t/16, at t = 4.
    let history = road.history_at(1.0, &[0.5, 2.0, 3.5, 6.0]).unwrap();
    assert!(mean_difference(&history.passed(), &[0.0, 0.25, 0.625, 1.125]) < 1e-9, "{:?}", history.passed());
    assert!(mean_difference(&history.fluxes(), &[0.0, 0.25, 0.25, 0.1875]) < 1e-9);
}

#[test]
fn random_boundaries_agree_with_godunov_and_conserve_mass() {
    crate::properties::for_each_seed(60, |random| {
        let mut number = || 2.0 * random.f64() - 1.0;
        let (a, b, c, time) = (number(), number(), number(), 1.2 + number());
        let flux = move |u: f64| a * u / 2.0 + b * u * u + c * u * u * u;
        let mut signal = |t: &str| match number() {
            kind if kind < -0.5 => format!("{}", number()),
            kind if kind < 0.0 => format!("if({t}<0.4,{},{})", number(), number()),
            _ => format!("{}*sin(6*{}*{t}+{})", number(), number(), 3.0 * number()),
        };
        let texts = [signal("t"), signal("t"), signal("x")];
        let [left, right] = [0, 1].map(|side| Boundary::formula(&texts[side]).unwrap());
        let problem =
            Problem::new(Flux::polynomial(&[0.0, a / 2.0, b, c]), Initial::formula(&texts[2], 0.0..1.0).unwrap())
                .unwrap();
        let problem = problem.with_left(&left).unwrap().with_right(&right).unwrap();
        let [start, rough, solution] = [(0.0, 1e-4), (time, 1e-4), (time, 1e-6)]
            .map(|(t, tolerance)| problem.with_tolerance(tolerance).solve(t).unwrap());
        let cells = grid(0.0..1.0, 800);
        let expected = Godunov::new(flux, -1.0, 1.0)
            .advance(start.averages(&cells), 1.0 / 800.0, time, |t, _| (left.at(t), right.at(t)));
        let found = solution.averages(&cells);
        let ends = [0.0, 1.0].map(|x| problem.with_tolerance(1e-6).history_at(x, &[time]).unwrap().passed()[0]);
        let checks = [
            ("Godunov", mean_difference(&found, &expected), 0.02),
            (
                "estimate",
                mean_difference(&found, &rough.averages(&cells)),
                2.0 * (rough.error_estimate() + solution.error_estimate()) + 1e-14,
            ),
            ("tolerance", solution.error_estimate(), 1e-6),
            ("mass", (solution.mass() - start.mass() - ends[0] + ends[1]).abs(), 1e-12),
        ];
        let failed =
            checks.iter().find(|(_, found, allowed)| found.partial_cmp(allowed).is_none_or(std::cmp::Ordering::is_gt));
        failed.map_or(Ok(()), |failed| Err(format!("{failed:?} at t = {time} for {problem}")))
    });
}

#[test]
fn bad_boundaries_are_refused() {
    let core = empty_core("buckley-leverett", 0.1);
    assert_refused(core.with_left(1.5).unwrap().solve(1.0), "reaches u = 1.5");
    assert_refused(core.with_left(f64::NAN), "the left boundary state");
    assert_refused(
        core.with_right(Boundary::formula("sqrt(1-t)").unwrap()).unwrap().solve(2.0),
        "the right boundary state is not finite at t = 2",
    );
    assert_refused(core.with_left(1.0).unwrap().history(-0.5, 1.0), "beyond the left boundary");
    assert_refused(core.with_left(1.0).unwrap().paper(10), "no boundaries");
    assert_refused(Problem::new(Flux::burgers(), Initial::sine(0.0, 1.0)).unwrap().with_left(1.0), "periodic");
}

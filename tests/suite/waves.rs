//! Wave diagrams.

use shockhull::prelude::*;
use shockhull::waves::Change::{self, Birth, Exit, Merge};

use crate::references::*;

fn steps(flux: Flux, states: &[f64], jumps: &[f64]) -> Problem {
    Problem::new(flux, Initial::steps(states, jumps)).unwrap()
}

#[track_caller]
fn assert_events(problem: &Problem, until: f64, expected: &[(Change, f64, f64)], tolerance: f64) {
    let diagram = problem.waves(until).unwrap();
    assert_eq!(diagram.events().len(), expected.len(), "{}", diagram.table());
    for (event, &(change, time, position)) in diagram.events().iter().zip(expected) {
        assert_eq!(event.change(), change, "{}", diagram.table());
        assert_close(event.time(), time, tolerance);
        assert_close(event.position(), position, tolerance);
    }
}

#[test]
fn a_shock_bends_while_a_fan_eats_into_it() {
    let problem = steps(Flux::burgers(), &[1.0, 2.0, 0.0], &[0.0, 1.0]);
    assert_events(&problem, 6.0, &[(Birth, 0.0, 1.0)], 1e-14);
    let path = &problem.waves(6.0).unwrap().paths()[0];
    let exact = |t: f64| {
        if t < 1.0 {
            1.0 + t
        } else if t < 4.0 {
            2.0 * t.sqrt()
        } else {
            2.0 + t / 2.0
        }
    };
    path.samples().iter().for_each(|(t, shock)| assert_close(shock.position(), exact(*t), 1e-14));
    [0.0, 0.123, 1.0, 3.21, 6.0].into_iter().for_each(|t| assert_close(path.position(t).unwrap(), exact(t), 1e-14));
    assert_refused(path.position(7.0), "lives from t = 0 to 6");
}

#[test]
fn births_mergers_and_exits() {
    let two = steps(Flux::burgers(), &[3.0, 1.0, 0.0], &[0.0, 1.0]);
    assert_events(&two, 1.0, &[(Birth, 0.0, 0.0), (Birth, 0.0, 1.0), (Merge, 2.0 / 3.0, 4.0 / 3.0)], 1e-9);
    assert_eq!(two.waves(1.0).unwrap().events()[2].merges_into(), Some(0));
    let breaking = 1.0 / std::f64::consts::TAU;
    let wave = Problem::new(Flux::burgers(), Initial::sine(2.0, 1.0)).unwrap();
    assert_events(&wave, 3.0, &[(Birth, breaking, 0.5 + 2.0 * breaking)], 1e-9);
    // A contact at speed 1 runs into a shock that moves back at 1/3.
    let kinked = steps(Flux::triangular(1.0, 1.0, 1.0), &[0.1, 0.3, 0.9], &[0.0, 3.0]);
    assert_events(&kinked, 4.0, &[(Birth, 0.0, 0.0), (Birth, 0.0, 3.0), (Merge, 2.25, 2.25)], 1e-9);
    let core =
        Problem::new(Flux::burgers(), Initial::constant(0.0)).unwrap().with_left(1.0).unwrap().with_right(0.0).unwrap();
    assert_events(&core, 3.0, &[(Birth, 0.0, 0.0), (Exit, 2.0, 1.0)], 1e-9);
}

#[test]
fn front_tracking_finds_the_same_events() {
    let cubic = problem("u^3", "sin(pi*x)", -1.0..1.0);
    let periodic = Problem::new(cubic.flux(), cubic.initial().periodic()).unwrap();
    let birth = cubic.breaking_time();
    let events = periodic.waves(0.6).unwrap().events();
    assert_eq!(events.len(), 2);
    for event in events {
        assert_close(event.time(), birth, 2e-4);
        assert_close(event.position().rem_euclid(1.0), 0.75 + 1.5 * birth, 5e-4);
    }
    let two = steps(Flux::burgers(), &[3.0, 1.0, 0.0], &[0.0, 1.0]).with_route(Route::FrontTracking);
    assert_events(&two, 1.0, &[(Birth, 0.0, 0.0), (Birth, 0.0, 1.0), (Merge, 2.0 / 3.0, 4.0 / 3.0)], 2e-4);
}

#[test]
fn a_tracked_shock_enters_and_leaves_on_the_boundary() {
    let (speed, jam, arriving) = (15.0, 1.0 / 7.0, 0.028);
    let light = Boundary::formula("if(t - 90*floor(t/90) < 30, 1/7, 0)").unwrap();
    let road = Problem::new(Flux::greenshields(speed, jam), Initial::constant(arriving).on(-300.0..0.0)).unwrap();
    let road = road.with_left(arriving).unwrap().with_right(&light).unwrap();
    // The queue is gone when the flow at capacity since green has caught up with the arrivals.
    let (capacity, flow) = (speed * jam / 4.0, speed * arriving * (1.0 - arriving / jam));
    let cleared = 30.0 * capacity / (capacity - flow);
    assert_events(&road, 100.0, &[(Birth, 0.0, 0.0), (Exit, cleared, 0.0), (Birth, 90.0, 0.0)], 1e-3);
}

#[test]
fn a_shock_dies_when_both_its_states_are_used_up() {
    // Both halves of the wave run into x = 0 at unit speed, so its states there are ±sin(πt).
    let diagram = problem("abs(u)", "-sin(pi*x)", -1.0..1.0).waves(1.5).unwrap();
    let last = *diagram.events().last().unwrap();
    assert_eq!((diagram.events().len(), last.change()), (2, Change::Death), "{}", diagram.table());
    assert_close(last.time(), 1.0, 1e-6);
    assert_close(last.position(), 0.0, 1e-9);
}

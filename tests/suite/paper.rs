//! The algorithm as published.

use shockhull::paper::Stages;
use shockhull::prelude::*;

use crate::references::*;

fn stages(flux: Flux, initial: Initial, points: usize, time: f64) -> Stages {
    Problem::new(flux, initial).unwrap().paper(points).unwrap().at_time(time).unwrap()
}

fn burgers(points: usize, time: f64) -> Stages {
    stages(Flux::burgers(), Initial::gaussian(0.0, 1.0), points, time)
}

#[test]
fn the_shocks_and_masses_of_the_paper() {
    let gaussian = || Initial::gaussian(0.0, 1.0);
    let fine = |flux, initial, time| stages(flux, initial, 200_000, time);
    let cases: [(Stages, &[f64], f64, bool); 8] = [
        (burgers(100, 6.0), &[2.42608], 5e-6, false),
        (burgers(100, 106.0), &[25.48966], 5e-6, true),
        (burgers(200_000, 6.0), &[2.42589], 5e-6, false),
        (burgers(200_000, 106.0), &[25.4916], 5e-5, true),
        (fine(Flux::cubic(), Initial::riemann(-0.5, 0.5), 10.0), &[-9.375], 1e-8, false),
        (fine(Flux::cubic(), Initial::steps(&[1.0, -0.5, 0.25], &[-0.5, 0.5]), 10.0), &[-8.2917], 5e-5, true),
        (fine(Flux::quintic(), Initial::riemann(0.0, 4.5), 20.0), &[0.1, 2.04293], 5e-6, false),
        (fine(Flux::quintic(), gaussian(), 1001.0), &[-43.777], 5e-4, true),
    ];
    for (stages, positions, tolerance, swallowed) in &cases {
        assert_eq!(stages.shocks().len(), positions.len());
        stages.shocks().iter().zip(*positions).for_each(|(shock, &x)| assert_close(shock.position(), x, *tolerance));
        assert_eq!((stages.has_swallowed_extremum(), stages.warning().is_some()), (*swallowed, *swallowed));
    }
    assert_close(cases[2].0.cloud().mass(), 1.0, 5e-4);
    assert_close(cases[3].0.cloud().mass(), 3.469, 5e-4);
    assert_close(cases[7].0.cloud().mass(), 11.06, 5e-3);
}

#[test]
fn the_peak_is_swallowed_at_the_known_time() {
    assert!(!burgers(2_000_000, 6.170).has_swallowed_extremum());
    assert!(burgers(2_000_000, 6.181).has_swallowed_extremum());
}

#[test]
fn the_initial_map_shares_out_the_variation() {
    // The Gaussian falls by the share 2|y| of its height at ±√(−2 ln(1 − 2|y|)).
    let paper = burgers(100, 0.0).paper();
    for (y, foot) in paper.labels().iter().zip(paper.s0()) {
        assert_close(foot, (-2.0 * (1.0 - 2.0 * y.abs()).ln()).sqrt().copysign(*y), 1e-13);
    }
    let flat = stages(Flux::burgers(), Initial::constant(2.0), 2, 1.0);
    assert_eq!(flat.cloud().points(), [(2.25, 2.0), (2.75, 2.0)]);
}

#[test]
fn the_hull_is_convex_and_touches_from_below() {
    let stages = burgers(100, 30.0);
    let (h, hull) = (stages.h(), stages.h_plus());
    assert!(hull.iter().zip(&h).all(|(below, above)| *below <= above + 1e-14));
    assert!(hull.windows(3).all(|near| near[0] + near[2] >= 2.0 * near[1] - 1e-14));
    assert_close(hull[3], h[3], 1e-15);
    assert_close(h[0], stages.s()[0] / 200.0, 1e-15);
}

#[test]
fn the_projection_solves_the_dense_system() {
    let stages = burgers(37, 6.0);
    let (y, s) = (stages.paper().labels(), stages.s());
    let alpha = stages.paper().psi_projection(&s).unwrap();
    for i in 0..y.len() {
        let gram: f64 = (0..y.len()).map(|j| alpha[j] * (1.0 - 2.0 * (y[i] - y[j]).abs()) / 4.0).sum();
        let product: f64 = (0..y.len()).filter(|&n| n != i).map(|n| s[n] * 0.5 * (y[n] - y[i]).signum()).sum();
        assert_close(gram, product / y.len() as f64, 1e-14);
    }
}

#[test]
fn the_conservative_cloud_is_a_sorted_permutation() {
    let stages = burgers(100, 106.0);
    let (s, v, points) = (stages.s(), stages.paper().v0(), stages.conservative().points());
    let mut order = stages.permutation();
    assert_eq!(points, order.iter().map(|&n| (s[n], v[n])).collect::<Vec<_>>());
    assert!(points.is_sorted_by_key(|point| point.0) && !order.is_sorted());
    order.sort();
    assert_eq!(order, (0..100).collect::<Vec<_>>());
}

#[test]
fn the_filter_removes_the_spike_and_nothing_else() {
    let late = burgers(100, 106.0);
    let highest = |points: Vec<(f64, f64)>| points.iter().map(|point| point.1).fold(0.0, f64::max);
    assert!(highest(late.cloud().points()) > 0.39);
    assert_close(highest(late.filtered().points()), 25.49 / 106.0, 0.02);
    assert_eq!(burgers(100, 6.0).filtered().points(), burgers(100, 6.0).cloud().points());
}

#[test]
fn a_periodic_shock_may_straddle_the_ends() {
    let early = stages(Flux::burgers(), Initial::sine(0.0, -1.0), 1000, 0.2);
    assert_eq!(early.shocks().len(), 1);
    assert_close((early.shocks()[0].position() - 0.5).abs(), 0.5, 1e-13);
    assert!(!early.has_swallowed_extremum());
    assert!(early.cloud().distance(&early.paper().problem().solve(0.2).unwrap()) < 1e-4);
    assert!(early.paper().at_time(0.3).unwrap().has_swallowed_extremum());
}

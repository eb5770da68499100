//! Quantizers, and adapted points.

use shockhull::prelude::*;
use shockhull::statrs::distribution::{Exp, Normal};

use crate::references::*;

const STARTS: [Start; 3] = [Start::Midpoints, Start::LowDiscrepancy, Start::Random(7)];

fn normal() -> Law {
    Law::distribution(Normal::standard()).unwrap()
}

#[test]
fn the_normal_law_has_its_known_quantizers() {
    let table: [(&[f64], f64); 4] = [
        (&[0.79788], 0.3633802),
        (&[0.45278, 1.51042], 0.1174818),
        (&[0.24509, 0.75601, 1.34391, 2.15195], 0.0345478),
        (&[0.12840, 0.38805, 0.65676, 0.94234, 1.25623, 1.61805, 2.06902, 2.73259], 0.0095010),
    ];
    for (positive, distortion) in table {
        for start in STARTS {
            let best = normal().points(2 * positive.len(), start).unwrap().refined().unwrap();
            best.x()[positive.len()..]
                .iter()
                .zip(positive)
                .for_each(|(found, expected)| assert_close(*found, *expected, 5e-6));
            assert_close(best.distortion(), distortion, 5e-8);
            assert_close(best.weights().iter().sum(), 1.0, 1e-14);
            assert!(
                best.history()[0] > best.distortion()
                    && best.history().windows(2).all(|pair| pair[1] <= pair[0] * (1.0 + 1e-13))
            );
        }
    }
}

#[test]
fn random_points_reach_the_midpoints_of_the_uniform_law() {
    for count in [1, 7, 100, 2000] {
        let best = Law::uniform(-0.5..0.5).unwrap().points(count, Start::Random(3)).unwrap().refined().unwrap();
        assert!(mean_difference(&best.x(), &grid(-0.5..0.5, count).centres()) < 1e-11, "{count}");
        assert_close(best.distortion() * (12 * count * count) as f64, 1.0, 1e-12);
    }
}

#[test]
fn many_points_approach_zadors_limit() {
    // N² × distortion tends to (∫ρ^⅓)³/12.
    let gapped = Law::formula("abs(x)>1", -2.0..2.0).unwrap();
    let laws = [
        (normal(), 0.75f64.sqrt() * std::f64::consts::PI),
        (Law::distribution(Exp::new(1.0).unwrap()).unwrap(), 2.25),
        (gapped, 1.0 / 3.0),
    ];
    for (law, limit) in laws {
        assert_close(law.quantize(1000).unwrap().distortion() * 1e6 / limit, 1.0, 5e-3);
    }
}

#[test]
fn the_unit_square_beats_its_grid() {
    let square = Law::uniform([0.0..1.0, 0.0..1.0]).unwrap();
    assert_close(256.0 * square.points(256, Start::Midpoints).unwrap().distortion(), 1.0 / 6.0, 1e-14);
    for start in STARTS {
        let scaled = 256.0 * square.points(256, start).unwrap().refined().unwrap().distortion();
        assert!((0.16038..0.164).contains(&scaled), "{start:?}: {scaled}");
    }
}

#[test]
fn four_points_of_the_normal_law_in_the_plane_make_a_square() {
    let laws =
        [normal().product(&normal()).unwrap(), Law::formula("exp(-(x^2+y^2)/2)", [-8.0..8.0, -8.0..8.0]).unwrap()];
    for law in laws {
        let best = law.quantize(4).unwrap();
        assert_close(best.distortion(), 2.0 * (1.0 - std::f64::consts::FRAC_2_PI), 1e-6);
        best.weights().iter().for_each(|&weight| assert_close(weight, 0.25, 1e-4));
    }
}

#[test]
fn the_law_of_the_variation() {
    // |∂(x²)| = 2x on 0..1 has mean 2/3; adding |∂y| = 1 moves it to 7/12.
    assert_close(Law::variation_of_formula("x^2", 0.0..1.0).unwrap().quantize(1).unwrap().x()[0], 2.0 / 3.0, 1e-13);
    assert_close(
        Law::variation_of_formula("x^2-y", [0.0..1.0, 0.0..1.0]).unwrap().quantize(1).unwrap().x()[0],
        7.0 / 12.0,
        1e-7,
    );
    assert_refused(Law::variation(Initial::riemann(0.0, 1.0)), "jumps at x = 0");
    assert_refused(Law::formula("x", -1.0..1.0), "must not be negative");
    assert_refused(Law::formula("x-y", [0.0..1.0, 0.0..1.0]), "not negative");
    assert_refused(Law::formula("0", 0.0..1.0), "zero everywhere");
    assert_refused(Law::formula("exp(-1e5*(x^2+y^2))", [-1.0..1.0, -1.0..1.0]), "smaller domain");
}

#[test]
fn the_paper_takes_points_with_their_weights() {
    let problem = Problem::new(Flux::burgers(), Initial::gaussian(0.0, 1.0)).unwrap();
    let best = Law::variation(problem.initial()).unwrap().quantize(400).unwrap();
    let paper = problem.paper_on(&best).unwrap();
    assert!(mean_difference(&paper.s0(), &best.x()) < 1e-9);
    assert_eq!(paper.weights(), best.weights());
    assert_close(paper.at_time(6.0).unwrap().shocks()[0].position(), 2.425888674334, 1e-4);
}

#[test]
fn adapted_points_stay_within_a_thousandth_at_all_times() {
    let problem = Problem::new(Flux::burgers(), Initial::gaussian(0.0, 1.0)).unwrap();
    let times = (0..=200).map(|step| 10f64.powf(f64::from(step) / 40.0 - 1.0)).chain([0.0, problem.breaking_time()]);
    for solution in problem.solve_many(&times.collect::<Vec<_>>()).unwrap() {
        let cloud = solution.adapted(100).unwrap();
        assert_eq!(cloud.points().len(), 100);
        assert!(cloud.distance(&solution) < 1e-3, "{solution}: {}", cloud.distance(&solution));
    }
    // The distance itself, against a plain sum.
    let solution = problem.solve(6.0).unwrap();
    let cloud = solution.adapted(20).unwrap();
    let (x, u): (Vec<f64>, Vec<f64>) = cloud.points().into_iter().unzip();
    let (line, places) = (Initial::samples(&x, &u), grid(-10.0..10.0, 400_000).centres());
    let sum =
        20.0 * mean_difference(&solution.at_points(&places), &places.iter().map(|&x| line.at(x)).collect::<Vec<_>>());
    assert_close(cloud.distance(&solution) / sum, 1.0, 1e-4);
}

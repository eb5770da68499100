//! Awkward and bad fluxes and data.

use shockhull::prelude::*;
use shockhull::statrs::distribution::{Beta, Cauchy, Exp, LogNormal, Normal, StudentsT, Triangular, Uniform, Weibull};

use crate::references::*;

fn at_start(initial: Initial) -> Solution {
    Problem::new(Flux::burgers(), initial).unwrap().solve(0.0).unwrap()
}

#[test]
fn narrow_features_of_formulas_are_found() {
    for (text, mass) in [
        ("exp(-((x-3.3)/1e-6)^2)", 1e-6 * std::f64::consts::PI.sqrt()),
        ("if(abs(x-0.123)<1e-7,1,0)", 2e-7),
        ("sin(x)+max(0,1-1e6*abs(x+7.7))", 1e-6),
    ] {
        assert_close(at_start(Initial::formula(text, -10.0..10.0).unwrap()).mass(), mass, 1e-13);
    }
}

#[test]
fn singular_but_bounded_data_keeps_its_mass() {
    type Data = fn(f64) -> f64;
    let cases: [(Data, f64); 6] = [
        (|x| (1.0 - x * x).sqrt(), std::f64::consts::FRAC_PI_2),
        (|x| x.abs().sqrt(), 4.0 / 3.0),
        (|x| (x - 0.3).cbrt(), 0.75 * (0.7f64.powf(4.0 / 3.0) - 1.3f64.powf(4.0 / 3.0))),
        (|x| (10.0 * x).floor(), -1.0),
        (|x| if x == 0.0 { 5.0 } else { x.signum() }, 0.0),
        (|x| (1e8 * (x - 0.5)).tanh(), -1.0),
    ];
    for (data, mass) in cases {
        let problem = Problem::new(Flux::burgers(), Initial::function(-1.0..1.0, data).periodic()).unwrap();
        for time in [0.0, 0.01, 3.0] {
            assert_close(problem.solve(time).unwrap().mass(), mass, 1e-13);
        }
    }
}

#[test]
fn noisy_closures_are_solved_as_well_as_they_allow() {
    let single = Initial::function(0.0..1.0, |x| f64::from((std::f32::consts::TAU * x as f32).sin())).periodic();
    let [rough, exact] =
        [single, Initial::sine(0.0, 1.0)].map(|data| Problem::new(Flux::burgers(), data).unwrap().solve(0.3).unwrap());
    let cells = grid(0.0..1.0, 100);
    let error = mean_difference(&rough.averages(&cells), &exact.averages(&cells)) / 2.0;
    assert!(error < rough.error_estimate() && rough.error_estimate() < 1e-5, "{error:e}, {rough}");
}

#[test]
fn distributions_have_unit_mass() {
    let laws = [
        Initial::distribution(Normal::new(1e3, 0.01).unwrap()),
        Initial::distribution(Uniform::new(2.0, 5.0).unwrap()),
        Initial::distribution(Exp::new(3.0).unwrap()),
        Initial::distribution(Beta::new(2.0, 1.5).unwrap()),
        Initial::distribution(LogNormal::new(0.0, 1.0).unwrap()),
        Initial::distribution(Triangular::new(0.0, 3.0, 1.0).unwrap()),
        Initial::distribution(Weibull::new(1.5, 2.0).unwrap()),
        Initial::distribution(StudentsT::new(0.0, 1.0, 5.0).unwrap()),
        Initial::distribution(Cauchy::new(0.0, 1.0).unwrap()),
    ];
    for law in laws {
        // Cauchy's tails hold 2e-9 beyond where they are cut.
        let allowed = if law.to_string().contains("Cauchy") { 1e-8 } else { 1e-10 };
        assert_close(Problem::new(Flux::burgers(), &law).unwrap().solve(7.0).unwrap().mass(), 1.0, allowed);
    }
    assert_refused(Problem::new(Flux::burgers(), Initial::distribution(Beta::new(0.5, 0.5).unwrap())), "not finite");
}

#[test]
fn presets_have_their_formulas() {
    let at = |text| Flux::formula(text).unwrap().at(0.25);
    assert_eq!([at("Burgers"), at("linear(-2)"), at("polynomial(1,0,-16)")], [0.03125, -0.5, 0.0]);
    assert_eq!([at("greenshields(8, 1/2)"), at("triangular(4,1,1)"), at("buckley-leverett(1/9)")], [1.0, 0.75, 0.5]);
}

#[test]
fn bad_problems_name_their_cause() {
    let formulas = |flux, initial| Problem::new(Flux::formula(flux)?, Initial::formula(initial, -1.0..2.0)?);
    assert_refused(formulas("burgers", "log(x)"), "the initial data is not finite at x = -1");
    assert_refused(formulas("burgers", "1/(x-0.3)"), "not finite at x = 0.3");
    assert_refused(formulas("burgers", "tan(x)"), "not finite at x = 1.570796");
    assert_refused(formulas("burgers", "log(abs(x^2-2))"), "not finite at x = 1.414213");
    assert_refused(formulas("burgers", "sin(1/(x-0.1234567))"), "x = 0.1234");
    assert_refused(formulas("burgers", "1/(x-1e-30)"), "not finite at x = 1e-30");
    assert_refused(formulas("sqrt(u)", "x"), "the flux is not finite at u = -1");
    assert_refused(formulas("1/(u^2-2)", "x"), "the flux is not finite at u = 1.414213");
    assert_refused(formulas("if(u<0.5,u,2*u)", "x"), "the flux jumps by 5.000e-1 at u = 0.5");
    assert_refused(formulas("buckley-leverett", "x"), "only defined from 0 to 1");
    assert_refused(formulas("greenshields(1,0)", "x"), "the jam density must be positive");
    let data = |initial: Initial| Problem::new(Flux::burgers(), initial);
    assert_refused(data(Initial::function(1.0..1.0, |x| x)), "the domain 1:1 is empty");
    assert_refused(data(Initial::function(0.0..f64::INFINITY, |x| x)), "must be finite");
    assert_refused(data(Initial::steps(&[1.0, 2.0], &[0.0, 1.0])), "2 jumps need 3 states");
    assert_refused(data(Initial::samples(&[0.0, 2.0, 1.0], &[0.0; 3])), "1 follows 2");
    assert_refused(data(Initial::samples(&[0.0, 1.0], &[0.0, f64::NAN])), "point 2");
    assert_refused(data(Initial::gaussian(0.0, -1.0)), "positive deviation");
    let good = data(Initial::sine(0.0, 1.0)).unwrap();
    assert_refused(good.solve(-1.0), "must not be negative");
    assert_refused(good.solve(f64::NAN), "finite");
    assert_refused(good.solve(1e305), "double precision");
    assert_refused(good.with_tolerance(0.0).solve(1.0), "tolerance");
    assert_refused(Grid::new(0.0..1.0, 0), "at least 1");
}

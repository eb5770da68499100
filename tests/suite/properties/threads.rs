//! Results must not depend on the number of threads, to the last bit.

use rayon::prelude::*;
use shockhull::prelude::*;

use crate::references::{grid, problem};

fn is_the_same_on_any_threads(work: impl Fn() -> Vec<f64> + Sync) -> bool {
    let [one, two, five] = [1, 2, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(&work).into_iter().map(f64::to_bits).collect::<Vec<_>>()
    });
    one == two && one == five
}

#[test]
fn solutions_are_the_same_on_any_number_of_threads() {
    // Thousands of panels, a hundred thousand fronts and as many cells, so that each stage has work to share out.
    for (flux, data, tolerance) in [("u^2/2", "sin(3000*x)*cos(x)", 1e-8), ("u^3-u", "sin(40*x)*exp(-x)", 1e-7)] {
        let work = || {
            let (problem, cells) = (problem(flux, data, 0.0..3.0).with_tolerance(tolerance), grid(-1.0..4.0, 300_000));
            let describe = |solution: &Solution| {
                let shocks = solution.shocks().iter().map(|shock| shock.position()).collect();
                let totals = vec![solution.mass(), solution.total_variation(), solution.error_estimate()];
                [solution.averages(&cells), solution.values(&cells), shocks, totals].concat()
            };
            problem.solve_many(&[0.01, 0.05]).unwrap().iter().flat_map(describe).collect()
        };
        assert!(is_the_same_on_any_threads(work), "{flux}, {data}");
    }
}

#[test]
fn a_sum_that_is_split_by_thread_is_caught() {
    let terms: Vec<f64> = (1..100_000).map(|k| f64::from(k).sin()).collect();
    let sums =
        || terms.par_chunks(terms.len().div_ceil(rayon::current_num_threads())).map(|part| part.iter().sum::<f64>());
    assert!(!is_the_same_on_any_threads(|| vec![sums().collect::<Vec<_>>().iter().sum()]));
}

#[test]
fn the_scheme_for_hamilton_jacobi_equations_is_the_same_on_any_number_of_threads() {
    let plane = Field::formula("sin(2*x)+cos(3*y)", [-2.0..2.0, -2.0..2.0]).unwrap();
    let space = Field::formula("sin(pi*x)+cos(pi*y)*sin(pi*z)", [-1.0..1.0, -1.0..1.0, -1.0..1.0]).unwrap().periodic();
    for (data, time, tolerance, cells) in [(plane, 0.3, 1e-4, 150), (space, 0.1, 1e-2, 30)] {
        let problem = HamiltonJacobi::new(Hamiltonian::formula("p*q+sin(p)").unwrap(), &data).unwrap();
        let work = || {
            let solution = problem.with_tolerance(tolerance).solve(time, &data.mesh(cells).unwrap()).unwrap();
            assert_eq!(solution.route(), shockhull::hj::Route::Scheme);
            [solution.values(), solution.slopes(1), vec![solution.error_estimate()]].concat()
        };
        assert!(is_the_same_on_any_threads(work), "{data}");
    }
}

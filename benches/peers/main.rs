//! Times shockhull beside its peers in one run: `cargo bench`.

mod python;
#[allow(dead_code)]
#[path = "../../tests/suite/references.rs"]
mod references;

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use python::Python;
use references::{averages_of, grid, hopf_lax, mean_difference};
use shockhull::prelude::*;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

struct Timed {
    seconds: f64,
    answer: Vec<f64>,
}

/// The best of as many runs as fit in half a second, and at least three, as for the peers.
fn timed(work: impl Fn() -> shockhull::Result<Vec<f64>>) -> Outcome<Timed> {
    let (start, mut best, mut runs) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let before = Instant::now();
        let answer = black_box(work()?);
        (best, runs) = (best.min(before.elapsed().as_secs_f64()), runs + 1);
        if runs >= 3 && start.elapsed().as_secs_f64() > 0.5 {
            return Ok(Timed { seconds: best, answer });
        }
    }
}

fn main() -> Outcome<()> {
    let peer = Python::set_up()?.run("burgers", 5000)?;
    let cells = grid(0.0..1.0, 200);
    let exact = averages_of(|x| hopf_lax(|z| 0.5 * z - (TAU * z).cos() / TAU, 1.5, 0.5, x), &cells);
    let solve = |flux, initial: Initial| Ok(Problem::new(flux, initial.periodic())?.solve(0.5)?.averages(&cells));
    let closures =
        timed(|| solve(Flux::function(|u| 0.5 * u * u), Initial::function(0.0..1.0, |x| 0.5 + (TAU * x).sin())))?;
    let formulas = timed(|| solve(Flux::formula("u^2/2")?, Initial::formula("0.5+sin(2*pi*x)", 0.0..1.0)?))?;
    for (name, run) in [("PyClaw, 5,000 cells", &peer), ("from closures", &closures), ("from formulas", &formulas)] {
        let error = mean_difference(&run.answer, &exact) / 2.0;
        println!("{name:<22}{:>10.3e} s   error {error:.1e}   {:>6.0}×", run.seconds, peer.seconds / run.seconds);
    }
    Ok(())
}

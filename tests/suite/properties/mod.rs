//! Seeded random problems. `SHOCKHULL_SEEDS=0..100000` chooses the seeds, for the long mode or to repeat a failure.

mod balance;
mod fuzz;
mod line;
mod space;
mod threads;
mod tree;
mod twins;
mod viscous;

use std::ops::Range;

use fastrand::Rng;
use rayon::prelude::*;

/// The seeds that were asked for, or else the first `quick`.
fn seeds(quick: u64) -> Range<u64> {
    std::env::var("SHOCKHULL_SEEDS").map_or(0..quick, |text| {
        let (start, end) = text.split_once("..").expect("SHOCKHULL_SEEDS is a range such as 0..1000");
        start.parse().unwrap()..end.parse().unwrap()
    })
}

/// Runs a check on each seed, and reports the first few that fail.
pub fn for_each_seed(quick: u64, check: impl Fn(&mut Rng) -> Result<(), String> + Sync) {
    let failure = |seed| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&mut Rng::with_seed(seed))));
        outcome.unwrap_or(Err("it panicked".into())).err().map(|message| format!("seed {seed}: {message}"))
    };
    let failures: Vec<String> = seeds(quick).into_par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures[..failures.len().min(40)].join("\n"));
}

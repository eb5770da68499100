//! Random balance laws. Each is judged by a solution that owes nothing to the march: a manufactured one, that of a plain law
//! in other variables, or a monotone scheme.

mod godunov;
mod manufactured;
mod mixed;
pub mod parts;
mod transformed;

use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use rayon::prelude::*;
use shockhull::prelude::*;

/// The share of the problems that may be refused or warned of is under this.
const DECLINED: f64 = 0.03;
/// Each problem is on this domain, and is judged by its averages over these many cells.
const DOMAIN: Range<f64> = 0.0..2.0;
const CELLS: usize = 40;

/// A problem as the options of `shockhull solve`, its true averages, and how far off their mean may be.
pub struct Trial {
    options: Vec<(&'static str, String)>,
    time: f64,
    averages: Vec<f64>,
    doubt: f64,
}

impl Trial {
    fn option(&self, name: &str) -> Option<&str> {
        self.options.iter().find(|option| option.0 == name).map(|option| option.1.as_str())
    }

    fn problem(&self) -> shockhull::Result<Problem> {
        let data = Initial::formula(self.option("initial").unwrap(), DOMAIN)?;
        let data = if self.option("periodic").is_some() { data.periodic() } else { data };
        let mut problem = Problem::new(Flux::formula(self.option("flux").unwrap())?, data)?;
        for (name, text) in &self.options {
            problem = match (*name, text.split_once(':')) {
                ("source", _) => problem.with_source(Source::formula(text)?)?,
                ("storage", _) => problem.with_storage(Storage::formula(text)?)?,
                ("left", _) => problem.with_left(Boundary::formula(text)?)?,
                ("right", _) => problem.with_right(Boundary::formula(text)?)?,
                ("left-flux", _) => problem.with_left_flux(Boundary::formula(text)?)?,
                ("right-flux", _) => problem.with_right_flux(Boundary::formula(text)?)?,
                ("gate", Some((x, cap))) => problem.with_gate(x.parse().unwrap(), Boundary::formula(cap)?)?,
                _ => problem,
            };
        }
        Ok(problem)
    }

    fn command(&self) -> String {
        let option = |(name, text): &(&str, String)| {
            if text.is_empty() { format!("--{name}") } else { format!("--{name} \"{text}\"") }
        };
        format!(
            "solve {} --domain 0:2 --time {}",
            self.options.iter().map(option).collect::<Vec<_>>().join(" "),
            self.time
        )
    }

    /// What is wrong with a solution that has an estimate, if anything.
    fn fault(&self, averages: &[f64], estimate: f64) -> Option<String> {
        let size = self.averages.iter().fold(1.0f64, |most, value| most.max(value.abs()));
        let error = crate::references::mean_difference(averages, &self.averages);
        let allowed = self.doubt + (10.0 * estimate + 1e-12) * size;
        (error.is_nan() || error > allowed).then(|| format!("the error is {error:.1e}, above {allowed:.1e}"))
    }

    /// The verdict, and the reason for it.
    fn judge(&self) -> (&'static str, String) {
        let solution = match catch_unwind(AssertUnwindSafe(|| self.problem()?.solve(self.time))) {
            Ok(Ok(solution)) => solution,
            Ok(Err(error)) => return ("refused", error.to_string()),
            Err(_) => return ("WRONG", "it panicked".into()),
        };
        let averages = solution.averages_over(&crate::references::grid(DOMAIN, CELLS)).unwrap();
        match (self.fault(&averages, solution.error_estimate()), solution.warning()) {
            (Some(fault), _) => ("WRONG", format!("{fault}, by {}", solution.route())),
            (None, Some(warning)) => ("warned of", warning),
            (None, None) => ("right", String::new()),
        }
    }
}

fn drawn(seed: u64) -> Trial {
    let rng = &mut Rng::with_seed(seed);
    match seed % 4 {
        0 if seed.is_multiple_of(8) => manufactured::draw(rng),
        0 | 1 => transformed::draw(rng),
        _ => mixed::draw(rng),
    }
}

#[test]
fn random_balance_laws_are_right_or_say_that_they_are_not() {
    let seeds = super::seeds(120);
    let judge = |seed: u64| {
        let trial = drawn(seed);
        let (verdict, reason) = trial.judge();
        (verdict, format!("  seed {seed}: {}\n    {reason}", trial.command()))
    };
    let mut verdicts = BTreeMap::<&str, Vec<String>>::new();
    for (verdict, report) in seeds.clone().into_par_iter().map(judge).collect::<Vec<_>>() {
        verdicts.entry(verdict).or_default().push(report);
    }
    for (verdict, reports) in &verdicts {
        println!("{} {verdict}", reports.len());
        reports.iter().filter(|_| *verdict != "right").take(200).for_each(|report| println!("{report}"));
    }
    let count = |verdict: &str| verdicts.get(verdict).map_or(0, Vec::len);
    let declined = count("refused") + count("warned of");
    assert!(
        count("WRONG") == 0 && declined as f64 <= DECLINED * seeds.count() as f64,
        "{} are wrong, {declined} declined",
        count("WRONG")
    );
}

#[test]
fn each_judge_catches_a_solution_that_is_slightly_early() {
    for (first, slip) in [(0, 1e-8), (1, 1e-7), (2, 0.2)] {
        let is_caught = |seed: &u64| {
            let trial = drawn(*seed);
            let early = trial.problem().unwrap().solve(trial.time * (1.0 - slip)).unwrap();
            trial.fault(&early.averages_over(&crate::references::grid(DOMAIN, CELLS)).unwrap(), 0.0).is_some()
        };
        assert!((0..6).map(|k| first + 8 * k).filter(is_caught).count() >= 4, "{first}");
    }
}

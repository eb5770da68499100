//! What every entropy solution must satisfy, on seeded random problems.
//!
//! `SHOCKHULL_SEEDS=0..100000 cargo test --release properties` is the long mode. A failure names its seed.

mod cases;
mod fuzz;
mod space;

use fastrand::Rng;
use rayon::prelude::*;
use shockhull::prelude::*;

use crate::references::{Godunov, grid, mean_difference};
use cases::{Case, PLAIN, Units};

type Verdict = Result<(), Box<dyn std::error::Error + Send + Sync>>;

/// Loose, for speed. The checks hold each solution to its own estimate.
const TOLERANCE: f64 = 1e-5;

fn at_most(what: &str, found: f64, allowed: f64) -> Verdict {
    if found <= allowed { Ok(()) } else { Err(format!("{what}: {found:e} is above {allowed:e}").into()) }
}

/// Runs a check on each seed, and reports the first few that fail.
pub fn for_each_seed(quick: u64, check: impl Fn(&mut Rng) -> Result<(), String> + Sync) {
    let seeds = std::env::var("SHOCKHULL_SEEDS").map_or(0..quick, |text| {
        let (start, end) = text.split_once("..").expect("SHOCKHULL_SEEDS is a range such as 0..1000");
        start.parse().unwrap()..end.parse().unwrap()
    });
    let failure = |seed| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&mut Rng::with_seed(seed))));
        outcome.unwrap_or(Err("it panicked".into())).err().map(|message| format!("seed {seed}: {message}"))
    };
    let failures: Vec<String> = seeds.into_par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures[..failures.len().min(40)].join("\n"));
}

struct Subject {
    case: Case,
    problem: Problem,
    start: Solution,
    solution: Solution,
    /// Cells over all that any wave can reach.
    cells: Grid,
    /// The least and the greatest of many samples of the data.
    range: (f64, f64),
}

impl Subject {
    fn new(case: Case, time: impl Fn(&Problem) -> f64) -> shockhull::Result<Self> {
        let problem = Problem::new(case.flux_in(PLAIN), case.initial_in(PLAIN))?.with_tolerance(TOLERANCE);
        let (start, solution) = (problem.solve(0.0)?, problem.solve(time(&problem))?);
        let flux = problem.flux();
        let reach = if case.periodic {
            0.0
        } else {
            0.1 + 1.2 * solution.time() * Godunov::new(|u| flux.at(u), -1.0, 1.0).fastest
        };
        let initial = problem.initial();
        let samples = grid(0.0..1.0, 500).edges().into_iter().flat_map(|x| [initial.at(x), initial.at(x.next_down())]);
        let range = samples.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), u| (low.min(u), high.max(u)));
        Ok(Self { case, problem, start, solution, range, cells: grid(-reach..1.0 + reach, 300) })
    }

    fn length(&self) -> f64 {
        self.cells.window().end - self.cells.window().start
    }

    /// The integral of the absolute error that a solution owns up to.
    fn admitted(&self, solution: &Solution) -> f64 {
        let width = |waves: std::ops::Range<f64>| waves.end - waves.start;
        let extent = width(solution.waves()).max(width(self.start.waves()));
        let (low, high) = self.range;
        // The second term is the rounding of the comparisons themselves.
        solution.error_estimate() * 1.1 * (high - low) * if extent > 1e-9 { extent } else { 1.0 }
            + 4e-15 * self.length()
    }

    fn distance(&self, a: &Solution, b: &Solution) -> f64 {
        mean_difference(&a.averages(&self.cells), &b.averages(&self.cells)) * self.length()
    }

    fn agrees(&self, what: &str, other: &Solution, slack: f64) -> Verdict {
        at_most(
            what,
            self.distance(&self.solution, other),
            self.admitted(&self.solution) + self.admitted(other) + slack,
        )
    }

    fn starts_from_its_data(&self) -> Verdict {
        let (initial, points) = (self.problem.initial(), grid(-0.1234..1.1357, 97).centres());
        let expected: Vec<f64> = points.iter().map(|&x| initial.at(x)).collect();
        at_most("error at t = 0", mean_difference(&self.start.at_points(&points), &expected), 1e-14)
    }

    fn meets_its_tolerance(&self) -> Verdict {
        // After a very long time a flat tail may need more fronts than are allowed, and the solution has to say so.
        let is_excused = self.solution.time() > 1e6 && self.solution.warning().is_some();
        if self.solution.route() == Route::FrontTracking && (self.solution.error_estimate() <= TOLERANCE || is_excused)
        {
            return Ok(());
        }
        at_most("admitted error", self.admitted(&self.solution), 1e-10 * (1.0 + self.solution.time()))
    }

    fn conserves_mass(&self) -> Verdict {
        let (flux, initial) = (self.problem.flux(), self.problem.initial());
        let inflow = if self.case.periodic { 0.0 } else { flux.at(initial.at(-1.0)) - flux.at(initial.at(2.0)) };
        let gain = self.solution.mass() - self.start.mass();
        at_most("mass error", (gain - self.solution.time() * inflow).abs(), 1e-11 * (1.0 + self.solution.time()))
    }

    fn keeps_its_bounds_and_loses_variation(&self) -> Verdict {
        let (low, high) = self.range;
        let excess = self.solution.values(&self.cells).iter().map(|u| (low - u).max(u - high)).fold(0.0, f64::max);
        // The samples of the data may miss an extremum by this much.
        at_most("overshoot", excess, 0.02)?;
        at_most("total variation", self.solution.total_variation(), self.start.total_variation() + 1e-10)
    }

    fn has_admissible_shocks(&self) -> Verdict {
        let (flux, exact) = (self.problem.flux(), self.solution.route() != Route::FrontTracking);
        for shock in self.solution.shocks().iter().filter(|_| self.solution.time() > 0.0) {
            let (left, right) = (shock.left(), shock.right());
            let above_chord = |u: f64| flux.at(u) - flux.at(left) - shock.speed() * (u - left);
            at_most("Rankine–Hugoniot residual", above_chord(right).abs(), 1e-12)?;
            let worst = (1..32)
                .map(|k| above_chord(left + (right - left) * f64::from(k) / 32.0) * (left - right).signum())
                .fold(0.0, f64::max);
            at_most("breach of Oleinik's condition", worst, if exact { 1e-12 } else { 1e-3 })?;
        }
        Ok(())
    }

    /// The equation itself, in the form w_t + f(w_x) = 0, which holds across shocks only if they move at their speed.
    fn has_a_consistent_primitive(&self, random: &mut Rng) -> Verdict {
        let (x, time, flux) = (random.f64(), self.solution.time(), self.problem.flux());
        let step = 1e-3;
        let later = self.problem.solve(time + step)?;
        let rate = (self.solution.primitive(x) - later.primitive(x)) / step;
        let near = self.solution.at_points(&grid(x - 20.0 * step..x + 20.0 * step, 400).edges());
        let (low, high) = near.iter().fold((1.0f64, -1.0f64), |(low, high), &u| (low.min(u), high.max(u)));
        let fluxes = (0..=50).map(|k| flux.at(low + (high - low) * f64::from(k) / 50.0));
        let (least, most) =
            fluxes.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), f| (least.min(f), most.max(f)));
        let slack = (self.admitted(&self.solution) + self.admitted(&later)) / step + 0.1 * (high - low) + 1e-9;
        at_most("flux through a point", (least - rate).max(rate - most), slack)
    }

    fn agrees_with_front_tracking(&self) -> Verdict {
        let tolerance = if self.solution.route() == Route::FrontTracking { TOLERANCE / 30.0 } else { TOLERANCE };
        let tracked =
            self.problem.with_route(Route::FrontTracking).with_tolerance(tolerance).solve(self.solution.time())?;
        self.agrees("distance from front tracking", &tracked, 0.0)?;
        let gap = (tracked.primitive(0.3) - self.solution.primitive(0.3)).abs();
        at_most(
            "gap between primitives",
            gap,
            self.admitted(&tracked) + self.admitted(&self.solution) + 1e-13 * self.solution.time(),
        )
    }

    fn is_a_semigroup(&self) -> Verdict {
        let halfway = self.problem.solve(0.5 * self.solution.time())?;
        let restarted = Problem::new(self.problem.flux(), halfway.to_initial())?
            .with_tolerance(TOLERANCE)
            .solve(0.5 * self.solution.time())?;
        let width = |solution: &Solution| solution.waves().end - solution.waves().start;
        self.agrees(
            "distance from a restart",
            &restarted,
            self.admitted(&halfway) + 2.0 * restarted.error_estimate() * (1.0 + width(&halfway)),
        )
    }

    fn contracts(&self, random: &mut Rng) -> Verdict {
        let other = Self::new(self.case.with_other_data(random), |_| self.solution.time())?;
        let fine = grid(self.cells.window(), 6000);
        let before = mean_difference(&self.start.averages(&fine), &other.start.averages(&fine)) * self.length();
        // On the whole line the difference of the end states flows in, and the averages hide a little at the start.
        let flux = self.problem.flux();
        let through = |x: f64| {
            (self.start.at(x) - other.start.at(x)).signum() * (flux.at(self.start.at(x)) - flux.at(other.start.at(x)))
        };
        let inflow = if self.case.periodic { 0.0 } else { self.solution.time() * (through(-1.0) - through(2.0)) };
        let hidden = (self.start.total_variation() + other.start.total_variation()) * self.length() / 6000.0;
        at_most("L1 distance", self.distance(&self.solution, &other.solution), before + inflow + hidden + 1e-4)
    }

    fn ignores_units(&self, random: &mut Rng) -> Verdict {
        let mut sign = || if random.bool() { 1.0 } else { -1.0 };
        let (up, right) = (sign(), sign());
        // Powers of two keep the jumps and the states exactly where they were.
        let amplitude = up * [1.0, 2f64.powi(-30), 2f64.powi(30)][random.usize(..3)];
        let length = right * [1.0, 2f64.powi(-20), 2f64.powi(20)][random.usize(..3)];
        let units = Units { amplitude, length, origin: [0.0, 0.0, 1048576.0 * length][random.usize(..3)] };
        let scaled = Problem::new(self.case.flux_in(units), self.case.initial_in(units))?
            .with_tolerance(TOLERANCE)
            .solve(self.solution.time())?;
        let place = |x: f64| units.origin + length * x;
        let found: Vec<f64> = self
            .cells
            .edges()
            .windows(2)
            .map(|cell| scaled.average(place(cell[0])..place(cell[1])) / amplitude)
            .collect();
        let distance = mean_difference(&found, &self.solution.averages(&self.cells)) * self.length();
        let rounded_edges = 4e-16 * (units.origin / length + self.length()) * self.start.total_variation();
        let width = |waves: std::ops::Range<f64>| waves.end - waves.start;
        let admitted = scaled.error_estimate() * 2.0 * width(self.solution.waves()).max(1.0);
        at_most(&format!("distance in {units:?}"), distance, self.admitted(&self.solution) + admitted + rounded_edges)
    }

    fn agrees_with_godunov(&self) -> Verdict {
        let (flux, width, time) = (self.problem.flux(), self.length() / 300.0, self.solution.time());
        // Straight lines through samples are far quicker to call than a formula, and as good at this accuracy.
        let table: Vec<f64> = (0..=4001).map(|k| flux.at(f64::from(k.min(4000)) / 2000.0 - 1.0)).collect();
        let sampled = |u: f64| {
            let place = (u.clamp(-1.0, 1.0) + 1.0) * 2000.0;
            table[place as usize]
                + (place - f64::from(place as u32)) * (table[place as usize + 1] - table[place as usize])
        };
        let scheme = Godunov::new(sampled, -1.0, 1.0);
        let ghosts =
            |_, cells: &[f64]| if self.case.periodic { (cells[299], cells[0]) } else { (cells[0], cells[299]) };
        let expected = scheme.advance(self.start.averages(&self.cells), width, time, ghosts);
        let distance = mean_difference(&expected, &self.solution.averages(&self.cells)) * self.length();
        // Kuznetsov's bound for monotone schemes.
        at_most(
            "distance from Godunov",
            distance,
            self.start.total_variation() * (0.5 * (width * scheme.fastest * time).sqrt() + width) + 1e-12,
        )
    }

    /// Cell averages forgive much, so the estimate is also held against the error at points, where an exact route applies.
    fn tracks_fronts_within_its_estimate(&self) -> Verdict {
        if self.solution.route() == Route::FrontTracking || self.solution.time() > 10.0 {
            return Ok(());
        }
        let tracked = self.problem.with_route(Route::FrontTracking).solve(self.solution.time())?;
        let points = grid(self.cells.window(), 2003).centres();
        let mut errors: Vec<f64> = tracked
            .at_points(&points)
            .iter()
            .zip(self.solution.at_points(&points))
            .map(|(a, b)| (a - b).abs())
            .collect();
        // A point that happens to fall between the two places of a shock stands for far less than its cell.
        errors.sort_by(f64::total_cmp);
        let integral = errors[..1997].iter().sum::<f64>() * self.length() / 2003.0;
        at_most("error at points", integral, self.admitted(&tracked) + self.admitted(&self.solution))
    }

    fn check(&self, random: &mut Rng) -> Verdict {
        self.starts_from_its_data()?;
        self.meets_its_tolerance()?;
        self.conserves_mass()?;
        self.keeps_its_bounds_and_loses_variation()?;
        self.has_admissible_shocks()?;
        self.agrees_with_front_tracking()?;
        self.tracks_fronts_within_its_estimate()?;
        self.ignores_units(random)?;
        if self.solution.time() < 10.0 {
            self.has_a_consistent_primitive(random)?;
            self.is_a_semigroup()?;
            self.contracts(random)?;
            self.agrees_with_godunov()?;
        }
        Ok(())
    }
}

fn has_every_property(random: &mut Rng) -> Result<(), String> {
    let case = Case::random(random);
    let moment = random.u8(..16);
    let time = |problem: &Problem| match (moment, problem.breaking_time()) {
        (0, _) => 0.0,
        (1, _) => 1e9,
        (2..=4, breaking) if breaking < 5.0 && breaking > 0.0 => {
            breaking * [1.0, 1.0 + 1e-9, 1.0 + 1e-3][usize::from(moment - 2)]
        }
        _ => case.time,
    };
    let subject = Subject::new(case.clone(), time).map_err(|error| format!("{error}\n    {case:?}"))?;
    subject.check(random).map_err(|error| format!("{error}\n    {case:?}\n    {}", subject.solution))
}

#[test]
fn random_problems_have_every_property() {
    for_each_seed(400, has_every_property);
}

#[test]
fn problems_that_once_failed_have_every_property() {
    let mut failures = Vec::new();
    for seed in [
        855, 1578, 2277, 2422, 2442, 3911, 4325, 4391, 8716, 9146, 9789, 12746, 12752, 15236, 15552, 16674, 18590,
        40421, 42153, 43435, 2063, 73660, 79137,
    ] {
        failures
            .extend(has_every_property(&mut Rng::with_seed(seed)).err().map(|fault| format!("seed {seed}: {fault}")));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

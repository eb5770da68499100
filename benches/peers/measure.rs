//! Timing, and how results are shown.

use std::hint::black_box;
use std::time::Instant;

use shockhull::{Plot, Series};

use crate::Outcome;
use crate::references::mean_difference;

pub struct Timed {
    pub seconds: f64,
    pub answer: Vec<f64>,
}

/// The best of as many runs as fit in `budget` seconds, and at least two.
pub fn timed_for(budget: f64, mut work: impl FnMut() -> shockhull::Result<Vec<f64>>) -> Outcome<Timed> {
    let (start, mut best, mut runs) = (Instant::now(), f64::INFINITY, 0);
    loop {
        let before = Instant::now();
        let answer = black_box(work()?);
        (best, runs) = (best.min(before.elapsed().as_secs_f64()), runs + 1);
        if runs >= 2 && start.elapsed().as_secs_f64() > budget {
            return Ok(Timed { seconds: best, answer });
        }
    }
}

/// As long as the peers get.
pub fn timed(work: impl FnMut() -> shockhull::Result<Vec<f64>>) -> Outcome<Timed> {
    timed_for(2.0, work)
}

/// A time, and a mean error relative to the range of the data.
pub type Mark = (f64, f64);

impl Timed {
    pub fn against(&self, exact: &[f64], range: f64) -> Mark {
        (self.seconds, mean_difference(&self.answer, exact) / range)
    }
}

pub fn print_ratio(work: &str, ours: f64, peer: &str, theirs: f64) {
    println!("{work:<44}{ours:>9.2e} s   {peer:<30}{theirs:>9.2e} s {:>9.2}× faster", theirs / ours);
}

pub fn print_race(work: &str, ours: Mark, peer: &str, theirs: Mark) {
    print_ratio(work, ours.0, peer, theirs.0);
    println!("{:>44}{:>9.1e}     {:>30}{:>9.1e}", "error", ours.1, "error", theirs.1);
}

pub fn plot_race(title: &str, ours: &[Mark], peer: &str, theirs: &[Mark]) -> Option<Plot> {
    let plot = Plot::new().title(title).x_label("seconds").y_label("mean error").log_x().log_y();
    let entrants = [("shockhull", ours), (peer, theirs)].into_iter().enumerate();
    Some(entrants.fold(plot, |plot, (color, (name, marks))| {
        plot.with(&Series::line(marks.to_vec()).color(color).thin())
            .with(&Series::dots(marks.to_vec()).color(color).label(name))
    }))
}

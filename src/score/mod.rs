//! The errors of another solver's results, against the exact solution.
//!
//! A [`Run`] says where values come from. `line` turns it into cells on a line and compares them with the solution,
//! and `space` does so on a mesh. What follows, the norms, the orders and the warnings, only sees a `Comparison`, which has no dimension.

mod comparison;
pub(crate) mod line;
mod rows;
mod run;
mod space;

use std::borrow::Borrow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use crate::Result;
use crate::error::check_interval;
use crate::line::problem::{Initial, Problem};
use crate::line::solution::Solution;
use crate::space::Mesh;
pub(crate) use comparison::Entry;
use line::frames::ErrorFrame;
use line::reference::Reference;
pub(crate) use rows::Rows;
pub use run::Run;

/// How far some runs are from the exact solution, and how fast they approach it.
///
/// It has a row for each run, and within a run for each sample and each time. Its lists have a number for each row.
///
/// ```
/// use shockhull::prelude::*;
///
/// let exact = Problem::new(Flux::burgers(), Initial::sine(0.5, 1.0))?.solve(0.5)?;
/// let mut runs = Vec::new();
/// for cells in [50, 100] {
///     // A scheme whose error is one cell width everywhere.
///     let grid = Grid::new(0.0..1.0, cells)?;
///     let values: Vec<f64> = exact.averages_over(&grid)?.iter().map(|u| u + 1.0 / cells as f64).collect();
///     runs.push(Run::on_grid(&grid, &values).averages());
/// }
/// let score = Score::new(&exact, runs)?;
/// assert!((score.l1()[1] - 0.01).abs() < 1e-12 && (score.orders()[1] - 1.0).abs() < 1e-9);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Score {
    pub(crate) runs: Arc<[Rows]>,
    pub(crate) subject: Subject,
}

/// What was compared, for the picture.
#[derive(Clone)]
pub(crate) enum Subject {
    Line(Solution, Arc<[line::Profile]>),
    /// Where in space and time the last run errs.
    Field(Arc<[ErrorFrame]>),
    /// The errors of the finest run.
    Mesh {
        name: String,
        mesh: Mesh,
        errors: Arc<[f64]>,
    },
}

impl Score {
    /// Compares each run with the solution. This is when files are read.
    pub fn new(exact: &Solution, runs: impl IntoIterator<Item = impl Borrow<Run>>) -> Result<Score> {
        let subject = |profiles: Vec<_>| Subject::Line(exact.clone(), profiles.into());
        Score::of_runs(runs, |run, rows| line::compare(run, exact, rows), subject)
    }

    /// Compares each run with the solution at each of its times, or at [some](Run::at_times). A set in a file is read a
    /// few samples at a time.
    ///
    /// ```
    /// use shockhull::prelude::*;
    ///
    /// // A rarefaction, u = x/t, with one wrong value at the second time.
    /// let fan = Problem::new(Flux::burgers(), Initial::riemann(0.0, 1.0))?;
    /// let run = Run::field(&[-0.5, 0.5], &[1.0, 2.0], &[0.0, 0.5, 0.0, 0.375]);
    /// assert_eq!(Score::over_time(&fan, [run])?.linf(), [0.0, 0.125]);
    /// # Ok::<(), shockhull::Error>(())
    /// ```
    pub fn over_time(problem: &Problem, runs: impl IntoIterator<Item = impl Borrow<Run>>) -> Result<Score> {
        Score::against(Reference::of(problem), runs)
    }

    /// The same, but each sample starts from its own first frame, which must fill the domain.
    ///
    /// `law` states the problem for some data. It is called once, and each sample then puts its own data in that place.
    /// The [reference errors](Self::reference_errors) include what the first frame leaves unknown between its values.
    ///
    /// ```
    /// use shockhull::prelude::*;
    ///
    /// // Two constant samples, of which the second drifts.
    /// let set = Run::set(&[0.25, 0.75], &[0.0, 1.0], &[1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.5, 2.5]);
    /// let score = Score::from_first_frames(0.0..1.0, true, |data| Problem::new(Flux::burgers(), data), [set])?;
    /// assert!(score.l1()[1] < 1e-14 && (score.l1()[3] - 0.5).abs() < 1e-14);
    /// # Ok::<(), shockhull::Error>(())
    /// ```
    pub fn from_first_frames(
        domain: Range<f64>,
        is_periodic: bool,
        law: impl FnOnce(Initial) -> Result<Problem>,
        runs: impl IntoIterator<Item = impl Borrow<Run>>,
    ) -> Result<Score> {
        check_interval("domain", (domain.start, domain.end))?;
        Score::against(Reference::of_first_frames(domain, is_periodic, Box::new(law)), runs)
    }

    fn against(mut reference: Reference, runs: impl IntoIterator<Item = impl Borrow<Run>>) -> Result<Score> {
        let score = |run: &Run, rows: &mut Rows| Ok(reference.score(run, run.times.as_deref(), rows)?.errors);
        Score::of_runs(runs, score, |mut errors| Subject::Field(errors.pop().unwrap_or_default().into()))
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.runs.iter().flat_map(|rows| &rows.entries)
    }

    fn each(&self, value: fn(&Entry) -> f64) -> Vec<f64> {
        self.entries().map(value).collect()
    }

    /// `∫ |error| dx` for each run.
    pub fn l1(&self) -> Vec<f64> {
        self.each(|entry| entry.l1)
    }

    /// The root of `∫ error² dx` for each run.
    pub fn l2(&self) -> Vec<f64> {
        self.each(|entry| entry.l2)
    }

    /// The largest `|error|` of each run.
    pub fn linf(&self) -> Vec<f64> {
        self.each(|entry| entry.linf)
    }

    /// The integral of each run, less that of the solution over the same stretch.
    pub fn mass_errors(&self) -> Vec<f64> {
        self.each(|entry| entry.mass_error)
    }

    /// The order of [`l1`](Self::l1) against the run before at the same time and sample, by mean cell width.
    /// It is NaN for the first run, between equal widths, and beside an error of zero.
    pub fn orders(&self) -> Vec<f64> {
        let order = |coarse: &Entry, fine: &Entry| {
            let refinement = (coarse.width / fine.width).ln();
            let order = (coarse.l1 / fine.l1).ln() / refinement;
            (coarse.cells != fine.cells && refinement.abs() > 1e-6 && order.is_finite()).then_some(order)
        };
        // One of the files may hold its times in single precision.
        let key = |entry: &Entry| (entry.sample, entry.time.map(|time| (time as f32).to_bits()));
        let mut orders = vec![f64::NAN; self.runs[0].entries.len()];
        for pair in self.runs.windows(2) {
            let before: HashMap<_, _> = pair[0].entries.iter().map(|entry| (key(entry), entry)).collect();
            let against_before = |entry| order(before.get(&key(entry))?, entry);
            orders.extend(pair[1].entries.iter().map(|entry| against_before(entry).unwrap_or(f64::NAN)));
        }
        orders
    }

    /// The estimated `∫ |error| dx` of the solution that each run is compared with.
    pub fn reference_errors(&self) -> Vec<f64> {
        self.each(|entry| entry.reference_error)
    }

    /// What was guessed or left out, and why the errors may not be what they seem. Each starts with a run's name.
    pub fn warnings(&self) -> Vec<String> {
        self.runs.iter().flat_map(Rows::warnings).collect()
    }
}

impl std::fmt::Display for Score {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", self.table())?;
        self.warnings().iter().try_for_each(|warning| write!(out, "\nwarning: {warning}"))
    }
}

//! The rows of a score as they are found, and their warnings.

use std::sync::Arc;

use super::comparison::{Comparison, Doubt, Entry};
use super::{Run, Score, Subject};
use crate::Result;
use crate::error::require;

/// The rows of one run.
pub(crate) struct Rows {
    pub name: String,
    pub entries: Vec<Entry>,
    warnings: Vec<String>,
    /// Each kind of doubt as it was first met, and how often. A set would otherwise repeat it thousands of times.
    doubts: Vec<(Doubt, String, usize)>,
}

impl Rows {
    pub(super) fn new(name: String) -> Rows {
        Rows { name, entries: Vec::new(), warnings: Vec::new(), doubts: Vec::new() }
    }

    /// Those of a run at one time.
    pub(super) fn of(name: String, mut comparison: Comparison) -> Rows {
        let mut rows = Rows { warnings: std::mem::take(&mut comparison.warnings), ..Rows::new(name) };
        let (entry, doubts) = comparison.summed();
        rows.push(entry, doubts);
        rows
    }

    pub(super) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn push(&mut self, entry: Entry, doubts: Vec<(Doubt, String)>) {
        self.doubt(doubts, entry.sample, entry.time);
        self.entries.push(entry);
    }

    pub(super) fn doubt(
        &mut self,
        doubts: impl IntoIterator<Item = (Doubt, String)>,
        sample: Option<i64>,
        time: Option<f64>,
    ) {
        for (kind, text) in doubts {
            if let Some(known) = self.doubts.iter_mut().find(|known| known.0 == kind) {
                known.2 += 1;
                continue;
            }
            let place =
                [sample.map(|sample| format!("in sample {sample}, ")), time.map(|time| format!("at t = {time}, "))];
            self.doubts.push((kind, place.into_iter().flatten().chain([text]).collect(), 1));
        }
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let counted = self.doubts.iter().map(|(_, text, count)| match count {
            1 => text.clone(),
            _ => format!("{text} (and {} more like it)", count - 1),
        });
        self.warnings.iter().cloned().chain(counted).map(|text| format!("{}: {text}", self.name))
    }
}

impl Score {
    /// Scores each run, and makes the subject from what is shown of them.
    pub(super) fn of_runs<Shown>(
        runs: impl IntoIterator<Item = impl std::borrow::Borrow<Run>>,
        mut score: impl FnMut(&Run, &mut Rows) -> Result<Shown>,
        subject: impl FnOnce(Vec<Shown>) -> Subject,
    ) -> Result<Score> {
        let (mut all, mut shown) = (Vec::new(), Vec::new());
        for (run, number) in runs.into_iter().zip(1..) {
            let mut rows = Rows::new(run.borrow().name_or(number));
            shown.push(score(run.borrow(), &mut rows)?);
            all.push(rows);
        }
        require!(!all.is_empty(), "there is no run to score");
        Ok(Score { runs: Arc::from(all), subject: subject(shown) })
    }
}

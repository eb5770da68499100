//! Data sets: many exact solutions of one law on one grid, with random parameters or random data.
//!
//! A [`Statement`] gives the law as text, and a [`Dataset`] says what varies and what is wanted. Sample `i` depends
//! only on the seed and on `i`, so it can be made alone, on any thread or machine.
//!
//! ```
//! use shockhull::Grid;
//! use shockhull::dataset::{Dataset, Statement};
//!
//! // Rarefactions u = x/t, up to a random state.
//! let law = Statement::new().with("flux", "burgers")?.with("initial", "if(x<0,0,a)")?.with("domain", "-1:1")?;
//! let set = Dataset::new(&law, &Grid::new(0.0..4.0, 2)?, &[2.0], 100)?.vary([("a", 1.0..1.4)])?.with_seed(7);
//! let sample = set.sample(42)?;
//! assert_eq!(sample.values(), [0.5, sample.parameters()[0]]);
//!
//! let folder = tempfile::tempdir()?;
//! assert!(set.shard(2, 8)?.save(folder.path().join("part2.h5"))?.warning().is_none());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod about;
mod family;
mod pipeline;
mod random;
mod reading;
mod save;
mod series;
mod statement;

use std::ops::Range;
use std::sync::Arc;

use crate::error::{check_count, check_time, require, written};
use crate::files::RESERVED;
use crate::formula::check_parameter;
use crate::line::problem::{Flux, Problem};
use crate::space::{Grid, MOST_POINTS};
use crate::{Error, Result};
use random::Stream;
use reading::Reading;
pub use save::Saved;
pub use statement::Statement;

/// With the most values that a sample may have, the size of a file still fits in 64 bits.
const MOST_SAMPLES: usize = u32::MAX as usize;

/// A name also names an array, and HDF5 gives its length one byte.
const LONGEST_NAME: usize = 255;

/// The label of the stream for random data. No name has a space.
const DATA_STREAM: &str = "random data";

/// The recipe of a data set. It holds no samples, and is cheap to clone.
#[derive(Clone)]
#[must_use]
pub struct Dataset {
    law: Law,
    varied: Vec<(String, Range<f64>)>,
    grid: Grid,
    times: Arc<[f64]>,
    has_averages: bool,
    is_single: bool,
    samples: usize,
    seed: u64,
    /// Which part of how many, from 1.
    shard: (usize, usize),
}

type LawFunction = dyn Fn(&[f64]) -> Result<Problem> + Send + Sync;

#[derive(Clone)]
enum Law {
    Stated(Statement),
    Function(Arc<LawFunction>),
}

/// One solution of a set.
#[derive(Clone, Debug)]
pub struct Sample {
    index: usize,
    parameters: Vec<f64>,
    values: Vec<f64>,
    estimate: f64,
    warning: Option<String>,
}

impl Sample {
    /// The values of the varied [names](Dataset::names).
    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    /// The values in every cell, with those of the first time first.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The same, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// The largest [estimated error](crate::Solution::error_estimate) at any time, before any rounding to 32 bits.
    pub fn error_estimate(&self) -> f64 {
        self.estimate
    }

    /// Says so if the error may be above the tolerance.
    pub fn warning(&self) -> Option<String> {
        self.warning.clone()
    }
}

impl Dataset {
    /// So many samples of a law, each with its values at the centres of a grid at some times. The seed is 0.
    pub fn new(law: &Statement, grid: &Grid, times: &[f64], samples: usize) -> Result<Self> {
        Self::of_law(Law::Stated(law.clone()), grid, times, samples)
    }

    /// The same for a function from the values of the varied names to a problem. Its [`about`](Self::about) cannot hold
    /// that function, and so cannot make the set again.
    pub fn of_function(
        law: impl Fn(&[f64]) -> Result<Problem> + Send + Sync + 'static,
        grid: &Grid,
        times: &[f64],
        samples: usize,
    ) -> Result<Self> {
        Self::of_law(Law::Function(Arc::new(law)), grid, times, samples)
    }

    fn of_law(law: Law, grid: &Grid, times: &[f64], samples: usize) -> Result<Self> {
        check_count(samples, "samples", MOST_SAMPLES)?;
        check_count(times.len(), "times", MOST_POINTS)?;
        check_count(times.len().saturating_mul(grid.cells()), "values in one sample", MOST_POINTS)?;
        times.iter().try_for_each(|&time| check_time(time))?;
        let (grid, times, varied) = (*grid, times.into(), Vec::new());
        Ok(Self { law, varied, grid, times, has_averages: false, is_single: false, samples, seed: 0, shard: (1, 1) })
    }

    /// The same set with these names drawn uniformly for each sample, in place of any earlier ones.
    ///
    /// Each must stand somewhere in the statement, and must not already have a meaning in formulas or in the file.
    pub fn vary(&self, ranges: impl IntoIterator<Item = (impl ToString, Range<f64>)>) -> Result<Self> {
        let varied = ranges.into_iter().map(|(name, range)| (name.to_string(), range)).collect();
        let set = Self { varied, ..self.clone() };
        statement::about("vary", set.check_ranges())?;
        if let Law::Stated(statement) = &set.law {
            let names = set.names();
            for (index, name) in names.iter().enumerate() {
                require!(statement.uses(index, &names)?, "--vary: {name} stands in no formula or number of the law");
            }
        }
        Ok(set)
    }

    fn check_ranges(&self) -> Result<()> {
        for (index, (name, Range { start, end })) in self.varied.iter().enumerate() {
            check_parameter(name)?;
            let name = name.as_str();
            require!(!RESERVED.contains(&name), "{name} is already an array of the file");
            require!(!Flux::PRESETS.contains(&name) && name != "polynomial", "{name} is a preset of the flux");
            require!(name.len() <= LONGEST_NAME, "{name} is too long a name");
            require!(self.varied[..index].iter().all(|other| other.0 != name), "{name} is given twice");
            require!(start < end && (end - start).is_finite(), "{name} needs a finite interval, not {start}:{end}");
        }
        Ok(())
    }

    /// The same set with other random numbers.
    pub fn with_seed(&self, seed: u64) -> Self {
        Self { seed, ..self.clone() }
    }

    /// The same set with cell averages instead of point values.
    pub fn with_averages(&self) -> Self {
        Self { has_averages: true, ..self.clone() }
    }

    /// The same set with its values rounded to 32 bits, which halves its file.
    pub fn with_single_precision(&self) -> Self {
        Self { is_single: true, ..self.clone() }
    }

    /// One of so many consecutive parts of the whole set, from 1. Their sizes differ by one sample at most.
    pub fn shard(&self, part: usize, parts: usize) -> Result<Self> {
        require!((1..=parts).contains(&part), "there is no shard {part}/{parts}: they are counted from 1 to {parts}");
        require!(parts <= self.samples, "{} samples are too few for {parts} shards", self.samples);
        Ok(Self { shard: (part, parts), ..self.clone() })
    }

    /// The numbers of the samples in its shard. Those of the whole set start at 0.
    pub fn indices(&self) -> Range<usize> {
        let (part, parts) = self.shard;
        let end_of = |part: usize| (part as u64 * self.samples as u64 / parts as u64) as usize;
        end_of(part - 1)..end_of(part)
    }

    /// The varied names.
    pub fn names(&self) -> Vec<&str> {
        self.varied.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The cells of every sample.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The times of every sample.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Whether its values are rounded to 32 bits.
    pub fn is_single_precision(&self) -> bool {
        self.is_single
    }

    /// The problem of one of its [samples](Self::indices), to ask other questions of.
    pub fn problem(&self, index: usize) -> Result<Problem> {
        let parameters = self.parameters(index)?;
        self.problem_with(index, &parameters).map_err(|error| self.failure(index, &parameters, error))
    }

    /// Solves one of its [samples](Self::indices). The numbers are those that a file would hold.
    pub fn sample(&self, index: usize) -> Result<Sample> {
        let parameters = self.parameters(index)?;
        self.solved(index, &parameters).map_err(|error| self.failure(index, &parameters, error))
    }

    fn parameters(&self, index: usize) -> Result<Vec<f64>> {
        let Range { start, end } = self.indices();
        require!((start..end).contains(&index), "there is no sample {index}: they run from {start} to {}", end - 1);
        let draw =
            |(name, range): &(String, Range<f64>)| Stream::new(self.seed, index, name).between(range.start, range.end);
        Ok(self.varied.iter().map(draw).collect())
    }

    fn problem_with(&self, index: usize, parameters: &[f64]) -> Result<Problem> {
        match &self.law {
            Law::Stated(statement) => Reading { statement, names: &self.names(), values: parameters }
                .problem(Some(Stream::new(self.seed, index, DATA_STREAM))),
            Law::Function(function) => function(parameters),
        }
    }

    fn solved(&self, index: usize, parameters: &[f64]) -> Result<Sample> {
        let problem = self.problem_with(index, parameters)?;
        problem.check_window(self.grid.window())?;
        let found = if self.has_averages {
            problem.averages_on(&self.grid.edges(), &self.times)?
        } else {
            problem.values_on(&self.grid.centres(), &self.times)?
        };
        let warning = found.warning().map(|warning| format!("{}: {warning}", self.described(index, parameters)));
        let (estimate, mut values) = (found.error_estimate(), found.into_vec());
        if self.is_single {
            values.iter_mut().for_each(|value| *value = f64::from(*value as f32));
        }
        // Without an early exit, the loop uses vector instructions.
        let is_finite = values.iter().fold(true, |all, value| all & value.is_finite());
        require!(is_finite, "some values are not finite in {} bits", if self.is_single { 32 } else { 64 });
        Ok(Sample { index, parameters: parameters.to_vec(), values, estimate, warning })
    }

    fn described(&self, index: usize, parameters: &[f64]) -> String {
        let values =
            self.varied.iter().zip(parameters).map(|((name, _), &value)| format!("{name} = {}", written(value)));
        let facts: Vec<_> = values.chain([format!("seed {}", self.seed)]).collect();
        format!("sample {index} ({})", facts.join(", "))
    }

    fn failure(&self, index: usize, parameters: &[f64], error: Error) -> Error {
        let named = format!("{}: {error}", self.described(index, parameters));
        if matches!(error, Error::Limit(_)) { Error::Limit(named) } else { Error::Invalid(named) }
    }
}

impl std::fmt::Debug for Dataset {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Dataset({})", self.about())
    }
}

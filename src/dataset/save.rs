//! Solves every sample of a set into a file.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use super::pipeline::in_order;
use super::{Dataset, Sample};
use crate::Result;
use crate::files::{Layer, Stack};

/// What was saved, and how far it can be trusted.
#[derive(Clone, Debug)]
pub struct Saved {
    shape: [usize; 3],
    estimate: f64,
    warned: usize,
    first_warning: Option<String>,
}

impl Saved {
    /// The largest estimated error of any sample.
    pub fn error_estimate(&self) -> f64 {
        self.estimate
    }

    /// Says so if some samples may have missed the tolerance.
    pub fn warning(&self) -> Option<String> {
        let (warned, samples, first) = (self.warned, self.shape[0], self.first_warning.as_ref()?);
        Some(format!("{warned} of {samples} samples may miss the tolerance; the first is {first}"))
    }
}

impl std::fmt::Display for Saved {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [samples, times, cells] = self.shape;
        write!(out, "samples × times × cells = {samples} × {times} × {cells}, estimated error {:.1e}", self.estimate)?;
        self.warning().map_or(Ok(()), |warning| write!(out, "\nwarning: {warning}"))
    }
}

impl Dataset {
    /// Writes the samples of its shard to a `.npz`, `.h5` or `.parquet` file, on as many threads as rayon has.
    ///
    /// The file appears only when it is whole. If a sample fails, the error names it and nothing is written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Saved> {
        self.save_with(path, |_| ControlFlow::Continue(()))
    }

    /// The same, telling `progress` how many samples are written: on this thread, many times a second, and at the end.
    ///
    /// If it breaks, the samples under way are dropped and nothing is written. The error is then
    /// [`Error::Write`](crate::Error::Write), with a cause of the kind [`Interrupted`](io::ErrorKind::Interrupted).
    pub fn save_with(
        &self,
        path: impl AsRef<Path>,
        mut progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<Saved> {
        self.write(path.as_ref(), &mut progress)
    }

    fn write(&self, path: &Path, progress: &mut dyn FnMut(usize) -> ControlFlow<()>) -> Result<Saved> {
        let (indices, x, about) = (self.indices(), self.grid.centres(), self.about());
        let (samples, scalars) = (indices.len(), [vec!["error_estimate"], self.names()].concat());
        let stack =
            Stack { x: &x, t: &self.times, samples, is_single: self.is_single, scalars: &scalars, about: &about };
        let mut saved =
            Saved { shape: [samples, self.times.len(), x.len()], estimate: 0.0, warned: 0, first_warning: None };
        let make = |offset| self.sample(indices.start + offset).map_err(io::Error::other);
        stack.write(path, &mut |append| {
            let mut deliver = |Sample { index, parameters, values, estimate, warning }| {
                saved.estimate = saved.estimate.max(estimate);
                saved.warned += usize::from(warning.is_some());
                saved.first_warning = saved.first_warning.take().or(warning);
                append(Layer { sample: index as i64, scalars: [vec![estimate], parameters].concat(), values })
            };
            in_order(samples, &make, &mut deliver, progress)
        })?;
        Ok(saved)
    }
}

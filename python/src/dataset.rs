//! Data sets.

use std::ops::ControlFlow;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use shockhull::{Grid, dataset};

use crate::calls::{Array, raised, released};
use crate::line::Problem;
use crate::statement::Statement;

#[pyclass(frozen, module = "shockhull._core")]
pub struct Dataset(dataset::Dataset);

#[pymethods]
impl Dataset {
    #[new]
    fn new(
        law: &Statement,
        grid: (Option<(f64, f64)>, usize),
        times: Vec<f64>,
        draws: (usize, u64, Vec<(String, f64, f64)>),
        averages: bool,
        single: bool,
    ) -> PyResult<Self> {
        let stated = || {
            let window = grid.0.map_or_else(|| law.0.domain(), |(start, end)| Ok(start..end))?;
            let set = dataset::Dataset::new(&law.0, &Grid::new(window, grid.1)?, &times, draws.0)?.with_seed(draws.1);
            let set = set.vary(draws.2.iter().map(|(name, start, end)| (name, *start..*end)))?;
            let set = if averages { set.with_averages() } else { set };
            Ok(if single { set.with_single_precision() } else { set })
        };
        stated().map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_about(about: &str) -> PyResult<Self> {
        dataset::Dataset::from_about(about).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn of_file(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        released(py, || dataset::Dataset::of_file(path)).map(Self)
    }

    fn about(&self) -> String {
        self.0.about()
    }

    fn shard(&self, part: usize, parts: usize) -> PyResult<Self> {
        self.0.shard(part, parts).map(Self).map_err(raised)
    }

    fn indices(&self) -> (usize, usize) {
        (self.0.indices().start, self.0.indices().end)
    }

    fn names(&self) -> Vec<&str> {
        self.0.names()
    }

    fn is_single_precision(&self) -> bool {
        self.0.is_single_precision()
    }

    /// The centres of the cells, and the times.
    fn axes<'py>(&self, py: Python<'py>) -> (Array<'py>, Array<'py>) {
        (self.0.grid().centres().into_pyarray(py), PyArray1::from_slice(py, self.0.times()))
    }

    fn problem(&self, py: Python<'_>, index: usize) -> PyResult<Problem> {
        released(py, || self.0.problem(index)).map(Problem)
    }

    /// The values, the parameters, the estimate and the warning.
    fn sample<'py>(&self, py: Python<'py>, index: usize) -> PyResult<(Array<'py>, Vec<f64>, f64, Option<String>)> {
        let sample = released(py, || self.0.sample(index))?;
        let (parameters, estimate, warning) = (sample.parameters().to_vec(), sample.error_estimate(), sample.warning());
        Ok((sample.into_values().into_pyarray(py), parameters, estimate, warning))
    }

    /// The largest estimate, and the warning.
    fn save(&self, py: Python<'_>, path: PathBuf, progress: Option<Py<PyAny>>) -> PyResult<(f64, Option<String>)> {
        let mut exception = None;
        let tell = |done: usize| {
            let told = Python::attach(|py| {
                py.check_signals()?;
                progress.iter().try_for_each(|progress| progress.call1(py, (done,)).map(drop))
            });
            exception = told.err();
            if exception.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let saved = released(py, || self.0.save_with(path, tell));
        exception.map_or(saved, Err).map(|saved| (saved.error_estimate(), saved.warning()))
    }
}

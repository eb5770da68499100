//! The errors of users' arrays and files.

use std::path::PathBuf;

use pyo3::prelude::*;
use shockhull::score::{self, Score};
use shockhull::{Error, Result};

use crate::calls::{Numbers, raised, released, with_keywords};
use crate::line::Problem;
use crate::reports::{Figure, Report};
use crate::space::{Axes, Equation, MeshProblem, mesh_of};
use crate::statement::Statement;

/// One result of a user's solver.
#[pyclass(frozen, from_py_object, module = "shockhull._core")]
#[derive(Clone)]
pub struct Run(score::Run);

fn reported(
    py: Python<'_>,
    runs: Vec<Run>,
    work: impl FnOnce(Vec<score::Run>) -> Result<Score> + Send,
) -> PyResult<Report> {
    released(py, || {
        let score = work(runs.into_iter().map(|run| run.0).collect())?;
        let warnings =
            Some(score.warnings().join("\n")).filter(|text| !text.is_empty()).map(|text| with_keywords(&text));
        let report = Report::new(&score, |score, _| Some(Ok(score.table())), |score| Ok(Figure(score.plot())));
        Ok(report.judged(score.reference_errors().into_iter().fold(0.0, f64::max), warnings, Vec::new()))
    })
}

#[pymethods]
impl Run {
    #[staticmethod]
    fn file(path: PathBuf, times: Option<Vec<f64>>) -> Self {
        let run = score::Run::file(path);
        Self(times.map_or(run.clone(), |times| run.at_times(&times)))
    }

    /// An array of places, of times × places, or of samples × times × places.
    #[staticmethod]
    fn array(x: Numbers<'_>, times: Vec<f64>, values: Numbers<'_>, dimensions: usize) -> PyResult<Self> {
        let (x, values) = (x.as_slice()?, values.as_slice()?);
        Ok(Self(match dimensions {
            1 if x.len() == values.len() + 1 => score::Run::between(x, values),
            1 => score::Run::at(x, values),
            2 => score::Run::field(x, &times, values),
            _ => score::Run::set(x, &times, values),
        }))
    }

    #[staticmethod]
    fn on_mesh(axes: Axes, values: Numbers<'_>) -> PyResult<Self> {
        Ok(Self(score::Run::on_mesh(&mesh_of(&axes).map_err(raised)?, values.as_slice()?)))
    }

    fn with_options(&self, averages: bool, window: Option<(f64, f64)>) -> Self {
        let run = if averages { self.0.averages() } else { self.0.clone() };
        Self(window.map_or(run.clone(), |(start, end)| run.within(start..end)))
    }

    /// At one time, or else at the times of each run.
    #[staticmethod]
    fn score(py: Python<'_>, runs: Vec<Run>, problem: &Problem, time: Option<f64>) -> PyResult<Report> {
        reported(py, runs, |runs| match time {
            Some(time) => Score::new(&problem.0.solve(time)?, runs),
            None => Score::over_time(&problem.0, runs),
        })
    }

    #[staticmethod]
    fn score_from_first_frames(py: Python<'_>, runs: Vec<Run>, law: &Statement, periodic: bool) -> PyResult<Report> {
        reported(py, runs, |runs| {
            Score::from_first_frames(law.0.domain()?, periodic, |data| law.0.problem_from(data), runs)
        })
    }

    #[staticmethod]
    fn score_on_meshes(py: Python<'_>, runs: Vec<Run>, problem: &MeshProblem, time: f64) -> PyResult<Report> {
        reported(py, runs, |runs| -> Result<Score, Error> {
            match &problem.0 {
                Equation::HamiltonJacobi(problem) => Score::of_hamilton_jacobi(problem, time, runs),
                Equation::Plane(problem) => Score::in_plane(problem, time, runs),
            }
        })
    }
}

//! Laws on a line, and their solutions.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use shockhull::{Error, Grid, Result, Snapshot, Values};

use crate::calls::{Array, Numbers, released};
use crate::reports::{Figure, Report, columns};
use crate::statement::Statement;

#[pyclass(frozen, module = "shockhull._core")]
pub struct Problem(pub shockhull::Problem);

#[pyclass(frozen, module = "shockhull._core")]
pub struct Solution(shockhull::Solution);

type Found<'py> = PyResult<(Array<'py>, Option<String>)>;

fn found<'py>(py: Python<'py>, work: impl FnOnce() -> Result<Values> + Send) -> Found<'py> {
    let values = released(py, work)?;
    let warning = values.warning();
    Ok((values.into_vec().into_pyarray(py), warning))
}

#[pymethods]
impl Problem {
    #[new]
    fn new(py: Python<'_>, statement: &Statement) -> PyResult<Self> {
        released(py, || statement.0.problem()).map(Self)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn domain(&self) -> (f64, f64) {
        let domain = self.0.initial().domain();
        (domain.start, domain.end)
    }

    fn breaking_time(&self, py: Python<'_>) -> PyResult<f64> {
        released(py, || Ok(self.0.breaking_time()))
    }

    /// Each solution with its warning.
    fn solve(&self, py: Python<'_>, times: Vec<f64>) -> PyResult<Vec<(Solution, Option<String>)>> {
        let judged = |solution: shockhull::Solution| (Solution(solution.clone()), solution.warning());
        released(py, || Ok(self.0.solve_many(&times)?.into_iter().map(judged).collect()))
    }

    fn values_at<'py>(&self, py: Python<'py>, x: Numbers<'py>, t: Numbers<'py>) -> Found<'py> {
        let (x, t) = (x.as_slice()?, t.as_slice()?);
        found(py, || self.0.values_at(x, t))
    }

    fn values_on<'py>(&self, py: Python<'py>, x: Numbers<'py>, t: Numbers<'py>) -> Found<'py> {
        let (x, t) = (x.as_slice()?, t.as_slice()?);
        found(py, || self.0.values_on(x, t))
    }

    fn averages_on<'py>(&self, py: Python<'py>, edges: Numbers<'py>, t: Numbers<'py>) -> Found<'py> {
        let (edges, t) = (edges.as_slice()?, t.as_slice()?);
        found(py, || self.0.averages_on(edges, t))
    }

    fn history(&self, py: Python<'_>, x: f64, times: Vec<f64>, is_end: bool) -> PyResult<Report> {
        released(py, || {
            let history = if is_end { self.0.history(x, times[0]) } else { self.0.history_at(x, &times) }?;
            let report =
                Report::new(&history, |history, _| Some(Ok(history.table())), |history| Ok(Figure(history.plot())));
            Ok(report.judged(history.error_estimate(), history.warning(), history.notes()))
        })
    }

    fn waves(&self, py: Python<'_>, until: f64) -> PyResult<Report> {
        released(py, || {
            let diagram = self.0.waves(until)?;
            let report = Report::new(
                &diagram,
                |diagram, name| Some(Ok(if name == "paths" { diagram.table_of_paths() } else { diagram.table() })),
                |diagram| diagram.plot().map(Figure::of),
            );
            Ok(report.judged(diagram.error_estimate(), diagram.warning(), diagram.notes()))
        })
    }

    fn paper(&self, py: Python<'_>, time: f64, points: usize) -> PyResult<Report> {
        released(py, || {
            let stages = self.0.paper(points)?.at_time(time)?;
            let table = |stages: &shockhull::paper::Stages, name: &str| {
                Some(Ok(match name {
                    "cloud" => stages.cloud().table(),
                    "filtered" => stages.filtered().table(),
                    "conservative" => stages.conservative().table(),
                    "shocks" => stages.shocks().table(),
                    _ => stages.table(),
                }))
            };
            Ok(Report::new(&stages, table, |stages| Ok(Figure(stages.plot()))).judged(
                f64::NAN,
                stages.warning(),
                Vec::new(),
            ))
        })
    }

    fn plot(&self, py: Python<'_>) -> PyResult<Figure> {
        released(py, || Ok(Figure(self.0.plot())))
    }
}

impl Solution {
    /// Gives numbers for some places, which must be finite and within any boundaries.
    fn at<'py>(&self, x: &Numbers<'py>, work: impl FnOnce(&[f64]) -> Result<Vec<f64>> + Send) -> PyResult<Array<'py>> {
        let (py, x) = (x.py(), x.as_slice()?);
        Ok(released(py, || self.0.problem().check_places(x).and_then(|()| work(x)))?.into_pyarray(py))
    }
}

#[pymethods]
impl Solution {
    fn __str__(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || Ok(self.0.to_string()))
    }

    fn time(&self) -> f64 {
        self.0.time()
    }

    fn route(&self) -> String {
        self.0.route().to_string()
    }

    /// The estimated error, the mass and the total variation.
    fn measure(&self, py: Python<'_>, name: &str) -> PyResult<f64> {
        released(py, || {
            Ok(match name {
                "mass" => self.0.mass(),
                "total_variation" => self.0.total_variation(),
                _ => self.0.error_estimate(),
            })
        })
    }

    fn notes(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        released(py, || Ok(self.0.notes(self.0.problem().initial().domain())))
    }

    fn values<'py>(&self, x: Numbers<'py>) -> PyResult<Array<'py>> {
        self.at(&x, |x| Ok(self.0.at_points(x)))
    }

    fn slopes<'py>(&self, x: Numbers<'py>) -> PyResult<Array<'py>> {
        self.at(&x, |x| Ok(self.0.slopes_at(x)))
    }

    fn primitive<'py>(&self, x: Numbers<'py>) -> PyResult<Array<'py>> {
        self.at(&x, |x| Ok(self.0.primitives_at(x)))
    }

    fn averages<'py>(&self, py: Python<'py>, edges: Numbers<'py>) -> PyResult<Array<'py>> {
        let edges = edges.as_slice()?;
        Ok(released(py, || self.0.averages_between(edges))?.into_pyarray(py))
    }

    fn shocks(&self) -> Vec<(f64, f64, f64, f64)> {
        self.0.shocks().iter().map(|shock| (shock.position(), shock.left(), shock.right(), shock.speed())).collect()
    }

    fn table<'py>(
        &self,
        py: Python<'py>,
        window: (f64, f64),
        cells: usize,
        averages: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        let table = released(py, || {
            let grid = Grid::new(window.0..window.1, cells)?;
            if averages { self.0.table_over(&grid) } else { self.0.table_at(&grid) }
        })?;
        columns(py, &table)
    }

    fn plot(&self, py: Python<'_>, window: Option<(f64, f64)>) -> PyResult<Figure> {
        released(py, || {
            let plot = match window {
                Some((start, end)) => Grid::new(start..end, 1).map(|grid| self.0.plot_on(grid.window()))?,
                None => self.0.plot(),
            };
            Ok::<_, Error>(Figure::of(plot))
        })
    }
}

//! Tables and pictures, and the results that consist of nothing else.

use std::path::PathBuf;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use shockhull::{Error, Plot, Result, Table};

use crate::calls::{Numbers, raised, released};

#[pyclass(frozen, module = "shockhull._core")]
pub struct Figure(pub shockhull::Figure);

impl Figure {
    pub fn of(plot: Plot) -> Self {
        Self(shockhull::Figure::grid([plot], 1))
    }
}

#[pymethods]
impl Figure {
    fn to_svg(&self, py: Python<'_>) -> PyResult<String> {
        released(py, || self.0.to_svg())
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        released(py, || self.0.save(path))
    }
}

pub fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for name in table.names() {
        match (table.column(name), table.integers(name)) {
            (Some(numbers), _) => columns.set_item(name, PyArray1::from_slice(py, numbers)),
            (_, Some(integers)) => columns.set_item(name, PyArray1::from_slice(py, integers)),
            _ => columns.set_item(name, table.text(name).unwrap_or_default()),
        }?;
    }
    Ok(columns)
}

fn table_of(columns: &Bound<'_, PyDict>) -> PyResult<Table> {
    columns.iter().try_fold(Table::new(), |table, (name, column)| {
        let name: String = name.extract()?;
        let with_column = match (column.extract::<Numbers<'_>>(), column.extract::<PyReadonlyArray1<'_, i64>>()) {
            (Ok(numbers), _) => table.with(&name, numbers.as_array().to_vec()),
            (_, Ok(integers)) => table.with_integers(&name, integers.as_array().to_vec()),
            _ => table.with_text(
                &name,
                column.try_iter()?.map(|cell| Ok(cell?.str()?.to_string())).collect::<PyResult<Vec<_>>>()?,
            ),
        };
        with_column.map_err(raised)
    })
}

#[pyfunction]
pub fn table_as_html(columns: &Bound<'_, PyDict>) -> PyResult<String> {
    Ok(table_of(columns)?.to_html())
}

#[pyfunction]
pub fn save_table(columns: &Bound<'_, PyDict>, path: PathBuf) -> PyResult<()> {
    let table = table_of(columns)?;
    released(columns.py(), || table.save(path))
}

type TableByName = dyn Fn(&str) -> Option<Result<Table>> + Send + Sync;

/// A history, a wave diagram, a score or the paper's stages.
#[pyclass(frozen, module = "shockhull._core")]
pub struct Report {
    #[pyo3(get)]
    summary: String,
    #[pyo3(get)]
    pub warning: Option<String>,
    #[pyo3(get)]
    pub notes: Vec<String>,
    #[pyo3(get)]
    pub error_estimate: f64,
    table: Box<TableByName>,
    figure: Box<dyn Fn() -> Result<Figure> + Send + Sync>,
}

impl Report {
    pub fn new<T: ToString + Clone + Send + Sync + 'static>(
        result: &T,
        table: fn(&T, &str) -> Option<Result<Table>>,
        figure: fn(&T) -> Result<Figure>,
    ) -> Self {
        let (first, second) = (result.clone(), result.clone());
        Self {
            summary: result.to_string(),
            warning: None,
            notes: Vec::new(),
            error_estimate: f64::NAN,
            table: Box::new(move |name| table(&first, name)),
            figure: Box::new(move || figure(&second)),
        }
    }

    pub fn judged(self, error_estimate: f64, warning: Option<String>, notes: Vec<String>) -> Self {
        Self { error_estimate, warning, notes, ..self }
    }
}

#[pymethods]
impl Report {
    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
        let missing = || Err(Error::Invalid(format!("this result has no table {name}")));
        columns(py, &released(py, || (self.table)(name).unwrap_or_else(missing))?)
    }

    fn plot(&self, py: Python<'_>) -> PyResult<Figure> {
        released(py, &self.figure)
    }
}

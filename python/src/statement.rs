//! A law on a line, option by option.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::calls::{Numbers, raised, released, vectorized, with_keywords};

#[pyclass(frozen, module = "shockhull._core")]
pub struct Statement(pub shockhull::dataset::Statement);

#[pymethods]
impl Statement {
    #[new]
    fn new(texts: Vec<(String, String)>, periodic: bool) -> PyResult<Self> {
        let law = shockhull::dataset::Statement::new();
        let law = if periodic { law.periodic() } else { law };
        texts.iter().try_fold(law, |law, (option, text)| law.with(option, text)).map(Self).map_err(raised)
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        shockhull::dataset::Statement::from_json(text).map(Self).map_err(raised)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn with_table(&self, option: &str, columns: Vec<Numbers<'_>>) -> PyResult<Self> {
        let columns = columns.iter().map(Numbers::as_slice).collect::<Result<Vec<_>, _>>()?;
        self.0.with_table(option, &columns).map(Self).map_err(raised)
    }

    fn with_file(&self, py: Python<'_>, option: &str, path: PathBuf) -> PyResult<Self> {
        released(py, || self.0.with_file(option, path)).map(Self)
    }

    fn with_function(&self, option: &str, variables: usize, function: Py<PyAny>) -> PyResult<Self> {
        self.0.with_function(option, &vectorized(variables, function)).map(Self).map_err(raised)
    }

    fn notes(&self, until: f64) -> Vec<String> {
        self.0.notes(until).iter().map(|note| with_keywords(note)).collect()
    }
}

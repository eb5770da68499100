//! The compiled half of the Python package. It converts arguments and results, and does no mathematics.

mod calls;
#[path = "../../bin/shockhull/main.rs"]
mod command;
mod dataset;
mod line;
mod reports;
mod score;
mod space;
mod statement;

use pyo3::prelude::*;

/// Runs the command line, and says whether it succeeded.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<std::ffi::OsString>) -> bool {
    py.detach(|| command::run(words))
}

/// The value of a formula without variables.
#[pyfunction]
fn number(formula: &str) -> PyResult<f64> {
    shockhull::number(formula).map_err(calls::raised)
}

#[pymodule]
mod _core {
    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use super::{
        dataset::Dataset,
        line::{Problem, Solution},
        number,
        reports::{Figure, Report, save_table, table_as_html},
        run_command,
        score::Run,
        space::{MeshProblem, MeshSolution},
        statement::Statement,
    };
}

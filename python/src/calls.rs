//! Calls in both directions: into the library without the interpreter's lock, and back into a user's function.

use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use shockhull::{Error, Vectorized};

/// Numbers from Python, which the package has made contiguous; and numbers for Python, which are not copied.
pub type Numbers<'py> = PyReadonlyArray1<'py, f64>;
pub type Array<'py> = Bound<'py, PyArray1<f64>>;

/// Does some work without the interpreter's lock. Ctrl-C, an exception in a user's function, and a panic all end it with an
/// exception.
pub fn released<T: Send>(py: Python<'_>, work: impl FnOnce() -> shockhull::Result<T> + Send) -> PyResult<T> {
    py.detach(|| {
        let signal = Rc::new(Cell::new(None));
        let noted = signal.clone();
        let should_stop =
            move || Python::attach(|py| py.check_signals()).map_err(|error| noted.set(Some(error))).is_err();
        let outcome = catch_unwind(AssertUnwindSafe(|| shockhull::interruptible(work, should_stop)));
        match (signal.take(), outcome) {
            (Some(exception), _) => Err(exception),
            (None, Ok(result)) => result.expect("only a signal stops the work").map_err(raised),
            (None, Err(payload)) => Err(unwound(payload)),
        }
    })
}

fn unwound(payload: Box<dyn Any + Send>) -> PyErr {
    payload.downcast::<PyErr>().map_or_else(
        |panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            PyRuntimeError::new_err(format!("this is a fault in shockhull: {}", text.unwrap_or("it panicked")))
        },
        |exception| *exception,
    )
}

pub fn raised(error: Error) -> PyErr {
    let message = with_keywords(&error.to_string());
    if matches!(error, Error::Write { .. }) { PyOSError::new_err(message) } else { PyValueError::new_err(message) }
}

/// A message with keywords in place of the command line's options: `left_flux` for `--left-flux`.
pub fn with_keywords(message: &str) -> String {
    let keyword = |word: &str| match word.strip_prefix("--") {
        Some(option) if option.starts_with(|first: char| first.is_ascii_lowercase()) => {
            option.replace("-table", "").replace('-', "_")
        }
        _ => word.to_owned(),
    };
    // The lines after the first quote a formula.
    let (first, rest) = message.split_at(message.find('\n').unwrap_or(message.len()));
    first.split(' ').map(keyword).collect::<Vec<_>>().join(" ").replace("domain -1:1", "domain=(-1, 1)") + rest
}

/// A function that takes an array for each variable and returns one as long. Its exception unwinds to [`released`].
pub fn vectorized(variables: usize, function: Py<PyAny>) -> Vectorized {
    Vectorized::new(variables, move |columns, values| {
        let called = Python::attach(|py| {
            let arguments =
                PyTuple::new(py, columns.iter().map(|column| PyArray1::from_slice(py, &column[..values.len()])))?;
            values.copy_from_slice(function.bind(py).call1(arguments)?.extract::<Numbers<'_>>()?.as_slice()?);
            PyResult::Ok(())
        });
        called.unwrap_or_else(|exception| resume_unwind(Box::new(exception)));
    })
}

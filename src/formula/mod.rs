//! Formulas: read once, differentiated symbolically, bounded, and evaluated in batches.

mod affine;
mod branches;
mod careful;
mod derivative;
mod disc;
mod enclosure;
mod evaluate;
mod graph;
mod interval;
mod operation;
mod parameters;
mod parser;
mod program;
mod summands;
mod survey;
mod tokens;
mod trigonometry;
mod vocabulary;
mod wide;

use crate::Result;
use crate::error::require;
pub(crate) use graph::{Bending, Easing, Enclosed, Graph, PackedJet, Tape};
pub(crate) use parameters::{check_parameter, with_values};
pub(crate) use program::Program;
pub(crate) use survey::Survey;

/// The value of a formula without variables, such as `1.5/pi^2`.
///
/// ```
/// assert_eq!(shockhull::number("-2^2 + 1/2")?, -3.5);
/// # Ok::<(), shockhull::Error>(())
/// ```
pub fn number(formula: &str) -> Result<f64> {
    // Most are plain digits, which need no program.
    if let Some(value) = formula.parse().ok().filter(|value: &f64| value.is_finite()) {
        return Ok(value);
    }
    let value = Program::parse(formula, &[])?.plain_at(&[]);
    require!(value.is_finite(), "{formula} is not a finite number");
    Ok(value)
}

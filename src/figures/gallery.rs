//! Pictures of what the library is for.

use super::paper::gaussian;
use crate::{Figure, Flux, Result};

/// The example that opens the README.
pub(super) fn burgers() -> Result<Figure> {
    let problem = gaussian(Flux::burgers())?;
    Ok(Figure::grid([problem.solve(0.0)?.plot().overlay(&problem.solve(6.0)?.plot())], 1))
}

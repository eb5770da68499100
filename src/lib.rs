//! Exact solutions of scalar conservation laws at any time.

mod entropy;
mod error;
mod formula;
mod grid;
mod numeric;
mod parallel;
mod problem;

pub use entropy::{Route, Shock, Solution};
pub use error::{Error, Result};
pub use formula::number;
pub use grid::Grid;
pub use problem::{Flux, Initial, Problem};
pub use statrs;

/// The names that most programs need.
pub mod prelude {
    pub use crate::{Flux, Grid, Initial, Problem, Route, Shock, Solution};
}

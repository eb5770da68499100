//! Exact solutions of scalar conservation laws at any time.

#![warn(missing_docs)]

mod entropy;
mod error;
pub mod figures;
mod file;
mod formula;
pub mod gas;
mod grid;
mod hull;
mod notebook;
mod numeric;
pub mod paper;
mod parallel;
mod plot;
mod problem;
pub mod quantizer;
mod region;
pub mod score;
mod table;
mod views;

pub use entropy::{Route, Shock, Shocks, Solution};
pub use error::{Error, Result};
pub use formula::number;
pub use grid::Grid;
pub use plot::{Animation, Figure, Plot, Series};
#[cfg(feature = "polars")]
pub use polars;
pub use problem::{Flux, Initial, Problem};
pub use region::Region;
pub use statrs;
pub use table::{DataFile, Table};

/// The names that most programs need.
pub mod prelude {
    pub use crate::gas::Gas;
    pub use crate::quantizer::{Law, Start};
    pub use crate::score::{Run, Score};
    pub use crate::table::DataFile;
    pub use crate::{Animation, Figure, Flux, Grid, Initial, Plot, Problem, Route, Series, Solution, Table};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

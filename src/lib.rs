//! Exact solutions of scalar conservation laws at any time.

#![warn(missing_docs)]

mod entropy;
mod error;
pub mod figures;
mod file;
mod formula;
pub mod gas;
mod grid;
pub mod hj;
mod hull;
mod notebook;
mod numeric;
pub mod paper;
mod parallel;
pub mod plane;
mod plot;
mod problem;
pub mod quantizer;
mod region;
pub mod score;
mod space;
mod table;
mod views;
pub mod waves;

pub use entropy::{History, Route, Shock, Shocks, Solution};
pub use error::{Error, Result};
pub use formula::number;
pub use grid::Grid;
pub use plot::{Animation, Figure, Plot, Series};
#[cfg(feature = "polars")]
pub use polars;
pub use problem::{Boundary, Flux, Initial, Problem, TwoPhase};
pub use region::Region;
pub use space::{Field, Mesh};
pub use statrs;
pub use table::{DataFile, Table};

/// The names that most programs need.
pub mod prelude {
    pub use crate::DataFile;
    pub use crate::gas::Gas;
    pub use crate::hj::{HamiltonJacobi, Hamiltonian};
    pub use crate::plane::PlaneProblem;
    pub use crate::quantizer::{Law, Start};
    pub use crate::score::{Run, Score};
    pub use crate::{
        Animation, Boundary, Figure, Flux, Grid, Initial, Plot, Problem, Route, Series, Solution, Table, TwoPhase,
    };
    pub use crate::{Field, Mesh};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

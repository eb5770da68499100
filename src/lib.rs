//! Exact solutions of scalar conservation laws and Hamilton–Jacobi equations at any time, by characteristics and
//! convex hulls.
//!
//! # A conservation law
//!
//! A [`Problem`] joins a [`Flux`] and [`Initial`] data for `u_t + f(u)_x = 0`. Each is a preset, a formula, a closure or
//! a table. Its [`Solution`] lists its [`Shocks`] and says how far it can be trusted. Like every solution here it is a
//! [`Snapshot`], which gives values, cell averages and tables.
//!
//! ```
//! use shockhull::prelude::*;
//!
//! let problem = Problem::new(Flux::formula("u^2/2")?, Initial::function(-1.0..1.0, |x| -x))?;
//! let solution = problem.solve(2.0)?;
//! assert!(solution.shocks()[0].position().abs() < 1e-14);
//! assert_eq!(solution.averages_over(&Grid::new(-1.0..1.0, 2)?)?.len(), 2);
//! assert!(solution.error_estimate() < 1e-13 && solution.warning().is_none());
//! # Ok::<(), shockhull::Error>(())
//! ```
//!
//! # Pictures and tables
//!
//! Every result has a `plot`, and shows itself in an evcxr notebook. A [`Plot`] or a [`Figure`] saves as
//! SVG or PNG, and a [`Table`] as CSV, NPY or Parquet. A [`DataFile`] reads such files.
//!
//! ```
//! # use shockhull::prelude::*;
//! let road = Problem::new(Flux::greenshields(1.0, 1.0), Initial::constant(0.2))?.with_right(1.0)?;
//! let queue = road.solve(1.0)?.plot().title("A red light");
//! let svg = Figure::grid([queue, road.waves(1.0)?.plot()?], 2).to_svg()?;
//! # assert!(svg.contains("A red light"));
//! # Ok::<(), shockhull::Error>(())
//! ```
//!
//! # Further
//!
//! | For | See |
//! |---|---|
//! | Inlets and traffic lights; water and oil | [`Boundary`], [`History`]; [`TwoPhase`] |
//! | Viscosity, and many points at once | [`Problem::with_viscosity`], [`Values`] |
//! | Where shocks are born, merge and die | [`waves`] |
//! | The errors of your own scheme | [`score`] |
//! | Many random solutions, to train a learned solver | [`dataset`] |
//! | Hamilton–Jacobi equations; laws in the plane | [`hj`]; [`plane`] |
//! | A gas without pressure | [`gas`] |
//! | The algorithm of LeFloch and Mercier (2014), its points and its figures | [`paper`], [`quantizer`], [`figures`] |
//!
//! The default features are `cli` for the binaries, `png`, `arrays` for NPZ, MAT, HDF5 and workbooks, and `polars` for
//! DataFrames and Parquet. Without them the
//! library builds far sooner.

#![warn(missing_docs)]

// Imports run one way: each of these uses only those above it.
mod error;

mod numeric;

mod formula;

mod space;

mod line;

pub mod gas;
pub mod hj;
pub mod plane;
pub mod quantizer;

pub mod paper;

mod files;

mod plot;

pub mod dataset;
pub mod score;

mod views;

pub mod figures;

pub use error::{Error, Result};
pub use files::{DataFile, Table};
pub use formula::number;
pub use line::problem::{Boundary, Flux, Initial, Problem, Route, Source, Storage, TwoPhase};
pub use line::solution::{History, Shock, Shocks, Solution, Values, waves};
pub use numeric::interrupt::interruptible;
pub use plot::{Animation, Figure, Plot, Series};
#[cfg(feature = "polars")]
pub use polars;
pub use space::{Field, Grid, Mesh, Points, Region, Vectorized};
pub use statrs;
pub use views::Snapshot;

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
    pub use crate::{Field, Mesh, Snapshot, Source, Storage};
}

/// The Rust examples of the manual run as doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/architecture.md")]
    struct Architecture;
    #[doc = include_str!("../docs/datasets.md")]
    struct Datasets;
    #[doc = include_str!("../docs/dimensions.md")]
    struct Dimensions;
    #[doc = include_str!("../docs/files.md")]
    struct Files;
    #[doc = include_str!("../docs/library.md")]
    struct Library;
    #[doc = include_str!("../docs/paper.md")]
    struct Paper;
    #[doc = include_str!("../docs/reservoirs.md")]
    struct Reservoirs;
    #[doc = include_str!("../docs/scoring.md")]
    struct Scoring;
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/viscosity.md")]
    struct Viscosity;
}

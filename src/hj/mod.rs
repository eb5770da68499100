//! Hamilton–Jacobi equations `w_t + H(∇w) = 0` in one, two and three dimensions.
//!
//! ```
//! use shockhull::prelude::*;
//!
//! // A disc of radius 1 grows at unit speed.
//! let disc = Field::sphere(1.0, [-3.0..3.0, -3.0..3.0])?;
//! let solution = HamiltonJacobi::new(Hamiltonian::eikonal(1.0), &disc)?.solve(1.5, &disc.mesh(20)?)?;
//! assert!(solution.at(&[1.5, 2.0])?.abs() < 1e-14);
//! # Ok::<(), shockhull::Error>(())
//! ```

mod averages;
mod check;
mod choice;
mod comparison;
mod cost;
mod dependence;
mod ellipsoid;
mod frame;
mod hamiltonian;
mod hopf_lax;
mod line;
mod matrix;
mod posed;
mod scheme;
mod search;
mod slope;
mod solution;
mod start;
mod survey;

use crate::Result;
use crate::error::{check_estimate, check_time, check_tolerance, require};
use crate::space::{Field, Mesh, Multivariate, columns, corners, sizes};
pub use hamiltonian::Hamiltonian;
pub(crate) use hamiltonian::SLOPES;
pub use solution::Solution;

/// Periodic data may differ at the two ends by this share of its size, as it does if `π` was typed to ten digits.
const SEAM_STEP: f64 = 1e-9;

/// How a solution was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Route {
    /// In one dimension the slope solves a conservation law, by this route.
    ConservationLaw(crate::line::problem::Route),
    /// The Hamiltonian is convex or concave: the Hopf–Lax formula, to round-off.
    HopfLax,
    /// The data is convex or concave: Hopf's formula, to round-off.
    Hopf,
    /// No characteristics have crossed yet: they are the solution, to round-off.
    Characteristics,
    /// Any problem: a filtered WENO scheme, refined until it meets the tolerance.
    Scheme,
}

impl std::fmt::Display for Route {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::ConservationLaw(route) => write!(out, "the conservation law of the slope, by {route}"),
            Self::HopfLax => write!(out, "the Hopf–Lax formula (convex or concave Hamiltonian)"),
            Self::Hopf => write!(out, "Hopf's formula (convex or concave data)"),
            Self::Characteristics => crate::line::problem::Route::Characteristics.fmt(out),
            Self::Scheme => write!(out, "a filtered WENO scheme"),
        }
    }
}

/// Which way a function bends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Curvature {
    /// Its graph lies below its chords.
    Convex,
    /// Its graph lies above its chords.
    Concave,
    /// Neither, or not to be relied on.
    Neither,
}

impl std::fmt::Display for Curvature {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::Convex => "convex",
            Self::Concave => "concave",
            Self::Neither => "neither convex nor concave",
        })
    }
}

/// A Hamilton–Jacobi equation with its initial data. Unless the data is periodic, it holds on the whole space,
/// and its domain only sets the scale at which it is sampled.
#[derive(Clone)]
#[must_use]
pub struct HamiltonJacobi {
    hamiltonian: Hamiltonian,
    function: Multivariate,
    data: Field,
    tolerance: Option<f64>,
    /// What the user has stated about the Hamiltonian and about the data.
    stated: [Option<Curvature>; 2],
}

/// Characteristics at time zero.
pub(crate) struct Characteristics {
    /// `u`, or else `p` and `q`: a list for each.
    pub states: Vec<Vec<f64>>,
    pub velocities: Vec<[f64; 2]>,
    /// `w` and its rate along the characteristic, for a Hamilton–Jacobi equation.
    pub actions: Option<Vec<(f64, f64)>>,
}

impl HamiltonJacobi {
    /// Joins a Hamiltonian and data, which must be continuous with a bounded slope.
    pub fn new(hamiltonian: impl Into<Hamiltonian>, data: impl Into<Field>) -> Result<Self> {
        let (hamiltonian, data) = (hamiltonian.into(), data.into());
        data.domain.check("domain", 3)?;
        Ok(Self {
            function: hamiltonian.in_dimension(data.dimension())?,
            hamiltonian,
            data,
            tolerance: None,
            stated: [None; 2],
        })
    }

    /// The same problem with another mean error to aim for where round-off is out of reach, relative to the range of the
    /// data. The default is `1e-5`, or `1e-8` in one dimension.
    #[must_use = "it returns a changed copy"]
    pub fn with_tolerance(&self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self.clone() }
    }

    /// States the curvature of the Hamiltonian over the slopes of the data, which is otherwise found by sampling.
    /// Solving fails if the samples contradict it.
    pub fn assuming_hamiltonian(&self, curvature: Curvature) -> Self {
        Self { stated: [Some(curvature), self.stated[1]], ..self.clone() }
    }

    /// States the curvature of the data, in the same way.
    pub fn assuming_data(&self, curvature: Curvature) -> Self {
        Self { stated: [self.stated[0], Some(curvature)], ..self.clone() }
    }

    /// The data at time zero.
    pub fn data(&self) -> Field {
        self.data.clone()
    }

    /// The viscosity solution at a time, at the centres of a mesh's cells, by the first [`Route`] that applies.
    pub fn solve(&self, time: f64, mesh: &Mesh) -> Result<Solution> {
        check_time(time)?;
        check_tolerance(self.tolerance())?;
        let dimension = self.data.dimension();
        require!(mesh.0.len() == dimension, "the window has {} axes, but the data has {dimension}", mesh.0.len());
        let outcome = match dimension {
            1 => line::solve(self, time, mesh),
            2 => choice::solve::<2>(self, time, mesh),
            _ => choice::solve::<3>(self, time, mesh),
        }?;
        check_estimate(outcome.error, self.tolerance(), outcome.cause)?;
        Ok(Solution::new(self, time, mesh, outcome))
    }

    /// The characteristics that start at some points of the plane.
    pub(crate) fn characteristics_from(&self, feet: &[[f64; 2]]) -> Result<Characteristics> {
        let survey = survey::Survey::<2>::new(self, corners(&self.data.domain), true, &[])?;
        // A step aside keeps round places off kinks, which may have no slope.
        let aside = sizes(&survey.region).map(|size| 1e-13 * size);
        let beside: Vec<_> = feet.iter().map(|&foot| matrix::plus(foot, 1.0, aside)).collect();
        let data = survey.data_jets.at_points(&beside);
        let slopes: Vec<[f64; 2]> = data.iter().map(|jet| jet.gradient).collect();
        let speeds = survey.hamiltonian_jets.at_points(&slopes);
        let lagrangian = |k: usize| matrix::dot(slopes[k], speeds[k].gradient) - speeds[k].value;
        let actions: Vec<_> = (0..feet.len()).map(|k| (data[k].value, lagrangian(k))).collect();
        let fault = actions.iter().position(|(value, rate)| !(value + rate).is_finite()).map(|index| feet[index]);
        require!(
            fault.is_none(),
            "no characteristic starts at {:?}: the data or the Hamiltonian has no slope there",
            fault.unwrap_or_default()
        );
        let states = columns(&slopes).into();
        Ok(Characteristics {
            states,
            velocities: speeds.iter().map(|jet| jet.gradient).collect(),
            actions: Some(actions),
        })
    }

    fn tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(if self.data.dimension() == 1 { 1e-8 } else { 1e-5 })
    }
}

impl std::fmt::Display for HamiltonJacobi {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "w_t + H(∇w) = 0 with {} and w₀ = {}", self.hamiltonian, self.data)
    }
}

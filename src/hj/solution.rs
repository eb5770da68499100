//! The solution of a Hamilton–Jacobi equation at one time.

use std::sync::Arc;

use super::{HamiltonJacobi, Route};
use crate::{Mesh, Result};

/// Gives `w` and then its slopes at a point.
pub(super) type Probe = dyn Fn(&[f64]) -> Result<Vec<f64>> + Send + Sync;

/// What a route finds.
pub(super) struct Outcome {
    pub route: Route,
    /// `w`, and its slope along each axis, on the mesh.
    pub columns: Vec<Arc<Vec<f64>>>,
    pub probe: Box<Probe>,
    /// The mean error, relative to the range of the data, which is `spread`.
    pub error: f64,
    pub spread: f64,
    pub notes: Vec<String>,
}

/// The viscosity solution `w` and its gradient, on a mesh and at any point of its window. It is cheap to clone.
#[derive(Clone)]
pub struct Solution {
    problem: HamiltonJacobi,
    time: f64,
    mesh: Mesh,
    outcome: Arc<Outcome>,
}

impl Solution {
    pub(super) fn new(problem: &HamiltonJacobi, time: f64, mesh: &Mesh, outcome: Outcome) -> Self {
        Self { problem: problem.clone(), time, mesh: mesh.clone(), outcome: Arc::new(outcome) }
    }

    /// Its time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The mesh that it was found on.
    pub fn mesh(&self) -> Mesh {
        self.mesh.clone()
    }

    /// How it was found.
    pub fn route(&self) -> Route {
        self.outcome.route
    }

    pub(crate) fn columns(&self) -> &[Arc<Vec<f64>>] {
        &self.outcome.columns
    }

    /// `w` at the centre of each cell.
    pub fn values(&self) -> Vec<f64> {
        self.columns()[0].to_vec()
    }

    /// The slope of `w` along an axis, counted from 0, at the centre of each cell. On a kink it is that of one side.
    /// It is empty for an axis that the problem does not have.
    pub fn slopes(&self, axis: usize) -> Vec<f64> {
        self.columns()[1..].get(axis).map_or(Vec::new(), |column| column.to_vec())
    }

    /// `w` at a point of the window, or at any point if the data is periodic.
    pub fn at(&self, point: &[f64]) -> Result<f64> {
        Ok(self.probe(point)?[0])
    }

    /// `∇w` at such a point.
    pub fn gradient_at(&self, point: &[f64]) -> Result<Vec<f64>> {
        Ok(self.probe(point)?.split_off(1))
    }

    fn probe(&self, point: &[f64]) -> Result<Vec<f64>> {
        self.mesh.check_point(point, self.problem.data.periodic)?;
        (self.outcome.probe)(point)
    }

    /// An estimate of the mean absolute error of `w`, relative to the range of the data.
    pub fn error_estimate(&self) -> f64 {
        self.outcome.error
    }

    pub(crate) fn absolute_error(&self) -> f64 {
        self.outcome.error * self.outcome.spread
    }

    /// What the choice of the route rests on without proof, such as convexity that was only sampled.
    pub fn notes(&self) -> Vec<String> {
        self.outcome.notes.clone()
    }

    /// Says so if the error may be above the problem's tolerance.
    pub fn warning(&self) -> Option<String> {
        crate::problem::missed_tolerance(
            self.error_estimate(),
            self.problem.tolerance(),
            "it cannot be refined further",
        )
    }
}

impl std::fmt::Display for Solution {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "t = {}: by {}, estimated error {:.1e}", self.time, self.route(), self.error_estimate())?;
        self.outcome.notes.iter().try_for_each(|note| write!(out, "\nnote: {note}"))?;
        self.warning().map_or(Ok(()), |warning| write!(out, "\nwarning: {warning}"))
    }
}

//! The solution of a law in the plane at one time.

use std::sync::Arc;

use super::cells::Cells;
use super::data::cell_means;
use super::lines::Lines;
use super::strips::Strips;
use super::{PlaneProblem, Route, USUAL_TOLERANCE, characteristics, check, splitting};
use crate::error::{check_estimate, missed_tolerance};
use crate::numeric::threads::try_mapped;
use crate::space::{Layout, Mesh, Points, corners};
use crate::{Error, Result};

/// How many points a thread takes at a time.
const BATCH: usize = 4096;

/// The entropy solution on a mesh, as point values or as averages. It is cheap to clone.
/// As a [`Snapshot`](crate::Snapshot) it gives values, averages and tables anywhere in its window.
#[derive(Clone)]
pub struct Solution {
    problem: PlaneProblem,
    time: f64,
    mesh: Mesh,
    route: Route,
    /// What the splitting found.
    cells: Option<Arc<Cells>>,
    values: Arc<[f64]>,
    error: f64,
    /// Why the error is no smaller.
    cause: &'static str,
}

impl Solution {
    pub(super) fn new(problem: &PlaneProblem, time: f64, mesh: &Mesh, route: Route) -> Result<Self> {
        let cells =
            (route == Route::Splitting).then(|| splitting::solve(problem, time, mesh, problem.averaged)).transpose()?;
        let unsampled = Self {
            problem: problem.clone(),
            time,
            mesh: mesh.clone(),
            route,
            cells: cells.map(Arc::new),
            values: Arc::new([]),
            error: 0.0,
            cause: "a finer grid would take too long",
        };
        let (values, error) = unsampled.sampled(mesh, problem.averaged)?;
        let fitted = &*problem.fitted;
        let lost = match &unsampled.cells {
            Some(cells) => (check::lost_mass(fitted, cells)?, "mass is not conserved"),
            // Each line has been checked as a law on a line.
            None if route == Route::Lines => (0.0, ""),
            None => (
                check::lost_states(fitted, time, |points| unsampled.at_points(points))?,
                "characteristics cross that were not seen to",
            ),
        };
        let overshoot = (check::beyond_bounds(fitted, &values), "the solution leaves the range of the data");
        let worse = |known: (f64, _), other: (f64, _)| if other.0 > known.0 { other } else { known };
        let (error, cause) = [lost, overshoot].into_iter().fold((error, unsampled.cause), worse);
        let error = error / fitted.data.spread();
        check_estimate(error, problem.tolerance(), cause)?;
        Ok(Self { values: values.into(), error, cause, ..unsampled })
    }

    /// Values or averages on any mesh within the window, with their mean absolute error.
    pub(crate) fn sampled(&self, mesh: &Mesh, averaged: bool) -> Result<(Vec<f64>, f64)> {
        let fitted = &*self.problem.fitted;
        if let Some(lines) = self.lines() {
            let rounding = characteristics::round_off(fitted, self.time);
            let found = match averaged {
                false => lines.at_points(&(0..mesh.cells()).map(|cell| mesh.centre(cell)).collect::<Vec<_>>()),
                true if self.problem.route.is_some() || self.problem.affords_lines(self.time, mesh, true) => {
                    Strips::new(lines, mesh).averages()
                }
                true => splitting::solve(&self.problem, self.time, mesh, true)
                    .map(|cells| (cells.averages(mesh), cells.error)),
            };
            return found.map(|(values, error)| (values, error + rounding));
        }
        let error =
            self.cells.as_ref().map_or_else(|| characteristics::round_off(fitted, self.time), |cells| cells.error);
        match &self.cells {
            Some(cells) if averaged => Ok((cells.averages(mesh), error)),
            None if averaged => characteristics::averages(fitted, self.time, mesh),
            _ => {
                let all: Vec<usize> = (0..mesh.cells()).collect();
                Ok((cell_means(mesh, &all, &[([0.5; 2], 1.0)], |points| self.at_points(points))?, error))
            }
        }
    }

    pub(crate) fn on_points(&self, points: &Points) -> Result<Vec<f64>> {
        points.check(2)?;
        if !self.problem.averaged && matches!(&points.layout, Layout::Centres(mesh) if *mesh == self.mesh) {
            return Ok(self.values());
        }
        let list: Vec<_> = points.coordinates(0).into_iter().zip(points.coordinates(1)).map(<[f64; 2]>::from).collect();
        list.iter().try_for_each(|point| self.mesh.check_point(point, false))?;
        // Points share lines, which are solved on all threads.
        let batches: Vec<_> = list.chunks(if self.route == Route::Lines { usize::MAX } else { BATCH }).collect();
        Ok(try_mapped(batches.len(), |k| self.at_points(batches[k]))?.concat())
    }

    pub(crate) fn on_cells(&self, mesh: &Mesh) -> Result<Vec<f64>> {
        Points::from(mesh).check(2)?;
        let (low, high) = corners::<2>(&mesh.window());
        [low, high].iter().try_for_each(|corner| self.mesh.check_point(corner, false))?;
        if self.problem.averaged && *mesh == self.mesh {
            return Ok(self.values());
        }
        let (means, error) = self.sampled(mesh, true)?;
        let (error, allowed) = (error / self.problem.fitted.data.spread(), self.problem.tolerance().max(self.error));
        missed_tolerance(error, allowed, "the data is too fine for the quadrature")
            .map_or(Ok(means), |words| Err(Error::Limit(words)))
    }

    fn lines(&self) -> Option<Lines<'_>> {
        self.problem.lines(self.time).filter(|_| self.route == Route::Lines)
    }

    fn at_points(&self, points: &[[f64; 2]]) -> Result<Vec<f64>> {
        match (&self.cells, self.lines()) {
            (Some(cells), _) => Ok(points.iter().map(|&point| cells.at(point)).collect()),
            (_, Some(lines)) => {
                let (values, error) = lines.at_points(points)?;
                let (error, allowed) =
                    (error / self.problem.fitted.data.spread(), self.problem.tolerance().max(self.error));
                missed_tolerance(error, allowed, "the data cannot be resolved along these lines")
                    .map_or(Ok(values), |words| Err(Error::Limit(words)))
            }
            _ => characteristics::at_points(&self.problem.fitted, self.time, points),
        }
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
        self.route
    }

    #[doc(hidden)]
    pub fn values(&self) -> Vec<f64> {
        self.values.to_vec()
    }

    /// `u` at a point of the window. With splitting, shocks are spread over a few cells of the solver's own grid.
    pub fn at(&self, point: [f64; 2]) -> Result<f64> {
        self.mesh.check_point(&point, false)?;
        Ok(self.at_points(&[point])?[0])
    }

    /// An estimate of the mean absolute error on its mesh, relative to the range of the data.
    pub fn error_estimate(&self) -> f64 {
        self.error
    }

    /// Says so if the error may be above the problem's tolerance.
    pub fn warning(&self) -> Option<String> {
        missed_tolerance(self.error, self.problem.tolerance(), self.cause)
    }
}

impl std::fmt::Display for Solution {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "t = {}: by {}, estimated error {:.1e}", self.time, self.route(), self.error)?;
        let PlaneProblem { fitted, tolerance, route, .. } = &self.problem;
        let wants_more = route.is_none() && tolerance.is_none_or(|tolerance| tolerance < USUAL_TOLERANCE);
        if self.route == Route::Splitting && fitted.direction.is_some() && wants_more {
            write!(
                out,
                "\nnote: the fluxes are parallel, so a mesh with fewer points may be solved exactly, along lines"
            )?;
        }
        self.warning().map_or(Ok(()), |warning| write!(out, "\nwarning: {warning}"))
    }
}

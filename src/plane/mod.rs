//! Conservation laws `u_t + f(u)_x + g(u)_y = 0` in the plane.
//!
//! ```
//! use shockhull::prelude::*;
//!
//! let ramp = Field::formula("x+y", [-4.0..4.0, -4.0..4.0])?;
//! let problem = PlaneProblem::new(Flux::burgers(), Flux::burgers(), &ramp)?;
//! let solution = problem.solve(0.5, &ramp.mesh(20)?)?;
//! assert!((solution.at([1.0, 2.0])? - 1.5).abs() < 1e-14);
//! # Ok::<(), shockhull::Error>(())
//! ```

mod cells;
mod characteristics;
mod check;
mod data;
mod lines;
mod scheme;
mod solution;
mod splitting;
mod strips;
mod sweep;
mod tiles;

use std::sync::Arc;

use crate::Result;
use crate::error::{check_time, check_tolerance, require};
use crate::line::problem::{Flux, Speeds};
use crate::space::{Field, Mesh, budget, sizes};
use data::Data;
use lines::{BLINK, Direction};
pub use solution::Solution;

const USUAL_TOLERANCE: f64 = 1e-3;
/// What lines aim at, unless a tolerance is stated.
const LINE_TOLERANCE: f64 = 1e-8;

/// How a solution was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Route {
    /// No characteristics have crossed yet: they are the solution, to round-off.
    Characteristics,
    /// Any problem: finite volumes along each axis in turn, on a grid that is refined until it meets the tolerance.
    Splitting,
    /// The two fluxes are parallel, as in Burgers' equation: the law is solved along lines, as accurately as on a line.
    Lines,
}

impl std::fmt::Display for Route {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Characteristics => crate::line::problem::Route::Characteristics.fmt(out),
            Self::Splitting => write!(out, "finite volumes along each axis in turn"),
            Self::Lines => write!(out, "the law along each line (parallel fluxes)"),
        }
    }
}

/// A conservation law in the plane with its initial data. Beyond its domain the data repeats, or keeps the value at
/// the nearest point. It is cheap to clone.
#[derive(Clone)]
pub struct PlaneProblem {
    fitted: Arc<Fitted>,
    tolerance: Option<f64>,
    averaged: bool,
    route: Option<Route>,
}

struct Fitted {
    fluxes: [Flux; 2],
    speeds: [Speeds; 2],
    data: Data,
    breaking_time: f64,
    direction: Option<Direction>,
}

impl PlaneProblem {
    /// Joins the fluxes along `x` and `y`, and data with two axes.
    pub fn new(flux_x: impl Into<Flux>, flux_y: impl Into<Flux>, data: impl Into<Field>) -> Result<Self> {
        let (fluxes, data) = ([flux_x.into(), flux_y.into()], Data::new(data.into())?);
        let speeds = [Speeds::new(&fluxes[0], data.range)?, Speeds::new(&fluxes[1], data.range)?];
        let breaking_time = characteristics::breaking_time(&data, &speeds);
        // Samples have a kink at every node, and are only known roughly between them.
        let direction = Direction::of(&speeds, sizes(&data.domain)).filter(|_| !data.field.is_sampled());
        let fitted = Arc::new(Fitted { fluxes, speeds, data, breaking_time, direction });
        Ok(Self { fitted, tolerance: None, averaged: false, route: None })
    }

    /// The same problem with another mean error to aim for after breaking, relative to the range of the data.
    /// The default is `1e-3`. For splitting, shocks hold the order at one, so half the error takes eight times the work.
    #[must_use = "it returns a changed copy"]
    pub fn with_tolerance(&self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self.clone() }
    }

    /// The same problem, with its tolerance, its estimate and its picture for cell averages in place of point values.
    /// After breaking, averages reach a tolerance on a coarser grid.
    #[must_use = "it returns a changed copy"]
    pub fn with_averages(&self) -> Self {
        Self { averaged: true, ..self.clone() }
    }

    /// The same problem, solved by one route only. Solving fails if that route does not apply.
    #[must_use = "it returns a changed copy"]
    pub fn with_route(&self, route: Route) -> Self {
        Self { route: Some(route), ..self.clone() }
    }

    fn tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(USUAL_TOLERANCE)
    }

    /// The data at time zero.
    pub fn data(&self) -> Field {
        self.fitted.data.field.clone()
    }

    /// When characteristics first cross, from samples of the data. It is zero if the data or a speed jumps.
    pub fn breaking_time(&self) -> f64 {
        self.fitted.breaking_time
    }

    #[doc(hidden)]
    pub fn solve_averages(&self, time: f64, mesh: &Mesh) -> Result<Solution> {
        self.with_averages().solve(time, mesh)
    }

    /// The entropy solution at a time, refined until it meets the tolerance on a mesh.
    pub fn solve(&self, time: f64, mesh: &Mesh) -> Result<Solution> {
        check_time(time)?;
        check_tolerance(self.tolerance())?;
        require!(mesh.0.len() == 2, "a law in the plane needs a window with 2 axes, not {}", mesh.0.len());
        let is_smooth = time <= self.breaking_time();
        let by = |route| Solution::new(self, time, mesh, route);
        match self.route {
            None if is_smooth => by(Route::Characteristics),
            // A line may meet the data in a way that cannot be resolved, as along a ridge, and splitting does not mind that.
            None if self.affords_lines(time, mesh, self.averaged) => match by(Route::Lines) {
                Ok(solution) if solution.warning().is_none() => Ok(solution),
                _ => by(Route::Splitting),
            },
            None => by(Route::Splitting),
            Some(route) => {
                let applies = match route {
                    Route::Characteristics => is_smooth,
                    Route::Lines => self.fitted.direction.is_some(),
                    Route::Splitting => time > 0.0,
                };
                require!(applies, "this problem cannot be solved by the route chosen for it");
                by(route)
            }
        }
    }

    fn lines(&self, time: f64) -> Option<lines::Lines<'_>> {
        let tolerance = self.tolerance.unwrap_or(LINE_TOLERANCE);
        self.fitted.direction.map(|direction| lines::Lines { fitted: &self.fitted, direction, time, tolerance })
    }

    /// Whether the fluxes are parallel, and the lines through a mesh are few enough.
    fn affords_lines(&self, time: f64, mesh: &Mesh, averaged: bool) -> bool {
        let work = |lines: lines::Lines<'_>| match averaged {
            true => strips::Strips::new(lines, mesh).least_work(),
            false => {
                let points: Vec<_> = (0..mesh.cells()).map(|cell| mesh.centre(cell)).collect();
                lines.grouped(&points).iter().map(|group| lines.work(lines.stretch_of(&points, group))).sum()
            }
        };
        let most_work = match self.tolerance {
            // Splitting meets such a tolerance quickly.
            Some(tolerance) if tolerance >= USUAL_TOLERANCE => BLINK,
            stated => budget(stated.is_some()),
        };
        self.lines(time).is_some_and(|lines| work(lines) <= most_work)
    }

    /// The state at some points, and the velocity of each one's characteristic.
    pub(crate) fn characteristics_from(&self, feet: &[[f64; 2]]) -> Result<(Vec<f64>, Vec<[f64; 2]>)> {
        let states = self.fitted.data.at_points(feet)?;
        let velocities = states.iter().map(|&u| self.fitted.speeds.each_ref().map(|speeds| speeds.at(u))).collect();
        Ok((states, velocities))
    }
}

impl std::fmt::Display for PlaneProblem {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Fitted { fluxes: [f, g], data, .. } = &*self.fitted;
        let g = g.to_string().replacen('f', "g", 1);
        write!(out, "u_t + f(u)_x + g(u)_y = 0 with {f}, {g} and u₀ = {}", data.field)
    }
}

//! What is to be solved: a flux and data, checked and resolved to round-off.

mod balance;
mod boundary;
mod breaking;
mod characteristics;
mod data;
mod differentiate;
mod flux;
mod initial;
mod route;
mod slope;
mod speeds;
pub(crate) mod term;
mod two_phase;

use std::sync::{self, OnceLock};

use crate::Result;
pub(crate) use balance::Balance;
pub use balance::{Source, Storage};
pub use boundary::Boundary;
pub(crate) use breaking::breaking_time;
pub(crate) use characteristics::{Arc, Curve, Divide};
pub(crate) use data::{Data, Trend};
pub use flux::Flux;
pub use initial::Initial;
pub use route::Route;
pub(crate) use slope::slope_of;
pub(crate) use speeds::Speeds;
pub use two_phase::TwoPhase;

/// The conservation law `u_t + f(u)_x = 0` with its initial data; or, with more terms, the balance law
/// `m(u)_t + f(u, x, t)_x = g(u, x, t) + ν u_xx`.
///
/// Stating a problem does all the work that does not depend on time, so keep it to solve at many times.
/// It is cheap to clone.
///
/// ```
/// use shockhull::prelude::*;
///
/// let problem = Problem::new(Flux::burgers(), Initial::riemann(1.0, 0.0))?;
/// assert_eq!(problem.solve(4.0)?.shocks()[0].position(), 2.0);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Problem {
    pub(crate) fitted: sync::Arc<Fitted>,
    pub(crate) tolerance: f64,
    pub(crate) route: Option<Route>,
    pub(crate) boundaries: [Option<Boundary>; 2],
    pub(crate) balance: Balance,
}

/// The flux and the data of a problem, as piecewise polynomials that are right to round-off.
pub(crate) struct Fitted {
    pub flux: Flux,
    pub initial: Initial,
    pub data: sync::Arc<Data>,
    pub speeds: sync::Arc<Speeds>,
    /// The states offered on the left and on the right, up to the time being solved for.
    pub boundaries: [Option<Data>; 2],
    pub curve: OnceLock<Curve>,
}

impl Problem {
    /// Joins a flux and data. Both may be given by value or by reference.
    ///
    /// It fails if the data is not finite on its domain, or if the flux is not finite and
    /// continuous over the range of the data.
    pub fn new(flux: impl Into<Flux>, initial: impl Into<Initial>) -> Result<Self> {
        let initial = initial.into();
        Self::with_data(flux.into(), Data::new(&initial, "the initial data")?, initial)
    }

    pub(crate) fn with_data(flux: Flux, data: Data, initial: Initial) -> Result<Self> {
        // The methods that need `speeds` take plain laws only.
        let at_rest = flux.varying.as_ref().map(|_| Flux::linear(0.0));
        let speeds = sync::Arc::new(Speeds::new(at_rest.as_ref().unwrap_or(&flux), data.range)?);
        let fitted = sync::Arc::new(Fitted {
            flux,
            initial,
            data: sync::Arc::new(data),
            speeds,
            boundaries: [None, None],
            curve: OnceLock::new(),
        });
        Ok(Self { fitted, tolerance: 1e-8, route: None, boundaries: [None, None], balance: Balance::default() })
    }

    /// The same problem with another mean error to aim for where round-off is out of reach,
    /// relative to the range of the data. The default is `1e-8`.
    #[must_use = "it returns a changed copy"]
    pub fn with_tolerance(&self, tolerance: f64) -> Self {
        Self { tolerance, ..self.clone() }
    }

    /// The same problem, solved by one route only. Solving fails if that route does not apply.
    #[must_use = "it returns a changed copy"]
    pub fn with_route(&self, route: Route) -> Self {
        Self { route: Some(route), ..self.clone() }
    }

    /// The flux `f`.
    pub fn flux(&self) -> Flux {
        self.fitted.flux.clone()
    }

    /// The data at time zero.
    pub fn initial(&self) -> Initial {
        self.fitted.initial.clone()
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Balance { source, storage, gates, gives_flow, viscosity } = &self.balance;
        let stored = if storage.is_some() { "m(u)" } else { "u" };
        let arguments = if self.fitted.flux.varying.is_some() { "u, x, t" } else { "u" };
        let right =
            [["0", "ν u_xx"], ["g", "g + ν u_xx"]][usize::from(source.is_some())][usize::from(self.is_viscous())];
        write!(out, "{stored}_t + f({arguments})_x = {right} with ")?;
        if self.is_viscous() {
            write!(out, "ν = {}, ", crate::error::written(*viscosity))?;
        }
        storage.iter().try_for_each(|storage| write!(out, "{storage}, "))?;
        source.iter().try_for_each(|source| write!(out, "{source}, "))?;
        write!(out, "{} and {}", self.fitted.flux, self.fitted.initial)?;
        for (side, name) in ["left", "right"].into_iter().enumerate() {
            match &self.boundaries[side] {
                Some(flow) if gives_flow[side] => write!(out, ", with the flow {} on the {name}", flow.name)?,
                Some(state) => write!(out, ", with {state} on the {name}")?,
                None => {}
            }
        }
        gates.iter().try_for_each(|(x, cap)| write!(out, ", with a gate at x = {x} for the flow {}", cap.name))
    }
}

//! Boundary conditions: states offered at the ends of the domain.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Balance, Data, Fitted, Problem, Speeds};
use crate::Result;
use crate::error::require;
use crate::numeric::bounds;
use crate::space::{Function, Vectorized};

/// A boundary condition: the state offered at one end of the domain, as a function of time. A number is a constant one.
/// The same type gives [a flow](Problem::with_left_flux), or the cap of [a gate](Problem::with_gate).
///
/// Only the waves that move into the domain enter, so the solution at the boundary need not take this state, and inflow may
/// turn to outflow (Bardos, Le Roux and Nédélec, *Comm. Partial Differential Equations* 4, 1979). With
/// [viscosity](Problem::with_viscosity) the solution does take it.
///
/// ```
/// use shockhull::prelude::*;
///
/// // A light at the end of a road is red until t = 1: it offers a jam, and then an empty road.
/// let road = Problem::new(Flux::greenshields(1.0, 1.0), Initial::constant(0.25))?;
/// let road = road.with_left(0.25)?.with_right(Boundary::formula("if(t<1, 1, 0)")?)?;
/// assert!((road.solve(1.0)?.shocks()[0].position() - 0.75).abs() < 1e-12);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Boundary {
    pub(crate) function: Function,
    pub(super) name: Arc<str>,
    times: Range<f64>,
}

const ALWAYS: Range<f64> = 0.0..f64::INFINITY;

impl Boundary {
    /// Any function of time.
    pub fn function(state: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { function: Function::closure(state, &[]), name: "a closure".into(), times: ALWAYS }
    }

    pub(crate) fn vectorized(state: &Vectorized) -> Self {
        Self { function: state.on_line(), name: "a closure".into(), times: ALWAYS }
    }

    /// A formula in `t`.
    pub fn formula(text: &str) -> Result<Self> {
        Ok(Self { function: Function::formula(text, "t")?, name: text.trim().into(), times: ALWAYS })
    }

    /// Samples joined by straight lines, where a repeated time is a jump. Before and after them it keeps their end values.
    pub fn samples(t: &[f64], u: &[f64]) -> Self {
        let times = t.first().zip(t.last()).map_or(ALWAYS, |(&first, &last)| first..last);
        Self { function: Function::samples(t, u), name: format!("{} samples", t.len()).into(), times }
    }

    /// The times for which it was given.
    pub fn times(&self) -> Range<f64> {
        self.times.clone()
    }

    /// The state offered at a time.
    pub fn at(&self, time: f64) -> f64 {
        self.function.at(time)
    }
}

impl From<f64> for Boundary {
    fn from(state: f64) -> Self {
        Self { function: Function::lines(&[(0.0, state), (1.0, state)]), name: state.to_string().into(), times: ALWAYS }
    }
}

impl From<&Boundary> for Boundary {
    fn from(boundary: &Boundary) -> Self {
        boundary.clone()
    }
}

impl std::fmt::Display for Boundary {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "u(t) = {}", self.name)
    }
}

const NAMES: [[&str; 2]; 2] =
    [["the left boundary state", "the right boundary state"], ["the flow on the left", "the flow on the right"]];

impl Problem {
    /// The same problem with a boundary condition at the start of the domain.
    /// Beyond a boundary, a solution just repeats its value there.
    #[must_use = "it returns a changed copy"]
    pub fn with_left(&self, boundary: impl Into<Boundary>) -> Result<Self> {
        self.with_boundary(0, boundary.into(), false)
    }

    /// The same problem with a boundary condition at the end of the domain.
    #[must_use = "it returns a changed copy"]
    pub fn with_right(&self, boundary: impl Into<Boundary>) -> Result<Self> {
        self.with_boundary(1, boundary.into(), false)
    }

    /// The same problem with a flow offered at the start of the domain, in place of a state.
    /// What the domain cannot take waits in a queue outside, and enters later.
    #[must_use = "it returns a changed copy"]
    pub fn with_left_flux(&self, flow: impl Into<Boundary>) -> Result<Self> {
        self.with_boundary(0, flow.into(), true)
    }

    /// The same problem with the greatest flow that is accepted at the end of the domain, in place of a state.
    #[must_use = "it returns a changed copy"]
    pub fn with_right_flux(&self, flow: impl Into<Boundary>) -> Result<Self> {
        self.with_boundary(1, flow.into(), true)
    }

    fn with_boundary(&self, side: usize, boundary: Boundary, is_flow: bool) -> Result<Self> {
        require!(!self.fitted.initial.periodic, "periodic data has no ends at which to offer a state");
        boundary.function.check(NAMES[usize::from(is_flow)][side])?;
        let mut bounded = self.clone();
        (bounded.boundaries[side], bounded.balance.gives_flow[side]) = (Some(boundary), is_flow);
        Ok(bounded)
    }

    pub(crate) fn has_boundaries(&self) -> bool {
        self.boundaries.iter().any(Option::is_some)
    }

    /// Whether some function is a closure, in which a feature between two samples would be missed.
    pub(crate) fn is_only_sampled(&self) -> bool {
        let offers = self.boundaries.iter().flatten().map(|boundary| &boundary.function);
        let caps = self.balance.gates.iter().map(|(_, cap)| &cap.function);
        self.fitted.initial.is_only_sampled()
            || offers.chain(caps).any(Function::is_only_sampled)
            || self.has_closures()
    }

    /// Whether the flux, the source or the storage is a closure.
    pub(crate) fn has_closures(&self) -> bool {
        let Balance { source, storage, .. } = &self.balance;
        self.fitted.flux.term().is_only_sampled()
            || source.as_ref().is_some_and(|source| source.term.is_only_sampled())
            || storage.as_ref().is_some_and(|storage| storage.term.is_only_sampled())
    }

    /// What the boundary on one side gives, resolved up to a time.
    fn boundary_until(&self, side: usize, time: f64) -> Result<Option<Data>> {
        let names = [NAMES[usize::from(self.balance.gives_flow[side])][side], "t"];
        self.boundaries[side]
            .as_ref()
            .map(|boundary| Data::of(&boundary.function, names, (0.0, time), false))
            .transpose()
    }

    /// The range of the data and of the states that boundaries offer.
    pub(crate) fn given_states(&self, boundaries: &[Option<Data>; 2]) -> (f64, f64) {
        let offered =
            (0..2).filter(|&side| !self.balance.gives_flow[side]).filter_map(|side| boundaries[side].as_ref());
        bounds(offered.chain([&*self.fitted.data]).flat_map(|data| [data.range.0, data.range.1]))
    }

    /// The fitted problem with the boundary states resolved up to a time, and the speeds over all states.
    pub(crate) fn fitted_until(&self, time: f64) -> Result<Arc<Fitted>> {
        if !self.has_boundaries() || time < 1e-150 {
            return Ok(self.fitted.clone());
        }
        let boundaries = [self.boundary_until(0, time)?, self.boundary_until(1, time)?];
        let states = self.given_states(&boundaries);
        let speeds = match self.fitted.flux.varying {
            Some(_) => self.fitted.speeds.clone(),
            None => Arc::new(Speeds::new(&self.fitted.flux, states)?),
        };
        Ok(Arc::new(Fitted { boundaries, ..self.fitted.with(self.fitted.data.clone(), speeds) }))
    }
}

impl Fitted {
    /// The same flux on the whole line, with other data.
    pub(crate) fn with(&self, data: Arc<Data>, speeds: Arc<Speeds>) -> Self {
        Self {
            flux: self.flux.clone(),
            initial: self.initial.clone(),
            data,
            speeds,
            boundaries: [None, None],
            curve: OnceLock::new(),
        }
    }

    /// A bound on the integral of the error that the fits of the data and of the boundary states leave by a time.
    pub(crate) fn fit_error(&self, time: f64) -> f64 {
        let (start, end) = self.data.domain();
        // A stretch of time at a boundary becomes a stretch of the line, of which only a domain's worth may still be inside.
        let speed = self.speeds.typical.min((end - start) / time);
        self.data.error() + self.boundaries.iter().flatten().map(|boundary| speed * boundary.error()).sum::<f64>()
    }

    /// A stretch that holds waves, widened to the domain if there is a boundary.
    pub(crate) fn with_domain_if_bounded(&self, waves: (f64, f64)) -> (f64, f64) {
        let (start, end) = self.data.domain();
        match &self.boundaries {
            [None, None] => waves,
            [left, right] => (
                if left.is_some() { start } else { start.min(waves.0) },
                if right.is_some() { end } else { end.max(waves.1) },
            ),
        }
    }

    /// A problem on the whole line with the same solution between the boundaries, so that an exact route may apply.
    ///
    /// A constant state can be laid beyond its boundary if no wave ever comes back to it: when all move one way,
    /// or when the data is constant and there is no other boundary.
    pub(crate) fn without_boundaries(&self) -> Option<Self> {
        let constant = |data: &Data| (data.range.0 == data.range.1).then_some(data.range.0);
        let (slowest, fastest) = self.speeds.extremes();
        let upstream = match &self.boundaries {
            _ if slowest >= 0.0 => 0,
            _ if fastest <= 0.0 => 1,
            [Some(_), None] if constant(&self.data).is_some() => 0,
            [None, Some(_)] if constant(&self.data).is_some() => 1,
            _ => return None,
        };
        let mut ends = [self.data.knots[0].value, self.data.knots[self.data.knots.len() - 1].value];
        if let Some(boundary) = &self.boundaries[upstream] {
            ends[upstream] = constant(boundary)?;
        }
        Some(self.with(Arc::new(self.data.with_ends(ends)), self.speeds.clone()))
    }
}

//! What turns a conservation law into a balance law `m(u)_t + f(u, x, t)_x = g(u, x, t)`: sources, storage and gates.
//! And viscosity.

use std::sync::Arc;

use super::term::{T, Term, U, X};
use super::{Boundary, Problem};
use crate::Result;
use crate::error::{require, written};
use crate::space::{Function, Vectorized};

/// A source `g(u, x, t)`: rain, a ramp, a reaction or friction. It may jump in `x` and `t`.
///
/// ```
/// use shockhull::prelude::*;
///
/// let problem = Problem::new(Flux::burgers(), Initial::constant(1.0))?.with_source(Source::formula("-2*u")?)?;
/// assert!((problem.solve(1.0)?.at(0.5) - (-2.0f64).exp()).abs() < 1e-13);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Source {
    pub(crate) term: Term,
    name: Arc<str>,
}

impl Source {
    /// A formula in `u`, `x` and `t`.
    pub fn formula(text: &str) -> Result<Self> {
        Ok(Self { term: Term::formula(text)?, name: text.trim().into() })
    }

    /// Any function of `u`, `x` and `t`. It is also called somewhat beyond the domain and the last time.
    pub fn function(source: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { term: Term::closure(source), name: "a closure".into() }
    }

    /// A function of `u`, or of `u`, `x` and `t`.
    pub(crate) fn vectorized(source: &Vectorized) -> Self {
        let term = if source.variables == 1 { Term::Of(U, source.on_line()) } else { Term::Closure(source.clone()) };
        Self { term, name: "a closure".into() }
    }

    /// A source that is the same everywhere, such as the record of a rain gauge: samples in time joined by straight lines,
    /// where a repeated time is a jump. Before and after them it keeps their end values.
    pub fn over_time(t: &[f64], source: &[f64]) -> Self {
        Self { term: Term::Of(T, Function::samples(t, source)), name: format!("{} samples in t", t.len()).into() }
    }

    /// A source that does not change in time: samples along the line, joined in the same way.
    pub fn along(x: &[f64], source: &[f64]) -> Self {
        Self { term: Term::Of(X, Function::samples(x, source)), name: format!("{} samples in x", x.len()).into() }
    }

    /// The times for which it was given.
    pub fn times(&self) -> std::ops::Range<f64> {
        match &self.term {
            Term::Of(T, Function::Pieces(graph, _)) => graph.start()..graph.end(),
            _ => 0.0..f64::INFINITY,
        }
    }
}

/// The amount `m(u)` that is stored at a state, such as a solute in the fluid plus what the solid adsorbs. It must increase.
///
/// ```
/// use shockhull::prelude::*;
///
/// // Adsorption holds back three parts in four, so the front moves at a quarter of the speed of the fluid.
/// let column = Problem::new(Flux::linear(1.0), Initial::constant(0.0))?.with_left(2.0)?;
/// let column = column.with_storage(Storage::formula("u+6*u/(1+0.5*u)")?)?;
/// assert!((column.solve(2.0)?.shocks()[0].position() - 0.5).abs() < 1e-14);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Storage {
    pub(crate) term: Term,
    name: Arc<str>,
}

impl Storage {
    /// A formula in `u`.
    pub fn formula(text: &str) -> Result<Self> {
        Ok(Self { term: Term::of_state(&Function::formula(text, "u")?), name: text.trim().into() })
    }

    /// Any function of `u`.
    pub fn function(stored: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { term: Term::Of(U, Function::closure(stored, &[])), name: "a closure".into() }
    }

    pub(crate) fn vectorized(stored: &Vectorized) -> Self {
        Self { term: Term::Of(U, stored.on_line()), name: "a closure".into() }
    }

    /// Values at increasing states, joined by straight lines. A state outside the table is an error.
    pub fn table(u: &[f64], stored: &[f64]) -> Self {
        let name = format!("a table of {} rows", u.len()).into();
        Self { term: Term::Of(U, Function::continuous_samples(u, stored)), name }
    }
}

impl From<&Source> for Source {
    fn from(source: &Source) -> Self {
        source.clone()
    }
}

impl From<&Storage> for Storage {
    fn from(storage: &Storage) -> Self {
        storage.clone()
    }
}

impl std::fmt::Display for Source {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "g = {}", self.name)
    }
}

impl std::fmt::Display for Storage {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "m(u) = {}", self.name)
    }
}

/// All that a problem has beyond a flux, data and boundary states.
#[derive(Clone, Default)]
pub(crate) struct Balance {
    pub source: Option<Source>,
    pub storage: Option<Storage>,
    /// The place of each gate, and the most that may flow past it.
    pub gates: Vec<(f64, Boundary)>,
    /// Whether the left and the right boundary give a flow, rather than a state.
    pub gives_flow: [bool; 2],
    pub viscosity: f64,
}

impl Problem {
    /// The same problem with a source on the right of the equation. Beyond the domain it keeps the `x` of the nearest end,
    /// or repeats if the data is periodic.
    #[must_use = "it returns a changed copy"]
    pub fn with_source(&self, source: impl Into<Source>) -> Result<Self> {
        let source = source.into();
        source.term.check("the source")?;
        Ok(Self { balance: Balance { source: Some(source), ..self.balance.clone() }, ..self.clone() })
    }

    /// The same problem with `m(u)_t` in place of `u_t`. Data and results stay in `u`.
    #[must_use = "it returns a changed copy"]
    pub fn with_storage(&self, storage: impl Into<Storage>) -> Result<Self> {
        let storage = storage.into();
        storage.term.check("the storage")?;
        Ok(Self { balance: Balance { storage: Some(storage), ..self.balance.clone() }, ..self.clone() })
    }

    /// The same problem with one more gate: at most `cap`, a function of time, flows past `x`. A red light has the cap zero.
    ///
    /// ```
    /// use shockhull::prelude::*;
    ///
    /// // Only 0.16 of the flow 0.24 gets through, so a queue of density 0.8 builds up.
    /// let road = Problem::new(Flux::greenshields(1.0, 1.0), Initial::constant(0.4))?.with_gate(0.5, 0.16)?;
    /// assert!((road.solve(1.0)?.at(0.45) - 0.8).abs() < 1e-14);
    /// # Ok::<(), shockhull::Error>(())
    /// ```
    #[must_use = "it returns a changed copy"]
    pub fn with_gate(&self, x: f64, cap: impl Into<Boundary>) -> Result<Self> {
        let ((start, end), cap) = (self.fitted.data.domain(), cap.into());
        require!((start..=end).contains(&x), "the gate at x = {} is outside the domain, {start} to {end}", written(x));
        cap.function.check("the cap of a gate")?;
        let mut gated = self.clone();
        gated.balance.gates.push((x, cap));
        Ok(gated)
    }

    /// The same problem with `ν u_xx` on the right of the equation. Zero gives the entropy solution.
    ///
    /// A quadratic or linear flux is then solved to round-off by [the formula of Cole and Hopf](crate::Route::ColeHopf), and
    /// any other law [to the tolerance](crate::Route::SpectralElements). The solution takes the states of its boundaries, and a
    /// flow that is given there is the whole of `f − ν u_x`. There are no shocks, and there can be no gates.
    ///
    /// ```
    /// use shockhull::prelude::*;
    ///
    /// // The heat kernel widens a Gaussian.
    /// let heat = Problem::new(Flux::linear(0.0), Initial::formula("exp(-x^2)", -9.0..9.0)?)?.with_viscosity(0.25)?;
    /// assert!((heat.solve(3.0)?.at(0.0) - 0.5).abs() < 1e-15);
    /// # Ok::<(), shockhull::Error>(())
    /// ```
    #[must_use = "it returns a changed copy"]
    pub fn with_viscosity(&self, viscosity: f64) -> Result<Self> {
        require!(viscosity.abs() < 1e150, "the viscosity must be a finite number, not {viscosity:e}");
        require!(
            viscosity >= 0.0,
            "the viscosity must not be negative, but it is {}: diffusion cannot be run backwards",
            written(viscosity)
        );
        Ok(Self { balance: Balance { viscosity, ..self.balance.clone() }, ..self.clone() })
    }

    /// The viscosity `ν`.
    pub fn viscosity(&self) -> f64 {
        self.balance.viscosity
    }

    pub(crate) fn is_viscous(&self) -> bool {
        self.balance.viscosity > 0.0
    }

    /// Whether it is `u_t + f(u)_x = 0`, with at most states at its boundaries.
    pub(crate) fn is_plain(&self) -> bool {
        !(self.has_balance_terms() || self.is_viscous())
    }

    /// Whether it has anything that lets the solution leave the range of its data and its boundary states.
    pub(crate) fn has_balance_terms(&self) -> bool {
        let Balance { source, storage, gates, gives_flow, .. } = &self.balance;
        let has_terms = source.is_some() || storage.is_some() || self.fitted.flux.varying.is_some();
        has_terms || !gates.is_empty() || *gives_flow != [false; 2]
    }

    /// The place whose flux and source hold at `x`.
    pub(crate) fn place_of(&self, x: f64) -> f64 {
        let (start, end) = self.fitted.data.domain();
        self.fitted.data.wrapped(x).clamp(start, end)
    }

    /// About the speed of a state at a place, at time zero.
    pub(crate) fn rough_speed(&self, u: f64, x: f64) -> f64 {
        let (low, high) = self.fitted.data.range;
        let states = [u, u + 1e-6 * (high - low).copysign(low.midpoint(high) - u)];
        let (flows, stored) = (states.map(|u| self.fitted.flux.at_point(u, x, 0.0)), self.stored(&states));
        (flows[1] - flows[0]) / (stored[1] - stored[0])
    }

    /// `m(u)`, as it was given.
    pub(crate) fn stored<const N: usize>(&self, u: &[f64; N]) -> [f64; N] {
        self.balance.storage.as_ref().map_or(*u, |storage| storage.term.at(u, u, u))
    }
}

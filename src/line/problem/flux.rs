//! The flux `f` of `u_t + f(u)_x = 0`.

use std::sync::Arc;

use super::term::{T, Term, U, X};
use super::two_phase::HeldEnds;
use crate::error::require;
use crate::space::{Function, Vectorized};
use crate::{Error, Result};

/// A flux `f(u)`: a preset, a polynomial, a closure or a formula. On a line it may also depend on `x` and `t`.
///
/// It must be finite and continuous over the range of the data. Its derivative, kinks and inflection
/// points are found for you. Bad arguments to a preset are reported by [`Problem::new`](crate::Problem::new).
///
/// ```
/// use shockhull::Flux;
///
/// let preset = Flux::greenshields(1.0, 1.0);
/// let closure = Flux::function(|u| u * (1.0 - u));
/// let formula = Flux::formula("u*(1-u)")?;
/// assert_eq!([preset.at(0.5), closure.at(0.5), formula.at(0.5)], [0.25; 3]);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Flux {
    pub(crate) function: Function,
    /// The exact derivative of a closure of ours.
    pub(crate) slope: Option<Function>,
    /// The flux if it depends on `x` or `t`. Then `function` is invalid, which keeps it from the methods for plain laws.
    pub(crate) varying: Option<Term>,
    name: Arc<str>,
    /// The states for which the flux has a meaning.
    pub(crate) states: (f64, f64),
    held_ends: Option<Arc<HeldEnds>>,
    pub(super) names: Names,
}

/// What errors call a function, its slope and its argument.
pub(crate) type Names = [&'static str; 3];

const ANY_STATE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

impl Flux {
    /// The names that [`Flux::formula`] accepts in place of a formula.
    pub const PRESETS: &'static [&'static str] =
        &["burgers", "linear", "cubic", "quintic", "buckley-leverett", "greenshields", "triangular"];

    fn new(function: Function, name: &str) -> Self {
        Self::on_states(function, name, ANY_STATE)
    }

    pub(super) fn on_states(function: Function, name: &str, states: (f64, f64)) -> Self {
        Self {
            function,
            slope: None,
            varying: None,
            held_ends: None,
            name: name.into(),
            states,
            names: ["the flux", "the slope of the flux", "u"],
        }
    }

    /// A function in the role of a flux, which errors call by other names.
    pub(crate) fn named(function: Function, names: Names) -> Self {
        Self { names, ..Self::new(function, names[0]) }
    }

    pub(super) fn with_slope(self, slope: Function) -> Self {
        Self { slope: Some(slope), ..self }
    }

    pub(super) fn with_held_ends(self, held: Arc<HeldEnds>) -> Self {
        Self { held_ends: Some(held), ..self }
    }

    /// A formula of ours, into which finite parameters have been printed.
    fn preset(text: &str, parameters: &[f64]) -> Self {
        let function = match parameters.iter().find(|parameter| !parameter.is_finite()) {
            Some(bad) => Function::invalid(format!("a parameter is {bad}")),
            None => Function::formula(text, "u").unwrap_or_else(|error| Function::invalid(error.to_string())),
        };
        Self::new(function, text)
    }

    /// A preset whose parameters must be positive, for states from zero to `most`.
    fn physical(text: &str, parameters: &[(&str, f64)], most: f64) -> Self {
        match parameters.iter().find(|(_, value)| !(value.is_finite() && *value > 0.0)) {
            Some((name, value)) => {
                Self::new(Function::invalid(format!("the {name} must be positive, not {value}")), text)
            }
            None => Self { states: (0.0, most), ..Self::preset(text, &[]) },
        }
    }

    /// Burgers' flux `u²/2`.
    pub fn burgers() -> Self {
        Self::preset("u^2/2", &[])
    }

    /// Transport at a constant speed: `speed·u`.
    pub fn linear(speed: f64) -> Self {
        Self::preset(&format!("{speed:?}*u"), &[speed])
    }

    /// `c₀ + c₁u + c₂u² + …` from its coefficients, lowest power first.
    pub fn polynomial(coefficients: &[f64]) -> Self {
        let terms = coefficients.iter().enumerate().filter(|(_, coefficient)| **coefficient != 0.0);
        let terms: Vec<_> = terms.map(|(power, coefficient)| format!("{coefficient:?}*u^{power}")).collect();
        let text = if terms.is_empty() { "0".into() } else { terms.join(" + ").replace("+ -", "- ") };
        Self::preset(&text, coefficients)
    }

    /// The paper's flux with one inflection point: `u³/3 − u`.
    pub fn cubic() -> Self {
        Self::preset("u^3/3-u", &[])
    }

    /// The paper's flux with three inflection points: `−u(u−1)(u−2)(u−3)(u−5)/200`.
    pub fn quintic() -> Self {
        Self::preset("-u*(u-1)*(u-2)*(u-3)*(u-5)/200", &[])
    }

    /// Water displacing oil: `u²/(u² + m(1−u)²)` for saturations in `[0, 1]`, where `m` is the
    /// viscosity of the water over that of the oil.
    pub fn buckley_leverett(viscosity_ratio: f64) -> Self {
        Self::physical(&format!("u^2/(u^2+{viscosity_ratio:?}*(1-u)^2)"), &[("viscosity ratio", viscosity_ratio)], 1.0)
    }

    /// Traffic whose speed falls linearly with density: `free_speed·u·(1 − u/jam_density)`.
    pub fn greenshields(free_speed: f64, jam_density: f64) -> Self {
        let parameters = [("free speed", free_speed), ("jam density", jam_density)];
        Self::physical(&format!("{free_speed:?}*u*(1-u/{jam_density:?})"), &parameters, jam_density)
    }

    /// The triangular diagram of traffic: `min(free_speed·u, wave_speed·(jam_density − u))`.
    pub fn triangular(free_speed: f64, wave_speed: f64, jam_density: f64) -> Self {
        let parameters = [("free speed", free_speed), ("wave speed", wave_speed), ("jam density", jam_density)];
        Self::physical(&format!("min({free_speed:?}*u,{wave_speed:?}*({jam_density:?}-u))"), &parameters, jam_density)
    }

    /// Values at increasing states, joined by straight lines. A state outside the table is an error.
    pub fn table(u: &[f64], flux: &[f64]) -> Self {
        let states = u.first().copied().zip(u.last().copied()).unwrap_or(ANY_STATE);
        Self::on_states(Function::continuous_samples(u, flux), &format!("a table of {} rows", u.len()), states)
    }

    /// Any function. Its speeds come from a fit to its values, and are right to about 12 digits.
    ///
    /// If the data has a very narrow range, the function is also called somewhat outside it, where it may return NaN.
    pub fn function(flux: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::new(Function::closure(flux, &[]), "a closure")
    }

    /// Any function of `u`, `x` and `t`, which may jump in `x` and `t`. It is differentiated numerically, to about 11 digits,
    /// and so is also called somewhat beyond the domain and the range of the solution, where it may return NaN.
    pub fn varying(flux: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::of_term(Term::closure(flux), "a closure")
    }

    /// A function of `u`, or of `u`, `x` and `t`.
    pub(crate) fn vectorized(flux: &Vectorized) -> Self {
        match flux.variables {
            1 => Self::new(flux.on_line(), "a closure"),
            _ => Self::of_term(Term::Closure(flux.clone()), "a closure"),
        }
    }

    fn of_term(term: Term, name: &str) -> Self {
        let refusal = Function::invalid("it depends on x or t, which only the entropy solution on a line allows");
        Self { varying: Some(term), ..Self::new(refusal, name) }
    }

    pub(crate) fn term(&self) -> Term {
        self.varying.clone().unwrap_or_else(|| Term::of_state(&self.function))
    }

    /// A formula in `u`, and perhaps in `x` and `t`, or one of the [`PRESETS`](Self::PRESETS). A preset may take the arguments of its
    /// constructor, as in `greenshields(30, 0.15)`; each defaults to 1, and the viscosity ratio to 0.5.
    pub fn formula(text: &str) -> Result<Self> {
        let (name, arguments) = match text.trim().strip_suffix(')').and_then(|call| call.split_once('(')) {
            Some((name, arguments)) => (name.trim(), arguments.trim()),
            None => (text.trim(), ""),
        };
        let name = name.to_lowercase().replace(['_', '–', ' '], "-");
        if name != "polynomial" && !Self::PRESETS.contains(&name.as_str()) {
            // A head such as `f(x) =` gives `u` another name, so the formula in one variable is tried first.
            let function = Function::formula(text, "u").map(|function| Self::new(function, text.trim()));
            let flux = function.or_else(|_| {
                Term::formula(text).map(|term| match term {
                    Term::Formula(program) if !(program.depends_on(X) || program.depends_on(T)) => {
                        Self::new(Function::Formula(program), text.trim())
                    }
                    _ => Self::of_term(term, text.trim()),
                })
            });
            let flux = flux.and_then(|flux| {
                let has_state = flux.varying.as_ref().is_none_or(|term| term.may_depend_on(U));
                require!(has_state, "the flux {} does not depend on the state, which is called u", text.trim());
                Ok(flux)
            });
            return match flux {
                Err(Error::Formula { message, text, column }) if message.starts_with("unknown name") && column == 0 => {
                    Err(Error::Formula {
                        message: format!("{message}, or one of {}", Self::PRESETS.join(", ")),
                        text,
                        column,
                    })
                }
                flux => flux,
            };
        }
        let numbers = arguments.split(',').filter(|_| !arguments.is_empty()).map(crate::formula::number);
        Ok(match (name.as_str(), &numbers.collect::<Result<Vec<_>>>()?[..]) {
            ("burgers", []) => Self::burgers(),
            ("cubic", []) => Self::cubic(),
            ("quintic", []) => Self::quintic(),
            ("linear", []) => Self::linear(1.0),
            ("linear", &[speed]) => Self::linear(speed),
            ("buckley-leverett", []) => Self::buckley_leverett(0.5),
            ("buckley-leverett", &[ratio]) => Self::buckley_leverett(ratio),
            ("greenshields", []) => Self::greenshields(1.0, 1.0),
            ("greenshields", &[speed, jam]) => Self::greenshields(speed, jam),
            ("triangular", []) => Self::triangular(1.0, 1.0, 1.0),
            ("triangular", &[free, wave, jam]) => Self::triangular(free, wave, jam),
            ("polynomial", coefficients @ [_, ..]) => Self::polynomial(coefficients),
            (_, given) => {
                return Err(Error::Invalid(format!("the flux {name} does not take {} arguments", given.len())));
            }
        })
    }

    /// `f(u)`. It is NaN outside the states for which a table or a physical preset is defined, and for a flux that
    /// [needs a place and a time](Self::at_point).
    pub fn at(&self, u: f64) -> f64 {
        if self.admits(u) { self.function.at(u) } else { f64::NAN }
    }

    /// `f(u, x, t)`.
    pub fn at_point(&self, u: f64, x: f64, t: f64) -> f64 {
        self.varying.as_ref().map_or_else(|| self.at(u), |term| term.at(&[u], &[x], &[t])[0])
    }

    fn admits(&self, u: f64) -> bool {
        let (least, most) = self.states;
        let slack = Some(1e-14 * (most - least)).filter(|slack| slack.is_finite()).unwrap_or(0.0);
        (least - slack..=most + slack).contains(&u)
    }

    /// A range that shows the shape of the flux when no data gives one.
    pub(crate) fn usual_states(&self) -> std::ops::Range<f64> {
        match self.states {
            (least, most) if most.is_finite() => least..most,
            _ if self.name == Self::quintic().name => -0.5..5.25,
            _ => -2.0..2.0,
        }
    }

    /// Refuses states for which the flux has no meaning, rather than extrapolating.
    pub(crate) fn check_states(&self, (low, high): (f64, f64)) -> Result<()> {
        self.function.check("the flux")?;
        let (least, most) = self.states;
        let outside = if self.admits(low) { high } else { low };
        require!(
            self.admits(outside),
            "the data reaches u = {outside}, but the flux ({}) is only defined from {least} to {most}",
            self.name
        );
        self.held_ends.iter().for_each(|held| held.note_if_reached((low, high)));
        Ok(())
    }
}

impl From<&Flux> for Flux {
    fn from(flux: &Flux) -> Self {
        flux.clone()
    }
}

impl std::fmt::Display for Flux {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "f({}) = {}", if self.varying.is_some() { "u, x, t" } else { "u" }, self.name)
    }
}

//! The data at time zero.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use statrs::distribution::{Continuous, ContinuousCDF};

use crate::Result;
use crate::numeric::Piecewise;
use crate::space::{Function, Vectorized};

/// Initial data on a domain. Beyond the domain it keeps its end values, unless it is [`periodic`](Self::periodic).
///
/// Jumps, kinks and flat parts are found for you. Bad arguments are reported by
/// [`Problem::new`](crate::Problem::new).
///
/// ```
/// use shockhull::Initial;
///
/// let steps = Initial::steps(&[1.0, 2.0, 0.0], &[0.0, 1.0]);
/// let wave = Initial::function(0.0..4.0, |x| (x - 2.0).abs()).periodic();
/// let bump = Initial::formula("max(0, 1-x^2)", -2.0..2.0)?;
/// assert_eq!([steps.at(0.5), wave.at(5.0), bump.at(9.0)], [2.0, 1.0, 0.0]);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Initial {
    pub(crate) function: Function,
    pub(crate) domain: (f64, f64),
    pub(crate) periodic: bool,
    name: Arc<str>,
}

const CLOSURE: &str = "a closure";

impl Initial {
    pub(crate) fn new(function: Function, domain: Range<f64>, name: &str) -> Self {
        Self { function, domain: (domain.start, domain.end), periodic: false, name: name.into() }
    }

    pub(crate) fn vectorized(domain: Range<f64>, data: &Vectorized) -> Self {
        Self::new(data.on_line(), domain, CLOSURE)
    }

    fn invalid(message: String) -> Self {
        Self::new(Function::invalid(message), 0.0..1.0, "invalid")
    }

    fn lines(points: &[(f64, f64)], name: &str) -> Self {
        Self::on_its_panels(Function::lines(points), name)
    }

    fn on_its_panels(function: Function, name: &str) -> Self {
        let Function::Pieces(graph, _) = &function else { return Self::new(function, 0.0..1.0, name) };
        Self { periodic: graph.period().is_some(), ..Self::new(function.clone(), graph.start()..graph.end(), name) }
    }

    pub(crate) fn piecewise(graph: Piecewise, bounds: (f64, f64), name: &str) -> Self {
        Self::on_its_panels(Function::Pieces(Arc::new(graph), bounds), name)
    }

    /// Whether it is the user's own closure. Those of the presets are known to hide nothing.
    pub(super) fn is_only_sampled(&self) -> bool {
        *self.name == *CLOSURE
    }

    /// Any function.
    ///
    /// It is scanned at 2,048 points, so a feature narrower than that spacing may be missed.
    /// A [`formula`](Self::formula) is searched for those too.
    pub fn function(domain: Range<f64>, data: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::new(Function::closure(data, &[]), domain, CLOSURE)
    }

    /// A formula in `x`. No pulse or step is too narrow for it, and a removable gap such as that of `sin(x)/x` is filled.
    pub fn formula(text: &str, domain: Range<f64>) -> Result<Self> {
        Ok(Self::new(Function::formula(text, "x")?, domain, text.trim()))
    }

    /// The same value everywhere, with the domain `0..1`.
    pub fn constant(value: f64) -> Self {
        Self::lines(&[(0.0, value), (1.0, value)], &value.to_string())
    }

    /// One jump at `x = 0`, with the domain `-1..1`.
    pub fn riemann(left: f64, right: f64) -> Self {
        Self::steps(&[left, right], &[0.0])
    }

    /// Piecewise constant data: one more state than jumps, from left to right.
    ///
    /// The domain reaches past the outer jumps by half the distance between them, or by 1 for a single jump.
    pub fn steps(states: &[f64], jumps: &[f64]) -> Self {
        let (first, last) = match *jumps {
            _ if states.len() != jumps.len() + 1 => {
                return Self::invalid(format!(
                    "{} jumps need {} states, not {}",
                    jumps.len(),
                    jumps.len() + 1,
                    states.len()
                ));
            }
            [] => return Self::constant(states[0]),
            _ => (jumps[0], jumps[jumps.len() - 1]),
        };
        let margin = if last > first { 0.5 * (last - first) } else { 1.0 };
        let edges = [&[first - margin], jumps, &[last + margin]].concat();
        let shown: Vec<_> = states.iter().take(8).map(f64::to_string).collect();
        Self::flats(&edges, states, &(shown.join(" | ") + if states.len() > 8 { " | …" } else { "" }))
    }

    /// Piecewise constant data on equal cells, such as the state of a finite volume scheme.
    pub fn cells(domain: Range<f64>, averages: &[f64]) -> Self {
        match crate::space::Grid::new(domain, averages.len()) {
            Ok(grid) => Self::flats(&grid.edges(), averages, &format!("{} cells", averages.len())),
            Err(error) => Self::invalid(error.to_string()),
        }
    }

    fn flats(edges: &[f64], states: &[f64], name: &str) -> Self {
        let corners = edges.windows(2).zip(states).flat_map(|(cell, &state)| [(cell[0], state), (cell[1], state)]);
        Self::lines(&corners.collect::<Vec<_>>(), name)
    }

    /// Samples joined by straight lines. `x` must increase, and a repeated `x` is a jump.
    pub fn samples(x: &[f64], u: &[f64]) -> Self {
        Self::on_its_panels(Function::samples(x, u), &format!("{} samples", x.len()))
    }

    /// The density of the normal law, on ten deviations either side of its mean.
    pub fn gaussian(mean: f64, deviation: f64) -> Self {
        if !(deviation > 0.0 && deviation.is_finite() && mean.is_finite()) {
            return Self::invalid(format!(
                "a Gaussian needs a finite mean and a positive deviation, not {mean} and {deviation}"
            ));
        }
        let density = move |x: f64| (-0.5 * ((x - mean) / deviation).powi(2)).exp() / (deviation * TAU.sqrt());
        let domain = mean - 10.0 * deviation..mean + 10.0 * deviation;
        Self::new(Function::closure(density, &[mean]), domain, &format!("Gaussian({mean}, {deviation})"))
    }

    /// `mean + amplitude·sin(2πx)`, periodic on `0..1`.
    pub fn sine(mean: f64, amplitude: f64) -> Self {
        let wave = Function::closure(move |x| mean + amplitude * (TAU * x).sin(), &[]);
        Self::new(wave, 0.0..1.0, &format!("{mean}+{amplitude}*sin(2*pi*x)")).periodic()
    }

    /// The density of any continuous `statrs` distribution, as far as it is above 10⁻¹⁷ of its height.
    ///
    /// ```
    /// use shockhull::prelude::*;
    /// use shockhull::statrs::distribution::Gamma;
    ///
    /// let data = Initial::distribution(Gamma::new(3.0, 2.0)?);
    /// let solution = Problem::new(Flux::burgers(), data)?.solve(5.0)?;
    /// assert!((solution.mass() - 1.0).abs() < 1e-12);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn distribution<D>(law: D) -> Self
    where
        D: Continuous<f64, f64> + ContinuousCDF<f64, f64> + Send + Sync + 'static,
    {
        let quantiles: Vec<f64> = (1..32).map(|k| law.inverse_cdf(f64::from(k) / 32.0)).collect();
        let (median, spread) = (quantiles[15], quantiles[30] - quantiles[0]);
        let (least, most) = (law.min(), law.max());
        // Some densities are undefined, rather than zero, on the edge of their support.
        let density = move |x: f64| match x {
            _ if x < least || x > most => 0.0,
            _ => Some(law.pdf(x)).filter(|value| !value.is_nan() || (x != least && x != most)).unwrap_or(0.0),
        };
        let negligible = 1e-17 * crate::numeric::magnitude(quantiles.iter().map(|&x| density(x)));
        let reach = |side: f64| {
            let places = (0..400).map(|step| median + side * spread * 1.25f64.powi(step));
            places.into_iter().find(|&x| density(x) <= negligible).unwrap_or(side * f64::INFINITY)
        };
        let domain = reach(-1.0)..reach(1.0);
        let name = std::any::type_name::<D>().rsplit("::").next().unwrap_or_default();
        Self::new(Function::closure(density, &quantiles), domain, &format!("the {name} density"))
    }

    /// The same data, repeated with its domain as the period.
    pub fn periodic(&self) -> Self {
        Self { periodic: true, ..self.clone() }
    }

    /// The same function on another domain.
    pub fn on(&self, domain: Range<f64>) -> Self {
        Self { domain: (domain.start, domain.end), ..self.clone() }
    }

    /// Where the data is given.
    pub fn domain(&self) -> Range<f64> {
        self.domain.0..self.domain.1
    }

    /// `u₀(x)`, for any `x`.
    pub fn at(&self, x: f64) -> f64 {
        let (start, end) = self.domain;
        match &self.function {
            function if self.periodic && !(start..end).contains(&x) => {
                function.at(start + (x - start).rem_euclid(end - start))
            }
            // Lines may open with a jump, whose left value is only seen from outside.
            Function::Pieces(lines, _) if x < start && start == lines.start() => lines.at(x),
            function => function.at(if x < start {
                start
            } else if x > end {
                end
            } else {
                x
            }),
        }
    }
}

impl From<&Initial> for Initial {
    fn from(initial: &Initial) -> Self {
        initial.clone()
    }
}

impl std::fmt::Display for Initial {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (start, end) = self.domain;
        write!(out, "u₀(x) = {} on [{start}, {end}]{}", self.name, if self.periodic { ", periodic" } else { "" })
    }
}

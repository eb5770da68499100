//! The wave speed `f′` over the range of the data, and where it rises and falls.

use super::differentiate::{differentiate, tidied, widened};
use super::flux::Names;
use super::{Flux, Function};
use crate::numeric::{EPSILON, Ends, Fit, Fitter, Knot, Piecewise, bounds, call, magnitude, turning_points};
use crate::{Error, Result};

pub(super) const SCAN: usize = 256;

pub(crate) struct Speeds {
    flux: Function,
    /// `f′`, which jumps at a kink of `f`. An infinite speed is cut off within round-off of its state.
    pub slope: Piecewise,
    errors: Vec<f64>,
    mean_error: f64,
    /// The states where `f` changes between convex and concave.
    pub inflections: Vec<f64>,
    /// Whether `f` is convex, rather than concave, up to the first of them.
    pub starts_convex: bool,
    pub range: (f64, f64),
    /// Whether `slope` comes from differences of values.
    is_noisy: bool,
    /// The error in a value of `f`, where `slope` is too coarse to integrate back to it.
    chord_check: Option<f64>,
}

impl Speeds {
    pub fn new(flux: &Flux, range: (f64, f64)) -> Result<Self> {
        flux.check_states(range)?;
        let (exact_slope, names, flux) = (flux.slope.as_ref(), flux.names, flux.function.clone());
        let is_noisy = exact_slope.is_none() && matches!(flux, Function::Closure(..));
        let (fitted, value_error) = if range.0 == range.1 {
            at_one_state(&flux, names, range.0)?
        } else {
            over(&flux, exact_slope, names, range, SCAN)?
        };
        let (first, last) = (fitted.function.panel(0), fitted.function.panel(fitted.function.len() - 1));
        let slope = fitted.function.with_ends(Ends::Constant(first.poly.at(-1.0), last.poly.at(1.0)));
        let (knots, errors) = (slope.knots(), fitted.errors);
        let turns = turning_points(&knots, |knot| 4.0 * errors[knot.panel]);
        let inflections = turns[1..turns.len() - 1].iter().map(|&turn| knots[turn].x).collect();
        let starts_convex = knots[turns[0]].value <= knots[turns[1]].value;
        let weighted = slope.edges().windows(2).zip(&errors).map(|(pair, error)| (pair[1] - pair[0]) * error);
        let mean_error = weighted.sum::<f64>() / (slope.end() - slope.start());
        let mut speeds =
            Self { flux, slope, errors, mean_error, inflections, starts_convex, range, is_noisy, chord_check: None };
        let drift = speeds.slope.integral(range.0, range.1) - (speeds.flux(range.1) - speeds.flux(range.0));
        let coarse = drift.abs().max(1e-3 * speeds.error() * (range.1 - range.0)) > 16.0 * value_error;
        speeds.chord_check = coarse.then_some(8.0 * value_error);
        Ok(speeds)
    }

    pub fn flux(&self, u: f64) -> f64 {
        self.flux.at(u.clamp(self.range.0, self.range.1))
    }

    pub fn at(&self, u: f64) -> f64 {
        self.slope.at(u)
    }

    /// The Rankine–Hugoniot speed between two states, accurate however close they are.
    pub fn chord(&self, a: f64, b: f64) -> f64 {
        let mean = self.slope.mean(a.min(b), a.max(b));
        match self.chord_check {
            Some(error) if a != b => {
                let rise = self.flux(b) - self.flux(a);
                if (rise - mean * (b - a)).abs() > error { rise / (b - a) } else { mean }
            }
            _ => mean,
        }
    }

    /// The [chord](Self::chord) from each of some increasing states to the next.
    pub fn chords(&self, states: &[f64]) -> Vec<f64> {
        if self.chord_check.is_some() {
            return states.windows(2).map(|band| self.chord(band[0], band[1])).collect();
        }
        let mut chords = vec![0.0; states.len() - 1];
        self.slope.fill_means(|index| states[index], &mut chords);
        chords
    }

    /// The least and the greatest speed, where any within its error of zero counts as zero.
    pub fn extremes(&self) -> (f64, f64) {
        let speed = |knot: &Knot| if knot.value.abs() <= 4.0 * self.errors[knot.panel] { 0.0 } else { knot.value };
        bounds(self.slope.knots().iter().map(speed))
    }

    /// A bound on the error of one panel of `slope`.
    pub fn noise(&self, panel: usize) -> f64 {
        self.errors[panel]
    }

    /// A bound on the mean error of `slope` over the range.
    pub fn error(&self) -> f64 {
        self.mean_error
    }

    /// Noise in `slope` may fake jumps up to this share of a solution's range.
    pub fn blur(&self) -> f64 {
        if self.is_noisy && self.slope.len() > 1 { 4e-6 } else { 1e-11 }
    }

    /// The states at which the speed jumps.
    pub fn kinks(&self) -> impl Iterator<Item = f64> + '_ {
        (1..self.slope.len()).filter(|&edge| self.is_kink(edge)).map(|edge| self.slope.edges()[edge])
    }

    /// The states at which a straight part of the flux meets a curved one.
    pub fn straight_ends(&self) -> impl Iterator<Item = f64> + '_ {
        let is_straight = |panel: usize| self.slope.panel(panel).poly.degree() == 0;
        (1..self.slope.len())
            .filter(move |&edge| is_straight(edge - 1) != is_straight(edge))
            .map(|edge| self.slope.edges()[edge])
    }

    fn is_kink(&self, edge: usize) -> bool {
        let jump = || (self.slope.panel(edge).poly.at(-1.0) - self.slope.panel(edge - 1).poly.at(1.0)).abs();
        (1..self.slope.len()).contains(&edge) && jump() > 8.0 * (self.errors[edge - 1] + self.errors[edge])
    }

    /// Whether the flux is curved between two states, but too slightly for their speeds to be told apart.
    /// A fan between them then looks like a jump, as it does where a Corey curve flattens out.
    pub fn is_nearly_straight(&self, a: f64, b: f64) -> bool {
        let index = self.slope.locate(a.midpoint(b));
        let (panel, (low, high)) = (self.slope.panel(index), self.range);
        let is_straight = panel.poly.degree() == 0
            && (panel.width() > 1e-3 * (high - low) || self.is_kink(index) || self.is_kink(index + 1));
        let typical = magnitude([low, high].map(|end| self.flux(end) - self.flux(a))) / (high - low);
        let noise = 32.0 * (self.errors[index] + EPSILON * (panel.poly.size() + typical));
        !is_straight && [a, b].iter().all(|&state| (self.at(state) - self.at(a.midpoint(b))).abs() <= noise)
    }
}

/// Constant data has no waves, but its characteristics can still be drawn.
fn at_one_state(flux: &Function, [what, _, variable]: Names, state: f64) -> Result<(Fit, f64)> {
    if !flux.at(state).is_finite() {
        return Err(Error::NotFinite { what, variable, at: state });
    }
    let step = 1e-5 * if state == 0.0 { 1.0 } else { state.abs() };
    let speed = match flux {
        Function::Formula(program) => call(&program.derivative(0).batch(), state),
        _ => (flux.at(state + step) - flux.at(state - step)) / (2.0 * step),
    };
    let function = Piecewise::constant(if speed.is_finite() { speed } else { 0.0 }, state, state + step.max(1e-300));
    Ok((Fit { function, errors: vec![0.0], jumps: Vec::new() }, f64::INFINITY))
}

/// The derivative of a continuous function over a range.
pub(crate) fn slope_of(function: &Function, names: Names, range: (f64, f64)) -> Result<Piecewise> {
    let slope = over(function, None, names, range, 8 * SCAN)?.0.function;
    let ends = Ends::Constant(slope.panel(0).poly.at(-1.0), slope.panel(slope.len() - 1).poly.at(1.0));
    Ok(slope.with_ends(ends))
}

/// The speed over a range, and the error in values of the flux there.
fn over(
    flux: &Function,
    exact_slope: Option<&Function>,
    [what, slope_name, variable]: Names,
    (low, high): (f64, f64),
    scan: usize,
) -> Result<(Fit, f64)> {
    let values = flux.fit([what, variable], (low, high), scan)?;
    let size = magnitude(values.function.panels().map(|panel| panel.poly.size()));
    let weighted = values.function.panels().zip(&values.errors).map(|(panel, error)| panel.width() * error);
    let value_error = weighted.sum::<f64>() / (high - low) + EPSILON * size;
    for &state in &values.jumps {
        let step = |reach: f64| (flux.at((state + reach).min(high)) - flux.at((state - reach).max(low))).abs();
        // Values that are only rounded step again and again; a real jump stands alone.
        let reach = (2.0 * EPSILON * state.abs()).max(1e-300);
        if step(reach) > 1e-12 * size + 64.0 * value_error && step(reach) > 0.9 * step(1e3 * reach) {
            return Err(Error::Invalid(format!(
                "{what} jumps by {:.3e} at {variable} = {state}, but it must be continuous",
                step(reach)
            )));
        }
    }
    let symbolic = if let Function::Formula(program) = flux {
        Some(Function::Formula(program.derivative(0).into()))
    } else {
        None
    };
    let fitted = match (symbolic.as_ref().or(exact_slope), flux) {
        (Some(derivative), _) => {
            let probes = &derivative.probes((low, high));
            let function = |states: &[f64], speeds: &mut [f64]| {
                derivative.evaluate(states, speeds);
                // A speed may be infinite, or 0/0, at a single state. The one just beside it stands in.
                for (speed, &u) in
                    speeds.iter_mut().zip(states).filter(|(speed, _)| speed.is_nan() || speed.abs() > 1e200)
                {
                    let nudge = (2.0 * EPSILON * u.abs()).max(1e-42 * (high - low));
                    *speed = derivative.at(if u + nudge <= high { u + nudge } else { u - nudge });
                }
            };
            Fitter { function: &function, what: slope_name, variable, scan, probes, unbounded: true }.fit(low, high)?
        }
        (_, Function::Closure(..)) => {
            differentiate(&tidied(&widened(flux, (low, high)).unwrap_or(values)), (low, high))
        }
        _ => differentiate(&values, (low, high)),
    };
    Ok((fitted, value_error))
}

//! A function of one variable, however the user gave it.

use std::sync::Arc;

use crate::formula::{Program, Survey};
use crate::numeric::interrupt::checkpoint;
use crate::numeric::{Batch, EPSILON, Ends, Fit, Fitter, Guide, Piecewise, bounds, call, irrational_shares};
use crate::{Error, Result};

/// How many even samples the fit of a closure must agree with.
const SCAN: usize = 2048;
/// How many even samples a formula is given. They only set its scale: its survey does the searching.
const FORMULA_SCAN: usize = 32;

#[derive(Clone)]
pub(crate) enum Function {
    /// A closure, with places where it is known to have features.
    Closure(Arc<Batch<'static>>, Arc<[f64]>),
    Formula(Arc<Program>),
    /// Straight lines between given points, or another piecewise polynomial, with the bounds that rounding must not break.
    Pieces(Arc<Piecewise>, (f64, f64)),
    /// Bad arguments to a constructor, reported when the function is first used.
    Invalid(Arc<str>),
}

impl Function {
    pub fn closure(function: impl Fn(f64) -> f64 + Send + Sync + 'static, features: &[f64]) -> Self {
        let batch = move |points: &[f64], values: &mut [f64]| {
            values.iter_mut().zip(points).for_each(|(value, &x)| *value = function(x));
        };
        Self::Closure(Arc::new(batch), features.into())
    }

    pub fn formula(text: &str, variable: &str) -> Result<Self> {
        Ok(Self::Formula(Arc::new(Program::parse(text, &[variable])?)))
    }

    pub fn invalid(message: impl AsRef<str>) -> Self {
        Self::Invalid(message.as_ref().into())
    }

    /// Lines through points in order of `x`, where a repeated `x` is a jump.
    pub fn lines(points: &[(f64, f64)]) -> Self {
        let usable = |value: f64| value.abs() < 1e150;
        if let Some(index) = points.iter().position(|&(x, y)| !(usable(x) && usable(y))) {
            Self::invalid(format!("point {}, {:?}, is not finite", index + 1, points[index]))
        } else if let Some(pair) = points.windows(2).find(|pair| pair[0].0 > pair[1].0) {
            Self::invalid(format!("the points must be in increasing order, but {} follows {}", pair[1].0, pair[0].0))
        } else if points.len() < 2 || points[0].0 == points[points.len() - 1].0 {
            Self::invalid("at least two points at different places are needed")
        } else {
            Self::Pieces(Arc::new(Piecewise::through(points)), bounds(points.iter().map(|point| point.1)))
        }
    }

    pub fn samples(x: &[f64], values: &[f64]) -> Self {
        if x.len() != values.len() {
            return Self::invalid(format!("there are {} places but {} values", x.len(), values.len()));
        }
        Self::lines(&x.iter().copied().zip(values.iter().copied()).collect::<Vec<_>>())
    }

    /// Samples of a function that may not jump.
    pub fn continuous_samples(x: &[f64], values: &[f64]) -> Self {
        match (1..x.len().min(values.len())).find(|&k| x[k - 1] == x[k] && values[k - 1] != values[k]) {
            Some(k) => Self::invalid(format!("the table has two values at {}, but it must be continuous", x[k])),
            None => Self::samples(x, values),
        }
    }

    pub fn check(&self, what: &str) -> Result<()> {
        match self {
            Self::Invalid(message) => Err(Error::Invalid(format!("{what}: {message}"))),
            _ => Ok(()),
        }
    }

    pub fn evaluate(&self, points: &[f64], values: &mut [f64]) {
        checkpoint();
        match self {
            Self::Closure(batch, _) => batch(points, values),
            Self::Formula(program) => program.evaluate(points, values),
            Self::Pieces(graph, (low, high)) => {
                values.iter_mut().zip(points).for_each(|(value, &x)| *value = graph.at(x).clamp(*low, *high))
            }
            Self::Invalid(_) => values.fill(f64::NAN),
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        call(&|points, values| self.evaluate(points, values), x)
    }

    /// Whether nothing is known of it but its values, so that a feature between two samples would be missed.
    pub fn is_only_sampled(&self) -> bool {
        matches!(self, Self::Closure(_, features) if features.is_empty())
    }

    /// The function on an interval as a piecewise polynomial. Errors use the two names.
    pub fn fit(&self, names: [&'static str; 2], interval: (f64, f64)) -> Result<Fit> {
        self.fit_surveyed(names, interval, &self.survey(names, interval)?)
    }

    /// The switches and narrow features of a formula. Other functions have none that can be searched for.
    pub fn survey(&self, names: [&'static str; 2], interval: (f64, f64)) -> Result<Survey> {
        self.check(names[0])?;
        if let Self::Formula(program) = self { program.survey(names, interval) } else { Ok(Survey::default()) }
    }

    /// What a closure's fit must look at in an interval, besides its even samples.
    pub fn known_features(&self, (start, end): (f64, f64)) -> Guide {
        let Self::Closure(_, features) = self else { return Guide::default() };
        Guide { probes: features.iter().copied().filter(|x| (start..=end).contains(x)).collect(), ..Guide::default() }
    }

    pub fn fit_surveyed(
        &self,
        [what, variable]: [&'static str; 2],
        (start, end): (f64, f64),
        survey: &Survey,
    ) -> Result<Fit> {
        let function = |points: &[f64], values: &mut [f64]| self.evaluate(points, values);
        let fitter = Fitter { function: &function, what, variable, scan: SCAN, probes: &[], unbounded: false };
        let fit = match self {
            Self::Pieces(lines, _) => return Ok(cut_out(lines, (start, end))),
            Self::Formula(program) => Fitter { scan: FORMULA_SCAN, ..fitter }.fit_guided(
                (start, end),
                survey.guide(program),
                Some(&|x| program.rounding(x)),
            ),
            _ => fitter.fit_guided((start, end), self.known_features((start, end)), None),
        }?;
        Ok(Fit { missed: survey.unbounded + self.misfit(&fit), ..fit })
    }

    /// Tests a fit at points that it has not seen. It returns the integral of the differences that its errors do not explain.
    fn misfit(&self, fit: &Fit) -> f64 {
        const TRIALS: usize = 3;
        let cells = fit.function.edges().windows(2).flat_map(|cell| [cell; TRIALS]);
        let points: Vec<f64> =
            cells.zip(irrational_shares()).map(|(cell, share)| cell[0] + share * (cell[1] - cell[0])).collect();
        let mut values = vec![0.0; points.len()];
        self.evaluate(&points, &mut values);
        let trials = points.chunks(TRIALS).zip(values.chunks(TRIALS));
        let per_panel = fit.function.panels().zip(&fit.errors).zip(trials).map(|((panel, error), (points, values))| {
            let misses =
                points.iter().zip(values).map(|(&x, value)| ((panel.at(x) - value).abs() - 32.0 * error).max(0.0));
            panel.width() * misses.sum::<f64>() / TRIALS as f64
        });
        per_panel.sum()
    }
}

fn cut_out(pieces: &Piecewise, (start, end): (f64, f64)) -> Fit {
    let left = match pieces.ends() {
        Ends::Constant(left, _) if start == pieces.start() => left,
        _ => pieces.at(start),
    };
    let function = pieces.between(start, end).finish(Ends::Constant(left, pieces.at(end)));
    let errors = function.panels().map(|panel| EPSILON * panel.poly.size()).collect();
    Fit::new(function, errors)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fit_of_another_function_is_caught() {
        let [typed, other] = ["sin(x)", "sin(x)+1e-6"].map(|text| Function::formula(text, "x").unwrap());
        let fit = other.fit(["the data", "x"], (0.0, 4.0)).unwrap();
        assert!(fit.missed == 0.0 && (typed.misfit(&fit) / 4e-6 - 1.0).abs() < 1e-6);
    }
}

//! A function of one variable, however the user gave it.

use std::sync::Arc;

use crate::formula::Program;
use crate::numeric::{Batch, EPSILON, Ends, Fit, Fitter, Piecewise, bounds, call};
use crate::{Error, Result};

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
        match self {
            Self::Closure(batch, _) => batch(points, values),
            Self::Formula(program) => program.run(&[points], &mut [values]),
            Self::Pieces(graph, (low, high)) => {
                values.iter_mut().zip(points).for_each(|(value, &x)| *value = graph.at(x).clamp(*low, *high))
            }
            Self::Invalid(_) => values.fill(f64::NAN),
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        call(&|points, values| self.evaluate(points, values), x)
    }

    /// Places in an interval that a fit must look at, besides its even scan.
    pub fn probes(&self, (start, end): (f64, f64)) -> Vec<f64> {
        match self {
            Self::Closure(_, features) => features.iter().copied().filter(|x| (start..=end).contains(x)).collect(),
            Self::Formula(program) => program.probes(start, end),
            _ => Vec::new(),
        }
    }

    /// The function on an interval as a piecewise polynomial. Errors use the two names.
    pub fn fit(&self, [what, variable]: [&'static str; 2], (start, end): (f64, f64), scan: usize) -> Result<Fit> {
        self.check(what)?;
        if let Self::Pieces(lines, _) = self {
            let left = match lines.ends() {
                Ends::Constant(left, _) if start == lines.start() => left,
                _ => lines.at(start),
            };
            let function = lines.between(start, end).finish(Ends::Constant(left, lines.at(end)));
            let errors = function.panels().map(|panel| EPSILON * panel.poly.size()).collect();
            return Ok(Fit { function, errors, jumps: Vec::new() });
        }
        let function = |points: &[f64], values: &mut [f64]| self.evaluate(points, values);
        let probes = &self.probes((start, end));
        Fitter { function: &function, what, variable, scan, probes, unbounded: false }.fit(start, end)
    }
}

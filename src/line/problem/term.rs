//! The flux, source or storage of a balance law, as a function of `u`, `x` and `t`.

use std::array::from_fn;
use std::sync::Arc;

use crate::Result;
use crate::formula::Program;
use crate::space::{Function, Vectorized};

/// The places of `u`, `x` and `t` among the variables of a term.
pub(crate) const U: usize = 0;
pub(crate) const X: usize = 1;
pub(crate) const T: usize = 2;

#[derive(Clone)]
pub(crate) enum Term {
    Formula(Arc<Program>),
    Closure(Vectorized),
    /// A table or closure in one of the variables.
    Of(usize, Function),
}

impl Term {
    pub fn formula(text: &str) -> Result<Self> {
        Ok(Self::Formula(Arc::new(Program::parse(text, &["u", "x", "t"])?)))
    }

    pub fn closure(function: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::Closure(Vectorized::pointwise(move |[u, x, t]| function(u, x, t)))
    }

    pub fn of_state(function: &Function) -> Self {
        match function {
            Function::Formula(program) => Self::Formula(program.clone()),
            _ => Self::Of(U, function.clone()),
        }
    }

    pub fn check(&self, what: &str) -> Result<()> {
        if let Self::Of(_, function) = self { function.check(what) } else { Ok(()) }
    }

    pub fn may_depend_on(&self, variable: usize) -> bool {
        match self {
            Self::Formula(program) => program.depends_on(variable),
            Self::Closure(_) => true,
            Self::Of(own, _) => *own == variable,
        }
    }

    pub fn is_only_sampled(&self) -> bool {
        match self {
            Self::Formula(_) => false,
            Self::Closure(_) => true,
            Self::Of(_, function) => function.is_only_sampled(),
        }
    }

    /// Its values at columns of `u`, `x` and `t`.
    pub fn evaluate(&self, point: [&[f64]; 3], values: &mut [f64]) {
        match self {
            Self::Formula(program) => program.run(&point, &mut [values]),
            Self::Closure(function) => function.evaluate(&point, values),
            Self::Of(variable, function) => function.evaluate(point[*variable], values),
        }
    }

    pub fn at<const N: usize>(&self, u: &[f64; N], x: &[f64; N], t: &[f64; N]) -> [f64; N] {
        let mut values = from_fn(|_| 0.0);
        self.evaluate([u, x, t], &mut values);
        values
    }
}

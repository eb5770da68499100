//! A user's function that takes many points in one call.

use std::sync::Arc;

use super::Function;
use crate::numeric::interrupt::checkpoint;

type Fill = dyn Fn(&[&[f64]], &mut [f64]) + Send + Sync;

/// A function of many points at once, for when each call is costly, as one into another language is.
///
/// It is given a column for each of its variables, and fills in a value for each row. Like any closure it can only be sampled.
///
/// ```
/// use shockhull::{Field, Vectorized};
///
/// let sum = Vectorized::new(2, |columns, values| {
///     values.iter_mut().enumerate().for_each(|(row, value)| *value = columns[0][row] + columns[1][row]);
/// });
/// assert_eq!(Field::vectorized([0.0..1.0, 0.0..1.0], &sum)?.at(&[0.25, 0.5]), 0.75);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Vectorized {
    pub(crate) variables: usize,
    fill: Arc<Fill>,
}

impl Vectorized {
    /// A function of so many variables.
    pub fn new(variables: usize, fill: impl Fn(&[&[f64]], &mut [f64]) + Send + Sync + 'static) -> Self {
        Self { variables, fill: Arc::new(fill) }
    }

    /// A function of one point at a time.
    pub(crate) fn pointwise<const N: usize>(function: impl Fn([f64; N]) -> f64 + Send + Sync + 'static) -> Self {
        Self::new(N, move |columns, values| {
            let point = |row: usize| std::array::from_fn(|variable| columns[variable][row]);
            values.iter_mut().enumerate().for_each(|(row, value)| *value = function(point(row)));
        })
    }

    pub(crate) fn evaluate(&self, columns: &[&[f64]], values: &mut [f64]) {
        checkpoint();
        (self.fill)(columns, values);
    }

    /// The same, when it has one variable.
    pub(crate) fn on_line(&self) -> Function {
        let function = self.clone();
        Function::Closure(Arc::new(move |points, values| function.evaluate(&[points], values)), Arc::default())
    }
}

impl std::fmt::Debug for Vectorized {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a function of {} variables", self.variables)
    }
}

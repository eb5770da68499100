//! A function of several variables, however the user gave it.

use std::sync::Arc;

use arrayvec::ArrayVec;

use super::{Spline, Vectorized, columns};
use crate::formula::Program;
use crate::space::Function;

/// The relative step of a central difference, near the cube root of the precision, where its two errors balance.
const STEP: f64 = 1e-6;

#[derive(Clone)]
pub(crate) enum Multivariate {
    Formula(Arc<Program>),
    Closure(Vectorized),
    Spline(Arc<Spline>),
}

impl Multivariate {
    pub fn closure<const D: usize>(function: impl Fn([f64; D]) -> f64 + Send + Sync + 'static) -> Self {
        Self::Closure(Vectorized::pointwise(function))
    }

    /// Fills `values` from a column for each variable.
    pub fn evaluate(&self, columns: &[&[f64]], values: &mut [f64]) {
        match self {
            Self::Formula(program) => return program.run(columns, &mut [values]),
            Self::Closure(function) => return function.evaluate(columns, values),
            Self::Spline(_) => {}
        }
        let mut point = [0.0; 3];
        for (row, value) in values.iter_mut().enumerate() {
            point.iter_mut().zip(columns).for_each(|(slot, column)| *slot = column[row]);
            *value = self.at(&point[..columns.len()]);
        }
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        match self {
            Self::Formula(program) => program.plain_at(point),
            Self::Closure(function) => {
                let (columns, mut value) = (point.chunks(1).collect::<ArrayVec<_, 3>>(), [0.0]);
                function.evaluate(&columns, &mut value);
                value[0]
            }
            Self::Spline(spline) => spline.at(point),
        }
    }

    pub fn at_points<const D: usize>(&self, points: &[[f64; D]]) -> Vec<f64> {
        let mut values = vec![0.0; points.len()];
        self.evaluate(&columns(points).each_ref().map(Vec::as_slice), &mut values);
        values
    }

    pub fn formula(&self) -> Option<&Program> {
        if let Self::Formula(program) = self { Some(program) } else { None }
    }

    pub fn is_closure(&self) -> bool {
        matches!(self, Self::Closure(_))
    }

    /// The derivative along an axis. Unless it is a formula, that is a difference quotient for features of some size.
    pub fn derivative(&self, axis: usize, size: f64) -> Self {
        if let Self::Formula(program) = self {
            return Self::Formula(Arc::new(program.derivative(axis)));
        }
        let function = self.clone();
        Self::Closure(Vectorized::new(axis + 1, move |columns, slopes| {
            let step = |place: f64| (STEP * size.max(place.abs())).max(1e-100);
            let [before, after] = [-1.0, 1.0].map(|side| {
                let moved: Vec<f64> = columns[axis].iter().map(|&place| place + side * step(place)).collect();
                let (mut columns, mut values) = (columns.to_vec(), vec![0.0; slopes.len()]);
                columns[axis] = &moved;
                function.evaluate(&columns, &mut values);
                values
            });
            (0..slopes.len())
                .for_each(|row| slopes[row] = (after[row] - before[row]) / (2.0 * step(columns[axis][row])));
        }))
    }

    /// The same function, when it has one variable.
    pub fn on_line(&self) -> Function {
        match self.clone() {
            Self::Formula(program) => Function::Formula(program),
            Self::Closure(function) => function.on_line(),
            other => Function::closure(move |x| other.at(&[x]), &[]),
        }
    }
}

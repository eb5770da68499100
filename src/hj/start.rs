//! The solution at time zero.

use std::array::from_fn;

use super::solution::{Outcome, as_columns};
use super::survey::Survey;
use super::{HamiltonJacobi, Route};
use crate::Result;
use crate::space::{Field, Mesh, sizes};

/// The data itself, with its slopes.
pub(super) fn at_start<const D: usize>(problem: &HamiltonJacobi, survey: &Survey<D>, mesh: &Mesh) -> Result<Outcome> {
    let (field, jets) = (problem.data.clone(), survey.data_jets.clone());
    let nudge = sizes(&survey.region).map(|size| 1e-3 * size);
    let at = move |point: [f64; D]| {
        // On a kink that has no gradient, one from beside it stands in. A closure's differences need the longer steps.
        let beside = |count: f64| from_fn(|k| field.wrapped(k, point[k] + count * (k + 1) as f64 * nudge[k]));
        let mut gradients =
            [0.0, 1e-9, 1.0, -2.0].into_iter().map(|count| jets.at_points(&[beside(count)])[0].gradient);
        let (gradient, value) = (gradients.find(|found| found.iter().all(|part| part.is_finite())), field.at(&point));
        Ok((value, gradient.filter(|_| value.is_finite()).ok_or_else(|| Field::not_finite(&point))?))
    };
    let rows = (0..mesh.cells()).map(|cell| at(mesh.centre(cell))).collect::<Result<Vec<_>>>()?;
    let evaluate = move |point: &[f64]| at(from_fn(|k| point[k])).map(|(w, gradient)| [&[w][..], &gradient].concat());
    Ok(Outcome::new(Route::Characteristics, as_columns(&rows), Box::new(evaluate), 0.0, survey.spread()))
}

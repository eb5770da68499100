//! Runs on even meshes, beside a law in the plane or a Hamilton–Jacobi equation.

use std::borrow::Borrow;

use super::comparison::Comparison;
use super::rows::Rows;
use super::run::Source;
use super::{Run, Score, Subject};
use crate::error::require;
use crate::files::read_on_mesh;
use crate::hj::HamiltonJacobi;
use crate::numeric::bounds;
use crate::plane::PlaneProblem;
use crate::space::{Field, Mesh};
use crate::{Error, Result};

/// A run's values on its mesh.
struct Sampled {
    name: String,
    mesh: Mesh,
    values: Vec<f64>,
    are_averages: bool,
}

/// The solution on a run's mesh: at its centres, over its cells, the mean error of these, and what they rest on.
type Reference = (Vec<f64>, Vec<f64>, f64, Vec<String>);

fn sampled(runs: impl IntoIterator<Item = impl Borrow<Run>>, dimension: usize, time: f64) -> Result<Vec<Sampled>> {
    let mut all = Vec::new();
    for (run, number) in runs.into_iter().zip(1..) {
        let (run, name) = (run.borrow(), run.borrow().name_or(number));
        let (mesh, values) = match &run.source {
            Source::File(file) => read_on_mesh(file, Some(dimension), Some(time))?,
            Source::Mesh(mesh, values) => (mesh.clone(), values.to_vec()),
            _ => return Err(Error::Invalid(format!("{name}: this problem needs a run from a file or on a mesh"))),
        };
        require!(mesh.0.len() == dimension, "{name}: it has {} axes, but the problem has {dimension}", mesh.0.len());
        require!(run.window.is_none(), "{name}: a run on a mesh is scored whole, without a window");
        mesh.check_values(&values).map_err(|error| Error::Invalid(format!("{name}: {error}")))?;
        all.push(Sampled { name, mesh, values, are_averages: run.are_averages });
    }
    require!(!all.is_empty(), "there is no run to score");
    Ok(all)
}

fn finest(runs: &[Sampled]) -> usize {
    (0..runs.len()).max_by_key(|&index| runs[index].values.len()).unwrap_or(0)
}

fn scored(runs: Vec<Sampled>, data: &Field, reference: impl Fn(&Sampled) -> Result<Reference>) -> Result<Score> {
    let (mut rows, mut picture, finest) = (Vec::new(), None, finest(&runs));
    for (index, run) in runs.into_iter().enumerate() {
        let ((exact_values, exact_averages, error, notes), cells) = (reference(&run)?, run.values.len());
        if index == finest {
            let exact = if run.are_averages { &exact_averages } else { &exact_values };
            let errors = run.values.iter().zip(exact).map(|(value, exact)| value - exact).collect();
            picture = Some(Subject::Mesh { name: run.name.clone(), mesh: run.mesh.clone(), errors });
        }
        let (weight, window) = (run.mesh.0.iter().map(|grid| grid.width()).product::<f64>(), run.mesh.window());
        let fits = |k: usize| {
            (window.0[k].0 - data.domain.0[k].0).abs().max((window.0[k].1 - data.domain.0[k].1).abs())
                < 0.01 * run.mesh.0[k].width()
        };
        let apart = format!("its cells cover {:?}, which is not the domain; all of them are scored", window.ranges());
        let comparison = Comparison {
            weights: vec![weight; cells],
            width: weight.powf(1.0 / window.0.len() as f64),
            reference_error: error * weight * cells as f64,
            warnings: notes.into_iter().chain((!(0..window.0.len()).all(fits)).then_some(apart)).collect(),
            is_from_frame: false,
            are_averages: run.are_averages,
            values: run.values,
            exact_values,
            exact_averages,
            cells,
        };
        rows.push(Rows::of(run.name, comparison));
    }
    let subject = picture.ok_or_else(|| Error::Invalid("there is no run to score".into()))?;
    Ok(Score { runs: rows.into(), subject })
}

impl Score {
    /// Compares runs on even meshes with the solution of a law in the plane. Files have the columns `x`, `y` and `u`.
    pub fn in_plane(
        problem: &PlaneProblem,
        time: f64,
        runs: impl IntoIterator<Item = impl Borrow<Run>>,
    ) -> Result<Score> {
        let runs = sampled(runs, 2, time)?;
        let around = |axis: usize| {
            let (start, end) = bounds(runs.iter().flat_map(|run| <[f64; 2]>::from(run.mesh.window().0[axis])));
            crate::space::Grid::new(start..end, runs[finest(&runs)].mesh.0[axis].cells())
        };
        let mesh = Mesh::of(&[around(0)?, around(1)?])?;
        let are_averages = runs.iter().all(|run| run.are_averages);
        let exact = if are_averages { problem.with_averages() } else { problem.clone() }.solve(time, &mesh)?;
        scored(runs, &problem.data(), |run| {
            let (values, averages) = (exact.sampled(&run.mesh, false)?, exact.sampled(&run.mesh, true)?);
            Ok((values.0, averages.0, if run.are_averages { averages.1 } else { values.1 }, Vec::new()))
        })
    }

    /// Compares point values on even meshes with the viscosity solution. Files have the coordinates and `w`.
    pub fn of_hamilton_jacobi(
        problem: &HamiltonJacobi,
        time: f64,
        runs: impl IntoIterator<Item = impl Borrow<Run>>,
    ) -> Result<Score> {
        let runs = sampled(runs, problem.data().dimension(), time)?;
        scored(runs, &problem.data(), |run| {
            require!(
                !run.are_averages,
                "{}: a Hamilton–Jacobi equation is scored on point values, not averages",
                run.name
            );
            let exact = problem.solve(time, &run.mesh)?;
            Ok((exact.values(), exact.values(), exact.absolute_error(), exact.notes()))
        })
    }
}

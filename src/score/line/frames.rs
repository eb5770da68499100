//! The picked frames of one sample, beside the solution at their times.

use super::mesh::Mesh;
use super::start::{Reconstruction, Start};
use crate::line::problem::{Initial, Problem};
use crate::numeric::bounds;
use crate::score::comparison::{Comparison, Doubt, Entry};
use crate::{Error, Result};

/// The greatest absolute error of each cell of a frame, over all samples.
pub(crate) struct ErrorFrame {
    pub time: f64,
    pub edges: std::sync::Arc<[f64]>,
    pub errors: Vec<f64>,
}

/// The solution on a mesh at some times.
pub(super) struct Exact {
    values: Vec<f64>,
    averages: Vec<f64>,
    /// An estimate of the integral of its absolute error at each time.
    errors: Vec<f64>,
    /// The part of that which is due to the first frame.
    error_of_start: f64,
    warning: Option<String>,
}

/// A block whose cells are known.
pub(super) struct Frames {
    pub mesh: Mesh,
    weights: Vec<f64>,
    /// The values of a frame, with those outside the mesh.
    cells: usize,
    pub picked: Vec<(usize, f64)>,
    are_averages: bool,
}

/// One sample beside its solution.
pub(super) struct Compared {
    pub entries: Vec<(Entry, Vec<(Doubt, String)>)>,
    /// The absolute error of each cell of each picked frame.
    pub errors: Vec<f64>,
    pub warning: Option<String>,
}

impl Frames {
    pub fn new(mesh: Mesh, cells: usize, picked: Vec<(usize, f64)>, are_averages: bool) -> Frames {
        Frames { weights: mesh.weights(), mesh, cells, picked, are_averages }
    }

    pub fn check_finite(&self, sample: &[f64]) -> Result<()> {
        self.picked.iter().try_for_each(|&(index, time)| {
            match self.frame(sample, index).iter().zip(&self.mesh.x).find(|(value, _)| !value.is_finite()) {
                Some((value, x)) => {
                    Err(Error::Invalid(format!("the value at x = {x}, t = {time} is {value}, which is not finite")))
                }
                None => Ok(()),
            }
        })
    }

    pub fn frame<'v>(&self, sample: &'v [f64], index: usize) -> &'v [f64] {
        &sample[index * self.cells..][self.mesh.kept.clone()]
    }

    pub fn no_errors(&self) -> Vec<ErrorFrame> {
        let edges: std::sync::Arc<[f64]> = self.mesh.edges().into();
        let frame = |&(_, time)| ErrorFrame { time, edges: edges.clone(), errors: vec![0.0; self.weights.len()] };
        self.picked.iter().map(frame).collect()
    }

    /// The solution of a problem that starts at the time `origin`, from data with an error.
    pub fn exact(&self, problem: &Problem, origin: f64, error_of_start: f64) -> Result<Exact> {
        let times: Vec<f64> = self.picked.iter().map(|&(_, time)| (time - origin).max(0.0)).collect();
        let edges = self.mesh.edges();
        let (values, averages) = (problem.values_on(&self.mesh.x, &times)?, problem.averages_on(&edges, &times)?);
        let compared = if self.are_averages { &averages } else { &values };
        // The estimates are means, relative to the range of the solution.
        let (domain, (least, most)) = (problem.initial().domain(), problem.fitted.data.range);
        let (low, high) = bounds(compared.as_slice().iter().copied().chain([least, most]));
        let scale = (high - low) * (domain.end - domain.start).max(edges[edges.len() - 1] - edges[0]);
        Ok(Exact {
            errors: compared.error_estimates().iter().map(|estimate| estimate * scale + error_of_start).collect(),
            warning: compared.warning(),
            error_of_start,
            values: values.into_vec(),
            averages: averages.into_vec(),
        })
    }

    /// Solutions contract in L¹, so the error of the data bounds what it adds at every later time.
    pub fn exact_from(&self, law: &Problem, start: &Start, origin: f64) -> Result<Exact> {
        let solved = |Reconstruction { data, error }| self.exact(&restarted(law, data)?, origin, error);
        // Between two values, accurate data may leave the states that the flux allows.
        solved(start.accurate()).or_else(|_| solved(start.bounded()))
    }

    pub fn compared(&self, sample: &[f64], exact: &Exact, origin: f64) -> Compared {
        let (count, mut entries, mut errors) = (self.weights.len(), Vec::new(), Vec::new());
        for (row, &(index, time)) in self.picked.iter().enumerate() {
            let comparison = Comparison {
                values: self.frame(sample, index).to_vec(),
                weights: self.weights.clone(),
                exact_values: exact.values[row * count..][..count].to_vec(),
                exact_averages: exact.averages[row * count..][..count].to_vec(),
                are_averages: self.are_averages,
                cells: self.mesh.cells,
                width: self.weights.iter().sum::<f64>() / self.mesh.cells as f64,
                reference_error: exact.errors[row],
                is_from_frame: 2.0 * exact.error_of_start > exact.errors[row],
                warnings: Vec::new(),
            };
            errors.extend(comparison.errors().map(f64::abs));
            let (entry, doubts) = comparison.summed();
            // That a run agrees with its data is no surprise.
            entries.push((Entry { time: Some(time), ..entry }, if time > origin { doubts } else { Vec::new() }));
        }
        Compared { entries, errors, warning: exact.warning.clone() }
    }
}

/// The same law with other data on the same domain.
fn restarted(law: &Problem, data: Initial) -> Result<Problem> {
    Ok(Problem { fitted: Problem::new(law.flux(), data)?.fitted, ..law.clone() })
}

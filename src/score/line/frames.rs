//! Runs at many times, and sets of them, beside the solution at each.

use std::ops::Range;

use super::mesh::{Interval, Mesh};
use super::record::{Block, Record};
use super::start::{Reconstruction, Start};
use super::{Profile, named};
use crate::error::require;
use crate::line::problem::{Initial, Problem};
use crate::numeric::bounds;
use crate::numeric::threads::try_mapped;
use crate::score::Run;
use crate::score::comparison::{Comparison, Doubt, Entry};
use crate::score::rows::Rows;
use crate::{Error, Result};

/// Samples are read and then scored side by side in batches of about this many numbers, which is 16 MB.
const BATCH: usize = 2_000_000;

type Law<'a> = Box<dyn FnOnce(Initial) -> Result<Problem> + 'a>;

/// What runs are compared with.
pub(in crate::score) struct Reference<'a> {
    domain: Range<f64>,
    is_periodic: bool,
    /// Without first frames, it is the whole problem.
    problem: Option<Problem>,
    law: Option<Law<'a>>,
    from_first_frames: bool,
}

/// The greatest absolute error of each cell of a frame, over all samples.
pub(crate) struct ErrorFrame {
    pub time: f64,
    pub edges: std::sync::Arc<[f64]>,
    pub errors: Vec<f64>,
}

/// What pictures show of a run.
pub(in crate::score) struct Shown {
    pub errors: Vec<ErrorFrame>,
    /// The last frame of the first sample.
    pub profile: Option<Profile>,
}

/// The solution on a mesh at some times.
struct Exact {
    values: Vec<f64>,
    averages: Vec<f64>,
    /// An estimate of the integral of its absolute error at each time.
    errors: Vec<f64>,
    /// The part of that which is due to the first frame.
    error_of_start: f64,
    warning: Option<String>,
}

/// A block whose cells are known.
struct Frames {
    mesh: Mesh,
    weights: Vec<f64>,
    /// The values of a frame, with those outside the mesh.
    cells: usize,
    picked: Vec<(usize, f64)>,
    are_averages: bool,
}

impl<'a> Reference<'a> {
    pub fn of(problem: &Problem) -> Reference<'a> {
        let (domain, is_periodic) = (problem.initial().domain(), problem.initial().periodic);
        Reference { domain, is_periodic, problem: Some(problem.clone()), law: None, from_first_frames: false }
    }

    pub fn of_first_frames(domain: Range<f64>, is_periodic: bool, law: Law<'a>) -> Reference<'a> {
        Reference { domain, is_periodic, problem: None, law: Some(law), from_first_frames: true }
    }

    /// Adds the rows of a run at the times that are wanted, or at all.
    pub(super) fn score_record(
        &mut self,
        run: &Run,
        record: Record,
        wanted: Option<&[f64]>,
        rows: &mut Rows,
    ) -> Result<Shown> {
        let mut shown = Shown { errors: Vec::new(), profile: None };
        // The cells and the time of the first frames, and the values of those in the current batch.
        let (mut first, mut first_values): (Option<(Mesh, f64)>, Vec<Vec<f64>>) = (None, Vec::new());
        for (number, block) in record.blocks(wanted, self.from_first_frames)?.into_iter().enumerate() {
            let Block { places, cells, picked, first_time, labels, mut samples } = block;
            let mesh_on = |window| {
                Mesh::new(
                    places.clone(),
                    cells,
                    &Interval::new(&self.domain, self.is_periodic, window)?,
                    run.are_averages,
                )
            };
            if self.from_first_frames && number == 0 {
                first = Some((mesh_on(None)?, first_time));
            }
            let mesh = mesh_on(run.window.clone())?;
            mesh.warnings.iter().for_each(|warning| rows.warn(warning.clone()));
            let frames = Frames { weights: mesh.weights(), mesh, cells, picked, are_averages: run.are_averages };
            let (mut worst, mut shared, mut done) = (frames.no_errors(), None, 0);
            let label = |sample: usize| labels.as_ref().map(|labels| labels[sample]);
            let about = |sample: usize, error: Error| match label(sample) {
                Some(label) => Error::Invalid(format!("sample {label}: {error}")),
                None => error,
            };
            loop {
                let batch = next_batch(&mut samples)?;
                if batch.is_empty() {
                    break;
                }
                for (sample, values) in batch.iter().enumerate() {
                    let start = first.as_ref().filter(|_| number == 0).map(|(mesh, time)| (mesh, (0, *time)));
                    let mut used = start.into_iter().chain(frames.picked.iter().map(|&frame| (&frames.mesh, frame)));
                    used.try_for_each(|(mesh, frame)| check_finite(mesh, &values[frame.0 * cells..], frame.1))
                        .map_err(|error| about(done + sample, error))?;
                }
                if let Some((mesh, time)) = first.as_ref().filter(|_| number == 0) {
                    first_values = batch.iter().map(|values| values[mesh.kept.clone()].to_vec()).collect();
                    self.state_law(mesh, &first_values[0], *time)?;
                }
                let Some(problem) = self.problem.as_ref().filter(|_| !frames.picked.is_empty()) else { break };
                if first.is_none() && shared.is_none() {
                    shared = Some(frames.exact(problem, 0.0, 0.0)?);
                }
                let scored = try_mapped(batch.len(), |sample| match (&first, &shared) {
                    (Some((mesh, time)), _) => {
                        let start = Start::new(mesh, &first_values[sample], run.are_averages, problem.initial());
                        let exact =
                            frames.exact_from(problem, &start, *time).map_err(|error| about(done + sample, error))?;
                        Ok(frames.compared(&batch[sample], &exact, *time))
                    }
                    (_, exact) => Ok::<_, Error>(frames.compared(
                        &batch[sample],
                        exact.as_ref().expect("it is solved above"),
                        0.0,
                    )),
                })?;
                for (sample, Compared { entries, errors, warning }) in scored.into_iter().enumerate() {
                    entries
                        .into_iter()
                        .for_each(|(entry, doubts)| rows.push(Entry { sample: label(done + sample), ..entry }, doubts));
                    let cells = worst.iter_mut().flat_map(|frame| &mut frame.errors);
                    cells.zip(errors).for_each(|(worst, error)| *worst = worst.max(error));
                    rows.doubt(warning.map(|text| (Doubt::MissedTolerance, text)), label(done + sample), None);
                }
                if let Some(&(frame, _)) = frames.picked.last().filter(|_| done == 0) {
                    shown.profile = Some(Profile::new(&frames.mesh, frames.frame(&batch[0], frame)));
                }
                done += batch.len();
            }
            shown.errors.extend(worst);
        }
        Ok(shown)
    }

    pub fn score(&mut self, run: &Run, wanted: Option<&[f64]>, rows: &mut Rows) -> Result<Shown> {
        let scored = Record::of(run, wanted).and_then(|record| self.score_record(run, record, wanted, rows));
        scored.map_err(|error| named(&rows.name, error))
    }

    /// States the law once, with the first frame of the first sample.
    fn state_law(&mut self, mesh: &Mesh, values: &[f64], time: f64) -> Result<()> {
        let Range { start, end } = self.domain;
        require!(mesh.is_covering, "its first frame does not fill the domain {start}:{end}, so it cannot be the data");
        if let Some(law) = self.law.take() {
            let setting = Initial::constant(0.0).on(start..end);
            let setting = if self.is_periodic { setting.periodic() } else { setting };
            self.problem = Some(law(Start::new(mesh, values, false, setting).bounded().data)?);
        }
        require!(
            time == 0.0 || self.problem.as_ref().is_some_and(is_autonomous),
            "its first frame is at t = {time}, but a law with sources, boundaries or a varying flux starts at 0"
        );
        Ok(())
    }
}

/// The same law with other data on the same domain.
fn restarted(law: &Problem, data: Initial) -> Result<Problem> {
    Ok(Problem { fitted: Problem::new(law.flux(), data)?.fitted, ..law.clone() })
}

/// Whether the law has no part that could depend on time.
fn is_autonomous(law: &Problem) -> bool {
    law.balance.source.is_none()
        && law.balance.gates.is_empty()
        && law.fitted.flux.varying.is_none()
        && !law.has_boundaries()
}

fn next_batch(samples: &mut dyn Iterator<Item = Result<Vec<f64>>>) -> Result<Vec<Vec<f64>>> {
    let (mut batch, mut held) = (Vec::new(), 0);
    while held < BATCH
        && let Some(sample) = samples.next().transpose()?
    {
        held += sample.len();
        batch.push(sample);
    }
    Ok(batch)
}

fn check_finite(mesh: &Mesh, frame: &[f64], time: f64) -> Result<()> {
    match frame[mesh.kept.clone()].iter().zip(&mesh.x).find(|(value, _)| !value.is_finite()) {
        Some((value, x)) => {
            Err(Error::Invalid(format!("the value at x = {x}, t = {time} is {value}, which is not finite")))
        }
        None => Ok(()),
    }
}

/// One sample beside its solution.
struct Compared {
    entries: Vec<(Entry, Vec<(Doubt, String)>)>,
    /// The absolute error of each cell of each picked frame.
    errors: Vec<f64>,
    warning: Option<String>,
}

impl Frames {
    fn frame<'v>(&self, sample: &'v [f64], index: usize) -> &'v [f64] {
        &sample[index * self.cells..][self.mesh.kept.clone()]
    }

    fn no_errors(&self) -> Vec<ErrorFrame> {
        let edges: std::sync::Arc<[f64]> = self.mesh.edges().into();
        let frame = |&(_, time)| ErrorFrame { time, edges: edges.clone(), errors: vec![0.0; self.weights.len()] };
        self.picked.iter().map(frame).collect()
    }

    /// The solution of a problem that starts at the time `origin`, from data with an error.
    fn exact(&self, problem: &Problem, origin: f64, error_of_start: f64) -> Result<Exact> {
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
    fn exact_from(&self, law: &Problem, start: &Start, origin: f64) -> Result<Exact> {
        let solved = |Reconstruction { data, error }| self.exact(&restarted(law, data)?, origin, error);
        // Between two values, accurate data may leave the states that the flux allows.
        solved(start.accurate()).or_else(|_| solved(start.bounded()))
    }

    fn compared(&self, sample: &[f64], exact: &Exact, origin: f64) -> Compared {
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

//! Runs at many times, and sets of them: which problem each sample solves, and the order of the work.

use std::ops::Range;

use super::frames::{Compared, ErrorFrame, Frames};
use super::mesh::{Interval, Mesh};
use super::record::{Block, Record};
use super::start::Start;
use super::{Profile, named};
use crate::error::require;
use crate::line::problem::{Initial, Problem};
use crate::numeric::threads::try_mapped;
use crate::score::comparison::{Doubt, Entry};
use crate::score::{Rows, Run};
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

/// What pictures show of a run.
#[derive(Default)]
pub(in crate::score) struct Shown {
    pub errors: Vec<ErrorFrame>,
    /// The last frame of the first sample.
    pub profile: Option<Profile>,
}

/// The first frames of a run, and their values in the samples of the current batch.
struct First {
    frames: Frames,
    time: f64,
    batch: Vec<Vec<f64>>,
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
    pub fn score(&mut self, run: &Run, wanted: Option<&[f64]>, rows: &mut Rows) -> Result<Shown> {
        let scored = Record::of(run, wanted).and_then(|record| self.score_record(run, record, wanted, rows));
        scored.map_err(|error| named(&rows.name, error))
    }

    pub(super) fn score_record(
        &mut self,
        run: &Run,
        record: Record,
        wanted: Option<&[f64]>,
        rows: &mut Rows,
    ) -> Result<Shown> {
        let (mut shown, mut first) = (Shown::default(), None);
        for block in record.blocks(wanted, self.from_first_frames)? {
            self.score_block(run, block?, &mut first, rows, &mut shown)?;
        }
        Ok(shown)
    }

    fn score_block(
        &mut self,
        run: &Run,
        block: Block,
        first: &mut Option<First>,
        rows: &mut Rows,
        shown: &mut Shown,
    ) -> Result<()> {
        let Block { places, cells, picked, first_time, labels, mut samples } = block;
        let frames_on = |window, picked| {
            let mesh = Mesh::new(
                places.clone(),
                cells,
                &Interval::new(&self.domain, self.is_periodic, window)?,
                run.are_averages,
            )?;
            Ok::<_, Error>(Frames::new(mesh, cells, picked, run.are_averages))
        };
        let holds_first = self.from_first_frames && first.is_none();
        if holds_first {
            *first =
                Some(First { frames: frames_on(None, vec![(0, first_time)])?, time: first_time, batch: Vec::new() });
        }
        let frames = frames_on(run.window.clone(), picked)?;
        frames.mesh.warnings.iter().for_each(|warning| rows.warn(warning.clone()));
        let label = |sample: usize| labels.as_ref().map(|labels| labels[sample]);
        let about = |sample: usize, error: Error| match label(sample) {
            Some(label) => Error::Invalid(format!("sample {label}: {error}")),
            None => error,
        };

        let (mut worst, mut shared, mut done) = (frames.no_errors(), None, 0);
        while let Some(batch) = next_batch(&mut samples)? {
            if let Some(first) = first.as_mut().filter(|_| holds_first) {
                for (values, sample) in batch.iter().zip(done..) {
                    first.frames.check_finite(values).map_err(|error| about(sample, error))?;
                }
                first.batch = batch.iter().map(|values| first.frames.frame(values, 0).to_vec()).collect();
                self.state_law(first)?;
            }
            let (Some(problem), Some(&(last, _))) = (&self.problem, frames.picked.last()) else { break };
            if done == 0 {
                shown.profile = Some(Profile::new(&frames.mesh, frames.frame(&batch[0], last)));
                shared = first.is_none().then(|| frames.exact(problem, 0.0, 0.0)).transpose()?;
            }
            let compared = |sample: usize| {
                frames.check_finite(&batch[sample])?;
                let Some(First { frames: Frames { mesh, .. }, time, batch: starts }) = first.as_ref() else {
                    return Ok(frames.compared(&batch[sample], shared.as_ref().expect("it is solved above"), 0.0));
                };
                let start = Start::new(mesh, &starts[sample], run.are_averages, problem.initial());
                Ok(frames.compared(&batch[sample], &frames.exact_from(problem, &start, *time)?, *time))
            };
            let scored =
                try_mapped(batch.len(), |sample| compared(sample).map_err(|error| about(done + sample, error)))?;
            for Compared { entries, errors, warning } in scored {
                let sample = label(done);
                entries.into_iter().for_each(|(entry, doubts)| rows.push(Entry { sample, ..entry }, doubts));
                rows.doubt(warning.map(|text| (Doubt::MissedTolerance, text)), sample, None);
                let cells = worst.iter_mut().flat_map(|frame| &mut frame.errors);
                cells.zip(errors).for_each(|(worst, error)| *worst = worst.max(error));
                done += 1;
            }
        }
        shown.errors.extend(worst);
        Ok(())
    }

    /// States the law once, with the first frame of the first sample.
    fn state_law(&mut self, first: &First) -> Result<()> {
        let (mesh, values, time) = (&first.frames.mesh, &first.batch[0], first.time);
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

/// Whether the law has no part that could depend on time.
fn is_autonomous(law: &Problem) -> bool {
    law.balance.source.is_none()
        && law.balance.gates.is_empty()
        && law.fitted.flux.varying.is_none()
        && !law.has_boundaries()
}

fn next_batch(samples: &mut dyn Iterator<Item = Result<Vec<f64>>>) -> Result<Option<Vec<Vec<f64>>>> {
    let (mut batch, mut held) = (Vec::new(), 0);
    while held < BATCH
        && let Some(sample) = samples.next().transpose()?
    {
        held += sample.len();
        batch.push(sample);
    }
    Ok((!batch.is_empty()).then_some(batch))
}

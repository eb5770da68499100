//! A run of any kind as blocks of frames, each with one set of places.

use std::iter::once;

use super::samples::{Long, Places, Samples};
use crate::error::{check_time, require};
use crate::files::{Frames, Results, matching_time, unrounded};
use crate::score::run::{Run, Source};
use crate::{Error, Result};

pub(super) enum Record {
    /// One frame at whichever time is asked for.
    Timeless(Samples),
    Long(Long),
    Frames(Frames),
}

/// Frames of a block, each by its index and with the time at which it is compared.
pub(super) type Picked = Vec<(usize, f64)>;

pub(super) struct Block {
    pub places: Places,
    pub cells: usize,
    pub picked: Picked,
    /// The time of its first frame.
    pub first_time: f64,
    pub labels: Option<Vec<i64>>,
    /// All frames of each sample.
    pub samples: Box<dyn Iterator<Item = Result<Vec<f64>>>>,
}

impl Record {
    /// The times that are `wanted` stand for those of a field that states none.
    pub fn of(run: &Run, wanted: Option<&[f64]>) -> Result<Record> {
        match &run.source {
            Source::File(file) => Ok(match file.results(wanted)? {
                Results::Rows(sheet) => Record::Long(Long::new(sheet)?),
                Results::Frames(frames) => Record::Frames(frames),
            }),
            Source::Field { x, times, values, is_set } => {
                let (size, values) = (x.len().saturating_mul(times.len()), values.clone());
                let count = if *is_set { values.len() / size.max(1) } else { 1 };
                require!(
                    !values.is_empty() && values.len() == count * size,
                    "it has {} values for {} times and {} places",
                    values.len(),
                    times.len(),
                    x.len()
                );
                Ok(Record::Frames(Frames {
                    x: Some(x.to_vec()),
                    cells: x.len(),
                    times: times.to_vec(),
                    labels: is_set.then(|| (0..count as i64).collect()),
                    samples: Box::new((0..count).map(move |sample| Ok(values[sample * size..][..size].to_vec()))),
                }))
            }
            other => Samples::in_memory(other).map(Record::Timeless),
        }
    }

    /// The frames at the times that are wanted, or all. With `from_first`, the first block starts with the first frame
    /// of the run, even if that is not picked.
    pub fn blocks(self, wanted: Option<&[f64]>, from_first: bool) -> Result<Box<dyn Iterator<Item = Result<Block>>>> {
        wanted.unwrap_or_default().iter().try_for_each(|&time| check_time(time))?;
        require!(wanted.is_none_or(|times| !times.is_empty()), "there is no time to score");
        let single = |Samples { places, values }, time, is_picked: bool| Block {
            places,
            cells: values.len(),
            picked: Vec::from_iter(is_picked.then_some((0, time))),
            first_time: time,
            labels: None,
            samples: Box::new(once(Ok(values))),
        };
        match (self, wanted) {
            (Record::Frames(frames), _) => Ok(Box::new(once(Block::of(frames, wanted, from_first)))),
            (Record::Timeless(samples), Some(&[time])) if !from_first => {
                Ok(Box::new(once(Ok(single(samples, time, true)))))
            }
            (Record::Timeless(_), _) => Err(Error::Invalid(ONE_FRAME.into())),
            (Record::Long(table), _) => {
                require!(
                    table.has_clock() || (!from_first && wanted.is_none_or(|times| times.len() == 1)),
                    "{ONE_FRAME}"
                );
                let stated = if wanted.is_none() || from_first { table.times()? } else { Vec::new() };
                require!(!from_first || stated.len() > 1, "{ONE_FRAME}");
                let first = stated.first().filter(|_| from_first).map(|&time| (time, false));
                let times = first.into_iter().chain(wanted.unwrap_or(&stated).iter().map(|&time| (time, true)));
                let times = times.collect::<Vec<_>>().into_iter();
                Ok(Box::new(times.map(move |(time, is_picked)| Ok(single(table.at(time)?, time, is_picked)))))
            }
        }
    }
}

const ONE_FRAME: &str = "it holds one frame, which is scored at one time, against data that is given with --initial";

/// Turns a field round if its places descend, as Chebyshev points do.
fn from_left_to_right(mut frames: Frames) -> Frames {
    let Some(x) = frames.x.as_mut().filter(|x| x.first() > x.last()) else { return frames };
    x.reverse();
    let cells = frames.cells;
    let turned = move |mut sample: Vec<f64>| {
        sample.chunks_mut(cells).for_each(<[f64]>::reverse);
        sample
    };
    Frames { samples: Box::new(frames.samples.map(move |sample| sample.map(turned))), ..frames }
}

impl Block {
    fn of(frames: Frames, wanted: Option<&[f64]>, from_first: bool) -> Result<Block> {
        let Frames { x, cells, times: stored, labels, samples } = from_left_to_right(frames);
        stored.iter().try_for_each(|&time| check_time(time))?;
        require!(stored.is_sorted_by(|a, b| a < b), "its times must increase");
        require!(!from_first || stored.len() > 1, "{ONE_FRAME}");
        let times = unrounded(&stored);
        let pick = |&time: &f64| match matching_time(&times, time) {
            // The time that was asked for is the better one if the file's is its rounding.
            Ok(index) if f64::from(time as f32) == stored[index] => Ok((index, time)),
            Ok(index) => Ok((index, times[index])),
            Err(nearest) => {
                Err(Error::Invalid(format!("it has no frame at t = {time}: the nearest time is {nearest}")))
            }
        };
        let picked = match wanted {
            Some(wanted) => wanted.iter().map(pick).collect::<Result<_>>()?,
            None => times.iter().copied().enumerate().collect(),
        };
        let places = x.map_or(Ok(Places::Unstated), Places::points)?;
        Ok(Block { places, cells, picked, first_time: times[0], labels, samples })
    }
}

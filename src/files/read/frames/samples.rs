//! The samples of an array one by one, in whatever order its axes are stored.

use std::collections::VecDeque;

use super::axes::{Axes, Role};
use crate::files::read::Fault;
use crate::files::read::arrays::{Array, Numbers};

/// Where samples are interleaved, as MATLAB stores them, each pass through the array gathers this many numbers: 128 MB.
const GATHERED: usize = 16_000_000;

pub(super) struct Samples {
    array: Array,
    /// The lengths of what is stored more slowly than the samples, of the samples, and of what is stored faster.
    lengths: [usize; 3],
    /// The number of frames, if the times are stored faster than the places.
    interleaved_frames: Option<usize>,
    done: usize,
    stream: Option<Numbers>,
    gathered: VecDeque<Vec<f64>>,
}

impl Samples {
    pub fn new(array: &Array, axes: &Axes) -> Samples {
        let mut stored = axes.order.clone();
        if array.is_fortran {
            stored.reverse();
        }
        let position = |role| stored.iter().position(|axis| axis.0 == role);
        let slower: usize = stored[..position(Role::Sample).unwrap_or(0)].iter().map(|axis| axis.1).product();
        let (count, frames) = (axes.length(Role::Sample), axes.length(Role::Time));
        Samples {
            array: array.clone(),
            lengths: [slower, count, array.count() / slower / count],
            interleaved_frames: (position(Role::Time) > position(Role::Place)).then_some(frames),
            done: 0,
            stream: None,
            gathered: VecDeque::new(),
        }
    }

    fn following(&mut self) -> Result<Vec<f64>, Fault> {
        let [_, count, size] = self.lengths;
        let mut stream = self.stream.take().map_or_else(|| self.array.numbers(), Ok)?;
        let mut values = Vec::new();
        stream.append(size, &mut values)?;
        if self.done + 1 == count {
            stream.finish()?;
        }
        self.stream = Some(stream);
        Ok(values)
    }

    fn interleaved(&mut self) -> Result<Vec<f64>, Fault> {
        let [parts, count, part] = self.lengths;
        if self.gathered.is_empty() {
            let taken = (GATHERED / (parts * part)).clamp(1, count - self.done);
            self.gathered.resize_with(taken, || Vec::with_capacity(parts * part));
            let mut stream = self.array.numbers()?;
            for _ in 0..parts {
                stream.skip(self.done * part)?;
                self.gathered.iter_mut().try_for_each(|sample| stream.append(part, sample))?;
                stream.skip((count - self.done - taken) * part)?;
            }
            stream.finish()?;
        }
        Ok(self.gathered.pop_front().unwrap_or_default())
    }
}

impl Iterator for Samples {
    type Item = Result<Vec<f64>, Fault>;

    fn next(&mut self) -> Option<Self::Item> {
        let stored = match self.lengths {
            [_, count, _] if self.done == count => return None,
            [1, ..] => self.following(),
            _ => self.interleaved(),
        };
        self.done = if stored.is_ok() { self.done + 1 } else { self.lengths[1] };
        Some(stored.map(|stored| match self.interleaved_frames {
            Some(frames) => (0..frames).flat_map(|frame| stored[frame..].iter().step_by(frames).copied()).collect(),
            None => stored,
        }))
    }
}

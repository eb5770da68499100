//! Values that each have a place and a time of their own, as from `meshgrid` or at the test points of a network.
//! Sorting them by time and place gives the frames, whatever their order and shape in the file.

use super::Frames;
use crate::files::read::Fault;
use crate::files::read::arrays::Array;

/// Norms are integrals, and scattered points have no cells to integrate over.
const HOW_TO_SCORE_POINTS: &str = "score needs the same places at every time. For scattered points, \
    `shockhull solve --at-table FILE` gives the exact value at each row of a table with the columns t and x";

#[derive(Clone, Copy)]
pub(super) enum Points<'a> {
    /// Both have the shape of the values.
    Apart { x: &'a Array, times: &'a Array },
    /// Two columns, or two rows, beside a vector of values.
    Paired(&'a Array),
}

pub(super) fn has_shape_of(array: &Array, values: &Array) -> bool {
    array.long_shape() == values.long_shape()
}

pub(super) fn has_pair_for_each(array: &Array, values: &Array) -> bool {
    matches!(values.long_shape()[..], [count] if array.long_shape() == [count, 2] || array.long_shape() == [2, count])
}

impl Points<'_> {
    /// The field, if the points form a grid. `is_time_first` is the order within a pair.
    pub fn frames(self, values: &Array, is_time_first: bool) -> Result<Frames, Fault> {
        let (x, times) = self.coordinates(is_time_first)?;
        if let Some(number) = x.iter().chain(&times).find(|number| !number.is_finite()) {
            return Err(Fault::new(format!("a place or a time of {values} is {number}, which is not finite")));
        }
        let point = |index: usize| (times[index], x[index]);
        let mut order: Vec<usize> = (0..x.len()).collect();
        order.sort_unstable_by(|&a, &b| point(a).partial_cmp(&point(b)).expect("they are finite"));
        let no_grid = |cause: String| {
            Fault::new(format!("the points of {values} form no grid in x and t: {cause}. {HOW_TO_SCORE_POINTS}"))
        };
        if let Some(pair) = order.windows(2).find(|pair| point(pair[0]) == point(pair[1])) {
            return Err(no_grid(format!("x = {}, t = {} comes twice", x[pair[0]], times[pair[0]])));
        }
        let frames: Vec<&[usize]> = order.chunk_by(|&a, &b| times[a] == times[b]).collect();
        let picked = |numbers: &[f64], indices: &[usize]| Vec::from_iter(indices.iter().map(|&index| numbers[index]));
        let places = picked(&x, frames[0]);
        if let Some(other) = frames.iter().find(|frame| picked(&x, frame) != places) {
            let (first, other) = (times[order[0]], times[other[0]]);
            return Err(no_grid(format!("the places at t = {other} are not those at t = {first}")));
        }
        Ok(Frames {
            cells: places.len(),
            x: Some(places),
            times: frames.iter().map(|frame| times[frame[0]]).collect(),
            labels: None,
            samples: Box::new(std::iter::once(Ok(picked(&by_rows(values)?, &order)))),
        })
    }

    fn coordinates(self, is_time_first: bool) -> Result<(Vec<f64>, Vec<f64>), Fault> {
        match self {
            Points::Apart { x, times } => Ok((by_rows(x)?, by_rows(times)?)),
            Points::Paired(pairs) => {
                let numbers = by_rows(pairs)?;
                let part = |which: usize| match pairs.long_shape()[..] {
                    [_, 2] => numbers[which..].iter().step_by(2).copied().collect(),
                    _ => numbers[which * numbers.len() / 2..][..numbers.len() / 2].to_vec(),
                };
                Ok((part(usize::from(is_time_first)), part(usize::from(!is_time_first))))
            }
        }
    }
}

/// The numbers of a vector or a matrix, row by row. The arrays of one file need not be stored in the same order.
fn by_rows(array: &Array) -> Result<Vec<f64>, Fault> {
    let stored = array.whole()?;
    Ok(match array.long_shape()[..] {
        [rows, _] if array.is_fortran => {
            (0..rows).flat_map(|row| stored[row..].iter().step_by(rows).copied()).collect()
        }
        _ => stored,
    })
}

//! Values at the centres of a grid's cells, with layers of ghosts around them.

use std::array::from_fn;

use crate::Result;
use crate::numeric::threads::filled;
use crate::space::{Bounds, Field, lattice, ravel, sizes, unravel};

/// The layers that a stencil needs beyond each side.
pub(super) const GHOSTS: usize = 3;

/// A grid with the same number of cells along each axis. In its list of values the first axis runs fastest.
#[derive(Clone, Copy)]
pub(super) struct Lattice<const D: usize> {
    pub region: Bounds<D>,
    pub along: usize,
    pub periodic: bool,
}

impl<const D: usize> Lattice<D> {
    pub fn widths(&self) -> [f64; D] {
        sizes(&self.region).map(|size| size / self.along as f64)
    }

    /// The distance between neighbours in the list. One axis beyond the last, it is the length of the list.
    pub fn stride(&self, axis: usize) -> usize {
        (self.along + 2 * GHOSTS).pow(axis as u32)
    }

    /// The ghosts repeat the period, or continue the last slope.
    pub fn fill_ghosts(&self, values: &mut [f64]) {
        for axis in 0..D {
            let (stride, period) = (self.stride(axis), self.along * self.stride(axis));
            for slab in values.chunks_mut(self.stride(axis + 1)) {
                for depth in 0..GHOSTS * stride {
                    let (low, high) = (GHOSTS * stride - 1 - depth, GHOSTS * stride + period + depth);
                    (slab[low], slab[high]) = match self.periodic {
                        true => (slab[low + period], slab[high - period]),
                        false => (
                            2.0 * slab[low + stride] - slab[low + 2 * stride],
                            2.0 * slab[high - stride] - slab[high - 2 * stride],
                        ),
                    };
                }
            }
        }
    }
}

pub(super) struct Nodes<const D: usize> {
    pub lattice: Lattice<D>,
    pub values: Vec<f64>,
}

impl<const D: usize> Nodes<D> {
    pub fn sampled(data: &Field, lattice: Lattice<D>) -> Result<Self> {
        let (side, widths) = (lattice.stride(1), lattice.widths());
        // The data may be undefined at a ghost, so the nearest node stands in for it.
        let cell = |index: usize| index.saturating_sub(GHOSTS).min(lattice.along - 1) as f64;
        let centres: [Vec<f64>; D] =
            from_fn(|k| (0..side).map(|index| lattice.region.0[k] + (cell(index) + 0.5) * widths[k]).collect());
        let mut values = filled(lattice.stride(D), |first, chunk| {
            let mut columns: [Vec<f64>; D] = from_fn(|_| Vec::with_capacity(chunk.len() + side));
            while columns[0].len() < chunk.len() {
                let index = unravel(first + columns[0].len(), [side; D]);
                columns[0].extend(&centres[0][index[0]..]);
                let len = columns[0].len();
                (1..D).for_each(|k| columns[k].resize(len, centres[k][index[k]]));
            }
            data.function.evaluate(&columns.each_ref().map(|column| &column[..chunk.len()]), chunk);
        });
        if let Some(node) = values.iter().position(|value| !value.is_finite()) {
            let index = unravel(node, [side; D]);
            return Err(Field::not_finite(&from_fn::<_, D, _>(|k| centres[k][index[k]])));
        }
        lattice.fill_ghosts(&mut values);
        Ok(Self { lattice, values })
    }

    /// A box around the difference quotients from each node to the next. Those among ghosts are left out, since a kink
    /// that meets a side makes them far too steep.
    pub fn slopes(&self) -> Bounds<D> {
        let (along, side) = (self.lattice.along, self.lattice.stride(1));
        let rows = lattice::<D>(from_fn(|k| if k == 0 { 1 } else { along }));
        let firsts = rows.map(|row| ravel(row.map(|index| index + GHOSTS), [side; D]));
        let range = |axis: usize| {
            let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
            for first in firsts.clone() {
                let (row, next) = (&self.values[first..][..along], &self.values[first + self.lattice.stride(axis)..]);
                for rise in row.iter().zip(next).map(|(here, next)| next - here) {
                    (low, high) = (if rise < low { rise } else { low }, if rise > high { rise } else { high });
                }
            }
            [low, high].map(|rise| rise / self.lattice.widths()[axis])
        };
        let ranges: [_; D] = from_fn(range);
        (ranges.map(|range| range[0]), ranges.map(|range| range[1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kink_that_meets_a_side_leaves_the_slopes_as_they_are() {
        let data = Field::formula("abs(x+2*y-0.1)", [-1.0..1.0, -1.0..1.0]).unwrap();
        let lattice = Lattice { region: ([-1.0; 2], [1.0; 2]), along: 16, periodic: false };
        let (low, high) = Nodes::sampled(&data, lattice).unwrap().slopes();
        [low, high].concat().iter().zip([-1.0, -2.0, 1.0, 2.0]).for_each(|(a, b)| assert!((a - b).abs() < 1e-13));
    }
}

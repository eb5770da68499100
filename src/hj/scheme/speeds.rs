//! The slopes that a solution can have, and the greatest speeds of its waves.

use std::array::from_fn;

use super::super::survey::undefined_hamiltonian;
use crate::Result;
use crate::numeric::magnitude;
use crate::space::{Bounds, Multivariate, columns, hull, lattice, padded, point_in, sizes, spread_evenly};

/// Sampled speeds are raised by this factor, and sampled slopes widened by this share, for extremes between the
/// samples.
const MARGINS: (f64, f64) = (1.03, 0.02);
/// The most slopes at which the Hamiltonian is sampled.
const MOST_SAMPLES: usize = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Speeds<const D: usize> {
    /// A box around the slopes of the data, in which those of the solution stay.
    pub slopes: Bounds<D>,
    /// The greatest `|∂H/∂pₖ|` in that box.
    pub fastest: [f64; D],
}

impl<const D: usize> Speeds<D> {
    /// The speeds for some sampled slopes, from at most so many values of the Hamiltonian.
    pub fn new(hamiltonian: &Multivariate, slopes: &Bounds<D>, samples: usize) -> Result<Self> {
        let slopes = padded(slopes, sizes(slopes).map(|size| MARGINS.1 * size));
        Ok(Self { slopes, fastest: sampled_speeds(hamiltonian, &slopes, samples.min(MOST_SAMPLES))? })
    }

    /// The same, widened if need be for the slopes that a finer grid has found.
    pub fn including(self, hamiltonian: &Multivariate, found: &Bounds<D>) -> Result<Self> {
        let both = hull([self.slopes.0, self.slopes.1, found.0, found.1].into_iter());
        if both == self.slopes { Ok(self) } else { Self::new(hamiltonian, &both, MOST_SAMPLES) }
    }
}

/// The greatest slope of the Hamiltonian along each axis over a box, from differences, which also span kinks.
pub(in crate::hj) fn speeds_over<const D: usize>(hamiltonian: &Multivariate, slopes: &Bounds<D>) -> Result<[f64; D]> {
    sampled_speeds(hamiltonian, slopes, MOST_SAMPLES)
}

fn sampled_speeds<const D: usize>(hamiltonian: &Multivariate, slopes: &Bounds<D>, samples: usize) -> Result<[f64; D]> {
    let points: Vec<[f64; D]> = spread_evenly(samples).map(|shares| point_in(slopes, shares)).collect();
    // The greatest speed is often in a corner, which few samples come near. The Hamiltonian may end just there.
    let corners = lattice([2; D]).map(|corner| point_in(slopes, corner.map(|side| side as f64)));
    let points = [points, corners.collect()].concat();
    let at = |columns: &[Vec<f64>; D]| {
        let mut values = vec![0.0; points.len()];
        hamiltonian.evaluate(&columns.each_ref().map(Vec::as_slice), &mut values);
        values
    };
    let (columns, steepest) = (columns(&points), magnitude(sizes(slopes)));
    let values = at(&columns);
    if let Some(index) = values[..samples].iter().position(|value| !value.is_finite()) {
        return Err(undefined_hamiltonian(&points[index]));
    }
    Ok(from_fn(|axis| {
        let step = 1e-6 * magnitude([slopes.0[axis], slopes.1[axis], 1e-3 * steepest, 1e-100]);
        let mut moved = columns.clone();
        moved[axis].iter_mut().for_each(|slope| *slope += step);
        MARGINS.0 * magnitude(at(&moved).iter().zip(&values).map(|(after, before)| (after - before) / step))
    }))
}

//! Data from the first frame of a run: the function that its values or averages were taken from, as far as they tell.
//!
//! Lines between the values would be wrong at second order, and hide the errors of any better scheme. A periodic frame
//! that is a short Fourier series is therefore taken as that series, and any other gets a polynomial of high degree in
//! each cell, from neighbours on the smooth side of any jump.

mod fourier;
mod stencils;

use super::mesh::Mesh;
use crate::files::is_single_precision;
use crate::line::problem::Initial;
use crate::numeric::{EPSILON, bounds, magnitude};

/// Values in double precision come from sums, whose rounding is several times that of the last bit.
const DOUBLE_NOISE: f64 = 64.0 * EPSILON;
/// Those in single precision were often computed in it, as sines of rounded angles.
const SINGLE_NOISE: f64 = 8.0 * f32::EPSILON as f64;

pub(super) struct Start<'a> {
    mesh: &'a Mesh,
    /// One for each cell, without a last that repeats the first.
    values: &'a [f64],
    are_averages: bool,
    /// Gives the domain, and whether it repeats.
    setting: Initial,
    /// How far rounding may have moved a value.
    noise: f64,
}

pub(super) struct Reconstruction {
    pub data: Initial,
    /// An estimate of the integral of its absolute error.
    pub error: f64,
}

impl<'a> Start<'a> {
    pub fn new(mesh: &'a Mesh, values: &'a [f64], are_averages: bool, setting: Initial) -> Start<'a> {
        let values = &values[..values.len() - usize::from(mesh.repeats_end)];
        let precision = if is_single_precision(values) { SINGLE_NOISE } else { DOUBLE_NOISE };
        Start { mesh, values, are_averages, setting, noise: precision * magnitude(values.iter().copied()) }
    }

    pub fn accurate(&self) -> Reconstruction {
        fourier::series(self).unwrap_or_else(|| stencils::polynomials(self, stencils::GREATEST_DEGREE))
    }

    /// Data of second order that stays between the least and the greatest value.
    pub fn bounded(&self) -> Reconstruction {
        stencils::polynomials(self, 0)
    }

    fn range(&self) -> (f64, f64) {
        bounds(self.values.iter().copied())
    }
}

//! Grids, meshes and regions in one, two and three dimensions, and the functions on them.

mod curves;
mod enclosure;
mod features;
mod field;
mod function;
mod grid;
mod jets;
mod mesh;
mod multivariate;
mod points;
pub(crate) mod polygon;
mod refinement;
mod region;
mod sampling;
mod spline;
mod vectorized;

pub(crate) use curves::{Stroke, Surface, contour, smoothed};
pub(crate) use enclosure::{Enclosure, Minorant, branch_and_bound, greatest};
pub(crate) use features::{around, cells_to_see, is_jump};
pub use field::Field;
pub(crate) use function::Function;
pub use grid::Grid;
pub(crate) use grid::MOST_POINTS;
pub(crate) use jets::{Jet, Jets};
pub use mesh::Mesh;
pub(crate) use multivariate::Multivariate;
pub(crate) use points::Layout;
pub use points::Points;
pub(crate) use refinement::{Refinement, Waves, budget};
pub use region::Region;
pub(crate) use sampling::{
    Bounds, centre, columns, corners, hull, least, padded, point_in, scattered, sizes, spread_evenly, with_coordinate,
};
pub(crate) use spline::Spline;
pub use vectorized::Vectorized;

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// The index along each axis of the point with a running number, where the first axis runs fastest.
pub(crate) fn unravel<const D: usize>(mut number: usize, counts: [usize; D]) -> [usize; D] {
    counts.map(|count| {
        let index = number % count;
        number /= count;
        index
    })
}

/// The index along each axis of every point of a lattice, in order.
pub(crate) fn lattice<const D: usize>(counts: [usize; D]) -> impl Iterator<Item = [usize; D]> + Clone {
    (0..counts.iter().product()).map(move |number| unravel(number, counts))
}

pub(crate) fn ravel<const D: usize>(index: [usize; D], counts: [usize; D]) -> usize {
    (0..D).rev().fold(0, |number, axis| number * counts[axis] + index[axis])
}

//! The points at which a result is reported.

use std::sync::Arc;

use super::{Grid, Mesh, Region};
use crate::Result;
use crate::error::require;
use crate::numeric::bounds;

/// The points at which to report: the centres of a [`Grid`] or a [`Mesh`], a list of numbers, or a list of `[x, y]` or `[x, y, z]`.
///
/// Each of those converts by itself wherever points are asked for. A file needs [`Points::read`].
#[derive(Clone, Debug)]
pub struct Points {
    pub(crate) layout: Layout,
    pub(crate) times: Arc<[f64]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Layout {
    Centres(Mesh),
    /// A list of coordinates for each axis.
    Scattered(Arc<[Vec<f64>]>),
}

impl Points {
    /// Points from a list of coordinates for each axis.
    pub fn from_columns(columns: Vec<Vec<f64>>) -> Self {
        Self { layout: Layout::Scattered(columns.into()), times: Arc::new([]) }
    }

    /// One coordinate of every point. It is empty for an axis that they do not have.
    pub fn coordinates(&self, axis: usize) -> Vec<f64> {
        match &self.layout {
            Layout::Centres(mesh) => mesh.centres(axis),
            Layout::Scattered(columns) => columns.get(axis).cloned().unwrap_or_default(),
        }
    }

    /// The time of every point, if they were read from a file with a column `t`. Otherwise it is empty.
    pub fn times(&self) -> Vec<f64> {
        self.times.to_vec()
    }

    pub(crate) fn axes(&self) -> usize {
        match &self.layout {
            Layout::Centres(mesh) => mesh.0.len(),
            Layout::Scattered(columns) => columns.len(),
        }
    }

    /// Checks that every point has so many finite coordinates.
    pub(crate) fn check(&self, axes: usize) -> Result<()> {
        require!(
            self.axes() == axes,
            "the points have {} coordinates each, but the solution needs {axes}",
            self.axes()
        );
        let Layout::Scattered(columns) = &self.layout else { return Ok(()) };
        require!(columns.iter().all(|column| column.len() == columns[0].len()), "the points' columns differ in length");
        let fault = columns.iter().find_map(|column| column.iter().position(|x| !x.is_finite()));
        require!(fault.is_none(), "the point at index {} is not finite", fault.unwrap_or_default());
        Ok(())
    }
}

impl Mesh {
    /// A small mesh round some points of a domain, on which to solve a problem for their sake. The solver is refined, checked
    /// and given its estimate on its centres.
    pub fn around(points: &Points, domain: &Region) -> Result<Self> {
        /// The margin, as a share of the domain. A lone point needs some room round it.
        const MARGIN: f64 = 0.01;
        points.check(domain.0.len())?;
        let around = |(axis, &(start, end)): (usize, &(f64, f64))| {
            let ((least, most), margin) = (bounds(points.coordinates(axis)), MARGIN * (end - start));
            // Data may be undefined beyond its domain, so only the points themselves lead out of it.
            (least - margin).max(start.min(least))..(most + margin).min(end.max(most))
        };
        let window: Vec<_> = domain.0.iter().enumerate().map(around).collect();
        let cells = [200, 48].get(window.len().saturating_sub(1)).copied().unwrap_or(12);
        Self::new(window, cells)
    }
}

macro_rules! conversions {
    ($($(const $size:ident)* => $from:ident: $kind:ty => $points:expr;)*) => {$(
        impl<$(const $size: usize),*> From<$kind> for Points {
            fn from($from: $kind) -> Self {
                $points
            }
        }
    )*};
}

conversions! {
    => points: &Points => points.clone();
    => mesh: &Mesh => Self { layout: Layout::Centres(mesh.clone()), times: Arc::new([]) };
    => grid: &Grid => Self::from(&Mesh::from(grid));
    => x: &[f64] => Self::from_columns(vec![x.to_vec()]);
    => x: &Vec<f64> => Self::from(&x[..]);
    const N => x: [f64; N] => Self::from(&x[..]);
    const D => list: &[[f64; D]] => Self::from_columns((0..D).map(|k| list.iter().map(|at| at[k]).collect()).collect());
    const D => list: &Vec<[f64; D]> => Self::from(&list[..]);
    const D const N => list: [[f64; D]; N] => Self::from(&list[..]);
}

//! Optimal quantizers: the N points that best stand for a probability law.
//!
//! They minimise the distortion `∫ min_i |x − x_i|² dμ`, whose exact gradient is `2 w_i (x_i − m_i)`, with `w_i`
//! the mass and `m_i` the centroid of the cell of `x_i`. In the plane there are many local minima, of which one is found.
//!
//! ```
//! use shockhull::prelude::*;
//!
//! let best = Law::formula("exp(-x^2/2)", -10.0..10.0)?.quantize(2)?;
//! assert!((best.x()[1] - (2.0 / std::f64::consts::PI).sqrt()).abs() < 1e-12);
//! # Ok::<(), shockhull::Error>(())
//! ```

mod descent;
mod law;
mod line;
mod plane;
pub(crate) mod polygon;

use std::sync::Arc;

use crate::Result;
use crate::grid::check_count;
pub(crate) use law::Density;
pub use law::Law;
pub(crate) use plane::Plane;

const MOST_POINTS: usize = 100_000;

/// Points spread evenly over the unit interval or square, and then carried to a law by its quantiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Start {
    /// The middles of equal cells, as in the paper.
    Midpoints,
    /// A Kronecker sequence, by the golden ratio on a line and the plastic number in the plane.
    LowDiscrepancy,
    /// Independent draws from this seed.
    Random(u64),
}

impl Start {
    /// The coordinates of the points, one point after another.
    pub(crate) fn spread(self, count: usize, dimension: usize) -> Vec<f64> {
        const PLASTIC: f64 = 1.324_717_957_244_746;
        let indices = 0..count * dimension;
        match self {
            Self::Midpoints if dimension == 1 => indices.map(|i| (i as f64 + 0.5) / count as f64).collect(),
            Self::Midpoints => {
                let columns = (count as f64).sqrt().round() as usize;
                let column = |column: usize| {
                    let (before, after) = (column * count / columns, (column + 1) * count / columns);
                    (before..after).flat_map(move |i| {
                        [
                            (before + after) as f64 / (2 * count) as f64,
                            ((i - before) as f64 + 0.5) / (after - before) as f64,
                        ]
                    })
                };
                (0..columns).flat_map(column).collect()
            }
            Self::LowDiscrepancy => {
                let steps = if dimension == 1 {
                    [0.5 * (5f64.sqrt() - 1.0); 2]
                } else {
                    [1.0 / PLASTIC, 1.0 / (PLASTIC * PLASTIC)]
                };
                indices.map(|i| (0.5 + (i / dimension) as f64 * steps[i % dimension]).fract()).collect()
            }
            Self::Random(seed) => {
                let mut random = fastrand::Rng::with_seed(seed);
                indices.map(|_| random.f64()).collect()
            }
        }
    }
}

/// The cells of some points under a law.
struct Cells {
    weights: Vec<f64>,
    /// Of the distortion, laid out as the coordinates are.
    gradient: Vec<f64>,
    distortion: f64,
}

/// Points with the weights that a [`Law`] gives their cells. On a line they are in increasing order.
#[derive(Clone)]
pub struct Quantizer {
    law: Law,
    coordinates: Arc<[f64]>,
    weights: Arc<[f64]>,
    history: Arc<[f64]>,
}

impl Law {
    /// Points that follow the law, not yet [refined](Quantizer::refined).
    pub fn points(&self, count: usize, start: Start) -> Result<Quantizer> {
        check_count(count, "points", MOST_POINTS)?;
        let spread = start.spread(count, self.dimension());
        let coordinates = match &*self.density {
            Density::Line(line) => spread.iter().map(|&share| line.quantile(share)).collect(),
            Density::Plane(plane) => {
                spread.chunks(2).flat_map(|shares| plane.quantile([shares[0], shares[1]])).collect()
            }
        };
        Quantizer::new(self, coordinates, Vec::new())
    }

    /// The optimal points, refined from midpoints on a line and from a low-discrepancy set in the plane.
    pub fn quantize(&self, count: usize) -> Result<Quantizer> {
        self.points(count, if self.dimension() == 1 { Start::Midpoints } else { Start::LowDiscrepancy })?.refined()
    }

    fn cells(&self, coordinates: &[f64]) -> Result<Cells> {
        match &*self.density {
            Density::Line(line) => Ok(line.cells(coordinates)),
            Density::Plane(plane) => plane.cells(coordinates),
        }
    }
}

impl Quantizer {
    fn new(law: &Law, mut coordinates: Vec<f64>, mut history: Vec<f64>) -> Result<Self> {
        if law.dimension() == 1 {
            coordinates.sort_by(f64::total_cmp);
        }
        let cells = law.cells(&coordinates)?;
        if history.last() != Some(&cells.distortion) {
            history.push(cells.distortion);
        }
        Ok(Self {
            law: law.clone(),
            coordinates: coordinates.into(),
            weights: cells.weights.into(),
            history: history.into(),
        })
    }

    /// The points moved downhill to a minimum of the distortion, by argmin's L-BFGS.
    /// On a line Newton's method then finds the root of the gradient to round-off.
    pub fn refined(&self) -> Result<Self> {
        let mut history = self.history.to_vec();
        let coordinates = match &*self.law.density {
            Density::Line(line) => {
                line.polished(descent::descend(&self.law, self.coordinates.to_vec(), 100, &mut history)?, &mut history)?
            }
            Density::Plane(_) => descent::descend_from_shaken(&self.law, &self.coordinates, &mut history)?,
        };
        Self::new(&self.law, coordinates, history)
    }

    /// The law that it stands for.
    pub fn law(&self) -> Law {
        self.law.clone()
    }

    /// The first coordinate of each point.
    pub fn x(&self) -> Vec<f64> {
        self.coordinates.iter().step_by(self.law.dimension()).copied().collect()
    }

    /// The second coordinate of each point. It is empty on a line.
    pub fn y(&self) -> Vec<f64> {
        self.coordinates.chunks(self.law.dimension()).filter_map(|point| point.get(1).copied()).collect()
    }

    /// The probability of each point's cell. They sum to one.
    pub fn weights(&self) -> Vec<f64> {
        self.weights.to_vec()
    }

    /// The mean squared distance to the nearest point.
    pub fn distortion(&self) -> f64 {
        self.history[self.history.len() - 1]
    }

    /// The distortion at the start, and after each improvement.
    pub fn history(&self) -> Vec<f64> {
        self.history.to_vec()
    }
}

impl std::fmt::Display for Quantizer {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} points with distortion {:e}", self.weights.len(), self.distortion())?;
        match self.history.len() - 1 {
            0 => Ok(()),
            steps => write!(out, ", down from {:.3e} in {steps} steps", self.history[0]),
        }
    }
}

//! The convex hull algorithm as published, stage by stage.
//!
//! P. G. LeFloch and J.-M. Mercier, *Revisiting the method of characteristics via a convex hull
//! algorithm* (2014). Its answer is the entropy solution only until a shock swallows an extremum
//! of the data, which [`Stages::has_swallowed_extremum`] reports. [`Problem::solve`] is right at all times.
//!
//! | Step | In the paper | Here |
//! |---|---|---|
//! | The initial map `S₀` and the states `v₀ = u₀∘S₀` | (3.1) | [`Paper::s0`], [`Paper::v0`] |
//! | The characteristic map `S = S₀ + t f′(v₀)` | (3.2), (3.3) | [`Stages::s`], [`PlaneStages::s`] |
//! | Its potential `h`, with `S = ∇h + χ` | (5.5) | [`Stages::h`], [`PlaneStages::chi`] |
//! | The convex hull `h⁺`, and `S⁺ = ∇h⁺` | (2.2) | [`Stages::h_plus`], [`Stages::s_plus`] |
//! | The entropy dissipative solution `v₀∘(S⁺)⁻¹` | (3.6) | [`Stages::cloud`] |
//! | The polar factorization `S = ∇h∘T` | (2.1) | [`Stages::permutation`] |
//! | The entropy conservative solution | (3.5) | [`Stages::conservative`] |
//! | The projection on the functions `ψ` | (5.6) to (5.10) | [`Paper::psi_projection`] |
//! | The gas | (6.1) to (6.4) | [`Model::Passive`](crate::gas::Model::Passive) |
//! | Optimal labels, and moving points out of shocks | Section 7 | [`Problem::paper_on`], [`crate::Solution::adapted`] |

mod adapted;
mod cloud;
mod isotonic;
mod plane;
mod psi;
mod stages;

use std::sync::Arc;

use crate::error::{check_count, require};
use crate::line::problem::{Data, Problem};
use crate::numeric::Compensated;
use crate::numeric::interrupt::checkpoint;
use crate::paper::isotonic::pool_violators;
use crate::quantizer::{Density, Quantizer};
use crate::{Error, Result};
pub use cloud::Cloud;
pub use plane::{PlaneCloud, PlanePaper, PlaneStages};
pub use stages::Stages;

pub(crate) const MOST_POINTS: usize = 20_000_000;

/// The paper's sampling of a problem: characteristics labelled by `y ∈ (−½, ½)`, the share of the
/// total variation to their left, less ½.
///
/// ```
/// use shockhull::prelude::*;
///
/// let paper = Problem::new(Flux::burgers(), Initial::gaussian(0.0, 1.0))?.paper(100)?;
/// assert!(!paper.at_time(6.0)?.has_swallowed_extremum());
/// assert!(paper.at_time(106.0)?.has_swallowed_extremum());
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
pub struct Paper(Arc<Sampling>);

struct Sampling {
    problem: Problem,
    labels: Vec<f64>,
    weights: Vec<f64>,
    feet: Vec<f64>,
    states: Vec<f64>,
    speeds: Vec<f64>,
    /// The labels of the extrema of the data.
    extrema: Vec<f64>,
}

impl Problem {
    /// The paper's algorithm on its points `y = (i + ½)/N − ½`. The paper takes `N = 100`.
    pub fn paper(&self, points: usize) -> Result<Paper> {
        check_count(points, "points", MOST_POINTS)?;
        let labels = (0..points).map(|i| (i as f64 + 0.5) / points as f64 - 0.5).collect();
        Paper::new(self, labels, vec![1.0 / points as f64; points])
    }

    /// The paper's algorithm on the points of a quantizer on a line, with its weights.
    ///
    /// The label of a point is the probability to its left, less ½. So points of a uniform law are labels,
    /// and points of the [variation](crate::quantizer::Law::variation) of the data are the feet of characteristics.
    pub fn paper_on(&self, quantizer: &Quantizer) -> Result<Paper> {
        let Density::Line(line) = &*quantizer.law().density else {
            return Err(Error::Invalid("a problem on a line needs a quantizer on a line".into()));
        };
        let labels: Vec<f64> = quantizer.x().into_iter().map(|x| line.share(x) - 0.5).collect();
        require!(labels.windows(2).all(|pair| pair[0] < pair[1]), "two points of the quantizer have the same label");
        Paper::new(self, labels, quantizer.weights())
    }
}

/// The share of the total variation up to each knot of the data.
fn variation_shares(data: &Data) -> Vec<f64> {
    let mut running = Compensated::default();
    let steps = data.knots.windows(2).map(|pair| {
        running = running.plus((pair[1].value - pair[0].value).abs());
        running.value()
    });
    let totals: Vec<f64> = std::iter::once(0.0).chain(steps).collect();
    totals.iter().map(|total| total / totals[totals.len() - 1]).collect()
}

/// The foot and the state of the characteristic with a label: the initial map `S₀`, and `v₀`.
fn initial_map(data: &Data, shares: &[f64], label: f64) -> (f64, f64) {
    checkpoint();
    let share = label + 0.5;
    if data.range.0 == data.range.1 || shares[0].is_nan() {
        // Constant data has no variation to share out, so its points are spread evenly.
        let (start, end) = data.domain();
        return (start + share * (end - start), data.range.0);
    }
    let after = shares.partition_point(|&reached| reached < share).clamp(1, shares.len() - 1);
    let (from, to) = (&data.knots[after - 1], &data.knots[after]);
    let along = (share - shares[after - 1]) / (shares[after] - shares[after - 1]).max(f64::MIN_POSITIVE);
    let state = from.value + along * (to.value - from.value);
    (data.function.crossing(state, from, to), state)
}

impl Paper {
    fn new(problem: &Problem, labels: Vec<f64>, weights: Vec<f64>) -> Result<Self> {
        require!(!problem.has_boundaries(), "the paper's algorithm has no boundaries");
        require!(!problem.is_viscous(), "the paper's algorithm has no viscosity");
        require!(
            problem.is_plain(),
            "the paper's algorithm has no sources, storage, gates or fluxes that depend on x or t"
        );
        let (data, speeds) = (&problem.fitted.data, &problem.fitted.speeds);
        let shares = variation_shares(data);
        let (feet, states): (Vec<_>, Vec<_>) = labels.iter().map(|&label| initial_map(data, &shares, label)).unzip();
        let speeds = states.iter().inspect(|_| checkpoint()).map(|&state| speeds.at(state)).collect();
        let mut extrema: Vec<f64> =
            data.turns[1..data.turns.len() - 1].iter().map(|&turn| shares[turn] - 0.5).collect();
        // A period has an even number of extrema, so an odd one out sits at its ends.
        if data.function.period().is_some() && extrema.len() % 2 == 1 {
            extrema.push(0.5);
        }
        Ok(Self(Arc::new(Sampling { problem: problem.clone(), labels, weights, feet, states, speeds, extrema })))
    }

    /// The problem that it samples.
    pub fn problem(&self) -> Problem {
        self.0.problem.clone()
    }

    /// The labels `y`, in increasing order.
    pub fn labels(&self) -> Vec<f64> {
        self.0.labels.clone()
    }

    /// The share of `(−½, ½)` that each label stands for.
    pub fn weights(&self) -> Vec<f64> {
        self.0.weights.clone()
    }

    /// The initial map `S₀(y)`: where each characteristic starts.
    pub fn s0(&self) -> Vec<f64> {
        self.0.feet.clone()
    }

    /// `v₀ = u₀(S₀)`: the state that each characteristic carries.
    pub fn v0(&self) -> Vec<f64> {
        self.0.states.clone()
    }

    /// Every stage of the algorithm at a time.
    pub fn at_time(&self, time: f64) -> Result<Stages> {
        Stages::new(self, time)
    }

    /// The coefficients `α` of the paper's projection of a map, such as `S` or `S⁺`, on the gradients of
    /// `ψ_n(y) = |y − y_n|/2`. Then `h = Σ α_n ψ_n`. It takes O(N), and is inaccurate near both ends.
    pub fn psi_projection(&self, map: &[f64]) -> Result<Vec<f64>> {
        let Sampling { labels, weights, .. } = &*self.0;
        require!(map.len() == labels.len(), "the map has {} values, but there are {} points", map.len(), labels.len());
        require!(map.iter().all(|value| value.is_finite()), "the map must be finite");
        Ok(psi::project(labels, weights, map))
    }
}

impl std::fmt::Display for Paper {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "the paper's algorithm on {} points, for {}", self.0.labels.len(), self.0.problem)
    }
}

/// The convex hull transform `S ↦ S⁺` of a map sampled at evenly spaced points, in place and in O(N).
///
/// ```
/// let mut map = [0.0, 3.0, 1.0, 4.0];
/// shockhull::paper::hull_transform(&mut map)?;
/// assert_eq!(map, [0.0, 2.0, 2.0, 4.0]);
/// # Ok::<(), shockhull::Error>(())
/// ```
pub fn hull_transform(map: &mut [f64]) -> Result<()> {
    require!(map.iter().fold(true, |all, value| all & (value.abs() < 1e280)), "the map must be finite");
    pool_violators(map, |_| 1.0);
    Ok(())
}

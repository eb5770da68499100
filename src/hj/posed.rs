//! A problem at one time, posed so that the least value wins: for `−w` if need be, and in upright coordinates.

use std::array::from_fn;

use super::HamiltonJacobi;
use super::cost::Cost;
use super::frame::Frame;
use super::matrix::plus;
use crate::numeric::{EPSILON, magnitude};
use crate::space::{Bounds, Field, Multivariate, centre, corners, scattered, sizes};

/// How many times the size of the domain, or the way that its waves travel, feet are looked for.
pub(super) const HORIZON: f64 = 16_384.0;

pub(super) struct Posed<const D: usize> {
    pub field: Field,
    /// The coordinates of all that follows, if they are not the problem's own.
    pub frame: Option<Frame<D>>,
    pub domain: Bounds<D>,
    /// The data and the Hamiltonian, before they are turned over.
    pub data: Multivariate,
    pub hamiltonian: Multivariate,
    pub cost: Cost<D>,
    pub horizon: f64,
    pub sign: f64,
}

impl<const D: usize> Posed<D> {
    /// `sign` is −1 if the greatest value wins. The Hamiltonian may be relied on over some `slopes`, or over all.
    pub fn new(problem: &HamiltonJacobi, time: f64, sign: f64, slopes: Option<Bounds<D>>) -> Self {
        let (mut functions, mut domain) =
            ([problem.data.function.clone(), problem.function.clone()], corners(&problem.data.domain));
        // Periods and ranges of slopes are boxes in the problem's own coordinates only.
        let mut frame = None;
        if let (Some(data), Some(hamiltonian)) = (problem.data.function.formula(), problem.function.formula())
            && !problem.data.periodic
            && slopes.is_none()
            && let Some(upright) = Frame::of(data, centre(&domain))
        {
            functions =
                [upright.data(data), upright.hamiltonian(hamiltonian)].map(|new| Multivariate::Formula(new.into()));
            (domain, frame) = (upright.region(&domain), Some(upright));
        }
        let [data, hamiltonian] = functions;
        let cost = Cost::new(&hamiltonian, time, sign, slopes);
        let speed = |point: [f64; D]| {
            let step = sizes(&domain).map(|size| EPSILON.sqrt() * size);
            let rise =
                |axis: usize| data.at(&plus(point, step[axis], from_fn(|k| f64::from(k == axis)))) - data.at(&point);
            magnitude(cost.hamiltonian.at(from_fn(|k| sign * rise(k) / step[k])).1)
        };
        let fastest = magnitude(scattered(&domain, 3).into_iter().map(speed).filter(|speed| speed.is_finite()));
        let horizon = HORIZON * (magnitude(sizes(&domain)) + time * fastest);
        Self { field: problem.data.clone(), frame, domain, data, hamiltonian, cost, horizon, sign }
    }

    /// A point of the problem in these coordinates.
    pub fn point(&self, point: [f64; D]) -> [f64; D] {
        self.frame.as_ref().map_or(point, |frame| frame.point(point))
    }

    /// A box around one of the problem.
    pub fn region(&self, region: &Bounds<D>) -> Bounds<D> {
        self.frame.as_ref().map_or(*region, |frame| frame.region(region))
    }

    /// The problem's own gradient for a slope here.
    pub fn slope_back(&self, slope: [f64; D]) -> [f64; D] {
        self.frame.as_ref().map_or(slope, |frame| frame.slope_back(slope)).map(|part| self.sign * part)
    }
}

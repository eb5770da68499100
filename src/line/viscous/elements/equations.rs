//! The law on one element whose edges move, and its linearisation.
//!
//! With `J` the half-width, `D` the derivative by `s`, `ẋ` the velocity of the nodes and `λ` the values at the edges,
//!
//! ```text
//! q = D u / J,    F = f − ẋ m − ν q,    (J m)′ = J g − D F.
//! ```
//!
//! An end node, of weight `w`, adds `(λ − u) / J w` to `q`, outwards, and loses `τ (u − λ) / w`. So `F + τ (u − λ)` flows out.
//! With `τ` the fastest speed nearby, that is the flux of Lax and Friedrichs. It is raised by `ν / J`, without which diffusion
//! would not damp the highest degree.

use std::array::from_fn;

use super::basis::{BASIS, LAST};
use crate::line::terms::law::{Law, Values};
use crate::numeric::{LANES, Lanes, Square, place};

/// An element at one moment.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a> {
    pub law: &'a Law,
    pub viscosity: f64,
    pub time: f64,
    pub start: f64,
    pub half_width: f64,
    /// At its two edges.
    pub velocities: [f64; 2],
    pub penalties: [f64; 2],
}

pub(super) struct Rates {
    pub stored: Lanes,
    /// `(J m)′`.
    pub gains: Lanes,
    /// What flows to the right through each edge.
    pub flows: [f64; 2],
}

/// How the gains fall and the flows rise with the values at the nodes and at the edges.
pub(super) struct Jacobian {
    /// `J m′`.
    pub capacities: Lanes,
    pub losses: Square,
    pub losses_by_edge: [Lanes; 2],
    pub flows: [Lanes; 2],
    pub flows_by_edge: [f64; 2],
}

/// The end nodes, each with the direction out of the element.
const ENDS: [(usize, f64); 2] = [(0, -1.0), (LAST, 1.0)];

impl Placed<'_> {
    fn places(&self) -> Lanes {
        BASIS.nodes.map(|s| self.start + self.half_width * (1.0 + s))
    }

    pub fn terms(&self, u: &Lanes) -> Values<LANES> {
        self.law.values(u, &self.places(), &[self.time; LANES])
    }

    fn sources(&self, u: &Lanes) -> Option<Lanes> {
        self.law.source.as_ref().map(|source| source.at(&self.law.admitted(u), &self.places(), &[self.time; LANES]))
    }

    /// `∂F/∂u` without the viscosity.
    pub fn speeds(&self, terms: &Values<LANES>) -> Lanes {
        from_fn(|k| terms.slope[k] - place(self.velocities[0], self.velocities[1], BASIS.nodes[k]) * terms.capacity[k])
    }

    #[inline(always)]
    pub fn rates(&self, u: &Lanes, edges: [f64; 2]) -> Rates {
        let (basis, terms, per_half) = (&*BASIS, self.terms(u), self.viscosity / self.half_width);
        let (mut flow, [left, right]) = (basis.slope(u), self.velocities);
        for (k, flow) in flow.iter_mut().enumerate() {
            let velocity = left + 0.5 * (right - left) * (1.0 + basis.nodes[k]);
            *flow = terms.flow[k] - velocity * terms.stored[k] - per_half * *flow;
        }
        for ((node, outwards), edge) in ENDS.into_iter().zip(edges) {
            flow[node] += outwards * per_half * (u[node] - edge) / basis.weights[0];
        }
        let (mut gains, mut flows) = (basis.slope(&flow).map(|slope| -slope), [0.0; 2]);
        for (side, (node, outwards)) in ENDS.into_iter().enumerate() {
            let leak = self.penalties[side] * (u[node] - edges[side]);
            gains[node] -= leak / basis.weights[0];
            flows[side] = flow[node] + outwards * leak;
        }
        if let Some(sources) = self.sources(u) {
            gains.iter_mut().zip(sources).for_each(|(gain, source)| *gain += self.half_width * source);
        }
        Rates { stored: terms.stored, gains, flows }
    }

    /// `∂g/∂u`, by a difference over `nudge`. Newton's method needs no more.
    pub fn growth(&self, u: &Lanes, nudge: f64) -> Lanes {
        let around = self.sources(&u.map(|u| u + nudge)).zip(self.sources(&u.map(|u| u - nudge)));
        around.map_or([0.0; LANES], |(above, below)| from_fn(|k| (above[k] - below[k]) / (2.0 * nudge)))
    }

    #[inline(always)]
    pub fn jacobian(&self, u: &Lanes, nudge: f64) -> Jacobian {
        let (basis, terms, per_half) = (&*BASIS, self.terms(u), self.viscosity / self.half_width);
        let (speeds, growth, lift) = (self.speeds(&terms), self.growth(u, nudge), per_half / basis.weights[0]);
        // Column `j` is how `F` rises with the value at node `j`.
        let mut flow: Square = basis.slopes.map(|column| column.map(|slope| -per_half * slope));
        (0..LANES).for_each(|k| flow[k][k] += speeds[k]);
        ENDS.into_iter().for_each(|(node, outwards)| flow[node][node] += outwards * lift);
        let mut losses = [[0.0; LANES]; LANES];
        for k in 0..LANES {
            losses[k] = basis.slope(&flow[k]);
            losses[k][k] -= self.half_width * growth[k];
        }
        let (mut losses_by_edge, mut flows, mut flows_by_edge) = ([[0.0; LANES]; 2], [[0.0; LANES]; 2], [0.0; 2]);
        for (side, (node, outwards)) in ENDS.into_iter().enumerate() {
            let penalty = self.penalties[side];
            losses[node][node] += penalty / basis.weights[0];
            losses_by_edge[side] = basis.slopes[node].map(|slope| -outwards * lift * slope);
            losses_by_edge[side][node] -= penalty / basis.weights[0];
            flows[side] = from_fn(|k| flow[k][node]);
            flows[side][node] += outwards * penalty;
            flows_by_edge[side] = -outwards * (lift + penalty);
        }
        let capacities = terms.capacity.map(|capacity| self.half_width * capacity);
        Jacobian { capacities, losses, losses_by_edge, flows, flows_by_edge }
    }
}

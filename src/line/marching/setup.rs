//! A problem made ready to be followed up to a time.

use super::Marched;
use super::regions::{Epoch, Regions};
use super::scales::Scales;
use crate::Result;
use crate::line::outcome::error_extent;
use crate::line::problem::{Boundary, Data, Fitted, Problem};
use crate::numeric::{NODES, place};

/// What a problem gives at fixed places, as functions of time.
pub(super) struct Inputs<'a> {
    pub domain: (f64, f64),
    pub boundaries: &'a [Option<Data>; 2],
    pub gives_flow: [bool; 2],
    pub gates: Vec<(f64, Data)>,
}

impl Inputs<'_> {
    pub fn all(&self) -> impl Iterator<Item = &Data> {
        self.boundaries.iter().flatten().chain(self.gates.iter().map(|gate| &gate.1))
    }
}

pub(super) struct Setup<'a> {
    pub problem: &'a Problem,
    pub inputs: Inputs<'a>,
    pub period: Option<f64>,
    /// Time zero, the times at which a term switches, and the last time.
    pub switches: Vec<f64>,
    /// The range of the data and of the states that boundaries offer.
    states: (f64, f64),
    regions: Regions<'a>,
}

impl<'a> Setup<'a> {
    pub fn new(problem: &'a Problem, fitted: &'a Fitted, until: f64) -> Result<Self> {
        let cap = |(x, cap): &(f64, Boundary)| {
            Ok((*x, Data::of(&cap.function, ["the cap of a gate", "t"], (0.0, until), false)?))
        };
        let (gates, gives_flow) =
            (problem.balance.gates.iter().map(cap).collect::<Result<_>>()?, problem.balance.gives_flow);
        let inputs = Inputs { domain: fitted.data.domain(), boundaries: &fitted.boundaries, gives_flow, gates };
        let states = problem.given_states(&fitted.boundaries);
        let regions = Regions::new(problem, fitted, states, until);
        Ok(Self {
            problem,
            inputs,
            period: fitted.data.function.period(),
            switches: regions.switching_times()?,
            states,
            regions,
        })
    }

    /// How many polynomials and switches it is made of.
    pub fn pieces(&self) -> usize {
        self.inputs.all().chain([&*self.problem.fitted.data]).map(|data| data.function.len()).sum::<usize>()
            + self.switches.len()
    }

    pub fn scales(&self, most_work: usize) -> Scales {
        let (length, until) =
            (error_extent(&self.problem.fitted.data, (0.0, 0.0)), self.switches[self.switches.len() - 1]);
        Scales::new(length, until, self.states, self.problem.has_closures(), most_work)
    }

    /// The laws between two switches. The scales take in their speeds and flows.
    pub fn epoch(&self, times: (f64, f64), scales: &Scales) -> Marched<Epoch> {
        let (epoch, start) = (self.regions.epoch(times)?, self.inputs.domain.0);
        let values = epoch.law_after(start).values(
            &NODES.map(|s| place(self.states.0, self.states.1, s)),
            &[start; _],
            &[times.0; _],
        );
        scales.notice(&[], &values.speeds(), &values.flow);
        Ok(epoch)
    }
}

//! One run through all times with one allowed error: the choice of steps and of elements.

use super::basis::{BASIS, LAST};
use super::equations::Placed;
use super::mesh::{Allowance, Element, Mesh};
use super::motion;
use super::radau::{RADAU, STAGES};
use super::step::{End, Solved, Step};
use crate::Error;
use crate::error::written;
use crate::line::problem::{Fitted, Problem};
use crate::line::terms::regions::{Epoch, Regions};
use crate::line::viscous::Passage;
use crate::numeric::{Compensated, EPSILON, LANES, Piecewise, bounds, magnitude};

/// The last coefficient in time goes as the step to the 6th, and the error as the 11th or, where it is stiff, less. So that
/// coefficient may be the allowed error to this power.
const TIME_EXPONENT: f64 = 0.6;
/// No element changes its width by more than this share in a step, or one Jacobian would not serve all stages.
const MOST_STRETCH: f64 = 0.3;
/// The most that a step is cut and lengthened by, and the share of the longest possible one that is tried.
const STEP_FACTORS: (f64, f64) = (0.2, 4.0);
const SAFETY: f64 = 0.8;
/// Newton's method must converge even in an element that is allowed more than this share of the range.
const LOOSEST: f64 = 1e-3;
/// Rounding leaves noise of this many units of the last place in the values.
const NOISE: f64 = 256.0;

/// A run with states this many times those given, and steps this many times shorter than its time, is blowing up.
const RUNAWAY: f64 = 1e6;

pub(super) enum Halt {
    /// The problem has no solution.
    Refused(Error),
    /// The work ran out at a time, when the narrowest element had this place and width.
    Stalled { x: f64, time: f64, width: f64 },
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// The solution at one time.
pub(super) struct Frame {
    pub profile: Piecewise,
    /// The integral of the last coefficients of its elements.
    pub unresolved: f64,
    /// The range of the states so far, its size, and the range in which the terms have values.
    pub states: (f64, f64),
    pub height: f64,
    pub admitted: (f64, f64),
    pub passage: Passage,
}

pub(super) struct Run<'a> {
    problem: &'a Problem,
    fitted: &'a Fitted,
    allowed: f64,
    probe: Option<f64>,
    work: &'a mut usize,
    mesh: Mesh,
    time: f64,
    /// The length of the next step to try.
    duration: f64,
    states: (f64, f64),
    at_ends: [f64; 2],
    passage: Passage,
    passed: Compensated,
}

impl<'a> Run<'a> {
    pub fn new(
        problem: &'a Problem,
        fitted: &'a Fitted,
        allowed: f64,
        probe: Option<f64>,
        work: &'a mut usize,
    ) -> Result<Self, Halt> {
        let data = &fitted.data;
        let is_open =
            fitted.boundaries.each_ref().map(|boundary| boundary.is_none() && data.function.period().is_none());
        let (mesh, probe, states) = (
            Mesh::of(&data.function, is_open),
            probe.map(|x| data.wrapped(x)),
            problem.given_states(&fitted.boundaries),
        );
        let (at_ends, passage, passed) = Default::default();
        Ok(Self {
            problem,
            fitted,
            allowed,
            probe,
            work,
            mesh,
            time: 0.0,
            duration: f64::INFINITY,
            states,
            at_ends,
            passage,
            passed,
        })
    }

    pub fn through(mut self, times: &[f64]) -> Result<Vec<Frame>, Halt> {
        let (regions, mut frames) =
            (Regions::new(self.problem, self.fitted, self.states, times[times.len() - 1]), Vec::new());
        for pair in regions.switching_times()?.windows(2) {
            let epoch = regions.epoch((pair[0], pair[1]))?;
            self.mesh.pin(epoch.edges.iter().copied().chain(self.probe));
            while self.time < pair[1] {
                let wanted = times[frames.len()];
                // A step stays within one polynomial of each boundary, so that it meets no kink and misses no pulse.
                let inputs = self.fitted.boundaries.iter().flatten().map(|input| &input.function);
                let stop =
                    inputs.map(|input| input.edges()[input.locate(self.time) + 1]).fold(pair[1].min(wanted), f64::min);
                self.advance(&epoch, stop, wanted)?;
                if self.time == wanted {
                    frames.push(self.frame(&epoch));
                }
            }
        }
        Ok(frames)
    }

    fn frame(&self, epoch: &Epoch) -> Frame {
        let laws = self.mesh.elements.iter().map(|element| epoch.law_after(element.middle()).states);
        let admitted = bounds(laws.flat_map(<[f64; 2]>::from));
        let passage = Passage { passed: self.passed.value(), ..self.passage };
        Frame {
            profile: self.mesh.profile(self.at_ends),
            unresolved: self.mesh.elements.iter().map(|element| element.width() * BASIS.tail(&element.values)).sum(),
            states: self.states,
            height: height_of(self.states),
            admitted,
            passage,
        }
    }

    fn allowance(&self, states: (f64, f64), wanted: f64) -> Allowance {
        let height = height_of(states);
        let share = self.allowed + NOISE * EPSILON * magnitude([states.0, states.1]) / height;
        let [spreading, spread] =
            [wanted - self.time, self.time].map(|time| (self.problem.balance.viscosity * time).sqrt());
        Allowance { share, height, spreading, spread }
    }

    /// Takes one step towards `stop`, after as many attempts as it needs. The solution is next `wanted` at some time.
    fn advance(&mut self, epoch: &Epoch, stop: f64, wanted: f64) -> Result<(), Halt> {
        if stop - self.time <= 4.0 * EPSILON * stop {
            self.time = stop;
            return Ok(());
        }
        let allowance = self.allowance(self.states, wanted);
        while self.mesh.coarsen(epoch, &allowance) && self.time == 0.0 {}
        self.mesh.keep_margins(allowance.share * allowance.height);
        loop {
            self.mesh.grade(epoch);
            if self.attempt(epoch, stop, wanted)? {
                return self.check_states(epoch);
            } else if *self.work == 0 || self.duration <= EPSILON * self.time || self.duration < 1e-200 {
                return Err(self.stalled());
            }
        }
    }

    /// Tries a step, and says whether it was taken. Otherwise it prepares a better attempt.
    fn attempt(&mut self, epoch: &Epoch, stop: f64, wanted: f64) -> Result<bool, Halt> {
        let (mut placed, height) = (self.at_rest(epoch), height_of(self.states));
        let velocities = motion::velocities(&self.mesh, &placed, height);
        let end = self.end_of_step(&placed, &velocities, stop);
        let duration = end - self.time;
        // The velocities are those that carry each edge to the very number at which it ends.
        let moved = |x: f64, edge: usize| x + velocities[edge] * duration;
        for (index, (placed, element)) in placed.iter_mut().zip(&self.mesh.elements).enumerate() {
            placed.velocities =
                [(element.start, index), (element.end, index + 1)].map(|(x, edge)| (moved(x, edge) - x) / duration);
        }
        self.set_penalties(&mut placed);
        let (before, mut work) = (self.allowance(self.reachable(&placed, duration), wanted), 0);
        let allowed: Vec<f64> =
            self.mesh.elements.iter().map(|element| before.height * before.share_in(element).min(LOOSEST)).collect();
        let (ends, nudge) = ([0, 1].map(|side| self.end(side, duration)), 1e-6 * before.height);
        let solved =
            Step { mesh: &self.mesh, placed: &placed, ends, duration, allowed: &allowed, nudge }.solve(&mut work);
        *self.work = self.work.saturating_sub(work);
        let Some(solved) = solved.filter(|_| *self.work > 0) else {
            self.duration = 0.4 * duration;
            return Ok(false);
        };
        let states = self.reached(&solved);
        let allowance = self.allowance(states, wanted);
        let excess = self.excess_in_time(&solved, &allowance);
        let factor = (SAFETY * excess.powf(-1.0 / STAGES as f64)).clamp(STEP_FACTORS.0, STEP_FACTORS.1);
        if self.refine(&solved, &allowance) || excess > 1.0 {
            self.duration = duration * factor.min(1.0);
            return Ok(false);
        }
        for (index, (element, values)) in self.mesh.elements.iter_mut().zip(&solved.values).enumerate() {
            *element = Element {
                start: moved(element.start, index),
                end: moved(element.end, index + 1),
                values: values[STAGES - 1],
                ..*element
            };
        }
        self.note_edges(&solved, duration);
        // A step that was cut short by a stop says nothing against a longer one.
        self.duration =
            if end == stop && factor >= 1.0 { self.duration.max(duration * factor) } else { duration * factor };
        (self.time, self.states) = (end, states);
        Ok(true)
    }

    fn at_rest<'b>(&self, epoch: &'b Epoch) -> Vec<Placed<'b>> {
        let placed = |element: &Element| Placed {
            law: epoch.law_after(element.middle()),
            viscosity: self.problem.balance.viscosity,
            time: self.time,
            start: element.start,
            half_width: 0.5 * element.width(),
            velocities: [0.0; 2],
            penalties: [0.0; 2],
        };
        self.mesh.elements.iter().map(placed).collect()
    }

    fn end_of_step(&self, placed: &[Placed<'_>], velocities: &[f64], stop: f64) -> f64 {
        let stretching = placed
            .iter()
            .zip(velocities.windows(2))
            .map(|(placed, pair)| 0.5 * (pair[1] - pair[0]) / placed.half_width);
        let mut duration = self.duration.min(MOST_STRETCH / magnitude(stretching)).min(stop - self.time);
        // Features are measured for polynomials with more nodes than a step has stages.
        let is_seen = |duration: f64| {
            let interval = (self.time, self.time + duration * (LANES as f64 / STAGES as f64));
            placed.iter().all(|placed| placed.law.features[1].allow(interval))
        };
        while !is_seen(duration) {
            duration *= 0.5;
        }
        // Equal steps to the stop leave no sliver before it.
        let steps = ((stop - self.time) / duration).ceil();
        if steps <= 1.0 { stop } else { (self.time + (stop - self.time) / steps).max(self.time.next_up()) }
    }

    fn set_penalties(&self, placed: &mut [Placed<'_>]) {
        let fastest = |(placed, element): (&Placed<'_>, &Element)| {
            magnitude(placed.speeds(&placed.terms(&element.values)).into_iter().filter(|speed| speed.is_finite()))
        };
        let fastest: Vec<f64> = placed.iter().zip(&self.mesh.elements).map(fastest).collect();
        let count = fastest.len();
        for (index, placed) in placed.iter_mut().enumerate() {
            let beside = [(index + count - 1) % count, (index + 1) % count];
            let is_neighbour = |other: usize| other.abs_diff(index) == 1 || self.mesh.period.is_some();
            let damping = placed.viscosity / placed.half_width;
            placed.penalties = beside
                .map(|other| damping + fastest[index].max(if is_neighbour(other) { fastest[other] } else { 0.0 }));
        }
    }

    fn end(&self, side: usize, duration: f64) -> End {
        match (&self.fitted.boundaries[side], self.mesh.far[side]) {
            (_, Some(state)) => End::Far(state),
            (None, None) => End::Ring,
            (Some(input), _) => {
                let panel = input.function.panel(input.function.locate(self.time));
                let values = RADAU.shares.map(|share| panel.at(self.time + share * duration));
                if self.problem.balance.gives_flow[side] { End::Flow(values) } else { End::State(values) }
            }
        }
    }

    /// The range of the states so far. While that is a single state, about what a source or a flow will make of it.
    fn reachable(&self, placed: &[Placed<'_>], duration: f64) -> (f64, f64) {
        if self.states.0 < self.states.1 {
            return self.states;
        }
        let rate = |(placed, element): (&Placed<'_>, &Element)| {
            let later = Placed { time: self.time + duration, ..*placed };
            magnitude(later.rates(&element.values, [self.states.0; 2]).gains) / placed.half_width
        };
        let inflow = |side: usize| match self.end(side, duration) {
            End::Flow(flows) => magnitude(flows) / self.mesh.outermost(side).width(),
            _ => 0.0,
        };
        (
            self.states.0,
            self.states.1
                + duration * magnitude(placed.iter().zip(&self.mesh.elements).map(rate).chain([0, 1].map(inflow))),
        )
    }

    /// The range of the states after a step. The mean of an element is free of the wiggles that a very narrow one may have.
    fn reached(&self, solved: &Solved) -> (f64, f64) {
        if !self.problem.has_balance_terms() {
            return self.states;
        }
        let sizes = self.mesh.elements.iter().zip(&solved.values).flat_map(|(_, values)| {
            let (values, mean) = (&values[STAGES - 1], BASIS.mean(&values[STAGES - 1]));
            let (low, high) = bounds(*values);
            if BASIS.tail(values) <= LOOSEST * (high - low) { [low, high] } else { [mean; 2] }
        });
        bounds(sizes.chain([self.states.0, self.states.1]))
    }

    /// The largest last coefficient in time, as a multiple of what is allowed.
    fn excess_in_time(&self, solved: &Solved, allowance: &Allowance) -> f64 {
        magnitude(self.mesh.elements.iter().zip(&solved.values).map(|(element, values)| {
            let term = |k: usize| {
                (0..STAGES).map(|stage| RADAU.last_term[stage] * (values[stage][k] - element.values[k])).sum::<f64>()
            };
            magnitude((0..LANES).map(term)) / (allowance.height * allowance.share_in(element).powf(TIME_EXPONENT))
        }))
    }

    /// Halves the elements that a step leaves unresolved, and extends the ends that it reaches. Says whether there were any.
    fn refine(&mut self, solved: &Solved, allowance: &Allowance) -> bool {
        let is_coarse = |mesh: &Mesh, index: usize| {
            let (values, edge) = (&solved.values[index][STAGES - 1], |edge: usize| solved.edges[edge][STAGES - 1]);
            let error = magnitude([BASIS.tail(values), values[0] - edge(index), values[LAST] - edge(index + 1)]);
            error > allowance.error_in(&mesh.elements[index])
        };
        let mut has_changed = self.mesh.halve(is_coarse);
        for (side, state) in self.mesh.far.into_iter().enumerate().filter_map(|(side, far)| Some((side, far?))) {
            let (values, far) =
                (solved.values[side * (solved.values.len() - 1)], solved.edges[side * solved.values.len()]);
            if magnitude(values[STAGES - 1].map(|value| value - far[STAGES - 1]))
                > 2.0 * allowance.share * allowance.height
            {
                self.mesh.extend(side, state);
                has_changed = true;
            }
        }
        has_changed
    }

    fn note_edges(&mut self, solved: &Solved, duration: f64) {
        self.at_ends = [0, solved.values.len()].map(|edge| solved.edges[edge][STAGES - 1]);
        self.mesh.far = [0, 1].map(|side| self.mesh.far[side].map(|_| self.at_ends[side]));
        if let Some(edge) = self.probe.map(|x| self.mesh.edge_near(x)) {
            let flows = solved.flows[edge];
            self.passage = Passage { state: solved.edges[edge][STAGES - 1], flow: flows[STAGES - 1], passed: 0.0 };
            self.passed =
                self.passed.plus(duration * (0..STAGES).map(|stage| RADAU.weights[stage] * flows[stage]).sum::<f64>());
        }
    }

    /// Refuses states at which the law has no meaning.
    fn check_states(&self, epoch: &Epoch) -> Result<(), Halt> {
        let size = |(low, high): (f64, f64)| magnitude([low, high]);
        let given =
            Some(size(self.problem.given_states(&self.fitted.boundaries))).filter(|&size| size > 0.0).unwrap_or(1.0);
        let is_running_away = size(self.states) > RUNAWAY * given && RUNAWAY * self.duration < self.time;
        let slack = height_of(self.states) * self.allowed.sqrt();
        for (element, placed) in self.mesh.elements.iter().zip(self.at_rest(epoch)) {
            let (state, (low, high)) = (BASIS.mean(&element.values), placed.law.states);
            let is_wide = element.width() > self.allowed.sqrt() * (placed.viscosity * self.time).sqrt();
            let fault = match state {
                _ if state.abs() > 1e100 || (is_running_away && state.abs() > 0.5 * size(self.states)) => {
                    format!("the solution blows up: u has reached {state:.1e}")
                }
                _ if state < low - slack && is_wide => {
                    format!("the state leaves the range of the flux: it goes below u = {}", written(low))
                }
                _ if state > high + slack && is_wide => {
                    format!("the state leaves the range of the flux: it goes above u = {}", written(high))
                }
                _ if placed.terms(&[state; LANES]).capacity[0] < 0.0 => {
                    format!("the storage falls at u = {state:.5}, but it must increase")
                }
                _ => continue,
            };
            return Err(
                Error::Invalid(format!("at x = {:.5} and t = {:.5}, {fault}", element.middle(), self.time)).into()
            );
        }
        Ok(())
    }

    fn stalled(&self) -> Halt {
        let elements = self.mesh.elements.iter();
        let narrowest = elements.min_by(|a, b| a.width().total_cmp(&b.width())).unwrap_or(self.mesh.outermost(0));
        Halt::Stalled { x: narrowest.middle(), time: self.time, width: narrowest.width() }
    }
}

/// The range of some states, but no less than their rounding allows to be measured by.
fn height_of((low, high): (f64, f64)) -> f64 {
    (high - low).max(1e-4 * magnitude([low, high])).max(1e-280)
}

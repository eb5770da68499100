//! One run through all times with one allowed error: the choice of steps and of elements.

use super::allowance::{Allowance, height_of};
use super::basis::BASIS;
use super::equations::Placed;
use super::faults::{Halt, RUNAWAY, check_states};
use super::mesh::{Element, Mesh};
use super::motion;
use super::radau::{RADAU, STAGES};
use super::step::{End, Solved, Step};
use crate::line::problem::{Fitted, Problem};
use crate::line::terms::regions::{Epoch, Regions};
use crate::line::viscous::Passage;
use crate::numeric::{Compensated, EPSILON, LANES, Lanes, Piecewise, bounds, magnitude};

/// No element changes its width by more than this share in a step, or one Jacobian would not serve all stages.
const MOST_STRETCH: f64 = 0.3;
/// The most that a step is cut and lengthened by, and the share of the longest possible one that is tried.
const STEP_FACTORS: (f64, f64) = (0.2, 4.0);
const SAFETY: f64 = 0.8;
/// Newton's method must converge even in an element that is allowed more than this share of the range.
const LOOSEST: f64 = 1e-3;
/// Besides its iterations, an attempt at a step costs about this many.
const OVERHEAD: usize = 8;

/// The solution at one time.
pub(super) struct Frame {
    pub profile: Piecewise,
    /// The integral of the last coefficients of its elements.
    pub unresolved: f64,
    /// The range of the states so far, what errors are measured against now, and the range in which the terms have values.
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
    /// The last stop, and the time since then. Steps after a boundary has jumped are far below the rounding of the whole.
    origin: f64,
    elapsed: f64,
    /// When the solution is next looked at, and the least height that a looser run found from then on.
    wanted: f64,
    foreseen: Option<f64>,
    /// The length of the next step to try.
    duration: f64,
    /// The range of the states so far.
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
    ) -> Self {
        let data = &fitted.data;
        let is_open =
            fitted.boundaries.each_ref().map(|boundary| boundary.is_none() && data.function.period().is_none());
        let (mesh, probe, states) = (
            Mesh::of(&data.function, is_open),
            probe.map(|x| data.wrapped(x)),
            problem.given_states(&fitted.boundaries),
        );
        let (origin, elapsed, wanted, foreseen, at_ends, passage, passed) = Default::default();
        let duration = f64::INFINITY;
        Self {
            problem,
            fitted,
            allowed,
            probe,
            work,
            mesh,
            origin,
            elapsed,
            wanted,
            foreseen,
            duration,
            states,
            at_ends,
            passage,
            passed,
        }
    }

    /// `looser` holds the frames of an earlier run, if there is one.
    pub fn through(mut self, times: &[f64], looser: &[Frame]) -> Result<Vec<Frame>, Halt> {
        let (regions, mut frames) =
            (Regions::new(self.problem, self.fitted, self.states, times[times.len() - 1]), Vec::new());
        for pair in regions.switching_times()?.windows(2) {
            let epoch = regions.epoch((pair[0], pair[1]))?;
            self.mesh.pin(epoch.edges.iter().copied().chain(self.probe));
            while self.origin < pair[1] {
                self.wanted = times[frames.len()];
                self.foreseen = looser.iter().skip(frames.len()).map(|frame| frame.height).reduce(f64::min);
                // A step stays within one polynomial of each boundary, so that it meets no kink and misses no pulse.
                let inputs = self.fitted.boundaries.iter().flatten().map(|input| &input.function);
                let edges = inputs.map(|input| input.edges()[input.locate(self.origin) + 1]);
                let stop = edges.fold(pair[1].min(self.wanted), f64::min);
                while self.elapsed < stop - self.origin {
                    self.advance(&epoch, stop - self.origin)?;
                }
                (self.origin, self.elapsed) = (stop, 0.0);
                if stop == self.wanted {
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
            height: height_of(self.range_now(), self.states),
            admitted,
            passage,
        }
    }

    fn time(&self) -> f64 {
        self.origin + self.elapsed
    }

    fn range_now(&self) -> (f64, f64) {
        range_of(self.mesh.elements.iter().map(|element| &element.values))
    }

    /// What is allowed some time from now, when the states have some range.
    fn allowance(&self, range: (f64, f64), later: f64) -> Allowance {
        let times = [self.time() + later, (self.wanted - self.origin) - (self.elapsed + later)];
        let lengths = times.map(|time| (self.problem.balance.viscosity * time.max(0.0)).sqrt());
        Allowance::new(self.allowed, [range, self.states], self.foreseen, lengths)
    }

    /// Takes one step, after as many attempts as it needs. `stop` is measured from the origin.
    fn advance(&mut self, epoch: &Epoch, stop: f64) -> Result<(), Halt> {
        let (allowance, before) = (self.allowance(self.range_now(), 0.0), self.time());
        while self.mesh.coarsen(epoch, &allowance) && before == 0.0 {}
        self.mesh.keep_margins(allowance.share * allowance.height);
        self.mesh.grade(epoch);
        while !self.attempt(epoch, stop) {
            if *self.work == 0 || self.duration <= EPSILON * self.elapsed || self.duration < 1e-200 {
                return Err(Halt::stalled(&self.mesh, before));
            }
            self.mesh.grade(epoch);
        }
        let given = magnitude(<[f64; 2]>::from(self.problem.given_states(&self.fitted.boundaries)));
        let largest = if RUNAWAY * self.duration < self.elapsed {
            RUNAWAY * if given > 0.0 { given } else { 1.0 }
        } else {
            1e100
        };
        let sizes = [self.allowed.sqrt(), height_of(self.states, self.states), largest];
        check_states(&self.mesh, &self.at_rest(epoch), sizes, (before, self.time()))
    }

    /// Tries a step, and says whether it was taken. Otherwise it prepares a better attempt.
    fn attempt(&mut self, epoch: &Epoch, stop: f64) -> bool {
        let (mut placed, range) = (self.at_rest(epoch), self.range_now());
        let velocities = motion::velocities(&self.mesh, &placed, height_of(range, self.states));
        let end = self.end_of_step(&placed, &velocities, stop);
        let duration = end - self.elapsed;
        // The velocities are those that carry each edge to the very number at which it ends.
        let moved = |x: f64, edge: usize| x + velocities[edge] * duration;
        for (index, (placed, element)) in placed.iter_mut().zip(&self.mesh.elements).enumerate() {
            placed.velocities =
                [(element.start, index), (element.end, index + 1)].map(|(x, edge)| (moved(x, edge) - x) / duration);
        }
        self.set_penalties(&mut placed);
        let ends = [0, 1].map(|side| self.end(side, duration));
        let (before, mut work) =
            (self.allowance(self.reachable(range, &placed, ends, duration), duration), OVERHEAD * placed.len());
        let allowed: Vec<f64> =
            self.mesh.elements.iter().map(|element| before.height * before.share_in(element).min(LOOSEST)).collect();
        let nudge = 1e-6 * before.height;
        let solved =
            Step { mesh: &self.mesh, placed: &placed, ends, duration, allowed: &allowed, nudge }.solve(&mut work);
        *self.work = self.work.saturating_sub(work);
        let Some(solved) = solved.filter(|_| *self.work > 0) else {
            self.duration = 0.4 * duration;
            return false;
        };
        let reached = range_of(solved.values.iter().map(|values| &values[STAGES - 1]));
        let at_walls = [0, placed.len()].map(|edge| solved.edges[edge][STAGES - 1]);
        let allowance = self.allowance(bounds([reached.0, reached.1, at_walls[0], at_walls[1]]), duration);
        let excess = allowance.excess_in_time(&self.mesh, &solved);
        let factor = (SAFETY * excess.powf(-1.0 / STAGES as f64)).clamp(STEP_FACTORS.0, STEP_FACTORS.1);
        if allowance.refine(&mut self.mesh, &solved) || excess > 1.0 {
            self.duration = duration * factor.min(1.0);
            return false;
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
        if self.problem.has_balance_terms() {
            self.states = bounds([reached.0, reached.1, self.states.0, self.states.1]);
        }
        self.elapsed = end;
        true
    }

    fn at_rest<'b>(&self, epoch: &'b Epoch) -> Vec<Placed<'b>> {
        let placed = |element: &Element| Placed {
            law: epoch.law_after(element.middle()),
            viscosity: self.problem.balance.viscosity,
            time: self.time(),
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
        let mut duration = self.duration.min(MOST_STRETCH / magnitude(stretching)).min(stop - self.elapsed);
        // Features are measured for polynomials with more nodes than a step has stages.
        let is_seen = |duration: f64| {
            let interval = (self.time(), self.time() + duration * (LANES as f64 / STAGES as f64));
            placed.iter().all(|placed| placed.law.features[1].allow(interval))
        };
        while !is_seen(duration) {
            duration *= 0.5;
        }
        // Equal steps to the stop leave no sliver before it.
        let steps = ((stop - self.elapsed) / duration).ceil();
        if steps <= 1.0 { stop } else { (self.elapsed + (stop - self.elapsed) / steps).max(self.elapsed.next_up()) }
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
                let panel = input.function.panel(input.function.locate(self.origin));
                let values = RADAU.shares.map(|share| panel.at(self.time() + share * duration));
                if self.problem.balance.gives_flow[side] { End::Flow(values) } else { End::State(values) }
            }
        }
    }

    /// About the range of the states in a step: with those at the walls, and with what a source or a flow makes of a single one.
    fn reachable(&self, range: (f64, f64), placed: &[Placed<'_>], ends: [End; 2], duration: f64) -> (f64, f64) {
        let given = ends.iter().flat_map(|end| if let End::State(states) = end { &states[..] } else { &[] });
        let range = bounds(given.copied().chain([range.0, range.1]));
        if range.0 < range.1 {
            return range;
        }
        let rate = |(placed, element): (&Placed<'_>, &Element)| {
            let later = Placed { time: self.time() + duration, ..*placed };
            magnitude(later.rates(&element.values, [range.0; 2]).gains) / placed.half_width
        };
        let inflow = |side: usize| match ends[side] {
            End::Flow(flows) => magnitude(flows) / self.mesh.outermost(side).width(),
            _ => 0.0,
        };
        let rates = placed.iter().zip(&self.mesh.elements).map(rate).chain([0, 1].map(inflow));
        (range.0, range.1 + duration * magnitude(rates))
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
}

/// The range of the values of some elements. One that is too narrow to be resolved only counts with its mean.
fn range_of<'a>(elements: impl Iterator<Item = &'a Lanes>) -> (f64, f64) {
    bounds(elements.flat_map(|values| {
        let (low, high) = bounds(*values);
        if BASIS.tail(values) <= LOOSEST * (high - low) { [low, high] } else { [BASIS.mean(values); 2] }
    }))
}

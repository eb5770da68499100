//! One implicit step: Newton's method for the values at all stages.
//!
//! The unknowns of each element are eliminated in favour of those at its edges, which leaves a tridiagonal system.

use std::array::from_fn;

use num_complex::Complex64;

use super::basis::LAST;
use super::equations::{Jacobian, Placed};
use super::linear::{Matrix, Tridiagonal, Vector};
use super::mesh::Mesh;
use super::radau::{Mode, RADAU, STAGES, Stages};
use crate::numeric::interrupt::checkpoint;
use crate::numeric::{LANES, Lanes, magnitude};

/// The iteration ends when what it leaves is this share of the allowed error. That has one sign from step to step, and adds up.
const CONVERGED: f64 = 0.01;
/// It is given up after this many rounds, or if an update is not below this share of the one two rounds before.
const MOST_ROUNDS: usize = 24;
const LEAST_PROGRESS: f64 = 0.5;
/// The Jacobian is taken again after this round, when the middle of the step is roughly known.
const SECOND_JACOBIAN: usize = 1;

/// What holds at an end of the mesh.
#[derive(Clone, Copy)]
pub(super) enum End {
    Ring,
    /// The line goes on, at a state that only a source changes.
    Far(f64),
    /// The state or the flow at each stage.
    State(Stages<f64>),
    Flow(Stages<f64>),
}

pub(super) struct Step<'a> {
    pub mesh: &'a Mesh,
    /// Each element at the start.
    pub placed: &'a [Placed<'a>],
    pub ends: [End; 2],
    pub duration: f64,
    /// The error allowed in each element, and a small change of the state for differences.
    pub allowed: &'a [f64],
    pub nudge: f64,
}

/// The values at the stages: on each element, at each edge, and the flow through that.
pub(super) struct Solved {
    pub values: Vec<Stages<Lanes>>,
    pub edges: Vec<Stages<f64>>,
    pub flows: Vec<Stages<f64>>,
}

/// The linear equations of one element in one mode, solved for its own unknowns.
struct Condensed {
    inverse: Matrix<LANES>,
    by_edge: [Vector<LANES>; 2],
}

/// The linear equations of all elements and edges.
struct Factors {
    jacobians: Vec<Jacobian>,
    modes: Vec<(Vec<Condensed>, Tridiagonal)>,
}

/// By how much the equations of each element and of each edge fail.
struct Residuals {
    elements: Vec<Stages<Lanes>>,
    edges: Vec<Stages<f64>>,
}

impl<'a> Step<'a> {
    /// The values at the stages, unless the iteration fails. `work` counts its rounds on each element.
    pub fn solve(&self, work: &mut usize) -> Option<Solved> {
        let elements = &self.mesh.elements;
        let guess = |edge: usize| match (edge % elements.len(), self.ends[edge / elements.len()]) {
            (0, End::Far(state)) => [state; STAGES],
            (0, End::State(states)) => states,
            (0, End::Flow(_)) if edge > 0 => [elements[edge - 1].values[LAST]; STAGES],
            (inner, _) => [elements[inner].values[0]; STAGES],
        };
        let edges: Vec<_> = (0..=elements.len()).map(guess).collect();
        let values = elements.iter().map(|element| [element.values; STAGES]).collect();
        let mut solved = Solved { values, flows: edges.clone(), edges };
        let stored: Vec<Lanes> =
            self.placed.iter().zip(elements).map(|(placed, element)| placed.terms(&element.values).stored).collect();
        let (mut factors, mut updates) = (factorised(self, &solved), [f64::INFINITY; 2]);
        for round in 0..MOST_ROUNDS {
            checkpoint();
            *work += elements.len();
            let residuals = residuals(self, &stored, &mut solved);
            let update = improve(self, &factors, &residuals, &mut solved);
            if update <= CONVERGED || (round > 0 && update * update <= CONVERGED * (updates[1] - update)) {
                self::residuals(self, &stored, &mut solved);
                return Some(solved);
            } else if !update.is_finite() || (round > SECOND_JACOBIAN + 2 && update > LEAST_PROGRESS * updates[0]) {
                // Rounding may keep it from going on, which does no harm within the allowed error.
                return (update <= 1.0).then_some(solved);
            }
            updates = [updates[1], update];
            if round == SECOND_JACOBIAN {
                factors = factorised(self, &solved);
            }
        }
        None
    }

    /// An element at a share of the step.
    fn moved(&self, index: usize, share: f64) -> Placed<'a> {
        let (placed, elapsed) = (self.placed[index], share * self.duration);
        let [left, right] = placed.velocities;
        let half_width = placed.half_width + 0.5 * (right - left) * elapsed;
        Placed { time: placed.time + elapsed, start: placed.start + left * elapsed, half_width, ..placed }
    }

    /// The outermost element on one side as it would be with one state throughout, and without its motion.
    fn beyond(&self, side: usize, share: f64) -> Placed<'a> {
        Placed { velocities: [0.0; 2], half_width: 1.0, ..self.moved(side * (self.placed.len() - 1), share) }
    }

    /// The residuals of `m′ = g` for the state beyond an open end.
    fn far_residuals(&self, side: usize, before: f64, states: &Stages<f64>) -> Stages<f64> {
        let start = self.beyond(side, 0.0).terms(&[before; LANES]).stored[0];
        let rates: Stages<_> =
            from_fn(|stage| self.beyond(side, RADAU.shares[stage]).rates(&[states[stage]; LANES], [states[stage]; 2]));
        let slope =
            |stage: usize| (0..STAGES).map(|k| RADAU.slopes[stage][k] * (rates[k].stored[0] - start)).sum::<f64>();
        from_fn(|stage| slope(stage) / self.duration - rates[stage].gains[0])
    }
}

/// The residuals, with the flows noted in `solved`. That of an edge is what flows to it less what flows on.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn residuals(step: &Step, stored: &[Lanes], solved: &mut Solved) -> Residuals {
    let (count, radau) = (step.placed.len(), &*RADAU);
    let mut found = Residuals { elements: vec![[[0.0; LANES]; STAGES]; count], edges: vec![[0.0; STAGES]; count + 1] };
    for (index, residuals) in found.elements.iter_mut().enumerate() {
        let (before, [left, right]) = (&stored[index], step.placed[index].velocities);
        for stage in 0..STAGES {
            let placed = step.moved(index, radau.shares[stage]);
            let rates =
                placed.rates(&solved.values[index][stage], [index, index + 1].map(|edge| solved.edges[edge][stage]));
            for (residual, slopes) in residuals.iter_mut().zip(&radau.slopes) {
                let weight = slopes[stage] * placed.half_width / step.duration;
                (0..LANES).for_each(|k| residual[k] += weight * (rates.stored[k] - before[k]));
            }
            (0..LANES).for_each(|k| residuals[stage][k] += 0.5 * (right - left) * before[k] - rates.gains[k]);
            found.edges[index][stage] -= rates.flows[0];
            found.edges[index + 1][stage] += rates.flows[1];
            [solved.flows[index][stage], solved.flows[index + 1][stage]] = rates.flows;
        }
    }
    for (side, (edge, inwards)) in [(0, 1.0), (count, -1.0)].into_iter().enumerate() {
        found.edges[edge] = match step.ends[side] {
            End::Ring => found.edges[edge],
            End::Far(before) => step.far_residuals(side, before, &solved.edges[edge]),
            End::State(_) => [0.0; STAGES],
            End::Flow(flows) => from_fn(|stage| found.edges[edge][stage] + inwards * flows[stage]),
        };
    }
    found
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn factorised(step: &Step, solved: &Solved) -> Factors {
    let (count, mut jacobians, mut modes) = (step.placed.len(), Vec::new(), Vec::new());
    for (index, values) in solved.values.iter().enumerate() {
        let mean = from_fn(|k| (0..STAGES).map(|stage| RADAU.weights[stage] * values[stage][k]).sum());
        jacobians.push(step.moved(index, 0.5).jacobian(&mean, step.nudge));
    }
    for mode in &RADAU.modes {
        let (rate, mut condensed) = (mode.eigenvalue / step.duration, Vec::with_capacity(count));
        let mut rows = vec![[Complex64::ZERO; 3]; count + 1];
        for (index, jacobian) in jacobians.iter().enumerate() {
            let mut matrix = Matrix(jacobian.losses.map(Vector::from_real));
            (0..LANES).for_each(|k| matrix.0[k].set(k, rate * jacobian.capacities[k] + jacobian.losses[k][k]));
            let inverse = matrix.inverse();
            let by_edge = [0, 1].map(|side| Vector::from_real(jacobian.losses_by_edge[side]));
            let by_edge = [inverse.times(&by_edge[0]), inverse.times(&by_edge[1])];
            let flow = |side: usize, edge: usize| {
                f64::from(side == edge) * jacobian.flows_by_edge[side] - by_edge[edge].dot(&jacobian.flows[side])
            };
            rows[index][1] -= flow(0, 0);
            rows[index][2] -= flow(0, 1);
            rows[index + 1][0] += flow(1, 0);
            rows[index + 1][1] += flow(1, 1);
            condensed.push(Condensed { inverse, by_edge });
        }
        for (side, edge) in [0, count].into_iter().enumerate() {
            let own = match step.ends[side] {
                End::Ring | End::Flow(_) => continue,
                End::State(_) => Complex64::ONE,
                End::Far(_) => {
                    let (placed, state) = (step.beyond(side, 0.5), [solved.edges[edge][STAGES / 2]; LANES]);
                    rate * placed.terms(&state).capacity[0] - placed.growth(&state, step.nudge)[0]
                }
            };
            rows[edge] = [Complex64::ZERO, own, Complex64::ZERO];
        }
        modes.push((condensed, Tridiagonal::new(rows, matches!(step.ends[0], End::Ring))));
    }
    Factors { jacobians, modes }
}

/// Takes one step of Newton's method, and returns its largest update as a multiple of the allowed error.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn improve(step: &Step, factors: &Factors, residuals: &Residuals, solved: &mut Solved) -> f64 {
    let count = step.placed.len();
    let (mut updates, mut own) = (vec![[[0.0; LANES]; STAGES]; count], Vec::with_capacity(count));
    for (Mode { from_stages, to_stages, .. }, (condensed, between)) in RADAU.modes.iter().zip(&factors.modes) {
        let of_edge = |residuals: &Stages<f64>| (0..STAGES).map(|stage| -from_stages[stage] * residuals[stage]).sum();
        let mut edges: Vec<Complex64> = residuals.edges.iter().map(of_edge).collect();
        let given = [edges[0], edges[count]];
        own.clear();
        for index in 0..count {
            let mut side = Vector::ZERO;
            (0..STAGES).for_each(|stage| side.add_real(-from_stages[stage], &residuals.elements[index][stage]));
            own.push(condensed[index].inverse.times(&side));
            edges[index] += own[index].dot(&factors.jacobians[index].flows[0]);
            edges[index + 1] -= own[index].dot(&factors.jacobians[index].flows[1]);
        }
        for side in (0..2).filter(|&side| matches!(step.ends[side], End::State(_) | End::Far(_))) {
            edges[side * count] = given[side];
        }
        between.solve(&mut edges);
        for (index, (own, updates)) in own.iter_mut().zip(&mut updates).enumerate() {
            own.add(-edges[index], &condensed[index].by_edge[0]);
            own.add(-edges[index + 1], &condensed[index].by_edge[1]);
            updates.iter_mut().zip(to_stages).for_each(|(update, &weight)| own.add_to(weight, update));
        }
        for (values, update) in solved.edges.iter_mut().zip(edges) {
            values.iter_mut().zip(to_stages).for_each(|(value, weight)| *value += (weight * update).re);
        }
    }
    let mut largest: f64 = 0.0;
    for ((values, updates), allowed) in solved.values.iter_mut().zip(&updates).zip(step.allowed) {
        let (values, updates) = (values.as_flattened_mut(), updates.as_flattened());
        values.iter_mut().zip(updates).for_each(|(value, update)| *value += update);
        let size = if updates[updates.len() - 1].is_nan() { f64::INFINITY } else { magnitude(updates.iter().copied()) };
        largest = largest.max(size / allowed);
    }
    largest
}

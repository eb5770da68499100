//! How large an error each element may have, and how a step measures up to that.

use super::basis::{BASIS, LAST};
use super::mesh::{Element, FINEST, Mesh};
use super::radau::{RADAU, STAGES};
use super::step::Solved;
use crate::numeric::{EPSILON, LANES, magnitude};

/// The last coefficient in time goes as the step to the 6th, and the error as the 11th or, where it is stiff, less. So that
/// coefficient may be the allowed error to this power.
const TIME_EXPONENT: f64 = 0.6;
/// Rounding leaves noise of this many units of the last place in the values.
const NOISE: f64 = 256.0;
/// Errors are measured against the range of the solution, until that has decayed to this share of the greatest range.
const DECAYED: f64 = 1e-6;

/// What errors are measured against, given the range of the states now and the range so far.
pub(super) fn height_of(now: (f64, f64), so_far: (f64, f64)) -> f64 {
    // A solution that stays uniform does so only to rounding, which is no range to measure by.
    (now.1 - now.0).max(1e-4 * magnitude([now.0, now.1])).max(DECAYED * (so_far.1 - so_far.0)).max(1e-280)
}

#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// The error allowed in a wide element, as a share of the height.
    pub share: f64,
    pub height: f64,
    /// How far diffusion spreads an error before the solution is next looked at. A narrower element may err by more.
    spreading: f64,
    /// How far it has spread the data. Until that is as far, what is lost of a jump or a kink leaves no trace but its mass
    /// and its centre, which the method keeps. So it may err by more again.
    spread: f64,
}

impl Allowance {
    /// `foreseen` is the least height that the solution will have when it is looked at: errors outlast a pulse that decays.
    pub fn new(
        allowed: f64,
        [now, so_far]: [(f64, f64); 2],
        foreseen: Option<f64>,
        [spread, spreading]: [f64; 2],
    ) -> Self {
        let height = height_of(now, so_far).max(foreseen.unwrap_or(0.0));
        let share = (allowed * foreseen.unwrap_or(height) + NOISE * EPSILON * magnitude([now.0, now.1])) / height;
        Self { share, height, spreading, spread }
    }

    pub fn share_in(&self, element: &Element) -> f64 {
        let forgotten = self.spreading * (self.spreading / self.spread.max(element.width())).max(1.0);
        self.share + (self.share * forgotten + FINEST * magnitude([element.start, element.end])) / element.width()
    }

    pub fn error_in(&self, element: &Element) -> f64 {
        self.height * self.share_in(element)
    }

    /// The largest last coefficient in time, as a multiple of what is allowed.
    pub fn excess_in_time(&self, mesh: &Mesh, solved: &Solved) -> f64 {
        magnitude(mesh.elements.iter().zip(&solved.values).map(|(element, values)| {
            let term = |k: usize| {
                (0..STAGES).map(|stage| RADAU.last_term[stage] * (values[stage][k] - element.values[k])).sum::<f64>()
            };
            magnitude((0..LANES).map(term)) / (self.height * self.share_in(element).powf(TIME_EXPONENT))
        }))
    }

    /// Halves the elements that a step leaves unresolved, and extends the ends that it reaches. Says whether there were any.
    pub fn refine(&self, mesh: &mut Mesh, solved: &Solved) -> bool {
        let edge = |edge: usize| solved.edges[edge][STAGES - 1];
        let mut has_changed = mesh.halve(|mesh, index| {
            let values = &solved.values[index][STAGES - 1];
            let error = magnitude([BASIS.tail(values), values[0] - edge(index), values[LAST] - edge(index + 1)]);
            error > self.error_in(&mesh.elements[index])
        });
        for (side, state) in mesh.far.into_iter().enumerate().filter_map(|(side, far)| Some((side, far?))) {
            let (values, far) = (solved.values[side * (solved.values.len() - 1)], edge(side * solved.values.len()));
            if magnitude(values[STAGES - 1].map(|value| value - far)) > 2.0 * self.share * self.height {
                mesh.extend(side, state);
                has_changed = true;
            }
        }
        has_changed
    }
}

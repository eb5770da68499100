//! The sizes that every tolerance of a march is measured in, and its tally of errors and work.

use std::cell::Cell;

use super::{Halt, Marched};
use crate::numeric::interrupt::checkpoint;
use crate::numeric::{EPSILON, bounds, magnitude};

/// The error allowed in one step, as a share of the range of the states or of the length of the waves.
const PRECISION: f64 = 1e-13;
/// The same where speeds come from differences of a closure, and the relative error of those.
const WITH_CLOSURES: (f64, f64) = (2e-11, 2e-12);

/// A march earns this many steps in its whole time. A step takes about 50 µs.
const STEPS_IN_ALL: f64 = 3e5;

pub(super) struct Scales {
    /// The length over which the data varies.
    pub length: f64,
    pub until: f64,
    precision: f64,
    /// The relative error of a speed.
    pub rounding: f64,
    states: Cell<(f64, f64)>,
    speeds: Cell<(f64, f64)>,
    flow: Cell<f64>,
    /// The integral of the absolute error so far.
    error: Cell<f64>,
    /// How many steps it may take in a burst, and how many of those are left.
    most_work: usize,
    work_left: Cell<f64>,
}

fn widen(range: &Cell<(f64, f64)>, values: &[f64]) {
    let known = <[f64; 2]>::from(range.get());
    range.set(bounds(values.iter().chain(&known).copied().filter(|value| value.is_finite())));
}

impl Scales {
    pub fn new(length: f64, until: f64, states: (f64, f64), has_closures: bool, most_work: usize) -> Self {
        let (precision, rounding) = if has_closures { WITH_CLOSURES } else { (PRECISION, EPSILON) };
        let (speeds, flow, error) = (Cell::new((f64::NAN, f64::NAN)), Cell::new(0.0), Cell::new(0.0));
        Self {
            length,
            until,
            precision,
            rounding,
            states: Cell::new(states),
            speeds,
            flow,
            error,
            most_work,
            work_left: Cell::new(most_work as f64),
        }
    }

    /// Takes in states that the solution has reached, with their speeds and flows.
    pub fn notice(&self, states: &[f64], speeds: &[f64], flows: &[f64]) {
        widen(&self.states, states);
        widen(&self.speeds, speeds);
        self.flow.set(self.flow.get().max(magnitude(flows.iter().copied().filter(|flow| flow.is_finite()))));
    }

    pub fn states(&self) -> (f64, f64) {
        self.states.get()
    }

    /// The size of a typical state, which is never zero.
    pub fn size(&self) -> f64 {
        let (low, high) = self.states();
        Some(magnitude([high - low, low, high])).filter(|&size| size > 0.0).unwrap_or(1.0)
    }

    /// The range of the states, or their size if they are all but equal.
    pub fn height(&self) -> f64 {
        self.state_noise() / self.precision
    }

    pub fn state_noise(&self) -> f64 {
        self.state_noise_with(&[])
    }

    /// The error allowed in a state, if some more are reached.
    pub fn state_noise_with(&self, more: &[f64]) -> f64 {
        let (low, high) = bounds(more.iter().copied().chain(<[f64; 2]>::from(self.states())));
        self.precision * (high - low) + 16.0 * EPSILON * magnitude([low, high]) + 1e-290
    }

    /// The error allowed in a place near `x`.
    pub fn place_noise(&self, x: f64) -> f64 {
        self.precision * self.length + 16.0 * EPSILON * x.abs()
    }

    /// An area between two graphs that is too small to matter.
    pub fn negligible_area(&self, x: f64) -> f64 {
        0.1 * self.place_noise(x) * self.height()
    }

    pub fn top_speed(&self) -> f64 {
        magnitude(<[f64; 2]>::from(self.speeds.get()).into_iter().filter(|speed| speed.is_finite()))
    }

    /// Speeds that differ by less than this count as equal.
    pub fn speed_noise(&self) -> f64 {
        let (slowest, fastest) = self.speeds.get();
        100.0 * self.precision * (fastest - slowest).max(0.0) + 256.0 * self.rounding * self.top_speed()
    }

    /// Speeds that differ by more than this at one state show a kink of the flux.
    pub fn kink(&self) -> f64 {
        1e4 * self.speed_noise()
    }

    pub fn flow_rounding(&self) -> f64 {
        8.0 * EPSILON * self.flow.get()
    }

    /// Flows that differ by less than this count as equal.
    pub fn flow_noise(&self) -> f64 {
        10.0 * self.precision * self.flow.get() + 1e-290
    }

    /// A step so short that nothing moves measurably in it.
    pub fn least_step(&self, now: f64) -> f64 {
        (16.0 * EPSILON * now).max(0.1 * self.precision * self.until.min(self.length / self.top_speed()))
    }

    pub fn add_error(&self, error: f64) {
        self.error.set(self.error.get() + error);
    }

    pub fn error(&self) -> f64 {
        self.error.get()
    }

    /// Counts one attempt at a step.
    pub fn spend(&self) -> Marched<()> {
        checkpoint();
        self.work_left.set(self.work_left.get() - 1.0);
        if self.work_left.get() < 0.0 { Err(Halt::Stuck("it has too many waves to follow")) } else { Ok(()) }
    }

    /// Allows more steps for the time that has passed. So a long march may go on, while one that has stalled soon ends.
    pub fn earn(&self, elapsed: f64) {
        self.work_left.set((self.work_left.get() + STEPS_IN_ALL * elapsed / self.until).min(self.most_work as f64));
    }
}

/// What to multiply a step by, whose error was this many times the allowed one. The error goes as the step to the 14th.
pub(super) fn step_factor(excess: f64) -> f64 {
    if excess.is_nan() { 0.25 } else { (0.85 * excess.powf(-1.0 / 14.0)).clamp(0.2, 5.0) }
}

//! The flux as straight lines between levels of `u`, for which Riemann problems are solved exactly.

use crate::numeric::{Compensated, EPSILON};
use crate::problem::Speeds;

/// The index of a level.
pub(super) type Level = u32;

pub(super) struct Ladder {
    pub states: Vec<f64>,
    /// The speed of each band, seen from the moving frame.
    slopes: Vec<f64>,
    /// The flux in that frame, less its value at the lowest level.
    fluxes: Vec<Compensated>,
    /// Runs of levels at which the lines bend up, and down. Only these can be on an envelope.
    convex: Vec<(Level, Level)>,
    concave: Vec<(Level, Level)>,
    /// The levels at which the speed changes its sign, or leaves zero.
    sonic: Vec<Level>,
}

impl Ladder {
    pub fn new(states: Vec<f64>, speeds: &Speeds, frame: f64) -> Self {
        let mut slopes = speeds.chords(&states);
        slopes.iter_mut().for_each(|slope| *slope -= frame);
        let (mut convex, mut concave): (Vec<(Level, Level)>, Vec<_>) = (Vec::new(), Vec::new());
        let (mut passed, mut last_bend) = (0, None);
        for level in 1..slopes.len() {
            passed += speeds.inflections[passed..].iter().take_while(|&&state| state <= states[level - 1]).count();
            // Rounding must not bend the lines against the flux.
            if speeds.inflections.get(passed).is_none_or(|&next| next >= states[level + 1])
                && (slopes[level] < slopes[level - 1]) == (speeds.starts_convex == (passed % 2 == 0))
            {
                slopes[level] = slopes[level - 1];
            }
            if slopes[level] != slopes[level - 1] {
                let up = slopes[level] > slopes[level - 1];
                let runs = if up { &mut convex } else { &mut concave };
                match runs.last_mut() {
                    Some(run) if last_bend == Some(up) => run.1 = level as Level,
                    _ => runs.push((level as Level, level as Level)),
                }
                last_bend = Some(up);
            }
        }
        let mut fluxes = vec![Compensated::default(); states.len()];
        for (band, slope) in slopes.iter().enumerate() {
            fluxes[band + 1] = fluxes[band].plus(slope * (states[band + 1] - states[band]));
        }
        let sign = |band: usize| slopes[band].partial_cmp(&0.0);
        let sonic =
            (1..slopes.len()).filter(|&level| sign(level - 1) != sign(level)).map(|level| level as Level).collect();
        Self { states, slopes, fluxes, convex, concave, sonic }
    }

    pub fn state(&self, level: Level) -> f64 {
        self.states[level as usize]
    }

    pub fn flux(&self, level: Level) -> f64 {
        self.fluxes[level as usize].value()
    }

    /// The mean of the absolute speed over the range.
    pub fn mean_speed(&self) -> f64 {
        let rises = self.fluxes.windows(2).map(|pair| pair[1].minus(pair[0]).abs());
        rises.sum::<f64>() / (self.states[self.states.len() - 1] - self.states[0]).max(f64::MIN_POSITIVE)
    }

    /// The level nearest to a state.
    pub fn level(&self, state: f64) -> Level {
        let above = self.states.partition_point(|&level| level < state).min(self.states.len() - 1);
        (above - usize::from(above > 0 && state - self.states[above - 1] < self.states[above] - state)) as Level
    }

    /// The speed of a front between two levels.
    #[inline]
    pub fn chord(&self, a: Level, b: Level) -> f64 {
        if a.abs_diff(b) == 1 {
            return self.slopes[a.min(b) as usize];
        }
        self.fluxes[b as usize].minus(self.fluxes[a as usize]) / (self.state(b) - self.state(a))
    }

    /// The level at a wall, from which all waves to `inner` move inwards. Its flux is Godunov's.
    pub fn trace(&self, inner: Level, offered: Level, on_left: bool) -> Level {
        let sign = if (offered < inner) == on_left { 1.0 } else { -1.0 };
        let between = self.sonic.partition_point(|&level| level < inner.min(offered))
            ..self.sonic.partition_point(|&level| level < inner.max(offered));
        let better = |best: Level, level: Level| {
            let gain = sign * self.fluxes[best as usize].minus(self.fluxes[level as usize]);
            if gain > 0.0 || (gain == 0.0 && level.abs_diff(inner) < best.abs_diff(inner)) { level } else { best }
        };
        self.sonic[between].iter().copied().chain([offered]).fold(inner, better)
    }

    /// Fills `waves` with the fronts that a jump splits into: the level on the right of each, and its speed.
    pub fn split(&self, left: Level, right: Level, waves: &mut Vec<(Level, f64)>) {
        waves.clear();
        let onwards = |level: Level, steps: Level| if left < right { level + steps } else { level - steps };
        let mut from = left;
        while from != right {
            let (mut to, run) = self.next_corner(from, right);
            // The envelope follows a run and then leaves it for good, so the end of a fan can be searched for.
            let room = if left < right {
                run.1.min(right - 1).saturating_sub(to)
            } else {
                to.saturating_sub(run.0.max(right + 1))
            };
            let stays = |steps: Level| {
                let (corner, found_in) = self.next_corner(onwards(to, steps), right);
                corner != right && found_in == run
            };
            let fan = if to == right { 0 } else { leading_count(room, stays) };
            for step in 0..=fan {
                to = if step == 0 { to } else { onwards(from, 1) };
                // Fronts of one speed are one front, which may then have caught up with the one before.
                let mut speed = self.chord(from, to);
                while waves.last().is_some_and(|last| !is_faster(speed, last.1)) {
                    waves.pop();
                    speed = self.chord(waves.last().map_or(left, |last| last.0), to);
                }
                waves.push((to, speed));
                from = to;
            }
        }
    }

    /// The next corner of the envelope from `from` towards `end`, with its run: the level with the slowest chord.
    fn next_corner(&self, from: Level, end: Level) -> (Level, (Level, Level)) {
        let rising = from < end;
        let (low, high) = (from.min(end) + 1, from.max(end) - 1);
        let runs = if rising { &self.convex } else { &self.concave };
        let mut best = (end, (end, end), self.chord(from, end));
        for &run in runs[runs.partition_point(|run| run.1 < low)..].iter().take_while(|run| run.0 <= high) {
            let (first, last) = (run.0.max(low), run.1.min(high));
            if first > last {
                continue;
            }
            // Along a run the chord slows until the line beyond a level is faster than the chord to it.
            let level = |back: Level| if rising { last - back } else { first + back };
            let is_past = |back: Level| {
                let level = level(back);
                is_faster(self.slopes[(level - Level::from(!rising)) as usize], self.chord(from, level))
            };
            let count = last - first + 1;
            let past = if is_past(count - 1) { count } else { leading_count(count - 1, is_past) };
            if past > 0 {
                let (corner, speed) = (level(past - 1), self.chord(from, level(past - 1)));
                if is_faster(best.2, speed) {
                    best = (corner, run, speed);
                }
            }
        }
        (best.0, best.1)
    }
}

fn is_faster(a: f64, b: f64) -> bool {
    a - b > 4.0 * EPSILON * a.abs()
}

/// How many of `0..count` pass a test that fails from some point on. Quickest when they are few.
fn leading_count(count: Level, passes: impl Fn(Level) -> bool) -> Level {
    let (mut low, mut stride) = (0, 1);
    while low + stride <= count && passes(low + stride - 1) {
        (low, stride) = (low + stride, 2 * stride);
    }
    let mut high = count.min(low + stride - 1);
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

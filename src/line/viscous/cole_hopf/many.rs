//! Many points and times at once, by the [lattice](super::lattice) where that is quicker than a sum for each.

use super::ColeHopf;
use super::lattice::{Aim, BLOCK, Factors, Frame, Lattice};
use super::sum::Summer;
use crate::Result;
use crate::numeric::threads::{both, filled_in_pairs};
use crate::numeric::{EPSILON, LANES, magnitude};

/// A sum at one point takes as long as this many taps of a convolution.
const TAPS_IN_SUM: f64 = 10_000.0;
/// The most nodes of all the frames that are held for scattered points: 64 MiB.
const MOST_NODES: f64 = 4e6;

/// Values, and what rounding may cost at each of their times.
pub(crate) struct Found {
    pub values: Vec<f64>,
    pub rounding: Vec<f64>,
}

impl ColeHopf<'_> {
    /// The values at scattered points, of which `point` gives the place and the time.
    pub fn at_points(&self, count: usize, point: &(dyn Fn(usize) -> (f64, f64) + Sync)) -> Found {
        let Some((lattice, step, frames)) = self.plan_frames(count, magnitude((0..count).map(|k| point(k).1))) else {
            return self.one_by_one(count, point);
        };
        let early: Vec<usize> = (0..count).filter(|&k| point(k).1 < 2.0 * step).collect();
        let (frames, first) =
            both(count, || self.frames(lattice, step, frames), || self.one_by_one(early.len(), &|k| point(early[k])));
        let [mut values, mut rounding] = filled_in_pairs(count, |first, values, rounding| {
            read_points(self, &frames, &|k| point(first + k), values, rounding);
        });
        for (index, &k) in early.iter().enumerate() {
            (values[k], rounding[k]) = (first.values[index], first.rounding[index]);
        }
        Found { values, rounding }
    }

    fn one_by_one(&self, count: usize, point: &(dyn Fn(usize) -> (f64, f64) + Sync)) -> Found {
        let [values, rounding] = filled_in_pairs(count, |first, values, rounding| {
            let mut summer = Summer::new(self);
            for k in 0..values.len() {
                let (x, time) = point(first + k);
                let reading = (time >= 1e-150).then(|| summer.at(x, time));
                values[k] = reading.map_or_else(|| self.fitted.data.function.at(x), |reading| reading.state);
                rounding[k] = reading.map_or(0.0, |reading| self.rounding(x, time, reading.slope));
            }
        });
        Found { values, rounding }
    }

    /// A lattice, a step and a number of frames, if they pay. That number balances their cost against that of the points
    /// which come before the second.
    fn plan_frames(&self, points: usize, until: f64) -> Option<(Lattice<'_>, f64, usize)> {
        let (period, count) = (self.graph.period()?, (0.5 * (points as f64).sqrt()).ceil());
        let step = until / count;
        let nodes = (period / Lattice::widest_spacing(self, step, step) / BLOCK as f64).ceil() * BLOCK as f64;
        if nodes * count > MOST_NODES || nodes.is_nan() {
            return None;
        }
        let lattice = Lattice::new(self, self.fitted.data.domain().0, nodes as usize, period);
        let cost = nodes * TAPS_IN_SUM + (nodes * count + 8.0 * points as f64) * lattice.taps(step, 2.0 * step);
        (cost < 0.5 * points as f64 * TAPS_IN_SUM).then_some((lattice, step, count as usize))
    }

    fn frames<'b>(&self, lattice: Lattice<'b>, step: f64, count: usize) -> Frames<'b> {
        let mut frames = vec![lattice.start(step, |_, state| self.scaled(state))];
        for index in 1..count {
            let mut next = Frame::default();
            lattice.advance(&frames[index - 1], (index + 1) as f64 * step, &mut next);
            frames.push(next);
        }
        let mut states = vec![0.0; lattice.nodes];
        let rounding = frames.iter().map(|frame| self.read_states(&lattice, frame, &mut states)).collect();
        Frames { lattice, step, frames, rounding }
    }

    /// The values at every place at every time.
    pub fn on_grid(&self, x: &[f64], times: &[f64]) -> Found {
        if let Some((lattice, stride)) = self.lattice_through(x, times) {
            let mut states = vec![0.0; lattice.nodes];
            let first = |time| Ok(lattice.start(time, |_, state| self.scaled(state)));
            let read = |frame: Option<&Frame>, row: &mut [f64]| {
                let Some(frame) = frame else {
                    row.copy_from_slice(x);
                    self.fitted.data.function.evaluate(row);
                    return 0.0;
                };
                let rounding = self.read_states(&lattice, frame, &mut states);
                for lap in row.chunks_mut(lattice.nodes / stride) {
                    match stride {
                        1 => lap.copy_from_slice(&states[..lap.len()]),
                        _ => lap.iter_mut().zip(states.chunks(stride)).for_each(|(value, states)| *value = states[0]),
                    }
                }
                rounding
            };
            if let Ok(found) = carry(&lattice, times, x.len(), first, read) {
                return found;
            }
        }
        let Found { values, rounding } =
            self.at_points(x.len() * times.len(), &|k| (x[k % x.len()], times[k / x.len()]));
        let of_time = |index: usize| magnitude(rounding[index * x.len()..][..x.len()].iter().copied());
        Found { values, rounding: (0..times.len()).map(of_time).collect() }
    }

    /// The means over some cells at every time, if a lattice gives them.
    ///
    /// The mean of `u − c` over a cell is `ln(φ₁/φ₀) / κ`, with `κ = −a Δx / 2ν`. That cancels where `φ` hardly changes,
    /// so the lattice carries `(φ₁ − φ₀) / κ`, which solves the heat equation too.
    pub fn over_cells(&self, edges: &[f64], times: &[f64]) -> Option<Result<Found>> {
        let (lattice, stride) = self.lattice_through(edges, times)?;
        let (width, height) = (stride as f64 * lattice.spacing, self.height());
        let rate = -self.curvature * height * width / (2.0 * self.viscosity);
        let undone =
            |function: fn(f64) -> f64, value: f64| if rate == 0.0 { value } else { function(rate * value) / rate };
        if rate.abs() > 100.0 || self.fitted.boundaries.iter().any(Option::is_some) {
            return None;
        }
        let first = |time| {
            let profile = self.fit(time)?.function;
            let mean = |node| self.scaled(profile.mean(lattice.place(node), lattice.place(node + stride)));
            Ok(lattice.start(time, |node, _| undone(libm::expm1, mean(node))))
        };
        let read = |frame: Option<&Frame>, row: &mut [f64]| {
            let Some(frame) = frame else {
                self.fitted.data.function.fill_means(|index| edges[index], row);
                return 0.0;
            };
            for (cell, mean) in row.iter_mut().enumerate() {
                let node = cell * stride % lattice.nodes;
                let carried = frame.sums[1][node] / frame.sums[0][node];
                let scaled = match rate * carried {
                    change if change > -0.5 => undone(libm::log1p, carried),
                    _ => libm::log(frame.heat_ratio((node + stride) % lattice.nodes, node)) / rate,
                };
                *mean = self.level + height * scaled;
            }
            self.rounding_between(row, width, frame.time)
        };
        Some(carry(&lattice, times, edges.len() - 1, first, read))
    }

    /// A lattice with a node at each of some equally spaced places, and its number of nodes from one to the next.
    fn lattice_through(&self, x: &[f64], times: &[f64]) -> Option<(Lattice<'_>, usize)> {
        let (period, (&first, &last)) = (self.graph.period()?, x.first().zip(x.last())?);
        let cells = (period * (x.len() - 1) as f64 / (last - first)).round();
        let slack = 4.0 * EPSILON * magnitude([first, last]);
        let is_even = (0..x.len()).all(|k| (x[k] - (first + period * k as f64 / cells)).abs() <= slack);
        let later = &times[usize::from(times.first() == Some(&0.0))..];
        let steps = || later.windows(2).map(|pair| (pair[0], pair[1] - pair[0]));
        let widest = steps().map(|(time, step)| Lattice::widest_spacing(self, time, step)).fold(period, f64::min);
        let stride = (period / cells / widest).ceil();
        if !(is_even
            && later.len() > 1
            && later.is_sorted_by(|a, b| a < b)
            && (1.0..MOST_NODES).contains(&(cells * stride)))
        {
            return None;
        }
        let lattice = Lattice::new(self, first, (cells * stride) as usize, period);
        let cost = cells * stride * (TAPS_IN_SUM + steps().map(|(time, step)| lattice.taps(time, step)).sum::<f64>());
        (cost < (x.len() * later.len()) as f64 * TAPS_IN_SUM).then_some((lattice, stride as usize))
    }

    fn height(&self) -> f64 {
        let (low, high) = self.fitted.speeds.range;
        (high - low).max(f64::MIN_POSITIVE)
    }

    /// A state as the lattice carries it, of order one.
    fn scaled(&self, state: f64) -> f64 {
        (state - self.level) / self.height()
    }

    /// Fills in the states at the nodes, and returns what rounding may cost.
    fn read_states(&self, lattice: &Lattice<'_>, frame: &Frame, states: &mut [f64]) -> f64 {
        divide(frame, self.level, self.height(), states);
        self.rounding_between(states, lattice.spacing, frame.time)
    }

    /// What rounding may cost between equally spaced states, where a step may hide a thinner layer.
    fn rounding_between(&self, states: &[f64], spacing: f64, time: f64) -> f64 {
        let step = largest_step(states);
        let slope = step / spacing + self.curvature.abs() * step * step / (8.0 * self.viscosity);
        self.rounding(magnitude(<[f64; 2]>::from(self.fitted.data.domain())), time, slope)
            + ROUNDINGS * EPSILON * self.height()
    }
}

/// How many roundings of a state the steps of a lattice add up to. They fall at random, and diffusion averages them.
const ROUNDINGS: f64 = 16.0;

/// Carries a first frame through increasing times. `read` fills a row from each, or from none at time zero.
fn carry(
    lattice: &Lattice<'_>,
    times: &[f64],
    width: usize,
    first: impl Fn(f64) -> Result<Frame>,
    mut read: impl FnMut(Option<&Frame>, &mut [f64]) -> f64,
) -> Result<Found> {
    let mut found = Found { values: vec![0.0; width * times.len()], rounding: Vec::new() };
    let (mut current, mut spare): (Option<Frame>, _) = (None, Frame::default());
    for (&time, row) in times.iter().zip(found.values.chunks_mut(width)) {
        if let Some(frame) = &mut current {
            lattice.advance(frame, time, &mut spare);
            std::mem::swap(frame, &mut spare);
        } else if time > 0.0 {
            current = Some(first(time)?);
        }
        found.rounding.push(read(current.as_ref(), row));
    }
    Ok(found)
}

/// Frames at every multiple of a step, with what rounding may cost in each.
struct Frames<'a> {
    lattice: Lattice<'a>,
    step: f64,
    frames: Vec<Frame>,
    rounding: Vec<f64>,
}

/// Fills in the points. Those before the second frame get its time, and are to be replaced.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2+fma"))]
fn read_points(
    law: &ColeHopf,
    frames: &Frames,
    point: &dyn Fn(usize) -> (f64, f64),
    values: &mut [f64],
    rounding: &mut [f64],
) {
    let (Frames { lattice, step, frames, rounding: of_frames }, height) = (frames, law.height());
    // From the last frame but one, so that the kernel is at least a step wide.
    let source = |k: usize| ((point(k).1 / step) as usize).clamp(2, frames.len()) - 2;
    let sources: Vec<usize> = (0..values.len()).map(source).collect();
    // Points are taken frame by frame, which keeps the frame in cache; and each stage is done for many in a row, since within
    // one point it waits for the stage before.
    for batch in in_order_of(&sources, frames.len()).chunks(LANES) {
        let (mut aims, mut factors) = ([Aim::default(); LANES], [Factors::default(); LANES]);
        for (aim, &k) in aims.iter_mut().zip(batch) {
            let (x, time) = point(k);
            *aim = lattice.aim(&frames[sources[k]], x, time.max(2.0 * step));
        }
        for (factors, aim) in factors.iter_mut().zip(&aims) {
            *factors = lattice.factors(aim);
        }
        for ((aim, factors), &k) in aims.iter().zip(&factors).zip(batch) {
            values[k] = law.level + height * lattice.carried_at(&frames[sources[k]], aim, factors);
            rounding[k] = of_frames[sources[k] + 1];
        }
    }
}

/// The indices of some keys below `count`, in the order of the keys, by counting.
fn in_order_of(keys: &[usize], count: usize) -> Vec<usize> {
    let (mut next, mut order) = (vec![0; count + 1], vec![0; keys.len()]);
    keys.iter().for_each(|key| next[key + 1] += 1);
    (0..count).for_each(|key| next[key + 1] += next[key]);
    for (index, &key) in keys.iter().enumerate() {
        order[next[key]] = index;
        next[key] += 1;
    }
    order
}

/// Fills in `level + height · carried / heat`.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn divide(frame: &Frame, level: f64, height: f64, states: &mut [f64]) {
    for (state, (heat, carried)) in states.iter_mut().zip(frame.sums[0].iter().zip(&frame.sums[1])) {
        *state = level + height * (carried / heat);
    }
}

/// The largest difference of neighbours. Positive numbers are in the order of their bits, which compare side by side.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn largest_step(states: &[f64]) -> f64 {
    let high_bits = |(a, b): (&f64, &f64)| ((a - b).abs().to_bits() >> 32) as u32;
    f64::from_bits(u64::from(states.iter().zip(&states[1..]).map(high_bits).fold(0, u32::max)) << 32)
}

//! The heat function `φ` on equally spaced nodes round a ring, carried forward in time.
//!
//! `φ` solves the heat equation, and so does `u φ`. A step is thus a convolution with a Gaussian, and `u` is a quotient of
//! two. After any time both are themselves sums of Gaussians, whatever the data was, so the trapezoid rule is exact to
//! round-off on nodes that resolve the narrower kernel. Each block of nodes has its own power of two, since `φ` spans more
//! decades than a number can.

use std::array::from_fn;
use std::f64::consts::LN_2;

use super::ColeHopf;
use super::sum::Summer;
use crate::numeric::interrupt::checkpoint;
use crate::numeric::{Compensated, LANES, Lanes, exponentials, magnitude};

pub(super) const BLOCK: usize = 2 * LANES;
/// The trapezoid rule errs by `2 exp(−2π² n²)` on a Gaussian with `n` nodes to its standard deviation.
const NODES_IN_DEVIATION: f64 = 1.38;
/// The most that the logarithm of `φ` may change from the middle of a convolution to its ends.
const MOST_EXPONENT: f64 = 500.0;
/// What rounding dropped from `ln 2`.
const LN_2_REST: f64 = 2.319_046_813_846_299_6e-17;
/// How many Gaussian weights at a scattered point come from one product each.
const STRIDE: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Lattice<'a> {
    law: &'a ColeHopf<'a>,
    /// The place of the first node.
    first: f64,
    pub nodes: usize,
    pub spacing: f64,
}

/// `φ`, and `φ` times a quantity that it carries, at one time. Whole blocks are held, so the last nodes repeat the first.
#[derive(Clone, Default)]
pub(super) struct Frame {
    pub time: f64,
    pub sums: [Vec<f64>; 2],
    powers: Vec<i64>,
}

/// The nodes that count for one point, and the Gaussian that weighs them.
#[derive(Clone, Copy, Default)]
pub(super) struct Aim {
    node: usize,
    strides: usize,
    power: i64,
    behind: f64,
    per_square: f64,
}

pub(super) type Factors = [f64; 2 * STRIDE + 4];

fn power_of_two(power: i64) -> f64 {
    f64::from_bits(((power.clamp(-1022, 1023) + 1023) as u64) << 52)
}

impl Frame {
    /// `φ` at one node over `φ` at another.
    pub fn heat_ratio(&self, node: usize, other: usize) -> f64 {
        self.sums[0][node] / self.sums[0][other] * power_of_two(self.powers[node / BLOCK] - self.powers[other / BLOCK])
    }
}

impl<'a> Lattice<'a> {
    /// The widest spacing that serves a step from a time.
    pub fn widest_spacing(law: &ColeHopf<'_>, time: f64, step: f64) -> f64 {
        law.deviation(time * step / (time + step)) / NODES_IN_DEVIATION
    }

    pub fn new(law: &'a ColeHopf<'a>, first: f64, nodes: usize, period: f64) -> Self {
        Self { law, first, nodes, spacing: period / nodes as f64 }
    }

    /// How many nodes a convolution over a step takes. It is infinite if their values would leave the range of numbers.
    pub fn taps(&self, time: f64, step: f64) -> f64 {
        let ((behind, ahead), (slowest, fastest)) = (self.law.reach_after(time, step), self.law.speeds);
        let span = ahead - behind + (3 * BLOCK) as f64 * self.spacing;
        let is_in_range = magnitude([slowest, fastest]) * span / (2.0 * self.law.viscosity) <= 2.0 * MOST_EXPONENT;
        if is_in_range { (ahead - behind) / self.spacing + 2.0 } else { f64::INFINITY }
    }

    pub fn place(&self, node: usize) -> f64 {
        self.first + node as f64 * self.spacing
    }

    /// The first frame, from the formula itself. `carried` makes the quantity from the node and its state.
    pub fn start(&self, time: f64, carried: impl Fn(usize, f64) -> f64) -> Frame {
        let (mut summer, mut frame) = (Summer::new(self.law), Frame { time, ..Frame::default() });
        for node in 0..self.nodes.next_multiple_of(BLOCK) {
            let state = summer.at(self.place(node), time).state;
            let logarithm = summer.log_heat();
            if node % BLOCK == 0 {
                frame.powers.push((logarithm.value() / LN_2) as i64);
            }
            let scale = Compensated::from(LN_2).plus(LN_2_REST).times(frame.powers[node / BLOCK] as f64);
            let (exponent, rest) = (logarithm.minus(scale), logarithm.plus_sum(scale.negated()));
            let heat = exponentials(&[exponent])[0] * (1.0 + rest.minus(exponent.into()));
            frame.sums[0].push(heat);
            frame.sums[1].push(heat * carried(node, state));
        }
        frame
    }

    /// The first node that counts after a step from a frame, for a point some way past node zero; and how far behind the
    /// point that is. It is moved back to a multiple of `ALIGNED`.
    #[inline(always)]
    fn first_source<const ALIGNED: i64>(&self, distance: Compensated, frame: &Frame, step: f64) -> (usize, f64) {
        let moved = distance.plus_sum(Compensated::from(-self.law.frame).times(step));
        let node = ((moved.value() - self.law.reach_after(frame.time, step).1) / self.spacing).floor() as i64;
        let node = node - node.rem_euclid(ALIGNED);
        let behind = moved.minus(Compensated::from(self.spacing).times(node as f64));
        (node.rem_euclid(self.nodes as i64) as usize, behind)
    }

    /// Copies the nodes from `first` on, all with the power of two of the middle one, which is returned.
    #[inline(always)]
    fn gather(&self, frame: &Frame, first: usize, window: &mut [Vec<f64>; 2]) -> i64 {
        let (len, mut node, mut done) = (window[0].len(), first, 0);
        let power = frame.powers[(first + len / 2) % self.nodes / BLOCK];
        while done < len {
            let count = (BLOCK - node % BLOCK).min(self.nodes - node).min(len - done);
            let factor = power_of_two(frame.powers[node / BLOCK] - power);
            for (copies, values) in window.iter_mut().zip(&frame.sums) {
                copies[done..done + count]
                    .iter_mut()
                    .zip(&values[node..])
                    .for_each(|(copy, value)| *copy = value * factor);
            }
            (node, done) = (if node + count == self.nodes { 0 } else { node + count }, done + count);
        }
        power
    }

    /// Fills `next` with the frame at a later time.
    pub fn advance(&self, frame: &Frame, time: f64, next: &mut Frame) {
        checkpoint();
        let step = time - frame.time;
        let ((first, behind), per_square) =
            (self.first_source::<1>(0.0.into(), frame, step), -0.25 / (self.law.viscosity * step));
        let taps = self.taps(frame.time, step) as usize;
        let exponents = |tap: usize| from_fn(|k| per_square * (behind - (tap + k) as f64 * self.spacing).powi(2));
        let kernel: Vec<f64> =
            (0..taps).step_by(LANES).flat_map(|tap| exponentials::<LANES>(&exponents(tap))).collect();
        next.time = time;
        next.powers.resize(frame.powers.len(), 0);
        next.sums.iter_mut().for_each(|sums| sums.resize(frame.sums[0].len(), 0.0));
        convolve(self, frame, first, &kernel[..taps], next);
    }

    /// The weights for any place, some time after a frame. The nodes must fill whole blocks.
    #[inline(always)]
    pub fn aim(&self, frame: &Frame, x: f64, time: f64) -> Aim {
        let (step, stride) = (time - frame.time, STRIDE as f64 * self.spacing);
        let (node, behind) =
            self.first_source::<{ STRIDE as i64 }>(Compensated::from(x).plus(-self.first), frame, step);
        let strides = ((behind - self.law.reach_after(frame.time, step).0) / stride) as usize + 1;
        let power = frame.powers[(node + strides * STRIDE / 2) % self.nodes / BLOCK];
        Aim { node, strides, power, behind, per_square: -0.25 / (self.law.viscosity * step) }
    }

    /// Along a Gaussian, the ratios of equally spaced values have a constant ratio themselves. These are the first weights, their
    /// ratios to the next, and that constant.
    #[inline(always)]
    pub fn factors(&self, &Aim { behind, per_square, .. }: &Aim) -> Factors {
        let stride = STRIDE as f64 * self.spacing;
        let mut exponents = [2.0 * per_square * stride * stride; _];
        for k in 0..STRIDE {
            let distance = behind - k as f64 * self.spacing;
            exponents[k] = per_square * distance * distance;
            exponents[STRIDE + k] = per_square * stride * (stride - 2.0 * distance);
        }
        exponentials(&exponents)
    }

    /// The carried quantity at that place.
    #[inline(always)]
    pub fn carried_at(&self, frame: &Frame, &Aim { mut node, strides, power, .. }: &Aim, factors: &Factors) -> f64 {
        let (mut weights, mut ratios): ([f64; STRIDE], [f64; STRIDE]) =
            (from_fn(|k| factors[k]), from_fn(|k| factors[STRIDE + k]));
        let (mut sums, [heat, carried]) =
            ([[0.0; STRIDE]; 2], frame.sums.each_ref().map(|sums| sums.as_chunks::<STRIDE>().0));
        for _ in 0..strides {
            let (scale, heat, carried) =
                (power_of_two(frame.powers[node / BLOCK] - power), heat[node / STRIDE], carried[node / STRIDE]);
            for k in 0..STRIDE {
                sums[0][k] = (weights[k] * scale).mul_add(heat[k], sums[0][k]);
                sums[1][k] = (weights[k] * scale).mul_add(carried[k], sums[1][k]);
                weights[k] *= ratios[k];
                ratios[k] *= factors[2 * STRIDE];
            }
            node = if node + STRIDE == self.nodes { 0 } else { node + STRIDE };
        }
        // Otherwise the compiler pairs the two sums for the sake of this line, and spoils the loop.
        let sums = std::hint::black_box(sums);
        sums[1].iter().sum::<f64>() / sums[0].iter().sum::<f64>()
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2+fma"))]
fn convolve(lattice: &Lattice, frame: &Frame, first: usize, kernel: &[f64], next: &mut Frame) {
    let mut window = [0, 1].map(|_| vec![0.0; BLOCK + kernel.len() - 1]);
    for block in 0..frame.powers.len() {
        let power = lattice.gather(frame, (first + block * BLOCK) % lattice.nodes, &mut window);
        let mut scaling = 1.0;
        for (part, (values, results)) in window.iter().zip(&mut next.sums).enumerate() {
            let mut sums: [Lanes; 2] = [[0.0; LANES]; 2];
            for (weight, values) in kernel.iter().zip(values.array_windows::<BLOCK>()) {
                for k in 0..LANES {
                    sums[0][k] = weight.mul_add(values[k], sums[0][k]);
                    sums[1][k] = weight.mul_add(values[LANES + k], sums[1][k]);
                }
            }
            if part == 0 {
                let own = (sums[1][0].to_bits() >> 52) as i64 - 1023;
                (next.powers[block], scaling) = (power + own, power_of_two(-own));
            }
            let results = results[block * BLOCK..].iter_mut().zip(sums.as_flattened());
            results.for_each(|(result, sum)| *result = sum * scaling);
        }
    }
}

//! Random numbers that depend only on a seed, a sample and a label. The definition is part of the file format.
//!
//! It is SplitMix64: G. Steele, D. Lea and C. Flood, *Fast splittable pseudorandom number generators* (2014).

use std::f64::consts::TAU;

/// 2⁶⁴ over the golden ratio.
const STEP: u64 = 0x9e37_79b9_7f4a_7c15;

fn hash(state: u64) -> u64 {
    let z = state.wrapping_add(STEP);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

pub(super) struct Stream(u64);

impl Stream {
    pub fn new(seed: u64, sample: usize, label: &str) -> Self {
        Self(label.bytes().fold(hash(hash(seed) ^ sample as u64), |state, byte| hash(state ^ u64::from(byte))))
    }

    /// The centre of one of 2⁵² equal parts of `0..1`, so never 0 or 1.
    pub fn uniform(&mut self) -> f64 {
        let bits = hash(self.0);
        self.0 = self.0.wrapping_add(STEP);
        ((bits >> 12) as f64 + 0.5) * f64::EPSILON
    }

    pub fn between(&mut self, start: f64, end: f64) -> f64 {
        start + (end - start) * self.uniform()
    }

    /// Two independent standard normal numbers, by the method of Box and Muller.
    pub fn normals(&mut self) -> [f64; 2] {
        let radius = (-2.0 * libm::log(self.uniform())).sqrt();
        let (sine, cosine) = libm::sincos(TAU * self.uniform());
        [radius * cosine, radius * sine]
    }
}

//! A frame on an even periodic grid as a Fourier series, if a short one explains it to its last digits.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::{Reconstruction, Start};
use crate::line::problem::Initial;
use crate::numeric::{EPSILON, magnitude};

/// Each mode costs a pass over the frame. With more, local polynomials are quicker.
const MOST_MODES: usize = 256;

/// A mode is a mean over the frame, so it still shows when it is this share of the noise in a single value.
const FAINTEST_MODE: f64 = 1.0 / 64.0;

pub(super) fn series(start: &Start) -> Option<Reconstruction> {
    let (count, Range { start: from, end: to }) = (start.values.len(), start.setting.domain());
    let (period, origin) = (to - from, start.mesh.x[0]);
    let is_on_grid = |(index, x): (usize, &f64)| {
        (x - origin - period * index as f64 / count as f64).abs() <= 16.0 * EPSILON * from.abs().max(to.abs())
    };
    if !start.setting.periodic || !start.mesh.x.iter().enumerate().all(is_on_grid) {
        return None;
    }
    let turns: Vec<(f64, f64)> = (0..count).map(|index| libm::sincos(TAU * index as f64 / count as f64)).collect();
    let mean = start.values.iter().sum::<f64>() / count as f64;
    let mut residual: Vec<f64> = start.values.iter().map(|value| value - mean).collect();
    let is_explained = |residual: &[f64]| magnitude(residual.iter().copied()) <= start.noise;
    let mut modes: Vec<(f64, f64)> = Vec::new();
    // Any frame is a series of count/2 modes. Only if the last third is empty does that show anything.
    for number in 1..=MOST_MODES.min(count / 3) {
        let wave = || (0..count).map(|index| turns[index * number % count]);
        let sums = wave()
            .zip(&residual)
            .fold((0.0, 0.0), |sums, (turn, rest)| (sums.0 + rest * turn.0, sums.1 + rest * turn.1));
        let (sine, cosine) = (2.0 * sums.0 / count as f64, 2.0 * sums.1 / count as f64);
        if magnitude([sine, cosine]) <= FAINTEST_MODE * start.noise && is_explained(&residual) {
            break;
        }
        wave().zip(&mut residual).for_each(|(turn, rest)| *rest -= sine * turn.0 + cosine * turn.1);
        // Averaging over a cell damps a mode by sin(θ)/θ.
        let angle = PI * number as f64 / count as f64;
        let gain = if start.are_averages { angle / libm::sin(angle) } else { 1.0 };
        modes.push((gain * sine, gain * cosine));
    }
    if !is_explained(&residual) {
        return None;
    }
    let data = Initial::function(from..to, move |x| {
        // Horner's rule for the real part of Σ (cosine − i sine) zᵏ.
        let (sin, cos) = libm::sincos(TAU * (x - origin) / period);
        let step = |(real, imaginary): (f64, f64), &(sine, cosine): &(f64, f64)| {
            let (real, imaginary) = (real + cosine, imaginary - sine);
            (real * cos - imaginary * sin, real * sin + imaginary * cos)
        };
        mean + modes.iter().rev().fold((0.0, 0.0), step).0
    });
    let error = period * residual.iter().map(|rest| rest.abs()).sum::<f64>() / count as f64;
    Some(Reconstruction { data: data.periodic(), error })
}

//! Sines of many angles at once, in a form that becomes vector code. The standard library takes them one by one.

use std::f64::consts::FRAC_2_PI;

/// Beyond this, a multiple of the parts below is no longer exact.
const LARGEST: f64 = 1e6;
/// `π/2` as a sum, with 32 bits in each of the first two parts.
const QUARTER_TURN: [f64; 3] = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21];
/// Adding this rounds to a whole number, and leaves that in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// `±1/n!` for every other `n` from `first`: the terms of Taylor's series that count within `π/4`.
const fn taylor(first: usize) -> [f64; 8] {
    let (mut terms, mut factorial, mut n) = ([0.0; 8], 1.0, 2);
    while n < first + 16 {
        factorial *= n as f64;
        if n >= first && (n - first).is_multiple_of(2) {
            terms[(n - first) / 2] = if n / 2 % 2 == 0 { 1.0 } else { -1.0 } / factorial;
        }
        n += 1;
    }
    terms
}

/// The sines of angles plus some quarter turns, to within two units in the last place.
#[inline(always)]
pub(super) fn sines(angles: &[f64], quarter_turns: u64, values: &mut [f64]) {
    const SERIES: [[f64; 8]; 2] = [taylor(3), taylor(2)];
    for (value, &angle) in values.iter_mut().zip(angles) {
        let rounded = angle * FRAC_2_PI + ROUNDER;
        let (turns, quadrant) = (rounded - ROUNDER, rounded.to_bits().wrapping_add(quarter_turns));
        let rest = angle - turns * QUARTER_TURN[0] - turns * QUARTER_TURN[1] - turns * QUARTER_TURN[2];
        let square = rest * rest;
        let tail = |terms: &[f64; 8]| terms[..7].iter().rev().fold(terms[7], |sum, term| sum * square + term) * square;
        let (sine, cosine) = (rest + rest * tail(&SERIES[0]), 1.0 + tail(&SERIES[1]));
        let unsigned = if quadrant & 1 == 0 { sine } else { cosine };
        *value = f64::from_bits(unsigned.to_bits() ^ (quadrant >> 1 << 63));
    }
    if angles.iter().fold(false, |any, angle| any | (angle.abs() > LARGEST)) {
        for (value, angle) in values.iter_mut().zip(angles).filter(|(_, angle)| angle.abs() > LARGEST) {
            *value = if quarter_turns == 0 { angle.sin() } else { angle.cos() };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_library_even_beside_its_zeros() {
        let mut random = fastrand::Rng::with_seed(0);
        let anywhere = (0..200_000).map(|_| (random.f64() - 0.5) * 10f64.powi(random.i32(-20..12)));
        let zeros = (-1000..1000).map(|turns| f64::from(turns) * std::f64::consts::FRAC_PI_2);
        let angles: Vec<f64> = anywhere.chain(zeros).chain([f64::NAN, f64::INFINITY]).collect();
        for (quarter_turns, exact) in [(0, f64::sin as fn(f64) -> f64), (1, f64::cos)] {
            let mut values = vec![0.0; angles.len()];
            sines(&angles, quarter_turns, &mut values);
            for (&angle, value) in angles.iter().zip(values) {
                let is_close = (value - exact(angle)).abs() <= 2.0 * f64::EPSILON * exact(angle).abs();
                assert!(is_close || (value.is_nan() && !angle.is_finite()), "{angle}: {value}");
            }
        }
    }
}

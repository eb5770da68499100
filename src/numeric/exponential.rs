//! The exponential of several numbers side by side, in vector instructions.
//!
//! `eˣ = 2ᵏ eʳ` with `r = x − k ln 2` at most 0.35, where 14 terms of Taylor's series reach round-off. It uses only sums and
//! products, so its bits are the same on every machine.

/// `ln 2` in two parts, of which the first has room to be multiplied exactly.
const LN_2: (f64, f64) = (0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10);
/// Adding this rounds a number to a whole one, and leaves that in the lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// Beyond this the result would not be a normal number, so it is held there.
const LARGEST: f64 = 708.0;

const TAYLOR: [f64; 14] = {
    let (mut terms, mut power) = ([1.0; 14], 2);
    while power < terms.len() {
        terms[power] = terms[power - 1] / power as f64;
        power += 1;
    }
    terms
};

#[inline(always)]
pub(crate) fn exponentials<const N: usize>(exponents: &[f64; N]) -> [f64; N] {
    let mut values = [0.0; N];
    for lane in 0..N {
        let x = if exponents[lane] > -LARGEST { exponents[lane] } else { -LARGEST };
        let x = if x < LARGEST { x } else { LARGEST };
        let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
        let whole = shifted - ROUNDER;
        let r = (x - whole * LN_2.0) - whole * LN_2.1;
        let (square, pair) = (r * r, |k: usize| TAYLOR[k] + r * TAYLOR[k + 1]);
        let (fourth, four) = (square * square, |k: usize| pair(k) + square * pair(k + 2));
        let series = 1.0 + (r + square * (four(2) + fourth * (four(6) + fourth * four(10))));
        values[lane] = series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_right_to_round_off_over_the_whole_range() {
        for x in (-70_000..70_000).map(|step| f64::from(step) * 0.010_1) {
            assert!((exponentials(&[x])[0] / x.exp() - 1.0).abs() <= 2.0 * f64::EPSILON, "{x}");
        }
        assert!(exponentials(&[f64::NEG_INFINITY])[0] < 1e-300);
    }
}

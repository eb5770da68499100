//! The slope of `w` at a point, from its best foot.
//!
//! It is a slope that takes the way from that foot, which is to say that `p·way − t H(p)` is greatest. Where `H` is like
//! a norm a whole ray of slopes does so. But it is also a gradient of the data at the foot, or on a kink a mix of them.

use std::array::from_fn;

use super::cost::Cost;
use super::matrix::{dot, minus, plus};
use crate::numeric::magnitude;
use crate::space::{Bounds, hull, lattice, sizes};

/// Gradients are sampled this share of the domain from the foot, which is more than a foot is off its kink.
const RADIUS: f64 = 1e-5;
/// Gradients that differ by less than this share are of one side.
const ALIKE: f64 = 1e-3;
/// How often a mix is moved towards each gradient. For two of them, once is enough.
const ROUNDS: usize = 12;

/// The distinct gradients near a foot, by differences, which also see across a seam or a step.
pub(super) fn gradients_around<const D: usize>(
    data: impl Fn([f64; D]) -> f64,
    foot: [f64; D],
    lengths: [f64; D],
) -> Vec<[f64; D]> {
    let mut found: Vec<[f64; D]> = Vec::new();
    for side in lattice([3; D]) {
        // The offsets keep the samples off kinks along axes and diagonals.
        let place: [f64; D] = from_fn(|k| foot[k] + RADIUS * lengths[k] * (side[k] as f64 - [0.93, 0.83, 0.71][k]));
        let gradient: [f64; D] = from_fn(|k| {
            let (step, axis) = (1e-2 * RADIUS * lengths[k], from_fn(|j| f64::from(j == k)));
            (data(plus(place, step, axis)) - data(plus(place, -step, axis))) / (2.0 * step)
        });
        let is_new = |known: &[f64; D]| magnitude(minus(*known, gradient)) > ALIKE * magnitude(gradient);
        if dot(gradient, gradient).is_finite() && found.iter().all(is_new) {
            found.push(gradient);
        }
    }
    found
}

/// The slope for a `way` that some slope takes, as far as the `gap` in the value can tell. `gradient` bounds that of the
/// data on one side of any seam, and `around` samples all sides.
pub(super) fn slope_of_way<const D: usize>(
    cost: &Cost<D>,
    (way, taken): ([f64; D], [f64; D]),
    gap: f64,
    gradient: &Bounds<D>,
    around: impl FnOnce() -> Vec<[f64; D]>,
) -> [f64; D] {
    let gain = |slope: [f64; D]| cost.below(way, slope).0;
    let within = |(low, high): &Bounds<D>, slope: [f64; D]| from_fn(|k| slope[k].max(low[k]).min(high[k]));
    let own: [f64; D] = within(gradient, taken);
    let is_smooth = magnitude(sizes(gradient)) <= ALIKE * magnitude(own);
    if is_smooth && gain(taken) - gain(own) <= 16.0 * gap {
        return own;
    }
    let sides = around();
    let Some(&first) = sides.first() else { return own };
    let towards = |mix: [f64; D], side: &[f64; D]| {
        let (step, mut low, mut high) = (minus(*side, mix), 0.0, 1.0);
        for _ in 0..40 {
            let share = f64::midpoint(low, high);
            if dot(cost.below(way, plus(mix, share, step)).1, step) > 0.0 { low = share } else { high = share }
        }
        plus(mix, low, step)
    };
    let (mix, all) =
        (sides.iter().cycle().take(ROUNDS * sides.len()).fold(first, towards), hull(sides.iter().copied()));
    // At the tip of a cone the mix may stall short of the level slope, or the samples miss the rim of the fan.
    let blur = |slope: [f64; D]| 16.0 * gap + (ALIKE * ALIKE) * magnitude(slope) * magnitude(way);
    let level = (within(&all, [0.0; D]) == [0.0; D]).then_some([0.0; D]);
    level.into_iter().chain([mix]).find(|&slope| gain(taken) - gain(slope) <= blur(slope)).unwrap_or(taken)
}

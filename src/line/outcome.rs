//! What every method returns: a piecewise polynomial profile with its jumps.

use crate::error::Estimate;
use crate::line::problem::{Data, Fitted};
use crate::numeric::{EPSILON, Piecewise};
use crate::{Error, Result};

/// Waves that are narrower than this share of the domain are a lone jump, which sets no scale.
pub(crate) const POINTLIKE: f64 = 1e-9;
/// A rounding error in the mass can survive as a sliver, as high and as wide as its square root: at most this share.
const SLIVER: f64 = 1e-6;

/// What a route finds.
pub(crate) struct Outcome {
    pub profile: Piecewise,
    pub jumps: Vec<Jump>,
    /// A place, and the primitive there.
    pub anchor: (f64, f64),
    /// An estimate of the integral of the absolute error that the route adds to that of the data.
    pub error: f64,
    /// The same, as the checks against the typed problem measure it.
    pub faults: Estimate,
    /// What rounding may cost a single value, inside the steepest viscous layer.
    pub in_layers: f64,
    /// Whether any wave has come in at the left and at the right boundary.
    pub entered: [bool; 2],
    pub balanced: Option<Balanced>,
}

/// What a method for balance laws has to say itself, since it cannot be told from the flux and the data.
pub(crate) struct Balanced {
    /// Those of the jumps.
    pub speeds: Vec<f64>,
    /// The range of the data and the solution so far, and the range in which the terms have values.
    pub states: (f64, f64),
    pub admitted: (f64, f64),
    pub error: Estimate,
}

impl Outcome {
    pub fn new(profile: Piecewise, jumps: Vec<Jump>, anchor: (f64, f64), error: f64) -> Self {
        Self {
            profile,
            jumps,
            anchor,
            error,
            in_layers: 0.0,
            faults: Estimate::NONE,
            entered: [false; 2],
            balanced: None,
        }
    }

    pub fn primitive(&self, x: f64) -> f64 {
        self.anchor.1 + self.profile.integral(self.anchor.0, x)
    }
}

/// A place where a profile jumps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jump {
    pub x: f64,
    pub left: f64,
    pub right: f64,
}

/// The length over which errors are averaged: where the data or the solution varies.
pub(crate) fn error_extent(data: &Data, waves: (f64, f64)) -> f64 {
    let (start, end) = data.function.active_interval(&data.knots);
    let extent = (end - start).max(waves.1 - waves.0);
    let domain = data.function.end() - data.function.start();
    if extent > POINTLIKE * domain { extent } else { domain }
}

/// Fails if some positions leave no room in double precision for their sums and products.
pub(crate) fn check_representable(mut positions: impl Iterator<Item = f64>, time: f64) -> Result<()> {
    const FURTHEST: f64 = 1e290;
    let cause = || Error::Limit(format!("at time {time:e} the waves are beyond the range of double precision"));
    positions.all(|x| x.abs() < FURTHEST).then_some(()).ok_or_else(cause)
}

/// How far a frame has travelled, split into whole periods and the rest.
pub(crate) fn travelled(speed: f64, time: f64, period: f64) -> (f64, f64) {
    let distance = speed * time;
    let rest = distance.rem_euclid(period);
    (distance - rest, rest + speed.mul_add(time, -distance) % period)
}

/// Positions this close to `x` may be the same but for rounding. Periodic ones have been shifted by a period.
fn position_rounding(x: f64, data: &Data) -> f64 {
    64.0 * EPSILON * (x.abs() + data.function.period().unwrap_or(0.0))
}

/// Drops the steps of a profile that only stand for a continuous change. `height` is the range of the profile.
pub(super) fn keep_shocks(jumps: &mut Vec<Jump>, fitted: &Fitted, time: f64, profile: &Piecewise, height: f64) {
    let Fitted { data, speeds, .. } = fitted;
    let (start, end) = data.domain();
    let change_within = |x: f64, distance: f64| (profile.at(x - distance) - profile.at(x + distance)).abs();
    // From one number `x` to the next, even a smooth profile takes a step.
    let is_slope =
        |&Jump { x, left, right }: &Jump| 4.0 * (left - right).abs() < change_within(x, position_rounding(x, data));
    join_coincident(jumps, fitted, is_slope);
    jumps.retain(|jump @ &Jump { x, left, right }| {
        let strength = (left - right).abs();
        let is_sliver = || {
            strength <= SLIVER * data.size()
                && change_within(x, SLIVER * (end - start) + 1e3 * EPSILON * x.abs()) <= 0.1 * strength
        };
        strength > speeds.weakest_jump() * height
            && !is_slope(jump)
            && (time == 0.0 || !(speeds.is_fan(left, right) || is_sliver()))
    });
}

/// Makes one jump of neighbours that are in the same place but for rounding, unless they are moving apart.
fn join_coincident(jumps: &mut Vec<Jump>, Fitted { data, speeds, .. }: &Fitted, is_slope: impl Fn(&Jump) -> bool) {
    let join = |first: &mut Jump, second: Jump| {
        let stay_together = || {
            let [before, after] = [*first, second].map(|jump| speeds.chord(jump.left, jump.right));
            let weaker = (first.right - first.left).abs().min((second.right - second.left).abs());
            (after - before) * weaker <= 16.0 * speeds.value_error
        };
        let are_one = second.x - first.x <= position_rounding(second.x, data)
            && !(is_slope(first) && is_slope(&second))
            && stay_together();
        if are_one {
            first.right = second.right;
        }
        are_one
    };
    jumps.dedup_by(|next, kept| join(kept, *next));
    if let [first, .., last] = &mut jumps[..]
        && let Some(period) = data.function.period()
        && join(last, Jump { x: first.x + period, ..*first })
    {
        jumps.remove(0);
    }
}

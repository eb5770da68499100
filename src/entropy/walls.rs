//! Solutions between walls.

use super::Outcome;
use crate::numeric::Ends;
use crate::problem::Parts;

/// The part of a solution that lies between the walls of a problem.
pub(super) fn confined(mut outcome: Outcome, parts: &Parts) -> Outcome {
    let ((start, end), profile) = (parts.data.domain(), &outcome.profile);
    let [left, right] = parts.walls.each_ref().map(Option::is_some);
    let (from, to) =
        (if left { start } else { start.min(profile.start()) }, if right { end } else { end.max(profile.end()) });
    let anchor = (start, outcome.anchor.1 + profile.integral(outcome.anchor.0, start));
    // A shock that stands on a wall, but for rounding, is outside.
    let sliver = 8.0 * f64::EPSILON * start.abs().max(end.abs());
    let first = profile.at(if left { start + sliver } else { f64::NEG_INFINITY });
    let last = profile.at(if right { end - sliver } else { f64::INFINITY });
    outcome.jumps.retain(|jump| (!left || jump.x > start + sliver) && (!right || jump.x < end - sliver));
    let (from, to) = (from + if left { sliver } else { 0.0 }, to - if right { sliver } else { 0.0 });
    Outcome { profile: profile.between(from, to).finish(Ends::Constant(first, last)), anchor, ..outcome }
}

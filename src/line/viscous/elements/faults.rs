//! Why a run ends early, and the errors that say so.

use super::basis::BASIS;
use super::equations::Placed;
use super::mesh::Mesh;
use crate::Error;
use crate::error::written;
use crate::numeric::LANES;

/// A run with states this many times those given, and steps this many times shorter than its time, is blowing up.
pub(super) const RUNAWAY: f64 = 1e6;
/// Two runs have met the same fault if their times differ by less than this share, or by less than their steps.
const SAME_TIME: f64 = 1e-2;

pub(super) enum Halt {
    /// The problem cannot be stated.
    Refused(Error),
    /// The run has reached states at which the law has no meaning, in a step between two times.
    Fault { what: String, x: f64, times: (f64, f64) },
    /// The work ran out at a time, when the narrowest element was at this place.
    Stalled { x: f64, time: f64 },
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

fn rounded(number: f64) -> String {
    written(format!("{number:.3e}").parse().unwrap_or(number))
}

impl Halt {
    pub fn stalled(mesh: &Mesh, time: f64) -> Self {
        let narrowest = mesh.elements.iter().min_by(|a, b| a.width().total_cmp(&b.width()));
        Self::Stalled { x: narrowest.unwrap_or(mesh.outermost(0)).middle(), time }
    }

    /// Whether a stricter run would end in the same way. A fault may be an error of the method, which a source has magnified.
    pub fn is_final(&self, before: Option<&Self>) -> bool {
        match (self, before) {
            (Self::Fault { times, .. }, Some(Self::Fault { times: earlier, .. })) => {
                times.0.max(earlier.0) <= (1.0 + SAME_TIME) * times.1.min(earlier.1)
            }
            _ => !matches!(self, Self::Fault { .. }),
        }
    }

    /// `before` is how the run before ended.
    pub fn into_error(self, before: Option<&Self>) -> Error {
        let is_final = self.is_final(before);
        match (self, before) {
            (Self::Refused(error), _) => error,
            (Self::Fault { what, x, times }, _) if is_final => {
                Error::Invalid(format!("at x = {}, by t = {}, {what}", rounded(x), rounded(times.1)))
            }
            (Self::Fault { times, .. }, _) | (_, Some(&Self::Fault { times, .. })) => Error::Limit(format!(
                "there is no reliable answer: the source magnifies small errors until they swamp the solution, by t = {}. \
                 That happens near a state that is unstable, as ahead of a front of Fisher's equation",
                rounded(times.1)
            )),
            (Self::Stalled { x, time }, _) => Error::Limit(format!(
                "the viscous solution cannot be resolved from t = {} on, near x = {}. Its layers are too thin or too many, \
                 or the flux or the storage has an infinite slope: try a looser tolerance, a larger viscosity, or 0",
                rounded(time),
                rounded(x)
            )),
        }
    }
}

/// Refuses states at which the law has no meaning. `slack` is how far the method may overshoot, as a share of `height`, and
/// states beyond `largest` have blown up.
pub(super) fn check_states(
    mesh: &Mesh,
    placed: &[Placed<'_>],
    [slack, height, largest]: [f64; 3],
    times: (f64, f64),
) -> Result<(), Halt> {
    for (element, placed) in mesh.elements.iter().zip(placed) {
        let (state, (low, high)) = (BASIS.mean(&element.values), placed.law.states);
        // A very narrow element is allowed to wiggle.
        let overshoot =
            if element.width() > slack * (placed.viscosity * times.1).sqrt() { slack * height } else { f64::INFINITY };
        let leaves = |side: &str, end: f64| {
            format!("the state leaves the range of the flux: it goes {side} u = {}", rounded(end))
        };
        let what = match state {
            _ if state.abs() > largest => format!("the solution blows up: u has reached {}", rounded(state)),
            _ if state < low - overshoot => leaves("below", low),
            _ if state > high + overshoot => leaves("above", high),
            _ if placed.terms(&[state; LANES]).capacity[0] < 0.0 => {
                format!("the storage falls at u = {}, but it must increase", rounded(state))
            }
            _ => continue,
        };
        return Err(Halt::Fault { what, x: element.middle(), times });
    }
    Ok(())
}

//! The characteristics that a shock or a site sends out as time goes on.

use std::array::from_fn;

use super::{LAST, Launcher, straightened};
use crate::line::marching::Marched;
use crate::line::marching::flight::spread;
use crate::line::marching::patch::{Origin, Patch};
use crate::numeric::{LANES, Lanes, NODES, interpolant, magnitude, tail, truncated};

/// Near a singular start, such as rain on a dry bed, the layers of a patch grow geometrically. More would not be that.
const MOST_LAYERS: usize = 64;
/// States that are noisy are smoothed to this degree.
const SMOOTH_DEGREE: usize = 12;

impl Launcher<'_> {
    /// The characteristics that start at these places and states, at the nodes of a step. Their labels rise with time if
    /// they leave to the left of their source. It is `None` if the step is too long to resolve them.
    pub fn emit(&self, [mut x, mut u]: [Lanes; 2], step: f64, to_left: bool) -> Marched<Option<Patch>> {
        self.scales.spend()?;
        let (born, skew) = (self.now + 0.5 * step, if to_left { 0.5 * step } else { -0.5 * step });
        if !to_left {
            x.reverse();
            u.reverse();
        }
        let starts = NODES.map(|s| born + skew * s);
        let mut speeds = self.noticed_speeds(&u, &x, &starts)?;
        if self.hidden_kink([&u, &x, &starts], &speeds).is_some() && step > self.scales.least_step(self.now) {
            return Ok(None);
        }
        let mut blur = 0.0;
        if tail(&u) > self.scales.state_noise() {
            // The state beside a weak shock or a sonic point is ill-conditioned, but then little of it leaves; and late
            // times are rounded. So it may be smoothed.
            let drift = interpolant(&x).derivative().at_lanes(&NODES);
            let width = 2.0 * magnitude((0..LANES).map(|k| speeds[k] * skew - drift[k]));
            let smoothed = |degree: usize| {
                let states = if degree == 1 { straightened(&u) } else { truncated(&u, degree) };
                let moved = self.law.speeds(&states, &x, &starts);
                let blur = step * magnitude((0..LANES).map(|k| moved[k] - speeds[k]));
                let change = magnitude((0..LANES).map(|k| states[k] - u[k]));
                let (area, by_clock) = ((width + blur) * change, 8.0 * f64::EPSILON * self.now * spread(&u) / step);
                (area <= self.scales.negligible_area(x[0])
                    || change <= by_clock
                    || step <= self.scales.least_step(self.now))
                .then_some((states, moved, blur, area))
            };
            let Some(found) = smoothed(1).or_else(|| smoothed(SMOOTH_DEGREE).filter(|_| tail(&u) <= 1e-4 * spread(&u)))
            else {
                return Ok(None);
            };
            self.scales.add_error(found.3);
            (u, speeds, blur) = (found.0, found.1, found.2);
        }
        if self.law.is_straight {
            let at_birth = from_fn(|k| x[k] - speeds[k] * skew * NODES[k]);
            let patch = self.straight(Origin::Emitter, born, [at_birth, u, speeds]);
            return Ok(patch.map(|patch| Patch { noise: patch.noise + blur, ..patch }));
        }
        let mut patch = Patch { until: self.now + step, noise: blur, ..self.empty(Origin::Emitter, born, skew) };
        let (mut age, mut trial, mut misplacement, first_states) = (0.0, step, 0.0, u);
        while age < step {
            let flown = self.fly([&x, &u, &starts.map(|start| start + age)], &mut trial, step - age)?;
            let Some((mut flight, length)) = flown.filter(|_| patch.layers.len() < MOST_LAYERS) else {
                return Ok(None);
            };
            if self.resolved_rows(&mut flight) < LANES {
                return Ok(None);
            }
            let end = if length == step - age { step } else { age + length };
            misplacement += self.add_layer(&mut patch, &flight, (age, end), LANES);
            (age, trial, x, u) = (end, length * flight.next_factor, flight.x[LAST], flight.u[LAST]);
        }
        // Its graph runs through all ages, so it has a height even if every characteristic does the same.
        self.scales.add_error(misplacement * magnitude((0..LANES).map(|k| u[k] - first_states[k])));
        Ok(Some(Patch { next_step: trial.max(step), ..patch }))
    }
}

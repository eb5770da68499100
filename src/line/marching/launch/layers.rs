//! The length of a step of curved characteristics, and the layer of a patch that it makes.

use super::{LAST, Launcher, MAGNIFIED, straightened};
use crate::line::marching::flight::{Flight, spread};
use crate::line::marching::patch::{Layer, Origin, Patch};
use crate::line::marching::scales::step_factor;
use crate::line::marching::{Halt, Marched, faults};
use crate::line::problem::term::U;
use crate::numeric::{LANES, Lanes, NODES, Square, Surface, magnitude, tail, tails_of_rows};

/// A step goes at most this many times as far as the waves are long or distant, so that rounding at its end spares its start.
const FURTHEST: f64 = 16.0;

impl Launcher<'_> {
    /// The longest step up to `step` that is resolved in time. It is `None` if the graph is too wide for the features of the law.
    pub(super) fn fly(&self, start: [&Lanes; 3], step: &mut f64, room: f64) -> Marched<Option<(Flight, f64)>> {
        let ([x, u, t], [along, over_time]) = (start, &self.law.features);
        // A step that leaves a scrap would cost as much again.
        *step = if 1.1 * *step >= room { room } else { step.min(0.6 * room) };
        loop {
            self.scales.spend()?;
            // Later characteristics may have been absorbed by then, and have no meaning.
            if t[0] == self.now && t[LAST] == self.now {
                faults::check_blow_up(self.law, self.scales, start, *step)?;
            }
            let (is_least, tried) = (*step <= self.scales.least_step(self.now), *step);
            let times = (t[0].min(t[LAST]), t[0].max(t[LAST]) + *step);
            if !(is_least || over_time.allow(times)) {
                if spread(t) > *step {
                    return Ok(None);
                }
                *step *= 0.5;
                continue;
            }
            *step *= match Flight::new(self.law, self.scales, [x, u, t], *step) {
                Some(flight) if flight.excess() <= 1.0 || is_least => match flight.extent() {
                    _ if !is_least && flight.travel() > FURTHEST * (self.scales.length + magnitude(*x)) => 0.3,
                    extent if along.allow(extent) => return Ok(Some((flight, *step))),
                    (low, high) if 2.0 * spread(x) >= high - low => return Ok(None),
                    _ => 0.5,
                },
                Some(flight) => step_factor(flight.excess()),
                None if is_least && spread(t) > 0.0 => return Ok(None),
                None if is_least => return Err(Halt::Stuck("its characteristics are not smooth")),
                None => 0.3,
            };
            self.check_crosses_no_kink(start, tried)?;
        }
    }

    /// For how many of its times a flight is resolved along the graph. One that encloses no area is straightened instead.
    pub(super) fn resolved_rows(&self, flight: &mut Flight) -> usize {
        let [along, up] = [&flight.x, &flight.u].map(tails_of_rows);
        let is_resolved = |k: &usize| along[*k] <= 2.0 * flight.allowed[0] && up[*k] <= 2.0 * flight.allowed[1];
        let resolved = (1..LANES).take_while(is_resolved).count() + 1;
        // A row of characteristics that left at different times is no graph. They lie as far apart as they travel meanwhile.
        let (delay, step) = (spread(&flight.times[0]), flight.times[LAST][0] - flight.times[0][0]);
        let area = |k: usize| match delay {
            0.0 => spread(&flight.x[k]) * spread(&flight.u[k]),
            _ => (spread(&flight.x[k]) + flight.travel() / step * delay) * self.scales.height(),
        };
        if resolved < LANES && (0..LANES).all(|k| area(k) <= self.scales.negligible_area(flight.x[k][0])) {
            self.scales.add_error(area(LAST));
            (flight.x, flight.u) = (flight.x.each_ref().map(straightened), flight.u.each_ref().map(straightened));
            return LANES;
        }
        resolved
    }

    pub(super) fn empty(&self, origin: Origin, born: f64, skew: f64) -> Patch {
        let (law, layers) = (self.law.clone(), Vec::new());
        Patch {
            law,
            origin,
            born,
            skew,
            layers,
            until: born,
            next_step: 0.0,
            noise: 0.0,
            state_noise: 0.0,
            may_fold: skew != 0.0,
            may_leave: false,
            growth: None,
        }
    }

    /// Returns the error that the layer leaves in the places.
    pub(super) fn add_layer(&self, patch: &mut Patch, flight: &Flight, ages: (f64, f64), rows: usize) -> f64 {
        let (x, u) = (&flight.x[rows - 1], &flight.u[rows - 1]);
        let errors = [flight.errors[0] + tail(x), flight.errors[1] + tail(u)];
        // The sizes to come give a scale to a start from nothing. But if errors grow with them, they must not excuse any yet.
        if self.scales.states() == (0.0, 0.0) || !self.law.source.as_ref().is_some_and(|source| source.may_depend_on(U))
        {
            let values = self.law.values(u, x, &flight.times[rows - 1]);
            let [states, speeds, flows] = [u, &values.speeds(), &values.flow].map(|values| self.law.inside(values, x));
            self.scales.notice(&states, &speeds, &flows);
        }
        let width = spread(x).max(if patch.skew == 0.0 { 0.0 } else { (x[0] - flight.x[0][0]).abs() });
        let layer = Layer { ages, x: Surface::through(&flight.x), u: Surface::through(&flight.u) };
        let misplacement = errors[0].max(self.error_of_start(flight, &layer));
        self.scales.add_error(misplacement * spread(u) + errors[1] * width);
        patch.noise = patch.noise.max(MAGNIFIED * (errors[0] + f64::EPSILON * magnitude(*x)));
        patch.state_noise = patch.state_noise.max(flight.allowed[1]);
        patch.may_fold |= flight.x[1..rows].iter().any(is_nearly_folded);
        let (low, high) = self.law.states;
        patch.may_leave |= any_value(&flight.u, |state| state < low || state > high);
        patch.layers.push(layer);
        misplacement
    }

    /// Collocation gives the first time no weight, so the tail hides most of the error of a speed that starts as a root does.
    /// This is what the speed at that time would have changed, with the weight that Clenshaw and Curtis give it.
    fn error_of_start(&self, flight: &Flight, layer: &Layer) -> f64 {
        const WEIGHT: f64 = 1.0 / (LAST * LAST) as f64;
        let speeds = self.law.speeds(&flight.u[0], &flight.x[0], &flight.times[0]);
        let half = 0.5 * (layer.ages.1 - layer.ages.0);
        let defects = [0, LANES / 2, LAST].map(|k| half * speeds[k] - layer.x.with_slopes_at(NODES[k], -1.0)[2]);
        // A defect that leaves no trace in the tail is only the speed on the other side of a kink.
        (WEIGHT * magnitude(defects)).min(MAGNIFIED * flight.errors[0])
    }
}

fn any_value(values: &Square, test: impl Fn(f64) -> bool) -> bool {
    values.iter().flatten().fold(false, |any, &value| any | test(value))
}

/// Whether some neighbours are so much closer than the others that the graph may fold between two nodes.
fn is_nearly_folded(x: &Lanes) -> bool {
    let mean = 0.5 * (x[LAST] - x[0]);
    (0..LAST).any(|k| x[k + 1] - x[k] <= 0.3 * mean.abs() * (NODES[k + 1] - NODES[k]))
}

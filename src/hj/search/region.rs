//! Sets up a search: its scales, and the region that holds the foot of every characteristic that reaches the window.

use std::array::from_fn;
use std::sync::{Arc, Mutex};

use super::Search;
use super::bounded::{Bounded, Spans, halves, spans};
use super::periods::repeats;
use crate::formula::Graph;
use crate::hj::matrix::plus;
use crate::hj::posed::Posed;
use crate::hj::survey::Survey;
use crate::hj::{HamiltonJacobi, Route};
use crate::numeric::{EPSILON, Span, magnitude};
use crate::space::{Bounds, Enclosure, Jets, Mesh, corners, greatest, hull, sizes};

/// The most boxes for a question about a whole region.
const MOST_BOXES: usize = 4_000;
/// The least value of the data must be known to round-off, and a period in three dimensions may hold it many times.
const BOXES_FOR_LEAST: usize = 200_000;
/// Into how many steps samples cut the domain and the range of slopes along an axis, in two and three dimensions.
const SAMPLES: [f64; 2] = [60.0, 20.0];

const UNPROVED: &str = "that no better characteristic starts far outside the domain was only established by sampling";

/// Whether the data may have a kink in the region of a survey, or the Hamiltonian at its slopes.
pub(in crate::hj) fn has_kinks<const D: usize>(problem: &HamiltonJacobi, survey: &Survey<D>) -> bool {
    let [data, hamiltonian] = [&problem.data.function, &problem.function]
        .map(|function| function.formula().map(|program| Graph::<D>::new(program, 1.0, 1.0)));
    let is_smooth = |part: &Spans<D>| {
        let slopes = match &data {
            Some(graph) => graph.enclose(part, &[], 1.0).map(|found| found.is_smooth().then_some(found.gradient)),
            None => Some(Some(spans(&hull(survey.slopes.iter().copied())))),
        };
        let is_smooth_at = |slopes| {
            hamiltonian.iter().flat_map(|graph| graph.enclose(&slopes, &[], 1.0)).all(|found| found.is_smooth())
        };
        slopes.is_none_or(|slopes| slopes.is_some_and(is_smooth_at))
    };
    let mut open = vec![spans(&survey.region)];
    for _ in 0..MOST_BOXES {
        let Some(part) = open.pop() else { return survey.is_rough };
        if !is_smooth(&part) {
            open.extend(halves(part, greatest(part.map(Span::radius))));
        }
    }
    true
}

impl<const D: usize> Search<D> {
    /// The search, with a note if its region rests on samples.
    pub(super) fn new(
        posed: Arc<Posed<D>>,
        route: Route,
        survey: &Survey<D>,
        mesh: &Mesh,
        [spread, tolerance]: [f64; 2],
    ) -> (Self, Vec<String>) {
        let (cost, sign, field) = (&posed.cost, posed.sign, &posed.field);
        let steepest =
            Some(magnitude(survey.slopes.as_flattened().iter().copied())).filter(|&p| p > 0.0).unwrap_or(1.0);
        let (lengths, slopes) = (sizes(&posed.domain), ([-1.25 * steepest; D], [1.25 * steepest; D]));
        let step = from_fn(|k| field.spacing(k).unwrap_or(f64::INFINITY).min(lengths[k] / SAMPLES[D - 2]));
        let data = Bounded::new(&posed.data, [sign, 1.0], Jets::new(&posed.data, lengths), step);
        let jets = Jets::new(&posed.hamiltonian, [2.0 * steepest; D]);
        let mut hamiltonian =
            Bounded::new(&posed.hamiltonian, [sign; 2], jets, sizes(&slopes).map(|size| size / SAMPLES[D - 2]));
        hamiltonian.tabulate(&slopes);
        let may_be_level = route == Route::HopfLax && cost.allowed([0.0; D]) == [0.0; D];
        let level_cost = if may_be_level { -cost.time * hamiltonian.at([0.0; D]) } else { f64::NEG_INFINITY };
        // No characteristic is further from the centre of the ball of speeds than its radius, or steeper than the data.
        let balls = [&data, &hamiltonian].map(|function| function.graph.as_ref().and_then(Graph::ball_of_gradients));
        let fastest_fall = balls[0].zip(balls[1]).filter(|_| may_be_level).map(|((tilt, slope), (drift, speed))| {
            let slope = slope + tilt.into_iter().fold(0.0, f64::hypot);
            (plus([0.0; D], cost.time, drift), cost.time * speed * slope - level_cost)
        });
        let mut search = Self {
            route,
            data,
            hamiltonian,
            feet: spans(&posed.region(&survey.region)),
            unbroken: [Span::ALL; D],
            length: magnitude(lengths),
            steepest,
            spread,
            tolerance,
            drift: plus([0.0; D], cost.time, cost.drift()),
            level_cost,
            fastest_fall,
            floor: f64::NEG_INFINITY,
            depth: (mesh.cells() / 2).clamp(1, 1 << (2 * D + 9)).ilog2(),
            beyond: Default::default(),
            root: Mutex::default(),
            made: Default::default(),
            posed: posed.clone(),
        };
        let all = (!field.periodic).then(|| search.all_feet(&spans(&posed.region(&corners(&mesh.window())))));
        search.feet = all.flatten().unwrap_or(search.feet);
        let region: Bounds<D> = (search.feet.map(|side| side.0), search.feet.map(|side| side.1));
        search.data.tabulate(&region);
        if search.data.graph.is_none() || (field.periodic && !repeats(field, survey)) {
            search.unbroken = search.feet;
        }
        // Late on, many periods bring about the same, and only the least of all the data ends the search.
        if field.periodic && may_be_level && 2.0 * cost.time * magnitude(survey.fastest()) > search.length {
            let data = Enclosure::new(&posed.data, sign, posed.domain);
            search.floor = data.lowest(posed.domain, |_| 4.0 * EPSILON * spread, BOXES_FOR_LEAST).2 + level_cost;
        }
        let is_unproved = all == Some(None) && search.data.graph.is_some();
        (search, Vec::from_iter(is_unproved.then(|| UNPROVED.into())))
    }

    /// Widens the region that sampling found by every box within the horizon that may reach the window, if those end.
    fn all_feet(&self, window: &Spans<D>) -> Option<Spans<D>> {
        let (mut feet, horizon) = (self.feet, self.posed.horizon);
        let least = 0.25 * magnitude(feet.map(Span::radius));
        let mut open = vec![feet.map(|side| side.padded(horizon))];
        for _ in 0..MOST_BOXES {
            let Some(part) = open.pop() else { return Some(feet) };
            let Some(data) = self
                .data
                .graph
                .as_ref()
                .map_or(Some(crate::formula::Enclosed::unknown()), |graph| graph.enclose(&part, &[], 1.0))
            else {
                continue;
            };
            let Some(hamiltonian) = self.hamiltonian.enclose(&data.gradient, &[], 1.0) else { continue };
            let starts =
                |k: usize| part[k].within((window[k] - hamiltonian.gradient[k] * self.posed.cost.time).checked());
            let Some(starts) = (0..D).map(starts).collect::<Option<Vec<_>>>() else { continue };
            let (part, axis) = (from_fn(|k| starts[k]), greatest::<D>(from_fn(|k| starts[k].radius())));
            let wider: Spans<D> = from_fn(|k| feet[k].hull(part[k]));
            match () {
                () if wider == feet => {}
                () if part[axis].radius() > least => open.extend(halves(part, axis)),
                () => feet = wider,
            }
        }
        None
    }
}

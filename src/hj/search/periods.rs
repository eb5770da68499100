//! Periodic data: one period has a tree of cells, and its copies are searched in rings around the cheapest way.

use std::array::from_fn;

use super::Search;
use super::bounded::Spans;
use super::cell::Cell;
use super::visit::Visit;
use crate::hj::Route;
use crate::hj::matrix::minus;
use crate::hj::survey::Survey;
use crate::numeric::{EPSILON, Span, magnitude};
use crate::space::{Field, corners, lattice, padded, scattered, sizes, with_coordinate};

/// How many periods away a foot is looked for.
pub(super) const MOST_LAPS: usize = 16;

fn are_equal(a: &[f64], b: &[f64]) -> bool {
    let noise = 1e3 * EPSILON * magnitude(a.iter().copied());
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= noise)
}

/// Whether the formula of periodic data repeats by itself, so that it holds across the ends of the period.
pub(in crate::hj) fn repeats<const D: usize>(field: &Field, survey: &Survey<D>) -> bool {
    let (domain, periods) = (corners::<D>(&field.domain), sizes(&corners::<D>(&field.domain)));
    // A formula that is level but for a narrow bump would seem to repeat at any other points.
    let beside = |point: &[f64; D]| from_fn::<_, D, _>(|k| with_coordinate(*point, k, point[k] + periods[k]));
    let points = [scattered(&padded(&domain, periods), 12), survey.points.iter().flat_map(beside).collect()].concat();
    let wrapped: Vec<[f64; D]> = points.iter().map(|point| from_fn(|k| field.wrapped(k, point[k]))).collect();
    field.function.formula().is_some()
        && are_equal(&field.function.at_points(&wrapped), &field.function.at_points(&points))
}

impl<const D: usize> Search<D> {
    /// The copies of the root that lie so many periods from those with the cheapest way to a place, or nearer if that is one.
    pub(super) fn ring<'a>(&self, root: &'a Cell<D>, place: &Spans<D>, laps: usize) -> Vec<Visit<'a, D>> {
        if !self.posed.field.periodic {
            return Vec::from_iter((laps == 1).then(|| Visit::new(root, [0.0; D])));
        }
        let (periods, home) =
            (sizes(&self.posed.domain), minus(minus(place.map(Span::middle), self.drift), self.feet.map(Span::middle)));
        let reach: [usize; D] = from_fn(|k| (place[k].radius() / periods[k]).round() as usize + laps);
        let shift = |index: [usize; D]| {
            from_fn(|k| periods[k] * ((home[k] / periods[k]).round() + index[k] as f64 - reach[k] as f64))
        };
        let is_new = |index: &[usize; D]| laps == 1 || (0..D).any(|k| index[k] == 0 || index[k] == 2 * reach[k]);
        let copies = lattice(reach.map(|laps| 2 * laps + 1)).filter(is_new).map(|index| Visit::new(root, shift(index)));
        copies.filter(|visit| visit.reaches(place)).collect()
    }

    /// The least that any foot beyond so many rings can bring.
    pub(super) fn least_beyond(&self, root: &Cell<D>, laps: usize) -> f64 {
        let all = || match self.route {
            Route::HopfLax if self.has_even_cost() => [f64::INFINITY; MOST_LAPS],
            Route::HopfLax => {
                self.far_costs().map(|cost| (root.level.max(self.floor) - self.level_cost + cost).max(self.floor))
            }
            _ => [f64::NEG_INFINITY; MOST_LAPS],
        };
        self.beyond.get_or_init(all)[laps - 1]
    }

    /// Whether the cost is even along each axis about the cheapest way. Being convex, it then grows away from that, and
    /// the nearest copy of a foot is the best.
    fn has_even_cost(&self) -> bool {
        let (slopes, time) = (scattered(&([-self.steepest; D], [self.steepest; D]), 4), self.posed.cost.time);
        (0..D).all(|k| {
            let energy = |slope: [f64; D]| time * self.hamiltonian.at(slope) - self.drift[k] * slope[k];
            let [own, mirrored] = [1.0, -1.0].map(|sign| {
                slopes.iter().map(|&slope| energy(with_coordinate(slope, k, sign * slope[k]))).collect::<Vec<_>>()
            });
            are_equal(&own, &mirrored)
        })
    }

    /// Beyond each ring, the way is longer than the cheapest by all but half a period of its laps, along some axis.
    /// Any slope along that axis puts a bound below its cost.
    fn far_costs(&self) -> [f64; MOST_LAPS] {
        let (cost, periods) = (&self.posed.cost, sizes(&self.posed.domain));
        let mut least = [f64::INFINITY; MOST_LAPS];
        for (k, sign) in (0..D).flat_map(|k| [(k, 1.0), (k, -1.0)]) {
            let slopes = (-2..120).map(|power| sign * self.steepest * 0.5f64.powf(0.5 * f64::from(power)));
            let slopes = slopes.map(|slope| cost.allowed(with_coordinate([0.0; D], k, slope)));
            let planes: Vec<_> = slopes.map(|slope| (cost.below(self.drift, slope).0, sign * slope[k])).collect();
            for (laps, least) in (1..).zip(&mut least) {
                let further = (f64::from(laps) - 0.5) * periods[k];
                *least =
                    least.min(planes.iter().map(|(base, rise)| base + rise * further).fold(self.level_cost, f64::max));
            }
        }
        least
    }
}

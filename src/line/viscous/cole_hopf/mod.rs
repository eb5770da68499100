//! The formula of Cole and Hopf, for a flux `f(u)` with a constant second derivative `a`.
//!
//! In the frame that moves with one state `c`, and with `W` the primitive of `u₀ − c`, the solution is a mean of the data:
//!
//! ```text
//! u(x, t) = ∫ u₀(z) e^(−A/2ν) dz / ∫ e^(−A/2ν) dz,      A(z) = a W(z) + (x − z)² / 2t.
//! ```
//!
//! `A` is the action of Lax and Oleinik, whose minimum this softens. With `a = 0` the weight is the heat kernel. The
//! denominator, the *heat function*, spans hundreds of decades, so only positive weights are ever summed, and no transform.
//!
//! 1. [`action`] keeps `W` to 32 digits, since its rounding is divided by `ν`.
//! 2. [`feet`] finds the `z` that have any weight, by branch and bound, and [`sum`] integrates over them.
//! 3. [`profile`] fits those values as a function of `x`.
//! 4. For many points and times on a ring, [`lattice`] carries the heat function forward by short convolutions.
//!
//! E. Hopf, Comm. Pure Appl. Math. 3 (1950). J. D. Cole, Quart. Appl. Math. 9 (1951).

mod action;
mod feet;
mod lattice;
mod many;
mod profile;
mod sum;

use crate::error::written;
use crate::line::outcome::{check_representable, error_extent};
use crate::line::problem::{Fitted, Problem, Speeds};
use crate::numeric::{Compensated, EPSILON, Ends, Panels, Piecewise, Poly, bounds, magnitude};
use crate::{Error, Result};
use action::Piece;
pub(crate) use many::Found;

/// This many standard deviations from its centre, a Gaussian is below round-off.
const DEVIATIONS: f64 = 8.6;
/// Once the heat kernel is this many periods wide, the slowest wave has decayed below round-off.
const WIDTH_WHEN_LEVEL: f64 = 1.45;

pub(crate) struct ColeHopf<'a> {
    fitted: &'a Fitted,
    viscosity: f64,
    /// `a`, `c` and the speed of `c`.
    curvature: f64,
    level: f64,
    frame: f64,
    /// The least and the greatest speed in that frame, and how far any may be off.
    speeds: (f64, f64),
    speed_error: f64,
    /// The data as a function of `x − origin`, reflected at any walls.
    graph: Piecewise,
    origin: f64,
    /// One period of it, or as much of the line as has any effect.
    pieces: Vec<Piece>,
    /// The period, and what `W` gains over it.
    lap: Option<(Compensated, Compensated)>,
}

impl<'a> ColeHopf<'a> {
    /// The formula for the times up to `until`, if the problem has one.
    pub fn new(problem: &Problem, fitted: &'a Fitted, until: f64) -> Result<Option<Self>> {
        let (data, speeds, viscosity) = (&fitted.data, &fitted.speeds, problem.balance.viscosity);
        let Some((curvature, noise)) = constant_curvature(speeds).filter(|_| !problem.has_balance_terms()) else {
            return Ok(None);
        };
        let (low, high) = speeds.range;
        let walls: Vec<_> = fitted.boundaries.iter().flatten().map(|wall| wall.range).collect();
        let (graph, origin, level, frame) = match walls.first() {
            None => {
                let level = if data.function.period().is_some() { data.mean() } else { low.midpoint(high) };
                (data.function.clone(), 0.0, level, speeds.at(level))
            }
            Some(&(level, _))
                if walls.iter().all(|&wall| wall == (level, level)) && speeds.at(level).abs() <= noise =>
            {
                let (graph, origin) =
                    reflected(&data.function, fitted.boundaries.each_ref().map(Option::is_some), level);
                (graph, origin, level, 0.0)
            }
            Some(_) => return Ok(None),
        };
        let mirrored = walls.first().map(|_| [level - low, level - high]);
        let excesses = [low - level, high - level].into_iter().chain(mirrored.into_iter().flatten());
        let relative = bounds(excesses.map(|excess| curvature * excess));
        let fastest = magnitude([relative.0, relative.1]);
        let spread = fastest * until + DEVIATIONS * (2.0 * viscosity * until).sqrt();
        check_representable([spread * spread, frame * until].into_iter(), until)?;
        let (pieces, gain) = action::pieces(&graph, level, 2.0 * spread);
        let lap = graph.period().map(|_| (Compensated::from(graph.end()).plus(-graph.start()), gain));
        let travel = graph.period().unwrap_or(graph.end() - graph.start() + spread);
        if EPSILON * fastest * travel > viscosity {
            return Err(Error::Limit(format!(
                "the layers of the viscosity {} are too thin for double precision: use the viscosity 0",
                written(viscosity)
            )));
        }
        let data_error = (data.error() - data.missed) / error_extent(data, (0.0, 0.0));
        let speed_error = EPSILON * (fastest + frame.abs()) + speeds.error() + curvature.abs() * data_error;
        let speeds = relative;
        Ok(Some(Self { fitted, viscosity, curvature, level, frame, speeds, speed_error, graph, origin, pieces, lap }))
    }

    /// The standard deviation of the heat kernel.
    fn deviation(&self, time: f64) -> f64 {
        (2.0 * self.viscosity * time).sqrt()
    }

    /// The time, or an earlier one after which nothing changes.
    fn effective(&self, time: f64) -> f64 {
        self.graph
            .period()
            .map_or(time, |period| time.min((WIDTH_WHEN_LEVEL * period).powi(2) / (2.0 * self.viscosity)))
    }

    /// How far the feet with any weight may lie behind a point, in the moving frame: the least and the greatest distance.
    fn reach(&self, time: f64) -> (f64, f64) {
        self.reach_after(0.0, time)
    }

    /// The same for a step from a later time. On a ring the speeds have decayed by then, by Oleinik's inequality.
    #[inline(always)]
    fn reach_after(&self, time: f64, step: f64) -> (f64, f64) {
        let fastest = self.graph.period().map_or(f64::INFINITY, |period| 0.5 * period / time);
        let margin = DEVIATIONS * self.deviation(step);
        (self.speeds.0.max(-fastest) * step - margin, self.speeds.1.min(fastest) * step + margin)
    }

    /// What rounding costs where the solution has some slope: it displaces the waves, which shows inside a thin layer.
    pub fn rounding(&self, x: f64, time: f64, slope: f64) -> f64 {
        slope.abs() * (EPSILON * x.abs().max((x - self.origin).abs()) + time * self.speed_error)
    }
}

/// `f″` if it is constant over the range of the states, and the error of a speed.
fn constant_curvature(speeds: &Speeds) -> Option<(f64, f64)> {
    let (slope, (low, high)) = (&speeds.slope, speeds.range);
    let ends = [low, high].map(|state| speeds.at(state));
    let noise = 8.0 * (EPSILON * magnitude(ends) + speeds.error());
    let curvature = if low < high { (ends[1] - ends[0]) / (high - low) } else { 0.0 };
    let line = |state: f64| ends[0] + curvature * (state - low);
    let is_straight = slope.panels().all(|panel| {
        let own = Poly::line(line(panel.start), line(panel.end));
        panel.poly.affine(1.0, -own.at(0.0), own.at(0.0) - own.at(1.0)).size() <= noise
    });
    (is_straight || low == high).then_some((curvature, noise))
}

/// The data with its odd reflection about `level` in the first wall, and the place of that wall, which becomes zero.
/// Between two walls it repeats.
fn reflected(data: &Piecewise, [left, right]: [bool; 2], level: f64) -> (Piecewise, f64) {
    let origin = if left { data.start() } else { data.end() };
    let own = data.panels().map(|panel| (panel.end - origin, panel.poly));
    let mirrored =
        data.panels().rev().map(|panel| (origin - panel.start, panel.poly.reversed().affine(-1.0, 2.0 * level, 0.0)));
    let half = data.end() - data.start();
    let mut panels = Panels::starting_at(-half);
    let in_order: Vec<_> = if left { mirrored.chain(own).collect() } else { own.chain(mirrored).collect() };
    in_order.iter().for_each(|(end, poly)| panels.push(*end, poly));
    let ends = match [f64::NEG_INFINITY, f64::INFINITY].map(|x| data.at(x)) {
        _ if left && right => Ends::Periodic(2.0 * half),
        [_, far] if left => Ends::Constant(2.0 * level - far, far),
        [far, _] => Ends::Constant(far, 2.0 * level - far),
    };
    (panels.finish(ends), origin)
}

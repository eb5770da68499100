//! In one dimension the slope of `w` solves the conservation law whose flux is `H`.
//!
//! Data on the whole line is first cut to the interval that can bear on the window.
//!
//! - For convex or concave `H` the best foot moves to the right with `x`. So the interval lies between the feet of the
//!   window's ends, which the Hopf–Lax formula finds.
//! - For any other it reaches as far as the fastest wave travels, by bounds on the slopes of the data and of `H`.

use std::sync::Arc;

use super::check::Check;
use super::cost::sign_everywhere;
use super::hopf_lax::{Effort, HopfLax};
use super::posed::HORIZON;
use super::solution::{Outcome, scale};
use super::survey::Survey;
use super::{HamiltonJacobi, Route, SEAM_STEP, dependence};
use crate::error::require;
use crate::line::problem::{Flux, Initial, Problem, slope_of};
use crate::line::solution::Solution;
use crate::numeric::threads::tabulated;
use crate::numeric::{EPSILON, Ends, Piecewise, bounds, magnitude};
use crate::space::{Enclosure, Mesh, Multivariate, around, scattered};
use crate::{Error, Result};

/// A slope this many times what the rise of the data over a mean panel explains is taken for infinite, as at a cusp.
const UNBOUNDED_SLOPE: f64 = 1e7;
/// Bounds on slopes and speeds only size the domain of dependence, so they may be off by this share.
const LOOSE: f64 = 0.03;

type Interval = (f64, f64);

/// The most boxes in the search for a foot, and for a bound on a slope.
const BOXES_FOR_FOOT: usize = 50_000;
const BOXES_FOR_SLOPE: usize = 400;

/// The slope of the data on an interval, which must be bounded, with its least and greatest values.
fn slope_on(problem: &HamiltonJacobi, (start, end): Interval) -> Result<(Piecewise, Interval)> {
    let function = problem.data.function.on_line();
    let slope = slope_of(&function, ["the initial data", "the slope of the initial data", "x"], (start, end))?;
    let (low, high) = bounds(slope.knots().iter().map(|knot| knot.value));
    let size = magnitude(slope.edges().iter().map(|&x| function.at(x)))
        + magnitude(slope.panels().map(|panel| panel.width() * panel.poly.size()));
    require!(
        magnitude([low, high]) * (end - start) <= UNBOUNDED_SLOPE * size.max(f64::MIN_POSITIVE) * slope.len() as f64,
        "the slope of the initial data must be bounded"
    );
    if !problem.data.periodic {
        return Ok((slope, (low, high)));
    }
    let (first, last) = (function.at(start), function.at(end));
    require!(
        (last - first).abs() <= SEAM_STEP * size,
        "periodic data must have one value at both ends, not {first} and {last}"
    );
    Ok((slope.with_ends(Ends::Periodic(end - start)), (low, high)))
}

/// The data at points of an interval in order, which include its ends and its narrow features.
fn samples(data: &Multivariate, (start, end): Interval) -> Vec<(f64, f64)> {
    let region = ([start], [end]);
    let mut points =
        [scattered(&region, 1024), around(&data.features(&region, true), &region), vec![[start], [end]]].concat();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    points.iter().map(|point| point[0]).zip(data.at_points(&points)).filter(|sample| sample.1.is_finite()).collect()
}

fn range_of(samples: &[(f64, f64)]) -> f64 {
    let (low, high) = bounds(samples.iter().map(|sample| sample.1));
    (high - low).max(0.0)
}

/// The most by which the integral of a fitted slope misses the data. No solution is moved by more than its data is.
fn misfit(slope: &Piecewise, samples: &[(f64, f64)]) -> f64 {
    let mut rise = 0.0;
    magnitude(samples.windows(2).map(|pair| {
        rise += slope.integral(pair[0].0, pair[1].0);
        rise - (pair[1].1 - samples[0].1)
    }))
}

/// The slope at a time, and the data at the start of the interval that was cut from it.
struct Truncated {
    slope: Solution,
    offset: f64,
    /// The range of the data on the interval, and how far the fit is from it.
    range: f64,
    misfit: f64,
}

impl Truncated {
    fn at(&self, x: f64) -> f64 {
        self.offset + self.slope.primitive(x)
    }

    /// An estimate of the error in `w`, which is at most the integral of that of its slope.
    fn error(&self) -> f64 {
        self.slope.error_integral() + self.misfit + 4.0 * EPSILON * self.offset.abs()
    }
}

/// A problem on a line at one time.
struct Line<'a> {
    problem: &'a HamiltonJacobi,
    time: f64,
    mesh: &'a Mesh,
    window: Interval,
    /// The range of the data on its domain.
    range: f64,
}

impl Line<'_> {
    /// Solves for the data on an interval. With a `sign`, the data beyond it rises (1) or falls (−1) so steeply that no foot
    /// there is the best for the window. Without, it goes straight on.
    fn cut(&self, interval: Interval, sign: Option<f64>, tolerance: f64) -> Result<Truncated> {
        let (mut slope, (low, high)) = slope_on(self.problem, interval)?;
        let samples = samples(&self.problem.data.function, interval);
        let (range, misfit) = (range_of(&samples), misfit(&slope, &samples));
        if let Some(sign) = sign {
            slope = slope.with_ends(if sign > 0.0 { Ends::Constant(low, high) } else { Ends::Constant(high, low) });
        }
        let law = Problem::new(
            Flux::named(self.problem.function.on_line(), ["the Hamiltonian", "the slope of the Hamiltonian", "p"]),
            Initial::piecewise(slope, (low, high), "the slope"),
        )?;
        let offset = self.problem.data.function.at(&[interval.0]);
        Ok(Truncated {
            slope: law.with_tolerance(tolerance).solve_directly(law.fitted.clone(), self.time)?,
            offset,
            range,
            misfit,
        })
    }

    fn outcome(&self, interval: Interval, sign: Option<f64>) -> Result<Outcome> {
        let (grid, tolerance) = (self.mesh.0[0], self.problem.tolerance());
        let mut cut = self.cut(interval, sign, 0.1 * tolerance)?;
        let values = |cut: &Truncated| tabulated(grid.cells(), |cell| cut.at(grid.centre(cell)));
        let mut found = values(&cut);
        let spread = scale(self.range, cut.range, &found);
        if cut.slope.route() == crate::line::problem::Route::FrontTracking
            && (cut.misfit..cut.error()).contains(&(tolerance * spread))
            && cut.slope.warning().is_none()
        {
            cut = self.cut(interval, sign, 0.5 * cut.slope.error_estimate() * tolerance * spread / cut.error())?;
            found = values(&cut);
        }
        let (route, error) = (Route::ConservationLaw(cut.slope.route()), cut.error());
        let columns = vec![found, cut.slope.values(&grid)];
        let evaluate = move |point: &[f64]| Ok(vec![cut.at(point[0]), cut.slope.at(point[0])]);
        Ok(Outcome::new(route, columns, Box::new(evaluate), error, spread))
    }

    /// The solution for a convex or concave Hamiltonian, tested against the Hopf–Lax formula.
    fn between_feet(&self, sign: f64) -> Result<Outcome> {
        let formula = Arc::new(HopfLax::<1>::new(self.problem, self.time, sign, None));
        let domain = self.problem.data.domain.0[0];
        let effort = Effort { precision: 16.0 * EPSILON * self.range, enough: 0.0, boxes: BOXES_FOR_FOOT };
        let mut ends = Vec::new();
        for end in [self.window.0, self.window.1] {
            ends.push(formula.at([end], effort)?);
        }
        let mut feet = bounds(ends.iter().map(|end| end.foot[0]));
        if !formula.is_certain() {
            // The fit looks more closely at a closure than the search does.
            feet = bounds([feet.0, feet.1, domain.0, domain.1]);
        }
        // One foot may serve the whole window, but the fit needs some room. It must be where the data is defined.
        let room = 1e-3 * (feet.1 - feet.0).max(self.window.1 - self.window.0).max(1e-6 * magnitude([feet.0, feet.1]));
        let moved = |x: f64, by: f64| if self.problem.data.at(&[x + by]).is_finite() { x + by } else { x };
        let solved = match () {
            () if self.problem.data.periodic => self.outcome(domain, None),
            () => self.outcome((moved(feet.0, -room), moved(feet.1, room)), Some(sign)).map(|outcome| Outcome {
                error: outcome.error + (ends[0].gap + ends[1].gap) / outcome.spread,
                ..outcome
            }),
        };
        let at_ends = || scale(self.range, 0.0, &[ends[0].value, ends[1].value]);
        let spread = solved.as_ref().map_or_else(|_| at_ends(), |outcome| outcome.spread);
        let check =
            Check { formula, mesh: self.mesh, spread, tolerance: self.problem.tolerance(), suspects: Vec::new() };
        match solved {
            // The formula needs neither a fit of the data nor a speed at every slope.
            Err(limit @ (Error::Limit(_) | Error::NotFinite { variable: "p", .. })) => {
                check.solve_within(self.problem.tolerance())?.ok_or(limit)
            }
            solved => check.passed(solved?),
        }
    }

    /// The interval from which waves can reach the window, unless ever faster ones start ever further away.
    fn domain_of_dependence(&self) -> Option<Interval> {
        let ((start, end), domain) = (self.window, self.problem.data.domain.0[0]);
        let size = (end - start).max(domain.1 - domain.0);
        let data = self.problem.data.function.derivative(0, domain.1 - domain.0);
        let (mut slopes, mut interval) = (extremes(&data, self.window, domain), self.window);
        let (mut inner, mut outer, mut horizon) = (0.0, 0.25 * size, None);
        loop {
            for side in [(start - outer, start - inner), (end + inner, end + outer)] {
                let more = extremes(&data, side, domain);
                slopes = (slopes.0.min(more.0), slopes.1.max(more.1));
            }
            let hamiltonian = self.problem.function.derivative(0, magnitude([slopes.0, slopes.1]));
            let speeds = extremes(&hamiltonian, slopes, slopes);
            // How far waves come from the left, and from the right.
            let ways = [speeds.1, -speeds.0].map(|speed| self.time * speed.max(0.0));
            let arrives = magnitude(ways) >= inner;
            if arrives {
                interval = (start - ways[0].min(outer), end + ways[1].min(outer));
            }
            if !(slopes.1 - slopes.0 + ways[0] + ways[1]).is_finite() {
                return None;
            } else if outer > *horizon.get_or_insert(HORIZON * (size + magnitude(ways))) {
                return (!arrives).then_some(interval);
            }
            (inner, outer) = (outer, 2.0 * outer);
        }
    }

    /// The solution on the feet of the characteristics that are seen to arrive. What a wider cut changes is in its error.
    fn by_characteristics(&self) -> Result<Outcome> {
        let window = ([self.window.0], [self.window.1]);
        let survey = Survey::new(self.problem, window, false, &[])?;
        let features = dependence::distant_features(&self.problem.data.function, &survey, self.time, &window);
        let ([start], [end]) = dependence::sources(&survey, self.time, &window, &features)?;
        let (start, end) = bounds([start, end, self.window.0, self.window.1]);
        let outcome = self.outcome((start, end), None)?;
        let wider = self.cut((start - (end - start), end + (end - start)), None, self.problem.tolerance());
        // Data may overflow, or be undefined, further out than any wave comes from.
        let change = wider.map_or(0.0, |wider| {
            let changes = self.mesh.centres(0).into_iter().zip(outcome.columns[0].iter()).map(|(x, w)| wider.at(x) - w);
            (magnitude(changes) - wider.error()).max(0.0)
        });
        let note = format!("that no wave arrives from beyond {start:.6}:{end:.6} was only established by sampling");
        Ok(Outcome { error: outcome.error + change / outcome.spread, notes: vec![note], ..outcome })
    }
}

/// Bounds on a function where it is defined in an interval. They are within a few percent, if that is quickly done.
fn extremes(function: &Multivariate, (start, end): Interval, domain: Interval) -> Interval {
    let [low, high] = [1.0, -1.0].map(|sign| {
        let enclosure = Enclosure::of_values(function, sign, ([domain.0], [domain.1]));
        sign * enclosure.lowest(([start], [end]), |value| LOOSE * value.abs(), BOXES_FOR_SLOPE).2
    });
    (low, high)
}

pub(super) fn solve(problem: &HamiltonJacobi, time: f64, mesh: &Mesh) -> Result<Outcome> {
    let (window, domain) = (mesh.window().0[0], problem.data.domain.0[0]);
    let line = Line { problem, time, mesh, window, range: range_of(&samples(&problem.data.function, domain)) };
    // Bad data is refused even where it does not bear on the window. Data that is merely too fine there is not.
    match (!problem.data.periodic).then(|| slope_on(problem, domain)) {
        None | Some(Ok(_) | Err(Error::Limit(_))) => {}
        Some(Err(error)) => return Err(error),
    }
    match sign_everywhere::<1>(&problem.function) {
        Some(sign) if time > 0.0 => line.between_feet(sign),
        _ if problem.data.periodic => line.outcome(domain, None),
        _ if time == 0.0 => line.outcome(window, None),
        _ => line
            .domain_of_dependence()
            .map_or_else(|| line.by_characteristics(), |interval| line.outcome(interval, None)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Field;

    #[test]
    fn a_well_that_the_fit_has_lost_is_its_misfit() {
        let typed = Field::formula("x-0.05*max(0,1-abs(x-0.3)/1e-5)", 0.0..1.0).unwrap().function;
        let found = misfit(&Piecewise::constant(1.0, 0.0, 1.0), &samples(&typed, (0.0, 1.0)));
        assert!((0.025..=0.05).contains(&found), "{found}");
    }
}

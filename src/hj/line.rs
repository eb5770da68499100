//! In one dimension the slope of `w` solves the conservation law whose flux is `H`.

use std::sync::Arc;

use super::solution::Outcome;
use super::survey::Survey;
use super::{HamiltonJacobi, Route, reach};
use crate::error::require;
use crate::numeric::{EPSILON, Ends, bounds, magnitude};
use crate::parallel::tabulated;
use crate::problem::slope_of;
use crate::{Error, Flux, Initial, Mesh, Problem, Result, Solution};

/// The slope at a time, and the data at the start of the stretch that was cut from it.
struct Cut {
    slope: Solution,
    offset: f64,
}

impl Cut {
    fn new(problem: &HamiltonJacobi, (start, end): (f64, f64), time: f64, tolerance: f64) -> Result<Self> {
        let function = problem.data.function.on_line();
        let mut slope = slope_of(&function, ["the initial data", "the slope of the initial data", "x"], (start, end))?;
        let (low, high) = bounds(slope.knots().iter().map(|knot| knot.value));
        let (first, last) = (function.at(start), function.at(end));
        let size = magnitude(slope.edges().iter().map(|&x| function.at(x)))
            + magnitude(slope.panels().map(|panel| panel.width() * panel.poly.size()));
        require!(
            magnitude([low, high]) * (end - start) <= 1e7 * size.max(f64::MIN_POSITIVE) * slope.len() as f64,
            "the slope of the initial data must be bounded"
        );
        if problem.data.periodic {
            require!(
                (last - first).abs() <= 1e-9 * size,
                "periodic data must have one value at both ends, not {first} and {last}"
            );
            slope = slope.with_ends(Ends::Periodic(end - start));
        }
        let law = Problem::new(
            Flux::named(problem.function.on_line(), ["the Hamiltonian", "the slope of the Hamiltonian", "p"]),
            Initial::piecewise(slope, (low, high), "the slope"),
        )?;
        Ok(Self { slope: law.with_tolerance(tolerance).solve(time)?, offset: first })
    }

    fn at(&self, x: f64) -> f64 {
        self.offset + self.slope.primitive(x)
    }

    /// An estimate of the error in `w`.
    fn error(&self) -> f64 {
        self.slope.error_integral() + 4.0 * EPSILON * self.offset.abs()
    }
}

/// Data on the whole line is cut ever wider than a first stretch, until what is cut off can no longer reach the window or makes no difference.
fn widened(
    problem: &HamiltonJacobi,
    window: (f64, f64),
    (start, end): (f64, f64),
    time: f64,
    tolerance: f64,
) -> Result<Cut> {
    let samples = |cut: &Cut| {
        (0..=64).map(|k| cut.at(window.0 + (window.1 - window.0) * f64::from(k) / 64.0)).collect::<Vec<_>>()
    };
    let mut cut = Cut::new(problem, (start, end), time, tolerance)?;
    let (mut margin, mut agreements) = (0.0, 0);
    let first_reach = time * magnitude(<[f64; 2]>::from(cut.slope.parts().speeds.extremes()));
    for _ in 0..40 {
        let reach = time * magnitude(<[f64; 2]>::from(cut.slope.parts().speeds.extremes()));
        if time == 0.0 || margin >= reach.max(end - start) {
            return Ok(cut);
        }
        margin = (2.0 * margin).max(0.5 * (end - start));
        let wider = match Cut::new(problem, (start - margin, end + margin), time, tolerance) {
            // Data may overflow, or be undefined, further out than any wave comes from.
            Err(_) if agreements > 0 || margin > 2.0 * reach => return Ok(cut),
            wider => wider?,
        };
        let change = magnitude(samples(&cut).iter().zip(samples(&wider)).map(|(a, b)| a - b));
        agreements = if change <= cut.error() + wider.error() { agreements + 1 } else { 0 };
        // Growing data has a larger error on a wider cut, so the narrower one is kept.
        if agreements >= 3 && margin >= first_reach {
            return Ok(cut);
        } else if agreements == 0 || wider.error() <= 4.0 * cut.error() {
            cut = wider;
        } else if margin >= (time * magnitude(<[f64; 2]>::from(wider.slope.parts().speeds.extremes()))).max(end - start)
        {
            return Ok(cut);
        }
    }
    Err(Error::Invalid(reach::UNBOUNDED.into()))
}

pub(super) fn solve(problem: &HamiltonJacobi, time: f64, mesh: &Mesh) -> Result<Outcome> {
    let (grid, domain) = (mesh.0[0], problem.data.domain.0[0]);
    let window = bounds([domain.0, domain.1, grid.window().start, grid.window().end]);
    let (mut stretch, mut notes) = (window, Vec::new());
    if !problem.data.periodic {
        let region = ([window.0], [window.1]);
        let sources = |survey: Survey<1>| {
            reach::sources(
                &survey,
                time,
                &region,
                &reach::distant_features(&problem.data.function, &survey, time, &region),
            )
        };
        // Where that fails, the widening finds out why.
        if let Ok(([start], [end])) = Survey::new(problem, region, false, &[]).and_then(sources) {
            stretch = bounds([window.0, window.1, start, end]);
        }
    }
    let range_on = |(start, end): (f64, f64)| {
        let (low, high) = bounds((0..=4096).map(|k| problem.data.at(&[start + (end - start) * f64::from(k) / 4096.0])));
        high - low
    };
    let mut cut_to = |tolerance| match () {
        () if problem.data.periodic => Cut::new(problem, domain, time, tolerance),
        () => widened(problem, window, stretch, time, tolerance).or_else(|error| {
            if matches!(error, Error::Limit(_)) {
                notes = vec![format!(
                    "waves may arrive from as far as {:?}, which could not all be resolved",
                    stretch.0..stretch.1
                )];
            }
            if stretch == window { Err(error) } else { widened(problem, window, window, time, tolerance) }
        }),
    };
    // The error of w is at most the integral of that of its slope.
    let mut cut = cut_to(0.1 * problem.tolerance())?;
    let spread = super::telling_range(range_on(domain), range_on(cut.slope.parts().data.domain()));
    let relative = |cut: &Cut| if spread > 0.0 { cut.error() / spread } else { EPSILON };
    if cut.slope.route() == crate::Route::FrontTracking
        && relative(&cut) > problem.tolerance()
        && cut.slope.warning().is_none()
    {
        cut = cut_to(0.5 * cut.slope.error_estimate() * problem.tolerance() / relative(&cut))?;
    }
    let columns =
        vec![Arc::new(tabulated(grid.cells(), |cell| cut.at(grid.centre(cell)))), Arc::new(cut.slope.values(&grid))];
    let (route, error) = (Route::ConservationLaw(cut.slope.route()), relative(&cut));
    Ok(Outcome {
        route,
        columns,
        error,
        spread,
        notes,
        probe: Box::new(move |point| Ok(vec![cut.at(point[0]), cut.slope.at(point[0])])),
    })
}

//! Picks the route in two and three dimensions. The first that applies is taken.
//!
//! 1. Convex `H`: the Hopf–Lax formula, `w = min_y w₀(y) + t H*((x − y)/t)`, where `*` is the Legendre transform.
//! 2. Convex data: Hopf's formula, `w = max_p p·x − w₀*(p) − t H(p)`.
//! 3. Characteristics that have not crossed: the value that each carries.
//! 4. Otherwise, or if the route that applies gives up: the [scheme].
//!
//! If `H` or the data is concave instead, `min` and `max` change places. Both formulas give the viscosity solution: M.
//! Bardi and L. C. Evans, *On Hopf's formulas for solutions of Hamilton–Jacobi equations*, Nonlinear Anal. 8 (1984).

use std::array::from_fn;
use std::sync::Arc;

use super::check::Check;
use super::comparison::compared;
use super::cost::sign_everywhere;
use super::hopf_lax::HopfLax;
use super::posed::Posed;
use super::search::{self, AS_SCHEME};
use super::solution::{Outcome, scale};
use super::survey::{Survey, sampled_curvature, settled};
use super::{Curvature, HamiltonJacobi, Route, SEAM_STEP, dependence, scheme};
use crate::error::require;
use crate::numeric::magnitude;
use crate::space::{
    AXES, Bounds, Mesh, Multivariate, centre, corners, hull, padded, scattered, sizes, with_coordinate,
};
use crate::{Error, Result};

/// A jump in the slope below this share of the steepest is taken for a rounded period or constant, not for a kink.
const LEAST_KINK: f64 = 1e-7;

fn is_quadratic(function: &Multivariate) -> bool {
    matches!(function, Multivariate::Formula(program) if program.degree() <= 2.0)
}

/// Whether the slope of periodic data jumps up, and down, where the period closes. It is an error if the value jumps.
fn seams<const D: usize>(problem: &HamiltonJacobi, survey: &Survey<D>) -> Result<[bool; 2]> {
    let (points, steepest) = (&survey.points, magnitude(survey.slopes.as_flattened().iter().copied()));
    let (mut kinked, inside) = ([false; 2], padded(&survey.region, sizes(&survey.region).map(|size| -1e-12 * size)));
    if search::repeats(&problem.data, survey) {
        return Ok(kinked);
    }
    for (axis, name) in AXES.iter().enumerate().take(D) {
        let face = |x: f64| points.iter().map(|&point| with_coordinate(point, axis, x)).collect::<Vec<_>>();
        let on_face = |x: f64| survey.data_jets.at_points(&face(x));
        for (first, last) in on_face(inside.0[axis]).iter().zip(on_face(inside.1[axis])) {
            let step = (last.value - first.value).abs();
            require!(
                step <= SEAM_STEP * survey.spread(),
                "periodic data must have the same values at both ends of {name}, but they differ by {step:.3e}"
            );
            let rise = first.gradient[axis] - last.gradient[axis];
            kinked = [kinked[0] || rise > LEAST_KINK * steepest, kinked[1] || rise < -LEAST_KINK * steepest];
        }
    }
    Ok(kinked)
}

fn check_continuous<const D: usize>(problem: &HamiltonJacobi, survey: &Survey<D>) -> Result<()> {
    let function = &problem.data.function;
    let may_jump = function.is_closure() || function.formula().is_some_and(|program| program.has_switches());
    let lines = scattered(&survey.region, 7 - D).into_iter().flat_map(|point| (0..D).map(move |axis| (point, axis)));
    for (through, axis) in lines.filter(|_| may_jump) {
        let jump = function.along(&survey.region, axis, through, survey.spread())?.0;
        require!(jump.is_none(), "the initial data jumps at {:?}, but it must be continuous", jump.unwrap_or(through));
    }
    Ok(())
}

/// For data on the whole space, surveys of the feet of the characteristics that arrive in a window, and of its domain
/// of dependence.
fn surveys_around<const D: usize>(problem: &HamiltonJacobi, time: f64, window: &Bounds<D>) -> Result<[Survey<D>; 2]> {
    let with_window = |region: Bounds<D>| hull([region.0, region.1, window.0, window.1].into_iter());
    let around = Survey::new(problem, with_window(corners(&problem.data.domain)), false, &[])?;
    let known = dependence::distant_features(&problem.data.function, &around, time, window);
    let feet = Survey::new(problem, dependence::sources(&around, time, window, &known)?, false, &known)?;
    let region = padded(&with_window(feet.region), feet.fastest().map(|speed| time * speed));
    Ok([feet, Survey::new(problem, region, false, &known)?])
}

/// A problem at one time, with what its samples show. For periodic data, both surveys are of one period.
struct Case<'a, const D: usize> {
    problem: &'a HamiltonJacobi,
    time: f64,
    mesh: &'a Mesh,
    feet: &'a Survey<D>,
    dependence: &'a Survey<D>,
    /// The range of the data on its domain, and the range that errors are relative to until there is a solution.
    range: f64,
    spread: f64,
    seams: [bool; 2],
}

pub(super) fn solve<const D: usize>(problem: &HamiltonJacobi, time: f64, mesh: &Mesh) -> Result<Outcome> {
    let home = Survey::<D>::new(problem, corners(&problem.data.domain), true, &[])?;
    check_continuous(problem, &home)?;
    let (seams, around) = match problem.data.periodic {
        true => (seams(problem, &home)?, None),
        false => ([false; 2], Some(surveys_around(problem, time, &corners(&mesh.window()))?)),
    };
    let [feet, dependence] = around.as_ref().map_or([&home; 2], <[_; 2]>::each_ref);
    let spread = scale(home.range(), feet.range(), &[home.data[0].value]);
    let case = Case { problem, time, mesh, feet, dependence, range: home.range(), spread, seams };
    let Some((route, sign, note)) = case.exact_route()? else { return case.by_scheme(None, None) };
    let check = (route == Route::HopfLax).then(|| case.check(sign));
    match case.exactly(route, sign, check.as_ref())? {
        Some(outcome) => Ok(Outcome { notes: note.into_iter().chain(outcome.notes).collect(), ..outcome }),
        None => case.by_scheme(check.as_ref(), Some(format!("{route} would apply, but {}", case.obstacle(sign)))),
    }
}

impl<const D: usize> Case<'_, D> {
    /// The first exact route that applies, with 1 if the least value wins or −1 if the greatest does, and with a note if
    /// the choice rests on samples.
    fn exact_route(&self) -> Result<Option<(Route, f64, Option<String>)>> {
        let (problem, survey) = (self.problem, self.dependence);
        let sign = |curvature| if curvature == Curvature::Convex { 1.0 } else { -1.0 };
        let sampled = sampled_curvature(&problem.function, &survey.slopes, &survey.hamiltonian);
        let stated = problem.stated[0].or(problem.hamiltonian.known);
        match settled("the Hamiltonian", sampled, stated, is_quadratic(&problem.function))? {
            _ if self.time == 0.0 => return Ok(Some((Route::Characteristics, 1.0, None))),
            (Curvature::Neither, _) => {}
            (curvature, note) => return Ok(Some((Route::HopfLax, sign(curvature), note))),
        }
        let data = &problem.data;
        let sampled =
            sampled_curvature(&data.function, &survey.points, &survey.data).map(|holds| holds && !data.periodic);
        let (curvature, note) = settled("the data", sampled, problem.stated[1], is_quadratic(&data.function))?;
        if curvature != Curvature::Neither {
            return Ok(Some((Route::Hopf, -sign(curvature), note)));
        }
        let has_kinks = self.seams != [false; 2] || search::has_kinks(problem, survey);
        let breaking = if has_kinks { None } else { survey.breaking_time(self.time) };
        let note =
            |time| format!("that characteristics do not cross before t = {time:.6} was only established by sampling");
        Ok(breaking.map(|time| (Route::Characteristics, 1.0, Some(note(time)))))
    }

    /// The test of a solution for a Hamiltonian that is convex (`sign` 1) or concave (−1) over the slopes of the data.
    fn check(&self, sign: f64) -> Check<'_, D> {
        let Self { problem, time, mesh, spread, dependence: survey, .. } = *self;
        let holds_everywhere = sign_everywhere::<D>(&problem.function) == Some(sign);
        let slopes = (!holds_everywhere).then(|| hull(survey.slopes.iter().copied()));
        // The bottom of a well travels at the speed of level data.
        let drift = survey.hamiltonian_jets.at_points(&[[0.0; D]])[0].gradient;
        let arrival = |feature| from_fn(|k| problem.data.wrapped(k, centre::<D>(feature)[k] + time * drift[k]));
        let (formula, suspects) =
            (HopfLax::new(problem, time, sign, slopes), survey.features.iter().map(arrival).collect());
        Check { formula: Arc::new(formula), mesh, spread, tolerance: problem.tolerance(), suspects }
    }

    /// The solution by an exact route, unless that gives up.
    fn exactly(&self, route: Route, sign: f64, check: Option<&Check<D>>) -> Result<Option<Outcome>> {
        let Self { problem, time, mesh, feet, spread, .. } = *self;
        let posed =
            check.map_or_else(|| Arc::new(Posed::new(problem, time, sign, None)), |check| check.formula.posed.clone());
        let outcome = match () {
            () if time == 0.0 => Some((super::start::at_start(problem, feet, mesh)?, false)),
            () if self.seam_has_fan(sign) || feet.is_rough => None,
            () => search::solve((posed, route), feet, mesh, [spread, problem.tolerance()]),
        };
        // The formula at each point only stands in for a route where its bounds are proofs.
        match (outcome, check.filter(|check| check.formula.is_certain() && !feet.is_rough)) {
            (None, Some(check)) => {
                Ok(check.solve_within(AS_SCHEME.max(problem.tolerance()))?.map(|found| self.rescaled(found)))
            }
            (Some((outcome, true)), _) => {
                check.map_or(Ok(()), Check::has_minimum).map(|()| Some(self.rescaled(outcome)))
            }
            (outcome, _) => outcome.map(|(outcome, _)| self.checked(outcome, check)).transpose(),
        }
    }

    /// Whether a rarefaction fan starts where the period closes. A kink of the other sign loses everywhere.
    fn seam_has_fan(&self, sign: f64) -> bool {
        self.seams[usize::from(sign < 0.0)]
    }

    /// Why an exact route gave up.
    fn obstacle(&self, sign: f64) -> &'static str {
        if self.seam_has_fan(sign) {
            "a fan starts where the period closes"
        } else if self.feet.is_rough {
            "a closure has a kink: write it as a formula"
        } else if self.problem.data.periodic || search::has_kinks(self.problem, self.feet) {
            "its characteristics could not be told apart"
        } else {
            "too many characteristics arrive: if the data is periodic, say so"
        }
    }

    fn by_scheme(&self, check: Option<&Check<D>>, note: Option<String>) -> Result<Outcome> {
        match scheme::solve(self.problem, self.feet, self.time, self.mesh, self.spread) {
            Err(Error::Limit(cause)) => {
                Err(Error::Limit(format!("{}; and {cause}", note.as_deref().unwrap_or("no formula applies"))))
            }
            outcome => self.checked(Outcome { notes: Vec::from_iter(note), ..outcome? }, check),
        }
    }

    fn rescaled(&self, outcome: Outcome) -> Outcome {
        let spread = scale(self.range, self.feet.range(), &outcome.columns[0]);
        outcome.relative_to(spread)
    }

    /// The outcome after its test: against the Hopf–Lax formula if that holds, or else by the comparison principle.
    fn checked(&self, outcome: Outcome, check: Option<&Check<D>>) -> Result<Outcome> {
        let (outcome, window) = (self.rescaled(outcome), corners(&self.mesh.window()));
        match check {
            Some(check) => Check { spread: outcome.spread, ..check.clone() }.passed(outcome),
            None if self.time == 0.0 => Ok(outcome),
            None => Ok(compared(self.problem, self.dependence, (self.time, &window), outcome)),
        }
    }
}

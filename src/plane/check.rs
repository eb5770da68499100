//! Tests of a solution against the data and the fluxes as they were typed. Each gives the mean error that it reveals.

use std::array::from_fn;

use super::Fitted;
use super::cells::Cells;
use crate::Result;
use crate::numeric::mean;
use crate::space::polygon::Point;
use crate::space::{Bounds, Function, corners, point_in, spread_evenly};

fn points_in(region: &Bounds<2>, count: usize) -> Vec<Point> {
    spread_evenly::<2>(count).map(|share| point_in(region, share)).collect()
}

/// The maximum principle: no value is outside the range of the data.
pub(super) fn beyond_bounds(fitted: &Fitted, values: &[f64]) -> f64 {
    let (low, high) = fitted.data.range;
    mean(values.iter().map(|value| (value - value.clamp(low, high)).abs()))
}

/// The mass on the solver's mesh, with what has left it, is that of the data.
pub(super) fn lost_mass(fitted: &Fitted, cells: &Cells) -> Result<f64> {
    const BATCHES: usize = 8;
    const POINTS: usize = 4096;
    let level = fitted.data.range.0;
    let values = fitted.data.at_points(&points_in(&corners(&cells.mesh.window()), BATCHES * POINTS))?;
    let batches: Vec<f64> = values.chunks(POINTS).map(|batch| mean(batch.iter().map(|u| u - level))).collect();
    let typed = mean(batches.iter().copied());
    let standard_error = (mean(batches.iter().map(|batch| (batch - typed).powi(2))) / (BATCHES - 1) as f64).sqrt();
    let found = mean(cells.means.iter().map(|u| u - level)) + cells.outflow.mass;
    Ok(((found - typed).abs() - cells.outflow.uncertainty - 4.0 * standard_error).max(0.0))
}

/// Before breaking, every characteristic carries its state to where `solution` is asked for it.
pub(super) fn lost_states(fitted: &Fitted, time: f64, solution: impl Fn(&[Point]) -> Result<Vec<f64>>) -> Result<f64> {
    const FEET: usize = 1024;
    let feet = points_in(&fitted.data.domain, FEET);
    let states = fitted.data.at_points(&feet)?;
    let speeds: [Vec<f64>; 2] = from_fn(|axis| {
        // A closure has no slope but the fitted one, and a formula may have none at a single state.
        let typed = match &fitted.fluxes[axis].function {
            Function::Formula(program) => Some(Function::Formula(program.derivative(0).into())),
            _ => fitted.fluxes[axis].slope.clone(),
        };
        let typed_at = |u: f64| typed.as_ref().map(|slope| slope.at(u)).filter(|speed| speed.is_finite());
        states.iter().map(|&u| typed_at(u).unwrap_or_else(|| fitted.speeds[axis].at(u))).collect()
    });
    let ends: Vec<Point> = (0..FEET).map(|index| from_fn(|k| feet[index][k] + time * speeds[k][index])).collect();
    Ok(mean(solution(&ends)?.iter().zip(&states).map(|(found, carried)| (found - carried).abs())))
}

#[cfg(test)]
mod tests {
    use super::super::{PlaneProblem, characteristics, splitting};
    use super::*;
    use crate::line::problem::Flux;
    use crate::space::Field;

    fn burgers(data: &str) -> PlaneProblem {
        let data = Field::formula(data, [0.0..1.0, 0.0..1.0]).unwrap();
        PlaneProblem::new(Flux::burgers(), Flux::burgers(), data).unwrap().with_tolerance(0.02)
    }

    #[test]
    fn an_overshoot_is_caught() {
        let problem = burgers("x");
        assert_eq!([[0.0, 1.0], [-0.25, 1.25]].map(|values| beyond_bounds(&problem.fitted, &values)), [0.0, 0.25]);
    }

    #[test]
    fn a_lost_pulse_and_a_shock_at_the_wrong_speed_are_caught() {
        let problem = burgers("x<0.3");
        let cells = splitting::solve(&problem, 0.2, &problem.data().mesh(8).unwrap(), true).unwrap();
        assert_eq!(lost_mass(&problem.fitted, &cells).unwrap(), 0.0);
        let with_pulse = burgers("(x<0.3)+((x-0.7)^2+(y-0.5)^2<0.01)");
        assert!(lost_mass(&with_pulse.fitted, &cells).unwrap() > 0.01);
        let mut late = splitting::solve(&problem, 0.2, &problem.data().mesh(8).unwrap(), true).unwrap();
        late.means.rotate_left(2);
        late.means
            .chunks_mut(late.mesh.0[0].cells())
            .for_each(|row| row.iter_mut().rev().take(2).for_each(|u| *u = 0.0));
        assert!(lost_mass(&problem.fitted, &late).unwrap() > 0.01);
    }

    #[test]
    fn characteristics_that_have_crossed_are_caught() {
        let fitted = burgers("sin(40*x)").fitted;
        let lost =
            |time| lost_states(&fitted, time, |points| characteristics::at_points(&fitted, time, points)).unwrap();
        assert!(lost(0.02) < 1e-13 && lost(0.04) > 0.1, "{:e}, {:e}", lost(0.02), lost(0.04));
    }
}

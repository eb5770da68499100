//! Tests what a route found against the Hopf–Lax formula, and finds it again from that if it fails.

use std::array::from_fn;
use std::sync::Arc;

use super::Route;
use super::hopf_lax::{Effort, Found, HopfLax};
use super::solution::{Outcome, as_columns};
use crate::numeric::threads::try_mapped;
use crate::numeric::{EPSILON, mean};
use crate::space::{Mesh, ravel, spread_evenly};
use crate::{Error, Result};

/// How many points of the mesh are tested, by dimension: of tame data, and of data with narrow features.
const TESTED: [[usize; 2]; 3] = [[32, 256], [4, 64], [4, 48]];
/// The precision of a test relative to the range of the data, by dimension. Each digit costs as much as the last.
const PRECISION: [f64; 3] = [1e-12, 1e-10, 1e-10];
/// How many points tell whether the formula can be afforded at all of them.
const SAMPLE: usize = 16;
/// The most boxes for the test at one point, and for the value at one point.
const BOXES_TO_TEST: usize = 4_000;
const BOXES_TO_SOLVE: usize = 50_000;
/// So many lead to the horizon if the data falls without end.
const BOXES_TO_FALL: usize = 200;
/// The boxes for a mesh: so many for each point, but between about one second's worth and ten.
const BOXES_PER_POINT: usize = 2_000;
const BOXES_PER_MESH: [usize; 2] = [150_000, 2_000_000];
/// On so few points the formula can be afforded at all of them.
const FEW_POINTS: usize = 128;
/// The gap to settle for where a whole curve of feet is about as good as the best.
const AS_KINKS: f64 = 1e-7;

pub(super) const TIED: &str = "too many starting points are about as good as the best one to rule them all out";
const BEATEN: &str = "other starting points give a better value, and there are too many points to search for them all";

/// The formula on the points of a mesh.
#[derive(Clone)]
pub(super) struct Check<'a, const D: usize> {
    pub formula: Arc<HopfLax<D>>,
    pub mesh: &'a Mesh,
    /// The range of the data, and the mean error to aim for relative to that.
    pub spread: f64,
    pub tolerance: f64,
    /// Places where narrow features of the data may tell.
    pub suspects: Vec<[f64; D]>,
}

impl<const D: usize> Check<'_, D> {
    /// The outcome if it passes. Otherwise it is the formula's own values, or the outcome with a higher estimate.
    pub fn passed(&self, outcome: Outcome) -> Result<Outcome> {
        let cells = self.tested_cells();
        let found = self.search(&cells, Effort { precision: self.precision(), ..self.effort(BOXES_TO_TEST) })?;
        let (error, fault) = (outcome.error * outcome.spread, self.mean_fault(&outcome, &cells, &found));
        let has_failed = fault > error.max(self.precision());
        if !has_failed && error <= self.tolerance * self.spread {
            return Ok(outcome);
        }
        // So few points tell the mean only roughly.
        let error = if has_failed { error + 2.0 * fault } else { error };
        let cause = if has_failed { BEATEN } else { outcome.cause };
        Ok(match self.solve_within(error / self.spread)? {
            Some(better) => better,
            None => Outcome { error: error / outcome.spread, cause, ..outcome },
        })
    }

    /// Refuses data that falls so fast that there is no least value, although one characteristic is the best of them.
    pub fn has_minimum(&self) -> Result<()> {
        let cells = if self.formula.posed.field.periodic { &[][..] } else { &[self.mesh.cells() / 2] };
        self.search(cells, self.effort(BOXES_TO_FALL)).map(drop)
    }

    /// The formula at every point, if the mesh's share of boxes brings its estimate below an error.
    pub fn solve_within(&self, error: f64) -> Result<Option<Outcome>> {
        let sample: Vec<_> =
            spread_evenly::<1>(SAMPLE).map(|[share]| (share * self.mesh.cells() as f64) as usize).collect();
        if self.mesh.cells() > FEW_POINTS && mean_gap(&self.search(&sample, self.share())?) >= error * self.spread {
            return Ok(None);
        }
        let outcome = self.outcome(&self.search(&self.all_cells(), self.share())?);
        Ok((outcome.error < error).then_some(outcome))
    }

    fn effort(&self, boxes: usize) -> Effort {
        let enough = 0.5 * AS_KINKS.min(self.tolerance) * self.spread;
        Effort { precision: 16.0 * EPSILON * self.spread, enough, boxes }
    }

    /// The effort for each point of the mesh. Points differ in their needs, so each may take twice its share.
    fn share(&self) -> Effort {
        let boxes = (BOXES_PER_POINT * self.mesh.cells()).clamp(BOXES_PER_MESH[0], BOXES_PER_MESH[1]);
        self.effort((2 * boxes / self.mesh.cells()).min(BOXES_TO_SOLVE))
    }

    fn all_cells(&self) -> Vec<usize> {
        (0..self.mesh.cells()).collect()
    }

    fn precision(&self) -> f64 {
        PRECISION[D - 1] * self.spread
    }

    fn tested_cells(&self) -> Vec<usize> {
        let (counts, wanted) = (self.mesh.counts::<D>(), TESTED[D - 1][usize::from(!self.suspects.is_empty())]);
        if self.mesh.cells() <= 2 * wanted {
            return self.all_cells();
        }
        let even = spread_evenly::<D>(wanted).map(|share| from_fn(|k| share[k] * counts[k] as f64));
        let suspects = self.suspects.iter().step_by(1 + self.suspects.len() / wanted);
        let places = even.chain(suspects.map(|place| from_fn(|k| self.mesh.0[k].cells_before(place[k]))));
        let cell = |place: [f64; D]| ravel(from_fn(|k| (place[k] as usize).min(counts[k] - 1)), counts);
        let mut cells: Vec<usize> = places.map(cell).collect();
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    fn search(&self, cells: &[usize], effort: Effort) -> Result<Vec<Found<D>>> {
        try_mapped(cells.len(), |k| self.formula.at(self.mesh.centre(cells[k]), effort))
    }

    /// How far a value is outside the bounds that the formula sets.
    fn fault(&self, value: f64, found: &Found<D>) -> f64 {
        let beaten_by = self.formula.posed.sign * (value - found.value);
        let unfounded = if self.formula.is_certain() { -beaten_by - found.gap } else { 0.0 };
        if value.is_finite() { beaten_by.max(unfounded).max(0.0) } else { f64::INFINITY }
    }

    fn mean_fault(&self, outcome: &Outcome, cells: &[usize], found: &[Found<D>]) -> f64 {
        mean(cells.iter().zip(found).map(|(&cell, found)| self.fault(outcome.columns[0][cell], found)))
    }

    /// What was found at every point.
    fn outcome(&self, found: &[Found<D>]) -> Outcome {
        let columns = as_columns(&found.iter().map(|found| (found.value, found.slope)).collect::<Vec<_>>());
        let (error, effort) = (mean_gap(found), self.effort(BOXES_TO_SOLVE));
        let (formula, allowed) = (self.formula.clone(), self.tolerance * self.spread);
        let evaluate = move |point: &[f64]| {
            let found = formula.at(from_fn(|k| point[k]), effort)?;
            if found.gap > allowed.max(error) {
                return Err(Error::Limit(format!("the characteristics that reach {point:?} cannot be told apart")));
            }
            Ok([found.value].into_iter().chain(found.slope).collect())
        };

        Outcome { cause: TIED, ..Outcome::new(Route::HopfLax, columns, Box::new(evaluate), error, self.spread) }
    }
}

fn mean_gap<const D: usize>(found: &[Found<D>]) -> f64 {
    mean(found.iter().map(|found| found.gap))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hj::{HamiltonJacobi, Hamiltonian};
    use crate::space::Field;

    /// What the check makes of the solution for the data `solved`, when the data is `typed`.
    fn checked(hamiltonian: &str, sign: f64, [solved, typed]: [&str; 2], cells: usize) -> Outcome {
        let problem = |data: &str| {
            let data = Field::formula(data, [-1.0..1.0, -1.0..1.0]).unwrap();
            HamiltonJacobi::new(Hamiltonian::formula(hamiltonian).unwrap(), data).unwrap()
        };
        let mesh = Mesh::new([-1.0..1.0, -1.0..1.0], cells).unwrap();
        let planted = super::super::choice::solve::<2>(&problem(solved), 2.0, &mesh).unwrap();
        let formula = Arc::new(HopfLax::<2>::new(&problem(typed), 2.0, sign, None));
        Check { formula, mesh: &mesh, spread: 1.0, tolerance: 1e-5, suspects: Vec::new() }.passed(planted).unwrap()
    }

    #[test]
    fn a_lost_well_is_found_again() {
        let well = "exp(-1e12*((x-0.3)^2+(y-0.4)^2))";
        for (hamiltonian, sign, exact) in
            [("quadratic", 1.0, -0.9375), ("eikonal", 1.0, -1.0), ("-p^2/2-q^2/2", -1.0, 0.9375)]
        {
            let outcome = checked(hamiltonian, sign, ["0", &format!("{}*{well}", -sign)], 1);
            assert!((outcome.columns[0][0] - exact).abs() < 1e-9 && outcome.error < 1e-9, "{hamiltonian}");
        }
    }

    #[test]
    fn the_formula_finds_no_value_below_the_least_on_a_ridge() {
        let data = Field::formula("max(x^2+y^2-1,0.25-(x-0.7)^2-y^2)", [-2.0..2.0, -2.0..2.0]).unwrap();
        let formula = HopfLax::<2>::new(&HamiltonJacobi::new(Hamiltonian::eikonal(1.0), data).unwrap(), 0.3, 1.0, None);
        // The ridge is the circle of radius √0.5025 about (0.35, 0), and the value falls with x along it.
        let (radius, effort) = (0.5025f64.sqrt(), Effort { precision: 3e-14, enough: 0.0, boxes: BOXES_TO_TEST });
        for point in (0..40).map(|k| [0.99, -0.21 - 0.002 * f64::from(k)]) {
            let (distance, angle) = ((point[0] - 0.35).hypot(point[1]), point[1].atan2(point[0] - 0.35));
            let turn = ((radius * radius + distance * distance - 0.09) / (2.0 * radius * distance)).acos();
            let exact = 0.7 * radius * (angle - turn).cos() - 0.375;
            assert!((formula.at(point, effort).unwrap().value - exact).abs() < 1e-11, "{point:?}");
        }
    }

    #[test]
    fn a_value_that_no_foot_can_bring_is_mended() {
        let outcome = checked("quadratic", 1.0, ["x+y", "x+y+1e-6"], 1);
        assert!((outcome.columns[0][0] - (1e-6 - 2.0)).abs() < 1e-11);
    }

    #[test]
    fn on_a_large_mesh_a_fault_raises_the_estimate() {
        // An aliased ripple leaves values too high by about its height.
        let outcome = checked("quadratic", 1.0, ["x+y", "x+y+sin(2000*x)/2000"], 700);
        let error = outcome.error * outcome.spread;
        assert!((5e-4..=1.5e-3).contains(&error) && outcome.cause == BEATEN, "{error:e}");
    }
}

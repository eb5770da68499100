//! Values of a solution at many places and times at once.

use super::Solution;
use crate::Result;
use crate::error::{check_count, check_time, require};
use crate::line::problem::{Problem, Route};
use crate::numeric::{bounds, magnitude, sort_by_number};
use crate::space::MOST_POINTS;

/// Values of `u` in space and time, and how far they can be trusted.
///
/// ```
/// use shockhull::prelude::*;
///
/// // A rarefaction, u = x/t.
/// let fan = Problem::new(Flux::burgers(), Initial::riemann(0.0, 1.0))?;
/// assert_eq!(fan.values_on(&[0.5, 1.0], &[2.0, 4.0])?.as_slice(), [0.25, 0.5, 0.125, 0.25]);
/// assert_eq!(fan.values_at(&[0.5, 1.0], &[2.0, 4.0])?.as_slice(), [0.25, 0.25]);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Values {
    values: Vec<f64>,
    estimates: Vec<f64>,
    warning: Option<String>,
}

impl Values {
    /// The values. On a grid, those of the first time come first.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// The same, without a copy.
    pub fn into_vec(self) -> Vec<f64> {
        self.values
    }

    /// The [estimated error](Solution::error_estimate) at each of the times that were given.
    pub fn error_estimates(&self) -> &[f64] {
        &self.estimates
    }

    /// The largest of those.
    pub fn error_estimate(&self) -> f64 {
        magnitude(self.estimates.iter().copied())
    }

    /// Says so if the error at some time may be above the tolerance.
    pub fn warning(&self) -> Option<String> {
        self.warning.clone()
    }

    fn with_room(values: usize, times: usize) -> Result<Self> {
        check_count(values.max(1), "values", MOST_POINTS)?;
        Ok(Self { values: vec![0.0; values], estimates: vec![0.0; times], warning: None })
    }

    fn heed(&mut self, solution: &Solution) {
        let dated = |warning| format!("at t = {}, {warning}", solution.time());
        self.warning = self.warning.take().or_else(|| solution.warning().map(dated));
    }
}

impl Problem {
    /// The values at every one of the places `x` at every one of the times.
    pub fn values_on(&self, x: &[f64], times: &[f64]) -> Result<Values> {
        self.check_places(x)?;
        self.frames(x.len(), times, &|solution| solution.at_points(x))
    }

    /// The means over the cells between increasing edges, at every one of the times.
    pub fn averages_on(&self, edges: &[f64], times: &[f64]) -> Result<Values> {
        self.check_places(edges)?;
        require!(edges.len() > 1 && edges.is_sorted_by(|a, b| a < b), "cells need two edges or more, which increase");
        let means = |solution: &Solution| edges.windows(2).map(|cell| solution.average(cell[0]..cell[1])).collect();
        self.frames(edges.len() - 1, times, &means)
    }

    /// The values at scattered points `(x[k], t[k])` of space and time.
    pub fn values_at(&self, x: &[f64], t: &[f64]) -> Result<Values> {
        require!(x.len() == t.len(), "there are {} places, but {} times", x.len(), t.len());
        self.check_places(x)?;
        t.iter().try_for_each(|&time| check_time(time))?;
        let mut order: Vec<usize> = (0..t.len()).collect();
        sort_by_number(&mut order, |&k| t[k]);
        let groups: Vec<&[usize]> = order.chunk_by(|&a, &b| t[a] == t[b]).collect();
        let mut found = Values::with_room(t.len(), t.len())?;
        self.for_each_solution(&groups.iter().map(|group| t[group[0]]).collect::<Vec<_>>(), &mut |index, solution| {
            let estimate = solution.error_estimate();
            for &k in groups[index] {
                (found.values[k], found.estimates[k]) = (solution.at(x[k]), estimate);
            }
            found.heed(solution);
        })?;
        Ok(found)
    }

    fn check_places(&self, x: &[f64]) -> Result<()> {
        x.iter().try_for_each(|x| {
            require!(x.is_finite(), "the place must be a finite number, not {x}");
            Ok(())
        })?;
        let (start, end) = bounds(x.iter().copied());
        self.check_window(start..end)
    }

    fn frames(&self, width: usize, times: &[f64], frame: &dyn Fn(&Solution) -> Vec<f64>) -> Result<Values> {
        let mut found = Values::with_room(width.saturating_mul(times.len()), times.len())?;
        self.for_each_solution(times, &mut |index, solution| {
            found.values[index * width..][..width].copy_from_slice(&frame(solution));
            found.estimates[index] = solution.error_estimate();
            found.heed(solution);
        })?;
        Ok(found)
    }

    /// Solves for a few times at once, since each solution may be large. Their number does not depend on the threads,
    /// because the stops of a march change its last digits.
    fn for_each_solution(&self, times: &[f64], visit: &mut dyn FnMut(usize, &Solution)) -> Result<()> {
        let (mut done, mut count) = (0, 16);
        while done < times.len() {
            for solution in self.solve_many(&times[done..times.len().min(done + count)])? {
                // A march starts from zero for each batch, and its solutions are small.
                count = if solution.route() == Route::Marching { 1024 } else { count };
                visit(done, &solution);
                done += 1;
            }
        }
        Ok(())
    }
}

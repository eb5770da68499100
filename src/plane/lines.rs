//! A law whose two fluxes are parallel, solved along lines.
//!
//! If `g′ = m f′ + e` over the range of the data, every characteristic stays on its line `y = c + m x`, while `c` grows at the
//! rate `e`. Along each line `u_t + f(u)_x = 0`, which the solver for a line takes, shocks and all. The roles of `x` and `y` are
//! chosen so that the lines are not steep.

use std::sync::Arc;

use super::Fitted;
use crate::Result;
use crate::formula::Program;
use crate::line::problem::{Initial, Problem, Speeds};
use crate::line::solution::Solution;
use crate::numeric::threads::try_mapped;
use crate::numeric::{EPSILON, NODES, bounds, magnitude, place, sort_by_number};
use crate::space::polygon::Point;
use crate::space::{Function, Vectorized, sizes};

/// A line of periodic data is closed if it comes back to its start within this many periods.
const MOST_LAPS: u32 = 64;
/// The work of a line across the domain, in nanoseconds of one core: with a closed formula, and without.
const WORK: [f64; 2] = [3e5, 5e6];
/// Work that nobody waits for.
pub(super) const BLINK: f64 = 3e8;

/// The lines of a law.
#[derive(Clone, Copy, Debug)]
pub(super) struct Direction {
    /// The axis that serves as `x`, and the other.
    pub axes: [usize; 2],
    /// `m` and `e`.
    pub slope: f64,
    pub drift: f64,
}

impl Direction {
    /// The direction, if the speeds along one axis are those along the other, scaled and shifted.
    pub fn of(speeds: &[Speeds; 2], lengths: [f64; 2]) -> Option<Self> {
        let spread = |axis: usize| (speeds[axis].extremes().1 - speeds[axis].extremes().0) / lengths[axis];
        let axes = if spread(0) >= spread(1) { [0, 1] } else { [1, 0] };
        let [own, other] = axes.map(|axis| &speeds[axis]);
        let mut pairs = Vec::new();
        own.slope.zip_panels(&other.slope, own.range, |(start, end), first, second| {
            // A sliver beside a kink or a cusp holds no state that matters.
            if end - start > 1e3 * EPSILON * magnitude([own.range.0, own.range.1]) {
                pairs.extend(NODES.map(|s| place(start, end, s)).map(|u| (first.at(u), second.at(u), end - start)));
            }
        });
        let by_speed = |a: &(f64, f64, f64), b: &(f64, f64, f64)| a.0.total_cmp(&b.0);
        let (slowest, fastest) = (pairs.iter().copied().min_by(by_speed)?, pairs.iter().copied().max_by(by_speed)?);
        let slope = (fastest.1 - slowest.1) / (fastest.0 - slowest.0);
        let drift = slowest.1 - slope * slowest.0;
        let noise = |speeds: &Speeds| speeds.error() + EPSILON * speeds.typical;
        let misfit: f64 = pairs.iter().map(|pair| pair.2 * (pair.1 - slope * pair.0 - drift).abs()).sum();
        let allowed = 8.0 * (noise(other) + slope.abs() * noise(own));
        (misfit <= allowed * pairs.iter().map(|pair| pair.2).sum::<f64>()).then_some(Self { axes, slope, drift })
    }

    /// The `c` of the line through a point.
    pub fn line_through(&self, point: Point) -> f64 {
        point[self.axes[1]] - self.slope * point[self.axes[0]]
    }
}

/// The lines of a problem at one time.
#[derive(Clone, Copy)]
pub(super) struct Lines<'a> {
    pub fitted: &'a Fitted,
    pub direction: Direction,
    pub time: f64,
    pub tolerance: f64,
}

/// The solution along a line, and its mean absolute error.
pub(super) struct Solved {
    pub solution: Solution,
    pub error: f64,
}

impl Lines<'_> {
    /// The stretch of a line whose data bears on some of it, and whether that is a whole period.
    fn needed(&self, (start, end): (f64, f64)) -> ((f64, f64), bool) {
        let (data, [along, across]) = (&self.fitted.data, self.direction.axes);
        let ((slowest, fastest), lengths) = (self.fitted.speeds[along].extremes(), sizes(&data.domain));
        // Beyond a cut the data is held constant. The margin keeps that from showing, and gives a lone point some room.
        let margin = 0.01 * (lengths[along] + self.time * (fastest - slowest));
        let open = (start - self.time * fastest - margin, end - self.time * slowest + margin);
        let rise = self.direction.slope * lengths[along] / lengths[across];
        let is_closed = |laps: &f64| (laps * rise - (laps * rise).round()).abs() <= 8.0 * EPSILON * laps * rise.abs();
        let period = (1..=MOST_LAPS).map(f64::from).find(is_closed).map(|laps| laps * lengths[along]);
        match period.filter(|&period| data.field.periodic && period <= open.1 - open.0) {
            Some(period) => ((data.domain.0[along], data.domain.0[along] + period), true),
            None => (open, false),
        }
    }

    /// About the work of one line for a stretch of it.
    pub fn work(&self, stretch: (f64, f64)) -> f64 {
        let (data, along, ((start, end), _)) = (&self.fitted.data, self.direction.axes[0], self.needed(stretch));
        let crossings = if data.field.periodic { (end - start) / sizes(&data.domain)[along] } else { 1.0 };
        let waves = data.cells_for_waves(crossings) / data.cells_for_waves(1.0).min(16.0);
        WORK[usize::from(!self.fitted.speeds[along].inflections.is_empty())] * waves.max(0.5)
    }

    /// The data along the line that is `y = c + m x` at this time.
    fn data_along(&self, c: f64) -> Result<Function> {
        let (data, Direction { axes, slope, drift }) = (&self.fitted.data, self.direction);
        let (c, domain) = (c - drift * self.time, data.domain);
        let Some(formula) = data.field.function.formula() else {
            let field = data.field.clone();
            let along = Vectorized::new(1, move |columns, values| {
                let home = |axis: usize, x: f64| field.wrapped(axis, x).clamp(domain.0[axis], domain.1[axis]);
                let column = |axis: usize| -> Vec<f64> {
                    columns[0].iter().map(|&x| home(axis, if axis == axes[0] { x } else { c + slope * x })).collect()
                };
                field.function.evaluate(&[&column(0), &column(1)], values);
            });
            return Ok(along.on_line());
        };
        let coordinate = |axis: usize| {
            let (start, end) = (domain.0[axis], domain.1[axis]);
            let place = if axis == axes[0] { "x".into() } else { format!("(({c:?})+({slope:?})*x)") };
            let text = match data.field.periodic {
                true => format!("{place}-({:?})*floor(({place}-({start:?}))/({:?}))", end - start, end - start),
                false => format!("min(max({place},{start:?}),{end:?})"),
            };
            Program::parse(&text, &["x"])
        };
        Ok(Function::Formula(Arc::new(formula.composed(&[coordinate(0)?, coordinate(1)?]))))
    }

    /// The solution on a stretch of the line that is `y = c + m x` at this time.
    pub fn solve(&self, c: f64, stretch: (f64, f64)) -> Result<Solved> {
        let (needed, is_period) = self.needed(stretch);
        let data = Initial::new(self.data_along(c)?, needed.0..needed.1, "the data along a line");
        let problem =
            Problem::new(&self.fitted.fluxes[self.direction.axes[0]], if is_period { data.periodic() } else { data })?;
        let solution = problem.with_tolerance(self.tolerance).solve(self.time)?;
        let (low, high) = solution.range();
        let error = (solution.error_integral()
            / (needed.1 - needed.0).min(sizes(&self.fitted.data.domain)[self.direction.axes[0]]))
        .min(high - low);
        Ok(Solved { solution, error })
    }

    /// The indices of some points, line by line. Those of a mesh share lines, but for rounding.
    pub fn grouped(&self, points: &[Point]) -> Vec<Vec<usize>> {
        let lines: Vec<f64> = points.iter().map(|&point| self.direction.line_through(point)).collect();
        let sizes = self.direction.axes.map(|axis| magnitude(points.iter().map(|point| point[axis])));
        let (rounding, mut order) =
            (8.0 * EPSILON * (sizes[1] + self.direction.slope.abs() * sizes[0]), Vec::from_iter(0..points.len()));
        sort_by_number(&mut order, |&index| lines[index]);
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in order {
            match groups.last_mut().filter(|group| lines[index] - lines[group[0]] <= rounding) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups
    }

    pub fn stretch_of(&self, points: &[Point], group: &[usize]) -> (f64, f64) {
        bounds(group.iter().map(|&index| points[index][self.direction.axes[0]]))
    }

    /// The values at some points, and their mean absolute error.
    pub fn at_points(&self, points: &[Point]) -> Result<(Vec<f64>, f64)> {
        let groups = self.grouped(points);
        let found = try_mapped(groups.len(), |line| {
            let group = &groups[line];
            let solved = self
                .solve(self.direction.line_through(points[group[group.len() / 2]]), self.stretch_of(points, group))?;
            let values: Vec<f64> =
                group.iter().map(|&index| solved.solution.at(points[index][self.direction.axes[0]])).collect();
            Ok::<_, crate::Error>((values, solved.error))
        })?;
        let (mut values, mut error) = (vec![0.0; points.len()], 0.0);
        for (group, (own, line_error)) in groups.iter().zip(found) {
            group.iter().zip(own).for_each(|(&index, value)| values[index] = value);
            error += line_error * group.len() as f64 / points.len() as f64;
        }
        Ok((values, error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::line::problem::Flux;

    #[test]
    fn only_parallel_fluxes_have_a_direction() {
        let direction = |fluxes: [&str; 2]| {
            let speeds = fluxes.map(|flux| Speeds::new(&Flux::formula(flux).unwrap(), (-1.0, 2.0)).unwrap());
            Direction::of(&speeds, [1.0; 2])
                .map(|found| (found.axes[0], (1e9 * found.slope).round(), (1e9 * found.drift).round()))
        };
        assert_eq!(direction(["sin(u)+u", "-4*sin(u)"]), Some((1, -0.25e9, 1e9)));
        assert_eq!(direction(["abs(u)", "3*u"]), Some((0, 0.0, 3e9)));
        assert_eq!([["u^2", "u^3"], ["u^2", "u^2+1e-11*u^3"]].map(direction), [None; 2]);
    }
}

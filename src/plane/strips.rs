//! Cell averages from [lines](super::lines).
//!
//! The integral along a line through a cell is exact. Across the lines it is smooth, except where a line meets a corner, or a
//! shock meets an edge. So the corners cut the window into strips, and each strip is integrated by Boole's rule, and halved
//! where that has not settled. The rule includes both ends, so that no shock can hide beside one.

use std::array::from_fn;

use super::lines::{BLINK, Direction, Lines};
use crate::Result;
use crate::numeric::threads::try_mapped;
use crate::numeric::{EPSILON, bounds, magnitude, sort_by_number};
use crate::space::{Grid, Mesh, corners, lattice};

/// Boole's rule on the two halves of a strip, and on the whole of it.
const FINE: [f64; 9] = [7.0, 32.0, 12.0, 32.0, 14.0, 32.0, 12.0, 32.0, 7.0];
const COARSE: [f64; 9] = [14.0, 0.0, 64.0, 0.0, 24.0, 0.0, 64.0, 0.0, 14.0];
/// The end lines lie this share of a strip inside it, since the data may jump along them.
const INSET: f64 = 1e-11;
/// Strips are halved until their work is this many nanoseconds of one core, if the tolerance of a line is not met sooner.
const MOST_WORK: f64 = 4e9;

/// A cell as lines cross it: its index, and its ends along and across them.
#[derive(Clone, Copy)]
struct Cell {
    index: usize,
    ends: [(f64, f64); 2],
}

impl Cell {
    /// Where a line enters and leaves it.
    fn crossed_by(&self, c: f64, slope: f64) -> (f64, f64) {
        let [(start, end), (low, high)] = self.ends;
        let (enters, leaves) =
            if slope == 0.0 { (start, end) } else { bounds([(low - c) / slope, (high - c) / slope]) };
        (enters.clamp(start, end), leaves.clamp(start, end))
    }
}

/// The lines between two values of `c`, which all cross the same cells.
struct Strip {
    ends: (f64, f64),
    cells: Vec<Cell>,
    /// For each of nine lines, the integral over each cell and then the error of all those.
    rows: Vec<Vec<f64>>,
    /// By how much the two rules differ, summed over the cells.
    doubt: f64,
}

impl Strip {
    fn weighed(&self, rule: impl Fn(usize) -> f64, column: usize) -> f64 {
        (0..9).map(|k| rule(k) * self.rows[k][column]).sum::<f64>() * (self.ends.1 - self.ends.0) / 180.0
    }
}

pub(super) struct Strips<'a> {
    lines: Lines<'a>,
    mesh: &'a Mesh,
    /// The grids along and across the lines.
    grids: [Grid; 2],
    cuts: Vec<f64>,
}

impl<'a> Strips<'a> {
    pub fn new(lines: Lines<'a>, mesh: &'a Mesh) -> Self {
        let (direction, data) = (lines.direction, &lines.fitted.data);
        let grids = direction.axes.map(|axis| mesh.0[axis]);
        let nodes = lattice([0, 1].map(|axis| mesh.0[axis].cells() + 1));
        let mut cuts: Vec<f64> =
            nodes.map(|node| direction.line_through(from_fn(|k| mesh.0[k].edge(node[k])))).collect();
        let (first, last) = bounds(cuts.iter().copied());
        // No wave or narrow feature of the data may fall between two lines.
        let length = data.domain.1[direction.axes[1]] - data.domain.0[direction.axes[1]];
        let parts = (data.cells_for_waves(grids[1].width() / length) / 2.0).ceil();
        if parts > 1.0 {
            let count = (parts * (last - first) / grids[1].width()).ceil().min(1e7);
            cuts.extend((0..count as usize).map(|k| first + (last - first) * k as f64 / count));
        }
        let moved = data.near_features(&corners(&mesh.window()), lines.time, &lines.fitted.speeds).into_iter();
        cuts.extend(
            moved
                .map(|point| direction.line_through(point) + direction.drift * lines.time)
                .filter(|c| (first..last).contains(c)),
        );
        cuts.sort_by(f64::total_cmp);
        let rounding = 64.0
            * EPSILON
            * (magnitude([first, last]) + direction.slope.abs() * magnitude([grids[0].edge(0), grids[0].window().end]));
        cuts.dedup_by(|next, kept| *next - *kept <= rounding);
        Self { lines, mesh, grids, cuts }
    }

    fn work_of_line(&self) -> f64 {
        self.lines.work((self.grids[0].window().start, self.grids[0].window().end))
    }

    /// About the work before any strip is halved.
    pub fn least_work(&self) -> f64 {
        9.0 * self.cuts.len() as f64 * self.work_of_line()
    }

    fn cells_on(&self, c: f64) -> Vec<Cell> {
        let (Direction { axes, slope, .. }, [along, across]) = (self.lines.direction, self.grids);
        let strides = axes.map(|axis| if axis == 0 { 1 } else { self.mesh.0[0].cells() });
        let in_column = |i: usize| {
            let (low, high) = bounds([i, i + 1].map(|edge| across.cells_before(c + slope * along.edge(edge))));
            (low.max(0.0) as usize..(high.floor() + 1.0).clamp(0.0, across.cells() as f64) as usize).map(move |j| {
                Cell {
                    index: i * strides[0] + j * strides[1],
                    ends: [(along.edge(i), along.edge(i + 1)), (across.edge(j), across.edge(j + 1))],
                }
            })
        };
        (0..along.cells()).flat_map(in_column).collect()
    }

    /// A strip, of which every other line may be known.
    fn strip(&self, ends: (f64, f64), cells: Vec<Cell>, known: &[Vec<f64>]) -> Result<Strip> {
        let (slope, level) = (self.lines.direction.slope, self.lines.fitted.data.range.0);
        let stretch = bounds(cells.iter().flat_map(|cell| <[f64; 2]>::from(cell.ends[0])));
        let inset =
            (INSET * (ends.1 - ends.0)).max(16.0 * EPSILON * magnitude([ends.0, ends.1])).min(0.1 * (ends.1 - ends.0));
        let row = |k: usize| -> Result<Vec<f64>> {
            if let Some(row) = known.get(k / 2).filter(|_| k.is_multiple_of(2)) {
                return Ok(row.clone());
            }
            let c = ends.0 + (ends.1 - ends.0) * k as f64 / 8.0;
            let solved = self.lines.solve(c.clamp(ends.0 + inset, ends.1 - inset), stretch)?;
            let integral = |cell: &Cell| {
                let (enters, leaves) = cell.crossed_by(c, slope);
                (leaves - enters) * (solved.solution.average(enters..leaves) - level)
            };
            Ok(cells.iter().map(integral).chain([solved.error * (stretch.1 - stretch.0)]).collect())
        };
        let rows = if cells.is_empty() { vec![vec![0.0]; 9] } else { (0..9).map(row).collect::<Result<_>>()? };
        let strip = Strip { ends, cells, rows, doubt: 0.0 };
        Ok(Strip {
            doubt: (0..strip.cells.len()).map(|cell| strip.weighed(|k| FINE[k] - COARSE[k], cell).abs()).sum(),
            ..strip
        })
    }

    /// The averages, and their mean absolute error.
    pub fn averages(&self) -> Result<(Vec<f64>, f64)> {
        let (data, area) = (&self.lines.fitted.data, self.grids[0].width() * self.grids[1].width());
        let whole = area * self.mesh.cells() as f64;
        let mut strips = try_mapped(self.cuts.len() - 1, |k| {
            let ends = (self.cuts[k], self.cuts[k + 1]);
            self.strip(ends, self.cells_on(ends.0.midpoint(ends.1)), &[])
        })?;
        let mut work = 0.0;
        loop {
            // While it costs nothing, it aims far below the tolerance.
            let share = if work < BLINK { self.lines.tolerance.powf(1.5) } else { 0.5 * self.lines.tolerance };
            let (aim, most_work) = (share * data.spread() * whole, if work < BLINK { BLINK } else { MOST_WORK });
            sort_by_number(&mut strips, |strip| strip.doubt);
            // The strips that are kept may use up half of what is allowed.
            let doubts = strips.iter().scan(0.0, |sum, strip| Some((*sum += strip.doubt, *sum).1));
            let (total, kept) = doubts.fold((0.0, 0), |(_, kept), sum| (sum, kept + usize::from(sum <= 0.5 * aim)));
            // The worst go first, so a round takes no more than a third of the work that is left.
            let count =
                (strips.len() - kept).min(((most_work - work) / (3.0 * 8.0 * self.work_of_line())).ceil() as usize);
            if total <= aim || count == 0 {
                break;
            }
            let halved = strips.split_off(strips.len() - count);
            strips.extend(try_mapped(2 * count, |k| {
                let (Strip { ends, cells, rows, .. }, side) = (&halved[k / 2], k % 2);
                let middle = ends.0.midpoint(ends.1);
                self.strip([(ends.0, middle), (middle, ends.1)][side], cells.clone(), &rows[4 * side..][..5])
            })?);
            work += 8.0 * count as f64 * self.work_of_line();
        }
        let (mut means, mut error) = (vec![0.0; self.mesh.cells()], 0.0);
        for strip in &strips {
            strip
                .cells
                .iter()
                .enumerate()
                .for_each(|(k, cell)| means[cell.index] += strip.weighed(|k| FINE[k], k) / area);
            error += (strip.doubt + strip.weighed(|k| FINE[k], strip.cells.len())) / whole;
        }
        Ok((means.into_iter().map(|mean| data.range.0 + mean.clamp(0.0, data.range.1 - data.range.0)).collect(), error))
    }
}

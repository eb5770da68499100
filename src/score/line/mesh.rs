//! The cell that each value of a run stands for.

use std::ops::Range;

use super::samples::Places;
use crate::Result;
use crate::error::{check_interval, require};
use crate::files::rounding_of_places;
use crate::space::Grid;

/// The share of a cell by which rounding may be taken to have moved a point.
const SLACK: f64 = 0.05;

/// The part of the line that is scored.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub start: f64,
    pub end: f64,
    pub is_period: bool,
    /// The user chose it, so what lies outside is left out on purpose.
    pub is_window: bool,
}

impl Interval {
    /// The window, or else the domain.
    pub fn new(domain: &Range<f64>, is_periodic: bool, window: Option<Range<f64>>) -> Result<Interval> {
        let (is_window, period) = (window.is_some(), domain.end - domain.start);
        let Range { start, end } = window.unwrap_or(domain.clone());
        check_interval("window", (start, end))?;
        Ok(Interval { start, end, is_period: is_periodic && (end - start - period).abs() <= 1e-9 * period, is_window })
    }
}

#[derive(Default)]
pub(super) struct Mesh {
    /// Which of the values lie in the interval.
    pub kept: Range<usize>,
    pub x: Vec<f64>,
    pub left: Vec<f64>,
    pub right: Vec<f64>,
    /// One fewer than the points, when those include both ends.
    pub cells: usize,
    /// The first and the last cell are the same one, a period apart.
    pub repeats_end: bool,
    /// The cells fill the interval, or all but a cell at either end.
    pub is_covering: bool,
    pub warnings: Vec<String>,
}

impl Mesh {
    /// The cells of those of the `total` values that are in the interval.
    pub fn new(places: Places, total: usize, interval: &Interval, are_averages: bool) -> Result<Mesh> {
        let Interval { start, end, .. } = *interval;
        let what = if interval.is_window { "window" } else { "domain" };
        let keep = |x: &[f64]| {
            let (least, most) = (start - slack_at(x, start), end + slack_at(x, end));
            let mut kept = x.partition_point(|&x| x < least)..x.partition_point(|&x| x <= most);
            // Of a shared node at an end, one copy belongs to the element outside.
            let is_shared = sharing(x);
            kept.start += usize::from(kept.len() > 2 && is_shared(kept.start));
            kept.end -= usize::from(kept.len() > 2 && is_shared(kept.end - 2));
            require!(
                !kept.is_empty(),
                "its x runs from {} to {}, outside the {what} {start}:{end}",
                x[0],
                x[total - 1]
            );
            Ok(kept)
        };
        let mut mesh = match places {
            Places::Unstated => {
                let grid = Grid::new(start..end, total)?;
                Mesh { kept: 0..total, ..Mesh::between(grid.centres(), &grid.edges()) }
            }
            Places::Points(x) => {
                let kept = keep(&x)?;
                Mesh { kept: kept.clone(), ..Mesh::around(&x[kept], interval, are_averages)? }
            }
            Places::Cells { left, right } => {
                let x: Vec<f64> = left.iter().zip(&right).map(|(left, right)| left.midpoint(*right)).collect();
                let kept = keep(&x)?;
                let edges = [&left[kept.clone()], &[right[kept.end - 1]]].concat();
                Mesh { kept: kept.clone(), ..Mesh::between(x[kept].to_vec(), &edges) }
            }
        };
        if mesh.kept.len() < total && !interval.is_window {
            mesh.warnings.push(format!(
                "{} of its {total} values lie outside the domain {start}:{end}, and are left out as ghost cells; \
                 --window scores another stretch",
                total - mesh.kept.len()
            ));
        }
        mesh.check_cover(interval, what);
        Ok(mesh)
    }

    pub fn edges(&self) -> Vec<f64> {
        [&self.left[..], &self.right[self.right.len() - 1..]].concat()
    }

    /// The length that each value stands for.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights: Vec<f64> = self.left.iter().zip(&self.right).map(|(left, right)| right - left).collect();
        if self.repeats_end {
            weights[0] *= 0.5;
            weights[self.x.len() - 1] *= 0.5;
        }
        weights
    }

    fn between(x: Vec<f64>, edges: &[f64]) -> Mesh {
        let cells = x.len();
        Mesh { x, left: edges[..cells].to_vec(), right: edges[1..].to_vec(), cells, ..Mesh::default() }
    }

    fn check_cover(&mut self, interval: &Interval, what: &str) {
        let (Interval { start, end, .. }, last) = (*interval, self.x.len() - 1);
        let (from, to) = (self.left[0], self.right[last]);
        // A window may cut through cells, which then count whole or not at all.
        let share = if interval.is_window { 1.0 } else { SLACK };
        let slack = [share * (self.right[0] - from), share * (to - self.left[last])];
        let is_whole_period = interval.is_period && (to - from - (end - start)).abs() <= slack[0];
        let are_ends_near = from - start < self.right[0] - from && end - to < to - self.left[last];
        self.is_covering = if interval.is_period { is_whole_period || self.repeats_end } else { are_ends_near };
        if !is_whole_period && !self.repeats_end && ((from - start).abs() > slack[0] || (to - end).abs() > slack[1]) {
            let [from, to] = [from, to].map(|x| x as f32);
            self.warnings.push(format!("it covers {from}:{to}, not the {what} {start}:{end}, and is scored there"));
        }
    }

    /// Cells around points, which may be centres or nodes.
    fn around(x: &[f64], interval: &Interval, are_averages: bool) -> Result<Mesh> {
        let (Interval { start, end, .. }, count, rounding) = (*interval, x.len(), rounding(x));
        if (0..count - 1).any(sharing(x)) {
            require!(!are_averages, "it repeats an x, as the nodes of elements do, so it cannot hold cell averages");
            return Mesh::of_elements(x);
        } else if let Some(mesh) = Mesh::even(x, interval, rounding, are_averages) {
            return Ok(mesh);
        }
        require!(
            count > 1,
            "one point at x = {} does not make a grid; `shockhull solve --at-table` gives exact values at scattered points",
            x[0]
        );
        if let Some(edges) = edges_of_centres(x, interval, rounding) {
            return Ok(Mesh::between(x.to_vec(), &edges));
        }
        let (first, last) = (x[1] - x[0], x[count - 1] - x[count - 2]);
        let mut edges = vec![if x[0] - start < first { start } else { x[0] - 0.5 * first }];
        edges.extend(x.windows(2).map(|pair| pair[0].midpoint(pair[1])));
        edges.push(if end - x[count - 1] < last { end } else { x[count - 1] + 0.5 * last });
        let touches = [x[0] - start <= SLACK * first, end - x[count - 1] <= SLACK * last];
        let across = (x[0] - start) + (end - x[count - 1]);
        if interval.is_period && touches != [true; 2] && across < 2.0 * first.max(last) {
            (edges[0], edges[count]) = (x[0] - 0.5 * across, x[count - 1] + 0.5 * across);
        }
        let mut mesh = Mesh::between(x.to_vec(), &edges);
        mesh.cells -= usize::from(touches == [true; 2]);
        if are_averages {
            mesh.warnings.push(
                "its uneven x are not the centres of cells that fill the domain, so the edges are guessed to lie \
                 halfway between them; give the columns left,right,u to be sure"
                    .into(),
            );
        }
        Ok(mesh)
    }

    /// The trapezoid rule on each element of a discontinuous Galerkin method, where a repeated node ends an element.
    fn of_elements(x: &[f64]) -> Result<Mesh> {
        let (last, is_shared, step) = (x.len() - 1, sharing(x), rounding_of_places(x));
        let middles = x.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let edges: Vec<f64> = [x[0]].into_iter().chain(middles).chain([x[last]]).collect();
        require!(edges.is_sorted_by(|a, b| a < b), "it has an element without width");
        // The end of an element is compared with the solution just inside it, in case that jumps there too.
        let inside = |index: usize| match index {
            _ if index == 0 || is_shared(index - 1) => x[index] + step,
            _ if index == last || is_shared(index) => x[index] - step,
            _ => x[index],
        };
        let cells = (0..last).filter(|&index| !is_shared(index)).count();
        Ok(Mesh { cells, ..Mesh::between((0..=last).map(inside).collect(), &edges) })
    }

    /// Equal cells, if the points are even but for rounding. They are then put back where they belong, or the
    /// rounding would hide the error of a good scheme.
    fn even(x: &[f64], interval: &Interval, rounding: f64, are_averages: bool) -> Option<Mesh> {
        let (Interval { start, end, .. }, count) = (*interval, x.len());
        let place = |(origin, step, offset): (f64, f64, f64), index: f64| origin + step * (index + offset);
        let fits = |&layout: &(f64, f64, f64)| {
            let slack = (2.0 * rounding).min(SLACK * layout.1);
            let fits = |(index, x): (usize, &f64)| (x - place(layout, index as f64)).abs() <= slack;
            layout.1.is_finite() && x.iter().enumerate().all(fits)
        };
        let (width, gaps) = ((end - start) / count as f64, (count - 1) as f64);
        // Centres, nodes with both ends, nodes with either end, and then any even points.
        let layouts = [
            (start, width, 0.5),
            (start, (end - start) / gaps, 0.0),
            (start, width, 0.0),
            (start, width, 1.0),
            (x[0], (x[count - 1] - x[0]) / gaps, 0.0),
        ];
        let kind = layouts.iter().position(fits)?;
        let layout = layouts[kind];
        // Points that are right to round-off stay, since the last bit decides on which side of a jump they are.
        let point = |(index, &given): (usize, &f64)| match place(layout, index as f64) {
            ideal if (given - ideal).abs() <= 4.0 * f64::EPSILON * start.abs().max(end.abs()) => given,
            ideal => ideal,
        };
        let mut edges: Vec<f64> = (0..=count).map(|index| place(layout, index as f64 - 0.5)).collect();
        let has_both_ends = kind == 1;
        if has_both_ends && !interval.is_period {
            (edges[0], edges[count]) = (start, end);
        }
        let mut mesh = Mesh::between(x.iter().enumerate().map(point).collect(), &edges);
        mesh.cells -= usize::from(has_both_ends);
        mesh.repeats_end = has_both_ends && interval.is_period;
        if are_averages && (1..=3).contains(&kind) {
            mesh.warnings.push(
                "its x include an end of the domain, and are guessed to be the centres of cells; if they are edges, \
                 give the columns left,right,u"
                    .into(),
            );
        }
        Some(mesh)
    }
}

/// Tells whether the point at an index and the next are one node.
fn sharing(x: &[f64]) -> impl Fn(usize) -> bool {
    let rounding = rounding_of_places(x);
    move |index| x[index + 1] - x[index] <= rounding
}

/// How far beyond an end of the interval a point may be, and still be meant to lie on it.
fn slack_at(x: &[f64], end: f64) -> f64 {
    let before = x.partition_point(|&x| x < end).saturating_sub(1).min(x.len().saturating_sub(2));
    x[before..].first_chunk().map_or(0.0, |[a, b]| SLACK * (b - a))
}

/// How far printing may have moved the points: by their last decimal, their sixth digit, or single precision.
fn rounding(x: &[f64]) -> f64 {
    let size = x[0].abs().max(x[x.len() - 1].abs());
    let is_unit = |unit: &f64| x.iter().all(|x| (x / unit - (x / unit).round()).abs() < 1e-6);
    let unit = (2..=8).map(|decimals| 0.1_f64.powi(decimals)).find(is_unit).unwrap_or(0.0);
    let single = if x.iter().all(|&x| f64::from(x as f32) == x) { f64::from(f32::EPSILON) * size } else { 0.0 };
    // Far from the origin, six digits would pass any grid as even.
    (0.5 * unit).max(single).max(5e-6 * size.min(10.0 * (x[x.len() - 1] - x[0])))
}

/// The edges of cells that have these centres and fill the interval, if there are such cells.
fn edges_of_centres(x: &[f64], interval: &Interval, rounding: f64) -> Option<Vec<f64>> {
    let mut edges = vec![interval.start];
    for (index, &centre) in x.iter().enumerate() {
        if centre <= edges[index] {
            return None;
        }
        edges.push(2.0 * centre - edges[index]);
    }
    let count = x.len();
    // Rounding errors add up along the way.
    let slack = (2.0 * rounding * (count as f64).sqrt()).min(1e-3 * (edges[count] - edges[count - 1]));
    let miss = std::mem::replace(&mut edges[count], interval.end) - interval.end;
    (miss.abs() <= slack).then_some(edges)
}

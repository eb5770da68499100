//! Data on the whole plane, with what samples show of it: its range, its variation, and whether it jumps.

use std::array::from_fn;
use std::f64::consts::TAU;

use crate::Result;
use crate::error::require;
use crate::line::problem::Speeds;
use crate::numeric::threads::try_mapped;
use crate::numeric::{bounds, deviation, magnitude};
use crate::space::polygon::{Point, gauss_rule};
use crate::space::{
    Bounds, Enclosure, Field, Mesh, Multivariate, around, cells_to_see, centre, corners, hull, is_jump, lattice, least,
    point_in, scattered, sizes, with_coordinate,
};

/// The samples along each axis. A feature of a closure that falls between them may be missed.
pub(super) const SCAN: usize = 257;
/// Cell averages take at least so many samples along each axis of the domain.
const SEEN: f64 = 250.0;
/// A cell whose mean differs from a neighbour's by this share of the range may hold a front, and gets a finer rule.
const STEEP: f64 = 0.05;
/// The corners of a cell are sampled this share of it inside, since the data may jump along its sides.
const INSET: f64 = 1e-4;

/// The most boxes in the search for the peak of a formula.
const BOXES_FOR_PEAK: usize = 1000;

pub(super) struct Data {
    pub field: Field,
    function: Multivariate,
    pub domain: Bounds<2>,
    pub range: (f64, f64),
    /// The mean of `|∂ₓu₀|` and of `|∂ᵧu₀|` over the domain.
    pub mean_slopes: [f64; 2],
    /// Its mean distance from its mean.
    deviation: f64,
    pub jumps: bool,
    features: Vec<Bounds<2>>,
    /// The most extrema on one line along an axis.
    turns: usize,
}

impl Data {
    pub fn new(field: Field) -> Result<Self> {
        field.domain.check("domain", 3)?;
        require!(field.dimension() == 2, "a law in the plane needs data with 2 axes, not {}", field.dimension());
        let (function, domain) = (field.bounded(), corners(&field.domain));
        let features = function.features(&domain, false);
        let (range, mean_slopes) = ((0.0, 0.0), [0.0; 2]);
        let mut data =
            Self { field, function, domain, range, mean_slopes, deviation: 0.0, jumps: false, features, turns: 0 };
        let nodes = data.nodes();
        let values = data.at_points(&nodes)?;
        data.deviation = deviation(values[..SCAN * SCAN].iter().copied());
        data.range = [1.0, -1.0].map(|sign| data.extreme(sign, &nodes, &values)).into();
        require!(magnitude([data.range.0, data.range.1]) < 1e150, "the initial data is not bounded");
        (0..2).try_for_each(|axis| data.scan_along(axis, &nodes, &values))?;
        Ok(data)
    }

    /// Points around the narrow features, in every period from which they may reach a window by a time.
    pub fn near_features(&self, window: &Bounds<2>, time: f64, speeds: &[Speeds; 2]) -> Vec<Point> {
        /// More periods than this along an axis only repeat the same lines, or have too many to be solved.
        const MOST_LAPS: f64 = 64.0;
        let (points, lengths) = (
            self.features
                .iter()
                .flat_map(|part| lattice([2; 2]).map(|corner| point_in(part, corner.map(|side| side as f64)))),
            sizes(&self.domain),
        );
        let laps: [(f64, usize); 2] = from_fn(|k| {
            let lap = |x: f64| ((x - self.domain.0[k]) / lengths[k]).floor();
            let (first, last) =
                (lap(window.0[k] - time * speeds[k].extremes().1), lap(window.1[k] - time * speeds[k].extremes().0));
            if self.field.periodic { (first, (last - first + 1.0).min(MOST_LAPS) as usize) } else { (0.0, 1) }
        });
        let copies = |point: Point| {
            lattice(laps.map(|laps| laps.1))
                .map(move |lap| from_fn(|k| point[k] + (laps[k].0 + lap[k] as f64) * lengths[k]))
        };
        points.flat_map(copies).collect()
    }

    /// The least value if `sign` is 1, or the greatest if it is −1, by a search from the values at the nodes.
    fn extreme(&self, sign: f64, nodes: &[Point], values: &[f64]) -> f64 {
        let signed = |values: &[f64]| values.iter().map(|value| sign * value).collect::<Vec<_>>();
        let lowest =
            || Enclosure::of_values(&self.function, sign, self.domain).lowest(self.domain, |_| 0.0, BOXES_FOR_PEAK);
        let enclosed = self.function.formula().map(|_| lowest()).map(|(value, place, _)| (value, place));
        let samples = signed(values).into_iter().zip(nodes.iter().copied()).chain(enclosed);
        sign * least(&self.domain, samples, |points| signed(&self.function.at_points(points)))
    }

    /// Finds the mean slope along an axis, and looks closely along the lines that are likeliest to jump.
    fn scan_along(&mut self, axis: usize, nodes: &[Point], values: &[f64]) -> Result<()> {
        let stride = [1, SCAN][axis];
        let inner = (0..SCAN * SCAN).filter(|node| node / stride % SCAN + 1 < SCAN);
        let step = |node: &usize| (values[node + stride] - values[*node]).abs();
        self.mean_slopes[axis] =
            inner.clone().map(|node| step(&node)).sum::<f64>() / SCAN as f64 / sizes(&self.domain)[axis];
        let steepest = inner.max_by(|a, b| step(a).total_cmp(&step(b)));
        let by_value = |a: &usize, b: &usize| values[*a].total_cmp(&values[*b]);
        let notable = [steepest, (0..nodes.len()).min_by(by_value), (0..nodes.len()).max_by(by_value)];
        let on_features = (SCAN * SCAN..nodes.len()).step_by(1 + (nodes.len() - SCAN * SCAN) / 32);
        let points = notable.into_iter().flatten().chain(on_features).map(|node| nodes[node]);
        // Samples are joined by lines, so they never jump, and are slow to fit.
        let count = if self.field.is_sampled() { 2 } else { usize::MAX };
        points.chain(scattered(&self.domain, 5)).take(count).try_for_each(|through| self.look_along(axis, through))
    }

    /// How many cells it takes to see the waves of the data across a length, which is given as a share of the domain.
    /// On fewer, two grids could agree on missing them.
    pub fn cells_for_waves(&self, share: f64) -> f64 {
        (2.0 * self.turns as f64).max(16.0) * share
    }

    /// The length of its waves along an axis, and their mean size. Turns show a ripple on a step, and the ratio of the
    /// deviation to the slope shows a short train of waves.
    pub fn waves_along(&self, axis: usize) -> (f64, f64) {
        let by_turns = 2.0 * sizes(&self.domain)[axis] / self.turns.max(1) as f64;
        let length = by_turns.min(TAU * self.deviation / self.mean_slopes[axis]);
        (length, self.mean_slopes[axis] * length / TAU)
    }

    /// How many cells it takes to see its narrow features.
    pub fn cells_for_features(&self, share: f64) -> f64 {
        cells_to_see(&self.features, &self.domain) * share
    }

    /// The mean error on a window from blurring the features that are narrower than some steps.
    pub fn blurred(&self, steps: [f64; 2], window: &Bounds<2>) -> f64 {
        /// A feature with its flanks is about so many times as wide as its box.
        const FLANKS: f64 = 3.0;
        /// So many boxes are only a sample of those along a ridge.
        const RIDGE: usize = 128;
        let narrow = || self.features.iter().filter(|feature| (0..2).any(|k| sizes(feature)[k] < steps[k]));
        let area = |part: &Bounds<2>| sizes(part).iter().product::<f64>();
        let covered = if narrow().count() < RIDGE {
            FLANKS * FLANKS * narrow().map(area).sum::<f64>()
        } else {
            FLANKS * magnitude(narrow().flat_map(sizes)) * magnitude(sizes(&hull(narrow().map(centre))))
        };
        self.spread() * (covered / area(window)).min(1.0)
    }

    /// A lattice over the domain, followed by points around narrow features.
    pub fn nodes(&self) -> Vec<Point> {
        let place =
            |k: usize, index: usize| self.domain.0[k] + sizes(&self.domain)[k] * index as f64 / (SCAN - 1) as f64;
        let even = lattice([SCAN; 2]).map(|node| from_fn(|k| place(k, node[k])));
        even.chain(around(&self.features, &self.domain)).collect()
    }

    /// The range of the data, or one if it has none.
    pub fn spread(&self) -> f64 {
        if self.range.1 > self.range.0 { self.range.1 - self.range.0 } else { 1.0 }
    }

    /// Notes whether it jumps, and how often it turns, on the line along an axis through a point.
    fn look_along(&mut self, axis: usize, through: Point) -> Result<()> {
        let (jump, turns) = self.function.along(&self.domain, axis, through, self.spread())?;
        let [first, last] =
            [self.domain.0, self.domain.1].map(|end| self.function.at(&with_coordinate(through, axis, end[axis])));
        let has_seam = self.field.periodic && is_jump(first, last, self.spread());
        (self.jumps, self.turns) = (self.jumps || has_seam || jump.is_some(), self.turns.max(turns));
        Ok(())
    }

    pub fn at_points(&self, points: &[Point]) -> Result<Vec<f64>> {
        let home = |axis: usize, x: f64| self.field.wrapped(axis, x).clamp(self.domain.0[axis], self.domain.1[axis]);
        let columns: [Vec<f64>; 2] = from_fn(|axis| points.iter().map(|point| home(axis, point[axis])).collect());
        let mut values = vec![0.0; points.len()];
        self.function.evaluate(&[&columns[0], &columns[1]], &mut values);
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Field::not_finite(&[columns[0][index], columns[1][index]])),
            None => Ok(values),
        }
    }

    /// Cell averages, with more points where the data is steep.
    pub fn averages(&self, mesh: &Mesh) -> Result<Vec<f64>> {
        let finest = (0..2).map(|k| mesh.0[k].width() * SEEN / sizes(&self.domain)[k]).fold(0.0, f64::max);
        let (all, columns): (Vec<usize>, _) = ((0..mesh.cells()).collect(), mesh.0[0].cells());
        let function = |points: &[Point]| self.at_points(points);
        let plain = product_rule((finest / 2.0).ceil() as usize);
        // The centres of fine cells are samples enough to show where the data is constant.
        let is_fine = finest <= 1.0;
        let mut means = cell_means(mesh, &all, if is_fine { &[([0.5; 2], 1.0)] } else { &plain }, function)?;
        let (mut gentle, mut steep) = (Vec::new(), Vec::new());
        for (cell, &mean) in means.iter().enumerate() {
            let around = [cell.wrapping_sub(1), cell + 1, cell.wrapping_sub(columns), cell + columns];
            let around = around.map(|other| means.get(other).copied().unwrap_or(mean));
            if around != [mean; 4] {
                let (least, most) = bounds(around.into_iter().chain([mean]));
                if most - least > STEEP * self.spread() {
                    steep.push(cell);
                } else if is_fine {
                    gentle.push(cell);
                }
            }
        }
        // A cell beside a jump has one value up to its corners. Their weights differ, so that no two cancel.
        let corners =
            [([INSET; 2], 0.1), ([INSET, 1.0 - INSET], 0.2), ([1.0 - INSET, INSET], 0.3), ([1.0 - INSET; 2], 0.4)];
        let mut at_corners = cell_means(mesh, &steep, &corners, function)?.into_iter();
        steep.retain(|&cell| at_corners.next() != Some(means[cell]));
        // A Fibonacci lattice places a jump along either axis to within 1/1,200 of a cell.
        let node = |k: u32| ([k, k * 377 % 610].map(|index| (f64::from(index) + 0.5) / 610.0), 1.0 / 610.0);
        let fine = if self.jumps { (0..610).map(node).collect() } else { product_rule(finest.ceil() as usize + 2) };
        for (cells, rule) in [(gentle, &plain), (steep, &fine)] {
            cells.iter().zip(cell_means(mesh, &cells, rule, function)?).for_each(|(&cell, mean)| means[cell] = mean);
        }
        for cell in self.cells_with_features(mesh) {
            let edge = |side: usize| [mesh.0[0].edge(cell % columns + side), mesh.0[1].edge(cell / columns + side)];
            means[cell] = self.graded_mean(&(edge(0), edge(1)), &self.features)?;
        }
        Ok(means)
    }

    /// The cells in and beside which there is a feature that is too narrow for their own rule.
    fn cells_with_features(&self, mesh: &Mesh) -> Vec<usize> {
        let (counts, mut cells) = ([0, 1].map(|k| mesh.0[k].cells()), Vec::new());
        for feature in self.features.iter().filter(|feature| (0..2).any(|k| sizes(feature)[k] < mesh.0[k].width())) {
            let home = [0, 1].map(|k| mesh.0[k].cells_before(centre(feature)[k]).floor());
            let near = lattice([5; 2]).map(|offset| [0, 1].map(|k| home[k] + offset[k] as f64 - 2.0));
            let near = near.filter(|place| (0..2).all(|k| (0.0..counts[k] as f64).contains(&place[k])));
            cells.extend(near.map(|place| place[1] as usize * counts[0] + place[0] as usize));
        }
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The mean over a box, which is quartered until it is small beside each of some features, or beside its distance.
    fn graded_mean(&self, part: &Bounds<2>, features: &[Bounds<2>]) -> Result<f64> {
        let is_too_near = |feature: &Bounds<2>| {
            let apart = |k: usize| (part.0[k] - feature.1[k]).max(feature.0[k] - part.1[k]) / sizes(feature)[k];
            (0..2).any(|k| sizes(part)[k] / sizes(feature)[k] > apart(0).max(apart(1)).max(0.5))
        };
        let near: Vec<_> = features.iter().copied().filter(is_too_near).collect();
        let place = |shares: Point| point_in(part, shares);
        if near.is_empty() {
            let (points, weights): (Vec<Point>, Vec<f64>) =
                product_rule(2).into_iter().map(|(share, weight)| (place(share), weight)).unzip();
            let values = self.at_points(&points)?;
            return Ok(values[0] + values.iter().zip(weights).map(|(u, weight)| weight * (u - values[0])).sum::<f64>());
        }
        let corner = |index: [usize; 2], side: usize| place(index.map(|index| 0.5 * (index + side) as f64));
        lattice([2; 2]).map(|index| Ok(0.25 * self.graded_mean(&(corner(index, 0), corner(index, 1)), &near)?)).sum()
    }
}

/// Gauss's rule on the unit square, cut into so many parts along each axis.
pub(super) fn product_rule(parts: usize) -> Vec<(Point, f64)> {
    gauss_rule(parts).flat_map(|(y, up)| gauss_rule(parts).map(move |(x, across)| ([x, y], across * up))).collect()
}

/// The mean of a function over some cells, by a rule on the unit square. That of a constant is exact.
pub(super) fn cell_means(
    mesh: &Mesh,
    cells: &[usize],
    rule: &[(Point, f64)],
    function: impl Fn(&[Point]) -> Result<Vec<f64>> + Sync,
) -> Result<Vec<f64>> {
    let (columns, widths) = (mesh.0[0].cells(), [0, 1].map(|k| mesh.0[k].width()));
    let means = |cells: &[usize]| -> Result<Vec<f64>> {
        let corners = cells.iter().map(|cell| [mesh.0[0].edge(cell % columns), mesh.0[1].edge(cell / columns)]);
        let points =
            corners.flat_map(|corner| rule.iter().map(move |(place, _)| from_fn(|k| corner[k] + place[k] * widths[k])));
        let mean = |values: &[f64]| {
            values[0] + values.iter().zip(rule).map(|(value, node)| node.1 * (value - values[0])).sum::<f64>()
        };
        Ok(function(&points.collect::<Vec<_>>())?.chunks(rule.len()).map(mean).collect())
    };
    let batches: Vec<_> = cells.chunks(1024usize.div_ceil(rule.len())).collect();
    Ok(try_mapped(batches.len(), |k| means(batches[k]))?.concat())
}

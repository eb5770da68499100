//! Curves through the lattice of a mesh's centres: contours and kinks.

use std::collections::BTreeMap;

use super::Mesh;
use crate::numeric::bounds;

type Point = (f64, f64);
/// A cell, with 0 or 1 for its link along that axis, or 2 for the middle of its square.
type Node = (usize, usize);

/// Joins the places where a curve crosses the links between centres into strokes, with a NaN between them.
/// `crossing` is given a cell and an axis, and tells the share of the way to the next cell.
fn traced(mesh: &Mesh, meets: bool, crossing: impl Fn(usize, usize) -> Option<f64>) -> Vec<Point> {
    let (columns, rows) = (mesh.0[0].cells(), mesh.0[1].cells());
    // Each node has a place and its neighbours.
    let mut nodes: BTreeMap<Node, (Point, Vec<Node>)> = BTreeMap::new();
    for cell in (0..columns * (rows - 1)).filter(|cell| cell % columns + 1 < columns) {
        let place = |(cell, axis): (usize, usize)| {
            let along = |k: usize, index: usize, share: f64| {
                mesh.0[k].centre(index) + f64::from(k == axis) * share * mesh.0[k].width()
            };
            crossing(cell, axis)
                .map(|share| ((cell, axis), (along(0, cell % columns, share), along(1, cell / columns, share))))
        };
        let found: Vec<_> =
            [(cell, 0), (cell + 1, 1), (cell + columns, 0), (cell, 1)].into_iter().filter_map(place).collect();
        let count = found.len() as f64;
        let middle =
            ((cell, 2), found.iter().fold((0.0, 0.0), |sum, (_, at)| (sum.0 + at.0 / count, sum.1 + at.1 / count)));
        let mut join = |a: (Node, Point), b: (Node, Point)| {
            [(a, b), (b, a)]
                .into_iter()
                .for_each(|(from, to)| nodes.entry(from.0).or_insert((from.1, Vec::new())).1.push(to.0));
        };
        if meets && found.len() > 2 {
            found.iter().for_each(|&link| join(link, middle));
        } else {
            found.as_chunks().0.iter().for_each(|&[a, b]| join(a, b));
        }
    }
    let mut starts: Vec<_> = nodes.iter().map(|(&key, node)| (node.1.len() == 2, key)).collect();
    // Loose ends and junctions go first, which leaves only loops.
    starts.sort_unstable();
    let mut strokes = Vec::new();
    for (_, start) in starts {
        while !nodes[&start].1.is_empty() {
            let (mut here, mut from) = (Some(start), None);
            while let Some((key, (place, neighbours))) = here.and_then(|key| Some((key, nodes.get_mut(&key)?))) {
                strokes.push(*place);
                neighbours.retain(|&other| Some(other) != from);
                (here, from) = (neighbours.pop(), Some(key));
            }
            strokes.push((f64::NAN, f64::NAN));
        }
    }
    strokes
}

/// Where values on a mesh with two axes pass a level.
pub(crate) fn contour(mesh: &Mesh, values: &[f64], level: f64) -> Vec<Point> {
    traced(mesh, false, |cell, axis| {
        let (from, to) = (values[cell], values[cell + [1, mesh.0[0].cells()][axis]]);
        ((from < level) != (to < level)).then(|| (level - from) / (to - from))
    })
}

/// Where the gradient changes far more than on either side. The kink is put where the two tangent planes meet.
pub(crate) fn kinks(mesh: &Mesh, values: &[f64], slopes: [&[f64]; 2]) -> Vec<Point> {
    let span =
        slopes.map(|slopes| bounds(slopes.iter().copied())).iter().map(|(low, high)| high - low).fold(0.0, f64::max);
    let least = 0.02 * span + 1e-9 * (slopes[0][0].abs() + slopes[1][0].abs());
    traced(mesh, true, |cell, axis| {
        let (stride, grid) = ([1, mesh.0[0].cells()][axis], mesh.0[axis]);
        let index = cell / stride % grid.cells();
        let turn = |offset: isize| {
            let from = index
                .checked_add_signed(offset)
                .filter(|from| from + 1 < grid.cells())
                .map(|from| cell + from * stride - index * stride)?;
            let [across, up] = slopes.map(|slopes| slopes[from + stride] - slopes[from]);
            Some((across * across + up * up).sqrt())
        };
        let own = turn(0).filter(|&own| own > least)?;
        let calm = |side: isize| {
            [side, 2 * side, 3 * side]
                .into_iter()
                .filter_map(turn)
                .reduce(f64::min)
                .or_else(|| turn(-side))
                .unwrap_or(0.0)
        };
        let is_peak = [-1, 1].into_iter().filter_map(turn).all(|beside| own > 0.5 * beside);
        let (before, after) = (slopes[axis][cell], slopes[axis][cell + stride]);
        let share = ((values[cell + stride] - values[cell]) / grid.width() - after) / (before - after);
        (is_peak && own > 3.0 * calm(-1).max(calm(1)))
            .then(|| if (-0.5..=1.5).contains(&share) { share.clamp(0.0, 1.0) } else { 0.5 })
    })
}

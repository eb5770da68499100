//! Values and slopes between the nodes, one axis after another.
//!
//! Along an axis they are those of the polynomial through the nearest six nodes, or near a [kink](super::kinks), of one
//! of its sides.

use std::array::from_fn;

use super::kinks::{MARGIN, beside_kink, nearest_kinks};
use super::nodes::{GHOSTS, Lattice, Nodes};
use crate::numeric::threads::filled;
use crate::space::{Mesh, unravel};

const POINTS: usize = 2 * GHOSTS;

/// Lagrange's polynomials for the nodes from −2 to 3: a row for each power from the fifth down, times 120.
const BASIS: [[f64; POINTS]; POINTS] = [
    [-1.0, 5.0, -10.0, 10.0, -5.0, 1.0],
    [5.0, -20.0, 30.0, -20.0, 5.0, 0.0],
    [-5.0, -5.0, 50.0, -70.0, 35.0, -5.0],
    [-5.0, 80.0, -150.0, 80.0, -5.0, 0.0],
    [6.0, -60.0, -40.0, 120.0, -30.0, 4.0],
    [0.0, 0.0, 120.0, 0.0, 0.0, 0.0],
];

/// A place on one axis, at a share of the gap after a node. The nodes are counted from the first ghost.
#[derive(Clone, Copy)]
struct Place {
    node: usize,
    share: f64,
}

impl Place {
    #[inline(always)]
    fn new<const D: usize>(lattice: &Lattice<D>, axis: usize, x: f64) -> Self {
        let (count, (low, high)) = (lattice.along as f64, lattice.region);
        let cells = (x - low[axis]) * (count / (high[axis] - low[axis]));
        let wraps = lattice.periodic && !(0.0..=count).contains(&cells);
        let place = if wraps { cells.rem_euclid(count) } else { cells.clamp(0.0, count) } + (GHOSTS as f64 - 0.5);
        Self { node: place as u32 as usize, share: place - f64::from(place as u32) }
    }

    /// The weights of the six nodes in the value, and in the slope for nodes one apart.
    #[inline(always)]
    fn weights(self) -> [[f64; POINTS]; 2] {
        let (mut values, mut slopes) = ([0.0; POINTS], [0.0; POINTS]);
        for coefficients in BASIS {
            for k in 0..POINTS {
                slopes[k] = slopes[k] * self.share + values[k];
                values[k] = values[k] * self.share + coefficients[k] / 120.0;
            }
        }
        [values, slopes]
    }
}

/// The weighted sum of six values that lie `stride` apart.
#[inline(always)]
fn mixed(weights: &[f64; POINTS], values: &[f64], stride: usize) -> f64 {
    let term = |k: usize| weights[k] * values[k * stride];
    (term(5) + term(4)) + (term(3) + term(2)) + (term(1) + term(0))
}

impl<const D: usize> Nodes<D> {
    /// The value at a point by the polynomials alone, with no regard for kinks.
    pub fn smooth_at(&self, point: [f64; D]) -> f64 {
        let places: [Place; D] = from_fn(|k| Place::new(&self.lattice, k, point[k]));
        let (weights, side) = (places.map(|place| place.weights()[0]), self.lattice.stride(1));
        let first = (0..D).rev().fold(0, |first, k| first * side + places[k].node + 1 - GHOSTS);
        let on_row = |first: usize| mixed(&weights[0], &self.values[first..], 1);
        let on_layer = |first: usize| (0..POINTS).map(|row| weights[1][row] * on_row(first + row * side)).sum::<f64>();
        match weights.get(2) {
            Some(weights) => (0..POINTS).map(|layer| weights[layer] * on_layer(first + layer * side * side)).sum(),
            None => on_layer(first),
        }
    }

    /// The value at a point, and then its slopes.
    pub fn at(&self, point: &[f64]) -> Vec<f64> {
        self.resampled(from_fn(|k| vec![Place::new(&self.lattice, k, point[k])]), true).concat()
    }

    /// A column of the values at the centres of a mesh, and if they are wanted, one for each of their slopes.
    pub fn on(&self, mesh: &Mesh, with_slopes: bool) -> Vec<Vec<f64>> {
        let place = |k: usize, cell: usize| Place::new(&self.lattice, k, mesh.0[k].centre(cell));
        self.resampled(from_fn(|k| (0..mesh.0[k].cells()).map(|cell| place(k, cell)).collect()), with_slopes)
    }

    fn resampled(&self, places: [Vec<Place>; D], with_slopes: bool) -> Vec<Vec<f64>> {
        let ends = places.each_ref().map(|places| {
            places.iter().fold((usize::MAX, 0), |(low, high), place| (place.node.min(low), place.node.max(high)))
        });
        let counts = ends.map(|(low, high)| high - low + 2 * MARGIN);
        let mut columns = vec![self.block(ends.map(|(low, _)| low as isize + 1 - MARGIN as isize), counts)];
        let mut stride = 1;
        for (axis, mut places) in places.into_iter().enumerate() {
            places.iter_mut().for_each(|place| place.node = place.node - ends[axis].0 + MARGIN - 1);
            let kinks = nearest_kinks(&columns[0], stride);
            let pass = Pass { values: &columns[0], kinks, places: &places, stride, count: counts[axis] };
            let slopes = with_slopes.then(|| pass.applied(&columns[0], Some(self.lattice.widths()[axis])));
            columns = columns.iter().map(|column| pass.applied(column, None)).chain(slopes).collect();
            stride *= places.len();
        }
        columns
    }

    /// So many values from a corner on. Beyond the ghosts they repeat the period, or the last ghost.
    fn block(&self, corner: [isize; D], counts: [usize; D]) -> Vec<f64> {
        let (along, ghosts) = (self.lattice.along as isize, GHOSTS as isize);
        let stored = |node: isize| match node.clamp(0, along + 2 * ghosts - 1) {
            nearest if nearest != node && self.lattice.periodic => (node - ghosts).rem_euclid(along) + ghosts,
            nearest => nearest,
        };
        let offsets = |k: usize| -> Vec<usize> {
            (corner[k]..).take(counts[k]).map(|node| stored(node) as usize * self.lattice.stride(k)).collect()
        };
        let (in_row, mut rows) = (offsets(0), offsets(1));
        if D == 3 {
            rows = offsets(2).into_iter().flat_map(|layer| rows.iter().map(move |row| layer + row)).collect();
        }
        let mut block = Vec::with_capacity(rows.len() * in_row.len());
        rows.iter().for_each(|row| block.extend(in_row.iter().map(|offset| self.values[row + offset])));
        block
    }
}

/// Takes the nodes along one axis to some places. There are `count` of them on each line, `stride` apart.
struct Pass<'a> {
    values: &'a [f64],
    kinks: Vec<Option<i8>>,
    places: &'a [Place],
    stride: usize,
    count: usize,
}

impl Pass<'_> {
    /// A column at the places, or its slope for nodes a `width` apart. The values decide the side for every column.
    fn applied(&self, column: &[f64], width: Option<f64>) -> Vec<f64> {
        let Self { places, stride, count, .. } = *self;
        let weights = |place: &Place| width.map_or(place.weights()[0], |width| place.weights()[1].map(|w| w / width));
        let weights: Vec<_> = places.iter().map(weights).collect();
        let counts = [stride, places.len(), column.len() / (stride * count)];
        filled(counts.iter().product(), |first, chunk| {
            let [mut line, mut place, mut slab] = unravel(first, counts);
            for result in chunk {
                let gap = (slab * count + places[place].node) * stride + line;
                *result = match self.kinks[gap] {
                    None => mixed(&weights[place], &column[gap - (GHOSTS - 1) * stride..], stride),
                    Some(ahead) => self.near_kink(column, width, gap, places[place].share, ahead),
                };
                line += 1;
                if line == stride {
                    (line, place, slab) = if place + 1 == counts[1] { (0, 0, slab + 1) } else { (0, place + 1, slab) };
                }
            }
        })
    }

    fn near_kink(&self, column: &[f64], width: Option<f64>, gap: usize, share: f64, ahead: i8) -> f64 {
        let index = |node: isize| gap.wrapping_add_signed((node + isize::from(ahead)) * self.stride as isize);
        let (w, function) = (|node| self.values[index(node)], |node| column[index(node)]);
        let [value, slope] = beside_kink(share - f64::from(ahead), w, function);
        width.map_or(value, |width| slope / width)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::{Field, Grid};

    /// Compares the value and the slopes, on a mesh and at each of its points, with formulas.
    fn assert_exact(formulas: [&str; 4]) {
        let fields = formulas.map(|text| Field::formula(text, [-2.0..2.0, -2.0..2.0, -2.0..2.0]).unwrap());
        let lattice = Lattice { region: ([-2.0; 3], [2.0, 2.5, 3.0]), along: 40, periodic: false };
        let nodes = Nodes::sampled(&fields[0], lattice).unwrap();
        let mesh = Mesh::of(&[9, 7, 8].map(|cells| Grid::new(-1.0..1.0, cells).unwrap())).unwrap();
        let columns = nodes.on(&mesh, true);
        for cell in 0..mesh.cells() {
            let point = mesh.centre::<3>(cell);
            for ((column, field), found) in columns.iter().zip(&fields).zip(nodes.at(&point)) {
                assert!(
                    column[cell] == found && (found - field.at(&point)).abs() < 1e-10,
                    "{field} at {point:?}: {found}, {}",
                    column[cell]
                );
            }
        }
    }

    #[test]
    fn a_quartic_and_its_slopes_are_exact() {
        assert_exact(["x^4-x*y^4+y^2*z^4", "4*x^3-y^4", "2*y*z^4-4*x*y^3", "4*y^2*z^3"]);
    }

    #[test]
    fn an_oblique_kink_and_its_slopes_are_exact() {
        let slope = |part: f64, rest: &str| format!("{part}*sign(x+0.7*y-0.9*z-0.013)+{rest}");
        let slopes = [slope(1.0, "0.1*y"), slope(0.7, "0.1*x"), slope(-0.9, "0.2*z")];
        assert_exact(["abs(x+0.7*y-0.9*z-0.013)+0.1*(x*y+z^2)", &slopes[0], &slopes[1], &slopes[2]]);
    }

    #[test]
    fn periodic_values_repeat_beyond_the_period() {
        let data = Field::formula("sin(2*pi*x)*cos(2*pi*y)", [0.0..1.0, 0.0..1.0]).unwrap();
        let nodes = Nodes::sampled(&data, Lattice { region: ([0.0; 2], [1.0; 2]), along: 64, periodic: true }).unwrap();
        for point in [[0.0, 1.0], [-1e-20, 0.3], [0.999, 0.001], [-7.3, 12.6]] {
            assert!([nodes.at(&point)[0], nodes.smooth_at(point)].iter().all(|w| (w - data.at(&point)).abs() < 1e-8));
        }
    }
}

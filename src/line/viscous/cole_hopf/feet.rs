//! The feet `z` as a tree of cells, each with bounds on its action.
//!
//! The tree does not depend on the point or the time. It is grown where it is needed and kept, so neighbouring points share it.

use std::array::from_fn;
use std::sync::LazyLock;

use super::action::Piece;
use crate::numeric::{Compensated, LANES, Lanes, Poly, bounds, inner_roots, legendre};

/// The nodes of Gauss's rule on `[-1, 1]`, and its weights.
pub(super) static GAUSS: LazyLock<[Lanes; 2]> = LazyLock::new(|| {
    let highest = |s: f64| legendre::<{ LANES + 1 }>(s)[LANES];
    let roots = inner_roots(highest);
    [from_fn(|k| roots[k]), from_fn(|k| 2.0 / ((1.0 - roots[k]) * (1.0 + roots[k]) * highest(roots[k]).1.powi(2)))]
});

/// Gauss's rule errs by the largest value on an ellipse round the cell, times `e^−GAIN`. This ellipse has a semi-axis of
/// `RADIUS` half-widths, which suits a Gaussian best.
pub(super) const RADIUS: f64 = 3.08;
pub(super) const GAIN: f64 = 57.0;

/// The tree is dropped when it has this many cells, about 10 MiB.
const MOST_CELLS: usize = 1 << 14;

pub(super) struct Cell {
    pub start: f64,
    pub end: f64,
    pub log_width: f64,
    /// `W` at both ends.
    pub primitive: Compensated,
    pub primitive_at_end: f64,
    /// Bounds on the excess of the state over the level.
    pub range: (f64, f64),
    /// Only a cell within one polynomial has one.
    pub shape: Option<Shape>,
    /// Its first and last polynomial.
    pieces: (usize, usize),
    first_half: Option<usize>,
    rule: Option<usize>,
}

/// What tells whether Gauss's rule is exact on a cell.
pub(super) struct Shape {
    /// `W`, the excess and its slope by `s`, in the middle.
    pub primitive: f64,
    pub excess: f64,
    pub slope: f64,
    /// A bound on what the higher powers of `s` add to `W` on the ellipse, per half-width.
    pub rest: f64,
    /// The logarithm of how much larger the excess is there than on the line.
    pub log_growth: f64,
}

/// The data at the nodes of a cell.
pub(super) struct Rule {
    pub states: Lanes,
    /// `z` and `W` less their values at the start of the cell.
    pub offsets: Lanes,
    pub rises: Lanes,
}

pub(super) struct Feet<'a> {
    pieces: &'a [Piece],
    /// The first is the root.
    pub cells: Vec<Cell>,
    pub rules: Vec<Rule>,
}

impl<'a> Feet<'a> {
    pub fn new(pieces: &'a [Piece]) -> Self {
        let mut feet = Self { pieces, cells: Vec::new(), rules: Vec::new() };
        feet.cells.push(feet.over_pieces(0, pieces.len() - 1));
        feet
    }

    /// Drops the tree if it has grown large. No result depends on when that happens.
    pub fn bound_memory(&mut self) {
        if self.cells.len() > MOST_CELLS + 4 * self.pieces.len() {
            *self = Self::new(self.pieces);
        }
    }

    fn over_pieces(&self, first: usize, last: usize) -> Cell {
        let (start, end) = (self.pieces[first].panel.start, self.pieces[last].panel.end);
        let range = bounds(self.pieces[first..=last].iter().flat_map(|piece| [piece.range.0, piece.range.1]));
        self.cell((first, last), (start, end), range)
    }

    fn cell(&self, pieces: (usize, usize), (start, end): (f64, f64), mut range: (f64, f64)) -> Cell {
        let piece = &self.pieces[pieces.0];
        let primitive = piece.primitive(start);
        let shape = (pieces.0 == pieces.1).then(|| {
            let excess = part(piece, &piece.excess, start, end);
            let (terms, middle) = (excess.terms(), excess.at(0.0));
            let variation = excess.size() - middle.abs();
            range = (range.0.max(middle - variation), range.1.min(middle + variation));
            let on_ellipse = |power: usize| terms[power].abs() * RADIUS.powi(power as i32);
            let largest = (0..terms.len()).map(on_ellipse).sum::<f64>();
            Shape {
                primitive: primitive.value() + 0.5 * (end - start) * excess.mean(-1.0, 0.0),
                excess: middle,
                slope: terms.get(1).copied().unwrap_or(0.0),
                rest: (2..terms.len()).map(|power| on_ellipse(power) * RADIUS / (power + 1) as f64).sum(),
                log_growth: libm::log((largest / excess.size()).max(1.0)),
            }
        });
        let primitive_at_end = self.pieces[pieces.1].primitive(end).value();
        let log_width = libm::log(end - start);
        Cell { start, end, log_width, primitive, primitive_at_end, range, shape, pieces, first_half: None, rule: None }
    }

    /// The index of the first half of a cell, which the second follows. There are none if it has no number inside it.
    #[inline]
    pub fn halves(&mut self, index: usize) -> Option<usize> {
        self.cells[index].first_half.or_else(|| self.split(index))
    }

    fn split(&mut self, index: usize) -> Option<usize> {
        let Cell { start, end, range, pieces: (first, last), .. } = self.cells[index];
        let (middle, central) = (start.midpoint(end), first.midpoint(last));
        let halves = match () {
            () if first < last => [self.over_pieces(first, central), self.over_pieces(central + 1, last)],
            () if start < middle && middle < end => {
                [(start, middle), (middle, end)].map(|half| self.cell((first, last), half, range))
            }
            () => return None,
        };
        self.cells[index].first_half = Some(self.cells.len());
        self.cells.extend(halves);
        self.cells[index].first_half
    }

    /// The index of the rule of a cell within one polynomial.
    #[inline]
    pub fn rule(&mut self, index: usize) -> usize {
        self.cells[index].rule.unwrap_or_else(|| self.lay_rule(index))
    }

    fn lay_rule(&mut self, index: usize) -> usize {
        let Cell { start, end, pieces, .. } = self.cells[index];
        let (piece, nodes) = (&self.pieces[pieces.0], &GAUSS[0]);
        let offsets = nodes.map(|s| 0.5 * (end - start) * (1.0 + s));
        let means = part(piece, &piece.excess, start, end).means([-1.0; LANES], *nodes);
        let states = part(piece, &piece.panel.poly, start, end).at_lanes(nodes);
        self.cells[index].rule = Some(self.rules.len());
        self.rules.push(Rule { states, offsets, rises: from_fn(|k| offsets[k] * means[k]) });
        self.rules.len() - 1
    }
}

fn part(piece: &Piece, poly: &Poly, start: f64, end: f64) -> Poly {
    poly.restricted(piece.panel.local(start), piece.panel.local(end))
}

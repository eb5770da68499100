//! The primitive `W` of the data, to 32 digits.
//!
//! The weights depend on differences of `W` divided by `ν`. If neighbouring cells disagreed about `W` by one rounding error,
//! a rarefaction from a jump would be off by `ε / ν` throughout. So `W` is taken to be exactly the polynomials held here.

use crate::numeric::{Compensated, Ends, Panel, Piecewise, Poly, bounds};

/// One polynomial of the data.
pub(super) struct Piece {
    pub panel: Panel,
    /// The same less the level of the moving frame, and its range.
    pub excess: Poly,
    pub range: (f64, f64),
    base: Compensated,
}

impl Piece {
    /// `W(z)`, which is zero at the start of the first polynomial of the graph.
    pub fn primitive(&self, z: f64) -> Compensated {
        let scale = 2.0 / self.panel.width();
        let s = Compensated::from(z).plus(-self.panel.start).times(scale).plus(-1.0);
        let (rounded, terms) = (s.value(), self.excess.terms().iter().enumerate().rev());
        let horner = |sum: Compensated, (power, term)| sum.plus(term / ((power + 1) as f64 * scale)).times(rounded);
        let dropped = self.excess.at(rounded) * s.minus(rounded.into()) / scale;
        terms.fold(Compensated::default(), horner).plus(dropped).plus_sum(self.base)
    }

    /// The piece on which `W` has a given value at `z`.
    fn through(panel: Panel, level: f64, z: f64, primitive: Compensated) -> Self {
        let excess = panel.poly.affine(1.0, -level, 0.0);
        let range = bounds(excess.turns().iter().map(|&s| excess.at(s)));
        let piece = Self { panel, excess, range, base: Compensated::default() };
        Self { base: primitive.plus_sum(piece.primitive(z).negated()), ..piece }
    }
}

/// The pieces of a graph, with constant ends of some length, and what `W` gains from its start to its end.
pub(super) fn pieces(graph: &Piecewise, level: f64, tail: f64) -> (Vec<Piece>, Compensated) {
    let (mut pieces, mut gain) = (Vec::new(), Compensated::default());
    for panel in graph.panels() {
        pieces.push(Piece::through(panel, level, panel.start, gain));
        gain = pieces[pieces.len() - 1].primitive(panel.end);
    }
    if let Ends::Constant(left, right) = graph.ends() {
        let (start, end) = (graph.start(), graph.end());
        let tail = tail + (end - start);
        let constant = |start, end, state| Panel { start, end, poly: Poly::constant(state) };
        pieces.insert(0, Piece::through(constant(start - tail, start, left), level, start, Compensated::default()));
        pieces.push(Piece::through(constant(end, end + tail, right), level, end, gain));
    }
    (pieces, gain)
}

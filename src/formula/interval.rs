//! Bounds on a formula over an interval, which reveal features that fall between any samples.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::operation::{Binary, Node, Unary};
use super::program::Program;
use crate::numeric::bounds;

type Interval = (f64, f64);
const ANYTHING: Interval = (f64::NEG_INFINITY, f64::INFINITY);

/// A stretch of the line with the formula's values at its ends.
#[derive(Clone, Copy)]
struct Cell {
    ends: Interval,
    values: [f64; 2],
    /// How far the bounds reach beyond those values.
    excess: f64,
}

impl Program {
    /// Points of `[start, end]` that close in on narrow bumps, gaps and poles of a formula in one variable.
    ///
    /// Bounds that are merely loose tighten as a cell is halved. Where they do not, something hides.
    pub fn probes(&self, start: f64, end: f64) -> Vec<f64> {
        const CELLS: usize = 256;
        const MOST_STEPS: usize = 4_000_000;
        // Nothing can hide in a polynomial of modest degree.
        if self.degree() <= 16.0 {
            return Vec::new();
        }
        let edges: Vec<f64> =
            (0..=CELLS).map(|i| (start + (end - start) * (i as f64 / CELLS as f64)).min(end)).collect();
        let mut values = vec![0.0; edges.len()];
        self.run(&[&edges], &mut [&mut values]);
        let mut scratch = Vec::with_capacity(self.nodes.len());
        let mut cell = |ends: Interval, values: [f64; 2]| {
            let ((low, high), (least, most)) = (self.enclose(&[ends], &mut scratch), bounds(values));
            let excess = (high - most).max(least - low);
            Cell { ends, values, excess: if excess > 1e-13 * most.abs().max(least.abs()) { excess } else { 0.0 } }
        };
        let mut suspects: std::collections::VecDeque<_> =
            (0..CELLS).map(|i| cell((edges[i], edges[i + 1]), [values[i], values[i + 1]])).collect();
        let mut probes = Vec::new();
        while let Some(Cell { ends: (a, b), values, excess }) = suspects.pop_front() {
            let middle = a.midpoint(b);
            if excess == 0.0 || middle <= a || middle >= b || b - a < 1e-30 * (end - start) {
                continue;
            }
            let mut value = [0.0];
            self.run(&[&[middle]], &mut [&mut value]);
            probes.push(middle);
            if !value[0].is_finite() || probes.len() > (MOST_STEPS / self.nodes.len()).min(50_000) {
                break;
            }
            let halves = [cell((a, middle), [values[0], value[0]]), cell((middle, b), [value[0], values[1]])];
            suspects.extend(halves.into_iter().filter(|half| half.excess >= 0.6 * excess || excess.is_infinite()));
        }
        // The edges join in, since a feature that one of them hits leaves no excess.
        probes.extend(edges);
        probes
    }

    /// A bound on its degree as a polynomial, which is infinite if it is none.
    pub fn degree(&self) -> f64 {
        let mut degrees: Vec<f64> = Vec::with_capacity(self.nodes.len());
        for &node in &self.nodes {
            degrees.push(match node {
                Node::Constant(_) => 0.0,
                Node::Variable(_) => 1.0,
                Node::Unary(Unary::Negate, a) => degrees[a],
                Node::Unary(Unary::IntegerPower(n), a) if n >= 0 => f64::from(n) * degrees[a],
                Node::Binary(Binary::Add | Binary::Subtract, a, b) => degrees[a].max(degrees[b]),
                Node::Binary(Binary::Multiply | Binary::Chain, a, b) => degrees[a] + degrees[b],
                Node::Binary(Binary::Divide, a, b) if degrees[b] == 0.0 => degrees[a],
                _ => return f64::INFINITY,
            });
        }
        degrees[self.outputs[0]]
    }

    /// Bounds on the first output over a box. They are not rounded outwards.
    pub fn enclose(&self, variables: &[Interval], found: &mut Vec<Interval>) -> Interval {
        found.clear();
        for &node in &self.nodes {
            let (low, high) = match node {
                Node::Constant(bits) => (f64::from_bits(bits), f64::from_bits(bits)),
                Node::Variable(index) => variables[index],
                Node::Unary(operation, a) => unary(operation, found[a]),
                Node::Binary(operation, a, b) => binary(operation, found[a], found[b]),
                Node::If(condition, a, b) => match truth(found[condition]) {
                    (1.0, _) => found[a],
                    (_, 0.0) => found[b],
                    _ => (found[a].0.min(found[b].0), found[a].1.max(found[b].1)),
                },
            };
            found.push(if low <= high { (low, high) } else { ANYTHING });
        }
        found[self.outputs[0]]
    }
}

fn holds_zero((low, high): Interval) -> bool {
    low <= 0.0 && 0.0 <= high
}

fn verdict(certain: bool, possible: bool) -> Interval {
    (f64::from(certain), f64::from(possible))
}

fn truth(a: Interval) -> Interval {
    verdict(!holds_zero(a), a != (0.0, 0.0))
}

/// The bounds of some values, unless one is undefined.
fn spanning<const N: usize>(values: [f64; N]) -> Interval {
    if values.iter().any(|value| value.is_nan()) { ANYTHING } else { bounds(values) }
}

fn unary(operation: Unary, a: Interval) -> Interval {
    let (low, high) = spanning([operation.apply(a.0), operation.apply(a.1)]);
    let meets = |phase: f64, period: f64| ((a.0 - phase) / period).ceil() <= ((a.1 - phase) / period).floor();
    let wave =
        |crest: f64| (if meets(crest + PI, TAU) { -1.0 } else { low }, if meets(crest, TAU) { 1.0 } else { high });
    match operation {
        Unary::Sin => wave(FRAC_PI_2),
        Unary::Cos => wave(0.0),
        Unary::Tan if meets(FRAC_PI_2, PI) => ANYTHING,
        Unary::IntegerPower(n) if n < 0 && holds_zero(a) => ANYTHING,
        Unary::Abs | Unary::Cosh | Unary::IntegerPower(_) if holds_zero(a) => {
            spanning([low, high, operation.apply(0.0)])
        }
        _ => (low, high),
    }
}

fn binary(operation: Binary, a: Interval, b: Interval) -> Interval {
    match operation {
        Binary::Divide if holds_zero(b) => ANYTHING,
        Binary::Equal => verdict(a.0 == a.1 && a == b, a.0 <= b.1 && b.0 <= a.1),
        Binary::And | Binary::Or => corners(operation, truth(a), truth(b)),
        _ => corners(operation, a, b),
    }
}

fn corners(operation: Binary, a: Interval, b: Interval) -> Interval {
    spanning([(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(|(a, b)| operation.apply(a, b)))
}

//! A formula in several variables, rewritten so that its kinks can be seen.
//!
//! Only two kinds of term have kinks: the length of a vector, and a switch between two branches. At a kink the gradient
//! is a mixture of those around it, whose weights are called *shares*: a vector in the unit ball for a length, and a
//! number from −1 to 1 for a switch.

mod bounds;
mod build;
mod jets;
mod lipschitz;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::Program;
pub(crate) use bounds::{Bending, Enclosed};
pub(crate) use jets::{Easing, PackedJet, Tape};

/// Operands are the numbers of earlier terms.
enum Term<const D: usize> {
    Sum(Sum<D>),
    Product(usize, usize),
    Function(Function, usize),
    /// The Euclidean length of some of the graph's `arguments`. An absolute value has one.
    Length(Range<usize>),
    /// The first branch where an argument is negative, and otherwise the second. It is known to bend up (1) if it is a
    /// maximum and down (−1) if it is a minimum, but not (0) if it is an `if`.
    Switch {
        test: usize,
        branches: [usize; 2],
        bend: f64,
    },
    /// A formula that is constant between jumps.
    Step(Program),
}

/// An affine function plus multiples of terms.
#[derive(Clone)]
struct Sum<const D: usize> {
    slope: [f64; D],
    constant: f64,
    parts: Vec<(f64, usize)>,
}

enum Function {
    Square,
    /// The sine of the operand plus some quarter turns.
    Wave(u64),
    /// A formula with its first two derivatives, and the interval on which it is defined.
    Other(Program, (f64, f64)),
}

#[derive(Default)]
pub(crate) struct Graph<const D: usize> {
    terms: Vec<Term<D>>,
    /// The terms that lengths and switches act on. Each has one share.
    arguments: Vec<usize>,
    /// The terms that the result needs, in order. The last is the result, a sum.
    live: Vec<usize>,
}

impl<const D: usize> Graph<D> {
    fn result(&self) -> usize {
        self.terms.len() - 1
    }

    /// Whether it has no switch or step, and no length that can be zero.
    pub fn is_smooth(&self) -> bool {
        let is_constant = |term: &usize| matches!(&self.terms[*term], Term::Sum(sum) if sum.as_constant().is_some_and(|value| value != 0.0));
        self.live.iter().all(|&term| match &self.terms[term] {
            Term::Length(range) => self.arguments[range.clone()].iter().any(is_constant),
            Term::Switch { .. } | Term::Step(_) => false,
            _ => true,
        })
    }

    pub fn has_several_kinks(&self) -> bool {
        let is_kink =
            |term: &&usize| matches!(self.terms[**term], Term::Length(_) | Term::Switch { .. } | Term::Step(_));
        self.live.iter().filter(is_kink).count() > 1
    }

    fn operands(&self, term: usize) -> Vec<usize> {
        match &self.terms[term] {
            Term::Sum(sum) => sum.parts.iter().map(|part| part.1).collect(),
            Term::Product(a, b) => vec![*a, *b],
            Term::Function(_, a) => vec![*a],
            Term::Length(range) => self.arguments[range.clone()].to_vec(),
            Term::Switch { test, branches, .. } => vec![self.arguments[*test], branches[0], branches[1]],
            Term::Step(_) => Vec::new(),
        }
    }
}

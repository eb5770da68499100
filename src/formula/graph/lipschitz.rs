//! Lipschitz constants from the way a formula is put together. That of a distance function comes out as exactly one,
//! which no interval arithmetic would show.

use std::array::from_fn;

use super::{Graph, Sum, Term};
use crate::numeric::magnitude;

/// A matrix `G` with `(∇f·d)² ≤ dᵀ G d` everywhere.
#[derive(Clone, Copy)]
struct Gram<const D: usize>([[f64; D]; D]);

impl<const D: usize> Gram<D> {
    const ZERO: Self = Self([[0.0; D]; D]);

    /// The root of a bound on its largest eigenvalue.
    fn constant(&self) -> f64 {
        let rows = magnitude(self.0.map(|row| row.iter().map(|entry| entry.abs()).sum()));
        rows.min((0..D).map(|k| self.0[k][k]).sum()).sqrt()
    }

    /// For a sum or a maximum of some functions, whose constants are joined likewise.
    fn joined(mut all: Vec<Self>, join: fn(f64, f64) -> f64) -> Self {
        all.retain(|gram| gram.0 != Self::ZERO.0);
        if let [only] = all[..] {
            return only;
        }
        let square = all.iter().map(Self::constant).fold(0.0, join).powi(2);
        Self(from_fn(|i| from_fn(|j| if i == j && all.iter().any(|gram| gram.0[i][i] > 0.0) { square } else { 0.0 })))
    }

    fn of_sum(sum: &Sum<D>, slope: [f64; D], grams: &[Self]) -> Self {
        let scaled = |&(weight, term): &(f64, usize)| Self(grams[term].0.map(|row| row.map(|g| weight * weight * g)));
        let affine = Self(slope.map(|a| slope.map(|b| a * b)));
        Self::joined(sum.parts.iter().map(scaled).chain([affine]).collect(), |a, b| a + b)
    }
}

impl<const D: usize> Graph<D> {
    /// A vector and a distance from it that no gradient exceeds, for a formula of sums, lengths, maxima and minima.
    pub fn ball_of_gradients(&self) -> Option<([f64; D], f64)> {
        let mut grams = vec![Gram::ZERO; self.terms.len()];
        for &term in &self.live {
            let operands = || self.operands(term).into_iter().map(|operand| grams[operand]);
            grams[term] = match &self.terms[term] {
                Term::Sum(sum) if term == self.result() => {
                    return Some((sum.slope, Gram::of_sum(sum, [0.0; D], &grams).constant()));
                }
                Term::Sum(sum) => Gram::of_sum(sum, sum.slope, &grams),
                Term::Length(_) => Gram(from_fn(|i| from_fn(|j| operands().map(|gram| gram.0[i][j]).sum()))),
                Term::Switch { bend, .. } if *bend != 0.0 => Gram::joined(operands().skip(1).collect(), f64::max),
                _ => return None,
            };
        }
        None
    }
}

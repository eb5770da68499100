//! The proof that no two characteristics from a box meet.

use std::array::from_fn;

use super::Search;
use super::bounded::Spans;
use crate::formula::{Bending, Enclosed};
use crate::hj::Route;
use crate::hj::matrix::{apply, dot};
use crate::numeric::{Span, magnitude, square_root};

/// The numbers of some shares of the data's kinks, and their ranges.
pub(super) type Limits = Vec<(usize, Span)>;

/// Feet and slopes among which no two characteristics meet.
#[derive(Clone)]
pub(super) struct Sheet<const D: usize> {
    pub feet: Spans<D>,
    pub slopes: Spans<D>,
    /// Between two feet on one kink the data only bends along it, so a proof may hold for some shares alone.
    pub limits: Limits,
}

impl<const D: usize> Sheet<D> {
    pub fn holds(&self, foot: [f64; D], slope: [f64; D], shares: &[f64]) -> bool {
        (0..D).all(|k| self.feet[k].holds(foot[k]) && self.slopes[k].holds(slope[k]))
            && self.limits.iter().all(|&(share, limit)| limit.holds(shares[share]))
    }
}

/// Whether `t·A·N` has no eigenvalue above one, where `A` bounds the bending of a convex function.
///
/// Let `A` bound the Hessian of `H` and `N` that of `−w₀`. Two characteristics that meet have `Δy = −t Δ∇H`, so that
/// `−Δp·Δy ≥ Δyᵀ (tA)⁻¹ Δy`. But also `−Δp·Δy ≤ Δyᵀ N Δy`. So they are the same, or bring the same value. If it is
/// `−w₀` that is convex, the two change places.
fn cannot_cross<const D: usize>(time: f64, convex: &Bending<D>, other: &Bending<D>) -> Option<()> {
    (other.sharp == [[0.0; D]; D]).then_some(())?;
    let other = other.smooth.map(|row| row.map(|entry| time * entry));
    let size = magnitude(other.into_iter().flatten());
    if size == 0.0 {
        return Some(());
    }
    // With A = C Cᵀ, the matrix I − t Cᵀ N C must be semidefinite. Beside an infinite column the identity is nothing.
    let sharp = square_root(convex.sharp)?.into_iter().map(|column| (column.map(|part| part / size.sqrt()), 0.0));
    let mut columns = [([0.0; D], 0.0); 6];
    let all = sharp.chain(square_root(convex.smooth)?.into_iter().map(|column| (column, 1.0)));
    columns.iter_mut().zip(all).for_each(|(slot, column)| *slot = column);
    let bent = columns.map(|column| apply(&other, column.0));
    square_root::<6>(from_fn(|i| from_fn(|j| f64::from(i == j) * columns[i].1 - dot(columns[i].0, bent[j])))).map(drop)
}

impl<const D: usize> Search<D> {
    pub(super) fn is_one_sheet(&self, data: &Enclosed<D>, hamiltonian: &Enclosed<D>) -> bool {
        let (time, a, n) = (self.posed.cost.time, &hamiltonian.bending, &data.bending);
        match self.route {
            Route::HopfLax => cannot_cross(time, a, n).is_some(),
            Route::Hopf => cannot_cross(time, n, a).is_some(),
            _ => false,
        }
    }
}

//! The velocities of the edges.
//!
//! On each element there is a speed `c` for which the solution is most nearly a travelling wave, `m_t + c m_x = 0`. The
//! velocities `v` minimise `Σ (r (v̄ − c)² + μ (Δv)²) / h²`, over elements of width `h` and relevance `r`. Both terms are squared
//! rates of change as an element sees them, so the thinnest layers decide, and their surroundings stretch smoothly.

use num_complex::Complex64;

use super::basis::{BASIS, LAST};
use super::equations::Placed;
use super::linear::Tridiagonal;
use super::mesh::Mesh;
use crate::numeric::{Lanes, bounds};

/// `μ`: how much stretching an element counts, beside letting the solution move through it.
const STIFFNESS: f64 = 0.3;
/// The degrees of the slope that `c` is fitted to. A straight line may move through an element freely, and high degrees are noisy.
const TELLING: std::ops::Range<usize> = 1..7;
/// An element in which those are below this share of the range has little say.
const RELEVANT: f64 = 3e-2;
/// The relevance of standing still, which only decides where nothing else does.
const AT_REST: f64 = 1e-9;

/// A velocity for each edge, given each element as it is now, at rest.
pub(super) fn velocities(mesh: &Mesh, placed: &[Placed<'_>], height: f64) -> Vec<f64> {
    let (mut waves, mut range) = (Vec::new(), (0.0, 0.0));
    for (element, placed) in mesh.elements.iter().zip(placed) {
        let (u, rates) = (&element.values, placed.rates(&element.values, [element.values[0], element.values[LAST]]));
        range =
            bounds(placed.terms(u).speeds().into_iter().filter(|speed| speed.is_finite()).chain([range.0, range.1]));
        let [gains, slopes, shape] =
            [rates.gains, BASIS.slope(&rates.stored), BASIS.slope(u)].map(|values| BASIS.series(&values));
        let product = |a: &Lanes, b: &Lanes| TELLING.map(|degree| a[degree] * b[degree]).sum::<f64>();
        let (speed, variation) =
            (-product(&gains, &slopes) / product(&slopes, &slopes), product(&shape, &shape) / height / height);
        waves.push(if speed.is_finite() { (speed, variation / (variation + RELEVANT * RELEVANT)) } else { (0.0, 0.0) });
    }
    let count = mesh.elements.len();
    let (mut rows, mut sides) = (vec![[Complex64::ZERO; 3]; count + 1], vec![Complex64::ZERO; count + 1]);
    for (index, (element, (speed, relevance))) in mesh.elements.iter().zip(waves).enumerate() {
        // No front is faster than all characteristics. Diffusion alone might seem so, and needs no following.
        let (weight, speed) = (element.width().powi(-2), speed.clamp(range.0, range.1));
        let (own, other) = (0.25 * (relevance + AT_REST) + STIFFNESS, 0.25 * (relevance + AT_REST) - STIFFNESS);
        for (edge, neighbour) in [(index, 2), (index + 1, 0)] {
            rows[edge][1] += weight * own;
            rows[edge][neighbour] += weight * other;
            sides[edge] += 0.5 * weight * relevance * speed;
        }
    }
    let is_pinned = |&edge: &usize| {
        if edge % count == 0 { mesh.far[edge / count].is_none() } else { mesh.elements[edge].is_pinned }
    };
    for edge in (0..=count).filter(is_pinned) {
        (rows[edge], sides[edge]) = ([Complex64::ZERO, Complex64::ONE, Complex64::ZERO], Complex64::ZERO);
    }
    Tridiagonal::new(rows, false).solve(&mut sides);
    sides.iter().map(|velocity| velocity.re).collect()
}

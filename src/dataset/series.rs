//! A Fourier series of many terms as a piecewise polynomial that is right to round-off.
//!
//! The period is cut into equal panels. The same Chebyshev node of every panel lies on an even grid, where one fast
//! Fourier transform sums the series. So the cost hardly grows faster than the number of terms.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::Complex64 as Complex;

use crate::numeric::{EPSILON, Ends, LANES, NODES, Panels, Piecewise, interpolant};

/// By `libm`, which gives the same bits on every system.
fn turned_by(angle: f64) -> Complex {
    let (sine, cosine) = libm::sincos(angle);
    Complex::new(cosine, sine)
}

/// `mean + Σ aₖ cos 2πks + bₖ sin 2πks` from `k = 1`, where `s` runs from 0 to 1 over the domain.
pub(super) fn piecewise(mean: f64, terms: &[[f64; 2]], domain: &Range<f64>) -> Piecewise {
    let count = panels_for(terms);
    let roots: Vec<Complex> = (0..count / 2).map(|k| turned_by(TAU * k as f64 / count as f64)).collect();
    let at_node = |node: &f64| {
        let mut sums = vec![Complex::ZERO; count];
        for (&[a, b], k) in terms.iter().zip(1usize..) {
            sums[k % count] += Complex::new(a, -b) * turned_by(PI * k as f64 * (1.0 + node) / count as f64);
        }
        transformed(&sums, &roots)
    };
    // The last node of a panel is the first of the next.
    let nodes: Vec<Vec<Complex>> = NODES[..LANES - 1].iter().map(at_node).collect();
    let mut panels = Panels::starting_at(domain.start);
    for panel in 0..count {
        let value = |node: usize| mean + nodes[node % (LANES - 1)][(panel + node / (LANES - 1)) % count].re;
        let share = (panel + 1) as f64 / count as f64;
        let end = if share == 1.0 { domain.end } else { domain.start + (domain.end - domain.start) * share };
        panels.push(end, &interpolant(&std::array::from_fn(value)));
    }
    panels.finish(Ends::Constant(mean + nodes[0][0].re, mean + nodes[0][0].re))
}

/// The least power of two that will do. At `n` Chebyshev points, `cos(ωs + φ)` is interpolated to `4 (ω/2)ⁿ/n!`.
fn panels_for(terms: &[[f64; 2]]) -> usize {
    let sizes: Vec<f64> = terms.iter().map(|[a, b]| a.abs() + b.abs()).collect();
    let factorial: f64 = (1..=LANES).map(|n| n as f64).product();
    let error = |count: usize| {
        let of_term = |(size, k): (&f64, usize)| {
            let half = PI * k as f64 / (2 * count) as f64;
            size * (0..LANES.ilog2()).fold(half, |power, _| power * power)
        };
        4.0 / factorial * sizes.iter().zip(1..).map(of_term).sum::<f64>()
    };
    let (mut count, rounding) = (2, EPSILON * sizes.iter().sum::<f64>());
    while error(count) > rounding {
        count *= 2;
    }
    count
}

/// `Σ cₖ exp(2πi jk/n)` for each `j`, by Cooley and Tukey, given the first half of the `n`th roots of one.
fn transformed(terms: &[Complex], roots: &[Complex]) -> Vec<Complex> {
    let count = terms.len();
    let mut sums: Vec<Complex> = (0..count).map(|k| terms[k.reverse_bits() >> (usize::BITS - count.ilog2())]).collect();
    for half in (0..count.ilog2()).map(|level| 1 << level) {
        for block in sums.chunks_mut(2 * half) {
            let (evens, odds) = block.split_at_mut(half);
            for ((even, odd), &root) in evens.iter_mut().zip(odds).zip(roots.iter().step_by(count / (2 * half))) {
                let turned = *odd * root;
                (*even, *odd) = (*even + turned, *even - turned);
            }
        }
    }
    sums
}

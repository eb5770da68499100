//! Fifth-order WENO slopes along rows, within a filter of the plain differences.

use std::array::from_fn;

/// The WENO slopes at both ends of the middle one of five differences, which share their measures of roughness.
#[inline(always)]
fn weno([a, b, c, d, e]: [f64; 5], filter: f64) -> [f64; 2] {
    let square = |x: f64| x * x;
    let roughness = |bend: f64, tilt: f64| square(1e-9 + 13.0 * square(bend) + 3.0 * square(tilt));
    let bends = [a - 2.0 * b + c, b - 2.0 * c + d, c - 2.0 * d + e];
    let (r0, r1, r2) = (
        roughness(bends[0], bends[0] + 2.0 * (c - b)),
        roughness(bends[1], b - d),
        roughness(bends[2], bends[2] + 2.0 * (c - d)),
    );
    let (w0, w1, w2) = (r1 * r2, 6.0 * r0 * r2, r0 * r1);
    let totals = [3.0 * w0 + w1 + w2, w0 + w1 + 3.0 * w2];
    let starts = w2 * (2.0 * bends[2] + 3.0 * (c - d)) + w1 * (2.0 * b - d - c) + 3.0 * w0 * (3.0 * (b - c) - bends[0]);
    let ends = w0 * (2.0 * bends[0] + 3.0 * (c - b)) + w1 * (2.0 * d - b - c) + 3.0 * w2 * (3.0 * (d - c) - bends[2]);
    let shared = 1.0 / (6.0 * totals[0] * totals[1]);
    [starts * totals[1], ends * totals[0]].map(|scaled| c + limited(scaled * shared, -filter, filter))
}

/// As `clamp`, in a form that becomes vector code.
#[inline(always)]
pub(super) fn limited(value: f64, low: f64, high: f64) -> f64 {
    let raised = if value < low { low } else { value };
    if raised > high { high } else { raised }
}

/// The slopes at the start and at the end of the gaps between two rows.
pub(super) type Gaps = [Vec<f64>; 2];

/// Fills the gaps between the middle two of six rows. `scale` keeps the differences near one, and so the weights in range.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn fill_gaps(rows: [&[f64]; 6], scale: f64, filter: f64, starts: &mut [f64], ends: &mut [f64]) {
    let count = starts.len();
    let (rows, ends) = (rows.map(|row| &row[..count]), &mut ends[..count]);
    for k in 0..count {
        [starts[k], ends[k]] = weno(from_fn(|gap| (rows[gap + 1][k] - rows[gap][k]) * scale), filter);
    }
}

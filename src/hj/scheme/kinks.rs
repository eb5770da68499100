//! Finds the kinks along a line of nodes, and puts back the corner that the scheme has rounded.
//!
//! Nearly all of the scheme's error lies in the two nodes next to a kink, where it is of order `h`. So those two are left
//! out. A parabola through the three nodes beyond them continues each side, and the kink is where the parabolas meet.
//! This is Harten's *subcell resolution*. It is applied to the result only, and has no part in the steps.

use std::array::from_fn;

use crate::numeric::threads::filled;

/// A kink spoils the interpolation in so many gaps on each side of its own.
const SPOILED: i8 = 3;
/// So many nodes on each side of a gap decide whether it holds a kink.
const FLANK: usize = 5;
/// So many nodes on each side of a gap can affect the values in it.
pub(super) const MARGIN: usize = SPOILED as usize + FLANK;
/// A rounded corner is wrong by about a sixth of its peak in the second differences, and a parabola by about the third
/// difference on its side. So the corner is only put back if the peak is this many times the sum of the two.
const CONTRAST: f64 = 3.0;
/// A peak below this share of the values may be round-off from the passes along other axes.
const NOISE: f64 = 1e-10;

/// For each gap of a list in which neighbours lie `stride` apart, how many gaps ahead the kink that spoils it is.
pub(super) fn nearest_kinks(values: &[f64], stride: usize) -> Vec<Option<i8>> {
    let gaps = values.len() - (2 * FLANK - 1) * stride;
    let found = filled(gaps, |first, found| mark_kinks(&values[first..], stride, found));
    let mut nearest: Vec<Option<i8>> = vec![None; values.len()];
    for gap in (0..gaps).filter(|&gap| found[gap] > 0.0).map(|gap| gap + (FLANK - 1) * stride) {
        for ahead in -SPOILED..=SPOILED {
            let slot = &mut nearest[gap.wrapping_add_signed(-isize::from(ahead) * stride as isize)];
            *slot = slot.filter(|other| other.abs() <= ahead.abs()).or(Some(ahead));
        }
    }
    nearest
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn mark_kinks(values: &[f64], stride: usize, found: &mut [f64]) {
    let len = found.len();
    let [a, b, c, d, e, f, g, h, i, j] = from_fn(|k| &values[k * stride..][..len]);
    for k in 0..len {
        found[k] = if is_kink([a[k], b[k], c[k], d[k], e[k], f[k], g[k], h[k], i[k], j[k]]) { 1.0 } else { 0.0 };
    }
}

/// Whether the middle gap holds a kink. No polynomial of degree four or less seems to have one.
#[inline(always)]
fn is_kink(w: [f64; 2 * FLANK]) -> bool {
    let second = |k: usize| (w[k + 1] - w[k]) - (w[k] - w[k - 1]);
    let turn = |gap: usize| second(gap) + second(gap + 1);
    let peak = turn(4) - (second(3) + second(6));
    let flanks = (second(2) - second(1)).abs() + (second(8) - second(7)).abs();
    // How far the left parabola lies above the right one, at the last node of each.
    let before = w[3] - (10.0 * w[6] - 15.0 * w[7] + 6.0 * w[8]);
    let after = (10.0 * w[3] - 15.0 * w[2] + 6.0 * w[1]) - w[6];
    (peak.abs() > CONTRAST * flanks + NOISE * (w[0].abs() + w[9].abs()))
        & (turn(4).abs() > turn(3).abs())
        & (turn(4).abs() >= turn(5).abs())
        & (before * after.signum() < 0.0)
}

/// The value and the slope of a function on one side of a kink. Places and nodes are counted from the start of the
/// kink's gap, and `w`, which has the kink, decides which side the place is on.
#[inline]
pub(super) fn beside_kink(place: f64, w: impl Fn(isize) -> f64, function: impl Fn(isize) -> f64) -> [f64; 2] {
    const MIDDLES: [isize; 2] = [-2, 3];
    let is_above = |place: f64| parabola(&w, MIDDLES[0], place)[0] > parabola(&w, MIDDLES[1], place)[0];
    let is_left = place <= -1.0 || (place < 2.0 && is_above(place) == is_above(-1.0));
    parabola(&function, MIDDLES[usize::from(!is_left)], place)
}

/// The value and the slope of the parabola through a node and its neighbours.
#[inline(always)]
fn parabola(w: &impl Fn(isize) -> f64, middle: isize, place: f64) -> [f64; 2] {
    let (before, here, after, offset) = (w(middle - 1), w(middle), w(middle + 1), place - middle as f64);
    let (first, second) = (0.5 * (after - before), (after - here) - (here - before));
    [here + offset * (first + 0.5 * offset * second), first + offset * second]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rounded_corner_between_parabolas_is_put_back() {
        for (corner, sign) in [(10.1, 1.0), (10.5, -1.0), (10.95, 1.0)] {
            let exact = |x: f64| 0.01 * x * x + sign * (x - corner).abs() * (1.0 + 0.02 * x);
            let mut values: Vec<f64> = (0..24).map(|node| exact(f64::from(node))).collect();
            (10..12).for_each(|node| values[node] += sign * 0.3 * (1.0 - (node as f64 - corner).abs()));
            let nearest = nearest_kinks(&values, 1);
            for x in (56..112).map(|eighths| f64::from(eighths) / 8.0) {
                assert_eq!(nearest[x as usize], Some(10 - x as i8));
                let w = |node: isize| values[(10 + node) as usize];
                assert!((beside_kink(x - 10.0, w, w)[0] - exact(x)).abs() < 1e-13, "{corner}: {x}");
            }
        }
    }

    #[test]
    fn a_wave_of_eight_nodes_and_the_edge_of_a_fan_have_no_kink() {
        let (wave, edge) = (|x: f64| (0.785 * x).sin(), |x: f64| (x - 20.3).max(0.0).powi(2));
        for shape in [wave as fn(f64) -> f64, edge] {
            let values: Vec<f64> = (0..40).map(|node| shape(f64::from(node))).collect();
            assert!(nearest_kinks(&values, 1).iter().all(Option::is_none));
        }
    }
}

//! The slope of a convex hull, by pooling neighbours that are out of order: O(N), in place.

use std::ops::Range;

/// Neighbouring points that share one value: a straight part of the hull.
pub(crate) struct Pool {
    pub points: Range<usize>,
    sum: f64,
    weight: f64,
}

/// Replaces `slopes` by the slopes of the convex hull of their weighted primitive, which is their
/// isotonic regression. Returns the pools of more than one point.
pub(crate) fn pool_violators(slopes: &mut [f64], weight: impl Fn(usize) -> f64) -> Vec<Pool> {
    // Points that stand alone stay in `slopes`, so that ordered stretches cost one comparison each.
    let mut pools: Vec<Pool> = Vec::new();
    let mut next = 1;
    while next < slopes.len() {
        if slopes[next - 1] <= slopes[next] {
            next += 1;
            continue;
        }
        let (mut start, mut total) = (next - 1, weight(next - 1));
        let mut sum = total * slopes[start];
        loop {
            while next < slopes.len() && slopes[next] * total < sum {
                (sum, total) = (sum + weight(next) * slopes[next], total + weight(next));
                next += 1;
            }
            let (grown_from, floor) = (start, pools.last().map_or(0, |pool| pool.points.end));
            while start > floor && slopes[start - 1] * total > sum {
                start -= 1;
                (sum, total) = (sum + weight(start) * slopes[start], total + weight(start));
            }
            if let Some(before) = pools.pop_if(|pool| pool.points.end == start && pool.sum * total > sum * pool.weight)
            {
                (start, sum, total) = (before.points.start, sum + before.sum, total + before.weight);
            }
            if start == grown_from {
                break;
            }
        }
        pools.push(Pool { points: start..next, sum, weight: total });
        next += 1;
    }
    for pool in &pools {
        slopes[pool.points.clone()].fill(pool.sum / pool.weight);
    }
    pools
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_the_min_max_formula() {
        for seed in 0..200 {
            let noise = |k: usize| (((seed * 31 + k) * (k + 7)) as f64 * 12.9898).sin();
            let values: Vec<f64> = (0..30).map(|k| 0.1 * k as f64 + noise(k)).collect();
            let weight = |k: usize| 1.1 + noise(k + 50);
            let mean = |a: usize, b: usize| {
                (a..=b).map(|k| weight(k) * values[k]).sum::<f64>() / (a..=b).map(weight).sum::<f64>()
            };
            let mut pooled = values.clone();
            pool_violators(&mut pooled, weight);
            for (i, found) in pooled.iter().enumerate() {
                let least = |a| (i..30).map(|b| mean(a, b)).fold(f64::INFINITY, f64::min);
                assert!((found - (0..=i).map(least).fold(f64::NEG_INFINITY, f64::max)).abs() < 1e-13);
            }
        }
    }
}

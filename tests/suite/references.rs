//! Slow and obvious methods that share no code with the library, and ways to compare.

use shockhull::prelude::*;

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found:e}, expected {expected:e} ± {tolerance:e}");
}

#[track_caller]
pub fn assert_refused<T>(result: shockhull::Result<T>, words: &str) {
    let message = result.err().expect("it should have failed").to_string();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

pub fn mean_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.len() as f64
}

pub fn problem(flux: &str, initial: &str, domain: std::ops::Range<f64>) -> Problem {
    Problem::new(Flux::formula(flux).unwrap(), Initial::formula(initial, domain).unwrap()).unwrap()
}

pub fn grid(window: std::ops::Range<f64>, cells: usize) -> Grid {
    Grid::new(window, cells).unwrap()
}

/// The least value of a function on an interval: a scan, then a golden-section search of every dip.
pub fn minimum(function: impl Fn(f64) -> f64, start: f64, end: f64) -> f64 {
    const SAMPLES: usize = 2000;
    let place = |k: usize| start + (end - start) * k.min(SAMPLES) as f64 / SAMPLES as f64;
    let values: Vec<f64> = (0..=SAMPLES).map(|k| function(place(k))).collect();
    let dips = (0..=SAMPLES)
        .filter(|&k| values[k] <= values[k.saturating_sub(1)] && values[k] <= values[(k + 1).min(SAMPLES)]);
    let search = |k: usize| {
        let (mut low, mut high) = (place(k.saturating_sub(1)), place(k + 1));
        for _ in 0..80 {
            let step = 0.382 * (high - low);
            if function(low + step) < function(high - step) { high -= step } else { low += step }
        }
        function(low).min(values[k])
    };
    dips.map(search).fold(f64::INFINITY, f64::min)
}

/// Cell averages as differences of a primitive.
pub fn averages_of(primitive: impl Fn(f64) -> f64, grid: &Grid) -> Vec<f64> {
    let edges: Vec<_> = grid.edges().into_iter().map(|x| (x, primitive(x))).collect();
    edges.windows(2).map(|pair| (pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0)).collect()
}

/// The Hopf–Lax formula for Burgers' equation, for data within `±bound`.
pub fn hopf_lax(primitive: impl Fn(f64) -> f64, bound: f64, time: f64, x: f64) -> f64 {
    minimum(|z| primitive(z) + (x - z).powi(2) / (2.0 * time), x - bound * time, x + bound * time)
}

/// Osher's formula for the primitive of the solution of a Riemann problem, for any flux.
pub fn osher(flux: impl Fn(f64) -> f64, left: f64, right: f64, time: f64, x: f64) -> f64 {
    let sign = (left - right).signum();
    sign * minimum(|u| sign * (x * u - time * flux(u)), left.min(right), left.max(right))
}

/// Godunov's flux for a function that is sampled finely enough to find its extrema.
pub struct Godunov<F> {
    flux: F,
    extrema: Vec<(f64, f64)>,
    pub fastest: f64,
}

impl<F: Fn(f64) -> f64> Godunov<F> {
    pub fn new(flux: F, low: f64, high: f64) -> Self {
        let states = (0..=2000).map(|k| low + (high - low) * f64::from(k) / 2000.0);
        let samples: Vec<_> = states.map(|u| (u, flux(u))).collect();
        let turns =
            samples.windows(3).filter(|near| near[1].1.total_cmp(&near[0].1) != near[2].1.total_cmp(&near[1].1));
        let speeds = samples.windows(2).map(|pair| ((pair[1].1 - pair[0].1) / (pair[1].0 - pair[0].0)).abs());
        Self { extrema: turns.map(|near| near[1]).collect(), fastest: speeds.fold(1e-9, f64::max), flux }
    }

    pub fn between(&self, left: f64, right: f64) -> f64 {
        let inside = self.extrema.iter().filter(|(u, _)| (u - left) * (u - right) < 0.0).map(|extremum| extremum.1);
        inside.chain([(self.flux)(right)]).fold((self.flux)(left), if left <= right { f64::min } else { f64::max })
    }

    /// Advances cell averages. `ghosts` gives the states beyond both ends from the time and the cells.
    pub fn advance(
        &self,
        mut cells: Vec<f64>,
        width: f64,
        time: f64,
        ghosts: impl Fn(f64, &[f64]) -> (f64, f64),
    ) -> Vec<f64> {
        let steps = (time * self.fastest / (0.9 * width)).ceil().max(1.0);
        for step in 0..steps as usize {
            let (left, right) = ghosts((step as f64 + 0.5) * time / steps, &cells);
            let mut inflow = self.between(left, cells[0]);
            for index in 0..cells.len() {
                let outflow = self.between(cells[index], *cells.get(index + 1).unwrap_or(&right));
                cells[index] -= time / steps / width * (outflow - inflow);
                inflow = outflow;
            }
        }
        cells
    }
}

/// The least value of a function in a square: a scan, then a shrinking pattern search from every dip.
pub fn minimum_in_plane(function: impl Fn(f64, f64) -> f64, [x, y]: [f64; 2], reach: f64) -> f64 {
    const SAMPLES: i32 = 40;
    let step = reach / f64::from(SAMPLES);
    let around = |(x, y): (f64, f64), step: f64, count: i32| {
        (-count..=count)
            .flat_map(move |i| (-count..=count).map(move |j| (x + f64::from(i) * step, y + f64::from(j) * step)))
    };
    let value = |&(x, y): &(f64, f64)| function(x, y);
    let dips = around((x, y), step, SAMPLES)
        .filter(|&at| value(&at).is_finite() && around(at, step, 1).all(|near| value(&near) >= value(&at)));
    let search = |start| {
        let lowest =
            |at, round| around(at, step * 0.8f64.powi(round), 2).min_by(|a, b| value(a).total_cmp(&value(b))).unwrap();
        value(&(0..90).fold(start, lowest))
    };
    dips.map(search).fold(f64::INFINITY, f64::min)
}

/// A function of the centre of each cell of a mesh with two axes.
pub fn on_centres(mesh: &Mesh, function: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    mesh.centres(0).into_iter().zip(mesh.centres(1)).map(|(x, y)| function(x, y)).collect()
}

/// The potential of the adhesion model's reference case.
pub fn potential(x: f64, y: f64) -> f64 {
    x.cos() * y.cos() + 0.3 * (2.0 * x + y).sin()
}

/// The Hopf–Lax formula for `H = |∇w|²/2` and that potential.
pub fn adhesion(time: f64, x: f64, y: f64) -> f64 {
    minimum_in_plane(|a, b| potential(a, b) + ((x - a).powi(2) + (y - b).powi(2)) / (2.0 * time), [x, y], 1.7 * time)
}

/// The Hopf–Lax formula for `H = √(1 + |∇w|²)`.
pub fn sinking_surface(data: impl Fn(f64, f64) -> f64, time: f64, x: f64, y: f64) -> f64 {
    let depth = |a: f64, b: f64| (time * time - (x - a).powi(2) - (y - b).powi(2)).sqrt();
    minimum_in_plane(|a, b| if depth(a, b) >= 0.0 { data(a, b) - depth(a, b) } else { f64::INFINITY }, [x, y], time)
}

/// Where a function rises through zero, by bisection.
pub fn root(function: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..44 {
        if function(low.midpoint(high)) > 0.0 { high = low.midpoint(high) } else { low = low.midpoint(high) }
    }
    low
}

/// The solution for `H = p q` from `sin x + cos y`, up to `t = π/2`.
///
/// Let `s` and `d` be half the sum and half the difference of `x − π/2` and `y`. By symmetry the kinks lie where one of
/// them is a multiple of `π`, so a point takes the characteristic that starts in its own square between those lines.
pub fn broken_saddle(time: f64, x: f64, y: f64) -> f64 {
    use std::f64::consts::{FRAC_PI_2, PI, TAU};
    let [sum, difference] = [y, -y].map(|y| ((0.5 * (x - FRAC_PI_2 + y) + PI).rem_euclid(TAU) - PI).abs());
    // This equation is convex or concave in s, so Newton's method converges from the steep end.
    let start = |d: f64| {
        let k = time * d.cos();
        let step = |s: f64| (s - k * s.sin() - sum) / (1.0 - k * s.cos());
        let next = |&s: &f64| Some(step(s)).filter(|step| step.abs() > 1e-12).map(|step| s - step);
        std::iter::successors(Some(if k > 0.0 { PI } else { 0.0 }), next).take(60).last().unwrap()
    };
    let d = root(|d| d + time * start(d).cos() * d.sin() - difference, 0.0, PI);
    let s = start(d);
    2.0 * s.cos() * d.cos() + time * (s + d).sin() * (s - d).sin()
}

/// How far a point is from a convex polygon, whose corners run anticlockwise.
pub fn distance_to_polygon(corners: &[[f64; 2]], x: f64, y: f64) -> f64 {
    let (mut nearest, mut is_inside) = (f64::INFINITY, true);
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (edge, way) = ([to[0] - from[0], to[1] - from[1]], [x - from[0], y - from[1]]);
        let along = ((way[0] * edge[0] + way[1] * edge[1]) / edge[0].hypot(edge[1]).powi(2)).clamp(0.0, 1.0);
        nearest = nearest.min((way[0] - along * edge[0]).hypot(way[1] - along * edge[1]));
        is_inside &= edge[0] * way[1] > edge[1] * way[0];
    }
    if is_inside { 0.0 } else { nearest }
}

/// Viscous Burgers by the trapezoid rule on the formula of Cole and Hopf, for smooth data of size and slope below `bounds`.
pub fn cole_hopf(data: impl Fn(f64) -> [f64; 2], bounds: [f64; 2], viscosity: f64, time: f64, x: f64) -> f64 {
    if time == 0.0 {
        return data(x)[0];
    }
    let step = (0.3 * (2.0 * viscosity / (bounds[1] + 1.0 / time)).sqrt()).min(0.1 * bounds[0] / bounds[1]);
    let count = ((bounds[0] * time + 13.0 * (viscosity * time).sqrt()) / step) as i32;
    let foot = |offset: f64| (data(x + offset)[0], data(x + offset)[1] + offset * offset / (2.0 * time));
    let feet: Vec<(f64, f64)> = (-count..=count).map(|k| foot(f64::from(k) * step)).collect();
    let least = feet.iter().fold(f64::INFINITY, |least, foot| least.min(foot.1));
    let weight = |foot: &(f64, f64)| ((least - foot.1) / (2.0 * viscosity)).exp();
    feet.iter().map(|foot| foot.0 * weight(foot)).sum::<f64>() / feet.iter().map(weight).sum::<f64>()
}

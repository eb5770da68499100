//! Viscous Burgers: one sample of a training set, and the collocation points of a network.

use std::f64::consts::{PI, TAU};

use shockhull::prelude::*;

use crate::Outcome;
use crate::measure::{Mark, Timed, plot_race, print_race, timed};
use crate::python::Python;
use crate::references::{cole_hopf, grid};

const VISCOSITY: f64 = 0.001 / PI;
const CELLS: usize = 1024;
const STEPS: usize = 200;
const END: f64 = 2.0;
/// Errors are measured at every this many times.
const MEASURED: usize = 20;

/// The data and its primitive.
fn waves(x: f64) -> [f64; 2] {
    let (first, second) = (TAU * x + 1.0, 2.0 * TAU * x);
    [0.7 * first.sin() + 0.4 * second.sin(), -(0.7 * first.cos() + 0.2 * second.cos()) / TAU]
}

fn on_one_thread(work: impl Fn() -> shockhull::Result<Vec<f64>> + Sync) -> Outcome<Timed> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    timed(|| pool.install(&work))
}

pub fn sample() -> Outcome<Option<Plot>> {
    const TITLE: &str = "Viscous Burgers, 1,024 points × 201 times";
    let (x, times) = (grid(0.0..1.0, CELLS).centres(), grid(0.0..END, STEPS).edges());
    let at_time =
        |&time: &f64| x.iter().map(|&x| cole_hopf(waves, [1.1, 10.0], VISCOSITY, time, x)).collect::<Vec<_>>();
    let exact: Vec<f64> = times.iter().step_by(MEASURED).flat_map(at_time).collect();
    let mark = |Timed { seconds, answer }: Timed| {
        Timed { seconds, answer: answer.chunks(CELLS).step_by(MEASURED).flatten().copied().collect() }
            .against(&exact, 2.0)
    };
    let ours = mark(on_one_thread(|| {
        let data = Initial::formula("0.7*sin(2*pi*x+1)+0.4*sin(4*pi*x)", 0.0..1.0)?.periodic();
        Ok(Problem::new(Flux::burgers(), data)?.with_viscosity(VISCOSITY)?.values_on(&x, &times)?.into_vec())
    })?);
    print_race(TITLE, ours, "finite volumes, compiled", mark(timed(|| Ok(finite_volumes(&x)))?));
    let python = Python::set_up()?;
    let theirs = [1024, 2048, 4096]
        .into_iter()
        .map(|modes| Ok(mark(python.run("fourier", modes)?)))
        .collect::<Outcome<Vec<Mark>>>()?;
    print_race(TITLE, ours, "Fourier, 4,096 points", theirs[2]);
    Ok(plot_race("Viscous Burgers", &[ours], "Fourier", &theirs))
}

/// The scheme that such sets are usually made by: limited linear cells, Godunov's flux and Heun's steps.
fn finite_volumes(x: &[f64]) -> Vec<f64> {
    const COURANT: f64 = 0.4;
    let (mut u, width): (Vec<f64>, _) = (x.iter().map(|&x| waves(x)[0]).collect(), 1.0 / CELLS as f64);
    let (mut frames, mut stage, mut padded, mut flows) =
        (u.clone(), u.clone(), vec![0.0; CELLS + 4], vec![0.0; CELLS + 1]);
    for _ in 0..STEPS {
        let fastest = u.iter().fold(0.0f64, |most, u| most.max(u.abs()));
        let steps = (END / STEPS as f64 * (fastest / width).max(2.0 * VISCOSITY / width / width) / COURANT).ceil();
        let ratio = END / STEPS as f64 / steps / width;
        for _ in 0..steps as usize {
            fill_flows(&u, &mut padded, &mut flows);
            stage
                .iter_mut()
                .zip(&u)
                .zip(flows.windows(2))
                .for_each(|((stage, u), pair)| *stage = u - ratio * (pair[1] - pair[0]));
            fill_flows(&stage, &mut padded, &mut flows);
            for ((u, stage), pair) in u.iter_mut().zip(&stage).zip(flows.windows(2)) {
                *u = 0.5 * (*u + stage - ratio * (pair[1] - pair[0]));
            }
        }
        frames.extend(&u);
    }
    frames
}

/// The peer gets the same vector instructions as the library.
#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_flows(u: &[f64], padded: &mut [f64], flows: &mut [f64]) {
    padded[2..CELLS + 2].copy_from_slice(u);
    padded[..2].copy_from_slice(&u[CELLS - 2..]);
    padded[CELLS + 2..].copy_from_slice(&u[..2]);
    // Half of van Leer's slope.
    let limited = |a: f64, b: f64| if a * b > 0.0 { a * b / (a + b) } else { 0.0 };
    for (flow, &[a, b, c, d]) in flows.iter_mut().zip(padded.array_windows()) {
        let (left, right) = ((b + limited(b - a, c - b)).max(0.0), (c - limited(c - b, d - c)).min(0.0));
        *flow = 0.5 * (left * left).max(right * right) - VISCOSITY * CELLS as f64 * (c - b);
    }
}

pub fn scattered() -> Outcome<Option<Plot>> {
    const POINTS: usize = 100_000;
    // The peer makes the same points, which fall in no order.
    let share = |k: usize, step: f64| ((k + 1) as f64 * step).fract();
    let (x, t): (Vec<f64>, Vec<f64>) =
        (0..POINTS).map(|k| (2.0 * share(k, 2f64.sqrt()) - 1.0, share(k, 3f64.sqrt()))).unzip();
    let data = |x: f64| [-(PI * x).sin(), (PI * x).cos() / PI];
    let exact: Vec<f64> = x.iter().zip(&t).map(|(&x, &t)| cole_hopf(data, [1.0, PI], 0.01 / PI, t, x)).collect();
    let work = || {
        let problem = Problem::new(Flux::burgers(), Initial::formula("-sin(pi*x)", -1.0..1.0)?.periodic())?;
        Ok(problem.with_viscosity(0.01 / PI)?.values_at(&x, &t)?.into_vec())
    };
    let python = Python::set_up()?;
    // The peer takes as few nodes as reach 1e-10.
    let mut rules = (8..).step_by(4).map(|nodes| Ok((nodes, python.run("hermite", nodes)?.against(&exact, 2.0))));
    let (nodes, theirs) = rules
        .find(|rule: &Outcome<(usize, Mark)>| rule.as_ref().map_or(true, |rule| rule.1.1 <= 1e-10))
        .ok_or("no rule")??;
    let peer = format!("NumPy, {nodes} nodes of Hermite");
    print_race("100,000 scattered points, viscous", timed(work)?.against(&exact, 2.0), &peer, theirs);
    print_race("The same on one thread", on_one_thread(work)?.against(&exact, 2.0), &peer, theirs);
    Ok(None)
}

//! Takes the values on one grid through time.

use std::array::from_fn;
use std::sync::Mutex;

use rayon::prelude::*;

use super::nodes::{GHOSTS, Lattice, Nodes};
use super::speeds::Speeds;
use super::weno::{Axis, Sweep};
use crate::Result;
use crate::error::require;
use crate::numeric::interrupt::{checkpoint, in_parallel};
use crate::numeric::magnitude;
use crate::space::{Multivariate, sizes};

/// Each stage is a step of Euler's method, mixed with this share of the values at the start of the step. The mix is
/// convex, so it keeps the scheme monotone.
const KEPT: [f64; 3] = [0.0, 0.75, 1.0 / 3.0];
/// The Courant number. Lax–Friedrichs' scheme is monotone up to one. But near that, and with the longer steps of methods
/// with more stages, WENO smears the fastest kinks so erratically that two grids can agree on a wrong answer.
const COURANT: f64 = 0.8;
/// WENO may move a slope by this share of their range over the root of the number of cells. Any share converges. A sharp
/// kink needs about an eighth of its jump, so this one leaves kinks sharp up to a thousand cells.
const FILTER: f32 = 4.0;
/// The work of one stage in one cell along one axis.
const WORK: f64 = 4.0;
/// To sample the data and to compare the result cost about as much as this many steps.
const OVERHEAD: f64 = 4.0;
/// The nodes that pass through all of a stage together: few enough to stay in cache, and many for one call of a closure.
const BLOCK: usize = 1024;
/// A part of the grid has at most this many layers or blocks. Each part repeats the work of about one layer.
const LAYERS: usize = 32;
/// A smaller grid is not worth sharing between threads at every stage.
const SHARED: usize = 4 * BLOCK;

fn steps<const D: usize>(lattice: &Lattice<D>, speeds: &Speeds<D>, time: f64) -> f64 {
    let crossings = time * speeds.fastest.iter().zip(lattice.widths()).map(|(speed, width)| speed / width).sum::<f64>();
    (crossings / COURANT).ceil().max(1.0)
}

/// The cost of a run on one grid.
pub(super) fn work<const D: usize>(lattice: &Lattice<D>, speeds: &Speeds<D>, time: f64) -> f64 {
    WORK * (KEPT.len() * D) as f64 * (steps(lattice, speeds, time) + OVERHEAD) * (lattice.along as f64).powi(D as i32)
}

/// The values after some time.
pub(super) fn advanced<const D: usize>(
    Nodes { lattice, mut values }: Nodes<D>,
    hamiltonian: &Multivariate,
    speeds: &Speeds<D>,
    time: f64,
) -> Result<Nodes<D>> {
    let (steps, (low, high)) = (steps(&lattice, speeds, time), speeds.slopes);
    let dt = time / steps;
    // Slopes that hardly vary would otherwise be outgrown by the rounding of the values.
    let unit = magnitude(sizes(&speeds.slopes)).max(f64::from(f32::EPSILON) * magnitude(high)).max(1e-150);
    let axes = from_fn(|k| Axis {
        stride: lattice.stride(k),
        width: lattice.widths()[k],
        unit,
        filter: FILTER / (lattice.along as f32).sqrt(),
        slopes: (low[k], high[k]),
        viscosity: 0.5 * dt * speeds.fastest[k],
    });
    let stepper = Stepper { hamiltonian, lattice, axes, dt, spare: Mutex::default() };
    if values.len() < SHARED {
        stepper.run(&mut values, steps as usize, 1);
    } else {
        // From within the pool, a stage need not wake a sleeping thread.
        in_parallel(|| rayon::scope(|_| stepper.run(&mut values, steps as usize, rayon::current_num_threads())));
    }
    let is_finite = values.iter().all(|value| value.is_finite());
    require!(is_finite, "the Hamiltonian is not finite for some slope between those of the data");
    Ok(Nodes { lattice, values })
}

struct Stepper<'a, const D: usize> {
    hamiltonian: &'a Multivariate,
    lattice: Lattice<D>,
    axes: [Axis; D],
    dt: f64,
    spare: Mutex<Vec<Scratch<D>>>,
}

struct Scratch<const D: usize> {
    sweeps: [Sweep; D],
    means: [Vec<f64>; D],
    /// The Hamiltonian at the mean slopes.
    energies: Vec<f64>,
}

impl<const D: usize> Stepper<'_, D> {
    fn run(&self, values: &mut Vec<f64>, steps: usize, threads: usize) {
        let (mut current, mut next) = (vec![0.0; values.len()], vec![0.0; values.len()]);
        for _ in 0..steps {
            for (stage, kept) in KEPT.into_iter().enumerate() {
                self.stage(values, if stage == 0 { values } else { &current }, kept, &mut next, threads);
                std::mem::swap(&mut current, &mut next);
            }
            std::mem::swap(values, &mut current);
        }
    }

    /// The ghosts between the rows are stepped too and then overwritten, so that the grid is one long list. No value
    /// depends on where that is cut into parts.
    fn stage(&self, start: &[f64], current: &[f64], kept: f64, next: &mut [f64], threads: usize) {
        let layer = self.lattice.stride(D - 1);
        let inner = &mut next[GHOSTS * layer..][..self.lattice.along * layer];
        let threads = threads.min(inner.len().div_ceil(layer.max(BLOCK)));
        let size = inner.len().div_ceil(inner.len().div_ceil(LAYERS * layer.max(BLOCK)).next_multiple_of(threads));
        let fill = |(part, next)| self.fill_part(start, current, kept, GHOSTS * layer + part * size, next);
        match threads {
            1 => inner.chunks_mut(size).enumerate().for_each(fill),
            _ => inner.par_chunks_mut(size).enumerate().with_max_len(1).for_each(fill),
        }
        self.lattice.fill_ghosts(next);
    }

    fn fill_part(&self, start: &[f64], current: &[f64], kept: f64, first: usize, next: &mut [f64]) {
        let spare = || self.spare.lock().expect("nothing panics while it is locked");
        let mut scratch = spare().pop().unwrap_or_else(|| Scratch {
            sweeps: from_fn(|_| Sweep::default()),
            means: from_fn(|_| vec![0.0; BLOCK]),
            energies: vec![0.0; BLOCK],
        });
        let Scratch { sweeps, means, energies } = &mut scratch;
        (0..D).for_each(|k| sweeps[k].begin(&self.axes[k], current, first..first + next.len()));
        for (first, next) in (first..).step_by(BLOCK).zip(next.chunks_mut(BLOCK)) {
            checkpoint();
            let len = next.len();
            next.copy_from_slice(&current[first..][..len]);
            (0..D).for_each(|k| sweeps[k].advance(&self.axes[k], current, first, &mut means[k][..len], next));
            self.hamiltonian.evaluate(&means.each_ref().map(|means| &means[..len]), &mut energies[..len]);
            finish(next, energies, self.dt, &start[first..], kept);
        }
        spare().push(scratch);
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn finish(next: &mut [f64], energies: &[f64], dt: f64, start: &[f64], kept: f64) {
    next.iter_mut().zip(energies).for_each(|(next, energy)| *next -= dt * energy);
    if kept != 0.0 {
        next.iter_mut().zip(start).for_each(|(next, start)| *next += kept * (start - *next));
    }
}

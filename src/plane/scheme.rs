//! One run on one grid: Strang splitting of finite volumes.
//!
//! 1. Average the data over the cells.
//! 2. Take steps `X(Δt/2) Y(Δt) X(Δt/2)`, with the halves of neighbouring steps joined. A [sweep](super::sweep) `X`
//!    advances `u_t + f(u)_x = 0` along each row, and `Y` does so for `u_t + g(u)_y = 0` along each column.
//!
//! M. Crandall and A. Majda, *The method of fractional steps for conservation laws*, Numer. Math. 34 (1980).

use std::array::from_fn;

use super::Fitted;
use super::cells::{Cells, Earlier, Outflow};
use super::sweep::{Bands, COURANT, Sweep};
use super::tiles::{DEPTH, Tiles};
use crate::Result;
use crate::line::problem::Speeds;
use crate::numeric::{bounds, magnitude};
use crate::space::Mesh;

/// The bands of the polygonal flux for each cell along an axis. They grow with the grid, so that the estimate sees their error.
const BANDS_PER_CELL: f64 = 2.0;
/// So many bands between two inflections show a narrow bump of a flux even to the first grid.
const BANDS_PER_BUMP: f64 = 8.0;
/// The two inflections of a kink would ask for bands without end.
const MOST_BANDS: f64 = 65536.0;
/// The nanoseconds that a cell costs: to average the data and read the result, in any sweep, and in one that is not skipped.
const WORK: [f64; 3] = [150.0, 0.3, 4.5];

/// The polygonal fluxes and the steps that go with a grid.
pub(super) struct Scheme {
    bands: Bands,
    /// For each axis and band, the cells that a wave crosses in all the time.
    crossings: [Vec<f64>; 2],
    steps: f64,
}

/// The speed of each band, which is finite even where `f′` is not.
pub(super) fn band_speeds(speeds: &Speeds, count: usize) -> impl Iterator<Item = f64> {
    let bands = Bands { range: speeds.range, count };
    (0..count).map(move |band| speeds.chord(bands.edge(band), bands.edge(band + 1)))
}

/// The bands for a grid of about `along` cells along each axis.
fn band_count(speeds: &[Speeds; 2], along: f64) -> usize {
    let gaps = speeds.iter().flat_map(|speeds| speeds.inflections.windows(2)).map(|pair| pair[1] - pair[0]);
    let for_bumps = gaps.map(|gap| BANDS_PER_BUMP * (speeds[0].range.1 - speeds[0].range.0) / gap);
    for_bumps.fold(BANDS_PER_CELL * along, f64::max).min(MOST_BANDS) as usize
}

impl Scheme {
    /// For cells of some widths, of which about `along` lie along each axis.
    pub fn new(speeds: &[Speeds; 2], widths: [f64; 2], along: f64, time: f64) -> Self {
        let bands = Bands { range: speeds[0].range, count: band_count(speeds, along) };
        let crossings: [Vec<f64>; 2] =
            from_fn(|k| band_speeds(&speeds[k], bands.count).map(|speed| speed * time / widths[k]).collect());
        let steps = (magnitude(crossings.iter().flatten().copied()) / COURANT).ceil().max(1.0);
        Self { bands, crossings, steps }
    }

    /// About the nanoseconds of one core for each cell, if the solution varies in some share of them.
    pub fn work(&self, active: f64) -> f64 {
        WORK[0] + (WORK[1] + WORK[2] * active) * (2.0 * self.steps + 1.0)
    }

    /// A share of a step along an axis.
    fn sweep(&self, axis: usize, share: f64, steepest: f64) -> Sweep {
        let courants: Vec<f64> = self.crossings[axis].iter().map(|cells| share * cells / self.steps).collect();
        Sweep::new(self.bands, &courants, steepest)
    }
}

/// A run under way.
struct Run<'a> {
    scheme: &'a Scheme,
    speeds: &'a [Speeds; 2],
    mesh: &'a Mesh,
    /// The length of a step.
    step: f64,
    /// Whole steps along `x` and along `y`, and half a step along `x`.
    sweeps: [Sweep; 3],
    tiles: Tiles,
    outflow: Outflow,
    /// The mean share of the cells that were not skipped.
    active: f64,
}

impl Run<'_> {
    fn advance(&mut self, steps: usize) {
        let (last, mut leaving) = (2 * steps, self.net_fluxes());
        for first in (0..=last).step_by(2 * DEPTH).filter(|_| steps > 0) {
            let (mut sweeps, mut times) = (Vec::new(), [0.0; 2]);
            for index in first..=last.min(first + 2 * DEPTH - 1) {
                let (kind, share) = if index == 0 || index == last { (2, 0.5) } else { (index % 2, 1.0) };
                sweeps.push((index % 2, &self.sweeps[kind]));
                times[index % 2] += share * self.step;
            }
            self.active += self.tiles.advance(&sweeps) * sweeps.len() as f64 / (2.0 * self.scheme.steps + 2.0);
            let before = std::mem::replace(&mut leaving, self.net_fluxes());
            for axis in 0..2 {
                let weight = times[axis] / self.mesh.0[axis].width() / self.mesh.cells() as f64;
                for (before, after) in before[axis].iter().zip(&leaving[axis]) {
                    self.outflow.mass += weight * before.midpoint(*after);
                    self.outflow.uncertainty += weight * 0.5 * (after - before).abs();
                }
            }
        }
    }

    /// What the typed fluxes carry out through both ends of each row, and of each column.
    fn net_fluxes(&self) -> [Vec<f64>; 2] {
        if self.tiles.periodic {
            return Default::default();
        }
        let (levels, columns) = (&self.tiles.levels, self.mesh.0[0].cells());
        let flux = |axis: usize, level: f64| self.speeds[axis].flux(self.scheme.bands.state(level));
        let net = |axis, first: f64, last: f64| if first == last { 0.0 } else { flux(axis, last) - flux(axis, first) };
        [
            levels.chunks(columns).map(|row| net(0, row[0], row[columns - 1])).collect(),
            levels.iter().zip(&levels[levels.len() - columns..]).map(|(&first, &last)| net(1, first, last)).collect(),
        ]
    }
}

/// The solution on a mesh of about `along` cells along each axis, and the mean share of them in which it varied.
pub(super) fn run(fitted: &Fitted, mesh: Mesh, along: f64, time: f64) -> Result<(Cells, f64)> {
    let (mut means, periodic, columns) = (fitted.data.averages(&mesh)?, fitted.data.field.periodic, mesh.0[0].cells());
    // Finer samples may find a peak that the first scan passed over.
    let range = bounds(means.iter().copied().chain(<[f64; 2]>::from(fitted.data.range)));
    let speeds = [Speeds::new(&fitted.fluxes[0], range)?, Speeds::new(&fitted.fluxes[1], range)?];
    let scheme = Scheme::new(&speeds, [0, 1].map(|k| mesh.0[k].width()), along, time);
    let (bands, steps, step) = (scheme.bands, scheme.steps as usize, time / scheme.steps);
    means.iter_mut().for_each(|mean| *mean = bands.level(*mean));
    // The cap on the slopes is the geometric mean of the range and of the data's mean change across a cell.
    let steepest = ((most_variation(&means, columns) / bands.count as f64).max(1.0) / along).sqrt();
    let mut run = Run {
        scheme: &scheme,
        speeds: &speeds,
        mesh: &mesh,
        step,
        sweeps: [(0, 1.0), (1, 1.0), (0, 0.5)].map(|(axis, share)| scheme.sweep(axis, share, steepest)),
        tiles: Tiles::new(means, columns, periodic, bands.noise()),
        outflow: Outflow::default(),
        active: 0.0,
    };
    // In this time a characteristic crosses many cells, but parts from a curved shock that it touches by only about one.
    let traced = steps.isqrt().min(steps / 3);
    run.advance(steps - traced);
    let before = run.tiles.levels.iter().map(|&level| bands.state(level)).collect();
    run.advance(traced);
    let Run { tiles: Tiles { levels, .. }, outflow, active, .. } = run;
    let means = levels.into_iter().map(|level| bands.state(level)).collect();
    let earlier = Earlier { means: before, speeds, lag: traced as f64 * step };
    Ok((Cells { mesh, means, periodic, earlier, outflow, error: 0.0 }, active))
}

/// The greatest total variation along a row or a column.
fn most_variation(values: &[f64], columns: usize) -> f64 {
    let mut upwards = vec![0.0; columns];
    for (below, above) in values.chunks(columns).zip(values.chunks(columns).skip(1)) {
        upwards.iter_mut().zip(below.iter().zip(above)).for_each(|(sum, (a, b))| *sum += (b - a).abs());
    }
    let across = values.chunks(columns).map(|row| row.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum());
    magnitude(across.chain(upwards))
}

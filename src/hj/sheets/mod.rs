//! The exact routes: `w` is the least (or greatest) value that any characteristic brings to a point.
//!
//! The feet are cut into cells, and a cell is halved until the characteristic map is nearly linear on it, or until it is
//! clear that it wins nowhere. A linear cell tells each point in its image roughly where its characteristic starts and what
//! it brings. Newton's method then finishes every one that might win. Neither `H` nor the data is ever Legendre transformed,
//! so degenerate and anisotropic ones need no special care.

mod attempts;
mod cell;
mod fan;
mod newton;
mod tile;

use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::survey::{Survey, with_zero};
use super::{HamiltonJacobi, Route};
use crate::numeric::interrupt::in_parallel;
use crate::numeric::threads::mapped;
use crate::numeric::{EPSILON, magnitude};
use crate::space::{Bounds, Field, Jets, Mesh, Multivariate, hull, lattice, ravel, sizes, unravel};
pub(super) use attempts::solve;
use attempts::{Known, Points};
use cell::Block;
pub(super) use cell::MOST_CELLS;
use tile::{Best, Tile};

#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub route: Route,
    pub time: f64,
    /// 1 if the least value wins, and −1 if the greatest does.
    pub sign: f64,
    /// The range of the data.
    pub spread: f64,
    /// Whether periodic data has a kink where the period closes, so that no cell may straddle that.
    pub has_seam: bool,
    /// The most cells that one cut may make before it gives up.
    pub most_cells: usize,
}

/// The cells that take as long as it would to search for each point of a mesh on its own.
pub(super) fn cells_worth(mesh: &Mesh) -> usize {
    (2_000 * mesh.cells()).clamp(MOST_CELLS / 10, MOST_CELLS)
}

/// How much kinks are rounded at most, in two and in three dimensions.
pub(super) const FIRST_ROUNDING: [f64; 2] = [0.04, 0.07];

/// The characteristics of a problem, with its kinks rounded.
struct System<const D: usize> {
    goal: Goal,
    field: Field,
    data: Jets<D>,
    hamiltonian: Jets<D>,
    region: Bounds<D>,
    /// The sizes of feet and of slopes, by which steps are judged.
    scales: [f64; 2],
    /// How much kinks are rounded in the cells, and the most by which a rounding of one changes a value.
    rounding: f64,
    shift_per_rounding: f64,
    rounds_hamiltonian: bool,
    /// By how much a cell may seem to lose, and still be searched. If negative, by how much it must seem to win.
    margin: f64,
    /// Whether it has kinks that are not rounded, and so only suggests characteristics.
    is_scout: bool,
    /// The speed of the mean slope of periodic data.
    drift: [f64; D],
    /// Narrow bumps of the data, and the range of all speeds.
    features: Vec<Bounds<D>>,
    speeds: Bounds<D>,
    cells_made: AtomicUsize,
}

struct Sheets<const D: usize> {
    system: System<D>,
    blocks: Vec<Block<D>>,
    /// The same without rounding, away from the kinks. Rounding can hide a characteristic, as where the data is nearly flat.
    scout: Option<Box<Self>>,
}

/// Whether the data or the Hamiltonian may have a kink.
pub(super) fn has_kinks<const D: usize>(problem: &HamiltonJacobi, survey: &Survey<D>) -> bool {
    let switches =
        |function: &Multivariate| matches!(function, Multivariate::Formula(program) if program.has_switches());
    survey.is_rough
        || switches(&problem.data.function)
        || switches(&problem.function)
        || Jets::rounded(&problem.data.function, &survey.points).is_some()
        || survey.rounded_hamiltonian.is_some()
}

impl<const D: usize> System<D> {
    fn new(problem: &HamiltonJacobi, survey: &Survey<D>, goal: Goal, rounding: f64) -> Self {
        let slopes = with_zero(&survey.slopes);
        let (data, hamiltonian) =
            (Jets::rounded(&problem.data.function, &survey.points), survey.rounded_hamiltonian.clone());
        let shift = |jets: &Option<Jets<D>>, points: &[[f64; D]]| {
            let both = jets
                .iter()
                .flat_map(|jets| jets.at_points(points, rounding).into_iter().zip(jets.at_points(points, 0.0)));
            3.0 * magnitude(both.map(|(round, sharp)| round.value - sharp.value)) / rounding
        };
        let shift_per_rounding = shift(&data, &survey.points) + goal.time * shift(&hamiltonian, &slopes);
        let rounding = if data.is_some() || hamiltonian.is_some() { rounding } else { 0.0 };
        let rounds_hamiltonian = hamiltonian.is_some();
        let (data, hamiltonian) =
            (data.unwrap_or(survey.data_jets.clone()), hamiltonian.unwrap_or(survey.hamiltonian_jets.clone()));
        let drift = hamiltonian.at_points(&[[0.0; D]], rounding)[0]
            .gradient
            .map(|speed| if speed.is_finite() { speed } else { 0.0 });
        let steepest = magnitude(slopes.as_flattened().iter().copied());
        let scales = [magnitude(sizes(&survey.region)), if steepest > 0.0 { steepest } else { 1.0 }];
        Self {
            goal,
            field: problem.data.clone(),
            data,
            hamiltonian,
            region: survey.region,
            scales,
            rounding,
            shift_per_rounding,
            rounds_hamiltonian,
            margin: rounding * shift_per_rounding,
            drift,
            features: survey.features.clone(),
            speeds: hull(survey.hamiltonian.iter().map(|jet| jet.gradient)),
            is_scout: false,
            cells_made: AtomicUsize::new(0),
        }
    }
}

impl<const D: usize> Sheets<D> {
    /// Cuts the feet into about `along` cells along each axis.
    fn new(problem: &HamiltonJacobi, survey: &Survey<D>, goal: Goal, along: usize, rounding: f64) -> Self {
        let system = System::new(problem, survey, goal, rounding);
        let scout = (system.rounding > 0.0).then(|| System {
            data: survey.data_jets.clone(),
            hamiltonian: survey.hamiltonian_jets.clone(),
            field: system.field.clone(),
            features: system.features.clone(),
            rounding: 0.0,
            rounds_hamiltonian: false,
            margin: 0.0,
            is_scout: true,
            cells_made: AtomicUsize::new(0),
            ..system
        });
        Self { scout: scout.map(|scout| Box::new(Self::cut(scout, along))), ..Self::cut(system, along) }
    }

    /// A cut with hardly any rounding, which sees what rounding hides. It is affordable because it only tries to beat known values.
    fn sharp(problem: &HamiltonJacobi, survey: &Survey<D>, goal: Goal, along: usize) -> Self {
        let system = System::new(problem, survey, goal, 3.0 * newton::LEAST_ROUNDING);
        Self::cut(System { margin: -0.5 * system.margin, ..system }, along)
    }

    fn cut(system: System<D>, along: usize) -> Self {
        let counts = [along.div_ceil(Block::<D>::SIDE); D];
        let blocks = mapped(counts.iter().product(), |number| Block::new(&system, unravel(number, counts), counts[0]));
        Self { system, blocks, scout: None }
    }

    fn is_costly(&self) -> bool {
        self.system.cells_made.load(Ordering::Relaxed) > self.system.goal.most_cells / 6
    }

    /// The share of the cells in which the slope of the data is far from linear.
    fn coarseness(&self) -> f64 {
        let cells = || self.blocks.iter().flat_map(|block| &block.cells);
        cells().filter(|cell| cell.is_coarse).count() as f64 / cells().count() as f64
    }

    /// What this cut finds on some points of a mesh, or betters in what is known there, unless it needs too many cells.
    fn on_lattice(&self, points: &Points<D>, known: Option<&Known>) -> Option<Known> {
        let Points { first, step, counts, .. } = *points;
        let widths = sizes(&self.system.region);
        let side: [usize; D] =
            from_fn(|k| ((0.25 * widths[k] / step[k]) as usize).clamp(1, if D == 2 { 24 } else { 12 }));
        let tiles: [usize; D] = from_fn(|k| counts[k].div_ceil(side[k]));
        let layer: usize = counts[..D - 1].iter().product();
        let mut columns: Vec<Vec<f64>> = (0..D + 2).map(|_| vec![0.0; layer * counts[D - 1]]).collect();
        // A slab is the tiles that share their place along the last axis, which fill one stretch of each column.
        let mut slabs: Vec<Vec<&mut [f64]>> = (0..tiles[D - 1]).map(|_| Vec::new()).collect();
        for column in &mut columns {
            column.chunks_mut(layer * side[D - 1]).zip(&mut slabs).for_each(|(stretch, slab)| slab.push(stretch));
        }
        let fill = |(level, mut slab): (usize, Vec<&mut [f64]>)| {
            let mut scratch = Default::default();
            for place in lattice::<D>(from_fn(|k| if k == D - 1 { 1 } else { tiles[k] })) {
                let start: [usize; D] = from_fn(|k| side[k] * if k == D - 1 { level } else { place[k] });
                let tile = Tile {
                    first: from_fn(|k| first[k] + start[k] as f64 * step[k]),
                    step,
                    counts: from_fn(|k| side[k].min(counts[k] - start[k])),
                    most_cells: self.system.goal.most_cells,
                };
                let to_beat = |index: [usize; D]| {
                    known.map_or(f64::INFINITY, |known| {
                        self.system.goal.sign * known.columns[0][points.cell(from_fn(|k| start[k] + index[k]))]
                    })
                };
                for (best, index) in tile.solve(self, to_beat, &mut scratch).iter().zip(lattice(tile.counts)) {
                    let cell = ravel(from_fn(|k| index[k] + side[k] * place[k]), counts);
                    slab[0][cell] = self.system.goal.sign * best.value;
                    (0..D).for_each(|k| slab[k + 1][cell] = best.slope[k]);
                    // Having only tried to beat a value, it cannot vouch for one.
                    slab[D + 1][cell] = if to_beat(index).is_finite() { f64::INFINITY } else { best.uncertainty() };
                }
                if tile.is_spent(&self.system) {
                    return None;
                }
            }
            Some(())
        };
        in_parallel(|| slabs.into_par_iter().enumerate().with_max_len(1).try_for_each(fill))?;
        Some(Known { doubts: columns.pop()?, columns })
    }

    /// The error that rounding leaves in values of some size.
    fn round_off(&self, survey: &Survey<D>, size: f64) -> f64 {
        let System { scales, region, goal, drift, shift_per_rounding, .. } = self.system;
        let carried = scales[1] * (magnitude(region.0) + magnitude(region.1) + goal.time * magnitude(drift));
        2.0 * EPSILON * (size + magnitude(survey.data.iter().map(|jet| jet.value)) + carried)
            + 1e-11 * shift_per_rounding
    }

    fn at(&self, point: [f64; D], to_beat: f64) -> Best<D> {
        Tile { first: point, step: [1.0; D], counts: [1; D], most_cells: usize::MAX }.solve(
            self,
            |_| to_beat,
            &mut Default::default(),
        )[0]
    }
}

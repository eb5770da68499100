//! Takes a grid through several sweeps, one tile at a time.
//!
//! A tile is copied with a halo of the cells that can reach it, and stays in the cache for all the sweeps. Tiles share
//! nothing, so threads wait for each other seldom and cannot change the result. A tile in which all is constant is skipped.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::sweep::{STENCIL, Scratch, Sweep};
use crate::numeric::interrupt::checkpoint;
use crate::numeric::threads::for_each_chunk;

/// The most cells along a side of a tile. Larger ones spend less on their halos, and are less often constant.
const SIDE: usize = 64;
/// The sweeps along each axis between two copies. More of them need a wider halo.
pub(super) const DEPTH: usize = 3;
const HALO: usize = STENCIL * DEPTH;

/// Levels on a grid, row by row. Beyond its edges they repeat, or keep the nearest value.
pub(super) struct Tiles {
    pub levels: Vec<f64>,
    spare: Vec<f64>,
    counts: [usize; 2],
    pub periodic: bool,
    noise: f64,
}

impl Tiles {
    /// Levels within `noise` of each other count as constant.
    pub fn new(levels: Vec<f64>, columns: usize, periodic: bool, noise: f64) -> Self {
        Self { spare: vec![0.0; levels.len()], counts: [columns, levels.len() / columns], levels, periodic, noise }
    }

    /// Takes up to [`DEPTH`] sweeps along each axis, in the order given. It returns the share of cells that needed them.
    pub fn advance(&mut self, sweeps: &[(usize, &Sweep)]) -> f64 {
        let [side, height] = self.counts.map(|count| count.div_ceil(count.div_ceil(SIDE)));
        let (columns, mut next, active) = (self.counts[0], std::mem::take(&mut self.spare), AtomicUsize::new(0));
        for_each_chunk(&mut next, height * columns, &|first, rows| {
            let (height, mut tile, mut scratch) = (rows.len() / columns, Vec::new(), None);
            for left in (0..columns).step_by(side) {
                checkpoint();
                let width = side.min(columns - left);
                let stride = width + 2 * HALO;
                self.copy([left, first / columns], [width, height], &mut tile);
                if varies(&tile, self.noise) {
                    let room = (side + 2 * HALO) * (height + 2 * HALO);
                    sweep_tile(&mut tile, stride, sweeps, scratch.get_or_insert_with(|| Scratch::new(room)));
                    active.fetch_add(width * height, Relaxed);
                }
                for (row, found) in rows.chunks_mut(columns).zip(tile.chunks(stride).skip(HALO)) {
                    row[left..][..width].copy_from_slice(&found[HALO..][..width]);
                }
            }
        });
        self.spare = std::mem::replace(&mut self.levels, next);
        active.into_inner() as f64 / self.levels.len() as f64
    }

    /// Fills a tile with so many cells from a corner, and their halo.
    fn copy(&self, [left, bottom]: [usize; 2], [width, height]: [usize; 2], tile: &mut Vec<f64>) {
        let home = |axis: usize, shifted: usize| {
            let (place, count) = (shifted as isize - HALO as isize, self.counts[axis] as isize);
            (if self.periodic { place.rem_euclid(count) } else { place.clamp(0, count - 1) }) as usize
        };
        let (start, end) = (left.max(HALO), (left + width + 2 * HALO).min(self.counts[0] + HALO));
        tile.clear();
        for row in bottom..bottom + height + 2 * HALO {
            let row = &self.levels[home(1, row) * self.counts[0]..][..self.counts[0]];
            tile.extend((left..start).map(|column| row[home(0, column)]));
            tile.extend_from_slice(&row[start - HALO..end - HALO]);
            tile.extend((end..left + width + 2 * HALO).map(|column| row[home(0, column)]));
        }
    }
}

fn varies(tile: &[f64], noise: f64) -> bool {
    // A fold has no early exit, and so takes vector instructions.
    tile.chunks(SIDE).any(|part| part.iter().fold(false, |varies, level| varies | ((level - tile[0]).abs() > noise)))
}

/// A sweep along `x` runs on from row to row, which spoils only the halo. One along `y` uses up rows of the halo.
fn sweep_tile(tile: &mut [f64], columns: usize, sweeps: &[(usize, &Sweep)], scratch: &mut Scratch) {
    let mut valid = 0..tile.len();
    for &(axis, sweep) in sweeps {
        sweep.advance(&mut tile[valid.clone()], [1, columns][axis], scratch);
        valid = valid.start + axis * STENCIL * columns..valid.end - axis * STENCIL * columns;
    }
}

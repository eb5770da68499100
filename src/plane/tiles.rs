//! Takes a grid through several sweeps, one tile at a time.
//!
//! A tile is copied with a halo of the cells that can reach it, and stays in the cache for all the sweeps. Tiles share
//! nothing, so threads wait for each other seldom and cannot change the result. A tile that is constant along an
//! axis stays so, and one row or column of it, or one cell, stands for the rest.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use arrayvec::ArrayVec;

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

    /// Takes up to [`DEPTH`] sweeps along each axis, in the order given. It returns the share of cells that needed all.
    pub fn advance(&mut self, sweeps: &[(usize, &Sweep)]) -> f64 {
        let [side, height] = self.counts.map(|count| count.div_ceil(count.div_ceil(SIDE)));
        let (columns, mut next, active) = (self.counts[0], std::mem::take(&mut self.spare), AtomicUsize::new(0));
        for_each_chunk(&mut next, height * columns, &|first, rows| {
            let (height, mut tile, mut scratch) = (rows.len() / columns, Vec::new(), Scratch::default());
            let sources: Vec<&[f64]> = (first / columns..first / columns + height + 2 * HALO)
                .map(|row| &self.levels[self.home(1, row) * columns..][..columns])
                .collect();
            for left in (0..columns).step_by(side) {
                checkpoint();
                let own = left..columns.min(left + side);
                let varies = self.copy(&sources, own.clone(), &mut tile);
                let stride = if varies[0] { own.len() + 2 * HALO } else { 1 };
                sweep_tile(&mut tile, stride, sweeps.iter().filter(|(axis, _)| varies[*axis]), &mut scratch);
                for (index, row) in rows.chunks_mut(columns).enumerate() {
                    let found = &tile[if varies[1] { (index + HALO) * stride } else { 0 }..];
                    match varies[0] {
                        true => row[own.clone()].copy_from_slice(&found[HALO..][..own.len()]),
                        false => row[own.clone()].fill(found[0]),
                    }
                }
                active.fetch_add(usize::from(varies == [true; 2]) * own.len() * height, Relaxed);
            }
        });
        self.spare = std::mem::replace(&mut self.levels, next);
        active.into_inner() as f64 / self.levels.len() as f64
    }

    /// Which cell along an axis holds the level for a place that is counted from the start of the halo.
    fn home(&self, axis: usize, place: usize) -> usize {
        let (place, count) = (place as isize - HALO as isize, self.counts[axis] as isize);
        (if self.periodic { place.rem_euclid(count) } else { place.clamp(0, count - 1) }) as usize
    }

    /// Fills a tile with some columns of some rows and their halo, and tells whether they vary along each axis.
    /// Along an axis on which they do not, it takes one cell only.
    fn copy(&self, rows: &[&[f64]], own: Range<usize>, tile: &mut Vec<f64>) -> [bool; 2] {
        let (start, end) = (own.start.max(HALO), (own.end + 2 * HALO).min(self.counts[0] + HALO));
        let homes = |places: Range<usize>| places.map(|place| self.home(0, place)).collect::<ArrayVec<_, HALO>>();
        let (before, inside, after) =
            (homes(own.start..start), start - HALO..end - HALO, homes(end..own.end + 2 * HALO));
        let differs = |a: f64, b: f64| (a - b).abs() > self.noise;
        // A fold has no early exit, and so takes vector instructions.
        let along_x = rows.iter().any(|row| {
            let first = row[own.start];
            row[inside.clone()].iter().fold(false, |any, &level| any | differs(level, first))
                || before.iter().chain(&after).any(|&column| differs(row[column], first))
        });
        let along_y = rows.iter().any(|row| match along_x {
            true => {
                let pairs = row[inside.clone()].iter().zip(&rows[0][inside.clone()]);
                pairs.fold(false, |any, (&level, &first)| any | differs(level, first))
                    || before.iter().chain(&after).any(|&column| differs(row[column], rows[0][column]))
            }
            false => differs(row[own.start], rows[0][own.start]),
        });
        tile.clear();
        for row in if along_y { rows } else { &rows[..1] } {
            if along_x {
                tile.extend(before.iter().map(|&column| row[column]));
                tile.extend_from_slice(&row[inside.clone()]);
                tile.extend(after.iter().map(|&column| row[column]));
            } else {
                tile.push(row[own.start]);
            }
        }
        [along_x, along_y]
    }
}

/// A sweep along `x` runs on from row to row, which spoils only the halo. One along `y` uses up rows of the halo.
fn sweep_tile<'a>(
    tile: &mut [f64],
    columns: usize,
    sweeps: impl Iterator<Item = &'a (usize, &'a Sweep)>,
    scratch: &mut Scratch,
) {
    let mut valid = 0..tile.len();
    for &(axis, sweep) in sweeps {
        sweep.advance(&mut tile[valid.clone()], [1, columns][axis], scratch);
        valid = valid.start + axis * STENCIL * columns..valid.end - axis * STENCIL * columns;
    }
}

#[cfg(test)]
mod tests {
    use super::super::sweep::Bands;
    use super::*;

    #[test]
    fn tiles_give_what_sweeps_of_whole_rows_and_columns_do() {
        let bands = Bands { range: (0.0, 1.0), count: 8 };
        let sweep = Sweep::new(bands, &[-0.9, -0.5, -0.2, 0.0, 0.3, 0.9, 0.4, -0.1], 0.2);
        let sweeps: Vec<_> = (0..2 * DEPTH).map(|index| (index % 2, &sweep)).collect();
        for (columns, rows, periodic) in [(200, 190, false), (200, 190, true), (3, 70, true), (1, 1, false)] {
            // It has tiles that are constant along both axes, along either, and along neither.
            let state = |x: usize, y: usize| [0.0, 0.3, 0.7, 1.0][usize::from(x % 150 < 2) + 2 * usize::from(y < 40)];
            let levels = (0..columns * rows).map(|cell| bands.level(state(cell % columns, cell / columns))).collect();
            let mut tiles = Tiles::new(levels, columns, periodic, 0.0);
            let stride = columns + 2 * HALO;
            let mut whole: Vec<f64> = (0..stride * (rows + 2 * HALO))
                .map(|cell| tiles.levels[tiles.home(1, cell / stride) * columns + tiles.home(0, cell % stride)])
                .collect();
            sweep_tile(&mut whole, stride, sweeps.iter(), &mut Scratch::default());
            assert!(tiles.advance(&sweeps) < 0.5 || columns < SIDE);
            for (found, whole) in tiles.levels.chunks(columns).zip(whole.chunks(stride).skip(HALO)) {
                assert_eq!(found, &whole[HALO..][..columns]);
            }
        }
    }
}

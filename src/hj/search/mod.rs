//! The exact routes: `w` is the least value that any characteristic brings to a point, and a search proves which that is.
//!
//! The feet are cut into a tree of [cells](cell), which all points share. A cell is *closed* for a point if
//!
//! 1. none of its characteristics can arrive there, or
//! 2. none can bring less than the best value so far, or
//! 3. it lies in a [*sheet*](sheet), in which no two characteristics meet, and the one that arrives has been found.
//!
//! Otherwise it is halved. [Newton's method](newton) finds the characteristics, on kinks too. What the cells that are
//! still open at the end might gain is the error. Where the greatest value wins, all this is applied to `−w`.
//!
//! Intervals can be far too wide, as in the tail of a Gaussian. So a point that has opened very many cells also closes
//! those that samples show to be linear, and the solution gets a note.

mod best;
mod blocks;
mod bounded;
mod cell;
mod newton;
mod periods;
mod region;
mod sheet;
mod tile;
mod visit;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Route;
use super::posed::Posed;
pub(super) use blocks::{AS_SCHEME, solve};
use bounded::{Bounded, Spans};
use cell::Cell;
pub(super) use periods::repeats;
pub(super) use region::has_kinks;

/// A tree is forgotten and grown again once it has so many cells, which take about 250 MiB.
const MOST_CELLS: usize = 400_000;

struct Search<const D: usize> {
    posed: Arc<Posed<D>>,
    route: Route,
    data: Bounded<D>,
    hamiltonian: Bounded<D>,
    /// All feet, and those around them on which the function holds without a seam.
    feet: Spans<D>,
    unbroken: Spans<D>,
    /// The scales of feet, slopes and values, and the mean error to aim for relative to the last.
    length: f64,
    steepest: f64,
    spread: f64,
    tolerance: f64,
    /// The way that costs least, a bound below all costs, and one below all values.
    drift: [f64; D],
    level_cost: f64,
    floor: f64,
    /// A way, and the most by which `w` can lie below the data at its start.
    fastest_fall: Option<([f64; D], f64)>,
    /// For periodic data, the least that feet beyond each ring of periods bring.
    beyond: OnceLock<[f64; periods::MOST_LAPS]>,
    /// How often the root is halved before any point asks for it.
    depth: u32,
    /// The tree, if there is any characteristic, and how many cells it has gained since.
    root: Mutex<Option<Arc<Cell<D>>>>,
    made: AtomicUsize,
}

impl<const D: usize> Search<D> {
    /// No result depends on which cells the tree already holds. It may only fork while no other thread can ask for it.
    fn root(&self, may_fork: bool) -> Option<Arc<Cell<D>>> {
        let mut root = self.root.lock().unwrap_or_else(PoisonError::into_inner);
        if root.is_none() || self.made.load(Ordering::Relaxed) > MOST_CELLS {
            self.made.store(0, Ordering::Relaxed);
            *root = self.cell(self.feet, Vec::new(), None).map(|cell| Arc::new(cell.grown(self, self.depth, may_fork)));
        }
        root.clone()
    }

    fn has_kinks(&self) -> bool {
        self.data.with_shares().or(self.hamiltonian.with_shares()).is_some()
    }
}

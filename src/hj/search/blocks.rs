//! Runs the search over a mesh. It is cut into blocks for the threads, and each block into [tiles](super::tile).

use std::array::from_fn;
use std::cell::OnceCell;
use std::sync::{Arc, Mutex};

use super::Search;
use super::best::Best;
use super::bounded::{Spans, spans};
use super::periods::MOST_LAPS;
use super::tile::Tile;
use super::visit::Visit;
use crate::Error;
use crate::hj::Route;
use crate::hj::check::TIED;
use crate::hj::matrix::plus;
use crate::hj::posed::Posed;
use crate::hj::solution::Outcome;
use crate::hj::survey::Survey;
use crate::numeric::threads::try_mapped;
use crate::numeric::{Span, magnitude};
use crate::space::{Mesh, lattice, ravel, unravel};

/// The points along a side of a tile, and of a block of a large mesh, in two and three dimensions.
const TILE: [usize; 2] = [8, 4];
const BLOCK: [usize; 2] = [64, 16];
/// The cells that a mesh may visit, some seconds' worth; but at least and at most so many for each point.
const VISITS_PER_MESH: usize = 1_000_000;
const VISITS_PER_POINT: [usize; 2] = [128, 50_000];
/// How many times that a hard block may visit.
const MOST_EXTRA: usize = 8;
/// Cells are halved for many points at once until there are so many, after which their values must thin them out.
const MOST_SHARED: usize = 128;
/// The scheme does no better than this on data that is too sharp for the search.
pub(in crate::hj) const AS_SCHEME: f64 = 1e-2;

/// Some points of a mesh: the first along each axis, and how many.
type Block<const D: usize> = ([usize; D], [usize; D]);

/// The solution by an exact route, unless it leaves more open than the scheme would. `spread` is the range of the data.
/// It comes with whether it is proved to be within the tolerance.
pub(in crate::hj) fn solve<const D: usize>(
    (posed, route): (Arc<Posed<D>>, Route),
    survey: &Survey<D>,
    mesh: &Mesh,
    [spread, tolerance]: [f64; 2],
) -> Option<(Outcome, bool)> {
    let (search, mut notes) = Search::new(posed, route, survey, mesh, [spread, tolerance]);
    search.root(true)?;
    let (counts, points) = (mesh.counts::<D>(), mesh.cells());
    let side = if points >= 16 * BLOCK[D - 2].pow(D as u32) { BLOCK } else { TILE }[D - 2];
    let (blocks, share) = (
        counts.map(|count| count.div_ceil(side)),
        (VISITS_PER_MESH / points).clamp(VISITS_PER_POINT[0], VISITS_PER_POINT[1]),
    );
    let centres = from_fn(|k| (0..counts[k]).map(|cell| mesh.0[k].centre(cell)).collect());
    let (columns, most) = (
        Mutex::new((0..=D).map(|_| vec![0.0; points]).collect::<Vec<_>>()),
        AS_SCHEME.max(tolerance) * spread * points as f64,
    );
    let search_block = |number: usize, allowance: usize| {
        let (first, mut gaps) = (unravel(number, blocks).map(|block| side * block), [0.0; 2]);
        let block = (first, from_fn(|k| side.min(counts[k] - first[k])));
        search.fill(&centres, block, [share, allowance], &mut |(first, sides), found| {
            let mut columns = columns.lock().expect("no writer fails");
            for (index, best) in lattice(sides).zip(found) {
                let (cell, slope) =
                    (ravel(from_fn(|k| first[k] + index[k]), counts), search.posed.slope_back(best.slope));
                (columns[0][cell], gaps) = (search.posed.sign * best.value, plus(gaps, 1.0, best.gaps()));
                (0..D).for_each(|k| columns[k + 1][cell] = slope[k]);
            }
            gaps[0] <= most
        });
        if gaps[0] <= most { Ok(gaps) } else { Err(()) }
    };
    let mut gaps = try_mapped(blocks.iter().product(), |number| search_block(number, share)).ok()?;
    let sum = |gaps: &[[f64; 2]]| gaps.iter().fold([0.0; 2], |sum, &gaps| plus(sum, 1.0, gaps));
    // If a few blocks spoil the mean, they are searched again with more visits.
    let allowed = tolerance * spread * points as f64;
    let hard: Vec<_> = (0..gaps.len()).filter(|&number| gaps[number][0] > allowed / gaps.len() as f64).collect();
    if sum(&gaps)[0] > allowed && 2 * hard.len() < gaps.len() {
        let allowance = share * (gaps.len() / hard.len()).min(MOST_EXTRA);
        let again = try_mapped(hard.len(), |k| search_block(hard[k], allowance)).ok()?;
        hard.into_iter().zip(again).for_each(|(number, found)| gaps[number] = found);
    }
    let total = Some(sum(&gaps)).filter(|gaps| gaps[0] <= most)?;
    let [error, unproved] = total.map(|gap| gap / points as f64);
    let has_formulas = search.data.graph.is_some() && search.hamiltonian.graph.is_some();
    let is_proved = has_formulas && notes.is_empty() && error.max(unproved) <= tolerance * spread;
    if unproved > 2.0 * error {
        let bound = unproved / spread;
        notes.push(format!(
            "the estimate rests on samples in places; the mean error is only proved to be below {bound:.0e}"
        ));
    }
    let evaluate = move |point: &[f64]| {
        let mut found = None;
        search.fill(&from_fn(|k| vec![point[k]]), ([0; D], [1; D]), [VISITS_PER_POINT[1]; 2], &mut |_, best| {
            found.replace(best[0]).is_none()
        });
        let tied = || Error::Limit(format!("the characteristics that reach {point:?} cannot be told apart"));
        let best = found.filter(|best| best.gaps()[0] <= error.max(tolerance * spread)).ok_or_else(tied)?;
        Ok([search.posed.sign * best.value].into_iter().chain(search.posed.slope_back(best.slope)).collect())
    };
    let outcome = Outcome::new(route, columns.into_inner().ok()?, Box::new(evaluate), error, spread);
    Some((Outcome { cause: TIED, notes, ..outcome }, is_proved))
}

impl<const D: usize> Search<D> {
    /// Those of some cells that may reach a place, halved until they are about as small as it is.
    fn reaching<'a>(&self, place: &Spans<D>, visits: &[Visit<'a, D>]) -> Vec<Visit<'a, D>> {
        let reaches = |visit: &Visit<'_, D>| visit.reaches(place);
        // Points that are far apart share little, and a single one has no size.
        let least = magnitude(place.map(Span::radius)).max(1e-3 * self.length);
        let (mut queue, mut kept, mut next) =
            (visits.iter().copied().filter(reaches).collect::<Vec<_>>(), Vec::new(), 0);
        while let Some(&visit) = queue.get(next) {
            let (cell, size) = (visit.cell, visit.cell.feet[visit.cell.axis].radius());
            // A smooth sheet is only halved for the better guesses that its halves give.
            let wants = if cell.sheet.is_none() { size > least } else { cell.linear.is_some() && size > 2.0 * least };
            next += 1;
            if wants && queue.len() - next + kept.len() < MOST_SHARED {
                queue.extend(visit.halves(self).filter(reaches));
            } else {
                kept.push(visit);
            }
        }
        kept
    }

    /// Hands over what is found on each tile of a block, as long as `take` wants more.
    fn fill(
        &self,
        centres: &[Vec<f64>; D],
        block: Block<D>,
        effort: [usize; 2],
        take: &mut dyn FnMut(Block<D>, &[Best<D>]) -> bool,
    ) {
        let centre = |first: [usize; D], index: [usize; D]| from_fn(|k| centres[k][first[k] + index[k]]);
        let place = |(first, counts): Block<D>| {
            spans(&self.posed.region(&(centre(first, [0; D]), centre(first, counts.map(|count| count - 1)))))
        };
        let Some(root) = self.root(false) else { return };
        let (whole, side) = (place(block), TILE[D - 2]);
        let (mut tile, rings) = (Tile::new(self, effort), [const { OnceCell::new() }; MOST_LAPS + 1]);
        for number in lattice(block.1.map(|count| count.div_ceil(side))) {
            let own: Block<D> =
                (from_fn(|k| block.0[k] + side * number[k]), from_fn(|k| side.min(block.1[k] - side * number[k])));
            tile.begin(root.level, lattice(own.1).map(|index| self.posed.point(centre(own.0, index))));
            for (ring, laps) in rings.iter().zip(1..) {
                let least = if laps == 1 || !self.posed.field.periodic {
                    self.floor
                } else {
                    self.least_beyond(&root, laps - 1)
                };
                let open = tile.above(least);
                // If no copy in a ring reaches the block, none beyond it does.
                let copies = || Some(self.ring(&root, &whole, laps)).filter(|copies| laps == 1 || !copies.is_empty());
                let shared = || ring.get_or_init(|| copies().map(|copies| self.reaching(&whole, &copies))).as_ref();
                match (open != 0).then(shared).flatten() {
                    None => break,
                    Some(_) if laps > MOST_LAPS => tile.fear(open, least),
                    Some(shared) => tile.search(self.reaching(&place(own), shared), open),
                }
            }
            if !take(own, &tile.points) {
                return;
            }
        }
    }
}

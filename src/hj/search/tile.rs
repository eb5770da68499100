//! Branch and bound for a few neighbouring points, which share their list of open cells.

use std::array::from_fn;

use super::best::Best;
use super::newton::{Trial, Workspace, follow};
use super::visit::{Column, MOST_POINTS, Visit, may_win};
use super::{MOST_CELLS, Search};
use crate::hj::Route;
use crate::hj::matrix::{minus, plus};
use crate::numeric::interrupt::heed;
use crate::numeric::{EPSILON, LANES, Span, aside, bits, magnitude};

/// A proof takes more cells where a whole curve of feet is about as good, or where intervals are far too wide.
const CELLS_FOR_PROOF: usize = 2_000;
/// The gap that a point then settles for, relative to the range. It grows with the cells, up to the tolerance.
const FIRST_CONCESSION: f64 = 1e-9;

pub(super) struct Tile<'a, const D: usize> {
    search: &'a Search<D>,
    pub points: Vec<Best<D>>,
    /// Their coordinates once more, in a form for vector code.
    places: [Column; D],
    /// After how many open cells a point settles for less than a proof to round-off.
    patience: usize,
    /// How many cells may be visited for each point, and how many more for all.
    allowance: usize,
    budget: usize,
    trials: Vec<Trial<D>>,
    room: Workspace<D>,
}

impl<'a, const D: usize> Tile<'a, D> {
    pub fn new(search: &'a Search<D>, [patience, allowance]: [usize; 2]) -> Self {
        let (places, patience) = ([[0.0; MOST_POINTS]; D], patience.min(CELLS_FOR_PROOF));
        Self {
            search,
            points: Vec::new(),
            places,
            patience,
            allowance,
            budget: 0,
            trials: Vec::new(),
            room: Workspace::new(),
        }
    }

    /// Starts on some points, to which no foot brings less than `lowest`.
    pub fn begin(&mut self, lowest: f64, points: impl Iterator<Item = [f64; D]>) {
        let search = self.search;
        self.points.clear();
        self.room.shares.clear();
        for (bit, point) in points.enumerate() {
            self.points.push(Best::new(search, point));
            (0..D).for_each(|k| self.places[k][bit] = point[k]);
        }
        self.budget = (self.allowance * self.points.len()).min(MOST_CELLS / 2);
        // Straight downhill, a distance function falls as fast as any data with its slope can.
        let Some((drift, fall)) = search.fastest_fall else { return };
        for points in self.points.chunks_mut(LANES) {
            self.trials.clear();
            self.trials.extend(points.iter().map(|best| Trial::new(best.point, minus(best.point, drift))));
            let heights = search.go_downhill(&mut self.trials, [fall, lowest], &mut self.room);
            for ((best, trial), height) in points.iter_mut().zip(&self.trials).zip(heights.0) {
                best.floor = best.floor.max(height - fall).max(lowest);
                best.offer(search, trial);
            }
        }
    }

    /// The points that no value has settled yet, and that feet which bring at `least` so much might better.
    pub fn above(&self, least: f64) -> u64 {
        let is_open = |best: &Best<D>| best.floor.max(least) < best.target;
        self.points.iter().enumerate().fold(0, |mask, (bit, best)| mask | u64::from(is_open(best)) << bit)
    }

    /// Gives up such feet for some points.
    pub fn fear(&mut self, open: u64, least: f64) {
        bits(open).for_each(|bit| self.points[bit].feared = self.points[bit].feared.min(least));
    }

    fn targets(&self) -> Column {
        let mut targets = [0.0; MOST_POINTS];
        targets.iter_mut().zip(&self.points).for_each(|(target, best)| *target = best.target);
        targets
    }

    /// Halves some cells, all at once and again and again, until they are closed for some `open` points or the budget is spent.
    pub fn search(&mut self, mut visits: Vec<Visit<'_, D>>, open: u64) {
        visits.iter_mut().for_each(|visit| visit.open = open);
        let (search, patience, mut generation) = (self.search, self.patience, 0);
        let concession = |cells: usize| FIRST_CONCESSION * (cells as f64 / patience as f64).powi(3);
        while !visits.is_empty() {
            heed();
            while let Some(chosen) = self.sift(&mut visits, patience) {
                self.try_feet(&mut visits, &chosen);
            }
            self.budget = self.budget.saturating_sub(visits.len());
            for mut visit in std::mem::take(&mut visits) {
                if generation % D == 0 {
                    visit.close_fan(search, &self.points, (23 * generation / D % MOST_POINTS) as u32);
                }
                let is_last = self.budget == 0 || !visit.cell.is_divisible(search);
                for bit in bits(visit.open) {
                    let best = &mut self.points[bit];
                    best.cells += 1;
                    if visit.cell.is_wall {
                        (best.feared, self.budget) = (f64::NEG_INFINITY, 0);
                    }
                    let enough = || search.spread * concession(best.cells).min(0.5 * search.tolerance);
                    if is_last || (best.cells > patience && visit.bound(best) >= best.value - enough()) {
                        best.feared = best.feared.min(visit.bound(best));
                        visit.close(bit);
                    }
                }
                if visit.open != 0 {
                    visits.extend(visit.halves(search));
                }
            }
            generation += 1;
        }
    }

    /// Closes every cell that it can for each point, and chooses the cells in which any should try a foot.
    fn sift(&mut self, visits: &mut Vec<Visit<'_, D>>, patience: usize) -> Option<Vec<(usize, usize)>> {
        let (search, unsettled, targets, mut kept) = (self.search, self.above(f64::NEG_INFINITY), self.targets(), 0);
        // A cell that should hold a new characteristic comes first, and then the one with the lowest bound.
        let (mut choices, mut choosing) = ([((true, f64::INFINITY), 0); MOST_POINTS], 0u64);
        visits.retain_mut(|visit| {
            visit.open = may_win(visit.cell, visit.shift, &self.places, &targets, visit.open & unsettled);
            for bit in bits(visit.open) {
                let best = &mut self.points[bit];
                if visit.is_exhausted(best, &self.room.shares) {
                    visit.close(bit);
                    continue;
                }
                let seems_exhausted = (best.cells > patience).then(|| visit.seems_exhausted(search, best)).flatten();
                if seems_exhausted == Some(true) {
                    best.unproved = best.unproved.min(visit.bound(best));
                    visit.close(bit);
                    continue;
                }
                // Beside a known foot, Newton's method would only find that again.
                let is_new = || visit.misled >> bit & 1 == 0 && !visit.is_near(best.found[0].0, 5.0);
                let is_promising = seems_exhausted.is_some() || (visit.cell.sheet.is_some() && is_new());
                if visit.tried >> bit & 1 == 0 && (is_promising || best.cells >= best.due) {
                    let missed = || minus(minus(best.point, visit.shift), visit.cell.image.map(Span::middle));
                    let rank =
                        if search.route == Route::Characteristics { magnitude(missed()) } else { visit.bound(best) };
                    if (!is_promising, rank) <= choices[bit].0 {
                        (choices[bit], choosing) = (((!is_promising, rank), kept), choosing | 1 << bit);
                    }
                }
            }
            kept += usize::from(visit.open != 0);
            visit.open != 0
        });
        for bit in bits(choosing).filter(|&bit| choices[bit].0.0) {
            self.points[bit].due = 2 * self.points[bit].cells + 1;
        }
        (choosing != 0).then(|| bits(choosing).map(|bit| (bit, choices[bit].1)).collect())
    }

    /// Runs Newton's method for each point from its chosen cell.
    fn try_feet(&mut self, visits: &mut [Visit<'_, D>], chosen: &[(usize, usize)]) {
        let (search, points) = (self.search, &mut self.points);
        let trial = |&(bit, number): &(usize, usize)| {
            visits[number].cell.trial(search, minus(points[bit].point, visits[number].shift))
        };
        self.trials.clear();
        self.trials.extend(chosen.iter().map(trial));
        self.trials.chunks_mut(LANES).for_each(|trials| follow(search, trials, &mut self.room));
        for (trial, &(bit, number)) in self.trials.iter_mut().zip(chosen) {
            let (best, visit) = (&mut points[bit], &mut visits[number]);
            let (cell, was_in_vain) = (visit.cell, trial.value >= best.target || best.target.is_infinite());
            trial.foot = plus(trial.foot, 1.0, visit.shift);
            best.offer(search, trial);
            visit.tried |= 1 << bit;
            visit.misled |= u64::from(trial.has_converged && cell.sheet.is_some()) << bit;
            self.budget = self.budget.saturating_sub(usize::from(!trial.has_converged));
            // Newton's method may stray, and does not know every kink. The middle of a cell is a foot all the same.
            let has_failed = || !trial.has_converged || !visit.is_near(trial.foot, 5.0);
            if search.route == Route::HopfLax
                && was_in_vain
                && (cell.sheet.is_none() || !cell.is_smooth)
                && has_failed()
            {
                let (height, way) =
                    (search.data.at(aside(cell.centre, search.length)), minus(trial.point, cell.centre));
                let margins = [best.value - height, 8.0 * EPSILON * search.spread];
                if let Some(cost) = search.posed.cost.above(way, margins, cell.slope, 8.0 * search.steepest) {
                    let slope = from_fn(|k| cost.place[k].clamp(cell.slopes[k].0, cell.slopes[k].1));
                    best.offer(
                        search,
                        &Trial { slope, value: height + cost.bound, ..Trial::new(trial.point, cell.centre) },
                    );
                }
            }
        }
    }
}

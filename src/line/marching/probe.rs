//! What passes one place, gathered from the tiles that cover it.

use std::array::from_fn;

use super::panel::{Edge, OUTWARD, Panel};
use super::{Observer, Tile};
use crate::line::problem::Problem;
use crate::numeric::{
    EPSILON, Ends, LANES, Lanes, NODES, Panels, Piecewise, Poly, bounds, first_violation, interpolant, magnitude,
    place, sort_by_number, tail,
};

/// The place is moved this share of the domain to the right before it is compared with an edge, so that one which rests on
/// it counts as on its left whatever the rounding.
const NUDGE: f64 = 1e-13;
const PRECISION: f64 = 1e-14;
/// Closing in on a singular time leaves two or three stretches unresolved. More than this show that most of them are noise.
const MOST_UNRESOLVED: usize = 16;
/// The share of the time that may be left uncovered, and bridged.
const SLIVERS: f64 = 1e-6;

/// The state and the flux in a stretch of time.
struct Piece {
    times: (f64, f64),
    polys: [Poly; 2],
}

/// A piece that may yet be halved.
struct Trial {
    piece: Piece,
    /// How many times the allowed error it has.
    excess: f64,
    /// The error in what passes during it.
    error: f64,
}

pub(crate) struct Probe {
    x: f64,
    nudge: f64,
    /// Which edge of its tiles it is, if it is at a boundary or a gate.
    site: Option<usize>,
    period: Option<f64>,
    until: f64,
    pieces: Vec<Piece>,
    /// From tiles that only just miss the place. Neighbours part by rounding, so it may lie between them for long.
    spares: Vec<Piece>,
    sizes: [f64; 2],
}

impl Probe {
    pub fn new(x: f64, problem: &Problem, until: f64) -> Self {
        let (data, boundaries) = (&problem.fitted.data.function, problem.boundaries.each_ref().map(Option::is_some));
        let x = if boundaries[0] { x.max(data.start()) } else { x };
        let x = if boundaries[1] { x.min(data.end()) } else { problem.fitted.data.wrapped(x) };
        let is_gate = problem.balance.gates.iter().any(|gate| gate.0 == x);
        let site = (boundaries[1] && x == data.end())
            .then_some(1)
            .or((is_gate || (boundaries[0] && x == data.start())).then_some(0));
        let nudge = NUDGE * (data.end() - data.start()) + 32.0 * f64::EPSILON * x.abs();
        let nudge = if boundaries[1] { nudge.min(0.5 * (data.end() - x)) } else { nudge };
        Self { x, nudge, site, period: data.period(), until, pieces: Vec::new(), spares: Vec::new(), sizes: [0.0; 2] }
    }

    /// The state and the flux as functions of time, if no more than slivers of time were left uncovered.
    pub fn finish(mut self) -> Option<[Piecewise; 2]> {
        sort_by_number(&mut self.pieces, |piece| piece.times.0);
        sort_by_number(&mut self.spares, |piece| piece.times.0);
        let mut record = Record { series: from_fn(|_| Panels::starting_at(0.0)), last: [0.0; 2], uncovered: 0.0 };
        for piece in &self.pieces {
            record.fill(&self.spares, piece.times.0);
            record.lay(piece, piece.times.1);
        }
        record.fill(&self.spares, self.until);
        let is_covered = record.uncovered + (self.until - record.end()) <= SLIVERS * self.until;
        let Record { series: [states, flows], last, .. } = record;
        is_covered.then(|| {
            [(states, last[0]), (flows, last[1])].map(|(panels, last)| panels.finish(Ends::Constant(last, last)))
        })
    }

    /// The state at a time, and how far the rounding of the place moves it. `label` is a hint, and is renewed.
    fn read(&self, panel: &Panel, (x, t): (f64, f64), label: &mut f64) -> (f64, f64) {
        let (slice, labels) = panel.graph(t);
        if let Some(side) = self.site {
            return (slice.state([labels.0, labels.1][side]).0, 0.0);
        }
        let reach = |side: usize| if matches!(panel.edges[side], Edge::Far) { 1e9 } else { 0.0 };
        *label = slice.label_between(x, (labels.0 - reach(0), labels.1.max(labels.0) + reach(1)), *label);
        let ((state, rise), spread) = (slice.state(*label), slice.place(*label).1);
        // A polynomial is rounded as its largest terms are, which the spread stands for.
        (state, (2.0 * EPSILON * (x.abs() + spread.abs()) * (rise / spread).abs()).max(0.0))
    }

    fn trial(&mut self, panel: &Panel, x: f64, (from, to): (f64, f64)) -> Trial {
        let (times, mut label) = (NODES.map(|r| place(from, to, r)), f64::NAN);
        let readings = times.map(|t| self.read(panel, (x, t), &mut label));
        let states = readings.map(|reading| reading.0);
        let values = panel.patch.law.values(&states, &[x; _], &times);
        let columns = [states, values.flow];
        self.sizes = [0, 1].map(|k| self.sizes[k].max(magnitude(columns[k])));
        // At the centre of a fan any of its states may be read. The median keeps that one node from excusing the rest.
        let roundings: [Lanes; 2] =
            [readings.map(|reading| reading.1), from_fn(|k| (readings[k].1 * values.slope[k].abs()).max(0.0))];
        let (tails, weight) = (columns.each_ref().map(tail), ((to - from) / (1e-3 * self.until)).min(1.0));
        let excess = |k: usize| tails[k] / (PRECISION * self.sizes[k] / weight + median(&mut { roundings[k] }));
        Trial {
            piece: Piece { times: (from, to), polys: columns.each_ref().map(interpolant) },
            excess: if to - from <= PRECISION * self.until { 0.0 } else { excess(0).max(excess(1)).max(0.0) },
            error: tails[1] * (to - from),
        }
    }

    /// Halves a stretch until it is resolved. What noise leaves unresolved joins the error of the march.
    fn gather(&mut self, tile: &Tile<'_>, x: f64, times: (f64, f64)) -> Vec<Piece> {
        let (mut pieces, mut waiting, mut noise) = (Vec::new(), vec![times], 1.0);
        while !waiting.is_empty() {
            let trials: Vec<Trial> = waiting.drain(..).map(|times| self.trial(tile.panel, x, times)).collect();
            let mut unresolved: Vec<f64> =
                trials.iter().map(|trial| trial.excess).filter(|&excess| excess > noise).collect();
            // Only those that stand out from the noise go on, so a singular time among them is still closed in on.
            if unresolved.len() > MOST_UNRESOLVED {
                noise = 4.0 * median(&mut unresolved);
            }
            for Trial { piece, excess, error } in trials {
                let (from, to) = piece.times;
                if excess > noise {
                    waiting.extend([(from, from.midpoint(to)), (from.midpoint(to), to)]);
                } else {
                    tile.scales.add_error(if excess > 1.0 { error } else { 0.0 });
                    pieces.push(piece);
                }
            }
        }
        pieces
    }

    /// When an edge is to the right of a mark, which is `nudge` beyond the place that is meant. The edge keeps within `range`.
    fn sides(&self, tile: &Tile<'_>, side: usize, range: (f64, f64), mark: impl Fn(f64) -> f64, nudge: f64) -> Sides {
        const MOST: usize = 32;
        let (panel, (from, to), noise) = (tile.panel, tile.times, 0.25 * self.nudge.abs());
        let beyond = |t: f64| panel.place(side, t) - mark(t);
        let (mut start, mut sign, marks) = (from, beyond(from).signum(), bounds([mark(from), mark(to)]));
        let mut sides = Sides { starts_right: sign > 0.0, crossings: Vec::new() };
        if range.1 < marks.0 || marks.1 < range.0 {
            return sides;
        }
        // It may pass and come back between any two samples, but not without a turn.
        let turns = interpolant(&NODES.map(|r| panel.place(side, place(from, to, r)))).turns();
        for end in turns.iter().filter(|r| r.abs() < 1.0).map(|&r| place(from, to, r)).chain([to]) {
            while let Some(t) = first_violation((start, end), LANES, |t| 1e3 * sign * beyond(t) / noise)
                .filter(|_| sides.crossings.len() < MOST)
            {
                // It passes the place itself a moment sooner or later, unless it is all but at rest.
                let lead = Some(nudge / panel.edge_speed(side, t)).filter(|lead| lead.abs() < SLIVERS * self.until);
                sides.crossings.push((t - lead.unwrap_or(0.0)).clamp(from, to));
                (start, sign) = (t, -sign);
            }
            start = end;
        }
        sides
    }
}

/// On which side of a place an edge is, as time goes on.
struct Sides {
    starts_right: bool,
    crossings: Vec<f64>,
}

impl Sides {
    fn is_right_at(&self, t: f64) -> bool {
        self.starts_right == self.crossings.iter().filter(|&&crossing| crossing <= t).count().is_multiple_of(2)
    }
}

/// The stretches of some times in which it does not change whether the place is between the edges.
fn stretches(edges: &[Sides; 2], (from, to): (f64, f64)) -> Vec<((f64, f64), bool)> {
    let crossings = edges.iter().flat_map(|edge| &edge.crossings).map(|t| t.clamp(from, to));
    let mut cuts: Vec<f64> = crossings.chain([from, to]).collect();
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    let is_between = |t: f64| !edges[0].is_right_at(t) && edges[1].is_right_at(t);
    cuts.windows(2).map(|pair| ((pair[0], pair[1]), is_between(pair[0]))).collect()
}

fn median(values: &mut [f64]) -> f64 {
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

/// The state and the flux, being laid from time zero on.
struct Record {
    series: [Panels; 2],
    last: [f64; 2],
    uncovered: f64,
}

impl Record {
    fn end(&self) -> f64 {
        self.series[0].end()
    }

    /// Adds what is new of a piece up to `end`, after a straight line across any gap before it.
    fn lay(&mut self, &Piece { times: (from, to), ref polys }: &Piece, end: f64) {
        if end <= self.end() {
            return;
        }
        self.uncovered += (from - self.end()).max(0.0);
        let local = |t: f64| ((t - from) - (to - t)) / (to - from);
        for ((panels, poly), last) in self.series.iter_mut().zip(polys).zip(&mut self.last) {
            panels.push_line(from, if panels.end() > 0.0 { *last } else { poly.at(-1.0) }, poly.at(-1.0));
            panels.push(end, &poly.restricted(local(panels.end()), local(end)));
            *last = poly.at(local(end));
        }
    }

    fn fill(&mut self, spares: &[Piece], end: f64) {
        if self.end() < end {
            for spare in spares.iter().take_while(|spare| spare.times.0 < end) {
                self.lay(spare, spare.times.1.min(end));
            }
        }
    }
}

impl Observer for Probe {
    fn tile(&mut self, tile: &Tile<'_>) {
        let (panel, (from, to)) = (tile.panel, tile.times);
        if let Some(side) = self.site {
            if tile.at_site[side] && panel.place(side, from) == self.x {
                let pieces = self.gather(tile, self.x, tile.times);
                self.pieces.extend(pieces);
            }
            return;
        }
        let ranges = [0, 1].map(|side| {
            let (low, high) =
                bounds([0.0, 0.25, 0.5, 0.75, 1.0].map(|share| panel.place(side, from + share * (to - from))));
            // An edge may turn back between the samples.
            let reach = Some(0.5 * (high - low)).filter(|reach| reach.is_finite()).unwrap_or(0.0);
            (low - reach, high + reach)
        });
        let (nudge, place_noise) = (self.nudge, tile.scales.place_noise(self.x));
        let parting = |t: f64| nudge + place_noise + tile.scales.speed_noise() * t;
        let (least, most) = (ranges[0].0 - parting(to) - self.x, ranges[1].1 + parting(to) - self.x);
        let laps = match self.period {
            Some(period) => (least / period).ceil() as i64..=(most / period).floor() as i64,
            None => i64::from(least > 0.0 || most < 0.0)..=0,
        };
        for x in laps.map(|lap| self.x + lap as f64 * self.period.unwrap_or(0.0)).collect::<Vec<_>>() {
            let edges = [0, 1].map(|side| self.sides(tile, side, ranges[side], |_| x + nudge, nudge));
            let widened =
                [0, 1].map(|side| self.sides(tile, side, ranges[side], |t| x - OUTWARD[side] * parting(t), 0.0));
            for (times, is_inside) in stretches(&edges, tile.times) {
                if is_inside {
                    let pieces = self.gather(tile, x, times);
                    self.pieces.extend(pieces);
                    continue;
                }
                for (times, _) in stretches(&widened, times).into_iter().filter(|&(_, is_near)| is_near) {
                    let pieces = self.gather(tile, x, times);
                    self.spares.extend(pieces);
                }
            }
        }
    }
}

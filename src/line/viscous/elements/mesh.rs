//! A row of elements, which are halved and joined as the solution needs.

use super::allowance::Allowance;
use super::basis::{BASIS, LAST};
use crate::line::terms::regions::Epoch;
use crate::numeric::{EPSILON, Ends, LANES, Lanes, Panels, Piecewise, magnitude, place};

/// An element narrower than this share of its distance from zero may have any error. Its nodes can hardly be told apart.
pub(super) const FINEST: f64 = 1e3 * EPSILON;
/// An element is halved if it is this many times as wide as a neighbour, so that a layer which drifts stays resolved. Two
/// are only joined if that leaves some room below this.
const GRADING: f64 = 5.0;
const GRADING_WHEN_JOINED: f64 = 3.0;
/// Two are joined if that changes them by less than this share of the allowed error, so that they stay joined.
const WHEN_JOINED: f64 = 0.03;

#[derive(Clone)]
pub(super) struct Element {
    pub start: f64,
    pub end: f64,
    pub values: Lanes,
    /// Whether its start stays where it is: an interface, or the place of a history.
    pub is_pinned: bool,
}

impl Element {
    pub fn width(&self) -> f64 {
        self.end - self.start
    }

    pub fn middle(&self) -> f64 {
        self.start.midpoint(self.end)
    }

    fn local(&self, x: f64) -> f64 {
        ((x - self.start) - (self.end - x)) / self.width()
    }

    fn cut_at(&self, x: f64) -> [Self; 2] {
        let s = self.local(x);
        [
            Self { end: x, values: BASIS.part(&self.values, -1.0, s), ..*self },
            Self { start: x, end: self.end, values: BASIS.part(&self.values, s, 1.0), is_pinned: false },
        ]
    }

    fn can_be_halved(&self) -> bool {
        self.width() > 0.25 * FINEST * magnitude([self.start, self.end]) + 1e-140
    }

    pub fn departure_from(&self, state: f64) -> f64 {
        magnitude(self.values.map(|value| value - state))
    }

    /// Whether its nodes would notice every feature of the flux and the source.
    fn sees_features(&self, epoch: &Epoch) -> bool {
        epoch.law_after(self.middle()).features[0].allow((self.start, self.end))
    }
}

#[derive(Clone)]
pub(super) struct Mesh {
    pub elements: Vec<Element>,
    /// The state beyond each end at which the line goes on.
    pub far: [Option<f64>; 2],
    pub period: Option<f64>,
}

impl Mesh {
    pub fn of(data: &Piecewise, is_open: [bool; 2]) -> Self {
        let finest = |x: f64| 0.25 * FINEST * x.abs().max(EPSILON * (data.end() - data.start()));
        let mut edges = data.edges().to_vec();
        edges.dedup_by(|next, kept| *next - *kept <= finest(*next));
        let last = edges.len() - 1;
        edges[last] = data.end();
        let element = |pair: &[f64]| {
            // Slivers that were dropped at either end, perhaps round a jump, must not be sampled.
            let (start, end, panel) = (pair[0], pair[1], data.panel(data.locate(pair[0].midpoint(pair[1]))));
            let values = BASIS.nodes.map(|s| panel.poly.at(panel.local(place(start, end, s)).clamp(-1.0, 1.0)));
            Element { start, end, values, is_pinned: false }
        };
        let far = [0, 1].map(|side| is_open[side].then(|| data.at([f64::NEG_INFINITY, f64::INFINITY][side])));
        Self { elements: edges.windows(2).map(element).collect(), far, period: data.period() }
    }

    pub fn outermost(&self, side: usize) -> &Element {
        &self.elements[side * (self.elements.len() - 1)]
    }

    /// Adds an element of the far state, twice as wide as the last.
    pub fn extend(&mut self, side: usize, state: f64) {
        let (last, values) = (self.outermost(side), [state; LANES]);
        let (start, end) =
            [(last.start - 2.0 * last.width(), last.start), (last.end, last.end + 2.0 * last.width())][side];
        self.elements.insert(side * self.elements.len(), Element { start, end, values, is_pinned: false });
    }

    /// Keeps two elements at each open end in which nothing has happened yet.
    pub fn keep_margins(&mut self, quiet: f64) {
        for (side, state) in self.far.into_iter().enumerate().filter_map(|(side, far)| Some((side, far?))) {
            let is_quiet = |element: &&Element| element.departure_from(state) <= quiet && !element.is_pinned;
            let count = match side {
                0 => self.elements.iter().take_while(is_quiet).count(),
                _ => self.elements.iter().rev().take_while(is_quiet).count(),
            };
            (count..2).for_each(|_| self.extend(side, state));
            let (spare, len) = (count.saturating_sub(3), self.elements.len());
            self.elements.drain(if side == 0 { 0..spare } else { len - spare..len });
        }
    }

    /// Makes edges at some places, which then stay there, and frees all others.
    pub fn pin(&mut self, places: impl Iterator<Item = f64>) {
        self.elements.iter_mut().for_each(|element| element.is_pinned = false);
        for x in places {
            while let Some(state) = self.far[0].filter(|_| x <= self.outermost(0).middle()) {
                self.extend(0, state);
            }
            while let Some(state) = self.far[1].filter(|_| x >= self.outermost(1).middle()) {
                self.extend(1, state);
            }
            let edge = self.edge_near(x);
            let near = self.elements.get(edge).map_or(self.outermost(1).end, |element| element.start);
            let is_inner = (1..self.elements.len()).contains(&edge);
            if (near - x).abs() > 0.05 * FINEST * x.abs() {
                let index = if near < x { edge } else { edge - 1 };
                let parts = self.elements[index].cut_at(x);
                self.elements.splice(index..=index, parts);
                self.elements[index + 1].is_pinned = true;
            } else if is_inner {
                (self.elements[edge - 1].end, self.elements[edge].start, self.elements[edge].is_pinned) = (x, x, true);
            }
        }
    }

    /// The number of the edge that is nearest to a place.
    pub fn edge_near(&self, x: f64) -> usize {
        self.elements.partition_point(|element| element.middle() < x)
    }

    /// Halves the elements that are chosen by their index, and says whether there were any.
    pub fn halve(&mut self, is_chosen: impl Fn(&Self, usize) -> bool) -> bool {
        let mut halved = Vec::with_capacity(self.elements.len() + 8);
        for (index, element) in self.elements.iter().enumerate() {
            if is_chosen(self, index) && element.can_be_halved() {
                halved.extend(element.cut_at(element.middle()));
            } else {
                halved.push(element.clone());
            }
        }
        std::mem::replace(&mut self.elements, halved).len() < self.elements.len()
    }

    /// The width of the element with some index, which may be just beyond an end.
    fn width_of(&self, index: isize) -> f64 {
        let index = if self.period.is_some() { index.rem_euclid(self.elements.len() as isize) } else { index };
        self.elements.get(index as usize).map_or(f64::INFINITY, Element::width)
    }

    pub fn grade(&mut self, epoch: &Epoch) {
        while self.halve(|mesh, index| {
            let (element, index) = (&mesh.elements[index], index as isize);
            element.width() > GRADING * mesh.width_of(index - 1).min(mesh.width_of(index + 1))
                || !element.sees_features(epoch)
        }) {}
    }

    /// Joins pairs of neighbours that one polynomial can serve, and says whether there were any.
    pub fn coarsen(&mut self, epoch: &Epoch, allowance: &Allowance) -> bool {
        // The margins keep their size, or they would grow at every step.
        let [first, last] = self.far.map(|far| if far.is_some() { 2 } else { 0 });
        let (mut kept, mut index, len) = (Vec::with_capacity(self.elements.len()), 0, self.elements.len());
        while index < len {
            let is_inside = index >= first && index + 1 + last < len;
            let joined =
                is_inside.then(|| self.joined(index, allowance)).flatten().filter(|both| both.sees_features(epoch));
            let taken = if joined.is_some() { 2 } else { 1 };
            kept.push(joined.unwrap_or_else(|| self.elements[index].clone()));
            index += taken;
        }
        self.elements = kept;
        self.elements.len() < len
    }

    fn joined(&self, index: usize, allowance: &Allowance) -> Option<Element> {
        let (left, right) = (&self.elements[index], &self.elements[index + 1]);
        let mut both = Element { end: right.end, ..*left };
        let (room, allowed) = (
            self.width_of(index as isize - 1).min(self.width_of(index as isize + 2)),
            WHEN_JOINED * allowance.error_in(&both),
        );
        let is_smooth = || (left.values[LAST] - right.values[0]).abs() <= 2.0 * allowed;
        if right.is_pinned || both.width() > GRADING_WHEN_JOINED * room || !is_smooth() {
            return None;
        }
        both.values = BASIS.joined([&left.values, &right.values], both.local(left.end));
        let is_close =
            |(part, old): (&Element, &Element)| (0..LANES).all(|k| (part.values[k] - old.values[k]).abs() <= allowed);
        (BASIS.tail(&both.values) <= allowed && both.cut_at(left.end).iter().zip([left, right]).all(is_close))
            .then_some(both)
    }

    /// The solution, which keeps some values beyond any walls.
    pub fn profile(&self, at_walls: [f64; 2]) -> Piecewise {
        let mut panels = Panels::starting_at(self.elements[0].start);
        self.elements.iter().for_each(|element| panels.push(element.end, &BASIS.poly(&element.values)));
        let [left, right] = [0, 1].map(|side| self.far[side].unwrap_or(at_walls[side]));
        panels.finish(self.period.map_or(Ends::Constant(left, right), Ends::Periodic))
    }
}

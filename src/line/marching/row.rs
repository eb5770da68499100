//! The state of a march: panels from left to right, with a joint before each.

use std::sync::Arc;

use super::accounts::Accounts;
use super::panel::{Edge, Panel};
use super::patch::Patch;
use super::scales::Scales;
use super::{Leg, Observer, Tile};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// The end of the row, at infinity.
    Far,
    /// A characteristic, across which the state is continuous.
    Smooth,
    /// A shock, with a number that it keeps until it meets another.
    Shock(usize),
    /// A boundary, a gate or an interface.
    Site(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub kind: Kind,
    /// Whether its Riemann problem is still to be solved. Until then it is at `x`, as the panel on its left counts.
    pub is_open: bool,
    pub x: f64,
    /// How much less the panel on its right counts: the period at one joint of a ring, and otherwise zero.
    pub shift: f64,
    /// The times that its course covers, and the step to try next.
    pub times: (f64, f64),
    pub step: f64,
    /// Whether characteristics have just begun to cross here, so that it is a shock although it has no strength.
    pub is_newborn: bool,
}

impl Joint {
    pub fn new(kind: Kind, x: f64, is_open: bool) -> Self {
        Self { kind, is_open, x, shift: 0.0, times: (0.0, f64::INFINITY), step: f64::INFINITY, is_newborn: false }
    }
}

/// A joint and the panel on its right. Only the last cell of a line has no panel.
pub(super) struct Cell {
    pub joint: Joint,
    pub panel: Option<Panel>,
    pub before: Option<usize>,
    pub after: Option<usize>,
    /// Counts the changes to the joint and to the panel, so that outdated events can be told.
    pub versions: [u64; 2],
}

pub(super) struct Row<'a> {
    cells: Vec<Cell>,
    unused: Vec<usize>,
    /// The first cell of a line, or any of a ring.
    pub first: usize,
    pub now: f64,
    /// The joints that are open, and the panels that have changed, since they were last dealt with.
    pub opened: Vec<usize>,
    pub changed: Vec<usize>,
    pub accounts: Accounts<'a>,
    scales: &'a Scales,
    observer: &'a mut dyn Observer,
}

impl std::ops::Index<usize> for Row<'_> {
    type Output = Cell;
    fn index(&self, id: usize) -> &Cell {
        &self.cells[id]
    }
}

impl std::ops::IndexMut<usize> for Row<'_> {
    fn index_mut(&mut self, id: usize) -> &mut Cell {
        &mut self.cells[id]
    }
}

impl<'a> Row<'a> {
    pub fn new(accounts: Accounts<'a>, scales: &'a Scales, observer: &'a mut dyn Observer) -> Self {
        Self {
            cells: Vec::new(),
            unused: Vec::new(),
            first: 0,
            now: 0.0,
            opened: Vec::new(),
            changed: Vec::new(),
            accounts,
            scales,
            observer,
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len() - self.unused.len()
    }

    /// Starts afresh. The last cell of a ring is joined to the first.
    pub fn fill(&mut self, cells: Vec<(Joint, Option<Panel>)>, is_ring: bool) {
        let count = cells.len();
        let cell = |(id, (joint, panel)): (usize, (Joint, Option<Panel>))| Cell {
            joint,
            panel,
            before: (is_ring || id > 0).then(|| (id + count - 1) % count),
            after: (is_ring || id + 1 < count).then(|| (id + 1) % count),
            versions: [0; 2],
        };
        (self.cells, self.unused, self.first) = (cells.into_iter().enumerate().map(cell).collect(), Vec::new(), 0);
        (self.opened, self.changed) = ((0..count).rev().collect(), (0..count).collect());
    }

    pub fn in_order(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(self.first), |&id| self[id].after.filter(|&next| next != self.first))
    }

    /// The cell whose panel lies on one side of a joint.
    pub fn beside(&self, joint: usize, side: usize) -> Option<usize> {
        if side == 0 { self[joint].before } else { Some(joint).filter(|&id| self[id].panel.is_some()) }
    }

    pub fn panels_beside(&self, joint: usize) -> [Option<&Panel>; 2] {
        [0, 1].map(|side| self[self.beside(joint, side)?].panel.as_ref())
    }

    /// The joints on the left and the right of a panel.
    pub fn joints_of(&self, id: usize) -> [usize; 2] {
        [id, self[id].after.expect("a panel has a joint on its right")]
    }

    pub fn panel(&self, id: usize) -> &Panel {
        self[id].panel.as_ref().expect("the cell has a panel")
    }

    /// Reports the part of the x–t plane that a panel has covered up to now.
    pub fn report(&mut self, id: usize) {
        let ends = [self[id].before.is_none(), self[id].after.is_some_and(|next| self[next].panel.is_none())];
        let at_site = [Some(id), self[id].after]
            .map(|joint| joint.is_some_and(|joint| matches!(self[joint].joint.kind, Kind::Site(_))));
        let Some(panel) = self.cells[id].panel.as_mut().filter(|panel| panel.since < self.now) else { return };
        let tile = Tile { panel, scales: self.scales, times: (panel.since, self.now), is_outermost: ends, at_site };
        self.accounts.add(&tile);
        self.observer.tile(&tile);
        panel.since = self.now;
    }

    fn report_leg(&mut self, id: usize) {
        let Joint { kind, times: (since, _), .. } = self[id].joint;
        if let (Kind::Shock(life), [Some(left), Some(right)], true) = (kind, self.panels_beside(id), since < self.now) {
            let leg = Leg { life, times: (since, self.now), panels: [left.clone(), right.clone()] };
            self.observer.leg(leg);
        }
    }

    /// Reports all that is left, before the row is given up.
    pub fn close(&mut self) {
        for id in self.in_order().collect::<Vec<_>>() {
            self.report(id);
            self.report_leg(id);
        }
    }

    /// The panel of a cell, to be changed from now on.
    pub fn panel_mut(&mut self, id: usize) -> &mut Panel {
        self.report(id);
        self.changed.push(id);
        self[id].versions[1] += 1;
        self[id].panel.as_mut().expect("the cell has a panel")
    }

    /// Ends the course of a joint, and leaves its Riemann problem to be solved.
    pub fn open(&mut self, id: usize) {
        let (joint, now) = (self[id].joint, self.now);
        if joint.is_open || joint.kind == Kind::Far {
            return;
        }
        let x = self.panels_beside(id)[0].map_or(joint.x, |panel| panel.place(1, now));
        self.report_leg(id);
        for side in (0..2).filter(|_| joint.kind != Kind::Smooth) {
            if let Some(cell) = self.beside(id, side) {
                let label = self.panel(cell).label(1 - side, now);
                self.panel_mut(cell).edges[1 - side] = Edge::Label(label);
            }
        }
        self[id].joint = Joint { is_open: true, x, times: (now, f64::INFINITY), ..joint };
        self[id].versions[0] += 1;
        self.opened.push(id);
    }

    /// Puts a new cell after one, and returns it.
    pub fn insert_after(&mut self, id: usize, joint: Joint, panel: Option<Panel>) -> usize {
        let after = self[id].after;
        let mut cell = Cell { joint, panel, before: Some(id), after, versions: [0; 2] };
        let new = self.unused.pop().unwrap_or(self.cells.len());
        if new == self.cells.len() {
            self.cells.push(cell);
        } else {
            cell.versions = self[new].versions;
            self[new] = cell;
        }
        self[id].after = Some(new);
        after.into_iter().for_each(|after| self[after].before = Some(new));
        self.opened.extend(joint.is_open.then_some(new));
        self.changed.push(new);
        new
    }

    /// Puts a panel on one side of a joint, and a new joint between it and the panel that was there.
    pub fn insert_beside(&mut self, id: usize, side: usize, patch: Arc<Patch>, edge: Edge, is_open: bool) {
        let Some(cell) = self.beside(id, side) else { return };
        self.panel_mut(cell);
        let (mut panel, Joint { x, shift, .. }) = (Panel::new(patch, self.now), self[id].joint);
        panel.edges[1 - side] = edge;
        if side == 0 {
            self.insert_after(cell, Joint::new(Kind::Smooth, x, is_open), Some(panel));
        } else {
            let old = self[id].panel.replace(panel);
            self.insert_after(id, Joint::new(Kind::Smooth, x - shift, is_open), old);
        }
    }

    /// Takes out the panel of a cell, and the joint after it. That must be open, as must the cell's own.
    pub fn remove_panel(&mut self, id: usize) {
        let next = self.joints_of(id)[1];
        self.panel_mut(id);
        // Its neighbours may become the outermost.
        self[id].before.into_iter().chain([next]).for_each(|neighbour| self.report(neighbour));
        let (panel, after) = (self[next].panel.take(), self[next].after);
        (self[id].panel, self[id].after) = (panel, after);
        after.into_iter().for_each(|after| self[after].before = Some(id));
        (self[next].joint.is_open, self[next].versions) = (false, self[next].versions.map(|version| version + 1));
        self.first = if self.first == next { id } else { self.first };
        self.unused.push(next);
    }
}

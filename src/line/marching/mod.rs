//! Balance laws `m(u)_t + f(u, x, t)_x = g(u, x, t)`, by marching characteristics and shocks through time.
//!
//! Along a characteristic `X′ = f_u / m′` and `U′ = (g − f_x) / m′`, and a shock moves at `[f] / [m]`. The solution is kept
//! as a [`row`] of panels of characteristics, with a joint between each two.
//!
//! 1. [`regions`] cuts the x–t plane where the terms jump, and [`start`] lays out the data.
//! 2. [`launch`] moves a panel on by one step at high order, as a [`patch`]. It runs on past any shock.
//! 3. A [`shock`] reads its states from the patches beside it. A [`site`] does the same at a boundary, a gate or an interface.
//!    Either may send out characteristics, whose label is then the time at which they left.
//! 4. Each takes its own steps. [`events`] deals with the earliest thing to happen: a step ends, a [`panel`] is used up, or
//!    its characteristics cross. [`joints`] then solves the [`riemann`] problem that is left.
//! 5. The [`profile`] is read off at the times asked for, and the [`accounts`] check it. An [`Observer`] sees everything
//!    that passes, and so makes a history or a wave diagram of one march.
//!
//! Where that cannot cope with a balance law, finite [`volumes`] take over.
//!
//! McGregor and Nave follow the shocks of a convex flux in a like way, with cubic arcs.

mod accounts;
mod course;
mod events;
mod faults;
mod flight;
mod joining;
mod joints;
mod launch;
mod outcome;
mod panel;
mod passage;
mod patch;
mod probe;
mod profile;
mod riemann;
mod row;
mod scales;
mod section;
mod setup;
mod shock;
mod site;
mod sites;
mod start;
mod trails;
pub(crate) mod volumes;

use crate::Error;
use crate::line::outcome::Outcome;
use crate::line::problem::{Fitted, Problem};
use crate::line::terms::{law, regions};
use accounts::Accounts;
use events::March;
pub(crate) use outcome::at_start;
use panel::Panel;
pub(crate) use probe::Probe;
use row::Row;
use scales::Scales;
use setup::Setup;
use start::Graph;
pub(crate) use trails::{Leg, Page, Ray, Trails};

/// How many steps a march may take beyond those that it [earns](scales::Scales::earn), and how many more for each polynomial
/// of its data and its inputs.
const BURST: (usize, usize) = (10_000, 200);

pub(crate) enum Halt {
    /// The problem has no solution.
    Refused(Error),
    /// This method cannot find it, for a reason.
    Stuck(&'static str),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

pub(crate) type Marched<T> = Result<T, Halt>;

/// The part of the x–t plane that one panel covers between two times. Tiles cover the plane without overlap.
pub(crate) struct Tile<'a> {
    panel: &'a Panel,
    scales: &'a Scales,
    times: (f64, f64),
    /// Whether it is the first and the last of a line.
    is_outermost: [bool; 2],
    /// Whether its left and its right edge are at a boundary, a gate or an interface.
    at_site: [bool; 2],
}

pub(crate) trait Observer {
    fn tile(&mut self, _: &Tile<'_>) {}
    fn leg(&mut self, _: Leg) {}
}

impl Observer for () {}

/// The solutions at increasing times above zero.
pub(crate) fn solve(
    problem: &Problem,
    fitted: &Fitted,
    times: &[f64],
    observer: &mut dyn Observer,
) -> Marched<Vec<Outcome>> {
    let setup = Setup::new(problem, fitted, times[times.len() - 1])?;
    let scales = setup.scales(BURST.0 + BURST.1 * setup.pieces());
    let mut march = March::new(Row::new(Accounts::new(problem), &scales, observer), &scales);
    let (mut outcomes, mut graph) = (Vec::new(), Some(Graph::of_data(&fitted.data.function)));
    for pair in setup.switches.windows(2) {
        let epoch = setup.epoch((pair[0], pair[1]), &scales)?;
        if epoch.switches_move {
            return Err(Halt::Stuck("the flux or the source switches along a moving line"));
        }
        let graph = graph.take().unwrap_or_else(|| {
            let Graph { strands, ends } = march.graph(setup.period).0;
            Graph { strands: joining::joined(strands, &scales), ends }
        });
        march.start(graph, &epoch, &setup)?;
        for &time in times[outcomes.len()..].iter().take_while(|&&time| time <= pair[1]) {
            march.advance(time)?;
            outcomes.push(march.outcome(&setup));
        }
        march.advance(pair[1])?;
        march.row.close();
    }
    Ok(outcomes)
}

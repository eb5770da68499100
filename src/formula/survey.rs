//! Searches a formula in one variable for everything that samples could miss.
//!
//! 1. Cells are halved wherever an `if`, `min`, `abs`, `floor` or the like may switch, or a root or a quotient may be
//!    singular, until each such place is known as closely as rounding allows. These are the cuts.
//! 2. Between the cuts the formula is analytic. Cells are halved until it is provably within round-off of its interpolant
//!    on each. A fit that agrees with the formula at the nodes of every cell has therefore missed nothing.

use super::enclosure::{Enclosure, Switching};
use super::interval::Interval;
use super::program::Program;
use crate::numeric::interrupt::checkpoint;
use crate::numeric::{Cut, EPSILON, Guide, LANES, MOST_PANELS, NODES, magnitude, place};
use crate::{Error, Result};

/// The most operations to spend on each of the two steps: a few seconds.
const MOST_STEPS: usize = 50_000_000;
/// Next to zero, where numbers never run out, cuts are placed to this share of the interval.
const FINEST_CUT: f64 = 1e-40;
/// Branches that are equal to round-off over more than this share of the interval are one function, with no cut.
const WIDEST_CUT: f64 = 1e-6;
/// Cells close in on a singular point to this share of the interval.
const FINEST_CELL: f64 = 1e-24;

/// What a search of one interval found.
#[derive(Default)]
pub(crate) struct Survey {
    switches: Vec<Switch>,
    probes: Vec<f64>,
    scale: f64,
    /// A bound on the integral of what may lie hidden where the budget ran out.
    pub unbounded: f64,
}

/// A narrow stretch in which the formula switches.
struct Switch {
    ends: Interval,
    edge: f64,
    may_jump: bool,
}

struct Search<'a> {
    program: &'a Program,
    names: [&'static str; 2],
    span: f64,
    scratch: Vec<Enclosure>,
}

impl Program {
    /// Searches an interval. Errors use the names of the function and its variable.
    pub fn survey(&self, names: [&'static str; 2], (start, end): Interval) -> Result<Survey> {
        // Nothing can hide from the fit's own samples in a polynomial of its own degree.
        if self.degree() < LANES as f64 {
            return Ok(Survey::default());
        }
        let mut search = Search { program: self, names, span: end - start, scratch: Vec::new() };
        [start, end].into_iter().try_for_each(|x| search.check_finite(x))?;
        let mut survey = Survey { switches: search.switches((start, end))?, ..Survey::default() };
        let (mut pieces, mut from) = (Vec::new(), start);
        for Switch { ends, .. } in &survey.switches {
            pieces.push((std::mem::replace(&mut from, ends.1), ends.0));
        }
        pieces.push((from, end));
        pieces.retain(|piece| piece.0 < piece.1);
        search.place_check_points(pieces, &mut survey)?;
        Ok(survey)
    }
}

impl Survey {
    /// Where the formula switches, in increasing order.
    pub fn edges(&self) -> Vec<f64> {
        self.switches.iter().map(|switch| switch.edge).collect()
    }

    /// What a fit of the formula needs to know.
    pub fn guide(&self, formula: &Program) -> Guide {
        let cut = |switch: &Switch| if switch.may_jump { switch.cut(formula) } else { switch.kink(formula) };
        Guide { cuts: self.switches.iter().map(cut).collect(), probes: self.probes.clone(), scale: self.scale }
    }

    /// The same for its derivative, which may jump at every switch.
    pub fn guide_for_slope(&self, slope: &Program) -> Guide {
        let cuts = self.switches.iter().map(|switch| switch.cut(slope)).collect();
        Guide { cuts, probes: self.probes.clone(), scale: 0.0 }
    }
}

impl Switch {
    /// Each side is sampled just beside the switch. But beside a removable gap the values may be all rounding, and
    /// then the limit is better.
    fn cut(&self, function: &Program) -> Cut {
        let limit = (!function.plain_at(&[self.edge]).is_finite()).then(|| function.careful(self.edge)).flatten();
        let [before, after] = [self.ends.0, self.ends.1].map(|side| match limit {
            Some(limit) if (function.at(side) - limit.value).abs() <= 8.0 * (function.rounding(side) + limit.error) => {
                self.edge
            }
            _ => side,
        });
        Cut { before, edge: self.edge, after, may_jump: true }
    }

    /// Both sides are sampled on the edge, which keeps round numbers round. But rounding may put the edge on the wrong
    /// side of a root, as in `sqrt(max(0, sin(x)))` at `π`, and far from the values on the right one.
    fn kink(&self, function: &Program) -> Cut {
        let [before, after] = [self.ends.0, self.ends.1].map(|side| {
            let [on_edge, beside, beyond] = [self.edge, side, side + 4.0 * (side - self.edge)].map(|x| function.at(x));
            if (on_edge - beside).abs() > (beside - beyond).abs() { side } else { self.edge }
        });
        Cut { before, after, ..Cut::at(self.edge) }
    }
}

impl Search<'_> {
    fn most_cells(&self) -> usize {
        MOST_STEPS / self.program.nodes.len()
    }

    fn check_finite(&self, x: f64) -> Result<()> {
        let [what, variable] = self.names;
        if self.program.at(x).is_finite() { Ok(()) } else { Err(Error::NotFinite { what, variable, at: x }) }
    }

    fn enclose(&mut self, cell: Interval) -> Result<Enclosure> {
        let enclosure = self.program.enclose_cell(cell, &mut self.scratch);
        if !enclosure.disc.centre.is_finite() {
            self.check_finite(cell.0.midpoint(cell.1))?;
        }
        Ok(enclosure)
    }

    /// Step 1: the cuts, in increasing order.
    fn switches(&mut self, whole: Interval) -> Result<Vec<Switch>> {
        let (mut cells, mut located, mut spent) = (vec![whole], Vec::new(), 0);
        while !cells.is_empty() {
            checkpoint();
            spent += cells.len();
            if cells.len() / 2 + located.len() / 2 > MOST_PANELS || spent > self.most_cells() {
                let ([what, variable], x) = (self.names, cells[cells.len() / 2].0);
                return Err(Error::Limit(format!(
                    "{what} has too many steps or kinks to resolve, such as near {variable} = {x}: the limit is {MOST_PANELS}"
                )));
            }
            for (start, end) in std::mem::take(&mut cells) {
                let Enclosure { switching, may_jump, .. } = self.enclose((start, end))?;
                let middle = if start < 0.0 && 0.0 < end { 0.0 } else { start.midpoint(end) };
                let has_room = start < middle && middle < end && end - start > FINEST_CUT * self.span;
                match switching {
                    Switching::Nowhere => {}
                    Switching::Perhaps if has_room => cells.extend([(start, middle), (middle, end)]),
                    _ => located.push(Switch { ends: (start, end), edge: middle, may_jump }),
                }
            }
        }
        located.sort_by(|a, b| a.ends.0.total_cmp(&b.ends.0));
        located.dedup_by(|next, kept| {
            // Where two branches tie to round-off the cells are wide, and must not swallow a sharp switch between them.
            let is_narrow = next.ends.1 - kept.ends.0 <= self.finest(next.ends.1, FINEST_CUT);
            let joins = next.ends.0 == kept.ends.1 && (is_narrow || (next.may_jump && kept.may_jump));
            if joins {
                (kept.ends.1, kept.may_jump) = (next.ends.1, kept.may_jump || next.may_jump);
            }
            joins
        });
        located.retain(|switch| {
            switch.ends.1 - switch.ends.0 <= (WIDEST_CUT * self.span).max(self.finest(switch.edge, 0.0))
        });
        for switch in &mut located {
            let at_end = [whole.0, whole.1].into_iter().find(|end| (switch.ends.0..=switch.ends.1).contains(end));
            switch.edge = at_end.unwrap_or_else(|| shortest_decimal(switch.ends));
            self.check_finite(switch.edge)?;
        }
        Ok(located)
    }

    fn finest(&self, x: f64, share: f64) -> f64 {
        64.0 * (EPSILON * x.abs()).max(share * self.span)
    }

    /// Step 2: the nodes of cells that are too narrow to hide anything.
    fn place_check_points(&mut self, mut cells: Vec<Interval>, survey: &mut Survey) -> Result<()> {
        let budget = self.most_cells().min(4 * MOST_PANELS) + cells.len();
        let (mut done, mut spent, mut is_first_round) = (Vec::new(), 0, true);
        while !cells.is_empty() {
            let enclosures = cells.iter().map(|&cell| self.enclose(cell)).collect::<Result<Vec<_>>>()?;
            let sure_sizes =
                enclosures.iter().map(|found| (found.disc.centre.abs() - 4.0 * found.disc.rounding).max(0.0));
            survey.scale = survey.scale.max(magnitude(sure_sizes.filter(|size| size.is_finite())));
            spent += cells.len();
            let can_go_on = spent + 2 * cells.len() <= budget;
            for ((start, end), enclosure) in std::mem::take(&mut cells).into_iter().zip(enclosures) {
                let rounding = Some(enclosure.disc.rounding).filter(|rounding| rounding.is_finite()).unwrap_or(0.0);
                let error = enclosure.interpolation_error();
                if error <= 16.0 * EPSILON * survey.scale + rounding || end - start <= self.finest(end, FINEST_CELL) {
                    // The fit samples a whole piece by itself.
                    done.extend((!is_first_round).then_some((start, end)));
                } else if can_go_on {
                    cells.extend([(start, start.midpoint(end)), (start.midpoint(end), end)]);
                } else {
                    let most = if survey.scale > 0.0 { 2.0 * survey.scale } else { f64::INFINITY };
                    survey.unbounded += (end - start) * error.min(most);
                    done.push((start, end));
                }
            }
            is_first_round = false;
        }
        done.sort_by(|a, b| a.0.total_cmp(&b.0));
        survey.probes = done.iter().flat_map(|&(start, end)| NODES.map(|s| place(start, end, s))).collect();
        Ok(())
    }
}

/// The number in an interval that someone would have typed.
fn shortest_decimal((start, end): Interval) -> f64 {
    let middle = start.midpoint(end);
    if start <= 0.0 && 0.0 <= end {
        return 0.0;
    }
    let sure_digits = ((middle.abs() / (end - start)).log10() as usize).saturating_sub(2);
    let rounded = (sure_digits..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    rounded.into_iter().find(|number| (start..=end).contains(number)).unwrap_or(middle)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn survey(text: &str, interval: Interval) -> Survey {
        Program::parse(text, &["x"]).unwrap().survey(["the data", "x"], interval).unwrap()
    }

    #[test]
    fn cuts_fall_on_the_numbers_that_were_typed() {
        for (text, edges) in [
            ("max(0,x*(1-x))", &[0.0, 1.0][..]),
            ("if(abs(x-0.3)<0.1,x,0)", &[0.2, 0.4]),
            ("sin(x)/x+cbrt(x-7.1)", &[0.0, 7.1]),
            ("max(0,x^2-2*x+0.75)", &[0.5, 1.5]),
            ("min(2*x,x+x)+tanh(x)", &[]),
        ] {
            assert_eq!(survey(text, (-1000.0, 2000.0)).edges(), edges, "{text}");
        }
    }

    #[test]
    fn probes_land_on_a_pulse_however_it_is_written() {
        for pulse in
            ["Z*exp(-Z^2)", "exp(-Z^20)", "1/cosh(Z)^2", "tanh(Z+1)-tanh(Z-1)", "erf(Z+1)+erfc(Z-1)", "1/(1+Z^8)"]
        {
            let text = format!("sin(x)+1e-6*({})", pulse.replace('Z', "((x-3.3)/1e-7)"));
            let found = survey(&text, (-100.0, 200.0));
            assert!(found.probes.iter().filter(|x| (*x - 3.3).abs() < 2e-7).count() >= 8, "{text}");
            assert!(found.unbounded == 0.0 && found.probes.len() < 30_000, "{text}: {}", found.probes.len());
        }
    }
}

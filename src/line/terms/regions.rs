//! Cuts the x–t plane into rectangles in which the flux and the source are smooth.

use std::sync::Arc;

use super::features::Features;
use super::law::{Differentiated, Law};
use crate::Result;
use crate::line::outcome::error_extent;
use crate::line::problem::term::{T, Term, U, X};
use crate::line::problem::{Fitted, Problem};
use crate::numeric::{EPSILON, Fit, LANES, Lanes, bounds, irrational_shares, magnitude, place};
use crate::space::{Function, Vectorized};

type Interval = (f64, f64);

/// The laws along the line while no term switches in time.
pub(crate) struct Epoch {
    pub times: Interval,
    /// Where one law gives way to the next. It is empty if one law holds everywhere, and otherwise holds the ends of the domain.
    pub edges: Vec<f64>,
    laws: Vec<Arc<Law>>,
    /// Whether a term switches along a line that is not parallel to an axis, so that the laws are not smooth after all.
    pub switches_move: bool,
}

impl Epoch {
    /// The law just right of a place.
    pub fn law_after(&self, x: f64) -> &Arc<Law> {
        &self.laws[self.edges.partition_point(|&edge| edge <= x)]
    }

    pub fn law_before(&self, x: f64) -> &Arc<Law> {
        &self.laws[self.edges.partition_point(|&edge| edge < x)]
    }
}

pub(crate) struct Regions<'a> {
    problem: &'a Problem,
    fitted: &'a Fitted,
    /// The flux, and then any source.
    terms: Vec<Term>,
    /// The states, the domain and the times that are known beforehand.
    ranges: [Interval; 3],
}

const NAMES: [&str; 2] = ["the flux", "the source"];
const VARIABLES: [&str; 3] = ["u", "x", "t"];

/// Spread points of a box.
pub(crate) fn trial_points(ranges: [Interval; 3]) -> [Lanes; 3] {
    let mut shares = irrational_shares();
    ranges.map(|(low, high)| [(); LANES].map(|()| low + (high - low) * shares.nth(2).unwrap_or_default()))
}

fn between(cuts: Vec<f64>, (start, end): Interval) -> Vec<f64> {
    let rounding = 16.0 * EPSILON * start.abs().max(end.abs());
    let mut edges: Vec<f64> = cuts.into_iter().filter(|&cut| start + rounding < cut && cut < end - rounding).collect();
    edges.extend([start, end]);
    edges.sort_by(f64::total_cmp);
    edges.dedup_by(|next, kept| *next - *kept <= rounding);
    edges
}

impl<'a> Regions<'a> {
    pub fn new(problem: &'a Problem, fitted: &'a Fitted, states: Interval, until: f64) -> Self {
        let source = problem.balance.source.as_ref().map(|source| source.term.clone());
        let terms = [Some(fitted.flux.term()), source].into_iter().flatten().collect();
        // At a single state, such as that of a dry bed, the terms might not show how they vary.
        let spare = if states.0 < states.1 {
            0.0
        } else if states.0 == 0.0 {
            0.01
        } else {
            -0.01 * states.0
        };
        let states = bounds([states.0, states.1 + spare]);
        let states = (states.0.max(fitted.flux.states.0), states.1.min(fitted.flux.states.1));
        Self { problem, fitted, terms, ranges: [states, fitted.data.domain(), (0.0, until)] }
    }

    /// Time zero, the times at which a term switches, and the last time.
    pub fn switching_times(&self) -> Result<Vec<f64>> {
        self.switches(&self.terms, T, self.ranges)
    }

    fn switches(&self, terms: &[Term], variable: usize, ranges: [Interval; 3]) -> Result<Vec<f64>> {
        let mut cuts = Vec::new();
        for (term, what) in terms.iter().zip(NAMES).filter(|(term, _)| term.may_depend_on(variable)) {
            let names = [what, VARIABLES[variable]];
            match term {
                Term::Formula(program) => {
                    for switch in program.switches_in(variable) {
                        cuts.extend(switch.survey(names, ranges[variable])?.edges());
                    }
                }
                Term::Of(_, Function::Pieces(graph, _)) => cuts.extend(graph.edges()),
                _ => cuts.extend(sections(term, names, variable, ranges)?.into_iter().flat_map(|fit| fit.jumps)),
            }
        }
        Ok(between(cuts, ranges[variable]))
    }

    pub fn epoch(&self, times: Interval) -> Result<Epoch> {
        let [states, domain, all_times] = self.ranges;
        let terms: Vec<Term> =
            self.terms.iter().map(|term| branch(term, T, times, all_times)).collect::<Result<_>>()?;
        let ranges = [states, domain, times];
        let mut edges = self.switches(&terms, X, ranges)?;
        let mut switches_move = false;
        let mut inside = |places: Interval| {
            let terms = terms.iter().map(|term| branch(term, X, places, domain)).collect::<Result<Vec<_>>>()?;
            switches_move |=
                terms.iter().any(|term| matches!(term, Term::Formula(program) if program.has_switch_without(U)));
            self.law(terms, [states, places, times])
        };
        let mut laws = edges.windows(2).map(|pair| inside((pair[0], pair[1]))).collect::<Result<Vec<_>>>()?;
        let period = self.fitted.data.function.period();
        let is_uniform = !terms.iter().any(|term| term.may_depend_on(X));
        if is_uniform || (edges.len() == 2 && period.is_some_and(|period| repeats(&terms, ranges, period))) {
            (laws[0].features[0].period, laws[0].places) = (period, (f64::NEG_INFINITY, f64::INFINITY));
            edges.clear();
        } else {
            let beyond = |x: f64| self.law(terms.iter().map(|term| held(term, x)).collect(), [states, (x, x), times]);
            laws.insert(0, Law { places: (f64::NEG_INFINITY, domain.0), ..beyond(domain.0)? });
            laws.push(Law { places: (domain.1, f64::INFINITY), ..beyond(domain.1)? });
        }
        Ok(Epoch { times, edges, switches_move, laws: laws.into_iter().map(Arc::new).collect() })
    }

    fn law(&self, mut terms: Vec<Term>, ranges: [Interval; 3]) -> Result<Law> {
        let features = [features(&terms, X, ranges)?, features(&terms, T, ranges)?];
        let source =
            terms.split_off(1).pop().filter(|term| !matches!(term, Term::Formula(program) if program.is_zero()));
        let (term, flux) = (terms.remove(0), &self.fitted.flux);
        let flux_varies_in_time = term.may_depend_on(T);
        let is_straight = source.is_none() && !flux_varies_in_time && !term.may_depend_on(X);
        let size = Some(magnitude([ranges[U].0, ranges[U].1])).filter(|&size| size > 0.0).unwrap_or(1.0);
        let lengths = [size, ranges[X].1 - ranges[X].0 + error_extent(&self.fitted.data, (0.0, 0.0))];
        let (mut states, mut slope) = (flux.states, flux.slope.clone());
        if !self.problem.has_balance_terms() && slope.is_none() && term.is_only_sampled() {
            let speeds = self.fitted.speeds.clone();
            (states, slope) = (speeds.range, Some(Function::closure(move |u| speeds.at(u), &[])));
        }
        let storage = self.problem.balance.storage.as_ref().map(|storage| storage.term.clone());
        if let Some(Term::Of(_, Function::Pieces(table, _))) = &storage {
            states = (states.0.max(table.start()), states.1.min(table.end()));
        }
        if states.0 > states.1 {
            return Err(crate::Error::Invalid("the flux and the storage have no state in common".into()));
        }
        let storage = storage.map(|term| Differentiated::new(term, None, lengths));
        let flux = Differentiated::new(term, slope, lengths);
        let mut law = Law {
            flux,
            storage,
            source,
            states,
            is_straight,
            flux_varies_in_time,
            places: ranges[X],
            times: ranges[T],
            features,
        };
        let [u, x, t] = ranges.map(|(low, high)| low.midpoint(high));
        // A closure of a plain law is only ever called on the range of the data.
        if self.problem.has_balance_terms() || !self.problem.has_closures() {
            let inside = [u, 1e-3 * size].into_iter().find(|&u| !law.flow(u, x, t).is_nan());
            inside.into_iter().for_each(|u| law.find_states(u, size, (x, t)));
        }
        Ok(law)
    }
}

/// Fits of a term along one variable, at a few values of the others.
fn sections(term: &Term, names: [&'static str; 2], variable: usize, ranges: [Interval; 3]) -> Result<Vec<Fit>> {
    let points = trial_points(ranges);
    let section = |k: usize| {
        let (term, point) = (term.clone(), points.map(|column| column[k]));
        let function = match term {
            Term::Formula(program) => {
                let others = [U, X, T].into_iter().filter(|&other| other != variable);
                let fixed = others.fold((*program).clone(), |program, other| program.with_value(other, point[other]));
                Function::Formula(Arc::new(fixed.in_one_variable()))
            }
            _ => Vectorized::new(1, move |columns, values| {
                let fixed = point.map(|value| vec![value; values.len()]);
                term.evaluate(
                    [U, X, T].map(|other| if other == variable { columns[0] } else { &fixed[other] }),
                    values,
                );
            })
            .on_line(),
        };
        function.fit(names, ranges[variable])
    };
    (0..4).map(section).collect()
}

fn features(terms: &[Term], variable: usize, ranges: [Interval; 3]) -> Result<Features> {
    let mut features = Features::default();
    let has_room = ranges[variable].0 < ranges[variable].1;
    for (term, what) in terms.iter().zip(NAMES).filter(|(term, _)| has_room && term.may_depend_on(variable)) {
        let names = [what, VARIABLES[variable]];
        let mut moves = false;
        if let Term::Formula(program) = term {
            for part in program.parts_in(variable) {
                features.add(Function::Formula(Arc::new(part)).fit(names, ranges[variable])?.function.edges(), false);
            }
            moves = program.mixes(X, T);
        }
        if moves || term.is_only_sampled() {
            sections(term, names, variable, ranges)?.iter().for_each(|fit| features.add(fit.function.edges(), moves));
        }
    }
    Ok(features)
}

/// A term as it is between two of its switches, continued beyond them. `whole` is the interval that was searched.
fn branch(term: &Term, variable: usize, (start, end): Interval, whole: Interval) -> Result<Term> {
    let middle = place(start, end, 0.0);
    Ok(match term {
        _ if !term.may_depend_on(variable) => term.clone(),
        Term::Formula(program) => Term::Formula(Arc::new(program.branch_at(variable, middle))),
        Term::Of(_, Function::Pieces(graph, _)) => {
            let (value, slope, name) = (graph.at(middle), graph.slope_at(middle), VARIABLES[variable]);
            let Term::Formula(line) = Term::formula(&format!("({value:?})+({slope:?})*({name}-({middle:?}))"))? else {
                return Ok(term.clone());
            };
            Term::Formula(Arc::new(line.branch_at(variable, middle)))
        }
        // A closure can only be kept from crossing its jumps.
        _ => {
            let margin = 64.0 * EPSILON * whole.0.abs().max(whole.1.abs());
            let low = if start == whole.0 { f64::NEG_INFINITY } else { (start + margin).min(middle) };
            clamped(term, variable, (low, if end == whole.1 { f64::INFINITY } else { (end - margin).max(middle) }))
        }
    })
}

fn clamped(term: &Term, variable: usize, (low, high): Interval) -> Term {
    let term = term.clone();
    Term::Closure(Vectorized::new(3, move |columns, values| {
        let inside: Vec<f64> = columns[variable].iter().map(|place| place.clamp(low, high)).collect();
        term.evaluate([U, X, T].map(|other| if other == variable { &inside } else { columns[other] }), values);
    }))
}

/// A term that keeps one `x`.
fn held(term: &Term, x: f64) -> Term {
    match term {
        _ if !term.may_depend_on(X) => term.clone(),
        Term::Formula(program) => Term::Formula(Arc::new(program.with_value(X, x))),
        _ => clamped(term, X, (x, x)),
    }
}

/// Whether the terms are periodic as they stand, so that a ring needs no seam.
fn repeats(terms: &[Term], ranges: [Interval; 3], period: f64) -> bool {
    let [u, x, t] = trial_points(ranges);
    let is_smooth = |term: &Term| !matches!(term, Term::Formula(program) if !program.switches_in(X).is_empty());
    terms.iter().all(|term| {
        let here = term.at(&u, &x, &t);
        let agrees = |shift: f64| {
            let there = term.at(&u, &x.map(|x| x + shift), &t);
            (0..LANES).all(|k| (here[k] - there[k]).abs() <= 1e-13 * magnitude(here))
        };
        is_smooth(term) && agrees(period) && agrees(-period)
    })
}

//! The equation in one region of the x–t plane, where its terms are smooth, with the derivatives that the march needs.

use std::array::from_fn;

use super::features::Features;
use crate::formula::Program;
use crate::line::problem::term::{T, Term, U, X};
use crate::numeric::{LANES, Lanes, Square, change_between};
use crate::space::Function;

/// A term with its derivatives by `u` and `x`.
pub(crate) enum Differentiated {
    /// The value and both derivatives; and the derivatives alone, which may be much cheaper.
    Formula(Program, Program),
    WithSlope(Term, Function),
    /// Differences of values, over these lengths in `u` and `x`.
    Sampled(Term, [f64; 2]),
}

impl Differentiated {
    pub fn new(term: Term, slope: Option<Function>, lengths: [f64; 2]) -> Self {
        match (term, slope) {
            (Term::Formula(program), _) => {
                let all = program.with_gradient(2);
                let slopes = all.without_first_output();
                Self::Formula(all, slopes)
            }
            (term, Some(slope)) => Self::WithSlope(term, slope),
            (Term::Of(U, Function::Pieces(graph, range)), None) => {
                let table = Term::Of(U, Function::Pieces(graph.clone(), range));
                Self::WithSlope(table, Function::closure(move |u| graph.slope_at(u.min(graph.end().next_down())), &[]))
            }
            (term, None) => Self::Sampled(term, lengths),
        }
    }

    fn with_slopes<const N: usize>(&self, point: [&[f64; N]; 3]) -> [[f64; N]; 3] {
        let [mut value, mut by_u, mut by_x] = [[0.0; N]; 3];
        match self {
            Self::Formula(all, _) => all.run(&point.map(|column| &column[..]), &mut [&mut value, &mut by_u, &mut by_x]),
            Self::WithSlope(term, _) | Self::Sampled(term, _) => {
                (value, [by_u, by_x]) = (term.at(point[U], point[X], point[T]), self.slopes(point));
            }
        }
        [value, by_u, by_x]
    }

    fn slopes<const N: usize>(&self, point: [&[f64; N]; 3]) -> [[f64; N]; 2] {
        let [mut by_u, mut by_x] = [[0.0; N]; 2];
        match self {
            Self::Formula(_, slopes) => slopes.run(&point.map(|column| &column[..]), &mut [&mut by_u, &mut by_x]),
            Self::WithSlope(_, slope) => slope.evaluate(point[U], &mut by_u),
            Self::Sampled(term, lengths) => {
                [by_u, by_x] = [U, X].map(|variable| differences(term, point, variable, lengths[variable]));
            }
        }
        [by_u, by_x]
    }
}

/// Derivatives by central differences of eighth order, each with the step at which those of sixth order agree best.
fn differences<const N: usize>(term: &Term, point: [&[f64; N]; 3], variable: usize, length: f64) -> [f64; N] {
    const EIGHTH: [f64; 4] = [4.0 / 5.0, -1.0 / 5.0, 4.0 / 105.0, -1.0 / 280.0];
    const SIXTH: [f64; 4] = [3.0 / 4.0, -3.0 / 20.0, 1.0 / 60.0, 0.0];
    if !term.may_depend_on(variable) {
        return [0.0; N];
    }
    // One call serves all offsets from all points that are still open.
    let values_at = |open: &[usize], offsets: &[f64]| {
        let column = |own: usize| -> Vec<f64> {
            let share = f64::from(own == variable);
            open.iter().flat_map(|&k| offsets.iter().map(move |offset| point[own][k] + share * offset)).collect()
        };
        let mut values = vec![0.0; open.len() * offsets.len()];
        term.evaluate([U, X, T].map(column).each_ref().map(Vec::as_slice), &mut values);
        values
    };
    let (mut step, mut best) = ((length / 256.0).log2().floor().exp2(), [(f64::INFINITY, f64::NAN); N]);
    let mut open: Vec<usize> = (0..N).collect();
    for _ in 0..16 {
        let values = values_at(&open, &[1.0, 2.0, 3.0, 4.0, -1.0, -2.0, -3.0, -4.0].map(|k| k * step));
        let mut rows = values.as_chunks::<8>().0.iter();
        open.retain(|&index| {
            let row = rows.next().expect("each open point has a row");
            let [high, low] =
                [EIGHTH, SIXTH].map(|rule| (0..4).map(|k| rule[k] * (row[k] - row[k + 4])).sum::<f64>() / step);
            let (truncation, rounding) = ((high - low).abs(), 16.0 * f64::EPSILON * row[3].abs() / step);
            if truncation + rounding < best[index].0 {
                best[index] = (truncation + rounding, high);
            }
            truncation > rounding || (truncation + rounding).is_nan()
        });
        if open.is_empty() {
            break;
        }
        step /= 4.0;
    }
    // At the very end of its range a closure has values on one side only.
    let one_sided = |index: usize| {
        let values = values_at(&[index], &[0.0, step, -step]);
        [values[1] - values[0], values[0] - values[2]].into_iter().find(|rise| rise.is_finite()).unwrap_or(f64::NAN)
            / step
    };
    from_fn(|index| if best[index].1.is_nan() { one_sided(index) } else { best[index].1 })
}

fn later_rows(values: &Square) -> &[f64; (LANES - 1) * LANES] {
    values.as_flattened().last_chunk().expect("a square has one row more")
}

pub(crate) struct Law {
    pub flux: Differentiated,
    pub storage: Option<Differentiated>,
    pub source: Option<Term>,
    /// The states at which the terms have values. Beyond them the flux and the storage go on as straight lines.
    pub states: (f64, f64),
    /// Whether `u` and the speed stay constant along characteristics.
    pub is_straight: bool,
    pub flux_varies_in_time: bool,
    /// Where and when it holds.
    pub places: (f64, f64),
    pub times: (f64, f64),
    /// In `x` and in `t`.
    pub features: [Features; 2],
}

/// The terms at some points.
#[derive(Clone, Copy)]
pub(crate) struct Values<const N: usize> {
    /// `f`, `f_u` and `f_x`.
    pub flow: [f64; N],
    pub slope: [f64; N],
    pub drift: [f64; N],
    /// `m` and `m′`.
    pub stored: [f64; N],
    pub capacity: [f64; N],
}

impl<const N: usize> Values<N> {
    pub fn speeds(&self) -> [f64; N] {
        from_fn(|k| self.slope[k] / self.capacity[k])
    }
}

impl Law {
    pub fn admitted<const N: usize>(&self, u: &[f64; N]) -> [f64; N] {
        let (mut inside, (low, high)) = (*u, self.states);
        inside.iter_mut().for_each(|u| {
            *u = if *u < low {
                low
            } else if *u > high {
                high
            } else {
                *u
            }
        });
        inside
    }

    pub fn values<const N: usize>(&self, u: &[f64; N], x: &[f64; N], t: &[f64; N]) -> Values<N> {
        let inside = self.admitted(u);
        let [mut flow, slope, drift] = self.flux.with_slopes([&inside, x, t]);
        let [mut stored, capacity, _] =
            self.storage.as_ref().map_or([inside, [1.0; N], [0.0; N]], |storage| storage.with_slopes([&inside, x, t]));
        for k in (0..N).filter(|&k| inside[k] != u[k] && (slope[k] + capacity[k]).is_finite()) {
            flow[k] += slope[k] * (u[k] - inside[k]);
            stored[k] += capacity[k] * (u[k] - inside[k]);
        }
        Values { flow, slope, drift, stored, capacity }
    }

    /// Some states, with NaN for those at places where the law does not hold.
    pub fn inside(&self, u: &Lanes, x: &Lanes) -> Lanes {
        from_fn(|k| if (self.places.0..=self.places.1).contains(&x[k]) { u[k] } else { f64::NAN })
    }

    pub fn flow(&self, u: f64, x: f64, t: f64) -> f64 {
        self.values(&[u], &[x], &[t]).flow[0]
    }

    /// The speeds `f_u / m′` of characteristics.
    pub fn speeds<const N: usize>(&self, u: &[f64; N], x: &[f64; N], t: &[f64; N]) -> [f64; N] {
        let point = [&self.admitted(u), x, t];
        self.per_capacity(point, [self.flux.slopes(point)[0]])[0]
    }

    pub fn speed(&self, u: f64, x: f64, t: f64) -> f64 {
        self.speeds(&[u], &[x], &[t])[0]
    }

    /// `X′ = f_u / m′` and `U′ = (g − f_x) / m′`.
    pub fn rates<const N: usize>(&self, u: &[f64; N], x: &[f64; N], t: &[f64; N]) -> [[f64; N]; 2] {
        let point = [&self.admitted(u), x, t];
        let [slope, drift] = self.flux.slopes(point);
        let gain = self.source.as_ref().map_or([0.0; N], |source| source.at(point[U], x, t));
        self.per_capacity(point, [slope, from_fn(|k| gain[k] - drift[k])])
    }

    /// The speeds for a whole step. The first row is not needed.
    pub fn fill_speeds(&self, point: [&Square; 3], speeds: &mut Square) {
        let point = point.map(later_rows);
        speeds[1..].as_flattened_mut().copy_from_slice(&self.speeds(point[U], point[X], point[T]));
    }

    /// The same for both [rates](Self::rates).
    pub fn fill_rates(&self, point: [&Square; 3], speeds: &mut Square, rates: &mut Square) {
        let point = point.map(later_rows);
        let found = self.rates(point[U], point[X], point[T]);
        speeds[1..].as_flattened_mut().copy_from_slice(&found[0]);
        rates[1..].as_flattened_mut().copy_from_slice(&found[1]);
    }

    fn per_capacity<const N: usize, const M: usize>(
        &self,
        point: [&[f64; N]; 3],
        rates: [[f64; N]; M],
    ) -> [[f64; N]; M] {
        let Some(storage) = &self.storage else { return rates };
        let capacity = storage.slopes(point)[0];
        rates.map(|rate| from_fn(|k| if rate[k] == 0.0 { 0.0 } else { rate[k] / capacity[k] }))
    }

    /// The Rankine–Hugoniot speeds `[f] / [m]`, and the terms on both sides. `flow_noise` is the rounding in a flux.
    pub fn chords<const N: usize>(
        &self,
        states: [&[f64; N]; 2],
        (x, t): (&[f64; N], &[f64; N]),
        flow_noise: f64,
    ) -> ([f64; N], [Values<N>; 2]) {
        let [left, right] = states.map(|u| self.values(u, x, t));
        let middle = self.values(&from_fn(|k| states[0][k].midpoint(states[1][k])), x, t);
        let chord = |k: usize| {
            let (rise, run) = (right.flow[k] - left.flow[k], right.stored[k] - left.stored[k]);
            // The quotient of a weak jump cancels. Simpson's rule does not, and is better wherever rounding cannot tell them apart.
            let simpson = |of: fn(&Values<N>) -> &[f64; N]| of(&left)[k] + 4.0 * of(&middle)[k] + of(&right)[k];
            let mean = simpson(|values| &values.slope) / simpson(|values| &values.capacity);
            let rounding = flow_noise + 4.0 * f64::EPSILON * (mean * left.stored[k]).abs();
            if run == 0.0 || (mean * run - rise).abs() <= rounding { mean } else { rise / run }
        };
        (from_fn(chord), [left, right])
    }

    /// Narrows `states` to those round `inside` at which no term is NaN. `size` is that of a typical state.
    pub fn find_states(&mut self, inside: f64, size: f64, (x, t): (f64, f64)) {
        let (x, t) = ([x; LANES], [t; LANES]);
        let has_value = |u: &Lanes| {
            let values = self.values(u, &x, &t);
            let gain = self.source.as_ref().map_or([0.0; LANES], |source| source.at(&self.admitted(u), &x, &t));
            from_fn(|k| !(values.flow[k].is_nan() || values.stored[k].is_nan() || gain[k].is_nan()))
        };
        let end = |direction: f64| {
            let trials: Lanes = from_fn(|k| inside + direction * size * 0.011 * 3.7f64.powi(k as i32));
            let first = has_value(&trials).iter().position(|has| !has)?;
            let (last, beyond) = change_between((inside, trials[first]), has_value);
            Some(if last * beyond <= 0.0 || last.abs() < 1e-15 * size { 0.0 } else { last })
        };
        self.states = (end(-1.0).unwrap_or(self.states.0), end(1.0).unwrap_or(self.states.1));
        // A flux such as Newell's or Greenberg's has only a limit at zero, and nothing to do with it beyond.
        let near = self.values(&[0.0, 1e-60, 1e-30].map(|share| share * size), &[x[0]; 3], &[t[0]; 3]);
        let speeds = near.speeds();
        if inside >= 0.0 && self.states.0 <= 0.0 && !speeds[0].is_finite() && speeds[1].abs() <= 3.0 * speeds[2].abs() {
            self.states.0 = 1e-60 * size;
        }
    }
}

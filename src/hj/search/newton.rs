//! Finds a characteristic that reaches a point, by Newton's method on `p = ∇w₀(y)` and `x = y + t ∇H(p)`.
//!
//! If it fails, the search takes longer but is no less right. But what it accepts as converged is taken for a
//! characteristic, so the proof holds to the precision of that test.

use std::array::from_fn;

use super::Search;
use super::bounded::Spans;
use crate::formula::{Easing, Graph, PackedJet, Tape};
use crate::hj::Route;
use crate::hj::matrix::{Matrix, apply, dot, eliminate, inverse, jacobian, minus, plus};
use crate::numeric::{EPSILON, LANES, Pack, aside, bits};
use crate::space::Jet;

/// Away from kinks it converges at once or not at all. Onto them it may take longer.
const MOST_STEPS: [usize; 2] = [8, 40];
/// The distance at which a kink begins to hold, as a share of the scale: about the root of the precision.
const SOFTNESS: f64 = 1e-8;
/// It has converged once a step is below this share of the scales, and moves the value by that share of the range.
const LAST_STEP: f64 = 1e-5;
const LAST_GAIN: f64 = 1e-14;
/// Beyond this size of `t ∇²H ∇²w₀`, as at kinks, its product would swamp the identity.
const STIFF: f64 = 1e3;

#[derive(Clone, Copy)]
pub(super) struct Trial<const D: usize> {
    pub point: [f64; D],
    /// The guess, and afterwards what was found. Without a slope, it starts from that of the data.
    pub foot: [f64; D],
    pub slope: [f64; D],
    /// Where its shares of the data's kinks start in [`Workspace::shares`].
    pub shares: usize,
    /// What it brings, which is infinite if it failed, and how much that may be off.
    pub value: f64,
    pub doubt: f64,
    /// Whether it is a characteristic, and not just some way to the point.
    pub has_converged: bool,
    /// The size of the slopes near the guess.
    pub steepest: f64,
    /// The guess may be on the wrong side of kinks within these distances, in the foot and in the slope.
    pub blur: [f64; 2],
    /// Where it is known to meet no kink.
    pub smooth: Option<Spans<D>>,
}

impl<const D: usize> Trial<D> {
    pub fn new(point: [f64; D], foot: [f64; D]) -> Self {
        let (slope, value) = ([f64::NAN; D], f64::INFINITY);
        Self {
            point,
            foot,
            slope,
            shares: 0,
            value,
            doubt: 0.0,
            has_converged: false,
            steepest: 1.0,
            blur: [0.0; 2],
            smooth: None,
        }
    }
}

/// Room for the iteration: for the data, and for the Hamiltonian.
pub(super) struct Workspace<const D: usize> {
    tapes: [Tape<D>; 2],
    jets: [PackedJet<D>; 2],
    pub shares: Vec<f64>,
}

impl<const D: usize> Workspace<D> {
    pub fn new() -> Self {
        Self { tapes: Default::default(), jets: [PackedJet::ZERO; 2], shares: Vec::new() }
    }
}

/// Something of each trial in its lane, and of the last in any lanes that are left.
#[inline(always)]
fn packed<const D: usize, const N: usize>(trials: &[Trial<D>], part: impl Fn(&Trial<D>) -> [f64; N]) -> [Pack; N] {
    let mut packs = [Pack::ZERO; N];
    for lane in 0..LANES {
        packs.iter_mut().zip(part(&trials[lane.min(trials.len() - 1)])).for_each(|(pack, value)| pack.0[lane] = value);
    }
    packs
}

#[inline(always)]
fn of<const D: usize>(packs: &[Pack; D], lane: usize) -> [f64; D] {
    from_fn(|k| packs[k].0[lane])
}

#[inline(always)]
fn in_lane<const D: usize>(jet: &PackedJet<D>, lane: usize) -> Jet<D> {
    Jet {
        value: jet.value.0[lane],
        gradient: from_fn(|k| jet.gradient[k].0[lane] + jet.pull[k].0[lane]),
        hessian: from_fn(|i| from_fn(|j| jet.hessian[i][j].0[lane])),
    }
}

/// A step of all lanes, the value at its end, and how much it changed that.
struct Step<const D: usize> {
    foot: [Pack; D],
    slope: [Pack; D],
    value: Pack,
    gain: Pack,
}

/// The points, feet and slopes of all lanes.
type State<const D: usize> = [[Pack; D]; 3];

impl<const D: usize> Step<D> {
    /// `solve` gives the steps in the foot and the slope that cancel the residuals of the two equations.
    #[inline(always)]
    fn take(
        &mut self,
        lane: usize,
        time: f64,
        state: &State<D>,
        jets: [&PackedJet<D>; 2],
        solve: impl Fn([&Matrix<D>; 2], [[f64; D]; 2]) -> [[f64; D]; 2],
    ) {
        let (w, h, of) =
            (in_lane(jets[0], lane), in_lane(jets[1], lane), |part: usize| from_fn(|k| state[part][k].0[lane]));
        let (way, slope) = (minus(of(0), of(1)), of(2));
        let residuals = [minus(w.gradient, slope), plus(way, -time, h.gradient)];
        let steps = solve([&w.hessian, &h.hessian], residuals);
        let gains = [dot(residuals[0], steps[0]), dot(residuals[1], steps[1])];
        for (k, (foot, slope)) in self.foot.iter_mut().zip(&mut self.slope).enumerate() {
            (foot.0[lane], slope.0[lane]) = (steps[0][k], steps[1][k]);
        }
        self.value.0[lane] = w.value + dot(slope, way) - time * h.value + 0.5 * (gains[0] + gains[1]);
        self.gain.0[lane] = gains[0].abs() + gains[1].abs();
    }
}

/// The steps in the foot and the slope, with the latter eliminated.
#[inline(always)]
fn plain_step<const D: usize>(time: f64, [b, a]: [&Matrix<D>; 2], [by_foot, by_slope]: [[f64; D]; 2]) -> [[f64; D]; 2] {
    let step = apply(&inverse(&jacobian(time, a, b)), plus(by_slope, -time, apply(a, by_foot)));
    [step, plus(by_foot, 1.0, apply(b, step))]
}

#[inline(always)]
fn total<const D: usize>(parts: [&Pack; D]) -> Pack {
    let mut sum = Pack::ZERO;
    for part in parts {
        sum = sum + part.map(f64::abs);
    }
    sum
}

/// The same steps from both equations at once. `ratio` is the scale of feet over that of slopes.
fn stiff_step<const D: usize>(
    time: f64,
    ratio: f64,
    [b, a]: [&Matrix<D>; 2],
    [by_foot, by_slope]: [[f64; D]; 2],
) -> [[f64; D]; 2] {
    let mut rows = [[0.0; 7]; 6];
    for i in 0..D {
        for j in 0..D {
            (rows[i][j], rows[D + i][D + j]) = (-b[i][j] * ratio, time * a[i][j] / ratio);
        }
        (rows[i][D + i], rows[i][6], rows[D + i][i], rows[D + i][6]) = (1.0, by_foot[i] * ratio, 1.0, by_slope[i]);
    }
    let steps = eliminate(rows, 2 * D);
    [from_fn(|k| steps[k]), from_fn(|k| steps[D + k] / ratio)]
}

impl<const D: usize> Search<D> {
    #[inline(always)]
    fn wrapped(&self, feet: &[Pack; D]) -> [Pack; D] {
        if self.posed.field.periodic { from_fn(|k| feet[k].map(|y| self.posed.field.wrapped(k, y))) } else { *feet }
    }

    /// The data at the feet of up to [`LANES`] trials.
    fn data_under<'a>(&self, trials: &[Trial<D>], room: &'a mut Workspace<D>) -> &'a PackedJet<D> {
        let feet = self.wrapped(&packed(trials, |trial| trial.foot));
        self.data.tangent(&feet, trials.len(), &mut room.tapes[0], &mut room.jets[0]);
        &room.jets[0]
    }

    /// Lets the trials that have not converged take the way with the speed of their slope, whose cost is known. They may
    /// take only a `part` of it and drift for the rest, which costs at most the same mix, and makes the solution level.
    fn take_ways(&self, trials: &mut [Trial<D>], part: Pack, room: &mut Workspace<D>) {
        if self.route != Route::HopfLax || trials.iter().all(|trial| trial.has_converged) {
            return;
        }
        let (cost, hamiltonian) = (&self.posed.cost, &mut room.jets[1]);
        let may_tie = self.hamiltonian.with_shares().is_some_and(Graph::has_several_kinks);
        let slopes = packed(trials, |trial| {
            let slope = cost.allowed(trial.slope);
            if may_tie { aside(slope, self.steepest) } else { slope }
        });
        self.hamiltonian.tangent(&slopes, trials.len(), &mut room.tapes[1], hamiltonian);
        for (lane, trial) in trials.iter_mut().enumerate().filter(|(_, trial)| !trial.has_converged) {
            let speed = of(&hamiltonian.gradient, lane);
            let (time, rest) = (part.0[lane] * cost.time, 1.0 - part.0[lane]);
            trial.foot = plus(plus(trial.point, -time, speed), -rest, self.drift);
            trial.value = time * (dot(of(&slopes, lane), speed) - hamiltonian.value.0[lane]);
            trial.value += if rest > 0.0 { rest * self.level_cost } else { 0.0 };
            trial.doubt = 4.0 * EPSILON * cost.time * hamiltonian.value.0[lane].abs();
        }
        let data = self.data_under(trials, room);
        for (lane, trial) in trials.iter_mut().enumerate().filter(|(_, trial)| !trial.has_converged) {
            trial.value += data.value.0[lane] + trial.doubt;
            trial.slope = if part.0[lane] < 1.0 { [0.0; D] } else { of(&data.gradient, lane) };
            trial.doubt = trial.doubt.min(4.0 * EPSILON * self.spread);
        }
    }

    /// Lets each trial take the way of the slope at its guess, and returns the data there. It stops where data that can
    /// `fall` so far would bring the `lowest` value of all.
    pub(super) fn go_downhill(
        &self,
        trials: &mut [Trial<D>],
        [fall, lowest]: [f64; 2],
        room: &mut Workspace<D>,
    ) -> Pack {
        let data = self.data_under(trials, room);
        trials.iter_mut().enumerate().for_each(|(lane, trial)| trial.slope = of(&data.gradient, lane));
        let heights = data.value;
        let part = |height: f64| {
            let part = (height + self.level_cost - lowest) / (fall + self.level_cost);
            if part < 1.0 { part.max(0.0) } else { 1.0 }
        };
        let slopes = data.gradient;
        self.take_ways(trials, heights.map(part), room);
        // Data that falls as fast as it can keeps its slope all the way, though the foot may be on a kink.
        for (lane, trial) in trials.iter_mut().enumerate() {
            if trial.value - (heights.0[lane] - fall) <= 8.0 * EPSILON * self.spread {
                trial.slope = of(&slopes, lane);
            }
        }
        heights
    }
}

/// Takes up to [`LANES`] trials to their ends, side by side.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
pub(super) fn follow<const D: usize>(search: &Search<D>, trials: &mut [Trial<D>], room: &mut Workspace<D>) {
    let (time, Workspace { tapes, jets: [data, hamiltonian], shares }) = (search.posed.cost.time, &mut *room);
    let mut state =
        [packed(trials, |trial| trial.point), packed(trials, |trial| trial.foot), packed(trials, |trial| trial.slope)];
    let ([steepest], blur) = (packed(trials, |trial| [trial.steepest]), packed(trials, |trial| trial.blur));
    let smooth = trials.iter().rev().fold(0, |mask, trial| mask << 1 | u64::from(trial.smooth.is_some()));
    let (side, scales) = (if search.route == Route::Hopf { -1.0 } else { 1.0 }, [Pack::splat(search.length), steepest]);
    let mut easing = [0, 1].map(|k| Easing {
        softness: Pack::splat(SOFTNESS) * scales[k],
        side,
        is_convex: search.route == [Route::Hopf, Route::HopfLax][k],
        start: Some(blur[k]),
    });
    let (mut going, mut last_gain) = ((1u64 << trials.len()) - 1, Pack::ZERO);
    let mut step = Step { foot: [Pack::ZERO; D], slope: [Pack::ZERO; D], value: Pack::ZERO, gain: Pack::ZERO };
    for count in 0..=MOST_STEPS[1] {
        let lanes = (u64::BITS - going.leading_zeros()) as usize;
        search.data.jet(&search.wrapped(&state[1]), lanes, &easing[0], &mut tapes[0], data);
        if count == 0 {
            state[2] = from_fn(|k| {
                Pack::from_fn(|j| if state[2][k].0[j].is_nan() { data.gradient[k].0[j] } else { state[2][k].0[j] })
            });
        }
        search.hamiltonian.jet(&state[2], lanes, &easing[1], &mut tapes[1], hamiltonian);
        for lane in 0..LANES {
            step.take(
                lane,
                time,
                &state,
                [data, hamiltonian],
                #[inline(always)]
                |hessians, residuals| plain_step(time, hessians, residuals),
            );
        }
        let stiffness =
            total::<D>(from_fn(|k| &data.hessian[k][k])) * total::<D>(from_fn(|k| &hamiltonian.hessian[k][k]));
        for lane in bits(going).filter(|&lane| time * stiffness.0[lane] > STIFF) {
            let ratio = search.length / steepest.0[lane];
            step.take(lane, time, &state, [data, hamiltonian], |hessians, residuals| {
                stiff_step(time, ratio, hessians, residuals)
            });
        }
        // Shares can swing from side to side for ever. From zero, a step goes safely downhill.
        let is_stuck = |lane: usize| count % 16 == 3 && 2.0 * step.gain.0[lane] >= last_gain.0[lane];
        let mut cut = Pack::ZERO;
        for (k, (function, step)) in
            [(&search.data, &step.foot), (&search.hamiltonian, &step.slope)].into_iter().enumerate()
        {
            if let Some(graph) = function.with_shares() {
                cut = cut + graph.follow(step, Pack::from_fn(|lane| f64::from(!is_stuck(lane))), &mut tapes[k]);
            }
            easing[k].start = None;
        }
        let slack = Pack::splat(time) * hamiltonian.defect;
        let (strides, doubt) = ([total(step.foot.each_ref()), total(step.slope.each_ref())], data.defect + slack);
        let (sizes, mut masks) = ([total(state[1].each_ref()), total(state[2].each_ref())], [0u64; 3]);
        for lane in 0..LANES {
            let (gain, noise) = (step.gain.0[lane], search.spread + steepest.0[lane] * sizes[0].0[lane]);
            // A share that had to be cut back is about to let go of its kink.
            let is_still = (strides[0].0[lane] <= LAST_STEP * search.length)
                & (strides[1].0[lane] <= LAST_STEP * (steepest.0[lane] + sizes[1].0[lane]))
                & (cut.0[lane] <= 10.0 * SOFTNESS)
                & (doubt.0[lane] <= LAST_GAIN * noise);
            // Unless it meets a kink, the next step would gain as much less as this one did.
            let is_done = [gain <= LAST_GAIN * noise, gain * gain <= EPSILON * search.spread * last_gain.0[lane]];
            let tests = [is_still & is_done[0], is_still & is_done[1], !step.value.0[lane].is_finite()];
            masks = from_fn(|k| masks[k] | u64::from(tests[k]) << lane);
        }
        let [converged, would_converge, lost] = masks;
        let late = if count == MOST_STEPS[1] {
            going
        } else if count >= MOST_STEPS[0] {
            smooth
        } else {
            0
        };
        for lane in bits(going & (converged | would_converge | lost | late)) {
            let (trial, slope, foot) =
                (&mut trials[lane], of(&state[2], lane), plus(of(&state[1], lane), 1.0, of(&step.foot, lane)));
            let is_smooth = trial.smooth.is_some_and(|smooth| (0..D).all(|k| smooth[k].holds(foot[k])));
            if (!lost & if is_smooth { converged | would_converge } else { converged }) >> lane & 1 == 1 {
                (trial.foot, trial.slope) = (foot, plus(slope, 1.0, of(&step.slope, lane)));
                (trial.value, trial.doubt, trial.has_converged) = (step.value.0[lane], doubt.0[lane], true);
                trial.shares = shares.len();
                shares.extend(tapes[0].shares(lane));
            } else if (lost | late) >> lane & 1 == 1 {
                trial.slope = slope;
            } else {
                continue;
            }
            going &= !(1 << lane);
        }
        if going == 0 {
            break;
        }
        last_gain = step.gain;
        for (k, (foot, slope)) in step.foot.iter().zip(&step.slope).enumerate() {
            (state[1][k], state[2][k]) = (state[1][k] + *foot, state[2][k] + *slope);
        }
    }
    search.take_ways(trials, Pack::splat(1.0), room);
}

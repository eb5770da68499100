//! Remarks on a solution that is right, but may not be that of the problem which the user had in mind.

use std::ops::Range;

use super::Solution;
use crate::error::written;
use crate::line::problem::{Data, Problem, Route};

const SIDES: [&str; 2] = ["left", "right"];

fn held_end(what: &str, end: f64, side: usize) -> String {
    format!(
        "{what} still varies at x = {}, the {} end of its domain. Beyond that it is held constant, and this reaches the \
         window: widen the domain, or make it periodic",
        written(end),
        SIDES[side]
    )
}

impl Problem {
    /// The notes on the ends of a viscous problem, whose influence diffuses.
    pub(super) fn notes_on_viscous_ends(&self, time: f64, window: Range<f64>) -> Vec<String> {
        /// This many diffusion lengths away, an influence is below the usual tolerance.
        const LENGTHS: f64 = 8.0;
        let (data, spread) = (&self.fitted.data, LENGTHS * (self.viscosity() * time).sqrt());
        let note = |side: usize| {
            let (end, x, inwards) =
                if side == 0 { (data.domain().0, window.start, 1.0) } else { (data.domain().1, window.end, -1.0) };
            if self.boundaries[side].is_some() {
                let whole = || {
                    format!(
                        "with viscosity, the flow on the {} is not a limit: it is the whole of f − ν u_x there",
                        SIDES[side]
                    )
                };
                return self.balance.gives_flow[side].then(whole);
            }
            let speed = self.rough_speed(data.function.at(-inwards * f64::INFINITY), end);
            let depth = (inwards * (end - (x - time * speed)) + spread).min(data.domain().1 - data.domain().0);
            let slope = data.function.steady_slope_at(if side == 0 { end } else { end.next_down() });
            let varies = slope.abs() * depth > self.tolerance * (data.range.1 - data.range.0);
            (data.function.period().is_none() && varies).then(|| held_end("the data", end, side))
        };
        (0..2).filter_map(note).collect()
    }
}

impl Solution {
    /// What a user who looks at a window should know: that the data was cut off at the end of its domain, and that this
    /// shows there; or that a boundary state has never entered.
    ///
    /// ```
    /// use shockhull::prelude::*;
    ///
    /// let solution = Problem::new(Flux::linear(1.0), Initial::formula("sin(x)", 0.0..6.0)?)?.solve(1.0)?;
    /// assert!(solution.notes(0.0..6.0)[0].contains("held constant"));
    /// assert!(solution.notes(2.0..6.0).is_empty());
    /// # Ok::<(), shockhull::Error>(())
    /// ```
    pub fn notes(&self, window: Range<f64>) -> Vec<String> {
        if self.problem().is_viscous() {
            let notes = self.problem().notes_on_viscous_ends(self.time(), window.clone());
            return notes.into_iter().chain(self.note_on_narrow_window(window)).collect();
        }
        let note = |side: usize| match self.problem().boundaries[side] {
            Some(_) if self.problem().balance.gives_flow[side] => None,
            Some(_) => self.note_on_unused_state(side),
            None => self.note_on_held_end(self.data(), "the data", side, &window),
        };
        (0..2).filter_map(note).collect()
    }

    /// The note on an end of `data`, which is that of this solution or is carried along its characteristics.
    pub(crate) fn note_on_held_end(&self, data: &Data, what: &str, side: usize, window: &Range<f64>) -> Option<String> {
        let (problem, range) = (self.problem(), self.range());
        let tolerance = problem.tolerance;
        let (end, x, inwards) =
            if side == 0 { (data.domain().0, window.start, 1.0) } else { (data.domain().1, window.end, -1.0) };
        let state = self.data().function.at(-inwards * f64::INFINITY);
        let speed = if problem.is_plain() { self.fitted().speeds.at(state) } else { problem.rough_speed(state, end) };
        // How far beyond the end the characteristic that carries its state to `x` has started.
        let depth = inwards * (end - (x - self.time() * speed));
        let slope = data.function.steady_slope_at(if side == 0 { end } else { end.next_down() });
        let varies =
            slope.abs() * depth.min(data.domain().1 - data.domain().0) > tolerance * (data.range.1 - data.range.0);
        let shows = !problem.is_plain()
            || (self.at(x) - state).abs()
                <= tolerance.max(1e-6) * (range.1 - range.0) + 8.0 * f64::EPSILON * state.abs();
        (data.function.period().is_none() && varies && shows).then(|| held_end(what, end, side))
    }

    /// The estimate of spectral elements is a mean, of which a window inside a layer may have more than its share.
    fn note_on_narrow_window(&self, window: Range<f64>) -> Option<String> {
        let (low, high) = self.range();
        let bound = self.error_integral() / ((window.end - window.start) * (high - low));
        let is_narrow = bound.is_finite() && bound > 10.0 * self.problem().tolerance.max(self.error_estimate());
        (self.route() == Route::SpectralElements && is_narrow).then(|| {
            format!(
                "the estimate is a mean over all the waves; in a window this narrow the error may reach {bound:.0e}"
            )
        })
    }

    fn note_on_unused_state(&self, side: usize) -> Option<String> {
        let (offered, (low, high)) = (self.fitted().boundaries[side].as_ref()?.range, self.range());
        let inside = self.at(<[f64; 2]>::from(self.data().domain())[side]);
        let differs =
            (offered.0 - inside).abs().max((offered.1 - inside).abs()) > self.problem().tolerance * (high - low);
        (differs && !self.outcome().entered[side])
            .then(|| format!("the {} boundary state never enters: no wave from it moves into the domain", SIDES[side]))
    }
}

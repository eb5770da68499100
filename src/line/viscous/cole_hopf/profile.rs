//! The solution at one time as a piecewise polynomial, fitted to the values of the formula.

use std::sync::Mutex;

use super::ColeHopf;
use super::sum::Summer;
use crate::Result;
use crate::line::outcome::{Outcome, travelled};
use crate::line::viscous::Passage;
use crate::numeric::{EPSILON, Ends, Fit, Fitter, Guide, irrational_shares, magnitude};

impl ColeHopf<'_> {
    pub fn outcome(&self, time: f64) -> Result<Outcome> {
        let (data, fit) = (&self.fitted.data, self.fit(time)?);
        let start = data.domain().0;
        let (Passage { passed, .. }, _) = Summer::new(self).passage(start, time);
        let in_layers = fit.function.panels().zip(&fit.errors).map(|(panel, error)| {
            let slope = (panel.poly.size() - panel.poly.at(0.0).abs()) * 2.0 / panel.width();
            self.rounding(magnitude([panel.start, panel.end]), time, slope).max(*error)
        });
        let (in_layers, error) = (magnitude(in_layers), fit.error());
        Ok(Outcome { in_layers, entered: [true; 2], ..Outcome::new(fit.function, Vec::new(), (start, -passed), error) })
    }

    pub(super) fn fit(&self, time: f64) -> Result<Fit> {
        let (data, (behind, ahead), [left, right]) = (&self.fitted.data, self.reach(time), &self.fitted.boundaries);
        let ((mut start, mut end), drift) = (data.domain(), self.frame * time);
        if data.function.period().is_none() {
            start = if left.is_some() { start } else { (start + drift + behind).next_down() };
            end = if right.is_some() { end } else { (end + drift + ahead).next_up() };
        }
        let summer = Mutex::new(Summer::new(self));
        let read = |x: f64| summer.lock().expect("one thread fits").at(x, time);
        let function = |points: &[f64], values: &mut [f64]| {
            values.iter_mut().zip(points).for_each(|(value, &x)| *value = read(x).state);
        };
        let (scale, probes) = (magnitude(<[f64; 2]>::from(self.fitted.speeds.range)), self.probes(time, (start, end)));
        let rounding = |x: f64| 4.0 * (4.0 * EPSILON * scale + self.rounding(x, time, read(x).slope));
        let fitter = Fitter {
            function: &function,
            what: "the solution",
            variable: "x",
            scan: 8,
            probes: &probes,
            unbounded: false,
        };
        let mut fit = fitter.fit_guided((start, end), Guide { scale, ..Guide::default() }, Some(&rounding))?;
        let beyond = |wall: &Option<_>, x: f64| if wall.is_some() { self.level } else { data.function.at(x) };
        fit.function = fit.function.with_ends(match data.function.ends() {
            Ends::Constant(..) => Ends::Constant(beyond(left, f64::NEG_INFINITY), beyond(right, f64::INFINITY)),
            periodic => periodic,
        });
        Ok(fit)
    }

    /// Places that the fit must agree with, so that it misses no narrow pulse: where the characteristics from the knots of
    /// the data arrive. Only a layer is narrower than the heat kernel, and it has a jump to show for it, so one probe in each
    /// width of the kernel is enough.
    fn probes(&self, time: f64, (start, end): (f64, f64)) -> Vec<f64> {
        let (data, spacing) = (&self.fitted.data, self.deviation(time));
        let drift = data.function.period().map_or(self.frame * time, |period| travelled(self.frame, time, period).1);
        let arrivals = data.knots.iter().map(|knot| knot.x + drift + time * self.curvature * (knot.value - self.level));
        // The very middle of an odd pulse would show nothing.
        let beside = arrivals.zip(irrational_shares()).map(|(x, share)| data.wrapped(x + (share - 0.5) * spacing));
        let mut probes: Vec<f64> = beside.filter(|x| (start..=end).contains(x)).collect();
        probes.sort_by(f64::total_cmp);
        probes.dedup_by(|next, kept| *next - *kept < spacing);
        probes
    }

    /// The slopes at some places, given the fitted profile.
    pub fn slopes(&self, x: &[f64], time: f64, profile: &crate::numeric::Piecewise) -> Vec<f64> {
        /// Rounding costs the slope of a panel this many times what it costs its chord: the square of its degree.
        const MARKOV: f64 = 225.0;
        crate::numeric::threads::filled(x.len(), |first, slopes| {
            let mut summer = Summer::new(self);
            for (slope, &x) in slopes.iter_mut().zip(&x[first..]) {
                // The formula differentiates over the width of the heat kernel, which may be the shorter length.
                let width = profile.panel(profile.locate(self.fitted.data.wrapped(x))).width();
                let is_better = x.is_finite() && MARKOV * self.deviation(time) > width;
                *slope = if is_better { summer.at(x, time).slope } else { profile.slope_at(x) };
            }
        })
    }

    /// What passes a place at each time above zero, and what rounding may cost its state.
    pub fn passages(&self, x: f64, times: &[f64]) -> Vec<(Passage, f64)> {
        let mut summer = Summer::new(self);
        let passage = |&time: &f64| {
            let (passage, reading) = summer.passage(x, time);
            (passage, self.rounding(x, time, reading.slope))
        };
        times.iter().map(passage).collect()
    }
}

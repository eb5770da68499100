//! Norms and warnings, for cells of any shape.

use crate::numeric::EPSILON;

/// The reference must be this many times better than a run, for the run's error to have two sound digits.
const MARGIN: f64 = 100.0;

/// A run that fits this many times better as the other of values and averages is probably that.
const BETTER_FIT: f64 = 3.0;

/// A run beside the exact solution, value by value.
pub(super) struct Comparison {
    pub values: Vec<f64>,
    /// The measure of the cell that each value stands for.
    pub weights: Vec<f64>,
    pub exact_values: Vec<f64>,
    pub exact_averages: Vec<f64>,
    pub are_averages: bool,
    pub cells: usize,
    /// The mean length of a cell's side.
    pub width: f64,
    /// An estimate of the integral of the solution's own absolute error.
    pub reference_error: f64,
    /// Most of that comes from taking a first frame as the data.
    pub is_from_frame: bool,
    pub warnings: Vec<String>,
}

/// Why the numbers of a row may mislead.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    NearReference,
    OtherKind,
    MissedTolerance,
}

/// One row of a score.
pub(crate) struct Entry {
    pub time: Option<f64>,
    pub sample: Option<i64>,
    pub cells: usize,
    pub width: f64,
    pub l1: f64,
    pub l2: f64,
    pub linf: f64,
    pub mass_error: f64,
    pub reference_error: f64,
}

impl Comparison {
    /// The integral of a function of the error against `exact`.
    fn integral(&self, exact: &[f64], function: impl Fn(f64) -> f64) -> f64 {
        let cells = self.values.iter().zip(exact).zip(&self.weights);
        cells.map(|((value, exact), weight)| weight * function(value - exact)).sum()
    }

    pub fn errors(&self) -> impl Iterator<Item = f64> {
        let exact = if self.are_averages { &self.exact_averages } else { &self.exact_values };
        self.values.iter().zip(exact).map(|(value, exact)| value - exact)
    }

    pub fn summed(self) -> (Entry, Vec<(Doubt, String)>) {
        let (exact, other) = match self.are_averages {
            true => (&self.exact_averages, &self.exact_values),
            false => (&self.exact_values, &self.exact_averages),
        };
        let linf = self.errors().map(f64::abs).fold(0.0, f64::max);
        let (l1, other_l1) = (self.integral(exact, f64::abs), self.integral(other, f64::abs));
        // Scaled, so that the squares of a run that has blown up do not overflow.
        let l2 = if linf > 0.0 { linf * self.integral(exact, |error| (error / linf).powi(2)).sqrt() } else { 0.0 };
        let mass_error = self.integral(&self.exact_averages, |error| error);

        let size = exact.iter().zip(&self.weights).map(|(exact, weight)| exact.abs() * weight).sum::<f64>();
        let uncertainty = self.reference_error.max(EPSILON * size);
        let mut doubts = Vec::new();
        if l1 < MARGIN * uncertainty {
            let remedy = match uncertainty < 1e4 * EPSILON * size {
                true => "both are near round-off",
                false if self.is_from_frame => "the first frame tells no more about the data; give it with --initial",
                false => "lower the tolerance",
            };
            let text = format!(
                "the reference's own error, about {uncertainty:.1e}, is not far below this l1 of {l1:.1e}: {remedy}"
            );
            doubts.push((Doubt::NearReference, text));
        }
        if l1 > BETTER_FIT * other_l1.max(uncertainty) {
            let (kind, remedy) =
                if self.are_averages { ("point values", "leave out") } else { ("cell averages", "add") };
            let text = format!(
                "it fits much better as {kind}, with l1 = {other_l1:.1e} instead of {l1:.1e}: if it holds those, \
                 {remedy} --averages"
            );
            doubts.push((Doubt::OtherKind, text));
        }
        let Comparison { cells, width, reference_error, .. } = self;
        (Entry { time: None, sample: None, cells, width, l1, l2, linf, mass_error, reference_error }, doubts)
    }
}

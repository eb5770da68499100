//! The range and scale of an axis.
//!
//! A *coordinate* is a value on a linear axis and its logarithm on a logarithmic one. Lines are
//! straight in coordinates, so that is where they are clipped.

use std::ops::Range;

use super::text;
use crate::Result;
use crate::error::require;

/// The share of the range left free beyond the data.
pub(super) const PADDING: f64 = 0.05;

/// What a plot says about one of its axes.
#[derive(Clone, Debug, Default)]
pub(super) struct AxisRequest {
    pub label: String,
    pub range: Option<Range<f64>>,
    pub log: bool,
}

/// An axis between two coordinates that are finite and can be told apart.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

/// The least and greatest of some coordinates, or `None` if there are none.
pub(super) type Extent = Option<(f64, f64)>;

pub(super) fn extent(coordinates: impl Iterator<Item = f64>) -> Extent {
    coordinates.map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl AxisRequest {
    pub fn or(&self, other: &AxisRequest) -> AxisRequest {
        AxisRequest {
            label: text::or(&self.label, &other.label),
            range: self.range.clone().or(other.range.clone()),
            log: self.log || other.log,
        }
    }

    /// Not finite for a value that the axis cannot show.
    pub fn coordinate(&self, value: f64) -> f64 {
        // `libm` rounds alike on every machine.
        if self.log { libm::log10(value) } else { value }
    }

    /// The axis over the requested range, or else over `data` and a share of `padding` around it.
    pub fn resolve(&self, name: &str, data: Extent, padding: f64) -> Result<Axis> {
        let Some(range) = &self.range else {
            return Ok(self.around(data.unwrap_or((0.0, 1.0)), padding));
        };
        let &Range { start, end } = range;
        require!(start.is_finite() && end.is_finite(), "the {name} range {range:?} must be finite");
        require!(start < end, "the {name} range {range:?} must start below its end");
        require!(!self.log || start > 0.0, "the {name} range {range:?} must be positive on a logarithmic axis");
        let (low, high) = (self.coordinate(start), self.coordinate(end));
        require!(self.can_resolve(low, high), "the {name} range {range:?} is too narrow to draw");
        Ok(Axis { low, high, log: self.log })
    }

    fn around(&self, (low, high): (f64, f64), padding: f64) -> Axis {
        let margin = if self.can_resolve(low, high) {
            padding * high - padding * low
        } else if self.log || low.abs() < 1e-280 {
            1.0
        } else {
            // Zero in view gives a constant its scale.
            1.1 * low.abs()
        };
        Axis { low: (low - margin).max(f64::MIN), high: (high + margin).min(f64::MAX), log: self.log }
    }

    /// Whether there is more between the coordinates than rounding errors.
    fn can_resolve(&self, low: f64, high: f64) -> bool {
        let least_size = if self.log { 1.0 } else { 1e-286 };
        high - low > 1e-14 * low.abs().max(high.abs()).max(least_size)
    }
}

impl Axis {
    /// From 0 at the low end to 1 at the high end. Halves cannot overflow.
    pub fn fraction(self, coordinate: f64) -> f64 {
        (coordinate / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)
    }
}

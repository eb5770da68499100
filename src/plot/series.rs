//! One set of points and the way it is marked.

use std::sync::Arc;

use super::changed;
use super::geometry::Point;
use super::style::{BLACK, Color, GRAY, Mark, PALETTE};

/// A curve, a set of dots or a set of Dirac masses, to be put in a [`Plot`](super::Plot).
///
/// Every method returns a new series that shares the points of the old one.
///
/// ```
/// use shockhull::{Plot, Series};
///
/// let density = Series::line([(-1.0, 1.0), (1.0, 1.0)]).label("ρ");
/// let delta_shock = Series::masses([(0.0, 0.734)]).color(1);
/// let plot = Plot::new().with(&density).with(&delta_shock);
/// assert!(plot.to_svg()?.contains("mass 0.734"));
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a series does nothing until it is put in a plot"]
pub struct Series {
    pub(super) points: Arc<[Point]>,
    pub(super) mark: Mark,
    pub(super) label: String,
    pub(super) color: Option<Color>,
    pub(super) thin: bool,
    pub(super) dashed: bool,
    /// The stretch of x that an automatic range shows, if not all.
    pub(super) focus: Option<(f64, f64)>,
}

impl Series {
    /// A line through `points`. One that is not finite lifts the pen, and a repeated x draws a shock.
    pub fn line(points: impl IntoIterator<Item = (f64, f64)>) -> Series {
        Series::new(Mark::Line, points)
    }

    /// A dot at each finite point.
    pub fn dots(points: impl IntoIterator<Item = (f64, f64)>) -> Series {
        Series::new(Mark::Dots, points)
    }

    /// An arrow from y = 0 to the top of the frame for each `(position, mass)`, with its mass above.
    ///
    /// Masses do not affect the vertical range. If not all annotations fit, the heaviest are kept.
    pub fn masses(points: impl IntoIterator<Item = (f64, f64)>) -> Series {
        Series::new(Mark::Masses, points)
    }

    /// Names the series in the legend, which omits series without a name.
    pub fn label(&self, text: impl Into<String>) -> Series {
        changed(self, |series| series.label = text.into())
    }

    /// Draws thinner lines or smaller dots.
    pub fn thin(&self) -> Series {
        changed(self, |series| series.thin = true)
    }

    /// Draws dashed lines.
    pub fn dashed(&self) -> Series {
        changed(self, |series| series.dashed = true)
    }

    /// Picks a colour of the Okabe–Ito palette, instead of the next one unused in the plot.
    ///
    /// From 0 they are blue, vermillion, bluish green, reddish purple, orange, sky blue, black and
    /// yellow, and then they repeat.
    pub fn color(&self, index: usize) -> Series {
        changed(self, |series| series.color = Some(PALETTE[index % PALETTE.len()]))
    }

    /// Draws in black.
    pub fn black(&self) -> Series {
        changed(self, |series| series.color = Some(BLACK))
    }

    /// Draws in gray, as suits a guide or the initial data.
    pub fn gray(&self) -> Series {
        changed(self, |series| series.color = Some(GRAY))
    }

    /// Shows only `focus` unless the plot asks for more, for a curve that goes on for ever.
    pub(crate) fn focused(&self, focus: (f64, f64)) -> Series {
        changed(self, |series| series.focus = Some(focus))
    }

    fn new(mark: Mark, points: impl IntoIterator<Item = Point>) -> Series {
        Series {
            points: points.into_iter().collect(),
            mark,
            label: String::new(),
            color: None,
            thin: false,
            dashed: false,
            focus: None,
        }
    }
}

impl std::fmt::Display for Series {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a series of {} points", self.points.len())
    }
}

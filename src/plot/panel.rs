//! One plot laid out: a frame of a given size, and the margins that its text needs around it.

use std::ops::Range;

use super::Plot;
use super::axis::{Axis, PADDING, extent};
use super::canvas::{Anchor, Canvas};
use super::geometry::{Point, Rect, is_finite};
use super::layer::{Frame, Layer};
use super::legend::{Entry, Legend};
use super::masses::Annotations;
use super::shading::{self, ColorBar};
use super::style::{Mark, Pen, pens};
use super::text::{self, NORMAL, Paragraph, SMALL};
use super::ticks::{Tick, Ticks};
use crate::Result;

const TICK_LENGTH: f64 = 4.5;
const MINOR_TICK_LENGTH: f64 = 2.3;
/// Between the frame and the text around it, and between one text and the next.
const GAP: f64 = 6.0;
const X_TICKS_HEIGHT: f64 = GAP + SMALL;

pub(super) struct Margins {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

pub(super) struct Panel {
    frame: Frame,
    layers: Vec<Layer>,
    annotations: Annotations,
    x_ticks: Ticks,
    y_ticks: Ticks,
    title: Paragraph,
    x_label: Paragraph,
    y_label: Paragraph,
    color_bar: Option<ColorBar>,
    legend: Legend,
    /// Relative to the frame, and below it if there is no room inside.
    legend_at: Point,
}

/// The legend entries of a plot, without repeats.
pub(super) fn entries(plot: &Plot) -> Vec<Entry> {
    let mut entries = Vec::new();
    for (series, pen) in plot.series.iter().zip(pens(&plot.series)) {
        let entry = Entry { label: series.label.clone(), mark: series.mark, pen };
        if !entry.label.trim().is_empty() && !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    entries
}

/// The ranges that a plot shows.
pub(super) fn ranges(plot: &Plot) -> Result<(Range<f64>, Range<f64>)> {
    let data = coordinates(plot);
    let x = x_axis(plot, &data)?;
    let range = |axis: Axis| if axis.log { libm::exp10(axis.low)..libm::exp10(axis.high) } else { axis.low..axis.high };
    Ok((range(x), range(y_axis(plot, &data, x)?)))
}

impl Panel {
    pub fn new(plot: &Plot, (width, height): (f64, f64), entries: &[Entry]) -> Result<Panel> {
        let data = coordinates(plot);
        let x = x_axis(plot, &data)?;
        let y = y_axis(plot, &data, x)?;
        let frame = Frame { x, y, width, height };
        let scale = shading::scale(plot)?;
        let layers: Vec<_> = (plot.series.iter().zip(&data).zip(pens(&plot.series)))
            .map(|((series, (_, points)), pen)| Layer::new(series, points, pen, &frame, scale))
            .collect();
        let x_ticks = horizontal_ticks(x, width);
        let y_ticks = Ticks::new(y, 5 + (height / 110.0) as usize);
        let x_label = axis_label(&plot.x.label, "x", &x_ticks, width);
        let mut legend = Legend::column(entries, 0.7 * width);
        let inside = if entries.is_empty() { Some((0.0, 0.0)) } else { legend.free_place(&frame, &layers) };
        let legend_at = inside.unwrap_or_else(|| {
            legend = Legend::rows(entries, width);
            ((width - legend.width) / 2.0, height + X_TICKS_HEIGHT + x_label.height_with(GAP / 2.0) + GAP)
        });
        Ok(Panel {
            annotations: Annotations::new(layers.iter().flat_map(Layer::arrows).copied().collect(), width),
            title: Paragraph::wrap(&plot.title, NORMAL, width),
            y_label: axis_label(&plot.y.label, "y", &y_ticks, height),
            color_bar: scale.map(|scale| ColorBar::new(&plot.color.label, scale, &frame)),
            frame,
            layers,
            x_ticks,
            y_ticks,
            x_label,
            legend,
            legend_at,
        })
    }

    pub fn margins(&self) -> Margins {
        let Frame { width, height, .. } = self.frame;
        let overhang = |distance: fn(f64) -> f64| {
            let beyond = |tick: &Tick| label_width(tick) / 2.0 - distance(tick.fraction) * width;
            self.x_ticks.labelled().map(beyond).fold(GAP, f64::max)
        };
        let below_legend = self.legend_at.1 + self.legend.height - height;
        Margins {
            left: (self.y_ticks_width() + self.y_label.height_with(GAP)).max(overhang(|at| at)),
            right: overhang(|at| 1.0 - at).max(self.color_bar.as_ref().map_or(0.0, ColorBar::width)),
            top: (self.annotations.height() + self.title.height_with(GAP)).max(SMALL / 2.0),
            bottom: (X_TICKS_HEIGHT + self.x_label.height_with(GAP / 2.0)).max(below_legend),
        }
    }

    /// Draws the frame from `(left, top)`, with room for `shared` margins so that labels line up.
    pub fn draw(&self, canvas: &Canvas, (left, top): Point, shared: &Margins) {
        let (right, bottom) = (left + self.frame.width, top + self.frame.height);
        let (center, middle) = (left.midpoint(right), top.midpoint(bottom));
        self.draw_axes(canvas, Rect { min: (left, top), max: (right, bottom) });
        for layer in &self.layers {
            layer.draw(canvas, (left, top));
        }
        self.color_bar.iter().for_each(|bar| bar.draw(canvas, (left, top)));
        self.annotations.draw(canvas, (left, top));
        self.legend.draw(canvas, (left + self.legend_at.0, top + self.legend_at.1));
        self.title.draw(canvas, (center, top - shared.top), Anchor::Middle);
        self.x_label.draw(canvas, (center, bottom + X_TICKS_HEIGHT + GAP / 2.0), Anchor::Middle);
        self.y_label.draw(canvas, (left - shared.left, middle), Anchor::Upright);
    }

    fn draw_axes(&self, canvas: &Canvas, area: Rect) {
        let (left, bottom) = (area.min.0, area.max.1);
        let length = |tick: &Tick| {
            if tick.label.is_empty() { MINOR_TICK_LENGTH } else { TICK_LENGTH }
        };
        let x_of = |tick: &Tick| left + tick.fraction * self.frame.width;
        let y_of = |tick: &Tick| bottom - tick.fraction * self.frame.height;
        canvas.outline(area);
        for tick in &self.x_ticks.all {
            canvas.line(&[(x_of(tick), bottom), (x_of(tick), bottom - length(tick))], Pen::RULE);
        }
        for tick in &self.y_ticks.all {
            canvas.line(&[(left, y_of(tick)), (left + length(tick), y_of(tick))], Pen::RULE);
        }
        for tick in self.x_ticks.labelled() {
            canvas.text(&tick.label, (x_of(tick), bottom + GAP + SMALL / 2.0), SMALL, Anchor::Middle);
        }
        for tick in self.y_ticks.labelled() {
            canvas.text(&tick.label, (left - GAP, y_of(tick)), SMALL, Anchor::End);
        }
    }

    fn y_ticks_width(&self) -> f64 {
        GAP + self.y_ticks.labelled().map(label_width).fold(0.0, f64::max)
    }
}

fn coordinates(plot: &Plot) -> Vec<(Mark, Vec<Point>)> {
    let of_series = plot.series.iter().map(|series| {
        let convert = |&(x, y): &Point| match series.mark {
            Mark::Masses => (plot.x.coordinate(x), y),
            _ => (plot.x.coordinate(x), plot.y.coordinate(y)),
        };
        let corners =
            series.grids.map(|[x, y]| [(x.window().start, y.window().start), (x.window().end, y.window().end)]);
        (series.mark, corners.as_ref().map_or(&series.points[..], |corners| corners).iter().map(convert).collect())
    });
    of_series.collect()
}

/// Lines run from edge to edge, but a dot or an arrow on the frame would be hard to see.
fn x_axis(plot: &Plot, data: &[(Mark, Vec<Point>)]) -> Result<Axis> {
    let extent_of = |wanted: fn(Mark) -> bool| {
        let drawn = data.iter().zip(&plot.series).filter(|((mark, _), _)| wanted(*mark));
        extent(drawn.flat_map(|((_, points), series)| {
            let (low, high) = series.focus.filter(|_| !plot.x.log).unwrap_or((f64::MIN, f64::MAX));
            points.iter().filter(|&&point| is_finite(point)).map(move |point| point.0.clamp(low, high))
        }))
    };
    let all = extent_of(|_| true);
    let marks_at_edge = (all.zip(extent_of(|mark| matches!(mark, Mark::Dots | Mark::Masses))))
        .is_some_and(|(all, marks)| all.0 == marks.0 || all.1 == marks.1);
    plot.x.resolve("x", all, if marks_at_edge { PADDING } else { 0.0 })
}

/// Spans what can be seen over `x`, including where lines cross its ends.
fn y_axis(plot: &Plot, data: &[(Mark, Vec<Point>)], x: Axis) -> Result<Axis> {
    let strip = Rect { min: (x.low, f64::MIN), max: (x.high, f64::MAX) };
    let visible = data.iter().zip(&plot.series).filter(|((mark, _), _)| *mark != Mark::Masses).flat_map(
        |((mark, points), series)| {
            let ceiling = if plot.y.log { f64::INFINITY } else { series.ceiling };
            let joined = if *mark == Mark::Line { &points[..] } else { &[] };
            let inward = |&(at, y): &Point| (if *mark == Mark::Map { at.clamp(x.low, x.high) } else { at }, y);
            let crossings = (joined.windows(2))
                .filter(|pair| !strip.contains(pair[0]) || !strip.contains(pair[1]))
                .filter_map(|pair| strip.clip(pair[0], pair[1]))
                .flat_map(|(from, to)| [from, to]);
            points
                .iter()
                .map(inward)
                .filter(|&point| strip.contains(point))
                .chain(crossings)
                .map(|point| point.1.min(ceiling))
                .collect::<Vec<_>>()
        },
    );
    let is_map = data.iter().any(|(mark, _)| *mark == Mark::Map);
    plot.y.resolve("y", extent(visible), if is_map { 0.0 } else { PADDING })
}

/// As many ticks as suit the width, or fewer if their labels would touch.
fn horizontal_ticks(axis: Axis, width: f64) -> Ticks {
    let apart = |ticks: &Ticks| {
        ticks
            .labelled()
            .zip(ticks.labelled().skip(1))
            .all(|(a, b)| (b.fraction - a.fraction) * width >= label_width(a).midpoint(label_width(b)) + 2.0 * GAP)
    };
    (3..=5 + (width / 110.0) as usize)
        .rev()
        .map(|intervals| Ticks::new(axis, intervals))
        .find(apart)
        .unwrap_or_else(|| Ticks::new(axis, 2))
}

fn axis_label(label: &str, fallback: &str, ticks: &Ticks, room: f64) -> Paragraph {
    let label = match &ticks.offset {
        Some(offset) => format!("{} {offset}", text::or(label, fallback)),
        None => label.to_owned(),
    };
    Paragraph::wrap(&label, NORMAL, room)
}

fn label_width(tick: &Tick) -> f64 {
    text::width(&tick.label, SMALL)
}

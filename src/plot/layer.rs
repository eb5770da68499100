//! What is drawn inside a frame, in pixels from its top left corner.

use std::collections::HashSet;

use super::Series;
use super::axis::Axis;
use super::canvas::Canvas;
use super::geometry::{Point, Rect, is_finite, thinned};
use super::masses::Arrow;
use super::shading::{Image, color};
use super::style::{Mark, Pen};

/// Beyond this many dots, only the first in each pixel is drawn.
const MANY_DOTS: usize = 5000;

/// The map from coordinates to the pixels of a frame.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub x: Axis,
    pub y: Axis,
    pub width: f64,
    pub height: f64,
}

impl Frame {
    pub fn pixel(&self, (x, y): Point) -> Point {
        (self.x.fraction(x) * self.width, (1.0 - self.y.fraction(y)) * self.height)
    }

    fn window(&self) -> Rect {
        Rect { min: (self.x.low, self.y.low), max: (self.x.high, self.y.high) }
    }
}

/// One series, clipped and ready to draw. A new kind of picture is a new variant.
pub(super) enum Layer {
    Strokes(Vec<Vec<Point>>, Pen),
    Dots(Vec<(Point, Pen)>),
    Map(Option<Image>),
    Arrows(Vec<Arrow>, Pen),
}

impl Layer {
    /// The `points` are coordinates, except that the second number of a mass is the mass.
    pub fn new(series: &Series, points: &[Point], pen: Pen, frame: &Frame, scale: Option<Axis>) -> Layer {
        let window = frame.window();
        match series.mark {
            Mark::Map => Layer::Map(scale.and_then(|scale| Image::of_map(series, frame, scale))),
            Mark::Line => {
                let in_pixels = |stroke: Vec<Point>| {
                    let pixels: Vec<_> = stroke.into_iter().map(|point| frame.pixel(point)).collect();
                    let mut kept = thinned(&pixels);
                    // A polyline needs two points to leave a mark.
                    kept.resize(kept.len().max(2), kept[0]);
                    kept
                };
                Layer::Strokes(window.strokes(points).into_iter().map(in_pixels).collect(), pen)
            }
            Mark::Dots => {
                let pen_at = |index: usize| Pen {
                    color: scale.zip(series.values.get(index)).map_or(pen.color, |(scale, &value)| color(scale, value)),
                    ..pen
                };
                let visible = points.iter().enumerate().filter(|(_, point)| window.contains(**point));
                let mut dots: Vec<_> = visible.map(|(index, &point)| (frame.pixel(point), pen_at(index))).collect();
                if dots.len() > MANY_DOTS {
                    let mut taken = HashSet::new();
                    dots.retain(|&((x, y), _)| taken.insert((x as i32, y as i32)));
                }
                Layer::Dots(dots)
            }
            Mark::Masses => {
                let visible =
                    points.iter().filter(|&&point| is_finite(point) && window.contains((point.0, frame.y.low)));
                Layer::Arrows(visible.map(|&(at, mass)| Arrow::new(at, mass, pen.color, frame)).collect(), pen)
            }
        }
    }

    pub fn arrows(&self) -> &[Arrow] {
        match self {
            Layer::Arrows(arrows, _) => arrows,
            _ => &[],
        }
    }

    /// Whether the layer passes through `area`.
    pub fn enters(&self, area: Rect) -> bool {
        let crosses = |from, to| area.clip(from, to).is_some();
        match self {
            Layer::Strokes(strokes, _) => {
                strokes.iter().flat_map(|stroke| stroke.windows(2)).any(|pair| crosses(pair[0], pair[1]))
            }
            Layer::Dots(dots) => dots.iter().any(|dot| area.contains(dot.0)),
            Layer::Map(image) => image.is_some(),
            Layer::Arrows(arrows, _) => arrows.iter().any(|arrow| crosses((arrow.x, arrow.foot), (arrow.x, arrow.tip))),
        }
    }

    /// Draws the layer in a frame whose top left corner is at `(left, top)`.
    pub fn draw(&self, canvas: &Canvas, (left, top): Point) {
        let placed = |&(x, y): &Point| (left + x, top + y);
        match self {
            Layer::Strokes(strokes, pen) => {
                for stroke in strokes {
                    canvas.line(&stroke.iter().map(placed).collect::<Vec<_>>(), *pen);
                }
            }
            Layer::Dots(dots) => dots.iter().for_each(|(dot, pen)| canvas.dot(placed(dot), *pen)),
            Layer::Map(image) => image.iter().for_each(|image| image.draw(canvas, (left, top))),
            Layer::Arrows(arrows, pen) => arrows.iter().for_each(|arrow| arrow.draw(canvas, (left, top), *pen)),
        }
    }
}

//! Shapes and text, drawn by the SVG backend of plotters.

use std::cell::RefCell;

use plotters::coord::Shift;
use plotters::prelude::{
    Circle, Color as _, DrawingArea, FontTransform, IntoDrawingArea, IntoFont, PathElement, Polygon, RGBColor,
    SVGBackend, Text, WHITE,
};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::geometry::{Point, Rect};
use super::style::{Color, Pen};

/// plotters rounds to integers, so it draws this much larger and the `viewBox` scales back.
const ZOOM: f64 = 10.0;
/// plotters divides font sizes by this.
const FONT_SCALE: f64 = 1.24;
/// Verdana has nearly the widths of DejaVu Sans, for which the margins are computed.
const FONTS: &str = "DejaVu Sans, Verdana, sans-serif";
/// plotters has no SVG dash pattern, so this opacity marks the lines that get one afterwards.
const DASH_MARKER: f64 = 0.999;
const DASH_PATTERN: &str = r#"stroke-dasharray="60 40" stroke-linecap="butt""#;

/// Which part of a line of text lies at its position.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of text that reads upwards.
    Upright,
}

/// What plotters draws on, and the images that go under that.
pub(super) struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>, RefCell<String>);

/// The SVG document of what `paint` draws on a white page.
pub(super) fn svg(width: f64, height: f64, paint: impl FnOnce(&Canvas)) -> String {
    let (width, height) = (width.ceil(), height.ceil());
    let size = ((width * ZOOM) as u32, (height * ZOOM) as u32);
    let mut document = String::new();
    let images = {
        let canvas = Canvas(SVGBackend::with_string(&mut document, size).into_drawing_area(), RefCell::default());
        in_memory(canvas.0.fill(&WHITE));
        paint(&canvas);
        canvas.1.into_inner()
    };
    // The first element to close is the page.
    document = document.replacen("/>\n", &format!("/>\n{images}"), 1);
    let root = format!(r#"<svg width="{width}" height="{height}" stroke-linejoin="round" stroke-linecap="round""#);
    document
        .replacen(&format!(r#"<svg width="{}" height="{}""#, size.0, size.1), &root, 1)
        .replace(&format!(r#"opacity="{DASH_MARKER}""#), DASH_PATTERN)
        .replace(r#" opacity="1""#, "")
}

impl Canvas<'_> {
    pub fn line(&self, points: &[Point], pen: Pen) {
        let opacity = if pen.dashed { DASH_MARKER } else { 1.0 };
        let style = rgb(pen.color).mix(opacity).stroke_width((pen.width * ZOOM).round() as u32);
        in_memory(self.0.draw(&PathElement::new(all_zoomed(points), style)));
    }

    pub fn outline(&self, Rect { min: (left, top), max: (right, bottom) }: Rect) {
        self.line(&[(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], Pen::RULE);
    }

    /// Stretches a PNG in base 64 over an area, under all shapes.
    pub fn backdrop(&self, area: Rect, png: &str, is_coarse: bool) {
        let ((x, y), (right, bottom)) = (zoomed(area.min), zoomed(area.max));
        let rendering =
            if is_coarse { r#" image-rendering="optimizeSpeed" style="image-rendering:pixelated""# } else { "" };
        let place =
            format!(r#"x="{x}" y="{y}" width="{}" height="{}" preserveAspectRatio="none""#, right - x, bottom - y);
        *self.1.borrow_mut() += &format!("<image {place}{rendering} href=\"data:image/png;base64,{png}\"/>\n");
    }

    pub fn polygon(&self, corners: &[Point], color: Color) {
        in_memory(self.0.draw(&Polygon::new(all_zoomed(corners), rgb(color).filled())));
    }

    pub fn dot(&self, center: Point, pen: Pen) {
        let radius = (pen.dot_radius() * ZOOM).round() as u32;
        in_memory(self.0.draw(&Circle::new(zoomed(center), radius, rgb(pen.color).filled())));
    }

    /// One line of text, centred across its height on `at`. It must hold no control characters.
    pub fn text(&self, text: &str, at: Point, size: f64, anchor: Anchor) {
        self.colored_text(text, [0; 3], at, size, anchor);
    }

    pub fn colored_text(&self, text: &str, color: Color, at: Point, size: f64, anchor: Anchor) {
        let (along, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
        };
        let font = (FONTS, size * ZOOM * FONT_SCALE).into_font().transform(turn);
        let style = font.color(&rgb(color)).pos(Pos::new(along, VPos::Center));
        // plotters centres lower-case letters, but digits and capitals are taller.
        let shift = 0.09 * size;
        let at = match anchor {
            Anchor::Upright => (at.0 + shift, at.1),
            _ => (at.0, at.1 + shift),
        };
        in_memory(self.0.draw(&Text::new(text, zoomed(at), style)));
    }
}

fn in_memory(drawn: Result<(), impl std::fmt::Debug>) {
    drawn.expect("drawing into a string cannot fail");
}

fn rgb([red, green, blue]: Color) -> RGBColor {
    RGBColor(red, green, blue)
}

fn zoomed((x, y): Point) -> (i32, i32) {
    ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32)
}

fn all_zoomed(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(zoomed).collect()
}

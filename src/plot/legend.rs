//! Legends, and where they can go without covering data.

use super::canvas::{Anchor, Canvas};
use super::geometry::{Point, Rect};
use super::layer::{Frame, Layer};
use super::masses::Arrow;
use super::style::{Mark, Pen};
use super::text::{Paragraph, SMALL};

const SAMPLE_WIDTH: f64 = 26.0;
const TEXT_INDENT: f64 = SAMPLE_WIDTH + 6.0;
const COLUMN_GAP: f64 = 20.0;
const ROW_GAP: f64 = 1.5;
/// The distance from the frame, which clears the ticks.
const INSET: f64 = 9.0;

#[derive(Clone, PartialEq)]
pub(super) struct Entry {
    pub label: String,
    pub mark: Mark,
    pub pen: Pen,
}

/// Entries laid out in rows.
#[derive(Default)]
pub(super) struct Legend {
    items: Vec<(Point, Entry, Paragraph)>,
    pub width: f64,
    pub height: f64,
}

impl Legend {
    /// One entry below the other.
    pub fn column(entries: &[Entry], room: f64) -> Legend {
        Legend::flowed(entries, room, 0.0)
    }

    /// As many entries in each row as fit.
    pub fn rows(entries: &[Entry], room: f64) -> Legend {
        Legend::flowed(entries, room, room)
    }

    fn flowed(entries: &[Entry], room: f64, row_width: f64) -> Legend {
        let mut legend = Legend::default();
        let (mut x, mut y) = (0.0, 0.0);
        for entry in entries {
            let label = Paragraph::wrap(&entry.label, SMALL, room - TEXT_INDENT);
            let width = TEXT_INDENT + label.width();
            if x > 0.0 && x + width > row_width {
                (x, y) = (0.0, legend.height + ROW_GAP);
            }
            legend.width = legend.width.max(x + width);
            legend.height = legend.height.max(y + label.height());
            legend.items.push(((x, y), entry.clone(), label));
            x += width + COLUMN_GAP;
        }
        legend
    }

    /// The top left corner of the emptiest place at the edge of the frame, unless all hold data.
    pub fn free_place(&self, frame: &Frame, layers: &[Layer]) -> Option<Point> {
        let (right, bottom) = (frame.width - INSET - self.width, frame.height - INSET - self.height);
        if right < INSET || bottom < INSET {
            return None;
        }
        let (center, middle) = (INSET.midpoint(right), INSET.midpoint(bottom));
        let corners = [(right, INSET), (INSET, INSET), (right, bottom), (INSET, bottom)];
        let sides = [(right, middle), (INSET, middle), (center, INSET), (center, bottom)];
        let find = |places: [Point; 4], clearance: f64| {
            places.into_iter().find(|&(x, y)| {
                let area = Rect { min: (x, y), max: (x + self.width, y + self.height) }.grown(clearance);
                !layers.iter().any(|layer| layer.enters(area))
            })
        };
        [(corners, 30.0), (corners, 14.0), (corners, 6.0), (sides, 6.0)]
            .into_iter()
            .find_map(|(places, clearance)| find(places, clearance))
    }

    pub fn draw(&self, canvas: &Canvas, (left, top): Point) {
        for ((x, y), entry, label) in &self.items {
            let (x, y) = (left + x, top + y);
            let middle = y + label.line_height() / 2.0;
            match entry.mark {
                Mark::Line => canvas.line(&[(x, middle), (x + SAMPLE_WIDTH, middle)], entry.pen),
                Mark::Dots | Mark::Map => canvas.dot((x + SAMPLE_WIDTH / 2.0, middle), entry.pen),
                Mark::Masses => {
                    let sample =
                        Arrow { x: SAMPLE_WIDTH / 2.0, foot: 6.0, tip: -8.0, mass: 0.0, color: entry.pen.color };
                    sample.draw(canvas, (x, middle), entry.pen);
                }
            }
            label.draw(canvas, (x + TEXT_INDENT, y), Anchor::Start);
        }
    }
}

//! Dirac masses: arrows in the frame, and their annotations above it, where they cover no data.

use super::canvas::{Anchor, Canvas};
use super::geometry::Point;
use super::layer::Frame;
use super::style::{Color, GRAY, Pen};
use super::text::{self, SMALL};
use super::ticks::three_digits;
use crate::numeric::sort_by_number;

const TIP: f64 = 4.0;
const HEAD_LENGTH: f64 = 9.0;
const HEAD_HALF_WIDTH: f64 = 3.6;
const SHORTEST_ARROW: f64 = 24.0;
const GAP: f64 = 10.0;
const LEADER_HEIGHT: f64 = 7.0;

#[derive(Clone, Copy)]
pub(super) struct Arrow {
    pub x: f64,
    pub foot: f64,
    pub tip: f64,
    pub mass: f64,
    pub color: Color,
}

impl Arrow {
    pub fn new(coordinate: f64, mass: f64, color: Color, frame: &Frame) -> Arrow {
        // Where y = 0 is out of sight, the arrow rises from the bottom of the frame.
        let shows_zero = !frame.y.log && frame.y.low < 0.0 && 0.0 < frame.y.high;
        let (x, foot) = frame.pixel((coordinate, if shows_zero { 0.0 } else { frame.y.low }));
        Arrow { x, foot: foot.max(TIP + SHORTEST_ARROW), tip: TIP, mass, color }
    }

    pub fn draw(&self, canvas: &Canvas, (left, top): Point, pen: Pen) {
        let (x, tip) = (left + self.x, top + self.tip);
        let neck = tip + HEAD_LENGTH;
        canvas.line(&[(x, neck), (x, top + self.foot)], pen);
        canvas.polygon(&[(x, tip), (x + HEAD_HALF_WIDTH, neck), (x - HEAD_HALF_WIDTH, neck)], pen.color);
    }
}

/// One row of annotations, each as near its arrow as the others allow.
pub(super) struct Annotations(Vec<Note>);

struct Note {
    text: String,
    color: Color,
    arrow: f64,
    center: f64,
    /// With a share of the gap to the next note.
    width: f64,
}

impl Annotations {
    pub fn new(mut arrows: Vec<Arrow>, room: f64) -> Annotations {
        sort_by_number(&mut arrows, |arrow| -arrow.mass.abs());
        let mut notes = fitting(&arrows, "mass ", room);
        if notes.len() < arrows.len() {
            // Crowded notes need slack, or they end up far from their arrows.
            notes = fitting(&arrows, "", 0.8 * room);
        }
        sort_by_number(&mut notes, |note| note.arrow);
        spread(&mut notes, room);
        Annotations(notes)
    }

    pub fn height(&self) -> f64 {
        if self.0.is_empty() { 0.0 } else { self.lift() + SMALL + 2.0 }
    }

    pub fn draw(&self, canvas: &Canvas, (left, top): Point) {
        for note in &self.0 {
            let center = left + note.center;
            canvas.colored_text(
                &note.text,
                note.color,
                (center, top - self.lift() - SMALL / 2.0 - 1.0),
                SMALL,
                Anchor::Middle,
            );
            if self.need_leaders() {
                canvas.line(&[(center, top - self.lift()), (left + note.arrow, top)], Pen { color: GRAY, ..Pen::RULE });
            }
        }
    }

    fn need_leaders(&self) -> bool {
        self.0.iter().any(|note| (note.center - note.arrow).abs() > 2.0)
    }

    fn lift(&self) -> f64 {
        if self.need_leaders() { LEADER_HEIGHT } else { 2.0 }
    }
}

/// Notes for as many of the first `arrows` as fit side by side.
fn fitting(arrows: &[Arrow], prefix: &str, mut room: f64) -> Vec<Note> {
    let notes = arrows.iter().map_while(|arrow| {
        let text = format!("{prefix}{}", three_digits(arrow.mass));
        let width = text::width(&text, SMALL) + GAP;
        room -= width;
        (room >= 0.0).then_some(Note { text, color: arrow.color, arrow: arrow.x, center: arrow.x, width })
    });
    notes.collect()
}

/// Moves sorted notes apart and between 0 and `room`, favouring neither direction.
fn spread(notes: &mut [Note], room: f64) {
    let mut edge = 0.0;
    let pushed_right: Vec<f64> = (notes.iter())
        .map(|note| {
            let center = note.arrow.max(edge + note.width / 2.0);
            edge = center + note.width / 2.0;
            center
        })
        .collect();
    // Both pushes separate the notes, and so does their mean, within the room that the rest need.
    let mut before: f64 = notes.iter().map(|note| note.width).sum();
    let (mut after, mut edge) = (0.0, room);
    for (note, pushed_right) in notes.iter_mut().zip(pushed_right).rev() {
        let half = note.width / 2.0;
        let pushed_left = note.arrow.min(edge - half);
        edge = pushed_left - half;
        note.center = pushed_left.midpoint(pushed_right).max(before - half).min(room - after - half);
        before -= note.width;
        after += note.width;
    }
}

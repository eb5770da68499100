//! Measuring and wrapping text. No font is consulted, so the layout is the same without `png`.

use super::canvas::{Anchor, Canvas};
use super::geometry::Point;

/// The font size of ticks, legends and annotations.
pub(super) const SMALL: f64 = 12.0;
/// The font size of axis labels and of the titles of panels.
pub(super) const NORMAL: f64 = 13.5;
/// The font size of the title of a figure.
pub(super) const LARGE: f64 = 15.0;
const LINE_SPACING: f64 = 1.3;

/// The advances of DejaVu Sans from the space to the tilde, in thousandths of the font size.
const ASCII_ADVANCES: [u16; 95] = [
    318, 401, 460, 838, 636, 950, 780, 275, 390, 390, 500, 838, 318, 361, 318, 337, 636, 636, 636, 636, 636, 636, 636,
    636, 636, 636, 337, 337, 838, 838, 838, 531, 1000, 684, 686, 698, 770, 632, 575, 775, 752, 295, 295, 656, 557, 863,
    748, 787, 603, 787, 695, 635, 611, 732, 684, 989, 685, 611, 685, 390, 337, 390, 838, 500, 500, 613, 635, 550, 635,
    615, 352, 635, 634, 278, 278, 579, 278, 974, 634, 612, 635, 635, 411, 521, 392, 634, 592, 818, 592, 592, 525, 636,
    337, 636, 838,
];

pub(super) fn width(line: &str, size: f64) -> f64 {
    let advance = |c| match c {
        ' '..='~' => ASCII_ADVANCES[c as usize - ' ' as usize],
        '\u{300}'..='\u{36f}' => 0,
        '⁺'..='⁼' | '₊'..='₌' => 528,
        '¹' | '²' | '³' | '⁰'..='ₜ' => 401,
        'α'..='ψ' => 660,
        '×' | '±' | '∀'..='⋿' => 838,
        _ => 1000,
    };
    line.chars().map(|c| f64::from(advance(c))).sum::<f64>() * size / 1000.0
}

/// `text`, or `fallback` if that is empty.
pub(super) fn or(text: &str, fallback: &str) -> String {
    if text.is_empty() { fallback } else { text }.to_owned()
}

/// Lines of text that fit a given width and are safe in XML.
pub(super) struct Paragraph {
    lines: Vec<String>,
    size: f64,
}

impl Paragraph {
    /// Breaks at newlines and spaces, and inside a word only if it is longer than a line.
    pub fn wrap(text: &str, size: f64, room: f64) -> Paragraph {
        let separates = |c: char| c == ' ' || c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        let mut lines = Vec::new();
        for given in text.lines() {
            let mut line = String::new();
            for word in given.split(separates).filter(|word| !word.is_empty()) {
                if !line.is_empty() {
                    if width(&format!("{line} {word}"), size) <= room {
                        line.push(' ');
                    } else {
                        lines.push(std::mem::take(&mut line));
                    }
                }
                for letter in word.chars() {
                    if width(&format!("{line}{letter}"), size) > room {
                        lines.push(std::mem::take(&mut line));
                    }
                    line.push(letter);
                }
            }
            lines.extend((!line.is_empty()).then_some(line));
        }
        Paragraph { lines, size }
    }

    pub fn width(&self) -> f64 {
        self.lines.iter().map(|line| width(line, self.size)).fold(0.0, f64::max)
    }

    pub fn line_height(&self) -> f64 {
        LINE_SPACING * self.size
    }

    pub fn height(&self) -> f64 {
        self.lines.len() as f64 * self.line_height()
    }

    /// The height with a `gap` beside the text, or nothing if there is no text.
    pub fn height_with(&self, gap: f64) -> f64 {
        if self.lines.is_empty() { 0.0 } else { self.height() + gap }
    }

    /// Draws the lines downwards from `(x, y)`, or rightwards if they are upright.
    pub fn draw(&self, canvas: &Canvas, (x, y): Point, anchor: Anchor) {
        for (index, line) in self.lines.iter().enumerate() {
            let advance = (index as f64 + 0.5) * self.line_height();
            let at = match anchor {
                Anchor::Upright => (x + advance, y),
                _ => (x, y + advance),
            };
            canvas.text(line, at, self.size, anchor);
        }
    }
}

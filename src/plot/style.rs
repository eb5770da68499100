//! Colours and pens.

use super::Series;

/// Red, green and blue.
pub(super) type Color = [u8; 3];

pub(super) const BLACK: Color = [0, 0, 0];
pub(super) const GRAY: Color = [0x8C; 3];

/// The colour-blind-safe palette of Okabe and Ito, with those that print best on white first.
pub(super) const PALETTE: [Color; 8] = [
    [0x00, 0x72, 0xB2],
    [0xD5, 0x5E, 0x00],
    [0x00, 0x9E, 0x73],
    [0xCC, 0x79, 0xA7],
    [0xE6, 0x9F, 0x00],
    [0x56, 0xB4, 0xE9],
    BLACK,
    [0xF0, 0xE4, 0x42],
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Line,
    Dots,
    Masses,
    Map,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Pen {
    pub color: Color,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    /// For frames and ticks.
    pub const RULE: Pen = Pen { color: BLACK, width: 0.8, dashed: false };

    pub fn dot_radius(self) -> f64 {
        0.8 + self.width
    }
}

/// A pen for each series. Those without a colour take turns at the colours nobody chose.
pub(super) fn pens(all: &[Series]) -> Vec<Pen> {
    let unused = |color: &Color| all.iter().all(|series| series.color != Some(*color));
    let mut automatic = PALETTE.into_iter().filter(unused).cycle();
    all.iter()
        .map(|series| Pen {
            color: series.color.or_else(|| series.values.is_empty().then(|| automatic.next())?).unwrap_or(GRAY),
            width: if series.thin { 0.9 } else { 1.8 },
            dashed: series.dashed,
        })
        .collect()
}

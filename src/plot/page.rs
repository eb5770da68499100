//! Panels arranged on a page. Frames have a fixed size, and the page grows to hold their text.

use super::Plot;
use super::canvas::{self, Anchor};
use super::legend::{Entry, Legend};
use super::panel::{self, Margins, Panel};
use super::text::{LARGE, Paragraph};
use crate::Result;

const SINGLE_FRAME: (f64, f64) = (560.0, 340.0);
const GRID_FRAME: (f64, f64) = (345.0, 225.0);
const BORDER: f64 = 8.0;
const GUTTER: f64 = 18.0;
/// How far a y label may move from its ticks to line up with the others in its column.
const LABEL_DRIFT: f64 = 24.0;

/// The SVG of `plots` in `columns` columns, of which there are from one to as many as plots.
pub(super) fn draw(plots: &[Plot], columns: usize, title: &str) -> Result<String> {
    let mut frame = if plots.len() == 1 { SINGLE_FRAME } else { GRID_FRAME };
    // Frames stay aligned, so they all take the shape that the first map needs.
    if let Some(map) = plots.iter().find(|plot| plot.equal_axes) {
        let (x, y) = panel::ranges(map)?;
        let shape = ((x.end - x.start) / (y.end - y.start)).clamp(1.0 / 3.0, 3.0).sqrt();
        let side = 1.2 * frame.1;
        frame = ((side * shape).round(), (side / shape).round());
    }
    let entries: Vec<_> = plots.iter().map(panel::entries).collect();
    let shared = shared_entries(&entries);
    let panels = (plots.iter().zip(&entries))
        .map(|(plot, own)| Panel::new(plot, frame, if shared.is_some() { &[] } else { own }))
        .collect::<Result<Vec<_>>>()?;

    let margins: Vec<_> = panels.iter().map(Panel::margins).collect();
    let column_margins =
        (0..columns).map(|column| widest(margins[column..].iter().step_by(columns).map(|m| (m.left, m.right))));
    let row_margins = margins.chunks(columns).map(|row| widest(row.iter().map(|m| (m.top, m.bottom))));
    let (columns, right) = tracks(column_margins, frame.0, BORDER);
    let title = Paragraph::wrap(title, LARGE, right - BORDER);
    let (rows, bottom) = tracks(row_margins, frame.1, BORDER + title.height_with(BORDER));
    let legend = Legend::rows(shared.unwrap_or_default(), right - BORDER);
    let legend_room = if shared.is_some() { BORDER + legend.height } else { 0.0 };

    let width = right + BORDER;
    Ok(canvas::svg(width, bottom + legend_room + BORDER, |canvas| {
        title.draw(canvas, (width / 2.0, BORDER), Anchor::Middle);
        let cells = rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)));
        for (panel, (row, column)) in panels.iter().zip(cells) {
            let own = panel.margins();
            let aligns = column.before - own.left <= LABEL_DRIFT;
            let margins = Margins { left: if aligns { column.before } else { own.left }, top: row.before, ..own };
            panel.draw(canvas, (column.start, row.start), &margins);
        }
        legend.draw(canvas, ((width - legend.width) / 2.0, bottom + BORDER));
    }))
}

/// The legend that explains every one of several panels, if there is one.
fn shared_entries(entries: &[Vec<Entry>]) -> Option<&[Entry]> {
    let longest = entries.iter().rev().max_by_key(|own| own.len())?;
    let covered = |own: &Vec<Entry>| !own.is_empty() && own.iter().all(|entry| longest.contains(entry));
    (entries.len() > 1 && entries.iter().all(covered)).then_some(longest)
}

/// A row or a column of frames.
struct Track {
    start: f64,
    /// The margin before the frames.
    before: f64,
}

/// Tracks with the given margins one after the other from `at`, and where the last one ends.
fn tracks(margins: impl Iterator<Item = (f64, f64)>, frame: f64, mut at: f64) -> (Vec<Track>, f64) {
    let mut tracks = Vec::new();
    for (before, after) in margins {
        // On whole pixels, all frames are equally sharp.
        let start = (at + before).ceil();
        tracks.push(Track { start, before });
        at = start + frame + after + GUTTER;
    }
    (tracks, at - GUTTER)
}

fn widest(margins: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    margins.fold((0.0, 0.0), |a, b| (a.0.max(b.0), a.1.max(b.1)))
}

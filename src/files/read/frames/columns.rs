//! Tables with a column for each time, as COMSOL exports them.

use super::Frames;
use crate::Result;
use crate::files::read::field::bare;
use crate::files::read::{Sheet, quoted};
use crate::numeric::sort_by_number;

pub(super) const USUAL: &[&[&str]] = &[&["x", "position"], &["u", "q", "value"]];

/// The field, if there is a column of places and several of one quantity whose headings state times.
pub(super) fn frames(sheet: &Sheet) -> Result<Option<Frames>> {
    let mut others = sheet.candidates();
    let mut timed: Vec<(usize, f64)> =
        others.iter().filter_map(|&column| Some((column, sheet.time_of(column)?))).collect();
    others.retain(|&column| sheet.time_of(column).is_none());
    // A choice that names single columns picks one frame, as from any table.
    if timed.len() < 2 || sheet.chosen().is_ok_and(|chosen| chosen.is_some()) {
        return Ok(None);
    }
    let quantity = |column: usize| match sheet.fields[column].name.split_once(['(', '[', '@']) {
        Some((name, _)) => bare(name),
        None => String::new(),
    };
    if let Some([places @ .., values]) = sheet.chosen.as_deref() {
        timed.retain(|&(column, _)| quantity(column) == bare(values));
        others.retain(|column| places.iter().all(|name| sheet.headed(&[name]).contains(column)));
        if timed.is_empty() || others.is_empty() {
            return Ok(None);
        }
    } else if others.len() != 1 && sheet.headed(USUAL[1]).iter().any(|column| others.contains(column)) {
        return Ok(None);
    }
    if let Some(other) = timed.iter().find(|other| quantity(other.0) != quantity(timed[0].0)) {
        let names = [timed[0].0, other.0].map(|column| quoted(&quantity(column))).join(" and ");
        return Err(sheet.error(format!("it holds both {names} at its times: choose one with --columns")));
    }
    let headed = sheet.headed(USUAL[0]);
    if others.len() > 1 && sheet.headed(&["y", "z"]).is_empty() {
        others.retain(|column| headed.contains(column));
    }
    let [places] = others[..] else {
        return Err(sheet.error("it has a column for each time, but not one of places: choose X,U with --columns"));
    };
    sort_by_number(&mut timed, |column| column.1);
    if let Some(pair) = timed.windows(2).find(|pair| pair[0].1 == pair[1].1) {
        let labels = [pair[0].0, pair[1].0].map(|column| sheet.label(column)).join(" and ");
        return Err(sheet.error(format!("{labels} have the same time")));
    }
    let mut rows: Vec<usize> = (0..sheet.rows()).collect();
    let x = sheet.put_in_order(places, &mut rows, true)?;
    let frames = timed.iter().map(|&(column, _)| sheet.numbers(column, &rows)).collect::<Result<Vec<_>>>()?;
    Ok(Some(Frames {
        cells: x.len(),
        x: Some(x),
        times: timed.iter().map(|column| column.1).collect(),
        labels: None,
        samples: Box::new(std::iter::once(Ok(frames.concat()))),
    }))
}

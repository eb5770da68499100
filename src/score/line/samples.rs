//! The values of a run at one time, and what it says about their places.

use crate::Result;
use crate::error::require;
use crate::files::Sheet;
use crate::score::run::Source;

const X: &[&str] = &["x", "xc", "x_c", "centre", "center", "x_centre", "x_center", "position"];
const LEFT: &[&str] = &["left", "x_left", "xleft", "xl", "x_l", "x_lo", "xlo"];
const RIGHT: &[&str] = &["right", "x_right", "xright", "xr", "x_r", "x_hi", "xhi"];
const VALUE: &[&str] = &["u", "q", "value"];

const SHARING: &str = "but not as a node that two elements share";

/// Places are increasing, but for nodes that two elements share, and everything is finite.
pub(super) struct Samples {
    pub places: Places,
    pub values: Vec<f64>,
}

#[derive(Clone)]
pub(super) enum Places {
    Unstated,
    Points(Vec<f64>),
    Cells { left: Vec<f64>, right: Vec<f64> },
}

impl Places {
    pub fn points(x: Vec<f64>) -> Result<Places> {
        require!(x.iter().all(|x| x.is_finite()) && x.is_sorted(), "its places must be finite and increasing");
        match stray_repeat(&x) {
            Some(index) => Err(crate::Error::Invalid(format!("{} is repeated, {SHARING}", x[index]))),
            None => Ok(Places::Points(x)),
        }
    }
}

impl Samples {
    pub fn in_memory(source: &Source) -> Result<Samples> {
        let (places, values) = match source {
            Source::Points { x, values } => {
                check(values, x.len())?;
                (Places::points(x.to_vec())?, values)
            }
            Source::Cells { edges, values } => {
                check(values, edges.len().saturating_sub(1))?;
                let in_order = edges.iter().all(|x| x.is_finite()) && edges.is_sorted_by(|a, b| a < b);
                require!(in_order, "its places must be finite and increasing");
                (Places::Cells { left: edges[..values.len()].to_vec(), right: edges[1..].to_vec() }, values)
            }
            _ => return Err(crate::Error::Invalid("a problem on a line needs a run on a grid, not on a mesh".into())),
        };
        Ok(Samples { places, values: values.to_vec() })
    }
}

/// A file with a row for each place, whose places may differ from time to time.
pub(super) struct Long {
    sheet: Box<Sheet>,
    clock: Option<usize>,
    /// Those of the places, and last that of the values.
    columns: Vec<usize>,
}

impl Long {
    pub fn new(sheet: Box<Sheet>) -> Result<Long> {
        columns(&sheet).map(|(clock, columns)| Long { sheet, clock, columns })
    }

    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    pub fn times(&self) -> Result<Vec<f64>> {
        self.sheet.times(self.clock, self.columns.last().copied().unwrap_or_default())
    }

    pub fn at(&self, time: f64) -> Result<Samples> {
        let (sheet, clock, columns) = (&*self.sheet, self.clock, &self.columns);
        let mut rows = sheet.rows_at(clock, time)?;
        let places = match columns[..] {
            [_] => sheet.check_no_skipped_lines().map(|()| Places::Unstated)?,
            [x, _] => {
                let places = sheet.put_in_order(x, &mut rows, true)?;
                if let Some(index) = stray_repeat(&places) {
                    return Err(sheet.error_at(rows[index], format!("{} is repeated, {SHARING}", places[index])));
                }
                Places::Points(places)
            }
            [left, right, _] => cells(sheet, [left, right], &mut rows)?,
            _ => return Err(sheet.error("choose the columns u, or x,u, or left,right,u")),
        };
        let values = columns[columns.len() - 1];
        sheet.note_other_time(values, time);
        Ok(Samples { places, values: sheet.numbers(values, &rows)? })
    }
}

fn check(values: &[f64], expected: usize) -> Result<()> {
    require!(values.len() == expected, "it has {} values for {expected} places", values.len());
    require!(expected > 0, "it has no values");
    let fault = values.iter().position(|value| !value.is_finite());
    require!(fault.is_none(), "the value at index {} is not finite", fault.unwrap_or_default());
    Ok(())
}

/// A repeated place that does not have an element on each side.
fn stray_repeat(x: &[f64]) -> Option<usize> {
    (1..x.len()).find(|&index| {
        x[index - 1] == x[index] && (index == 1 || x.get(index + 1).is_none_or(|&next| next == x[index]))
    })
}

/// The column of times if there is one, and those of the places and the values.
fn columns(sheet: &Sheet) -> Result<(Option<usize>, Vec<usize>)> {
    sheet.check_column_count()?;
    let mut clock = sheet.clock();
    if let Some(mut chosen) = sheet.chosen()? {
        // Both t,x,u and x,t,u.
        if let Some(position) = chosen.iter().take(2).position(|&column| chosen.len() > 2 && clock == Some(column)) {
            chosen.remove(position);
        }
        return Ok((clock.filter(|clock| !chosen.contains(clock)), chosen));
    }
    let has = |names| !sheet.headed(names).is_empty();
    let mut among = sheet.candidates();
    // In a file of x and T, that is the value.
    clock = clock.filter(|_| among.len() > 2 || !has(X));
    among.retain(|&column| Some(column) != clock);
    if has(X) && has(&["y"]) && has(VALUE) {
        return Err(sheet.error("it has x and y, but the problem is on a line: add --flux-y, or choose --columns"));
    }
    let names: &[&[&str]] = match among.len() {
        _ if has(LEFT) && has(RIGHT) => &[LEFT, RIGHT, VALUE],
        _ if (has(LEFT) || has(RIGHT)) && !has(X) => &[LEFT, RIGHT, VALUE],
        1 if !has(X) => &[VALUE],
        _ => &[X, VALUE],
    };
    if names.len() == 3 {
        let centres = sheet.headed(X);
        among.retain(|column| !centres.contains(column));
    }
    Ok((clock, sheet.choose(names, &among)?))
}

fn cells(sheet: &Sheet, columns: [usize; 2], rows: &mut [usize]) -> Result<Places> {
    let (left, right) = (sheet.put_in_order(columns[0], rows, false)?, sheet.numbers(columns[1], rows)?);
    for (index, (&start, &end)) in left.iter().zip(&right).enumerate() {
        if end <= start {
            return Err(sheet.error_at(rows[index], format!("the cell from {start} to {end} is empty")));
        } else if let Some(next) = left.get(index + 1).filter(|&next| (next - end).abs() > 1e-3 * (end - start)) {
            return Err(sheet.error_at(rows[index], format!("this cell ends at {end}, but the next starts at {next}")));
        }
    }
    Ok(Places::Cells { left, right })
}

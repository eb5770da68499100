//! `--at` and `--at-table`: results at the user's own points.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use shockhull::{Error, Points, Result, Table};

use super::output::{check_rows, rows_of};
use super::progress::{tell, tell_notes};
use super::values::{numbers, read_table};

#[derive(Args)]
#[command(next_help_heading = "Output")]
#[group(id = "own_points", conflicts_with_all = ["cells", "averages", "window", "points"])]
pub struct At {
    /// Report at these places on a line. In more dimensions, give it once for each point: --at 0,1 --at 2,3
    #[arg(long, value_name = "X[,X…]", conflicts_with = "at_table")]
    at: Vec<String>,
    /// Report at the points of a table with the columns x[,y[,z]]. Without --time, each row has its own time, in a column t
    #[arg(long, value_name = "FILE")]
    at_table: Option<PathBuf>,
    /// Which columns of that table, by name or number
    #[arg(long, value_name = "[T,]X[,Y[,Z]]", requires = "at_table")]
    at_columns: Option<String>,
}

/// Lets a table of points bring its own times.
pub fn optional_time(time: clap::Arg) -> clap::Arg {
    time.required(false).required_unless_present("at_table")
}

impl At {
    pub fn are_given(&self) -> bool {
        !self.at.is_empty() || self.at_table.is_some()
    }

    pub fn points(&self, axes: usize) -> Result<Points> {
        if let Some(path) = &self.at_table {
            return read_table("--at", path, &self.at_columns, |file| Points::read(file, axes));
        }
        let lists = self.at.iter().map(|text| numbers("--at", text)).collect::<Result<Vec<_>>>()?;
        if axes == 1 {
            return Ok(Points::from(&lists.concat()));
        } else if let Some(bad) = lists.iter().position(|point| point.len() != axes) {
            return Err(Error::Invalid(format!("--at: a point needs {axes} coordinates, not {}", self.at[bad])));
        }
        Ok(Points::from_columns((0..axes).map(|axis| lists.iter().map(|point| point[axis]).collect()).collect()))
    }
}

/// What to say of many solutions: the summary of the least accurate one, and every note.
#[derive(Default)]
pub struct Report(RefCell<(usize, f64, String, BTreeSet<String>)>);

impl Report {
    pub fn add(&self, summary: &impl ToString, estimate: f64, notes: impl IntoIterator<Item = String>) {
        let (count, largest, worst, all_notes) = &mut *self.0.borrow_mut();
        if estimate >= *largest {
            (*largest, *worst) = (estimate, summary.to_string());
        }
        *count += 1;
        all_notes.extend(notes);
    }

    pub fn tell(&self) {
        let (count, _, worst, notes) = self.0.take();
        tell(if count > 1 { format!("the least accurate of {count} times is {worst}") } else { worst });
        tell_notes(notes);
    }
}

/// The rows for all points at each of some times, or else for each point at its own time, in the order given.
pub fn tables(points: &Points, times: &[f64], table_at: impl Fn(f64, &Points) -> Result<Table>) -> Result<Vec<Table>> {
    let (own, columns) = (points.times(), columns_of(points));
    if !times.is_empty() {
        if !own.is_empty() {
            tell("note: --at-table has a column of times, which --time overrides");
        }
        check_rows(columns[0].len().saturating_mul(times.len()))?;
        return times.iter().map(|&time| table_at(time, points)).collect();
    } else if own.is_empty() {
        return Err(Error::Invalid("--at-table has no column t, so --time is needed".into()));
    }
    let mut order: Vec<usize> = (0..own.len()).collect();
    order.sort_by(|&a, &b| own[a].total_cmp(&own[b]));
    let at_one_time = |rows: &[usize]| {
        let picked = columns.iter().map(|column| rows.iter().map(|&row| column[row]).collect());
        table_at(own[rows[0]], &Points::from_columns(picked.collect()))
    };
    let sorted = order.chunk_by(|&a, &b| own[a] == own[b]).map(at_one_time).collect::<Result<Vec<_>>>()?;
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
    Ok(vec![rows_of(&Table::concat(&sorted)?, &places)?])
}

fn columns_of(points: &Points) -> Vec<Vec<f64>> {
    (0..3).map(|axis| points.coordinates(axis)).filter(|column| !column.is_empty()).collect()
}

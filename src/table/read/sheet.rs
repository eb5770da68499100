//! The columns of a file of any format, and the checks that they pass on the way out.

use std::path::PathBuf;

use super::field::Field;
use super::number::is_gap;
use super::{Fault, quoted};
use crate::{Error, Result, Table};

#[derive(Default)]
pub(crate) struct Sheet {
    pub(super) path: PathBuf,
    /// The columns that the user asked for.
    pub(super) chosen: Option<Vec<String>>,
    pub(super) fields: Vec<Field>,
    /// The line of each row. Binary formats have none.
    pub(super) lines: Vec<usize>,
    /// Text above the rows.
    pub(super) titles: Vec<String>,
    pub(super) separator: Option<char>,
    /// Every row is like `1,5`, and no header says whether that is one number or two.
    pub(super) may_be_one_column: bool,
    /// There is a heading of one word, or a row like `1,05`.
    pub(super) suggests_one_column: bool,
    /// The time that the format itself states.
    pub(super) time: Option<f64>,
}

impl Sheet {
    pub fn rows(&self) -> usize {
        self.fields.first().map_or(0, |field| field.values.len())
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Fault::new(cause).in_file(&self.path)
    }

    pub fn error_at(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        match self.lines.get(row) {
            Some(&line) => Fault::at(line, cause.to_string()).in_file(&self.path),
            None => self.error(format!("row {}: {cause}", row + 1)),
        }
    }

    fn label(&self, column: usize) -> String {
        match &self.fields[column].name {
            name if name.is_empty() => format!("column {}", column + 1),
            name => format!("column {}", quoted(name)),
        }
    }

    /// Refuses a file that could as well be one column with decimal commas, unless columns were chosen.
    pub fn check_column_count(&self) -> Result<()> {
        if self.may_be_one_column && self.chosen.is_none() {
            let cause = "the comma may separate two columns or be a decimal comma; add a header such as x,u for two, \
                         or write decimal points for one";
            return Err(self.error_at(0, cause));
        }
        Ok(())
    }

    /// Where only its place says what a value belongs to, a blank line may be a lost value.
    pub fn check_no_skipped_lines(&self) -> Result<()> {
        let steps = || self.lines.windows(2).map(|pair| pair[1] - pair[0]);
        let least = steps().min();
        match steps().position(|step| Some(step) != least) {
            Some(row) if self.fields.len() == 1 => {
                let cause = "a single column is interrupted: a value may be missing, or a second table may start";
                Err(Fault::at(self.lines[row] + 1, cause).in_file(&self.path))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a column in which a point or a comma may separate thousands.
    fn check_marks(&self, column: usize) -> Result<()> {
        let Field { points, commas, .. } = &self.fields[column];
        let has_points = self.fields.iter().any(|field| field.points.is_decimal);
        let has_commas = self.fields.iter().any(|field| field.commas.is_decimal);
        let expects_commas = has_commas || (self.separator == Some(';') && !has_points);
        let (row, cell) = match (&points.first, &commas.first) {
            (Some(point), Some(comma)) => {
                let cells = format!("{} and {}", quoted(&point.1), quoted(&comma.1));
                let cause = format!("{} mixes points and commas, as in {cells}", self.label(column));
                return Err(self.error_at(point.0.max(comma.0), cause));
            }
            (Some(point), None) if !points.is_decimal && expects_commas => point,
            (None, Some(comma)) if !commas.is_decimal && (has_points || !expects_commas) => comma,
            _ => return Ok(()),
        };
        let cause = "may have decimals or a separator of thousands; write it without one, or with a fourth decimal";
        Err(self.error_at(*row, format!("{} in {} {cause}", quoted(cell), self.label(column))))
    }

    fn bad_cell(&self, row: usize, column: usize) -> Error {
        let (field, label) = (&self.fields[column], self.label(column));
        let cause = match field.texts().find(|text| text.0 == row).map(|text| text.1) {
            None => format!("{label} has the value {}, which is not finite", field.values[row]),
            Some("") => format!("{label} has an empty cell"),
            Some(text) if text.contains(',') && text.contains('.') => {
                format!("{} in {label} is not a number: remove any separator of thousands", quoted(text))
            }
            Some(text) => format!("{} in {label} is not a number", quoted(text)),
        };
        self.error_at(row, cause)
    }

    /// Some rows of a column, which must all be finite numbers.
    pub fn numbers(&self, column: usize, rows: &[usize]) -> Result<Vec<f64>> {
        self.check_marks(column)?;
        let values = &self.fields[column].values;
        match rows.iter().find(|&&row| !values[row].is_finite()) {
            Some(&row) => Err(self.bad_cell(row, column)),
            None => Ok(rows.iter().map(|&row| values[row]).collect()),
        }
    }

    /// Reverses `rows` if the column descends on them, and refuses them if it is not in order.
    pub fn put_in_order(&self, column: usize, rows: &mut [usize], repeats: bool) -> Result<()> {
        let (values, label) = (self.numbers(column, rows)?, self.label(column));
        let steps = || values.windows(2);
        let descends =
            steps().filter(|pair| pair[1] < pair[0]).count() > steps().filter(|pair| pair[1] > pair[0]).count();
        for (pair, &row) in steps().zip(rows.iter().skip(1)) {
            if pair[0] == pair[1] && !repeats {
                return Err(self.error_at(row, format!("{} is repeated in {label}", pair[1])));
            } else if pair[0] != pair[1] && (pair[1] < pair[0]) != descends {
                let cause = format!("the rows are not in order: {} follows {} in {label}", pair[1], pair[0]);
                return Err(self.error_at(row, cause));
            }
        }
        if descends {
            rows.reverse();
        }
        Ok(())
    }

    /// Whole columns, in increasing order of the first.
    pub(super) fn graph(&self, columns: &[usize], jumps: bool) -> Result<Vec<Vec<f64>>> {
        let mut rows: Vec<usize> = (0..self.rows()).collect();
        if rows.len() < 2 {
            return Err(self.error_at(0, "at least two rows are needed, and this is the only one"));
        }
        self.put_in_order(columns[0], &mut rows, jumps)?;
        columns.iter().map(|&column| self.numbers(column, &rows)).collect()
    }

    pub(super) fn into_table(mut self) -> Result<Table> {
        self.check_column_count()?;
        let columns = self.chosen()?.unwrap_or_else(|| (0..self.fields.len()).collect());
        for &column in &columns {
            self.check_marks(column)?;
            let field = &self.fields[column];
            if let Some((row, _)) = field.texts().find(|text| !is_gap(text.1)).filter(|_| field.has_numbers()) {
                return Err(self.bad_cell(row, column));
            }
        }
        columns.into_iter().try_fold(Table::new(), |table, column| {
            let field = std::mem::take(&mut self.fields[column]);
            let mut name = if field.name.is_empty() { (column + 1).to_string() } else { field.name.clone() };
            while table.cells(&name).is_some() {
                name = format!("{name} ({})", column + 1);
            }
            if field.texts().all(|text| is_gap(text.1)) {
                table.with(&name, field.values)
            } else {
                table.with_text(&name, field.texts().map(|text| text.1))
            }
        })
    }
}

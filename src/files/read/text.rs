//! The rows of delimited text.

use super::cells::{comment, filled, split};
use super::field::Field;
use super::header::counts_from_zero;
use super::layout::{Layout, check_length};
use super::number::is_meant_as_value;
use super::remarks::Remark;
use super::source::{check_size, lines};
use super::{Fault, Sheet, quoted};
use crate::numeric::interrupt::checkpoint;

const SECOND_TABLE: &str = "if it starts a second table, put that in a file of its own";

pub(super) fn read(text: &str, chosen: &[String]) -> Result<Sheet, Fault> {
    let layout = Layout::of(text, chosen)?;
    let width = layout.names.len();
    let mut fields: Vec<Field> = layout.names.iter().map(Field::new).collect();
    let (mut numbers, mut cells, mut habits) = (Vec::new(), Vec::new(), Habits::default());
    let mut last_label = "";
    for (number, line) in lines(text).skip_while(|line| line.0 < layout.first_line) {
        checkpoint();
        if let Some(comment) = comment(line) {
            if layout.comment_header == Some(comment) {
                return Err(Fault::at(number, format!("the header is repeated; {SECOND_TABLE}")));
            }
            continue;
        }
        check_length(number, line)?;
        if !split(line, layout.separator, &mut cells) {
            return Err(Fault::at(number, "a quote is not closed on this line"));
        } else if filled(&cells) == 0 {
            continue;
        } else if !cells.iter().any(|cell| is_meant_as_value(cell)) {
            return Err(Fault::at(number, format!("{} is text among the rows; {SECOND_TABLE}", quoted(line))));
        } else if cells.len() < width || filled(&cells) > width {
            let cause =
                format!("expected {width} cells as in the other rows, but {} has {}", quoted(line), cells.len());
            return Err(Fault::at(number, cause));
        }
        check_size(numbers.len() + 1, width)?;
        fields.iter_mut().zip(&cells).for_each(|(field, cell)| field.push(cell));
        habits.note(&cells[..width], numbers.len());
        numbers.push(number);
        last_label = cells[0];
    }

    let is_headed = layout.names.iter().any(|name| !name.is_empty());
    let (first, last) = (layout.first_line, numbers.last().copied().unwrap_or(layout.first_line));
    if habits.last_is_short && numbers.len() > 8 && text.ends_with(|end: char| !end.is_whitespace()) {
        let cause = "the file seems cut off in its last number; if it is whole, end the line";
        return Err(Fault::at(last, cause));
    } else if !is_headed && layout.separator == ',' && width > 1 && habits.counts_from_zero && !habits.has_integers {
        let cause = "this may be a row, or the column numbers that pandas writes; remove it, or put a header above it";
        return Err(Fault::at(first, cause));
    }
    let is_pair = !is_headed && layout.separator == ',' && width == 2;
    let may_be_one_column = is_pair && !habits.has_more_than_digits && !text.contains(", ") && !text.contains('"');
    Ok(Sheet {
        fields,
        lines: numbers,
        suggests_one_column: habits.has_leading_zeros
            || layout.titles.last().is_some_and(|title| !title.trim().contains(' ')),
        titles: layout.titles,
        may_be_one_column,
        remarks: Vec::from_iter(summary_row(last, last_label)),
        ..Sheet::default()
    })
}

/// A spreadsheet often ends in a row that sums up the others. A row of data may have the same label, so it is kept.
fn summary_row(line: usize, label: &str) -> Option<Remark> {
    const LABELS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];
    LABELS.iter().any(|word| label.trim_end_matches(':').eq_ignore_ascii_case(word)).then(|| {
        let cause = format!("the row {} is read as data; if it sums up the others, start it with #", quoted(label));
        Remark::Warning(Fault::at(line, cause))
    })
}

/// How the rows are written, which shows up a first or a last row that does not belong.
#[derive(Default)]
struct Habits {
    /// The first row is 0,1,2…
    counts_from_zero: bool,
    /// A later row has a whole number without a decimal point.
    has_integers: bool,
    /// Some row is not of the form 12,345.
    has_more_than_digits: bool,
    /// Some row ends in a cell like 05.
    has_leading_zeros: bool,
    /// The length of the last cell without its sign, while all rows agree on a long one.
    fixed_length: Option<usize>,
    /// The latest row is the first to fall short of that length.
    last_is_short: bool,
}

impl Habits {
    fn note(&mut self, cells: &[&str], row: usize) {
        let unsigned = |cell: &'_ str| cell.strip_prefix(['-', '+']).unwrap_or(cell).len();
        let is_integer = |cell: &&str| cell.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        let last = cells[cells.len() - 1];
        if row == 0 {
            self.counts_from_zero = counts_from_zero(cells);
            self.fixed_length = Some(unsigned(last)).filter(|&length| length >= 6 && is_meant_as_value(last));
        } else if self.counts_from_zero {
            self.has_integers |= cells.iter().any(is_integer);
        }
        self.has_more_than_digits = self.has_more_than_digits
            || !is_integer(&cells[0])
            || !last.starts_with(|first: char| first.is_ascii_digit())
            || last.contains('.');
        self.has_leading_zeros |= last.len() > 1 && last.starts_with('0');
        self.last_is_short = self.fixed_length.is_some_and(|length| unsigned(last) < length);
        self.fixed_length = self.fixed_length.filter(|&length| unsigned(last) == length);
    }
}

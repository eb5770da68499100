//! A table as aligned text.

use std::fmt;

use super::{Cells, Column, Table};

/// How many rows are shown at each end of a long table.
const END_ROWS: usize = 5;

/// Shows the first and last rows, with numbers rounded to seven significant digits.
impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows();
        let abridged = rows > 2 * END_ROWS + 1;
        let shown: Vec<Option<usize>> = if abridged {
            let (head, tail) = (0..END_ROWS, rows - END_ROWS..rows);
            head.map(Some).chain([None]).chain(tail.map(Some)).collect()
        } else {
            (0..rows).map(Some).collect()
        };
        let columns: Vec<_> = self.columns.iter().map(|column| aligned(column, &shown)).collect();
        let mut lines: Vec<String> = (0..=shown.len())
            .map(|line| {
                let cells: Vec<_> = columns.iter().map(|column| column[line].as_str()).collect();
                cells.join("  ").trim_end().to_owned()
            })
            .collect();
        if abridged {
            lines.push(format!("({rows} rows)"));
        }
        out.write_str(&lines.join("\n"))
    }
}

impl Table {
    /// Shows the table in an evcxr notebook, which calls this by itself.
    pub fn evcxr_display(&self) {
        println!("EVCXR_BEGIN_CONTENT text/plain\n{self}\nEVCXR_END_CONTENT");
    }
}

/// The name and the `shown` cells of a column, padded to one width. `None` stands for omitted rows.
fn aligned(column: &Column, shown: &[Option<usize>]) -> Vec<String> {
    let cells = shown.iter().map(|&row| match (row, &*column.cells) {
        (None, _) => "…".to_owned(),
        (Some(row), Cells::Numbers(values)) => rounded(values[row]),
        (Some(row), Cells::Integers(values)) => values[row].to_string(),
        (Some(row), Cells::Text(values)) => values[row].clone(),
    });
    let lines: Vec<_> =
        std::iter::once(column.name.clone()).chain(cells).map(|text| text.replace(char::is_control, " ")).collect();
    let width = lines.iter().map(|text| text.chars().count()).fold(0, usize::max);
    let pad = |text: &String| {
        let padding = " ".repeat(width - text.chars().count());
        match *column.cells {
            Cells::Text(_) => format!("{text}{padding}"),
            _ => format!("{padding}{text}"),
        }
    };
    lines.iter().map(pad).collect()
}

fn rounded(value: f64) -> String {
    if value.is_nan() {
        return String::new();
    }
    let value = format!("{value:.6e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

//! The SWOF keyword of an Eclipse-style deck.

use super::field::Field;
use super::number::fortran_number;
use super::source::lines;
use super::{Fault, Sheet, quoted};

const NAMES: [&str; 4] = ["Sw", "krw", "kro", "Pc"];

/// A repeat count can ask for any number of values in a few bytes.
const MOST_VALUES: usize = 10_000_000;

/// A value, unless it is left to its default, and its line.
type Item = (Option<f64>, usize);

fn uncommented(line: &str) -> &str {
    line.split("--").next().unwrap_or_default().trim()
}

fn is_keyword(line: &str) -> bool {
    line.trim_start().starts_with(['S', 's']) && uncommented(line).eq_ignore_ascii_case("SWOF")
}

/// A plain table may have the title SWOF, but then no slash ends it.
pub(super) fn is_deck(text: &str) -> bool {
    (text.contains('W') || text.contains('w')) && {
        let mut after = lines(text).skip_while(|line| !is_keyword(line.1)).skip(1).map(|line| uncommented(line.1));
        after.find(|line| !line.is_empty()).is_some_and(|line| !line.starts_with(char::is_alphabetic))
    }
}

pub(super) fn read(text: &str, wanted: Option<usize>) -> Result<Sheet, Fault> {
    let tables = tables(text)?;
    let count = tables.len();
    let table = wanted.unwrap_or(1).checked_sub(1).and_then(|index| tables.get(index));
    let table =
        table.ok_or_else(|| Fault::new(format!("it has no SWOF table {}: it has {count}", wanted.unwrap_or(1))))?;
    let differs = |other: &&Vec<Item>| other.iter().map(|item| item.0).ne(table.iter().map(|item| item.0));
    if let Some(other) = tables.iter().find(differs).filter(|_| wanted.is_none()) {
        let cause = format!("SWOF has {count} tables, and this one differs from the first: choose one by its number");
        return Err(Fault::at(other[0].1, cause));
    }
    let rows = table.as_chunks::<4>().0;
    let fields = (0..4).map(|column| Ok(Field::of_numbers(NAMES[column], filled_in(rows, column)?)));
    let fields = fields.collect::<Result<_, Fault>>()?;
    Ok(Sheet { fields, lines: rows.iter().map(|row| row[0].1).collect(), ..Sheet::default() })
}

fn tables(text: &str) -> Result<Vec<Vec<Item>>, Fault> {
    let (mut tables, mut items): (Vec<Vec<Item>>, Vec<Item>) = (Vec::new(), Vec::new());
    let (mut inside, mut room) = (false, MOST_VALUES);
    let mut spend = |count: usize, number: usize| {
        let too_many = || Fault::at(number, format!("SWOF has too many values: the limit is {MOST_VALUES}"));
        room.checked_sub(count).map(|left| room = left).ok_or_else(too_many)
    };
    for (number, line) in lines(text) {
        let line = uncommented(line);
        if line.starts_with(char::is_alphabetic) && items.is_empty() {
            inside = is_keyword(line);
            continue;
        } else if !inside {
            continue;
        }
        // What follows a slash on its line is a comment.
        let (values, after) = line.split_once('/').map_or((line, None), |(values, after)| (values, Some(after)));
        for word in values.split_whitespace().map(|word| word.trim_end_matches(',')).filter(|word| !word.is_empty()) {
            let cause = || format!("{} in SWOF is not a number; is the / before it missing?", quoted(word));
            let (count, value) = repeated(word).ok_or_else(|| Fault::at(number, cause()))?;
            spend(count, number)?;
            items.extend(std::iter::repeat_n((value, number), count));
        }
        match after {
            None => {}
            Some(_) if !items.len().is_multiple_of(4) => {
                let cause = format!("the table has {} values, which do not make rows of Sw, krw, kro, Pc", items.len());
                return Err(Fault::at(number, cause));
            }
            // An empty table stands for the one before it.
            Some(_) if items.is_empty() => {
                let previous = tables.last().ok_or_else(|| Fault::at(number, "the first SWOF table is empty"))?;
                spend(previous.len(), number)?;
                tables.push(previous.clone());
            }
            Some(_) => tables.push(std::mem::take(&mut items)),
        }
    }
    items.last().map_or(Ok(tables), |last| Err(Fault::at(last.1, "the SWOF table does not end with a /")))
}

/// `value`, `n*value`, or `n*` for defaults.
fn repeated(word: &str) -> Option<(usize, Option<f64>)> {
    let Some((count, value)) = word.split_once('*') else { return Some((1, Some(fortran_number(word)?))) };
    let count = if count.is_empty() { 1 } else { count.parse().ok().filter(|&count| count > 0)? };
    Some((count, if value.is_empty() { None } else { Some(fortran_number(value)?) }))
}

/// A column with its defaults interpolated linearly in Sw. Those of Pc at either end stay NaN.
fn filled_in(rows: &[[Item; 4]], column: usize) -> Result<Vec<f64>, Fault> {
    let value = |row: usize, column: usize| rows[row][column].0.unwrap_or(f64::NAN);
    let mut values: Vec<f64> = (0..rows.len()).map(|row| value(row, column)).collect();
    let given: Vec<usize> = (0..rows.len()).filter(|&row| !values[row].is_nan()).collect();
    for pair in given.windows(2) {
        let (low, high) = (pair[0], pair[1]);
        for row in low + 1..high {
            let share = (value(row, 0) - value(low, 0)) / (value(high, 0) - value(low, 0));
            values[row] = values[low] + share * (values[high] - values[low]);
        }
    }
    match values.iter().position(|value| value.is_nan()).filter(|_| column < 3) {
        Some(row) => Err(Fault::at(rows[row][column].1, format!("{} cannot be defaulted here", NAMES[column]))),
        None => Ok(values),
    }
}

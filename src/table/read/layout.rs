//! Telling titles, the header and units from the rows of a text table.

use std::collections::BTreeMap;

use super::Fault;
use super::cells::{SPACES, cells_of, comment, count_numbers, separator_of};
use super::number::{is_meant_as_value, number};
use super::source::{check_size, lines};

/// How many lines and bytes the layout is judged from.
const SAMPLE_LINES: usize = 2000;
const SAMPLE_BYTES: usize = 1 << 20;

pub(super) struct Layout<'a> {
    pub separator: char,
    /// One for each column, and empty where there is none.
    pub names: Vec<String>,
    /// The text of the comment that serves as the header, if one does.
    pub comment_header: Option<&'a str>,
    /// The lines above the rows that might have been meant as the header.
    pub titles: Vec<String>,
    pub first_line: usize,
}

struct Line<'a> {
    number: usize,
    text: &'a str,
    cells: Vec<&'a str>,
}

pub(super) fn check_length(number: usize, line: &str) -> Result<(), Fault> {
    if line.len() > SAMPLE_BYTES { Err(Fault::at(number, "the line is too long: the limit is 1 MiB")) } else { Ok(()) }
}

/// The number of cells up to the last that is not empty.
pub(super) fn filled(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn sample(text: &str) -> Result<(char, Vec<Line<'_>>), Fault> {
    let (mut found, mut bytes) = (Vec::new(), 0);
    for (number, line) in lines(text).filter(|(_, line)| comment(line).is_none() && !line.starts_with("sep=")) {
        check_length(number, line)?;
        found.push((number, line));
        bytes += line.len();
        if found.len() == SAMPLE_LINES || bytes > SAMPLE_BYTES {
            break;
        }
    }
    let separator = separator_of(&found.iter().map(|line| line.1).collect::<Vec<_>>());
    let cut = found.into_iter().map(|(number, text)| Line { number, text, cells: cells_of(text, separator) });
    Ok((separator, cut.filter(|line| filled(&line.cells) > 0).collect()))
}

/// The lines with numbers that have the commonest count of cells.
fn typical_rows<'a, 'b>(sample: &'b [Line<'a>]) -> Option<Vec<&'b Line<'a>>> {
    let mut by_count: BTreeMap<usize, Vec<&Line>> = BTreeMap::new();
    for line in sample.iter().filter(|line| count_numbers(&line.cells) > 0) {
        by_count.entry(line.cells.len()).or_default().push(line);
    }
    // Rows that start with a number count for more, so that a long preamble does not outvote a short table.
    let weight = |line: &&Line| if number(line.cells[0]).is_some() { 20 } else { 1 };
    by_count.into_values().max_by_key(|rows| rows.iter().map(weight).sum::<usize>())
}

impl<'a> Layout<'a> {
    pub fn of(text: &'a str) -> Result<Layout<'a>, Fault> {
        let (separator, sample) = sample(text)?;
        let rows = typical_rows(&sample).ok_or_else(|| no_numbers(&sample))?;
        let most = rows[0].cells.len();
        check_size(0, most)?;
        let is_numeric =
            |&column: &usize| 2 * rows.iter().filter(|row| number(row.cells[column]).is_some()).count() >= rows.len();
        let numeric: Vec<usize> = (0..most).filter(is_numeric).collect();
        let is_sound = |row: &&&Line| numeric.iter().all(|&column| number(row.cells[column]).is_some());
        let sound = rows.iter().find(is_sound).unwrap_or(&rows[0]);
        let width = rows.iter().map(|row| filled(&row.cells)).fold(1, usize::max);

        let above: Vec<&Line> = sample.iter().take_while(|line| line.number < sound.number).collect();
        let headings = |line: &Line<'a>| headings(line.text, separator, width, most);
        // Below another line, `,0,1` is a row with an empty cell.
        let is_broken =
            |line: &Line| line.number > above[0].number && line.cells[0].is_empty() && count_numbers(&line.cells) > 0;
        let mut headers =
            above.iter().rev().filter(|line| !is_broken(line)).filter_map(|line| Some((line.number, headings(line)?)));
        let mut header = headers.next();
        let header_end = header.as_ref().map_or(0, |header| header.0);
        if header.as_ref().is_some_and(|header| header.1.iter().all(|cell| is_unit(cell))) {
            header = headers.next().or(header);
        }

        // Whatever might be a broken row counts as a row, so that it is reported instead of skipped.
        let is_row = |line: &&&Line| {
            let values = line.cells.iter().filter(|cell| is_meant_as_value(cell)).count();
            let is_title = line.cells.len() != most && header.is_none() && 2 * values <= line.cells.len();
            is_meant_as_value(line.cells[0]) || (values > 0 && !is_title) || (header.is_some() && separator != SPACES)
        };
        let first_line = above.iter().filter(|line| line.number > header_end).find(is_row).unwrap_or(sound).number;
        let above = above.iter().filter(|line| line.number < first_line);
        if let Some(last) = above.clone().next_back()
            && (header.is_none() && separator != SPACES && filled(&last.cells) > 1)
        {
            let cause = format!("the header has {} cells, but the rows have {width}", filled(&last.cells));
            return Err(Fault::at(last.number, format!("{cause}; if it is a title, start it with #")));
        }

        let comments = lines(text).take_while(|line| line.0 < first_line).filter_map(|line| comment(line.1));
        let last_comment = comments.filter(|comment| comment.contains(char::is_alphabetic)).last();
        let last_comment = last_comment.filter(|comment| header.is_none() && comment.len() <= SAMPLE_BYTES);
        let commented = last_comment.and_then(|comment| {
            [separator, ',', SPACES].into_iter().find_map(|separator| self::headings(comment, separator, width, most))
        });
        Ok(Layout {
            separator,
            comment_header: last_comment.filter(|_| commented.is_some()),
            names: header.map(|header| header.1).or(commented).unwrap_or_else(|| vec![String::new(); width]),
            titles: above.map(|line| line.text).chain(last_comment).map(str::to_owned).collect(),
            first_line,
        })
    }
}

fn no_numbers(sample: &[Line]) -> Fault {
    match sample.iter().find(|line| is_meant_as_value(line.cells[0])) {
        Some(line) => Fault::at(line.number, format!("{} is not a row of numbers", super::quoted(line.text))),
        None => Fault::new("it has no rows of numbers"),
    }
}

/// The cells of a line, if it can be the header of rows with `least` to `most` cells.
fn headings(line: &str, separator: char, least: usize, most: usize) -> Option<Vec<String>> {
    let mut cells = cells_of(line, separator);
    // The names x,0.5,1.0 stand over a column for each time, and pandas writes ,0,1 over unnamed columns.
    let are_names = cells.first().is_some_and(|first| first.eq_ignore_ascii_case("x"))
        || (cells.len() > 2 && cells[0].is_empty() && counts_from_zero(&cells[1..]));
    if !are_names && cells.iter().any(|cell| is_meant_as_value(cell)) {
        return None;
    }
    if separator == SPACES && cells.len() != least {
        // A heading may have a unit after it, or hold single spaces if wider gaps separate the headings.
        cells.retain(|cell| !cell.starts_with(['(', '[']));
        if cells.len() != least {
            cells = line.split('\t').flat_map(|part| part.split("  ")).map(str::trim).collect();
            cells.retain(|cell| !cell.is_empty());
        }
    }
    let fits = cells.len() >= least && filled(&cells) <= most;
    fits.then(|| cells[..filled(&cells).max(least)].iter().map(|cell| cell.replace("\"\"", "\"")).collect())
}

pub(super) fn counts_from_zero(cells: &[&str]) -> bool {
    cells.iter().enumerate().all(|(index, cell)| *cell == index.to_string())
}

fn is_unit(cell: &str) -> bool {
    const UNITS: &str = "- % m cm mm km ft in mi s sec min h hr d day days kg psi psia bar pa kpa mpa frac fraction";
    cell.is_empty()
        || cell.starts_with(['(', '['])
        || (cell.contains('/') && !cell.contains(['(', '[']))
        || UNITS.split(' ').any(|unit| cell.eq_ignore_ascii_case(unit))
}

//! Excel's `.xlsx` workbooks. A sheet is written out as text with tabs, so that titles, headers and units are found as in
//! any other table, and a line is a row.

use std::io;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::arrays::zip::{self, Member};
use super::content::{Content, Stream};
use super::remarks::Remark;
use super::source::check_size;
use super::{Fault, Sheet, quoted, text};

/// Room for Excel's million rows, with ten columns.
const MOST_UNPACKED_BYTES: u64 = 512 << 20;

type Book = Xlsx<Box<dyn Stream>>;

/// Which sheet is wanted.
pub(super) struct Wish<'a> {
    /// Its name, or its number from 1.
    pub sheet: Option<String>,
    /// The headings that the user chose, and the usual ones of each column that is needed.
    pub chosen: &'a [String],
    pub usual: &'a [&'a [&'a str]],
}

pub(super) fn is_workbook(content: &Content) -> Result<bool, Fault> {
    Ok(zip::members(content)?.iter().any(|member| member.name.eq_ignore_ascii_case("xl/workbook.xml")))
}

fn broken(cause: impl std::fmt::Display) -> Fault {
    Fault::new(format!("the workbook is damaged: {cause}"))
}

/// `calamine` unpacks whatever it finds, so each member is first held to its stated size and its checksum.
fn check_members(members: &[Member]) -> Result<(), Fault> {
    if members.iter().map(|member| member.size).fold(0, u64::saturating_add) > MOST_UNPACKED_BYTES {
        return Err(Fault::new(format!("it unpacks to too much: the limit is {} MiB", MOST_UNPACKED_BYTES >> 20)));
    }
    members.iter().try_for_each(|member| io::copy(&mut (member.open)()?, &mut io::sink()).map(drop)).map_err(broken)
}

pub(super) fn read(content: &Content, wish: &Wish) -> Result<Sheet, Fault> {
    check_members(&zip::members(content)?)?;
    let mut book = Xlsx::new(content.stream_at(0)?).map_err(broken)?;
    let all: Vec<_> =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned().collect();
    if let Some(wanted) = &wish.sheet {
        let numbered = || all.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let Some(sheet) = all.iter().find(|sheet| sheet.name.eq_ignore_ascii_case(wanted)).or_else(numbered) else {
            let names: Vec<String> = all.iter().map(|sheet| quoted(&sheet.name)).collect();
            return Err(Fault::new(format!("it has no sheet {}, only {}", quoted(wanted), names.join(", "))));
        };
        return table(&text_of(&mut book, &sheet.name)?, &sheet.name, wish);
    }

    // A broken sheet is ranked like the others, so that its fault is reported rather than another sheet read.
    let mut texts = Vec::new();
    for sheet in all.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        let text = text_of(&mut book, &sheet.name)?;
        texts.extend(rank(&text, wish).map(|rank| (rank, sheet.name.as_str(), text)));
    }
    texts.sort_by_key(|text| std::cmp::Reverse(text.0));
    let Some((best, name, text)) = texts.first() else { return Err(Fault::new("no sheet has rows of numbers")) };
    let mut sheet = table(text, name, wish)?;
    let (name, remedy) = (quoted(name), "add #NAME to the file's name for another");
    match texts.get(1) {
        Some((rank, rival, _)) if rank == best => sheet.remarks.push(Remark::Warning(Fault::new(format!(
            "the sheet {name} is read, but {} fits as well; {remedy}",
            quoted(rival)
        )))),
        _ if all.len() > 1 => {
            sheet.remarks.push(Remark::Note(Fault::new(format!("the sheet {name} is read; {remedy}"))))
        }
        _ => {}
    }
    Ok(sheet)
}

fn table(text: &str, name: &str, wish: &Wish) -> Result<Sheet, Fault> {
    let named = |fault: Fault| Fault { cause: format!("in the sheet {}, {}", quoted(name), fault.cause), ..fault };
    text::read(text, wish.chosen).map_err(named)
}

/// How many of the wanted headings a sheet has, and whether it has two rows of numbers. Nothing if it has none.
fn rank(text: &str, wish: &Wish) -> Option<(usize, bool)> {
    let has_number = |line: &&str| line.split('\t').any(|cell| super::number::number(cell.trim_matches('"')).is_some());
    let rows = text.lines().filter(has_number).take(2).count();
    let words = text.split(['\t', '\n']).filter_map(|cell| cell.strip_prefix('"')?.strip_suffix('"'));
    let headings: std::collections::BTreeSet<String> = words.map(super::field::bare).collect();
    let has = |name: &str| headings.contains(&super::field::bare(name));
    let chosen = wish.chosen.iter().filter(|name| has(name)).count();
    let usual = wish.usual.iter().filter(|names| names.iter().any(|name| has(name))).count();
    (rows > 0).then_some((if chosen > 0 { wish.usual.len() + chosen } else { usual }, rows > 1))
}

fn spelt(cell: &DataRef) -> Option<String> {
    let words = |text: &str| {
        let text = text.trim().replace('"', "\"\"").replace(['\t', '\r', '\n', '\0'], " ");
        (!text.is_empty()).then(|| format!("\"{text}\""))
    };
    match cell {
        DataRef::Empty => None,
        DataRef::Int(value) => Some(value.to_string()),
        DataRef::Float(value) if value.fract() == 0.0 => Some(value.to_string()),
        // With an exponent, the point cannot be taken for a separator of thousands.
        DataRef::Float(value) => Some(format!("{value:e}")),
        DataRef::String(text) => words(text),
        DataRef::SharedString(text) => words(text),
        DataRef::Bool(value) => words(&value.to_string()),
        DataRef::Error(error) => Some(error.to_string()),
        // As a number it would be in days since 1900, which is never what is meant.
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => words("<date or time>"),
    }
}

/// The columns from the first to the last that is in use. Cells are taken one by one, since `calamine`'s own range
/// would fill the rectangle between any two.
fn text_of(book: &mut Book, name: &str) -> Result<String, Fault> {
    let (mut reader, mut cells) = (book.worksheet_cells_reader(name).map_err(broken)?, Vec::new());
    let mut bytes = 0;
    while let Some(cell) = reader.next_cell().map_err(broken)? {
        let (Some(text), (row, column)) = (spelt(cell.get_value()), cell.get_position()) else { continue };
        // One long text may be shared by any number of cells.
        bytes += text.len() as u64;
        if bytes > MOST_UNPACKED_BYTES {
            return Err(Fault::new(format!("it unpacks to too much: the limit is {} MiB", MOST_UNPACKED_BYTES >> 20)));
        }
        cells.push((row as usize, column as usize, text));
    }
    cells.sort_by_key(|cell| (cell.0, cell.1));
    let columns = || cells.iter().map(|cell| cell.1);
    let (Some(first), Some(last), Some(end)) = (columns().min(), columns().max(), cells.last()) else {
        return Ok(String::new());
    };
    check_size(end.0 + 1, last - first + 1)?;
    let (mut text, mut line) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.0 == b.0) {
        let mut slots = vec![""; last - first + 1];
        row.iter().for_each(|cell| slots[cell.1 - first] = &cell.2);
        text.extend(["\n".repeat(row[0].0 - line), slots.join("\t")]);
        line = row[0].0;
    }
    Ok(text + "\n")
}

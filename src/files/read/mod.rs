//! The one reader of files. Each format yields a [`Sheet`], from which columns are chosen and checked, or named arrays,
//! among which the [`Frames`] of a field are found.

mod arrays;
mod cells;
mod choice;
mod clawpack;
mod content;
mod deck;
mod field;
mod frames;
mod header;
mod layout;
mod npy;
mod number;
#[cfg(feature = "polars")]
mod parquet;
mod remarks;
mod sheet;
mod source;
mod tecplot;
#[cfg(test)]
mod tests;
mod text;
mod times;
#[cfg(feature = "arrays")]
mod workbook;

use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Listener;
use crate::files::Table;
use crate::{Error, Result};
use content::{Content, Format};
pub(crate) use frames::{Frames, Results};
pub(crate) use sheet::{Sheet, rounding_of_places};
pub(crate) use times::{is_single_precision, matching_time, unrounded};

/// A file that holds a table or arrays, and which part of it is wanted. Nothing is read until it is used.
///
/// The format is told from the content: delimited text, a workbook, NPY, NPZ, MAT, HDF5, Parquet, Tecplot, Clawpack's
/// ASCII `fort.q`, or the saturation tables of a deck. A path such as `book.xlsx#Core 7` names a sheet.
///
/// What is broken or ambiguous is an [`Error::Read`] with the line and the cause. What
/// the reader had to assume goes to standard error, or [where you ask](Self::on_remark).
///
/// ```
/// use shockhull::{DataFile, Table};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("core.txt");
/// std::fs::write(&path, "Core 7\nDepth;Note;Sw\n0,5;wet;0,8\n1,5;;0,2\n")?;
/// let table = Table::read(DataFile::new(&path).columns(["depth", "3"]))?;
/// assert_eq!(table.column("Sw"), Some(&[0.8, 0.2][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DataFile {
    path: PathBuf,
    columns: Option<Vec<String>>,
    table: Option<usize>,
    axes: Option<Vec<String>>,
    span: Option<Range<f64>>,
    pub(crate) listener: Listener,
}

impl DataFile {
    /// The file at `path`.
    pub fn new(path: impl AsRef<Path>) -> DataFile {
        let path = path.as_ref().to_owned();
        DataFile { path, columns: None, table: None, axes: None, span: None, listener: Listener::default() }
    }

    /// Chooses columns, each by its heading in any letter case or by its number from 1.
    /// Of a field in named arrays it chooses `u`, or `x` and `u`, or `x`, `t` and `u`.
    pub fn columns(&self, columns: impl IntoIterator<Item = impl ToString>) -> DataFile {
        let columns = columns.into_iter().map(|column| column.to_string().trim().to_owned());
        DataFile { columns: Some(columns.collect()), ..self.clone() }
    }

    /// Says what the axes of a field or a set are, each as `sample`, `t` or `x`, in the order of the array's shape.
    /// For points that are given as pairs, it is the order of `x` and `t` in a pair.
    pub fn axes(&self, axes: impl IntoIterator<Item = impl ToString>) -> DataFile {
        DataFile {
            axes: Some(axes.into_iter().map(|axis| axis.to_string().trim().to_owned()).collect()),
            ..self.clone()
        }
    }

    /// Gives the first and the last time of a field that states none. Its frames are evenly spaced between them.
    pub fn frame_times(&self, span: Range<f64>) -> DataFile {
        DataFile { span: Some(span), ..self.clone() }
    }

    /// Chooses one of the saturation tables of a deck, or a sheet of a workbook, counting from 1.
    pub fn table(&self, number: usize) -> DataFile {
        DataFile { table: Some(number), ..self.clone() }
    }

    /// Passes each note and warning from reading to `listen`, in place of standard error. A remark is one line, which
    /// starts with `note:` or `warning:` and names the file.
    pub fn on_remark(&self, listen: impl Fn(&str) + Send + Sync + RefUnwindSafe + 'static) -> DataFile {
        DataFile { listener: Listener(Arc::new(listen)), ..self.clone() }
    }

    /// The files that reading would open: this one, those that a deck includes, and the `fort.t` of a frame.
    /// A pipe is not looked into, since that would use it up.
    pub fn paths(&self) -> Vec<PathBuf> {
        let (path, _) = self.path_and_sheet();
        let may_be_text = |content: &Content| content.format().is_ok_and(|format| format == Format::Other);
        let content = content::can_be_read_twice(path).then(|| Content::open(path).ok()).flatten();
        let text = content.filter(may_be_text).and_then(|content| content.into_bytes().and_then(source::decoded).ok());
        let mut paths = vec![path.to_owned()];
        match text {
            Some(text) if deck::is_deck(&text) => paths.extend(deck::includes(&text, &self.path)),
            Some(text) if clawpack::is_frame(&text) => paths.extend(clawpack::time_file(&self.path)),
            _ => {}
        }
        paths
    }

    /// The file, and the sheet that follows a `#`, unless a file has that whole name.
    fn path_and_sheet(&self) -> (&Path, Option<&str>) {
        let text = self.path.to_str().filter(|_| !self.path.exists()).unwrap_or_default();
        let mut parts = text.rmatch_indices('#').map(|(at, _)| (Path::new(&text[..at]), Some(&text[at + 1..])));
        parts.find(|parts| parts.0.is_file()).unwrap_or((&self.path, None))
    }

    fn content(&self) -> Result<(Content, Format), Fault> {
        let (path, sheet) = self.path_and_sheet();
        let content = Content::open(path)?;
        let format = content.format()?;
        match sheet {
            Some(sheet) if !is_workbook(&content, format)? => {
                Err(Fault::new(format!("it has no sheet {}: it is not a workbook", quoted(sheet))))
            }
            _ => Ok((content, format)),
        }
    }

    pub(crate) fn sheet(&self) -> Result<Sheet> {
        self.sheet_with(&[])
    }

    /// The table. Of the sheets of a workbook, it is the one with most of the `usual` headings of its columns.
    pub(crate) fn sheet_with(&self, usual: &[&[&str]]) -> Result<Sheet> {
        let (content, format) = self.content().map_err(|fault| fault.in_file(&self.path))?;
        self.sheet_of(content, format, usual)
    }

    /// A column for each list of usual headings, as by [`Sheet::graph`].
    pub(crate) fn graph(&self, usual: &[&[&str]], jumps: bool) -> Result<Vec<Vec<f64>>> {
        self.sheet_with(usual)?.graph(usual, jumps)
    }

    fn sheet_of(&self, content: Content, format: Format, usual: &[&[&str]]) -> Result<Sheet> {
        let mut sheet = self.parsed(content, format, usual).map_err(|fault| fault.in_file(&self.path))?;
        sheet.remarks.drain(..).for_each(|remark| self.listener.tell(remark, &self.path));
        Ok(Sheet { path: self.path.clone(), chosen: self.columns.clone(), listener: self.listener.clone(), ..sheet })
    }

    #[cfg_attr(not(feature = "arrays"), expect(unused_variables))]
    fn parsed(&self, content: Content, format: Format, usual: &[&[&str]]) -> Result<Sheet, Fault> {
        let chosen = self.columns.as_deref().unwrap_or_default();
        let sheet = match format {
            Format::Npy => npy::read(&content.into_bytes()?)?,
            #[cfg(feature = "arrays")]
            _ if is_workbook(&content, format)? => {
                let sheet = self.path_and_sheet().1.map(str::to_owned).or(self.table.map(|number| number.to_string()));
                return workbook::read(&content, &workbook::Wish { sheet, chosen, usual });
            }
            Format::Other => match content.into_bytes()? {
                bytes if bytes.starts_with(b"PAR1") && bytes.contains(&0) => {
                    #[cfg(not(feature = "polars"))]
                    return Err(Fault::new(
                        "Parquet is left out of the Python package, and of builds without the feature `polars`; convert it to CSV or NPZ, as pandas can",
                    ));
                    #[cfg(feature = "polars")]
                    parquet::read(bytes)?
                }
                bytes => match &source::decoded(bytes)? {
                    text if deck::is_deck(text) => return deck::read(text, &self.path, self.table),
                    text if clawpack::is_frame(text) => clawpack::read(text, &self.path)?,
                    text if tecplot::is_tecplot(text) => tecplot::read(text)?,
                    text => text::read(text, chosen)?,
                },
            },
            _ => arrays::table(&arrays::list(&content, format)?, chosen)?,
        };
        match self.table {
            Some(number) if number != 1 => Err(Fault::new(format!("it has no table {number}: it is not a deck"))),
            _ if sheet.rows() == 0 => Err(Fault::new("it has no rows")),
            _ => Ok(sheet),
        }
    }

    /// The columns Sw, krw and kro of a plain table or a deck, in increasing order of Sw.
    pub(crate) fn relative_permeabilities(&self) -> Result<Vec<Vec<f64>>> {
        let names: [&[&str]; 3] = [&["Sw", "swat"], &["krw"], &["kro", "krow"]];
        let sheet = self.sheet_with(&names)?;
        let mut among = sheet.candidates();
        let pressure = sheet.headed(&["pc", "pcow", "pcwo"]);
        // Another phase's saturation must not be taken for that of water just because it comes first.
        let other_phases = sheet.headed(&["so", "sg", "krg"]);
        if among.len() == 4 && sheet.fields[among[3]].name.is_empty() {
            among.pop();
        }
        among.retain(|column| !pressure.contains(column) && !other_phases.contains(column));
        sheet.in_order(&sheet.choose(&names, &among)?, false)
    }
}

#[cfg(feature = "arrays")]
fn is_workbook(content: &Content, format: Format) -> Result<bool, Fault> {
    Ok(format == Format::Zip && workbook::is_workbook(content)?)
}

/// An archive is then refused where its arrays would be listed.
#[cfg(not(feature = "arrays"))]
fn is_workbook(_: &Content, _: Format) -> Result<bool, Fault> {
    Ok(false)
}

macro_rules! from_paths {
    ($($kind:ty),*) => {$(
        impl From<$kind> for DataFile {
            fn from(path: $kind) -> DataFile {
                DataFile::new(path)
            }
        }
    )*};
}

from_paths!(&str, String, &String, &Path, PathBuf, &PathBuf);

impl From<&DataFile> for DataFile {
    fn from(file: &DataFile) -> DataFile {
        file.clone()
    }
}

/// Shows the path.
impl std::fmt::Display for DataFile {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.path.display().fmt(out)
    }
}

impl Table {
    /// Reads the chosen columns of a [`DataFile`], or all of them, with the rows in the file's order.
    ///
    /// A column holds numbers, among which a gap is NaN, or text. Text among numbers is an error.
    /// A column without a heading is named by its number from 1.
    pub fn read(file: impl Into<DataFile>) -> Result<Table> {
        file.into().sheet()?.into_table()
    }
}

/// What is wrong with a file, before it is known which file.
struct Fault {
    /// An included file, if the fault is in one.
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
}

impl Fault {
    fn new(cause: impl Into<String>) -> Fault {
        Fault { file: None, line: None, cause: cause.into() }
    }

    fn at(line: usize, cause: impl Into<String>) -> Fault {
        Fault { line: Some(line), ..Fault::new(cause) }
    }

    fn in_file(self, path: &Path) -> Error {
        Error::Read { path: self.file.unwrap_or_else(|| path.to_owned()), line: self.line, cause: self.cause }
    }
}

impl From<std::io::Error> for Fault {
    fn from(cause: std::io::Error) -> Fault {
        Fault::new(cause.to_string())
    }
}

/// Text from a file, made fit for a message: short, in quotes, and without control characters.
fn quoted(text: &str) -> String {
    let short: String = text.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < text.len() { "…" } else { "" })
}

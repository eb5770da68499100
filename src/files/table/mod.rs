//! Columns of results, and the files they are saved as.

mod csv;
#[cfg(feature = "polars")]
mod dataframe;
mod display;
pub(super) mod npy;

use std::path::Path;
use std::sync::Arc;

use crate::error::require;
use crate::files::{extension, unknown_extension, write_whole};
use crate::{Error, Result};

/// Named columns of equal length, each of numbers, integers or text.
///
/// A NaN means "no value". Clones share their columns, so they are cheap.
///
/// ```
/// use shockhull::Table;
///
/// let table = Table::new().with("x", vec![0.0, 0.5])?.with("u", vec![1.0, f64::NAN])?;
/// let mut csv = Vec::new();
/// table.write_csv(&mut csv)?;
/// assert_eq!(csv, b"x,u\n0.0,1.0\n0.5,\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    columns: Vec<Column>,
}

#[derive(Clone, Debug)]
struct Column {
    name: String,
    cells: Arc<Cells>,
}

#[derive(Clone, Debug)]
enum Cells {
    Numbers(Vec<f64>),
    Integers(Vec<i64>),
    Text(Vec<String>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Cells::Numbers(values) => values.len(),
            Cells::Integers(values) => values.len(),
            Cells::Text(values) => values.len(),
        }
    }
}

impl Table {
    /// A table without columns.
    pub fn new() -> Table {
        Table::default()
    }

    /// Adds a column of numbers. Its name must be new and its length that of the other columns.
    #[must_use = "it returns a changed copy"]
    pub fn with(&self, name: &str, values: Vec<f64>) -> Result<Table> {
        self.with_cells(name, Cells::Numbers(values))
    }

    /// Adds a column of integers, on the same terms as [`Table::with`].
    #[must_use = "it returns a changed copy"]
    pub fn with_integers(&self, name: &str, values: Vec<i64>) -> Result<Table> {
        self.with_cells(name, Cells::Integers(values))
    }

    /// Adds a column of text, on the same terms as [`Table::with`].
    #[must_use = "it returns a changed copy"]
    pub fn with_text(&self, name: &str, values: impl IntoIterator<Item = impl Into<String>>) -> Result<Table> {
        self.with_cells(name, Cells::Text(values.into_iter().map(Into::into).collect()))
    }

    /// The rows of all `tables` in order. Their columns must agree in name, order and kind.
    pub fn concat(tables: &[Table]) -> Result<Table> {
        let Some((first, rest)) = tables.split_first() else {
            return Ok(Table::new());
        };
        let mut joined = first.clone();
        for table in rest {
            require!(
                table.names() == first.names(),
                "cannot join tables with the columns {:?} and {:?}",
                first.names(),
                table.names()
            );
            for (column, more) in joined.columns.iter_mut().zip(&table.columns) {
                match (Arc::make_mut(&mut column.cells), &*more.cells) {
                    (Cells::Numbers(all), Cells::Numbers(more)) => all.extend(more),
                    (Cells::Integers(all), Cells::Integers(more)) => all.extend(more),
                    (Cells::Text(all), Cells::Text(more)) => all.extend_from_slice(more),
                    _ => {
                        return Err(Error::Invalid(format!(
                            "cannot join tables whose columns {:?} hold different kinds of value",
                            more.name
                        )));
                    }
                }
            }
        }
        Ok(joined)
    }

    /// The names of the columns, in order.
    pub fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }

    /// The column of numbers with this name, if there is one.
    pub fn column(&self, name: &str) -> Option<&[f64]> {
        match self.cells(name)? {
            Cells::Numbers(values) => Some(values),
            _ => None,
        }
    }

    /// The column of integers with this name, if there is one.
    pub fn integers(&self, name: &str) -> Option<&[i64]> {
        match self.cells(name)? {
            Cells::Integers(values) => Some(values),
            _ => None,
        }
    }

    /// The column of text with this name, if there is one.
    pub fn text(&self, name: &str) -> Option<&[String]> {
        match self.cells(name)? {
            Cells::Text(values) => Some(values),
            _ => None,
        }
    }

    /// Writes a `.csv`, `.parquet` or `.npy` file, whole or not at all.
    ///
    /// Parquet needs the feature `polars`. NPY holds a structured array with a field for each column.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        match extension(path).as_str() {
            "csv" => write_whole(path, |out| self.write_csv(out)),
            "npy" => write_whole(path, |out| self.write_npy(out)),
            #[cfg(feature = "polars")]
            "parquet" => write_whole(path, |out| self.write_parquet(out)),
            #[cfg(not(feature = "polars"))]
            "parquet" => Err(Error::Invalid(
                "Parquet is left out of the Python package, and of builds without the feature `polars`; use .csv or .npy".into(),
            )),
            _ => Err(unknown_extension(path, ".csv, .parquet or .npy")),
        }
    }

    fn cells(&self, name: &str) -> Option<&Cells> {
        let column = self.columns.iter().find(|column| column.name == name)?;
        Some(&column.cells)
    }

    fn with_cells(&self, name: &str, cells: Cells) -> Result<Table> {
        require!(!name.is_empty(), "a column needs a name");
        require!(self.cells(name).is_none(), "the table already has a column {name:?}");
        require!(
            self.columns.is_empty() || cells.len() == self.rows(),
            "the column {name:?} has length {}, but the others have length {}",
            cells.len(),
            self.rows()
        );
        let mut table = self.clone();
        table.columns.push(Column { name: name.to_owned(), cells: Arc::new(cells) });
        Ok(table)
    }
}

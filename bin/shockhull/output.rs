//! Where results go, and on which grid.

use std::fs::File;
use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::Args;
use shockhull::{Error, Figure, Grid, Plot, Result, Table};

use crate::progress;
use crate::values::{count, interval};

/// The most rows of one table, which is built in memory: about 2.5 GiB.
const MOST_ROWS: usize = 100_000_000;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// A .csv, .parquet, .npy, .svg or .png file [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Where to report [default: the domain for tables, the waves for pictures]
    #[arg(long, value_name = "A:B")]
    window: Option<String>,
    /// The title of a picture
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Cells {
    /// Report on N equal cells, at their centres [default: 200]
    #[arg(long, value_name = "N")]
    cells: Option<String>,
    /// Cell averages instead of point values
    #[arg(long)]
    pub averages: bool,
}

impl Cells {
    pub fn are_given(&self) -> bool {
        self.cells.is_some() || self.averages
    }

    /// The grid for a table of so many times.
    pub fn grid(&self, window: Range<f64>, times: usize) -> Result<Grid> {
        let cells = self.cells.as_ref().map_or(Ok(200), |cells| count("--cells", cells))?;
        check_rows(cells.saturating_mul(times))?;
        Grid::new(window, cells)
    }
}

pub fn check_rows(rows: usize) -> Result<()> {
    if rows > MOST_ROWS {
        return Err(Error::Limit(format!("a table of {rows} rows is too long: the limit is {MOST_ROWS}")));
    }
    Ok(())
}

fn check_writable(path: &Path) -> std::io::Result<()> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")) {
        _ if path.is_file() || path.is_dir() => File::options().write(true).open(path).map(drop),
        // Opening a pipe to try it would end its reader.
        _ if path.exists() => Ok(()),
        folder => std::fs::metadata(folder)
            .and_then(|_| tempfile::tempfile_in(folder).map_err(|cause| cause.kind().into()))
            .map(drop),
    }
}

/// The plots drawn over each other.
pub fn overlaid(plots: impl IntoIterator<Item = Plot>) -> Plot {
    plots.into_iter().fold(Plot::new(), |all, plot| all.overlay(&plot))
}

impl Output {
    /// Whether a picture is wanted. An unknown format or an unwritable file is refused here, before any work is done.
    pub fn is_picture(&self) -> Result<bool> {
        let Some(path) = &self.output else { return Ok(false) };
        check_writable(path).map_err(|cause| Error::Invalid(format!("cannot write {}: {cause}", path.display())))?;
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg" | "png") => Ok(true),
            Some("csv" | "parquet" | "npy") => Ok(false),
            _ => Err(Error::Invalid(format!(
                "cannot tell the format of {}: the name must end in .csv, .parquet, .npy, .svg or .png",
                path.display()
            ))),
        }
    }

    pub fn window(&self) -> Result<Option<Range<f64>>> {
        self.window.as_ref().map(|window| interval("--window", window)).transpose()
    }

    pub fn write_tables(&self, tables: &[Table]) -> Result<()> {
        let table = Table::concat(tables)?;
        if let Some(path) = &self.output {
            return table.save(path);
        }
        if std::io::stdout().is_terminal() {
            progress::finish();
        }
        let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
        match table.write_csv(&mut out).and_then(|()| out.flush()) {
            // A reader that has seen enough, such as `head`, is no error.
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
                Err(Error::Invalid(format!("cannot write to standard output: {cause}")))
            }
            _ => Ok(()),
        }
    }

    /// Writes tables of numbers, keeping the rows whose `x` is in the window if one was given.
    pub fn write_rows_in_window(&self, tables: &[Table]) -> Result<()> {
        let Some(window) = self.window()? else { return self.write_tables(tables) };
        let all = Table::concat(tables)?;
        let column = |name| all.column(name).unwrap_or_default().iter().copied();
        let kept = |name| {
            column(name)
                .zip(column("x"))
                .filter(|(_, x)| (window.start..=window.end).contains(x))
                .map(|row| row.0)
                .collect()
        };
        self.write_tables(&[all
            .names()
            .into_iter()
            .try_fold(Table::new(), |table, name| table.with(name, kept(name)))?])
    }

    /// Saves plots side by side, showing the window if one was given.
    pub fn write_plots(&self, plots: &[Plot]) -> Result<()> {
        let window = self.window()?;
        let framed =
            plots.iter().map(|plot| window.clone().map_or_else(|| plot.clone(), |window| plot.x_range(window)));
        self.write_figure(&Figure::grid(framed, 2))
    }

    pub fn write_figure(&self, figure: &Figure) -> Result<()> {
        let titled = self.title.as_ref().map_or_else(|| figure.clone(), |title| figure.title(title));
        self.output.as_ref().map_or(Ok(()), |path| titled.save(path))
    }
}

//! Where results go, and on which grid.

use std::fs::File;
use std::io::{BufWriter, ErrorKind, IsTerminal, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args};
use same_file::Handle;
use shockhull::{DataFile, Error, Figure, Grid, Mesh, Plot, Region, Result, Snapshot, Table};

use super::progress;
use super::values::{count, interval, intervals};

/// The most rows of one table, which is built in memory: about 2.5 GiB.
const MOST_ROWS: usize = 100_000_000;

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// A .csv, .parquet, .npy, .svg or .png file [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Where to report [default: the domain for tables, the waves for pictures]
    #[arg(long, value_name = "A:B[,C:D]")]
    window: Option<String>,
    /// The title of a picture
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Cells {
    /// Report on N equal cells along each axis, at their centres [default: 200, or 40 in three dimensions]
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

    /// The point values or the averages, as was asked.
    pub fn table(&self, solution: &impl Snapshot, mesh: &Mesh) -> Result<Table> {
        if self.averages { solution.table_over(mesh) } else { solution.table_at(mesh) }
    }

    /// The mesh for a table of so many times.
    pub fn mesh(&self, window: Region, times: usize) -> Result<Mesh> {
        let usual = if window.ranges().len() == 3 { 40 } else { 200 };
        let mesh = Mesh::new(window, self.cells.as_ref().map_or(Ok(usual), |cells| count("--cells", cells))?)?;
        check_rows(mesh.cells().saturating_mul(times)).map(|()| mesh)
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

/// Refuses to write to a file that the command reads, by whatever path or link. Every other path is an input.
pub fn check_apart_from_inputs(matches: &ArgMatches) -> Result<()> {
    let Some((_, options)) = matches.subcommand() else { return Ok(()) };
    let paths = |option: &str| options.try_get_many::<PathBuf>(option).ok().flatten().into_iter().flatten();
    // Opening a pipe would disturb its other end.
    let identity = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let Some(output) = paths("output").next() else { return Ok(()) };
    let Some(written) = identity(output) else { return Ok(()) };
    let named = options.ids().filter(|&option| option != "output").flat_map(|option| paths(option.as_str()));
    let mut inputs = named.flat_map(|path| DataFile::new(path).paths());
    inputs.find(|input| identity(input).as_ref() == Some(&written)).map_or(Ok(()), |input| {
        let (output, input) = (output.display(), input.display());
        Err(Error::Invalid(format!(
            "the output {output} is the same file as the input {input}, and would overwrite it"
        )))
    })
}

/// The rows of a table that have these numbers.
pub fn rows_of(table: &Table, rows: &[usize]) -> Result<Table> {
    fn picked<Cell: Clone>(cells: &[Cell], rows: &[usize]) -> Vec<Cell> {
        rows.iter().map(|&row| cells[row].clone()).collect()
    }
    table.names().into_iter().try_fold(Table::new(), |kept, name| match (table.column(name), table.integers(name)) {
        (Some(numbers), _) => kept.with(name, picked(numbers, rows)),
        (_, Some(integers)) => kept.with_integers(name, picked(integers, rows)),
        _ => kept.with_text(name, picked(table.text(name).unwrap_or_default(), rows)),
    })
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
            Some("parquet") if !cfg!(feature = "polars") => Err(Error::Invalid(
                "Parquet is left out of the Python package, and of builds without the feature `polars`; use .csv or .npy".into(),
            )),
            Some("csv" | "parquet" | "npy") => Ok(false),
            _ => Err(Error::Invalid(format!(
                "cannot tell the format of {}: the name must end in .csv, .parquet, .npy, .svg or .png",
                path.display()
            ))),
        }
    }

    /// Refuses a picture, before any work is done.
    pub fn check_is_table(&self, why: &str) -> Result<()> {
        if self.is_picture()? { Err(Error::Invalid(format!("{why} gives a table, not a picture"))) } else { Ok(()) }
    }

    pub fn window(&self) -> Result<Option<Range<f64>>> {
        self.window.as_ref().map(|window| interval("--window", window)).transpose()
    }

    /// The window in any dimension, or else the domain.
    pub fn region(&self, domain: Region) -> Result<Region> {
        Ok(if self.window.is_some() { self.ranges()?.into() } else { domain })
    }

    fn ranges(&self) -> Result<Vec<Range<f64>>> {
        self.window.as_ref().map_or(Ok(Vec::new()), |window| intervals("--window", window))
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

    /// Writes tables, keeping the rows that are in the window if one was given.
    pub fn write_rows_in_window(&self, tables: &[Table]) -> Result<()> {
        let (ranges, all) = (self.ranges()?, Table::concat(tables)?);
        let places: Vec<&[f64]> = ["x", "y"].into_iter().filter_map(|name| all.column(name)).collect();
        if ranges.is_empty() {
            return self.write_tables(tables);
        } else if ranges.len() != places.len() {
            return Err(Error::Invalid(format!(
                "--window has {} axes, but the problem has {}",
                ranges.len(),
                places.len()
            )));
        }
        let is_inside = |row: &usize| {
            ranges.iter().zip(&places).all(|(range, place)| (range.start..=range.end).contains(&place[*row]))
        };
        self.write_tables(&[rows_of(&all, &(0..all.rows()).filter(is_inside).collect::<Vec<_>>())?])
    }

    /// Saves plots side by side, showing the window if one was given.
    pub fn write_plots(&self, plots: &[Plot]) -> Result<()> {
        let ranges = self.ranges()?;
        let framed = plots.iter().map(|plot| match &ranges[..] {
            [x] => plot.x_range(x.clone()),
            [x, y] => plot.x_range(x.clone()).y_range(y.clone()),
            _ => plot.clone(),
        });
        self.write_figure(&Figure::grid(framed, 2))
    }

    pub fn write_figure(&self, figure: &Figure) -> Result<()> {
        let titled = self.title.as_ref().map_or_else(|| figure.clone(), |title| figure.title(title));
        self.output.as_ref().map_or(Ok(()), |path| titled.save(path))
    }
}

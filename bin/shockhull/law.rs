//! The options that state a problem.

use std::ops::Range;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use shockhull::{Boundary, Error, Initial, Problem, Result, number};

use crate::flux::FluxOptions;
use crate::values::{about, interval, numbers, read_table};

/// Where and when.
#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct Setting {
    /// Where the data is given. Beyond it the data keeps its end values
    #[arg(long, value_name = "A:B")]
    domain: Option<String>,
    /// The data repeats instead
    #[arg(long)]
    periodic: bool,
    /// One time or several
    #[arg(short, long, value_name = "T[,T…]")]
    time: String,
}

impl Setting {
    pub fn domain(&self) -> Result<Range<f64>> {
        interval(
            "--domain",
            self.domain.as_ref().ok_or(Error::Invalid("a formula needs a --domain, such as --domain -1:1".into()))?,
        )
    }

    pub fn times(&self) -> Result<Vec<f64>> {
        numbers("--time", &self.time)
    }

    /// The data that an option gives as a formula in `x`.
    pub fn data(&self, option: &str, formula: &str) -> Result<Initial> {
        Ok(self.repeated(about(option, Initial::formula(formula, self.domain()?))?))
    }

    fn repeated(&self, data: Initial) -> Initial {
        if self.periodic { data.periodic() } else { data }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Problem", group(ArgGroup::new("data").required(true)))]
pub struct Law {
    #[command(flatten)]
    flux: FluxOptions,
    /// The data at time zero, a formula in x
    #[arg(long, value_name = "FORMULA", group = "data", help_heading = "Problem")]
    initial: Option<String>,
    /// The data as a table of x and u, joined by lines. A repeated x is a jump, and the domain defaults to the table's
    #[arg(long, value_name = "FILE", group = "data", help_heading = "Problem")]
    initial_table: Option<PathBuf>,
    /// Which columns of that table, by name or number
    #[arg(long, value_name = "X,U", requires = "initial_table", help_heading = "Problem")]
    initial_columns: Option<String>,
    #[command(flatten)]
    pub setting: Setting,
    /// The mean error to aim for where round-off is out of reach, relative to the range of the data [default: 1e-8]
    #[arg(long, value_name = "E")]
    tolerance: Option<String>,
    #[command(flatten)]
    walls: Walls,
}

#[derive(Args)]
#[command(next_help_heading = "Boundaries")]
struct Walls {
    /// The state offered at the start of the domain, a formula in t. Only the waves that move inwards enter
    #[arg(long, value_name = "FORMULA", conflicts_with = "left_table")]
    left: Option<String>,
    /// The state offered at the end of the domain
    #[arg(long, value_name = "FORMULA", conflicts_with = "right_table")]
    right: Option<String>,
    /// The left state as a table of t and u, joined by lines. A repeated t is a jump
    #[arg(long, value_name = "FILE")]
    left_table: Option<PathBuf>,
    /// The right state as a table
    #[arg(long, value_name = "FILE")]
    right_table: Option<PathBuf>,
    /// Which columns of the left table, by name or number
    #[arg(long, value_name = "T,U", requires = "left_table")]
    left_columns: Option<String>,
    /// Which columns of the right table
    #[arg(long, value_name = "T,U", requires = "right_table")]
    right_columns: Option<String>,
}

/// Tells the user when a table is shorter than what is asked of it.
fn note_if_held(option: &str, given: Range<f64>, needed: Range<f64>) {
    if needed.start < given.start || needed.end > given.end {
        crate::tell(format_args!(
            "note: {option} runs from {} to {}; beyond that it keeps its end values",
            given.start, given.end
        ));
    }
}

impl Law {
    pub fn problem(&self) -> Result<Problem> {
        let mut problem = Problem::new(self.flux.flux()?, self.data()?)?;
        let Walls { left, right, left_table, right_table, left_columns, right_columns } = &self.walls;
        if let Some(left) = self.boundary("--left", left, left_table, left_columns)? {
            problem = problem.with_left(left)?;
        }
        if let Some(right) = self.boundary("--right", right, right_table, right_columns)? {
            problem = problem.with_right(right)?;
        }
        Ok(match &self.tolerance {
            Some(tolerance) => problem.with_tolerance(about("--tolerance", number(tolerance))?),
            None => problem,
        })
    }

    pub fn has_boundaries(&self) -> bool {
        let Walls { left, right, left_table, right_table, .. } = &self.walls;
        left.is_some() || right.is_some() || left_table.is_some() || right_table.is_some()
    }

    fn data(&self) -> Result<Initial> {
        let Some(path) = &self.initial_table else {
            return self.setting.data("--initial", self.initial.as_deref().unwrap_or_default());
        };
        let mut data = read_table("--initial", path, &self.initial_columns, Initial::read)?;
        if self.setting.domain.is_some() {
            note_if_held("--initial-table", data.domain(), self.setting.domain()?);
            data = data.on(self.setting.domain()?);
        }
        Ok(self.setting.repeated(data))
    }

    fn boundary(
        &self,
        option: &str,
        formula: &Option<String>,
        table: &Option<PathBuf>,
        columns: &Option<String>,
    ) -> Result<Option<Boundary>> {
        let Some(path) = table else {
            return formula.as_ref().map(|formula| about(option, Boundary::formula(formula))).transpose();
        };
        let boundary = read_table(option, path, columns, Boundary::read)?;
        note_if_held(
            &format!("{option}-table"),
            boundary.times(),
            0.0..self.setting.times()?.into_iter().fold(0.0, f64::max),
        );
        Ok(Some(boundary))
    }
}

//! The options that state a problem.

use std::ops::Range;
use std::path::PathBuf;

use clap::{ArgGroup, Args};
use shockhull::dataset::Statement;
use shockhull::plane::PlaneProblem;
use shockhull::{Error, Field, Flux, Initial, Problem, Result, number};

use super::boundaries::Boundaries;
use super::flux::FluxOptions;
use super::progress::tell_notes;
use super::terms::Terms;
use super::values::{about, interval, intervals, numbers, read_table, with_table, with_texts};

/// Where and when.
#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct Setting {
    /// Where the data is given. Beyond it the data keeps its end values
    #[arg(long, value_name = "A:B[,C:D]")]
    pub domain: Option<String>,
    /// The data repeats instead
    #[arg(long)]
    pub periodic: bool,
    /// One time or several
    #[arg(short, long, value_name = "T[,T…]", required = true)]
    time: Option<String>,
}

impl Setting {
    fn domain_text(&self) -> Result<&str> {
        self.domain.as_deref().ok_or(Error::Invalid("a formula needs a --domain, such as --domain -1:1".into()))
    }

    pub fn domain(&self) -> Result<Range<f64>> {
        interval("--domain", self.domain_text()?)
    }

    /// There are none if a table of points brings its own.
    pub fn times(&self) -> Result<Vec<f64>> {
        self.time.as_ref().map_or(Ok(Vec::new()), |times| numbers("--time", times))
    }

    /// The data that an option gives as a formula in `x`.
    pub fn data(&self, option: &str, formula: &str) -> Result<Initial> {
        Ok(self.repeated(about(option, Initial::formula(formula, self.domain()?))?))
    }

    fn repeated(&self, data: Initial) -> Initial {
        if self.periodic { data.periodic() } else { data }
    }
}

/// The data, with its setting and the accuracy wanted.
#[derive(Args)]
#[command(next_help_heading = "Problem", group(ArgGroup::new("data").required(true)))]
pub struct Data {
    /// The data at time zero, a formula in x (and y, z)
    #[arg(long, value_name = "FORMULA", group = "data")]
    initial: Option<String>,
    /// The data as a table of x and u, joined by lines. A repeated x is a jump, and the domain defaults to the table's.
    /// A single column holds equal cells on the domain. In the plane: x, y and u on an even grid
    #[arg(long, value_name = "FILE", group = "data")]
    initial_table: Option<PathBuf>,
    /// Which columns of that table, by name or number
    #[arg(long, value_name = "X,U", requires = "initial_table")]
    initial_columns: Option<String>,
    #[command(flatten)]
    pub setting: Setting,
    /// The mean error to aim for where round-off is out of reach, relative to the range of the data
    /// [default: 1e-8 on a line; above that 1e-3 for a conservation law, 1e-5 for hj]
    #[arg(long, value_name = "E")]
    tolerance: Option<String>,
}

impl Data {
    pub fn tolerance(&self) -> Result<Option<f64>> {
        self.tolerance.as_ref().map(|tolerance| about("--tolerance", number(tolerance))).transpose()
    }

    /// Only `score` can do without.
    pub fn is_given(&self) -> bool {
        self.initial.is_some() || self.initial_table.is_some()
    }

    fn added_to(&self, law: Statement) -> Result<Statement> {
        let texts = [("domain", &self.setting.domain), ("initial", &self.initial), ("tolerance", &self.tolerance)];
        let law = with_table(with_texts(law, &texts)?, "initial", &self.initial_table, &self.initial_columns)?;
        Ok(if self.setting.periodic { law.periodic() } else { law })
    }

    /// The data in any dimension.
    pub fn field(&self) -> Result<Field> {
        let field = match &self.initial_table {
            Some(_) if self.setting.domain.is_some() => {
                return Err(Error::Invalid(
                    "a grid of samples has its own domain: use --window to report elsewhere".into(),
                ));
            }
            Some(path) => read_table("--initial", path, &self.initial_columns, Field::read)?,
            None => {
                let domain = intervals("--domain", self.setting.domain_text()?)?;
                about("--initial", Field::formula(self.initial.as_deref().unwrap_or_default(), domain))?
            }
        };
        Ok(if self.setting.periodic { field.periodic() } else { field })
    }
}

#[derive(Args)]
pub struct Law {
    #[command(flatten)]
    flux: FluxOptions,
    #[command(flatten)]
    pub data: Data,
    #[command(flatten)]
    terms: Terms,
    #[command(flatten)]
    boundaries: Boundaries,
}

impl Law {
    pub fn problem(&self) -> Result<Problem> {
        self.statement()?.problem()
    }

    /// The law on a line, with its tables read.
    pub fn statement(&self) -> Result<Statement> {
        if self
            .data
            .setting
            .domain
            .as_ref()
            .is_some_and(|domain| domain.matches(':').count() == 2 && domain.contains(','))
        {
            return Err(Error::Invalid("--domain has two axes, which only solve and score take, with --flux-y".into()));
        }
        let law = self.boundaries.added_to(self.terms.added_to(self.data.added_to(self.flux.statement()?)?)?)?;
        tell_notes(law.notes(self.times()?.into_iter().fold(0.0, f64::max)));
        Ok(law)
    }

    /// Whether it has anything but a flux and data.
    pub fn has_more(&self) -> bool {
        self.boundaries.are_given() || self.terms.are_given()
    }

    /// The law in the plane that has this flux along x.
    pub fn in_plane(&self, flux_y: &str) -> Result<PlaneProblem> {
        if self.has_more() {
            return Err(Error::Invalid(
                "boundaries, gates, sources, storage and viscosity are for a law on a line".into(),
            ));
        }
        let problem = PlaneProblem::new(
            self.flux.statement()?.flux()?,
            about("--flux-y", Flux::formula(flux_y))?,
            self.data.field()?,
        )?;
        Ok(self.data.tolerance()?.map_or(problem.clone(), |tolerance| problem.with_tolerance(tolerance)))
    }

    pub fn times(&self) -> Result<Vec<f64>> {
        self.data.setting.times()
    }
}

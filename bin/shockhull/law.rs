//! The options that state a problem.

use std::ops::Range;

use clap::Args;
use shockhull::{Flux, Initial, Problem, Result, number};

use crate::values::{about, interval, numbers};

/// Where and when.
#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct Setting {
    /// Where the data is given. Beyond it the data keeps its end values
    #[arg(long, value_name = "A:B")]
    domain: String,
    /// The data repeats instead
    #[arg(long)]
    periodic: bool,
    /// One time or several
    #[arg(short, long, value_name = "T[,T…]")]
    time: String,
}

impl Setting {
    pub fn domain(&self) -> Result<Range<f64>> {
        interval("--domain", &self.domain)
    }

    pub fn times(&self) -> Result<Vec<f64>> {
        numbers("--time", &self.time)
    }

    /// The data that an option gives as a formula in `x`.
    pub fn data(&self, option: &str, formula: &str) -> Result<Initial> {
        let data = about(option, Initial::formula(formula, self.domain()?))?;
        Ok(if self.periodic { data.periodic() } else { data })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Problem")]
pub struct Law {
    /// A formula in u, or burgers, linear(c), cubic, quintic, polynomial(c0,c1,…), buckley-leverett(m),
    /// greenshields(speed,jam), triangular(speed,wave,jam)
    #[arg(long, value_name = "FORMULA")]
    flux: String,
    /// The data at time zero, a formula in x
    #[arg(long, value_name = "FORMULA")]
    initial: String,
    #[command(flatten)]
    pub setting: Setting,
    /// The mean error to aim for where round-off is out of reach, relative to the range of the data [default: 1e-8]
    #[arg(long, value_name = "E")]
    tolerance: Option<String>,
}

impl Law {
    pub fn problem(&self) -> Result<Problem> {
        let flux = about("--flux", Flux::formula(&self.flux))?;
        let problem = Problem::new(flux, self.setting.data("--initial", &self.initial)?)?;
        Ok(match &self.tolerance {
            Some(tolerance) => problem.with_tolerance(about("--tolerance", number(tolerance))?),
            None => problem,
        })
    }
}

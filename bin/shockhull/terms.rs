//! The options for the source, the storage and the viscosity.

use std::path::PathBuf;

use clap::Args;
use shockhull::{Problem, Result, Source, Storage, number};

use crate::values::{about, note_if_held, read_table};

#[derive(Args)]
#[command(next_help_heading = "Balance law m(u)_t + f(u,x,t)_x = g(u,x,t) + ν u_xx")]
pub struct Terms {
    /// The source g, a formula in u, x and t. It may jump in x and t
    #[arg(long, value_name = "FORMULA", conflicts_with_all = ["source_table", "source_columns"])]
    source: Option<String>,
    /// A source that is the same everywhere, such as rain, as a table of t and g
    #[arg(long, value_name = "FILE")]
    source_table: Option<PathBuf>,
    /// Which columns of that table, by name or number
    #[arg(long, value_name = "T,G", requires = "source_table")]
    source_columns: Option<String>,
    /// The storage m, an increasing formula in u, such as u+6*u/(1+0.5*u). Data and results stay in u
    #[arg(long, value_name = "FORMULA", conflicts_with_all = ["storage_table", "storage_columns"])]
    storage: Option<String>,
    /// The storage as a table of u and m, joined by lines
    #[arg(long, value_name = "FILE")]
    storage_table: Option<PathBuf>,
    /// Which columns of that table
    #[arg(long, value_name = "U,M", requires = "storage_table")]
    storage_columns: Option<String>,
    /// The viscosity ν. The solution then takes the values of --left and --right, and has no shocks [default: 0]
    #[arg(long, value_name = "NU")]
    viscosity: Option<String>,
}

impl Terms {
    pub fn are_given(&self) -> bool {
        let is_viscous =
            self.viscosity.as_ref().is_some_and(|viscosity| !number(viscosity).is_ok_and(|value| value == 0.0));
        let has_source = self.source.is_some() || self.source_table.is_some();
        is_viscous || has_source || self.storage.is_some() || self.storage_table.is_some()
    }

    pub fn added_to(&self, mut problem: Problem, until: f64) -> Result<Problem> {
        if let Some(formula) = &self.source {
            problem = problem.with_source(about("--source", Source::formula(formula))?)?;
        } else if let Some(path) = &self.source_table {
            let source = read_table("--source", path, &self.source_columns, Source::read)?;
            note_if_held("--source-table", source.times(), 0.0..until);
            problem = problem.with_source(source)?;
        }
        if let Some(formula) = &self.storage {
            problem = problem.with_storage(about("--storage", Storage::formula(formula))?)?;
        } else if let Some(path) = &self.storage_table {
            problem = problem.with_storage(read_table("--storage", path, &self.storage_columns, Storage::read)?)?;
        }
        match &self.viscosity {
            Some(viscosity) => problem.with_viscosity(about("--viscosity", number(viscosity))?),
            None => Ok(problem),
        }
    }
}

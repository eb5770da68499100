//! The options for the source, the storage and the viscosity.

use std::path::PathBuf;

use clap::Args;
use shockhull::dataset::Statement;
use shockhull::{Result, number};

use super::values::{with_table, with_texts};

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

    pub fn added_to(&self, law: Statement) -> Result<Statement> {
        let law =
            with_texts(law, &[("source", &self.source), ("storage", &self.storage), ("viscosity", &self.viscosity)])?;
        let law = with_table(law, "source", &self.source_table, &self.source_columns)?;
        with_table(law, "storage", &self.storage_table, &self.storage_columns)
    }
}

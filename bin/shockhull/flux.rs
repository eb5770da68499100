//! The options that state a flux.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use shockhull::dataset::Statement;
use shockhull::{DataFile, Error, Result};

use super::values::{count, read_table, with_table, with_texts};

#[derive(Args)]
#[command(next_help_heading = "Flux", group(ArgGroup::new("any_flux").required(true)), group(ArgGroup::new("rock").requires("viscosities")))]
pub struct FluxOptions {
    /// A formula in u (on a line also x and t), or burgers, linear(c), cubic, quintic, polynomial(c0,c1,…), buckley-leverett(m),
    /// greenshields(speed,jam), triangular(speed,wave,jam)
    #[arg(long, value_name = "FORMULA", group = "any_flux")]
    flux: Option<String>,
    /// A table of u and f, joined by lines
    #[arg(long, value_name = "FILE", group = "any_flux")]
    flux_table: Option<PathBuf>,
    /// Which columns of that table, by name or number
    #[arg(long, value_name = "U,F", requires = "flux_table")]
    flux_columns: Option<String>,
    /// Water and oil with Corey's curves of these exponents
    #[arg(long, value_name = "WATER,OIL", groups = ["any_flux", "rock"])]
    corey: Option<String>,
    /// Their residual saturations [default: 0,0]
    #[arg(long, value_name = "WATER,OIL", requires = "corey")]
    residuals: Option<String>,
    /// Their greatest relative permeabilities [default: 1,1]
    #[arg(long, value_name = "WATER,OIL", requires = "corey")]
    end_points: Option<String>,
    /// Water and oil with a table of Sw, krw and kro: plain, or a deck with SWOF, SWFN, SGOF or their kin
    #[arg(long, value_name = "FILE", groups = ["any_flux", "rock"])]
    relperm: Option<PathBuf>,
    /// Which columns of a plain table, by name or number
    #[arg(long, value_name = "SW,KRW,KRO", requires = "relperm")]
    relperm_columns: Option<String>,
    /// Which table of a deck that has several, from 1
    #[arg(long, value_name = "N", requires = "relperm")]
    relperm_table: Option<String>,
    /// The viscosities of the injected and the displaced fluid
    #[arg(long, value_name = "WATER,OIL", requires = "rock")]
    viscosities: Option<String>,
    /// The gravity number k Δρ g sin(dip) / (oil viscosity × Darcy velocity), positive uphill [default: 0]
    #[arg(long, value_name = "G", requires = "rock")]
    gravity: Option<String>,
}

impl FluxOptions {
    /// A law with only this flux so far.
    pub fn statement(&self) -> Result<Statement> {
        // clap waives a requirement that conflicts with another option, but an ignored option would mislead.
        let needs = [
            ("--flux-columns", &self.flux_columns, self.flux_table.is_some()),
            ("--relperm-columns", &self.relperm_columns, self.relperm.is_some()),
            ("--relperm-table", &self.relperm_table, self.relperm.is_some()),
        ];
        if let Some((option, ..)) = needs.iter().find(|(_, given, applies)| given.is_some() && !applies) {
            return Err(Error::Invalid(format!("{option} does not apply to this kind of flux")));
        }
        let texts = [
            ("flux", &self.flux),
            ("corey", &self.corey),
            ("residuals", &self.residuals),
            ("end-points", &self.end_points),
            ("viscosities", &self.viscosities),
            ("gravity", &self.gravity),
        ];
        let law = with_table(with_texts(Statement::new(), &texts)?, "flux", &self.flux_table, &self.flux_columns)?;
        let Some(path) = &self.relperm else { return Ok(law) };
        let which = self.relperm_table.as_ref().map(|number| count("--relperm-table", number)).transpose()?;
        read_table("--relperm", path, &self.relperm_columns, |file: DataFile| {
            law.with_file("relperm", which.map_or(file.clone(), |which| file.table(which)))
        })
    }
}

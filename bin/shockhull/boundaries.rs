//! The options for what happens at the ends of the domain, and at gates.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use shockhull::dataset::Statement;
use shockhull::{Error, Result};

use super::values::{read_table, with_table, with_texts};

#[derive(Args)]
#[command(
    next_help_heading = "Boundaries",
    group(ArgGroup::new("left_end")),
    group(ArgGroup::new("right_end")),
    group(ArgGroup::new("left_file")),
    group(ArgGroup::new("right_file"))
)]
pub struct Boundaries {
    /// The state offered at the start of the domain, a formula in t. Only the waves that move inwards enter
    #[arg(long, value_name = "FORMULA", group = "left_end")]
    left: Option<String>,
    /// The state offered at the end of the domain
    #[arg(long, value_name = "FORMULA", group = "right_end")]
    right: Option<String>,
    /// The left state as a table of t and u, joined by lines. A repeated t is a jump
    #[arg(long, value_name = "FILE", groups = ["left_end", "left_file"])]
    left_table: Option<PathBuf>,
    /// The right state as a table
    #[arg(long, value_name = "FILE", groups = ["right_end", "right_file"])]
    right_table: Option<PathBuf>,
    /// The flow offered at the start of the domain, a formula in t. What cannot enter waits in a queue
    #[arg(long, value_name = "FORMULA", group = "left_end")]
    left_flux: Option<String>,
    /// The greatest flow accepted at the end of the domain
    #[arg(long, value_name = "FORMULA", group = "right_end")]
    right_flux: Option<String>,
    /// The left flow as a table of t and the flow
    #[arg(long, value_name = "FILE", groups = ["left_end", "left_file"])]
    left_flux_table: Option<PathBuf>,
    /// The right flow as a table
    #[arg(long, value_name = "FILE", groups = ["right_end", "right_file"])]
    right_flux_table: Option<PathBuf>,
    /// Which columns of the left table, by name or number
    #[arg(long, value_name = "T,U", requires = "left_file", alias = "left-flux-columns")]
    left_columns: Option<String>,
    /// Which columns of the right table
    #[arg(long, value_name = "T,U", requires = "right_file", alias = "right-flux-columns")]
    right_columns: Option<String>,
    /// At most CAP, a formula in t, flows past X. It may be given several times
    #[arg(long, value_name = "X:CAP")]
    gate: Vec<String>,
    /// The same with a table of t and the cap
    #[arg(long, value_name = "X:FILE")]
    gate_table: Vec<String>,
}

/// One way to give a function of time.
struct Input<'a> {
    option: &'static str,
    formula: &'a Option<String>,
    table: &'a Option<PathBuf>,
    columns: &'a Option<String>,
}

impl Boundaries {
    fn inputs(&self) -> [Input<'_>; 4] {
        let input = |option, formula, table, columns| Input { option, formula, table, columns };
        [
            input("left", &self.left, &self.left_table, &self.left_columns),
            input("right", &self.right, &self.right_table, &self.right_columns),
            input("left-flux", &self.left_flux, &self.left_flux_table, &self.left_columns),
            input("right-flux", &self.right_flux, &self.right_flux_table, &self.right_columns),
        ]
    }

    pub fn are_given(&self) -> bool {
        let has_gates = !(self.gate.is_empty() && self.gate_table.is_empty());
        has_gates || self.inputs().iter().any(|input| input.formula.is_some() || input.table.is_some())
    }

    pub fn added_to(&self, mut law: Statement) -> Result<Statement> {
        for Input { option, formula, table, columns } in self.inputs() {
            if formula.is_some() && columns.is_some() {
                return Err(Error::Invalid(format!("--{option} is a formula, so it has no columns to choose")));
            }
            law = with_table(with_texts(law, &[(option, formula)])?, option, table, columns)?;
        }
        for gate in &self.gate {
            law = law.with("gate", gate)?;
        }
        for gate in &self.gate_table {
            let wrong = format!("--gate-table takes a place, a colon and a cap, such as 0.5:signal.csv, not {gate}");
            let (x, path) = gate.split_once(':').ok_or(Error::Invalid(wrong))?;
            law = read_table("--gate", path.as_ref(), &None, |file| law.with_file(&format!("gate:{x}"), file))?;
        }
        Ok(law)
    }
}

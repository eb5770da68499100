//! `shockhull gas`.

use clap::{Args, ValueEnum};
use shockhull::Result;
use shockhull::gas::Flow;

use super::law::Setting;
use super::output::{Cells, Output, overlaid};
use super::progress::{tell, tell_notes};

#[derive(Clone, Copy, ValueEnum)]
enum Model {
    /// The paper's density, carried by Burgers' velocity
    Passive,
    /// Sticky particles, which conserve momentum
    Sticky,
}

/// Solve for a gas without pressure. The columns are t,x,density,velocity
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull gas --model sticky --density "exp(-x^2)" --velocity "-tanh(x)" --domain -10:10 --time 3 -o gas.png
  shockhull gas --model passive --density "if(x<0,1,0.25)" --velocity "if(x<0,1,0)" --domain -1:1 --time 1 --masses"#)]
pub struct Gas {
    /// How point masses move
    #[arg(long, value_enum, default_value = "sticky", help_heading = "Problem")]
    model: Model,
    /// The density at time zero, a formula in x
    #[arg(long, value_name = "FORMULA", help_heading = "Problem")]
    density: String,
    /// The velocity at time zero, a formula in x
    #[arg(long, value_name = "FORMULA", help_heading = "Problem")]
    velocity: String,
    #[command(flatten)]
    setting: Setting,
    #[command(flatten)]
    cells: Cells,
    /// List the point masses instead, as t,x,mass,speed
    #[arg(long, conflicts_with_all = ["cells", "averages"])]
    masses: bool,
    #[command(flatten)]
    output: Output,
}

impl Gas {
    pub fn run(&self) -> Result<()> {
        let (is_picture, times) = (self.output.is_picture()?, self.setting.times()?);
        let (density, velocity) =
            (self.setting.data("--density", &self.density)?, self.setting.data("--velocity", &self.velocity)?);
        let gas = match self.model {
            Model::Passive => shockhull::gas::Gas::passive(density, velocity)?,
            Model::Sticky => shockhull::gas::Gas::sticky(density, velocity)?,
        };
        let grid = self.cells.grid(self.output.window()?.unwrap_or(self.setting.domain()?), times.len())?;
        let flows = times.iter().map(|&time| gas.solve(time)).collect::<Result<Vec<_>>>()?;
        flows.iter().for_each(tell);
        tell_notes(flows.iter().flat_map(|flow| flow.notes(grid.window())));
        if is_picture {
            return self
                .output
                .write_plots(&[Flow::plot_density, Flow::plot_velocity].map(|plot| overlaid(flows.iter().map(plot))));
        } else if self.masses {
            return self.output.write_rows_in_window(&flows.iter().map(Flow::table_of_masses).collect::<Vec<_>>());
        } else if !self.cells.averages && flows.iter().any(|flow| !flow.point_masses().is_empty()) {
            tell("note: point values leave out the point masses; --averages includes them, and --masses lists them");
        }
        let tables = flows.iter().map(|flow| self.cells.table(flow, &(&grid).into()));
        self.output.write_tables(&tables.collect::<Result<Vec<_>>>()?)
    }
}

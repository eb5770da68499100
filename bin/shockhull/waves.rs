//! `shockhull waves`.

use clap::Args;
use shockhull::{Error, Result};

use super::law::Law;
use super::output::Output;
use super::progress::{tell, tell_notes};

/// Draw the x–t diagram, or list where shocks are born, merge and die. The columns are t,x,event,shock,into
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull waves --flux burgers --initial "if(x<0,1,if(x<1,2,0))" --domain -1:2 --time 6 -o waves.png
  shockhull waves --flux burgers --initial "sin(x)+sin(3*x)" --domain 0:2*pi --periodic --time 5"#)]
pub struct Waves {
    #[command(flatten)]
    law: Law,
    /// List points of each shock's path instead, as t,x,left,right,speed,shock
    #[arg(long)]
    paths: bool,
    #[command(flatten)]
    output: Output,
}

impl Waves {
    pub fn run(&self) -> Result<()> {
        let (is_picture, window) = (self.output.is_picture()?, self.output.window()?);
        let [until] = self.law.times()?[..] else {
            return Err(Error::Invalid("a wave diagram runs from zero to one --time".into()));
        };
        let diagram = self.law.problem()?.waves(until)?;
        tell(&diagram);
        tell_notes(diagram.notes());
        if is_picture {
            return self
                .output
                .write_plots(&[window.map_or_else(|| diagram.plot(), |window| diagram.plot_on(window))?]);
        }
        self.output.write_rows_in_window(&[if self.paths { diagram.table_of_paths() } else { diagram.table() }])
    }
}

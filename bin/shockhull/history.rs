//! `shockhull history`.

use clap::Args;
use shockhull::{Error, Figure, Result};

use super::law::Law;
use super::output::{Output, check_rows, overlaid};
use super::progress::{self, tell, tell_notes};
use super::values::{count, numbers};

/// Follow the solution at fixed places. The columns are t,x,u,flux,passed
#[derive(Args)]
#[command(
    after_help = r#"passed is the integral of the flux from time zero: the water produced, or the vehicles counted.

Examples:
  shockhull history --flux buckley-leverett --initial 0 --left 1 --domain 0:1 --at 1 --time 3 -o breakthrough.png
  shockhull history --flux greenshields --initial 0.25 --right "if(t<1,1,0)" --domain -2:0 --at -0.5,0 --time 1,2,5"#
)]
pub struct History {
    #[command(flatten)]
    law: Law,
    /// One place or several
    #[arg(long, value_name = "X[,X…]")]
    at: String,
    /// With one --time, report at N equal steps from zero to it [default: 100]
    #[arg(long, value_name = "N")]
    steps: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl History {
    pub fn run(&self) -> Result<()> {
        let (is_picture, places, mut times) =
            (self.output.is_picture()?, numbers("--at", &self.at)?, self.law.times()?);
        let problem = self.law.problem()?;
        let own_times = is_picture && self.steps.is_none() && times.len() == 1;
        if let [until] = times[..] {
            let steps = self.steps.as_ref().map_or(Ok(100), |steps| count("--steps", steps))?;
            check_rows(steps.saturating_mul(places.len()))?;
            times = (0..=steps).map(|step| until * step as f64 / steps as f64).collect();
        } else if self.steps.is_some() {
            return Err(Error::Invalid("--steps needs a single --time".into()));
        }
        if is_picture {
            let history = |&x: &f64| {
                if own_times { problem.history(x, times[times.len() - 1]) } else { problem.history_at(x, &times) }
            };
            let histories = places.iter().map(history).collect::<Result<Vec<_>>>()?;
            histories.iter().for_each(tell);
            tell_notes(histories.iter().flat_map(shockhull::History::notes));
            let views =
                [shockhull::History::plot_state, shockhull::History::plot_flux, shockhull::History::plot_passed];
            return self.output.write_figure(&Figure::grid(views.map(|view| overlaid(histories.iter().map(view))), 3));
        }
        progress::expect(places.len());
        let (mut tables, mut estimate, mut warning, mut notes) = (Vec::new(), 0.0f64, None, Vec::new());
        for &x in &places {
            let history = problem.history_at(x, &times)?;
            (estimate, warning) = (estimate.max(history.error_estimate()), warning.or(history.warning()));
            notes.extend(history.notes());
            tables.push(history.table());
            progress::advance(1);
        }
        tell(format_args!("{} times, estimated error {estimate:.1e}", times.len()));
        tell_notes(notes);
        warning.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
        self.output.write_rows_in_window(&tables)
    }
}

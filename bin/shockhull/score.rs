//! `shockhull score`.

use std::path::PathBuf;

use clap::Args;
use shockhull::dataset::Statement;
use shockhull::score::{self, Run};
use shockhull::{Error, Result};

use super::hj::Assumptions;
use super::law::Law;
use super::output::Output;
use super::progress::tell_notes;
use super::tell;
use super::values::{data_file, interval};

/// Measure the errors of your own solver. The columns are file,cells,l1,l2,linf,mass_error,order[,t][,sample]
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull score run100.csv run200.csv --averages --flux burgers --initial "sin(x)" --domain 0:2*pi --periodic --time 2
  shockhull score coarse/fort.q0001 fine/fort.q0001 --averages --flux cubic --initial "-x" --domain -1:1 --time 1 -o errors.png
  shockhull score results.txt --columns position,density --flux greenshields --initial "x<0" --domain -1:1 --time 0.5
  shockhull score pinn.mat --flux burgers --viscosity 0.01/pi --initial "-sin(pi*x)" --domain -1:1 --periodic -o errors.png
  shockhull score samples.h5 --flux burgers --viscosity 0.01 --domain 0:1 --periodic"#)]
#[command(mut_arg("window", |window| window.help("The stretch to score [default: the domain]")))]
#[command(mut_arg("time", |time| time.required(false).help("The times to score [default: all that the file states]")))]
#[command(mut_arg("initial", |initial| initial.help("The data at time zero, a formula in x (and y, z) [default: the first frame of each sample]")))]
#[command(mut_group("data", |data| data.required(false)))]
pub struct Score {
    /// Results, from coarse to fine: text, a workbook, NPY, NPZ, MAT, HDF5, Parquet, Tecplot or Clawpack's fort.q
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The files hold cell averages instead of point values
    #[arg(long)]
    averages: bool,
    /// The columns u, or x,u, or left,right,u, or x,y,u, each by name or by number from 1; or the arrays u, or x,u, or x,t,u
    #[arg(long, value_name = "A[,B[,C]]", value_delimiter = ',')]
    columns: Option<Vec<String>>,
    /// What the axes of an array are, in order, such as t,x or sample,x,t; or the order in pairs of x and t [default: told from their lengths]
    #[arg(long, value_name = "A[,B[,C]]", value_delimiter = ',', conflicts_with_all = ["flux_y", "hamiltonian"])]
    axes: Option<Vec<String>>,
    /// The first and the last time of an array that states none, with even steps between
    #[arg(long, value_name = "A:B", conflicts_with_all = ["flux_y", "hamiltonian"])]
    frame_times: Option<String>,
    #[command(flatten)]
    law: Law,
    /// The flux along y, for results with the columns x,y,u on even grids
    #[arg(long, value_name = "FORMULA", help_heading = "Flux", conflicts_with = "window")]
    flux_y: Option<String>,
    /// Score a Hamilton–Jacobi equation instead, on even grids
    #[arg(long, value_name = "FORMULA", group = "any_flux", help_heading = "Hamiltonian", conflicts_with_all = ["flux_y", "window", "left", "right", "left_table", "right_table"])]
    hamiltonian: Option<String>,
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    output: Output,
}

/// Without `--time`, only the files tell how far a table in time has to reach.
fn tell_short_tables(law: &Statement, given_times: &[f64], score: &score::Score) {
    if given_times.is_empty() {
        let last = score.table().column("t").unwrap_or_default().iter().copied().fold(0.0, f64::max);
        let told = law.notes(0.0);
        tell_notes(law.notes(last).into_iter().filter(|note| !told.contains(note)));
    }
}

impl Score {
    fn runs(&self, times: &[f64]) -> Result<Vec<Run>> {
        let span = self.frame_times.as_ref().map(|span| interval("--frame-times", span)).transpose()?;
        let window = self.output.window()?;
        let run = |path: &PathBuf| {
            let file = self.columns.iter().fold(data_file(path), |file, columns| file.columns(columns));
            let file = self.axes.iter().fold(file, |file, axes| file.axes(axes));
            let run = Run::file(span.iter().fold(file, |file, span| file.frame_times(span.clone())));
            let run = if self.averages { run.averages() } else { run };
            let run = if times.is_empty() { run } else { run.at_times(times) };
            window.iter().fold(run, |run, window| run.within(window.clone()))
        };
        Ok(self.files.iter().map(run).collect())
    }

    fn score(&self) -> Result<score::Score> {
        let (times, data) = (self.law.times()?, &self.law.data);
        let runs = self.runs(&times)?;
        let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
        match (&self.hamiltonian, &self.flux_y, &times[..]) {
            (None, None, _) if !data.is_given() && data.setting.domain.is_none() => {
                refuse("without --initial each sample starts from its first frame, which needs its --domain")
            }
            (None, None, _) if !data.is_given() => {
                let (domain, statement) = (data.setting.domain()?, self.law.statement()?);
                let law = |data: shockhull::Initial| statement.problem_from(data);
                score::Score::from_first_frames(domain, data.setting.periodic, law, runs)
                    .inspect(|score| tell_short_tables(&statement, &times, score))
            }
            (None, None, &[time]) => {
                let exact = self.law.problem()?.solve(time)?;
                score::Score::new(&exact, runs).inspect(|_| tell(&exact))
            }
            (None, None, _) => {
                let statement = self.law.statement()?;
                score::Score::over_time(&statement.problem()?, runs)
                    .inspect(|score| tell_short_tables(&statement, &times, score))
            }
            _ if !data.is_given() => refuse("--flux-y and --hamiltonian need --initial or --initial-table"),
            (Some(hamiltonian), _, &[time]) => {
                score::Score::of_hamilton_jacobi(&self.assumptions.problem(hamiltonian, data)?, time, runs)
            }
            (_, Some(flux_y), &[time]) => score::Score::in_plane(&self.law.in_plane(flux_y)?, time, runs),
            _ => refuse("--time: with --flux-y or --hamiltonian, results are scored at one time"),
        }
    }

    pub fn run(&self) -> Result<()> {
        let is_picture = self.output.is_picture()?;
        let score = self.score()?;
        let worst = score.reference_errors().into_iter().fold(0.0, f64::max);
        tell(format_args!("the reference's own estimated error is {worst:.1e} in l1"));
        if is_picture {
            // The numbers would otherwise be lost.
            tell(&score);
            return self.output.write_figure(&score.plot());
        }
        score.warnings().iter().for_each(|warning| tell(format_args!("warning: {warning}")));
        self.output.write_tables(&[score.table()])
    }
}

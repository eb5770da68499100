//! `shockhull solve` and `shockhull shocks`.

use std::ops::Range;

use clap::{Args, ValueEnum};
use shockhull::paper::{Cloud, PlaneCloud, PlanePaper, Stages};
use shockhull::{Error, Mesh, Plot, Points, Problem, Result, Route, Series, Snapshot, Solution, Table};

use super::law::Law;
use super::output::{Cells, Output, check_rows, overlaid};
use super::points::{self, At, Report};
use super::progress::{self, each_time, tell, tell_notes};
use super::values::count;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// The true solution
    Entropy,
    /// The paper's dissipative cloud, which is wrong once a shock has swallowed an extremum
    Paper,
    /// The paper's entropy conservative cloud
    Conservative,
}

#[derive(Args)]
#[command(next_help_heading = "Method")]
pub struct Choice {
    /// Which solution
    #[arg(long, value_enum, default_value = "entropy")]
    method: Method,
    /// The number of points in the paper's cloud [default: 100]
    #[arg(long, value_name = "N")]
    points: Option<String>,
}

impl Choice {
    /// The number of points, if a cloud is wanted.
    fn count(&self) -> Result<Option<usize>> {
        match (self.method, &self.points) {
            (Method::Entropy, None) => Ok(None),
            (Method::Entropy, _) => {
                Err(Error::Invalid("--points is for --method paper or conservative; use --cells".into()))
            }
            (_, points) => points.as_ref().map_or(Ok(100), |points| count("--points", points)).map(Some),
        }
    }

    /// The same, for a command that also takes cells.
    pub fn points(&self, cells: &Cells) -> Result<Option<usize>> {
        if self.method != Method::Entropy && cells.are_given() {
            return Err(Error::Invalid("a cloud has no cells: --cells and --averages are for --method entropy".into()));
        }
        self.count()
    }

    pub fn check_is_entropy(&self, option: &str) -> Result<()> {
        let refusal = |_| Err(Error::Invalid(format!("a cloud has its own points: {option} is for --method entropy")));
        self.count()?.map_or(Ok(()), refusal)
    }

    pub fn write_plane_clouds(&self, paper: &PlanePaper, times: &[f64], output: &Output) -> Result<()> {
        let clouds = match self.method {
            Method::Conservative => {
                each_time(times, |time| paper.at_time(time)?.conservative(), |cloud| Ok(cloud.clone()))?
            }
            _ => each_time(times, |time| paper.at_time(time), |stages| Ok(stages.cloud()))?,
        };
        if output.is_picture()? {
            return output.write_plots(&clouds.iter().map(PlaneCloud::plot).collect::<Vec<_>>());
        }
        output.write_rows_in_window(&clouds.iter().map(PlaneCloud::table).collect::<Vec<_>>())
    }

    /// The paper's stages at each time, if a cloud is wanted.
    fn stages(&self, problem: &Problem, times: &[f64]) -> Result<Option<Vec<Stages>>> {
        let Some(points) = self.count()? else { return Ok(None) };
        check_rows(points.saturating_mul(times.len()))?;
        let paper = problem.paper(points)?;
        let stages = times.iter().map(|&time| paper.at_time(time)).collect::<Result<Vec<_>>>()?;
        stages.iter().filter(|_| self.method == Method::Paper).for_each(tell);
        Ok(Some(stages))
    }
}

/// A view of the solution at each time. A few are held at once, since each may be large.
fn view_each<View>(
    problem: &Problem,
    times: &[f64],
    window: &Option<Range<f64>>,
    view: impl Fn(&Solution) -> Result<View>,
) -> Result<Vec<View>> {
    let (mut views, mut notes, last) = (Vec::new(), Vec::new(), times.iter().copied().fold(0.0, f64::max));
    progress::expect(times.len());
    let (mut rest, mut count) = (times, 2 * std::thread::available_parallelism().map_or(1, usize::from));
    while let Some(chunk) = rest.split_off(..count.min(rest.len())).filter(|chunk| !chunk.is_empty()) {
        for solution in problem.solve_many(chunk)? {
            // A march starts from zero for each chunk, and its solutions are small.
            count = if matches!(solution.route(), Route::Marching | Route::SpectralElements) {
                count.max(1024)
            } else {
                count
            };
            views.push(view(&solution)?);
            tell(&solution);
            if solution.time() == last {
                notes = solution.notes(window.clone().unwrap_or(problem.initial().domain()));
            }
            progress::advance(1);
        }
    }
    tell_notes(notes);
    Ok(views)
}

/// Solve u_t + f(u)_x [+ g(u)_y] = 0. The columns are t,x[,y],u
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull solve --flux "u^2/2" --initial "0.5+sin(2*pi*x)" --domain 0:1 --periodic --time 0,0.2,0.5 -o sine.png
  shockhull solve --flux buckley-leverett --initial "if(x<0,1,0)" --domain -1:1 --time 0.4 --cells 400 --averages
  shockhull solve --flux burgers --initial "exp(-x^2/2)" --domain -10:10 --time 6 --method paper --points 50
  shockhull solve --flux burgers --initial 1 --left "1+0.5*sin(2*pi*t)" --domain 0:1 --time 1.6 -o inflow.svg
  shockhull solve --flux burgers --flux-y burgers --initial "sin(x+y)" --domain 0:2*pi,0:2*pi --periodic --time 0.4 -o plane.png
  shockhull solve --flux burgers --initial "-sin(pi*x)" --domain -1:1 --periodic --time 0.5,1 --at -0.5,0.25,0.9"#)]
#[command(mut_arg("time", points::optional_time))]
pub struct Solve {
    #[command(flatten)]
    law: Law,
    /// The flux g along y, for a law in the plane
    #[arg(long, value_name = "FORMULA", help_heading = "Flux", conflicts_with = "filter")]
    flux_y: Option<String>,
    #[command(flatten)]
    choice: Choice,
    /// Remove the spikes from the paper's cloud
    #[arg(long)]
    filter: bool,
    #[command(flatten)]
    cells: Cells,
    /// Add the column slope, u_x, to a table of point values on a line
    #[arg(long, help_heading = "Output", conflicts_with_all = ["averages", "flux_y", "points", "filter"])]
    slopes: bool,
    #[command(flatten)]
    at: At,
    #[command(flatten)]
    output: Output,
}

impl Solve {
    pub fn run(&self) -> Result<()> {
        let (is_picture, points) = (self.output.is_picture()?, self.choice.points(&self.cells)?);
        if self.filter && self.choice.method != Method::Paper {
            return Err(Error::Invalid("--filter is for --method paper".into()));
        } else if self.slopes {
            self.choice.check_is_entropy("--slopes")?;
            self.output.check_is_table("--slopes")?;
        }
        if self.at.are_given() {
            self.choice.check_is_entropy("--at")?;
            self.output.check_is_table("--at")?;
            return self.output.write_tables(&self.tables_at_points()?);
        } else if let Some(flux_y) = &self.flux_y {
            return self.run_in_plane(flux_y, points);
        }
        let window = self.output.window()?;
        let (problem, times) = (self.law.problem()?, self.law.times()?);
        window.iter().try_for_each(|window| problem.check_window(window.clone()))?;
        if let Some(stages) = self.choice.stages(&problem, &times)? {
            return self.write_clouds(&stages);
        }
        // A grid that is too large is refused before any time is spent on solving.
        self.cells.grid(window.clone().unwrap_or(problem.initial().domain()), times.len())?;
        let table_on = |solution: &Solution, default| {
            let grid = self.cells.grid(window.clone().unwrap_or(default), times.len())?;
            self.with_slopes(solution, self.cells.table(solution, &(&grid).into())?)
        };
        if !is_picture {
            return self.output.write_tables(&view_each(&problem, &times, &window, |solution| {
                table_on(solution, problem.initial().domain())
            })?);
        }
        let plots = view_each(&problem, &times, &window, |solution| {
            let plot = window.clone().map_or_else(|| solution.plot(), |window| solution.plot_on(window));
            Ok(if self.cells.are_given() {
                plot.with(&dots(&table_on(solution, problem.initial().domain())?))
            } else {
                plot
            })
        })?;
        self.output.write_plots(&[overlaid(plots)])
    }

    fn tables_at_points(&self) -> Result<Vec<Table>> {
        let (times, report) = (self.law.times()?, Report::default());
        let tables = if let Some(flux_y) = &self.flux_y {
            let (problem, points) = (self.law.in_plane(flux_y)?, self.at.points(2)?);
            let mesh = Mesh::around(&points, &problem.data().domain())?;
            points::tables(&points, &times, |time, points| {
                let solution = problem.solve(time, &mesh)?;
                report.add(&solution, solution.error_estimate(), []);
                solution.table_at(points)
            })
        } else {
            let (problem, points) = (self.law.problem()?, self.at.points(1)?);
            if problem.viscosity() > 0.0 && times.is_empty() && !points.times().is_empty() && !self.slopes {
                return Ok(vec![self.viscous_at_own_times(&problem, &points)?]);
            }
            points::tables(&points, &times, |time, points| {
                let (solution, x) = (problem.solve(time)?, points.coordinates(0));
                let window = x.iter().fold(x[0]..x[0], |window, &x| window.start.min(x)..window.end.max(x));
                report.add(&solution, solution.error_estimate(), solution.notes(window));
                self.with_slopes(&solution, solution.table_at(points)?)
            })
        };
        tables.inspect(|_| report.tell())
    }

    /// A viscous solution needs no profile for each time.
    fn viscous_at_own_times(&self, problem: &Problem, points: &Points) -> Result<Table> {
        let (x, t) = (points.coordinates(0), points.times().to_vec());
        let values = problem.values_at(&x, &t)?;
        tell(format_args!("{} points, estimated error {:.1e}", x.len(), values.error_estimate()));
        values.warning().iter().for_each(|warning| tell(format_args!("warning: {warning}")));
        Table::new().with("t", t)?.with("x", x)?.with("u", values.into_vec())
    }

    fn with_slopes(&self, solution: &Solution, table: Table) -> Result<Table> {
        let slopes = self.slopes.then(|| solution.slopes_at(table.column("x").unwrap_or_default()));
        match slopes {
            Some(slopes) => table.with("slope", slopes),
            None => Ok(table),
        }
    }

    fn run_in_plane(&self, flux_y: &str, points: Option<usize>) -> Result<()> {
        let (problem, times) = (self.law.in_plane(flux_y)?, self.law.times()?);
        if let Some(points) = points {
            return self.choice.write_plane_clouds(&problem.paper(points)?, &times, &self.output);
        }
        let mesh = self.cells.mesh(self.output.region(problem.data().domain())?, times.len())?;
        let problem = if self.cells.averages { problem.with_averages() } else { problem };
        let solve = |time| problem.solve(time, &mesh);
        if self.output.is_picture()? {
            return self.output.write_plots(&each_time(&times, solve, |solution| Ok(solution.plot()))?);
        }
        self.output.write_tables(&each_time(&times, solve, |solution| self.cells.table(solution, &mesh))?)
    }

    fn write_clouds(&self, stages: &[Stages]) -> Result<()> {
        let cloud = match self.choice.method {
            Method::Conservative => Stages::conservative,
            _ if self.filter => Stages::filtered,
            _ => Stages::cloud,
        };
        let clouds: Vec<Cloud> = stages.iter().map(cloud).collect();
        if self.output.is_picture()? {
            return self.output.write_plots(&[overlaid(clouds.iter().map(Cloud::plot))]);
        }
        self.output.write_rows_in_window(&clouds.iter().map(Cloud::table).collect::<Vec<_>>())
    }
}

fn dots(table: &Table) -> Series {
    let column = |name| table.column(name).unwrap_or_default().iter().copied();
    Series::dots(column("x").zip(column("u"))).black().thin()
}

/// List the shocks of u_t + f(u)_x = 0. The columns are t,x,left,right,speed
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull shocks --flux "u^3/3-u" --initial "if(x<0,-0.5,0.5)" --domain -1:1 --time 10
  shockhull shocks --flux burgers --initial "sin(x)" --domain 0:2*pi --periodic --time 1.5,2,4 -o shocks.csv
  shockhull shocks --corey 3.5,3.5 --viscosities 2.3e-5,5.5e-4 --initial 0 --left 1 --domain 0:1 --time 0.2"#)]
pub struct Shocks {
    #[command(flatten)]
    law: Law,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    output: Output,
}

impl Shocks {
    pub fn run(&self) -> Result<()> {
        let is_picture = self.output.is_picture()?;
        if self.choice.method == Method::Conservative {
            return Err(Error::Invalid("the conservative solution oscillates instead of forming shocks".into()));
        }
        let (problem, times) = (self.law.problem()?, self.law.times()?);
        if problem.viscosity() > 0.0 {
            return Err(Error::Invalid(
                "with --viscosity there are no shocks, only smooth layers: solve shows them, and without --viscosity \
                 shocks lists where they would be"
                    .into(),
            ));
        }
        let views: Vec<(shockhull::Shocks, Option<Plot>)> = match self.choice.stages(&problem, &times)? {
            Some(stages) => {
                stages.iter().map(|stages| (stages.shocks(), is_picture.then(|| stages.cloud().plot()))).collect()
            }
            None => view_each(&problem, &times, &self.output.window()?, |solution| {
                Ok((solution.shocks(), is_picture.then(|| solution.plot())))
            })?,
        };
        if !self.law.has_more() && !problem.breaking_time().is_nan() {
            tell(format_args!("breaking time: {}", problem.breaking_time()));
        }
        if !is_picture {
            return self.output.write_rows_in_window(&views.iter().map(|view| view.0.table()).collect::<Vec<_>>());
        }
        let states = views
            .iter()
            .flat_map(|view| &view.0)
            .flat_map(|shock| [shock.left(), shock.right()].map(|state| (shock.position(), state)));
        let marks = Series::dots(states).black().label("states of a shock");
        self.output.write_plots(&[overlaid(views.into_iter().filter_map(|view| view.1)).with(&marks)])
    }
}

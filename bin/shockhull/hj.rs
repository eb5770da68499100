//! `shockhull hj`.

use clap::{Args, ValueEnum};
use shockhull::hj::{Curvature, HamiltonJacobi, Hamiltonian, Solution};
use shockhull::{Error, Mesh, Result, Snapshot, number};

use super::law::Data;
use super::output::{Cells, Output, overlaid};
use super::points::{self, At, Report};
use super::progress::each_time;
use super::solve::Choice;
use super::values::about;

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    Convex,
    Concave,
    Neither,
}

impl From<Shape> for Curvature {
    fn from(shape: Shape) -> Self {
        match shape {
            Shape::Convex => Self::Convex,
            Shape::Concave => Self::Concave,
            Shape::Neither => Self::Neither,
        }
    }
}

/// What the user knows of the convexity.
#[derive(Args)]
#[command(next_help_heading = "Hamiltonian")]
pub struct Assumptions {
    /// States the shape of the Hamiltonian, which is otherwise found by sampling
    #[arg(long, value_enum, value_name = "SHAPE", requires = "hamiltonian")]
    assume_hamiltonian: Option<Shape>,
    /// States the shape of the data
    #[arg(long, value_enum, value_name = "SHAPE", requires = "hamiltonian")]
    assume_initial: Option<Shape>,
}

impl Assumptions {
    pub fn problem(&self, hamiltonian: &str, data: &Data) -> Result<HamiltonJacobi> {
        let hamiltonian = about("--hamiltonian", Hamiltonian::formula(hamiltonian))?;
        let mut problem = about("--hamiltonian", HamiltonJacobi::new(hamiltonian, data.field()?))?;
        if let Some(shape) = self.assume_hamiltonian {
            problem = problem.assuming_hamiltonian(shape.into());
        }
        if let Some(shape) = self.assume_initial {
            problem = problem.assuming_data(shape.into());
        }
        Ok(data.tolerance()?.map_or(problem.clone(), |tolerance| problem.with_tolerance(tolerance)))
    }
}

/// Solve w_t + H(∇w) = 0 in 1, 2 or 3 dimensions. The columns are t,x[,y[,z]],w,p[,q[,r]]
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull hj --hamiltonian "(p^2+q^2)/2" --initial "cos(x)*cos(y)" --domain 0:2*pi,0:2*pi --periodic --time 2 -o web.png
  shockhull hj --hamiltonian eikonal --initial "sqrt(x^2+y^2+z^2)-1" --domain -3:3,-3:3,-3:3 --time 1 --cells 24 --slice x=0.5 -o ball.svg
  shockhull hj --hamiltonian "-cos(p+1)" --initial "-cos(pi*x)" --domain -1:1 --periodic --time 0.15"#)]
#[command(mut_arg("domain", |domain| domain.help("One interval for each axis. A formula also holds beyond it")))]
#[command(mut_arg("initial_table", |table| table.help("The data on an even grid, with a column for each coordinate and one for w")))]
#[command(mut_arg("time", points::optional_time))]
pub struct Hj {
    /// A formula in p, q and r, or quadratic, eikonal or surface
    #[arg(long, value_name = "FORMULA", help_heading = "Hamiltonian")]
    hamiltonian: String,
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    cells: Cells,
    #[command(flatten)]
    at: At,
    /// Which plane of a solution in 3 dimensions to draw [default: the middle of z]
    #[arg(long, value_name = "AXIS=A", help_heading = "Output")]
    slice: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Hj {
    fn slice(&self) -> Result<Option<(usize, f64)>> {
        let Some(text) = &self.slice else { return Ok(None) };
        let parts = text
            .split_once('=')
            .and_then(|(axis, at)| Some((["x", "y", "z"].iter().position(|name| *name == axis.trim())?, at)));
        let (axis, at) = parts.ok_or_else(|| {
            Error::Invalid(format!("--slice: expected an axis and a place, such as z=0.5, not {text}"))
        })?;
        Ok(Some((axis, about("--slice", number(at))?)))
    }

    fn run_at_points(&self, problem: &HamiltonJacobi, times: &[f64]) -> Result<()> {
        self.choice.check_is_entropy("--at")?;
        self.output.check_is_table("--at")?;
        let (domain, report) = (problem.data().domain(), Report::default());
        let points = self.at.points(domain.ranges().len())?;
        let mesh = Mesh::around(&points, &domain)?;
        let tables = points::tables(&points, times, |time, points| {
            let solution = problem.solve(time, &mesh)?;
            report.add(&solution, solution.error_estimate(), []);
            solution.table_at(points)
        })?;
        report.tell();
        self.output.write_tables(&tables)
    }

    pub fn run(&self) -> Result<()> {
        let (is_picture, slice, times) = (self.output.is_picture()?, self.slice()?, self.data.setting.times()?);
        if self.cells.averages && is_picture {
            return self.output.check_is_table("--averages");
        } else if slice.is_some() && !is_picture {
            return Err(Error::Invalid("--slice is for pictures".into()));
        }
        let problem = self.assumptions.problem(&self.hamiltonian, &self.data)?;
        if self.at.are_given() {
            return self.run_at_points(&problem, &times);
        } else if let Some(points) = self.choice.points(&self.cells)? {
            return self.choice.write_plane_clouds(&problem.paper(points)?, &times, &self.output);
        }
        let mesh = self.cells.mesh(self.output.region(problem.data().domain())?, times.len())?;
        let solve = |time| problem.solve(time, &mesh);
        if !is_picture {
            return self.output.write_tables(&each_time(&times, solve, |solution| self.cells.table(solution, &mesh))?);
        }
        let plot =
            |solution: &Solution| slice.map_or_else(|| Ok(solution.plot()), |(axis, at)| solution.plot_slice(axis, at));
        let plots = each_time(&times, solve, plot)?;
        self.output.write_plots(&if mesh.axes().len() == 1 { vec![overlaid(plots)] } else { plots })
    }
}

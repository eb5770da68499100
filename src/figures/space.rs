//! Pictures in two dimensions.

use std::f64::consts::TAU;

use super::lettered;
use crate::Result;
use crate::hj::{HamiltonJacobi, Hamiltonian};
use crate::line::problem::Flux;
use crate::plane::PlaneProblem;
use crate::plot::{Figure, Series};
use crate::space::{Field, Mesh};
use crate::views::{Snapshot, axes, time_label};

pub(super) fn adhesion() -> Result<Figure> {
    let potential = Field::random([0.0..TAU, 0.0..TAU], 6, 7)?;
    let (problem, mesh) = (HamiltonJacobi::new(Hamiltonian::quadratic(), &potential)?, potential.mesh(160)?);
    let panel = |(index, time): (usize, f64)| {
        let solution = problem.solve(time, &mesh)?;
        let plot = axes("x", "y")
            .with(&Series::heat_map(&mesh, &solution.values_at(&mesh)?)?)
            .with(&solution.kinks().black().thin());
        Ok(plot.color_label("w").equal_axes().title(lettered(index, time_label(time))))
    };
    Ok(Figure::grid([0.2, 0.5, 2.0].into_iter().enumerate().map(panel).collect::<Result<Vec<_>>>()?, 3))
}

pub(super) fn front() -> Result<Figure> {
    let seeds = "min(min((x+1)^2+(y+0.6)^2-0.25,(x-1.1)^2+(y+0.7)^2-0.04),x^2+(y-1.1)^2-0.12)";
    let data = Field::formula(seeds, [-3.0..3.0, -3.0..3.0])?;
    let (problem, mesh) = (HamiltonJacobi::new(Hamiltonian::eikonal(1.0), &data)?, data.mesh(90)?);
    let mut fronts =
        axes("x", "y").x_range(-3.0..3.0).y_range(-3.0..3.0).equal_axes().title(lettered(0, "The front w = 0"));
    let solutions = [0.0, 0.4, 1.0].into_iter().map(|time| problem.solve(time, &mesh)).collect::<Result<Vec<_>>>()?;
    for solution in &solutions {
        fronts = fronts.with(&solution.level_set(0.0).label(time_label(solution.time())));
    }
    Ok(Figure::grid([fronts, solutions[1].plot().title(lettered(1, "w at t = 0.4, with its kinks"))], 2))
}

fn map_of(problem: &PlaneProblem, time: f64, mesh: &Mesh) -> Result<Figure> {
    let solution = problem.with_averages().solve(time, mesh)?;
    Ok(Figure::grid([solution.plot().with(&solution.contours().black().thin())], 1))
}

pub(super) fn quadrants() -> Result<Figure> {
    let data = Field::formula("if(y<0.5,if(x<0.5,0.5,0.8),if(x<0.5,-0.2,-1))", [0.0..1.0, 0.0..1.0])?;
    map_of(&PlaneProblem::new(Flux::burgers(), Flux::burgers(), &data)?.with_tolerance(1e-3), 0.5, &data.mesh(256)?)
}

pub(super) fn rotating_wave() -> Result<Figure> {
    let data = Field::formula("if(x^2+y^2<1,3.5*pi,pi/4)", [-2.0..2.0, -2.5..1.5])?;
    let problem = PlaneProblem::new(Flux::formula("sin(u)")?, Flux::formula("cos(u)")?, &data)?;
    map_of(&problem.with_tolerance(3e-3), 1.0, &data.mesh(256)?)
}

pub(super) fn paper_in_plane() -> Result<Figure> {
    let (data, mesh) =
        (Field::formula("exp(-x^2-y^2)", [-3.0..3.0, -3.0..3.0])?, Mesh::new([-2.5..3.0, -2.5..3.0], 128)?);
    let problem = PlaneProblem::new(Flux::burgers(), Flux::burgers(), data)?.with_tolerance(3e-3);
    let panels = [problem.paper(625)?.at_time(3.0)?.cloud().plot(), problem.with_averages().solve(3.0, &mesh)?.plot()];
    let titled = panels.iter().zip(["The paper's cloud", "The entropy solution"]).enumerate();
    Ok(Figure::grid(
        titled.map(|(index, (plot, title))| {
            plot.x_range(-2.5..3.0).y_range(-2.5..3.0).color_range(0.0..1.0).title(lettered(index, title))
        }),
        2,
    ))
}

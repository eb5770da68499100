//! Laws in the plane, beside PyClaw.

use std::f64::consts::PI;
use std::ops::Range;

use shockhull::plane::Route;
use shockhull::prelude::*;

use crate::Outcome;
use crate::measure::{Mark, Timed, plot_race, print_race, timed, timed_for};
use crate::python::Python;
use crate::references::on_centres;

const CELLS: usize = 200;

/// At `t = 1`, by the least action along the diagonal through a point, where the data is `(1 + cos π(x − y) − cos π(x + y))/2`.
fn exact(x: f64, y: f64) -> f64 {
    let (level, angle) = (0.5 + 0.5 * (PI * (x - y)).cos(), |u: f64| PI * (x + y - 2.0 * u));
    let action = |u: f64| -level * u - angle(u).sin() / (4.0 * PI) + 0.5 * u * u;
    let newton = |u: f64, _| u - (u - level + 0.5 * angle(u).cos()) / (1.0 + PI * angle(u).sin());
    let starts = (0..=40).map(|k| (0..30).fold(level - 0.5 + f64::from(k) / 40.0, newton));
    let roots = starts.filter(|&u| (newton(u, 0) - u).abs() < 1e-14);
    roots.min_by(|&a, &b| action(a).total_cmp(&action(b))).unwrap_or(f64::NAN)
}

pub fn burgers() -> Outcome<Option<Plot>> {
    const TITLE: &str = "Burgers in the plane, 200² points";
    let mesh = Mesh::new([-1.0..1.0, -1.0..1.0], CELLS)?;
    let (exact, python) = (on_centres(&mesh, exact), Python::set_up()?);
    let ours = timed(|| {
        let data = Field::formula("0.5+sin(pi*x)*sin(pi*y)", mesh.window())?.periodic();
        PlaneProblem::new(Flux::burgers(), Flux::burgers(), data)?.solve(1.0, &mesh)?.values_at(&mesh)
    })?;
    let mark = |run: Timed| run.against(&exact, 2.0);
    let ours = mark(ours);
    let theirs = [1, 3]
        .into_iter()
        .map(|ratio| Ok(mark(python.run("plane", ratio * CELLS)?)))
        .collect::<Outcome<Vec<Mark>>>()?;
    print_race(TITLE, ours, "PyClaw, 600² cells", theirs[1]);
    Ok(plot_race(TITLE, &[ours], "PyClaw", &theirs))
}

/// A problem with jumps for the general scheme. `plane.py` states it for PyClaw.
struct Case {
    name: &'static str,
    fluxes: [&'static str; 2],
    data: &'static str,
    domain: [Range<f64>; 2],
    time: f64,
    range: f64,
}

impl Case {
    /// The cells along each axis over which averages are compared.
    const COMPARED: usize = 128;

    fn averages(&self, route: Route, tolerance: f64) -> shockhull::Result<(Vec<f64>, f64)> {
        let data = Field::formula(self.data, self.domain.clone())?;
        let problem = PlaneProblem::new(Flux::formula(self.fluxes[0])?, Flux::formula(self.fluxes[1])?, &data)?;
        let (problem, mesh) = (problem.with_route(route).with_tolerance(tolerance), data.mesh(Self::COMPARED)?);
        let solution = problem.with_averages().solve(self.time, &mesh)?;
        Ok((solution.averages_over(&mesh)?, solution.error_estimate()))
    }

    /// Each row shows the loosest of our tolerances, in steps of √2, at which our error is no more than PyClaw's.
    fn race(&self, title: &str, (reference, doubt): (Vec<f64>, f64)) -> Outcome<Option<Plot>> {
        let python = Python::set_up()?;
        let (mut ours, mut theirs, mut tolerance) = (Vec::<Mark>::new(), Vec::new(), 0.016);
        for cells in [2, 4].map(|ratio| ratio * Self::COMPARED) {
            let peer = python.run_from("plane.py", self.name, cells)?.against(&reference, self.range);
            while ours.last().is_none_or(|mark| mark.1 > peer.1) {
                let run = timed_for(0.2, || Ok(self.averages(Route::Splitting, tolerance)?.0))?;
                ours.push(run.against(&reference, self.range));
                tolerance /= 2f64.sqrt();
            }
            print_race(title, ours[ours.len() - 1], &format!("PyClaw, {cells}² cells"), peer);
            theirs.push(peer);
        }
        println!("{:>44}{doubt:>9.1e}", "estimated error of the reference");
        Ok(plot_race(title, &ours, "PyClaw", &theirs))
    }
}

pub fn quadrants() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "quadrants",
        fluxes: ["u^2/2", "u^2/2"],
        data: "if(y<0.5,if(x<0.5,0.5,0.8),if(x<0.5,-0.2,-1))",
        domain: [0.0..1.0, 0.0..1.0],
        time: 0.5,
        range: 1.8,
    };
    case.race("Four quadrants by splitting, 128² averages", case.averages(Route::Lines, 1e-7)?)
}

pub fn rotating_wave() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "rotating",
        fluxes: ["sin(u)", "cos(u)"],
        data: "if(x^2+y^2<1,3.5*pi,pi/4)",
        domain: [-2.0..2.0, -2.5..1.5],
        time: 1.0,
        range: 3.25 * PI,
    };
    case.race("The rotating wave, 128² averages", case.averages(Route::Splitting, 3e-4)?)
}

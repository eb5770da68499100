//! Burgers' equation in the plane, beside PyClaw.

use std::f64::consts::PI;

use shockhull::prelude::*;

use crate::Outcome;
use crate::measure::{Mark, Timed, plot_race, print_race, timed};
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

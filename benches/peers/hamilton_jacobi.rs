//! Hamilton–Jacobi equations in the plane, beside hj-reachability.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use shockhull::prelude::*;

use crate::Outcome;
use crate::measure::{Mark, plot_race, print_race, timed};
use crate::python::Python;
use crate::references::{adhesion, on_centres, sinking_surface};

/// Answers are compared on so many cells along each axis, whose centres are also those of these finer meshes.
const COMPARED: usize = 24;
const SIZES: [usize; 3] = [72, 216, 504];

struct Case {
    name: &'static str,
    hamiltonian: &'static str,
    data: &'static str,
    side: Range<f64>,
    time: f64,
    range: f64,
}

impl Case {
    fn ours(&self, tolerance: f64, exact: &[f64]) -> Outcome<Mark> {
        let (cells, stride) = (SIZES[2], SIZES[2] / COMPARED);
        let mut run = timed(|| {
            let data = Field::formula(self.data, [self.side.clone(), self.side.clone()])?.periodic();
            let problem =
                HamiltonJacobi::new(Hamiltonian::formula(self.hamiltonian)?, &data)?.with_tolerance(tolerance);
            Ok(problem.solve(self.time, &data.mesh(cells)?)?.values())
        })?;
        let rows = run.answer.chunks(cells).skip(stride / 2).step_by(stride);
        run.answer = rows.flat_map(|row| row.iter().skip(stride / 2).step_by(stride).copied()).collect();
        Ok(run.against(exact, self.range))
    }

    /// The row shows the quickest of our runs that is at least as accurate as the peer's finest.
    fn race(&self, title: &str, tolerances: &[f64], exact: impl Fn(f64, f64) -> f64) -> Outcome<Option<Plot>> {
        let (exact, python) =
            (on_centres(&Mesh::new([self.side.clone(), self.side.clone()], COMPARED)?, exact), Python::set_up()?);
        let ours = tolerances.iter().map(|&tolerance| self.ours(tolerance, &exact)).collect::<Outcome<Vec<_>>>()?;
        let theirs = SIZES
            .iter()
            .map(|&cells| Ok(python.run(self.name, cells)?.against(&exact, self.range)))
            .collect::<Outcome<Vec<_>>>()?;
        let matched = ours.iter().find(|mark| mark.1 <= theirs[2].1).unwrap_or(&ours[ours.len() - 1]);
        print_race(&format!("{title}, 504²"), *matched, "hj-reachability", theirs[2]);
        Ok(plot_race(title, &ours, "hj-reachability", &theirs))
    }
}

pub fn adhesion_model() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "adhesion",
        hamiltonian: "(p^2+q^2)/2",
        data: "cos(x)*cos(y)+0.3*sin(2*x+y)",
        side: 0.0..TAU,
        time: 2.0,
        range: 2.308,
    };
    case.race("Adhesion", &[1e-5], |x, y| adhesion(2.0, x, y))
}

pub fn surface() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "surface",
        hamiltonian: "sqrt(1+p^2+q^2)",
        data: "(cos(2*pi*x)-1)*(cos(2*pi*y)-1)/4",
        side: 0.0..1.0,
        time: 0.3,
        range: 1.0,
    };
    let data = |x: f64, y: f64| ((TAU * x).cos() - 1.0) * ((TAU * y).cos() - 1.0) / 4.0;
    case.race("Convex H, not quadratic", &[1e-5], |x, y| sinking_surface(data, 0.3, x, y))
}

pub fn non_convex() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "non-convex",
        hamiltonian: "-cos(p+q+1)",
        data: "-cos(pi*(x+y)/2)",
        side: -2.0..2.0,
        time: 1.5 / (PI * PI),
        range: 2.0,
    };
    // Along the diagonal it is a problem on a line, which front tracking solves.
    let line = Field::formula("-cos(pi*x)", -1.0..1.0)?.periodic();
    let exact = HamiltonJacobi::new(Hamiltonian::formula("-cos(p+1)")?, &line)?.solve(case.time, &line.mesh(1)?)?;
    case.race("Nothing convex", &[3e-4, 1e-4, 3e-5, 1e-5, 3e-6], |x, y| exact.at(&[x.midpoint(y)]).unwrap_or(f64::NAN))
}

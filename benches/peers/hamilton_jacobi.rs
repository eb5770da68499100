//! Hamilton–Jacobi equations in the plane, beside hj-reachability.

use std::f64::consts::TAU;
use std::ops::Range;

use shockhull::prelude::*;

use crate::Outcome;
use crate::measure::{Mark, Timed, plot_race, print_race, timed};
use crate::python::Python;
use crate::references::{adhesion, on_centres, sinking_surface};

/// A reference by brute force is found on 24² cells, whose centres are also those of these meshes.
const SIZES: [usize; 3] = [72, 216, 504];

struct Case {
    name: &'static str,
    hamiltonian: &'static str,
    data: &'static str,
    side: Range<f64>,
    time: f64,
    range: f64,
    /// The most cells along each axis on which answers are compared.
    compared: usize,
}

impl Case {
    fn ours(&self) -> Outcome<Timed> {
        timed(|| {
            let data = Field::formula(self.data, [self.side.clone(), self.side.clone()])?.periodic();
            let problem = HamiltonJacobi::new(Hamiltonian::formula(self.hamiltonian)?, &data)?;
            let mesh = data.mesh(SIZES[2])?;
            problem.solve(self.time, &mesh)?.values_at(&mesh)
        })
    }

    fn mark(&self, run: Timed, exact: impl Fn(f64, f64) -> f64) -> Outcome<Mark> {
        let cells = run.answer.len().isqrt();
        let stride = cells / self.compared.min(cells);
        let rows = run.answer.chunks(cells).skip(stride / 2).step_by(stride);
        let answer = rows.flat_map(|row| row.iter().skip(stride / 2).step_by(stride).copied()).collect();
        let mesh = Mesh::new([self.side.clone(), self.side.clone()], cells / stride)?;
        Ok(Timed { answer, ..run }.against(&on_centres(&mesh, exact), self.range))
    }

    fn race(&self, title: &str, exact: impl Fn(f64, f64) -> f64) -> Outcome<Option<Plot>> {
        let python = Python::set_up()?;
        let ours = self.mark(self.ours()?, &exact)?;
        let theirs =
            SIZES.iter().map(|&cells| self.mark(python.run(self.name, cells)?, &exact)).collect::<Outcome<Vec<_>>>()?;
        print_race(&format!("{title}, 504²"), ours, "hj-reachability", theirs[2]);
        Ok(plot_race(title, &[ours], "hj-reachability", &theirs))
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
        compared: 24,
    };
    case.race("Adhesion", |x, y| adhesion(2.0, x, y))
}

pub fn surface() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "surface",
        hamiltonian: "sqrt(1+p^2+q^2)",
        data: "(cos(2*pi*x)-1)*(cos(2*pi*y)-1)/4",
        side: 0.0..1.0,
        time: 0.3,
        range: 1.0,
        compared: 24,
    };
    let data = |x: f64, y: f64| ((TAU * x).cos() - 1.0) * ((TAU * y).cos() - 1.0) / 4.0;
    case.race("Convex H, not quadratic", |x, y| sinking_surface(data, 0.3, x, y))
}

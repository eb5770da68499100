//! Hamilton–Jacobi equations that only a scheme solves, beside hj-reachability.

use std::f64::consts::PI;
use std::ops::Range;

use shockhull::hj::Route;
use shockhull::prelude::*;

use crate::Outcome;
use crate::measure::{Mark, plot_race, print_race, timed, timed_for};
use crate::python::Python;
use crate::references::{broken_saddle, on_centres};

/// The loosest tolerance that is tried, and the factor between one and the next.
const TOLERANCES: (f64, f64) = (3e-2, 0.85);

struct Case {
    name: &'static str,
    title: &'static str,
    hamiltonian: &'static str,
    data: &'static str,
    side: Range<f64>,
    time: f64,
    range: f64,
    /// Errors to reach, each with a grid on which the peer just does. Its error depends on where the kinks fall between
    /// its nodes, and these grids are lucky ones.
    rows: [(f64, usize); 2],
}

impl Case {
    fn ours(&self, mesh: &Mesh, tolerance: f64) -> shockhull::Result<Vec<f64>> {
        let data = Field::formula(self.data, [self.side.clone(), self.side.clone()])?.periodic();
        let problem = HamiltonJacobi::new(Hamiltonian::formula(self.hamiltonian)?, &data)?.with_tolerance(tolerance);
        let solution = problem.solve(self.time, mesh)?;
        assert!(solution.route() == Route::Scheme && solution.warning().is_none(), "{solution}");
        solution.values_at(mesh)
    }

    /// Both answer at the peer's nodes. Our first row has the loosest tolerance at which the error is as small as the
    /// peer's. The second is for a user who knows no exact solution, and so asks for the error that is wanted.
    fn race(&self, exact: impl Fn(f64, f64) -> f64) -> Outcome<Option<Plot>> {
        let (python, mut ours, mut theirs) = (Python::set_up()?, Vec::new(), Vec::new());
        for (error, cells) in self.rows {
            let mesh = Mesh::new([self.side.clone(), self.side.clone()], cells)?;
            let exact = on_centres(&mesh, &exact);
            let peer = python.run(self.name, cells)?.against(&exact, self.range);
            let mark = |tolerance: f64| -> Outcome<Mark> {
                Ok(timed(|| self.ours(&mesh, tolerance))?.against(&exact, self.range))
            };
            let is_enough = |tolerance: &f64| {
                timed_for(0.0, || self.ours(&mesh, *tolerance))
                    .is_ok_and(|run| run.against(&exact, self.range).1 <= peer.1)
            };
            let tolerances = (0..).map(|k| TOLERANCES.0 * TOLERANCES.1.powi(k));
            let matched = mark(tolerances.take_while(|&tolerance| tolerance > error).find(is_enough).unwrap_or(error))?;
            print_race(&format!("{}, {cells}²", self.title), matched, "hj-reachability", peer);
            print_race(&format!("  the same at tolerance {error:e}"), mark(error)?, "hj-reachability", peer);
            ours.push(matched);
            theirs.push(peer);
        }
        Ok(plot_race(self.title, &ours, "hj-reachability", &theirs))
    }
}

pub fn cosine() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "non-convex",
        title: "Nothing convex",
        hamiltonian: "-cos(p+q+1)",
        data: "-cos(pi*(x+y)/2)",
        side: -2.0..2.0,
        time: 1.5 / (PI * PI),
        range: 2.0,
        rows: [(1e-3, 19), (1e-6, 440)],
    };
    // Along the diagonal it is a problem on a line, which front tracking solves. The scheme makes no use of that.
    let line = Field::formula("-cos(pi*x)", -1.0..1.0)?.periodic();
    let exact = HamiltonJacobi::new(Hamiltonian::formula("-cos(p+1)")?, &line)?.solve(case.time, &line.mesh(1)?)?;
    case.race(|x, y| exact.at(&[x.midpoint(y)]).unwrap_or(f64::NAN))
}

pub fn saddle() -> Outcome<Option<Plot>> {
    let case = Case {
        name: "saddle",
        title: "A saddle after breaking",
        hamiltonian: "p*q",
        data: "sin(x)+cos(y)",
        side: -PI..PI,
        time: 1.5,
        range: 4.0,
        rows: [(1e-3, 22), (1e-6, 450)],
    };
    case.race(|x, y| broken_saddle(case.time, x, y))
}

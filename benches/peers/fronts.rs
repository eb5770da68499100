//! Hamilton–Jacobi equations whose data has kinks.

use shockhull::hj::Solution;
use shockhull::prelude::*;

use crate::Outcome;
use crate::heap::peak_of;
use crate::measure::{Timed, print_race, timed};
use crate::python::Python;

const TORUS: &str = "sqrt((sqrt(x^2+y^2)-1)^2+z^2)-0.3";

/// Data on the cube from −2 to 2, which repeats if it is made of waves.
fn solved(hamiltonian: &str, data: &str, time: f64, cells: usize) -> shockhull::Result<Solution> {
    let field = Field::formula(data, vec![-2.0..2.0; if data.contains('z') { 3 } else { 2 }])?;
    let field = if data.contains("cos") { field.periodic() } else { field };
    HamiltonJacobi::new(Hamiltonian::formula(hamiltonian)?, &field)?.solve(time, &field.mesh(cells)?)
}

fn values(solution: shockhull::Result<Solution>) -> shockhull::Result<Vec<f64>> {
    solution.and_then(|solution| solution.values_at(&solution.mesh()))
}

pub fn torus() -> Outcome<Option<Plot>> {
    const CELLS: usize = 128;
    let ours = || values(solved("eikonal", TORUS, 0.3, CELLS));
    let mesh = Mesh::new([-2.0..2.0, -2.0..2.0, -2.0..2.0], CELLS)?;
    let [x, y, z] = [0, 1, 2].map(|axis| mesh.centres(axis));
    let exact: Vec<f64> = (0..x.len()).map(|k| ((x[k].hypot(y[k]) - 1.0).hypot(z[k]) - 0.3).max(0.0) - 0.3).collect();
    let mark = |run: Timed| run.against(&exact, 2.71);
    print_race(
        "A torus grows, 128³",
        mark(timed(ours)?),
        "hj-reachability",
        mark(Python::set_up()?.run("torus", CELLS)?),
    );
    println!("{:>44}{:>9.0} MiB", "memory", peak_of(ours)?);
    Ok(None)
}

pub fn kinks() -> Outcome<Option<Plot>> {
    let (disc, ball) = ("x^2+y^2-1", "x^2+y^2+z^2-1");
    let (waves, crossed) =
        ("cos(pi*x/2)*cos(pi*y/2)+0.3*sin(pi*(x+y/2))", "max(cos(pi*x/2)*cos(pi*y/2),0.3*sin(pi*(x+y/2)))");
    let (waves_3, crossed_3) = (
        "cos(pi*x/2)*cos(pi*y/2)*cos(pi*z/2)+0.3*sin(pi*(x+y-z)/2)",
        "max(cos(pi*x/2)*cos(pi*y/2)*cos(pi*z/2),0.3*sin(pi*(x+y-z)/2))",
    );
    let rows = [
        ("A square grows, 504²", "eikonal", ["max(abs(x),abs(y))-1", disc], 0.3, 504),
        ("A crescent grows, 504²", "eikonal", ["max(sqrt(x^2+y^2)-1,0.5-sqrt((x-0.7)^2+y^2))", disc], 0.3, 504),
        ("A cube grows, 64³", "eikonal", ["max(abs(x),abs(y),abs(z))-1", ball], 0.3, 64),
        ("A torus grows, 64³", "eikonal", [TORUS, ball], 0.3, 64),
        ("Crossed waves before breaking, 504²", "quadratic", [crossed, waves], 0.12, 504),
        ("Crossed waves after breaking, 504²", "quadratic", [crossed, waves], 0.8, 504),
        ("Crossed waves before breaking, 32³", "quadratic", [crossed_3, waves_3], 0.12, 32),
        ("Crossed waves after breaking, 32³", "quadratic", [crossed_3, waves_3], 0.8, 32),
    ];
    for (title, hamiltonian, data, time, cells) in rows {
        let [kinked, smooth] = data.map(|data| {
            let mut estimate = 0.0;
            let run = timed(|| {
                values(solved(hamiltonian, data, time, cells).inspect(|found| estimate = found.error_estimate()))
            });
            run.map(|run| (run.seconds, estimate))
        });
        let ((kinked, estimate), (smooth, _)) = (kinked?, smooth?);
        println!(
            "{title:<44}{kinked:>9.2e} s   estimate {estimate:.1e}   smooth data {smooth:>9.2e} s {:>9.2}× the time",
            kinked / smooth
        );
    }
    Ok(None)
}

//! What it costs to call the library from Python.

use shockhull::prelude::*;

use crate::Outcome;
use crate::measure::{print_ratio, timed};
use crate::python::Python;
use crate::references::{grid, mean_difference};

pub fn all() -> Outcome<Option<Plot>> {
    let python = Python::with_package()?;

    let cells = grid(0.0..1.0, 200);
    let problem = || Problem::new(Flux::formula("u^2/2")?, Initial::formula("0.5+sin(2*pi*x)", 0.0..1.0)?.periodic());
    let (rust, bound) = (timed(|| problem()?.solve(0.5)?.averages_over(&cells))?, python.run("our-sine", 200)?);
    if mean_difference(&rust.answer, &bound.answer) > 1e-12 {
        return Err("Python and Rust have solved different problems".into());
    }
    print_ratio("Periodic sine, from formulas", rust.seconds, "the same from Python", bound.seconds);

    let cells = grid(0.0..1.0, 10_000_000);
    let rust = timed(|| Problem::new(Flux::burgers(), Initial::sine(0.5, 1.0))?.solve(0.5)?.values_at(&cells))?;
    let bound = python.run("our-points", cells.cells())?;
    print_ratio("The sine solution at 1e7 points", rust.seconds, "the same from Python", bound.seconds);

    println!("{:<44}{:>9.2e} s", "import shockhull, after NumPy", python.run("our-import", 10)?.seconds);
    Ok(None)
}

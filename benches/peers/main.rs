//! Times shockhull beside its peers in one run. Arguments choose parts: `cargo bench -- hull scaling`.

mod balance;
mod binding;
mod dataset;
mod fronts;
mod hamilton_jacobi;
mod heap;
mod kernels;
mod laws;
mod measure;
mod non_convex;
mod plane;
mod python;
#[allow(dead_code)]
#[path = "../../tests/suite/references.rs"]
mod references;
mod scaling;
mod viscous;

use std::path::Path;

use shockhull::{Figure, Plot};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// A part prints its rows, and may return a plot of error against time.
type Part = fn() -> Outcome<Option<Plot>>;

const PARTS: &[(&str, Part)] = &[
    ("sine", laws::sine),
    ("cubic", laws::cubic),
    ("hull", kernels::hull),
    ("points", kernels::points),
    ("python", binding::all),
    ("threads", kernels::threads),
    ("dataset", dataset::threads),
    ("plane", plane::burgers),
    ("quadrants", plane::quadrants),
    ("rotating", plane::rotating_wave),
    ("adhesion", hamilton_jacobi::adhesion_model),
    ("surface", hamilton_jacobi::surface),
    ("torus", fronts::torus),
    ("kinks", fronts::kinks),
    ("non-convex", non_convex::cosine),
    ("saddle", non_convex::saddle),
    ("scaling", scaling::all),
    ("forcing", balance::forcing),
    ("ring-road", balance::ring_road),
    ("detector", balance::detector),
    ("light", balance::light),
    ("marching", scaling::marching),
    ("viscous", viscous::sample),
    ("scattered", viscous::scattered),
];

fn main() -> Outcome<()> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|name| PARTS.iter().all(|part| part.0 != *name)) {
        return Err(format!(
            "there is no part {unknown}, only {}",
            PARTS.iter().map(|part| part.0).collect::<Vec<_>>().join(", ")
        )
        .into());
    }
    let mut plots = Vec::new();
    for (_, part) in PARTS.iter().filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0)) {
        plots.extend(part()?);
    }
    if !plots.is_empty() {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("benchmark.svg");
        Figure::grid(plots, 3).title("Error against time").save(&path)?;
        println!("\nError against time is drawn in {}", path.display());
    }
    Ok(())
}

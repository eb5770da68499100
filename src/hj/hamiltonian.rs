//! The Hamiltonian `H` of `w_t + H(∇w) = 0`.

use std::sync::Arc;

use super::Curvature;
use crate::Result;
use crate::error::require;
use crate::formula::Program;
use crate::space::{Multivariate, Vectorized};

pub(crate) const SLOPES: [&str; 3] = ["p", "q", "r"];

#[derive(Clone)]
enum Source {
    /// A formula in which `#` stands for `|∇w|²`, so that a preset serves every dimension.
    Text(Arc<str>),
    Closure(Multivariate, usize),
}

/// A Hamiltonian `H(p, q, r)`: a preset, a formula or a closure.
///
/// A formula may have kinks, such as `abs(p)+abs(q)`, and still be solved to round-off.
/// A closure with kinks is solved on a grid instead.
#[derive(Clone)]
pub struct Hamiltonian {
    source: Source,
    pub(super) known: Option<Curvature>,
}

impl Hamiltonian {
    fn preset(text: &str, curvature: Curvature) -> Self {
        Self { source: Source::Text(text.into()), known: Some(curvature) }
    }

    /// `|∇w|²/2`: Burgers' equation for `∇w`, and the adhesion model.
    pub fn quadratic() -> Self {
        Self::preset("(#)/2", Curvature::Convex)
    }

    /// `speed·|∇w|`: the level sets of `w` move along their normals, away from where it is lower.
    pub fn eikonal(speed: f64) -> Self {
        Self::preset(&format!("{speed:?}*sqrt(#)"), if speed < 0.0 { Curvature::Concave } else { Curvature::Convex })
    }

    /// `√(1 + |∇w|²)`: the graph of `w` sinks along its normal at unit speed.
    pub fn surface() -> Self {
        Self::preset("sqrt(1+#)", Curvature::Convex)
    }

    /// A formula in `p`, `q` and `r`, or one of the names `quadratic`, `eikonal` and `surface`.
    pub fn formula(text: &str) -> Result<Self> {
        Ok(match text.trim().to_lowercase().as_str() {
            "quadratic" => Self::quadratic(),
            "eikonal" => Self::eikonal(1.0),
            "surface" => Self::surface(),
            _ => {
                Program::parse(text, &SLOPES).map(|_| Self { source: Source::Text(text.trim().into()), known: None })?
            }
        })
    }

    /// Any function of an array of slopes.
    pub fn function<const AXES: usize>(hamiltonian: impl Fn([f64; AXES]) -> f64 + Send + Sync + 'static) -> Self {
        Self { source: Source::Closure(Multivariate::closure(hamiltonian), AXES), known: None }
    }

    /// A function of many points at once, with a variable for each slope.
    pub fn vectorized(hamiltonian: &Vectorized) -> Self {
        Self { source: Source::Closure(Multivariate::Closure(hamiltonian.clone()), hamiltonian.variables), known: None }
    }

    pub(crate) fn in_dimension(&self, dimension: usize) -> Result<Multivariate> {
        match &self.source {
            Source::Text(text) => {
                let squares: Vec<String> = SLOPES[..dimension].iter().map(|slope| format!("{slope}^2")).collect();
                let program = Program::parse(&text.replace('#', &squares.join("+")), &SLOPES[..dimension])?;
                Ok(Multivariate::Formula(Arc::new(program)))
            }
            Source::Closure(function, axes) => {
                require!(*axes == dimension, "the Hamiltonian takes {axes} slopes, but the data has {dimension} axes");
                Ok(function.clone())
            }
        }
    }
}

impl From<&Hamiltonian> for Hamiltonian {
    fn from(hamiltonian: &Hamiltonian) -> Self {
        hamiltonian.clone()
    }
}

impl std::fmt::Display for Hamiltonian {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.source {
            Source::Text(text) => write!(out, "H = {}", text.replace("(#)/", "#/").replace('#', "|∇w|²")),
            Source::Closure(..) => write!(out, "H = a closure"),
        }
    }
}

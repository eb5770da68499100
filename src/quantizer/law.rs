//! Probability laws on an interval or a rectangle.

use std::ops::Range;
use std::sync::Arc;

use statrs::distribution::{Continuous, ContinuousCDF};

use super::line::Line;
use super::plane::Plane;
use crate::error::require;
use crate::formula::Program;
use crate::numeric::{Ends, Panels};
use crate::problem::Data;
use crate::{Error, Initial, Region, Result};

pub(crate) enum Density {
    Line(Line),
    Plane(Plane),
}

/// A probability law in one or two dimensions. A density need not be normalised.
#[derive(Clone)]
pub struct Law {
    pub(crate) density: Arc<Density>,
}

impl Law {
    fn on_line(line: Result<Line>) -> Result<Self> {
        Ok(Self { density: Arc::new(Density::Line(line?)) })
    }

    pub(crate) fn in_plane(
        region: &Region,
        density: impl Fn(&[f64], &[f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Result<Self> {
        region.check("domain", 2)?;
        Ok(Self { density: Arc::new(Density::Plane(Plane::new([region.0[0], region.0[1]], Box::new(density))?)) })
    }

    /// The uniform law on an interval or a rectangle.
    pub fn uniform(domain: impl Into<Region>) -> Result<Self> {
        Self::formula("1", domain)
    }

    /// A density given as a formula in `x`, or in `x` and `y`.
    pub fn formula(density: &str, domain: impl Into<Region>) -> Result<Self> {
        let domain = domain.into();
        domain.check("domain", 2)?;
        if let [(start, end)] = domain.0[..] {
            return Self::density(Initial::formula(density, start..end)?);
        }
        let program = Program::parse(density, &["x", "y"])?;
        Self::in_plane(&domain, move |x, y, values| program.run(&[x, y], &mut [values]))
    }

    /// A density on an interval, given in any way that initial data can be.
    pub fn density(density: impl Into<Initial>) -> Result<Self> {
        Self::on_line(Line::new(Data::density(&density.into())?.function))
    }

    /// A density on a rectangle, given as a closure.
    pub fn function(
        domain: [Range<f64>; 2],
        density: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::in_plane(&domain.into(), move |x, y, values| {
            (0..values.len()).for_each(|k| values[k] = density(x[k], y[k]))
        })
    }

    /// Any continuous `statrs` distribution, cut off as by [`Initial::distribution`].
    pub fn distribution<D>(law: D) -> Result<Self>
    where
        D: Continuous<f64, f64> + ContinuousCDF<f64, f64> + Send + Sync + 'static,
    {
        Self::density(Initial::distribution(law))
    }

    /// The law in the plane of two independent coordinates.
    pub fn product(&self, other: &Self) -> Result<Self> {
        let (Density::Line(first), Density::Line(second)) = (&*self.density, &*other.density) else {
            return Err(Error::Invalid("a product needs two laws on a line".into()));
        };
        let (domain, first, second) =
            ([first.support(), second.support()], first.density.clone(), second.density.clone());
        Self::function(domain, move |x, y| (first.at(x) * second.at(y)).max(0.0))
    }

    /// The paper's law `|u₀′|`. The data must be continuous, since a jump would hold many points in one place.
    pub fn variation(initial: impl Into<Initial>) -> Result<Self> {
        let data = Data::new(&initial.into(), "the initial data")?;
        let mut density = Panels::starting_at(data.domain().0);
        for pair in data.knots.windows(2) {
            let (from, to) = (&pair[0], &pair[1]);
            let rise = to.value - from.value;
            require!(
                from.x < to.x || rise.abs() <= 2.0 * data.noise(from).max(data.noise(to)),
                "the data jumps at x = {}, so its variation has no density",
                to.x
            );
            let slope = data.function.panel(to.panel).slope().restricted(from.s, to.s);
            density.push(to.x, &slope.affine(slope.mean(-1.0, 1.0).signum(), 0.0, 0.0));
        }
        Self::on_line(Line::new(density.finish(Ends::Constant(0.0, 0.0))))
    }

    /// The paper's law `|∂ₓu₀| + |∂ᵧu₀|` for continuous data given as a formula in `x`, or in `x` and `y`.
    pub fn variation_of_formula(data: &str, domain: impl Into<Region>) -> Result<Self> {
        let domain = domain.into();
        domain.check("domain", 2)?;
        if let [(start, end)] = domain.0[..] {
            return Self::variation(Initial::formula(data, start..end)?);
        }
        let program = Program::parse(data, &["x", "y"])?;
        let slopes = [0, 1].map(|axis| program.derivative(axis));
        Self::in_plane(&domain, move |x, y, values| {
            let mut across = vec![0.0; values.len()];
            slopes[0].run(&[x, y], &mut [values]);
            slopes[1].run(&[x, y], &mut [&mut across]);
            values.iter_mut().zip(across).for_each(|(value, other)| *value = value.abs() + other.abs());
        })
    }

    pub(crate) fn is_uniform_in_plane(&self) -> bool {
        matches!(&*self.density, Density::Plane(plane) if plane.is_uniform())
    }

    /// 1 or 2.
    pub fn dimension(&self) -> usize {
        self.domain().0.len()
    }

    /// Where it lives.
    pub fn domain(&self) -> Region {
        match &*self.density {
            Density::Line(line) => (line.density.start()..line.density.end()).into(),
            Density::Plane(plane) => Region(plane.domain.into()),
        }
    }
}

impl std::fmt::Display for Law {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a law on {:?}", self.domain().ranges())
    }
}

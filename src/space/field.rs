//! Initial data in one, two or three dimensions.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::{AXES, Mesh, Multivariate, Spline, Vectorized};
use crate::error::{require, written};
use crate::formula::Program;
use crate::space::{Grid, Region};
use crate::{Error, Result};

/// The last samples repeat the first if they differ by this share of a step between samples, as printed digits may.
const REPEATS: f64 = 1e-4;

/// A function of `x`, `y` and `z` with a domain: data for a Hamilton–Jacobi equation, or for a law in the plane.
///
/// ```
/// use shockhull::Field;
///
/// let bowl = Field::formula("x^2+y^2", [-1.0..1.0, -1.0..1.0])?;
/// let ridge = Field::function([0.0..2.0, 0.0..1.0], |[x, _]| (x - 1.0).abs()).periodic();
/// assert_eq!([bowl.at(&[1.0, 2.0]), ridge.at(&[2.5, 0.0])], [5.0, 0.5]);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Field {
    pub(crate) function: Multivariate,
    pub(crate) domain: Region,
    pub(crate) periodic: bool,
    /// Kept so that the spline can be made again for other ends.
    samples: Option<Arc<(Mesh, Vec<f64>)>>,
    name: Arc<str>,
}

impl Field {
    pub(crate) fn new(function: Multivariate, domain: Region, name: &str) -> Self {
        Self { function, domain, periodic: false, samples: None, name: name.into() }
    }

    /// A formula in as many of `x`, `y` and `z` as the domain has axes.
    pub fn formula(text: &str, domain: impl Into<Region>) -> Result<Self> {
        let domain = domain.into();
        domain.check("domain", 3)?;
        let program = Program::parse(text, &AXES[..domain.0.len()])?;
        Ok(Self::new(Multivariate::Formula(Arc::new(program)), domain, text.trim()))
    }

    /// Any function of an array of coordinates.
    pub fn function<const AXES: usize>(
        domain: [Range<f64>; AXES],
        data: impl Fn([f64; AXES]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::new(Multivariate::closure(data), domain.into(), "a closure")
    }

    /// A function of many points at once, with a variable for each axis of the domain.
    pub fn vectorized(domain: impl Into<Region>, data: &Vectorized) -> Result<Self> {
        let domain = domain.into();
        domain.check("domain", 3)?;
        let (variables, axes) = (data.variables, domain.0.len());
        require!(variables == axes, "the data takes {variables} coordinates, but the domain has {axes} axes");
        Ok(Self::new(Multivariate::Closure(data.clone()), domain, "a closure"))
    }

    /// The cubic spline through values at the centres of a mesh's cells. Beyond the mesh it levels off within a cell.
    /// A conservation law joins the values by lines instead.
    pub fn samples(mesh: &Mesh, values: &[f64]) -> Result<Self> {
        mesh.check_values(values)?;
        require!(mesh.0.iter().all(|grid| grid.cells() >= 4), "a spline needs at least 4 samples along each axis");
        let spline = Multivariate::Spline(Arc::new(Spline::new(mesh, values, false)));
        Ok(Self {
            samples: Some(Arc::new((mesh.clone(), values.to_vec()))),
            ..Self::new(spline, mesh.window(), "samples")
        })
    }

    /// The signed distance to a circle or a sphere about the origin, which is negative inside.
    pub fn sphere(radius: f64, domain: impl Into<Region>) -> Result<Self> {
        let domain = domain.into();
        require!(radius.is_finite(), "the radius must be finite, not {radius}");
        let squares: Vec<String> = AXES.iter().take(domain.0.len()).map(|axis| format!("{axis}^2")).collect();
        Self::formula(&format!("sqrt({})-{radius:?}", squares.join("+")), domain)
    }

    /// A smooth periodic potential of 48 random waves, with up to `modes` periods across the domain.
    /// Its root mean square slope is about one.
    pub fn random(domain: impl Into<Region>, modes: u32, seed: u64) -> Result<Self> {
        const WAVES: usize = 48;
        let (domain, mut random) = (domain.into(), fastrand::Rng::with_seed(seed));
        domain.check("domain", 3)?;
        require!((1..=1000).contains(&modes), "a random potential has from 1 to 1000 modes, not {modes}");
        let (most, mut terms) = (modes as i32, Vec::new());
        while terms.len() < WAVES {
            let periods: Vec<i32> = domain.0.iter().map(|_| random.i32(-most..=most)).collect();
            if (1..=most * most).contains(&periods.iter().map(|count| count * count).sum()) {
                let wave: Vec<f64> = periods
                    .iter()
                    .zip(&domain.0)
                    .map(|(&count, (start, end))| TAU * f64::from(count) / (end - start))
                    .collect();
                let height = (2.0 / WAVES as f64 / wave.iter().map(|k| k * k).sum::<f64>()).sqrt();
                let phase: String = wave.iter().zip(AXES).map(|(k, axis)| format!("{k:?}*{axis}+")).collect();
                terms.push(format!("{height:?}*cos({phase}{:?})", TAU * random.f64()));
            }
        }
        Ok(Self {
            name: format!("a random potential with seed {seed}").into(),
            ..Self::formula(&terms.join("+"), domain)?.periodic()
        })
    }

    /// The same data, repeated along every axis. If samples plainly hold both ends of the period, the last is dropped.
    pub fn periodic(&self) -> Self {
        let Some(samples) = self.samples.as_deref().filter(|_| !self.periodic) else {
            return Self { periodic: true, ..self.clone() };
        };
        let (mesh, values) = (0..self.dimension()).fold(samples.clone(), without_repeated_end);
        let function = Multivariate::Spline(Arc::new(Spline::new(&mesh, &values, true)));
        Self {
            periodic: true,
            function,
            domain: mesh.window(),
            samples: Some(Arc::new((mesh, values))),
            name: self.name.clone(),
        }
    }

    /// Where it is given.
    pub fn domain(&self) -> Region {
        self.domain.clone()
    }

    /// So many cells along each axis of the domain.
    pub fn mesh(&self, cells: usize) -> Result<Mesh> {
        Mesh::new(&self.domain, cells)
    }

    /// The value at a point, or NaN if that has the wrong number of coordinates.
    pub fn at(&self, point: &[f64]) -> f64 {
        if point.len() != self.dimension() || point.len() > 3 {
            return f64::NAN;
        }
        let mut wrapped = [0.0; 3];
        (0..point.len()).for_each(|axis| wrapped[axis] = self.wrapped(axis, point[axis]));
        self.function.at(&wrapped[..point.len()])
    }

    /// The data without overshoots, as a conservation law needs it: samples are joined by lines instead of a spline.
    pub(crate) fn bounded(&self) -> Multivariate {
        let (Some(samples), periodic) = (self.samples.clone(), self.periodic) else { return self.function.clone() };
        Multivariate::closure(move |point: [f64; 2]| samples.0.interpolate(&samples.1, point, periodic))
    }

    /// The distance between samples along an axis.
    pub(crate) fn spacing(&self, axis: usize) -> Option<f64> {
        self.samples.as_ref().map(|samples| samples.0.0[axis].width())
    }

    pub(crate) fn is_sampled(&self) -> bool {
        self.samples.is_some()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.domain.0.len()
    }

    /// The same coordinate in the domain, if the data is periodic.
    #[inline]
    pub(crate) fn wrapped(&self, axis: usize, x: f64) -> f64 {
        let (start, end) = self.domain.0[axis];
        if self.periodic && !(start..end).contains(&x) { start + (x - start).rem_euclid(end - start) } else { x }
    }

    pub(crate) fn not_finite(point: &[f64]) -> Error {
        let coordinates: Vec<String> =
            point.iter().zip(AXES).map(|(value, axis)| format!("{axis} = {}", written(*value))).collect();
        Error::Invalid(format!("the initial data is not finite at {}", coordinates.join(", ")))
    }
}

/// Samples without their last layer along an axis, if that repeats the first and the period closes more smoothly without it.
fn without_repeated_end((mut mesh, values): (Mesh, Vec<f64>), axis: usize) -> (Mesh, Vec<f64>) {
    let (grid, stride) = (mesh.0[axis], mesh.0[..axis].iter().map(Grid::cells).product::<usize>());
    let (count, layer) = (grid.cells(), |cell: usize| cell / stride % grid.cells());
    let across = |layers: &[(usize, f64)]| -> f64 {
        let firsts = (0..values.len()).filter(|&cell| layer(cell) == 0);
        firsts
            .map(|cell| layers.iter().map(|(layer, factor)| factor * values[cell + layer * stride]).sum::<f64>().abs())
            .sum()
    };
    let roughness = |last: usize| across(&[(last - 1, 1.0), (last, -4.0), (0, 6.0), (1, -4.0), (2, 1.0)]);
    let repeats = count > 4
        && across(&[(0, 1.0), (count - 1, -1.0)]) <= REPEATS * across(&[(0, 1.0), (1, -1.0)])
        && roughness(count - 2) < 0.5 * roughness(count - 1);
    let Some(shorter) = Grid::new(grid.edge(0)..grid.edge(count - 1), count - 1).ok().filter(|_| repeats) else {
        return (mesh, values);
    };
    mesh.0[axis] = shorter;
    (mesh, (0..values.len()).filter(|&cell| layer(cell) + 1 < count).map(|cell| values[cell]).collect())
}

impl From<&Field> for Field {
    fn from(field: &Field) -> Self {
        field.clone()
    }
}

impl std::fmt::Display for Field {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} on {:?}{}", self.name, self.domain.ranges(), if self.periodic { ", periodic" } else { "" })
    }
}

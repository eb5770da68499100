//! What samples of the data and the Hamiltonian show: ranges, convexity, and when characteristics cross.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::matrix::{Matrix, invariants, minus, plus, product};
use super::{Curvature, HamiltonJacobi, SLOPES};
use crate::error::written;
use crate::numeric::{EPSILON, Poly, bounds, deviation, magnitude, mean};
use crate::space::{Bounds, Field, Jet, Jets, Multivariate, around, corners, hull, least, scattered, sizes};
use crate::{Error, Result};

/// Below this slope an infinite speed is blamed on underflow, which high powers of the slope reach early.
const TINY_SLOPE: f64 = 1e-30;
/// Rounding splits a double eigenvalue at zero by the root of the precision, so a smaller one counts as zero.
const LEAST_ROOT: f64 = 1e-7;

pub(super) struct Survey<const D: usize> {
    pub region: Bounds<D>,
    /// Narrow bumps of the data.
    pub features: Vec<Bounds<D>>,
    pub points: Vec<[f64; D]>,
    pub data: Vec<Jet<D>>,
    pub slopes: Vec<[f64; D]>,
    /// The Hamiltonian at each slope.
    pub hamiltonian: Vec<Jet<D>>,
    pub data_jets: Jets<D>,
    pub hamiltonian_jets: Jets<D>,
    /// Whether a closure was found to have a kink.
    pub is_rough: bool,
}

impl<const D: usize> Survey<D> {
    /// The samples along each axis.
    const SIDE: usize = if D == 3 { 20 } else { 48 };

    /// Samples a region, with its narrow features and some `known` ones. Where `must_be_finite` is false, places at which the data is undefined are passed over.
    pub fn new(problem: &HamiltonJacobi, region: Bounds<D>, must_be_finite: bool, known: &[Bounds<D>]) -> Result<Self> {
        let data_jets = Jets::new(&problem.data.function, sizes(&corners(&problem.data.domain)));
        let features = [&problem.data.function.features(&region, true), known].concat();
        let points = [scattered(&region, Self::SIDE), around(&features, &region)].concat();
        let data = data_jets.at_points(&points);
        if let Some(index) = data.iter().position(|jet| !jet.value.is_finite()).filter(|_| must_be_finite) {
            return Err(Field::not_finite(&points[index]));
        }
        // A closure's differences have no derivatives at a kink.
        let has_kink = |function: &Multivariate, jets: &[Jet<D>]| {
            function.is_closure() && jets.iter().any(|jet| jet.value.is_finite() && !jet.is_finite())
        };
        let is_rough = has_kink(&problem.data.function, &data);
        let (points, data): (Vec<_>, Vec<_>) = points.into_iter().zip(data).filter(|(_, jet)| jet.is_finite()).unzip();
        if points.is_empty() {
            return Err(Error::Invalid("the initial data has no finite slope anywhere".into()));
        }
        let slopes: Vec<[f64; D]> = data.iter().map(|jet| jet.gradient).collect();
        let steepest = magnitude(slopes.as_flattened().iter().copied());
        let hamiltonian_jets = Jets::new(&problem.function, [if steepest > 0.0 { 2.0 * steepest } else { 1.0 }; D]);
        let hamiltonian = with_known_speeds(&hamiltonian_jets, &slopes);
        if let Some(index) = hamiltonian.iter().position(|jet| !jet.value.is_finite()).filter(|_| must_be_finite) {
            return Err(undefined_hamiltonian(&slopes[index]));
        }
        let is_rough = is_rough || has_kink(&problem.function, &hamiltonian);
        Ok(Self { region, features, points, data, slopes, hamiltonian, data_jets, hamiltonian_jets, is_rough })
    }

    /// The range of the data.
    pub fn range(&self) -> f64 {
        let (low, high) = bounds(self.data.iter().map(|jet| jet.value));
        high - low
    }

    /// The range of the data, or one if it has none.
    pub fn spread(&self) -> f64 {
        let (low, high) = bounds(self.data.iter().map(|jet| jet.value));
        if high - low > 64.0 * EPSILON * high.abs() { high - low } else { high.abs().max(1.0) }
    }

    /// The greatest speed of a sampled characteristic along each axis.
    pub fn fastest(&self) -> [f64; D] {
        from_fn(|axis| magnitude(self.hamiltonian.iter().map(|jet| jet.gradient[axis])))
    }

    /// The length of the data's waves along an axis and their mean size, from its values and slopes, and from its slopes
    /// and curvatures. Only the first sees a zigzag, and only the second a ripple on a hill.
    pub fn waves_along(&self, axis: usize) -> [(f64, f64); 2] {
        // The samples around narrow features come last, and would bias the means.
        let even = || self.data.iter().take(Self::SIDE.pow(D as u32));
        let (height, slope) = (deviation(even().map(|jet| jet.value)), deviation(even().map(|jet| jet.gradient[axis])));
        let bend = mean(even().map(|jet| jet.hessian[axis][axis].abs()));
        [height / slope, slope / bend].map(|radius| (TAU * radius, slope * radius))
    }

    /// When characteristics first cross, from the worst samples and a search around them, unless that is before `until`.
    pub fn breaking_time(&self, until: f64) -> Option<f64> {
        let time =
            |data: &Jet<D>, hamiltonian: &Jet<D>| first_singular_time(&product(&hamiltonian.hessian, &data.hessian));
        let sample = |k: usize| {
            Some((time(&self.data[k], &self.hamiltonian[k]), self.points[k])).filter(|found| found.0 >= until)
        };
        let samples: Vec<_> = (0..self.points.len()).map(sample).collect::<Option<_>>()?;
        let first = least(&self.region, samples.into_iter(), |points| {
            let data = self.data_jets.at_points(points);
            let slopes: Vec<[f64; D]> = data.iter().map(|jet| jet.gradient).collect();
            data.iter().zip(self.hamiltonian_jets.at_points(&slopes)).map(|(data, jet)| time(data, &jet)).collect()
        });
        (first >= until).then_some(first)
    }
}

/// The Hamiltonian at some slopes. A speed that is infinite because the square of a tiny slope underflows is left unknown.
pub(super) fn with_known_speeds<const D: usize>(hamiltonian: &Jets<D>, slopes: &[[f64; D]]) -> Vec<Jet<D>> {
    let mut jets = hamiltonian.at_points(slopes);
    for (jet, _) in jets.iter_mut().zip(slopes).filter(|(_, slope)| magnitude(**slope) < TINY_SLOPE) {
        jet.gradient = jet.gradient.map(|speed| if speed.is_finite() { speed } else { f64::NAN });
    }
    jets
}

pub(super) fn undefined_hamiltonian(slopes: &[f64]) -> Error {
    let slopes: Vec<String> =
        slopes.iter().zip(SLOPES).map(|(value, name)| format!("{name} = {}", written(*value))).collect();
    Error::Invalid(format!("the Hamiltonian is not finite at {}", slopes.join(", ")))
}

/// The least `t` at which `I + t·m` is singular, or zero if `m` is not finite.
fn first_singular_time<const D: usize>(m: &Matrix<D>) -> f64 {
    let size: f64 = m.as_flattened().iter().map(|entry| entry.abs()).sum();
    if !size.is_normal() {
        return if size.is_finite() { f64::INFINITY } else { 0.0 };
    }
    // With t = 1/(size·s), the determinant is a cubic in s whose roots lie in [-1, 1]. A double root is an extremum at zero.
    let [first, second, third] = invariants(&m.map(|row| row.map(|entry| entry / size)));
    let cubic = if D == 2 { Poly::new(&[second, first, 1.0]) } else { Poly::new(&[third, second, first, 1.0]) };
    let (crossings, turns) = (cubic.sign_changes(), cubic.turns());
    let roots = crossings.iter().chain(turns.iter()).filter(|&&s| s > LEAST_ROOT && cubic.at(s).abs() < 1e-13);
    1.0 / (size * roots.fold(0.0, |largest, &s| s.max(largest)))
}

/// Whether samples allow a function to be convex, and to be concave, on the hull of some points.
pub(super) fn sampled_curvature<const D: usize>(
    function: &Multivariate,
    points: &[[f64; D]],
    jets: &[Jet<D>],
) -> [bool; 2] {
    let mut random = fastrand::Rng::with_seed(2);
    // Chords of every length, which also see kinks and the gaps between the points.
    let mut chord = |index: usize| {
        let (from, to) = (points[index], points[random.usize(..points.len())]);
        let (half, along) = ([0.5, 0.06, 0.004][index % 3], random.f64());
        [-half, 0.0, half].map(|offset| plus(from, half + along * (1.0 - 2.0 * half) + offset, minus(to, from)))
    };
    let values = function.at_points(&(0..points.len()).flat_map(&mut chord).collect::<Vec<_>>());
    let noise = 64.0 * EPSILON * magnitude(values.iter().copied().filter(|value| value.is_finite()));
    let (least, most) =
        bounds(values.as_chunks().0.iter().map(|[before, middle, after]| before + after - 2.0 * middle));
    let sharpest =
        magnitude(jets.iter().filter(|jet| jet.is_finite()).flat_map(|jet| jet.hessian.into_iter().flatten()));
    let flat = (noise / magnitude(sizes(&hull(points.iter().copied()))).powi(2)).min(1e100);
    // A closure's Hessian comes from differences, which lose half the digits.
    let slack = if function.is_closure() { 1e-5 * sharpest + 1e8 * flat } else { 1e-10 * sharpest + flat } + 1e-100;
    let curves = |sign: f64| {
        jets.iter().filter(|jet| jet.is_finite()).all(|jet| is_semidefinite(&jet.hessian, sign, sharpest, slack))
    };
    [least >= -noise && curves(1.0), most <= noise && curves(-1.0)]
}

/// Whether no eigenvalue of `sign` times a Hessian, whose entries are at most `size`, is below `−slack`.
fn is_semidefinite<const D: usize>(hessian: &Matrix<D>, sign: f64, size: f64, slack: f64) -> bool {
    let entry =
        |i: usize, j: usize| sign * hessian[i][j] / (size + slack) + if i == j { slack / (size + slack) } else { 0.0 };
    invariants::<D>(&from_fn(|i| from_fn(|j| entry(i, j)))).iter().all(|&invariant| invariant >= -1e-14)
}

/// The curvature to rely on, with a note if that rests on samples alone.
pub(super) fn settled(
    what: &str,
    [convex, concave]: [bool; 2],
    stated: Option<Curvature>,
    is_certain: bool,
) -> Result<(Curvature, Option<String>)> {
    match stated {
        Some(stated @ (Curvature::Convex | Curvature::Concave))
            if !(if stated == Curvature::Convex { convex } else { concave }) =>
        {
            Err(Error::Invalid(format!("{what} was stated to be {stated}, but samples show that it is not")))
        }
        Some(stated) => Ok((stated, None)),
        None if !convex && !concave => Ok((Curvature::Neither, None)),
        None => {
            let found = if convex { Curvature::Convex } else { Curvature::Concave };
            Ok((found, (!is_certain).then(|| format!("that {what} is {found} was only established by sampling"))))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_jacobian_is_first_singular_at_the_lowest_eigenvalue() {
        // The eigenvalues are 3 and −1, then −2 twice, then ±i.
        assert!((first_singular_time(&[[1.0, 2.0], [2.0, 1.0]]) - 1.0).abs() < 1e-14);
        assert!((first_singular_time(&[[-2.0, 0.0], [0.0, -2.0]]) - 0.5).abs() < 1e-14);
        assert_eq!(first_singular_time(&[[0.0, 1.0], [-1.0, 0.0]]), f64::INFINITY);
    }

    #[test]
    fn a_trough_is_convex_and_a_saddle_is_neither() {
        let signs = |hessian| [1.0, -1.0].map(|sign| is_semidefinite(&hessian, sign, 2.0, 1e-10));
        assert_eq!([[[1.0, 1.0], [1.0, 1.0]], [[1.0, 2.0], [2.0, 1.0]]].map(signs), [[true, false], [false, false]]);
    }
}

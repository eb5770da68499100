//! Jets: the value, the gradient and the Hessian of a function, at many points at once.

use std::array::from_fn;
use std::sync::Arc;

use super::{Multivariate, Spline, columns};
use crate::formula::Program;
use crate::numeric::{EPSILON, LANES, Pack};

/// The step of the differences, as a share of the region. Rounding then leaves the Hessian about eight digits.
const STEP: f64 = 2e-4;
/// A fourth difference above this share of the second shows a kink. For a smooth function it is of order `STEP²`.
const KINK: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Jet<const D: usize> {
    pub value: f64,
    pub gradient: [f64; D],
    pub hessian: [[f64; D]; D],
}

impl<const D: usize> Jet<D> {
    pub const ZERO: Self = Self { value: 0.0, gradient: [0.0; D], hessian: [[0.0; D]; D] };

    /// Where an entry of the Hessian is among the outputs of [`Program::with_derivatives`].
    #[inline(always)]
    pub fn output_of(i: usize, j: usize) -> usize {
        1 + D + i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
    }

    /// From the outputs of [`Program::with_derivatives`].
    fn from_outputs(output: impl Fn(usize) -> f64) -> Self {
        let second = |i: usize, j: usize| output(Self::output_of(i, j));
        Self { value: output(0), gradient: from_fn(|k| output(1 + k)), hessian: from_fn(|i| from_fn(|j| second(i, j))) }
    }

    pub fn is_finite(&self) -> bool {
        (self.value + self.gradient.iter().chain(self.hessian.as_flattened()).sum::<f64>()).is_finite()
    }
}

#[derive(Clone)]
pub(crate) enum Jets<const D: usize> {
    Symbolic(Arc<Program>),
    /// A closure, with the step of its differences along each axis. Near a kink its derivatives are NaN.
    Differences(Multivariate, [f64; D]),
    Spline(Arc<Spline>),
}

impl<const D: usize> Jets<D> {
    /// `sizes` are the widths of the region in which the function will be used.
    pub fn new(function: &Multivariate, sizes: [f64; D]) -> Self {
        match function {
            Multivariate::Formula(program) => Self::Symbolic(Arc::new(program.with_derivatives(D))),
            Multivariate::Closure(_) => Self::Differences(function.clone(), sizes.map(|size| STEP * size)),
            Multivariate::Spline(spline) => Self::Spline(spline.clone()),
        }
    }

    pub fn at(&self, point: [f64; D]) -> Jet<D> {
        let Self::Symbolic(program) = self else { return self.at_points(&[point])[0] };
        let mut results = [[0.0]; 10];
        program.run(&point.each_ref().map(std::slice::from_ref), &mut results.each_mut().map(|result| &mut result[..]));
        Jet::from_outputs(|output| results[output][0])
    }

    /// Fills at least the first few lanes of the outputs, which are those of [`Program::with_derivatives`].
    pub fn fill(&self, points: &[Pack; D], lanes: usize, outputs: &mut [Pack; 10]) {
        if let Self::Symbolic(program) = self {
            let lanes = if lanes > 4 { LANES } else { lanes };
            return program.run(
                &points.each_ref().map(|axis| &axis.0[..lanes]),
                &mut outputs.each_mut().map(|output| &mut output.0[..lanes]),
            );
        }
        let points: Vec<_> = (0..lanes).map(|lane| points.each_ref().map(|axis| axis.0[lane])).collect();
        for (lane, jet) in self.at_points(&points).into_iter().enumerate() {
            outputs[0].0[lane] = jet.value;
            for i in 0..D {
                outputs[1 + i].0[lane] = jet.gradient[i];
                (0..=i).for_each(|j| outputs[Jet::<D>::output_of(i, j)].0[lane] = jet.hessian[i][j]);
            }
        }
    }

    pub fn at_points(&self, points: &[[f64; D]]) -> Vec<Jet<D>> {
        let program = match self {
            Self::Symbolic(program) => program,
            Self::Spline(spline) => return points.iter().map(|&point| spline.jet(point)).collect(),
            Self::Differences(function, steps) => {
                let moves = stencil(steps);
                let moved = |point: [f64; D]| moves.iter().map(move |by| from_fn(|k| point[k] + by[k]));
                let values = function.at_points::<D>(&points.iter().copied().flat_map(moved).collect::<Vec<_>>());
                return values.chunks(moves.len()).map(|values| differences(values, steps)).collect();
            }
        };
        let mut results = vec![vec![0.0; points.len()]; (D + 1) * (D + 2) / 2];
        let mut outputs: Vec<_> = results.iter_mut().map(Vec::as_mut_slice).collect();
        program.run(&columns(points).each_ref().map(Vec::as_slice), &mut outputs);
        (0..points.len()).map(|row| Jet::from_outputs(|output| results[output][row])).collect()
    }
}

/// The moves from a point to those that its differences need: none, and then four along each axis and in each plane.
fn stencil<const D: usize>(steps: &[f64; D]) -> Vec<[f64; D]> {
    let along = |axis: usize, count: f64| from_fn::<_, D, _>(|k| if k == axis { count * steps[k] } else { 0.0 });
    let mut moves = vec![[0.0; D]];
    for i in 0..D {
        moves.extend([-2.0, -1.0, 1.0, 2.0].map(|count| along(i, count)));
        for j in 0..i {
            let corners = [(1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0)];
            moves.extend(corners.map(|(a, b)| from_fn(|k| along(i, a)[k] + along(j, b)[k])));
        }
    }
    moves
}

/// A jet by central differences: of fourth order along the axes, and of second order across them.
fn differences<const D: usize>(values: &[f64], steps: &[f64; D]) -> Jet<D> {
    let (mut jet, mut fours) = (Jet { value: values[0], ..Jet::ZERO }, values[1..].as_chunks::<4>().0.iter());
    let mut next = || *fours.next().expect("the values are those of the stencil");
    let (mut roughness, mut size) = (0.0f64, 0.0f64);
    for i in 0..D {
        let [far_back, back, on, far_on] = next();
        let (second, wide_second) = (on + back - 2.0 * jet.value, far_on + far_back - 2.0 * jet.value);
        jet.gradient[i] = (8.0 * (on - back) - (far_on - far_back)) / (12.0 * steps[i]);
        jet.hessian[i][i] = (16.0 * second - wide_second) / (12.0 * steps[i] * steps[i]);
        roughness = roughness.max((wide_second - 4.0 * second).abs());
        size = size.max(second.abs()).max(1e-3 * (on - back).abs()).max(1e-3 * wide_second.abs());
        for j in 0..i {
            let [up, down, right, left] = next();
            let across = up + down - right - left;
            jet.hessian[i][j] = across / (4.0 * steps[i] * steps[j]);
            jet.hessian[j][i] = jet.hessian[i][j];
        }
    }
    // Differences across a kink would round it off without saying so. Where the slope vanishes to a high order they look alike, but are tiny.
    if roughness > KINK * size + 1e3 * EPSILON * jet.value.abs() && roughness > 1e-9 * steps[0] {
        jet.gradient = [f64::NAN; D];
    }
    jet
}

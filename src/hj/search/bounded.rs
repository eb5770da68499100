//! The data or the Hamiltonian as the search needs it: with jets at points, and bounds on boxes.
//!
//! The bounds of a formula are proofs. Those of a closure or a spline are what samples suggest.

use std::array::from_fn;

use crate::formula::{Bending, Easing, Enclosed, Graph, PackedJet, Tape};
use crate::numeric::{Pack, Span, threads::gathered};
use crate::space::{Bounds, Jet, Jets, Multivariate, lattice, ravel, sizes};

pub(super) type Spans<const D: usize> = [Span; D];

/// The most samples that are taken for one box.
const MOST_SAMPLES: usize = 128;

/// `outer·f(inner·x)`, where both factors are signs.
pub(super) struct Bounded<const D: usize> {
    function: Multivariate,
    signs: [f64; 2],
    pub graph: Option<Graph<D>>,
    has_kinks: bool,
    jets: Jets<D>,
    /// The distance between samples, and without a formula their jets on all that is needed.
    step: [f64; D],
    table: Option<(Spans<D>, [usize; D], Vec<Jet<D>>)>,
}

pub(super) fn spans<const D: usize>((low, high): &Bounds<D>) -> Spans<D> {
    from_fn(|k| Span(low[k], high[k]))
}

pub(super) fn halves<const D: usize>(part: Spans<D>, axis: usize) -> [Spans<D>; 2] {
    part[axis].halves().map(|half| from_fn(|k| if k == axis { half } else { part[k] }))
}

fn node<const D: usize>(part: &Spans<D>, counts: [usize; D], index: [usize; D]) -> [f64; D] {
    from_fn(|k| part[k].0 + 2.0 * part[k].radius() * index[k] as f64 / (counts[k] - 1) as f64)
}

impl<const D: usize> Bounded<D> {
    pub fn new(function: &Multivariate, signs: [f64; 2], jets: Jets<D>, step: [f64; D]) -> Self {
        let graph = function.formula().map(|program| Graph::new(program, signs[0], signs[1]));
        Self {
            function: function.clone(),
            signs,
            has_kinks: graph.as_ref().is_some_and(|graph| !graph.is_smooth()),
            graph,
            jets,
            step,
            table: None,
        }
    }

    /// Samples a function without a formula on all that will be needed.
    pub fn tabulate(&mut self, region: &Bounds<D>) {
        if self.graph.is_none() {
            let most = if D == 2 { 512.0 } else { 48.0 };
            let counts: [usize; D] =
                from_fn(|k| (sizes(region)[k] / self.step[k]).ceil().clamp(1.0, most) as usize + 1);
            let nodes: Vec<_> = lattice(counts).map(|index| node(&spans(region), counts, index)).collect();
            let jets = gathered(nodes.len(), &|part| self.jets_at(&nodes[part]));
            self.step = from_fn(|k| sizes(region)[k] / (counts[k] - 1) as f64);
            self.table = Some((spans(region), counts, jets));
        }
    }

    pub fn at(&self, point: [f64; D]) -> f64 {
        self.signs[0] * self.function.at(&point.map(|x| self.signs[1] * x))
    }

    fn turned(&self, jet: Jet<D>) -> Jet<D> {
        let [outer, inner] = self.signs;
        let (gradient, hessian) =
            (jet.gradient.map(|part| outer * inner * part), jet.hessian.map(|row| row.map(|entry| outer * entry)));
        Jet { value: outer * jet.value, gradient, hessian }
    }

    pub fn jet_at(&self, point: [f64; D]) -> Jet<D> {
        self.turned(self.jets.at(point.map(|x| self.signs[1] * x)))
    }

    fn jets_at(&self, points: &[[f64; D]]) -> Vec<Jet<D>> {
        let points: Vec<_> = points.iter().map(|point| point.map(|x| self.signs[1] * x)).collect();
        self.jets.at_points(&points).into_iter().map(|jet| self.turned(jet)).collect()
    }

    /// The jets in the first few lanes: see [`Graph::jet`].
    #[inline(always)]
    pub fn jet(&self, points: &[Pack; D], lanes: usize, easing: &Easing, tape: &mut Tape<D>, jet: &mut PackedJet<D>) {
        if let Some(graph) = self.with_shares() {
            return graph.jet(points, easing, true, tape, jet);
        }
        let ([outer, inner], mut outputs) = (self.signs.map(Pack::splat), [Pack::ZERO; 10]);
        self.jets.fill(&points.map(|axis| inner * axis), lanes, &mut outputs);
        jet.value = outer * outputs[0];
        for i in 0..D {
            jet.gradient[i] = outer * inner * outputs[1 + i];
            for j in 0..D {
                jet.hessian[i][j] = outer * outputs[Jet::<D>::output_of(i, j)];
            }
        }
    }

    /// The values, and a gradient that is right on one side of any kink.
    pub fn tangent(&self, points: &[Pack; D], lanes: usize, tape: &mut Tape<D>, jet: &mut PackedJet<D>) {
        let easing = Easing { softness: Pack::ZERO, side: 1.0, is_convex: false, start: Some(Pack::ZERO) };
        match self.with_shares() {
            Some(graph) => graph.jet(points, &easing, false, tape, jet),
            None => self.jet(points, lanes, &easing, tape, jet),
        }
    }

    /// The graph, if it has kinks. Without any, symbolic derivatives are quicker.
    #[inline(always)]
    pub fn with_shares(&self) -> Option<&Graph<D>> {
        self.graph.as_ref().filter(|_| self.has_kinks)
    }

    /// See [`Graph::enclose`].
    pub fn enclose(&self, part: &Spans<D>, limits: &[(usize, Span)], side: f64) -> Option<Enclosed<D>> {
        let Some(graph) = &self.graph else { return self.sampled(part, side) };
        match graph.enclose(part, limits, side)? {
            // Samples see past a gap such as that of `sin(x)/x`.
            found if found.value == Span::ALL => self.sampled(part, side).or(Some(found)),
            found => Some(found),
        }
    }

    fn sampled(&self, part: &Spans<D>, side: f64) -> Option<Enclosed<D>> {
        let steps: [f64; D] = from_fn(|k| (2.0 * part[k].radius() / self.step[k]).ceil().max(1.0));
        let is_large = steps.iter().all(|&steps| steps > 2.0) || steps.iter().product::<f64>() > MOST_SAMPLES as f64;
        let (jets, gap): (Vec<_>, [f64; D]) = match &self.table {
            Some((whole, counts, jets)) if is_large => {
                let place = |k: usize, x: f64| ((x - whole[k].0) / self.step[k]).clamp(0.0, (counts[k] - 1) as f64);
                let first: [usize; D] = from_fn(|k| place(k, part[k].0) as usize);
                let covered = lattice::<D>(from_fn(|k| place(k, part[k].1).ceil() as usize + 1 - first[k]));
                (covered.map(|index| jets[ravel(from_fn(|k| first[k] + index[k]), *counts)]).collect(), self.step)
            }
            _ if is_large => return Some(Enclosed::unknown()),
            _ => {
                let counts = steps.map(|steps| steps as usize + 1);
                let nodes = lattice(counts).map(|index| node(part, counts, index)).chain([part.map(Span::middle)]);
                (self.jets_at(&nodes.collect::<Vec<_>>()), from_fn(|k| 2.0 * part[k].radius() / steps[k]))
            }
        };
        if !jets.iter().all(Jet::is_finite) {
            return jets.iter().any(|jet| !jet.value.is_nan()).then(Enclosed::unknown);
        }
        let range = |part: &dyn Fn(&Jet<D>) -> f64| {
            let (low, high) = crate::numeric::bounds(jets.iter().map(part));
            Span(low, high)
        };
        // Between samples, a function may pass the line through them by about an eighth of its second difference.
        let bulge = |rates: &Spans<D>| (0..D).map(|k| rates[k].radius() * gap[k]).sum::<f64>() / 4.0;
        let widened = |entry: Span| entry.padded(0.5 * entry.radius());
        let hessian: [Spans<D>; D] = from_fn(|i| from_fn(|j| widened(range(&|jet| jet.hessian[i][j]))));
        let gradient = from_fn(|k| range(&|jet| jet.gradient[k]).padded(bulge(&hessian[k])));
        let bending = Bending::above(&hessian.map(|row| row.map(|entry| entry * side)));
        let value = range(&|jet| jet.value).padded(bulge(&gradient));
        Some(Enclosed { value, gradient, hessian, bending, has_edge: false, loosest_share: None })
    }
}

/// Tightens bounds on a box by the mean value theorem, from the jet at a point in it.
pub(super) fn tighten<const D: usize>(found: &mut Enclosed<D>, part: &Spans<D>, point: [f64; D], jet: &Jet<D>) {
    let tightened = |bounds: Span, central: f64, rates: &Spans<D>| {
        let around =
            (0..D).fold(Span(central, central), |sum, k| sum + rates[k] * (part[k] - Span(point[k], point[k])));
        bounds.within(around.checked()).unwrap_or(bounds)
    };
    if found.is_smooth() {
        found.gradient = from_fn(|k| tightened(found.gradient[k], jet.gradient[k], &found.hessian[k]));
    }
    found.value = tightened(found.value, jet.value, &found.gradient);
}

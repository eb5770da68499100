//! A box of feet, with what is proved about all its characteristics. It is made once and serves every point.
//!
//! A kink sends out a fan however small the box is. So a cell may also limit the kink's [shares](crate::formula::Graph),
//! which number the characteristics of the fan.

use std::array::from_fn;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use super::Search;
use super::bounded::{Spans, halves, tighten};
use super::newton::Trial;
use super::sheet::{Limits, Sheet};
use crate::formula::Enclosed;
use crate::hj::Route;
use crate::hj::matrix::{Matrix, apply, dot, inverse, jacobian, minus, plus};
use crate::numeric::threads::both;
use crate::numeric::{EPSILON, Span, magnitude};
use crate::space::{Jet, greatest, lattice};

/// The share of its half width by which a cell's bounds reach beyond it.
const ROOM: f64 = 0.25;
/// No side is halved below this share of its coordinates and of the domain.
const THINNEST: f64 = 256.0 * EPSILON;
/// A cell sends out a fan if that is so many times as wide as itself.
const WIDE: f64 = 4.0;
/// If the best foot may be within this share of the domain from where the data ends, the search gives up.
const THIN_WALL: f64 = 1e-3;
/// A share is halved down to so many times the cell's part of the domain. Further cuts only repeat the same feet.
const FINEST_SHARE: f64 = 16.0;

/// The characteristics of a smooth cell to first order. A box would fit their image badly where it is thin and oblique.
pub(super) struct Linear<const D: usize> {
    /// Where the one from the middle arrives.
    image: [f64; D],
    to_foot: Matrix<D>,
    /// The most that [`Linear::step`] is for any point that the cell reaches.
    pub reach: [f64; D],
}

pub(super) struct Cell<const D: usize> {
    pub feet: Spans<D>,
    pub centre: [f64; D],
    /// The slopes of its characteristics, and where they can arrive.
    pub slopes: Spans<D>,
    pub image: Spans<D>,
    /// None brings a point less than `level`, nor less than `height + slope·(point − centre)`.
    pub level: f64,
    height: f64,
    pub slope: [f64; D],
    pub linear: Option<Linear<D>>,
    /// A sheet that holds all its characteristics, with room to spare.
    pub sheet: Option<Sheet<D>>,
    /// If it sends out a fan that is much wider than itself: a plane below the data, by its middle value and slope.
    pub fan: Option<(f64, [f64; D])>,
    pub is_smooth: bool,
    /// Whether it is small, and the data may still be undefined in a part of it.
    pub is_wall: bool,
    /// Whether the data is proved to be nearly quadratic on it, and whether its corners show the linear model to hold.
    is_resolved: bool,
    seems_linear: OnceLock<bool>,
    /// The axis along which halving tightens the bounds most, unless it is better to halve a share of a kink.
    pub axis: usize,
    share: Option<(usize, Span)>,
    limits: Limits,
    halves: OnceLock<Vec<Self>>,
}

impl<const D: usize> Linear<D> {
    /// Krawczyk's bound: by the mean value theorem, the step lies in `M (I + t ∇²H ∇²w₀) (feet − middle)` for any `M`.
    fn new(time: f64, feet: &Spans<D>, [(w, data), (h, hamiltonian)]: [(&Jet<D>, &Enclosed<D>); 2]) -> Option<Self> {
        let (image, to_foot) =
            (plus(feet.map(Span::middle), time, h.gradient), inverse(&jacobian(time, &h.hessian, &w.hessian)));
        let reach = to_foot.map(|row| {
            let bent: Spans<D> =
                from_fn(|j| (0..D).fold(Span::ZERO, |sum, k| sum + hamiltonian.hessian[k][j] * (time * row[k])));
            let entry = |j: usize| (0..D).fold(Span(row[j], row[j]), |sum, k| sum + bent[k] * data.hessian[k][j]);
            (0..D)
                .map(|j| {
                    entry(j).abs().1 * feet[j].radius()
                        + 8.0 * EPSILON * row[j].abs() * (image[j].abs() + feet[j].abs().1)
                })
                .sum()
        });
        dot(reach, image).is_finite().then_some(Self { image, to_foot, reach })
    }

    /// About how far from the middle the characteristic to a point starts.
    #[inline(always)]
    pub fn step(&self, point: [f64; D]) -> [f64; D] {
        apply(&self.to_foot, minus(point, self.image))
    }
}

/// The longest of the sides that leave the data about most open. A term `x·y` weighs the same on both of its axes,
/// however thin the cell has become.
fn axis_to_halve<const D: usize>(half: [f64; D], doubt: [f64; D]) -> usize {
    let open: [f64; D] = from_fn(|k| doubt[k].clamp(1e-100, 1e100) * half[k]);
    greatest::<D>(from_fn(|k| if 2.0 * open[k] > magnitude(open) { half[k] } else { 0.0 }))
}

impl<const D: usize> Search<D> {
    /// The cell of some feet and shares, unless no characteristic starts there.
    pub(super) fn cell(&self, feet: Spans<D>, mut limits: Limits, sheet: Option<Sheet<D>>) -> Option<Cell<D>> {
        let (cost, half, centre) = (&self.posed.cost, feet.map(Span::radius), feet.map(Span::middle));
        // All is proved for a little more, so that a characteristic from just outside also closes the cell.
        let roomy = |side: Span| side.padded(ROOM * side.radius());
        let around: Spans<D> = from_fn(|k| roomy(feet[k]).within(self.unbroken[k]).unwrap_or(feet[k]));
        let mut shares: Limits = limits.iter().map(|&(share, limit)| (share, roomy(limit))).collect();
        let (mut data, w) = (self.data.enclose(&around, &shares, -1.0)?, self.data.jet_at(centre));
        // The Hopf–Lax formula compares all feet, so its bounds on values need the gradients for all shares.
        let is_part = self.route == Route::HopfLax && !limits.is_empty();
        let mut whole = if is_part { self.data.enclose(&around, &[], -1.0)? } else { data };
        // The edge of where the data is defined is a wall: the best foot may lie on it with any slope.
        if whole.has_edge {
            whole = Enclosed { value: whole.value, has_edge: true, ..Enclosed::unknown() };
        }
        tighten(&mut whole, &around, centre, &w);
        if is_part && whole.is_smooth() {
            limits.clear();
        }
        // Hopf's sheets need no shares. A curved kink is sharp in all directions, and the sides of a flat one bend alike.
        if !is_part || limits.is_empty() {
            (data, shares) = (whole, Limits::new());
        }
        let (middle, doubt) = (data.gradient.map(Span::middle), data.gradient.map(Span::radius));
        let own = if data.is_smooth() && w.is_finite() { w.gradient } else { middle };
        let (mut hamiltonian, h) = (self.hamiltonian.enclose(&data.gradient, &[], 1.0)?, self.hamiltonian.jet_at(own));
        tighten(&mut hamiltonian, &data.gradient, own, &h);
        let is_smooth = data.is_smooth() && hamiltonian.is_smooth();
        let travel = hamiltonian.gradient.map(|speed| speed * cost.time);
        let image: Spans<D> = from_fn(|k| {
            let arrivals = (feet[k] + travel[k]).checked();
            arrivals.padded(8.0 * EPSILON * (feet[k].abs().1 + travel[k].abs().0).min(f64::MAX))
        });

        // On the cell, the data is above the plane with its own slope by its gradient, and by its curvature.
        let off: [f64; D] = from_fn(|k| whole.gradient[k].radius() + (own[k] - whole.gradient[k].middle()).abs());
        let sag = 0.5 * dot(apply(&data.bending.smooth.map(|row| row.map(f64::abs)), half), half);
        let base = w.value - if data.is_smooth() { sag.min(dot(off, half)) } else { dot(off, half) };
        let slope = if self.route == Route::HopfLax { cost.allowed(own) } else { own };
        let (level, height) = match self.route {
            // Legendre's inequality `t L(way/t) ≥ p·way − t H(p)`, for a level slope and for that of the data.
            Route::HopfLax => {
                let energy = if slope == own { h.value } else { self.hamiltonian.at(slope) };
                let tilt = dot(minus(slope, own).map(f64::abs), half);
                (whole.value.0 + self.level_cost, base - tilt - cost.time * energy)
            }
            // Concave data lies below its tangents, whose slopes are within `off`.
            Route::Hopf => (f64::NAN, w.value - cost.time * h.value - 2.0 * dot(off, image.map(Span::radius))),
            _ => (f64::NAN, f64::NAN),
        };

        let axis = axis_to_halve(half, if limits.is_empty() { doubt } else { [1.0; D] });
        let is_wide = magnitude(travel.map(Span::radius)) > WIDE * half[axis];
        let has_fan = self.route == Route::HopfLax && is_wide && !is_smooth;
        let share = self.share_to_halve([&data, &hamiltonian], &limits, half[axis]).filter(|_| is_wide);
        let steepest = magnitude(data.gradient.map(|side| side.abs().1)).min(self.steepest);
        // Newton's method finds a characteristic only so closely.
        let [feet_found, slopes] = [(around, 1e-9 * self.length), (data.gradient, 1e-7 * steepest)]
            .map(|(sides, blur)| sides.map(|side| side.padded(blur)));
        let own_sheet = Sheet { feet: feet_found, slopes, limits: shares };
        Some(Cell {
            feet,
            centre,
            slopes: data.gradient,
            image,
            level: level.max(f64::NEG_INFINITY),
            height: if height.is_finite() { height } else { f64::NEG_INFINITY },
            slope: if height.is_finite() { slope } else { [0.0; D] },
            sheet: sheet.or_else(|| self.is_one_sheet(&data, &hamiltonian).then_some(own_sheet)),
            linear: is_smooth.then(|| Linear::new(cost.time, &feet, [(&w, &data), (&h, &hamiltonian)])).flatten(),
            fan: has_fan.then_some(if base >= whole.value.0 { (base, own) } else { (whole.value.0, [0.0; D]) }),
            is_smooth,
            is_wall: whole.has_edge && half[axis] < THIN_WALL * self.length,
            is_resolved: magnitude(data.hessian.into_iter().flatten().map(Span::radius))
                <= magnitude(w.hessian.into_iter().flatten()),
            seems_linear: OnceLock::new(),
            axis,
            share,
            limits,
            halves: OnceLock::new(),
        })
    }

    /// The share that leaves the slopes of a cell most open, if halving it narrows the fan.
    fn share_to_halve(
        &self,
        [data, hamiltonian]: [&Enclosed<D>; 2],
        limits: &Limits,
        half: f64,
    ) -> Option<(usize, Span)> {
        let (share, range, effect) = data.loosest_share?;
        let is_worth = match self.route {
            // A kink that bends down holds no minimum. Slopes on a line through the kink of `H` have only two speeds.
            Route::HopfLax => {
                data.bending.sharp == [[0.0; D]; D]
                    && (hamiltonian.is_smooth() || data.gradient.map(Span::middle) != [0.0; D])
            }
            route => route == Route::Hopf,
        };
        let is_loose = effect * D as f64 >= magnitude(data.gradient.map(Span::radius))
            && range.radius() >= FINEST_SHARE * half / self.length;
        let limit = limits.iter().find(|limit| limit.0 == share).and_then(|limit| limit.1.within(range));
        (is_worth && is_loose).then_some((share, limit.unwrap_or(range)))
    }
}

impl<const D: usize> Cell<D> {
    /// None of its characteristics brings a point less.
    #[inline(always)]
    pub fn plane(&self, point: [f64; D]) -> f64 {
        self.height + dot(self.slope, minus(point, self.centre))
    }

    /// Where Newton's method should start for a point.
    pub fn trial(&self, search: &Search<D>, point: [f64; D]) -> Trial<D> {
        // Without a better guess, the foot lies in the cell as the point does in its image.
        let likewise = |k: usize| (point[k] - self.image[k].middle()) / self.image[k].radius() * self.feet[k].radius();
        let step = self.linear.as_ref().map_or_else(|| from_fn(likewise), |linear| linear.step(point));
        let guess = |k: usize| if step[k].is_finite() { self.centre[k] + step[k] } else { point[k] };
        let steepest = magnitude(self.slopes.map(|side| side.abs().1)).clamp(f64::MIN_POSITIVE, search.steepest);
        let radius = |sides: &Spans<D>| magnitude(sides.map(Span::radius));
        Trial {
            slope: if self.limits.is_empty() { [f64::NAN; D] } else { self.slope },
            steepest,
            blur: if self.is_smooth { [0.0; 2] } else { [radius(&self.feet), radius(&self.slopes).min(steepest)] },
            smooth: self.is_smooth.then_some(if search.has_kinks() { self.feet } else { [Span::ALL; D] }),
            ..Trial::new(point, from_fn(|k| guess(k).clamp(self.feet[k].0, self.feet[k].1)))
        }
    }

    /// Whether its halves would still have more room than rounding, which could lose a characteristic between them.
    pub fn is_divisible(&self, search: &Search<D>) -> bool {
        let (side, scale) = self.share.map_or((self.feet[self.axis], search.length), |share| (share.1, 1.0));
        side.radius() > THINNEST * (side.abs().1 + scale)
    }

    fn parts(&self) -> [(Spans<D>, Limits); 2] {
        match self.share {
            Some((share, range)) => range.halves().map(|half| {
                let others = self.limits.iter().copied().filter(|limit| limit.0 != share);
                (self.feet, others.chain([(share, half)]).collect())
            }),
            None => halves(self.feet, self.axis).map(|feet| (feet, self.limits.clone())),
        }
    }

    pub fn halves(&self, search: &Search<D>) -> &[Self] {
        self.halves.get_or_init(|| {
            search.made.fetch_add(2, Ordering::Relaxed);
            let mut cells = Vec::with_capacity(2);
            cells.extend(
                self.parts().into_iter().filter_map(|(feet, limits)| search.cell(feet, limits, self.sheet.clone())),
            );
            cells
        })
    }

    /// The cell halved so many times, or until it is a sheet. Bounds on large boxes are poor, so it takes those of its parts.
    pub fn grown(mut self, search: &Search<D>, depth: u32, may_fork: bool) -> Self {
        if depth > 0 && self.sheet.is_none() && self.is_divisible(search) {
            let [first, second] = self.parts().map(|(feet, limits)| {
                move || Some(search.cell(feet, limits, None)?.grown(search, depth - 1, may_fork))
            });
            let (first, second) = both(if may_fork { 64 << depth } else { 0 }, first, second);
            let halves: Vec<_> = first.into_iter().chain(second).collect();
            let all = |k: usize| halves.iter().map(|half| half.image[k]).reduce(Span::hull);
            self.image = from_fn(|k| all(k).and_then(|all| all.within(self.image[k])).unwrap_or(self.image[k]));
            self.level = halves.iter().map(|half| half.level).fold(f64::INFINITY, f64::min).max(self.level);
            self.halves = halves.into();
        }
        self
    }

    /// Its linear model, if the characteristics from its corners keep close to that. This proves nothing.
    pub fn seeming_model(&self, search: &Search<D>) -> Option<&Linear<D>> {
        let linear = self.linear.as_ref().filter(|_| self.is_resolved)?;
        let (middle, half) = (self.centre, self.feet.map(Span::radius));
        let keeps_close = |corner: [usize; D]| {
            let step: [f64; D] = from_fn(|k| [-half[k], half[k]][corner[k]]);
            let foot = plus(middle, 1.0, step);
            let speed = search.hamiltonian.jet_at(search.data.jet_at(foot).gradient).gradient;
            let missed = minus(linear.step(plus(foot, search.posed.cost.time, speed)), step);
            (0..D).all(|k| missed[k].abs() <= 0.25 * half[k])
        };
        self.seems_linear.get_or_init(|| lattice([2; D]).all(keeps_close)).then_some(linear)
    }
}

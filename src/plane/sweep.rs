//! One step of a finite volume scheme for `u_t + f(u)_x = 0`, in many rows or columns at once.
//!
//! The flux is a polygon, so each band of states has one Courant number `ν`. Through the side that it moves to, a band
//! carries the share `|ν|` of what it holds in a cell: that is the flux of Engquist and Osher. Lax and Wendroff add
//! `½|ν|(1 − |ν|)` times its change across the cell. Both terms are summed over the bands in a table, and the second
//! is limited, so the scheme is conservative, keeps the bounds, and is of second order where the solution is smooth.
//!
//! A limiter is not enough for the entropy solution. Where the flux across a shock is not convex, even if `f` and `g`
//! both are, limited schemes can converge to a wrong compound wave, and no comparison of grids would show it. So the
//! second term also has a cap that falls like `√h`. Smooth slopes fall like `h` and escape it, while in shocks the
//! scheme tends to the monotone one, whose limit is the entropy solution.

use std::array::from_fn;

/// The greatest Courant number. The scheme keeps the bounds up to one, and smears less the nearer it comes.
pub(super) const COURANT: f64 = 0.98;
/// A step changes a cell by what is in so many cells on each side.
pub(super) const STENCIL: usize = 2;

/// A quantity for the waves that move forward, and one for those that move back.
type Pair = [f64; 2];

/// A range of states cut into even bands.
///
/// The scheme works on *levels*: states in units of a band, shifted so that rounding one finds its band. All levels
/// are of one size, so no tail of a wave decays into subnormal numbers, which are slow.
#[derive(Clone, Copy)]
pub(super) struct Bands {
    pub range: (f64, f64),
    pub count: usize,
}

impl Bands {
    fn lowest(&self) -> f64 {
        self.count as f64 + 0.5
    }

    pub fn level(&self, state: f64) -> f64 {
        let (low, high) = self.range;
        self.lowest() + if high > low { (state - low) / (high - low) * self.count as f64 } else { 0.0 }
    }

    pub fn state(&self, level: f64) -> f64 {
        let (low, high) = self.range;
        (low + (level - self.lowest()) / self.count as f64 * (high - low)).clamp(low, high)
    }

    /// The state at which a band starts.
    pub fn edge(&self, band: usize) -> f64 {
        self.state(self.lowest() + band as f64)
    }

    /// Levels that differ by no more than this differ by rounding alone.
    pub fn noise(&self) -> f64 {
        64.0 * f64::EPSILON * self.lowest()
    }
}

/// Within a band, the upwind fluxes and twice their corrections, as lines in the level. It fills one line of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Band {
    intercepts: [f64; 4],
    slopes: [f64; 4],
}

/// A step of one length along one axis.
pub(super) struct Sweep {
    /// With one more band at each end, for the levels that rounding takes beyond the range.
    table: Vec<Band>,
    cap: f64,
}

/// Room for the work of a sweep.
#[derive(Default)]
pub(super) struct Scratch {
    fluxes: Vec<Pair>,
    corrections: Vec<Pair>,
}

impl Sweep {
    /// For a Courant number in each band. The correction stops growing at about `steepest` of the range in a cell.
    pub fn new(bands: Bands, courants: &[f64], steepest: f64) -> Self {
        let (mut table, mut sums, mut greatest) = (Vec::with_capacity(bands.count + 2), [0.0; 4], 0.0_f64);
        for (band, courant) in courants.iter().enumerate() {
            let (on, back, start) = (courant.max(0.0), (-courant).max(0.0), bands.lowest() + band as f64);
            let slopes = [on, back, on * (1.0 - on), -back * (1.0 - back)];
            table.push(Band { intercepts: from_fn(|k| sums[k] - start * slopes[k]), slopes });
            sums = from_fn(|k| sums[k] + slopes[k]);
            greatest = greatest.max(slopes[2] - slopes[3]);
        }
        table.insert(0, table[0]);
        table.push(table[bands.count]);
        Self { table, cap: 0.5 * greatest * steepest * bands.count as f64 }
    }

    /// Advances levels whose neighbours are `stride` apart. Within [`STENCIL`] strides of each end they are left as they are.
    pub fn advance(&self, levels: &mut [f64], stride: usize, scratch: &mut Scratch) {
        let count = levels.len();
        if scratch.fluxes.len() < count {
            *scratch = Scratch { fluxes: vec![[0.0; 2]; count], corrections: vec![[0.0; 2]; count] };
        }
        advance(self, levels, stride, &mut scratch.fluxes[..count], &mut scratch.corrections[..count]);
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn advance(sweep: &Sweep, levels: &mut [f64], stride: usize, fluxes: &mut [Pair], corrections: &mut [Pair]) {
    /// A sum with this is rounded to a whole number, which stands in its lowest bits.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    let (table, cap) = (&sweep.table[..], sweep.cap);
    let shift = ROUNDER - (table.len() - 2) as f64;
    for ((&level, flux), correction) in levels.iter().zip(&mut *fluxes).zip(&mut *corrections) {
        // The check of this index makes the compiler put the four terms in a vector. Four cells would be slower.
        let band = &table[(level + shift).to_bits() as u32 as usize];
        let terms: [f64; 4] = from_fn(|k| band.intercepts[k] + level * band.slopes[k]);
        (*flux, *correction) = ([terms[0], terms[1]], [terms[2], terms[3]]);
    }
    let shifted = |strides: usize| corrections[strides * stride..].as_flattened();
    for (((flux, behind), own), ahead) in
        fluxes[stride..].as_flattened_mut().iter_mut().zip(shifted(0)).zip(shifted(1)).zip(shifted(2))
    {
        *flux += limited(own - behind, ahead - own, cap);
    }
    let shifted = |strides: usize| &fluxes[strides * stride..fluxes.len() - stride];
    for (((level, behind), own), ahead) in
        levels[2 * stride..].iter_mut().zip(shifted(1)).zip(shifted(2)).zip(shifted(3))
    {
        *level += (behind[0] - own[0]) + (ahead[1] - own[1]);
    }
}

/// Half of van Leer's monotonized central difference, up to a cap.
#[inline(always)]
fn limited(behind: f64, ahead: f64, cap: f64) -> f64 {
    // Unlike `f64::min` and `f64::max`, these are one instruction each.
    let (min, max) = (|a: f64, b: f64| if a < b { a } else { b }, |a: f64, b: f64| if a > b { a } else { b });
    let minmod = max(min(behind, ahead), min(max(behind, ahead), 0.0));
    min(min(minmod.abs(), 0.25 * (behind + ahead).abs()), cap).copysign(minmod)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The greatest error in the primitive, in cells, for a jump from 0 to 1 across a diagonal, where both sweeps act on one row.
    fn error_of_oblique_jump(cells: usize, steepest: f64) -> f64 {
        // One is convex and the other concave, and their sum has a compound wave.
        let fluxes: [fn(f64) -> f64; 2] = [|u| 0.7 * u * u - 0.5 * u, |u| -(20.0 * u - 10.0).cosh().ln() / 40.0];
        let (bands, steps) = (Bands { range: (0.0, 1.0), count: 2 * cells }, cells / 4);
        let sweeps = fluxes.map(|flux| {
            let chord = |band| (flux(bands.edge(band + 1)) - flux(bands.edge(band))) * bands.count as f64;
            Sweep::new(bands, &(0..bands.count).map(chord).collect::<Vec<_>>(), steepest)
        });
        let mut levels: Vec<f64> = (0..cells).map(|cell| bands.level(f64::from(cell >= cells / 2))).collect();
        let mut scratch = Scratch::default();
        sweeps.iter().cycle().take(2 * steps).for_each(|sweep| sweep.advance(&mut levels, 1, &mut scratch));
        let osher = |x: f64| {
            let states = (0..=bands.count).map(|band| bands.edge(band));
            states.map(|u| x * u - steps as f64 * (fluxes[0](u) + fluxes[1](u) - fluxes[1](0.0))).fold(0.0, f64::max)
        };
        let mass = |edge: usize| levels[..edge].iter().map(|&level| bands.state(level)).sum::<f64>();
        let edges = (0..cells).step_by(cells / 64);
        edges.map(|edge| (mass(edge) - osher(edge as f64 - (cells / 2) as f64)).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn the_cap_brings_a_compound_wave_to_the_entropy_solution() {
        let gain = |steepest: fn(f64) -> f64| {
            let [coarse, fine] =
                [512, 4096].map(|cells| error_of_oblique_jump(cells, steepest(cells as f64)) / cells as f64);
            coarse / fine
        };
        let (capped, free) = (gain(|cells| cells.sqrt().recip()), gain(|_| 1.0));
        assert!(capped > 8f64.sqrt() && free < 1.5, "{capped}, {free}");
    }
}

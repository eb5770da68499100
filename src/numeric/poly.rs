//! Polynomials of low degree on `[-1, 1]`.

use arrayvec::ArrayVec;

use super::{EPSILON, rising_root};

/// The most coefficients of a polynomial, and the number of points evaluated side by side.
pub(crate) const LANES: usize = 16;
pub(crate) type Lanes = [f64; LANES];

/// A polynomial in powers of `s`. Panels are narrow enough for that basis to be well conditioned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Poly {
    terms: Lanes,
    len: usize,
}

/// Increasing points of `[-1, 1]`, held without allocation.
type Places = ArrayVec<f64, { LANES + 1 }>;

impl Poly {
    #[inline]
    pub fn new(terms: &[f64]) -> Self {
        let mut poly = Self { terms: [0.0; LANES], len: terms.len().max(1) };
        poly.terms[..terms.len()].copy_from_slice(terms);
        while poly.len > 1 && poly.terms[poly.len - 1] == 0.0 {
            poly.len -= 1;
        }
        poly
    }

    pub fn constant(value: f64) -> Self {
        Self::new(&[value])
    }

    pub fn line(start: f64, end: f64) -> Self {
        Self::new(&[start.midpoint(end), 0.5 * (end - start)])
    }

    pub fn terms(&self) -> &[f64] {
        &self.terms[..self.len]
    }

    pub fn degree(&self) -> usize {
        self.len - 1
    }

    /// A bound on the values, and the scale of their rounding errors.
    pub fn size(&self) -> f64 {
        self.terms().iter().map(|term| term.abs()).sum()
    }

    pub fn at(&self, s: f64) -> f64 {
        self.terms().iter().rev().fold(0.0, |value, term| value * s + term)
    }

    pub fn with_slope_at(&self, s: f64) -> (f64, f64) {
        let step = |(value, slope): (f64, f64), term: &f64| (value * s + term, slope * s + value);
        self.terms().iter().rev().fold((0.0, 0.0), step)
    }

    /// The value by Estrin's scheme, for loops in which each point waits for the one before.
    #[inline(always)]
    pub fn at_promptly(&self, s: f64) -> f64 {
        let (square, fourth) = (s * s, s * s * (s * s));
        let four =
            |k: usize| self.terms[k] + s * self.terms[k + 1] + square * (self.terms[k + 2] + s * self.terms[k + 3]);
        four(0) + fourth * four(4) + fourth * fourth * (four(8) + fourth * four(12))
    }

    #[inline(always)]
    pub fn at_lanes(&self, s: &Lanes) -> Lanes {
        let mut values = [self.terms[self.len - 1]; LANES];
        for term in self.terms[..self.len - 1].iter().rev() {
            for lane in 0..LANES {
                values[lane] = values[lane] * s[lane] + term;
            }
        }
        values
    }

    /// The mean over `[a, b]`, with no cancellation however close they are.
    pub fn mean(&self, a: f64, b: f64) -> f64 {
        self.means([a], [b])[0]
    }

    /// The same for several intervals side by side.
    #[inline(always)]
    pub fn means<const N: usize>(&self, a: [f64; N], b: [f64; N]) -> [f64; N] {
        const SHARES: Lanes = {
            let mut shares = [0.0; LANES];
            let mut power = 0;
            while power < LANES {
                shares[power] = 1.0 / (power + 1) as f64;
                power += 1;
            }
            shares
        };
        // Horner's rule for the divided difference of the primitive.
        let (mut at_a, mut means) = ([0.0; N], [0.0; N]);
        for (term, share) in self.terms().iter().zip(&SHARES).rev() {
            for lane in 0..N {
                at_a[lane] = at_a[lane] * a[lane] + term * share;
                means[lane] = means[lane] * b[lane] + at_a[lane];
            }
        }
        means
    }

    pub fn derivative(&self) -> Self {
        let mut terms = [0.0; LANES];
        for power in 1..self.len {
            terms[power - 1] = power as f64 * self.terms[power];
        }
        Self { terms, len: (self.len - 1).max(1) }
    }

    /// `factor` times this, plus `constant + slope·s`.
    pub fn affine(&self, factor: f64, constant: f64, slope: f64) -> Self {
        let mut terms = self.terms.map(|term| factor * term);
        terms[0] += constant;
        terms[1] += slope;
        Self { terms, len: if slope == 0.0 { self.len } else { self.len.max(2) } }
    }

    /// The same function of `−s`.
    pub fn reversed(&self) -> Self {
        Self {
            terms: std::array::from_fn(|power| if power % 2 == 0 { self.terms[power] } else { -self.terms[power] }),
            ..*self
        }
    }

    pub fn set_constant(&mut self, constant: f64) {
        self.terms[0] = constant;
    }

    /// The same function on `[a, b]`, stretched to `[-1, 1]`.
    pub fn restricted(&self, a: f64, b: f64) -> Self {
        if (a, b) == (-1.0, 1.0) {
            return *self;
        }
        let (centre, half) = (a.midpoint(b), 0.5 * (b - a));
        let mut part = *self;
        let mut scaling = 1.0;
        for power in 0..self.len {
            for higher in (power..self.len - 1).rev() {
                part.terms[higher] += centre * part.terms[higher + 1];
            }
            part.terms[power] *= scaling;
            scaling *= half;
        }
        let negligible = 0.01 * EPSILON * (part.size() - part.terms[0].abs());
        while part.len > 1 && part.terms[part.len - 1].abs() <= negligible {
            part.len -= 1;
            part.terms[part.len] = 0.0;
        }
        part
    }

    /// Both ends and every change of sign between them: the sign is constant from each to the next.
    pub fn sign_changes(&self) -> Places {
        let mut points = Places::from_iter([-1.0]);
        if self.len > 1 && 2.0 * self.terms[0].abs() < self.size() {
            let turns = self.turns();
            let (mut start, mut before) = (-1.0, self.at(-1.0));
            for &end in &turns[1..] {
                let after = self.at(end);
                if after == 0.0 {
                    continue;
                }
                if before != 0.0 && (before < 0.0) != (after < 0.0) {
                    points.push(self.crossing(0.0, (start, before), (end, after)));
                }
                (start, before) = (end, after);
            }
        }
        points.push(1.0);
        points
    }

    /// Both ends and every extremum between them: it is monotone from each to the next.
    pub fn turns(&self) -> Places {
        self.derivative().sign_changes()
    }

    /// Where it takes `level` between two points `(s, value)` that it is monotone between.
    pub fn crossing(&self, level: f64, (a, at_a): (f64, f64), (b, at_b): (f64, f64)) -> f64 {
        let share = (level - at_a) / (at_b - at_a);
        if share.is_nan() || share <= 0.0 {
            return a;
        } else if share >= 1.0 {
            return b;
        }
        let guess = a + share * (b - a);
        if self.len <= 2 {
            return guess.min(b);
        }
        let sign = (at_b - at_a).signum();
        rising_root((a, b), guess, 2.0 * EPSILON, |s| {
            let (value, slope) = self.with_slope_at(s);
            (sign * (value - level), sign * slope)
        })
    }
}

/// Many polynomials, each taking only the room that its degree needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct PolyList {
    ends: Vec<usize>,
    terms: Vec<f64>,
}

impl PolyList {
    #[inline]
    pub fn push(&mut self, terms: &[f64]) {
        self.terms.extend_from_slice(terms);
        self.ends.push(self.terms.len());
    }

    #[inline]
    pub fn get(&self, index: usize) -> Poly {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        match self.terms[start..self.ends[index]] {
            // Most long lists hold low degrees, for which a call to `memcpy` would be the main cost.
            [constant] => Poly::new(&[constant]),
            [constant, slope] => Poly::new(&[constant, slope]),
            [constant, slope, quadratic] => Poly::new(&[constant, slope, quadratic]),
            ref terms => Poly::new(terms),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_close_roots() {
        // (s − 0.3)(s − 0.3001)(s + 0.5)
        let cubic = Poly::new(&[0.045015, -0.21002, -0.1001, 1.0]);
        let expected = [-1.0, -0.5, 0.3, 0.3001, 1.0];
        let found = cubic.sign_changes();
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-11));
    }

    #[test]
    fn mean_over_a_sliver_keeps_its_digits() {
        let square = Poly::new(&[0.0, 0.0, 1.0]);
        assert!((square.mean(0.5, 0.5 + 1e-12) - (0.25 + 5e-13)).abs() < 1e-16);
    }
}

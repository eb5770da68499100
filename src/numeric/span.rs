//! Intervals as numbers. Their ends may be infinite, and are not rounded outwards.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span(pub f64, pub f64);

impl Span {
    pub const ZERO: Self = Self(0.0, 0.0);
    pub const ALL: Self = Self(f64::NEG_INFINITY, f64::INFINITY);

    /// An end that has overflowed stays a valid bound, and an undefined one bounds nothing.
    pub fn checked(self) -> Self {
        if self.0 <= self.1 { Self(self.0.min(f64::MAX), self.1.max(f64::MIN)) } else { Self::ALL }
    }

    pub fn middle(self) -> f64 {
        0.5 * self.0 + 0.5 * self.1
    }

    pub fn radius(self) -> f64 {
        0.5 * self.1 - 0.5 * self.0
    }

    pub fn halves(self) -> [Self; 2] {
        [Self(self.0, self.middle()), Self(self.middle(), self.1)]
    }

    pub fn hull(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn within(self, other: Self) -> Option<Self> {
        Some(Self(self.0.max(other.0), self.1.min(other.1))).filter(|common| common.0 <= common.1)
    }

    pub fn padded(self, margin: f64) -> Self {
        Self(self.0 - margin, self.1 + margin)
    }

    pub fn holds(self, value: f64) -> bool {
        (self.0 <= value) & (value <= self.1)
    }

    pub fn abs(self) -> Self {
        Self(self.0.max(-self.1).max(0.0), self.1.max(-self.0))
    }

    pub fn square(self) -> Self {
        let Self(low, high) = self.abs();
        Self(low * low, high * high)
    }
}

impl Add for Span {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Span {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.1, self.1 - other.0)
    }
}

/// Zero times anything is zero.
fn product(a: f64, b: f64) -> f64 {
    if (a == 0.0) | (b == 0.0) { 0.0 } else { a * b }
}

impl Mul<f64> for Span {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let (a, b) = (product(self.0, factor), product(self.1, factor));
        if factor < 0.0 { Self(b, a) } else { Self(a, b) }
    }
}

impl Mul for Span {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (a, b) = (self * other.0, self * other.1);
        Self(if a.0 < b.0 { a.0 } else { b.0 }, if a.1 > b.1 { a.1 } else { b.1 })
    }
}

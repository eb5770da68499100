//! Arithmetic on a batch of numbers at once, in a form that becomes vector code.

use std::ops::{Add, Div, Mul, Sub};

use super::{LANES, Lanes};

#[derive(Clone, Copy, Default)]
pub(crate) struct Pack(pub Lanes);

impl Pack {
    pub const ZERO: Self = Self::splat(0.0);

    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn from_fn(lane: impl Fn(usize) -> f64) -> Self {
        let mut pack = Self::ZERO;
        for index in 0..LANES {
            pack.0[index] = lane(index);
        }
        pack
    }

    #[inline(always)]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|k| function(self.0[k]))
    }

    /// The first where it is negative, and otherwise the second.
    #[inline(always)]
    pub fn chooses(self, first: Self, second: Self) -> Self {
        Self::from_fn(|k| if self.0[k] < 0.0 { first.0[k] } else { second.0[k] })
    }

    /// The product, which is zero where a factor is, even if the other is infinite or undefined.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self::from_fn(|k| if (self.0[k] == 0.0) | (other.0[k] == 0.0) { 0.0 } else { self.0[k] * other.0[k] })
    }
}

macro_rules! lane_by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Pack {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|k| self.0[k].$method(other.0[k]))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

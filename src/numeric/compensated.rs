//! Running sums whose differences keep their digits, by Knuth's error-free addition.
//!
//! T. Ogita, S. M. Rump and S. Oishi, *Accurate sum and dot product*, SIAM J. Sci. Comput. 26 (2005).

/// A sum with the part that rounding dropped from it: about 32 digits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Compensated {
    high: f64,
    low: f64,
}

impl From<f64> for Compensated {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Compensated {
    pub fn plus(self, term: f64) -> Self {
        let high = self.high + term;
        let taken = high - self.high;
        let dropped = (self.high - (high - taken)) + (term - taken);
        Self { high, low: self.low + dropped }
    }

    pub fn plus_sum(self, other: Self) -> Self {
        let sum = self.plus(other.high);
        Self { high: sum.high, low: 0.0 }.plus(sum.low + other.low)
    }

    pub fn negated(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }

    pub fn times(self, factor: f64) -> Self {
        let high = self.high * factor;
        Self { high, low: self.high.mul_add(factor, -high) + self.low * factor }
    }

    pub fn minus(self, other: Self) -> f64 {
        (self.high - other.high) + (self.low - other.low)
    }

    pub fn value(self) -> f64 {
        self.high + self.low
    }

    pub fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
        terms.into_iter().fold(Self::default(), Self::plus).value()
    }
}

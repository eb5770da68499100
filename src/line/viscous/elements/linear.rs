//! Small complex matrices, and tridiagonal systems.

use std::array::from_fn;

use num_complex::Complex64;

/// Complex numbers with their real and their imaginary parts side by side, for vector instructions.
#[derive(Clone, Copy)]
pub(super) struct Vector<const N: usize> {
    real: [f64; N],
    imaginary: [f64; N],
}

impl<const N: usize> Vector<N> {
    pub const ZERO: Self = Self { real: [0.0; N], imaginary: [0.0; N] };

    pub fn from_real(real: [f64; N]) -> Self {
        Self { real, ..Self::ZERO }
    }

    #[inline(always)]
    pub fn at(&self, k: usize) -> Complex64 {
        Complex64::new(self.real[k], self.imaginary[k])
    }

    #[inline(always)]
    pub fn set(&mut self, k: usize, value: Complex64) {
        (self.real[k], self.imaginary[k]) = (value.re, value.im);
    }

    #[inline(always)]
    pub fn add(&mut self, factor: Complex64, other: &Self) {
        for k in 0..N {
            self.real[k] += factor.re * other.real[k] - factor.im * other.imaginary[k];
            self.imaginary[k] += factor.re * other.imaginary[k] + factor.im * other.real[k];
        }
    }

    #[inline(always)]
    pub fn add_real(&mut self, factor: Complex64, other: &[f64; N]) {
        for (k, other) in other.iter().enumerate() {
            self.real[k] += factor.re * other;
            self.imaginary[k] += factor.im * other;
        }
    }

    /// Adds the real part of a multiple to some numbers.
    #[inline(always)]
    pub fn add_to(&self, factor: Complex64, sums: &mut [f64; N]) {
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum += factor.re * self.real[k] - factor.im * self.imaginary[k];
        }
    }

    #[inline(always)]
    pub fn dot(&self, weights: &[f64; N]) -> Complex64 {
        (0..N).map(|k| self.at(k) * weights[k]).sum()
    }
}

/// A list of columns.
#[derive(Clone)]
pub(super) struct Matrix<const N: usize>(pub [Vector<N>; N]);

impl<const N: usize> Matrix<N> {
    pub fn of(entry: impl Fn(usize, usize) -> Complex64) -> Self {
        Self(from_fn(|j| Vector { real: from_fn(|i| entry(i, j).re), imaginary: from_fn(|i| entry(i, j).im) }))
    }

    pub fn at(&self, row: usize, column: usize) -> Complex64 {
        self.0[column].at(row)
    }

    #[inline(always)]
    pub fn times(&self, vector: &Vector<N>) -> Vector<N> {
        let mut product = Vector::ZERO;
        for (k, column) in self.0.iter().enumerate() {
            product.add(vector.at(k), column);
        }
        product
    }

    /// By the elimination of Gauss and Jordan, in place, with pivots from each row.
    #[inline(always)]
    pub fn inverse(mut self) -> Self {
        let mut pivots = [0; N];
        for (k, chosen) in pivots.iter_mut().enumerate() {
            let size = |column: usize| self.0[column].at(k).l1_norm();
            *chosen = (k + 1..N).fold(k, |best, column| if size(column) > size(best) { column } else { best });
            self.0.swap(k, *chosen);
            let (mut scaled, reciprocal) = (Vector::ZERO, self.0[k].at(k).finv());
            scaled.add(reciprocal, &self.0[k]);
            scaled.set(k, reciprocal);
            for column in &mut self.0 {
                let factor = -column.at(k);
                column.add(factor, &scaled);
                column.set(k, factor * reciprocal);
            }
            self.0[k] = scaled;
        }
        for (k, &chosen) in pivots.iter().enumerate().rev().filter(|(k, chosen)| k != *chosen) {
            for column in &mut self.0 {
                column.real.swap(k, chosen);
                column.imaginary.swap(k, chosen);
            }
        }
        self
    }
}

/// Equations with a coefficient for the unknown before, their own and the one after.
///
/// On a ring the first and the last unknown are one, and so are their equations, which are added.
pub(super) struct Tridiagonal {
    rows: Vec<[Complex64; 3]>,
    /// The factors of the rows between the first and the last, by Thomas's elimination.
    reciprocals: Vec<Complex64>,
    /// The solutions of those rows for a first and for a last unknown of one.
    influences: [Vec<Complex64>; 2],
    is_ring: bool,
}

impl Tridiagonal {
    pub fn new(rows: Vec<[Complex64; 3]>, is_ring: bool) -> Self {
        let last = rows.len() - 1;
        let mut reciprocals = vec![Complex64::ZERO; last];
        for k in 1..last {
            reciprocals[k] = (rows[k][1] - rows[k][0] * reciprocals[k - 1] * rows[k - 1][2]).finv();
        }
        let mut system = Self { rows, reciprocals, influences: Default::default(), is_ring };
        system.influences = [0, last].map(|end| {
            let mut unknowns = vec![Complex64::ZERO; last + 1];
            unknowns[end] = Complex64::ONE;
            system.solve_between(&mut unknowns);
            unknowns
        });
        system
    }

    /// Replaces the right sides between two given ends by the unknowns.
    fn solve_between(&self, values: &mut [Complex64]) {
        for k in 1..values.len() - 1 {
            values[k] = (values[k] - self.rows[k][0] * values[k - 1]) * self.reciprocals[k];
        }
        for k in (1..values.len() - 1).rev() {
            values[k] -= self.rows[k][2] * self.reciprocals[k] * values[k + 1];
        }
    }

    /// Replaces the right sides by the unknowns.
    pub fn solve(&self, values: &mut [Complex64]) {
        let last = values.len() - 1;
        let sides = [0, last].map(|end| std::mem::take(&mut values[end]));
        self.solve_between(values);
        let (top, bottom) = (self.rows[0], self.rows[last]);
        let at_ends = |u: &[Complex64]| [top[1] * u[0] + top[2] * u[1], bottom[0] * u[last - 1] + bottom[1] * u[last]];
        let ([a, c], [b, d], known) = (at_ends(&self.influences[0]), at_ends(&self.influences[1]), at_ends(values));
        let [first, second] = [sides[0] - known[0], sides[1] - known[1]];
        let ends = if self.is_ring {
            [(first + second).fdiv(a + b + c + d); 2]
        } else {
            let end = (second - c * first.fdiv(a)).fdiv(d - c * b.fdiv(a));
            [(first - b * end).fdiv(a), end]
        };
        for (k, value) in values.iter_mut().enumerate() {
            *value += ends[0] * self.influences[0][k] + ends[1] * self.influences[1][k];
        }
    }
}

//! How long things take.

use std::iter::Sum;
use std::ops::{Add, Mul};

/// A time, as a number of vectorised multiplications that would take as long with the `avx2` kernel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Work {
    /// The part that follows the speed of the kernel.
    pub vector: f64,
    /// The part that does not: indexing, moving memory and scalar arithmetic.
    pub plain: f64,
}

impl Work {
    /// All of it on the kernel.
    pub fn vector(vector: f64) -> Self {
        Self { vector, plain: 0.0 }
    }

    /// None of it on the kernel.
    pub fn plain(plain: f64) -> Self {
        Self { vector: 0.0, plain }
    }

    /// Both parts.
    pub fn total(self) -> f64 {
        self.vector + self.plain
    }
}

impl Add for Work {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { vector: self.vector + other.vector, plain: self.plain + other.plain }
    }
}

impl Mul<f64> for Work {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self { vector: self.vector * times, plain: self.plain * times }
    }
}

impl Sum for Work {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), Add::add)
    }
}

//! The size and the variables of each formula.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use circum_algebra::Exponents;
use serde::{Deserialize, Serialize};

use crate::JobError;

/// A cyclic polygon with a supported number of sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "usize", into = "usize")]
pub struct Polygon(usize);

impl Polygon {
    /// The supported numbers of sides.
    pub const SIDES: RangeInclusive<usize> = 3..=10;

    /// n.
    pub fn sides(self) -> usize {
        self.0
    }

    /// Whether n is even. The last variable is then r = a₁⋯aₙ in place of sₙ = r².
    pub fn is_even(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// T: the coefficient of y^d is homogeneous of weight T − d.
    pub fn total_weight(self) -> usize {
        total_weight(self.0)
    }

    /// The formula's degree in y.
    pub fn degree(self) -> usize {
        self.total_weight() - (1 << ((self.0 - 1) / 2 * 2 - 1))
    }

    /// The weight of the coefficient of y^degree.
    pub fn weight_at(self, degree: usize) -> usize {
        self.total_weight() - degree
    }

    /// The weight of a monomial in s₁, s₂, …: sₖ counts k, and r counts n/2.
    #[inline]
    pub fn weight_of(self, monomial: &Exponents) -> usize {
        let (last, others) = (usize::from(monomial[self.0 - 1]), &monomial[..self.0 - 1]);
        let weight: usize = others.iter().zip(1..).map(|(&e, k)| usize::from(e) * k).sum();
        weight + last * self.0 / self.parities()
    }

    /// No integer at y^degree is wider than this.
    ///
    /// Where each |sₖ| is ρ^k, no side exceeds √(2ρ). That bounds each factor of the product formula,
    /// and Cauchy's estimate then bounds the coefficients. An odd formula is part of the next even one.
    pub fn bound_on_bits(self, degree: usize) -> u32 {
        let n = self.0.next_multiple_of(2);
        let bits = |log_radius: i32| {
            let side = 2f64.powi(log_radius + 1).sqrt();
            let factor = side + 2.0 * ((n - 1) as f64 * (side / 2.0).asinh()).cosh();
            f64::from(1 << (n - 2)) * factor.log2()
                - f64::from(log_radius) * self.weight_at(degree) as f64
        };
        (-8..=8).map(|log_radius| bits(log_radius) as u32 + 1).min().unwrap_or(u32::MAX)
    }

    /// How many powers of the last variable make sₙ.
    pub(crate) fn parities(self) -> usize {
        if self.is_even() { 2 } else { 1 }
    }
}

/// T for any number of sides, by Robbins's count of the polygons.
pub(crate) fn total_weight(sides: usize) -> usize {
    let m = (sides - 1) / 2;
    let central_binomial = (1..=m).fold(1, |binomial, k| binomial * (m + k) / k);
    (2 * m + 1) * central_binomial / 2
}

impl TryFrom<usize> for Polygon {
    type Error = JobError;

    fn try_from(sides: usize) -> Result<Self, JobError> {
        Self::SIDES.contains(&sides).then_some(Self(sides)).ok_or(JobError::Sides)
    }
}

impl From<Polygon> for usize {
    fn from(polygon: Polygon) -> usize {
        polygon.0
    }
}

impl FromStr for Polygon {
    type Err = JobError;

    fn from_str(text: &str) -> Result<Self, JobError> {
        text.parse::<usize>().map_err(|_| JobError::Sides)?.try_into()
    }
}

impl fmt::Display for Polygon {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

//! Polygons, by their number of sides, and the weights of their variables.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use circum_algebra::Exponents;
use circum_engine::Twos;
use serde::{Deserialize, Serialize};

/// There is no polygon with that number of sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the number of sides must be from {} to {}", Polygon::SIDES.start(), Polygon::SIDES.end())]
pub struct UnsupportedSides;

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

    /// The weight of a monomial in s₁, s₂, …: sₖ counts k, and r counts n/2.
    #[inline]
    pub fn weight_of(self, monomial: &Exponents) -> usize {
        let (last, others) = (usize::from(monomial[self.0 - 1]), &monomial[..self.0 - 1]);
        let weight: usize = others.iter().zip(1..).map(|(&e, k)| usize::from(e) * k).sum();
        weight + last * self.0 / self.parities()
    }

    /// That of sₖ for the `number` k, or of r in the place of sₙ.
    pub fn weight_of_variable(self, number: usize) -> usize {
        if number == self.0 { number / self.parities() } else { number }
    }

    /// The rule that each sₖ brings 4^(k−1), and r half as many twos as sₙ would, less an `offset`.
    pub(crate) fn twos(self, offset: u16) -> Twos {
        let mut weights = Vec::from_iter((0..self.0 as u16).map(|k| 2 * k));
        weights[self.0 - 1] /= self.parities() as u16;
        Twos { weights, offset }
    }

    /// How many powers of the last variable make sₙ.
    #[inline]
    pub fn parities(self) -> usize {
        if self.is_even() { 2 } else { 1 }
    }
}

impl TryFrom<usize> for Polygon {
    type Error = UnsupportedSides;

    fn try_from(sides: usize) -> Result<Self, UnsupportedSides> {
        Self::SIDES.contains(&sides).then_some(Self(sides)).ok_or(UnsupportedSides)
    }
}

impl From<Polygon> for usize {
    fn from(polygon: Polygon) -> usize {
        polygon.0
    }
}

impl FromStr for Polygon {
    type Err = UnsupportedSides;

    fn from_str(text: &str) -> Result<Self, UnsupportedSides> {
        text.parse::<usize>().map_err(|_| UnsupportedSides)?.try_into()
    }
}

impl fmt::Display for Polygon {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The radius formula's total weight T for any number of sides, by Robbins's count of the polygons.
pub(crate) fn total_weight(sides: usize) -> usize {
    let m = (sides - 1) / 2;
    let central_binomial = (1..=m).fold(1, |binomial, k| binomial * (m + k) / k);
    (2 * m + 1) * central_binomial / 2
}

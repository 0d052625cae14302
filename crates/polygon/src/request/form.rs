//! The two sets of variables that a formula can be written in.
//!
//! In both, a monomial is a partition λ and a *parity*. In symmetric form it is the product of the
//! sₖ^(λₖ − λₖ₊₁), times r if the parity is 1. In the sides it is the orbit with exponents 2λₖ + parity.

use circum_algebra::Exponents;
use serde::{Deserialize, Serialize};
use strum::{Display, EnumString, VariantNames};

use crate::Polygon;

/// The variables that a formula is written in.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    Display,
    EnumString,
    VariantNames,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Form {
    /// The elementary symmetric polynomials of the squared sides.
    #[default]
    Symmetric,
    /// The sides. One term stands for all the permutations of its exponents, which are descending.
    Sides,
}

impl Form {
    /// What one stored term is called.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Symmetric => "term",
            Self::Sides => "orbit",
        }
    }

    /// The names of the variables other than the main one.
    pub fn variables(self, polygon: Polygon) -> Vec<String> {
        let name = |k| match self {
            Self::Sides => format!("a{k}"),
            Self::Symmetric if k == polygon.sides() && polygon.is_even() => "r".into(),
            Self::Symmetric => format!("s{k}"),
        };
        (1..=polygon.sides()).map(name).collect()
    }

    /// What they mean. Semicolons part the facts.
    pub(crate) fn meaning(self, n: Polygon) -> String {
        const CONVEX: &str = "the sign that holds the convex polygon";
        let symmetric =
            format!("sk is the k-th elementary symmetric polynomial of a1^2, ..., a{n}^2");
        match (self, n.is_even()) {
            (Self::Symmetric, false) => symmetric,
            (Self::Symmetric, true) => format!("{symmetric}; r = a1*...*a{n}, with {CONVEX}"),
            (Self::Sides, false) => format!("a1, ..., a{n} are the sides"),
            (Self::Sides, true) => {
                format!("a1, ..., a{n} are the sides, whose product has {CONVEX}")
            }
        }
    }

    /// Whether a coefficient of this weight could have this monomial.
    pub fn admits(self, polygon: Polygon, weight: usize, monomial: &Exponents) -> bool {
        let (used, unused) = monomial.split_at(polygon.sides());
        let parity = used[0] % polygon.parities() as u16;
        let fits = match self {
            Self::Symmetric => polygon.weight_of(monomial) == weight,
            Self::Sides => {
                used.is_sorted_by(|a, b| a >= b)
                    && used.iter().all(|exponent| exponent % 2 == parity)
                    && used.iter().copied().map(usize::from).sum::<usize>() == 2 * weight
            }
        };
        fits && unused.iter().all(|&exponent| exponent == 0)
    }

    /// The monomial of a partition and a parity.
    #[inline]
    pub(crate) fn monomial(self, polygon: Polygon, rows: &Exponents, parity: usize) -> Exponents {
        let (last, mut monomial) = (polygon.sides() - 1, Exponents::default());
        for k in 0..=last {
            monomial[k] = match self {
                Self::Sides => 2 * rows[k] + parity as u16,
                Self::Symmetric if k == last => polygon.parities() as u16 * rows[k] + parity as u16,
                Self::Symmetric => rows[k] - rows[k + 1],
            };
        }
        monomial
    }

    /// What the first exponent loses and the second gains when a box moves from the first row to the second.
    #[inline]
    pub(crate) fn step_along_run(self) -> (u16, u16) {
        (2, if self == Self::Sides { 2 } else { 1 })
    }

    /// Undoes [`Self::monomial`].
    pub(crate) fn partition(self, polygon: Polygon, monomial: &Exponents) -> (Exponents, usize) {
        let (last, mut rows) = (polygon.sides() - 1, Exponents::default());
        for k in (0..=last).rev() {
            rows[k] = match self {
                Self::Sides => monomial[k] / 2,
                Self::Symmetric if k == last => monomial[k] / polygon.parities() as u16,
                Self::Symmetric => monomial[k] + rows[k + 1],
            };
        }
        (rows, usize::from(monomial[last]) % polygon.parities())
    }
}

/// How many distinct permutations these sorted exponents have.
pub fn orbit_size(exponents: &[u16]) -> u64 {
    let (mut all, mut alike, mut repeats) = (1, 1, 0);
    for (i, exponent) in exponents.iter().enumerate() {
        repeats = if exponents[..i].last() == Some(exponent) { repeats + 1 } else { 1 };
        (all, alike) = (all * (i as u64 + 1), alike * repeats);
    }
    all / alike
}

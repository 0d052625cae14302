//! Terms with integer coefficients: which can occur, their order, and their values.

pub(crate) mod basis;
pub mod candidates;
pub(crate) mod evaluate;
pub mod exact;
pub(crate) mod parts;
mod twos;

use std::cmp::Ordering;

use circum_algebra::{Exponents, IntegerRef, Integers};

pub use twos::Twos;

/// Terms of one coefficient of a formula, in the order of [`Terms::order`].
#[derive(Clone, Debug)]
pub struct Terms {
    monomials: Vec<Exponents>,
    coefficients: Integers,
}

/// One term, without its power of y.
#[derive(Clone, Copy, Debug)]
pub struct Term<'a> {
    /// The exponent of each variable.
    pub monomial: &'a Exponents,
    /// Its coefficient, never 0.
    pub coefficient: IntegerRef<'a>,
}

impl Terms {
    /// Pairs monomials with coefficients, which may be 0.
    pub fn new(monomials: Vec<Exponents>, coefficients: Integers) -> Self {
        assert_eq!(monomials.len(), coefficients.len(), "one coefficient for each monomial");
        Self { monomials, coefficients }
    }

    /// The terms that are not 0.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Term<'_>> {
        let pairs = self.monomials.iter().zip(self.coefficients.iter());
        pairs
            .map(|(monomial, coefficient)| Term { monomial, coefficient })
            .filter(|term| term.coefficient.limbs.iter().fold(0, |any, limb| any | limb) != 0)
    }

    /// The width of the widest coefficient.
    pub fn bits(&self) -> usize {
        self.coefficients.iter().map(IntegerRef::bits).max().unwrap_or(0)
    }

    /// The order of terms everywhere: by the last variable's exponent, then the one before, and so on.
    pub fn order(a: &Exponents, b: &Exponents) -> Ordering {
        a.iter().rev().cmp(b.iter().rev())
    }
}

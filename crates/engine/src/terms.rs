//! Terms with integer coefficients, in any number of variables.

use std::cmp::Ordering;
use std::slice::ChunksExact;

use circum_algebra::{IntegerRef, Integers};

/// A list of monomials that all have the same number of exponents.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Monomials {
    width: usize,
    exponents: Vec<u16>,
}

/// Terms of one coefficient, in the order of [`Terms::order`].
#[derive(Clone, Debug)]
pub struct Terms {
    monomials: Monomials,
    coefficients: Integers,
}

/// One term, without its power of the main variable.
#[derive(Clone, Copy, Debug)]
pub struct Term<'a> {
    /// The exponent of each variable.
    pub monomial: &'a [u16],
    /// Its integer, never 0.
    pub coefficient: IntegerRef<'a>,
}

/// A rule for the terms of one coefficient: 2 divides each at least Σ weights[k] · eₖ − offset times.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Twos {
    /// One for each of the first variables.
    pub weights: Vec<u16>,
    #[allow(missing_docs)]
    pub offset: u16,
}

impl Monomials {
    /// `exponents` has them one monomial after another. The `width` is at least 1.
    pub fn new(width: usize, exponents: Vec<u16>) -> Self {
        assert!(width > 0 && exponents.len().is_multiple_of(width), "each monomial is whole");
        Self { width, exponents }
    }

    /// How many exponents each has.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Those of one monomial after another.
    pub fn exponents(&self) -> &[u16] {
        &self.exponents
    }

    /// Each monomial's exponents.
    #[inline]
    pub fn iter(&self) -> ChunksExact<'_, u16> {
        self.exponents.chunks_exact(self.width)
    }

    /// The same as arrays, which loops run faster over. It is empty unless the width is `N`.
    #[inline]
    pub fn arrays<const N: usize>(&self) -> &[[u16; N]] {
        if self.width == N { self.exponents.as_chunks().0 } else { &[] }
    }
}

impl<const N: usize> From<Vec<[u16; N]>> for Monomials {
    fn from(monomials: Vec<[u16; N]>) -> Self {
        Self::new(N, monomials.into_flattened())
    }
}

impl Terms {
    /// Pairs monomials with integers, which may be 0.
    pub fn new(monomials: impl Into<Monomials>, coefficients: Integers) -> Self {
        let monomials = monomials.into();
        assert_eq!(monomials.iter().len(), coefficients.len(), "one integer for each monomial");
        Self { monomials, coefficients }
    }

    /// With room for so many `variables` and `bits`.
    pub fn empty(variables: usize, bits: usize) -> Self {
        Self::new(Monomials::new(variables.max(1), vec![]), Integers::zeros(0, bits))
    }

    /// Appends a term that fits. Any exponents that it lacks are 0.
    #[inline]
    pub fn push(&mut self, Term { monomial, coefficient }: Term<'_>) {
        let exponents = monomial.iter().chain(std::iter::repeat(&0)).take(self.width());
        self.monomials.exponents.extend(exponents);
        self.coefficients.push(coefficient);
    }

    /// How many exponents each monomial has.
    pub fn width(&self) -> usize {
        self.monomials.width
    }

    /// Its monomials and their integers, with those that are 0.
    pub fn lists(&self) -> (&Monomials, &Integers) {
        (&self.monomials, &self.coefficients)
    }

    /// The terms that are not 0.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Term<'_>> {
        let pairs = self.paired(self.monomials.iter());
        pairs.map(|(monomial, coefficient)| Term { monomial, coefficient })
    }

    /// The term at this place in its [lists](Self::lists).
    #[inline]
    pub fn at(&self, place: usize) -> Term<'_> {
        let monomial = &self.monomials.exponents[place * self.width()..][..self.width()];
        Term { monomial, coefficient: self.coefficients.at(place) }
    }

    /// The terms that are not 0, with each monomial as an [array](Monomials::arrays).
    #[inline]
    pub fn arrays<const N: usize>(&self) -> impl Iterator<Item = (&[u16; N], IntegerRef<'_>)> {
        self.paired(self.monomials.arrays().iter())
    }

    #[inline]
    fn paired<M>(&self, all: impl Iterator<Item = M>) -> impl Iterator<Item = (M, IntegerRef<'_>)> {
        let pairs = all.zip(self.coefficients.iter());
        pairs.filter(|(_, integer)| integer.limbs.iter().fold(0, |any, limb| any | limb) != 0)
    }

    /// The width in bits of the widest integer.
    pub fn bits(&self) -> usize {
        self.coefficients.iter().map(IntegerRef::bits).max().unwrap_or(0)
    }

    /// The order of terms everywhere: by the last variable's exponent, then the one before, and so on.
    #[inline]
    pub fn order(a: &[u16], b: &[u16]) -> Ordering {
        a.iter().rev().cmp(b.iter().rev())
    }
}

impl Twos {
    /// It claims nothing.
    pub const NONE: Self = Self { weights: Vec::new(), offset: 0 };

    /// How often it says that 2 divides the integer of `monomial`.
    #[inline]
    pub fn of(&self, monomial: &[u16]) -> u16 {
        let products = self.weights.iter().zip(monomial).map(|(weight, e)| weight.wrapping_mul(*e));
        products.fold(0, u16::wrapping_add).saturating_sub(self.offset)
    }
}

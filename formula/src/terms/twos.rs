//! The power of two that is known to divide a term, which is most of a large one.

use circum_algebra::Exponents;

/// A rule for the terms of one coefficient: 2 divides each at least Σ weights[k] · eₖ − offset times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Twos {
    /// One for each variable.
    pub weights: Exponents,
    #[allow(missing_docs)]
    pub offset: u16,
}

impl Twos {
    /// It claims nothing.
    pub const NONE: Self = Self { weights: [0; _], offset: 0 };

    /// How often it says that 2 divides the coefficient of `monomial`.
    #[inline]
    pub fn of(&self, monomial: &Exponents) -> u16 {
        let products = self.weights.iter().zip(monomial).map(|(weight, e)| weight.wrapping_mul(*e));
        products.fold(0, u16::wrapping_add).saturating_sub(self.offset)
    }
}

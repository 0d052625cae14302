//! The power of two that is known to divide a term, which is most of a large one.

use circum_algebra::Exponents;

use crate::Polygon;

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

    /// Each sₖ brings 4^(k−1), and r half as many twos as sₙ would.
    pub(crate) fn of_symmetric(polygon: Polygon) -> Self {
        let (n, mut twos) = (polygon.sides(), Self::NONE);
        (0..n).for_each(|k| twos.weights[k] = 2 * k as u16);
        twos.weights[n - 1] /= polygon.parities() as u16;
        twos
    }

    /// How often it says that 2 divides the coefficient of `monomial`.
    #[inline]
    pub fn of(&self, monomial: &Exponents) -> u16 {
        let products = self.weights.iter().zip(monomial).map(|(weight, e)| weight.wrapping_mul(*e));
        products.fold(0, u16::wrapping_add).saturating_sub(self.offset)
    }
}

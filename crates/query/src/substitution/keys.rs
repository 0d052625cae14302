//! How a sum holds its monomials.

use circum_real::Monomial;

/// A spelling of monomials, whose order is kept by multiplication.
pub trait Keys {
    type Key: Clone + Default + Ord;

    fn key(&self, monomial: &Monomial) -> Self::Key;
    fn monomial(&self, key: Self::Key) -> Monomial;
    fn times(a: &Self::Key, b: &Self::Key) -> Self::Key;
}

/// The exponents are the digits of one number, and these are the digits' bases.
pub struct Digits(Vec<u128>);

/// For exponents that no such number can hold.
pub struct Whole;

impl Digits {
    /// For the monomials that divide the `highest`, if they fit.
    pub fn up_to(highest: &Monomial) -> Option<Self> {
        let count = highest.powers().next_back().map_or(0, |(last, _)| last + 1);
        let bases = Vec::from_iter((0..count).map(|it| u128::from(highest.exponent(it)) + 1));
        bases.iter().try_fold(1u128, |all, &base| all.checked_mul(base)).map(|_| Self(bases))
    }
}

impl Keys for Digits {
    type Key = u128;

    fn key(&self, monomial: &Monomial) -> u128 {
        let digits = self.0.iter().enumerate();
        digits.rfold(0, |key, (name, base)| key * base + u128::from(monomial.exponent(name)))
    }

    fn monomial(&self, mut key: u128) -> Monomial {
        let digit = |(name, base): (usize, &u128)| {
            let rest = key / base;
            (name, (std::mem::replace(&mut key, rest) - rest * base) as u32)
        };
        self.0.iter().enumerate().map(digit).collect()
    }

    #[inline]
    fn times(a: &u128, b: &u128) -> u128 {
        a + b
    }
}

impl Keys for Whole {
    type Key = Monomial;

    fn key(&self, monomial: &Monomial) -> Monomial {
        monomial.clone()
    }

    fn monomial(&self, key: Monomial) -> Monomial {
        key
    }

    fn times(a: &Monomial, b: &Monomial) -> Monomial {
        a.times(b)
    }
}

//! Lifting a factor modulo a prime to one modulo a power of it, by Newton's iteration.
//!
//! If f = q·g + r with r ≡ 0, then g + r/q (mod g) divides f to twice as many digits. The reciprocal
//! of q is refined alongside.

use rug::Integer;
use rug::ops::{Pow, RemRounding};

use super::modular::SmallPrime;
use crate::Polynomial;

/// A monic factor modulo a power of a prime.
pub struct Piece(pub Polynomial);

impl Piece {
    /// The one that divides `polynomial` modulo prime^exponent, and is `start` modulo the prime.
    pub fn lift(polynomial: &Polynomial, start: &[u64], prime: SmallPrime, exponent: u32) -> Self {
        let mut piece = Self(start.iter().copied().collect());
        let mut reciprocal = Polynomial::from_iter(prime.inverse_of_cofactor(polynomial, start));
        let exponents = std::iter::successors(Some(exponent), |&e| (e > 2).then(|| e.div_ceil(2)));
        for exponent in Vec::from_iter(exponents).into_iter().rev() {
            crate::interrupt::check();
            let modulus = Integer::from(prime.0).pow(exponent);
            let remainder = |dividend: &Polynomial| piece.divide(dividend, &modulus).1;
            let (cofactor, error) = piece.divide(polynomial, &modulus);
            let nearly_one = remainder(&(&reciprocal * &remainder(&cofactor)));
            reciprocal = remainder(&(&reciprocal * &(&Polynomial::from_iter([2]) + &-&nearly_one)));
            piece.0 = &piece.0 + &remainder(&(&reciprocal * &error));
        }
        piece
    }

    /// `lead` times some `pieces`, with the coefficients of least size.
    pub fn product<'a>(
        lead: &Integer,
        pieces: impl Iterator<Item = &'a Self>,
        modulus: &Integer,
    ) -> Polynomial {
        let balanced = |c: &Integer| c.clone().div_rem_round(modulus.clone()).1;
        pieces.fold(Polynomial::from_iter([lead]), |all, piece| {
            (&all * &piece.0).coefficients().iter().map(balanced).collect()
        })
    }

    pub fn degree(&self) -> usize {
        self.0.degree()
    }

    /// Up to its sign.
    pub fn sum_of_roots(&self) -> &Integer {
        &self.0.coefficients()[self.degree() - 1]
    }

    /// `multiple` times the piece's derivative, over the piece.
    pub fn derived(&self, multiple: &Polynomial, modulus: &Integer) -> Polynomial {
        &self.divide(multiple, modulus).0 * &self.0.derivative()
    }

    /// The quotient and the remainder of `dividend` by this piece.
    fn divide(&self, dividend: &Polynomial, modulus: &Integer) -> (Polynomial, Polynomial) {
        let (mut rest, mut quotient) = (dividend.coefficients().to_vec(), Vec::new());
        while rest.len() > self.degree() {
            let term = rest.pop().unwrap_or_default().rem_euc(modulus);
            let lower = self.0.coefficients().iter().rev().skip(1);
            rest.iter_mut().rev().zip(lower).for_each(|(rest, c)| *rest -= &term * c);
            quotient.push(term);
        }
        (
            quotient.into_iter().rev().collect(),
            rest.into_iter().map(|c| c.rem_euc(modulus)).collect(),
        )
    }
}

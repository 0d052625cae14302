//! A quick proof that a polynomial in several variables has no factor.
//!
//! Along a line, and modulo a prime, each factor keeps its degree and falls into pieces. So a factor's degree is a
//! sum of the pieces' degrees, on every line and for every prime. A few trials usually leave no such degree.

use std::sync::LazyLock;

use super::modular::{SmallPrime, degrees_in};
use crate::{Multivariate, Polynomial};

/// Each trial rules a degree out with a chance of a third or more.
const TRIALS: usize = 16;

/// The possible degrees are a set of bits.
const MAX_DEGREE: usize = u64::BITS as usize - 2;

static PRIMES: LazyLock<Vec<SmallPrime>> =
    LazyLock::new(|| SmallPrime::from(1000).take(TRIALS).collect());

impl Multivariate {
    /// True only if it has no factor but numbers and itself. It is seldom false when that is so.
    pub fn is_surely_irreducible(&self) -> bool {
        let degree = self.degree() as usize;
        if !(2..=MAX_DEGREE).contains(&degree) {
            return degree == 1;
        }
        let mut possible = (1u64 << degree) - 2;
        PRIMES.iter().any(|&prime| {
            let image = self.along_a_line(prime.0);
            let products =
                (image.degree() == degree).then(|| prime.products_by_degree(&image, degree));
            if let Some(products) = products.flatten() {
                possible &= degrees_in(&products).fold(1, |sums, degree| sums | sums << degree);
            }
            possible == 0
        })
    }

    /// Modulo a prime, which also picks the line.
    fn along_a_line(&self, prime: u64) -> Polynomial {
        let scrambled = |seed: usize| {
            ((seed as u64 + prime).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % prime
        };
        let (mut sum, mut product) = (vec![0; self.degree() as usize + 1], Vec::new());
        for (monomial, coefficient) in self.terms() {
            product.clear();
            product.push(u64::from(coefficient.mod_u(prime as u32)));
            for (variable, exponent) in monomial.powers() {
                let (start, slope) = (scrambled(2 * variable), scrambled(2 * variable + 1));
                for _ in 0..exponent {
                    product.resize(product.len() + 1, 0);
                    let mut lower = 0;
                    for own in &mut product {
                        (lower, *own) =
                            (*own, u64::from((*own * start + lower * slope) as u32 % prime as u32));
                    }
                }
            }
            sum.iter_mut().zip(&product).for_each(|(sum, part)| *sum += part);
        }
        sum.into_iter().map(|it| it % prime).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Monomial;

    #[test]
    fn no_product_passes_and_nearly_every_other_polynomial_does() {
        let (mut random, mut passed) = (StdRng::seed_from_u64(0), 0);
        for _ in 0..300 {
            let mut term = || {
                (
                    Monomial::from_iter((0..3).map(|it| (it, random.random_range(0..3)))),
                    random.random_range(-5..=5).into(),
                )
            };
            let [a, b] = [(); 2].map(|()| Multivariate::from_iter([term(), term(), term()]));
            assert!(
                a.degree().min(b.degree()) == 0 || !(&a * &b).is_surely_irreducible(),
                "{a:?} {b:?}"
            );
            passed += usize::from(
                (&(&a * &b) + &Multivariate::from(Monomial::of(3))).is_surely_irreducible(),
            );
        }
        assert!(passed > 280, "{passed}");
    }
}

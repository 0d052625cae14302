//! The value of a list of terms at a point, over any ring.

use circum_algebra::{Exponents, IntegerRef};

use crate::Terms;

/// The arithmetic that evaluation needs.
pub trait Ring {
    type Element: Clone;

    fn zero(&self) -> Self::Element;
    fn one(&self) -> Self::Element;
    fn integer(&self, value: IntegerRef<'_>) -> Self::Element;
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;

    fn mul_add(&self, sum: &mut Self::Element, a: &Self::Element, b: &Self::Element) {
        *sum = self.add(sum, &self.mul(a, b));
    }
}

/// Values for the variables of a formula other than y.
pub struct Point<R: Ring> {
    pub ring: R,
    /// `powers[k][e]` is the e-th power of variable k.
    powers: Vec<Vec<R::Element>>,
}

impl<R: Ring> Point<R> {
    /// The point s₁, s₂, … of a polygon with these sides. Monomials may have up to `max_weight`.
    pub fn of_sides(ring: R, sides: &[R::Element], max_weight: usize) -> Self {
        let mut symmetric = vec![ring.one()];
        for side in sides {
            let square = ring.mul(side, side);
            symmetric.push(ring.zero());
            for k in (1..symmetric.len()).rev() {
                let lower = symmetric[k - 1].clone();
                ring.mul_add(&mut symmetric[k], &lower, &square);
            }
        }
        let mut variables: Vec<_> = symmetric.into_iter().zip(0..).skip(1).collect();
        if sides.len().is_multiple_of(2) {
            let product = sides.iter().fold(ring.one(), |product, side| ring.mul(&product, side));
            variables[sides.len() - 1] = (product, sides.len() / 2);
        }
        let powers_of = |(value, weight): &(R::Element, usize)| {
            let powers =
                std::iter::successors(Some(ring.one()), |last| Some(ring.mul(last, value)));
            powers.take(max_weight / weight + 1).collect()
        };
        let powers = variables.iter().map(powers_of).collect();
        Self { ring, powers }
    }

    /// The sum of `terms` here.
    pub fn evaluate(&self, terms: &Terms) -> R::Element {
        self.sum(terms.iter().map(|term| (term.monomial, self.ring.integer(term.coefficient))))
    }

    /// Σ coefficient · monomial. Neighbouring terms that agree on the later variables share those
    /// factors, which leaves about three multiplications a term.
    pub fn sum<'a>(&self, terms: impl Iterator<Item = (&'a Exponents, R::Element)>) -> R::Element {
        const FIRST_SHARED: usize = 2;
        let (ring, axes) = (&self.ring, self.powers.len());
        // `pending[k]` still lacks the factors of `shared` from variable k on.
        let mut pending = vec![ring.zero(); axes + 1];
        let mut shared = &Exponents::default();
        let close = |pending: &mut [R::Element], shared: &Exponents, through: usize| {
            for k in FIRST_SHARED..=through {
                let sum = std::mem::replace(&mut pending[k], ring.zero());
                ring.mul_add(&mut pending[k + 1], &sum, &self.powers[k][usize::from(shared[k])]);
            }
        };
        for (monomial, coefficient) in terms {
            if monomial[FIRST_SHARED..] != shared[FIRST_SHARED..] {
                let changed = (0..axes).rfind(|&k| monomial[k] != shared[k]).unwrap_or(0);
                close(&mut pending, shared, changed);
                shared = monomial;
            }
            let power = |k: usize| &self.powers[k][usize::from(monomial[k])];
            ring.mul_add(&mut pending[FIRST_SHARED], &ring.mul(&coefficient, power(0)), power(1));
        }
        close(&mut pending, shared, axes - 1);
        pending.swap_remove(axes)
    }
}

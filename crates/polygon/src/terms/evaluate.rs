//! The value of a list of terms at a point, over any ring.

use circum_algebra::{Exponents, IntegerRef};
use circum_engine::Terms;

use crate::{Form, orbit_size};

/// The arithmetic that evaluation needs.
pub trait Ring {
    type Element: Clone;

    fn zero(&self) -> Self::Element;
    fn word(&self, word: u64) -> Self::Element;
    fn integer(&self, value: IntegerRef<'_>) -> Self::Element;
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    /// The division must be exact.
    fn divide(&self, a: Self::Element, divisor: u64) -> Self::Element;

    fn one(&self) -> Self::Element {
        self.word(1)
    }

    fn mul_add(&self, sum: &mut Self::Element, a: &Self::Element, b: &Self::Element) {
        *sum = self.add(sum, &self.mul(a, b));
    }
}

/// Values for the variables of a formula other than y.
pub struct Point<R: Ring> {
    pub ring: R,
    form: Form,
    /// `powers[k][e]` is the e-th power of variable k.
    powers: Vec<Vec<R::Element>>,
}

impl<R: Ring> Point<R> {
    /// The point of a polygon with these sides. Monomials may have up to `max_weight`.
    pub fn of_sides(ring: R, form: Form, sides: &[R::Element], max_weight: usize) -> Self {
        let variables = match form {
            Form::Symmetric => symmetric_variables(&ring, sides),
            Form::Sides => sides.iter().map(|side| (side.clone(), 1)).collect(),
        };
        let powers_of = |(value, degree): &(R::Element, usize)| {
            let powers =
                std::iter::successors(Some(ring.one()), |last| Some(ring.mul(last, value)));
            powers.take(2 * max_weight / degree + 1).collect()
        };
        let powers = variables.iter().map(powers_of).collect();
        Self { ring, form, powers }
    }

    /// The sum of `terms` here.
    pub fn evaluate(&self, terms: &Terms) -> R::Element {
        self.sum(terms.arrays().map(|(monomial, integer)| (monomial, self.ring.integer(integer))))
    }

    /// Σ coefficient · monomial. Neighbouring terms that agree on the later variables share work.
    pub fn sum<'a>(&self, terms: impl Iterator<Item = (&'a Exponents, R::Element)>) -> R::Element {
        match self.form {
            Form::Symmetric => self.sum_of_monomials(terms),
            Form::Sides => self.sum_of_orbits(terms),
        }
    }

    /// About three multiplications a term.
    fn sum_of_monomials<'a>(
        &self,
        terms: impl Iterator<Item = (&'a Exponents, R::Element)>,
    ) -> R::Element {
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

    /// Deals each orbit's exponents to the sides in all n! ways, which counts it n!/size times over.
    fn sum_of_orbits<'a>(
        &self,
        terms: impl Iterator<Item = (&'a Exponents, R::Element)>,
    ) -> R::Element {
        let (ring, n) = (&self.ring, self.powers.len());
        let mut sets_by_size = vec![Vec::new(); n + 1];
        (0..1usize << n).for_each(|set| sets_by_size[set.count_ones() as usize].push(set));
        // `pending[set]` has dealt the first exponents to that set of sides, and lacks the rest.
        let mut pending = vec![ring.zero(); 1 << n];
        let mut shared = &Exponents::default();
        let deal = |pending: &mut [R::Element], shared: &Exponents, through: usize| {
            for (sets, &exponent) in sets_by_size[..=through].iter().zip(shared) {
                for &set in sets {
                    let sum = std::mem::replace(&mut pending[set], ring.zero());
                    let mut others = !set & ((1 << n) - 1);
                    while others != 0 {
                        let side = others.trailing_zeros() as usize;
                        let power = &self.powers[side][usize::from(exponent)];
                        ring.mul_add(&mut pending[set | 1 << side], &sum, power);
                        others &= others - 1;
                    }
                }
            }
        };
        for (orbit, coefficient) in terms {
            deal(&mut pending, shared, (0..n).rfind(|&k| orbit[k] != shared[k]).unwrap_or(0));
            ring.mul_add(&mut pending[0], &coefficient, &ring.word(orbit_size(&orbit[..n])));
            shared = orbit;
        }
        deal(&mut pending, shared, n - 1);
        ring.divide(pending.swap_remove((1 << n) - 1), (1..=n as u64).product())
    }
}

/// s₁, s₂, … and for even n r, each with its degree in the sides.
fn symmetric_variables<R: Ring>(ring: &R, sides: &[R::Element]) -> Vec<(R::Element, usize)> {
    let mut symmetric = vec![ring.one()];
    for side in sides {
        let square = ring.mul(side, side);
        symmetric.push(ring.zero());
        for k in (1..symmetric.len()).rev() {
            let lower = symmetric[k - 1].clone();
            ring.mul_add(&mut symmetric[k], &lower, &square);
        }
    }
    let mut variables: Vec<_> = symmetric.into_iter().zip((0..).step_by(2)).skip(1).collect();
    if sides.len().is_multiple_of(2) {
        let product = sides.iter().fold(ring.one(), |product, side| ring.mul(&product, side));
        variables[sides.len() - 1] = (product, sides.len());
    }
    variables
}

//! Greatest common divisors, by the heuristic of Char, Geddes and Gonnet.
//!
//! One variable after another is set to a large power of two. The divisor is read off the digits of the values'
//! divisor, and is right if it divides both. The integers grow with the product of the degrees, so this suits only
//! a few variables.

use rug::Integer;

use super::{Monomial, Multivariate, Variable};

/// The first power of two has this many bits more than the narrower polynomial's integers.
const SPARE_BITS: u32 = 16;

impl Multivariate {
    /// Its derivative.
    pub fn derivative(&self, variable: Variable) -> Self {
        let term = |(monomial, integer): &(Monomial, Integer)| {
            Some((
                monomial.over(&Monomial::of(variable))?,
                Integer::from(integer * monomial.exponent(variable)),
            ))
        };
        self.0.iter().filter_map(term).collect()
    }

    /// About how many bits the integers of a [`gcd`](Self::gcd) with it have.
    pub fn dense_bits(&self) -> f64 {
        let places = self.variables().into_iter().map(|it| f64::from(self.degree_in(it) + 1));
        places.product::<f64>() * f64::from(self.bits() + SPARE_BITS)
    }

    /// With the greatest common divisor of the two contents, and up to its sign.
    pub fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return self + other;
        }
        let (content, variables) =
            (self.content().gcd(&other.content()), &self.variables() | &other.variables());
        let last = variables.last().copied().unwrap_or(0);
        if variables.len() < 2 {
            return &Self::from_univariate(&self.to_univariate().gcd(&other.to_univariate()), last)
                * &content;
        }
        let (a, b) = (self.primitive(), other.primitive());
        let guess =
            |bits| a.packed(last, bits).gcd(&b.packed(last, bits)).unpacked(last, bits).primitive();
        let widths =
            std::iter::successors(Some(a.bits().min(b.bits()) + SPARE_BITS), |bits| Some(2 * bits));
        let divides_both =
            |guess: &Self| a.divided_by(guess).is_some() && b.divided_by(guess).is_some();
        &widths.map(guess).find(divides_both).expect("the widths do not end") * &content
    }

    /// With 2^bits in place of a variable.
    fn packed(&self, variable: Variable, bits: u32) -> Self {
        let term = |(monomial, integer): &(Monomial, Integer)| {
            let [power, rest] = monomial.split(&[variable]);
            (rest, integer.clone() << (bits as usize * power.degree() as usize))
        };
        self.0.iter().map(term).collect()
    }

    /// Undoes [`Self::packed`], if the integers were narrower than that.
    fn unpacked(self, variable: Variable, bits: u32) -> Self {
        let digits = |(monomial, integer): (Monomial, Integer)| {
            let power =
                move |exponent| monomial.times(&Monomial::from_iter([(variable, exponent)]));
            (0..).map(power).zip(crate::polynomial::signed_digits(integer, bits))
        };
        self.0.into_iter().flat_map(digits).collect()
    }
}

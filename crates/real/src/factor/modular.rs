//! Polynomials modulo a prime so small that sums of products need no reducing.

use circum_algebra::PrimeField;
use rug::Integer;
use rug::ops::Pow;

use crate::Polynomial;

/// Coefficients in `0..p`, lowest first. The last is never 0.
pub type Residues = Vec<u64>;

/// A prime below 2^24.
#[derive(Clone, Copy)]
pub struct SmallPrime(pub u64);

impl SmallPrime {
    pub const LARGEST: Self = Self((1 << 24) - 3);

    /// Enough elements for [`Self::split`] to find one that parts any two pieces.
    const LEAST: u64 = 100;

    /// Ascending, from `least` on.
    pub fn from(least: usize) -> impl Iterator<Item = Self> {
        let odd = ((least as u64).max(Self::LEAST) | 1..=Self::LARGEST.0).step_by(2);
        odd.filter(|&number| PrimeField::new(number).is_some()).map(Self)
    }

    pub fn reduce(self, polynomial: &Polynomial) -> Residues {
        self.normal(
            polynomial.coefficients().iter().map(|c| c.mod_u(self.0 as u32).into()).collect(),
        )
    }

    fn normal(self, mut sums: Vec<u64>) -> Residues {
        sums.iter_mut().for_each(|sum| *sum %= self.0);
        while sums.pop_if(|last| *last == 0).is_some() {}
        sums
    }

    fn monic(self, polynomial: Residues) -> Residues {
        let (p, lead) = (self.0, polynomial.last().copied().unwrap_or(1));
        // By Fermat's little theorem.
        let step = |power: u64, bit| {
            power * power % p * if (p - 2) >> bit & 1 == 1 { lead } else { 1 } % p
        };
        let inverse = (0..=p.ilog2()).rev().fold(1, step);
        self.normal(polynomial.into_iter().map(|c| c * inverse).collect())
    }

    /// The quotient and the remainder, for a monic divisor.
    fn divide(self, mut rest: Vec<u64>, divisor: &[u64]) -> (Residues, Residues) {
        let degree = divisor.len() - 1;
        let mut quotient = vec![0; rest.len().saturating_sub(degree)];
        for place in (0..quotient.len()).rev() {
            quotient[place] = rest[place + degree] % self.0;
            add_multiple(&mut rest[place..], &divisor[..degree], self.0 - quotient[place]);
        }
        rest.truncate(degree);
        (self.normal(quotient), self.normal(rest))
    }

    /// Monic.
    pub fn gcd(self, mut a: Residues, mut b: Residues) -> Residues {
        while !b.is_empty() {
            let divisor = self.monic(b);
            (b, a) = (self.divide(a, &divisor).1, divisor);
        }
        self.monic(a)
    }

    fn product(self, a: &[u64], b: &[u64], modulus: &[u64]) -> Residues {
        let mut sums = vec![0; a.len() + b.len()];
        a.iter().enumerate().for_each(|(place, &c)| add_multiple(&mut sums[place..], b, c));
        self.divide(sums, modulus).1
    }

    fn power(self, base: &[u64], exponent: Integer, modulus: &[u64]) -> Residues {
        crate::interrupt::check();
        (0..exponent.significant_bits()).rev().fold(vec![1], |power, bit| {
            let square = self.product(&power, &power, modulus);
            if exponent.get_bit(bit) { self.product(base, &square, modulus) } else { square }
        })
    }

    /// The reciprocal of `polynomial` / `piece`, modulo that piece.
    pub fn inverse_of_cofactor(self, polynomial: &Polynomial, piece: &[u64]) -> Residues {
        let cofactor = self.divide(self.divide(self.reduce(polynomial), piece).0, piece).1;
        self.power(&cofactor, self.order(piece.len() - 1) - 2, piece)
    }

    /// That of the field with this degree over the prime's.
    fn order(self, degree: usize) -> Integer {
        Integer::from(self.0).pow(degree as u32)
    }

    /// `polynomial` − x^power.
    fn less_power_of_x(self, mut polynomial: Residues, power: usize) -> Residues {
        polynomial.resize(polynomial.len().max(power + 1), 0);
        polynomial[power] += self.0 - 1;
        self.normal(polynomial)
    }

    /// The product of the irreducible factors of each degree from 1 to `most`. `None` if this prime
    /// lowers the degree, or makes a factor repeat.
    ///
    /// The roots of x^(p^d) − x are just those of the factors whose degrees divide d.
    pub fn products_by_degree(self, polynomial: &Polynomial, most: usize) -> Option<Vec<Residues>> {
        let mut rest = self.monic(self.reduce(polynomial));
        let is_square_free =
            || self.gcd(rest.clone(), self.reduce(&polynomial.derivative())).len() == 1;
        if rest.len() <= polynomial.degree() || !is_square_free() {
            return None;
        }
        let mut power = vec![0, 1];
        let next = |degree| {
            // What is left is one factor, if it has no room for two.
            if rest.len() <= 2 * degree {
                return if rest.len() == degree + 1 {
                    std::mem::replace(&mut rest, vec![1])
                } else {
                    vec![1]
                };
            }
            power = self.power(&power, self.0.into(), &rest);
            let product = self.gcd(rest.clone(), self.less_power_of_x(power.clone(), 1));
            rest = self.divide(std::mem::take(&mut rest), &product).0;
            product
        };
        Some((1..=most).map(next).collect())
    }

    /// The factors of a product of distinct irreducible polynomials of one degree.
    ///
    /// x + a is a square at the roots of about half of them, which parts those from the others
    /// (Cantor and Zassenhaus). After the last a, polynomials of higher degree take its place.
    pub fn split(self, product: Residues, degree: usize) -> Vec<Residues> {
        let (mut open, mut pieces) = (vec![product], Vec::new());
        for shift in 0.. {
            let Some(product) = open.pop() else { break };
            if product.len() <= degree + 1 {
                pieces.extend(Some(product).filter(|piece| piece.len() > 1));
                continue;
            }
            let digits =
                std::iter::successors(Some(shift), |&rest| (rest >= self.0).then(|| rest / self.0));
            let element = Vec::from_iter(digits.map(|digit| digit % self.0).chain([1]));
            let character = self.power(&element, self.order(degree) / 2, &product);
            let part = self.gcd(product.clone(), self.less_power_of_x(character, 0));
            open.extend([self.divide(product, &part).0, part]);
        }
        pieces
    }
}

/// The degree of each irreducible factor, given [their products](SmallPrime::products_by_degree).
pub fn degrees_in(products: &[Residues]) -> impl Iterator<Item = usize> + Clone {
    (1..).zip(products).flat_map(|(degree, all)| vec![degree; (all.len() - 1) / degree])
}

fn add_multiple(sums: &mut [u64], terms: &[u64], factor: u64) {
    // Narrowing shows the compiler that vector instructions for 32 bits will do.
    let narrow = |value: u64| u64::from(value as u32);
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += narrow(term) * narrow(factor));
}

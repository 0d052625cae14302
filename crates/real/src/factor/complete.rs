//! All the irreducible factors, by van Hoeij's method.
//!
//! A true factor g of f is a product of pieces. The polynomial f·g′/g is the sum of f·p′/p over those pieces p,
//! and has small coefficients. So the vector of 0s and 1s that picks the pieces is short in a lattice that weighs
//! those sums. Reducing the lattice leaves only such vectors, and pieces of one factor then have equal columns:
//!
//! ```text
//!     pieces     sums
//!   [ 1 0 1 0 |  small ]      pieces 0 and 2 are one factor, and pieces 1 and 3 another
//!   [ 1 1 1 1 |  small ]
//! ```

use std::collections::BTreeMap;

use rug::Integer;
use rug::ops::Pow;

use super::hensel::Piece;
use super::lattice;
use super::modular::{Residues, SmallPrime, degrees_in};
use crate::Polynomial;

/// So many primes are tried, for the one with the fewest pieces. With a high degree, lifting is so dear that more
/// are tried, since their pieces' degrees often show that there is no factor.
const PRIMES: usize = 3;
const DEGREES_FOR_A_PRIME: usize = 20;
const MOST_PRIMES: usize = 12;

impl Polynomial {
    /// Those of positive degree, each with its multiplicity. They are primitive, and come in no fixed order.
    pub fn irreducible_factors(&self) -> Vec<(Self, usize)> {
        let of_layer = |(layer, multiplicity): (Self, usize)| {
            split(layer).into_iter().map(move |factor| (factor, multiplicity))
        };
        self.square_free_factors().into_iter().flat_map(of_layer).collect()
    }
}

/// With the product of its pieces of each degree. `None` if the pieces rule out every degree for a factor.
fn best_prime(polynomial: &Polynomial) -> Option<(SmallPrime, Vec<Residues>)> {
    let degree = polynomial.degree();
    let usable = SmallPrime::from(0)
        .filter_map(|prime| Some((prime, prime.products_by_degree(polynomial, degree)?)));
    // As a set of bits.
    let (mut possible, mut tried): (Integer, _) = ((Integer::from(1) << degree) - 2, Vec::new());
    for (prime, products) in usable.take((degree / DEGREES_FOR_A_PRIME).clamp(PRIMES, MOST_PRIMES))
    {
        let degrees = degrees_in(&products);
        possible &=
            degrees.clone().fold(Integer::from(1), |sums, degree| (sums.clone() << degree) | sums);
        if possible == 0 {
            return None;
        }
        tried.push((degrees.count(), (prime, products)));
    }
    tried.into_iter().min_by_key(|it| it.0).map(|it| it.1)
}

/// It is square-free and primitive.
fn split(polynomial: Polynomial) -> Vec<Polynomial> {
    let degree = polynomial.degree();
    let Some((prime, products)) = best_prime(&polynomial) else { return vec![polynomial] };
    let pieces =
        Vec::from_iter((1..).zip(products).flat_map(|(degree, all)| prime.split(all, degree)));
    // Mignotte's bound covers a factor times the leading coefficient, and f·g′/g too.
    let bound = polynomial.bits() + degree as u32 + 2 * degree.ilog2() + 4;
    let precisions = std::iter::successors(Some(32 + pieces.len() as u32 / 2), |it| Some(2 * it));
    let mut attempts = precisions.map(|precision| {
        let exponent = (bound + precision).div_ceil(prime.0.ilog2());
        let lift = |piece: &Residues| Piece::lift(&polynomial, piece, prime, exponent);
        let modulus = Integer::from(prime.0).pow(exponent);
        let search = Search { rest: polynomial.clone(), factors: vec![], modulus, bound };
        search.run(circum_algebra::parallel::map(&pieces, lift), precision)
    });
    attempts.find_map(|found| found).expect("the precisions do not end")
}

struct Search {
    /// The polynomial, without the `factors`.
    rest: Polynomial,
    factors: Vec<Polynomial>,
    modulus: Integer,
    bound: u32,
}

impl Search {
    /// The sums are known to so many bits of `precision`. `None` if those are too few.
    fn run(mut self, mut pieces: Vec<Piece>, precision: u32) -> Option<Vec<Polynomial>> {
        pieces.retain(|piece| !self.take(&[piece]));
        let (count, degree) = (pieces.len(), self.rest.degree());
        let sums = Vec::from_iter(pieces.iter().map(|it| it.derived(&self.rest, &self.modulus)));
        // Rounding leaves a true factor's sum within this of 0.
        let unit = Integer::from(count / 2 + 2);
        let row = |own| Vec::from_iter((0..count).map(|it| unit.clone() * u8::from(it == own)));
        let (mut basis, mut is_taken) = (Vec::from_iter((0..count).map(row)), vec![false; count]);
        for used in 1..=degree {
            let power = if used % 2 == 0 { used / 2 - 1 } else { degree - used.div_ceil(2) };
            let fraction = |sum: &Polynomial| {
                let coefficient = sum.coefficients().get(power).cloned().unwrap_or_default();
                (coefficient << precision).div_rem_round(self.modulus.clone()).0
            };
            let column = Vec::from_iter(sums.iter().map(fraction));
            for row in &mut basis {
                let sum: Integer = row.iter().zip(&column).map(|(a, b)| a * b).sum();
                row.push((sum / &unit).keep_signed_bits(precision));
            }
            let mut wrap = vec![Integer::ZERO; count + used - 1];
            wrap.push(Integer::from(1) << precision);
            basis.insert(0, wrap);
            lattice::shorten(&mut basis, &(unit.clone().square() * (count + used)));

            let mut sets = BTreeMap::<_, Vec<usize>>::new();
            for piece in (0..count).filter(|&piece| !is_taken[piece]) {
                let column = Vec::from_iter(basis.iter().map(|row| &row[piece]));
                sets.entry(column).or_default().push(piece);
            }
            for set in sets.into_values() {
                if self.take(&Vec::from_iter(set.iter().map(|&piece| &pieces[piece]))) {
                    set.into_iter().for_each(|piece| is_taken[piece] = true);
                }
            }
            if self.rest.degree() == 0 {
                break;
            }
        }
        (self.rest.degree() == 0).then_some(self.factors)
    }

    /// Whether the product of a `set` of pieces is a true factor. It is then taken out of the rest.
    fn take(&mut self, set: &[&Piece]) -> bool {
        crate::interrupt::check();
        let balanced = |c: &Integer| c.clone().div_rem_round(self.modulus.clone()).1;
        let constants = set.iter().map(|piece| &piece.0.coefficients()[0]);
        let constant = constants.fold(self.rest.lead(), |all, it| balanced(&(all * it)));
        if constant.significant_bits() > self.bound {
            return false;
        }
        let product = Piece::product(&self.rest.lead(), set.iter().copied(), &self.modulus);
        let factor = product.primitive();
        let quotient = (product.bits() <= self.bound).then(|| self.rest.divided_by(&factor));
        let Some(quotient) = quotient.flatten() else { return false };
        self.rest = quotient;
        self.factors.push(factor);
        true
    }
}

//! The rational factors of degree at most 4, which are those with roots in radicals. `complete.rs` finds all factors.
//!
//! This is Zassenhaus's method, cut down to small factors. Modulo a prime, such a factor is a product
//! of at most four *pieces*: irreducible polynomials of degree at most 4.
//!
//! 1. A few primes usually show that no pieces add up to any of those degrees, and we are done.
//! 2. Otherwise the pieces of one prime are lifted to a power of it that exceeds any coefficient.
//! 3. A set of pieces that makes a true factor has a small sum of roots. Only such sets are tried.

mod complete;
mod hensel;
mod irreducible;
mod lattice;
mod modular;

use rayon::prelude::*;
use rug::Integer;
use rug::ops::Pow;

use crate::Polynomial;
use hensel::Piece;
use modular::{Residues, SmallPrime, degrees_in};

/// The highest degree with a formula for its roots.
const MAX_DEGREE: usize = 4;

/// Each prime rules a degree out with a chance of about a half.
const SIEVING_PRIMES: usize = 8;

/// Sums of roots are compared to this many bits.
const FINGERPRINT_BITS: u32 = u64::BITS;

impl Polynomial {
    /// Factors whose product is this square-free, primitive polynomial. Those of degree at most 4
    /// are irreducible, and at most one has a higher degree.
    pub fn split_off_small_factors(&self) -> Vec<Self> {
        // A factor of more than half the degree is what is left once the others are gone.
        let most = MAX_DEGREE.min(self.degree() / 2);
        let Some((prime, products)) = sieve(self, most) else { return vec![self.clone()] };
        let pieces = (1..).zip(products).flat_map(|(degree, product)| prime.split(product, degree));

        let bound = coefficient_bits(self);
        let exponent = (bound + FINGERPRINT_BITS).div_ceil(prime.0.ilog2());
        let modulus = Integer::from(prime.0).pow(exponent);
        let lift = |piece: Residues| Piece::lift(self, &piece, prime, exponent);
        let pieces = Vec::from_iter(pieces).into_par_iter().map(lift).collect();

        let mut search = Search { rest: self.clone(), lead: self.lead(), modulus, bound, pieces };
        let mut factors = Vec::from_iter((1..=most).flat_map(|degree| search.take_factors(degree)));
        factors.extend(Some(search.rest).filter(|rest| rest.degree() > 0));
        factors
    }

    /// True only if the two have no common factor. It is quick, and seldom false when they have none.
    pub(crate) fn is_surely_coprime_to(&self, other: &Self) -> bool {
        let prime = SmallPrime::LARGEST;
        let [a, b] = [self, other].map(|each| prime.reduce(each));
        a.len() == self.coefficients().len() && prime.gcd(a, b).len() == 1
    }
}

/// The prime with the fewest pieces, and their product for each degree from 1 to `most`. `None` if
/// there can be no factor of those degrees.
fn sieve(polynomial: &Polynomial, most: usize) -> Option<(SmallPrime, Vec<Residues>)> {
    // As a set of bits.
    let mut possible_degrees = (2u32 << most) - 2;
    // Modulo a smaller prime, some of many rational roots would nearly always coincide.
    let mut usable = SmallPrime::from(2 * polynomial.degree().pow(2))
        .filter_map(|prime| Some((prime, prime.products_by_degree(polynomial, most)?)));
    let mut tried = Vec::new();
    while possible_degrees != 0 && tried.len() < SIEVING_PRIMES {
        let (prime, products) = usable.next()?;
        let degrees = degrees_in(&products);
        possible_degrees &= degrees.clone().fold(1, |sums, degree| sums | sums << degree);
        tried.push((degrees.count(), (prime, products)));
    }
    let fewest = tried.into_iter().min_by_key(|&(pieces, _)| pieces);
    fewest.filter(|_| possible_degrees != 0).map(|(_, found)| found)
}

/// A bound on the width of a small monic factor times the polynomial's leading coefficient: from the
/// size of the roots, or else Mignotte's.
fn coefficient_bits(polynomial: &Polynomial) -> u32 {
    let by_roots =
        polynomial.lead().significant_bits() + MAX_DEGREE as u32 * polynomial.root_bits();
    let by_norm = polynomial.bits() + polynomial.degree().ilog2() + 1;
    by_roots.min(by_norm) + MAX_DEGREE as u32
}

/// Looks for the sets of pieces that are true factors.
struct Search {
    /// The polynomial, without the factors found so far.
    rest: Polynomial,
    lead: Integer,
    modulus: Integer,
    /// From [`coefficient_bits`].
    bound: u32,
    /// Those that no factor has taken.
    pieces: Vec<Piece>,
}

impl Search {
    /// Takes all the factors of this degree, when there are none of a lower one.
    fn take_factors(&mut self, degree: usize) -> Vec<Polynomial> {
        // Each sum of roots times the lead, as a binary fraction of the modulus. They add up to about 0.
        let fingerprint = |piece: &Piece| {
            let scaled = Integer::from(piece.sum_of_roots() * &self.lead) << FINGERPRINT_BITS;
            (piece.degree(), (scaled / &self.modulus).to_i64_wrapping())
        };
        let (fingerprints, mut sets) =
            (Vec::from_iter(self.pieces.iter().map(fingerprint)), Vec::new());
        likely_sets(&fingerprints, degree, 0, &mut Vec::new(), &mut sets);

        let (mut factors, mut is_taken) = (Vec::new(), vec![false; self.pieces.len()]);
        for set in sets {
            crate::interrupt::check();
            if set.iter().all(|&place| !is_taken[place])
                && let Some(factor) = self.candidate(&set)
                && let Some(quotient) = self.rest.divided_by(&factor)
            {
                set.iter().for_each(|&place| is_taken[place] = true);
                factors.push(factor);
                self.rest = quotient;
            }
        }
        let mut is_taken = is_taken.into_iter();
        self.pieces.retain(|_| is_taken.next() == Some(false));
        factors
    }

    /// The product of some pieces over the integers, if its coefficients are small enough for a factor.
    fn candidate(&self, set: &[usize]) -> Option<Polynomial> {
        let product =
            Piece::product(&self.lead, set.iter().map(|&place| &self.pieces[place]), &self.modulus);
        (product.bits() <= self.bound).then(|| product.primitive())
    }
}

/// Extends `chosen` in every way that adds the `missing` degree and brings `sum` near 0.
fn likely_sets(
    pieces: &[(usize, i64)],
    missing: usize,
    sum: i64,
    chosen: &mut Vec<usize>,
    sets: &mut Vec<Vec<usize>>,
) {
    for (place, &(degree, fingerprint)) in pieces.iter().enumerate() {
        let sum = sum.wrapping_add(fingerprint);
        chosen.push(place);
        if degree < missing {
            likely_sets(&pieces[..place], missing - degree, sum, chosen, sets);
        } else if degree == missing && sum.unsigned_abs() <= 2 * MAX_DEGREE as u64 {
            // Each fingerprint was rounded, and the true sum is below one unit.
            sets.push(chosen.clone());
        }
        chosen.pop();
    }
}

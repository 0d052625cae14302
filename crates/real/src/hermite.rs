//! Counting real roots without finding them, by the minimal Hermite forms of Fukasaku (2018).
//!
//! The form of p has the entries Σ p(x) x^(i+j), summed over the roots x of f. Its signature is the
//! number of distinct real roots where p > 0, less those where p < 0. If its rank is r, the leading
//! r × r block is not singular and has the same signature: that is the minimal form.

use std::cmp::Ordering;
use std::convert::Infallible;

use rug::{Integer, Rational};

use crate::{Multivariate, Polynomial, Statement};

/// What a minimal form shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct MinimalForm {
    /// The distinct complex roots at which p is not 0.
    pub rank: usize,
    /// Its positive squares less its negative ones.
    pub signature: isize,
}

/// The minimal form of `weight`, over the roots of `polynomial`.
pub fn minimal_form(polynomial: &Polynomial, weight: &Polynomial) -> MinimalForm {
    // Roots times the leading coefficient have whole power sums, and give a congruent form.
    let (polynomial, degree) = (polynomial.primitive(), polynomial.degree());
    let scale = Rational::from(polynomial.lead());
    let (monic, weight) = (polynomial.stretched(&scale).primitive(), weight.stretched(&scale));
    let sums = power_sums(&monic, 2 * degree + weight.degree());
    let entry =
        |k: usize| weight.coefficients().iter().zip(&sums[k..]).map(|(p, sum)| p * sum).sum();
    reduce_hankel((0..(2 * degree).saturating_sub(1)).map(entry).collect())
}

/// By Newton's identities.
fn power_sums(monic: &Polynomial, len: usize) -> Vec<Integer> {
    let lower = || monic.coefficients().iter().rev().skip(1);
    let mut sums = vec![Integer::from(monic.degree())];
    for k in 1..len {
        let sum: Integer = lower().zip(sums[1..].iter().rev()).map(|(c, sum)| c * sum).sum();
        sums.push(-(sum + lower().nth(k - 1).map_or(Integer::new(), |c| Integer::from(c * k))));
    }
    sums
}

/// Splits blocks off a Hankel matrix, given by its distinct entries, until only zeros are left.
///
/// If the first entry that is not 0 is the m-th, the leading m × m block has zeros above its
/// antidiagonal, which settles its signature. What it leaves is congruent to the Hankel matrix of a
/// remainder in a division of series, so the whole takes a quadratic number of steps.
fn reduce_hankel(mut entries: Vec<Integer>) -> MinimalForm {
    let mut form = MinimalForm { rank: 0, signature: 0 };
    let mut previous = vec![Integer::new(); entries.len() + 1];
    previous[0] += 1;
    while let Some(zeros) = entries.iter().position(|entry| *entry != 0) {
        crate::interrupt::check();
        entries.drain(..zeros);
        let (size, lead) = (zeros + 1, &entries[0]);
        form.rank += size;
        form.signature += (size % 2) as isize * previous[0].cmp0() as isize * lead.cmp0() as isize;
        previous.truncate(entries.len());
        for place in 0..previous.len().min(size + 1) {
            let factor = previous[place].clone() * lead.cmp0() as i8;
            for (rest, entry) in previous[place..].iter_mut().zip(&entries) {
                *rest *= &*lead.as_abs();
                *rest -= &factor * entry;
            }
        }
        let mut remainder: Vec<_> = previous.into_iter().skip(size + 1).collect();
        let gcd = |gcd: Integer, entry: &Integer| {
            if entry.is_divisible(&gcd) { gcd } else { gcd.gcd(entry) }
        };
        let content = -remainder.iter().fold(Integer::new(), gcd).max(Integer::from(1));
        remainder.iter_mut().for_each(|entry| entry.div_exact_mut(&content));
        (previous, entries) = (entries, remainder);
    }
    form
}

/// A product of the condition's polynomials: the power of each so far, and its form's signature.
struct Query {
    powers: Vec<u32>,
    signature: isize,
}

/// Whether [`count`] takes well under a second. Its time grows with degree³ × digits × comparisons.
pub fn is_quick(polynomial: &Polynomial, condition: &Statement) -> bool {
    const MAX_SIZE: usize = 20_000_000;
    let compared = Vec::from_iter(condition.atoms().iter().map(|(it, _)| it.to_univariate()));
    let digits = |each: &Polynomial| each.bits() as usize * 3 / 10 + 1;
    let degree = polynomial.degree() + compared.iter().map(Polynomial::degree).max().unwrap_or(0);
    let digits = digits(polynomial) + compared.iter().map(digits).sum::<usize>();
    degree.pow(3) * digits * compared.len().max(1) <= MAX_SIZE
}

/// How many distinct real roots satisfy `condition`.
pub fn count(polynomial: &Polynomial, condition: &Statement) -> usize {
    let Ok(count) = count_by(condition, |factors| {
        let weight = factors
            .iter()
            .fold(Polynomial::from_iter([1]), |all, next| &all * &next.to_univariate());
        Ok::<_, Infallible>(minimal_form(polynomial, &weight).signature)
    });
    count
}

/// How many real points satisfy `condition`, given the `signature` of the form of any product.
///
/// The signatures of products are linear in the numbers of points with each pattern of signs. The
/// polynomials are taken in turn, and only the patterns that occur are kept, with as many products.
pub fn count_by<E>(
    condition: &Statement,
    mut signature: impl FnMut(&[&Multivariate]) -> Result<isize, E>,
) -> Result<usize, E> {
    const SIGNS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];
    let atoms = condition.atoms();
    let mut query = |powers: Vec<u32>| {
        let factors = atoms.iter().zip(&powers).flat_map(|(&(it, _), &k)| vec![it; k as usize]);
        Ok(Query { signature: signature(&Vec::from_iter(factors))?, powers })
    };
    let mut queries = vec![query(vec![])?];
    let mut patterns = vec![(vec![], queries[0].signature as usize)];
    for _ in &atoms {
        let mut extended = Vec::new();
        for power in [1, 2] {
            for old in &queries {
                extended.push(query([&old.powers[..], &[power]].concat())?);
            }
        }
        queries.iter_mut().for_each(|query| query.powers.push(0));
        queries.extend(extended);
        let candidates: Vec<_> = patterns
            .iter()
            .flat_map(|(signs, _)| SIGNS.map(|sign| [&signs[..], &[sign]].concat()))
            .collect();
        let counts = solve(&queries, &candidates);
        patterns = candidates.into_iter().zip(counts).filter(|&(_, count)| count > 0).collect();
        let mut span = Echelon::default();
        queries
            .retain(|query| span.add(patterns.iter().map(|(signs, _)| query.at(signs)).collect()));
    }
    let wanted = patterns.iter().filter(|(signs, _)| condition.holds_with(signs));
    Ok(wanted.map(|(_, count)| count).sum())
}

impl Query {
    /// The product's sign under a pattern.
    fn at(&self, signs: &[Ordering]) -> Rational {
        signs
            .iter()
            .zip(&self.powers)
            .map(|(&sign, &power)| (sign as i32).pow(power))
            .product::<i32>()
            .into()
    }
}

/// The number of roots with each pattern. The queries are as many, and independent.
fn solve(queries: &[Query], patterns: &[Vec<Ordering>]) -> Vec<usize> {
    let mut system = Echelon::default();
    for query in queries {
        system.add(
            patterns.iter().map(|signs| query.at(signs)).chain([query.signature.into()]).collect(),
        );
    }
    system.0.sort_by_key(|(pivot, _)| *pivot);
    let count = |(_, row): &(_, Vec<Rational>)| row[patterns.len()].numer().to_usize_wrapping();
    system.0.iter().map(count).collect()
}

/// Independent rows in reduced echelon form, each with the place of its leading 1.
#[derive(Default)]
struct Echelon(Vec<(usize, Vec<Rational>)>);

impl Echelon {
    /// False if the row depends on the others.
    fn add(&mut self, mut row: Vec<Rational>) -> bool {
        let eliminate = |row: &mut [Rational], pivot: usize, by: &[Rational]| {
            let factor = row[pivot].clone();
            for (entry, by) in row.iter_mut().zip(by).filter(|_| factor != 0) {
                *entry -= Rational::from(&factor * by);
            }
        };
        self.0.iter().for_each(|(pivot, other)| eliminate(&mut row, *pivot, other));
        let Some(pivot) = row.iter().position(|entry| *entry != 0) else { return false };
        let lead = row[pivot].clone();
        row.iter_mut().for_each(|entry| *entry /= &lead);
        self.0.iter_mut().for_each(|(_, other)| eliminate(other, pivot, &row));
        self.0.push((pivot, row));
        true
    }
}

//! Polynomials in one variable, and matrices, one residue at a time. A polynomial has its lowest coefficient first.

use circum_algebra::PrimeField;
use rug::Integer;

/// The greatest common divisor of some `integers`.
pub fn content_of<'a>(integers: impl IntoIterator<Item = &'a Integer>) -> Integer {
    integers.into_iter().fold(Integer::ZERO, Integer::gcd)
}

pub fn trimmed(mut all: Vec<u64>) -> Vec<u64> {
    while all.pop_if(|last| *last == 0).is_some() {}
    all
}

pub fn value(field: PrimeField, polynomial: &[u64], x: u64) -> u64 {
    polynomial.iter().rfold(0, |high, &it| field.add(field.mul(high, x), it))
}

pub fn product(field: PrimeField, a: &[u64], b: &[u64]) -> Vec<u64> {
    let mut all = vec![0; a.len() + b.len()];
    for (shift, &factor) in a.iter().enumerate() {
        let pairs = all[shift..].iter_mut().zip(b);
        pairs.for_each(|(own, &it)| *own = field.add(*own, field.mul(factor, it)));
    }
    trimmed(all)
}

/// The quotient and the remainder. The `divisor` has no leading 0.
pub fn divide(field: PrimeField, mut rest: Vec<u64>, divisor: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let inverse = field.pow(divisor[divisor.len() - 1], field.prime() - 2);
    let mut quotient = vec![0; (rest.len() + 1).saturating_sub(divisor.len())];
    for (shift, digit) in quotient.iter_mut().enumerate().rev() {
        *digit = field.mul(rest[shift + divisor.len() - 1], inverse);
        rest[shift..]
            .iter_mut()
            .zip(divisor)
            .for_each(|(own, &it)| *own = field.sub(*own, field.mul(*digit, it)));
    }
    (quotient, trimmed(rest))
}

pub fn are_coprime(field: PrimeField, mut a: Vec<u64>, mut b: Vec<u64>) -> bool {
    while !b.is_empty() {
        let rest = divide(field, a, &b).1;
        (a, b) = (b, rest);
    }
    a.len() == 1
}

/// The inverse of `a` modulo `modulus`, by Euclid's algorithm. `None` if they have a common factor.
pub fn inverse(field: PrimeField, a: Vec<u64>, modulus: &[u64]) -> Option<Vec<u64>> {
    let (mut earlier, mut latest) =
        ((modulus.to_vec(), vec![]), (divide(field, a, modulus).1, vec![1]));
    while latest.0.len() > 1 {
        let (quotient, rest) = divide(field, earlier.0, &latest.0);
        let mut next = product(field, &quotient, &latest.1);
        for (power, own) in next.iter_mut().enumerate() {
            *own = field.sub(earlier.1.get(power).copied().unwrap_or(0), *own);
        }
        (earlier, latest) = (latest, (rest, next));
    }
    Some(product(field, &latest.1, &[field.inverse(*latest.0.first()?).ok()?]))
}

/// To reduced row echelon form. Returns the column of each row's pivot.
pub fn echelon(field: PrimeField, matrix: &mut [Vec<u64>]) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in 0..matrix.first().map_or(0, Vec::len) {
        let Some(found) = (pivots.len()..matrix.len()).find(|&row| matrix[row][column] != 0) else {
            continue;
        };
        circum_algebra::interrupt::check();
        matrix.swap(pivots.len(), found);
        let inverse = field.pow(matrix[pivots.len()][column], field.prime() - 2);
        let unit =
            Vec::from_iter(matrix[pivots.len()].iter().map(|&entry| field.mul(entry, inverse)));
        for row in matrix.iter_mut().filter(|row| row[column] != 0) {
            let factor = row[column];
            let pairs = row.iter_mut().zip(&unit).skip(column);
            pairs.for_each(|(entry, &it)| *entry = field.sub(*entry, field.mul(factor, it)));
        }
        matrix[pivots.len()] = unit;
        pivots.push(column);
    }
    pivots
}

//! The Chinese remainder theorem, for many integers at once.

use crate::{Integers, PrimeField, ZeroDivisor};

/// The residues of a list of integers modulo one prime.
#[derive(Clone, Debug)]
pub struct Image {
    /// The prime's field.
    pub field: PrimeField,
    /// One residue for each integer.
    pub residues: Vec<u64>,
}

/// The integers of least magnitude with these images, which may come in any order.
///
/// All images must have the same length. Fails if a prime is repeated.
pub fn lift(mut images: Vec<Image>) -> Result<Integers, ZeroDivisor> {
    let len = images.first().map_or(0, |image| image.residues.len());
    assert!(images.iter().all(|image| image.residues.len() == len), "images differ in length");
    to_mixed_radix(&mut images)?;

    let mut lifted = Integers::zeros(len, images.len() * PrimeField::BITS as usize);
    for (index, (negative, limbs)) in lifted.iter_mut().enumerate() {
        for digits in images.iter().rev() {
            let prime = digits.field.prime();
            multiply_add(limbs, prime, balanced(digits.residues[index], prime));
        }
        *negative = to_magnitude(limbs);
    }
    Ok(lifted)
}

/// Garner's algorithm, in place: x = d₀ + p₀(d₁ + p₁(d₂ + …)) with every digit read as balanced,
/// which puts x in the symmetric range of the primes' product.
fn to_mixed_radix(images: &mut [Image]) -> Result<(), ZeroDivisor> {
    for next in 1..images.len() {
        let (digits, rest) = images.split_at_mut(next);
        let Image { field, residues } = &mut rest[0];
        // The weight of each digit in turn: the product of the primes before it.
        let mut weight = 1;
        for lower in digits {
            let (next, half) =
                (field.mul(weight, field.residue(lower.field.prime())), lower.field.prime() / 2);
            for (residue, &digit) in residues.iter_mut().zip(&lower.residues) {
                let rest = field.sub(*residue, field.mul(field.residue(digit), weight));
                // A digit above half stands for digit − radix.
                *residue = field.add(rest, next * u64::from(digit > half));
            }
            weight = next;
        }
        let inverse = field.inverse(weight)?;
        residues.iter_mut().for_each(|residue| *residue = field.mul(*residue, inverse));
    }
    Ok(())
}

#[inline]
fn balanced(digit: u64, prime: u64) -> i64 {
    digit as i64 - i64::from(digit > prime / 2) * prime as i64
}

/// x ← x · factor + addend, in two's complement.
#[inline]
fn multiply_add(limbs: &mut [u64], factor: u64, addend: i64) {
    let mut carry = addend;
    for limb in limbs {
        let total = (u128::from(*limb) * u128::from(factor)) as i128 + i128::from(carry);
        *limb = total as u64;
        carry = (total >> 64) as i64;
    }
}

/// Replaces a two's complement number by its magnitude, and tells whether it was negative.
#[inline]
fn to_magnitude(limbs: &mut [u64]) -> bool {
    let negative = limbs.last().is_some_and(|top| top >> 63 == 1);
    // Signs are as good as random, so a branch on them would be mispredicted half the time.
    let flip = u64::from(negative).wrapping_neg();
    let mut carry = negative;
    for limb in limbs {
        (*limb, carry) = (*limb ^ flip).overflowing_add(u64::from(carry));
    }
    negative
}

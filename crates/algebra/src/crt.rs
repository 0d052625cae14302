//! The Chinese remainder theorem, for many integers at once.
//!
//! Garner's algorithm writes x = d₀ + p₀(d₁ + p₁(d₂ + …)). Each digit is a dot product of the earlier ones
//! modulo its own prime, so the integers fill the lanes of a kernel. Every digit is taken between −p/2 and
//! p/2, which puts x in the symmetric range of the primes' product.

use crate::kernel::{Dot, Kernel, MAX_LANES, PackedField, Routine};
use crate::vectorized;
use crate::{Integers, PrimeField, ZeroDivisor};

/// The residues of a list of integers modulo one prime.
#[derive(Clone, Debug)]
pub struct Image {
    /// The prime's field.
    pub field: PrimeField,
    /// One residue for each integer.
    pub residues: Vec<u64>,
}

/// Integers in mixed radix, with the least prime first. Each digit is kept with half its prime added.
pub struct Digits(Vec<Image>);

/// The integers of least magnitude with these images, which may come in any order.
///
/// All images must have the same length. Fails if a prime is repeated.
pub fn lift(images: Vec<Image>) -> Result<Integers, ZeroDivisor> {
    let twos = vec![0; images.first().map_or(0, |image| image.residues.len())];
    Ok(Digits::new(Kernel::best(), images, &twos)?.to_integers())
}

impl Digits {
    /// As [`lift`], but with each integer divided by 2 as often as `twos` says.
    pub fn new(kernel: Kernel, mut images: Vec<Image>, twos: &[u16]) -> Result<Self, ZeroDivisor> {
        assert!(images.iter().all(|it| it.residues.len() == twos.len()), "images differ in length");
        // In this order, a digit is a residue modulo every later prime.
        images.sort_by_key(|image| image.field.prime());
        for next in 0..images.len() {
            if let [earlier @ .., Image { field, residues }] = &mut images[..=next] {
                kernel.run(*field, NextDigit { earlier, residues, twos })?;
            }
        }
        Ok(Self(images))
    }

    /// Whether any is in the outer half of the range, as half of those are that needed another prime.
    pub fn is_full(&self) -> bool {
        self.0.last().is_some_and(|Image { field, residues }| {
            let inner = field.prime() / 4..=field.prime() - field.prime() / 4;
            !residues.iter().fold(true, |all, digit| all & inner.contains(digit))
        })
    }

    /// In binary.
    pub fn to_integers(&self) -> Integers {
        let len = self.0.first().map_or(0, |image| image.residues.len());
        let mut lifted = Integers::zeros(len, self.0.len() * PrimeField::BITS as usize);
        let digit = |Image { field, residues }: &Image, index: usize| {
            residues[index] as i64 - (field.prime() / 2) as i64
        };
        let (lower, top) = self.0.split_at(self.0.len().saturating_sub(2));
        for (index, (negative, limbs)) in lifted.iter_mut().enumerate() {
            let step = |high: i128, it: &Image| {
                high * i128::from(it.field.prime()) + i128::from(digit(it, index))
            };
            let (start, mut used) = (top.iter().rfold(0, step), limbs.len().min(2));
            (limbs[used - 1], limbs[0]) = ((start >> 64) as u64, start as u64);
            for (count, image) in (3..).zip(lower.iter().rev()) {
                // The first digits fill few limbs. One more takes the sign of those.
                if 64 * used < count * PrimeField::BITS as usize {
                    (limbs[used], used) = ((limbs[used - 1] as i64 >> 63) as u64, used + 1);
                }
                multiply_add(&mut limbs[..used], image.field.prime(), digit(image, index));
            }
            *negative = to_magnitude(limbs);
        }
        lifted
    }
}

/// Turns one prime's residues into its digits.
struct NextDigit<'a> {
    earlier: &'a [Image],
    residues: &'a mut [u64],
    twos: &'a [u16],
}

impl Routine for NextDigit<'_> {
    type Output = Result<(), ZeroDivisor>;

    fn run<F: PackedField>(self, field: F) -> Self::Output {
        let (scalar, mut radix, mut radices) = (field.scalar(), 1, Vec::new());
        for image in self.earlier {
            radices.push(radix);
            radix = scalar.mul(radix, scalar.residue(image.field.prime()));
        }
        let (over_radix, half) = (scalar.inverse(radix)?, scalar.prime().div_ceil(2));
        let weights =
            field.splat_each(radices.iter().map(|&x| scalar.neg(scalar.mul(x, over_radix))));
        // The halves of the primes up to this one add up to (their product − 1)/2, which is −1/2 here.
        let constant = scalar.neg(scalar.mul(half, over_radix));
        let most = usize::from(self.twos.iter().copied().max().unwrap_or(0));
        let halved = std::iter::successors(Some(over_radix), |&x| Some(scalar.mul(x, half)));
        let scales = Vec::from_iter(halved.take(most + 1));
        vectorized!(F, field, {
            let constant = field.splat(constant);
            let chunks = self.residues.chunks_mut(F::LANES).zip(self.twos.chunks(F::LANES));
            for (start, (residues, twos)) in (0..).step_by(F::LANES).zip(chunks) {
                let (mut sum, mut lanes) = (Dot::new(field), [0; MAX_LANES]);
                for (lane, &twos) in lanes.iter_mut().zip(twos) {
                    *lane = scales[usize::from(twos)];
                }
                for (image, &weight) in self.earlier.iter().zip(&weights) {
                    sum.add(field.load(&image.residues[start..]), weight);
                }
                sum.add(field.load(residues), field.load(&lanes[..F::LANES]));
                field.store(field.add(sum.finish(), constant), residues);
            }
        });
        Ok(())
    }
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

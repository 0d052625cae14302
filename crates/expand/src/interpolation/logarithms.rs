//! Discrete logarithms in the roots of unity of order 2^(3s), by Pohlig and Hellman's method.
//!
//! Let y = g^(a + b·2^s + c·2^2s). Squaring y 2s times leaves only a, which a table of 2^s roots tells. With a
//! divided out, s squarings leave only b, and then c is alone. Most residues are no such root at all, and fail
//! the first look-up.

use circum_algebra::fourier::Fourier;
use circum_algebra::kernel::{PackedField, Routine};
use circum_algebra::vectorized;

/// Packs that are squared side by side.
const GROUP: usize = 4;

const VACANT: u16 = u16::MAX;

pub struct Logarithms {
    fourier: Fourier,
    step_bits: u32,
    /// Table k has g^(−d·2^(ks)) at d.
    inverse_powers: [Vec<u64>; 3],
    /// An open hash table of the places in the last of those.
    places: Vec<u16>,
}

/// Some residues, and their powers by 2^s and by 2^2s.
pub type Ladders = [Vec<u64>; 3];

impl Logarithms {
    pub fn new(fourier: Fourier, step_bits: u32) -> Self {
        let (field, order) = (fourier.field, 1u64 << (3 * step_bits));
        let inverse = field.pow(field.root_of_unity(order), order - 1);
        let inverse_powers = [0, 1, 2].map(|k| {
            Vec::from_iter(
                field.powers(field.pow(inverse, 1 << (k * step_bits))).take(1 << step_bits),
            )
        });
        let mut places = vec![VACANT; 8 << step_bits];
        for (place, &root) in (0..).zip(&inverse_powers[2]) {
            let mask = places.len() - 1;
            let slot = (root as usize..).find(|slot| places[slot & mask] == VACANT).unwrap_or(0);
            places[slot & mask] = place;
        }
        Self { fourier, step_bits, inverse_powers, places }
    }

    /// g^code.
    pub fn power(&self, code: u64) -> u64 {
        let (field, mask) = (self.fourier.field, (1 << self.step_bits) - 1);
        let factor = |k: usize| {
            self.inverse_powers[k]
                [(code.wrapping_neg() >> (k as u32 * self.step_bits)) as usize & mask]
        };
        field.mul(field.mul(factor(0), factor(1)), factor(2))
    }

    /// The ladders of `above[k]` / `below[k]`. No divisor may be 0.
    pub fn ladders(&self, above: &[u64], below: &[u64]) -> Ladders {
        self.fourier
            .kernel
            .run(self.fourier.field, Climb { above, below, step_bits: self.step_bits })
    }

    /// The logarithm of residue number `k`, if it has one.
    #[inline]
    pub fn logarithm(&self, ladders: &Ladders, k: usize) -> Option<u64> {
        let (field, [low, middle, _]) = (self.fourier.field, &self.inverse_powers);
        let a = self.step(ladders[2][k])?;
        let b = self.step(field.mul(ladders[1][k], middle[a]))?;
        let c = self.step(field.mul(field.mul(ladders[0][k], low[a]), middle[b]))?;
        Some((c as u64) << (2 * self.step_bits) | (b as u64) << self.step_bits | a as u64)
    }

    /// The d for which `root` is g^(d·2^2s).
    #[inline]
    fn step(&self, root: u64) -> Option<usize> {
        let (roots, mut slot) = (&self.inverse_powers[2], root as usize);
        loop {
            let place = usize::from(self.places[slot & (self.places.len() - 1)]);
            if *roots.get(place)? == root {
                return Some(place.wrapping_neg() & (roots.len() - 1));
            }
            slot += 1;
        }
    }
}

struct Climb<'a> {
    above: &'a [u64],
    below: &'a [u64],
    step_bits: u32,
}

impl Routine for Climb<'_> {
    type Output = Ladders;

    fn run<F: PackedField>(self, field: F) -> Ladders {
        let (wide, len) = (field.interleaved(), self.below.len());
        let count = len.div_ceil(F::Interleaved::LANES);
        let (mut ratios, mut below) = (vec![wide.zero(); count], vec![wide.zero(); count]);
        wide.load_all(self.above, &mut ratios);
        wide.load_all(self.below, &mut below);
        vectorized!(F, field, {
            // A 0 past the end would spoil its whole lane of Montgomery's trick.
            let (mut last, rest) = (
                [1; circum_algebra::kernel::MAX_LANES],
                &self.below[count.saturating_sub(1) * F::Interleaved::LANES..],
            );
            last[..rest.len()].copy_from_slice(rest);
            if let Some(pack) = below.last_mut() {
                *pack = wide.load(&last);
            }
            let mut product = wide.splat(1);
            for (ratio, &divisor) in ratios.iter_mut().zip(&below) {
                (*ratio, product) = (wide.mul(*ratio, product), wide.mul(product, divisor));
            }
            let mut inverse = wide.inverse(product);
            for (ratio, &divisor) in ratios.iter_mut().zip(&below).rev() {
                (*ratio, inverse) = (wide.mul(*ratio, inverse), wide.mul(inverse, divisor));
            }
        });
        [0, self.step_bits, self.step_bits].map(|squarings| {
            vectorized!(F, field, {
                for group in ratios.chunks_mut(GROUP) {
                    for _ in 0..squarings {
                        for pack in &mut *group {
                            *pack = wide.mul(*pack, *pack);
                        }
                    }
                }
            });
            let mut rung = vec![0; len];
            wide.store_all(&ratios, &mut rung);
            rung
        })
    }
}

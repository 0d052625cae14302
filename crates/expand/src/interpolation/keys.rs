//! Monomials packed into a few words of a block. Keys compare as the engine's monomials do.

use circum_engine::{Block, Monomials};

use super::shape::Shape;

const WORD_BITS: u32 = 8 * Block::STORED_BYTES as u32;

/// So many keys are unpacked together.
const RUN: usize = 128;

#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
    lowest: u16,
}

/// The last variable is at the top of the first word.
pub struct Keys {
    fields: Vec<Field>,
    /// Of one key.
    pub words: usize,
}

impl Keys {
    pub fn new(shape: &Shape) -> Self {
        let (mut word, mut shift, mut fields) = (0, WORD_BITS, Vec::new());
        for (&lowest, &highest) in shape.lowest.iter().zip(&shape.highest).rev() {
            let bits = u16::BITS - highest.saturating_sub(lowest).leading_zeros();
            (word, shift) =
                if bits > shift { (word + 1, WORD_BITS - bits) } else { (word, shift - bits) };
            fields.push(Field { word, shift, mask: (1 << bits) - 1, lowest });
        }
        fields.reverse();
        Self { fields, words: word + 1 }
    }

    /// `key` must be 0.
    #[inline]
    pub fn pack(&self, exponents: &[u16], key: &mut [u64]) {
        for (field, &exponent) in self.fields.iter().zip(exponents) {
            key[field.word] |= u64::from(exponent - field.lowest) << field.shift;
        }
    }

    #[inline]
    pub fn unpack(&self, key: &[u64], exponents: &mut [u16]) {
        for (field, exponent) in self.fields.iter().zip(exponents) {
            *exponent =
                field.lowest.wrapping_add((key[field.word] >> field.shift & field.mask) as u16);
        }
    }

    /// The same for a list. It goes variable by variable, in runs that stay in the cache.
    pub fn unpack_all(&self, keys: &[u64]) -> Monomials {
        // A monomial needs at least one exponent.
        let width = self.fields.len().max(1);
        let mut all = vec![0; keys.len() / self.words * width];
        for (keys, monomials) in keys.chunks(RUN * self.words).zip(all.chunks_mut(RUN * width)) {
            for (variable, &Field { word, shift, mask, lowest }) in self.fields.iter().enumerate() {
                for (key, monomial) in
                    keys.chunks_exact(self.words).zip(monomials.chunks_exact_mut(width))
                {
                    monomial[variable] = lowest.wrapping_add((key[word] >> shift & mask) as u16);
                }
            }
        }
        Monomials::new(width, all)
    }

    /// A monomial's *offset* is its key as if every exponent began at 0 and no field had an end. Offsets add up
    /// as monomials multiply. It is `None` if a word overflows.
    pub fn offset<const N: usize>(
        &self,
        mut powers: impl Iterator<Item = (usize, u32)>,
    ) -> Option<[u64; N]> {
        powers.try_fold([0u64; N], |mut sum, (variable, exponent)| {
            let Field { word, shift, .. } = self.fields[variable];
            sum[word] = sum[word].checked_add(u64::from(exponent).checked_mul(1 << shift)?)?;
            Some(sum)
        })
    }

    /// Turns offsets, of so many `words` each, into keys. They must be those of terms within the shape.
    pub fn of_offsets(&self, all: &mut Vec<u64>, words: usize) {
        let mut corner = vec![0; self.words];
        self.fields.iter().for_each(|it| corner[it.word] += u64::from(it.lowest) << it.shift);
        if words > self.words {
            let mut word = (0..words).cycle();
            all.retain(|_| word.next() < Some(self.words));
        }
        for (word, corner) in all.iter_mut().zip(corner.iter().cycle()) {
            *word = word.wrapping_sub(*corner) & ((1 << WORD_BITS) - 1);
        }
    }

    /// The places of some `keys`, in the keys' order.
    pub fn order(&self, keys: &[u64]) -> Vec<u32> {
        let leading = |(key, place): (&[u64], u32)| {
            u128::from(key[0]) << (32 + WORD_BITS)
                | u128::from(key.get(1).copied().unwrap_or(0)) << 32
                | u128::from(place)
        };
        let mut sorted = Vec::from_iter(keys.chunks_exact(self.words).zip(0..).map(leading));
        sorted.sort_unstable();
        if self.words > 2 {
            for tied in sorted.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
                tied.sort_unstable_by_key(|&it| {
                    &keys[it as u32 as usize * self.words..][..self.words]
                });
            }
        }
        sorted.into_iter().map(|it| it as u32).collect()
    }
}

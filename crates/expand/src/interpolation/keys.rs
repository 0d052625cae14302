//! Monomials packed into a few words of a block. Keys compare as the engine's monomials do.

use circum_engine::Block;

use super::shape::Shape;

const WORD_BITS: u32 = 8 * Block::STORED_BYTES as u32;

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

//! A fingerprint of some terms that does not depend on their order, or on how they are cut into parts.

use std::fmt;
use std::iter::Sum;
use std::ops::Add;

use circum_engine::Terms;
use serde::{Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_128;

/// The sum of one hash for each term. So the digests of the parts of a result add up to that of the whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Digest(u128);

impl Digest {
    /// What is written before the digits: the version of the hash.
    pub const PREFIX: &str = "1-";

    /// Of terms in the coefficient of `degree`.
    pub fn of(degree: usize, terms: &Terms) -> Self {
        let mut bytes = Vec::new();
        let hashes = terms.iter().map(|term| {
            let used = term.monomial.iter().rposition(|&it| it > 0).map_or(0, |last| last + 1);
            bytes.clear();
            bytes.extend(
                [degree as u16, used as u16, term.coefficient.negative.into()]
                    .map(u16::to_le_bytes)
                    .as_flattened(),
            );
            term.monomial[..used].iter().for_each(|it| bytes.extend_from_slice(&it.to_le_bytes()));
            let end = bytes.len() + term.coefficient.bits().div_ceil(8);
            term.coefficient.limbs.iter().for_each(|it| bytes.extend_from_slice(&it.to_le_bytes()));
            Self(xxh3_128(&bytes[..end]))
        });
        hashes.sum()
    }
}

impl Add for Digest {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sum for Digest {
    fn sum<I: Iterator<Item = Self>>(digests: I) -> Self {
        digests.fold(Self::default(), Add::add)
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{:032x}", Self::PREFIX, self.0)
    }
}

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

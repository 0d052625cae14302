//! Sets of variables.

use std::ops::BitOr;

use circum_real::Variable;

const WORDS: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Support([u64; WORDS]);

impl Support {
    /// Variables are numbered below this.
    pub const CAPACITY: usize = 64 * WORDS;

    pub fn contains(self, variable: Variable) -> bool {
        self.0[variable / 64] >> (variable % 64) & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub fn is_within(self, other: Self) -> bool {
        self | other == other
    }

    /// In rising order.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Variable> {
        let words = (0..WORDS).filter(move |&word| self.0[word] != 0);
        words.flat_map(|word| 64 * word..64 * word + 64).filter(move |&it| self.contains(it))
    }
}

impl FromIterator<Variable> for Support {
    fn from_iter<I: IntoIterator<Item = Variable>>(variables: I) -> Self {
        let mut words = [0; WORDS];
        variables.into_iter().for_each(|it| words[it / 64] |= 1 << (it % 64));
        Self(words)
    }
}

impl FromIterator<Self> for Support {
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        sets.into_iter().fold(Self::default(), BitOr::bitor)
    }
}

impl BitOr for Support {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

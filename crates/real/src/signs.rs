//! Sets of signs, which is what comparisons with 0 come to.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::ops::{BitAnd, BitOr, Not};

/// Some of negative, zero and positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signs(u8);

#[allow(missing_docs)]
impl Signs {
    pub const NONE: Self = Self(0);
    pub const NEGATIVE: Self = Self(1);
    pub const ZERO: Self = Self(2);
    pub const POSITIVE: Self = Self(4);
    pub const NONZERO: Self = Self(5);
    pub const ANY: Self = Self(7);

    pub fn of(signs: &[Ordering]) -> Self {
        Self(signs.iter().fold(0, |bits, &sign| bits | 1 << (sign as i8 + 1)))
    }

    /// In rising order.
    pub fn members(self) -> &'static [Ordering] {
        match self.0 {
            0 => &[],
            1 => &[Less],
            2 => &[Equal],
            3 => &[Less, Equal],
            4 => &[Greater],
            5 => &[Less, Greater],
            6 => &[Equal, Greater],
            _ => &[Less, Equal, Greater],
        }
    }

    pub fn contains(self, sign: Ordering) -> bool {
        self & Self::of(&[sign]) != Self::NONE
    }

    /// How a number with one of them compares with 0. There must be one or two.
    pub fn relation(self) -> &'static str {
        match self.members() {
            [Less] => "<",
            [Equal] => "=",
            [Greater] => ">",
            [Less, Equal] => "<=",
            [Equal, Greater] => ">=",
            _ => "!=",
        }
    }

    /// Those of the products of two such numbers.
    pub fn times(self, other: Self) -> Self {
        self.members().iter().fold(Self::NONE, |all, sign| match sign {
            Less => all | other.mirrored(),
            Equal => all | Self::ZERO,
            Greater => all | other,
        })
    }

    /// Those of their sums.
    pub fn plus(self, other: Self) -> Self {
        let either = (self | other) & Self::NONZERO;
        if either == Self::NONZERO {
            return Self::ANY;
        }
        either | self & other & Self::ZERO
    }

    /// Those of the numbers' negatives.
    pub fn mirrored(self) -> Self {
        Self(self.0.reverse_bits() >> 5)
    }
}

impl Not for Signs {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::ANY.0)
    }
}

impl BitAnd for Signs {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

//! Side lengths that some polygon has.

use circum_polygon::Polygon;
use rug::{Integer, Rational};

/// At least three positive lengths, none as long as the others together.
#[derive(Clone, Debug)]
pub struct Sides {
    pub(crate) lengths: Vec<Rational>,
    /// The place of the first of the longest.
    pub(crate) longest: usize,
}

/// Why some lengths cannot be worked on. Sides are numbered from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum SidesError {
    #[error("a polygon needs at least 3 sides, not {0}")]
    TooFew(usize),
    #[error("{0} sides are too many: the limit is {max}", max = Sides::MAX)]
    TooMany(usize),
    #[error("side {0} is zero; every side must be positive")]
    Zero(usize),
    #[error("side {0} is negative; every side must be positive")]
    Negative(usize),
    #[error("no polygon has these sides: side {0} is longer than all the others together")]
    TooLong(usize),
    #[error(
        "no polygon has these sides: side {0} is as long as all the others together, so they lie on a line"
    )]
    Flat(usize),
    #[error(
        "every polygon can be listed for up to {max} sides, not {0}; --convex gives the convex one",
        max = Polygon::SIDES.end()
    )]
    TooManyToList(usize),
    #[error(
        "scaled to whole numbers, these sides have {digits} digits, and the limit for {sides} sides is \
         {limit}; --convex gives the convex polygon"
    )]
    TooPrecise { digits: usize, sides: usize, limit: usize },
    #[error(
        "the sides' common denominator has over {} digits; use decimals",
        Sides::MAX_DENOMINATOR_DIGITS
    )]
    Denominators,
    #[error("this many sides can have at most {0} digits")]
    TooManyDigits(usize),
}

/// The sides as coprime whole numbers of one unit.
pub(crate) struct Whole {
    pub polygon: Polygon,
    pub lengths: Vec<Integer>,
    pub unit: Rational,
}

impl Sides {
    /// The most sides.
    pub const MAX: usize = 100_000;

    /// The most for the sides times the digits of a result.
    pub(crate) const MAX_TOTAL_DIGITS: usize = 10_000_000;

    const MAX_DENOMINATOR_DIGITS: u32 = 100_000;

    /// In their order around the polygon.
    pub fn new(lengths: Vec<Rational>) -> Result<Self, SidesError> {
        if let Some(place) = lengths.iter().position(|length| *length <= 0) {
            return Err(if lengths[place] == 0 { SidesError::Zero } else { SidesError::Negative }(
                place + 1,
            ));
        }
        match lengths.len() {
            count @ ..3 => return Err(SidesError::TooFew(count)),
            count if count > Self::MAX => return Err(SidesError::TooMany(count)),
            _ => {}
        }
        let longest = (0..lengths.len()).rev().max_by_key(|&place| &lengths[place]).unwrap_or(0);
        match sum(&lengths)?.cmp(&(lengths[longest].clone() * 2u8)) {
            std::cmp::Ordering::Less => Err(SidesError::TooLong(longest + 1)),
            std::cmp::Ordering::Equal => Err(SidesError::Flat(longest + 1)),
            std::cmp::Ordering::Greater => Ok(Self { lengths, longest }),
        }
    }

    /// As given.
    pub fn lengths(&self) -> &[Rational] {
        &self.lengths
    }

    /// The longest of them.
    pub fn longest(&self) -> &Rational {
        &self.lengths[self.longest]
    }

    /// Fails if the formula at these sides would be too large to solve.
    pub(crate) fn whole(&self) -> Result<Whole, SidesError> {
        let sides = self.lengths.len();
        let polygon = Polygon::try_from(sides).map_err(|_| SidesError::TooManyToList(sides))?;
        let above = self.lengths.iter().fold(Integer::new(), |gcd, length| gcd.gcd(length.numer()));
        let below =
            self.lengths.iter().fold(Integer::from(1), |lcm, length| lcm.lcm(length.denom()));
        let unit = Rational::from((above, below));
        let whole = |length: &Rational| Rational::from(length / &unit).into_numer_denom().0;
        let lengths: Vec<_> = self.lengths.iter().map(whole).collect();
        let (digits, limit) =
            (lengths[self.longest].to_string().len(), if sides <= 8 { 401 } else { 31 });
        if digits > limit {
            return Err(SidesError::TooPrecise { digits, sides, limit });
        }
        Ok(Whole { polygon, lengths, unit })
    }
}

/// By halves, since many different denominators would make a running sum slow.
fn sum(lengths: &[Rational]) -> Result<Rational, SidesError> {
    let (first, second) = lengths.split_at(lengths.len() / 2);
    let total = if first.is_empty() { second[0].clone() } else { sum(first)? + sum(second)? };
    let is_small = total.denom().significant_bits() <= Sides::MAX_DENOMINATOR_DIGITS * 10 / 3;
    is_small.then_some(total).ok_or(SidesError::Denominators)
}

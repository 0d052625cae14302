//! Side lengths that some polygon has.

use std::cmp::Ordering;

use circum_polygon::Polygon;
use circum_real::{Interval, Surd};
use rug::{Integer, Rational};

/// At least three positive lengths, none as long as the others together.
#[derive(Clone, Debug)]
pub struct Sides {
    pub(crate) lengths: Vec<Surd>,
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
        "every polygon can be listed for up to {max} sides, not {0}",
        max = Polygon::SIDES.end()
    )]
    TooManyToList(usize),
    #[error(
        "scaled to whole numbers, these sides have {digits} digits, and the limit for {sides} sides is \
         {limit}"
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

/// The sides in a unit that makes their squares coprime whole numbers.
pub(crate) struct Whole {
    pub polygon: Polygon,
    pub squares: Vec<Integer>,
    pub unit: Surd,
}

impl Sides {
    /// The most sides.
    pub const MAX: usize = 100_000;

    /// The most for the sides times the digits of a result.
    pub(crate) const MAX_TOTAL_DIGITS: usize = 10_000_000;

    const MAX_DENOMINATOR_DIGITS: u32 = 100_000;

    /// In their order around the polygon.
    pub fn new(lengths: Vec<Surd>) -> Result<Self, SidesError> {
        for (number, length) in (1..).zip(&lengths) {
            match length.sign() {
                Ordering::Less => return Err(SidesError::Negative(number)),
                Ordering::Equal => return Err(SidesError::Zero(number)),
                Ordering::Greater => {}
            }
        }
        match lengths.len() {
            count @ ..3 => return Err(SidesError::TooFew(count)),
            count if count > Self::MAX => return Err(SidesError::TooMany(count)),
            _ => {}
        }
        let longest =
            (0..lengths.len()).rev().max_by_key(|&place| lengths[place].square()).unwrap_or(0);
        let sides = Self { lengths, longest };
        match compare_sum(&sides.ratios(), 2)? {
            Ordering::Less => Err(SidesError::TooLong(longest + 1)),
            Ordering::Equal => Err(SidesError::Flat(longest + 1)),
            Ordering::Greater => Ok(sides),
        }
    }

    /// As given.
    pub fn lengths(&self) -> &[Surd] {
        &self.lengths
    }

    /// Half the longest: no smaller circle holds it.
    pub fn least_radius(&self) -> Surd {
        self.lengths[self.longest].times(&Rational::from((1, 2)).into())
    }

    /// Each over the longest.
    pub(crate) fn ratios(&self) -> Vec<Surd> {
        let scale = self.lengths[self.longest].inverse().expect("sides are positive");
        self.lengths.iter().map(|length| length.times(&scale)).collect()
    }

    /// Fails if the formula at these sides would be too large to solve.
    pub(crate) fn whole(&self) -> Result<Whole, SidesError> {
        let sides = self.lengths.len();
        let polygon = Polygon::try_from(sides).map_err(|_| SidesError::TooManyToList(sides))?;
        let squares = Vec::from_iter(self.lengths.iter().map(Surd::square));
        let above = squares.iter().fold(Integer::new(), |gcd, square| gcd.gcd(square.numer()));
        let below = squares.iter().fold(Integer::from(1), |lcm, square| lcm.lcm(square.denom()));
        let unit = Rational::from((above, below));
        let squares =
            Vec::from_iter(squares.into_iter().map(|it| (it / &unit).into_numer_denom().0));
        let digits = squares[self.longest].clone().sqrt().to_string().len();
        let limit = if sides <= 8 { 401 } else { 31 };
        if digits > limit {
            return Err(SidesError::TooPrecise { digits, sides, limit });
        }
        Ok(Whole { polygon, squares, unit: Surd::sqrt(&unit).expect("it is positive") })
    }
}

/// How the sum of positive `terms` compares with a whole number.
///
/// Square roots that are not rational multiples of each other are independent. So the two can be
/// equal only if every term is rational, and otherwise narrow enough intervals tell them apart.
fn compare_sum(terms: &[Surd], whole: u8) -> Result<Ordering, SidesError> {
    if let Some(rational) = terms.iter().map(Surd::rational).collect::<Option<Vec<_>>>() {
        return Ok(sum(&rational)?.cmp(&whole.into()));
    }
    let sign = |bits: u32| {
        let [one, whole] = [1, whole].map(|number| Interval::around(&number.into(), bits));
        terms.iter().fold(-whole, |sum, term| sum + &term.scaled(&one)).sign()
    };
    Ok((6..).map(|power| 1 << power).find_map(sign).expect("they differ"))
}

/// By halves, since many different denominators would make a running sum slow.
fn sum(lengths: &[&Rational]) -> Result<Rational, SidesError> {
    let (first, second) = lengths.split_at(lengths.len() / 2);
    let total = if first.is_empty() { second[0].clone() } else { sum(first)? + sum(second)? };
    let is_small = total.denom().significant_bits() <= Sides::MAX_DENOMINATOR_DIGITS * 10 / 3;
    is_small.then_some(total).ok_or(SidesError::Denominators)
}

//! The value of a rational function at a real root: its sign, its digits, and an exact form.

use std::cmp::Ordering;

use circum_real::{Decimal, Expression, Interval, Monomial, Multivariate, Polynomial, Root};
use rug::{Integer, Rational};

use crate::minors::Minors;
use crate::{Deadline, Result};

/// A fraction is worth an exact test if an interval is this many bits narrower than it needs to be.
const CONVINCING_BITS: u32 = 16;

/// Intervals this narrow show any fraction whose denominator has up to about 50 bits.
const LEAST_BITS: u32 = 128;

/// A function whose denominator is not 0 at any root that it is used at.
pub struct Ratio {
    above: Polynomial,
    below: Polynomial,
    /// `below` is this primitive polynomial times this number. A system's ratios share the polynomial.
    shared: (Polynomial, Integer),
}

/// What one evaluation at a root leaves for the next.
#[derive(Default)]
pub struct Recent {
    /// The bits that an evaluation loses, as far as that is known.
    spare: u32,
    /// A denominator with no common factor in its coefficients, and its value.
    below: Option<(Polynomial, Interval)>,
}

pub struct Value {
    pub decimal: Decimal,
    pub exact: Option<Expression>,
    pub interval: Interval,
}

impl Ratio {
    pub fn new(above: &Polynomial, below: &Polynomial) -> Self {
        let all = above.coefficients().iter().chain(below.coefficients());
        let content = all
            .fold(Integer::new(), |gcd, it| if it.is_divisible(&gcd) { gcd } else { gcd.gcd(it) });
        let reduced =
            |it: &Polynomial| it.coefficients().iter().map(|c| c.div_exact_ref(&content)).collect();
        let (below, primitive): (Polynomial, _) = (reduced(below), below.primitive());
        let scale = below.lead() / primitive.lead();
        Self { above: reduced(above), below, shared: (primitive, scale) }
    }

    pub fn sign_at(&self, root: &mut Root) -> Ordering {
        let sign = root.sign_of(&self.above);
        if root.sign_of(&self.below).is_lt() { sign.reverse() } else { sign }
    }

    pub fn value_at(
        &self,
        root: &mut Root,
        digits: u32,
        recent: &mut Recent,
        deadline: &Deadline,
    ) -> Result<Value> {
        let mut bits = Decimal::bits_for(digits).max(LEAST_BITS);
        let fraction = |value: Rational| Value {
            decimal: Decimal::shortest(&value, digits),
            interval: Interval::around(&value, Decimal::bits_for(digits)),
            exact: Some(value.into()),
        };
        if let Some(point) = root.rational() {
            return Ok(fraction(self.above.at(point) / self.below.at(point)));
        }
        let mut candidates = match root.small_factor() {
            Some(factor) => circum_real::roots(&self.image(factor, deadline)?),
            None => vec![],
        };
        // Only a fraction could lie on the edge between two roundings for ever, and it is found first.
        loop {
            let interval = self.interval_at(root, bits, recent, deadline)?;
            candidates.retain_mut(|it| (it.interval(interval.bits) - &interval).sign().is_none());
            let guess = match &candidates[..] {
                [only] => only.rational().cloned(),
                _ => simplest_within(&interval).filter(|guess| self.is_at(root, guess)),
            };
            match (guess, Decimal::common(&interval, digits)) {
                (Some(value), _) => return Ok(fraction(value)),
                (_, Some(decimal)) if candidates.len() <= 1 => {
                    let exact = candidates.pop().and_then(|mut only| only.exact(&1.into()));
                    return Ok(Value { decimal, exact, interval });
                }
                _ => bits *= 2,
            }
        }
    }

    /// At most 2^-bits wide.
    fn interval_at(
        &self,
        root: &mut Root,
        bits: u32,
        recent: &mut Recent,
        deadline: &Deadline,
    ) -> Result<Interval> {
        let (Recent { spare, below }, (primitive, scale)) = (recent, &self.shared);
        *spare = LEAST_BITS.max(*spare);
        loop {
            deadline.check()?;
            let point = root.interval(bits + *spare);
            let known =
                below.take().filter(|(own, value)| value.bits == point.bits && own == primitive);
            let (_, divisor) =
                below.insert(known.unwrap_or_else(|| (primitive.clone(), primitive.on(&point))));
            let value = self
                .above
                .on(&point)
                .over(&(&*divisor * &Interval::around(&scale.into(), point.bits)));
            match value.map(|it| (Integer::from(&it.high - &it.low).significant_bits(), it)) {
                Some((lost, it)) if lost <= *spare => return Ok(it),
                Some((lost, _)) => *spare = lost + CONVINCING_BITS,
                None => *spare *= 2,
            }
        }
    }

    fn is_at(&self, root: &mut Root, value: &Rational) -> bool {
        root.sign_of(&(&(&self.above * value.denom()) + &-&(&self.below * value.numer()))).is_eq()
    }

    /// The polynomial whose roots are the values at those of `factor`: the norm of y·below − above.
    fn image(&self, factor: &Polynomial, deadline: &Deadline) -> Result<Polynomial> {
        let [above, below, modulus] =
            [&self.above, &self.below, factor].map(|it| Multivariate::from_univariate(it, 0));
        let [t, y] = [0, 1].map(|variable| Multivariate::from(Monomial::of(variable)));
        let (mut element, mut rows) = (&(&y * &below) + &-&above, Vec::new());
        for _ in 0..factor.degree() {
            element = element.remainder(std::slice::from_ref(&modulus)).0;
            let mut row = vec![Multivariate::default(); factor.degree()];
            element
                .collected(&[0])
                .into_iter()
                .for_each(|(power, it)| row[power.degree() as usize] = it);
            rows.push(row);
            element = &element * &t;
        }
        let mut minors = Minors::new(rows, deadline);
        Ok(minors.principal(minors.all())?.to_univariate())
    }
}

/// The fraction in it with the least denominator, if that is too small to be there by chance.
fn simplest_within(interval: &Interval) -> Option<Rational> {
    let width = Integer::from(&interval.high - &interval.low).significant_bits();
    let most = interval.bits.checked_sub(width + CONVINCING_BITS)? / 2;
    let [low, high] = interval.ends();
    // The convergents of one end's continued fraction.
    let (mut above, mut below) = (interval.low.clone(), Integer::from(1) << interval.bits);
    let (mut before, mut last) = ([0, 1].map(Integer::from), [1, 0].map(Integer::from));
    while below != 0 && last[1].significant_bits() <= most {
        let (whole, rest) = above.div_rem_floor(below.clone());
        (before, last) = (last.clone(), [0, 1].map(|k| before[k].clone() + &whole * &last[k]));
        let guess = Rational::from((&last[0], &last[1]));
        if low <= guess && guess <= high {
            return (last[1].significant_bits() <= most).then_some(guess);
        }
        (above, below) = (below, rest);
    }
    None
}

//! A condition on a term's exponents.
//!
//! Terms are sorted by their last exponent, then by the one before, and so on. All that lies between two monomials
//! is therefore a few *boxes*, in each of which every exponent has a range of its own. If the condition fails
//! throughout those boxes, no term between the two need be read:
//!
//! ```text
//!   between (5, 2) and (3, 7):     (5.., 2)     (any, 3..=6)     (..=3, 7)
//! ```

use std::cmp::Ordering::{Equal, Greater, Less};
use std::fmt;
use std::ops::RangeInclusive;

use circum_real::reader;
use circum_real::{Monomial, Multivariate, Notation, Signs, Statement, Variable};
use rug::Integer;
use rug::ops::Pow;

use crate::Columns;
use crate::columns::exponent;

const ANY_EXPONENT: RangeInclusive<i64> = 0..=u16::MAX as i64;

/// Comparisons of polynomials, in which each name stands for its exponent.
pub struct Condition {
    test: Test,
    /// With one spelling for all that mean the same.
    text: String,
}

enum Test {
    Sign(Atom),
    All(Vec<Self>),
    Any(Vec<Self>),
}

struct Atom {
    polynomial: Multivariate,
    /// The same in machine words, if it fits. A variable is listed as often as it is a factor.
    words: Option<Vec<(i64, Vec<Variable>)>>,
    signs: Signs,
}

impl Condition {
    /// Its names must be among the `columns`.
    pub fn read(text: &str, columns: &Columns) -> Result<Self, reader::Error> {
        let names = columns.names();
        let statement = reader::condition_on_exponents(text, &names)?;
        let text = Notation::Text.statement(&statement, &names);
        Ok(Self { test: Test::of(statement), text })
    }

    /// There must be one exponent for each variable but the main one.
    #[inline]
    pub fn holds(&self, degree: usize, exponents: &[u16]) -> bool {
        self.test
            .passes(&|atom| atom.holds(|variable| exponent(variable, degree, exponents) as i64))
    }

    /// False only if it fails at every monomial from `low` to `high`.
    pub(crate) fn may_hold_between(&self, degree: usize, low: &[u16], high: &[u16]) -> bool {
        // The exponents after `variable` are those of `end`.
        let may_hold = |end: &[u16], variable: usize, range: RangeInclusive<i64>| {
            let range_of = |other: Variable| match other.cmp(&variable) {
                Less => ANY_EXPONENT,
                Equal => range.clone(),
                Greater => {
                    exponent(other, degree, end) as i64..=exponent(other, degree, end) as i64
                }
            };
            !range.is_empty() && self.test.passes(&|atom| atom.may_hold(range_of))
        };
        let above = |variable: usize| i64::from(low[variable]) + 1;
        let below = |variable: usize| i64::from(high[variable]) - 1;
        let beside_an_end = |variable| {
            may_hold(low, variable, above(variable)..=*ANY_EXPONENT.end())
                || may_hold(high, variable, 0..=below(variable))
        };
        let last_to_differ = (0..low.len()).rfind(|&variable| low[variable] != high[variable]);
        self.holds(degree, low)
            || self.holds(degree, high)
            || last_to_differ.is_some_and(|last| {
                may_hold(low, last, above(last)..=below(last)) || (0..last).any(beside_an_end)
            })
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Test {
    fn of(statement: Statement) -> Self {
        match statement {
            Statement::Sign(polynomial, signs) => Self::Sign(Atom::new(polynomial, signs)),
            Statement::All(parts) => Self::All(parts.into_iter().map(Self::of).collect()),
            Statement::Any(parts) => Self::Any(parts.into_iter().map(Self::of).collect()),
            Statement::Quantified(..) => unreachable!("a condition has no quantifier"),
        }
    }

    #[inline]
    fn passes(&self, holds: &impl Fn(&Atom) -> bool) -> bool {
        match self {
            Self::Sign(atom) => holds(atom),
            Self::All(parts) => parts.iter().all(|part| part.passes(holds)),
            Self::Any(parts) => parts.iter().any(|part| part.passes(holds)),
        }
    }
}

impl Atom {
    fn new(polynomial: Multivariate, signs: Signs) -> Self {
        let in_words = |(monomial, coefficient): &(Monomial, Integer)| {
            let factors = monomial.powers().flat_map(|(it, k)| std::iter::repeat_n(it, k as usize));
            Some((coefficient.to_i64()?, factors.collect()))
        };
        Self { words: polynomial.terms().iter().map(in_words).collect(), polynomial, signs }
    }

    #[inline]
    fn holds(&self, value_of: impl Fn(Variable) -> i64) -> bool {
        let add = |sum: i64, (coefficient, factors): &(i64, Vec<Variable>)| {
            let times = |product: i64, &factor| product.checked_mul(value_of(factor));
            sum.checked_add(factors.iter().try_fold(*coefficient, times)?)
        };
        match self.words.as_ref().and_then(|terms| terms.iter().try_fold(0, add)) {
            Some(value) => self.signs.contains(value.cmp(&0)),
            None => self.may_hold(|variable| value_of(variable)..=value_of(variable)),
        }
    }

    /// No exponent is negative, so each term has its extremes at two corners of the box.
    fn may_hold(&self, range_of: impl Fn(Variable) -> RangeInclusive<i64>) -> bool {
        let (mut least, mut most) = (Integer::new(), Integer::new());
        for (monomial, coefficient) in self.polynomial.terms() {
            let at = |corner: fn(&RangeInclusive<i64>) -> &i64| {
                let power = |(variable, k)| Integer::from(*corner(&range_of(variable))).pow(k);
                monomial.powers().map(power).product::<Integer>() * coefficient
            };
            let (near, far) = (at(RangeInclusive::start), at(RangeInclusive::end));
            least += (&near).min(&far);
            most += near.max(far);
        }
        self.signs.members().iter().any(|sign| (least.cmp0()..=most.cmp0()).contains(sign))
    }
}

#[cfg(test)]
mod tests {
    use circum_engine::Terms;
    use proptest::prelude::*;

    use super::*;

    fn condition(text: &str) -> Condition {
        let variables = ["a", "b[1,2]", "c"].map(String::from).into();
        let columns =
            Columns { main: Some("y".into()), variables, denominator: 1.into(), has_orbits: false };
        Condition::read(text, &columns).expect("the condition is well written")
    }

    #[test]
    fn values_past_a_machine_word_are_exact() {
        let close = condition("a^5 - c^5 > 0 and 10^30*y = 2*10^30 + b[1,2]");
        assert!(close.holds(2, &[65535, 0, 65534]));
        assert!(!close.holds(2, &[65535, 0, 65535]) && !close.holds(2, &[65535, 1, 65534]));
    }

    #[test]
    fn one_monomial_is_sought_only_where_it_belongs() {
        let one = condition("a = 4 and b[1,2] = 2 and c = 7");
        assert!(one.may_hold_between(0, &[9, 9, 6], &[4, 2, 7]));
        assert!(!one.may_hold_between(0, &[9, 9, 6], &[3, 2, 7]));
        assert!(!one.may_hold_between(0, &[5, 2, 7], &[0, 0, 9]));
    }

    proptest! {
        #[test]
        fn no_term_that_is_wanted_is_skipped(
            mut three in prop::array::uniform3(prop::array::uniform3(0..4u16)),
            [p, q, r] in prop::array::uniform3(-3..6i64),
            relation in 0..4usize,
        ) {
            let (sign, compare): (_, fn(&i64, &i64) -> bool) =
                [("=", i64::eq as _), ("<", i64::lt as _), (">=", i64::ge as _), ("!=", i64::ne as _)][relation];
            let wanted = condition(&format!("a*c - b[1,2] {sign} {p} and not (c = {q} or a + y > {r})"));
            three.sort_by(|a, b| Terms::order(a, b));
            let [a, b, c] = three[1].map(i64::from);
            let holds = compare(&(a * c - b), &p) && !(c == q || a + 1 > r);
            prop_assert_eq!(wanted.holds(1, &three[1]), holds);
            prop_assert!(!holds || wanted.may_hold_between(1, &three[0], &three[2]));
        }
    }
}

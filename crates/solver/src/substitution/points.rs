//! Test points, and putting one in place of a variable without writing a quotient or a square root.
//!
//! Where a condition on x holds, it holds on some intervals, each of which begins at a root of one of its polynomials:
//!
//! ```text
//!   ═════════╸        ●        ┝━━━━━━╸        ○━━━━━━━━━━━        the set
//!   −∞                r₁       r₂              r₃ + ε              one test point in each interval
//! ```
//!
//! The signs at a root (−b ± √D)/2a, just beside it, or at infinity all follow from signs of polynomials in the other
//! variables. That is *virtual* substitution (Weispfenning 1997).

use std::cmp::Ordering::{self, Greater, Less};
use std::rc::Rc;

use circum_real::{Multivariate, Signs, Variable};
use rug::Integer;

use super::context::Context;
use super::formula::{Atom, Block, Formula, only};
use super::table::Product;
use crate::{Error, Result};

/// A bound on the work of one remainder, in products of two terms.
const MAX_PAIRS: usize = 1_000_000;

/// A polynomial in one variable: its coefficients, the lowest first. The last is not 0.
pub type Coefficients = Vec<Multivariate>;

#[derive(Clone, Debug, PartialEq)]
pub enum Point {
    /// −∞ or +∞.
    Infinite(Ordering),
    /// A root, or with `Less` or `Greater` a point just below or above it.
    Beside(Root, Ordering),
}

/// The root of a linear or quadratic polynomial at which its derivative has the sign `slope`, or is 0. Its leading
/// coefficient must not be 0. A linear polynomial's root ignores `slope`.
#[derive(Clone, Debug, PartialEq)]
pub struct Root {
    pub polynomial: Coefficients,
    pub slope: Ordering,
}

fn difference(a: [&Multivariate; 2], b: [&Multivariate; 2]) -> Multivariate {
    Multivariate::dot([(a[0], a[1]), (&-b[0], b[1])])
}

pub fn discriminant([c, b, a]: &[Multivariate; 3]) -> Multivariate {
    difference([b, b], [&(a * &Integer::from(4)), c])
}

/// The remainder of `dividend` times a power of the divisor's leading coefficient, and that power's exponent.
pub fn pseudo_remainder(
    dividend: &[Multivariate],
    divisor: &[Multivariate],
) -> Result<(Coefficients, usize)> {
    let (lead, tail) = divisor.split_last().expect("a divisor is not 0");
    let terms = |all: &[Multivariate]| all.iter().map(|it| it.terms().len()).sum::<usize>();
    let (mut rest, mut exponent, zero) = (dividend.to_vec(), 0, Multivariate::default());
    while rest.len() > tail.len() {
        if terms(&rest) * terms(divisor) > MAX_PAIRS {
            return Err(Error::TooLarge("substitution makes too many terms".into()));
        }
        let top = rest.pop().expect("it is longer than the tail");
        let shift = rest.len() - tail.len();
        for (place, own) in rest.iter_mut().enumerate() {
            let other = place.checked_sub(shift).map_or(&zero, |it| &tail[it]);
            *own = difference([own, lead], [&top, other]);
        }
        while rest.pop_if(|it| it.is_zero()).is_some() {}
        exponent += 1;
    }
    Ok((rest, exponent))
}

impl Context {
    /// `formula` at a `point`, not yet simplified as a whole.
    pub fn at(&mut self, formula: &Formula, variable: Variable, point: &Point) -> Result<Formula> {
        match formula {
            _ if self.table.variables(formula) & only(variable) == 0 => Ok(formula.clone()),
            &Formula::Atom(Atom { id, signs }) => {
                let entry = Rc::clone(self.table.entry(id));
                self.signs_at(&entry.polynomial.coefficients_in(variable), signs, point)
            }
            Formula::Join(junction, parts) => {
                let mut kept = Vec::new();
                for part in parts.iter() {
                    kept.push(self.at(part, variable, point)?);
                    if kept[kept.len() - 1].is(junction.deciding()) {
                        break;
                    }
                }
                Ok(Formula::join(*junction, kept))
            }
            Formula::Quantified(block) => {
                let body = self.at(&block.body, variable, point)?;
                Ok(self.quantified(Block { body, is_stuck: false, ..**block }))
            }
        }
    }

    fn signs_at(
        &mut self,
        polynomial: &[Multivariate],
        signs: Signs,
        point: &Point,
    ) -> Result<Formula> {
        if signs.members().len() > 1 {
            return Ok(!self.signs_at(polynomial, !signs, point)?);
        }
        let facing = |side: Ordering| if side == Less { signs.mirrored() } else { signs };
        // The first of a list of values that is not 0 gives the sign.
        let (first, is_zero, rest, later_signs) = match (point, polynomial) {
            (_, []) => return Ok((signs == Signs::ZERO).into()),
            (_, [constant]) => return self.sign(constant, signs),
            (Point::Beside(root, Ordering::Equal), _) => {
                return self.at_root(polynomial, signs, root);
            }
            _ if signs == Signs::ZERO => {
                let zeros = polynomial.iter().map(|it| self.sign(it, signs));
                return zeros.collect::<Result<Vec<_>>>().map(Formula::all);
            }
            (Point::Infinite(side), [rest @ .., lead]) => {
                let wanted = if rest.len() % 2 == 1 { facing(*side) } else { signs };
                (self.sign(lead, wanted)?, self.sign(lead, Signs::ZERO)?, rest.to_vec(), signs)
            }
            (Point::Beside(root, side), _) => {
                let derivative =
                    polynomial.iter().zip(0..).skip(1).map(|(it, k)| it * &Integer::from(k));
                // Where the sign is not the wanted one, "wanted or 0" means 0.
                let (strict, weak) = (
                    self.at_root(polynomial, signs, root)?,
                    self.at_root(polynomial, signs | Signs::ZERO, root)?,
                );
                (strict, weak, derivative.collect(), facing(*side))
            }
        };
        let later = if is_zero.is(false) {
            false.into()
        } else {
            self.signs_at(&rest, later_signs, point)?
        };
        Ok(match point {
            Point::Beside(..) if later.is(true) => is_zero,
            _ => Formula::any([first, Formula::all([is_zero, later])]),
        })
    }

    fn at_root(
        &mut self,
        polynomial: &[Multivariate],
        signs: Signs,
        root: &Root,
    ) -> Result<Formula> {
        if signs.members().len() > 1 {
            return Ok(!self.at_root(polynomial, !signs, root)?);
        }
        let (rest, exponent) = pseudo_remainder(polynomial, &root.polynomial)?;
        let lead = self.table.product(&root.polynomial[root.polynomial.len() - 1])?;
        // The lead is not 0, so its even powers have no effect.
        let lead = Product { even: vec![], ..lead };
        let power = |exponent: usize| {
            if exponent % 2 == 1 && signs != Signs::ZERO {
                lead.clone()
            } else {
                Product::of_sign(Greater)
            }
        };
        let ([c, b, a], [constant, slope]) = (
            match &root.polynomial[..] {
                [c, b, a] if rest.len() == 2 => [c, b, a],
                _ => {
                    let value = self.table.product(&rest.first().cloned().unwrap_or_default())?;
                    return self.of_product(&value.times(&power(exponent)), signs);
                }
            },
            [&rest[0], &rest[1]],
        );

        if (constant.terms().len() + slope.terms().len()).pow(2) > MAX_PAIRS {
            return Err(Error::TooLarge("substitution makes too many terms".into()));
        }
        // The value is a positive multiple of A + B·√D. The `excess`, A² − B²·D, tells which part is the larger.
        let inner = difference([a, constant], [b, slope]);
        let norm = Multivariate::dot([(&inner, constant), (&(c * slope), slope)]);
        let excess = self.table.product(&norm)?.times(&lead);
        if signs == Signs::ZERO && self.of_product(&excess, signs)?.is(false) {
            return Ok(false.into());
        }
        let rational = self.table.product(&(&inner + &(a * constant)))?.times(&power(exponent + 1));
        let radical = self
            .table
            .product(slope)?
            .times(&power(exponent + 1))
            .times(&Product::of_sign(root.slope));
        if signs == Signs::ZERO {
            let are_opposed = self.of_product(&rational.times(&radical), !Signs::POSITIVE)?;
            return Ok(Formula::all([self.of_product(&excess, signs)?, are_opposed]));
        }
        let (rational, radical) =
            (self.of_product(&rational, signs)?, self.of_product(&radical, signs)?);
        let (leads, trails) = (
            self.of_product(&excess, Signs::POSITIVE)?,
            self.of_product(&excess, Signs::NEGATIVE)?,
        );
        let by_radical = Formula::all([radical, Formula::any([rational.clone(), trails])]);
        Ok(Formula::any([Formula::all([rational, leads]), by_radical]))
    }
}

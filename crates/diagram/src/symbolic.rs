//! Between terms and the multiplied-out polynomials that Singular and `eliminate` work on.

use circum_real::{Monomial, Multivariate, Statement, Variable};
use rug::{Integer, Rational};

use crate::terms::{Constant, Function, Routine, Term, Terms};
use crate::test::Test;

/// Of the terms of two factors.
const MAX_PAIRS: usize = 200_000;

/// Why a term cannot be multiplied out.
pub type Refusal = &'static str;

/// A polynomial over a positive number.
type Fraction = Result<(Multivariate, Integer), Refusal>;

pub fn rational(constant: &Constant) -> Result<&Rational, Refusal> {
    match constant {
        Constant::Rational(value) => Ok(value),
        Constant::Cosine(_) => Err("its angles must be multiples of 30° or of 45°"),
    }
}

/// A positive multiple of `term`.
pub fn expanded(term: Term<'_>) -> Result<Multivariate, Refusal> {
    let constant = |constant: &Constant, _| {
        rational(constant).map(|it| (Multivariate::constant(it.numer()), it.denom().clone()))
    };
    let apply = |function, a: &Fraction, b: &Fraction, _: &_| {
        let ((a, p), (b, q)) = (a.as_ref().map_err(|it| *it)?, b.as_ref().map_err(|it| *it)?);
        let common = p.clone().lcm(q);
        let over_common = |above: &Multivariate, below| above * &common.clone().div_exact(below);
        match function {
            Function::Add => Ok((&over_common(a, p) + &over_common(b, q), common)),
            Function::Subtract => Ok((&over_common(a, p) + &-&over_common(b, q), common)),
            Function::Multiply if a.terms().len() * b.terms().len() <= MAX_PAIRS => {
                Ok((a * b, p.clone() * q))
            }
            _ => Err("its polynomials are too large"),
        }
    };
    let input = |variable| Ok((Monomial::of(variable).into(), 1.into()));
    Ok(Routine::new(&[term]).run(constant, input, apply).remove(0)?.0)
}

pub fn statement(test: &Test<Term<'_>>) -> Result<Statement, Refusal> {
    let each =
        |parts: &[Test<Term<'_>>]| parts.iter().map(statement).collect::<Result<Vec<_>, _>>();
    match test {
        Test::Sign(term, signs) => Ok(Statement::sign(&expanded(*term)?, *signs)),
        Test::All(parts) => each(parts).map(Statement::all),
        Test::Any(parts) => each(parts).map(Statement::any),
    }
}

/// Those of the powers of `variable`, the lowest first.
pub fn coefficients<'t>(
    terms: &'t Terms,
    polynomial: &Multivariate,
    variable: Variable,
) -> Vec<Term<'t>> {
    polynomial.coefficients_in(variable).iter().map(|it| term(terms, it)).collect()
}

pub fn term<'t>(terms: &'t Terms, polynomial: &Multivariate) -> Term<'t> {
    polynomial.terms().iter().fold(terms.number(0), |sum, (monomial, coefficient)| {
        let factors =
            monomial.powers().flat_map(|(it, power)| (0..power).map(move |_| terms.variable(it)));
        sum + factors.fold(terms.number(1), |product, factor| product * factor)
            * terms.number(coefficient)
    })
}

//! Whether a polynomial has a complex root on one side of a vertical line, as questions of stability ask.
//!
//! A formula can only speak of the root x + iy through two equations, the real and the imaginary part of p(x + iy). They
//! have n² complex solutions for a p of degree n, where Hurwitz's criterion needs only n − 1 small determinants.

use circum_real::{Monomial, Multivariate, Signs, Statement, Variable};

use super::conjunction::{Conjunction, facing};
use crate::minors::Minors;
use crate::{Deadline, Result};

const MAX_DEGREE: usize = 12;

impl Conjunction {
    /// The same with no quantifier, if it says that some root has its real part at least, or at most, some bound.
    pub fn by_hurwitz(&self, deadline: &Deadline) -> Result<Option<Statement>> {
        let (&[a, b], [f, g], [Statement::Sign(bound, signs)]) =
            (&self.unknowns[..], &self.equations[..], &self.others[..])
        else {
            return Ok(None);
        };
        let (x, y) = if bound.degree_in(a) > 0 { (a, b) } else { (b, a) };
        let is_weak =
            [!Signs::NEGATIVE, !Signs::POSITIVE].contains(signs) && bound.degree_in(y) == 0;
        let parts = [[f, g], [g, f]]
            .into_iter()
            .find_map(|[real, imaginary]| complex(real, imaginary, [x, y]));
        let (Some(polynomial), [rest, slope]) =
            (parts.filter(|_| is_weak), &facing(bound, *signs).coefficients_in(x)[..])
        else {
            return Ok(None);
        };
        if slope.degree() > 0 {
            return Ok(None);
        }
        // In the variable slope·x + rest, no root may have a real part of 0 or more.
        let moved =
            polynomial.substituted(x, &(&Multivariate::from(Monomial::of(x)) + &-rest), slope);
        is_stable(&moved.coefficients_in(x), deadline).map(|it| Some(!it))
    }
}

/// The p in x for which these are multiples of the parts of p(x + iy).
fn complex(
    real: &Multivariate,
    imaginary: &Multivariate,
    [x, y]: [Variable; 2],
) -> Option<Multivariate> {
    let polynomial = real.coefficients_in(y).swap_remove(0);
    let coefficients = Some(polynomial.coefficients_in(x))
        .filter(|it| (2..=MAX_DEGREE + 1).contains(&it.len()))?;
    let [x, y] = [x, y].map(|it| Multivariate::from(Monomial::of(it)));
    let step = |[u, v]: [Multivariate; 2], next: &Multivariate| {
        [&Multivariate::dot([(&u, &x), (&-&v, &y)]) + next, Multivariate::dot([(&u, &y), (&v, &x)])]
    };
    let [u, v] = coefficients.iter().rfold(Default::default(), step);
    (u == *real && v.primitive() == imaginary.primitive()).then_some(polynomial)
}

/// That all its roots have negative real parts. Its lowest coefficient is first.
fn is_stable(coefficients: &[Multivariate], deadline: &Deadline) -> Result<Statement> {
    let [lower @ .., lead] = coefficients else { return Ok(false.into()) };
    let (degree, mut facts) = (lower.len(), vec![Statement::sign(lead, Signs::NONZERO)]);
    let entry = |row: usize, column: usize| {
        (degree + row).checked_sub(2 * column + 1).and_then(|it| coefficients.get(it))
    };
    let rows = (0..degree).map(|row| {
        (0..degree).map(|column| entry(row, column).cloned().unwrap_or_default()).collect()
    });
    let mut minors = Minors::new(rows.collect(), deadline);
    for size in 1..=degree {
        // The last minor is the one before it times the constant term.
        let (minor, is_odd) = if size == degree {
            (&lower[0], true)
        } else {
            (minors.principal((1 << size) - 1)?, size % 2 == 1)
        };
        let oriented = if is_odd { minor * lead } else { minor.clone() };
        facts.push(Statement::sign(&oriented, Signs::POSITIVE));
    }
    let is_lower = Statement::sign(lead, Signs::ZERO);
    let otherwise = if is_lower == false.into() {
        is_lower
    } else {
        Statement::all([is_lower, is_stable(lower, deadline)?])
    };
    Ok(Statement::any([Statement::all(facts), otherwise]))
}

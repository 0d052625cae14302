//! All the factors of a polynomial that is written out already. They are found as `factor` finds one.
//!
//! That costs far more for a high degree, so repeated factors are first removed where a gcd can do so. Exact
//! divisions then give the multiplicities, and prove that the factors multiply to the polynomial.

use circum_real::{Monomial, Multivariate, Variable};

use crate::Refusal;
use crate::circuit::{Symbol, Term};
use crate::compile::written_factors;

/// A gcd whose integers have so many bits takes seconds.
const MAX_GCD_BITS: f64 = 1e8;

/// The irreducible factors of a polynomial in these `names`, each with its multiplicity. They are primitive, and
/// come in no fixed order.
pub fn irreducible_factors(
    polynomial: &Multivariate,
    names: &[String],
) -> Result<Vec<(Multivariate, usize)>, Refusal> {
    let least = |variable| polynomial.terms().iter().map(|it| it.0.exponent(variable)).min();
    let common = Monomial::from_iter((0..names.len()).map(|it| (it, least(it).unwrap_or(0))));
    let mut factors = Vec::from_iter(
        common.powers().map(|(it, power)| (Monomial::of(it).into(), power as usize)),
    );
    let mut rest = polynomial.primitive().divided_by(&common.into()).unwrap_or_default();

    while let Some(&variable) = rest.variables().first() {
        for factor in distinct_factors(&with_fewer_repeats(&rest, variable), names)? {
            let mut multiplicity = 0;
            while let Some(quotient) = rest.divided_by(&factor) {
                circum_algebra::interrupt::check();
                (rest, multiplicity) = (quotient, multiplicity + 1);
            }
            if multiplicity == 0 {
                return Err(Refusal::Limit(
                    "a factor that was found does not divide the polynomial".into(),
                ));
            }
            factors.push((factor, multiplicity));
        }
    }
    Ok(factors)
}

/// A divisor of it that has each of its factors in this `variable`, and if that is quick has them only once.
fn with_fewer_repeats(polynomial: &Multivariate, variable: Variable) -> Multivariate {
    let repeats = (polynomial.dense_bits() <= MAX_GCD_BITS)
        .then(|| polynomial.gcd(&polynomial.derivative(variable)));
    repeats.and_then(|it| polynomial.divided_by(&it)).unwrap_or_else(|| polynomial.clone())
}

fn distinct_factors(
    polynomial: &Multivariate,
    names: &[String],
) -> Result<Vec<Multivariate>, Refusal> {
    if let [only] = Vec::from_iter(polynomial.variables())[..] {
        let factors = polynomial.to_univariate().irreducible_factors().into_iter();
        return Ok(factors.map(|(it, _)| Multivariate::from_univariate(&it, only)).collect());
    }
    let terms = polynomial.terms().iter().map(|(monomial, coefficient)| Term {
        coefficient: coefficient.clone(),
        powers: monomial.powers().map(|(it, power)| (it as Symbol, power)).collect(),
    });
    let term = |Term { coefficient, powers }| {
        (powers.into_iter().map(|(it, k)| (it as usize, k)).collect(), coefficient)
    };
    let found = written_factors(terms.collect(), names).map_err(Refusal::Limit)?.into_iter();
    Ok(found
        .map(|terms| Multivariate::from_iter(terms.into_iter().map(term)).primitive())
        .collect())
}

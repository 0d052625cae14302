//! All the factors of a polynomial that is written out already. They are found as `factor` finds one.
//!
//! That costs far more for a high degree, so the polynomial is first made smaller, in ways that keep its factors:
//!
//! ```text
//!   (y − a²)²·(y − 4·b²) ─homogeneous─▶ (y − 1)²·(y − 4·b²) ─even in b─▶ (y − 1)²·(y − 4·b) ─gcd─▶ (y − 1)·(y − 4·b)
//! ```
//!
//! Exact divisions then give the multiplicities, and prove that the factors multiply to the polynomial.

use circum_real::{Monomial, Multivariate, Variable};
use rug::Integer;

use crate::Refusal;
use crate::circuit::{Symbol, Term};
use crate::compile::written_factors;
use crate::scalar::content_of;

/// A gcd whose integers have so many bits takes seconds.
const MAX_GCD_BITS: f64 = 1e8;

type Factors = Result<Vec<Multivariate>, Refusal>;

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
    for factor in in_fewer_variables(&rest, names)? {
        let multiplicity = divide_out(&mut rest, &factor)?;
        factors.push((factor.primitive(), multiplicity));
    }
    if rest.degree() == 0 { Ok(factors) } else { Err(failed_check()) }
}

fn failed_check() -> Refusal {
    Refusal::Limit("the factors that were found do not multiply to the polynomial".into())
}

/// As often as it goes, which must be at least once.
fn divide_out(rest: &mut Multivariate, factor: &Multivariate) -> Result<usize, Refusal> {
    let mut multiplicity = 0;
    while let Some(quotient) = rest.divided_by(factor) {
        (*rest, multiplicity) = (quotient, multiplicity + 1);
    }
    if multiplicity > 0 { Ok(multiplicity) } else { Err(failed_check()) }
}

fn with_monomials(
    polynomial: &Multivariate,
    change: impl Fn(&Monomial) -> Monomial,
) -> Multivariate {
    polynomial
        .terms()
        .iter()
        .map(|(monomial, integer)| (change(monomial), integer.clone()))
        .collect()
}

/// The distinct factors of a polynomial that no variable divides. If all its terms have one weight, so have those
/// of each factor. A variable of weight 1 can then be left out, and put back from the others' exponents.
fn in_fewer_variables(polynomial: &Multivariate, names: &[String]) -> Factors {
    let Some((variable, weights)) = grading(polynomial, names.len()) else {
        return in_lower_powers(polynomial, names);
    };
    let weight = |monomial: &Monomial| {
        monomial.powers().map(|(it, power)| weights[it] * i64::from(power)).sum::<i64>()
    };
    let restored = |factor: &Multivariate| {
        let most = factor.terms().iter().map(|(monomial, _)| weight(monomial)).max().unwrap_or(0);
        with_monomials(factor, |it| {
            it.powers().chain([(variable, (most - weight(it)) as u32)]).collect()
        })
    };
    let without =
        with_monomials(polynomial, |it| it.powers().filter(|&(it, _)| it != variable).collect());
    Ok(in_fewer_variables(&without, names)?.iter().map(restored).collect())
}

/// Weights that are the same for all the terms, and a variable that occurs and has the weight 1.
fn grading(polynomial: &Multivariate, count: usize) -> Option<(Variable, Vec<i64>)> {
    let ((first, _), others) = polynomial.terms().split_first()?;
    let unit = |variable| Vec::from_iter((0..count).map(|it| Integer::from(it == variable)));
    // These span the weights under which all the terms so far agree with the first.
    let mut basis = Vec::from_iter(polynomial.variables().into_iter().map(unit));
    for (monomial, _) in others {
        let step =
            |variable| i64::from(monomial.exponent(variable)) - i64::from(first.exponent(variable));
        let excess = |weights: &[Integer]| {
            (0..count).map(|it| weights[it].clone() * step(it)).sum::<Integer>()
        };
        let Some(place) = basis.iter().position(|weights| excess(weights) != 0) else { continue };
        let pivot = basis.swap_remove(place);
        for weights in &mut basis {
            let (own, other) = (excess(weights), excess(&pivot));
            weights
                .iter_mut()
                .zip(&pivot)
                .for_each(|(it, pivot)| *it = it.clone() * &other - pivot * &own);
            let content = content_of(&*weights);
            weights.iter_mut().for_each(|it| *it /= &content);
        }
    }
    basis.iter().find_map(|weights| {
        let variable = weights.iter().position(|it| *it.as_abs() == 1)?;
        let small =
            weights.iter().map(|it| Some(i64::from(it.to_i32()?) * weights[variable].to_i64()?));
        Some((variable, small.collect::<Option<_>>()?))
    })
}

/// A polynomial in t² is first factored as one in t. Its factors may then split again.
fn in_lower_powers(polynomial: &Multivariate, names: &[String]) -> Factors {
    let step = |variable| {
        let exponents = polynomial.terms().iter().map(|(monomial, _)| monomial.exponent(variable));
        exponents.fold(Integer::new(), Integer::gcd_u).to_u32_wrapping()
    };
    let steps = Vec::from_iter((0..names.len()).map(step));
    if steps.iter().all(|&step| step <= 1) {
        return without_repeats(polynomial.clone(), names);
    }
    let lowered = with_monomials(polynomial, |it| {
        it.powers().map(|(it, power)| (it, power / steps[it])).collect()
    });
    let raised = |factor| {
        with_monomials(factor, |it| {
            it.powers().map(|(it, power)| (it, power * steps[it])).collect()
        })
    };
    let factors = without_repeats(lowered, names)?;
    Ok(factors
        .iter()
        .map(|it| on_lines(&raised(it), names))
        .collect::<Result<Vec<_>, _>>()?
        .concat())
}

/// Over its gcd with a derivative, a polynomial has once each factor that has the derivative's variable.
fn without_repeats(mut rest: Multivariate, names: &[String]) -> Factors {
    let mut factors = Vec::new();
    while let Some(&variable) = rest.variables().first() {
        let repeats =
            (rest.dense_bits() <= MAX_GCD_BITS).then(|| rest.gcd(&rest.derivative(variable)));
        for factor in
            on_lines(repeats.and_then(|it| rest.divided_by(&it)).as_ref().unwrap_or(&rest), names)?
        {
            divide_out(&mut rest, &factor)?;
            factors.push(factor);
        }
    }
    Ok(factors)
}

fn on_lines(polynomial: &Multivariate, names: &[String]) -> Factors {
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

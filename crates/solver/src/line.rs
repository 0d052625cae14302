//! Where a statement in one variable holds. Its polynomials keep their signs between their roots, so the roots and one
//! number in each gap tell all.

use std::cmp::Ordering;

use circum_real::{Monomial, Multivariate, Polynomial, Root, Signs, Statement, Variable};
use foldhash::HashSet;
use rug::{Integer, Rational};

/// The roots are first told apart to so many bits.
const FIRST_BITS: u32 = 16;

/// The members of the set that a statement describes.
pub struct Line {
    /// Its roots are those of all the statement's polynomials.
    product: Polynomial,
    /// The simplest number in each gap that belongs to the set.
    pub in_gaps: Vec<Rational>,
    /// Each root that belongs to it, with a number in the gap on each side.
    pub roots: Vec<(Root, [Rational; 2])>,
}

impl Line {
    /// `statement` has no quantifier, and no variable but the first.
    pub fn of(statement: &Statement) -> Self {
        let distinct = HashSet::from_iter(statement.atoms().into_iter().map(|(it, _)| it));
        let product = square_free_product(&Vec::from_iter(
            distinct.into_iter().map(Multivariate::to_univariate),
        ));
        let mut roots = circum_real::roots(&product);
        let between = in_each_gap(&mut roots);
        let sides = between.windows(2).map(|pair| [pair[0].clone(), pair[1].clone()]);
        let mut roots = Vec::from_iter(roots.into_iter().zip(sides));
        roots.retain_mut(|(root, _)| root.satisfies(statement));
        let in_gaps = between.into_iter().filter(|it| statement.holds_at(std::slice::from_ref(it)));
        Self { product, in_gaps: in_gaps.collect(), roots }
    }

    pub fn is_empty(&self) -> bool {
        self.in_gaps.is_empty() && self.roots.is_empty()
    }

    /// A polynomial in `variable` that is 0 at all the roots.
    pub fn equation(&self, variable: Variable) -> Multivariate {
        Multivariate::from_univariate(&self.product, variable)
    }

    /// The rational members that it knows, the simplest first.
    pub fn rationals(&self) -> Vec<Rational> {
        let at_roots = self.roots.iter().filter_map(|(root, _)| root.rational());
        let mut all = Vec::from_iter(self.in_gaps.iter().chain(at_roots).cloned());
        all.sort_by_cached_key(|it| (it.denom().clone() + &*it.numer().as_abs(), *it < 0));
        all
    }

    /// That `variable` is its largest root, as an equation and the comparisons that single the root out.
    pub fn largest_root(&self, variable: Variable) -> Option<(Multivariate, Statement)> {
        let (root, [low, high]) = self.roots.last()?;
        let polynomial =
            Multivariate::from_univariate(root.small_factor().unwrap_or(&self.product), variable);
        let is_beside = |end, signs| Statement::sign(&less(variable, end), signs);
        Some((
            polynomial,
            Statement::all([is_beside(low, Signs::POSITIVE), is_beside(high, Signs::NEGATIVE)]),
        ))
    }
}

fn square_free_product(factors: &[Polynomial]) -> Polynomial {
    let product = factors.iter().fold(Polynomial::from_iter([1]), |all, it| &all * it);
    product.divided_by(&product.gcd(&product.derivative())).unwrap_or(product)
}

/// A simple number in each gap that the roots of some polynomials leave.
pub fn between_roots(polynomials: &[Polynomial]) -> Vec<Rational> {
    in_each_gap(&mut circum_real::roots(&square_free_product(polynomials)))
}

/// The signs of some polynomials in each gap between their roots, and at each root.
pub fn sign_patterns(polynomials: &[Polynomial]) -> Vec<Vec<Ordering>> {
    let mut roots = circum_real::roots(&square_free_product(polynomials));
    let in_gaps = in_each_gap(&mut roots)
        .into_iter()
        .map(|x| polynomials.iter().map(|it| it.at(&x).cmp0()).collect());
    in_gaps
        .chain(
            roots
                .into_iter()
                .map(|mut root| polynomials.iter().map(|it| root.sign_of(it)).collect()),
        )
        .collect()
}

/// A positive multiple of `variable` − `value`.
pub fn less(variable: Variable, value: &Rational) -> Multivariate {
    let terms = [
        (Monomial::of(variable), value.denom().clone()),
        (Monomial::default(), -value.numer().clone()),
    ];
    terms.into_iter().collect()
}

/// A simple number below the first root, between each two, and above the last.
fn in_each_gap(roots: &mut [Root]) -> Vec<Rational> {
    let attempt = |bits| {
        let ends = Vec::from_iter(roots.iter_mut().map(|root| root.interval(bits).ends()));
        let lows = [None].into_iter().chain(ends.iter().map(|[_, high]| Some(high)));
        let highs = ends.iter().map(|[low, _]| Some(low)).chain([None]);
        let simple = |(low, high)| match (low, high) {
            (Some(low), Some(high)) if low >= high => None,
            _ => Some(simplest(low, high)),
        };
        lows.zip(highs).map(simple).collect::<Option<Vec<_>>>()
    };
    (0..).map(|doublings| FIRST_BITS << doublings).find_map(attempt).expect("the roots differ")
}

/// The number with the least denominator, and then nearest 0, strictly between two ends. An end may be infinite.
fn simplest(low: Option<&Rational>, high: Option<&Rational>) -> Rational {
    if high.is_some_and(|high| *high <= 0) {
        let [low, high] = [low, high].map(|end| end.map(|it| -it.clone()));
        return -simplest(high.as_ref(), low.as_ref());
    }
    let Some(low) = low.filter(|low| **low >= 0) else { return Rational::new() };
    let whole = Integer::from(low.floor_ref());
    let Some(high) = high.filter(|high| **high <= whole.clone() + 1) else {
        return (whole + 1u8).into();
    };
    // The next step of a continued fraction.
    let inverse =
        |end: &Rational| Some(end.clone() - &whole).filter(|rest| *rest != 0).map(Rational::recip);
    simplest(inverse(high).as_ref(), inverse(low).as_ref()).recip() + whole
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_number_has_the_least_denominator() {
        let all = Vec::from_iter(
            (1..=6).flat_map(|below| (-9..=9).map(move |above| Rational::from((above, below)))),
        );
        for (low, high) in all
            .iter()
            .flat_map(|low| all.iter().filter(move |&high| low < high).map(move |high| (low, high)))
        {
            let fractions = (1..)
                .flat_map(|below| (0..=11 * below).flat_map(move |it| [(it, below), (-it, below)]));
            let expected = fractions.map(Rational::from).find(|it| low < it && it < high);
            assert_eq!(Some(simplest(Some(low), Some(high))), expected, "{low} {high}");
        }
        assert_eq!([simplest(None, Some(&(-2).into())), simplest(None, None)], [-3, 0]);
    }
}

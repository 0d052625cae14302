//! Where a system with finitely many solutions has a real one that makes some polynomials positive.
//!
//! Let none of p₁ … pₜ be 0 at any solution. The signatures of the 2ᵗ products of some of them then
//! add up to 2ᵗ times the number of real solutions at which all are positive. With other signs in the sum,
//! they count each other pattern of signs. Signatures that would make a count negative, or not whole,
//! are impossible, and knowing that keeps the answer short.
//!
//! Bounds from both sides, p = x − a and q = b − x, cannot both be negative where a < b. That count of 0
//! gives the signature of pq from the others, and spares the largest forms.

use std::collections::BTreeMap;

use circum_real::hermite::MinimalForm;
use circum_real::{Monomial, Multivariate, Signs, Statement, Variable};

use super::cases::sum_without;
use super::conjunction::facing;
use super::diagram::{Diagram, Truth};
use super::factors::{Factors, product};
use super::forms::minimal_form;
use crate::programs::singular::Segment;
use crate::quotient::Quotient;
use crate::{Error, Result};

const MAX_INEQUALITIES: usize = 5;

/// The solutions on one segment.
pub struct Finite<'a> {
    pub ring: Quotient<Multivariate>,
    pub unknowns: &'a [Variable],
    pub segment: &'a Segment,
}

impl Finite<'_> {
    /// If there is just one solution, where it satisfies `statement`. Its forms are single entries.
    pub fn at_the_solution(
        &mut self,
        statement: &Statement,
        factors: &mut Factors,
    ) -> Result<Truth> {
        factors.truth_by(statement, &mut |factors, polynomial| {
            let value = self.ring.reduce(&polynomial.collected(self.unknowns))?;
            let above = factors.sign(&self.segment.reduced(&value.above[0]))?;
            let below = factors.sign(&value.below)?;
            above.zip(&below, |&above, &below| below.is_ne().then(|| product(above, below)))
        })
    }

    /// Where some real solution satisfies `statement`, with no saturation. For a small enough ε > 0,
    /// p > 0 is p − ε > 0, p ≥ 0 is p + ε > 0 and p = 0 is ε − p² > 0, and none of those is 0 at a solution.
    pub fn by_nudging(&mut self, statement: Statement, factors: &mut Factors) -> Result<Truth> {
        let (epsilon, mut conjuncts) =
            (Monomial::of(factors.epsilon).into(), statement.conjuncts());
        let mut positive = Vec::new();
        for place in 0..conjuncts.len() {
            let cases = match &conjuncts[place] {
                Statement::Sign(it, Signs::NONZERO) => [Signs::NEGATIVE, Signs::POSITIVE]
                    .map(|signs| Statement::sign(it, signs))
                    .into(),
                Statement::Sign(polynomial, signs) => {
                    positive.push(nudged(polynomial, *signs, &epsilon));
                    continue;
                }
                Statement::Any(cases) => cases.clone(),
                _ => unreachable!("a conjunct with no quantifier is an atom or an `or`"),
            };
            return Truth::any(cases.into_iter().map(|case| {
                conjuncts[place] = case;
                self.by_nudging(Statement::all(conjuncts.clone()), factors)
            }));
        }
        self.has_real_solution(&positive, factors)
    }

    /// None of `positive` may be 0 at a solution.
    pub fn has_real_solution(
        &mut self,
        positive: &[Multivariate],
        factors: &mut Factors,
    ) -> Result<Truth> {
        if positive.len() > MAX_INEQUALITIES {
            return Err(Error::TooLarge(format!(
                "a quantifier group has over {MAX_INEQUALITIES} inequalities"
            )));
        }
        let weights = positive.iter().map(|it| self.ring.reduce(&it.collected(self.unknowns)));
        let weights = weights.collect::<Result<Vec<_>>>()?;
        let bounds = opposite_bounds(positive, self.unknowns);
        // The bits of a form's place say which polynomials are in its product.
        let mut forms = BTreeMap::from([(0, self.ring.form(self.ring.trace()?)?)]);
        let mut all = Diagram::constant(vec![]);
        for place in 0..1_usize << positive.len() {
            let extended = |so_far: &Vec<_>, next| {
                Some([&so_far[..], &[next]].concat()).filter(|it| is_possible(it))
            };
            all = match bounds.iter().find(|((p, q), _)| place & (p | q) == p | q) {
                Some(((p, q), _)) => all.map(|so_far: &Vec<MinimalForm>| {
                    let [a, b, c] = [*p, *q, p | q].map(|it| so_far[place ^ it].signature);
                    extended(so_far, MinimalForm { signature: a + b - c, ..so_far[0] })
                }),
                None => {
                    if let Some(last) = place.checked_ilog2() {
                        let rows = self
                            .ring
                            .weighted(&forms[&(place ^ 1 << last)], &weights[last as usize])?;
                        forms.insert(place, rows);
                    }
                    let next = minimal_form(&forms[&place], &self.ring, self.segment, factors)?;
                    all.zip(&next, |so_far, &next| extended(so_far, next))?
                }
            };
        }
        let has_room = bounds.iter().map(|(_, width)| Statement::sign(width, Signs::POSITIVE));
        let has_one =
            |forms: &Vec<MinimalForm>| forms.iter().map(|it| it.signature).sum::<isize>() > 0;
        factors.truth(&Statement::all(has_room))?.then(&all.map(|forms| Some(has_one(forms))))
    }
}

fn nudged(polynomial: &Multivariate, signs: Signs, epsilon: &Multivariate) -> Multivariate {
    let facing = match signs {
        Signs::ZERO => -&(polynomial * polynomial),
        _ => facing(polynomial, signs),
    };
    &facing + &if signs & Signs::ZERO == Signs::ZERO { epsilon.clone() } else { -epsilon }
}

/// The bits of two polynomials, and a sum of positive multiples of them that has no unknown.
fn opposite_bounds(
    positive: &[Multivariate],
    unknowns: &[Variable],
) -> Vec<((usize, usize), Multivariate)> {
    let pairs = (0..positive.len()).flat_map(|p| (0..p).map(move |q| (p, q)));
    let sum = |(p, q): (usize, usize)| {
        Some(((1 << p, 1 << q), sum_without(unknowns, &positive[p], &positive[q])?))
    };
    pairs.filter_map(sum).collect()
}

/// Tests the last form against the others. Any products that form a group must give proper counts.
fn is_possible(forms: &[MinimalForm]) -> bool {
    let last = forms.len() - 1;
    let are_counts = |group: &[usize]| {
        (0..group.len()).all(|pattern| {
            let signed = |(k, &place): (usize, &usize)| {
                forms[place].signature * [1, -1][(k & pattern).count_ones() as usize % 2]
            };
            let sum: isize = group.iter().enumerate().map(signed).sum();
            sum >= 0 && sum % group.len() as isize == 0
        })
    };
    (forms[last].rank > 0 && forms[last].rank == forms[0].rank)
        && are_counts(&[0, last])
        && (1..last).all(|other| other ^ last > last || are_counts(&[0, other, last, other ^ last]))
        && (!forms.len().is_power_of_two() || are_counts(&Vec::from_iter(0..=last)))
}

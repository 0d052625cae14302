//! Ways to split a conjunction into simpler *cases*, one of which holds just if it does.
//!
//! The work of Hermite forms grows with the unknowns, and doubles with each inequality. So does the
//! answer. These rules trade some of either for a few conditions on the parameters.

use circum_real::{Multivariate, Signs, Statement, Variable};

use super::conjunction::{Conjunction, facing};
use super::factors::Factors;
use crate::Result;

/// A value of high degree, put into a high power, would make more terms than any method can use.
const MAX_SUBSTITUTED_TERMS: f64 = 1e6;
const MAX_SUBSTITUTED_DEGREE: u32 = 100;

/// With more, `or`s are split only where the solutions are several.
const MAX_EARLY_CASES: usize = 16;

/// An equation as `slope`·`unknown` + `rest` = 0.
struct Linear<'a> {
    equation: &'a Multivariate,
    unknown: Variable,
    slope: Multivariate,
    rest: Multivariate,
}

impl Conjunction {
    /// An unknown that an equation gives outright, and the cases by the sign of its slope. A slope
    /// that may be 0 is left to a Gröbner system if the block is small, since that gives shorter answers.
    pub fn by_substitution(&self) -> Option<(Variable, Vec<Statement>)> {
        let pairs = self
            .equations
            .iter()
            .flat_map(|it| self.unknowns.iter().map(move |&unknown| (it, unknown)));
        let linear = pairs
            .filter(|(it, unknown)| it.degree_in(*unknown) == 1)
            .map(|(it, unknown)| Linear::new(it, unknown));
        let body = self.body();
        let least = if self.others.is_empty() { 3 } else { 2 };
        let may_branch = (least..=self.equations.len()).contains(&self.unknowns.len());
        let is_next =
            |unknown| may_branch && self.loose_unknown().is_none_or(|loose| loose == unknown);
        let usable = linear.filter(|it| {
            (it.slope.degree() == 0 || is_next(it.unknown)) && it.is_affordable(&body)
        });
        let degree = |it: &Multivariate| {
            it.collected(&self.unknowns).first().map_or(0, |top| top.0.degree())
        };
        let Linear { equation, unknown, slope, rest } = usable.min_by_key(|it| {
            let (slope, rest) = (&it.slope, &it.rest);
            (
                slope.degree() > 0,
                degree(slope).max(degree(rest)),
                slope.has_any(&self.unknowns),
                slope.degree() + rest.degree(),
                rest.terms().len(),
            )
        })?;

        let solved = |signs, above: &_, below: &_| {
            let body = body.map(&|it| it.substituted(unknown, above, below));
            Statement::all([Statement::sign(below, signs), body])
        };
        let feels_sign = |(it, signs): (&Multivariate, Signs)| {
            it.degree_in(unknown) % 2 == 1 && signs != signs.mirrored()
        };
        let mut cases = match body.atoms().into_iter().any(feels_sign) {
            true => vec![
                solved(Signs::POSITIVE, &-&rest, &slope),
                solved(Signs::POSITIVE, &rest, &-&slope),
            ],
            false => vec![solved(Signs::NONZERO, &-&rest, &slope)],
        };
        let mut flat = self.clone();
        flat.equations.retain(|other| other != equation);
        flat.equations.extend([slope, rest]);
        cases.push(flat.body());
        Some((unknown, cases))
    }

    /// The cases of an `or`. Where equations are lacking, those that bring none stay together.
    pub fn by_alternatives(&self) -> Option<Vec<Statement>> {
        let has_equation = |statement: &Statement| {
            statement
                .atoms()
                .into_iter()
                .any(|(it, signs)| signs == Signs::ZERO && it.has_any(&self.unknowns))
        };
        let width = |other: &_| if let Statement::Any(cases) = other { cases.len() } else { 1 };
        let are_few =
            self.others.iter().map(width).fold(1, usize::saturating_mul) <= MAX_EARLY_CASES;
        let cases = self.split(|other| {
            let Statement::Any(cases) = other else { return None };
            if self.equations.len() >= self.unknowns.len() {
                return are_few.then(|| cases.clone());
            }
            let (with, without): (Vec<_>, _) = cases.iter().cloned().partition(has_equation);
            (!with.is_empty()).then(|| [with, vec![Statement::any(without)]].concat())
        });
        cases.map(|cases| cases.iter().map(Self::body).collect())
    }

    /// By the sign of a factor of an inequality that has no unknown: a·x > 0 is x > 0 or x < 0.
    pub fn by_factor(&self, factors: &mut Factors) -> Result<Option<Vec<Statement>>> {
        for (polynomial, signs) in self.atoms() {
            if let Some(factor) =
                factors.factoring.of(polynomial)?.iter().find(|it| !it.has_any(&self.unknowns))
            {
                let rest = polynomial.divided_by(factor).expect("it is a factor");
                let atoms =
                    [-&rest, Multivariate::default(), rest].map(|it| Statement::sign(&it, signs));
                return Ok(Some(self.by_sign(factor, &[(polynomial, signs)], atoms)));
            }
        }
        Ok(None)
    }

    /// By which of two bounds on the same side is the stronger: x > a and x > b is one or the other.
    pub fn by_bounds(&self) -> Option<Vec<Statement>> {
        let bounds = Vec::from_iter(self.atoms().filter(|&(_, signs)| signs != signs.mirrored()));
        let pairs =
            bounds.iter().enumerate().flat_map(|(k, &p)| bounds[..k].iter().map(move |&q| (p, q)));
        pairs.into_iter().find_map(|((p, own), (q, other))| {
            let excess = sum_without(&self.unknowns, &facing(p, own), &-&facing(q, other))?;
            let (first, second) = (Statement::sign(p, own), Statement::sign(q, other));
            let stricter = if own & Signs::ZERO == Signs::NONE { &first } else { &second }.clone();
            Some(self.by_sign(&excess, &[(p, own), (q, other)], [first, stricter, second]))
        })
    }

    /// The case of each sign of `polynomial`, rising, with its atom in place of `replaced`.
    fn by_sign(
        &self,
        polynomial: &Multivariate,
        replaced: &[(&Multivariate, Signs)],
        atoms: [Statement; 3],
    ) -> Vec<Statement> {
        let mut rest = self.clone();
        rest.others.retain(
            |it| !matches!(it, Statement::Sign(own, signs) if replaced.contains(&(own, *signs))),
        );
        let case =
            |(signs, atom)| Statement::all([Statement::sign(polynomial, signs), atom, rest.body()]);
        [Signs::NEGATIVE, Signs::ZERO, Signs::POSITIVE].into_iter().zip(atoms).map(case).collect()
    }
}

/// A sum of positive multiples of both in which the unknowns cancel, if there is one.
pub fn sum_without(
    unknowns: &[Variable],
    p: &Multivariate,
    q: &Multivariate,
) -> Option<Multivariate> {
    let lead = |it: &Multivariate| it.collected(unknowns)[0].1.lead().abs();
    Some(&(p * &lead(q)) + &(q * &lead(p))).filter(|sum| !sum.has_any(unknowns))
}

impl<'a> Linear<'a> {
    fn new(equation: &'a Multivariate, unknown: Variable) -> Self {
        let mut terms =
            equation.collected(&[unknown]).into_iter().map(|(_, coefficient)| coefficient);
        let [slope, rest] = [(); 2].map(|()| terms.next().unwrap_or_default());
        Self { equation, unknown, slope, rest }
    }

    fn is_affordable(&self, body: &Statement) -> bool {
        let power =
            body.atoms().iter().map(|(it, _)| it.degree_in(self.unknown)).max().unwrap_or(0);
        [&self.slope, &self.rest].iter().all(|it| {
            (it.terms().len() as f64).powi(power as i32) <= MAX_SUBSTITUTED_TERMS
                && it.degree() * power <= MAX_SUBSTITUTED_DEGREE
        })
    }
}

#[cfg(test)]
mod tests {
    use circum_real::Monomial;

    use super::*;

    /// Splitting an `or` can leave two atoms of one polynomial.
    #[test]
    fn a_case_keeps_the_other_atoms_of_a_polynomial() {
        let x = Multivariate::from(Monomial::of(0));
        let above = &x + &Multivariate::constant(1);
        let atoms = [(&x, !Signs::NEGATIVE), (&above, Signs::POSITIVE), (&x, Signs::NONZERO)];
        let others = atoms.map(|(it, signs)| Statement::sign(it, signs)).into();
        let cases = Conjunction { unknowns: vec![0], equations: vec![], others }.by_bounds();
        assert_eq!(cases.map(Statement::any), Some(Statement::sign(&x, Signs::POSITIVE)));
    }
}

//! One choice of formulas, and the question of where it is admissible.

use circum_real::{Multivariate, Quantifier, Signs, Statement, Variable};
use rug::Integer;

use super::selectors::coefficients;

/// One formula for each of some unknowns.
#[derive(Clone, Default)]
pub struct Case {
    pub formulas: Vec<String>,
    /// Each sign variable with its value.
    pub signs: Vec<(Variable, i32)>,
    /// The equations as they were stated.
    pub equations: Vec<Multivariate>,
    /// Each unknown with its polynomial, which is 0 if it is free, and the alternatives of its selector.
    pub steps: Vec<(Variable, Multivariate, Vec<Statement>)>,
    pub conditions: Vec<Statement>,
}

impl Case {
    /// A polynomial that is no longer, has no other variables, and has the same sign wherever the equations hold.
    pub fn reduced(&self, polynomial: &Multivariate) -> Multivariate {
        let size = |it: &Multivariate| (it.terms().len(), it.degree());
        self.equations.iter().fold(polynomial.clone(), |own, equation| {
            Some(own.remainder(std::slice::from_ref(equation)).0)
                .filter(|rest| {
                    size(rest) < size(&own) && rest.variables().is_subset(&own.variables())
                })
                .unwrap_or(own)
        })
    }

    /// The case in which `equation` says nothing of `unknown`, unless that plainly cannot be.
    pub fn with_free(
        mut self,
        unknown: Variable,
        name: &str,
        equation: &Multivariate,
    ) -> Option<Self> {
        let vanishes = |it| Statement::sign(&it, Signs::ZERO);
        let selector = Statement::all(coefficients(equation, unknown).into_iter().map(vanishes));
        self.formulas.push(format!("{name} is any number that the constraints allow"));
        self.steps.push((unknown, Multivariate::default(), vec![selector.clone()]));
        (selector != false.into()).then_some(self)
    }

    pub fn has_free_unknown(&self) -> bool {
        self.steps.iter().any(|(_, polynomial, _)| polynomial.is_zero())
    }

    /// It is admissible where one of these holds. They are split by the first selector that has
    /// alternatives, since `eliminate` gives far shorter answers to the parts.
    pub fn questions(&self) -> Vec<Statement> {
        let split = self.steps.iter().position(|(.., alternatives)| alternatives.len() > 1);
        (0..split.map_or(1, |step| self.steps[step].2.len()))
            .map(|it| self.question(split.zip(Some(it))))
            .collect()
    }

    /// From the last unknown to the first, it leaves out those that need no quantifier.
    fn question(&self, chosen: Option<(usize, usize)>) -> Statement {
        let (mut body, mut block) = (Statement::all(self.conditions.clone()), Vec::new());
        for (step, (unknown, polynomial, alternatives)) in self.steps.iter().enumerate().rev() {
            let c = coefficients(polynomial, *unknown);
            let (lead, is_used) = (&c[c.len() - 1], body.variables().contains(unknown));
            let rest = match &c[..] {
                [b, a] => {
                    let times_even_power = |it: &Multivariate| {
                        &it.substituted(*unknown, &-b, a) * &a.pow(it.degree_in(*unknown) % 2)
                    };
                    body.map(&times_even_power)
                }
                [c, b, a] if !is_used => {
                    let discriminant = &(b * b) + &(&(a * c) * &Integer::from(-4));
                    Statement::all([body, Statement::sign(&discriminant, !Signs::NEGATIVE)])
                }
                _ => {
                    block.insert(0, *unknown);
                    let selector = match chosen {
                        Some((split, alternative)) if split == step => {
                            alternatives[alternative].clone()
                        }
                        _ => Statement::any(alternatives.clone()),
                    };
                    Statement::all([Statement::sign(polynomial, Signs::ZERO), selector, body])
                }
            };
            let lead_signs = if polynomial.is_zero() { Signs::ZERO } else { Signs::NONZERO };
            body = Statement::all([rest, Statement::sign(lead, lead_signs)]);
        }
        Statement::quantified(Quantifier::Exists, &block, body)
    }
}

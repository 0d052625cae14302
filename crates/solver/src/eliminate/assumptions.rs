//! Parameters that must be positive for a formula to say anything, as lengths must.
//!
//! A polynomial such as a + b·c is then positive too, and needs no cases. What is found that way is right
//! only where they are positive, so every answer is put under that condition again.

use circum_real::{Multivariate, Signs, Statement, Variable};

#[derive(Clone, Debug, Default)]
pub struct Assumptions {
    positive: Vec<Variable>,
    /// The formula's value where one of them is not positive.
    pub elsewhere: bool,
}

impl Assumptions {
    /// From `a > 0 and …`, or `a > 0 implies …`, under any quantifiers.
    pub fn of(statement: &Statement) -> Self {
        let (mut body, free) = (statement, statement.variables());
        while let Statement::Quantified(.., inner) = body {
            body = inner;
        }
        let (parts, signs, elsewhere) = match body {
            Statement::All(parts) => (parts, Signs::POSITIVE, false),
            Statement::Any(parts) => (parts, !Signs::POSITIVE, true),
            _ => return Self::default(),
        };
        let positive = free.into_iter().filter(|&it| parts.contains(&atom(it, signs))).collect();
        Self { positive, elsewhere }
    }

    pub fn statement(&self) -> Statement {
        Statement::all(self.positive.iter().map(|&variable| atom(variable, Signs::POSITIVE)))
    }

    /// Whether no term of a sum can then be negative, and one is positive.
    pub fn make_positive(&self, polynomial: &Multivariate) -> bool {
        let (terms, is_positive) = (polynomial.terms(), |it| self.positive.contains(&it));
        terms.len() > 1
            && terms
                .iter()
                .all(|(it, c)| *c > 0 && it.powers().all(|(it, k)| k % 2 == 0 || is_positive(it)))
            && terms.iter().any(|(it, _)| it.powers().all(|(it, _)| is_positive(it)))
    }
}

fn atom(variable: Variable, signs: Signs) -> Statement {
    Statement::Sign(circum_real::Monomial::of(variable).into(), signs)
}

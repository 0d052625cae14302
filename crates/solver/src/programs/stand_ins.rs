//! Fewer parameters for QEPCAD: one new variable stands in for each coefficient that has any.
//!
//! ```text
//!   forall x: x^2 + (a + b + c) > 0   ─▶   forall x: x^2 + t > 0   ─▶   t > 0   ─▶   a + b + c > 0
//! ```

use std::cell::RefCell;
use std::ops::Range;

use circum_real::{Monomial, Multivariate, Statement, Variable};

pub struct StandIns {
    first: Variable,
    /// What the variables from `first` on stand for.
    coefficients: Vec<Multivariate>,
}

impl StandIns {
    /// They are for the coefficients of the `bound` variables, and are numbered from `first` on.
    pub fn put_into(matrix: &Statement, bound: &[Variable], first: Variable) -> (Self, Statement) {
        let coefficients = RefCell::new(Vec::new());
        let stand_in = |coefficient: Multivariate| {
            if coefficient.degree() == 0 {
                return coefficient;
            }
            let mut known = coefficients.borrow_mut();
            let place = known.iter().position(|it| *it == coefficient).unwrap_or_else(|| {
                known.push(coefficient);
                known.len() - 1
            });
            Monomial::of(first + place).into()
        };
        let matrix = matrix.map(&|polynomial| {
            let terms = polynomial.collected(bound).into_iter();
            let terms = Vec::from_iter(terms.map(|(monomial, it)| (monomial.into(), stand_in(it))));
            Multivariate::dot(terms.iter().map(|(monomial, it)| (monomial, it)))
        });
        (Self { first, coefficients: coefficients.into_inner() }, matrix)
    }

    pub fn variables(&self) -> Range<Variable> {
        self.first..self.first + self.coefficients.len()
    }

    pub fn taken_out_of(&self, answer: &Statement) -> Statement {
        let one = Multivariate::constant(1);
        answer.map(&|polynomial| {
            let pairs = self.variables().zip(&self.coefficients);
            pairs.fold(polynomial.clone(), |it, (variable, value)| {
                it.substituted(variable, value, &one)
            })
        })
    }
}

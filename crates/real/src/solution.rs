//! All that is reported of one equation: its real roots, their radicals, and an octic's splittings.

use rayon::prelude::*;
use serde::Serialize;

use crate::octic::{self, Splitting};
use crate::{Decimal, Expression, Polynomial, Root, Statement, radicals};

/// The real solutions of an equation in one variable.
#[derive(Clone, Debug, Serialize)]
pub struct Solution {
    /// The distinct roots that satisfy the condition, in rising order.
    pub roots: Vec<SolvedRoot>,
    /// `None` unless the degree is 8.
    pub splittings: Option<Vec<Splitting>>,
    /// The name of the unknown.
    pub variable: String,
}

/// One real root.
#[derive(Clone, Debug, Serialize)]
pub struct SolvedRoot {
    /// In radicals, if it is a root of a factor of degree at most 4.
    pub exact: Option<Expression>,
    /// For a cubic or a quartic, the solution formulas that give it.
    pub formulas: Vec<NamedFormula>,
    /// How many times it is a root.
    pub multiplicity: usize,
    /// Correctly rounded.
    pub value: Decimal,
}

/// One of the [`radicals::formulas`].
#[derive(Clone, Debug, Serialize)]
pub struct NamedFormula {
    /// With the polynomial's coefficients put in.
    pub expression: Expression,
    /// `x1` for the first.
    pub name: String,
}

impl Solution {
    /// Describes the `isolated` [roots](crate::roots) of `polynomial` to this many significant digits.
    pub fn new(
        polynomial: &Polynomial,
        variable: &str,
        isolated: Vec<Root>,
        condition: &Statement,
        digits: u32,
    ) -> Self {
        let formulas = radicals::formulas(polynomial);
        let named = |index: usize| NamedFormula {
            name: format!("x{}", index + 1),
            expression: formulas[index].clone(),
        };
        let describe = |mut root: Root| {
            root.satisfies(condition).then(|| SolvedRoot {
                value: root.decimal(digits),
                multiplicity: root.multiplicity,
                exact: root.exact(&1.into()),
                formulas: match polynomial.degree() {
                    3 | 4 => {
                        radicals::selected(polynomial, &mut root).into_iter().map(named).collect()
                    }
                    _ => vec![],
                },
            })
        };
        Self {
            roots: isolated.into_par_iter().filter_map(describe).collect(),
            splittings: octic::splittings(polynomial, variable),
            variable: variable.into(),
        }
    }
}

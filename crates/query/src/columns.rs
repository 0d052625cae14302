//! A saved result as a table, whichever problem it belongs to.

use circum_archive::Formula;
use circum_engine::{Names, Term};
use circum_expand::Expansion;
use circum_polygon::{Form, PolygonJob};
use rug::Integer;

/// What the numbers of a stored term mean.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns {
    /// The variable whose powers the degrees are. An expansion has none.
    pub main: Option<String>,
    /// The other variables, in the order of a term's exponents.
    pub variables: Vec<String>,
    /// Each stored integer is to be divided by this.
    pub denominator: Integer,
    /// Whether a stored term stands for all the permutations of its exponents.
    pub has_orbits: bool,
}

/// One term that has been taken out of its part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Row {
    pub degree: usize,
    pub exponents: Vec<u16>,
    /// As it is stored, without the denominator.
    pub integer: Integer,
}

impl Columns {
    /// Those of a saved result.
    pub fn of(formula: &Formula) -> Self {
        let (label, Names { main, variables, .. }) =
            (formula.label(), formula.label().problem.names());
        let expansion = label.problem_as::<Expansion>();
        Self {
            main,
            variables,
            denominator: expansion.map_or(1.into(), |it| it.denominator().clone()),
            has_orbits: PolygonJob::of(&label.clone().into())
                .is_ok_and(|job| job.request.form == Form::Sides),
        }
    }

    /// The variables, and the main one last. So a variable's place is that of its exponent, if it has one.
    pub fn names(&self) -> Vec<String> {
        self.variables.iter().chain(&self.main).cloned().collect()
    }
}

impl Row {
    pub(crate) fn new(degree: usize, Term { monomial, coefficient }: Term<'_>) -> Self {
        Self { degree, exponents: monomial.into(), integer: coefficient.to_integer() }
    }
}

/// A term's exponent of the variable at this place in [`Columns::names`].
#[inline]
pub(crate) fn exponent(variable: usize, degree: usize, exponents: &[u16]) -> usize {
    exponents.get(variable).map_or(degree, |&exponent| exponent.into())
}

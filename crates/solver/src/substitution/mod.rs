//! Quantifier elimination by virtual substitution, for variables of degree 1 or 2.
//!
//! One variable at a time is replaced by a few test points, which are formulas in the other variables. The work depends
//! little on how many other variables there are. Every polynomial is factored, to keep the degrees low, and every
//! formula is simplified.
//!
//! ```text
//! search ─┬─ symmetry
//!         ├─ steps ─ points ─┐
//!         └─ audit           ├─ context ─ table ─ formula
//!                  simplify ─┘
//! ```

mod audit;
mod context;
mod formula;
mod points;
mod search;
mod simplify;
mod steps;
mod symmetry;
mod table;

use circum_real::{Quantifier, Statement, Variable};
use rug::Rational;

use crate::{Deadline, Error, Factoring, Result};
pub use audit::Audit;
use context::Context;
pub use formula::members;
use formula::{Block, Formula, Variables, only};
use search::Search;
use steps::Kind;
use table::Table;

/// The choices that no rule makes well for every formula.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// Whether a quantifier joins the nearest one of its own kind around it.
    joins_blocks: bool,
    /// Whether linear equations are solved before the quantifiers that they stand beside are removed.
    solves_outer_first: bool,
    /// An `or` is split rather than take a step of this kind.
    splits_before: Kind,
    /// How many variables are tried in turn, while a block is left stuck.
    tries: usize,
}

pub const STRATEGIES: [Strategy; 4] = [
    Strategy {
        joins_blocks: true,
        solves_outer_first: false,
        splits_before: Kind::Radical,
        tries: 1,
    },
    Strategy {
        joins_blocks: false,
        solves_outer_first: true,
        splits_before: Kind::Rational,
        tries: 1,
    },
    Strategy {
        joins_blocks: false,
        solves_outer_first: false,
        splits_before: Kind::Radical,
        tries: 2,
    },
    Strategy {
        joins_blocks: true,
        solves_outer_first: true,
        splits_before: Kind::Rational,
        tries: 3,
    },
];

/// It keeps the polynomials of one attempt for the next.
pub struct Substitution(Context);

pub struct Outcome {
    /// It keeps the quantifiers that substitution cannot remove.
    pub statement: Statement,
    pub audit: Audit,
    /// If the statement had no free variable: rational values that may be a witness or a counterexample.
    pub values: Option<Vec<Rational>>,
}

impl Substitution {
    /// For statements in so many variables.
    pub fn new(variables: usize, deadline: &Deadline) -> Result<Self> {
        if variables > Variables::BITS as usize {
            return Err(Error::TooLarge(format!(
                "substitution takes at most {} variables",
                Variables::BITS
            )));
        }
        Ok(Self(Context { table: Table::new(Factoring::new(variables, deadline)), facts: vec![] }))
    }

    /// Whether it has no room for another attempt.
    pub fn is_full(&self) -> bool {
        self.0.table.is_full()
    }

    pub fn attempt(
        &mut self,
        statement: &Statement,
        strategy: Strategy,
        deadline: &Deadline,
    ) -> Result<Outcome> {
        self.0.table.factoring.singular.deadline = deadline.clone();
        self.0.facts.clear();
        let mut formula = self.formula(statement)?;
        if strategy.joins_blocks {
            let bound = formula.blocks().into_iter().map(|it| it.variables);
            let (_, repeated) =
                bound.fold((0, 0), |(seen, twice), own| (seen | own, twice | seen & own));
            formula = joined(&formula, None, repeated, &mut 0);
        }
        let formula = self.0.simplified(&formula)?;
        let mut search = Search::new(&mut self.0, strategy);
        let formula = search.eliminated(&formula)?;
        let Search { audit, trail, .. } = search;
        let values = self.retraced(&trail);
        Ok(Outcome { statement: self.0.table.statement(&formula), audit, values })
    }

    fn formula(&mut self, statement: &Statement) -> Result<Formula> {
        let mut each = |parts: &[Statement]| {
            parts.iter().map(|it| self.formula(it)).collect::<Result<Vec<_>>>()
        };
        match statement {
            Statement::All(parts) => each(parts).map(Formula::all),
            Statement::Any(parts) => each(parts).map(Formula::any),
            Statement::Sign(polynomial, signs) => self.0.sign(polynomial, *signs),
            Statement::Quantified(quantifier, block, body) => {
                let (variables, body) =
                    (block.iter().fold(0, |all, &it| all | only(it)), self.formula(body)?);
                Ok(self.0.quantified(Block {
                    quantifier: *quantifier,
                    variables,
                    body,
                    is_stuck: false,
                }))
            }
        }
    }

    /// Gives each variable of a trail a value, after those that were removed later.
    fn retraced(&self, trail: &[(Variable, Formula)]) -> Option<Vec<Rational>> {
        let mut point = vec![Rational::new(); Variables::BITS as usize];
        for (variable, body) in trail {
            let statement = Some(self.0.table.statement(body)).filter(|it| !it.has_quantifier())?;
            point[*variable] =
                audit::along(&statement, *variable, &point).rationals().into_iter().next()?;
        }
        Some(point)
    }
}

/// Takes the quantifiers of the kind `around` out of a formula, and adds their variables to `taken`. A variable that is
/// bound in several places is `repeated`, and stays where it is.
fn joined(
    formula: &Formula,
    around: Option<Quantifier>,
    repeated: Variables,
    taken: &mut Variables,
) -> Formula {
    match formula {
        Formula::Atom(_) => formula.clone(),
        Formula::Join(junction, parts) => {
            let parts = Vec::from_iter(parts.iter().map(|it| joined(it, around, repeated, taken)));
            Formula::join(*junction, parts)
        }
        Formula::Quantified(block)
            if Some(block.quantifier) == around && block.variables & repeated == 0 =>
        {
            *taken |= block.variables;
            joined(&block.body, around, repeated, taken)
        }
        Formula::Quantified(block) => {
            let mut variables = block.variables;
            let body = joined(&block.body, Some(block.quantifier), repeated, &mut variables);
            Formula::Quantified(Block { variables, body, ..**block }.into())
        }
    }
}

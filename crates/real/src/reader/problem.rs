//! First-order formulas, in any of the three notations.

use crate::reader::expand::{Expander, MAX_ATOMS};
use crate::reader::names::{Names, Unknown};
use crate::reader::quotient::MAX_DIGITS;
use crate::reader::tokens::Vocabulary;
use crate::reader::tree::Tree;
use crate::reader::{Error, Mistake, mistake, qepcad, slips, smtlib, syntax, typed};
use crate::{Signs, Statement};

/// A formula with the names of its variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// Bound variables may share a name with each other, but not with a free one.
    pub names: Vec<String>,
    /// So many of the first variables are free.
    pub free: usize,
    /// What it says.
    pub statement: Statement,
}

/// What else a text says, besides its formula.
#[derive(Clone, Copy, Debug, Default)]
pub struct Remarks {
    /// Whether it divides by a variable or takes a variable's root, and so may have no value somewhere.
    pub is_partial: bool,
    /// Whether it is an SMT-LIB script that ends in `check-sat`.
    pub asks_for_a_model: bool,
}

impl Problem {
    /// Tells the notation from the text.
    pub fn read(text: &str) -> Result<Self, Error> {
        Self::read_with_remarks(text).map(|(problem, _)| problem)
    }

    /// The same, and what else the text says.
    pub fn read_with_remarks(text: &str) -> Result<(Self, Remarks), Error> {
        if smtlib::is_it(text) {
            typed::ensure_short("formula", text)?;
            let read = smtlib::parse(text).and_then(|(names, tree, asks_for_a_model)| {
                Ok((Self::new(names, &tree)?, Remarks { asks_for_a_model, is_partial: false }))
            });
            return read.or_else(|mistake| typed::explain("SMT-LIB text", text, mistake));
        }
        typed::read("formula", text, |text| {
            if text.is_empty() {
                return mistake(0, "the formula is missing");
            } else if let Some((names, tree)) = qepcad::parse(text)? {
                return Ok((Self::new(names, &tree)?, Remarks::default()));
            }
            let words = Vocabulary::LOGIC.split(text, MAX_DIGITS)?;
            let mut expander = expander(Names::new(&[], Unknown::New));
            let mut statement = expander.statement(&syntax::parse(&words)?)?;
            for circle in expander.free_circles().or_else(|why| mistake(0, why))? {
                statement = Statement::all([Statement::sign(&circle, Signs::ZERO), statement]);
            }
            slips::refuse_variable_in_number(&expander.names, &words)?;
            slips::refuse_run_together(&expander.names, &words)?;
            let remarks = Remarks { is_partial: expander.is_partial, asks_for_a_model: false };
            Ok((Self::ordered(expander.names, &statement), remarks))
        })
    }

    /// What QEPCAD has answered, in these variables.
    pub fn read_answer(text: &str, names: &[String]) -> Result<Statement, Error> {
        typed::read("answer", text, |text| {
            let tree = syntax::parse(&Vocabulary::LOGIC.split(text, MAX_DIGITS)?)?;
            expander(Names::new(names, Unknown::Refused)).statement(&tree)
        })
    }

    fn new(names: Names, tree: &Tree) -> Result<Self, Mistake> {
        let mut expander = expander(names);
        let statement = expander.statement(tree)?;
        Ok(Self::ordered(expander.names, &statement))
    }

    /// Declared variables keep their order.
    fn ordered(mut names: Names, statement: &Statement) -> Self {
        if names.unknown == Unknown::New {
            names.sort();
        }
        let occurring = statement.variables();
        names.free.retain(|variable| occurring.contains(variable));
        let (ordered, places) = names.reordered(&names.free);
        let statement = statement.renamed(&|variable| places[variable]);
        let (free, bound) = ordered.split_at(names.free.len());
        let apart = |name: &String| {
            let mut name = name.split('|').next().unwrap_or_default().to_owned();
            while free.contains(&name) {
                name += "_1";
            }
            name
        };
        let names = free.iter().cloned().chain(bound.iter().map(apart)).collect();
        Self { names, free: free.len(), statement }
    }
}

fn expander(names: Names) -> Expander {
    let mut expander = Expander::new(names, MAX_ATOMS);
    expander.allows_quantifiers = true;
    expander
}

//! First-order formulas, in any of the three notations.

use crate::Statement;
use crate::reader::expand::{Expander, MAX_ATOMS};
use crate::reader::names::{Names, Unknown};
use crate::reader::quotient::MAX_DIGITS;
use crate::reader::syntax::Tree;
use crate::reader::tokens::Vocabulary;
use crate::reader::{Error, Mistake, mistake, qepcad, slips, smtlib, syntax, typed};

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

impl Problem {
    /// Tells the notation from the text.
    pub fn read(text: &str) -> Result<Self, Error> {
        if smtlib::is_it(text) {
            typed::ensure_short("formula", text)?;
            let read = smtlib::parse(text).and_then(|(names, tree)| Self::new(names, &tree));
            return read.or_else(|mistake| typed::explain("SMT-LIB text", text, mistake));
        }
        typed::read("formula", text, |text| {
            if text.is_empty() {
                return mistake(0, "the formula is missing");
            } else if let Some((names, tree)) = qepcad::parse(text)? {
                return Self::new(names, &tree);
            }
            let words = Vocabulary::LOGIC.split(text, MAX_DIGITS)?;
            let mut expander = Expander::new(Names::new(&[], Unknown::New), MAX_ATOMS);
            let statement = expander.statement(&syntax::parse(&words)?)?;
            slips::refuse_variable_in_number(&expander.names, &words)?;
            slips::refuse_run_together(&expander.names, &words)?;
            Ok(Self::ordered(expander.names, &statement))
        })
    }

    /// What QEPCAD has answered, in these variables.
    pub fn read_answer(text: &str, names: &[String]) -> Result<Statement, Error> {
        typed::read("answer", text, |text| {
            let tree = syntax::parse(&Vocabulary::LOGIC.split(text, MAX_DIGITS)?)?;
            Expander::new(Names::new(names, Unknown::Refused), MAX_ATOMS).statement(&tree)
        })
    }

    fn new(names: Names, tree: &Tree) -> Result<Self, Mistake> {
        let mut expander = Expander::new(names, MAX_ATOMS);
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

//! Functions that are written with their arguments in brackets: circum's own, and the logic of Maple, Mathematica
//! and SymPy.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::Quantifier::{self, Exists, Forall};
use crate::reader::tree::{Function, Node, Tree};
use crate::reader::{Mistake, mistake};

/// What a name means before a bracket.
#[derive(Clone, Copy)]
pub enum Callee {
    Numeric(Function),
    Comparison(&'static [Ordering]),
    Quantifier(Quantifier),
    And,
    Or,
    Implies,
    Equivalent,
    /// SymPy's `Rational(1, 2)`.
    Fraction,
    /// Mathematica's `Resolve[…, Reals]`.
    OverTheReals,
}

impl Callee {
    /// In capitals or not.
    pub fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_lowercase() {
            "abs" => Self::Numeric(Function::Abs),
            "min" => Self::Numeric(Function::Min),
            "max" => Self::Numeric(Function::Max),
            "sin" => Self::Numeric(Function::Sin),
            "cos" => Self::Numeric(Function::Cos),
            "eq" => Self::Comparison(&[Equal]),
            "ne" => Self::Comparison(&[Less, Greater]),
            "lt" => Self::Comparison(&[Less]),
            "le" => Self::Comparison(&[Less, Equal]),
            "gt" => Self::Comparison(&[Greater]),
            "ge" => Self::Comparison(&[Greater, Equal]),
            "ex" | "exists" => Self::Quantifier(Exists),
            "all" | "forall" => Self::Quantifier(Forall),
            "and" => Self::And,
            "or" => Self::Or,
            "implies" => Self::Implies,
            "equivalent" | "iff" => Self::Equivalent,
            "rational" => Self::Fraction,
            "resolve" => Self::OverTheReals,
            _ => return None,
        })
    }

    /// A quantifier has its `block` of variables before its `arguments`.
    pub fn applied(
        self,
        place: usize,
        block: Vec<String>,
        mut arguments: Vec<Tree>,
    ) -> Result<Node, Mistake> {
        let wrong = |what| mistake(place, format!("this takes {what}"));
        let is_reals = |tree: &Tree| matches!(&tree.node, Node::Name(name) if name == "Reals");
        Ok(match self {
            Self::And => Node::All(arguments),
            Self::Or => Node::Any(arguments),
            Self::Numeric(function @ (Function::Min | Function::Max)) => {
                Node::Call(function, arguments)
            }
            Self::Numeric(function) if arguments.len() == 1 => Node::Call(function, arguments),
            Self::Numeric(_) => return wrong("one argument"),
            Self::Quantifier(quantifier) => match (arguments.pop(), arguments.len()) {
                (Some(body), 0 | 1) => Node::bounded(quantifier, block, arguments, body),
                _ => return wrong("its variables, perhaps a condition on them, and a statement"),
            },
            Self::OverTheReals => match <[_; 2]>::try_from(arguments) {
                Ok([statement, domain]) if is_reals(&domain) => statement.node,
                _ => return wrong("a statement and the domain Reals"),
            },
            Self::Comparison(_) | Self::Implies | Self::Equivalent | Self::Fraction => {
                let Ok([left, right]) = <[_; 2]>::try_from(arguments) else {
                    return wrong("two arguments");
                };
                match self {
                    Self::Comparison(signs) => Node::Chain(left.into(), vec![(signs, right)]),
                    Self::Implies => Node::Any(vec![left.negation(), right]),
                    Self::Equivalent => Node::Iff(left.into(), right.into()),
                    _ => Node::Product(vec![left, right.reciprocal()]),
                }
            }
        })
    }
}

//! What a text says, before its names and its numbers have a meaning.

use std::cmp::Ordering;

use rug::Rational;

use crate::Quantifier;

/// An expression, with the byte that a message about it should point to.
#[derive(Clone, Debug)]
pub struct Tree {
    pub place: usize,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(Rational),
    /// A variable, or else a constant such as `inf`.
    Name(String),
    /// A name that can only be a variable.
    Variable(String),
    Negated(Box<Tree>),
    /// A divisor in a product.
    Reciprocal(Box<Tree>),
    SquareRoot(Box<Tree>),
    Power {
        base: Box<Tree>,
        exponent: Box<Tree>,
    },
    /// With one argument, or for `Min` and `Max` with any number but none.
    Call(Function, Vec<Tree>),
    Sum(Vec<Tree>),
    Product(Vec<Tree>),
    /// `0 < x <= 1`: the first operand, and each comparison with the operand after it.
    Chain(Box<Tree>, Vec<(&'static [Ordering], Tree)>),
    /// `x < _root_2 p`: the polynomial has so many real roots in that variable, and the comparison holds.
    BesideRoot {
        variable: Box<Tree>,
        signs: &'static [Ordering],
        index: i32,
        polynomial: Box<Tree>,
    },
    Not(Box<Tree>),
    All(Vec<Tree>),
    Any(Vec<Tree>),
    Truth(bool),
    Iff(Box<Tree>, Box<Tree>),
    Quantified(Quantifier, Vec<String>, Box<Tree>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Abs,
    Min,
    Max,
    Sin,
    Cos,
}

impl Node {
    /// A quantifier over only the values that meet all the `bounds`.
    pub fn bounded(
        quantifier: Quantifier,
        block: Vec<String>,
        mut bounds: Vec<Tree>,
        body: Tree,
    ) -> Self {
        let place = body.place;
        let node = match quantifier {
            _ if bounds.is_empty() => body.node,
            Quantifier::Exists => Self::All(bounds.drain(..).chain([body]).collect()),
            Quantifier::Forall => {
                Self::Any(bounds.into_iter().map(Tree::negation).chain([body]).collect())
            }
        };
        Self::Quantified(quantifier, block, Tree { place, node }.into())
    }
}

impl Tree {
    pub fn negation(self) -> Self {
        Self { place: self.place, node: Node::Not(self.into()) }
    }

    /// The statement that it is 0.
    pub fn equated_to_zero(self) -> Self {
        let (place, zero) = (self.place, Self { place: self.place, node: Node::Number(0.into()) });
        Self { place, node: Node::Chain(self.into(), vec![(&[Ordering::Equal], zero)]) }
    }

    pub fn reciprocal(self) -> Self {
        Self { place: self.place, node: Node::Reciprocal(self.into()) }
    }

    /// False if it may need a root, a function or a division by a variable.
    pub fn is_polynomial(&self) -> bool {
        match &self.node {
            Node::SquareRoot(_) | Node::Call(..) => false,
            Node::Reciprocal(divisor) => {
                divisor.is_polynomial() && !divisor.has_name(&|_| true, false)
            }
            Node::Power { base, exponent } => {
                base.is_polynomial()
                    && matches!(&exponent.node, Node::Number(it) if it.is_integer())
            }
            _ => self.below().into_iter().all(Self::is_polynomial),
        }
    }

    /// Whether a name that is `wanted` occurs free in an angle, or else outside the angles.
    pub fn has_name(&self, wanted: &dyn Fn(&str) -> bool, in_angle: bool) -> bool {
        match &self.node {
            Node::Name(name) | Node::Variable(name) => !in_angle && wanted(name),
            Node::Call(Function::Sin | Function::Cos, angle) => {
                in_angle && angle[0].has_name(wanted, false)
            }
            Node::Quantified(_, block, body) => {
                body.has_name(&|name| wanted(name) && block.iter().all(|it| it != name), in_angle)
            }
            _ => self.below().into_iter().any(|it| it.has_name(wanted, in_angle)),
        }
    }

    pub fn is_statement(&self) -> bool {
        use Node::{All, Any, BesideRoot, Chain, Iff, Not, Quantified, Truth};
        matches!(
            self.node,
            Chain(..)
                | BesideRoot { .. }
                | Not(_)
                | All(_)
                | Any(_)
                | Truth(_)
                | Iff(..)
                | Quantified(..)
        )
    }

    /// Its nodes, of which a long number counts as several, and its levels.
    pub fn size(&self) -> (usize, usize) {
        match &self.node {
            Node::Number(value) => (
                1 + (value.numer().significant_bits() + value.denom().significant_bits()) as usize
                    / 512,
                1,
            ),
            Node::Name(name) | Node::Variable(name) => (1 + name.len() / 64, 1),
            _ => {
                let add =
                    |(nodes, levels): (_, usize), (more, own)| (nodes + more, levels.max(own + 1));
                self.below().into_iter().map(Self::size).fold((1, 1), add)
            }
        }
    }

    fn below(&self) -> Vec<&Self> {
        use Node::*;
        match &self.node {
            Number(_) | Name(_) | Variable(_) | Truth(_) => vec![],
            Negated(it) | Reciprocal(it) | SquareRoot(it) | Not(it) | Quantified(.., it) => {
                vec![it]
            }
            Power { base: left, exponent: right }
            | BesideRoot { variable: left, polynomial: right, .. }
            | Iff(left, right) => vec![left, right],
            Sum(parts) | Product(parts) | All(parts) | Any(parts) | Call(_, parts) => {
                parts.iter().collect()
            }
            Chain(first, links) => links.iter().map(|(_, it)| it).chain([&**first]).collect(),
        }
    }
}

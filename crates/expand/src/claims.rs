//! What the compiler has found and a text alone does not tell. The check is told these, and tests each before use.

use std::sync::Arc;

use foldhash::HashMap;
use rug::{Integer, Rational};

use crate::circuit::{Lift, Term};
use crate::graph::{NodeId, Variable};

#[derive(Default)]
pub struct Claims {
    /// For the operand of each `numerator` and `denominator`, in lowest terms.
    pub denominators: HashMap<NodeId, Denominator>,
    pub divisors: HashMap<NodeId, Divisor>,
    pub minors: HashMap<NodeId, Minor>,
}

/// An integer, times powers of polynomials that are written out.
pub struct Denominator {
    pub integer: Integer,
    pub factors: Vec<(Vec<Term>, u32)>,
}

/// A number times powers of some pieces. Each piece divides the `whole`.
pub struct Divisor {
    pub whole: NodeId,
    pub number: Rational,
    pub pieces: Vec<(Piece, u32)>,
}

pub enum Piece {
    Written(Vec<Term>),
    /// With the variables of its line.
    Lifted(Arc<Lift>, Vec<Variable>),
    /// The whole, times this integer and over this denominator.
    Rest(Integer, Denominator),
}

/// The exponent of each unknown of a system.
pub type Monomial = Vec<u16>;

/// A square matrix whose determinant is a system's resultant. Each row is a combination of the equations, and each
/// column has the rows' coefficients of one monomial. The first is the monomial 1.
pub struct Minor {
    pub unknowns: Vec<Variable>,
    /// For each equation, the integer that clears its fractions, and its monomials.
    pub equations: Vec<(Integer, Vec<Monomial>)>,
    pub rows: Vec<Row>,
    pub columns: Vec<Monomial>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Row {
    /// What goes with this monomial of the second unknowns, in Dixon's polynomial.
    Dixon(Monomial),
    /// A monomial times the equation of this number.
    Multiple(Monomial, usize),
}

//! What a construction says, as both of its languages are read.

use std::ops::Range;

use circum_real::Signs;
use rug::Rational;

use crate::model::Freedom;

#[derive(Clone, Debug)]
pub struct Statement {
    /// Its bytes in the text.
    pub span: Range<usize>,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub enum Action {
    Declare(Declaration),
    Require(Tree),
    Claim(Tree),
    Prefer(Tree),
    Draw(Vec<Tree>),
    Hide(Vec<Tree>),
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub object: Object,
    pub name: String,
    /// The byte of its name.
    pub place: usize,
    pub at: Option<Tree>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Object {
    Point(Freedom),
    Line,
    Circle,
    Number,
}

/// An expression or a constraint, with the byte that a message about it should point to.
#[derive(Clone, Debug)]
pub struct Tree {
    pub place: usize,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(Rational),
    /// Of an object, or of several points run together.
    Name(String),
    Pair(Box<[Tree; 2]>),
    /// 0 for x, and 1 for y.
    Coordinate(Box<Tree>, usize),
    Call(String, Vec<Tree>),
    /// A construction of the library, with all its arguments.
    Use(&'static Definition, Vec<Tree>),
    Arithmetic(Operator, Box<[Tree; 2]>),
    /// The signs of left − right for which it holds.
    Compare(Signs, Box<[Tree; 2]>),
    /// With its subjects and its objects.
    Relation(Predicate, Vec<Tree>, Vec<Tree>),
    Not(Box<Tree>),
    All(Vec<Tree>),
    Any(Vec<Tree>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Over,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Predicate {
    On,
    Through,
    Collinear,
    Concyclic,
    Concurrent,
    Convex,
    Parallel,
    Perpendicular,
    Midpoint,
    Centre,
    WithCentre,
    WithRadius,
    Touches,
    TouchesInside,
    TouchesOutside,
    Between,
    Inside,
    Outside,
    SameSide,
    OppositeSides,
}

impl Node {
    pub fn at(self, place: usize) -> Tree {
        Tree { place, node: self }
    }
}

#[derive(Debug)]
pub struct Definition {
    pub name: &'static str,
    pub parameters: Vec<&'static str>,
    /// The parameters that it declares, which are its new points.
    pub outputs: Vec<(usize, Freedom)>,
    pub body: Vec<Statement>,
}

impl Definition {
    /// `arguments`, with the `new` points in their places if they were left out.
    pub fn completed(&self, new: &[Tree], arguments: &[Tree]) -> Vec<Tree> {
        let mut all = arguments.to_vec();
        if new.len() == self.outputs.len() && new.len() + all.len() == self.parameters.len() {
            self.outputs
                .iter()
                .zip(new)
                .for_each(|(&(place, _), point)| all.insert(place, point.clone()));
        }
        all
    }
}

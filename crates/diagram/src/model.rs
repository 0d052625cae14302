//! A construction as variables, equations and inequalities, in no particular order.

use circum_real::Variable;
use rug::Rational;
use serde::Serialize;

use crate::terms::{Support, Term, Terms, Vector};
use crate::test::Test;

/// Variables that every model starts with: two for the roots of a block, and three for the view.
pub const ROOTS: [Variable; 2] = [0, 1];
pub const VIEW_CENTRE: [Variable; 2] = [2, 3];
pub const VIEW_SIZE: Variable = 4;

/// What a variable measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    X,
    Y,
    Length,
    /// One that the text declares. It may be any power of a length, so no size puts it at infinity.
    Number,
    /// A number near 1, whatever the figure's size.
    Pure,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The search or the person who drags gives its value.
    Parameter,
    /// The equations do.
    Unknown,
    /// It is 1 or −1, and both are tried.
    Sign,
}

/// The number of a statement.
pub type SourceId = usize;

/// A statement of the text.
#[derive(Clone, Debug, Serialize)]
pub struct Source {
    /// In bytes.
    #[serde(skip)]
    pub place: usize,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Quantity {
    pub kind: Kind,
    pub role: Role,
    /// Such as `A_x` or `k_radius`, if the text names its object.
    pub name: Option<String>,
    /// Such as `A` or `circle k`.
    pub owner: Option<String>,
    pub source: SourceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    Free,
    /// It slides along a curve. Its parameter may be one of its coordinates, 0 or 1.
    Semifree(Option<usize>),
    Dependent,
}

pub type Place = [Rational; 2];

/// A point that the text names.
#[derive(Clone, Debug)]
pub struct Point {
    pub name: String,
    pub variables: [Variable; 2],
    pub freedom: Freedom,
    pub place: Option<Place>,
    /// The one that the text gives it, which a placement overrides.
    pub written_place: Option<[f64; 2]>,
    pub is_hidden: bool,
}

impl Point {
    pub fn rough_place(&self) -> Option<[f64; 2]> {
        self.place.as_ref().map(|place| place.each_ref().map(Rational::to_f64))
    }
}

#[derive(Clone)]
pub struct Sourced<T> {
    pub it: T,
    pub source: SourceId,
}

#[derive(Clone, PartialEq)]
pub enum Shape<'t> {
    Segment(Vector<'t>, Vector<'t>),
    /// The points P with normal · P = offset.
    Line {
        normal: Vector<'t>,
        offset: Term<'t>,
    },
    Circle {
        centre: Vector<'t>,
        squared_radius: Term<'t>,
    },
    Polygon(Vec<Vector<'t>>),
}

#[derive(Clone)]
pub struct Model<'t> {
    pub terms: &'t Terms,
    pub sources: Vec<Source>,
    pub variables: Vec<Quantity>,
    pub points: Vec<Point>,
    /// Each of these is 0.
    pub equations: Vec<Sourced<Term<'t>>>,
    pub conditions: Vec<Sourced<Test<Term<'t>>>>,
    /// Those of the equations and conditions that no constraint asks for. They make a root, a quotient or a circle exist
    /// that is only tested or drawn.
    pub presumptions: Vec<Sourced<Test<Term<'t>>>>,
    /// What the first figure should meet if it can.
    pub preferences: Vec<Test<Term<'t>>>,
    pub claims: Vec<Sourced<Test<Term<'t>>>>,
    /// Each with whether it illustrates a claim.
    pub shapes: Vec<(Shape<'t>, bool)>,
}

impl<'t> Model<'t> {
    pub fn new(terms: &'t Terms) -> Self {
        let reserved =
            |kind| Quantity { kind, role: Role::Parameter, name: None, owner: None, source: 0 };
        Self {
            terms,
            sources: vec![],
            variables: [Kind::Length, Kind::Length, Kind::X, Kind::Y, Kind::Length]
                .map(reserved)
                .into(),
            points: vec![],
            equations: vec![],
            conditions: vec![],
            presumptions: vec![],
            preferences: vec![],
            claims: vec![],
            shapes: vec![],
        }
    }

    pub fn vector(&self, [x, y]: [Variable; 2]) -> Vector<'t> {
        Vector { x: self.terms.variable(x), y: self.terms.variable(y) }
    }

    pub fn with_role(&self, role: Role) -> Support {
        (0..self.variables.len()).filter(|&it| self.variables[it].role == role).collect()
    }

    pub fn is_coordinate(&self, variable: Variable) -> bool {
        self.points.iter().any(|point| point.variables.contains(&variable))
    }

    /// Makes equations and conditions of `test`, without those that the model has already.
    pub fn require(&mut self, test: Test<Term<'t>>, source: SourceId) {
        for part in test.conjuncts() {
            match part {
                Test::Sign(it, circum_real::Signs::ZERO) => {
                    let is_same = |other: &Sourced<Term<'t>>| other.it == it || other.it == -it;
                    if !it.is_zero() && !self.equations.iter().any(is_same) {
                        self.equations.push(Sourced { it, source });
                    }
                }
                it if self.conditions.iter().any(|other| other.it == it) => {}
                it => self.conditions.push(Sourced { it, source }),
            }
        }
    }
}

impl Test<Term<'_>> {
    pub fn support(&self) -> Support {
        self.values().into_iter().map(Term::support).collect()
    }
}

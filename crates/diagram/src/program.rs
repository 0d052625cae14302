//! A compiled construction: all that is needed to move a figure, as data.
//!
//! A *figure* is a value for every variable. `evaluate/` runs a program here, and the page's `evaluator.js`
//! runs it in the browser. Neither knows any geometry.

use circum_real::Variable;
use serde::Serialize;

use crate::model::{Kind, Source, SourceId};
use crate::terms::{Routine, Support, Term};
use crate::test::Test;

#[derive(Clone, Debug, Serialize)]
pub struct Program {
    /// Of each variable.
    pub kinds: Vec<Kind>,
    /// The variables of the view's centre and size.
    pub view: [Variable; 3],
    pub tolerances: Tolerances,
    /// In the order in which they are solved.
    pub blocks: Vec<Block>,
    pub points: Vec<Handle>,
    pub claims: Vec<Check>,
    #[serde(skip)]
    pub preferences: Vec<Check>,
    pub sources: Vec<Source>,
}

/// The first three are shares of a value's *spread*: how much it would change if every input changed by
/// the figure's size. The others are in sizes of the figure.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Tolerances {
    /// Below it, an equation is solved.
    pub solved: f64,
    /// Below it, a tested value is 0.
    pub zero: f64,
    /// A root with a larger error is the real part of a complex one.
    pub plausible: f64,
    /// Closer points are the same.
    pub same: f64,
    /// Further ones are at infinity.
    pub far: f64,
}

pub const TOLERANCES: Tolerances =
    Tolerances { solved: 1e-11, zero: 1e-8, plausible: 1e-4, same: 1e-6, far: 1e8 };

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Block {
    pub unknowns: Vec<Variable>,
    pub signs: Vec<Variable>,
    /// The unknowns by which one solution is near another.
    pub measured: Vec<Variable>,
    pub triangles: Vec<Triangle>,
    /// Whether those can miss a solution, so that Newton's method must look too.
    pub is_fragile: bool,
    pub equations: Routine,
    /// The derivatives of the equations by the unknowns, row by row.
    pub jacobian: Routine,
    pub sources: Vec<SourceId>,
    pub conditions: Vec<Check>,
    /// The points whose last coordinate it finds, and those that were found before.
    pub new_points: Vec<[Variable; 2]>,
    pub old_points: Vec<[Variable; 2]>,
    /// All the variables that bear on its equations.
    #[serde(skip)]
    pub needs: Support,
}

/// A triangular form.
#[derive(Clone, Debug, Serialize)]
pub struct Triangle {
    pub steps: Vec<Step>,
    /// The block's unknowns, once each step has chosen a root.
    pub solution: Routine,
}

#[derive(Clone, Debug, Serialize)]
pub struct Step {
    /// It takes the value of each root in turn.
    pub variable: Variable,
    pub degree: usize,
    /// The polynomial's coefficients, the lowest first, and then the values of its solution formulas.
    pub routine: Routine,
}

/// A test on the outputs of a routine.
#[derive(Clone, Debug, Serialize)]
pub struct Check {
    pub routine: Routine,
    pub test: Test<usize>,
    pub source: SourceId,
    #[serde(skip)]
    pub is_surplus: bool,
    /// The two points, if all that it says is that they differ.
    #[serde(skip)]
    pub keeps_apart: Option<[usize; 2]>,
    #[serde(skip)]
    pub needs: Support,
}

/// A named point, and how it is dragged.
#[derive(Clone, Debug, Serialize)]
pub struct Handle {
    pub name: String,
    pub variables: [Variable; 2],
    /// The parameters that follow the pointer's x and y.
    pub inputs: [Option<Variable>; 2],
    /// For a point with a target: the origin and the unit vector that carry it along.
    pub frame: Option<Routine>,
}

impl Handle {
    pub fn is_semifree(&self) -> bool {
        self.frame.is_some() || self.inputs.iter().flatten().count() == 1
    }
}

impl Check {
    pub fn new(test: &Test<Term<'_>>, source: SourceId) -> Self {
        let mut places = 0..;
        Self {
            routine: Routine::new(&test.values()),
            test: test.map(&mut |_| places.next().unwrap_or_default()),
            source,
            is_surplus: false,
            keeps_apart: None,
            needs: Support::default(),
        }
    }
}

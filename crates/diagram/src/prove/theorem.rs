//! A claim with the stages that lead to it, and the conditions under which those stages can be trusted.
//!
//! A figure is *regular* if the Jacobian of each stage has full rank in it. The parameters can then be moved a little in
//! any direction, and the figure follows. So an equation that holds for almost all parameters holds in that figure too.

use std::cmp::Ordering::Equal;

use circum_real::{Multivariate, Signs, Statement, Variable};

use super::similarity;
use super::stop::{Result, Stop};
use super::words::{Condition, OFF_THE_EDGE, Wording};
use crate::compile::Plan;
use crate::model::{Role, Sourced};
use crate::symbolic::{self, expanded, statement};
use crate::terms::{Support, Term};
use crate::test::Test;

/// Of one stage. Its Jacobian is multiplied out.
const MAX_UNKNOWNS: usize = 6;

pub struct Theorem<'t> {
    pub stages: Vec<Stage<'t>>,
    pub claim: Test<Term<'t>>,
    /// The free coordinates that are not `fixed`.
    pub parameters: Vec<Variable>,
    pub fixed: Vec<(Variable, i32)>,
    /// That the figure is regular.
    pub conditions: Vec<Condition>,
    pub edges: Vec<Edge<'t>>,
}

/// A term that the claim compares strictly, with the conditions that keep it from 0.
pub type Edge<'t> = (Term<'t>, Vec<Condition>);

/// A semi-free point has one equation fewer than unknowns.
pub struct Stage<'t> {
    pub unknowns: Vec<Variable>,
    pub signs: Vec<Variable>,
    pub equations: Vec<Term<'t>>,
    pub hypotheses: Vec<Hypothesis<'t>>,
}

/// An inequality or a surplus equation that a figure meets.
pub struct Hypothesis<'t> {
    pub test: Test<Term<'t>>,
    /// What makes the figures nearby meet it too.
    pub conditions: Vec<Condition>,
}

/// How much a theorem assumes.
#[derive(Clone, Copy)]
pub struct Scope {
    /// Whether it has the stages that the claim does not need. Their constraints may still rule figures out.
    pub is_whole: bool,
    /// Whether each stage takes the same one of its solutions as in the first figure.
    pub is_oriented: bool,
}

impl<'t> Theorem<'t> {
    pub fn new(
        plan: &Plan<'t>,
        claim: &Test<Term<'t>>,
        scope: Scope,
        wording: &mut Wording<'_, 't>,
    ) -> Result<Self> {
        let (model, (needed, wanted)) =
            (wording.model, needed(plan, claim.support(), scope.is_whole));
        let (mut stages, mut conditions, mut said) = (Vec::new(), Vec::new(), Vec::new());
        for (stage, equations) in needed {
            let mut hypotheses = Vec::new();
            for condition in
                stage.conditions.iter().filter(|it| it.test.support().is_within(wanted))
            {
                hypotheses.extend(hypothesis(
                    &condition.test,
                    &model.sources[condition.source].text,
                    wording,
                )?);
            }
            let owner = stage
                .unknowns
                .iter()
                .find_map(|&it| model.variables[it].owner.as_ref())
                .map_or("a root, a quotient or a centre", |it| it);
            let (equations, unknowns) =
                (Vec::from_iter(equations.iter().map(|it| it.it)), stage.unknowns.clone());
            let jacobian = jacobian(&equations, &unknowns)?;
            conditions.extend(
                wording
                    .nonzero(&jacobian, &format!("the constraints on {owner} are independent"))?,
            );
            if scope.is_oriented {
                hypotheses.extend(orientation(&jacobian, &equations, &unknowns, owner, wording)?);
            }
            said.push(Statement::sign(&jacobian, Signs::NONZERO));
            stages.push(Stage { unknowns, signs: stage.signs.clone(), equations, hypotheses });
        }
        let mut edges = Vec::new();
        let claim = off_its_edges(claim, wording, &mut edges)?;

        let equations = stages.iter().flat_map(|it| &it.equations).map(|&it| Test::zero(it));
        let surplus = stages.iter().flat_map(|it| &it.hypotheses).map(|it| it.test.clone());
        said.extend([statement(&Test::All(equations.collect()))?, statement(&claim)?]);
        said.extend(surplus.map(|it| statement(&it)).collect::<std::result::Result<Vec<_>, _>>()?);
        let fixed = similarity::fixed(model, wanted, &said);
        let is_open = |&it: &Variable| {
            model.variables[it].role == Role::Parameter && fixed.iter().all(|own| own.0 != it)
        };
        Ok(Self {
            stages,
            claim,
            parameters: wanted.iter().filter(is_open).collect(),
            fixed,
            conditions,
            edges,
        })
    }
}

type Needed<'a, 't> = (&'a crate::compile::Stage<'t>, Vec<&'a Sourced<Term<'t>>>);

/// The stages that give the `wanted` variables, each without the equation that leads a point to its target. It also returns
/// all their variables.
fn needed<'a, 't>(
    plan: &'a Plan<'t>,
    mut wanted: Support,
    takes_all: bool,
) -> (Vec<Needed<'a, 't>>, Support) {
    let is_geometric = |it: &&Sourced<Term<'t>>| {
        plan.sliders.iter().all(|slider| {
            !it.it.support().contains(slider.target[0])
                && !it.it.support().contains(slider.target[1])
        })
    };
    let mut stages = Vec::new();
    for stage in plan.stages.iter().rev() {
        let own = Support::from_iter(stage.unknowns.iter().chain(&stage.signs).copied());
        if takes_all || own.is_empty() || own.iter().any(|it| wanted.contains(it)) {
            let equations = Vec::from_iter(stage.equations.iter().filter(is_geometric));
            let tested = stage.conditions.iter().filter(|_| takes_all).map(|it| it.test.support());
            wanted =
                wanted | own | equations.iter().map(|it| it.it.support()).chain(tested).collect();
            stages.insert(0, (stage, equations));
        }
    }
    (stages, wanted)
}

/// `None` if the first figure is on its edge, so that it cannot be used.
fn hypothesis<'t>(
    test: &Test<Term<'t>>,
    text: &str,
    wording: &mut Wording<'_, 't>,
) -> Result<Option<Hypothesis<'t>>> {
    let mut conditions = Vec::new();
    for (polynomial, signs) in statement(test)?.atoms() {
        if signs == Signs::ZERO {
            conditions.push(Condition::described(format!(
                "the equations of `{text}` stay true if the points move a little"
            )));
        } else if signs.contains(Equal) {
            match wording.nonzero(polynomial, &format!("no square root in `{text}` is 0, and no <= or >= that it imposes has equal sides")) {
                Err(Stop::Beyond(_)) => return Ok(None),
                outcome => conditions.extend(outcome?),
            }
        }
    }
    Ok(Some(Hypothesis { test: test.clone(), conditions }))
}

/// The signs that tell a stage's solutions apart, as they are in the first figure: those of its Jacobian's factors, and on
/// which side of each other its points are.
fn orientation<'t>(
    jacobian: &Multivariate,
    equations: &[Term<'t>],
    unknowns: &[Variable],
    owner: &str,
    wording: &mut Wording<'_, 't>,
) -> Result<Vec<Hypothesis<'t>>> {
    let (model, mut polynomials) = (wording.model, wording.factors(jacobian)?);
    polynomials.retain(|it| {
        equations.len() == unknowns.len() && it.has_any(unknowns) && it.terms().len() > 1
    });
    let points_of = |variables: Support| {
        model
            .points
            .iter()
            .enumerate()
            .filter(move |(_, it)| variables.contains(it.variables[0]))
            .map(|it| it.0)
    };
    for (own, equation) in points_of(unknowns.iter().copied().collect())
        .flat_map(|own| equations.iter().map(move |it| (own, it)))
    {
        let others = points_of(equation.support()).filter(|&it| it != own);
        for (from, to) in others.clone().flat_map(|from| others.clone().map(move |to| (from, to))) {
            let (u, v) = (wording.side([from, to]), wording.side([from, own]));
            polynomials
                .extend([expanded(u.dot(v))?.primitive(), expanded(u.cross(v))?.primitive()]);
        }
    }
    let mut hypotheses = Vec::<Hypothesis<'t>>::new();
    for polynomial in polynomials.iter().filter(|it| wording.sign(it).is_ne()) {
        let conditions = vec![wording.as_in_figure(
            polynomial,
            &format!("{owner} is the same solution as in the first figure"),
        )];
        if hypotheses.iter().all(|it| it.conditions != conditions) {
            let test = Test::Sign(
                symbolic::term(model.terms, polynomial),
                Signs::of(&[wording.sign(polynomial)]),
            );
            hypotheses.push(Hypothesis { test, conditions });
        }
    }
    Ok(hypotheses)
}

/// A limit keeps an equation and a weak inequality, but a strict one only if its sides stay apart. That becomes a
/// condition. Where the first figure fails that condition, the strict inequality is taken as false.
fn off_its_edges<'t>(
    claim: &Test<Term<'t>>,
    wording: &mut Wording<'_, 't>,
    edges: &mut Vec<Edge<'t>>,
) -> Result<Test<Term<'t>>> {
    let mut each = |parts: &[_]| {
        parts.iter().map(|it| off_its_edges(it, wording, edges)).collect::<Result<_>>()
    };
    match claim {
        Test::All(parts) => each(parts).map(Test::All),
        Test::Any(parts) => each(parts).map(Test::Any),
        Test::Sign(_, signs) if signs.contains(Equal) => Ok(claim.clone()),
        Test::Sign(term, _) => match wording.nonzero(&expanded(*term)?, OFF_THE_EDGE) {
            Err(Stop::Beyond(_)) => Ok(Test::Any(vec![])),
            outcome => outcome.map(|it| edges.push((*term, it))).map(|()| claim.clone()),
        },
    }
}

/// A polynomial that is 0 just where the Jacobian lacks full rank.
fn jacobian(equations: &[Term<'_>], unknowns: &[Variable]) -> Result<Multivariate> {
    let rows = Vec::from_iter(
        equations
            .iter()
            .map(|equation| Vec::from_iter(unknowns.iter().map(|&it| equation.derivative(it)))),
    );
    match &rows[..] {
        [] => Ok(Multivariate::constant(1)),
        [gradient] if unknowns.len() == 2 => {
            Ok(expanded(gradient[0].square() + gradient[1].square())?)
        }
        _ if rows.len() == unknowns.len() && rows.len() <= MAX_UNKNOWNS => {
            Ok(expanded(determinant(&rows))?)
        }
        _ => Err(Stop::Beyond("too many of its coordinates must be found together")),
    }
}

fn determinant<'t>(rows: &[Vec<Term<'t>>]) -> Term<'t> {
    let [first, rest @ ..] = rows else { unreachable!("there is a row") };
    let minor = |column: usize| {
        determinant(&Vec::from_iter(
            rest.iter().map(|row| [&row[..column], &row[column + 1..]].concat()),
        ))
    };
    match rest {
        [] => first[0],
        _ => (0..first.len()).rev().fold(first[0].terms().number(0), |later, column| {
            first[column] * minor(column) - later
        }),
    }
}

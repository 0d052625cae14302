//! Proving a claim by quantifier elimination, from the constraints among a few points.
//!
//! Many claims follow from the constraints on their own points, or on those and one more, however hard the rest of the
//! figure is. This method takes inequalities and equations of any degree, and needs no regular figure.

use std::time::Duration;

use circum_real::reader::Problem;
use circum_real::{Multivariate, Quantifier, Signs, Statement};
use circum_solver::{Deadline, Error};

use super::stop::{Result, Stop};
use super::words::{Condition, OFF_THE_EDGE, Wording};
use crate::model::{Model, Role};
use crate::symbolic::statement;
use crate::terms::{Support, Term};
use crate::test::Test;

/// Each choice of points gets so long at first, and then ever longer.
const FIRST_TURN: Duration = Duration::from_millis(150);
const GROWTH: u32 = 4;

/// The conditions of a proof. Unless it is `thorough`, it gives the claim's own points one turn.
pub fn prove<'t>(
    claim: &Test<Term<'t>>,
    wording: &mut Wording<'_, 't>,
    is_thorough: bool,
    deadline: &Deadline,
) -> Result<Vec<Condition>> {
    let (model, claim, mut conditions) = (wording.model, statement(claim)?, Vec::new());
    let (mut provisos, mut goals): (Vec<_>, Vec<_>) =
        claim.clone().conjuncts().into_iter().partition(|it| is_proviso(it, deadline));
    if !has_content(&claim, deadline) {
        goals.append(&mut provisos);
    }
    for (polynomial, _) in provisos.iter().flat_map(Statement::atoms) {
        conditions.extend(wording.nonzero(polynomial, OFF_THE_EDGE)?);
    }
    let given = [constraints(model), provisos].concat();
    for goal in goals {
        let own = Support::from_iter(goal.variables());
        let others = model
            .points
            .iter()
            .map(|it| own | Support::from_iter(it.variables))
            .chain([(0..model.variables.len()).collect()]);
        let mut problems = Vec::new();
        for reach in [own].into_iter().chain(others.filter(|_| is_thorough)) {
            let denial = denial(model, &given, &goal, reach);
            problems.extend((!problems.contains(&denial)).then_some(denial));
        }
        refute_one(problems, is_thorough, deadline)?;
    }
    Ok(conditions)
}

/// Whether it says more than its provisos. If not, assuming those would prove "A != B" on the condition that A != B.
pub fn has_content(claim: &Statement, deadline: &Deadline) -> bool {
    match claim {
        Statement::All(parts) => parts.iter().any(|it| has_content(it, deadline)),
        Statement::Any(parts) => parts.iter().all(|it| has_content(it, deadline)),
        other => !is_proviso(other, deadline),
    }
}

/// It only says that something is not degenerate, as that a line's two points differ.
fn is_proviso(statement: &Statement, deadline: &Deadline) -> bool {
    match statement {
        Statement::Sign(_, Signs::NONZERO) => true,
        Statement::Sign(polynomial, Signs::POSITIVE) => {
            circum_solver::evident_signs(polynomial, deadline) == Ok(!Signs::NEGATIVE)
        }
        _ => false,
    }
}

/// All that can be multiplied out. Leaving a constraint out only makes a proof stronger.
fn constraints(model: &Model<'_>) -> Vec<Statement> {
    let signs = model
        .with_role(Role::Sign)
        .iter()
        .map(|it| Test::zero(model.terms.variable(it).square() - 1));
    let tests = model
        .equations
        .iter()
        .map(|it| Test::zero(it.it))
        .chain(model.conditions.iter().map(|it| it.it.clone()));
    tests.chain(signs).filter_map(|it| statement(&it).ok()).collect()
}

/// That the goal fails under the constraints which speak only of the points within `reach`.
fn denial(model: &Model<'_>, given: &[Statement], goal: &Statement, reach: Support) -> Statement {
    let is_reached = |it: usize| {
        model.points.iter().all(|point| {
            !point.variables.contains(&it) || point.variables.iter().any(|&it| reach.contains(it))
        })
    };
    let mut facts = Vec::from_iter(
        given.iter().filter(|it| it.variables().into_iter().all(is_reached)).cloned(),
    );
    // Two equations for one squared distance say more plainly that their other sides are equal.
    for (first, second) in
        (0..facts.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
    {
        if let [Statement::Sign(a, Signs::ZERO), Statement::Sign(b, Signs::ZERO)] =
            [&facts[first], &facts[second]]
        {
            let shortest =
                [a + b, a + &-b].into_iter().min_by_key(|it: &Multivariate| it.terms().len());
            if let Some(shorter) = shortest.filter(|it| it.terms().len() < b.terms().len()) {
                facts[second] = Statement::sign(&shorter, Signs::ZERO);
            }
        }
    }
    Statement::all(facts.into_iter().chain([!goal.clone()]))
}

/// It succeeds if no values meet one of the statements.
fn refute_one(mut open: Vec<Statement>, is_thorough: bool, deadline: &Deadline) -> Result<()> {
    let mut turn = FIRST_TURN;
    while !open.is_empty() {
        for denial in std::mem::take(&mut open) {
            let variables = Vec::from_iter(denial.variables());
            let (block, body) = (
                Vec::from_iter(0..variables.len()),
                denial.renamed(&|it| variables.partition_point(|&own| own < it)),
            );
            let names = block.iter().map(|it| format!("x{it}")).collect();
            let problem = Problem {
                names,
                free: 0,
                statement: Statement::quantified(Quantifier::Exists, &block, body),
            };
            match circum_solver::eliminate(&problem, &deadline.at_most(turn)) {
                Ok(answer) if answer.statement == false.into() => return Ok(()),
                Err(Error::Timeout) if is_thorough => {
                    deadline.check().map(|()| open.push(denial))?
                }
                Err(wrong @ Error::Wrong(_)) => return Err(wrong.into()),
                _ => {}
            }
        }
        turn = turn.saturating_mul(GROWTH).min(deadline.left());
    }
    Err(Stop::Beyond("it is too hard, or fails only in special figures"))
}

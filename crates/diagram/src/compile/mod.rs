//! From a model to a program.
//!
//! ```text
//! model ─ simplify ─ matching ─ stages ─ triangle ─ formulas ─▶ program
//! ```

mod formulas;
mod matching;
mod simplify;
mod stages;
mod triangle;

use std::time::Duration;

use circum_real::Variable;
use circum_solver::Deadline;

pub use simplify::substitute_plain_equations;
pub use stages::{Plan, Sliding, Stage};

use crate::fault::{Fault, Problem};
use crate::model::{Model, Role, VIEW_CENTRE, VIEW_SIZE};
use crate::program::{Block, Check, Handle, Program, TOLERANCES};
use crate::terms::{Routine, Support, Term};
use crate::test::Test;

const MAX_TERMS: usize = 500_000;

/// For all blocks together.
const SINGULAR_TIME: Duration = Duration::from_secs(3);

pub fn compile(mut model: Model<'_>) -> Result<Program, Fault> {
    substitute_plain_equations(&mut model);
    simplify::ensure_drawable(&model)?;
    let plan = Plan::new(&mut model, Sliding::ByTarget)?;
    let (mut known, mut blocks) = (model.with_role(Role::Parameter), Vec::new());
    let singular = Deadline::after(SINGULAR_TIME);
    for stage in &plan.stages {
        blocks.push(block(&model, &plan, stage, known, &singular));
        known = known | Support::from_iter(stage.unknowns.iter().copied());
        if let Some(equation) = stage.equations.last().filter(|_| model.terms.count() > MAX_TERMS) {
            let message = format!("the formulas would have over {MAX_TERMS} subterms");
            return Err(Problem::TooLarge.at(equation.source, message));
        }
    }
    Ok(Program {
        kinds: model.variables.iter().map(|it| it.kind).collect(),
        view: [VIEW_CENTRE[0], VIEW_CENTRE[1], VIEW_SIZE],
        tolerances: TOLERANCES,
        blocks,
        points: (0..model.points.len()).map(|point| handle(&model, &plan, point)).collect(),
        claims: model.claims.iter().map(|claim| Check::new(&claim.it, claim.source)).collect(),
        preferences: model.preferences.iter().map(|test| Check::new(test, 0)).collect(),
        sources: model.sources,
    })
}

fn block<'t>(
    model: &Model<'t>,
    plan: &Plan<'t>,
    stage: &Stage<'t>,
    known: Support,
    singular: &Deadline,
) -> Block {
    let Stage { unknowns, signs, equations, conditions } = stage;
    let terms = Vec::from_iter(equations.iter().map(|equation| equation.it));
    let derivatives = terms.iter().flat_map(|term| unknowns.iter().map(|&it| term.derivative(it)));
    let triangles = triangle::triangles(model, stage, singular);
    let coordinates =
        Vec::from_iter(unknowns.iter().copied().filter(|&it| model.is_coordinate(it)));
    let points_within = |variables: Support| {
        let all = model.points.iter().map(|point| point.variables);
        all.filter(move |&it| Support::from_iter(it).is_within(variables))
    };
    let old_points = Vec::from_iter(points_within(known));
    let after = known | Support::from_iter(unknowns.iter().copied());
    let check = |condition: &stages::Condition<'t>| Check {
        is_surplus: condition.is_surplus,
        keeps_apart: kept_apart(model, &condition.test),
        needs: plan.matching.needs(condition.test.support()),
        ..Check::new(&condition.test, condition.source)
    };
    let mut sources = Vec::from_iter(equations.iter().map(|equation| equation.source));
    sources.sort();
    sources.dedup();
    Block {
        unknowns: unknowns.clone(),
        signs: signs.clone(),
        measured: if coordinates.is_empty() { unknowns.clone() } else { coordinates },
        is_fragile: triangles.iter().any(|triangle| triangle.steps.len() > 1),
        triangles,
        equations: Routine::new(&terms),
        jacobian: Routine::new(&Vec::from_iter(derivatives)),
        sources,
        conditions: conditions.iter().map(check).collect(),
        new_points: points_within(after).filter(|it| !old_points.contains(it)).collect(),
        old_points,
        needs: plan.matching.needs(unknowns.iter().copied().collect()),
    }
}

fn kept_apart<'t>(model: &Model<'t>, test: &Test<Term<'t>>) -> Option<[usize; 2]> {
    let support = test.support();
    let own = (0..model.points.len()).filter(|&it| support.contains(model.points[it].variables[0]));
    let pair: [usize; 2] = Vec::from_iter(own).try_into().ok()?;
    let [a, b] = pair.map(|it| model.vector(model.points[it].variables));
    (*test == Test::positive((b - a).squared_length())).then_some(pair)
}

fn handle(model: &Model<'_>, plan: &Plan<'_>, index: usize) -> Handle {
    let (point, slider) = (&model.points[index], plan.sliders.iter().find(|it| it.point == index));
    let parameter = |it: Variable| (model.variables[it].role == Role::Parameter).then_some(it);
    Handle {
        name: point.name.clone(),
        variables: point.variables,
        inputs: slider.map_or(point.variables, |slider| slider.target).map(parameter),
        frame: slider
            .map(|it| Routine::new(it.frame.map(|vector| [vector.x, vector.y]).as_flattened())),
    }
}

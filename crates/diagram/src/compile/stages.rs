//! The order of work: which unknowns are found from which equations, and what is tested when.

use circum_real::{Monomial, Variable};

use super::matching::Matching;
use crate::fault::{Fault, Problem};
use crate::model::{Freedom, Kind, Model, Quantity, Role, SourceId, Sourced};
use crate::terms::{Polynomial, Support, Term, Vector};
use crate::test::Test;

const MAX_UNKNOWNS: usize = 24;
const MAX_SIGNS: usize = 6;

/// A block, with the conditions that can be tested once it is solved.
#[derive(Default)]
pub struct Stage<'t> {
    pub unknowns: Vec<Variable>,
    pub signs: Vec<Variable>,
    pub equations: Vec<Sourced<Term<'t>>>,
    pub conditions: Vec<Condition<'t>>,
}

pub struct Condition<'t> {
    pub test: Test<Term<'t>>,
    pub source: SourceId,
    /// Whether it is an equation that no unknown was left for.
    pub is_surplus: bool,
}

/// A semi-free point that is the point of its curve nearest to a *target*, whose coordinates are the
/// parameters. Unlike one coordinate of its own, a target can lead it all the way around a circle.
pub struct Slider<'t> {
    pub point: usize,
    pub target: [Variable; 2],
    /// An origin and a unit vector that move with the curve, and carry the target along.
    pub frame: [Vector<'t>; 2],
}

pub struct Plan<'t> {
    /// The first has no unknowns.
    pub stages: Vec<Stage<'t>>,
    pub sliders: Vec<Slider<'t>>,
    pub matching: Matching,
}

/// How semi-free points get their parameters.
#[derive(Clone, Copy, PartialEq)]
pub enum Sliding {
    ByTarget,
    ByCoordinate,
}

impl<'t> Plan<'t> {
    /// It gives the model the parameters of its semi-free points.
    pub fn new(model: &mut Model<'t>, sliding: Sliding) -> Result<Self, Fault> {
        let sliders = give_parameters(model, sliding)?;
        let supports = model.equations.iter().map(|equation| equation.it.support());
        let matching = Matching::new(supports.collect(), model.with_role(Role::Unknown));
        ensure_determined(model, &matching)?;

        let mut stages = vec![Stage::default()];
        for unknowns in matching.blocks() {
            let own = unknowns.iter().filter_map(|&unknown| matching.equation_of(unknown));
            let equations = own.map(|index| model.equations[index].clone()).collect();
            stages.push(Stage { unknowns, equations, ..Stage::default() });
        }
        let conditions = conditions(model, &matching);
        for sign in model.with_role(Role::Sign).iter() {
            schedule_sign(&mut stages, sign, &conditions);
        }
        for condition in conditions {
            let stage = last_stage(&stages, condition.test.support());
            stages[stage].conditions.push(condition);
        }
        match stages
            .iter()
            .find(|it| it.unknowns.len() > MAX_UNKNOWNS || it.signs.len() > MAX_SIGNS)
        {
            None => Ok(Self { stages, sliders, matching }),
            Some(stage) => Err(Problem::TooLarge.at(
                model.variables[stage.unknowns[0]].source,
                format!(
                    "over {MAX_UNKNOWNS} coordinates and lengths, or over {MAX_SIGNS} angles and \
                     tangencies, would have to be solved at once"
                ),
            )),
        }
    }
}

fn conditions<'t>(model: &Model<'t>, matching: &Matching) -> Vec<Condition<'t>> {
    let stated = model.conditions.iter().map(|Sourced { it, source }| Condition {
        test: it.clone(),
        source: *source,
        is_surplus: false,
    });
    let unused = model.equations.iter().enumerate().filter(|&(index, _)| !matching.is_used(index));
    let surplus = unused.map(|(_, &Sourced { it, source })| Condition {
        test: Test::zero(it),
        source,
        is_surplus: true,
    });
    stated.chain(surplus).collect()
}

/// The one after which all these variables have values.
fn last_stage(stages: &[Stage<'_>], variables: Support) -> usize {
    let sets_one =
        |it: &Stage<'_>| it.unknowns.iter().chain(&it.signs).any(|&it| variables.contains(it));
    stages.iter().rposition(sets_one).unwrap_or(0)
}

/// A sign is chosen with the first block that uses it, or by itself if a condition can choose it earlier.
fn schedule_sign(stages: &mut Vec<Stage<'_>>, sign: Variable, conditions: &[Condition<'_>]) {
    let uses = |stage: &Stage<'_>| stage.equations.iter().any(|it| it.it.support().contains(sign));
    let supports = conditions.iter().map(|it| it.test.support()).filter(|it| it.contains(sign));
    let tested = supports.map(|support| last_stage(stages, support)).min();
    match (stages.iter().position(uses), tested) {
        (Some(user), _) if tested.is_none_or(|tested| user <= tested) => {
            stages[user].signs.push(sign)
        }
        (_, Some(tested)) => {
            stages.insert(tested + 1, Stage { signs: vec![sign], ..Stage::default() })
        }
        _ => {}
    }
}

fn ensure_determined(model: &Model<'_>, matching: &Matching) -> Result<(), Fault> {
    let unmatched = matching.unmatched();
    let Some(&first) = unmatched.first() else { return Ok(()) };
    // Of the objects that move together, the one that has the free coordinate comes first.
    let moves = |&it: &Variable| matching.needs(Support::from_iter([it])).contains(first);
    let moving = [first].into_iter().chain(model.with_role(Role::Unknown).iter().filter(moves));
    let named = moving.map(|it| &model.variables[it]).find(|it| it.owner.is_some());
    let Quantity { owner, source, .. } = named.unwrap_or(&model.variables[first]);
    let point = model.points.iter().find(|point| Some(&point.name) == owner.as_ref());
    let lacking = match unmatched.len() {
        1 => "one more equation".into(),
        count => format!("{count} more equations"),
    };
    let remedy = match point.map(|it| it.freedom) {
        Some(Freedom::Dependent) => ", or a free or semifree point",
        Some(_) => ", or a free point",
        None => "",
    };
    let owner = owner.as_deref().unwrap_or("this");
    let message = format!("{owner} is not determined. The figure needs {lacking}{remedy}");
    Err(Problem::Underconstrained.at(*source, message))
}

/// A point gets a target if one equation gives its curve from earlier objects. Otherwise one of its
/// coordinates becomes a parameter.
fn give_parameters<'t>(model: &mut Model<'t>, sliding: Sliding) -> Result<Vec<Slider<'t>>, Fault> {
    let mut open = Vec::new();
    for (index, point) in model.points.iter().enumerate() {
        match point.freedom {
            Freedom::Semifree(Some(axis)) => {
                model.variables[point.variables[axis]].role = Role::Parameter
            }
            Freedom::Semifree(None) => open.push(index),
            _ => {}
        }
    }
    // Each such point's freedom counts as one equation in its coordinates.
    let freedoms = open.iter().map(|&index| Support::from_iter(model.points[index].variables));
    let supports = Vec::from_iter(freedoms.chain(model.equations.iter().map(|it| it.it.support())));
    let matching = Matching::new(supports.clone(), model.with_role(Role::Unknown));
    let (blocks, curves) = (matching.blocks(), model.equations.clone());
    let (mut sliders, mut held) = (Vec::new(), supports);
    for (freedom, &index) in open.iter().enumerate() {
        let variables = model.points[index].variables;
        let curve = variables
            .iter()
            .filter_map(|&it| matching.equation_of(it)?.checked_sub(open.len()))
            .next();
        match curve.filter(|_| sliding == Sliding::ByTarget && blocks.contains(&variables.into())) {
            Some(curve) => sliders.push(slider(model, index, curves[curve].clone())?),
            None => {
                held[freedom] = Support::from_iter([variables[0]]);
                let by_x = Matching::new(held.clone(), model.with_role(Role::Unknown));
                let axis = usize::from(by_x.unmatched().len() > matching.unmatched().len());
                held[freedom] = Support::from_iter([variables[axis]]);
            }
        }
    }
    for support in held[..open.len()].iter().filter(|it| it.iter().count() == 1) {
        support.iter().for_each(|it| model.variables[it].role = Role::Parameter);
    }
    Ok(sliders)
}

fn slider<'t>(
    model: &mut Model<'t>,
    point: usize,
    curve: Sourced<Term<'t>>,
) -> Result<Slider<'t>, Fault> {
    let (variables, source) = (model.points[point].variables, curve.source);
    let target = [model.variables.len(), model.variables.len() + 1];
    if target[1] >= Support::CAPACITY {
        return Err(Problem::TooLarge.at(source, crate::fault::too_many_variables()));
    }
    let parameter =
        |kind| Quantity { kind, role: Role::Parameter, name: None, owner: None, source };
    model.variables.extend([Kind::X, Kind::Y].map(parameter));
    let [x, y] = variables.map(|it| curve.it.derivative(it));
    let is_nearest = (model.vector(variables) - model.vector(target)).cross(Vector { x, y });
    // Ahead of any surplus equation that could take its place.
    model.equations.insert(0, Sourced { it: is_nearest, source });
    Ok(Slider { point, target, frame: frame(model, variables, curve.it) })
}

/// A circle's centre, or two points that a line is made from. Any other curve leaves its target alone.
fn frame<'t>(model: &Model<'t>, point: [Variable; 2], curve: Term<'t>) -> [Vector<'t>; 2] {
    let [zero, one] = [0, 1].map(|it| model.terms.number(it));
    let (origin, unit) = (Vector { x: zero, y: zero }, Vector { x: one, y: zero });
    let Some(polynomial) = Polynomial::collected(curve, &point) else { return [origin, unit] };
    let of = |x, y| polynomial.coefficient(&Monomial::from_iter([(0, x), (1, y)])).unwrap_or(zero);
    let others = model.points.iter().map(|it| it.variables).filter(|&it| it != point);
    let mut others = others.filter(|it| curve.support().contains(it[0])).map(|it| model.vector(it));
    match (polynomial.degree(), others.next(), others.next()) {
        (1, Some(first), Some(second)) => [first, second - first],
        (2, ..) if of(2, 0) == of(0, 2) && of(1, 1).is_zero() => {
            [Vector { x: of(1, 0), y: of(0, 1) } * (one / (of(2, 0) * -2)), unit]
        }
        _ => [origin, unit],
    }
}

//! Quantifier elimination.

use std::time::Duration;

use anyhow::Result;
use circum_engine::counted;
use circum_real::reader::{MAX_EXPRESSION_BYTES, PARTIAL, Problem, Remarks};
use circum_real::{Notation, Quantifier, Statement};
use circum_solver::{Answer, Check, Coordinate, Deadline, Error, Evidence, Method, Point, Step};
use serde::Serialize;
use serde_json::{Map, Value};

use super::Input;
use super::read_back::abridged;
use super::timeout::within;
use crate::{Context, Usage};

/// The question of `check-sat` gets half of the time that is left, up to this.
const TIME_FOR_A_MODEL: Duration = Duration::from_secs(30);

/// A formula with no quantifier.
#[derive(Serialize)]
pub struct Eliminated {
    /// In the notation that was asked for.
    pub answer: String,
    /// Each variable's value at a witness, a counterexample or a model: a fraction, or else its leading digits.
    pub point: Option<Map<String, Value>>,
    /// The same values as fractions or in radicals, or null where those are not known.
    pub exact: Option<Map<String, Value>>,
    /// `sat`, `unsat` or `unknown`, for an SMT-LIB script that asks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sat: Option<&'static str>,
}

/// An equivalent statement with no quantifier, in `notation`. Notes say how it was found and checked.
pub fn eliminate(
    statement: Input,
    notation: Notation,
    timeout: Option<Duration>,
    context: &Context,
) -> Result<Eliminated> {
    let own = context.clone();
    let (found, notes) = within(timeout, context, move |deadline, phase| {
        let (problem, remarks) = read(&statement, notation, &own)?;
        phase.report("eliminating", 0.0);
        let (Answer { statement, steps, check }, mut evidence) =
            circum_solver::answer(&problem, deadline)?;
        let notes = steps.iter().map(|step| described(step, &problem.names));
        let (mut notes, mut sat) = (Vec::from_iter(notes.chain([assurance(check)])), None);
        let mut noun = if statement == false.into() { "counterexample" } else { "witness" };
        if remarks.asks_for_a_model {
            let verdict;
            (verdict, evidence) = model(&problem, &statement, deadline)?;
            (sat, noun) = (Some(verdict), "model");
            notes.push(verdict.into());
        }
        let point = match evidence {
            Evidence::Found(point) => Some(point).inspect(|point| notes.push(shown(noun, point))),
            Evidence::NotFound => {
                notes.push(format!("No {noun} was found in time."));
                None
            }
            Evidence::NoneExists => None,
        };
        let by_name = |value: fn(&Coordinate) -> Value| {
            point
                .as_ref()
                .map(|it| it.coordinates.iter().map(|it| (it.name.clone(), value(it))).collect())
        };
        let (point, exact) = (
            by_name(|it| digits(it).into()),
            by_name(|it| it.exact.as_ref().map(ToString::to_string).into()),
        );
        Ok((
            Eliminated {
                answer: notation.statement(&statement, &problem.names),
                point,
                exact,
                sat,
            },
            notes,
        ))
    })?;
    notes.iter().for_each(|note| context.note(note));
    Ok(found)
}

/// Whether the `answer` to a `problem` can hold, and where.
fn model(
    problem: &Problem,
    answer: &Statement,
    deadline: &Deadline,
) -> Result<(&'static str, Evidence)> {
    // A model of the problem itself does not rest on the answer.
    let body = if problem.statement.has_quantifier() { answer } else { &problem.statement };
    let statement = match body.atoms()[..] {
        [] if problem.free == 0 || *body == false.into() => body.clone(),
        _ => Statement::Quantified(
            Quantifier::Exists,
            (0..problem.free).collect(),
            body.clone().into(),
        ),
    };
    let closed = Problem { names: problem.names.clone(), free: 0, statement };
    match circum_solver::answer(&closed, &deadline.for_extra_work(TIME_FOR_A_MODEL)) {
        Ok((answer, evidence)) => {
            Ok((if answer.statement == true.into() { "sat" } else { "unsat" }, evidence))
        }
        Err(wrong @ Error::Wrong(_)) => Err(wrong.into()),
        Err(_) => Ok(("unknown", Evidence::NoneExists)),
    }
}

fn digits(Coordinate { decimal, exact, .. }: &Coordinate) -> String {
    exact
        .as_ref()
        .and_then(|it| it.rational())
        .map_or_else(|| decimal.to_string(), |it| it.to_string())
}

fn shown(noun: &str, Point { coordinates, is_evaluated }: &Point) -> String {
    let value = |it: &Coordinate| match &it.exact {
        Some(exact) => format!("{} = {exact}", it.name),
        None => format!("{} ≈ {}", it.name, it.decimal),
    };
    let how =
        if *is_evaluated { "" } else { ", checked by eliminating the inner quantifiers there" };
    format!("A {noun}{how}: {}", Vec::from_iter(coordinates.iter().map(value)).join(", "))
}

fn read(statement: &Input, notation: Notation, context: &Context) -> Result<(Problem, Remarks)> {
    let (problem, remarks) = Problem::read_with_remarks(&statement.read(MAX_EXPRESSION_BYTES)?)?;
    let free = &problem.names[..problem.free];
    for name in free {
        if let Some(why) = notation.objection_to(name) {
            let message = format!("{name:.40} cannot be written in that --format: {why}");
            return Err(Usage(message).into());
        }
    }
    let listed = if free.is_empty() { "no variable".into() } else { free.join(", ") };
    let read = abridged(Notation::Text.statement(&problem.statement, &problem.names));
    let bound = &problem.names[problem.free..];
    let has_a_bound_part = |name: &&String| bound.iter().any(|it| name.contains(it));
    let doubtful = Vec::from_iter(free.iter().filter(has_a_bound_part).cloned());
    let hint = circum_real::reader::name_hint(&doubtful, &problem.names);
    context.note(format_args!("Read a formula with {listed} free: {read}{hint}"));
    if remarks.is_partial {
        context.note(PARTIAL);
    }
    Ok((problem, remarks))
}

fn assurance(check: Check) -> String {
    let points = |count: usize| counted(count as u64, "sample point");
    let cause = match check {
        Check::AtPoint => return "Proved by exact arithmetic at one point.".into(),
        Check::ByRoots(count) => {
            return format!("Checked by isolating roots at {}.", points(count));
        }
        Check::Seconded => return "Checked against the answer of another method.".into(),
        Check::Steps { confirmed, all } => {
            let all = counted(all as u64, "step");
            return format!(
                "Checked by isolating roots at sample points, in {confirmed} of its {all}."
            );
        }
        Check::ByQepcad(count) => return format!("Checked against QEPCAD at {}.", points(count)),
        Check::Repeated(count) => {
            &format!("QEPCAD helped to find it, and only agrees with itself at {}", points(count))
        }
        Check::OnlyQepcads => "QEPCAD helped to find it, and there is no parameter to vary",
        Check::NoQuantifier => "the formula had no quantifier for QEPCAD to decide",
        Check::Missing => "QEPCAD is not installed",
        Check::Undecided => "QEPCAD decided no sample point in time",
    };
    format!("Nothing independent checked this answer: {cause}.")
}

fn described(Step { variables, method, cases }: &Step, names: &[String]) -> String {
    let variables = Vec::from_iter(variables.iter().map(|&variable| &*names[variable])).join(", ");
    let cases = counted(*cases as u64, "case");
    match method {
        Method::Substitution => format!("Substitution removed {variables}, in {cases}."),
        Method::Virtual => format!("Virtual substitution removed {variables}."),
        Method::Symmetry => format!("A symmetry fixed {variables}."),
        Method::Hermite => format!("Hermite forms removed {variables}, in {cases}."),
        Method::Hurwitz => format!("Hurwitz's criterion removed {variables}."),
        Method::Qepcad => format!("QEPCAD removed {variables}, in {cases}."),
        Method::Overtaken => {
            "QEPCAD, which worked on the whole formula meanwhile, gave the answer.".into()
        }
        Method::Shortened => "QEPCAD shortened the result.".into(),
    }
}

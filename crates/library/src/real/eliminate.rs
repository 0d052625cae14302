//! Quantifier elimination.

use std::time::Duration;

use anyhow::Result;
use circum_engine::counted;
use circum_real::Notation;
use circum_real::reader::{MAX_EXPRESSION_BYTES, Problem};
use circum_solver::{Answer, Check, Method, Step};

use super::Input;
use super::read_back::abridged;
use super::timeout::within;
use crate::{Context, Usage};

/// An equivalent statement with no quantifier, in `notation`. Notes say how it was found and checked.
pub fn eliminate(
    statement: Input,
    notation: Notation,
    timeout: Option<Duration>,
    context: &Context,
) -> Result<String> {
    let own = context.clone();
    let (answer, notes) = within(timeout, context, move |deadline, phase| {
        let problem = read(&statement, notation, &own)?;
        phase.report("eliminating", 0.0);
        let Answer { statement, steps, check } = circum_solver::eliminate(&problem, deadline)?;
        let notes = steps.iter().map(|step| described(step, &problem.names));
        let notes = Vec::from_iter(notes.chain([assurance(check)]));
        Ok((notation.statement(&statement, &problem.names), notes))
    })?;
    notes.iter().for_each(|note| context.note(note));
    Ok(answer)
}

fn read(statement: &Input, notation: Notation, context: &Context) -> Result<Problem> {
    let problem = Problem::read(&statement.read(MAX_EXPRESSION_BYTES)?)?;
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
    Ok(problem)
}

fn assurance(check: Check) -> String {
    let points = |count: usize| counted(count as u64, "sample point");
    let cause = match check {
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
        Method::Hermite => format!("Hermite forms removed {variables}, in {cases}."),
        Method::Qepcad => format!("QEPCAD removed {variables}, in {cases}."),
        Method::Overtaken => {
            "QEPCAD, which worked on the whole formula meanwhile, answered first.".into()
        }
        Method::Shortened => "QEPCAD shortened the result.".into(),
    }
}

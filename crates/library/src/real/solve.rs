//! The real solutions of a system.

use std::time::Duration;

use anyhow::Result;
use circum_engine::counted;
use circum_real::reader::{MAX_EXPRESSION_BYTES, PARTIAL, System};
use circum_real::{Notation, Statement};
use circum_solver::{Deadline, Error, Solutions};

use super::Input;
use super::read_back::{ReadBack, abridged};
use super::timeout::within;
use crate::Context;

/// More equations than this are said back only by their number.
const MAX_EQUATIONS_SHOWN: usize = 8;

/// A system, and a condition on its solutions. Each input may hold several equations.
#[allow(missing_docs)]
pub struct Equations {
    pub inputs: Vec<Input>,
    pub condition: Option<String>,
    pub timeout: Option<Duration>,
}

/// Finds the solutions to so many `digits`.
pub fn solve(equations: Equations, digits: u32, context: &Context) -> Result<ReadBack<Solutions>> {
    let found = equations.answer("solving", context, move |system, condition, deadline| {
        circum_solver::solve(system, condition, digits, deadline)
    })?;
    if found.answer.solutions.windows(2).any(|pair| pair[0].values == pair[1].values) {
        context.note("note: some solutions differ only in digits that are not shown; see --digits");
    }
    Ok(found)
}

/// Finds at least one point on each connected piece of the solutions.
pub fn sample_solutions(
    equations: Equations,
    digits: u32,
    context: &Context,
) -> Result<ReadBack<Solutions>> {
    equations.answer("sampling", context, move |system, condition, deadline| {
        circum_solver::sample(system, condition, digits, deadline)
    })
}

/// Counts the distinct solutions.
pub fn count_solutions(equations: Equations, context: &Context) -> Result<ReadBack<usize>> {
    equations.answer("counting", context, circum_solver::count)
}

impl Equations {
    fn answer<T: Send + 'static>(
        self,
        activity: &'static str,
        context: &Context,
        find: impl FnOnce(&System, &Statement, &Deadline) -> Result<T, Error> + Send + 'static,
    ) -> Result<ReadBack<T>> {
        within(self.timeout, context, move |deadline, phase| {
            let texts = self.inputs.iter().map(|input| input.read(MAX_EXPRESSION_BYTES));
            let mut system = System::read(&texts.collect::<Result<Vec<_>>>()?)?;
            let condition = self.condition.map(|text| system.condition(&text)).transpose()?;
            phase.report(activity, 0.0);
            let answer = find(&system, &condition.unwrap_or(true.into()), deadline)?;
            Ok(ReadBack { answer, read: read_back(&system) })
        })
    }
}

/// What was read, with any denominators cleared.
fn read_back(System { variables, equations, restriction, is_partial }: &System) -> String {
    let mut text =
        format!("Read {} in {}", counted(equations.len() as u64, "equation"), variables.join(", "));
    for equation in equations.iter().filter(|_| equations.len() <= MAX_EQUATIONS_SHOWN) {
        text += &format!("\n  {} = 0", abridged(Notation::Text.polynomial(equation, variables)));
    }
    if *restriction != true.into() {
        text +=
            &format!("\n  where {}", abridged(Notation::Text.statement(restriction, variables)));
    }
    if *is_partial {
        text.extend(["\n", PARTIAL]);
    }
    text
}

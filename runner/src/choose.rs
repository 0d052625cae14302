//! Fitting the planner's choice to this machine and this process.

use std::path::Path;

use circum_formula::{Choice, Job, Spec};

use crate::memory::{self, Limit};
use crate::{Error, Result};

/// The most that a task may hold here.
pub fn task_memory(spec: Spec) -> u64 {
    spec.task_memory.unwrap_or_else(memory::usable)
}

/// The best plan, cut smaller if the process could not hold it under `limit`. It may still not fit.
pub fn within(spec: Spec, limit: Option<Limit>) -> Result<Choice> {
    let best = |memory| Choice::best(spec.label()?, spec.route, memory);
    let allowed = task_memory(spec);
    let choice = best(allowed)?;
    match limit.filter(|limit| limit.ensure_fit(&choice).is_err()) {
        Some(limit) => Ok(best(limit.for_tasks(&choice).min(allowed))?),
        None => Ok(choice),
    }
}

/// The best plan that fits.
pub fn afresh(spec: Spec) -> Result<Choice> {
    ensure_fit(spec, within(spec, Limit::of_this_process())?)
}

/// The plan that made the blocks in `directory`, if `spec` allows it.
pub fn as_begun(spec: Spec, begun: Job, directory: &Path) -> Result<Choice> {
    let route = begun.strategy.route();
    let refusal = |cause| Error::Begun { path: directory.into(), route, cause };
    if spec.route.is_some_and(|wanted| wanted != route) {
        return Err(refusal(None));
    }
    ensure_fit(spec, Choice::settled(begun)?).map_err(|cause| refusal(Some(cause.into())))
}

fn ensure_fit(spec: Spec, choice: Choice) -> Result<Choice> {
    Limit::of_this_process().map_or(Ok(()), |limit| limit.ensure_fit(&choice))?;
    choice.ensure_fit(task_memory(spec))?;
    Ok(choice)
}

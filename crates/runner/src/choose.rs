//! Fitting the planner's choice to this machine and this process.

use std::path::Path;

use circum_engine::{Choice, Job};

use crate::memory::{self, Limit};
use crate::{Error, Result};

/// The most that a task of the job that was `asked` for may hold here.
pub fn task_memory(asked: &Job) -> u64 {
    asked.way.task_memory.unwrap_or_else(memory::usable)
}

/// The best plan, cut smaller if the process could not hold it under `limit`. It may still not fit.
pub fn within(asked: &Job, limit: Option<Limit>) -> Result<Choice> {
    let allowed = task_memory(asked);
    let choice = asked.choose(allowed, false)?;
    match limit.filter(|limit| limit.ensure_fit(&choice).is_err()) {
        Some(limit) => Ok(asked.choose(limit.for_tasks(&choice).min(allowed), false)?),
        None => Ok(choice),
    }
}

/// The best plan that fits.
pub(crate) fn afresh(asked: &Job) -> Result<Choice> {
    ensure_fit(asked, within(asked, Limit::of_this_process())?)
}

/// The plan that made the blocks in `directory`, if what was `asked` allows it.
pub(crate) fn as_begun(asked: &Job, begun: &Job, directory: &Path) -> Result<Choice> {
    let route = begun.way.route();
    let refusal = |cause| Error::Begun { path: directory.into(), route: route.into(), cause };
    if asked.way.route.as_ref().is_some_and(|wanted| wanted != route) {
        return Err(refusal(None));
    }
    ensure_fit(asked, Choice::of(begun.plan()?)?).map_err(|cause| refusal(Some(cause.into())))
}

fn ensure_fit(asked: &Job, choice: Choice) -> Result<Choice> {
    Limit::of_this_process().map_or(Ok(()), |limit| limit.ensure_fit(&choice))?;
    choice.ensure_fit(task_memory(asked))?;
    Ok(choice)
}

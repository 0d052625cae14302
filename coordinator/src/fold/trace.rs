//! Finding the block that made a prime's residues wrong, among tasks small enough to repeat here.
//!
//! The coordinator repeats them, inputs first. If every other task gives the same block again, the
//! remaining one is at fault. The larger ones are left to workers: see `queue::suspects`.

use std::sync::Arc;

use circum_engine::{Description, Input, Inputs, Plan, TaskId};

use super::effort::Effort;
use super::lift::Reader;
use crate::error::{Error, Result};
use crate::results;

/// A coordinator repeats no more work than this: some minutes on one core.
const MAX_WORK: f64 = 2e12;

/// The tasks that may have turned right inputs into a wrong block, on the way to `degree` in the
/// fold's round. There is only one, unless several are too large to repeat.
pub async fn suspects(
    effort: &Arc<Effort>,
    plan: &Arc<dyn Plan>,
    degree: usize,
) -> Result<Vec<TaskId>> {
    let Effort { coordinator, fold, .. } = &**effort;
    let (plan, round) = (Arc::clone(plan), fold.task.round);
    let sources = &plan.sources([degree], round) | &plan.survey_tasks();
    let upstream = Vec::from_iter(plan.upstream(&sources, |_| false));
    let reader = Reader::new(effort, &upstream).await?;
    // Earlier rounds have passed their own checks. A survey has none of its own.
    let mut suspects = upstream;
    suspects
        .retain(|&task| (task.round == round || plan.job().is_survey(task)) && reader.has(task));
    let last = *suspects.last().ok_or(Error::AttemptOver)?;
    let known = match effort.job.prerequisite() {
        Some(_) => {
            effort.persist(|| results::known_terms(coordinator, fold.job_id, degree)).await?
        }
        None => vec![],
    };

    let search = move |Effort { coordinator, control, .. }: &Effort| {
        let (mut untried, mut spent) = (Vec::new(), 0.0);
        for task in suspects {
            let Description { memory, work, .. } = plan.describe(task)?;
            if task == last && untried.is_empty()
                || memory > coordinator.trace_memory
                || spent + work.total() > MAX_WORK
            {
                untried.push(task);
                continue;
            }
            spent += work.total();
            let read = |input: &Input| reader.read(input);
            let blocks = plan.inputs(task).iter().map(read).collect::<Result<_>>()?;
            let inputs = Inputs { blocks, known: known.clone() };
            let right = plan.run(task, inputs, control)?;
            if read(&Input { task, sections: 0..right.sections.len() })? != right {
                return Ok(vec![task]);
            }
        }
        Ok(if untried.is_empty() { vec![last] } else { untried })
    };
    effort.compute(search).await?
}

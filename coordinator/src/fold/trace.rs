//! Finding the block that made a prime's residues wrong.
//!
//! Asking other workers could not settle it: two that disagree are one word against another. So the
//! coordinator repeats the tasks itself, inputs first. The last suspect needs no repeating.

use std::sync::Arc;

use circum_algebra::kernel::Kernel;
use circum_polygon::{Control, Input, Inputs, Plan, TaskId};

use super::lift::Reader;
use crate::error::{Error, Result};
use crate::queue::tasks::Leased;
use crate::{Coordinator, results};

/// A coordinator does not repeat a task that needs more memory than this.
const MAX_MEMORY: u64 = 4 << 30;

/// The tasks that may have turned right inputs into a wrong block, on the way to `degree` in the
/// fold's round. There is only one, unless several are too large to repeat.
pub async fn suspects(
    coordinator: &Arc<Coordinator>,
    plan: &Arc<dyn Plan>,
    fold: &Leased,
    degree: usize,
) -> Result<Vec<TaskId>> {
    let (plan, round) = (Arc::clone(plan), fold.task.round);
    let upstream = Vec::from_iter(plan.upstream(&plan.sources([degree], round), |_| false));
    let reader = Reader::new(coordinator, fold, upstream.clone()).await?;
    // Earlier rounds have passed their own checks.
    let mut suspects = upstream;
    suspects.retain(|&task| task.round == round && reader.has(task));
    let last = *suspects.last().ok_or(Error::AttemptOver)?;
    let known = match fold.job.prerequisite() {
        Some(_) => results::known_terms(coordinator, fold.job_id, degree).await?,
        None => vec![],
    };

    let search = move |coordinator: &Coordinator| {
        let mut untried = Vec::new();
        for task in suspects {
            if task == last && untried.is_empty() || plan.describe(task)?.memory > MAX_MEMORY {
                untried.push(task);
                continue;
            }
            let read = |input: &Input| reader.read(coordinator, input);
            let blocks = plan.inputs(task).iter().map(read).collect::<Result<_>>()?;
            let inputs = Inputs { blocks, known: known.clone() };
            let right = plan.run(task, inputs, &Control::new(Kernel::best()))?;
            if read(&Input { task, sections: 0..right.sections.len() })? != right {
                return Ok(vec![task]);
            }
        }
        Ok(if untried.is_empty() { vec![last] } else { untried })
    };
    coordinator.compute(search).await?
}

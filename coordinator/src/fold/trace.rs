//! Finding the block that made a prime's residues wrong.
//!
//! Asking other workers could not settle it: two that disagree are one word against another. So the
//! coordinator repeats the tasks itself, inputs first. The last suspect needs no repeating.

use std::sync::Arc;

use circum_algebra::kernel::Kernel;
use circum_polygon::{Control, Input, Inputs, Plan, TaskId};

use super::lift::Reader;
use crate::Coordinator;
use crate::error::{Error, Result};
use crate::queue::tasks::Leased;

/// The task that turned right inputs into a wrong block, on the way to `degree` in the fold's round.
pub async fn first_wrong_block(
    coordinator: &Arc<Coordinator>,
    plan: &Arc<dyn Plan>,
    fold: &Leased,
    degree: usize,
) -> Result<TaskId> {
    let (plan, round) = (Arc::clone(plan), fold.task.round);
    let upstream = Vec::from_iter(plan.upstream(&plan.sources([degree], round), |_| false));
    let reader = Reader::new(coordinator, fold, upstream.clone()).await?;
    // Earlier rounds have passed their own checks.
    let mut suspects: Vec<_> =
        upstream.into_iter().filter(|&task| task.round == round && reader.has(task)).collect();
    let last = suspects.pop().ok_or(Error::AttemptOver)?;

    let search = move |coordinator: &Coordinator| {
        for task in suspects {
            let read = |input: &Input| reader.read(coordinator, input);
            // Tasks that read a prerequisite are alone in their round, and so never get here.
            let inputs = Inputs {
                blocks: plan.inputs(task).iter().map(read).collect::<Result<_>>()?,
                known: vec![],
            };
            let right = plan.run(task, inputs, &Control::new(Kernel::best()))?;
            if read(&Input { task, sections: 0..right.sections.len() })? != right {
                return Ok(task);
            }
        }
        Ok(last)
    };
    coordinator.compute(search).await?
}

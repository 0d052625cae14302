//! Passing a gate: queueing the tasks that had to wait for a whole stage.

use std::sync::Arc;

use circum_engine::Plan;

use super::effort::Effort;
use super::lift::Reader;
use crate::error::Result;
use crate::queue::schedule::{self, BandRound};
use crate::queue::{jobs, survey};

pub async fn pass(effort: &Arc<Effort>, plan: Arc<dyn Plan>) -> Result<()> {
    if effort.job.is_survey(effort.fold.task) {
        return settle(effort, plan).await;
    }
    let (job_id, gate) = (effort.fold.job_id, effort.fold.task);
    let at = BandRound { job_id, band: gate.index as usize, round: gate.round };
    let queue_next = || async {
        let mut transaction = effort.finish().await?;
        let lots = jobs::lots(&mut transaction, job_id).await?;
        schedule::add_stages(&mut transaction, &*plan, &lots, at, gate.stage + 1).await?;
        Result::<()>::Ok(transaction.commit().await?)
    };
    effort.persist(queue_next).await
}

/// The gate after a survey reads its findings, and plans the job again with the cut that they call for.
async fn settle(effort: &Arc<Effort>, plan: Arc<dyn Plan>) -> Result<()> {
    let reader = Reader::new(effort, &Vec::from_iter(plan.survey_tasks())).await?;
    // Not on the fold threads, which may be busy for minutes.
    let job =
        tokio::task::spawn_blocking(move || plan.settled(|input| reader.read(input))).await??;
    let plan = effort.coordinator.plan(&job).await?;
    let store_cut = || async {
        let mut transaction = effort.finish().await?;
        survey::settle(&mut transaction, effort.fold.job_id, &*plan).await?;
        Result::<()>::Ok(transaction.commit().await?)
    };
    effort.persist(store_cut).await
}

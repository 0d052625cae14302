//! Putting a round's tasks into the queue.

use circum_polygon::{Plan, Round, TaskId};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{PgConnection, query, query_scalar};

use super::signals::Signal;
use crate::error::Result;

#[derive(Serialize)]
struct NewTask {
    round: u32,
    stage: usize,
    index: u64,
    is_fold: bool,
    phase: &'static str,
    memory: u64,
    work: f64,
    /// The round, stage and index of each input.
    needs: Vec<(u32, usize, u64)>,
}

impl NewTask {
    fn new(
        task: TaskId,
        (phase, memory, work): (&'static str, u64, f64),
        needs: impl Iterator<Item = TaskId>,
    ) -> Self {
        let needs = needs.map(|task| (task.round.0, task.stage, task.index)).collect();
        Self {
            round: task.round.0,
            stage: task.stage,
            index: task.index,
            is_fold: false,
            phase,
            memory,
            work,
            needs,
        }
    }
}

/// Queues the fold of one batch of degrees in one round, and whatever it needs that is not yet
/// queued. The caller holds the job's lock.
pub async fn add_round(
    transaction: &mut PgConnection,
    job_id: i64,
    plan: &dyn Plan,
    batch: u64,
    round: Round,
) -> Result<()> {
    let degrees = plan.job().batches()[batch as usize];
    let sources = plan.sources(degrees.iter(), round);
    let mut tasks = Vec::new();
    for task in plan.upstream(&sources, |_| false) {
        let description = plan.describe(task)?;
        let needs = plan.inputs(task).into_iter().map(|input| input.task);
        tasks.push(NewTask::new(
            task,
            (description.phase, description.memory, description.work),
            needs,
        ));
    }
    let last_stage = sources.iter().map(|task| task.stage).max().unwrap_or(0);
    let fold = TaskId { round, stage: last_stage + 1, index: batch };
    let cost = ("lift", 0, plan.lift_work(degrees));
    tasks.push(NewTask { is_fold: true, ..NewTask::new(fold, cost, sources.into_iter()) });

    let added: Vec<i64> = query_scalar(
        "INSERT INTO tasks
             (job_id, round, stage, index, is_fold, phase, memory, work, plan, priority, state)
         SELECT id, new.*, $3, priority, idle_state(id)
         FROM jobs, jsonb_to_recordset($2) AS new (
             round int, stage int, index bigint, is_fold bool, phase text, memory bigint, work float8)
         WHERE id = $1 ORDER BY round, stage, index
         ON CONFLICT ON CONSTRAINT task_is_queued_once DO NOTHING
         RETURNING id",
    )
    .bind(job_id)
    .bind(Json(&tasks))
    .bind(plan.name())
    .fetch_all(&mut *transaction)
    .await?;
    query(
        "INSERT INTO dependencies (task_id, needs_id)
         SELECT task.id, needed.id
         FROM jsonb_to_recordset($2) AS new (round int, stage int, index bigint, needs jsonb)
         CROSS JOIN jsonb_array_elements(needs) need
         JOIN tasks task ON (task.job_id, task.round, task.stage, task.index)
             = ($1, new.round, new.stage, new.index)
         JOIN tasks needed ON (needed.job_id, needed.round, needed.stage, needed.index)
             = ($1, (need->0)::int, (need->1)::int, (need->2)::bigint)
         ON CONFLICT DO NOTHING",
    )
    .bind(job_id)
    .bind(Json(&tasks))
    .execute(&mut *transaction)
    .await?;
    query(
        "UPDATE tasks SET waiting_on = (
             SELECT count(*) FROM dependencies JOIN tasks needed ON needed.id = needs_id
             WHERE task_id = tasks.id AND needed.state <> 'done')
         WHERE id = ANY ($1)",
    )
    .bind(added)
    .execute(&mut *transaction)
    .await?;
    Ok(Signal::Tasks.send(transaction).await?)
}

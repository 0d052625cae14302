//! Putting a round's tasks into the queue, as far as its next gate.

use circum_polygon::{Plan, Round, TaskId};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{query, query_scalar};

use super::signals::Signal;
use super::tasks::{self, Place};
use super::{coefficients, jobs};
use crate::database::Transaction;
use crate::error::Result;

/// What gates have in place of a plan's name. `migrations/0003_gates.sql` explains them.
pub const GATE: &str = "gate";

#[derive(Serialize)]
struct NewTask {
    round: i32,
    stage: i32,
    index: i64,
    is_fold: bool,
    phase: &'static str,
    plan: &'static str,
    memory: u64,
    work: f64,
    /// The round, stage and index of each input.
    needs: Vec<(i32, i32, i64)>,
}

impl NewTask {
    /// One that a coordinator runs, at no cost.
    fn new(
        task: TaskId,
        phase: &'static str,
        plan: &'static str,
        needs: impl IntoIterator<Item = TaskId>,
    ) -> Self {
        let Place { round, stage, index } = task.into();
        let needs =
            needs.into_iter().map(Place::from).map(|need| (need.round, need.stage, need.index));
        Self {
            round,
            stage,
            index,
            is_fold: true,
            phase,
            plan,
            memory: 0,
            work: 0.0,
            needs: needs.collect(),
        }
    }
}

/// The gate after a stage of a batch.
fn gate(batch: u64, round: Round, stage: usize) -> TaskId {
    TaskId { round, stage, index: !batch }
}

/// The batch of a gate, or `None` for any other task.
pub fn batch_of_gate(task: TaskId) -> Option<u64> {
    (Place::from(task).index < 0).then_some(!task.index)
}

/// Queues what can be queued of a new job's batch. True if gates hold the rest back.
pub async fn start(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    batch: u64,
) -> Result<bool> {
    for round in (0..plan.expected_rounds(plan.job().batches()[batch as usize])).map(Round) {
        if !add_stages(transaction, job_id, plan, batch, (round, 0)).await? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Begins the next round of an unfinished batch, if it is due: because all the others are folded, or
/// because it is expected and only one is not. So workers have something to do while a round ends,
/// but the store never holds the blocks of three.
pub async fn continue_batch(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    batch: u64,
) -> Result<()> {
    let degrees = plan.job().batches()[batch as usize];
    let finished = coefficients::degrees(&mut *transaction, job_id).await?;
    let folds = tasks::folds(&mut *transaction, job_id, batch).await?;
    match (folds.len() as u32, folds.iter().filter(|(_, is_done)| !is_done).count()) {
        _ if degrees.iter().all(|degree| finished.contains(&degree)) => Ok(()),
        (Round::LIMIT.., 0) => {
            jobs::fail(transaction, job_id, "no number of primes passes the check").await
        }
        (next, open) if open == 0 || open == 1 && next < plan.expected_rounds(degrees) => {
            add_stages(transaction, job_id, plan, batch, (Round(next), 0)).await.map(drop)
        }
        _ => Ok(()),
    }
}

/// Queues one batch's tasks from stage `first` on, unless they are queued already. They end with a
/// gate or, in which case it returns true, with the round's fold. The caller holds the job's lock.
pub async fn add_stages(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    batch: u64,
    (round, first): (Round, usize),
) -> Result<bool> {
    let degrees = plan.job().batches()[batch as usize];
    let sources = plan.sources(degrees.iter(), round);
    let mut all = Vec::from_iter(plan.upstream(&sources, |task| task.stage < first));
    let held_back = all.iter().position(|&task| task.stage > first && plan.barrier(task).is_some());
    all.truncate(held_back.unwrap_or(all.len()));

    let mut tasks = Vec::new();
    for &task in &all {
        let description = plan.describe(task)?;
        let needs = match plan.barrier(task) {
            Some(_) => vec![gate(batch, round, task.stage - 1)],
            None => plan.inputs(task).into_iter().map(|input| input.task).collect(),
        };
        let (memory, work) = (description.memory, description.work);
        tasks.push(NewTask {
            is_fold: false,
            memory,
            work,
            ..NewTask::new(task, description.phase, plan.name(), needs)
        });
    }
    let last = all.iter().map(|task| task.stage).max().unwrap_or(first);
    tasks.push(match held_back {
        Some(_) => NewTask::new(gate(batch, round, last), GATE, GATE, all),
        None => NewTask {
            work: plan.lift_work(degrees),
            ..NewTask::new(
                TaskId { round, stage: last + 1, index: batch },
                "lift",
                plan.name(),
                sources,
            )
        },
    });
    insert(transaction, job_id, &tasks).await?;
    Ok(held_back.is_none())
}

async fn insert(transaction: &mut Transaction, job_id: i64, tasks: &[NewTask]) -> Result<()> {
    let added: Vec<i64> = query_scalar(
        "INSERT INTO tasks
             (job_id, round, stage, index, is_fold, phase, plan, memory, work, priority, state)
         SELECT id, new.*, priority, idle_state(id)
         FROM jobs, jsonb_to_recordset($2) AS new (round int, stage int, index bigint,
             is_fold bool, phase text, plan text, memory bigint, work float8)
         WHERE id = $1 ORDER BY round, stage, index
         ON CONFLICT ON CONSTRAINT task_is_queued_once DO NOTHING
         RETURNING id",
    )
    .bind(job_id)
    .bind(Json(tasks))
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
    .bind(Json(tasks))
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

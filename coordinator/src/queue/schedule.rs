//! Putting a round's tasks into the queue, as far as its next gate.

use circum_formula::{Description, Plan, Round, TaskId, fold_work};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{query, query_scalar};

use super::signals::Signal;
use super::states::Kind;
use super::{coefficients, jobs, tasks};
use crate::database::Transaction;
use crate::error::Result;

#[derive(Serialize)]
struct NewTask {
    #[serde(flatten)]
    key: Key,
    phase: &'static str,
    memory: u64,
    work: f64,
    needs: Vec<Key>,
}

/// What tells a task from the others of its job.
#[derive(Serialize)]
struct Key {
    kind: Kind,
    round: u32,
    stage: usize,
    index: u64,
}

impl Key {
    fn of(TaskId { round, stage, index }: TaskId) -> Self {
        Self { kind: Kind::Compute, round: round.0, stage, index }
    }
}

/// Queues what can be queued of a new job's band. True if gates hold the rest back.
pub async fn start(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    band: u64,
) -> Result<bool> {
    for round in (0..plan.expected_rounds(plan.bands()[band as usize])).map(Round) {
        if !add_stages(transaction, job_id, plan, band, (round, 0)).await? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Begins the next round of an unfinished band, if it is due: because all the others are folded, or
/// because it is expected and only one is not. So workers have something to do while a round ends,
/// but the store never holds the blocks of three.
pub async fn continue_band(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    band: u64,
) -> Result<()> {
    let degrees = plan.bands()[band as usize];
    let finished = coefficients::degrees(&mut *transaction, job_id).await?;
    let folds = tasks::folds(&mut *transaction, job_id, band).await?;
    match (folds.len() as u32, folds.iter().filter(|(_, is_done)| !is_done).count()) {
        _ if degrees.iter().all(|degree| finished.contains(&degree)) => Ok(()),
        (Round::LIMIT.., 0) => {
            jobs::fail(transaction, job_id, "no number of primes passes the check").await
        }
        (next, open) if open == 0 || open == 1 && next < plan.expected_rounds(degrees) => {
            add_stages(transaction, job_id, plan, band, (Round(next), 0)).await.map(drop)
        }
        _ => Ok(()),
    }
}

/// Queues one band's tasks from stage `first` on, unless they are queued already. They end with a
/// gate or, in which case it returns true, with the round's fold. The caller holds the job's lock.
pub async fn add_stages(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    band: u64,
    (round, first): (Round, usize),
) -> Result<bool> {
    let degrees = plan.bands()[band as usize];
    let sources = plan.sources(degrees.iter(), round);
    let mut all = Vec::from_iter(plan.upstream(&sources, |task| task.stage < first));
    let held_back = all.iter().position(|&task| task.stage > first && plan.barrier(task).is_some());
    all.truncate(held_back.unwrap_or(all.len()));

    let of_band = |kind, stage| Key { kind, round: round.0, stage, index: band };
    let mut tasks = Vec::new();
    for &task in &all {
        let Description { phase, memory, work, .. } = plan.describe(task)?;
        let needs = match plan.barrier(task) {
            Some(_) => vec![of_band(Kind::Gate, task.stage - 1)],
            None => plan.inputs(task).into_iter().map(|input| Key::of(input.task)).collect(),
        };
        tasks.push(NewTask { key: Key::of(task), phase, memory, work: work.total(), needs });
    }
    let last = all.iter().map(|task| task.stage).max().unwrap_or(first);
    let (key, phase, work, needs) = match held_back {
        Some(_) => (of_band(Kind::Gate, last), "gate", 0.0, all),
        None => (
            of_band(Kind::Fold, last + 1),
            "lift",
            fold_work(plan, degrees, round).total(),
            Vec::from_iter(sources),
        ),
    };
    tasks.push(NewTask {
        key,
        phase,
        memory: 0,
        work,
        needs: needs.into_iter().map(Key::of).collect(),
    });
    insert(transaction, job_id, plan.name(), &tasks).await?;
    Ok(held_back.is_none())
}

async fn insert(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &str,
    tasks: &[NewTask],
) -> Result<()> {
    let added: Vec<i64> = query_scalar(
        "INSERT INTO tasks
             (job_id, round, stage, index, kind, phase, memory, work, plan, priority, state)
         SELECT id, new.*, $3, priority, idle_state(id)
         FROM jobs, jsonb_to_recordset($2) AS new (round int, stage int, index bigint,
             kind text, phase text, memory bigint, work float8)
         WHERE id = $1 ORDER BY round, stage, index
         ON CONFLICT ON CONSTRAINT task_is_queued_once DO NOTHING
         RETURNING id",
    )
    .bind(job_id)
    .bind(Json(tasks))
    .bind(plan)
    .fetch_all(&mut *transaction)
    .await?;
    query(
        "INSERT INTO dependencies (task_id, needs_id)
         SELECT task.id, needed.id
         FROM jsonb_to_recordset($2) AS new (round int, stage int, index bigint, kind text, needs jsonb)
                  CROSS JOIN jsonb_to_recordset(needs) AS need (round int, stage int, index bigint, kind text)
         JOIN tasks task ON (task.job_id, task.round, task.stage, task.index, task.kind)
             = ($1, new.round, new.stage, new.index, new.kind)
         JOIN tasks needed ON (needed.job_id, needed.round, needed.stage, needed.index, needed.kind)
             = ($1, need.round, need.stage, need.index, need.kind)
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

//! Putting a round's tasks into the queue, as far as its next gate.

use circum_formula::{Description, Lot, Plan, Round, TaskId, fold_work};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{query, query_scalar};

use super::signals::Signal;
use super::states::Kind;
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

/// One stage of one band's round.
#[derive(Clone, Copy)]
pub struct Stage {
    pub band: usize,
    pub round: Round,
    pub number: usize,
}

/// Queues a round's tasks from one stage on, unless they are queued already. They end with a gate, or
/// with a fold for each lot of the band. The caller holds the job's lock.
pub async fn add_stages(
    transaction: &mut Transaction,
    job_id: i64,
    (plan, lots): (&dyn Plan, &[Lot]),
    stage: Stage,
) -> Result<()> {
    let only =
        query_scalar("SELECT only_lots FROM rounds WHERE (job_id, band, round) = ($1, $2, $3)");
    let only = only.bind(job_id).bind(stage.band as i32).bind(stage.round.0 as i32);
    let only: Option<Vec<i64>> = only.fetch_optional(&mut *transaction).await?.flatten();
    let mut lots = Vec::from_iter((0..).zip(lots.iter().copied()));
    lots.retain(|(index, lot)| {
        lot.band == stage.band && only.as_ref().is_none_or(|only| only.contains(index))
    });
    let tasks = transaction.compute(|| new_tasks(plan, &lots, stage))??;
    insert(transaction, job_id, (plan.name(), stage.band), &tasks).await
}

/// For these lots, each with its number.
fn new_tasks(
    plan: &dyn Plan,
    lots: &[(i64, Lot)],
    Stage { band, round, number: first }: Stage,
) -> Result<Vec<NewTask>> {
    let sources = plan.sources(lots.iter().flat_map(|(_, lot)| lot.degrees.iter()), round);
    let mut all = Vec::from_iter(plan.upstream(&sources, |task| task.stage < first));
    let held_back = all.iter().position(|&task| task.stage > first && plan.barrier(task).is_some());
    all.truncate(held_back.unwrap_or(all.len()));

    let gate_after = |stage| Key { kind: Kind::Gate, round: round.0, stage, index: band as u64 };
    let mut tasks = Vec::new();
    for &task in &all {
        let Description { phase, memory, work, .. } = plan.describe(task)?;
        let needs = match plan.barrier(task) {
            Some(_) => vec![gate_after(task.stage - 1)],
            None => plan.inputs(task).into_iter().map(|input| Key::of(input.task)).collect(),
        };
        tasks.push(NewTask { key: Key::of(task), phase, memory, work: work.total(), needs });
    }
    let last = all.iter().map(|task| task.stage).max().unwrap_or(first);
    if held_back.is_some() {
        let needs = all.into_iter().map(Key::of).collect();
        tasks.push(NewTask { key: gate_after(last), phase: "gate", memory: 0, work: 0.0, needs });
    } else {
        let fold = |&(index, lot): &(i64, Lot)| NewTask {
            key: Key { kind: Kind::Fold, round: round.0, stage: last + 1, index: index as u64 },
            phase: "lift",
            memory: 0,
            work: fold_work(plan, lot.degrees, round).total(),
            needs: plan.sources(lot.degrees.iter(), round).into_iter().map(Key::of).collect(),
        };
        tasks.extend(lots.iter().map(fold));
    }
    Ok(tasks)
}

async fn insert(
    transaction: &mut Transaction,
    job_id: i64,
    (plan, band): (&str, usize),
    tasks: &[NewTask],
) -> Result<()> {
    let added: Vec<i64> = query_scalar(
        "INSERT INTO tasks
             (job_id, round, stage, index, kind, phase, memory, work, plan, band, demotion, priority, state)
         SELECT id, new.*, $3, $4, demotion, priority, idle_state(id)
         FROM jobs, jsonb_to_recordset($2) AS new (round int, stage int, index bigint,
             kind text, phase text, memory bigint, work float8)
         WHERE id = $1 ORDER BY round, stage, index
         ON CONFLICT ON CONSTRAINT task_is_queued_once DO NOTHING
         RETURNING id",
    )
    .bind(job_id)
    .bind(Json(tasks))
    .bind(plan)
    .bind(band as i32)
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
    count_missing_inputs(transaction, &added).await?;
    Ok(Signal::Tasks.send(transaction).await?)
}

/// Has each of these tasks wait for just those of its inputs that are not done.
pub(super) async fn count_missing_inputs(transaction: &mut Transaction, ids: &[i64]) -> Result<()> {
    query(
        "UPDATE tasks SET waiting_on = (
             SELECT count(*) FROM dependencies JOIN tasks needed ON needed.id = needs_id
             WHERE task_id = tasks.id AND needed.state <> 'done')
         WHERE id = ANY ($1)",
    )
    .bind(ids)
    .execute(transaction)
    .await?;
    Ok(())
}

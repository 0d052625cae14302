//! Putting a round's tasks into the queue, as far as its next gate.

use circum_engine::{Description, Lot, Plan, Round, TaskId, fold_work};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{query, query_scalar};

use super::signals::Signal;
use super::sql;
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
    bytes: u64,
    needs: Vec<Key>,
}

impl NewTask {
    fn of(plan: &dyn Plan, task: TaskId, needs: Vec<Key>) -> Result<Self> {
        let description @ Description { phase, memory, work, .. } = plan.describe(task)?;
        let bytes = description.block_bytes();
        Ok(Self { key: Key::of(task), phase, memory, work: work.total(), bytes, needs })
    }

    fn gate(key: Key, after: impl IntoIterator<Item = TaskId>) -> Self {
        Self {
            key,
            phase: "gate",
            memory: 0,
            work: 0.0,
            bytes: 0,
            needs: after.into_iter().map(Key::of).collect(),
        }
    }
}

/// What tells a task from the others of its job.
#[derive(Serialize)]
struct Key {
    kind: Kind,
    round: u32,
    stage: usize,
    index: i64,
}

impl Key {
    const SURVEY_GATE: Self =
        Self { kind: Kind::Gate, round: 0, stage: 0, index: SURVEY_BAND as i64 };

    fn of(TaskId { round, stage, index }: TaskId) -> Self {
        Self { kind: Kind::Compute, round: round.0, stage, index: index as i64 }
    }
}

/// What stands for the band of a survey's tasks, which all the bands share.
pub const SURVEY_BAND: i32 = -1;

/// One round of one band of a job.
#[derive(Clone, Copy)]
pub struct BandRound {
    pub job_id: i64,
    pub band: usize,
    pub round: Round,
}

/// Queues a round's tasks from stage `first` on, unless they are queued already. They end with a gate, or
/// with a fold for each lot of the band. The caller holds the job's lock.
pub async fn add_stages(
    transaction: &mut Transaction,
    plan: &dyn Plan,
    lots: &[Lot],
    at: BandRound,
    first: usize,
) -> Result<()> {
    let only = query_scalar(sql::rounds::ONLY_LOTS);
    let only = only.bind(at.job_id).bind(at.band as i32).bind(at.round.0 as i32);
    let only: Option<Vec<i64>> = only.fetch_optional(&mut *transaction).await?.flatten();
    let mut lots = Vec::from_iter((0..).zip(lots.iter().copied()));
    lots.retain(|(index, lot)| {
        lot.band == at.band && only.as_ref().is_none_or(|only| only.contains(index))
    });
    let tasks = transaction.compute(|| new_tasks(plan, &lots, at, first))??;
    insert(transaction, at.job_id, plan, at.band as i32, &tasks).await
}

/// Queues a job's survey, and the gate at which its findings settle the job's cut.
pub async fn add_survey(transaction: &mut Transaction, job_id: i64, plan: &dyn Plan) -> Result<()> {
    let all = plan.survey_tasks();
    let mut tasks: Vec<_> =
        all.iter().map(|&task| NewTask::of(plan, task, vec![])).collect::<Result<_>>()?;
    tasks.push(NewTask::gate(Key::SURVEY_GATE, all));
    insert(transaction, job_id, plan, SURVEY_BAND, &tasks).await
}

/// For these lots, each with its number.
fn new_tasks(
    plan: &dyn Plan,
    lots: &[(i64, Lot)],
    BandRound { band, round, .. }: BandRound,
    first: usize,
) -> Result<Vec<NewTask>> {
    let sources = plan.sources(lots.iter().flat_map(|(_, lot)| lot.degrees.iter()), round);
    let mut all = Vec::from_iter(plan.upstream(&sources, |task| task.stage < first));
    let held_back = all.iter().position(|&task| task.stage > first && plan.barrier(task).is_some());
    all.truncate(held_back.unwrap_or(all.len()));

    let gate_after = |stage| Key { kind: Kind::Gate, round: round.0, stage, index: band as i64 };
    let mut tasks = Vec::new();
    for &task in &all {
        let mut needs = match plan.barrier(task) {
            Some(_) => vec![gate_after(task.stage - 1)],
            None => plan.inputs(task).into_iter().map(|input| Key::of(input.task)).collect(),
        };
        // If the survey is repeated, the task must wait to hear whether the cut still holds.
        let follows_survey = task.stage == 1 || needs.iter().any(|need| need.stage == 0);
        needs.extend(
            (follows_survey && plan.job().label.problem.has_survey()).then_some(Key::SURVEY_GATE),
        );
        tasks.push(NewTask::of(plan, task, needs)?);
    }
    let last = all.iter().map(|task| task.stage).max().unwrap_or(first);
    if held_back.is_some() {
        tasks.push(NewTask::gate(gate_after(last), all));
    } else {
        let fold = |&(index, lot): &(i64, Lot)| NewTask {
            key: Key { kind: Kind::Fold, round: round.0, stage: last + 1, index },
            phase: "lift",
            memory: 0,
            work: fold_work(plan, lot.degrees, round).total(),
            bytes: plan.residue_bytes(lot.degrees),
            needs: plan.sources(lot.degrees.iter(), round).into_iter().map(Key::of).collect(),
        };
        tasks.extend(lots.iter().map(fold));
    }
    Ok(tasks)
}

async fn insert(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    band: i32,
    tasks: &[NewTask],
) -> Result<()> {
    let added: Vec<i64> = query_scalar(sql::tasks::ADD)
        .bind(job_id)
        .bind(Json(tasks))
        .bind(plan.name())
        .bind(band)
        .fetch_all(&mut *transaction)
        .await?;
    query(sql::tasks::ADD_DEPENDENCIES)
        .bind(job_id)
        .bind(Json(tasks))
        .execute(&mut *transaction)
        .await?;
    count_missing_inputs(transaction, &added).await?;
    Ok(Signal::Tasks.send(transaction).await?)
}

/// Has each of these tasks wait for just those of its inputs that are not done.
pub(super) async fn count_missing_inputs(transaction: &mut Transaction, ids: &[i64]) -> Result<()> {
    query(sql::tasks::COUNT_MISSING_INPUTS).bind(ids).execute(transaction).await?;
    Ok(())
}

//! Which rounds are under way. All the expected ones of every band begin at once, if storage allows.
//!
//! A round *reserves* the bytes of all its blocks when it begins. Once it is folded it keeps only those of
//! its residues, and those go when its band is finished. Rounds that do not fit wait in *line*: first
//! those of the bands that have begun, which free their storage by ending, and then by priority. Among jobs of
//! equal priority, the one that has reserved the least goes first, and then the one that has waited longest.
//! A job that fits whole beside the others overtakes the line. A demoted job may never free its storage, so it
//! is last in line and nobody waits for it.

use std::ops::Range;

use circum_engine::{Plan, Round, RoundBytes};
use sqlx::{FromRow, PgExecutor, query, query_as, query_scalar};

use super::schedule::{self, BandRound, SURVEY_BAND};
use super::{coefficients, homes, jobs, sql};
use crate::database::{Database, Transaction};
use crate::error::Result;

/// A round in the line.
#[derive(Clone, Debug, PartialEq, FromRow)]
pub struct Waiting {
    job_id: i64,
    band: i32,
    round: i32,
    bytes: i64,
    has_band_begun: bool,
}

/// What one job, or all, have reserved against a limit.
#[derive(Clone, Copy, Debug)]
struct Account {
    limit: Option<i64>,
    reserved: i64,
    /// Whether a round is under way, which may free some of it.
    is_moving: bool,
    /// Whether none of it is worth waiting for.
    is_hopeless: bool,
}

impl Account {
    /// If nothing else can free any storage, the limit gives way rather than stop a band for ever.
    fn allows(&self, round: &Waiting) -> bool {
        self.limit.is_none_or(|limit| self.reserved + round.bytes <= limit)
            || !self.is_moving && (round.has_band_begun || self.is_hopeless)
    }
}

/// The most that the blocks of any one band reserve, if its rounds go one at a time.
pub fn least_bytes(plan: &dyn Plan) -> u64 {
    let of_band = |band| {
        let RoundBytes { all, kept } = plan.bytes_of(band, Round(0));
        all + kept * u64::from(plan.expected_rounds(band) - 1)
    };
    plan.bands().into_iter().map(of_band).max().unwrap_or(0)
}

/// Puts a band's expected rounds in line from `first` on, and in any case that one.
pub async fn expect(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    band: usize,
    first: u32,
) -> Result<()> {
    let degrees = plan.bands()[band];
    let bytes = transaction.compute(|| plan.bytes_of(degrees, Round(first)))?;
    let rounds = first..plan.expected_rounds(degrees).max(first + 1);
    insert(transaction, job_id, band as i32, rounds, bytes).await
}

/// Puts a job's survey in line, in place of any earlier one. The rounds that read its blocks count them.
pub async fn expect_survey(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
) -> Result<()> {
    drop_tasks(transaction, job_id, SURVEY_BAND).await?;
    let sizes = plan.survey_tasks().into_iter().map(|task| Ok(plan.describe(task)?.block_bytes()));
    let bytes = RoundBytes { all: sizes.sum::<Result<_>>()?, kept: 0 };
    insert(transaction, job_id, SURVEY_BAND, 0..1, bytes).await
}

async fn insert(
    transaction: &mut Transaction,
    job_id: i64,
    band: i32,
    rounds: Range<u32>,
    bytes: RoundBytes,
) -> Result<()> {
    let insertion = query(sql::rounds::ADD).bind(job_id).bind(band);
    let insertion = insertion.bind(rounds.start as i32).bind(rounds.end as i32);
    Ok(insertion
        .bind(bytes.all as i64)
        .bind(bytes.kept as i64)
        .execute(transaction)
        .await
        .map(drop)?)
}

pub(super) async fn drop_tasks(
    transaction: &mut Transaction,
    job_id: i64,
    band: i32,
) -> sqlx::Result<()> {
    query(sql::tasks::DROP_BAND).bind(job_id).bind(band).execute(transaction).await.map(drop)
}

/// Puts another round of an unfinished band in line, if all that it had are folded.
pub async fn continue_band(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    band: usize,
) -> Result<()> {
    let (next, is_over, is_repair): (i32, bool, bool) = query_as(sql::rounds::STANDING_OF_BAND)
        .bind(job_id)
        .bind(band as i32)
        .fetch_one(&mut *transaction)
        .await?;
    match next as u32 {
        _ if !is_over => return Ok(()),
        next if next >= plan.job().label.problem.most_rounds() => {
            return jobs::fail(transaction, job_id, "no number of primes passes the check").await;
        }
        next => expect(transaction, job_id, plan, band, next).await?,
    }
    if is_repair {
        keep_to_unfinished_lots(transaction, job_id, band).await?;
    }
    Ok(())
}

/// Begins a band anew, for the lots that have lost a coefficient. A band that is still under way goes on
/// until it has all its coefficients anyway.
pub(super) async fn reopen_band(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    band: usize,
) -> Result<()> {
    let is_under_way = query_scalar(sql::rounds::BAND_IS_UNDER_WAY);
    if is_under_way.bind(job_id).bind(band as i32).fetch_one(&mut *transaction).await? {
        return Ok(());
    }
    drop_tasks(transaction, job_id, band as i32).await?;
    expect(transaction, job_id, plan, band, 0).await?;
    keep_to_unfinished_lots(transaction, job_id, band).await
}

/// Narrows the rounds of a band that are in line.
async fn keep_to_unfinished_lots(
    transaction: &mut Transaction,
    job_id: i64,
    band: usize,
) -> Result<()> {
    let finished = coefficients::degrees(&mut *transaction, job_id).await?;
    let lots = (0i64..).zip(jobs::lots(&mut *transaction, job_id).await?);
    let unfinished = lots.filter(|(_, lot)| lot.degrees.iter().any(|it| !finished.contains(&it)));
    query(sql::rounds::KEEP_TO_LOTS)
        .bind(job_id)
        .bind(band as i32)
        .bind(Vec::from_iter(unfinished.map(|(index, _)| index)))
        .execute(transaction)
        .await?;
    Ok(())
}

/// Whether a round has gates or folds that are not done.
pub async fn is_open(
    transaction: &mut Transaction,
    BandRound { job_id, band, round }: BandRound,
) -> sqlx::Result<bool> {
    let open = query_scalar(sql::rounds::IS_OPEN);
    open.bind(job_id).bind(band as i32).bind(round.0 as i32).fetch_one(transaction).await
}

/// Frees the storage of one band of a job, or of all its bands.
pub async fn forget(
    transaction: &mut Transaction,
    job_id: i64,
    band: Option<usize>,
) -> sqlx::Result<()> {
    homes::forget(transaction, job_id, band).await?;
    let deletion = query(sql::rounds::FORGET);
    deletion.bind(job_id).bind(band.map(|band| band as i32)).execute(transaction).await.map(drop)
}

/// Those of one job, or of all.
async fn line(
    database: impl PgExecutor<'_>,
    only: Option<i64>,
    budget: Option<u64>,
) -> sqlx::Result<Vec<Waiting>> {
    query_as(sql::rounds::LINE)
        .bind(only)
        .bind(budget.map(|bytes| bytes as i64))
        .fetch_all(database)
        .await
}

/// The jobs whose rounds may be due. Under a `budget`, none overtakes the first in line.
pub async fn next_jobs(database: &Database, budget: Option<u64>) -> sqlx::Result<Vec<i64>> {
    let line =
        line(database, None, budget).await?.into_iter().take(budget.map_or(usize::MAX, |_| 1));
    let mut jobs = Vec::from_iter(line.map(|round| round.job_id));
    jobs.sort_unstable();
    jobs.dedup();
    Ok(jobs)
}

/// The rounds of a job that can begin now, within its own limit and the `budget` of all jobs.
pub async fn due(
    transaction: &mut Transaction,
    job_id: i64,
    budget: Option<u64>,
) -> sqlx::Result<Vec<Waiting>> {
    let mut accounts = Vec::new();
    for only in [Some(job_id), None] {
        let (own_limit, reserved, is_moving, is_hopeless): (Option<i64>, _, _, _) =
            query_as(sql::rounds::ACCOUNT)
                .bind(only)
                .bind(job_id)
                .fetch_one(&mut *transaction)
                .await?;
        let limit = if only.is_some() { own_limit } else { budget.map(|bytes| bytes as i64) };
        accounts.push(Account { limit, reserved, is_moving, is_hopeless });
    }
    let line = line(transaction, budget.is_none().then_some(job_id), budget).await?;
    let admit = |round: &Waiting| {
        let is_due = round.job_id == job_id && accounts.iter().all(|account| account.allows(round));
        for account in &mut accounts {
            (account.reserved, account.is_moving) = (account.reserved + round.bytes, true);
        }
        is_due
    };
    Ok(line.into_iter().take_while(admit).collect())
}

/// Queues their first tasks. The caller has the turn to submit, and the job's lock.
pub async fn begin_due(
    transaction: &mut Transaction,
    job_id: i64,
    plan: &dyn Plan,
    budget: Option<u64>,
) -> Result<()> {
    let lots = jobs::lots(&mut *transaction, job_id).await?;
    for Waiting { band, round, .. } in due(transaction, job_id, budget).await? {
        if band == SURVEY_BAND {
            schedule::add_survey(transaction, job_id, plan).await?;
        } else {
            let at = BandRound { job_id, band: band as usize, round: Round(round as u32) };
            let first = plan.job().label.problem.has_survey().into();
            schedule::add_stages(transaction, plan, &lots, at, first).await?;
        }
        let begin = query(sql::rounds::BEGIN);
        begin.bind(job_id).bind(band).bind(round).execute(&mut *transaction).await?;
    }
    Ok(())
}

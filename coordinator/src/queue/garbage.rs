//! What is to be deleted from the block store. It is listed first, so that a crash forgets nothing.

use circum_formula::Round;
use sqlx::{Result, query, query_as};

use crate::database::{Database, Transaction};
use crate::store;

/// No object has such a name, so an older coordinator that takes the entry deletes nothing.
const STRAY_PARTS: &str = "/stray-parts";

/// Lists the blocks of a folded round that nothing will read again. The residues themselves stay, since
/// the folds of later primes read them.
pub async fn add_spent_blocks(
    transaction: &mut Transaction,
    job_id: i64,
    (band, round): (usize, Round),
) -> Result<()> {
    query(
        "WITH spent AS (
             SELECT id, block FROM tasks
             WHERE (job_id, band, round) = ($1, $2, $3) AND block IS NOT NULL AND NOT EXISTS (
                 SELECT FROM dependencies JOIN tasks reader ON reader.id = task_id
                 WHERE needs_id = tasks.id AND reader.kind <> 'backup'
                     AND (reader.kind = 'fold' OR reader.state <> 'done'))
         ), forgotten AS (
             UPDATE tasks SET block = NULL WHERE id IN (SELECT id FROM spent)
         )
         INSERT INTO garbage (name, not_before) SELECT block, now() FROM spent",
    )
    .bind(job_id)
    .bind(band as i32)
    .bind(round.0 as i32)
    .execute(transaction)
    .await
    .map(drop)
}

/// Lists all the blocks of a finished band, and drops the tasks that it turned out not to need.
pub async fn add_band(transaction: &mut Transaction, job_id: i64, band: usize) -> Result<()> {
    query(
        "WITH dropped AS (
             DELETE FROM tasks WHERE (job_id, band) = ($1, $2) AND state <> 'done'
         ), spent AS (
             SELECT id, block FROM tasks
             WHERE (job_id, band) = ($1, $2) AND state = 'done' AND block IS NOT NULL
         ), forgotten AS (
             UPDATE tasks SET block = NULL WHERE id IN (SELECT id FROM spent)
         )
         INSERT INTO garbage (name, not_before) SELECT block, now() FROM spent",
    )
    .bind(job_id)
    .bind(band as i32)
    .execute(transaction)
    .await
    .map(drop)
}

/// Lists all the blocks of an ended job, and the parts that its folds saved but never recorded.
pub async fn add_job(transaction: &mut Transaction, job_id: i64) -> Result<()> {
    for name in leftovers(job_id) {
        add_twice(transaction, &name).await?;
    }
    Ok(())
}

/// Takes those off the list, for a job that runs again.
pub async fn spare_job(transaction: &mut Transaction, job_id: i64) -> Result<()> {
    let deletion = query("DELETE FROM garbage WHERE name = ANY ($1)");
    deletion.bind(leftovers(job_id)).execute(transaction).await.map(drop)
}

fn leftovers(job_id: i64) -> [String; 2] {
    [store::blocks_folder(job_id), format!("{job_id}{STRAY_PARTS}")]
}

/// Lists the blocks and the parts of a removed job.
pub async fn add_everything(transaction: &mut Transaction, job_id: i64) -> Result<()> {
    add_twice(transaction, &store::job_folder(job_id)).await
}

/// The job whose stray parts an entry stands for, if it does.
pub fn job_of_stray_parts(name: &str) -> Option<i64> {
    name.strip_suffix(STRAY_PARTS)?.parse().ok()
}

/// Now, and again later for writes that were under way.
async fn add_twice(transaction: &mut Transaction, name: &str) -> Result<()> {
    query(
        "INSERT INTO garbage (name, not_before)
         VALUES ($1, now()), ($1, now() + interval '1 hour')",
    )
    .bind(name)
    .execute(transaction)
    .await
    .map(drop)
}

/// What is due. Whatever of it is not forgotten comes due again in a minute.
pub async fn take_due(database: &Database) -> Result<Vec<(i64, String)>> {
    query_as(
        "UPDATE garbage SET not_before = now() + interval '1 minute'
         WHERE id IN (
             SELECT id FROM garbage WHERE not_before <= now() LIMIT 1000 FOR UPDATE SKIP LOCKED)
         RETURNING id, name",
    )
    .fetch_all(database)
    .await
}

pub async fn forget(database: &Database, ids: &[i64]) -> Result<()> {
    query("DELETE FROM garbage WHERE id = ANY ($1)").bind(ids).execute(database).await.map(drop)
}

//! What is to be deleted from the block store. It is listed first, so that a crash forgets nothing.

use sqlx::{Result, query, query_as};

use super::schedule::BandRound;
use super::sql;
use crate::database::{Database, Transaction};
use crate::names;

/// No object has such a name, so an older coordinator that takes the entry deletes nothing.
const STRAY_PARTS: &str = "/stray-parts";

/// Lists the blocks of a folded round that nothing will read again. The residues themselves stay, since
/// the folds of later primes read them.
pub async fn add_spent_blocks(
    transaction: &mut Transaction,
    BandRound { job_id, band, round }: BandRound,
) -> Result<()> {
    query(sql::garbage::ADD_SPENT_BLOCKS)
        .bind(job_id)
        .bind(band as i32)
        .bind(round.0 as i32)
        .execute(transaction)
        .await
        .map(drop)
}

/// Lists all the blocks of a finished band, and drops the tasks that it turned out not to need.
pub async fn add_band(transaction: &mut Transaction, job_id: i64, band: usize) -> Result<()> {
    query(sql::garbage::ADD_BAND)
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
    let deletion = query(sql::garbage::SPARE);
    deletion.bind(leftovers(job_id)).execute(transaction).await.map(drop)
}

fn leftovers(job_id: i64) -> [String; 2] {
    [names::blocks_folder(job_id), format!("{job_id}{STRAY_PARTS}")]
}

/// Lists the blocks and the parts of a removed job.
pub async fn add_everything(transaction: &mut Transaction, job_id: i64) -> Result<()> {
    add_twice(transaction, &names::job_folder(job_id)).await
}

/// The job whose stray parts an entry stands for, if it does.
pub fn job_of_stray_parts(name: &str) -> Option<i64> {
    name.strip_suffix(STRAY_PARTS)?.parse().ok()
}

/// Now, and again later for writes that were under way.
async fn add_twice(transaction: &mut Transaction, name: &str) -> Result<()> {
    query(sql::garbage::ADD_TWICE).bind(name).execute(transaction).await.map(drop)
}

/// What is due. Whatever of it is not forgotten comes due again in a minute.
pub async fn take_due(database: &Database) -> Result<Vec<(i64, String)>> {
    query_as(sql::garbage::TAKE_DUE).fetch_all(database).await
}

pub async fn forget(database: &Database, ids: &[i64]) -> Result<()> {
    query(sql::garbage::FORGET).bind(ids).execute(database).await.map(drop)
}

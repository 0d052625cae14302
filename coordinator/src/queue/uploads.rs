//! The objects that workers write themselves. Each is listed before it has any bytes, so that a crash leaves none behind.
//!
//! An object leaves the list in the transaction that makes it count. One that is still listed when its
//! attempt is over is *abandoned*, and is deleted.

use sqlx::{FromRow, PgExecutor, Result, query, query_as, query_scalar};

use super::leased::AttemptKey;
use super::sql;
use crate::database::Database;
use crate::store::Staged;

#[derive(FromRow)]
struct Row {
    name: String,
    staging: String,
    bytes: i64,
}

impl From<Row> for Staged {
    fn from(Row { name, staging, bytes }: Row) -> Self {
        Self { name, staging, bytes: bytes as u64 }
    }
}

/// False if an object of that name is listed already, or if the attempt is over: its object may count by now,
/// and would be deleted as abandoned.
pub async fn add(database: &Database, attempt: AttemptKey, object: &Staged) -> Result<bool> {
    let insertion =
        query(sql::uploads::ADD).bind(&object.name).bind(attempt.task_id).bind(attempt.token);
    let insertion = insertion.bind(&object.staging).bind(object.bytes as i64);
    Ok(insertion.execute(database).await?.rows_affected() > 0)
}

pub async fn find(database: &Database, name: &str) -> Result<Option<Staged>> {
    let row: Option<Row> = query_as(sql::uploads::FIND).bind(name).fetch_optional(database).await?;
    Ok(row.map(Staged::from))
}

pub async fn of(database: &Database, attempt: AttemptKey) -> Result<Vec<Staged>> {
    let rows = query_as::<_, Row>(sql::uploads::OF_ATTEMPT).bind(attempt.token);
    Ok(rows.fetch_all(database).await?.into_iter().map(Staged::from).collect())
}

pub async fn abandoned(database: &Database) -> Result<Vec<Staged>> {
    let rows: Vec<Row> = query_as(sql::uploads::ABANDONED).fetch_all(database).await?;
    Ok(rows.into_iter().map(Staged::from).collect())
}

/// Those of some files in the staging folder that belong to no listed object.
pub async fn unknown_among(database: &Database, files: &[String]) -> Result<Vec<String>> {
    query_scalar(sql::uploads::UNKNOWN_AMONG).bind(files).fetch_all(database).await
}

/// For objects that now count, or have been deleted.
pub async fn forget(database: impl PgExecutor<'_>, names: &[String]) -> Result<()> {
    query(sql::uploads::FORGET).bind(names).execute(database).await.map(drop)
}

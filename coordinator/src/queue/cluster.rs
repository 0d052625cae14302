//! The database's identity, whether it can be written to, and whether its coordinators share a store.

use sqlx::{PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::sql;
use crate::database::Database;

/// Its id, and whether a block store has been marked with it.
pub async fn identity(database: &Database) -> Result<(Uuid, bool)> {
    query_as(sql::cluster::IDENTITY).fetch_one(database).await
}

pub async fn record_store(database: &Database) -> Result<()> {
    query(sql::cluster::RECORD_STORE).execute(database).await.map(drop)
}

/// Changes nothing, but fails as a change would if the database is read-only.
pub async fn try_writing(database: &Database) -> Result<()> {
    query(sql::cluster::TRY_WRITING).execute(database).await.map(drop)
}

/// Coordinators start one at a time, so that each finds the one before it running. False if another is
/// starting.
pub async fn try_starting(connection: impl PgExecutor<'_>) -> Result<bool> {
    query_scalar(sql::cluster::TRY_STARTING).fetch_one(connection).await
}

/// Shows that a coordinator runs, for as long as this connection lasts. The next may then start.
pub async fn attend(connection: impl PgExecutor<'_>) -> Result<()> {
    query(sql::cluster::ATTEND).execute(connection).await.map(drop)
}

pub async fn is_attended(database: &Database) -> Result<bool> {
    query_scalar(sql::cluster::IS_ATTENDED).fetch_one(database).await
}

/// Asks the running coordinators whether their store has an object of this name.
pub async fn ask_about_mark(database: &Database, name: &str) -> Result<()> {
    query(sql::store_marks::ASK).bind(name).execute(database).await.map(drop)
}

pub async fn unanswered_marks(database: &Database) -> Result<Vec<String>> {
    query_scalar(sql::store_marks::UNANSWERED).fetch_all(database).await
}

pub async fn answer_mark(database: &Database, name: &str, is_seen: bool) -> Result<()> {
    let answer = query(sql::store_marks::ANSWER);
    answer.bind(name).bind(is_seen).execute(database).await.map(drop)
}

pub async fn is_mark_seen(database: &Database, name: &str) -> Result<Option<bool>> {
    let answer = query_scalar(sql::store_marks::IS_SEEN);
    answer.bind(name).fetch_one(database).await
}

pub async fn forget_mark(database: &Database, name: &str) -> Result<()> {
    query(sql::store_marks::FORGET).bind(name).execute(database).await.map(drop)
}

//! The database's identity, whether it can be written to, and whether its coordinators share a store.

use sqlx::{PgExecutor, Result, query, query_as, query_scalar};
use uuid::Uuid;

use super::signals::Signal;
use crate::database::Database;

/// Its id, and whether a block store has been marked with it.
pub async fn identity(database: &Database) -> Result<(Uuid, bool)> {
    query_as("SELECT id, has_store FROM cluster").fetch_one(database).await
}

pub async fn record_store(database: &Database) -> Result<()> {
    query("UPDATE cluster SET has_store = true").execute(database).await.map(drop)
}

/// Changes nothing, but fails as a change would if the database is read-only.
pub async fn try_writing(database: &Database) -> Result<()> {
    query("UPDATE cluster SET has_store = true WHERE false").execute(database).await.map(drop)
}

/// Coordinators start one at a time, so that each finds the one before it running. False if another is
/// starting.
pub async fn try_starting(connection: impl PgExecutor<'_>) -> Result<bool> {
    query_scalar("SELECT pg_try_advisory_lock(1, 2)").fetch_one(connection).await
}

/// Shows that a coordinator runs, for as long as this connection lasts. The next may then start.
pub async fn attend(connection: impl PgExecutor<'_>) -> Result<()> {
    query(
        "SELECT pg_advisory_lock_shared(1, 1), (
             SELECT pg_advisory_unlock(1, 2) FROM pg_locks
             WHERE (pid, locktype, classid, objid, objsubid) = (pg_backend_pid(), 'advisory', 1, 2, 2))",
    )
    .execute(connection)
    .await
    .map(drop)
}

pub async fn is_attended(database: &Database) -> Result<bool> {
    query_scalar(
        "SELECT EXISTS (
             SELECT FROM pg_locks JOIN pg_database ON database = pg_database.oid
             WHERE datname = current_database() AND locktype = 'advisory'
                 AND (classid, objid, objsubid) = (1, 1, 2))",
    )
    .fetch_one(database)
    .await
}

/// Asks the running coordinators whether their store has an object of this name.
pub async fn ask_about_mark(database: &Database, name: &str) -> Result<()> {
    query("INSERT INTO store_marks VALUES ($1)").bind(name).execute(database).await?;
    Signal::Marks.send(database).await
}

pub async fn unanswered_marks(database: &Database) -> Result<Vec<String>> {
    query_scalar("SELECT name FROM store_marks WHERE is_seen IS NULL").fetch_all(database).await
}

pub async fn answer_mark(database: &Database, name: &str, is_seen: bool) -> Result<()> {
    let answer = query("UPDATE store_marks SET is_seen = $2 WHERE name = $1 AND is_seen IS NULL");
    answer.bind(name).bind(is_seen).execute(database).await.map(drop)
}

pub async fn is_mark_seen(database: &Database, name: &str) -> Result<Option<bool>> {
    let answer = query_scalar("SELECT is_seen FROM store_marks WHERE name = $1");
    answer.bind(name).fetch_one(database).await
}

pub async fn forget_mark(database: &Database, name: &str) -> Result<()> {
    query("DELETE FROM store_marks WHERE name = $1").bind(name).execute(database).await.map(drop)
}

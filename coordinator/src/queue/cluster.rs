//! The database's identity, and whether it can be written to.

use sqlx::{Result, query, query_as};
use uuid::Uuid;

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

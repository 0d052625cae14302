//! The database's identity, and whether it answers.

use std::time::Duration;

use sqlx::{PgPool, Result, query, query_as};
use uuid::Uuid;

const PING_TIMEOUT: Duration = Duration::from_secs(2);

/// Its id, and whether a block store has been marked with it.
pub async fn identity(database: &PgPool) -> Result<(Uuid, bool)> {
    query_as("SELECT id, has_store FROM cluster").fetch_one(database).await
}

pub async fn record_store(database: &PgPool) -> Result<()> {
    query("UPDATE cluster SET has_store = true").execute(database).await.map(drop)
}

pub async fn answers(database: &PgPool) -> bool {
    matches!(tokio::time::timeout(PING_TIMEOUT, identity(database)).await, Ok(Ok(_)))
}

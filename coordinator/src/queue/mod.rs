//! All the SQL, grouped by table. The tasks' states and transitions are drawn in `migrations/`.

pub mod cluster;
pub mod coefficients;
pub mod events;
pub mod garbage;
pub mod jobs;
pub mod overview;
pub mod schedule;
pub mod setbacks;
pub mod signals;
pub mod submission;
pub mod tasks;
pub mod workers;

use std::time::Duration;

use sqlx::migrate::MigrateError;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, PgPool};

use crate::StartError;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const BUSY: Duration = Duration::from_millis(100);

/// A frozen coordinator must not keep its locks, and compiling these queries never pays.
const SESSION_SETTINGS: &str = "SET idle_in_transaction_session_timeout = '30s'; SET jit = off";

/// Connects, and brings the schema up to date.
pub async fn connect(url: &str, connections: u32) -> Result<PgPool, StartError> {
    if !url.starts_with("postgres://") && !url.starts_with("postgresql://") {
        return Err(StartError::DatabaseUrl);
    }
    let options = url.parse::<PgConnectOptions>().map_err(|_| StartError::DatabaseUrl)?;
    let options = options.application_name("circum").disable_statement_logging();

    // A pool would retry in silence, and then report only that it timed out.
    let first = tokio::time::timeout(CONNECT_TIMEOUT, options.connect()).await;
    let mut first =
        first.unwrap_or(Err(sqlx::Error::PoolTimedOut)).map_err(StartError::Database)?;
    sqlx::migrate!("../migrations").run_direct(None, &mut first, false).await.map_err(|error| {
        match error {
            MigrateError::VersionMissing(version) => StartError::NewerSchema(version),
            other => StartError::Schema(other),
        }
    })?;

    let pool = PgPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(CONNECT_TIMEOUT)
        // A restart of the database leaves dead connections behind. Busy ones are not worth a ping.
        .test_before_acquire(false)
        .before_acquire(|connection, past| {
            Box::pin(async move {
                if past.idle_for > BUSY {
                    connection.ping().await?;
                }
                Ok(true)
            })
        })
        .after_connect(|connection, _| {
            Box::pin(async { sqlx::raw_sql(SESSION_SETTINGS).execute(connection).await.map(drop) })
        });
    Ok(pool.connect_lazy_with(options))
}

/// Gives up on a short query whose connection has gone silent.
pub async fn promptly<T>(query: impl Future<Output = sqlx::Result<T>>) -> sqlx::Result<T> {
    let answer = tokio::time::timeout(4 * CONNECT_TIMEOUT, query).await;
    answer.unwrap_or_else(|silence| Err(sqlx::Error::Io(silence.into())))
}

//! One connection to the database, and telling a slow statement from a silent connection.
//!
//! A fixed deadline would either wait long for a dead connection, or cut off an honest long statement.
//! So when an answer is late, a second connection asks the server what the first is doing.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Error, PgConnection, Result, query_as, query_scalar};
use tokio::time::{Instant, sleep, timeout};

/// How long connecting may take, and how late an answer is when we first ask after it.
pub const SILENCE: Duration = Duration::from_secs(5);

/// Even a statement that the server is working on is given up after this.
const MAX_STATEMENT: Duration = Duration::from_secs(900);

/// How long to wait on while the server refuses a second connection, as it does when it is full.
const MAX_UNWATCHED: Duration = Duration::from_secs(60);

pub struct Connection {
    pub raw: PgConnection,
    pub backend: Backend,
    pub is_read_only: bool,
}

/// The server's process for a connection. Its number alone could be used again.
pub struct Backend {
    pub server: Arc<PgConnectOptions>,
    pid: i32,
    started: f64,
}

pub fn timed_out(what: impl Into<String>) -> Error {
    Error::Io(io::Error::new(io::ErrorKind::TimedOut, what.into()))
}

pub async fn within<T>(limit: Duration, wait: impl Future<Output = Result<T>>) -> Result<T> {
    let answer = timeout(limit, wait).await;
    answer.unwrap_or_else(|_| Err(timed_out(format!("no answer in {} s", limit.as_secs()))))
}

impl Connection {
    pub async fn open(server: &Arc<PgConnectOptions>) -> Result<Self> {
        within(SILENCE, async {
            let mut raw = server.connect().await?;
            // A frozen coordinator must not keep its locks, nor others wait for them unheard.
            // Compiling our queries never pays.
            let (pid, started, is_read_only) = query_as(
                "SELECT pid, extract(epoch FROM backend_start)::float8,
                     current_setting('transaction_read_only')::bool,
                     set_config('idle_in_transaction_session_timeout', '5s', false),
                     set_config('lock_timeout', '10s', false),
                     set_config('jit', 'off', false)
                 FROM pg_stat_activity WHERE pid = pg_backend_pid()",
            )
            .fetch_one(&mut raw)
            .await?;
            Ok(Self {
                raw,
                backend: Backend { server: Arc::clone(server), pid, started },
                is_read_only,
            })
        })
        .await
    }
}

impl Backend {
    /// Waits for a statement of this backend, but only while the server is working on it.
    pub async fn watch<T>(&self, statement: impl Future<Output = Result<T>>) -> Result<T> {
        tokio::select! {
            biased;
            answer = statement => answer,
            silence = self.silence() => Err(silence),
        }
    }

    async fn silence(&self) -> Error {
        let started = Instant::now();
        loop {
            sleep(SILENCE).await;
            let limit = match within(SILENCE, Box::pin(self.is_working())).await {
                Ok(true) => MAX_STATEMENT,
                Err(Error::Database(_)) => MAX_UNWATCHED,
                Ok(false) | Err(_) => Duration::ZERO,
            };
            if started.elapsed() >= limit {
                return timed_out(format!(
                    "a connection was silent for {} s",
                    started.elapsed().as_secs()
                ));
            }
        }
    }

    /// If it is not, it is ended, so that its locks go at once.
    async fn is_working(&self) -> Result<bool> {
        let is_working = query_scalar(
            "SELECT CASE
                 WHEN state_change > now() - $3 / 2 THEN true
                 WHEN state = 'active' AND wait_event_type IS DISTINCT FROM 'Client' THEN true
                 WHEN state = 'active' AND query_start > now() - 6 * $3 THEN true
                 WHEN state = 'disabled' THEN true
                 ELSE pg_terminate_backend(pid) IS NULL END
             FROM pg_stat_activity WHERE pid = $1 AND extract(epoch FROM backend_start)::float8 = $2",
        );
        let is_working = is_working.bind(self.pid).bind(self.started).bind(SILENCE);
        Ok(is_working.fetch_optional(&mut self.server.connect().await?).await?.unwrap_or(false))
    }
}

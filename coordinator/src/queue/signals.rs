//! Wake-up calls between coordinators, by LISTEN and NOTIFY.
//!
//! They only cut latency. One can be lost, so whoever waits for one also polls.

use std::time::Duration;

use sqlx::postgres::PgListener;
use sqlx::{PgExecutor, PgPool, Result, query};
use tokio::sync::Notify;
use tokio::time::{Instant, timeout_at};

const POLL_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub enum Signal {
    /// A task may be ready for a worker.
    Tasks,
    /// A fold may be ready.
    Folds,
    /// A job has ended, or has more finished coefficients.
    Jobs,
}

impl Signal {
    const ALL: [Self; 3] = [Self::Tasks, Self::Folds, Self::Jobs];

    /// The functions in `migrations/` send these too.
    fn payload(self) -> &'static str {
        match self {
            Self::Tasks => "tasks",
            Self::Folds => "folds",
            Self::Jobs => "jobs",
        }
    }

    /// Takes effect when the transaction commits.
    pub async fn send(self, database: impl PgExecutor<'_>) -> Result<()> {
        query("SELECT pg_notify('circum', $1)")
            .bind(self.payload())
            .execute(database)
            .await
            .map(drop)
    }
}

#[derive(Default)]
pub struct Signals([Notify; Signal::ALL.len()]);

impl Signals {
    /// Passes the database's notifications on, until the connection fails.
    pub async fn relay(&self, database: &PgPool) -> Result<()> {
        let mut listener = PgListener::connect_with(database).await?;
        listener.listen("circum").await?;
        loop {
            let notification = listener.recv().await?;
            let signal =
                Signal::ALL.into_iter().find(|signal| signal.payload() == notification.payload());
            signal.into_iter().for_each(|signal| self.0[signal as usize].notify_waiters());
        }
    }

    /// Calls `look` until its answer `is_final`, or `patience` runs out, or `stop` resolves.
    pub async fn poll<T, E, F: Future<Output = Result<T, E>>>(
        &self,
        signal: Signal,
        (patience, stop): (Duration, impl Future<Output = ()>),
        look: impl Fn() -> F,
        is_final: impl Fn(&T) -> bool,
    ) -> Result<T, E> {
        let deadline = Instant::now() + patience;
        tokio::pin!(stop);
        loop {
            // Made before looking, so that a signal in between is not missed.
            let signalled = self.0[signal as usize].notified();
            let answer = look().await?;
            if is_final(&answer) || Instant::now() >= deadline {
                return Ok(answer);
            }
            tokio::select! {
                _ = timeout_at(deadline.min(Instant::now() + POLL_INTERVAL), signalled) => {}
                () = &mut stop => return Ok(answer),
            }
        }
    }
}

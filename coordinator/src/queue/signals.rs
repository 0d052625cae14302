//! Wake-up calls between coordinators, by LISTEN and NOTIFY.
//!
//! They only cut latency. One can be lost, so whoever waits for one also polls.

use std::time::Duration;

use sqlx::postgres::PgListener;
use sqlx::{PgExecutor, Result, query};
use tokio::sync::{Mutex, Notify};
use tokio::time::{Instant, timeout, timeout_at};
use tokio_util::sync::CancellationToken;

use super::cluster;
use super::sql;
use crate::database::{Database, within};

const CHANNEL: &str = "circum";
const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// After this long without a notification, the connection must show that it is alive, as quickly.
const QUIET: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub enum Signal {
    /// A task may be ready for a worker.
    Tasks,
    /// An errand may be ready for a worker.
    Errands,
    /// A fold may be ready, or something else that coordinators run.
    Folds,
    /// A job has ended, or has more finished coefficients.
    Jobs,
    /// A coordinator that starts asks about its store.
    Marks,
}

impl Signal {
    const ALL: [Self; 5] = [Self::Tasks, Self::Errands, Self::Folds, Self::Jobs, Self::Marks];

    /// The functions in `migrations/` send these too.
    fn payload(self) -> &'static str {
        match self {
            Self::Tasks => "tasks",
            Self::Errands => "errands",
            Self::Folds => "folds",
            Self::Jobs => "jobs",
            Self::Marks => "marks",
        }
    }

    /// Takes effect when the transaction commits.
    pub async fn send(self, database: impl PgExecutor<'_>) -> Result<()> {
        query(sql::cluster::NOTIFY).bind(self.payload()).execute(database).await.map(drop)
    }
}

/// How long to wait for a coordinator that is starting. It may be frozen.
const TURN_DEADLINE: Duration = Duration::from_secs(10);

pub struct Signals {
    waiters: [Notify; Signal::ALL.len()],
    /// The connection that has the turn to start, until the relay takes it over.
    first: Mutex<Option<PgListener>>,
    stopping: CancellationToken,
}

impl Signals {
    /// Waits for this coordinator's turn to start, which lasts until the relay begins.
    pub async fn open(database: &Database, stopping: CancellationToken) -> Result<Self> {
        let (mut listener, deadline) =
            (database.listen(CHANNEL).await?, Instant::now() + TURN_DEADLINE);
        while !within(QUIET, cluster::try_starting(&mut listener)).await?
            && Instant::now() < deadline
        {
            tokio::time::sleep(POLL_INTERVAL / 20).await;
        }
        Ok(Self { waiters: Default::default(), first: Some(listener).into(), stopping })
    }

    /// Passes the database's notifications on, until the connection fails.
    pub async fn relay(&self, database: &Database) -> Result<()> {
        let mut listener = match self.first.lock().await.take() {
            Some(first) => first,
            None => database.listen(CHANNEL).await?,
        };
        within(QUIET, cluster::attend(&mut listener)).await?;
        loop {
            let Ok(notification) = timeout(QUIET, listener.try_recv()).await else {
                within(QUIET, query("SELECT").execute(&mut listener)).await?;
                continue;
            };
            // A new connection must attend anew.
            let Some(notification) = notification? else { return Ok(()) };
            let signal =
                Signal::ALL.into_iter().find(|signal| signal.payload() == notification.payload());
            signal.into_iter().for_each(|signal| self.waiters[signal as usize].notify_waiters());
        }
    }

    /// Calls `look` until its answer `is_final`, or `patience` runs out, or the coordinator stops.
    pub async fn poll<T, E, F: Future<Output = Result<T, E>>>(
        &self,
        signal: Signal,
        patience: Duration,
        look: impl Fn() -> F,
        is_final: impl Fn(&T) -> bool,
    ) -> Result<T, E> {
        let deadline = Instant::now() + patience;

        loop {
            // Made before looking, so that a signal in between is not missed.
            let signalled = self.waiters[signal as usize].notified();
            let answer = look().await?;
            if is_final(&answer) || Instant::now() >= deadline {
                return Ok(answer);
            }
            tokio::select! {
                _ = timeout_at(deadline.min(Instant::now() + POLL_INTERVAL), signalled) => {}
                () = self.stopping.cancelled() => return Ok(answer),
            }
        }
    }
}

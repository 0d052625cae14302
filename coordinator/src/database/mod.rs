//! The connections to PostgreSQL.
//!
//! sqlx's own pool pings a connection that comes back, with no deadline. A silent one then keeps its
//! place for good. This pool closes whatever it is not sure of, and never waits to do so.

mod address;
mod connection;
mod session;
mod setup;
mod tls;

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use sqlx::{Connection as _, Error, Result};
use tokio::sync::Semaphore;
use tokio::time::timeout;

use crate::trouble::{Ailment, Trouble};
pub use connection::within;
use connection::{Connection, SILENCE, timed_out};
use session::Session;
pub use session::Transaction;

/// A connection that has been idle for longer may have died, and is pinged first.
const BUSY: Duration = Duration::from_millis(100);
const PING_TIMEOUT: Duration = Duration::from_secs(1);

/// How long a refusal by the server counts as the cause of a stall. It outlasts a wait for a lock.
const TROUBLE_LASTS: Duration = Duration::from_secs(15);

/// PostgreSQL's error codes.
const READ_ONLY: &str = "25006";
const NO_PRIVILEGE: &str = "42501";
const DISK_FULL: &str = "53100";
const TOO_MANY_CONNECTIONS: &str = "53300";
const LOCK_TIMEOUT: &str = "55P03";

#[derive(Clone)]
pub struct Database(Arc<Pool>);

struct Pool {
    servers: Vec<Arc<PgConnectOptions>>,
    /// The one that answered last.
    current: AtomicUsize,
    /// Each with the time that it came back.
    idle: Mutex<Vec<(Connection, Instant)>>,
    turns: Arc<Semaphore>,
    trouble: Trouble,
}

fn code(error: &Error) -> Option<String> {
    Some(error.as_database_error()?.code()?.into())
}

/// What a failure says about the database.
pub fn ailment(error: &Error) -> Ailment {
    let summary = match code(error).as_deref() {
        Some(READ_ONLY) => "the database is read-only",
        Some(NO_PRIVILEGE) => "the database denies permission",
        Some(DISK_FULL) => "the database's disk is full",
        Some(TOO_MANY_CONNECTIONS) => "the database has too many connections",
        Some(LOCK_TIMEOUT) => "another session holds a lock in the database",
        Some(_) => "the database refuses",
        None => "the database does not answer",
    };
    Ailment { summary, detail: error.to_string() }
}

impl Database {
    fn new(servers: Vec<PgConnectOptions>, connections: usize) -> Self {
        Self(Arc::new(Pool {
            servers: servers.into_iter().map(Arc::new).collect(),
            current: AtomicUsize::new(0),
            idle: Mutex::default(),
            turns: Arc::new(Semaphore::new(connections)),
            trouble: Trouble::lasting(TROUBLE_LASTS),
        }))
    }

    pub async fn begin(&self) -> Result<Transaction> {
        self.session().await?.begin("BEGIN").await
    }

    /// A transaction that only reads, and sees one instant.
    pub async fn snapshot(&self) -> Result<Transaction> {
        self.session().await?.begin("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await
    }

    /// A connection of its own, that hears the notifications on `channel`.
    pub async fn listen(&self, channel: &str) -> Result<PgListener> {
        let server = &self.0.servers[self.0.current.load(Ordering::Relaxed)];
        let alone = PgPoolOptions::new().max_connections(1).connect_lazy_with((**server).clone());
        within(SILENCE, async {
            let mut listener = PgListener::connect_with(&alone).await?;
            listener.listen(channel).await.map(|()| listener)
        })
        .await
    }

    /// What has lately kept statements from succeeding, though the server answers.
    pub fn trouble(&self) -> Option<Ailment> {
        self.0.trouble.recent()
    }

    async fn session(&self) -> Result<Session> {
        let turn = timeout(2 * SILENCE, Arc::clone(&self.0.turns).acquire_owned()).await;
        let turn = turn
            .ok()
            .and_then(Result::ok)
            .ok_or_else(|| timed_out("all the connections are busy"))?;
        let connection = match self.idle_connection().await {
            Some(connection) => connection,
            None => Box::pin(self.new_connection()).await?,
        };
        Ok(Session::new(self.clone(), connection, turn))
    }

    async fn idle_connection(&self) -> Option<Connection> {
        let (mut connection, since) = self.idle().pop()?;
        if since.elapsed() > BUSY && within(PING_TIMEOUT, connection.raw.ping()).await.is_err() {
            // The others are older still.
            self.idle().clear();
            return None;
        }
        Some(connection)
    }

    /// To a server that can be written to or, failing that, to one that can at least say why not.
    async fn new_connection(&self) -> Result<Connection> {
        let Pool { servers, current, .. } = &*self.0;
        let (first, mut fallback) = (current.load(Ordering::Relaxed), None);
        for index in (first..servers.len()).chain(0..first) {
            // Moved on beforehand, since a caller may give up while a silent server is tried.
            current.store((index + 1) % servers.len(), Ordering::Relaxed);
            match Connection::open(&servers[index]).await {
                Ok(connection) if !connection.is_read_only => {
                    current.store(index, Ordering::Relaxed);
                    return Ok(connection);
                }
                Err(_) if fallback.is_some() => {}
                other => fallback = Some(other),
            }
        }
        fallback.expect("there is a server")
    }

    /// A session that began read-only may stay so after the database has been mended.
    fn give_back(&self, connection: Connection) {
        if !connection.is_read_only {
            self.idle().push((connection, Instant::now()));
        }
    }

    fn note_failure(&self, error: &Error) {
        match code(error).as_deref() {
            None | Some(READ_ONLY) => self.idle().clear(),
            Some(NO_PRIVILEGE | DISK_FULL | LOCK_TIMEOUT) => self.0.trouble.record(ailment(error)),
            Some(_) => {}
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Connection, Instant)>> {
        self.0.idle.lock().expect("no holder of the lock panics")
    }
}

impl fmt::Debug for Database {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Database")
    }
}

//! A borrowed connection. sqlx's queries run on it, or on the database itself, and so none can wait
//! without a deadline.

use std::fmt;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use futures::future::BoxFuture;
use futures::stream::{self, BoxStream};
use futures::{FutureExt, StreamExt, TryFutureExt, TryStreamExt};
use sqlx::postgres::{PgQueryResult, PgRow, PgStatement, PgTypeInfo};
use sqlx::{Describe, Either, Execute, Executor, PgConnection, Postgres, Result, SqlStr, raw_sql};
use tokio::runtime::Handle;
use tokio::sync::OwnedSemaphorePermit;

use super::Database;
use super::connection::Connection;

/// The server ends a transaction that is silent for five times as long.
const SIGN_OF_LIFE: Duration = Duration::from_secs(1);

/// Dropping it gives the connection back, if that is at rest. Otherwise it closes the connection,
/// which rolls any transaction back without a wait.
pub struct Session {
    database: Database,
    /// `None` only while it is dropped.
    connection: Option<Connection>,
    is_in_transaction: bool,
    /// A statement has been sent, and has not been seen to succeed.
    is_in_doubt: bool,
    _turn: OwnedSemaphorePermit,
}

/// A session between `BEGIN` and [`Session::commit`].
pub type Transaction = Session;

impl Session {
    pub(super) fn new(
        database: Database,
        connection: Connection,
        turn: OwnedSemaphorePermit,
    ) -> Self {
        Self {
            database,
            connection: Some(connection),
            is_in_transaction: false,
            is_in_doubt: false,
            _turn: turn,
        }
    }

    pub(super) async fn begin(mut self, statement: &'static str) -> Result<Transaction> {
        self.is_in_transaction = true;
        raw_sql(statement).execute(&mut self).await.map(|_| self)
    }

    pub async fn commit(mut self) -> Result<()> {
        raw_sql("COMMIT").execute(&mut self).await?;
        self.is_in_transaction = false;
        Ok(())
    }

    /// Does some long `work` in the middle of a transaction, without seeming frozen to the server.
    pub fn compute<T: Send>(&mut self, work: impl FnOnce() -> T + Send) -> Result<T> {
        let (running, ended) = mpsc::channel::<()>();
        tokio::task::block_in_place(|| {
            std::thread::scope(|scope| {
                let thread = scope.spawn(move || {
                    let _running = running;
                    work()
                });
                while ended.recv_timeout(SIGN_OF_LIFE) == Err(RecvTimeoutError::Timeout) {
                    Handle::current().block_on(raw_sql("SELECT").execute(&mut *self))?;
                }
                Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            })
        })
    }

    async fn run<'a, T>(
        &'a mut self,
        statement: impl FnOnce(&'a mut PgConnection) -> BoxFuture<'a, Result<T>>,
    ) -> Result<T> {
        let Connection { raw, backend, .. } = self.connection.as_mut().expect("it is not dropped");
        self.is_in_doubt = true;
        let outcome = backend.watch(statement(raw)).await;
        self.is_in_doubt = outcome.is_err();
        outcome.inspect_err(|error| self.database.note_failure(error))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(connection) =
            self.connection.take().filter(|_| !self.is_in_transaction && !self.is_in_doubt)
        {
            self.database.give_back(connection);
        }
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Session")
    }
}

type Step = Either<PgQueryResult, PgRow>;

fn streamed<'e>(
    steps: impl Future<Output = Result<Vec<Step>>> + Send + 'e,
) -> BoxStream<'e, Result<Step>> {
    steps.map_ok(|steps| stream::iter(steps).map(Ok)).try_flatten_stream().boxed()
}

impl<'c> Executor<'c> for &'c mut Session {
    type Database = Postgres;

    fn fetch_many<'e, 'q: 'e, E>(self, query: E) -> BoxStream<'e, Result<Step>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        streamed(async move { self.run(|raw| raw.fetch_many(query).try_collect().boxed()).await })
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, Result<Option<PgRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        async move { self.run(|raw| raw.fetch_optional(query)).await }.boxed()
    }

    fn prepare_with<'e>(
        self,
        sql: SqlStr,
        types: &'e [PgTypeInfo],
    ) -> BoxFuture<'e, Result<PgStatement>>
    where
        'c: 'e,
    {
        async move { self.run(|raw| raw.prepare_with(sql, types)).await }.boxed()
    }

    fn describe<'e>(self, sql: SqlStr) -> BoxFuture<'e, Result<Describe<Postgres>>>
    where
        'c: 'e,
    {
        async move { self.run(|raw| raw.describe(sql)).await }.boxed()
    }
}

impl<'c> Executor<'c> for &'c Database {
    type Database = Postgres;

    fn fetch_many<'e, 'q: 'e, E>(self, query: E) -> BoxStream<'e, Result<Step>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        streamed(async move { self.session().await?.fetch_many(query).try_collect().await })
    }

    fn fetch_optional<'e, 'q: 'e, E>(self, query: E) -> BoxFuture<'e, Result<Option<PgRow>>>
    where
        'c: 'e,
        E: 'q + Execute<'q, Postgres>,
    {
        async move { self.session().await?.fetch_optional(query).await }.boxed()
    }

    fn prepare_with<'e>(
        self,
        sql: SqlStr,
        types: &'e [PgTypeInfo],
    ) -> BoxFuture<'e, Result<PgStatement>>
    where
        'c: 'e,
    {
        async move { self.session().await?.prepare_with(sql, types).await }.boxed()
    }

    fn describe<'e>(self, sql: SqlStr) -> BoxFuture<'e, Result<Describe<Postgres>>>
    where
        'c: 'e,
    {
        async move { self.session().await?.describe(sql).await }.boxed()
    }
}

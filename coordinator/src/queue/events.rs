//! The cluster's history, of which status shows the errors.

use sqlx::{PgExecutor, Result, query};
use tracing::{info, warn};
use uuid::Uuid;

use super::sql;

const MAX_MESSAGE: usize = 2000;

/// What an event concerns.
#[derive(Clone, Copy, Default)]
pub struct Subject {
    pub job: Option<i64>,
    pub task: Option<i64>,
    pub worker: Option<Uuid>,
}

impl Subject {
    pub fn job(id: i64) -> Self {
        Self { job: Some(id), ..Self::default() }
    }

    pub async fn note(self, database: impl PgExecutor<'_>, message: &str) -> Result<()> {
        info!(job = self.job, task = self.task, "{message}");
        self.record(database, false, message).await
    }

    pub async fn error(self, database: impl PgExecutor<'_>, message: &str) -> Result<()> {
        let message = circum_proto::printable(message, MAX_MESSAGE);
        warn!(
            job = self.job,
            task = self.task,
            worker = self.worker.map(|id| id.to_string()),
            "{message}"
        );
        self.record(database, true, &message).await
    }

    async fn record(
        self,
        database: impl PgExecutor<'_>,
        is_error: bool,
        message: &str,
    ) -> Result<()> {
        query(sql::events::RECORD)
            .bind(is_error)
            .bind(self.job)
            .bind(self.task)
            .bind(self.worker)
            .bind(message)
            .execute(database)
            .await
            .map(drop)
    }
}

pub async fn prune(database: impl PgExecutor<'_>) -> Result<()> {
    query(sql::events::PRUNE).execute(database).await.map(drop)
}

//! Making sure that all the coordinators of a database use one store.
//!
//! The store's marker tells it from another database's. A copy has that marker too. So a coordinator that
//! starts beside others writes a new object, its *mark*, and asks whether they see that. With no other
//! coordinator running, a copy is how a store is moved.

use std::time::{Duration, Instant};

use bytes::Bytes;
use uuid::Uuid;

use super::failure::outlasting_overload;
use super::{MARKER, Store, location};
use crate::StartError;
use crate::database::Database;
use crate::error::Result;
use crate::queue::cluster;
use crate::queue::signals::Signal;

/// A coordinator that is frozen gives no answer.
const ANSWER_DEADLINE: Duration = Duration::from_secs(5);
const PAUSE: Duration = Duration::from_millis(20);

fn unusable(cause: impl ToString) -> StartError {
    StartError::Store(cause.to_string())
}

impl Store {
    /// Opens the store, if it is the one that the database's other coordinators use.
    pub async fn open(location: &str, database: &Database) -> Result<Self, StartError> {
        let (id, has_store) = cluster::identity(database).await?;
        let store = location::open(location, id).map(Self::new).map_err(unusable)?;
        if has_store {
            let marker = outlasting_overload(|| store.size(MARKER)).await;
            marker.map_err(unusable)?.ok_or(StartError::OtherStore)?;
        } else {
            outlasting_overload(|| store.put(MARKER, Bytes::new())).await.map_err(unusable)?;
            cluster::record_store(database).await?;
        }
        match cluster::is_attended(database).await? && store.is_a_copy(database).await? {
            true => Err(StartError::CopiedStore),
            false => Ok(store),
        }
    }

    async fn is_a_copy(&self, database: &Database) -> Result<bool, StartError> {
        let mark = format!("mark-{}", Uuid::new_v4().simple());
        outlasting_overload(|| self.put(&mark, Bytes::new())).await.map_err(unusable)?;
        cluster::ask_about_mark(database, &mark).await?;
        Signal::Marks.send(database).await?;
        let (asked, mut is_seen) = (Instant::now(), None);
        while is_seen.is_none()
            && asked.elapsed() < ANSWER_DEADLINE
            && cluster::is_attended(database).await?
        {
            tokio::time::sleep(PAUSE).await;
            is_seen = cluster::is_mark_seen(database, &mark).await?;
        }
        cluster::forget_mark(database, &mark).await?;
        // An empty object that stays does no harm.
        let _ = self.delete(&mark).await;
        Ok(is_seen == Some(false))
    }

    /// Tells the coordinators that are starting whether this store has their `marks`.
    pub async fn answer(&self, database: &Database, marks: Vec<String>) -> Result<()> {
        for mark in marks {
            cluster::answer_mark(database, &mark, self.size(&mark).await?.is_some()).await?;
        }
        Ok(())
    }
}

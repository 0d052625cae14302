//! Beginning the rounds whose turn has come.

use std::sync::Arc;

use crate::Coordinator;
use crate::error::{Error, Result};
use crate::queue::{jobs, locks, rounds};

pub async fn due_rounds(coordinator: &Arc<Coordinator>) -> Result<()> {
    let Coordinator { database, budget, .. } = &**coordinator;
    loop {
        let mut has_begun = false;
        for id in rounds::next_jobs(database, *budget).await? {
            match begin(coordinator, id).await {
                Ok(is_begun) => has_begun |= is_begun,
                Err(Error::NoSuchJob(_)) => {}
                Err(outage) if outage.is_outage() => return Err(outage),
                // The fault is this job's alone, and must not stop those behind it.
                Err(fault) => {
                    let mut transaction = locks::lock(database, id).await?;
                    jobs::fail(&mut transaction, id, &fault.to_string()).await?;
                    transaction.commit().await?;
                }
            }
        }
        if !has_begun {
            return Ok(());
        }
    }
}

async fn begin(coordinator: &Arc<Coordinator>, id: i64) -> Result<bool> {
    let Coordinator { database, budget, .. } = &**coordinator;
    // Mostly nothing is due, which takes neither a lock nor a plan to see.
    let mut snapshot = database.snapshot().await?;
    let due = rounds::due(&mut snapshot, id, *budget).await?;
    snapshot.commit().await?;
    if due.is_empty() {
        return Ok(false);
    }
    let job = jobs::find(database, id).await?.job(coordinator.catalog)?;
    let plan = coordinator.plan(&job).await?;
    let mut transaction = database.begin().await?;
    locks::take_turn(&mut transaction).await?;
    locks::acquire(&mut transaction, id).await?;
    // It may have been given another route meanwhile.
    if jobs::find(&mut transaction, id).await?.job(coordinator.catalog)? == job {
        rounds::begin_due(&mut transaction, id, &*plan, *budget).await?;
    }
    transaction.commit().await?;
    Ok(true)
}

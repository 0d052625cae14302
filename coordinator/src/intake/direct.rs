//! Taking in what a worker has written to the store itself, or has kept.

use std::sync::Arc;

use circum_proto::errand::Order;
use circum_proto::{Findings, PartId, StageResponse};
use tonic::Status;

use super::inspector;
use crate::error::{Error, Result};
use crate::queue::leased::{AttemptKey, Leased};
use crate::queue::transitions::{self, Stored};
use crate::queue::{errands, homes, locks, tasks, uploads};
use crate::store::Staged;
use crate::{Coordinator, names};

/// Of the attempt's block, or of one of its parts.
fn name(attempt: &Leased, part: Option<PartId>) -> Result<String> {
    match (attempt.order(), part) {
        (None | Some(Order::HandIn(_)), None) => {
            Ok(names::direct_block_name(attempt.job_id, attempt.task, attempt.token))
        }
        (Some(Order::Lift(lift)), Some(part)) if lift.parts.contains(&part) => {
            Ok(names::part_name(attempt.job_id, &names::errand_part(part, attempt.token)))
        }
        _ => Err(Status::invalid_argument("the attempt has no such object to write").into()),
    }
}

pub async fn stage(
    coordinator: &Coordinator,
    attempt: &Leased,
    part: Option<PartId>,
    bytes: u64,
) -> Result<StageResponse> {
    let (Coordinator { database, store, .. }, name) = (coordinator, name(attempt, part)?);
    if !(1..=Staged::MOST_BYTES).contains(&bytes) {
        return Err(Status::invalid_argument("an object has from 1 byte to 5 TB").into());
    }
    let mut object = uploads::find(database, &name).await?;
    if object.is_none() {
        let new = store.stage(name.clone(), bytes).await?;
        // If this fails it may still have taken effect, and the same call then finds the object. Otherwise a sweep
        // deletes the empty file, or the bucket's own rule expires the empty upload.
        if uploads::add(database, attempt.key(), &new).await? {
            object = Some(new);
        } else {
            store.unstage(&new).await?;
            object = uploads::find(database, &name).await?;
        }
    }
    let object = object.ok_or(Error::AttemptOver)?;
    Ok(store.pieces_of(&object, coordinator.url_lifetime()).await?)
}

pub async fn seal(
    Coordinator { database, store, .. }: &Coordinator,
    attempt: &Leased,
    part: Option<PartId>,
    tags: Vec<String>,
) -> Result<()> {
    match uploads::find(database, &name(attempt, part)?).await? {
        Some(object) if store.seal(&object, tags).await? => Ok(()),
        _ => Err(Status::failed_precondition(
            "the coordinator's store does not have all that was written",
        )
        .into()),
    }
}

/// Finishes a task with the block that it has sealed, or an errand with the block that it has handed in.
pub async fn accept_sealed(
    coordinator: &Arc<Coordinator>,
    attempt: &Leased,
    handed_in: Option<AttemptKey>,
) -> Result<()> {
    let (Coordinator { database, store, .. }, name) = (&**coordinator, name(attempt, None)?);
    let task = match handed_in {
        Some(kept) => tasks::attempt(database, kept).await?.ok_or(Error::AttemptOver)?.leased.task,
        None => attempt.task,
    };
    let inspector = inspector(coordinator, &attempt.job(coordinator.catalog)?, task).await?;
    let block = Stored { digest: store.inspect_header(&name, task, inspector).await?, name };

    let mut transaction = locks::shared(database, attempt.job_id).await?;
    if !transitions::finish(&mut transaction, attempt, handed_in.is_none().then_some(&block))
        .await?
    {
        return Err(Error::AttemptOver);
    }
    if let Some(kept) = handed_in
        && !homes::hand_in(&mut transaction, kept, &block).await?
    {
        return Err(Status::invalid_argument("the block is not the one that was kept").into());
    }
    uploads::forget(&mut transaction, &[block.name]).await?;
    Ok(transaction.commit().await?)
}

/// Finishes an errand. A checker reads only as many bytes of a part as its lifter claims, so those must be all.
pub async fn accept_findings(
    Coordinator { database, .. }: &Coordinator,
    errand: &Leased,
    findings: &Findings,
) -> Result<()> {
    if let Some(Order::Lift(_)) = errand.order() {
        let staged = uploads::of(database, errand.key()).await?;
        for part in &findings.parts {
            let name = name(errand, part.id)?;
            if staged.iter().any(|object| object.name == name && object.bytes != part.bytes) {
                return Err(
                    Status::invalid_argument("a part has another length than was stored").into()
                );
            }
        }
    }
    errands::finish(database, errand, findings).await
}

/// Finishes a task whose block stays on its worker.
pub async fn accept_kept(
    Coordinator { database, .. }: &Coordinator,
    attempt: &Leased,
    digest: u64,
) -> Result<()> {
    let mut transaction = locks::shared(database, attempt.job_id).await?;
    if !homes::is_keeper(&mut transaction, attempt).await? {
        return Err(Status::failed_precondition("the worker no longer keeps this band").into());
    }
    let block = Stored { name: names::kept_block_name(attempt.key()), digest };
    transitions::finish(&mut transaction, attempt, Some(&block))
        .await?
        .then_some(())
        .ok_or(Error::AttemptOver)?;
    Ok(transaction.commit().await?)
}

//! Reading saved parts from the store, and recording the damage that this finds.

use bytes::Bytes;
use circum_archive::part;

use crate::error::{Error, Result};
use crate::queue::damage;
use crate::saved_part::{SavedPart, ServedPart};
use crate::{Coordinator, names};

impl ServedPart {
    /// Its bytes, checked against their checksum.
    pub async fn read(&self, coordinator: &Coordinator, job_id: i64) -> Result<Bytes> {
        let bytes = read_stored(coordinator, job_id, &self.saved).await?;
        if self.record == self.saved.stored {
            return Ok(bytes);
        }
        let converted = tokio::task::spawn_blocking(move || part::in_version_1(&bytes)).await?;
        Ok(converted.map_err(Error::Malformed)?.into())
    }
}

/// The bytes of a part as the store should have them. If the store does not, the damage is recorded.
pub async fn read_stored(
    coordinator: &Coordinator,
    job_id: i64,
    part: &SavedPart,
) -> Result<Bytes> {
    // Bytes can also be spoiled on their way, so damage must show a second time.
    let mut outcome = look(coordinator, job_id, part).await?;
    if outcome.is_err() {
        outcome = look(coordinator, job_id, part).await?;
    }
    let damage = match outcome {
        Ok(bytes) => return Ok(bytes),
        Err(harm) => format!("{} is {harm} the block store", part.stored.file),
    };
    damage::record(&coordinator.database, job_id, &part.stored, &damage).await?;
    Err(Error::LostPart { job_id, damage })
}

/// The outer error is an outage, and the inner one the harm that the part has come to.
async fn look(
    Coordinator { store, .. }: &Coordinator,
    job_id: i64,
    part: &SavedPart,
) -> Result<Result<Bytes, &'static str>> {
    let (name, part) = (names::part_name(job_id, part.object()), part.stored.clone());
    let bytes = match store.whole(&name, part.bytes).await {
        Ok(Some(bytes)) => bytes,
        Ok(None) => {
            return Ok(Err(store.size(&name).await?.map_or("missing from", |_| "damaged in")));
        }
        Err(error) if store.blames_the_file(&error).await => return Ok(Err("unreadable in")),
        Err(outage) => return Err(outage.into()),
    };
    let check = move || part.authenticate(&bytes).map(|()| bytes).map_err(|_| "damaged in");
    Ok(tokio::task::spawn_blocking(check).await?)
}

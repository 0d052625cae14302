//! Saved parts, as each client can read them.
//!
//! The store has a part in the version that was current when it was lifted. A client that names no version
//! knows only the first. Its parts are converted on their way out, and their checksums, which its manifest
//! must list beforehand, are taken when they are lifted.

use bytes::Bytes;
use circum_archive::{PartRecord, part};
use futures::TryStreamExt;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::queue::damage;
use crate::{Coordinator, store};

/// What the database has of a part.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedPart {
    #[serde(flatten)]
    pub stored: PartRecord,
    /// Absent if it is stored in version 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version_1: Option<Checksum>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Checksum {
    bytes: u64,
    sha256: String,
}

/// A part as one client is to have it.
pub struct ServedPart {
    pub record: PartRecord,
    stored: PartRecord,
}

impl SavedPart {
    /// From a part that was just encoded.
    pub fn new(stored: PartRecord, bytes: &[u8]) -> Self {
        let converted = part::in_version_1(bytes).expect("what was just encoded can be read");
        let PartRecord { bytes, sha256, .. } = stored.with_contents(&converted);
        Self { stored, version_1: Some(Checksum { bytes, sha256 }) }
    }

    /// For a client that reads the versions up to this one. 0 counts as 1.
    pub fn served_in(self, version: u32) -> ServedPart {
        let record = match self.version_1.filter(|_| version <= 1) {
            Some(Checksum { bytes, sha256 }) => PartRecord { bytes, sha256, ..self.stored.clone() },
            None => self.stored.clone(),
        };
        ServedPart { record, stored: self.stored }
    }

    /// In the version that has this checksum.
    pub fn served_as(self, sha256: &str) -> ServedPart {
        let version = if self.stored.sha256 == sha256 { part::VERSION } else { 1 };
        self.served_in(version)
    }
}

impl ServedPart {
    /// Its bytes, checked against their checksum.
    pub async fn read(&self, coordinator: &Coordinator, job_id: i64) -> Result<Bytes> {
        let bytes = read_stored(coordinator, job_id, &self.stored).await?;
        if self.record == self.stored {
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
    part: &PartRecord,
) -> Result<Bytes> {
    // Bytes can also be spoiled on their way, so damage must show a second time.
    let mut outcome = look(coordinator, job_id, part).await?;
    if outcome.is_err() {
        outcome = look(coordinator, job_id, part).await?;
    }
    let damage = match outcome {
        Ok(bytes) => return Ok(bytes),
        Err(harm) => format!("{} is {harm} the block store", part.file),
    };
    damage::record(&coordinator.database, job_id, part, &damage).await?;
    Err(Error::LostPart { job_id, damage })
}

/// The outer error is an outage, and the inner one the harm that the part has come to.
async fn look(
    Coordinator { store, .. }: &Coordinator,
    job_id: i64,
    part: &PartRecord,
) -> Result<Result<Bytes, &'static str>> {
    let name = store::part_name(job_id, &part.sha256);
    let read = async {
        Ok(match store.size(&name).await? {
            Some(size) if size == part.bytes => {
                Ok(store.read(&name, 0..size).try_collect::<Vec<_>>().await?)
            }
            Some(_) => Err("damaged in"),
            None => Err("missing from"),
        })
    };
    let pieces = match read.await {
        Err(error) if store.blames_the_file(&error).await => Err("unreadable in"),
        other => other?,
    };
    let part = part.clone();
    let check = move || {
        let bytes = Bytes::from(pieces?.concat());
        part.authenticate(&bytes).map(|()| bytes).map_err(|_| "damaged in")
    };
    Ok(tokio::task::spawn_blocking(check).await?)
}

//! Saved parts, as each client can read them.
//!
//! The store has a part in the version that was current when it was lifted. A client that names no version
//! knows only the first. Its parts are converted on their way out, and their checksums, which its manifest
//! must list beforehand, are taken when they are lifted.

use bytes::Bytes;
use circum_archive::{Damage, PartRecord, part};
use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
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
    /// Its bytes. None is read until they are asked for.
    pub async fn open(
        &self,
        coordinator: &Coordinator,
        job_id: i64,
    ) -> Result<BoxStream<'static, Result<Bytes>>> {
        let (name, file) =
            (store::part_name(job_id, &self.stored.sha256), self.record.file.clone());
        let pieces = match coordinator.store.size(&name).await? {
            Some(size) if size == self.stored.bytes => {
                coordinator.store.read(&name, 0..size).err_into()
            }
            Some(_) => return Err(Error::LostPart { file, harm: "damaged in" }),
            None => return Err(Error::LostPart { file, harm: "missing from" }),
        };
        if self.record == self.stored {
            return Ok(pieces.boxed());
        }
        let stored = self.stored.clone();
        let converted = async move {
            let bytes = pieces.try_collect::<Vec<_>>().await?.concat();
            let convert =
                move || stored.authenticate(&bytes).and_then(|()| part::in_version_1(&bytes));
            let converted: Result<_, Damage> = tokio::task::spawn_blocking(convert).await?;
            converted.map(Bytes::from).map_err(|_| Error::LostPart { file, harm: "damaged in" })
        };
        Ok(stream::once(converted).boxed())
    }
}

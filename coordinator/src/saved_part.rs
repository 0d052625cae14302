//! What the database has of a part, and which version of it each client gets.
//!
//! The store has a part in the version that was current when it was lifted. A client that names no version
//! knows only the first. Its parts are converted on their way out, and their checksums, which its manifest
//! must list beforehand, are taken when they are lifted.

use circum_archive::{PartRecord, part};
use circum_engine::Label;
use circum_proto::LiftedPart;
use serde::{Deserialize, Serialize};

/// What the database has of a part.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedPart {
    #[serde(flatten)]
    pub stored: PartRecord,
    /// Absent if it is stored in version 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version_1: Option<Checksum>,
    /// Its name among the job's parts, unless that is its checksum.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    object: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Checksum {
    bytes: u64,
    sha256: String,
}

/// A part as one client is to have it.
pub struct ServedPart {
    pub record: PartRecord,
    pub saved: SavedPart,
}

impl SavedPart {
    pub fn new(label: &Label, part: LiftedPart) -> Self {
        Self {
            stored: circum_errand::record(label, &part),
            version_1: Some(Checksum {
                bytes: part.version_1_bytes,
                sha256: part.version_1_sha256,
            }),
            object: Some(part.object).filter(|name| !name.is_empty()),
        }
    }

    /// Its name among the job's parts.
    pub fn object(&self) -> &str {
        self.object.as_ref().unwrap_or(&self.stored.sha256)
    }

    /// For a client that reads the versions up to this one. 0 counts as 1.
    pub fn served_in(self, version: u32) -> ServedPart {
        let record = match self.version_1.clone().filter(|_| version <= 1) {
            Some(Checksum { bytes, sha256 }) => PartRecord { bytes, sha256, ..self.stored.clone() },
            None => self.stored.clone(),
        };
        ServedPart { record, saved: self }
    }

    /// In the version that has this checksum.
    pub fn served_as(self, sha256: &str) -> ServedPart {
        let version = if self.stored.sha256 == sha256 { part::VERSION } else { 1 };
        self.served_in(version)
    }
}

//! What the database has of a part, and which version of it each client gets.
//!
//! The store has a part in the version that was current when it was lifted. A client that names no version
//! knows only the first. Its parts are converted on their way out, and their checksums, which its manifest
//! must list beforehand, are taken when they are lifted.

use circum_archive::{PartRecord, part};
use serde::{Deserialize, Serialize};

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
    pub stored: PartRecord,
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

//! What can go wrong with files.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use circum_engine::{Degrees, Job, Label};

use crate::paths::{finished_folder, shown};

/// A failure to read or write a formula. Every message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },

    #[error("{} {damage}", path.display())]
    Damaged { path: PathBuf, damage: Damage },

    #[error(
        "the saved block {} {damage}; delete that file to have it computed again",
        path.display()
    )]
    DamagedBlock { path: PathBuf, damage: Damage },

    #[error("{} is not a circum formula: it has no manifest.json", .0.display())]
    NotAFormula(PathBuf),

    #[error(
        "{} holds an unfinished {job}; repeat the command that began it to finish it{}",
        path.display(),
        finished.map_or(String::new(), |degrees| format!(
            ". Meanwhile, {} has its {}",
            finished_folder(path).display(),
            job.label.power(degrees)
        ))
    )]
    Unfinished { path: PathBuf, job: Box<Job>, finished: Option<Degrees> },

    #[error("{} holds another job, {found}", path.display())]
    OtherJob { path: PathBuf, found: Label },

    #[error(
        "{} holds {found:?} but no manifest.json or job.json",
        path.display()
    )]
    Occupied { path: PathBuf, found: OsString },

    #[error("{0}; to make the formula again, delete its directory")]
    Spoiled(Box<Error>),

    #[error("{} was begun by {begun}, and its blocks suit no other way; to change that, delete it", path.display())]
    OtherStrategy { path: PathBuf, begun: Box<Job> },

    #[error("{} is a file; give the formula's directory", .0.display())]
    NotADirectory(PathBuf),

    #[error("{} is in use by another circum process", .0.display())]
    Busy(PathBuf),

    #[error("{} was moved meanwhile, so the result is in {}", path.display(), now.display())]
    Moved { path: PathBuf, now: PathBuf },
}

/// Why some bytes are not what they should be. Each message completes "The file …".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Damage {
    #[error("is truncated")]
    Truncated,

    #[error("is damaged: its checksum does not match")]
    Checksum,

    #[error("is damaged: {0}")]
    Invalid(String),

    #[error("has format version {0}, which this circum is too old to read")]
    Newer(u64),
}

impl Error {
    /// Whether the disk, the quota or the limit on file size ran out.
    pub fn is_out_of_space(&self) -> bool {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        let Self::Io { cause, .. } = self else { return false };
        matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge)
    }

    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action, path: shown(path), cause }
    }
}

impl Damage {
    pub(crate) fn invalid(reason: impl ToString) -> Self {
        Self::Invalid(reason.to_string())
    }

    /// As the error of a file.
    pub fn at(self, path: &Path) -> Error {
        Error::Damaged { path: shown(path), damage: self }
    }

    /// Accepts the versions from 1 to `current`.
    pub(crate) fn check_version(found: u64, current: u32) -> Result<(), Self> {
        match found {
            0 => Err(Self::invalid("it has no format version")),
            _ if found > u64::from(current) => Err(Self::Newer(found)),
            _ => Ok(()),
        }
    }
}

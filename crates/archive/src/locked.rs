//! A directory that this process has to itself.
//!
//! A lock stays with a directory that is moved, and another can then be made under the old name. So the
//! locked one is reached by its descriptor, as `/proc/self/fd/N`, and never again by its name.

use std::fs::{self, File, TryLockError};

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::paths::{by_descriptor, shown};

/// Other circum processes are kept out until it is dropped.
#[derive(Debug)]
pub struct Locked {
    handle: File,
    name: PathBuf,
    path: PathBuf,
}

impl Locked {
    /// Creates the directory if need be.
    pub fn new(name: &Path) -> Result<Self, Error> {
        fs::create_dir_all(name).map_err(Error::io("create the directory", name))?;
        let handle = File::open(name).map_err(Error::io("open", name))?;
        // Some network file systems cannot lock a directory. That is no reason to refuse them.
        if let Err(TryLockError::WouldBlock) = handle.try_lock() {
            return Err(Error::Busy(name.into()));
        }
        let path =
            Some(by_descriptor(&handle)).filter(|it| it.is_dir()).unwrap_or_else(|| name.into());
        Ok(Self { handle, name: name.into(), path })
    }

    /// What leads to it, wherever it is moved. It is no path to show: see [`shown`].
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Fails if its name now leads elsewhere, or nowhere.
    pub fn ensure_in_place(&self) -> Result<(), Error> {
        let identity = |found: fs::Metadata| (found.dev(), found.ino());
        if self.handle.metadata().ok().map(identity) == fs::metadata(&self.name).ok().map(identity)
        {
            return Ok(());
        }
        Err(Error::Moved { path: shown(&self.name), now: shown(&self.path) })
    }
}

//! Whether a job's files will fit on a disk.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use circum_engine::{rounded_down, rounded_up};

/// They will not.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "it needs about {} of disk, but {} is free",
    rounded_up(*needed),
    rounded_down(*free)
)]
pub struct NoRoom {
    needed: u64,
    free: u64,
}

/// The bytes that can be written where `directory` is or would be, if the system says.
pub fn free_space(directory: &Path) -> Option<u64> {
    let absolute = std::path::absolute(directory).ok()?;
    let status = absolute.ancestors().find_map(|path| nix::sys::statvfs::statvfs(path).ok())?;
    // A file system that keeps no account reports no blocks at all.
    (status.blocks() > 0).then(|| status.blocks_available().saturating_mul(status.fragment_size()))
}

/// Fails unless `needed` more bytes fit beside `directory`.
pub fn ensure_room(directory: &Path, needed: u64) -> Result<(), NoRoom> {
    match free_space(directory) {
        Some(free) if free < needed => Err(NoRoom { needed, free }),
        _ => Ok(()),
    }
}

/// The bytes of all the files below `directory`. The links to one file share its bytes.
pub fn used_space(directory: &Path) -> u64 {
    let size = |entry: fs::DirEntry| match entry.metadata() {
        Ok(metadata) if metadata.is_dir() => used_space(&entry.path()),
        other => other.map_or(0, |metadata| metadata.len() / metadata.nlink().max(1)),
    };
    fs::read_dir(directory).into_iter().flatten().flatten().map(size).sum()
}

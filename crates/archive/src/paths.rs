//! The names in a formula's directory, and paths that go through a descriptor.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

const DESCRIPTORS: &str = "/proc/self/fd";

/// The manifest of the coefficients that an unfinished job has finished.
pub fn finished_record(directory: &Path) -> PathBuf {
    directory.join("finished.json")
}

/// Where people find those coefficients.
pub fn finished_folder(directory: &Path) -> PathBuf {
    directory.join("finished")
}

/// What leads to an open file whatever its name, where `/proc` is mounted.
pub fn by_descriptor(file: &File) -> PathBuf {
    Path::new(DESCRIPTORS).join(file.as_raw_fd().to_string())
}

/// `path` as people know it, even if it goes through a locked directory.
pub fn shown(path: &Path) -> PathBuf {
    let resolved = || {
        let mut steps = path.strip_prefix(DESCRIPTORS).ok()?.iter();
        let mut found = fs::read_link(Path::new(DESCRIPTORS).join(steps.next()?)).ok()?;
        found.extend(steps);
        Some(found)
    };
    resolved().unwrap_or_else(|| path.into())
}

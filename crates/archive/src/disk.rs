//! Writing files so that a crash leaves the old state or the new one.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Error;

/// Files with this extension are still being written.
const PARTIAL: &str = "partial";

/// Flushes issued together share the journal's commits.
const CONCURRENT_FLUSHES: usize = 16;

/// A stack counts against `ulimit -v` whether or not it is used.
const FLUSH_STACK_BYTES: usize = 128 << 10;

/// Writes, syncs and renames. On failure nothing is left behind.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    fill_atomically(path, |file| file.write_all(bytes))
}

/// The same, for contents that `fill` writes.
pub fn fill_atomically(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Error> {
    fill_and_rename(path, |file| fill(file).and_then(|()| file.sync_data()))
}

/// The same without the sync, so that only a crash of the whole machine can leave the file short.
pub fn fill_and_rename(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Error> {
    let partial = path.with_extension(PARTIAL);
    let write = || {
        fill(&mut File::create(&partial)?)?;
        fs::rename(&partial, path)
    };
    write().map_err(|cause| {
        // The first error is the one to report.
        let _ = fs::remove_file(&partial);
        Error::io("write", path)(cause)
    })
}

/// Flushes a file or a directory to the disk.
pub fn sync(path: &Path) -> Result<(), Error> {
    File::open(path).and_then(|file| file.sync_all()).map_err(Error::io("write", path))
}

/// Under a limit on memory there may be no room for another thread. Its share is then flushed on this one.
pub(crate) fn sync_all(paths: &[PathBuf]) -> Result<(), Error> {
    let flush = |share: &[PathBuf]| share.iter().try_for_each(|path| sync(path));
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for share in paths.chunks(paths.len().div_ceil(CONCURRENT_FLUSHES).max(1)) {
            let builder = std::thread::Builder::new().stack_size(FLUSH_STACK_BYTES);
            match builder.spawn_scoped(scope, move || flush(share)) {
                Ok(thread) => threads.push(thread),
                Err(_) => flush(share)?,
            }
        }
        threads.into_iter().try_for_each(|thread| thread.join().expect("flushing does not panic"))
    })
}

/// `None` if there is no such file.
pub fn read_if_present(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    ignore_missing(fs::read(path)).map_err(Error::io("read", path))
}

/// Deletes a file, if it is there.
pub fn remove(path: &Path) -> Result<(), Error> {
    ignore_missing(fs::remove_file(path)).map(drop).map_err(Error::io("remove", path))
}

pub(crate) fn ignore_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}

/// Something in the directory where `first_file` is yet to be written, unless that is as good as empty.
pub fn stranger_beside(first_file: &Path) -> Result<Option<OsString>, Error> {
    let directory = first_file.parent().unwrap_or(first_file);
    // A crash during an earlier claim leaves its partial file, and a new volume has lost+found.
    let harmless = [first_file.with_extension(PARTIAL), directory.join("lost+found")];
    for entry in fs::read_dir(directory).map_err(Error::io("read", directory))? {
        let entry = entry.map_err(Error::io("read", directory))?;
        if !harmless.contains(&entry.path()) {
            return Ok(Some(entry.file_name()));
        }
    }
    Ok(None)
}

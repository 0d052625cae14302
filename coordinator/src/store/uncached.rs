//! Writing a large file past the page cache. Filling that cache takes more processor time than all else
//! that a coordinator does with a block, and a cluster's blocks are too many to stay in it.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use nix::libc::{EINVAL, O_DIRECT};
use tokio::task::{JoinHandle, spawn_blocking};

/// Such writes must start and end at multiples of this, both in memory and in the file.
const ALIGNMENT: usize = 4096;
const BUFFER: usize = 4 << 20;

/// One buffer fills while the other is written.
pub struct Uncached {
    path: PathBuf,
    filling: Buffer,
    /// It gives back the file and the other buffer.
    writing: Option<JoinHandle<io::Result<(File, Buffer)>>>,
    len: u64,
}

struct Buffer {
    bytes: Vec<u8>,
    start: usize,
}

impl Buffer {
    fn new() -> Self {
        let mut bytes = Vec::<u8>::with_capacity(BUFFER + ALIGNMENT);
        let start = bytes.as_ptr().align_offset(ALIGNMENT);
        bytes.resize(start, 0);
        Self { bytes, start }
    }

    fn room(&self) -> usize {
        self.start + BUFFER - self.bytes.len()
    }

    /// With zeros up to a whole number of pages.
    fn empty_into(&mut self, mut file: &File) -> io::Result<()> {
        let len = (self.bytes.len() - self.start).next_multiple_of(ALIGNMENT);
        self.bytes.resize(self.start + len, 0);
        file.write_all(&self.bytes[self.start..])?;
        self.bytes.truncate(self.start);
        Ok(())
    }
}

/// The store's library hides such names from its listings.
fn unfinished(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push("#1");
    name.into()
}

/// The folders of the file's job may be new too.
pub fn rename_durably(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)?;
    to.ancestors().skip(1).take(3).try_for_each(|folder| File::open(folder)?.sync_all())
}

impl Uncached {
    pub fn create(path: PathBuf) -> Self {
        let staged = unfinished(&path);
        let open = move || {
            staged.parent().map_or(Ok(()), fs::create_dir_all)?;
            let open =
                |flags| File::options().write(true).create(true).custom_flags(flags).open(&staged);
            let file = match open(O_DIRECT) {
                // Not every file system can.
                Err(cause) if cause.raw_os_error() == Some(EINVAL) => open(0),
                other => other,
            };
            Ok((file?, Buffer::new()))
        };
        Self { path, filling: Buffer::new(), writing: Some(spawn_blocking(open)), len: 0 }
    }

    pub async fn put(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.len += bytes.len() as u64;
        while let Some(fitting) = bytes.split_off(..self.filling.room()) {
            self.filling.bytes.extend_from_slice(fitting);
            let (file, empty) = self.written().await?;
            let mut full = std::mem::replace(&mut self.filling, empty);
            self.writing =
                Some(spawn_blocking(move || full.empty_into(&file).map(|()| (file, full))));
        }
        self.filling.bytes.extend_from_slice(bytes);
        Ok(())
    }

    async fn written(&mut self) -> io::Result<(File, Buffer)> {
        self.writing.take().ok_or_else(|| io::Error::other("an earlier write failed"))?.await?
    }

    /// Gives the file its name, durably.
    pub async fn finish(mut self) -> io::Result<()> {
        let (file, _) = self.written().await?;
        let Self { path, mut filling, len, .. } = self;
        let finish = move || {
            filling.empty_into(&file)?;
            file.set_len(len)?;
            file.sync_all()?;
            rename_durably(&unfinished(&path), &path)
        };
        spawn_blocking(finish).await?
    }

    pub async fn abandon(mut self) -> io::Result<()> {
        let _ = self.written().await;
        tokio::fs::remove_file(unfinished(&self.path)).await
    }
}

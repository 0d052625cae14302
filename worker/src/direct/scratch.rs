//! The blocks that this worker keeps on its own disk, until it has lifted them.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

use bytes::Bytes;
use circum_proto::Attempt;

use super::spot::{Fault, on_file};

/// Each worker's folder has this and the worker's id for its name.
const PREFIX: &str = "circum-worker-";

/// A folder that is this worker's alone.
pub struct Scratch {
    folder: PathBuf,
    /// Its lock shows other workers that the folder is in use.
    _lock: File,
    /// What was free at the start, less a tenth.
    pub room: u64,
    kept: Mutex<Vec<Attempt>>,
}

impl Scratch {
    /// It first deletes what killed workers have left in `directory`.
    pub fn open(directory: &Path, worker_id: &str) -> io::Result<Self> {
        fs::create_dir_all(directory)?;
        // Workers that start together take turns, or one could find another's folder before its lock.
        let turn = File::open(directory)?;
        turn.lock()?;
        for entry in fs::read_dir(directory)?.flatten() {
            let is_ours = entry
                .file_name()
                .to_str()
                .and_then(|name| name.strip_prefix(PREFIX)?.parse::<uuid::Uuid>().ok());
            if is_ours.is_some()
                && File::open(entry.path()).is_ok_and(|folder| folder.try_lock().is_ok())
            {
                // Another user's folder stays.
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        let folder = directory.join(format!("{PREFIX}{worker_id}"));
        fs::create_dir(&folder)?;
        let lock = File::open(&folder)?;
        lock.lock()?;
        let room = circum_archive::free_space(&folder).unwrap_or(0) / 10 * 9;
        Ok(Self { folder, _lock: lock, room, kept: Mutex::default() })
    }

    /// Where the block of an attempt is.
    pub fn path(&self, attempt: &Attempt) -> PathBuf {
        let token = String::from_iter(attempt.token.chars().filter(char::is_ascii_hexdigit));
        self.folder.join(format!("{}.{token}", attempt.task_id))
    }

    /// The block is not flushed, since it dies with the worker anyway.
    pub async fn keep(&self, attempt: &Attempt, block: Bytes) -> Result<(), Fault> {
        let written = on_file(&self.path(attempt), move |path| fs::write(path, block)).await;
        // Even a half-written file is listed, so that it is deleted.
        self.list().push(attempt.clone());
        written
    }

    pub fn kept(&self) -> Vec<Attempt> {
        self.list().clone()
    }

    /// Deletes blocks, without waiting for the disk.
    pub fn discard(&self, unwanted: &[Attempt]) {
        for attempt in self.list().extract_if(.., |attempt| unwanted.contains(attempt)) {
            let path = self.path(&attempt);
            tokio::task::spawn_blocking(|| fs::remove_file(path));
        }
    }

    /// For a worker that stops. Attempts that are still running may outlive it.
    pub fn delete(&self) {
        let _ = fs::remove_dir_all(&self.folder);
    }

    fn list(&self) -> MutexGuard<'_, Vec<Attempt>> {
        self.kept.lock().expect("no holder of the lock panics")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_worker_deletes_only_the_folders_of_dead_workers() {
        let directory = tempfile::tempdir().unwrap();
        let open = || Scratch::open(directory.path(), &uuid::Uuid::new_v4().to_string()).unwrap();
        let users = directory.path().join("circum-worker-notes");
        fs::create_dir(&users).unwrap();
        let (live, dead) = (open(), open().folder);
        assert!(dead.exists());
        open();
        assert!(live.folder.exists() && users.exists() && !dead.exists());
    }
}

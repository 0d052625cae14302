//! A cluster as the one that computes a census's bands.

use std::path::Path;

use anyhow::Result;
use circum_engine::Job;

use super::client::NoSuchJob;
use super::{Client, Fetching, Submission};
use crate::census::Cluster;

impl Cluster for Client {
    fn queue(&self, job: &Job, key: &str, ignore_disk: bool) -> Result<i64> {
        self.submit(job, Submission { key: Some(key.into()), ignore_disk, ..Submission::default() })
    }

    fn save(&self, id: i64, directory: &Path, ignore_disk: bool) -> Result<()> {
        self.fetch(&Fetching {
            id,
            degrees: None,
            out: Some(directory.into()),
            ignore_disk,
            wait: true,
        })
        .map(drop)
    }

    fn delete(&self, id: i64, key: &str) -> Result<()> {
        // On another cluster, the same id is somebody else's job.
        match self.status(Some(id)) {
            Ok(status) if status.jobs.iter().any(|it| it.id == id && it.key == key) => {
                self.remove(id)
            }
            Err(error) if !error.is::<NoSuchJob>() => Err(error),
            _ => Ok(()),
        }
    }
}

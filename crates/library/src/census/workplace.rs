//! The directory beside a census's file, in which it keeps the band that it is at. It deletes nothing else.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use circum_archive::disk;
use circum_engine::{Degrees, Label};
use serde::{Deserialize, Serialize};

use super::Cluster;
use crate::Context;

const VERSION: u32 = 1;

/// This file marks the directory as a census's own.
const STATE: &str = "census.json";

#[derive(Serialize, Deserialize)]
struct State {
    version: u32,
    /// It keeps the census's jobs apart from all others on a cluster.
    key: String,
    /// With the name of its formula, which tells one problem from another.
    band: Option<(Degrees, String)>,
    /// The band's job on a cluster.
    job: Option<i64>,
}

pub struct Workplace {
    directory: PathBuf,
    state: State,
}

impl Workplace {
    pub fn beside(file: &Path) -> Result<Self> {
        let directory = file.with_added_extension("work");
        let (marker, shown) = (directory.join(STATE), directory.display());
        fs::create_dir_all(&directory)
            .with_context(|| format!("cannot create the directory {shown}"))?;
        let state = match disk::read_if_present(&marker)? {
            Some(bytes) => {
                serde_json::from_slice(&bytes).ok().filter(|it: &State| it.version == VERSION)
            }
            None if disk::stranger_beside(&marker)?.is_some() => bail!(
                "{shown} is in the way, and no census has made it; move it, or choose a different --out"
            ),
            None => Some(State {
                version: VERSION,
                key: format!("census {:016x}", rand::random::<u64>()),
                band: None,
                job: None,
            }),
        };
        let state = state
            .with_context(|| format!("{} is damaged, or of a later release", marker.display()))?;
        let workplace = Self { directory, state };
        workplace.save().map(|()| workplace)
    }

    pub fn key(&self) -> &str {
        &self.state.key
    }

    /// The directory of the band's formula.
    pub fn band(&self) -> PathBuf {
        self.directory.join("band")
    }

    /// The degrees of the band that was begun, if it is one of this problem.
    pub fn band_of(&self, asked: &Label) -> Option<Degrees> {
        self.state
            .band
            .as_ref()
            .filter(|(degrees, name)| asked.at(*degrees).directory_name() == *name)
            .map(|it| it.0)
    }

    pub fn begin(&mut self, band: &Label) -> Result<()> {
        self.state.band = Some((band.degrees, band.directory_name()));
        self.save()
    }

    pub fn note_job(&mut self, id: i64) -> Result<()> {
        self.state.job = Some(id);
        self.save()
    }

    /// Deletes the band, here and on the cluster.
    pub fn clear(&mut self, cluster: Option<&dyn Cluster>, context: &Context) -> Result<()> {
        match (self.state.job, cluster) {
            (Some(id), Some(cluster)) => cluster.delete(id, self.key())?,
            (Some(id), None) => context.note(format_args!(
                "the cluster still has job {id} of this census; `circum remove {id}` deletes it"
            )),
            (None, _) => {}
        }
        let band = self.band();
        if band.exists() {
            // A band that is half deleted must not be resumed. On a full disk, the deleting has to come first.
            self.state.band = None;
            _ = self.save();
            fs::remove_dir_all(&band)
                .with_context(|| format!("cannot remove {}", band.display()))?;
        }
        (self.state.band, self.state.job) = (None, None);
        self.save()
    }

    /// Once it is clear. Whatever others have put there stays, and so the directory does.
    pub fn remove(self) -> Result<()> {
        let marker = self.directory.join(STATE);
        if fs::read_dir(&self.directory)?.count() == 1 {
            disk::remove(&marker)?;
            _ = fs::remove_dir(&self.directory);
        }
        Ok(())
    }

    fn save(&self) -> Result<()> {
        Ok(disk::write_atomically(&self.directory.join(STATE), &serde_json::to_vec(&self.state)?)?)
    }
}

//! A formula's directory while it is being computed.
//!
//! `job.json` claims the directory, `blocks/` holds the finished tasks, and `manifest.json` is
//! written last. Parts count only once a manifest lists them.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use circum_engine::{Block, Catalog, Input, Job, Label, TaskId, Terms};
use rayon::prelude::*;

use crate::block::{self, Header, Owner};
use crate::checkpoint::{Checkpoint, JOB_FILE, unfinished_job};
use crate::formula::read_terms;
use crate::locked::Locked;
use crate::paths::{finished_record, shown};
use crate::{Damage, Error, Formula, Manifest, PartRecord, disk, sealed};

const BLOCKS: &str = "blocks";

/// A directory that this process has claimed for one job.
pub struct Draft {
    directory: Locked,
    job: Job,
    catalog: Catalog,
}

/// What a directory held.
pub enum Opened {
    /// Nothing, or unfinished work on the same job.
    Draft(Draft),
    /// The same job, finished.
    Finished(Formula),
}

impl Draft {
    /// The job whose blocks or finished coefficients `directory` has, with the way that made them.
    pub fn begun(directory: &Path, catalog: Catalog) -> Option<Job> {
        let has_blocks =
            fs::read_dir(directory.join(BLOCKS)).is_ok_and(|mut all| all.next().is_some());
        unfinished_job(directory, catalog)
            .ok()?
            .filter(|_| has_blocks || finished_record(directory).exists())
    }

    /// Claims `directory` for `job`, creating it if need be. It refuses to touch anything else.
    pub fn open(directory: &Path, job: Job, catalog: Catalog) -> Result<Opened, Error> {
        let draft = Self { directory: Locked::new(directory)?, job, catalog };
        let spoiled = |cause| Error::Spoiled(Box::new(cause));
        let finished = Formula::open_if_finished(directory, catalog).map_err(spoiled)?;
        let unfinished = unfinished_job(directory, catalog).map_err(spoiled)?;
        let begun = unfinished.as_ref();
        match (finished.as_ref().map(Formula::label).or(begun.map(|job| &job.label)), begun) {
            (None, _) => draft.claim(directory)?,
            (Some(found), _) if *found != draft.job.label => {
                return Err(Error::OtherJob { path: directory.into(), found: found.clone() });
            }
            (_, Some(begun)) if !begun.way.agrees_with(&draft.job.way) && finished.is_none() => {
                match Self::begun(directory, catalog).map(Box::new) {
                    Some(begun) => {
                        return Err(Error::OtherStrategy { path: directory.into(), begun });
                    }
                    None => draft.record_job()?,
                }
            }
            _ => {}
        }
        if let Some(formula) = finished {
            formula.authenticate().map_err(spoiled)?;
            if unfinished.is_some() {
                draft.remove_checkpoint()?;
            }
            return Ok(Opened::Finished(formula));
        }
        let blocks = draft.blocks_directory();
        fs::create_dir_all(&blocks).map_err(Error::io("create the directory", &blocks))?;
        Ok(Opened::Draft(draft))
    }

    /// The same for one who brings finished parts, and so has no use for the blocks of any strategy.
    pub fn open_for_parts(
        directory: &Path,
        label: &Label,
        catalog: Catalog,
    ) -> Result<Opened, Error> {
        let begun = Self::begun(directory, catalog).filter(|begun| begun.label == *label);
        Self::open(directory, begun.unwrap_or_else(|| label.clone().into()), catalog)
    }

    fn claim(&self, name: &Path) -> Result<(), Error> {
        let path = self.directory().join(JOB_FILE);
        if let Some(found) = disk::stranger_beside(&path)? {
            return Err(Error::Occupied { path: name.into(), found });
        }
        self.record_job()
    }

    /// Stores the cut that the job's survey has decided.
    pub fn settle(&mut self, job: Job) -> Result<(), Error> {
        self.job = job;
        self.record_job()
    }

    pub(crate) fn catalog(&self) -> Catalog {
        self.catalog
    }

    fn record_job(&self) -> Result<(), Error> {
        disk::write_atomically(
            &self.directory().join(JOB_FILE),
            &sealed::encode(&Checkpoint(&self.job)),
        )
    }

    pub(crate) fn directory(&self) -> &Path {
        self.directory.path()
    }

    /// Where the finished tasks are kept.
    pub fn blocks_directory(&self) -> PathBuf {
        self.directory().join(BLOCKS)
    }

    /// Where the job's prerequisite is kept. It goes with the blocks.
    pub fn prerequisite_directory(&self) -> PathBuf {
        self.blocks_directory().join("prerequisite")
    }

    fn block_path(&self, task: TaskId) -> PathBuf {
        self.blocks_directory().join(format!("{task}.block"))
    }

    /// Whether `task` is finished.
    pub fn has_block(&self, task: TaskId) -> bool {
        self.block_path(task).exists()
    }

    /// Saves the result of `task` durably.
    pub fn write_block(&self, task: TaskId, block: &Block) -> Result<(), Error> {
        let owner = Owner::new(&self.job, task);
        disk::fill_atomically(&self.block_path(task), |file| block::write(block, owner, file))
    }

    /// Reads some sections of a block, and no others.
    pub fn read_block(&self, input: &Input) -> Result<Block, Error> {
        let path = self.block_path(input.task);
        let damaged = |damage: Damage| Error::DamagedBlock { path: shown(&path), damage };
        let unreadable = |cause| Error::io("read", &path)(cause);
        let file = File::open(&path).map_err(unreadable)?;
        let read_on = |bytes: &mut Vec<u8>, len: usize| {
            (&file).take((len - bytes.len()) as u64).read_to_end(bytes).map_err(unreadable)
        };
        let mut start = Vec::new();
        read_on(&mut start, Header::PREFIX_LEN)?;
        let header_len = Header::len(&start).map_err(damaged)?;
        read_on(&mut start, header_len)?;
        let len = file.metadata().map_err(unreadable)?.len();
        let header =
            Header::parse(&start, len, Owner::new(&self.job, input.task)).map_err(damaged)?;

        let range = header.locate(&input.sections).map_err(damaged)?;
        let mut bytes = vec![0; (range.end - range.start) as usize];
        file.read_exact_at(&mut bytes, range.start).map_err(unreadable)?;
        header.decode(&input.sections, &bytes).map_err(damaged)
    }

    /// Deletes a block that nothing will read again.
    pub fn remove_block(&self, task: TaskId) -> Result<(), Error> {
        disk::remove(&self.block_path(task))
    }

    /// Writes one part's file. [`Self::publish`] makes it durable.
    pub fn write_part(&self, record: &PartRecord, bytes: &[u8]) -> Result<(), Error> {
        disk::fill_and_rename(&self.directory().join(&record.file), |file| file.write_all(bytes))
    }

    /// The terms in a part's file.
    pub fn read_part(&self, record: &PartRecord) -> Result<Terms, Error> {
        read_terms(self.directory(), &self.job.label, record)
    }

    /// Whether an earlier run has written this part.
    pub fn has_part(&self, record: &PartRecord) -> bool {
        fs::read(self.directory().join(&record.file))
            .is_ok_and(|bytes| record.authenticate(&bytes).is_ok())
    }

    /// Makes the directory the formula that `manifest` describes.
    pub fn publish(&self, manifest: &Manifest) -> Result<(), Error> {
        let parts: Vec<_> =
            manifest.parts.iter().map(|part| self.directory().join(&part.file)).collect();
        disk::sync_all(&parts)?;
        disk::write_atomically(&self.directory().join(Manifest::FILE), &manifest.encode())?;
        disk::sync(self.directory())
    }

    /// Deletes what only an unfinished job needs. It then fails if the directory has lost its name.
    pub fn remove_checkpoint(&self) -> Result<(), Error> {
        let (blocks, job) = (self.blocks_directory(), self.directory().join(JOB_FILE));
        // Freeing a large file takes the kernel a while. Whatever fails here fails again below.
        let entries = fs::read_dir(&blocks).into_iter().flatten().flatten();
        entries.par_bridge().for_each(|entry| _ = fs::remove_file(entry.path()));
        disk::ignore_missing(fs::remove_dir_all(&blocks)).map_err(Error::io("remove", &blocks))?;
        self.remove_finished()?;
        fs::remove_file(&job).map_err(Error::io("remove", &job))?;
        self.directory.ensure_in_place()
    }
}

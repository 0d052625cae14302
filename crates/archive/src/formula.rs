//! Reading a saved formula, one part at a time.

use std::fs;
use std::path::{Path, PathBuf};

use circum_engine::{Catalog, Label, Terms};
use rayon::prelude::*;

use crate::{Error, Manifest, PartRecord, checkpoint, disk, paths};

/// A finished formula's directory.
#[derive(Debug)]
pub struct Formula {
    directory: PathBuf,
    manifest: Manifest,
}

impl Formula {
    /// Reads the manifest. Parts are checked as they are read.
    pub fn open(directory: &Path, catalog: Catalog) -> Result<Self, Error> {
        if directory.is_file() {
            return Err(Error::NotADirectory(directory.into()));
        }
        fs::read_dir(directory).map_err(Error::io("open", directory))?;
        match (Self::open_if_finished(directory, catalog)?, directory.into()) {
            (Some(formula), _) => Ok(formula),
            (None, path) => Err(match checkpoint::unfinished_job(directory, catalog)? {
                Some(job) => {
                    let shown = Self::open_if_finished(&paths::finished_folder(directory), catalog);
                    let degrees = shown.ok().flatten().map(|it| it.label().degrees);
                    Error::Unfinished { path, job: job.into(), finished: degrees }
                }
                None => Error::NotAFormula(path),
            }),
        }
    }

    pub(crate) fn open_if_finished(
        directory: &Path,
        catalog: Catalog,
    ) -> Result<Option<Self>, Error> {
        let path = directory.join(Manifest::FILE);
        let Some(bytes) = disk::read_if_present(&path)? else { return Ok(None) };
        let manifest = Manifest::decode(&bytes, catalog).map_err(|damage| damage.at(&path))?;
        Ok(Some(Self { directory: directory.into(), manifest }))
    }

    /// Its description.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Where it is.
    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// What it is filed under.
    pub fn label(&self) -> &Label {
        &self.manifest.label
    }

    /// Checks every file against the manifest, without decoding it.
    pub fn authenticate(&self) -> Result<(), Error> {
        self.manifest
            .parts
            .par_iter()
            .try_for_each(|record| read_bytes(&self.directory, record).map(drop))
    }

    /// The parts of the coefficient of `degree`, in order.
    pub fn coefficient(&self, degree: usize) -> impl Iterator<Item = Result<Terms, Error>> {
        self.records(degree).map(|record| self.terms(record))
    }

    /// What `map` makes of each of those parts, in order. It runs on all threads.
    pub fn map_parts<T: Send>(
        &self,
        degree: usize,
        map: impl Fn(Terms) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let records: Vec<_> = self.records(degree).collect();
        records.into_par_iter().map(|record| self.terms(record).map(&map)).collect()
    }

    fn records(&self, degree: usize) -> impl Iterator<Item = &PartRecord> {
        self.manifest.parts.iter().filter(move |record| record.degree == degree)
    }

    /// The exponents of the first term of a part that has terms.
    pub fn first_monomial(&self, record: &PartRecord) -> Result<Vec<u16>, Error> {
        let found = crate::part::first_monomial(&read_bytes(&self.directory, record)?);
        found.map_err(|damage| damage.at(&self.directory.join(&record.file)))
    }

    /// The terms of one of the manifest's parts.
    pub fn terms(&self, record: &PartRecord) -> Result<Terms, Error> {
        read_terms(&self.directory, self.label(), record)
    }
}

/// The terms of a part of `label`, whose file is in `directory`.
pub(crate) fn read_terms(
    directory: &Path,
    label: &Label,
    record: &PartRecord,
) -> Result<Terms, Error> {
    let decoded = record.decode(label, &read_bytes(directory, record)?);
    decoded.map_err(|damage| damage.at(&directory.join(&record.file)))
}

fn read_bytes(directory: &Path, record: &PartRecord) -> Result<Vec<u8>, Error> {
    circum_algebra::interrupt::check();
    let path = directory.join(&record.file);
    let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
    record.authenticate(&bytes).map_err(|damage| damage.at(&path))?;
    Ok(bytes)
}

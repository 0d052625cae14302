//! The coefficients that an unfinished job has finished.
//!
//! Their parts are where the whole formula will list them, and `finished.json` is their manifest. For
//! people, the folder `finished/` shows them as a formula of their own, by hard links. Nothing depends on
//! that folder, so it can be moved or deleted at any time.

use std::fs::{self, File};
use std::io;
use std::path::PathBuf;

use rayon::prelude::*;

use crate::paths::{finished_folder, finished_record};
use crate::{Draft, Error, Manifest, disk};

impl Draft {
    /// Where the finished coefficients can be read.
    pub fn finished_directory(&self) -> PathBuf {
        crate::shown(&finished_folder(self.directory()))
    }

    /// What an earlier run has finished, down to the first coefficient with a lost or damaged part.
    pub fn finished(&self) -> Option<Manifest> {
        let mut manifest =
            Manifest::decode(&fs::read(finished_record(self.directory())).ok()?, self.catalog())
                .ok()?;
        let lost = manifest.parts.par_iter().find_first(|part| !self.has_part(part));
        if let Some(lost) = lost.map(|part| part.degree) {
            manifest.parts.retain(|part| part.degree > lost);
        }
        Some(manifest)
    }

    /// Makes the coefficients of `manifest` durable, and shows them. Its last `new` parts are new.
    pub fn publish_finished(&self, manifest: &Manifest, new: usize) -> Result<(), Error> {
        let (directory, folder) = (self.directory(), finished_folder(self.directory()));
        let first_new = manifest.parts.len() - new;
        let written = manifest.parts[first_new..].iter().map(|part| directory.join(&part.file));
        disk::sync_all(&Vec::from_iter(written))?;
        disk::write_atomically(&finished_record(directory), &manifest.encode())?;
        disk::sync(directory)?;

        fs::create_dir_all(&folder).map_err(Error::io("create the directory", &folder))?;
        for (number, part) in manifest.parts.iter().enumerate() {
            let (original, link) = (directory.join(&part.file), folder.join(&part.file));
            if number >= first_new || !link.exists() {
                disk::remove(&link)?;
                let copy = |file: &mut File| io::copy(&mut File::open(&original)?, file).map(drop);
                fs::hard_link(&original, &link).or_else(|_| disk::fill_and_rename(&link, copy))?;
            }
        }
        disk::write_atomically(&folder.join(Manifest::FILE), &manifest.encode())
    }

    /// Deletes the record and the folder. If someone has put other files there, those stay.
    pub(crate) fn remove_finished(&self) -> Result<(), Error> {
        let folder = finished_folder(self.directory());
        disk::remove(&folder.join(Manifest::FILE))?;
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            if entry.path().extension().is_some_and(|extension| extension == "terms") {
                disk::remove(&entry.path())?;
            }
        }
        let _ = fs::remove_dir(&folder);
        disk::remove(&finished_record(self.directory()))
    }
}

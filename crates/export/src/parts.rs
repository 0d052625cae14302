//! An export as a directory of compressed parts, which resumes after an interruption.
//!
//! `export.json` comes first, and lists the parts. A part gets its name only once it is whole.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use circum_archive::Locked;
use circum_archive::disk;
use circum_archive::sealed::{self, Sealed};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::text::Stretch;
use super::{Error, Export, Format};

const INDEX: &str = "export.json";
const ZSTD_LEVEL: i32 = 1;

/// So much of its text tells a part from the others.
const START_BYTES: usize = 4096;

/// More files than this are a burden to any file system.
const MAX_PARTS: u64 = 100_000;

#[derive(PartialEq, Serialize, Deserialize)]
struct Index {
    /// The SHA-256 of the formula's manifest.
    formula: String,
    notation: String,
    normalisation: String,
    terms: u64,
    parts: Vec<Listed>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Listed {
    file: String,
    degree: usize,
    terms: u64,
}

impl Sealed for Index {
    const FORMAT: &str = "circum-export";
    const VERSION: u32 = 1;
}

/// News of one part.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    /// How many terms it has.
    pub terms: u64,
    /// Whether an earlier run wrote it.
    pub was_there: bool,
}

impl Export<'_> {
    /// Writes the parts that `directory` lacks or has damaged, on all threads, and counts all the parts.
    ///
    /// Each ends with the orbit that brings it to `terms_per_part`, or with its power of y.
    pub fn write_parts(
        &self,
        directory: &Path,
        terms_per_part: u64,
        report: impl Fn(Written) + Sync,
    ) -> Result<usize, Error> {
        let fewest = self.document.max_terms.div_ceil(MAX_PARTS);
        if terms_per_part < fewest {
            return Err(Error::TooManyParts { most: MAX_PARTS, fewest });
        }
        let stretches = self.cut(terms_per_part)?;
        let list = |(number, (stretch, terms)): (usize, &(Stretch, u64))| Listed {
            file: format!("part-{number:06}.{}.zst", self.format),
            degree: stretch.degree,
            terms: *terms,
        };
        let index = Index {
            formula: sealed::sha256(&self.formula.manifest().encode()),
            notation: self.format.to_string(),
            normalisation: self.document.normalisation.clone(),
            terms: stretches.iter().map(|(_, terms)| terms).sum(),
            parts: stretches.iter().enumerate().map(list).collect(),
        };
        let locked = index.claim(directory)?;
        let directory = locked.path();

        let (present, missing): (Vec<_>, Vec<_>) = (index.parts.par_iter().zip(&stretches))
            .partition(|(part, (stretch, _))| {
                self.is_written(&directory.join(&part.file), stretch)
            });
        present.iter().for_each(|(part, _)| report(Written { terms: part.terms, was_there: true }));
        missing.into_iter().par_bridge().try_for_each(|(part, (stretch, _))| {
            self.write_part(&directory.join(&part.file), stretch)?;
            report(Written { terms: part.terms, was_there: false });
            Ok::<_, Error>(())
        })?;
        disk::sync(directory)?;
        locked.ensure_in_place()?;
        Ok(index.parts.len())
    }

    /// Each stretch, with its number of terms.
    fn cut(&self, terms_per_part: u64) -> Result<Vec<(Stretch, u64)>, Error> {
        let (mut stretches, mut before) = (Vec::new(), 0);
        for degree in self.document.degrees.iter().rev() {
            let (mut open, mut terms) = (Stretch::whole(degree, before), 0);
            self.for_each_stored(&open.clone(), |position, term| {
                if terms >= terms_per_part {
                    stretches.push((Stretch { end: Some(position), ..open }, terms));
                    open.start = position;
                    open.place += terms;
                    open.before += std::mem::take(&mut terms);
                }
                terms += self.copies(term.exponents);
                Ok(())
            })?;
            before = open.before + terms;
            stretches.push((open, terms));
        }
        Ok(stretches)
    }

    fn write_part(&self, path: &Path, stretch: &Stretch) -> Result<(), Error> {
        Ok(disk::fill_atomically(path, |file| {
            let mut encoder = zstd::Encoder::new(file, ZSTD_LEVEL)?;
            encoder.include_checksum(true)?;
            self.write_stretch(stretch, &mut encoder).map_err(|error| match error {
                Error::Output(cause) => cause,
                other => io::Error::other(other),
            })?;
            encoder.finish().map(drop)
        })?)
    }

    /// Whether a part is there, begins as this stretch does, and matches its frame's checksum.
    fn is_written(&self, path: &Path, stretch: &Stretch) -> bool {
        let check = || {
            let mut frame = zstd::Decoder::new(File::open(path)?)?.single_frame();
            let (mut wanted, mut found) = (Cursor::new([0; START_BYTES]), Vec::new());
            // It stops with an error once that is full.
            let _ = self.write_stretch(stretch, &mut wanted);
            frame.by_ref().take(START_BYTES as u64).read_to_end(&mut found)?;
            io::copy(&mut frame, &mut io::sink())?;
            let mut wanted = &wanted.get_ref()[..wanted.position() as usize];
            // What surrounds the terms of a GP file differs between releases.
            if self.format == Format::Gp {
                wanted = wanted.split(|byte| b";\n".contains(byte)).next().unwrap_or_default();
            }
            let is_this_part = found.starts_with(wanted);
            Ok::<_, io::Error>(is_this_part && frame.finish().fill_buf()?.is_empty())
        };
        path.metadata().is_ok_and(|it| it.len() > 0) && check().unwrap_or(false)
    }
}

impl Index {
    /// Takes a directory that is new or empty, or has the same export under way.
    fn claim(&self, directory: &Path) -> Result<Locked, Error> {
        let lock = Locked::new(directory)?;
        let path = lock.path().join(INDEX);
        match disk::read_if_present(&path)? {
            Some(bytes)
                if sealed::decode::<Self>(&bytes).map_err(|damage| damage.at(&path))? == *self => {}
            None if disk::stranger_beside(&path)?.is_none() => {
                disk::write_atomically(&path, &sealed::encode(self))?;
            }
            _ => return Err(Error::Occupied(directory.into())),
        }
        Ok(lock)
    }
}

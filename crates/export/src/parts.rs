//! An export as a directory of compressed parts, which resumes after an interruption.
//!
//! `export.json` comes first, and lists the parts. A part gets its name only once it is whole.
//!
//! A *standalone* part is a whole document. Other parts are stretches of the one document, as all were in version 1.

use std::fs::File;
use std::io::{self, BufRead, Cursor, Read, Write};
use std::path::{Path, PathBuf};

use circum_archive::Locked;
use circum_archive::disk;
use circum_archive::sealed::{self, Sealed};
use circum_engine::Degrees;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::document::Seams;
use super::export::Piece;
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
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    standalone: bool,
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
    const VERSION: u32 = 2;

    fn version(&self) -> u32 {
        1 + u32::from(self.standalone)
    }
}

/// News of one part.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    /// How many terms it has.
    pub terms: u64,
    /// Whether an earlier run wrote it.
    pub was_there: bool,
}

/// An export, and where it is cut.
pub struct Parts<'a> {
    export: &'a Export<'a>,
    /// Each with its number of terms.
    pieces: Vec<(Piece, u64)>,
}

impl<'a> Parts<'a> {
    /// Each part ends with the orbit that brings it to `terms_per_part`, or with its power of y.
    pub fn new(export: &'a Export<'a>, terms_per_part: u64) -> Result<Self, Error> {
        let (selection, fewest) = (export.selection, export.document.max_terms.div_ceil(MAX_PARTS));
        if terms_per_part < fewest {
            return Err(Error::TooManyParts { most: MAX_PARTS, fewest });
        }
        let (mut pieces, mut before) = (Vec::new(), 0);
        for degree in selection.degrees.iter().rev() {
            let (mut open, mut terms) =
                (Piece { before, ..Piece::whole(Degrees::only(degree)) }, 0);
            export.for_each_stored(&open.clone(), degree, |position, term| {
                let copies = selection.count_of(degree, term);
                if terms >= terms_per_part && copies > 0 {
                    pieces.push((Piece { end: Some(position), ..open }, terms));
                    open.start = position;
                    open.place += terms;
                    open.before += std::mem::take(&mut terms);
                }
                terms += copies;
                Ok(())
            })?;
            before = open.before + terms;
            let is_only = pieces.is_empty() && degree == selection.degrees.lowest;
            if terms > 0 || selection.condition.is_none() || is_only {
                pieces.push((open, terms));
            }
        }
        let last = pieces.len() - 1;
        for (number, (piece, _)) in pieces.iter_mut().enumerate() {
            piece.seams = Seams { follows: number > 0, is_followed: number < last };
        }
        Ok(Self { export, pieces })
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.pieces.len()
    }

    /// Of all of them.
    pub fn terms(&self) -> u64 {
        self.pieces.iter().map(|(_, terms)| terms).sum()
    }

    /// Writes the parts that `directory` lacks or has damaged, on all threads.
    ///
    /// Programs join the parts of a table or of JSON, so those are `standalone` only if that is asked for.
    pub fn write(
        &self,
        directory: &Path,
        standalone: bool,
        report: impl Fn(Written) + Sync,
    ) -> Result<(), Error> {
        let (document, format) = (&self.export.document, self.export.document.format);
        let suffix = if format == Format::Parquet { "" } else { ".zst" };
        let list = |(number, (piece, terms)): (usize, &(Piece, u64))| Listed {
            file: format!("part-{number:06}.{format}{suffix}"),
            degree: piece.degrees.highest,
            terms: *terms,
        };
        let is_data = matches!(format, Format::Table | Format::Json);
        let mut index = Index {
            formula: sealed::sha256(&self.export.selection.formula.manifest().encode()),
            notation: format.to_string(),
            normalisation: document.normalisation.clone(),
            terms: self.terms(),
            standalone: standalone || !is_data,
            parts: self.pieces.iter().enumerate().map(list).collect(),
        };
        let locked = index.claim(directory, !standalone && !is_data)?;
        // A display in LaTeX cannot go on from one of version 1, so all its parts are written anew.
        let (directory, standalone) = (locked.path(), index.standalone || format == Format::Latex);

        let files = index.parts.par_iter().zip(&self.pieces).map(|(part, (piece, terms))| Part {
            export: self.export,
            piece,
            terms: *terms,
            standalone,
            path: directory.join(&part.file),
        });
        let (present, missing): (Vec<_>, Vec<_>) = files.partition(Part::is_written);
        present.iter().for_each(|part| report(Written { terms: part.terms, was_there: true }));
        missing.into_iter().par_bridge().try_for_each(|part| {
            part.write().map(|()| report(Written { terms: part.terms, was_there: false }))
        })?;
        disk::sync(directory)?;
        Ok(locked.ensure_in_place()?)
    }
}

/// One file.
struct Part<'a> {
    export: &'a Export<'a>,
    piece: &'a Piece,
    terms: u64,
    standalone: bool,
    path: PathBuf,
}

impl Part<'_> {
    fn write_to(&self, out: &mut (dyn Write + Send)) -> io::Result<()> {
        self.export.write_piece(self.piece, self.standalone, out).map_err(|error| match error {
            Error::Output(cause) => cause,
            other => io::Error::other(other),
        })
    }

    fn write(&self) -> Result<(), Error> {
        Ok(disk::fill_atomically(&self.path, |file| {
            if self.export.document.format == Format::Parquet {
                return self.write_to(file);
            }
            let mut encoder = zstd::Encoder::new(file, ZSTD_LEVEL)?;
            encoder.include_checksum(true)?;
            self.write_to(&mut encoder)?;
            encoder.finish().map(drop)
        })?)
    }

    /// Whether it is there, begins as it should, and matches its frame's checksum.
    fn is_written(&self) -> bool {
        let format = self.export.document.format;
        #[cfg(feature = "parquet")]
        if format == Format::Parquet {
            return super::parquet::is_whole(&self.path, &self.export.document, self.terms);
        }
        let check = || {
            let mut frame = zstd::Decoder::new(File::open(&self.path)?)?.single_frame();
            let (mut wanted, mut found) = (Cursor::new([0; START_BYTES]), Vec::new());
            // It stops with an error once that is full.
            let _ = self.write_to(&mut wanted);
            frame.by_ref().take(START_BYTES as u64).read_to_end(&mut found)?;
            io::copy(&mut frame, &mut io::sink())?;
            let mut wanted = &wanted.get_ref()[..wanted.position() as usize];
            // What surrounds the terms of a GP file differs between releases.
            if format == Format::Gp && !self.standalone {
                wanted = wanted.split(|byte| b";\n".contains(byte)).next().unwrap_or_default();
            }
            let is_this_part = found.starts_with(wanted);
            Ok::<_, io::Error>(is_this_part && frame.finish().fill_buf()?.is_empty())
        };
        self.path.metadata().is_ok_and(|it| it.len() > 0) && check().unwrap_or(false)
    }
}

impl Index {
    /// Takes a directory that is new or empty, or has the same export under way. If that export has version 1 and
    /// this one `may_be_joined`, it goes on as it began.
    fn claim(&mut self, directory: &Path, may_be_joined: bool) -> Result<Locked, Error> {
        let lock = Locked::new(directory)?;
        let path = lock.path().join(INDEX);
        let is_free = match disk::read_if_present(&path)? {
            Some(bytes) => {
                let earlier = sealed::decode::<Self>(&bytes).map_err(|damage| damage.at(&path))?;
                self.standalone &= earlier.standalone || !may_be_joined;
                earlier == *self
            }
            None if disk::stranger_beside(&path)?.is_none() => {
                disk::write_atomically(&path, &sealed::encode(self)).map(|()| true)?
            }
            None => false,
        };
        if is_free { Ok(lock) } else { Err(Error::Occupied(directory.into())) }
    }
}

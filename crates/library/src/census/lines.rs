//! The file of a census. It only ever grows, by whole lines.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use circum_archive::{Error, disk};
use circum_engine::{Trial, counted};
use circum_query::Digest;

const HEADER: &str = "degree\tterms\tbits\tdigest\tvalue";

/// No formula has enough coefficients for a longer file.
const MAX_BYTES: u64 = 1 << 20;

/// What is kept of one coefficient.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Line {
    pub degree: usize,
    pub terms: u64,
    /// The width of its widest integer.
    pub bits: usize,
    pub digest: String,
    /// At the census's sides.
    pub value: u64,
}

impl Line {
    pub(super) fn summary(&self) -> String {
        format!("{} of up to {}", counted(self.terms, "term"), counted(self.bits as u64, "bit"))
    }

    fn read(text: &str) -> Option<Self> {
        let [degree, terms, bits, digest, value] = Vec::from_iter(text.split_whitespace())[..]
        else {
            return None;
        };
        let is_digest = digest
            .strip_prefix(Digest::PREFIX)
            .is_some_and(|it| it.len() == 32 && u128::from_str_radix(it, 16).is_ok());
        let digest = is_digest.then(|| digest.into())?;
        Some(Self {
            degree: degree.parse().ok()?,
            terms: terms.parse().ok()?,
            bits: bits.parse().ok()?,
            digest,
            value: value.parse().ok()?,
        })
    }
}

/// It keeps other censuses out of the file.
pub struct Lines {
    path: PathBuf,
    file: File,
    lines: Vec<Line>,
}

impl Lines {
    /// The file need not exist. Its values must be those of the `trial`, which is how a census of another formula shows.
    pub fn open(path: &Path, trial: &dyn Trial, title: &str) -> Result<Self> {
        let shown = path.display();
        let file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .with_context(|| format!("cannot open {shown}"))?;
        if !file.metadata()?.is_file() {
            bail!("{shown} is no plain file");
        } else if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            bail!(Error::Busy(path.into()));
        }
        let mut bytes = Vec::new();
        (&file)
            .take(MAX_BYTES)
            .read_to_end(&mut bytes)
            .with_context(|| format!("cannot read {shown}"))?;
        let text =
            str::from_utf8(&bytes).ok().filter(|it| (it.len() as u64) < MAX_BYTES).unwrap_or("?\n");
        let (lines, whole) = read(text, trial, title)
            .with_context(|| format!("{shown} is no census of {title}, so it is left as it is"))?;
        let mut opened = Self { path: path.into(), file, lines };
        opened.file.set_len(whole as u64).with_context(|| format!("cannot write {shown}"))?;
        match &text[..whole] {
            "" => opened.write(HEADER)?,
            kept if !kept.ends_with('\n') => opened.write("")?,
            _ => {}
        }
        disk::sync(std::path::absolute(path)?.parent().unwrap_or(path))?;
        Ok(opened)
    }

    pub fn of(&self, degree: usize) -> Option<&Line> {
        self.lines.iter().find(|it| it.degree == degree)
    }

    pub fn append(&mut self, line: Line) -> Result<()> {
        let Line { degree, terms, bits, digest, value } = &line;
        self.write(&format!("{degree}\t{terms}\t{bits}\t{digest}\t{value}"))?;
        if self.file.metadata()?.nlink() == 0 {
            bail!("{} was deleted or replaced meanwhile; repeat the command", self.path.display());
        }
        self.lines.push(line);
        Ok(())
    }

    fn write(&mut self, line: &str) -> Result<()> {
        let written = self
            .file
            .write_all(format!("{line}\n").as_bytes())
            .and_then(|()| self.file.sync_data());
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// Its lines, and the length of the text without a last line that a kill or a full disk has cut short.
fn read(text: &str, trial: &dyn Trial, title: &str) -> Result<(Vec<Line>, usize)> {
    let (mut lines, mut whole, mut has_header) = (Vec::<Line>::new(), 0, false);
    for (own, number) in text.split_inclusive('\n').zip(1..) {
        let (content, may_be_torn) =
            (own.trim_start_matches('\u{feff}').trim(), !own.ends_with('\n'));
        match Line::read(content)
            .map(|line| (trial.expected(line.degree) == Some(line.value), line))
        {
            _ if content.is_empty() => {}
            _ if !has_header && content.split_whitespace().eq(HEADER.split('\t')) => {
                has_header = true
            }
            _ if !has_header && may_be_torn && HEADER.starts_with(own) => break,
            _ if !has_header => {
                bail!("its first line is not the header `{}`", HEADER.replace('\t', " "))
            }
            Some((true, line)) if lines.iter().any(|it| it.degree == line.degree) => {
                bail!("line {number} repeats the degree {}", line.degree)
            }
            Some((true, line)) => lines.push(line),
            _ if may_be_torn && is_beginning(own, trial) => break,
            Some(_) => bail!("line {number} has a degree or a value that {title} has not"),
            None => bail!(
                "line {number} is not a degree, two counts, a digest of version 1 and a value"
            ),
        }
        whole += own.len();
    }
    Ok((lines, if has_header { whole } else { 0 }))
}

/// Whether a right line can begin so.
fn is_beginning(text: &str, trial: &dyn Trial) -> bool {
    let fields = Vec::from_iter(text.split('\t'));
    let value = fields[0].parse().ok().and_then(|degree| trial.expected(degree));
    value.is_some_and(|value| {
        fields.len() <= 5 && fields.get(4).is_none_or(|it| value.to_string().starts_with(it))
    })
}

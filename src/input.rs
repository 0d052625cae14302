//! What people type on the command line or pipe in, on its way to the reader.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use circum_real::Surd;
use circum_real::reader::{self, List, MAX_EXPRESSION_BYTES, MAX_LIST_BYTES};

use crate::arguments::Usage;
use crate::caller::Caller;
use crate::output::counted;

/// A longer list is said back by its ends.
const MAX_SIDES_SHOWN: usize = 12;

#[derive(clap::Args)]
pub struct Source {
    /// Read this file instead
    #[arg(long)]
    file: Option<PathBuf>,
}

impl Source {
    /// The file's text, or else that of each argument.
    pub fn texts(&self, arguments: &[String]) -> Result<Vec<String>> {
        match &self.file {
            Some(path) => Ok(vec![file(path, MAX_EXPRESSION_BYTES)?]),
            None => arguments.iter().map(|it| text(it, MAX_EXPRESSION_BYTES)).collect(),
        }
    }
}

/// `argument` itself, or standard input if it is `-`.
pub fn text(argument: &str, max_bytes: usize) -> Result<String> {
    if argument != "-" {
        return Ok(argument.into());
    }
    match Caller::current() {
        Some(caller) => read(caller.input().as_bytes(), "the input", max_bytes),
        None => read(std::io::stdin(), "standard input", max_bytes),
    }
}

/// The text of a file, or of standard input if it is `-`.
pub fn file(path: &Path, max_bytes: usize) -> Result<String> {
    if path == Path::new("-") {
        return text("-", max_bytes);
    }
    let name = format!("{path:?}");
    read(File::open(path).with_context(|| format!("cannot read {name}"))?, &name, max_bytes)
}

fn read(source: impl Read, name: &str, max_bytes: usize) -> Result<String> {
    let (mut bytes, mut source) = (Vec::new(), source.take(max_bytes as u64 + 1));
    source.read_to_end(&mut bytes).with_context(|| format!("cannot read {name}"))?;
    if bytes.len() > max_bytes {
        return Err(Usage(format!("{name} is longer than the limit of {max_bytes} bytes")).into());
    }
    Ok(reader::decode(&bytes)?)
}

/// The sides that these arguments give.
pub fn sides(arguments: &[String]) -> Result<List> {
    let text = text(&reader::join_arguments(arguments), MAX_LIST_BYTES)?;
    Ok(reader::lengths(&text)?)
}

/// One sentence that says what was read.
pub fn read_back(List { lengths, unit, skipped }: &List) -> String {
    let written = |lengths: &[Surd]| Vec::from_iter(lengths.iter().map(Surd::as_typed)).join(", ");
    let shown = match lengths.len() {
        ..=MAX_SIDES_SHOWN => written(lengths),
        len => format!(
            "{}, ..., {}",
            written(&lengths[..MAX_SIDES_SHOWN / 2]),
            written(&lengths[len - 2..])
        ),
    };
    let unit = unit.as_ref().map(|unit| format!(" (in {unit})")).unwrap_or_default();
    let skipped = if skipped.is_empty() {
        String::new()
    } else {
        format!("; skipped {}", skipped.join(" and "))
    };
    format!("Read {}{unit}: {shown}{skipped}", counted(lengths.len() as u64, "side"))
}

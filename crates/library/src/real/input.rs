//! What people type or pipe in, on its way to the reader, and saying back what was read.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result};
use circum_engine::counted;
use circum_real::Surd;
use circum_real::reader::{self, List};

use crate::Usage;

/// A longer list is said back by its ends.
const MAX_SIDES_SHOWN: usize = 12;

/// Where some text comes from.
#[derive(Clone)]
#[allow(missing_docs)]
pub enum Input {
    Text(String),
    File(PathBuf),
    Stdin,
}

/// An answer, with a sentence that says how the question was read.
#[allow(missing_docs)]
pub struct ReadBack<T> {
    pub answer: T,
    pub read: String,
}

impl Input {
    pub(crate) fn read(&self, max_bytes: usize) -> Result<String> {
        match self {
            Self::Text(text) => read(text.as_bytes(), "the input", max_bytes),
            Self::Stdin => read(std::io::stdin(), "standard input", max_bytes),
            Self::File(path) => {
                let name = format!("{path:?}");
                read(
                    File::open(path).with_context(|| format!("cannot read {name}"))?,
                    &name,
                    max_bytes,
                )
            }
        }
    }
}

fn read(source: impl Read, name: &str, max_bytes: usize) -> Result<String> {
    let (mut bytes, mut source) = (Vec::new(), source.take(max_bytes as u64 + 1));
    source.read_to_end(&mut bytes).with_context(|| format!("cannot read {name}"))?;
    if bytes.len() > max_bytes {
        return Err(Usage(format!("{name} is longer than the limit of {max_bytes} bytes")).into());
    }
    Ok(reader::decode(&bytes)?)
}

/// One sentence that says which sides were read.
pub fn sides_read(List { lengths, unit, skipped }: &List) -> String {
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

/// A long text by its ends.
pub fn abridged(text: String) -> String {
    const MAX_BYTES: usize = 400;
    if text.len() <= MAX_BYTES {
        return text;
    }
    let ends = [MAX_BYTES / 8, text.len() - MAX_BYTES / 8].map(|end| text.floor_char_boundary(end));
    format!("{} ... {}", &text[..ends[0]], &text[ends[1]..])
}

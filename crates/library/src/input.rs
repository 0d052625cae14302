//! What people type or pipe in, on its way to a reader.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::Usage;

/// Where some text comes from.
#[derive(Clone)]
#[allow(missing_docs)]
pub enum Input {
    Text(String),
    File(PathBuf),
    Stdin,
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
    Ok(circum_syntax::text::decode(&bytes).map_err(|cause| Usage(cause.to_string()))?)
}

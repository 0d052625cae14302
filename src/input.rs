//! Text that is too long for a command line.

use std::io::Read;

use anyhow::{Context, Result};

use crate::arguments::Usage;

/// `argument` itself, or standard input if it is `-`.
pub fn text(argument: &str, max_bytes: usize) -> Result<String> {
    if argument != "-" {
        return Ok(argument.into());
    }
    let mut bytes = Vec::new();
    let mut input = std::io::stdin().take(max_bytes as u64 + 1);
    input.read_to_end(&mut bytes).context("cannot read standard input")?;
    if bytes.len() > max_bytes {
        return Err(
            Usage(format!("standard input is longer than the limit of {max_bytes} bytes")).into()
        );
    }
    let text = match bytes.strip_prefix(b"\xff\xfe") {
        // As PowerShell writes it.
        Some(wide) => String::from_utf16(&Vec::from_iter(
            wide.as_chunks().0.iter().copied().map(u16::from_le_bytes),
        ))
        .ok(),
        None => String::from_utf8(bytes).ok(),
    };
    let text = text.filter(|text| !text.contains('\0'));
    Ok(text.ok_or_else(|| Usage("standard input is not text in UTF-8".into()))?)
}

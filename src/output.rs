//! Standard output and standard error, without the panics of `println!`.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::Context;
use circum_archive::Manifest;
use circum_formula::grouped;

use crate::caller::Caller;

/// Standard output.
pub fn stream() -> Box<dyn Write> {
    match Caller::current() {
        Some(caller) => Box::new(caller),
        None => Box::new(io::stdout().lock()),
    }
}

/// Writes a command's result to standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, stream());
    write(&mut out).and_then(|()| out.flush()).context("cannot write the output")
}

/// Writes a command's result as JSON.
pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let text = serde_json::to_string_pretty(value)?;
    print(|out| writeln!(out, "{text}"))
}

/// Makes `text` the whole of a file, or prints it if the path is `-`.
pub fn save(path: &Path, text: &str) -> anyhow::Result<()> {
    if path == Path::new("-") {
        return print(|out| out.write_all(text.as_bytes()));
    }
    Ok(circum_archive::replace_whole(path, text.as_bytes())?)
}

/// Writes aligned columns. One that is empty throughout is left out.
pub fn write_table<const N: usize>(
    out: &mut dyn Write,
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows: Vec<_> = std::iter::once(headings.map(String::from)).chain(rows).collect();
    let used = (0..N).filter(|&column| rows[1..].iter().any(|row| !row[column].is_empty()));
    let widest = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let columns: Vec<_> = used.map(|column| (column, widest(column))).collect();
    rows.iter().try_for_each(|row| {
        let cell = |&(column, width): &(usize, usize)| {
            row[column].clone() + &" ".repeat(width + 2 - row[column].len())
        };
        writeln!(out, "{}", columns.iter().map(cell).collect::<String>().trim_end())
    })
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub fn note(message: impl Display) {
    match Caller::current() {
        Some(caller) => caller.news().notes.push(message.to_string()),
        None => _ = writeln!(io::stderr(), "{message}"),
    }
}

/// Whether the reader of standard output has left, as `head` does.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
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

/// `1 term`, `845,027 terms`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `845,027 terms`, `838,859 orbits`.
pub fn terms_of(manifest: &Manifest) -> String {
    counted(manifest.terms, manifest.label.request.form.unit())
}

/// What a result that has been saved rests on.
pub fn assurance(request: circum_formula::Request) -> &'static str {
    if request.is_proved { "proved" } else { "checked" }
}

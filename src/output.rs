//! Standard output and standard error, without the panics of `println!`.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anyhow::Context;

/// A command has printed its answer, and that answer is no. Only the exit status is left to say so.
#[derive(Debug, thiserror::Error)]
#[error("the answer is no")]
pub struct Negative;

/// Writes a command's result to standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).context("cannot write the output")
}

/// Writes a command's result as JSON.
pub fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let text = serde_json::to_string_pretty(value)?;
    print(|out| writeln!(out, "{text}"))
}

/// Writes a count alone, or as JSON.
pub fn print_count(count: u64, as_json: bool) -> anyhow::Result<()> {
    if as_json {
        return print_json(&serde_json::json!({"count": count}));
    }
    print(|out| writeln!(out, "{count}"))
}

/// Writes aligned columns. One that is empty throughout is left out.
pub fn write_table<const N: usize>(
    out: &mut dyn Write,
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows: Vec<_> = std::iter::once(headings.map(String::from)).chain(rows).collect();
    let used = (0..N).filter(|&column| rows[1..].iter().any(|row| !row[column].is_empty()));
    let widest =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let columns: Vec<_> = used.map(|column| (column, widest(column))).collect();
    rows.iter().try_for_each(|row| {
        let cell = |&(column, width): &(usize, usize)| {
            row[column].clone() + &" ".repeat(width + 2 - row[column].chars().count())
        };
        writeln!(out, "{}", columns.iter().map(cell).collect::<String>().trim_end())
    })
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub fn note(message: impl Display) {
    _ = writeln!(io::stderr(), "{message}");
}

/// Whether the reader of standard output has left, as `head` does.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

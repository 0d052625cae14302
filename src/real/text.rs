//! Output that these commands share.

use std::io::{self, Write};
use std::path::Path;

use circum_library::real::ReadBack;

use crate::output::{note, print, print_json};

/// Prints a count alone, since standard output is for other programs.
pub fn print_count(
    ReadBack { answer, read }: ReadBack<usize>,
    as_json: bool,
) -> anyhow::Result<()> {
    if as_json {
        return print_json(&serde_json::json!({"count": answer}));
    }
    print(|out| writeln!(out, "{answer}")).map(|()| note(read))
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

/// Makes `text` the whole of a file, or prints it if the path is `-`.
pub fn save(path: &Path, text: &str) -> anyhow::Result<()> {
    if path == Path::new("-") {
        return print(|out| out.write_all(text.as_bytes()));
    }
    Ok(circum_archive::replace_whole(path, text.as_bytes())?)
}

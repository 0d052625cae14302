//! Output that these commands share.

use std::path::Path;

use circum_library::real::ReadBack;

use crate::output::{self, note, print};

/// Prints a count alone, since standard output is for other programs.
pub fn print_count(
    ReadBack { answer, read }: ReadBack<usize>,
    as_json: bool,
) -> anyhow::Result<()> {
    output::print_count(answer as u64, as_json)?;
    if !as_json {
        note(read);
    }
    Ok(())
}

/// Makes `text` the whole of a file, or prints it if the path is `-`.
pub fn save(path: &Path, text: &str) -> anyhow::Result<()> {
    if path == Path::new("-") {
        return print(|out| out.write_all(text.as_bytes()));
    }
    Ok(circum_archive::replace_whole(path, text.as_bytes())?)
}

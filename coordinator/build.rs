//! Turns each page of `src/queue/sql/` into a module, with a constant for each query.
//!
//! A query follows a line `-- NAME(parameters)`, and ends at a blank line.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const PAGES: &str = "src/queue/sql";

fn main() -> Result<(), Box<dyn Error>> {
    // The migrations are compiled in too.
    println!("cargo::rerun-if-changed=../migrations\ncargo::rerun-if-changed={PAGES}");
    let mut code = String::new();
    for entry in fs::read_dir(PAGES)? {
        let path = entry?.path();
        writeln!(code, "pub mod {} {{", path.file_stem().unwrap_or_default().display())?;
        for paragraph in fs::read_to_string(&path)?.split("\n\n").skip(1) {
            let Some(named) = paragraph.strip_prefix("-- ") else { continue };
            let (name, rest) = named.split_once('(').ok_or("a query has no name")?;
            let (parameters, query) = rest.split_once(")\n").ok_or("a name has no query")?;
            let query = query.trim_end_matches([';', '\n']);
            writeln!(
                code,
                "/// Its parameters: {parameters}\npub const {name}: &str = {query:?};"
            )?;
        }
        code.push_str("}\n");
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("sql.rs"), code)?)
}

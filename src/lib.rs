//! The command line of `circum`: flags in, text out. `circum_library` does the work.
//!
//! The binary runs it, and so does the Python package's command. Nothing else may rely on it.

mod allocator;
mod arguments;
mod cli;
#[cfg(feature = "cluster")]
mod cluster;
mod formulas;
mod output;
#[cfg(feature = "pages")]
mod pages;
#[cfg(feature = "real")]
mod real;
#[cfg(feature = "pages")]
mod runtime;
mod terminal;

use std::ffi::OsString;
use std::sync::OnceLock;

pub use allocator::prepare as prepare_process;
pub use arguments::OF_POLYGONS;
use circum_library::Failure;
pub use cli::definition;
pub use terminal::time_left;

/// The words that start another process of this program.
static PROGRAM: OnceLock<Vec<OsString>> = OnceLock::new();

/// Runs a command line as the whole work of this process, which the words of `program` started.
/// Returns the exit status.
pub fn main(program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    allocator::prepare();
    PROGRAM.get_or_init(|| program);
    match cli::parse(arguments).unwrap_or_else(|refusal| refusal.exit()).run() {
        Err(error) if error.is::<output::Negative>() => 1,
        Err(error) if !output::is_closed_pipe(&error) => {
            let Failure { message, is_usage } = Failure::of(error);
            output::note(format_args!("error: {message}"));
            if is_usage { 2 } else { 1 }
        }
        _ => 0,
    }
}

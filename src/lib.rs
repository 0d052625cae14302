//! The subcommands of `circum`, for the binary and for the Python package. Nothing else may rely on it.

mod advice;
mod allocator;
mod arguments;
mod call;
mod caller;
mod cli;
mod commands;
mod computing;
mod input;
#[cfg(feature = "network")]
mod network;
mod output;
mod progress;
mod timeout;

use std::ffi::OsString;
use std::sync::OnceLock;

pub use advice::Failure;
pub use call::Call;
pub use caller::{News, Stage};
pub use cli::options_of;

/// The words that start another process of this program.
static PROGRAM: OnceLock<Vec<OsString>> = OnceLock::new();

/// Runs a command line as the whole work of this process, which the words of `program` started.
/// Returns the exit status.
pub fn main(program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    allocator::prepare();
    PROGRAM.get_or_init(|| program);
    match cli::parse(arguments).unwrap_or_else(|refusal| refusal.exit()).run() {
        Err(error) if !output::is_closed_pipe(&error) => {
            let Failure { message, is_usage } = Failure::of(error);
            output::note(format_args!("error: {message}"));
            if is_usage { 2 } else { 1 }
        }
        _ => 0,
    }
}

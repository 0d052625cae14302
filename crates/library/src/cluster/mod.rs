//! A client of a cluster.

mod census;
mod client;
mod connection;
mod fetch;
mod jobs;

pub use client::Client;
pub use connection::{Connection, read_file, token};
pub use fetch::{Fetched, Fetching};
pub use jobs::Submission;

/// Ascending numbers as `0..13, 20, 22..23`.
pub fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}..{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(", ")
}

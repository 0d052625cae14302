//! The queue in PostgreSQL. `coordinator/schema.sql` shows it whole, and `sql/` has one page of queries for
//! each table. Only `transitions` changes the state of a task, and only `jobs` that of a job.

pub mod backups;
pub mod cluster;
pub mod coefficients;
pub mod damage;
pub mod demotion;
pub mod endings;
pub mod errands;
pub mod events;
pub mod garbage;
pub mod homes;
pub mod jobs;
pub mod leased;
pub mod locks;
pub mod overview;
pub mod removal;
pub mod rounds;
pub mod schedule;
pub mod setbacks;
pub mod signals;
pub mod states;
pub mod steering;
pub mod stranded;
pub mod submission;
pub mod survey;
pub mod suspects;
pub mod tasks;
#[cfg(test)]
mod tests;
pub mod transitions;
pub mod uploads;
pub mod workers;

/// The queries of `sql/`, which `build.rs` turns into a module for each page.
pub mod sql {
    include!(concat!(env!("OUT_DIR"), "/sql.rs"));
}

//! All the SQL, grouped by table. Only `transitions` changes the state of a task, and only `jobs`
//! that of a job.

pub mod backups;
pub mod cluster;
pub mod coefficients;
pub mod damage;
pub mod demotion;
pub mod events;
pub mod garbage;
pub mod jobs;
pub mod overview;
pub mod readable;
pub mod removal;
pub mod rounds;
pub mod schedule;
pub mod setbacks;
pub mod signals;
pub mod states;
pub mod stranded;
pub mod submission;
pub mod suspects;
pub mod tasks;
pub mod transitions;
pub mod workers;

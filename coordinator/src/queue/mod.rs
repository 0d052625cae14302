//! All the SQL, grouped by table. The tasks' states and transitions are drawn in `migrations/`.

pub mod cluster;
pub mod coefficients;
pub mod events;
pub mod garbage;
pub mod jobs;
pub mod overview;
pub mod schedule;
pub mod setbacks;
pub mod signals;
pub mod submission;
pub mod tasks;
pub mod workers;

//! What a job's objects are called in the block store.

use circum_engine::TaskId;
use uuid::Uuid;

pub fn job_folder(job_id: i64) -> String {
    format!("{job_id}/")
}

pub fn blocks_folder(job_id: i64) -> String {
    format!("{job_id}/blocks/")
}

/// A new name on every call.
pub fn block_name(job_id: i64, task: TaskId) -> String {
    format!("{}{task}.{}", blocks_folder(job_id), Uuid::new_v4().simple())
}

pub fn part_name(job_id: i64, sha256: &str) -> String {
    format!("{job_id}/parts/{sha256}")
}

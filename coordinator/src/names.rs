//! What a job's objects are called in the block store.

use circum_engine::TaskId;
use circum_proto::PartId;
use uuid::Uuid;

use crate::queue::leased::AttemptKey;

/// The queries look for this too.
const KEPT: &str = "kept/";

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

/// The block that an attempt writes itself.
pub fn direct_block_name(job_id: i64, task: TaskId, token: Uuid) -> String {
    format!("{}{task}.{}", blocks_folder(job_id), token.simple())
}

/// What stands for the name of a block that a worker keeps. The store has no such object.
pub fn kept_block_name(attempt: AttemptKey) -> String {
    format!("{KEPT}{}.{}", attempt.task_id, attempt.token.simple())
}

/// Undoes [`kept_block_name`].
pub fn keeping_attempt(block_name: &str) -> Option<AttemptKey> {
    let (task_id, token) = block_name.strip_prefix(KEPT)?.split_once('.')?;
    Some(AttemptKey { task_id: task_id.parse().ok()?, token: token.parse().ok()? })
}

/// `object` is the part's checksum, or what [`errand_part`] gives.
pub fn part_name(job_id: i64, object: &str) -> String {
    format!("{job_id}/parts/{object}")
}

/// A part that an errand's attempt writes. Its checksum is only a worker's word, so that cannot be its name.
pub fn errand_part(part: PartId, token: Uuid) -> String {
    format!("{}-{}.{}", part.degree, part.index, token.simple())
}

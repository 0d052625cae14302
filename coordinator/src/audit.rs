//! Looking for damage among a job's finished parts, before anybody asks for them.
//!
//! Reading a whole result can take hours. So an *audit* lists the job's folder, and reads only the parts
//! that look wrong: missing, of another size, changed lately, or known to be damaged. Any other damage is
//! found when the part is served.

use std::collections::HashMap;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use circum_archive::PartRecord;
use futures::{StreamExt, TryStreamExt, stream};

use crate::error::{Error, Result};
use crate::queue::{coefficients, damage};
use crate::saved_part::SavedPart;
use crate::{Coordinator, parts};

const CONCURRENT_READS: usize = 4;

/// A result of up to this many bytes is read whole when somebody waits for the answer.
const SMALL_RESULT: u64 = 256 << 20;

/// Audits the job whose turn it is, if there is one.
pub async fn next_job(coordinator: &Coordinator) -> Result<()> {
    if let Some((job_id, since)) = damage::take_audit(&coordinator.database).await? {
        let since = UNIX_EPOCH + Duration::from_secs_f64(since);
        audit(coordinator, job_id, |_, changed| changed > since).await?;
    }
    Ok(())
}

/// Audits a job as thoroughly as a caller can wait for.
pub async fn job(coordinator: &Coordinator, job_id: i64) -> Result<()> {
    audit(coordinator, job_id, |result_bytes, _| result_bytes <= SMALL_RESULT).await
}

/// `is_doubted` has more parts read. It is given the size of the result, and when the part last changed.
async fn audit(
    coordinator: &Coordinator,
    job_id: i64,
    is_doubted: impl Fn(u64, SystemTime) -> bool,
) -> Result<()> {
    let Coordinator { database, store, .. } = coordinator;
    let mut parts = coefficients::parts(database, job_id).await?;
    let known = &damage::of(database, job_id).await?.checksums;
    let listing = store.parts(job_id).await?;
    let listed = HashMap::<_, _>::from_iter(listing.iter().map(|file| (file.name.as_str(), file)));
    let result_bytes = parts.iter().map(|part| part.stored.bytes).sum();
    parts.retain(|part| {
        let PartRecord { sha256, bytes, .. } = &part.stored;
        let file = listed.get(part.object()).filter(|file| file.bytes == *bytes);
        known.contains(sha256) || file.is_none_or(|file| is_doubted(result_bytes, file.changed))
    });
    let check = |part: SavedPart| async move {
        match parts::read_stored(coordinator, job_id, &part).await {
            Ok(_) if known.contains(&part.stored.sha256) => {
                Ok(damage::forget(database, job_id, &part.stored).await?)
            }
            Ok(_) | Err(Error::LostPart { .. }) => Ok(()),
            Err(error) => Err(error),
        }
    };
    stream::iter(parts).map(check).buffer_unordered(CONCURRENT_READS).try_collect().await
}

//! From a directory or a URL to an object store.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use object_store::aws::AmazonS3Builder;
use object_store::local::LocalFileSystem;
use object_store::prefix::PrefixStore;
use object_store::{BackoffConfig, ObjectStore, RetryConfig};
use uuid::Uuid;

/// These retries ride out a few seconds of errors, or a request that times out (after 30 s, unless
/// `AWS_TIMEOUT` says otherwise). Callers retry longer faults, and report them meanwhile.
const RETRIES: RetryConfig = RetryConfig {
    max_retries: 5,
    retry_timeout: super::DEADLINE,
    backoff: BackoffConfig {
        init_backoff: Duration::from_millis(100),
        max_backoff: Duration::from_secs(2),
        base: 2.0,
    },
};

pub type Opened = (Arc<dyn ObjectStore>, Option<PathBuf>);

/// The folder of the database with this `id`, and its path if it is a directory.
pub fn open(location: &str, id: Uuid) -> Result<Opened, Box<dyn Error>> {
    match location.split_once("://") {
        Some(("s3", rest)) if !rest.contains('@') => {
            let (bucket, prefix) = rest.split_once('/').unwrap_or((rest, ""));
            let bucket =
                AmazonS3Builder::from_env().with_bucket_name(bucket).with_retry(RETRIES).build()?;
            Ok((Arc::new(PrefixStore::new(bucket, format!("{prefix}/{id}"))), None))
        }
        Some(("file", path)) => open(path, id),
        Some(_) => {
            Err("it must be a directory or s3://BUCKET/PREFIX, with credentials in AWS_* variables"
                .into())
        }
        None => {
            std::fs::create_dir_all(location).map_err(|cause| format!("{location}: {cause}"))?;
            let files = LocalFileSystem::new_with_prefix(location)?.with_fsync(true);
            let directory = PathBuf::from(location).join(id.to_string());
            Ok((Arc::new(PrefixStore::new(files, id.to_string())), Some(directory)))
        }
    }
}

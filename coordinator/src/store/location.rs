//! From a directory or a URL to an object store.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use object_store::aws::{AmazonS3, AmazonS3Builder};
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

pub struct Opened {
    /// The database's folder.
    pub objects: Arc<dyn ObjectStore>,
    pub medium: Medium,
}

/// What a store is made of, for whatever the two kinds do differently.
#[derive(Clone)]
pub enum Medium {
    /// With the absolute path of the database's folder.
    Directory(PathBuf),
    /// With the folder's name in the bucket.
    Bucket(AmazonS3, String),
}

/// The folder of the database with this `id`.
pub fn open(location: &str, id: Uuid) -> Result<Opened, Box<dyn Error>> {
    match location.split_once("://") {
        Some(("s3", rest)) if !rest.contains('@') => {
            let (bucket, prefix) = rest.split_once('/').unwrap_or((rest, ""));
            let bucket =
                AmazonS3Builder::from_env().with_bucket_name(bucket).with_retry(RETRIES).build()?;
            let folder = format!("{prefix}/{id}");
            let objects = Arc::new(PrefixStore::new(bucket.clone(), folder.as_str()));
            Ok(Opened { objects, medium: Medium::Bucket(bucket, folder) })
        }
        Some(("file", path)) => open(path, id),
        Some(_) => {
            Err("it must be a directory or s3://BUCKET/PREFIX, with credentials in AWS_* variables"
                .into())
        }
        None => {
            std::fs::create_dir_all(location).map_err(|cause| format!("{location}: {cause}"))?;
            let files = LocalFileSystem::new_with_prefix(location)?.with_fsync(true);
            let medium = Medium::Directory(std::path::absolute(location)?.join(id.to_string()));
            Ok(Opened { objects: Arc::new(PrefixStore::new(files, id.to_string())), medium })
        }
    }
}

//! The store's failures: giving up a wait, and remembering the cause.

use std::error::Error as _;
use std::io;
use std::time::Duration;

use object_store::{Error, Result};

use crate::health::{Ailment, Trouble};

pub fn io_failure(cause: io::Error) -> Error {
    Error::Generic { store: "I/O", source: cause.into() }
}

pub async fn within<T>(limit: Duration, operation: impl Future<Output = Result<T>>) -> Result<T> {
    let silence =
        || io::Error::new(io::ErrorKind::TimedOut, format!("no answer in {} s", limit.as_secs()));
    tokio::time::timeout(limit, operation).await.unwrap_or_else(|_| Err(io_failure(silence())))
}

/// Passes `outcome` on, and has `trouble` follow it. To say that an object is missing is no trouble.
pub fn noted<T>(trouble: &Trouble, summary: &'static str, outcome: Result<T>) -> Result<T> {
    match &outcome {
        Ok(_) | Err(Error::NotFound { .. }) => trouble.clear(),
        Err(error) => trouble.record(Ailment { summary, detail: error.to_string() }),
    }
    outcome
}

/// Whether the file system blames the file itself, as it does for a bad sector. A lack of permission,
/// memory or descriptors says nothing about the file.
pub fn is_bad_file(error: &Error) -> bool {
    use nix::libc::{EBADMSG, EIO, EISDIR, ELOOP, EUCLEAN};
    let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
    let code = causes.find_map(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error());
    matches!(code, Some(EIO | EBADMSG | EUCLEAN | ELOOP | EISDIR))
}

//! The store's failures: giving up a wait, and remembering the cause.

use std::error::Error as _;
use std::io;
use std::time::{Duration, Instant};

use object_store::{Error, Result};

use crate::trouble::{Ailment, Trouble};

pub fn io_failure(cause: io::Error) -> Error {
    Error::Generic { store: "I/O", source: cause.into() }
}

pub async fn within<T>(limit: Duration, operation: impl Future<Output = Result<T>>) -> Result<T> {
    let silence =
        || io::Error::new(io::ErrorKind::TimedOut, format!("no answer in {} s", limit.as_secs()));
    tokio::time::timeout(limit, operation).await.unwrap_or_else(|_| Err(io_failure(silence())))
}

/// Repeats an operation for half a minute while the server says that it is overloaded. Any other
/// failure points to a wrong setting, which nobody wants to wait for.
pub async fn outlasting_overload<T, E: ToString, F: Future<Output = Result<T, E>>>(
    operation: impl Fn() -> F,
) -> Result<T, E> {
    const PATIENCE: Duration = Duration::from_secs(30);
    // The library has no type for the status.
    let is_overload = |error: &E| {
        ["status code: 5", "status code: 429"].iter().any(|sign| error.to_string().contains(sign))
    };
    let started = Instant::now();
    loop {
        match operation().await {
            Err(error) if is_overload(&error) && started.elapsed() < PATIENCE => {
                tokio::time::sleep(Duration::from_secs(1)).await
            }
            outcome => return outcome,
        }
    }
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

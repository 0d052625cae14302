//! Letting workers read and write objects themselves, though they hold no key to the store.
//!
//! A worker writes only to a *staged* object, which the coordinator then *seals*:
//!
//! | | A staged object is | Sealing it | A late writer finds |
//! |---|---|---|---|
//! | directory | a file of a random name that anyone may write to | renames the file | no such file |
//! | bucket | a multipart upload, with a signed URL for each piece | completes the upload | no such upload |

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use circum_proto::{Place, StageResponse, place};
use object_store::multipart::{MultipartStore, PartId};
use object_store::signer::{Method, SignedUrlOptions, Signer};
use object_store::{Error, Result};
use uuid::Uuid;

use super::failure::{io_failure, within};
use super::location::Medium;
use super::uncached::rename_durably;
use super::{DEADLINE, MARKER, Store, list_directory, unless_missing};

/// In a directory store. Other users can pass through it, but cannot list it.
const STAGING: &str = "staging";
const STAGING_MODE: u32 = 0o711;
const STAGED_MODE: u32 = 0o666;

/// An object is written in at most this many pieces, so that all their URLs fit in one message.
const MOST_PIECES: u64 = 1000;
const LEAST_PIECE: u64 = 8 << 20;

/// An object that a worker is to write.
pub struct Staged {
    /// What it will be called once it is sealed.
    pub name: String,
    /// The id of the multipart upload, or the name of the file.
    pub staging: String,
    pub bytes: u64,
}

impl Staged {
    /// S3 takes no larger object.
    pub const MOST_BYTES: u64 = 5_000_000_000_000;
}

async fn blocking<T: Send + 'static>(
    body: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(body).await?.map_err(io_failure)
}

impl Store {
    /// What a worker needs in order to tell whether it reaches the store.
    pub async fn introduction(&self, lifetime: Duration) -> circum_proto::Store {
        let root = self.directory().and_then(Path::parent);
        let directory = root.map(|root| root.to_string_lossy().into_owned());
        circum_proto::Store { directory, marker: self.place(MARKER, lifetime).await.ok() }
    }

    /// Where a worker can read an object, for as long as its `lifetime` at least.
    pub async fn place(&self, name: &str, lifetime: Duration) -> Result<Place> {
        self.place_for(Method::GET, name, &SignedUrlOptions::new(), lifetime).await
    }

    async fn place_for(
        &self,
        method: Method,
        name: &str,
        options: &SignedUrlOptions,
        lifetime: Duration,
    ) -> Result<Place> {
        let kind = match &self.medium {
            Medium::Directory(folder) => place::Kind::Path(format!(
                "{}/{name}",
                folder.file_name().unwrap_or_default().display()
            )),
            Medium::Bucket(bucket, folder) => {
                let key = format!("{folder}/{name}").into();
                let signing = bucket.signed_url_opts(method, &key, lifetime, options);
                place::Kind::Url(within(super::PROBE_DEADLINE, signing).await?.into())
            }
        };
        Ok(Place { kind: Some(kind) })
    }

    /// Makes room for a worker to write an object.
    pub async fn stage(&self, name: String, bytes: u64) -> Result<Staged> {
        let staging = self.writing(async {
            match &self.medium {
                Medium::Bucket(bucket, folder) => {
                    bucket.create_multipart(&format!("{folder}/{name}").into()).await
                }
                Medium::Directory(folder) => {
                    let folder = folder.join(STAGING);
                    blocking(move || create_staged(&folder)).await
                }
            }
        });
        Ok(Staged { staging: staging.await?, name, bytes })
    }

    /// Where the worker is to write its pieces.
    pub async fn pieces_of(&self, object: &Staged, lifetime: Duration) -> Result<StageResponse> {
        let piece_bytes = object.bytes.div_ceil(MOST_PIECES).max(LEAST_PIECE);
        let name = match self.medium {
            Medium::Directory(_) => format!("{STAGING}/{}", object.staging),
            Medium::Bucket(..) => object.name.clone(),
        };
        let mut places = Vec::new();
        for number in 1..=object.bytes.div_ceil(piece_bytes) {
            let query = [("partNumber", number.to_string()), ("uploadId", object.staging.clone())];
            let options = SignedUrlOptions::new().with_query(query);
            places.push(self.place_for(Method::PUT, &name, &options, lifetime).await?);
        }
        Ok(StageResponse { places, piece_bytes })
    }

    /// Gives an object its name. False if the store does not have it whole. It is safe to repeat.
    pub async fn seal(&self, object: &Staged, tags: Vec<String>) -> Result<bool> {
        let Staged { name, staging, bytes } = object;
        let sealing = async {
            match &self.medium {
                Medium::Directory(folder) => {
                    let (folder, name, staging) = (folder.clone(), name.clone(), staging.clone());
                    blocking(move || unless_missing(seal_file(&folder, &staging, &name))).await
                }
                Medium::Bucket(bucket, folder) => {
                    let pieces = tags.into_iter().map(|content_id| PartId { content_id }).collect();
                    let key = format!("{folder}/{name}").into();
                    match bucket.complete_multipart(&key, staging, pieces).await {
                        Err(error) if !is_refusal(&error) => Err(error),
                        _ => Ok(()),
                    }
                }
            }
        };
        self.writing(sealing).await?;
        Ok(self.size(name).await? == Some(*bytes))
    }

    /// Deletes what has been staged. A sealed object stays.
    pub async fn unstage(&self, Staged { name, staging, .. }: &Staged) -> Result<()> {
        match &self.medium {
            Medium::Directory(folder) => {
                let path = folder.join(STAGING).join(staging);
                within(DEADLINE, blocking(|| unless_missing(fs::remove_file(path)))).await
            }
            Medium::Bucket(bucket, folder) => {
                let key = format!("{folder}/{name}").into();
                match within(DEADLINE, bucket.abort_multipart(&key, staging)).await {
                    Err(Error::NotFound { .. }) => Ok(()),
                    other => other,
                }
            }
        }
    }

    /// The files in a directory's staging folder that have not changed for so long.
    pub async fn stale_files(&self, age: Duration) -> Result<Vec<String>> {
        let Some(folder) = self.directory() else { return Ok(vec![]) };
        let listing = async { list_directory(folder.join(STAGING)).await.map_err(io_failure) };
        let files = within(DEADLINE, listing).await?.into_iter();
        let stale = files.filter(|file| file.changed.elapsed().is_ok_and(|since| since > age));
        Ok(stale.map(|file| file.name).collect())
    }

    /// Deletes one of those.
    pub async fn delete_stale(&self, file: &str) -> crate::error::Result<()> {
        self.delete(&format!("{STAGING}/{file}")).await
    }
}

/// Whether S3 has no such upload, or not the pieces that the worker names. The library has no type for the latter.
fn is_refusal(error: &Error) -> bool {
    matches!(error, Error::NotFound { .. })
        || ["InvalidPart", "EntityTooSmall", "MalformedXML"]
            .iter()
            .any(|code| error.to_string().contains(code))
}

/// Returns the file's name.
fn create_staged(folder: &Path) -> io::Result<String> {
    match fs::create_dir(folder) {
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
        created => created
            .and_then(|()| fs::set_permissions(folder, Permissions::from_mode(STAGING_MODE)))?,
    }
    let name = Uuid::new_v4().simple().to_string();
    File::create_new(folder.join(&name))?.set_permissions(Permissions::from_mode(STAGED_MODE))?;
    Ok(name)
}

fn seal_file(folder: &Path, staging: &str, name: &str) -> io::Result<()> {
    let (staged, sealed) = (folder.join(STAGING).join(staging), folder.join(name));
    if sealed.try_exists()? {
        return Ok(());
    }
    // Opening it also has a network file system look at its length again.
    File::open(&staged)?.set_permissions(fs::metadata(folder.join(MARKER))?.permissions())?;
    sealed.parent().map_or(Ok(()), fs::create_dir_all)?;
    rename_durably(&staged, &sealed)
}

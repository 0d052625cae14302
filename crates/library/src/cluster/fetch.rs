//! Saving a cluster job's result on this machine.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use circum_archive::{Draft, Manifest, Opened, PartRecord, ensure_room};
use circum_proto::jobs_client::JobsClient;
use circum_proto::{Download, GetPartRequest, Patience, Service};
use futures::{StreamExt, TryFutureExt, TryStreamExt, stream};
use tonic::Response;

use super::client::{Client, THREADS, unless_removed};
use crate::CATALOG;

/// What to fetch, and where to.
pub struct Fetching {
    /// The job.
    pub id: i64,
    /// `D` or `A..B`. By default, all of the job's.
    pub degrees: Option<String>,
    /// The directory to fill. By default it is named after the job.
    pub out: Option<PathBuf>,
    /// Whether to start a download that looks too large for the disk.
    pub ignore_disk: bool,
    /// Whether to wait until those degrees are finished.
    pub wait: bool,
}

/// A result on this machine.
#[allow(missing_docs)]
pub struct Fetched {
    pub directory: PathBuf,
    pub manifest: Manifest,
    /// False if it was there already.
    pub is_new: bool,
}

impl Client {
    /// Keeps whatever files an earlier call has saved.
    pub fn fetch(&self, options: &Fetching) -> Result<Fetched> {
        let manifest =
            self.block_on(self.manifest(options.id, options.degrees.clone(), options.wait))?;
        let directory =
            options.out.clone().unwrap_or_else(|| manifest.label.directory_name().into());
        let Opened::Draft(draft) = Draft::open_for_parts(&directory, &manifest.label, CATALOG)?
        else {
            return Ok(Fetched { directory, manifest, is_new: false });
        };
        let missing = Vec::from_iter(manifest.parts.iter().filter(|part| !draft.has_part(part)));
        if !options.ignore_disk {
            let no_room =
                || format!("{} does not fit in {}", manifest.label.title(), directory.display());
            ensure_room(&directory, missing.iter().map(|part| part.bytes).sum())
                .with_context(no_room)?;
        }
        let save =
            async |part| anyhow::Ok(draft.write_part(part, &self.download(options, part).await?)?);
        self.block_on(
            stream::iter(missing).map(save).buffer_unordered(THREADS).try_collect::<()>(),
        )?;
        draft.publish(&manifest)?;
        draft.remove_checkpoint()?;
        Ok(Fetched { directory, manifest, is_new: true })
    }

    async fn download(
        &self,
        &Fetching { id, wait, .. }: &Fetching,
        part: &PartRecord,
    ) -> Result<Vec<u8>> {
        let request = |offset| GetPartRequest {
            id,
            sha256: part.sha256.clone(),
            degree: Some(part.degree as u32),
            offset,
        };
        let patience = if wait { Patience::Endless } else { Patience::Steady };
        let download = &Download::default();
        let receive = |jobs: JobsClient<Service>| {
            let call = move |offset| {
                let mut jobs = jobs.clone();
                async move { jobs.get_part(request(offset)).await }
            };
            download.resume(call).map_ok(Response::new)
        };
        let bytes = loop {
            let offset = download.offset();
            match self.long_call(patience, receive).await {
                // Patience begins anew for as long as bytes keep arriving.
                Err(_) if download.offset() > offset => {}
                outcome => break outcome.map_err(|error| unless_removed(id, error))?,
            }
        };
        part.authenticate(&bytes).map_err(|damage| {
            anyhow!(
                "the cluster's copy of {} {damage}; `circum retry {}` computes it again",
                part.file,
                id
            )
        })?;
        Ok(bytes)
    }
}

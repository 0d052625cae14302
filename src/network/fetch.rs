use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use circum_archive::{Draft, Opened, PartRecord, ensure_room};
use circum_proto::jobs_client::JobsClient;
use circum_proto::{Download, GetPartRequest, Patience, Service};
use futures::{StreamExt, TryFutureExt, TryStreamExt, stream};
use serde_json::json;
use tonic::Response;

use super::client::{Client, Connection, unless_removed};
use crate::arguments::DegreeArgument;
use crate::output;
use crate::progress::Progress;

const CONCURRENT_DOWNLOADS: usize = 4;

/// Save a cluster job's result, as `compute` would have
///
/// With --degree, finished coefficients can be fetched while the rest still run. If it is
/// interrupted, the same command keeps the files that have arrived.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  circum fetch 1 --wait\n  circum fetch 1 --degree 0..13 --out low"
)]
pub struct Fetch {
    /// The job
    id: i64,

    #[command(flatten)]
    degrees: DegreeArgument,

    /// The directory to save it in [default: named after the job, as in formula-8-y14]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Start even if it looks too large for the disk
    #[arg(long)]
    ignore_disk: bool,

    /// Wait until it is finished
    #[arg(long)]
    wait: bool,

    /// Print the summary as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    connection: Connection,
}

impl Fetch {
    pub async fn run(self) -> Result<()> {
        let client = self.connection.client()?;
        let progress = self.wait.then(|| Progress::new(false));
        let manifest = client.manifest(self.id, self.degrees.degree.clone(), progress).await?;
        let directory = self.out.clone().unwrap_or_else(|| manifest.label.directory_name().into());
        let whereabouts = match Draft::open_for_parts(&directory, manifest.label.stand_in()?)? {
            Opened::Finished(_) => "already",
            Opened::Draft(draft) => {
                let missing: Vec<_> =
                    manifest.parts.iter().filter(|part| !draft.has_part(part)).collect();
                if !self.ignore_disk {
                    ensure_room(&directory, missing.iter().map(|part| part.bytes).sum())
                        .with_context(|| {
                            format!(
                                "{} does not fit in {}",
                                manifest.label.request,
                                directory.display()
                            )
                        })?;
                }
                let save = async |part| {
                    anyhow::Ok(draft.write_part(part, &self.download(&client, part).await?)?)
                };
                stream::iter(missing)
                    .map(save)
                    .buffer_unordered(CONCURRENT_DOWNLOADS)
                    .try_collect::<()>()
                    .await?;
                draft.publish(&manifest)?;
                draft.remove_checkpoint()?;
                "saved"
            }
        };
        if self.json {
            let directory = directory.to_string_lossy();
            return output::print_json(&json!({"directory": directory, "terms": manifest.terms}));
        }
        let terms = output::terms_of(&manifest);
        output::print(|out| {
            writeln!(
                out,
                "{}: {terms}, {whereabouts} in {}",
                manifest.label.request,
                directory.display()
            )
        })
    }

    async fn download(&self, client: &Client, part: &PartRecord) -> Result<Vec<u8>> {
        let request = |offset| GetPartRequest {
            id: self.id,
            sha256: part.sha256.clone(),
            degree: Some(part.degree as u32),
            offset,
        };
        let patience = if self.wait { Patience::Endless } else { Patience::Steady };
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
            match client.long_call(patience, receive).await {
                // Patience begins anew for as long as bytes keep arriving.
                Err(_) if download.offset() > offset => {}
                outcome => break outcome.map_err(|error| unless_removed(self.id, error))?,
            }
        };
        part.authenticate(&bytes).map_err(|damage| {
            anyhow!(
                "the cluster's copy of {} {damage}; `circum retry {}` computes it again",
                part.file,
                self.id
            )
        })?;
        Ok(bytes)
    }
}

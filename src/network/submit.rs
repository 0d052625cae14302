use std::time::Duration;

use anyhow::Result;
use circum_formula::JobError;
use circum_proto::{Patience, SubmitRequest, SubmitResponse, printable, within};
use tonic::Status;

use super::client::Connection;
use crate::arguments::JobArguments;
use crate::output;
use crate::progress::Progress;

/// The coordinator plans a job before it answers, which takes some seconds for the largest.
const PLANNING_TIMEOUT: Duration = Duration::from_secs(60);

/// Queue a job on a cluster, and print its id
///
/// Submitting the same job again prints the same id, unless that job was cancelled.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum submit 8 --wait
  circum submit 8 --degree 14 --priority 10 --coordinator https://head:7310")]
pub struct Submit {
    #[command(flatten)]
    job: JobArguments,

    /// Higher goes first. Given for an existing job, it changes that job's [default: 0]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    priority: Option<i32>,

    /// A label that makes this a new job, even if the same one has been submitted
    #[arg(long, value_name = "TEXT")]
    key: Option<String>,

    /// Queue it even if it looks too large for the block store
    #[arg(long)]
    ignore_disk: bool,

    /// Wait until the job ends. The exit status is 1 unless it is done
    #[arg(long)]
    wait: bool,

    #[command(flatten)]
    connection: Connection,
}

impl Submit {
    pub async fn run(self) -> Result<()> {
        let (spec, client) = (self.job.spec()?, self.connection.client()?);
        let job = spec.label()?.request;
        let is_newer = !job.quantity.is_radius() || job.is_proved;
        let request = &SubmitRequest {
            job: (!is_newer).then(|| spec.into()),
            newer_job: is_newer.then(|| spec.into()),
            priority: self.priority,
            key: self.key.unwrap_or_default(),
            ignore_disk: self.ignore_disk,
        };
        let SubmitResponse { id, is_new, state, route, priority, warning } = client
            .long_call(Patience::Brief, |mut jobs| async move {
                let answer = within(PLANNING_TIMEOUT, jobs.submit(request.clone())).await;
                answer.map_err(|refusal| match refusal.message() == JobError::Sides.to_string() {
                    // It found no job at all, since the sides have been checked here.
                    true => Status::unimplemented(
                        "the coordinator is too old for an area or a proof; upgrade it",
                    ),
                    false => refusal,
                })
            })
            .await?;
        output::print(|out| writeln!(out, "{id}"))?;
        if !route.is_empty() {
            output::note(format_args!("route {}", printable(&route, 500)));
        }
        if !is_new {
            let priority =
                priority.or(self.priority).filter(|&it| it != 0 || self.priority.is_some());
            let now = if self.priority.is_some() { " now" } else { "" };
            let priority = priority.map(|it| format!(", and its priority is{now} {it}"));
            output::note(format_args!(
                "{job} had been submitted before; its state is {}{}",
                printable(&state, 20),
                priority.unwrap_or_default()
            ));
        }
        if let Some(warning) = warning {
            output::note(format_args!("warning: {}", printable(&warning, 500)));
        }
        if self.wait {
            let manifest = client.manifest(id, None, Some(Progress::new(false))).await?;
            output::note(format_args!(
                "{job}: {}, {}; `circum fetch {id}` saves it",
                output::terms_of(&manifest),
                output::assurance(job)
            ));
        }
        Ok(())
    }
}

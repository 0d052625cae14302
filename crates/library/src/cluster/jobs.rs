//! Submitting a cluster's jobs, following them and ending them.

use std::time::Duration;

use anyhow::{Result, bail};
use circum_archive::Manifest;
use circum_engine::Job;
use circum_polygon::UnsupportedSides;
use circum_proto::{
    CancelRequest, ClusterStatus, Patience, PauseRequest, RemoveRequest, ResumeRequest,
    RetryRequest, SetPriorityRequest, SubmitRequest, SubmitResponse, printable, within,
};
use nix::unistd::{Uid, User, gethostname};
use tonic::Status;

use super::client::Client;

/// The coordinator plans a job before it answers, which takes some seconds for the largest.
const PLANNING_TIMEOUT: Duration = Duration::from_secs(60);
const WATCH_INTERVAL: Duration = Duration::from_secs(1);

/// What a cluster is told of a job, beyond what to compute.
#[derive(Default)]
pub struct Submission {
    /// Higher goes first. Given for an existing job, it changes that job's.
    pub priority: Option<i32>,
    /// How many nodes to cut a new job for. By default, those that are present.
    pub nodes: Option<usize>,
    /// What makes this a new job, even if the same one has been submitted.
    pub key: Option<String>,
    /// Whether to queue a job that looks too large for the store.
    pub ignore_disk: bool,
}

/// `USER@HOST`.
fn submitter() -> String {
    let account = User::from_uid(Uid::current()).ok().flatten().map(|user| user.name);
    let user = account
        .or_else(|| std::env::var("USER").ok())
        .unwrap_or_else(|| Uid::current().to_string());
    printable(&format!("{user}@{}", gethostname().unwrap_or_default().display()), 200)
}

impl Client {
    /// Queues a job, or finds the same one, and returns its id.
    pub fn submit(
        &self,
        asked: &Job,
        Submission { priority: wished, nodes, key, ignore_disk }: Submission,
    ) -> Result<i64> {
        let job = circum_proto::Job::from(asked);
        // A coordinator of release 0.1 would take any other job for the radius's, unproved.
        let (job, newer_job) = match job.quantity == "radius" && !job.proved {
            true => (Some(job), None),
            false => (None, Some(job)),
        };
        let request = &SubmitRequest {
            job,
            newer_job,
            priority: wished,
            key: key.unwrap_or_default(),
            ignore_disk,
            nodes: nodes.map(|count| count as u32),
            submitter: submitter(),
        };
        let call = self.long_call(Patience::Brief, |mut jobs| async move {
            let answer = within(PLANNING_TIMEOUT, jobs.submit(request.clone())).await;
            answer.map_err(|refusal| match refusal.message() == UnsupportedSides.to_string() {
                // It found no job at all, since the sides have been checked here.
                true => Status::unimplemented(
                    "the coordinator is too old for an area, a proof or an expansion; upgrade it",
                ),
                false => refusal,
            })
        });
        let SubmitResponse { id, is_new, state, route, priority, warning } = self.block_on(call)?;
        if !route.is_empty() {
            self.context.note(format_args!("route {}", printable(&route, 500)));
        }
        if !is_new {
            let priority = priority.or(wished).filter(|&it| it != 0 || wished.is_some());
            let now = if wished.is_some() { " now" } else { "" };
            let priority =
                priority.map(|it| format!(", and its priority is{now} {it}")).unwrap_or_default();
            let (title, state) = (asked.label.title(), printable(&state, 20));
            self.context.note(format_args!(
                "{title} had been submitted before; its state is {state}{priority}"
            ));
        }
        if let Some(warning) = warning {
            self.context.note(format_args!("warning: {}", printable(&warning, 500)));
        }
        Ok(id)
    }

    /// Waits until a job is done, through any outage.
    pub fn wait(&self, id: i64) -> Result<Manifest> {
        self.block_on(self.manifest(id, None, true))
    }

    /// Of one job, or of all.
    pub fn status(&self, id: Option<i64>) -> Result<ClusterStatus> {
        self.block_on(self.ask_status(Patience::Brief, id))
    }

    /// Shows the status every second, through any outage. With an `id`, it ends when that job does, and fails
    /// unless the job is done.
    pub fn watch(
        &self,
        id: Option<i64>,
        show: impl Fn(&ClusterStatus) -> Result<()>,
    ) -> Result<()> {
        self.block_on(async {
            let mut status = self.ask_status(Patience::Brief, id).await?;
            loop {
                show(&status)?;
                match id.zip(status.jobs.first().map(|job| job.state.as_str())) {
                    Some((_, "done")) => return Ok(()),
                    Some((id, state @ ("failed" | "cancelled"))) => {
                        bail!("job {id} ended as {state}")
                    }
                    _ => tokio::time::sleep(WATCH_INTERVAL).await,
                }
                status = match self.ask_status(Patience::Brief, id).await {
                    Ok(status) => status,
                    Err(outage) => {
                        self.context.note(format_args!("{outage}; still trying"));
                        self.ask_status(Patience::Endless, id).await?
                    }
                };
            }
        })
    }

    /// Stops a job. Returns the jobs that this has cancelled.
    pub fn cancel(&self, id: i64) -> Result<Vec<i64>> {
        let call = self.call(Patience::Brief, |mut jobs| async move {
            jobs.cancel(CancelRequest { id }).await
        });
        Ok(self.block_on(call)?.ids)
    }

    /// Resumes a failed job. Returns the jobs that this has resumed.
    pub fn retry(&self, id: i64) -> Result<Vec<i64>> {
        let call = self
            .call(Patience::Brief, |mut jobs| async move { jobs.retry(RetryRequest { id }).await });
        Ok(self.block_on(call)?.ids)
    }

    /// Starts no more of a job's tasks. False if it was paused before.
    pub fn pause(&self, id: i64) -> Result<bool> {
        let call = self
            .call(Patience::Brief, |mut jobs| async move { jobs.pause(PauseRequest { id }).await });
        Ok(self.block_on(call)?.has_changed)
    }

    /// Lets a paused job go on. False if it was not paused.
    pub fn resume(&self, id: i64) -> Result<bool> {
        let call = self.call(Patience::Brief, |mut jobs| async move {
            jobs.resume(ResumeRequest { id }).await
        });
        Ok(self.block_on(call)?.has_changed)
    }

    /// Higher goes first.
    pub fn set_priority(&self, id: i64, priority: i32) -> Result<()> {
        let request = SetPriorityRequest { id, priority };
        self.block_on(
            self.call(Patience::Brief, |mut jobs| async move { jobs.set_priority(request).await }),
        )
        .map(drop)
    }

    /// Deletes a job and its results.
    pub fn remove(&self, id: i64) -> Result<()> {
        let call = self.call(Patience::Brief, |mut jobs| async move {
            jobs.remove(RemoveRequest { id }).await
        });
        self.block_on(call).map(drop)
    }
}

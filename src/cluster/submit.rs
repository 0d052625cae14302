use anyhow::Result;
use circum_library::cluster::Submission;
use circum_library::formulas::{assurance, terms_of};
use circum_library::values;

use super::connection::Connection;
use crate::arguments::AnyJob;
use crate::output;

/// Queue a job on a cluster, and print its id
///
/// Submitting the same job again prints the same id, unless that job was cancelled.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum submit 8 --wait
  circum submit --file my-resultant.txt
  circum submit 8 --degree 14 --priority 10 --coordinator https://head:7310")]
pub struct Submit {
    #[command(flatten)]
    job: AnyJob,

    /// Higher goes first. Given for an existing job, it changes that job's [default: 0]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    priority: Option<i32>,

    /// How many nodes to cut a new job for [default: those that are present]
    #[arg(long, value_name = "N", value_parser = values::nodes)]
    nodes: Option<usize>,

    /// A label that makes this a new job, even if the same one has been submitted
    #[arg(long, value_name = "TEXT")]
    key: Option<String>,

    /// Queue it even if it looks too large for the cluster's store
    #[arg(long)]
    ignore_disk: bool,

    /// Wait until the job ends. The exit status is 1 unless it is done
    #[arg(long)]
    wait: bool,

    #[command(flatten)]
    connection: Connection,
}

impl Submit {
    pub fn run(self) -> Result<()> {
        let Self { priority, nodes, key, ignore_disk, .. } = self;
        let (job, client) = (self.job.job()?, self.connection.client()?);
        let id = client.submit(&job, Submission { priority, nodes, key, ignore_disk })?;
        output::print(|out| writeln!(out, "{id}"))?;
        if self.wait {
            let (title, terms, assurance) =
                (job.label.title(), terms_of(&client.wait(id)?), assurance(&job.label));
            output::note(format_args!(
                "{title}: {terms}, {assurance}; `circum fetch {id}` saves it"
            ));
        }
        Ok(())
    }
}

use std::path::PathBuf;

use anyhow::Result;
use circum_library::cluster::{Fetched, Fetching};
use circum_library::formulas::terms_of;
use serde_json::json;

use super::connection::Connection;
use crate::arguments::DegreeArgument;
use crate::output;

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
    pub fn run(self) -> Result<()> {
        let Self { id, out, ignore_disk, wait, .. } = self;
        let options = Fetching { id, degrees: self.degrees.degree, out, ignore_disk, wait };
        let Fetched { directory, manifest, is_new } = self.connection.client()?.fetch(&options)?;
        let directory = directory.to_string_lossy();
        if self.json {
            return output::print_json(&json!({"directory": directory, "terms": manifest.terms}));
        }
        let (title, terms) = (manifest.label.title(), terms_of(&manifest));
        let whereabouts = if is_new { "saved" } else { "already" };
        output::print(|out| writeln!(out, "{title}: {terms}, {whereabouts} in {directory}"))
    }
}

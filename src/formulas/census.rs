use std::path::PathBuf;

use anyhow::Result;
use circum_engine::counted;
use circum_library::census::{self, Taken};

use crate::arguments::{JobArguments, Processor};
use crate::{output, terminal};

/// Compute each coefficient, list its size, digest and value in a file, and delete its terms
///
/// It needs the disk of one band of degrees, in FILE.work. It skips the degrees that the file has,
/// and if it is interrupted, the same command resumes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum census 8 --out octagon.tsv
  circum census 9 --degree 180..187 --out nonagon.tsv
  circum census 9 --out nonagon.tsv --coordinator https://head:7310")]
pub struct Census {
    #[command(flatten)]
    job: JobArguments,

    /// The file that gets a line for each coefficient
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,

    /// Start a band even if it looks too large for the disk
    #[arg(long)]
    ignore_disk: bool,

    #[command(flatten)]
    processor: Processor,

    /// Show no progress
    #[arg(long, short)]
    quiet: bool,

    #[cfg(feature = "cluster")]
    #[command(flatten)]
    cluster: crate::cluster::wanted::IfWanted,
}

impl Census {
    pub fn run(self) -> Result<()> {
        let (job, context) = (self.job.job()?, terminal::context_unless(self.quiet));
        #[cfg(feature = "cluster")]
        let client = self.cluster.client(&context)?;
        #[cfg(feature = "cluster")]
        let cluster = client.as_ref().map(|it| it as &dyn census::Cluster);
        #[cfg(not(feature = "cluster"))]
        let cluster = None;
        let (threads, kernel) = (self.processor.threads.count(), self.processor.kernel);
        let census = census::Census {
            out: self.out,
            threads,
            kernel,
            ignore_disk: self.ignore_disk,
            cluster,
        };
        let Taken { lines, new } = census.take(&job, &context)?;
        let (terms, bits) =
            (lines.iter().map(|it| it.terms).sum(), lines.iter().map(|it| it.bits).max());
        let (terms, bits) = (counted(terms, "term"), counted(bits.unwrap_or(0) as u64, "bit"));
        let (title, lines, file) =
            (job.label.title(), counted(lines.len() as u64, "line"), census.out.display());
        output::print(|out| {
            writeln!(out, "{title}: {terms} of up to {bits}; {lines} in {file}, {new} of them new")
        })
    }
}

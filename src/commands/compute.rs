use std::path::Path;

use anyhow::{Context, Result, ensure};
use circum_archive::{Draft, Formula, Opened, ensure_room, used_space};
use circum_polygon::{Choice, Job, Route};

use crate::arguments::JobArguments;
use crate::computing::Computing;
use crate::local::Obtained;
use crate::{memory, output};

/// Compute a formula on this machine, check it and save it
///
/// If it is interrupted, the same command resumes from the finished blocks.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum compute 8                            the whole octagon, into formula-8/
  circum compute 8 --degree 14                one coefficient, into formula-8-y14/
  circum compute 7 --degree 30..38 --out top  nine coefficients, into top/
  circum compute 9 --degree 187               the nonagon's leading coefficient
  circum compute 8 --form sides               in the sides, into formula-8-sides/
  circum compute 8 --degree 0 --method dense  by the published linear solve")]
pub struct Compute {
    #[command(flatten)]
    job: JobArguments,

    /// Start even if the job looks too large for the disk
    #[arg(long)]
    ignore_disk: bool,

    #[command(flatten)]
    computing: Computing,
}

impl Compute {
    pub fn run(self) -> Result<()> {
        let job = self.job.job()?;
        self.computing.run(job, |machine, directory, timings| {
            // Any other contents are for the machine to report.
            if Formula::open(directory).is_ok()
                && let Opened::Finished(formula) = Draft::open(directory, job)?
            {
                return Ok(Obtained::from(formula));
            }
            let begun = Draft::begun(directory).filter(|begun| begun.request() == job);
            let choice = timings.measure("plan", || self.choose(job, begun, directory))?;
            if choice.plan.job().route != Route::Direct && !machine.quiet {
                output::note(format_args!("route {}", choice.explain()));
            }
            if !self.ignore_disk {
                let saved = begun.map_or(0, |_| used_space(directory));
                ensure_room(directory, choice.estimate.disk_bytes().saturating_sub(saved))
                    .with_context(|| format!("{job} does not fit in {}", directory.display()))?;
            }
            machine.obtain(&*choice.plan, None, directory, timings)
        })
    }

    /// Blocks mean something only to the tasks that made them, so a job goes on as it was `begun`.
    fn choose(&self, job: Job, begun: Option<Job>, directory: &Path) -> Result<Choice> {
        let limit = memory::Limit::of_this_process();
        let ensure_fit = |choice: &Choice| {
            limit.map_or(Ok(()), |limit| limit.ensure_fit(choice))?;
            anyhow::Ok(choice.ensure_fit(self.job.memory_here())?)
        };
        let Some(begun) = begun else {
            let choice = self.job.choose_within(job, limit)?;
            return ensure_fit(&choice).map(|()| choice);
        };
        let how = format!(
            "{} was begun on the route {}, with its tasks already cut; to change that, delete it",
            directory.display(),
            begun.route.name()
        );
        ensure!(self.job.route.is_none_or(|route| route == begun.route), how);
        let choice = Choice::settled(begun)?;
        ensure_fit(&choice).context(how)?;
        Ok(choice)
    }
}

//! A census: one line for each coefficient of a formula that is too large to keep.
//!
//! ```text
//!   the degrees that the file lacks ─▶ a band ─▶ compute and check it ─▶ append its lines ─▶ delete it ─┐
//!                  ▲────────────────────────────────────────────────────────────────────────────────────┘
//! ```

mod lines;
mod workplace;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use circum_algebra::kernel::Kernel;
use circum_archive::free_space;
use circum_engine::{Choice, Degrees, Job, Tally, Trial};
use circum_polygon::PolygonJob;
use circum_runner::choose;
use circum_runner::memory::Limit;

use crate::Context;
use crate::formulas::{self, CoefficientShape, Computing};
pub use lines::Line;
use lines::Lines;
use workplace::Workplace;

/// The values are modulo this prime.
const PRIME: u64 = (1 << 61) - 1;

/// A band leaves this share of the disk free, since its size is only a forecast.
const SPARE_DISK: f64 = 0.15;

/// Where and on what to take a census.
pub struct Census<'a> {
    /// The file of lines.
    pub out: PathBuf,
    /// 0 for one for each core.
    pub threads: usize,
    /// The vector instructions to use.
    pub kernel: Kernel,
    /// Whether to start a band that looks too large for the disk.
    pub ignore_disk: bool,
    /// What computes the bands, if this machine does not.
    pub cluster: Option<&'a dyn Cluster>,
}

/// What a census needs of a cluster.
pub trait Cluster {
    /// Queues a job under a `key`, or finds the one that has that key. It returns the job's id.
    fn queue(&self, job: &Job, key: &str, ignore_disk: bool) -> Result<i64>;

    /// Waits for a job, and saves its result.
    fn save(&self, id: i64, directory: &Path, ignore_disk: bool) -> Result<()>;

    /// Ends a job and deletes it, unless it is gone already or has another `key`.
    fn delete(&self, id: i64, key: &str) -> Result<()>;
}

/// The lines of the degrees that were asked for.
pub struct Taken {
    /// By rising degree.
    pub lines: Vec<Line>,
    /// How many of them the file did not have.
    pub new: usize,
}

impl Census<'_> {
    /// Adds the lines that the file lacks, going on from whatever an earlier call has saved.
    pub fn take(&self, asked: &Job, context: &Context) -> Result<Taken> {
        let request = PolygonJob::of(asked)?.request;
        let sides = Vec::from_iter((1..=request.polygon.sides() as u32).map(|it| 3u64.pow(it) + 1));
        let trial = request.trial_at(PRIME, &sides);
        let mut lines = Lines::open(&self.out, &*trial, &asked.label.problem.names().title)?;
        let (mut workplace, pool) = (Workplace::beside(&self.out)?, context.pool(self.threads)?);
        let kept = asked.degrees().iter().filter_map(|it| lines.of(it)).count();
        if kept > 0 {
            let kept = circum_engine::counted(kept as u64, "degree");
            context.note(format_args!(
                "skipping {kept} that the file has, by whatever means they were found"
            ));
        }
        loop {
            let lacks = |degree| asked.degrees().contains(degree) && lines.of(degree).is_none();
            let is_wanted =
                |band: &Degrees| band.within(asked.degrees()).is_ok() && band.iter().any(lacks);
            let begun = workplace.band_of(&asked.label).filter(is_wanted);
            if begun.is_none() {
                workplace.clear(self.cluster, context)?;
            }
            let Some(highest) = asked.degrees().iter().rfind(|&it| lacks(it)) else { break };
            let lowest = (0..=highest).rev().take_while(|&it| lacks(it)).last().unwrap_or(highest);
            let band =
                begun.map_or_else(|| self.first_band(asked, Degrees { lowest, highest }), Ok)?;
            self.obtain(&at(asked, band), &mut workplace, context)?;
            for degree in band.iter().rev() {
                if lines.of(degree).is_none() {
                    let line = pool.install(|| line(&workplace.band(), degree, &*trial))?;
                    context.note(format_args!("{}: {}", asked.label.power(degree), line.summary()));
                    lines.append(line)?;
                }
            }
        }
        workplace.remove()?;
        let lines = Vec::from_iter(asked.degrees().iter().filter_map(|it| lines.of(it).cloned()));
        Ok(Taken { new: lines.len() - kept, lines })
    }

    /// The highest of these degrees that are best computed together, or as many of those as the disk holds.
    fn first_band(&self, asked: &Job, degrees: Degrees) -> Result<Degrees> {
        let choice = |degrees| -> Result<Choice> {
            Ok(match self.cluster {
                None => choose::within(&at(asked, degrees), Limit::of_this_process())?,
                Some(_) => at(asked, degrees).choose(
                    asked.way.task_memory.unwrap_or(circum_engine::CLUSTER_TASK_MEMORY),
                    false,
                )?,
            })
        };
        let first = choice(degrees)?.plan.batches().into_iter().next().unwrap_or_default();
        let mut band = Degrees {
            lowest: first.iter().map(|it| it.lowest).min().unwrap_or(degrees.lowest),
            ..degrees
        };
        let room = free_space(&self.out)
            .filter(|_| !self.ignore_disk)
            .map_or(f64::INFINITY, |it| it as f64 * (1.0 - SPARE_DISK));
        while band.lowest < band.highest {
            let estimate = choice(band)?.estimate;
            if (if self.cluster.is_some() { estimate.formula_bytes } else { estimate.disk_bytes })
                as f64
                <= room
            {
                break;
            }
            band.lowest += (band.highest - band.lowest).div_ceil(4);
        }
        Ok(band)
    }

    /// Makes the workplace's band the formula of a `job`.
    fn obtain(&self, job: &Job, workplace: &mut Workplace, context: &Context) -> Result<()> {
        let Self { threads, kernel, ignore_disk, .. } = *self;
        workplace.begin(&job.label)?;
        let Some(cluster) = self.cluster else {
            let options = Computing { out: Some(workplace.band()), threads, kernel, ignore_disk };
            return formulas::compute(job, &options, context).map(drop);
        };
        let id = cluster.queue(job, workplace.key(), ignore_disk)?;
        workplace.note_job(id)?;
        context.note(format_args!("{} is job {id}", job.label.title()));
        cluster.save(id, &workplace.band(), ignore_disk)
    }
}

fn at(asked: &Job, degrees: Degrees) -> Job {
    Job { label: asked.label.at(degrees), way: asked.way.clone() }
}

/// From the terms as they are stored, which the value thereby checks once more.
fn line(directory: &Path, degree: usize, trial: &dyn Trial) -> Result<Line> {
    let (formula, tally) = (formulas::open(directory)?, Tally::new(trial, degree));
    let CoefficientShape { terms, bits, digest, .. } =
        CoefficientShape::of(&formula, degree, |terms| tally.add(terms))?;
    let (power, place) = (formula.label().power(degree), directory.display());
    ensure!(
        tally.agrees(),
        "the stored terms of {power} have the wrong value; delete {place}, and repeat the command"
    );
    Ok(Line { degree, terms, bits, digest: digest.to_string(), value: tally.sum() })
}

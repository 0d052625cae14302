use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::Result;
use bytesize::ByteSize;
use circum_polygon::{Control, Estimate, Inputs, Job, Method, grouped};
use indicatif::HumanDuration;
use serde::Serialize;

use crate::arguments::{JobArguments, Processor};
use crate::output::{self, counted};

/// The calibration repeats its task for at least this long.
const CALIBRATION: Duration = Duration::from_millis(400);

/// Show what a job will take: tasks, unknowns, primes, memory, storage and time
///
/// The time comes from a calibration of under a second on this machine.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum plan 8
  circum plan 8 --degree 20 --method dense --candidates weight --json")]
pub struct Plan {
    #[command(flatten)]
    job: JobArguments,

    #[command(flatten)]
    processor: Processor,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The figures cover the prerequisite too, except for the unknowns, primes and formula.
#[derive(Serialize)]
struct Forecast {
    #[serde(flatten)]
    job: Job,
    prerequisite: Option<Box<Forecast>>,
    tasks: u64,
    phases: Vec<Phase>,
    unknowns: Vec<Unknowns>,
    primes: u32,
    task_memory_bytes: u64,
    memory_limit_bytes: u64,
    fits: bool,
    block_bytes: u64,
    formula_bytes: u64,
    threads: usize,
    seconds: f64,
}

#[derive(Serialize)]
struct Phase {
    name: &'static str,
    tasks: u64,
}

#[derive(Serialize)]
struct Unknowns {
    degree: usize,
    candidates: u64,
    unknowns: u64,
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let job = self.job.job()?;
        let forecast = self
            .processor
            .threads
            .pool()?
            .install(|| self.forecast(job, self.calibrate(job.method)?))?;
        if self.json {
            output::print_json(&forecast)
        } else {
            output::print(|out| forecast.write(out))
        }
    }

    /// Seconds for each unit of work.
    fn calibrate(&self, method: Method) -> Result<f64> {
        let (plan, task) = Estimate::yardstick(method)?;
        let (started, mut work) = (Instant::now(), 0.0);
        while started.elapsed() < CALIBRATION {
            plan.run(task, Inputs::default(), &Control::new(self.processor.kernel))?;
            work += plan.describe(task)?.work;
        }
        Ok(started.elapsed().as_secs_f64() / work)
    }

    fn forecast(&self, job: Job, seconds_per_work: f64) -> Result<Forecast> {
        let plan = job.plan()?;
        let own = Estimate::of(&*plan)?;
        let first =
            job.prerequisite().map(|job| self.forecast(job, seconds_per_work)).transpose()?;
        let task_memory_bytes =
            first.iter().map(|first| first.task_memory_bytes).fold(own.memory, u64::max);
        let memory_limit_bytes = self.job.memory_here();
        let unknowns = |degree| {
            let counts = plan.unknowns(degree);
            Unknowns { degree, candidates: counts.candidates, unknowns: counts.solved_for }
        };
        Ok(Forecast {
            job,
            tasks: own
                .tasks
                .iter()
                .map(|&(_, tasks)| tasks)
                .chain(first.iter().map(|first| first.tasks))
                .sum(),
            phases: own.tasks.iter().map(|&(name, tasks)| Phase { name, tasks }).collect(),
            unknowns: job.degrees.iter().map(unknowns).collect(),
            primes: own.primes,
            task_memory_bytes,
            memory_limit_bytes,
            fits: task_memory_bytes <= memory_limit_bytes,
            block_bytes: own.block_bytes + first.as_ref().map_or(0, |first| first.formula_bytes),
            formula_bytes: own.formula_bytes,
            threads: rayon::current_num_threads(),
            seconds: own.work * seconds_per_work
                + first.as_ref().map_or(0.0, |first| first.seconds),
            prerequisite: first.map(Box::new),
        })
    }
}

impl Forecast {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{:#}", self.job)?;
        let own =
            self.phases.iter().map(|phase| format!("{} {}", grouped(phase.tasks), phase.name));
        let first = self
            .prerequisite
            .iter()
            .map(|first| format!("{} for {}, which comes first", first.tasks, first.job));
        writeln!(
            out,
            "  tasks     {}: {}",
            grouped(self.tasks),
            first.chain(own).collect::<Vec<_>>().join("; ")
        )?;
        let total = |count: fn(&Unknowns) -> u64| grouped(self.unknowns.iter().map(count).sum());
        write!(out, "  unknowns  {} candidates", total(|counts| counts.candidates))?;
        if self.prerequisite.is_some() {
            write!(out, ", {} after the odd formula", total(|counts| counts.unknowns))?;
        }
        if let (Some(most), 2..) =
            (self.unknowns.iter().max_by_key(|counts| counts.unknowns), self.unknowns.len())
        {
            write!(out, "; the most at y^{}, {}", most.degree, grouped(most.unknowns))?;
        }
        writeln!(out, "\n  primes    {} expected", self.primes)?;
        let (needed, limit) = (ByteSize(self.task_memory_bytes), ByteSize(self.memory_limit_bytes));
        writeln!(
            out,
            "  memory    {needed} for the largest task, which {} in {limit}",
            if self.fits { "fits" } else { "DOES NOT FIT" }
        )?;
        writeln!(
            out,
            "  storage   {} of blocks, and about {} for the result",
            ByteSize(self.block_bytes),
            ByteSize(self.formula_bytes)
        )?;
        let time = match Duration::try_from_secs_f64(self.seconds) {
            Ok(time) if self.seconds >= 100.0 => HumanDuration(time).to_string(),
            _ => format!("{:.1} seconds", self.seconds.max(0.1)),
        };
        writeln!(out, "  time      about {time} on {}", counted(self.threads as u64, "thread"))
    }
}

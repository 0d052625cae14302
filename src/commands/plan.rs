use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use bytesize::ByteSize;
use circum_polygon::{Choice, Control, Estimate, Inputs, Job, Method, Route, grouped};
use indicatif::HumanDuration;
use serde::Serialize;

use crate::arguments::{JobArguments, Processor};
use crate::memory::Limit;
use crate::output::{self, counted};

/// The calibration repeats its task for at least this long.
const CALIBRATION: Duration = Duration::from_millis(400);

/// Show what a job will take: its route, tasks, primes, memory, storage, traffic and time
///
/// The time comes from a calibration of under a second on this machine.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum plan 9 --memory 150GB
  circum plan 9 --degree 185..187
  circum plan 8 --degree 20 --method dense --candidates weight --json")]
pub struct Plan {
    #[command(flatten)]
    job: JobArguments,

    /// A directory on the disk that the job would use
    #[arg(long, short, value_name = "DIR", default_value = ".")]
    out: PathBuf,

    #[command(flatten)]
    processor: Processor,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The figures cover the prerequisite too, except for the candidates, unknowns, primes and formula.
#[derive(Serialize)]
struct Forecast {
    #[serde(flatten)]
    job: Job,
    route: Route,
    #[serde(skip)]
    explanation: String,
    passed_over: Option<PassedOver>,
    prerequisite: Option<Box<Forecast>>,
    tasks: u64,
    phases: Vec<Phase>,
    candidates: u64,
    unknowns: Vec<Unknowns>,
    primes: u32,
    task_memory_bytes: u64,
    memory_limit_bytes: u64,
    fits: bool,
    /// Why this process could not run it, under a limit that has been set on it.
    over_process_limit: Option<String>,
    block_bytes: u64,
    formula_bytes: u64,
    free_disk_bytes: Option<u64>,
    fits_disk: bool,
    traffic_bytes: u64,
    threads: usize,
    seconds: f64,
    core_hours: f64,
}

#[derive(Serialize)]
struct PassedOver {
    route: Route,
    task_memory_bytes: u64,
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
        let (job, pool) = (self.job.job()?, self.processor.threads.pool()?);
        // With --memory, the plan may be for other machines than this.
        let limit = Limit::of_this_process().filter(|_| self.job.memory.is_none());
        let choice = pool.install(|| self.job.choose_within(job, limit))?;
        let forecast =
            pool.install(|| self.forecast(&choice, self.calibrate(choice.plan.job())?))?;
        if self.json {
            output::print_json(&forecast)
        } else {
            output::print(|out| forecast.write(out))
        }
    }

    /// Seconds for each unit of work, in the least disturbed of some runs.
    fn calibrate(&self, job: Job) -> Result<f64> {
        let (plan, task) = Estimate::yardstick(job)?;
        let (started, mut least) = (Instant::now(), Duration::MAX);
        while started.elapsed() < CALIBRATION {
            let run = Instant::now();
            plan.run(task, Inputs::default(), &Control::new(self.processor.kernel))?;
            least = least.min(run.elapsed());
        }
        Ok(least.as_secs_f64() / plan.describe(task)?.work)
    }

    fn forecast(&self, choice: &Choice, seconds_per_work: f64) -> Result<Forecast> {
        let (job, own) = (choice.plan.job(), &choice.estimate);
        let first =
            job.prerequisite().map(|job| self.forecast(&Choice::settled(job)?, seconds_per_work));
        let first = first.transpose()?;
        let of_first = |figure: fn(&Forecast) -> u64| first.as_ref().map_or(0, figure);
        let unknowns = |degree| {
            let counts = choice.plan.unknowns(degree);
            Unknowns { degree, candidates: counts.candidates, unknowns: counts.solved_for }
        };
        let unknowns: Vec<_> = job.degrees.iter().map(unknowns).collect();
        let (threads, free_disk_bytes) =
            (rayon::current_num_threads(), circum_archive::free_space(&self.out));
        let seconds =
            own.work * seconds_per_work + first.as_ref().map_or(0.0, |first| first.seconds);
        let over_limit = Limit::of_this_process().and_then(|limit| limit.ensure_fit(choice).err());
        Ok(Forecast {
            job: job.request(),
            route: job.route,
            explanation: choice.explain(),
            passed_over: (choice.passed_over)
                .map(|(route, task_memory_bytes)| PassedOver { route, task_memory_bytes }),
            tasks: own.tasks() + of_first(|first| first.tasks),
            phases: own.phases.iter().map(|&(name, tasks)| Phase { name, tasks }).collect(),
            candidates: unknowns.iter().map(|counts| counts.candidates).sum(),
            unknowns,
            primes: own.primes,
            task_memory_bytes: choice.memory,
            memory_limit_bytes: self.job.memory_here(),
            fits: choice.memory <= self.job.memory_here()
                && (self.job.memory.is_some() || over_limit.is_none()),
            over_process_limit: over_limit.map(|error| error.to_string()),
            block_bytes: own.block_bytes + of_first(|first| first.formula_bytes),
            formula_bytes: own.formula_bytes,
            free_disk_bytes,
            fits_disk: free_disk_bytes.is_none_or(|free| own.disk_bytes() <= free),
            traffic_bytes: own.traffic_bytes + of_first(|first| first.traffic_bytes),
            threads,
            seconds,
            core_hours: seconds * threads as f64 / 3600.0,
            prerequisite: first.map(Box::new),
        })
    }
}

fn verdict(fits: bool) -> &'static str {
    if fits { "fits" } else { "DOES NOT FIT" }
}

impl Forecast {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{:#}", self.job)?;
        if self.job.method == Method::Grid {
            writeln!(out, "  route     {}", self.explanation)?;
        }
        let own =
            self.phases.iter().map(|phase| format!("{} {}", grouped(phase.tasks), phase.name));
        let first = self.prerequisite.iter();
        let first =
            first.map(|first| format!("{} for {}, which comes first", first.tasks, first.job));
        writeln!(
            out,
            "  tasks     {}: {}",
            grouped(self.tasks),
            Vec::from_iter(first.chain(own)).join("; ")
        )?;
        self.write_unknowns(out)?;
        writeln!(out, "  primes    {} expected", self.primes)?;
        let (needed, limit) = (ByteSize(self.task_memory_bytes), ByteSize(self.memory_limit_bytes));
        writeln!(
            out,
            "  memory    {needed} for the largest task, which {} in {limit}",
            verdict(self.fits)
        )?;
        self.over_process_limit.iter().try_for_each(|why| writeln!(out, "  here      {why}"))?;
        let (blocks, result) = (ByteSize(self.block_bytes), ByteSize(self.formula_bytes));
        let room = |free| format!(", which {} in {} free", verdict(self.fits_disk), ByteSize(free));
        let room = self.free_disk_bytes.map(room).unwrap_or_default();
        writeln!(out, "  storage   {blocks} of blocks and about {result} for the result{room}")?;
        writeln!(
            out,
            "  traffic   {} to and from the store, on a cluster",
            ByteSize(self.traffic_bytes)
        )?;
        let time = match Duration::try_from_secs_f64(self.seconds) {
            Ok(time) if self.seconds >= 100.0 => HumanDuration(time).to_string(),
            _ => format!("{:.1} seconds", self.seconds.max(0.1)),
        };
        let core_hours = match self.core_hours {
            ..0.01 => "under 0.01".into(),
            hours @ ..10.0 => format!("{hours:.2}"),
            hours => grouped(hours as u64),
        };
        let threads = counted(self.threads as u64, "thread");
        writeln!(out, "  time      about {time} on {threads}: {core_hours} core-hours")
    }

    fn write_unknowns(&self, out: &mut dyn Write) -> io::Result<()> {
        write!(out, "  unknowns  {} candidates", grouped(self.candidates))?;
        if self.prerequisite.is_some() {
            let left = self.unknowns.iter().map(|counts| counts.unknowns).sum();
            write!(out, ", {} after the odd formula", grouped(left))?;
        }
        if let (Some(most), 2..) =
            (self.unknowns.iter().max_by_key(|counts| counts.unknowns), self.unknowns.len())
        {
            write!(out, "; the most at y^{}, {}", most.degree, grouped(most.unknowns))?;
        }
        writeln!(out)
    }
}

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use bytesize::ByteSize;
use circum_formula::{Method, grouped};
use circum_runner::{Forecast, Runner};
use indicatif::HumanDuration;

use crate::arguments::{JobArguments, Processor};
use crate::output::{self, counted};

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

impl Plan {
    pub fn run(self) -> Result<()> {
        let (spec, pool) = (self.job.spec()?, self.processor.threads.pool()?);
        let runner = Runner { kernel: self.processor.kernel, ..Runner::default() };
        let forecast = pool.install(|| runner.forecast(spec, &self.out))?;
        if self.json {
            output::print_json(&forecast)
        } else {
            output::print(|out| write(out, &forecast))
        }
    }
}

fn verdict(fits: bool) -> &'static str {
    if fits { "fits" } else { "DOES NOT FIT" }
}

fn write(out: &mut dyn Write, forecast: &Forecast) -> io::Result<()> {
    writeln!(out, "{} by {}", forecast.label.request, forecast.label.method.joined(" --"))?;
    if forecast.label.method == Method::Grid {
        writeln!(out, "  route     {}", forecast.explanation)?;
    }
    let own =
        forecast.phases.iter().map(|phase| format!("{} {}", grouped(phase.tasks), phase.name));
    let first = forecast.prerequisite.iter();
    let first = first
        .map(|first| format!("{} for {}, which comes first", first.tasks, first.label.request));
    writeln!(
        out,
        "  tasks     {}: {}",
        grouped(forecast.tasks),
        Vec::from_iter(first.chain(own)).join("; ")
    )?;
    write_unknowns(out, forecast)?;
    writeln!(out, "  primes    {} expected", forecast.primes)?;
    let (needed, limit) =
        (ByteSize(forecast.task_memory_bytes), ByteSize(forecast.memory_limit_bytes));
    writeln!(
        out,
        "  memory    {needed} for the largest task, which {} in {limit}",
        verdict(forecast.fits)
    )?;
    forecast.over_process_limit.iter().try_for_each(|why| writeln!(out, "  here      {why}"))?;
    let (blocks, result) = (ByteSize(forecast.block_bytes), ByteSize(forecast.formula_bytes));
    let room = |free| format!(", which {} in {} free", verdict(forecast.fits_disk), ByteSize(free));
    let room = forecast.free_disk_bytes.map(room).unwrap_or_default();
    writeln!(out, "  storage   {blocks} of blocks and about {result} for the result{room}")?;
    writeln!(
        out,
        "  traffic   {} to and from the store, on a cluster",
        ByteSize(forecast.traffic_bytes)
    )?;
    let time = match Duration::try_from_secs_f64(forecast.seconds) {
        Ok(time) if forecast.seconds >= 100.0 => HumanDuration(time).to_string(),
        _ => format!("{:.1} seconds", forecast.seconds.max(0.1)),
    };
    let core_hours = match forecast.core_hours {
        ..0.01 => "under 0.01".into(),
        hours @ ..10.0 => format!("{hours:.2}"),
        hours => grouped(hours as u64),
    };
    let threads = counted(forecast.threads as u64, "thread");
    writeln!(out, "  time      about {time} on {threads}: {core_hours} core-hours")
}

fn write_unknowns(out: &mut dyn Write, forecast: &Forecast) -> io::Result<()> {
    write!(out, "  unknowns  {} candidates", grouped(forecast.candidates))?;
    if forecast.prerequisite.is_some() {
        let left = forecast.unknowns.iter().map(|counts| counts.unknowns).sum();
        write!(out, ", {} after the odd formula", grouped(left))?;
    }
    if let (Some(most), 2..) =
        (forecast.unknowns.iter().max_by_key(|counts| counts.unknowns), forecast.unknowns.len())
    {
        write!(
            out,
            "; the most at {}, {}",
            forecast.label.request.quantity.power(most.degree),
            grouped(most.unknowns)
        )?;
    }
    writeln!(out)
}

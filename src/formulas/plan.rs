use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use bytesize::ByteSize;
use circum_engine::{counted, grouped, rounded_down, rounded_up};
use circum_library::formulas::{self, Forecast, Planning};
use circum_library::values;
use circum_polygon::{Method, PolygonJob};
use circum_scaling::{Bottleneck, Cluster, Scaling};
use indicatif::HumanDuration;

use crate::arguments::{AnyJob, Processor};
use crate::{output, terminal};

/// `--direct` is advised if it leaves at most this share of the time.
const WORTH_ADVISING: f64 = 0.8;

/// Show what a job will take: its route, tasks, primes, memory, storage, traffic and time
///
/// The time comes from a calibration of under a second on this machine. With any of the
/// cluster's options, it is the time on a cluster whose cores are like these.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  circum plan 9 --nodes 16 --cores 64 --direct --store 5GB/s
  circum plan 9 --degree 185..187
  circum plan --file my-resultant.txt
  circum plan 8 --degree 20 --method dense --candidates weight --json")]
pub struct Plan {
    #[command(flatten)]
    job: AnyJob,

    /// A directory on the disk that the job would use
    #[arg(long, short, value_name = "DIR", default_value = ".")]
    out: PathBuf,

    #[command(flatten)]
    processor: Processor,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    cluster: ClusterArguments,
}

#[derive(clap::Args)]
#[command(next_help_heading = "On a cluster")]
struct ClusterArguments {
    /// How many machines run a worker, up to a million [default: 1]
    #[arg(long, value_name = "N", value_parser = values::nodes)]
    nodes: Option<usize>,

    /// The cores of each, up to 1024 [default: as many as here]
    #[arg(long, value_name = "C", value_parser = values::threads)]
    cores: Option<usize>,

    /// The speed of each machine's link, such as 25Gbit/s or 500MB/s [default: 10Gbit/s]
    #[arg(long, value_name = "RATE", value_parser = values::rate)]
    link: Option<f64>,

    /// How many coordinators there are, on machines like the nodes [default: 1]
    #[arg(long, value_name = "K", value_parser = values::nodes)]
    coordinators: Option<usize>,

    /// The coordinator runs with --direct, and the workers with --scratch
    #[arg(long)]
    direct: bool,

    /// What the store can move, in both directions together, such as 5GB/s [default: no limit]
    #[arg(long, value_name = "RATE", value_parser = values::rate)]
    store: Option<f64>,
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let (job, ClusterArguments { nodes, cores, link, coordinators, direct, store }) =
            (self.job.job()?, self.cluster);
        let (threads, kernel) = (self.processor.threads.count(), self.processor.kernel);
        let options = Planning {
            disk: self.out,
            threads,
            kernel,
            nodes,
            cores,
            link,
            coordinators,
            direct,
            store,
        };
        let forecast = formulas::plan(&job, &options, &terminal::context())?;
        if self.json {
            return output::print_json(&forecast);
        }
        let method = PolygonJob::of(&job).ok().map(|job| job.strategy.method());
        output::print(|out| write(out, &forecast, method))
    }
}

fn verdict(fits: bool) -> &'static str {
    if fits { "fits" } else { "DOES NOT FIT" }
}

/// An expansion has no `method`.
fn write(out: &mut dyn Write, forecast: &Forecast, method: Option<Method>) -> io::Result<()> {
    let by = method.map(|method| format!(" by {}", method.joined(" --")));
    writeln!(out, "{}{}", forecast.label.title(), by.unwrap_or_default())?;
    if method.is_none_or(|method| method == Method::Grid) {
        writeln!(out, "  route     {}", forecast.explanation)?;
    }
    let own =
        forecast.phases.iter().map(|phase| format!("{} {}", grouped(phase.tasks), phase.name));
    let first = forecast.prerequisite.iter();
    let first = first
        .map(|first| format!("{} for {}, which comes first", first.tasks, first.label.title()));
    writeln!(
        out,
        "  tasks     {}: {}",
        grouped(forecast.tasks),
        Vec::from_iter(first.chain(own)).join("; ")
    )?;
    write_unknowns(out, forecast)?;
    writeln!(out, "  primes    {} expected", forecast.primes)?;
    let (needed, limit) =
        (rounded_up(forecast.task_memory_bytes), rounded_down(forecast.memory_limit_bytes));
    writeln!(
        out,
        "  memory    {needed} for the largest task, which {} in {limit}",
        verdict(forecast.fits)
    )?;
    forecast.over_process_limit.iter().try_for_each(|why| writeln!(out, "  here      {why}"))?;
    let (blocks, result) = (rounded_up(forecast.block_bytes), rounded_up(forecast.formula_bytes));
    let room =
        |free| format!(", which {} in {} free", verdict(forecast.fits_disk), rounded_down(free));
    let free = forecast.free_disk_bytes.filter(|_| forecast.scaling.is_none());
    let room = free.map(room).unwrap_or_default();
    writeln!(out, "  storage   {blocks} of blocks and about {result} for the result{room}")?;
    writeln!(
        out,
        "  traffic   {} to and from the store, on a cluster",
        ByteSize(forecast.traffic_bytes)
    )?;
    let time = duration(forecast.seconds);
    let core_hours = match forecast.core_hours {
        ..0.01 => "under 0.01".into(),
        hours @ ..10.0 => format!("{hours:.2}"),
        hours => grouped(hours as u64),
    };
    let machines = match forecast.scaling.map(|scaling| scaling.cluster) {
        Some(Cluster { nodes, cores, .. }) => {
            format!("{} of {}", counted(nodes.into(), "node"), counted(cores.into(), "core"))
        }
        None => counted(forecast.threads as u64, "thread"),
    };
    writeln!(out, "  time      about {time} on {machines}: {core_hours} core-hours")?;
    forecast
        .scaling
        .iter()
        .try_for_each(|scaling| write_scaling(out, scaling, forecast.seconds_if_direct))
}

fn duration(seconds: f64) -> String {
    match Duration::try_from_secs_f64(seconds) {
        Ok(time) if seconds >= 100.0 => HumanDuration(time).to_string(),
        _ => format!("{:.1} seconds", seconds.max(0.1)),
    }
}

fn write_scaling(
    out: &mut dyn Write,
    scaling: &Scaling,
    seconds_if_direct: Option<f64>,
) -> io::Result<()> {
    let bottleneck = match scaling.bottleneck {
        Bottleneck::Cores => "the nodes' cores; more nodes will be faster",
        Bottleneck::Link => "the nodes' links; more nodes or faster links will be faster",
        Bottleneck::Tasks => "its longest tasks and lifts; more nodes will gain little",
        Bottleneck::Coordinator => {
            "the coordinator, which carries the data; more nodes will gain little"
        }
        Bottleneck::Store => "the store; more nodes will gain little",
    };
    writeln!(out, "  limit     the bottleneck is {bottleneck}")?;
    if let Some(seconds) =
        seconds_if_direct.filter(|&seconds| seconds < WORTH_ADVISING * scaling.seconds)
    {
        let time = duration(seconds);
        writeln!(
            out,
            "  advice    start the coordinator with --direct, and the workers with --scratch: about {time}"
        )?;
    }
    let way = match (scaling.cluster.direct, scaling.keeps_residues) {
        (false, _) => {
            format!("go through {}", counted(scaling.cluster.coordinators.into(), "coordinator"))
        }
        (true, false) => "go straight to the store, and back to the workers that lift them".into(),
        (true, true) => "stay on the nodes that make them, in --scratch".into(),
    };
    writeln!(out, "  residues  {way}")?;
    writeln!(
        out,
        "  store     moves {}/s, and holds up to {} with every prime under way",
        ByteSize(scaling.store_bytes_per_second as u64).display().si(),
        rounded_up(scaling.store_bytes)
    )
}

fn write_unknowns(out: &mut dyn Write, forecast: &Forecast) -> io::Result<()> {
    if let Some(terms) = forecast.terms {
        return writeln!(out, "  terms     about {}", grouped(terms));
    }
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
            forecast.label.power(most.degree),
            grouped(most.unknowns)
        )?;
    }
    writeln!(out)
}

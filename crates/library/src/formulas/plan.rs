//! What a job will take, without running it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use circum_algebra::kernel::Kernel;
use circum_engine::{CLUSTER_TASK_MEMORY, Choice, Control, Inputs, Job, Label, PassedOver, Work};
use circum_expand::Expansion;
use circum_polygon::{PolygonJob, Strategy};
use circum_runner::choose;
use circum_runner::memory::Limit;
use circum_scaling::{Cluster, Nodes, Scaling};
use serde::Serialize;

use crate::Context;

/// The calibration repeats its task for at least this long.
const CALIBRATION: Duration = Duration::from_millis(300);

/// For starting, planning and flushing the files.
const FIXED_SECONDS: f64 = 0.015;

/// Plain work keeps pace with the portable kernel. That took this many times as long as `avx2` where the
/// amounts of work were fitted.
const PORTABLE_SLOWDOWN: f64 = 3.0;

/// The figures cover the prerequisite too, except for the candidates, unknowns, primes and formula.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Forecast {
    #[serde(flatten)]
    pub label: Label,
    pub route: String,
    #[serde(skip)]
    pub explanation: String,
    pub passed_over: Option<PassedOver>,
    pub prerequisite: Option<Box<Forecast>>,
    pub tasks: u64,
    pub phases: Vec<Phase>,
    pub candidates: u64,
    /// An estimate, for an expansion.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub terms: Option<u64>,
    pub unknowns: Vec<Unknowns>,
    pub primes: u32,
    pub task_memory_bytes: u64,
    pub memory_limit_bytes: u64,
    pub fits: bool,
    /// Why this process could not run it, under a limit that has been set on it.
    pub over_process_limit: Option<String>,
    pub block_bytes: u64,
    pub formula_bytes: u64,
    pub free_disk_bytes: Option<u64>,
    pub fits_disk: bool,
    pub traffic_bytes: u64,
    pub threads: usize,
    /// On the cluster, if there is one, and otherwise on those threads.
    pub seconds: f64,
    /// On the same cluster with `--direct`, if it lacks that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds_if_direct: Option<f64>,
    pub core_hours: f64,
    #[serde(flatten)]
    pub scaling: Option<Scaling>,
}

#[derive(Serialize)]
pub struct Phase {
    pub name: &'static str,
    pub tasks: u64,
}

#[derive(Serialize)]
pub struct Unknowns {
    pub degree: usize,
    pub candidates: u64,
    pub unknowns: u64,
}

/// The machines that a job is planned for. With any field from `nodes` on, they are a cluster's.
pub struct Planning {
    /// A directory on the disk that the job would use.
    pub disk: PathBuf,
    /// 0 for one for each core.
    pub threads: usize,
    /// The vector instructions to use.
    pub kernel: Kernel,
    /// How many machines run a worker.
    pub nodes: Option<usize>,
    /// Those of each node, which are like this machine's.
    pub cores: Option<usize>,
    /// Bytes a second, of each node.
    pub link: Option<f64>,
    /// How many there are, on machines like the nodes.
    pub coordinators: Option<usize>,
    /// Whether they run with `--direct`.
    pub direct: bool,
    /// Bytes a second, in both directions together.
    pub store: Option<f64>,
}

/// What the job that is `asked` for would take.
pub fn plan(asked: &Job, options: &Planning, context: &Context) -> Result<Forecast> {
    let Planning { nodes, cores, link, coordinators, direct, store, .. } = *options;
    let pool = context.pool(options.threads)?;
    let cluster = (nodes.or(cores).or(coordinators).is_some()
        || link.or(store).is_some()
        || direct)
        .then(|| Cluster {
            nodes: nodes.unwrap_or(1) as u32,
            cores: cores.unwrap_or(pool.current_num_threads()) as u32,
            link_bytes_per_second: link.unwrap_or(Cluster::USUAL_LINK),
            coordinators: coordinators.unwrap_or(1) as u32,
            direct,
            store_limit_bytes_per_second: store,
        });
    pool.install(|| {
        cluster.map_or_else(|| options.here(asked), |cluster| options.on(cluster, asked))
    })
}

impl Planning {
    fn here(&self, asked: &Job) -> Result<Forecast> {
        // With a memory of its own, the plan may be for other machines than this.
        let limit = Limit::of_this_process().filter(|_| asked.way.task_memory.is_none());
        let choice = choose::within(asked, limit)?;
        self.forecast_of(asked, &choice, self.calibrate(choice.plan.job())?)
    }

    fn on(&self, cluster: Cluster, asked: &Job) -> Result<Forecast> {
        let mut asked = asked.clone();
        let memory = *asked.way.task_memory.get_or_insert(CLUSTER_TASK_MEMORY);
        let choice = circum_scaling::cut(
            &asked,
            memory,
            Some(Nodes { count: cluster.nodes, cores: cluster.cores }),
        )?;
        let seconds_per_work = self.calibrate(choice.plan.job())?;
        let here = self.forecast_of(&asked, &choice, seconds_per_work)?;
        let scaling =
            |choice, cluster| Scaling::of(choice, cluster, seconds_per_work * here.threads as f64);
        let first =
            choice.plan.job().prerequisite().map(|first| Choice::of(first.plan()?)).transpose()?;
        let (own, first) =
            (scaling(&choice, cluster), first.as_ref().map(|first| scaling(first, cluster)));
        Ok(Forecast {
            seconds: own.seconds + first.map_or(0.0, |first| first.seconds),
            traffic_bytes: own.traffic_bytes + first.map_or(0, |first| first.traffic_bytes),
            seconds_if_direct: (!cluster.direct).then(|| {
                scaling(&choice, Cluster { direct: true, ..cluster }).seconds
                    + first.map_or(0.0, |first| first.seconds)
            }),
            scaling: Some(own),
            over_process_limit: None,
            ..here
        })
    }

    /// Seconds for each unit of either kind of work.
    fn calibrate(&self, job: &Job) -> Result<Work> {
        let seconds_per_work = |strategy, kernel| {
            let (plan, task) = PolygonJob::yardstick(strategy)?;
            let (started, mut times) = (Instant::now(), Vec::new());
            while started.elapsed() < CALIBRATION {
                let run = Instant::now();
                plan.run(task, Inputs::default(), &Control::new(kernel))?;
                times.push(run.elapsed());
            }
            times.sort_unstable();
            anyhow::Ok(
                times[(times.len() - 1) / 2].as_secs_f64() / plan.describe(task)?.work.total(),
            )
        };
        let plain = seconds_per_work(Strategy::Direct, Kernel::PORTABLE)? / PORTABLE_SLOWDOWN;
        let strategy = PolygonJob::of(job).map_or(Strategy::Direct, |job| job.strategy);
        Ok(Work { vector: seconds_per_work(strategy, self.kernel)?, plain })
    }

    fn forecast_of(
        &self,
        asked: &Job,
        choice: &Choice,
        seconds_per_work: Work,
    ) -> Result<Forecast> {
        let (job, own) = (choice.plan.job(), &choice.estimate);
        let first = job
            .prerequisite()
            .map(|job| self.forecast_of(asked, &Choice::of(job.plan()?)?, seconds_per_work));
        let first = first.transpose()?;
        let of_first = |figure: fn(&Forecast) -> u64| first.as_ref().map_or(0, figure);
        let unknowns = |degree| {
            let counts = choice.plan.unknowns(degree);
            Unknowns { degree, candidates: counts.candidates, unknowns: counts.solved_for }
        };
        let unknowns: Vec<_> = job.degrees().iter().map(unknowns).collect();
        let (threads, free_disk_bytes) =
            (rayon::current_num_threads(), circum_archive::free_space(&self.disk));
        let seconds = FIXED_SECONDS
            + own.work.vector * seconds_per_work.vector
            + own.work.plain * seconds_per_work.plain
            + first.as_ref().map_or(0.0, |first| first.seconds);
        let over_limit = Limit::of_this_process().and_then(|limit| limit.ensure_fit(choice).err());
        let memory_limit_bytes = choose::task_memory(asked);
        Ok(Forecast {
            label: job.label.clone(),
            route: choice.route().into(),
            explanation: choice.explain(),
            passed_over: choice.passed_over.clone(),
            tasks: own.tasks() + of_first(|first| first.tasks),
            phases: own.phases.iter().map(|&(name, tasks)| Phase { name, tasks }).collect(),
            candidates: unknowns.iter().map(|counts| counts.candidates).sum(),
            terms: job.label.problem_as::<Expansion>().map(|_| unknowns[0].candidates),
            unknowns,
            primes: own.primes,
            task_memory_bytes: choice.memory,
            memory_limit_bytes,
            fits: choice.memory <= memory_limit_bytes
                && (asked.way.task_memory.is_some() || over_limit.is_none()),
            over_process_limit: over_limit.map(|error| error.to_string()),
            block_bytes: own.block_bytes + of_first(|first| first.formula_bytes),
            formula_bytes: own.formula_bytes,
            free_disk_bytes,
            fits_disk: free_disk_bytes.is_none_or(|free| own.disk_bytes <= free),
            traffic_bytes: own.traffic_bytes + of_first(|first| first.traffic_bytes),
            threads,
            seconds,
            core_hours: seconds * threads as f64 / 3600.0,
            prerequisite: first.map(Box::new),
            seconds_if_direct: None,
            scaling: None,
        })
    }
}

//! What a job will take, without running it.

use std::path::Path;
use std::time::{Duration, Instant};

use circum_algebra::kernel::Kernel;
use circum_formula::{Choice, Control, Estimate, Inputs, Job, Label, Route, Spec, Strategy, Work};
use serde::Serialize;

use crate::memory::Limit;
use crate::{Cluster, Result, Runner, Scaling, choose};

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
    pub route: Route,
    #[serde(skip)]
    pub explanation: String,
    pub passed_over: Option<PassedOver>,
    pub prerequisite: Option<Box<Forecast>>,
    pub tasks: u64,
    pub phases: Vec<Phase>,
    pub candidates: u64,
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
    pub core_hours: f64,
    #[serde(flatten)]
    pub scaling: Option<Scaling>,
}

#[derive(Serialize)]
pub struct PassedOver {
    pub route: Route,
    pub task_memory_bytes: u64,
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

impl Runner<'_> {
    /// What `spec` would take, with its files on the disk that holds `directory`.
    pub fn forecast(&self, spec: Spec, directory: &Path) -> Result<Forecast> {
        // With a memory of its own, the plan may be for other machines than this.
        let choice =
            choose::within(spec, Limit::of_this_process().filter(|_| spec.task_memory.is_none()))?;
        self.forecast_of((spec, directory), &choice, self.calibrate(choice.plan.job())?)
    }

    /// The same for the job as it would be submitted to a `cluster` whose cores are like this machine's.
    pub fn forecast_on(&self, cluster: Cluster, spec: Spec, directory: &Path) -> Result<Forecast> {
        let memory = spec.task_memory.unwrap_or(Spec::CLUSTER_TASK_MEMORY);
        let (spec, choice) = (
            Spec { task_memory: Some(memory), ..spec },
            Choice::for_cluster(spec.label()?, spec.route, memory)?,
        );
        let seconds_per_work = self.calibrate(choice.plan.job())?;
        let here = self.forecast_of((spec, directory), &choice, seconds_per_work)?;
        let scaling = |choice| Scaling::of(choice, cluster, seconds_per_work * here.threads as f64);
        let first = choice.plan.job().prerequisite().map(Choice::settled).transpose()?;
        let (own, first) = (scaling(&choice), first.as_ref().map(scaling));
        Ok(Forecast {
            seconds: own.seconds + first.map_or(0.0, |first| first.seconds),
            scaling: Some(own),
            over_process_limit: None,
            ..here
        })
    }

    /// Seconds for each unit of either kind of work.
    fn calibrate(&self, job: Job) -> Result<Work> {
        let seconds_per_work = |strategy, kernel| {
            let (plan, task) = Estimate::yardstick(strategy)?;
            let (started, mut times) = (Instant::now(), Vec::new());
            while started.elapsed() < CALIBRATION {
                let run = Instant::now();
                plan.run(task, Inputs::default(), &Control::new(kernel))?;
                times.push(run.elapsed());
            }
            times.sort_unstable();
            Ok::<_, crate::Error>(
                times[(times.len() - 1) / 2].as_secs_f64() / plan.describe(task)?.work.total(),
            )
        };
        let plain = seconds_per_work(Strategy::Direct, Kernel::PORTABLE)? / PORTABLE_SLOWDOWN;
        Ok(Work { vector: seconds_per_work(job.strategy, self.kernel)?, plain })
    }

    fn forecast_of(
        &self,
        (spec, disk): (Spec, &Path),
        choice: &Choice,
        seconds_per_work: Work,
    ) -> Result<Forecast> {
        let (job, own) = (choice.plan.job(), &choice.estimate);
        let first = job
            .prerequisite()
            .map(|job| self.forecast_of((spec, disk), &Choice::settled(job)?, seconds_per_work));
        let first = first.transpose()?;
        let of_first = |figure: fn(&Forecast) -> u64| first.as_ref().map_or(0, figure);
        let unknowns = |degree| {
            let counts = choice.plan.unknowns(degree);
            Unknowns { degree, candidates: counts.candidates, unknowns: counts.solved_for }
        };
        let unknowns: Vec<_> = job.degrees().iter().map(unknowns).collect();
        let (threads, free_disk_bytes) =
            (rayon::current_num_threads(), circum_archive::free_space(disk));
        let seconds = FIXED_SECONDS
            + own.work.vector * seconds_per_work.vector
            + own.work.plain * seconds_per_work.plain
            + first.as_ref().map_or(0.0, |first| first.seconds);
        let over_limit = Limit::of_this_process().and_then(|limit| limit.ensure_fit(choice).err());
        let memory_limit_bytes = choose::task_memory(spec);
        Ok(Forecast {
            label: job.label(),
            route: choice.route(),
            explanation: choice.explain(),
            passed_over: (choice.passed_over)
                .map(|(route, task_memory_bytes)| PassedOver { route, task_memory_bytes }),
            tasks: own.tasks() + of_first(|first| first.tasks),
            phases: own.phases.iter().map(|&(name, tasks)| Phase { name, tasks }).collect(),
            candidates: unknowns.iter().map(|counts| counts.candidates).sum(),
            unknowns,
            primes: own.primes,
            task_memory_bytes: choice.memory,
            memory_limit_bytes,
            fits: choice.memory <= memory_limit_bytes
                && (spec.task_memory.is_some() || over_limit.is_none()),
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
            scaling: None,
        })
    }
}

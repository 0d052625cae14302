//! What a job will take on a cluster.
//!
//! A node computes, sends and receives at the same time, so the busiest of the three sets the pace. No
//! number of nodes beats the longest *chain*: a task of each stage in turn, and then a lift.

use circum_engine::{Block, Choice, Degrees, Plan, Round, TaskId, Work, fold_work, lift_work};
use serde::Serialize;

/// What a coordinator spends on a byte that it receives.
const CORE_SECONDS_PER_BYTE: f64 = 2e-9;

/// Coordinators are counted so as to be this busy, since their work comes in bursts.
const COORDINATOR_LOAD: f64 = 0.8;

/// For submitting, claiming and recording.
const FIXED_SECONDS: f64 = 0.1;

/// Equal machines, each with one worker. The coordinators have machines of the same kind.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Cluster {
    /// How many workers there are.
    pub nodes: u32,
    /// Of each machine.
    pub cores: u32,
    /// What each machine can send, and receive at the same time.
    pub link_bytes_per_second: f64,
}

/// What sets a job's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Bottleneck {
    /// The nodes' processors.
    Cores,
    /// The nodes' links.
    Link,
    /// The longest chain, because there are too few tasks for so many nodes.
    Tasks,
}

/// A job's time on a cluster, and what it takes to keep that cluster busy.
#[derive(Clone, Copy, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Scaling {
    #[serde(flatten)]
    pub cluster: Cluster,
    #[serde(skip)]
    pub seconds: f64,
    pub bottleneck: Bottleneck,
    pub coordinators: u32,
    pub store_bytes_per_second: f64,
    /// Of the blocks and the result, with every round under way at once.
    pub store_bytes: u64,
}

/// Sums over a plan, in seconds of one machine.
#[derive(Default)]
struct Totals {
    computing: f64,
    sending: f64,
    /// What the tasks before a gate compute beyond what they send. Little else can move meanwhile.
    quiet: f64,
    folding: f64,
    longest_chain: f64,
    /// From the claim to the end of the upload, of all the tasks.
    latency: f64,
    lifting: f64,
    block_bytes: u64,
}

/// The cluster, and the core-seconds that a unit of either kind of work takes on it.
struct Model<'a> {
    plan: &'a dyn Plan,
    cluster: Cluster,
    pace: Work,
}

impl Scaling {
    /// `pace` is the core-seconds that a unit of either kind of work takes.
    pub fn of(choice: &Choice, cluster: Cluster, pace: Work) -> Self {
        let (plan, estimate) = (&*choice.plan, &choice.estimate);
        let (model, mut totals) = (Model { plan, cluster, pace }, Totals::default());
        let lots = plan.lots();
        for (number, band) in plan.bands().into_iter().enumerate() {
            let own = lots.iter().filter(|lot| lot.band == number);
            model.add(&mut totals, band, own.map(|lot| lot.degrees));
        }

        let nodes = f64::from(cluster.nodes);
        let busy = totals.computing.max(totals.quiet + totals.sending) / nodes;
        // The nodes end up to a task apart, and the last result has yet to be lifted.
        let latency = totals.latency / estimate.tasks() as f64;
        let ending = latency * (1.0 - 1.0 / nodes) + totals.lifting / lots.len() as f64;
        let seconds = FIXED_SECONDS + totals.longest_chain.max(busy + ending);
        // The coordinators and the store have nothing to do until the first tasks are computed.
        let first = (totals.computing / estimate.tasks() as f64).min(seconds / 2.0);
        let moving_for = seconds - first.max(totals.quiet / nodes);
        let bottleneck = match totals.computing >= totals.sending {
            _ if 2.0 * busy < seconds => Bottleneck::Tasks,
            true => Bottleneck::Cores,
            false => Bottleneck::Link,
        };

        let received = (estimate.traffic_bytes - estimate.formula_bytes) as f64;
        let on_cores = totals.folding + received * CORE_SECONDS_PER_BYTE / f64::from(cluster.cores);
        let coordinating = on_cores.max(received / cluster.link_bytes_per_second);
        Self {
            cluster,
            seconds,
            bottleneck,
            coordinators: (coordinating / moving_for / COORDINATOR_LOAD).ceil() as u32,
            store_bytes_per_second: estimate.traffic_bytes as f64 / moving_for,
            store_bytes: totals.block_bytes + estimate.formula_bytes,
        }
    }
}

impl Model<'_> {
    fn computing(&self, work: Work, threads: usize) -> f64 {
        (work.vector * self.pace.vector + work.plain * self.pace.plain) / threads as f64
    }

    fn moving(&self, bytes: u64) -> f64 {
        bytes as f64 / self.cluster.link_bytes_per_second
    }

    fn add(&self, totals: &mut Totals, band: Degrees, lots: impl Iterator<Item = Degrees>) {
        let (cores, mut slowest_by_stage) = (self.cluster.cores as usize, Vec::new());
        for round in (0..self.plan.expected_rounds(band)).map(Round) {
            totals.folding += self.computing(fold_work(self.plan, band, round), cores);
            let tasks = self.plan.tasks_of(band, round);
            let is_gated = tasks.iter().any(|&(task, _)| self.plan.barrier(task).is_some());
            for (TaskId { stage, .. }, task) in tasks {
                let sending = self.moving(task.block_bytes());
                // A task of a later stage reads about as much as it writes.
                let receiving = if stage > 0 { sending } else { 0.0 };
                let latency =
                    receiving + self.computing(task.work, task.threads(cores, u64::MAX)) + sending;
                totals.computing += self.computing(task.work, cores);
                totals.sending += sending;
                if is_gated && stage == 0 {
                    totals.quiet += (self.computing(task.work, cores) - sending).max(0.0);
                }
                totals.latency += latency;
                totals.block_bytes += task.block_bytes();
                slowest_by_stage.resize(slowest_by_stage.len().max(stage + 1), 0.0);
                slowest_by_stage[stage] = latency.max(slowest_by_stage[stage]);
            }
        }
        let lifts = Vec::from_iter(lots.map(|degrees| self.lifting(degrees)));
        let chain =
            slowest_by_stage.iter().sum::<f64>() + lifts.iter().copied().fold(0.0, f64::max);
        totals.longest_chain = totals.longest_chain.max(chain);
        totals.lifting += lifts.iter().sum::<f64>();
    }

    /// A fold reads while it computes.
    fn lifting(&self, degrees: Degrees) -> f64 {
        let candidates: u64 = degrees.iter().map(|it| self.plan.unknowns(it).candidates).sum();
        let residues = candidates * u64::from(self.plan.expected_rounds(degrees));
        let computing = self.computing(lift_work(self.plan, degrees), self.cluster.cores as usize);
        computing.max(self.moving(residues * Block::STORED_BYTES as u64))
    }
}

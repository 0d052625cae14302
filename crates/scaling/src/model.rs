//! A job's time on a cluster.
//!
//! Cores, links, coordinators and the store all work at once, so the busiest of them sets the pace. To that
//! come the start, when nothing is ready to move, and the end, when the last band is lifted and checked.
//!
//! | Mode | A block goes | Its lift runs on | The result goes |
//! |---|---|---|---|
//! | relayed | through a coordinator to the store, and back | a coordinator | to the store |
//! | direct | to the store, and back | any node | to the store, and to its check |
//! | direct, with more bands than nodes | nowhere | the node that made it | the same |

use circum_engine::{Choice, Degrees, Plan, Round, TaskId, Work, check_work, fold_work, lift_work};
use serde::Serialize;

use crate::{Nodes, keepable_bands, spare_bytes};

/// What a coordinator spends on a byte that it receives.
const CORE_SECONDS_PER_BYTE: f64 = 2e-9;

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
    /// How many there are.
    pub coordinators: u32,
    /// Whether they run with `--direct`, and the workers with `--scratch`.
    pub direct: bool,
    /// What the store can move in both directions together, if that is a limit.
    pub store_limit_bytes_per_second: Option<f64>,
}

/// What sets a job's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Bottleneck {
    /// The nodes' processors.
    Cores,
    /// The nodes' links.
    Link,
    /// The longest tasks, because there are too few for so many nodes.
    Tasks,
    /// The coordinators' links or processors.
    Coordinator,
    /// The store's speed.
    Store,
}

/// A job's time on a cluster, and what it asks of the store.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Scaling {
    #[serde(flatten)]
    #[allow(missing_docs)]
    pub cluster: Cluster,
    #[serde(skip)]
    #[allow(missing_docs)]
    pub seconds: f64,
    #[allow(missing_docs)]
    pub bottleneck: Bottleneck,
    /// Whether residues stay on the nodes that make them.
    pub keeps_residues: bool,
    /// To and from the store.
    #[serde(skip)]
    pub traffic_bytes: u64,
    /// The mean, while anything moves.
    pub store_bytes_per_second: f64,
    /// Of the blocks and the result, with every round under way at once.
    pub store_bytes: u64,
}

/// One band, in bytes and in the seconds of one whole node.
#[derive(Default)]
struct Band {
    tasks: f64,
    computing: f64,
    lifting: f64,
    checking: f64,
    /// Of all its folds, if each prime is checked as it arrives.
    folding: f64,
    /// A task of each stage in turn: the time of its arithmetic, and the bytes that it reads and writes.
    chain: f64,
    chain_bytes: f64,
    block_bytes: f64,
    residue_bytes: f64,
    saved_bytes: f64,
    spare_bytes: f64,
    /// How many lots it has.
    lots: f64,
}

/// How long each kind of resource is busy, and what comes before and after that.
struct Loads {
    cores: f64,
    links: f64,
    coordinators: f64,
    /// No number of nodes makes it shorter.
    chain: f64,
    traffic_bytes: f64,
    /// Until the first bytes can move, and from the last task to the end.
    start: f64,
    end: f64,
}

impl Cluster {
    /// 10 Gbit/s, in bytes.
    pub const USUAL_LINK: f64 = 10e9 / 8.0;

    /// With usual links, one coordinator that runs with `--direct`, and a store that is no limit.
    pub fn direct(Nodes { count, cores }: Nodes) -> Self {
        Self {
            nodes: count,
            cores,
            link_bytes_per_second: Self::USUAL_LINK,
            coordinators: 1,
            direct: true,
            store_limit_bytes_per_second: None,
        }
    }
}

impl Scaling {
    /// `pace` is the core-seconds that a unit of either kind of work takes.
    pub fn of(choice: &Choice, cluster: Cluster, pace: Work) -> Self {
        let plan = &*choice.plan;
        let bands = Vec::from_iter(
            plan.bands().into_iter().map(|band| Band::of(plan, band, cluster, pace)),
        );
        let model = Model { cluster, bands };
        let keeps_residues = cluster.direct && keepable_bands(plan).len() > cluster.nodes as usize;
        let loads = match (cluster.direct, keeps_residues) {
            (false, _) => model.relayed(choice.estimate.traffic_bytes as f64),
            (true, false) => model.direct(),
            (true, true) => model.kept(),
        };

        let store =
            cluster.store_limit_bytes_per_second.map_or(0.0, |rate| loads.traffic_bytes / rate);
        let limits = [
            (Bottleneck::Cores, loads.cores, loads.cores + loads.end),
            (Bottleneck::Link, loads.links, loads.start + loads.links),
            (Bottleneck::Coordinator, loads.coordinators, loads.start + loads.coordinators),
            (Bottleneck::Store, store, loads.start + store),
        ];
        let seconds =
            FIXED_SECONDS + limits.iter().map(|limit| limit.2).fold(loads.chain, f64::max);
        let busiest = limits
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|limit| 2.0 * limit.1 >= seconds);
        let in_store = if keeps_residues {
            model.sum(|it| it.spare_bytes)
        } else {
            model.sum(|it| it.block_bytes)
        };
        Self {
            cluster,
            seconds,
            bottleneck: busiest.map_or(Bottleneck::Tasks, |limit| limit.0),
            keeps_residues,
            traffic_bytes: loads.traffic_bytes as u64,
            store_bytes_per_second: loads.traffic_bytes
                / (seconds - loads.start.min(seconds / 2.0)),
            store_bytes: in_store as u64 + choice.estimate.formula_bytes,
        }
    }
}

impl Band {
    fn of(plan: &dyn Plan, degrees: Degrees, cluster: Cluster, pace: Work) -> Self {
        let (cores, rounds) = (cluster.cores as usize, plan.expected_rounds(degrees));
        let seconds = |work: Work, threads: usize| {
            (work.vector * pace.vector + work.plain * pace.plain) / threads as f64
        };
        let mut band = Self {
            lifting: seconds(lift_work(plan, degrees), cores),
            checking: seconds(check_work(plan, degrees), cores),
            residue_bytes: (plan.residue_bytes(degrees) * u64::from(rounds)) as f64,
            saved_bytes: plan.saved_bytes(degrees) as f64,
            spare_bytes: spare_bytes(plan, degrees) as f64,
            lots: degrees.iter().count() as f64,
            ..Self::default()
        };
        let mut slowest_by_stage = Vec::new();
        for round in (0..rounds).map(Round) {
            band.folding += seconds(fold_work(plan, degrees, round), cores);
            for (TaskId { stage, .. }, task) in plan.tasks_of(degrees, round) {
                band.tasks += 1.0;
                band.computing += seconds(task.work, cores);
                band.block_bytes += task.block_bytes() as f64;
                // A task of a later stage reads about as much as it writes.
                let bytes = task.block_bytes() as f64 * if stage > 0 { 2.0 } else { 1.0 };
                slowest_by_stage.resize(slowest_by_stage.len().max(stage + 1), (0.0, 0.0));
                let (time, most_bytes) = &mut slowest_by_stage[stage];
                *time = seconds(task.work, task.threads(cores, u64::MAX)).max(*time);
                *most_bytes = bytes.max(*most_bytes);
            }
        }
        band.chain = slowest_by_stage.iter().map(|stage| stage.0).sum();
        band.chain_bytes = slowest_by_stage.iter().map(|stage| stage.1).sum();
        band
    }
}

struct Model {
    cluster: Cluster,
    bands: Vec<Band>,
}

impl Model {
    fn sum(&self, figure: impl Fn(&Band) -> f64) -> f64 {
        self.bands.iter().map(figure).sum()
    }

    fn most(&self, figure: impl Fn(&Band) -> f64) -> f64 {
        self.bands.iter().map(figure).fold(0.0, f64::max)
    }

    fn nodes(&self) -> f64 {
        self.cluster.nodes.into()
    }

    /// On one link.
    fn moving(&self, bytes: f64) -> f64 {
        bytes / self.cluster.link_bytes_per_second
    }

    /// The mean time of a task's arithmetic, and of its upload.
    fn usual_task(&self) -> (f64, f64) {
        let tasks = self.sum(|it| it.tasks);
        (self.sum(|it| it.computing) / tasks, self.moving(self.sum(|it| it.block_bytes)) / tasks)
    }

    /// Any node takes any task, so the nodes end up to a task apart.
    fn last_task(&self) -> f64 {
        let (computing, sending) = self.usual_task();
        computing * (1.0 - 1.0 / self.nodes()) / 2.0 + sending
    }

    fn relayed(&self, traffic_bytes: f64) -> Loads {
        let (coordinators, cores) =
            (f64::from(self.cluster.coordinators), f64::from(self.cluster.cores));
        // All but the result reaches a coordinator, from a worker or from the store.
        let received = traffic_bytes - self.sum(|it| it.saved_bytes);
        let on_cores = self.sum(|it| it.folding) + received * CORE_SECONDS_PER_BYTE / cores;
        let lift = |band: &Band| band.lifting.max(self.moving(band.residue_bytes)) / band.lots;
        Loads {
            cores: self.sum(|it| it.computing) / self.nodes(),
            links: self.moving(self.sum(|it| it.block_bytes)) / self.nodes(),
            coordinators: on_cores.max(self.moving(received)) / coordinators,
            chain: self.most(|it| it.chain + self.moving(it.chain_bytes) + lift(it)),
            traffic_bytes,
            start: self.usual_task().0,
            end: self.last_task() + self.sum(lift) / self.bands.len() as f64,
        }
    }

    fn direct(&self) -> Loads {
        let moved = self.sum(|it| it.block_bytes + it.saved_bytes);
        // All the nodes share a band's lifts, and then its checks.
        let finishing = |band: &Band| {
            let lifts = band.lifting.max(self.moving(band.residue_bytes));
            (lifts + band.checking.max(self.moving(band.saved_bytes))) / self.nodes()
        };
        let last = self.sum(finishing) / self.bands.len() as f64;
        let (uploads, all) = (self.moving(self.sum(|it| it.block_bytes)), self.moving(moved));
        // A node downloads only one task ahead, so it sends nothing while about half of the later stages' inputs arrive.
        let stalls = self.moving(self.sum(|it| (it.block_bytes - it.residue_bytes).max(0.0))) / 2.0;
        Loads {
            cores: self.sum(|it| it.computing + it.lifting + it.checking) / self.nodes(),
            // The last band's errands cannot overlap with any upload.
            links: (all / self.nodes()).max((uploads + stalls) / self.nodes() + last),
            coordinators: 0.0,
            chain: self.most(|it| it.chain + self.moving(it.chain_bytes) + finishing(it)),
            traffic_bytes: 2.0 * moved,
            start: self.usual_task().0,
            end: self.last_task() + last,
        }
    }

    fn kept(&self) -> Loads {
        // The queue's order and its helpers even the nodes out about as well as this does: the longest band goes
        // first, each to the node that is free soonest. Each node has its cores' time, and the end of its uploads.
        let mut bands = Vec::from_iter(&self.bands);
        bands.sort_by(|a, b| b.computing.total_cmp(&a.computing));
        let checks = self.sum(|it| it.checking) / self.sum(|it| it.computing + it.lifting);
        let mut nodes = vec![(0.0f64, 0.0f64); self.cluster.nodes as usize];
        for band in bands {
            let (busy, sent) =
                nodes.iter_mut().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a node");
            let ready = *busy + band.computing;
            *sent = sent.max(ready) + self.moving(band.saved_bytes).max(band.lifting);
            *busy = ready + band.lifting + checks * band.computing;
        }
        let (even, latest) = (
            self.sum(|it| it.computing + it.lifting + it.checking) / self.nodes(),
            nodes.iter().map(|node| node.0).fold(0.0, f64::max),
        );
        // Idle nodes help the latest ones, with a few tasks.
        let spare_share = self.sum(|it| it.spare_bytes) / self.sum(|it| it.block_bytes);
        let excess: f64 = nodes.iter().map(|node| (node.0 - even).max(0.0)).sum();
        let helped = (spare_share * self.sum(|it| it.computing) / excess).min(1.0);
        let saving = (helped * (latest - even) - self.usual_task().0).max(0.0);
        let sent = nodes.iter().map(|node| node.1).fold(0.0, f64::max);
        let last_check = self.most(|it| it.checking.max(self.moving(it.saved_bytes)) / it.lots)
            / self.nodes().max(2.0);
        let spilled = helped * excess / self.sum(|it| it.computing) * self.sum(|it| it.block_bytes);
        Loads {
            cores: even,
            links: self.moving(self.sum(|it| it.saved_bytes)) / self.nodes(),
            coordinators: if self.cluster.nodes == 1 {
                self.moving(self.sum(|it| it.saved_bytes))
            } else {
                0.0
            },
            chain: sent.max(latest) - saving + last_check,
            traffic_bytes: 2.0 * (self.sum(|it| it.saved_bytes) + spilled),
            start: self.sum(|it| it.computing * it.saved_bytes) / self.sum(|it| it.saved_bytes),
            end: last_check,
        }
    }
}

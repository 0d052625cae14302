//! The ways in which the `grid` method can go, and the choice among them.

use bytesize::ByteSize;
use serde::{Deserialize, Serialize};

use crate::{Estimate, Job, JobError, Method, Plan, sharded};

/// A job that takes less work than this, some tens of milliseconds, is not worth comparing routes for.
const TRIVIAL_WORK: f64 = 2e9;

/// How a job's coefficients are found. All routes give the same formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Route {
    /// The method as it is: for `grid`, one task solves for a whole prime.
    #[default]
    Direct,
    /// The whole formula, in tasks of bounded size.
    Sharded,
    /// Each coefficient from a truncated series in 1/y.
    Series,
    /// Each coefficient by a linear solve on its own candidates.
    Support,
}

/// What the planner has chosen.
pub struct Choice {
    /// Its job has the route.
    pub plan: Box<dyn Plan>,
    /// Its cost.
    pub estimate: Estimate,
    /// The bytes of its largest task, or of its prerequisite's.
    pub memory: u64,
    /// A cheaper route that does not fit, and the bytes that it needs.
    pub passed_over: Option<(Route, u64)>,
}

impl Route {
    /// Every route.
    pub const ALL: &[Self] = &[Self::Direct, Self::Sharded, Self::Series, Self::Support];

    /// The most sides for which `grid` can go directly.
    pub const MAX_DIRECT_SIDES: usize = 8;

    /// Its name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Sharded => "sharded",
            Self::Series => "series",
            Self::Support => "support",
        }
    }

    fn summary(self) -> &'static str {
        match self {
            Self::Direct => "interpolating the whole formula, one prime in one task",
            Self::Sharded => "interpolating the whole formula, in shards",
            Self::Series => "interpolating each coefficient, from a truncated series in 1/y",
            Self::Support => "a linear solve on each coefficient's small support",
        }
    }

    pub(crate) fn is_direct(&self) -> bool {
        *self == Self::Direct
    }
}

impl Choice {
    /// The plan of a job whose route is settled.
    pub fn settled(job: Job) -> Result<Self, JobError> {
        let plan = job.plan()?;
        let estimate = Estimate::of(&*plan);
        let mut memory = estimate.memory;
        if let Some(first) = job.prerequisite() {
            memory = memory.max(Self::settled(first)?.memory);
        }
        Ok(Self { plan, estimate, memory, passed_over: None })
    }

    /// The `wanted` route, or else the cheapest whose tasks fit in `memory`. If none does, it is the
    /// one that comes closest.
    pub fn best(job: Job, wanted: Option<Route>, memory: u64) -> Result<Self, JobError> {
        let mut too_large: Vec<Self> = Vec::new();
        for route in wanted.map_or_else(|| cheapest_first(job), |route| vec![route]) {
            let can_be_cut =
                matches!(route, Route::Sharded | Route::Series) || job.method == Method::Resultant;
            let task_memory = can_be_cut.then_some(memory);
            let choice = Self::settled(Job { route, task_memory, ..job })?;
            if choice.memory <= memory {
                let cheaper = too_large.first().map(|other| (other.plan.job().route, other.memory));
                return Ok(Self {
                    passed_over: cheaper.filter(|(route, _)| !route.is_direct()),
                    ..choice
                });
            }
            too_large.push(choice);
        }
        Ok(too_large.into_iter().min_by_key(|choice| choice.memory).expect("every job has a route"))
    }

    /// For people: what the route does, and what a cheaper one would need.
    pub fn explain(&self) -> String {
        let cheaper = |(other, bytes): (Route, u64)| {
            format!(
                "; {} would be cheaper, but needs {} for one task",
                other.name(),
                ByteSize(bytes)
            )
        };
        let (route, cheaper) = (self.plan.job().route, self.passed_over.map(cheaper));
        format!("{}: {}{}", route.name(), route.summary(), cheaper.unwrap_or_default())
    }

    /// Fails, with the figure, if a task needs more than `limit`.
    pub fn ensure_fit(&self, limit: u64) -> Result<(), JobError> {
        let (job, needed) = (format!("{:#}", self.plan.job()), self.memory);
        if needed <= limit { Ok(()) } else { Err(JobError::Memory { job, needed, limit }) }
    }
}

/// The routes that are worth trying.
fn cheapest_first(job: Job) -> Vec<Route> {
    if job.method != Method::Grid {
        return vec![Route::Direct];
    }
    let by = |route| Job { route, ..job };
    let whole = sharded::rough_work(by(Route::Sharded));
    let mut routes = vec![(whole, Route::Sharded)];
    if job.polygon.sides() <= Route::MAX_DIRECT_SIDES {
        routes.insert(0, (whole, Route::Direct));
    }
    // Further in than a quarter of the way from either end, the special routes always cost more.
    let quarter = job.polygon.degree() / 4;
    if whole > TRIVIAL_WORK && job.degrees.lowest >= job.polygon.degree() - quarter {
        routes.push((sharded::rough_work(by(Route::Series)), Route::Series));
    }
    if whole > TRIVIAL_WORK && job.degrees.highest <= quarter {
        let plan = by(Route::Support).plan().ok();
        routes.extend(plan.map(|plan| (Estimate::of(&*plan).work, Route::Support)));
    }
    routes.sort_by(|a, b| a.0.total_cmp(&b.0));
    routes.into_iter().map(|(_, route)| route).collect()
}

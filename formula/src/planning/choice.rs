//! The planner: the one place where a strategy is chosen.

use bytesize::ByteSize;

use crate::{
    Estimate, Feature, Job, JobError, Label, Method, Plan, Request, Route, Strategy, sharded,
};

/// A job that takes less work than this, some tens of milliseconds, is not worth comparing routes for.
const TRIVIAL_WORK: f64 = 2e9;

/// What the planner has chosen.
pub struct Choice {
    /// Its job has the strategy.
    pub plan: Box<dyn Plan>,
    /// Its cost.
    pub estimate: Estimate,
    /// The bytes of its largest task, or of its prerequisite's.
    pub memory: u64,
    /// A cheaper route that does not fit, and the bytes that it needs.
    pub passed_over: Option<(Route, u64)>,
}

impl Choice {
    /// The plan of a job whose strategy is settled.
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
    pub fn best(
        Label { request, method }: Label,
        wanted: Option<Route>,
        memory: u64,
    ) -> Result<Self, JobError> {
        let routes = match (wanted, method) {
            (None, Method::Grid) => cheapest_first(request),
            _ => vec![wanted.unwrap_or(Route::Direct)],
        };
        let mut too_large: Vec<Self> = Vec::new();
        for route in routes {
            let choice = Self::settled(Job {
                request,
                strategy: Strategy::new(method, route, Some(memory))?,
            })?;
            if choice.memory <= memory {
                let cheaper = too_large.first().map(|other| (other.route(), other.memory));
                return Ok(Self {
                    passed_over: cheaper.filter(|&(route, _)| route != Route::Direct),
                    ..choice
                });
            }
            too_large.push(choice);
        }
        Ok(too_large.into_iter().min_by_key(|choice| choice.memory).expect("every job has a route"))
    }

    /// The route that was chosen.
    pub fn route(&self) -> Route {
        self.plan.job().strategy.route()
    }

    /// For people: what the route does, and what a cheaper one would need.
    pub fn explain(&self) -> String {
        let summary = match self.route() {
            Route::Direct => "interpolating the whole formula, one prime in one task",
            Route::Sharded => "interpolating the whole formula, in shards",
            Route::Series => "interpolating each coefficient, from a truncated series in 1/y",
            Route::Support => "a linear solve on each coefficient's small support",
        };
        let cheaper = |(other, bytes)| {
            format!("; {other} would be cheaper, but needs {} for one task", ByteSize(bytes))
        };
        format!("{}: {summary}{}", self.route(), self.passed_over.map(cheaper).unwrap_or_default())
    }

    /// Fails, with the figure, if a task needs more than `limit`.
    pub fn ensure_fit(&self, limit: u64) -> Result<(), JobError> {
        let (job, needed) = (self.plan.job(), self.memory);
        if needed <= limit { Ok(()) } else { Err(JobError::Memory { job, needed, limit }) }
    }
}

/// The routes that are worth trying.
fn cheapest_first(request: Request) -> Vec<Route> {
    let by = |strategy| Job { request, strategy };
    let whole = sharded::rough_work(by(Strategy::Sharded { task_memory: None }));
    let mut routes = vec![(whole, Route::Sharded)];
    if Feature::DirectRoute.ensure_reaches(request.polygon).is_ok() {
        routes.insert(0, (whole, Route::Direct));
    }
    // Further in than a quarter of the way from either end, the special routes always cost more.
    let (top, degrees) = (request.target().degree(), request.degrees);
    if whole > TRIVIAL_WORK && degrees.lowest >= top - top / 4 {
        routes
            .push((sharded::rough_work(by(Strategy::Series { task_memory: None })), Route::Series));
    }
    if whole > TRIVIAL_WORK && degrees.highest <= top / 4 {
        let plan = by(Strategy::Support).plan().ok();
        routes.extend(plan.map(|plan| (Estimate::of(&*plan).work, Route::Support)));
    }
    routes.sort_by(|a, b| a.0.total_cmp(&b.0));
    routes.into_iter().map(|(_, route)| route).collect()
}

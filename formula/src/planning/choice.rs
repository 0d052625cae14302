//! The planner: the one place where a strategy is chosen.

use strum::VariantArray;

use crate::{
    Degrees, Estimate, Feature, Form, Job, JobError, Label, Method, Plan, Request, Round, Route,
    Strategy, rounded_up, sharded,
};

/// A job that takes less work than this, some tens of milliseconds, is not worth comparing routes for.
const TRIVIAL_WORK: f64 = 1e8;

/// On a cluster, a large coefficient is cut until so many of its tasks can start at once.
const FIRST_TASKS: usize = 16;

/// One that takes less work than this, some core-minutes, is left whole.
const WORK_WORTH_SPREADING: f64 = 1e12;

/// Its tasks then repeat some of each other's sampling, but may not multiply the work by more than this.
const SPREADING_COST: f64 = 3.0;

/// In degrees. Only the nonagon and the decagon have more.
const LONG_REQUEST: usize = 40;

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

    /// The `wanted` route, or else the [best of all](Self::best_of).
    pub fn best(label: Label, wanted: Option<Route>, memory: u64) -> Result<Self, JobError> {
        match (wanted, label.method) {
            (None, Method::Grid) if label.request.quantity.is_radius() => {
                Self::best_of(label.request, Route::VARIANTS, memory)
            }
            _ => Self::by(label, wanted.unwrap_or(Route::Direct), memory),
        }
    }

    /// The same, but a single large coefficient is cut smaller, so that many nodes can share it.
    pub fn for_cluster(label: Label, wanted: Option<Route>, memory: u64) -> Result<Self, JobError> {
        let mut choice = Self::best(label, wanted, memory)?;
        let (degrees, work) = (label.request.degrees, choice.estimate.work.total());
        if choice.route() != Route::Product
            || degrees.lowest < degrees.highest
            || work < WORK_WORTH_SPREADING
        {
            return Ok(choice);
        }
        let first_tasks = |plan: &dyn Plan| {
            let tasks = plan.tasks_of(degrees, Round(0));
            let first = tasks.iter().filter(|(task, _)| task.stage == 0).count();
            first * plan.expected_rounds(degrees) as usize
        };
        while first_tasks(&*choice.plan) < FIRST_TASKS {
            let finer = Self::by(label, Route::Product, choice.memory / 4 * 3)?;
            if finer.memory >= choice.memory || finer.estimate.work.total() > SPREADING_COST * work
            {
                break;
            }
            choice = finer;
        }
        Ok(choice)
    }

    fn by(Label { request, method }: Label, route: Route, memory: u64) -> Result<Self, JobError> {
        Self::settled(Job { request, strategy: Strategy::new(method, route, Some(memory))? })
    }

    /// The cheapest of some routes whose tasks fit in `memory`. If none does, it is the one that comes
    /// closest. `sharded` is always among them, since it takes every request for a radius.
    pub fn best_of(request: Request, routes: &[Route], memory: u64) -> Result<Self, JobError> {
        let plan =
            |request, route| Self::by(Label { request, method: Method::Grid }, route, memory);
        // Cutting a long job by `product` takes seconds, but one degree can show that it is no use.
        if routes.contains(&Route::Product)
            && let Some(least) = least_by_product(request, memory).filter(|&least| least > memory)
            && let others =
                Vec::from_iter(routes.iter().copied().filter(|&it| it != Route::Product))
            && let closest = Self::best_of(request, &others, memory)?
            && (memory + 1..=least).contains(&closest.memory)
        {
            return Ok(closest);
        }
        let mut too_large: Vec<Self> = Vec::new();
        // Every route ends with the same conversion, if there is one.
        let symmetric = Request { form: Form::Symmetric, ..request };
        for (route, planned) in
            cheapest_first(symmetric, routes, |route| plan(symmetric, route).ok())
        {
            let choice = planned
                .filter(|_| symmetric == request)
                .map_or_else(|| plan(request, route), Ok)?;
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
            Route::Product => {
                "interpolating bands of coefficients, from the formula with one side fewer"
            }
            Route::Direct => "interpolating the whole formula, one prime in one task",
            Route::Sharded => "interpolating the whole formula, in shards",
            Route::Series => "interpolating each coefficient, from a truncated series in 1/y",
            Route::Support => "a linear solve on each coefficient's small support",
        };
        let cheaper = |(other, bytes)| {
            format!("; {other} would be cheaper, but needs {} for one task", rounded_up(bytes))
        };
        format!("{}: {summary}{}", self.route(), self.passed_over.map(cheaper).unwrap_or_default())
    }

    /// Fails, with the figure, if a task needs more than `limit`.
    pub fn ensure_fit(&self, limit: u64) -> Result<(), JobError> {
        let (job, needed) = (self.plan.job(), self.memory);
        if needed <= limit { Ok(()) } else { Err(JobError::Memory { job, needed, limit }) }
    }
}

/// The largest task of one heavy degree of a long request, cut to fit `memory` if it can be.
fn least_by_product(request: Request, memory: u64) -> Option<u64> {
    let Degrees { lowest, highest } = request.degrees;
    let heavy = Degrees::only((request.target().degree() * 3 / 8).clamp(lowest, highest));
    let label = Label { request: Request { degrees: heavy, ..request }, method: Method::Grid };
    let is_long = highest - lowest > LONG_REQUEST;
    is_long.then(|| Choice::by(label, Route::Product, memory).ok()).flatten().map(|it| it.memory)
}

/// The routes that are worth trying, each with its plan if that had to be made to tell.
fn cheapest_first(
    request: Request,
    allowed: &[Route],
    plan: impl Fn(Route) -> Option<Choice>,
) -> Vec<(Route, Option<Choice>)> {
    let rough = |strategy| sharded::rough_work(Job { request, strategy });
    let whole = rough(Strategy::Sharded { task_memory: None });
    // Further in than a quarter of the way from either end, the special routes always cost more.
    let (top, degrees) = (request.target().degree(), request.degrees);
    let is_worth_trying = |route: &&Route| match route {
        Route::Sharded => false,
        Route::Direct => Feature::DirectRoute.ensure_reaches(request.polygon).is_ok(),
        _ if whole <= TRIVIAL_WORK => false,
        Route::Product => true,
        Route::Series => degrees.lowest >= top - top / 4,
        Route::Support => degrees.highest <= top / 4 && !request.is_proved,
    };
    let mut routes = vec![(whole, Route::Sharded, None)];
    for &route in allowed.iter().filter(is_worth_trying) {
        routes.extend(match route {
            // It takes two or three times the samples, but has less to set up.
            Route::Direct => {
                Some((if whole <= TRIVIAL_WORK { 0.0 } else { 1.3 * whole }, route, None))
            }
            Route::Series => Some((rough(Strategy::Series { task_memory: None }), route, None)),
            _ => plan(route).map(|choice| (choice.estimate.work.total(), route, Some(choice))),
        });
    }
    routes.sort_by(|a, b| a.0.total_cmp(&b.0));
    routes.into_iter().map(|(_, route, choice)| (route, choice)).collect()
}

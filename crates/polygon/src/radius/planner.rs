//! The planner: the one place where the radius's strategy is chosen.

use circum_engine::{Choice, Degrees, JobError, PassedOver, Plan, Round, Wish};
use strum::VariantArray;

use super::sharded;
use crate::spec::by_name;
use crate::{Feature, Form, Method, PolygonJob, Request, Route, Strategy};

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

/// By the route that is wished for, or else by the [best of all](best_of).
pub fn choose(job: PolygonJob, wish: &Wish) -> Result<Choice, JobError> {
    let (request, method) = (job.request, job.strategy.method());
    let choice = match by_name("route", wish.route.as_deref())? {
        None if job.strategy.has_other_routes() => {
            let mut routes = Route::VARIANTS.to_vec();
            routes.retain(|route| Some(route.to_string()) != wish.unwanted_route);
            best_of(request, &routes, wish.memory)?
        }
        route => by(request, method, route.unwrap_or(Route::Direct), wish.memory)?,
    };
    if wish.is_for_cluster { spread(request, choice) } else { Ok(choice) }
}

/// Cuts a single large coefficient smaller, so that many nodes can share it.
fn spread(request: Request, mut choice: Choice) -> Result<Choice, JobError> {
    let (degrees, work) = (request.degrees, choice.estimate.work.total());
    if choice.route().parse() != Ok(Route::Product)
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
        let finer = by(request, Method::Grid, Route::Product, choice.memory / 4 * 3)?;
        if finer.memory >= choice.memory || finer.estimate.work.total() > SPREADING_COST * work {
            break;
        }
        choice = finer;
    }
    Ok(choice)
}

fn by(request: Request, method: Method, route: Route, memory: u64) -> Result<Choice, JobError> {
    let strategy = Strategy::of(request.quantity, method, route, Some(memory))?;
    Choice::of(PolygonJob { request, strategy }.plan()?)
}

/// The cheapest of some routes whose tasks fit in `memory`. If none does, it is the one that comes
/// closest. `sharded` is always among them, since it takes every request.
fn best_of(request: Request, routes: &[Route], memory: u64) -> Result<Choice, JobError> {
    let plan = |request, route| by(request, Method::Grid, route, memory);
    // Cutting a long job by `product` takes seconds, but one degree can show that it is no use.
    if routes.contains(&Route::Product)
        && let Some(least) = least_by_product(request, memory).filter(|&least| least > memory)
        && let others = Vec::from_iter(routes.iter().copied().filter(|&it| it != Route::Product))
        && let closest = best_of(request, &others, memory)?
        && (memory + 1..=least).contains(&closest.memory)
    {
        return Ok(closest);
    }
    let mut too_large: Vec<(Route, Choice)> = Vec::new();
    // Every route ends with the same conversion, if there is one.
    let symmetric = Request { form: Form::Symmetric, ..request };
    for (route, planned) in cheapest_first(symmetric, routes, |route| plan(symmetric, route).ok()) {
        let choice =
            planned.filter(|_| symmetric == request).map_or_else(|| plan(request, route), Ok)?;
        if choice.memory <= memory {
            let cheaper = too_large.first().filter(|(route, _)| *route != Route::Direct);
            let passed_over = cheaper.map(|(route, it)| PassedOver {
                route: route.to_string(),
                task_memory_bytes: it.memory,
            });
            return Ok(Choice { passed_over, ..choice });
        }
        too_large.push((route, choice));
    }
    Ok(too_large.into_iter().min_by_key(|(_, it)| it.memory).expect("every job has a route").1)
}

/// The largest task of one heavy degree of a long request, cut to fit `memory` if it can be.
fn least_by_product(request: Request, memory: u64) -> Option<u64> {
    let Degrees { lowest, highest } = request.degrees;
    let heavy = Degrees::only((request.target().degree() * 3 / 8).clamp(lowest, highest));
    let request = Request { degrees: heavy, ..request };
    let is_long = highest - lowest > LONG_REQUEST;
    is_long
        .then(|| by(request, Method::Grid, Route::Product, memory).ok())
        .flatten()
        .map(|it| it.memory)
}

/// The routes that are worth trying, each with its plan if that had to be made to tell.
fn cheapest_first(
    request: Request,
    allowed: &[Route],
    plan: impl Fn(Route) -> Option<Choice>,
) -> Vec<(Route, Option<Choice>)> {
    let rough = |strategy| sharded::rough_work(PolygonJob { request, strategy });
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

//! Choosing how finely to cut a job. Smaller tasks keep more nodes busy, but repeat more of each other's work.

use circum_engine::{Choice, Job, JobError, Work};

use crate::{Cluster, Nodes, Scaling};

/// The core-seconds for a unit of work. Every machine assumes the same, so that `plan` and `submit` agree.
const PACE: Work = Work { vector: 1.0 / 3e9, plain: 1.0 / 3e9 };

/// A job that is expected to take less than this many seconds is left as it is.
const WORTH_CUTTING: f64 = 10.0;

/// A finer cut must take at most this share of the time of the best one so far.
const GAIN: f64 = 0.97;

/// The search ends after so many cuts in a row that gain nothing, and after so many in all.
const MOST_FAILURES: usize = 2;
const MOST_CUTS: usize = 10;

/// The plan that ends soonest on some `nodes`, with tasks of up to `memory` bytes. If the nodes are not known,
/// the problem's planner makes its own guess.
pub fn cut(asked: &Job, memory: u64, nodes: Option<Nodes>) -> Result<Choice, JobError> {
    let Some(nodes) = nodes else { return asked.choose(memory, true) };
    let mut best = asked.choose(memory, false)?;
    let mut by_its_route = asked.clone();
    by_its_route.way.route = asked.label.problem.has_routes().then(|| best.route().into());
    if nodes.count == 1 {
        return Ok(best);
    }
    let seconds = |choice: &Choice| Scaling::of(choice, Cluster::direct(nodes), PACE).seconds;
    let (mut least, mut limit, mut failures) = (seconds(&best), best.memory, 0);
    for _ in 0..MOST_CUTS {
        if least < WORTH_CUTTING || failures == MOST_FAILURES {
            break;
        }
        let finer = by_its_route.choose(limit / 4 * 3, false)?;
        if finer.memory >= limit {
            break;
        }
        let time = seconds(&finer);
        (limit, failures) = (finer.memory, failures + 1);
        if time < GAIN * least {
            (best, least, failures) = (Choice { passed_over: best.passed_over, ..finer }, time, 0);
        }
    }
    Ok(best)
}

//! Three methods work on a problem side by side, since each has problems that only it can do, or do well.
//!
//! ```text
//!   substitution  ━━━━━━━━┳━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━┓
//!   Hermite forms         ┣━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━┫ a short answer stops all three
//!   QEPCAD                ┗━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━━┛
//!                 ╰ alone ╯ many problems end here, and never start QEPCAD
//! ```
//!
//! A long answer waits a moment for a shorter one. All the answers that have come are held against each other.

use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use circum_real::interrupt::Interrupt;
use circum_real::reader::Problem;
use rayon::ThreadPool;

use super::blocks::Eliminator;
use super::cover::size;
use super::factors::Factors;
use super::restarts::Restarts;
use super::{Found, Method, Step, samples, simplify};
use crate::programs::qepcad::{self, Order};
use crate::{Deadline, Error, Program, Result};

const ALONE: Duration = Duration::from_millis(50);

/// From the start, an answer waits so long for each of its comparisons, up to a limit. With more comparisons than are
/// `READABLE`, it waits longer.
const WAIT_FOR_AN_ATOM: Duration = Duration::from_millis(100);
const USUAL_WAIT: Duration = Duration::from_millis(750);
const LONGEST_WAIT: Duration = Duration::from_secs(2);
const READABLE: usize = 64;

const STACK_BYTES: usize = 16 << 20;

pub fn run(problem: &Problem, deadline: &Deadline) -> Result<Found> {
    let early = match Restarts::new(problem, &deadline.at_most(ALONE)).by_substitution_alone() {
        Ok(found) if simplify::is_short(&found.statement, deadline) => {
            return Ok(Found { is_quick: true, ..found });
        }
        Err(wrong @ Error::Wrong(_)) => return Err(wrong),
        other => other.ok(),
    };
    let (running, (sender, outcomes)) = (&deadline.inner(), mpsc::channel());
    let ([to_first, to_second], mut arrived) = ([sender.clone(), sender.clone()], Vec::new());
    let [first, second, referee] = [own_thread()?, own_thread()?, own_thread()?];
    first.in_place_scope(|first| {
        second.in_place_scope(|second| {
            referee.in_place_scope(|referee| {
                referee.spawn(|_| arrived = awaited(outcomes, running));
                first.spawn(move |_| by_substitution(problem, early, &to_first, running));
                second.spawn(move |_| _ = to_second.send(by_qepcad(problem, running)));
                // This thread has the deepest stack.
                _ = { sender }.send(by_blocks(problem, running));
            });
        });
    });
    best(problem, arrived)
}

/// A plain thread would start the global pool, which a process that forks later does not survive.
fn own_thread() -> Result<ThreadPool> {
    let interrupt = Interrupt::of_this_thread();
    let builder = rayon::ThreadPoolBuilder::new().start_handler(move |_| interrupt.obey());
    let pool = builder.num_threads(1).stack_size(STACK_BYTES).build();
    pool.map_err(|why| Error::TooLarge(format!("there is no room for a thread ({why})")))
}

/// The outcomes that come in time. It then stops the work.
fn awaited(outcomes: Receiver<Result<Found>>, running: &Deadline) -> Vec<Result<Found>> {
    let (started, longest) = (Instant::now(), running.left() / 2);
    let (mut arrived, mut patience) = (Vec::new(), Duration::MAX);
    while let Ok(outcome) = outcomes.recv_timeout(patience.saturating_sub(started.elapsed())) {
        patience = patience.min(match &outcome {
            Ok(found) if found.is_final || simplify::is_short(&found.statement, running) => {
                Duration::ZERO
            }
            Ok(found) => longest.min(match size(&found.statement).0 {
                atoms @ ..=READABLE => USUAL_WAIT.min(WAIT_FOR_AN_ATOM * atoms as u32),
                _ => LONGEST_WAIT,
            }),
            Err(Error::Wrong(_)) => Duration::ZERO,
            Err(_) => Duration::MAX,
        });
        arrived.push(outcome);
    }
    running.stop();
    arrived
}

fn best(problem: &Problem, outcomes: Vec<Result<Found>>) -> Result<Found> {
    let urgency = |error: &Error| match error {
        Error::Wrong(_) => 4,
        Error::Missing(Program::Singular) => 3,
        Error::Missing(Program::Qepcad) => 2,
        Error::Timeout => 1,
        _ => 0,
    };
    let worst =
        outcomes.iter().filter_map(|it| it.as_ref().err()).max_by_key(|it| urgency(it)).cloned();
    let mut answers = Vec::from_iter(outcomes.into_iter().flatten());
    answers.sort_by_key(|it| (size(&it.statement), it.is_qepcads()));
    let (false, [best, others @ ..]) = (matches!(worst, Some(Error::Wrong(_))), &answers[..])
    else {
        return Err(worst.unwrap_or(Error::Timeout));
    };
    others
        .iter()
        .try_for_each(|other| samples::compare(problem, &best.statement, &other.statement))?;
    let is_independent = |other: &Found| {
        !other
            .steps
            .iter()
            .any(|it| best.steps.iter().any(|own| own.method.shares_code_with(it.method)))
    };
    Ok(Found { is_seconded: others.iter().any(is_independent), ..best.clone() })
}

/// It sends its answer, and then a shorter one if it finds that.
fn by_substitution(
    problem: &Problem,
    early: Option<Found>,
    sender: &Sender<Result<Found>>,
    deadline: &Deadline,
) {
    let outcome = early.map_or_else(|| Restarts::new(problem, deadline).by_any_means(), Ok);
    // The limits of the other two methods are the ones to tell of.
    if !matches!(outcome, Err(Error::TooLarge(_))) {
        _ = sender.send(outcome.clone());
    }
    if let Ok(mut found) = outcome
        && let Ok(Some(shorter)) =
            simplify::by_decomposition(&found.statement, &mut Factors::new(problem, deadline))
    {
        if size(&shorter) < size(&found.statement) {
            Step::record(&mut found.steps, &[], Method::Shortened);
            found.statement = shorter;
        }
        _ = sender.send(Ok(Found { is_final: true, ..found }));
    }
}

fn by_qepcad(problem: &Problem, deadline: &Deadline) -> Result<Found> {
    let answer = qepcad::eliminate(&problem.statement, Order::AsGiven, deadline)?;
    let statement =
        simplify::tidied(answer, &mut Factors::new(problem, &deadline.for_extra_work(USUAL_WAIT)));
    let steps = vec![Step { variables: vec![], method: Method::Overtaken, cases: 1 }];
    Ok(Found { is_final: true, ..Found::new(statement, steps) })
}

fn by_blocks(problem: &Problem, deadline: &Deadline) -> Result<Found> {
    let mut eliminator = Eliminator::new(Factors::new(problem, deadline));
    let truth = eliminator.truth(&problem.statement)?;
    let Eliminator { mut factors, mut steps, .. } = eliminator;
    Ok(Found::new(simplify::shortest(&truth, &mut factors, &mut steps)?, steps))
}

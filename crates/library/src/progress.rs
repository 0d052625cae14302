//! From amounts of work to the share that is done and the time that is left.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use circum_runner::Observer;

use crate::{Context, Stage};

/// What it has shown is taken away when it is dropped.
pub struct Progress<'a> {
    context: &'a Context,
    started: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    total: f64,
    done: f64,
    /// Work that an earlier run did, which says nothing about this one's speed.
    inherited: f64,
    phase: String,
}

impl<'a> Progress<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            started: Instant::now(),
            state: Mutex::new(State { total: 1.0, ..State::default() }),
        }
    }

    /// Shows a stage that is measured elsewhere.
    pub fn show(&self, phase: String, fraction: f64, seconds_left: Option<f64>) {
        let left = seconds_left.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        self.context.reporter.show(Some(Stage { phase, fraction, left }));
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock().expect("no holder of the lock panics");
        change(&mut state);
        let seconds_per_work =
            self.started.elapsed().as_secs_f64() / (state.done - state.inherited);
        let seconds_left = (state.total - state.done).max(0.0) * seconds_per_work;
        self.show(state.phase.clone(), (state.done / state.total).min(1.0), Some(seconds_left));
    }
}

impl Observer for Progress<'_> {
    fn expect(&self, left: f64) {
        self.update(|state| state.total = state.done + left);
    }

    fn begin(&self, phase: String) {
        self.update(|state| state.phase = phase);
    }

    fn advance(&self, work: f64) {
        self.update(|state| state.done += work);
    }

    fn skip(&self, work: f64) {
        self.update(|state| {
            (state.done, state.inherited) = (state.done + work, state.inherited + work)
        });
    }

    fn note(&self, message: &str) {
        self.context.note(message);
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.context.reporter.show(None);
    }
}

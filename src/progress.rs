//! Progress on standard error: a bar on a terminal, plain lines anywhere else. A caller draws its own.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use circum_runner::Observer;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::caller::{self, Caller, Stage};
use crate::output;

/// The bar's length. Work is measured in other units and scaled to it.
const STEPS: f64 = 1e6;

const TICK: Duration = Duration::from_millis(200);

/// How often a long phase repeats its plain line.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// Work that ends sooner than this shows nothing.
const SLOW: Duration = Duration::from_secs(1);

/// What some work is doing, and the share of it that is done. Its clones are all the same.
#[derive(Clone)]
pub struct Phase(Arc<Mutex<(&'static str, f64)>>);

impl Phase {
    pub fn new(first: &'static str) -> Self {
        Self(Arc::new(Mutex::new((first, 0.0))))
    }

    /// The work writes nothing, so it can be stopped here.
    pub fn report(&self, name: &'static str, share: f64) {
        circum_real::interrupt::check();
        *self.latest() = (name, share);
    }

    fn latest(&self) -> MutexGuard<'_, (&'static str, f64)> {
        self.0.lock().expect("no holder of the lock panics")
    }
}

/// Runs `body`, and shows the `phase` once that proves slow.
pub fn if_slow<T>(phase: &Phase, body: impl FnOnce() -> T) -> T {
    let (caller, (running, ended)) = (Caller::current(), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            caller::adopt(caller);
            let (mut progress, mut pause) = (None, SLOW);
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let (name, share) = *phase.latest();
                progress.get_or_insert_with(|| Progress::new(false)).mirror(
                    name.into(),
                    share,
                    None,
                );
                pause = TICK;
            }
        });
        let _running = running;
        body()
    })
}

pub struct Progress {
    bar: ProgressBar,
    caller: Option<Caller>,
    quiet: bool,
    started: Instant,
    state: Mutex<State>,
}

struct State {
    total: f64,
    done: f64,
    /// Work that an earlier run did, which says nothing about this one's speed.
    inherited: f64,
    phase: String,
    last_line: Instant,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let caller = Caller::current();
        let is_hidden = quiet || caller.is_some();
        let bar = if is_hidden { ProgressBar::hidden() } else { ProgressBar::new(STEPS as u64) };
        let style = ProgressStyle::with_template("{prefix:22} [{wide_bar}] {percent:>3}% {msg:20}");
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        let started = Instant::now();
        let state = State {
            total: 1.0,
            done: 0.0,
            inherited: 0.0,
            phase: String::new(),
            last_line: started,
        };
        Self { bar, caller, quiet, started, state: Mutex::new(state) }
    }

    /// Shows the progress of work that is done elsewhere.
    pub fn mirror(&self, phase: String, fraction: f64, seconds_left: Option<f64>) {
        let mut state = self.state.lock().expect("no holder of the lock panics");
        let is_news = std::mem::replace(&mut state.phase, phase) != state.phase;
        self.draw(&mut state, is_news, fraction, seconds_left.unwrap_or(f64::NAN));
    }

    fn update(&self, is_news: bool, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock().expect("no holder of the lock panics");
        change(&mut state);
        let fraction = (state.done / state.total).min(1.0);
        let seconds_per_work =
            self.started.elapsed().as_secs_f64() / (state.done - state.inherited);
        let seconds_left = (state.total - state.done).max(0.0) * seconds_per_work;
        self.draw(&mut state, is_news, fraction, seconds_left);
    }

    fn draw(&self, state: &mut State, is_news: bool, fraction: f64, seconds_left: f64) {
        let left = Duration::try_from_secs_f64(seconds_left);
        let left = left.map(|left| format!("{} left", HumanDuration(left))).unwrap_or_default();
        if let Some(caller) = &self.caller {
            caller.news().stage = Some(Stage { phase: state.phase.clone(), fraction, left });
        } else if !self.bar.is_hidden() {
            self.bar.set_position((fraction * STEPS) as u64);
            self.bar.set_prefix(state.phase.clone());
            self.bar.set_message(left);
        } else if is_news || state.last_line.elapsed() >= LINE_INTERVAL {
            self.note(format!("{:3.0}%  {:22} {left}", 100.0 * fraction, state.phase).trim_end());
            state.last_line = Instant::now();
        }
    }
}

impl Observer for Progress {
    fn expect(&self, left: f64) {
        self.update(false, |state| state.total = state.done + left);
    }

    fn begin(&self, phase: String) {
        self.update(true, |state| state.phase = phase);
    }

    fn advance(&self, work: f64) {
        self.update(false, |state| state.done += work);
    }

    fn skip(&self, work: f64) {
        self.update(false, |state| {
            state.done += work;
            state.inherited += work;
        });
    }

    fn note(&self, message: &str) {
        if let Some(caller) = &self.caller {
            caller.news().notes.push(message.into());
        } else if !self.quiet {
            self.bar.suspend(|| output::note(message));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

//! News on standard error: progress is a bar on a terminal, and plain lines anywhere else.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use circum_library::{Context, Reporter, Stage};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::output;

/// The bar's length.
const STEPS: f64 = 1e6;

/// How often a long phase repeats its plain line.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

struct Terminal {
    is_quiet: bool,
    shown: Mutex<Option<Shown>>,
}

struct Shown {
    bar: ProgressBar,
    phase: String,
    last_line: Instant,
}

/// For an operation whose news a person reads.
pub fn context() -> Context {
    context_unless(false)
}

/// The same, unless the person wants quiet.
pub fn context_unless(is_quiet: bool) -> Context {
    Context::new(Arc::new(Terminal { is_quiet, shown: Mutex::default() }))
}

/// `3 minutes left`, or nothing.
pub fn time_left(stage: &Stage) -> String {
    stage.left.map(|left| format!("{} left", HumanDuration(left))).unwrap_or_default()
}

impl Reporter for Terminal {
    fn note(&self, message: &str) {
        match &*self.shown.lock().expect("no holder of the lock panics") {
            _ if self.is_quiet => {}
            Some(shown) => shown.bar.suspend(|| output::note(message)),
            None => output::note(message),
        }
    }

    fn show(&self, stage: Option<Stage>) {
        let mut shown = self.shown.lock().expect("no holder of the lock panics");
        match stage.filter(|_| !self.is_quiet) {
            Some(stage) => shown.get_or_insert_with(Shown::new).draw(stage),
            None => shown.take().iter().for_each(|shown| shown.bar.finish_and_clear()),
        }
    }
}

impl Shown {
    fn new() -> Self {
        let style = ProgressStyle::with_template("{prefix:22} [{wide_bar}] {percent:>3}% {msg:20}");
        let style = style.expect("the template is valid").progress_chars("=> ");
        Self {
            bar: ProgressBar::new(STEPS as u64).with_style(style),
            phase: String::new(),
            last_line: Instant::now(),
        }
    }

    fn draw(&mut self, stage: Stage) {
        let (left, Stage { phase, fraction, .. }) = (time_left(&stage), stage);
        if !self.bar.is_hidden() {
            self.bar.set_position((fraction * STEPS) as u64);
            self.bar.set_prefix(phase);
            self.bar.set_message(left);
        } else if phase != self.phase || self.last_line.elapsed() >= LINE_INTERVAL {
            output::note(format!("{:3.0}%  {phase:22} {left}", 100.0 * fraction).trim_end());
            (self.phase, self.last_line) = (phase, Instant::now());
        }
    }
}

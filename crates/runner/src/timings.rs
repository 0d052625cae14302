//! Where a run's time went.

use std::time::{Duration, Instant};

/// The wall-clock time of each phase, in order of first appearance.
#[derive(Default)]
pub struct Timings(pub Vec<(&'static str, Duration)>);

impl Timings {
    pub(crate) fn measure<T>(&mut self, phase: &'static str, body: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = body();
        match self.0.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, total)) => *total += started.elapsed(),
            None => self.0.push((phase, started.elapsed())),
        }
        result
    }
}

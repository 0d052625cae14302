//! When work must stop.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::{Error, Result};

/// A time, which [`Deadline::stop`] can bring forward. Clones share it.
#[derive(Clone, Debug)]
pub struct Deadline {
    end: Instant,
    /// Those of the deadlines that this one is within, and then its own.
    stops: Vec<Arc<AtomicBool>>,
}

impl Deadline {
    /// From now.
    pub fn after(limit: Duration) -> Self {
        Self { end: Instant::now() + limit, stops: vec![Arc::default()] }
    }

    /// Makes it pass at once, with all that are within it.
    pub fn stop(&self) {
        self.stops[self.stops.len() - 1].store(true, Relaxed);
    }

    /// One that passes with this one, and can be stopped by itself.
    pub(crate) fn inner(&self) -> Self {
        Self { end: self.end, stops: [&self.stops[..], &[Arc::default()]].concat() }
    }

    /// One that passes with this one, or after a limit of its own.
    pub fn at_most(&self, limit: Duration) -> Self {
        Self { end: self.end.min(Instant::now() + limit), ..self.inner() }
    }

    /// The same for work that may fail without harm. It leaves half of the time for reporting what is known.
    pub fn for_extra_work(&self, limit: Duration) -> Self {
        self.at_most(limit.min(self.left() / 2))
    }

    /// The time until it passes by itself.
    pub fn left(&self) -> Duration {
        self.end.saturating_duration_since(Instant::now())
    }

    /// It fails once the time has passed.
    pub fn check(&self) -> Result<()> {
        let has_passed = Instant::now() >= self.end || self.stops.iter().any(|it| it.load(Relaxed));
        if has_passed { Err(Error::Timeout) } else { Ok(()) }
    }
}

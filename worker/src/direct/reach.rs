//! Whether this worker can use the store itself.
//!
//! The worker tries the store's marker when a coordinator offers the store. After any later failure it goes
//! through the coordinator for a while, and then tries the marker again.

use std::convert::Infallible;
use std::path::PathBuf;
use std::time::Duration;

use circum_proto::{HeartbeatResponse, Place, Store, place};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tracing::{info, warn};

use super::spot::{Fault, Spot};

/// A new worker takes no task until it has tried, or until this has passed.
const PROBE_TIMEOUT: Duration = Duration::from_secs(5);

/// The pause after a failure doubles from the first to the longest, until a write succeeds.
const FIRST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

pub struct Reach {
    /// Where this node sees a directory store, if not where the coordinator does.
    data: Option<PathBuf>,
    state: watch::Sender<State>,
}

#[derive(Clone, Default)]
struct State {
    /// Whether the coordinator runs with --direct.
    is_wanted: bool,
    /// The latest, whose URL has not expired.
    offer: Option<Store>,
    /// `None` until it has tried.
    verdict: Option<Result<(), String>>,
    pause: Duration,
}

impl Reach {
    pub fn new(data: Option<PathBuf>) -> Self {
        Self { data, state: watch::Sender::default() }
    }

    pub fn hear(&self, answer: &HeartbeatResponse) {
        self.state.send_if_modified(|state| {
            let is_first = state.offer.is_none() && answer.store.is_some();
            state.is_wanted = answer.is_direct;
            state.offer = answer.store.clone().or(state.offer.take());
            is_first
        });
    }

    /// Why it cannot use the store, if it has tried.
    pub fn verdict(&self) -> Option<Result<(), String>> {
        self.state.borrow().verdict.clone()
    }

    /// Whether blocks are to go straight to and from the store now.
    pub fn is_usable(&self) -> bool {
        self.state.borrow().is_wanted && self.verdict() == Some(Ok(()))
    }

    /// Whether it has failed, and has written nothing since.
    pub fn is_in_doubt(&self) -> bool {
        !self.state.borrow().pause.is_zero()
    }

    /// Waits until the verdict is another than this.
    pub async fn changed_from(&self, verdict: &Option<Result<(), String>>) {
        let _ = self.state.subscribe().wait_for(|state| state.verdict != *verdict).await;
    }

    pub fn note_failure(&self, fault: &Fault) {
        let cause = format!("it cannot use the store: {fault}");
        self.state.send_modify(|state| {
            if state.verdict.replace(Err(cause.clone())).is_none_or(|before| before.is_ok()) {
                warn!(cause, "blocks go through the coordinator");
            }
        });
    }

    pub fn note_write(&self) {
        self.state.send_if_modified(|state| !std::mem::take(&mut state.pause).is_zero());
    }

    /// Where this node sees a `place` in the store.
    pub fn spot(&self, place: Option<&Place>) -> Result<Spot, Fault> {
        let theirs = || self.state.borrow().offer.as_ref()?.directory.clone().map(PathBuf::from);
        match place.and_then(|place| place.kind.as_ref()) {
            Some(place::Kind::Url(url)) => Ok(Spot::Url(url.clone())),
            Some(place::Kind::Path(path)) => {
                Ok(Spot::File(self.data.clone().or_else(theirs).unwrap_or_default().join(path)))
            }
            None => Err(Fault::Failed("the coordinator cannot say where the store is".into())),
        }
    }

    pub async fn keep_trying(&self) -> Infallible {
        let mut changes = self.state.subscribe();
        loop {
            let _ = changes
                .wait_for(|state| state.offer.is_some() && state.verdict != Some(Ok(())))
                .await;
            if self.verdict().is_some() {
                self.state.send_modify(|state| {
                    state.pause = (2 * state.pause).clamp(FIRST_PAUSE, LONGEST_PAUSE)
                });
                let pause = self.state.borrow().pause;
                sleep(pause).await;
            }
            let marker = self.state.borrow().offer.clone().and_then(|store| store.marker);
            let probe =
                timeout(PROBE_TIMEOUT, async { self.spot(marker.as_ref())?.probe().await }).await;
            match probe.unwrap_or_else(|_| Err(Fault::Failed("it does not answer".into()))) {
                Ok(()) => {
                    info!("blocks go straight to and from the store");
                    self.state.send_modify(|state| state.verdict = Some(Ok(())));
                }
                Err(fault) => self.note_failure(&fault),
            }
        }
    }
}

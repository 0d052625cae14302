//! Plans for a process that serves many jobs.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock};

use crate::{Job, JobError, Plan};

/// Jobs that share a cluster take turns, so with more jobs than this no plan would ever be found again.
const CAPACITY: usize = 32;

type Planner = fn(&Job) -> Result<Box<dyn Plan>, JobError>;

type Slot = Arc<OnceLock<Result<Arc<dyn Plan>, JobError>>>;

/// Makes plans, and keeps the latest few.
pub struct Plans {
    planner: Planner,
    latest: Mutex<VecDeque<(Job, Slot)>>,
}

impl Default for Plans {
    fn default() -> Self {
        Self::made_by(Job::plan)
    }
}

impl Plans {
    /// With other plans than the jobs' own, as in a benchmark of the queue alone.
    pub fn made_by(planner: Planner) -> Self {
        Self { planner, latest: Mutex::default() }
    }

    /// The plan of `job`, if no work is needed to have it.
    pub fn cached(&self, job: &Job) -> Option<Arc<dyn Plan>> {
        self.slot(job).get()?.clone().ok()
    }

    /// The plan of `job`. Threads that want it at once wait for one of them to make it.
    pub fn get(&self, job: &Job) -> Result<Arc<dyn Plan>, JobError> {
        self.slot(job).get_or_init(|| (self.planner)(job).map(Arc::from)).clone()
    }

    fn slot(&self, job: &Job) -> Slot {
        let mut latest = self.latest.lock().expect("no holder of the lock panics");
        let found =
            latest.iter().position(|(key, _)| key == job).and_then(|place| latest.remove(place));
        let (key, slot) = found.unwrap_or_else(|| (job.clone(), Slot::default()));
        latest.push_front((key, Arc::clone(&slot)));
        latest.truncate(CAPACITY);
        slot
    }
}

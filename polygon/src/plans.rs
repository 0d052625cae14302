//! Plans for a process that serves many jobs.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

use crate::{Job, JobError, Plan};

/// The plans that this version can run. A name changes whenever its plan's blocks would.
pub const PLAN_NAMES: &[&str] = &[
    crate::grid::NAME,
    crate::dense::NAME,
    crate::resultant::NAME,
    crate::sharded::NAME,
    crate::sharded::SERIES_NAME,
    "grid-1+convert-1",
    "dense-1+convert-1",
    "resultant-1+convert-1",
    "sharded-1+convert-1",
    "series-1+convert-1",
];

const CAPACITY: usize = 8;

type Planner = fn(&Job) -> Result<Box<dyn Plan>, JobError>;

/// Makes plans, and keeps the latest few.
pub struct Plans {
    planner: Planner,
    latest: Mutex<VecDeque<(Job, Arc<dyn Plan>)>>,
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
    pub fn cached(&self, job: Job) -> Option<Arc<dyn Plan>> {
        self.latest().iter().find(|(key, _)| *key == job).map(|(_, plan)| Arc::clone(plan))
    }

    /// The plan of `job`.
    pub fn get(&self, job: Job) -> Result<Arc<dyn Plan>, JobError> {
        if let Some(plan) = self.cached(job) {
            return Ok(plan);
        }
        let plan: Arc<dyn Plan> = Arc::from((self.planner)(&job)?);
        let mut latest = self.latest();
        latest.push_front((job, Arc::clone(&plan)));
        latest.truncate(CAPACITY);
        Ok(plan)
    }

    fn latest(&self) -> MutexGuard<'_, VecDeque<(Job, Arc<dyn Plan>)>> {
        self.latest.lock().expect("no holder of the lock panics")
    }
}

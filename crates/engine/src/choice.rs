//! What a problem's planner is asked for, and what it answers.

use serde::Serialize;

use crate::{Estimate, Job, JobError, Plan};

/// What a cluster's tasks are cut to fit if the job does not say: what a node of 192 GB can offer.
pub const CLUSTER_TASK_MEMORY: u64 = 150_000_000_000;

/// What a new job's plan is to be like.
#[derive(Clone, Debug, Default)]
pub struct Wish {
    /// The route to take. Without one, the planner takes the cheapest that fits.
    pub route: Option<String>,
    /// A route that the planner is not to take.
    pub unwanted_route: Option<String>,
    /// The most bytes that a task may hold.
    pub memory: u64,
    /// Whether many nodes are to share the tasks.
    pub is_for_cluster: bool,
}

/// What the planner has chosen.
pub struct Choice {
    /// Its job has the route, the plan's name and the cut.
    pub plan: Box<dyn Plan>,
    /// Its cost.
    pub estimate: Estimate,
    /// The bytes of its largest task, or of its prerequisite's.
    pub memory: u64,
    /// A cheaper route that does not fit.
    pub passed_over: Option<PassedOver>,
}

/// A route whose largest task is too large.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct PassedOver {
    pub route: String,
    pub task_memory_bytes: u64,
}

impl Job {
    /// Has the planner settle a job that a user has asked for, with tasks of up to `memory` bytes.
    pub fn choose(&self, memory: u64, is_for_cluster: bool) -> Result<Choice, JobError> {
        let wish =
            Wish { route: self.way.route.clone(), memory, is_for_cluster, ..Wish::default() };
        self.label.problem.choose(&self.label, &wish)
    }
}

impl Choice {
    /// Adds up what a plan costs.
    pub fn of(plan: Box<dyn Plan>) -> Result<Self, JobError> {
        let estimate = Estimate::of(&*plan);
        let mut memory = estimate.memory;
        if let Some(first) = plan.job().prerequisite() {
            memory = memory.max(Self::of(first.plan()?)?.memory);
        }
        Ok(Self { plan, estimate, memory, passed_over: None })
    }

    /// The route that was chosen.
    pub fn route(&self) -> &str {
        self.plan.job().way.route()
    }

    /// For people: what the route does, and what a cheaper one would need.
    pub fn explain(&self) -> String {
        let cheaper = self.passed_over.as_ref().map(|PassedOver { route, task_memory_bytes }| {
            let needed = crate::rounded_up(*task_memory_bytes);
            format!("; {route} would be cheaper, but needs {needed} for one task")
        });
        format!("{}: {}{}", self.route(), self.plan.summary(), cheaper.unwrap_or_default())
    }

    /// Fails, with the figure, if a task needs more than `limit`.
    pub fn ensure_fit(&self, limit: u64) -> Result<(), JobError> {
        if self.memory <= limit {
            return Ok(());
        }
        Err(JobError::Memory { job: self.plan.job().to_string(), needed: self.memory, limit })
    }
}

//! The problems that a program knows, and reading a job of any of them.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use crate::{Degrees, Fields, Job, JobError, Label, Problem, Way};

/// Problems of one kind.
pub struct Family {
    /// What their jobs have in the field `problem`.
    pub name: &'static str,
    /// The names of their plans. A name changes whenever its plan's blocks would.
    pub plans: &'static [&'static str],
    /// Checks a job's fields, its route among them, and returns its problem.
    pub read: fn(&Fields) -> Result<Arc<dyn Problem>, JobError>,
}

/// A job that names no family, like those of releases 0.1 and 0.2, belongs to the first.
#[derive(Clone, Copy)]
pub struct Catalog(pub &'static [Family]);

/// The fields that mean the same for every problem.
#[derive(Deserialize)]
struct Common {
    problem: Option<String>,
    degrees: Option<Degrees>,
    #[serde(flatten)]
    way: Way,
}

impl Catalog {
    /// Reads and checks a job that came from outside. Without `degrees`, it has them all.
    pub fn job(self, fields: &Value) -> Result<Job, JobError> {
        let malformed = |cause: &dyn ToString| JobError::Malformed(cause.to_string());
        let Common { problem, degrees, way } =
            Common::deserialize(fields).map_err(|cause| malformed(&cause))?;
        let family = self.0.iter().find(|it| problem.as_ref().is_none_or(|name| name == it.name));
        let family = family.ok_or_else(|| JobError::UnknownFamily(problem.unwrap_or_default()))?;
        if let Some(name) = way.plan.as_ref().filter(|name| !family.plans.contains(&name.as_str()))
        {
            return Err(JobError::UnknownPlan(name.clone()));
        }
        let problem = (family.read)(fields.as_object().ok_or_else(|| malformed(&"no object"))?)?;
        let degrees = degrees.unwrap_or(problem.degrees()).within(problem.degrees())?;
        Ok(Job { label: Label { problem, degrees }, way })
    }

    /// The names of all the plans.
    pub fn plans(self) -> Vec<&'static str> {
        self.0.iter().flat_map(|family| family.plans).copied().collect()
    }
}

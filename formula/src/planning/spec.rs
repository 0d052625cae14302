//! A job as flat fields, which is how flags, gRPC messages and files all spell it.

use serde::{Deserialize, Serialize};

use crate::{
    Degrees, DenseOptions, Form, Job, JobError, Label, Method, MethodName, Polygon, Quantity,
    Request, Route, Strategy, TaskId,
};

/// Not yet validated. What version 1 left out stays out, so that stored jobs compare equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Spec {
    #[serde(default, skip_serializing_if = "Quantity::is_radius")]
    pub quantity: Quantity,
    #[serde(rename = "n")]
    pub polygon: Polygon,
    pub degrees: Degrees,
    pub form: Form,
    pub method: MethodName,
    /// Only the `dense` method has any.
    #[serde(default, skip_serializing_if = "DenseOptions::is_default")]
    pub options: DenseOptions,
    /// From a user, `None` leaves the choice to the planner. In a stored job it means `direct`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub route: Option<Route>,
    /// The most bytes that a task may hold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub task_memory: Option<u64>,
    #[serde(rename = "proved", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_proved: bool,
}

impl Spec {
    /// What a cluster's tasks are cut to fit if the job does not say: what a node of 192 GB can offer.
    pub const CLUSTER_TASK_MEMORY: u64 = 150_000_000_000;

    /// What it asks for, and by which method.
    pub fn label(&self) -> Result<Label, JobError> {
        self.job().map(|job| job.label())
    }

    /// The job that was stored as this.
    pub fn job(&self) -> Result<Job, JobError> {
        let Self {
            quantity,
            polygon,
            degrees,
            form,
            method,
            options,
            route,
            task_memory,
            is_proved,
        } = *self;
        let method = match (method, options.changes().next()) {
            (MethodName::Dense, _) => Method::Dense(options),
            (_, Some(option)) => return Err(JobError::DenseOnly(option)),
            (MethodName::Grid, None) => Method::Grid,
            (MethodName::Resultant, None) => Method::Resultant,
        };
        let strategy = Strategy::new(method, route.unwrap_or(Route::Direct), task_memory)?;
        let job =
            Job { request: Request { quantity, polygon, degrees, form, is_proved }, strategy };
        job.validate().map(|()| job)
    }
}

impl From<Label> for Spec {
    fn from(Label { request, method }: Label) -> Self {
        let Request { quantity, polygon, degrees, form, is_proved } = request;
        let options =
            if let Method::Dense(options) = method { options } else { DenseOptions::default() };
        Self {
            quantity,
            polygon,
            degrees,
            form,
            method: method.words().0,
            options,
            route: None,
            task_memory: None,
            is_proved,
        }
    }
}

impl From<Job> for Spec {
    fn from(job: Job) -> Self {
        let (_, route, task_memory) = job.strategy.parts();
        Self {
            route: Some(route).filter(|&route| route != Route::Direct),
            task_memory,
            ..job.label().into()
        }
    }
}

impl TryFrom<Spec> for Label {
    type Error = JobError;

    fn try_from(spec: Spec) -> Result<Self, JobError> {
        spec.label()
    }
}

impl TryFrom<Spec> for Job {
    type Error = JobError;

    fn try_from(spec: Spec) -> Result<Self, JobError> {
        spec.job()
    }
}

impl Job {
    /// Text that differs for every task of every job. Stored blocks hold its digest, so it must never
    /// change for a job that a release could make.
    pub fn identity(&self, task: TaskId) -> String {
        // With no `..`, a new field does not compile until it has its place here. A proof only takes
        // more of the same blocks, so workers that know nothing of it can make them.
        let Spec {
            quantity,
            polygon,
            degrees,
            form,
            method,
            options,
            route,
            task_memory,
            is_proved: _,
        } = Spec::from(*self);
        let options = String::from_iter(options.changes().flat_map(|option| [" --", option]));
        let mut text = format!("{polygon} {degrees} {form} {method}{options} {task}");
        if route.is_some() || task_memory.is_some() {
            text += &format!(" {} {}", route.unwrap_or(Route::Direct), task_memory.unwrap_or(0));
        }
        if !quantity.is_radius() {
            text += &format!(" {quantity}");
        }
        text
    }
}

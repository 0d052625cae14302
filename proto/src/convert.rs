//! Between messages and the types that they stand for.

use std::str::FromStr;

use circum_formula as formula;
use circum_formula::{MethodName, Polygon, Round, Spec, Target, TaskId};
use strum::VariantNames;
use tonic::Status;

use crate::{Degrees, DenseOptions, Job, Task};

impl From<Spec> for Job {
    fn from(spec: Spec) -> Self {
        let Spec {
            quantity,
            is_proved,
            polygon,
            degrees,
            form,
            method,
            options,
            route,
            task_memory,
        } = spec;
        Self {
            n: polygon.sides() as u32,
            degrees: Some(Degrees {
                lowest: degrees.lowest as u32,
                highest: degrees.highest as u32,
            }),
            form: form.to_string(),
            method: method.to_string(),
            options: (method == MethodName::Dense).then(|| DenseOptions {
                candidates: options.candidates.to_string(),
                no_odd_formula: !options.odd_formula,
                no_pruning: !options.pruning,
                no_incremental_crt: !options.incremental_crt,
            }),
            route: route.map(|route| route.to_string()).unwrap_or_default(),
            task_memory,
            quantity: quantity.to_string(),
            proved: is_proved,
        }
    }
}

impl From<formula::Job> for Job {
    fn from(job: formula::Job) -> Self {
        Spec::from(job).into()
    }
}

impl TryFrom<Job> for Spec {
    type Error = Status;

    fn try_from(message: Job) -> Result<Self, Status> {
        let target = Target {
            quantity: by_name("quantity", &message.quantity)?.unwrap_or_default(),
            polygon: Polygon::try_from(message.n as usize).map_err(invalid)?,
        };
        let degrees = |Degrees { lowest, highest }| formula::Degrees {
            lowest: lowest as usize,
            highest: highest as usize,
        };
        let options = message.options.unwrap_or_default();
        Ok(Self {
            quantity: target.quantity,
            polygon: target.polygon,
            degrees: message.degrees.map_or(target.degrees(), degrees),
            form: by_name("form", &message.form)?.unwrap_or_default(),
            method: by_name("method", &message.method)?.unwrap_or_default(),
            route: by_name("route", &message.route)?,
            options: formula::DenseOptions {
                candidates: by_name("candidates", &options.candidates)?.unwrap_or_default(),
                odd_formula: !options.no_odd_formula,
                pruning: !options.no_pruning,
                incremental_crt: !options.no_incremental_crt,
            },
            task_memory: message.task_memory,
            is_proved: message.proved,
        })
    }
}

impl TryFrom<Job> for formula::Job {
    type Error = Status;

    fn try_from(message: Job) -> Result<Self, Status> {
        Spec::try_from(message)?.job().map_err(invalid)
    }
}

fn invalid(error: formula::JobError) -> Status {
    Status::invalid_argument(error.to_string())
}

/// `None` if the field is empty.
fn by_name<T: FromStr + VariantNames>(field: &str, name: &str) -> Result<Option<T>, Status> {
    let unknown = |_| {
        Status::invalid_argument(format!("the {field} must be one of: {}", T::VARIANTS.join(", ")))
    };
    (!name.is_empty()).then(|| name.parse().map_err(unknown)).transpose()
}

impl From<TaskId> for Task {
    fn from(task: TaskId) -> Self {
        Self { round: task.round.0, stage: task.stage as u32, index: task.index }
    }
}

impl From<Task> for TaskId {
    fn from(task: Task) -> Self {
        Self { round: Round(task.round), stage: task.stage as usize, index: task.index }
    }
}

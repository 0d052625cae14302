//! Between messages and the types that they stand for.

use circum_polygon as polygon;
use circum_polygon::{Candidates, Form, Method, Polygon, Round, Route, TaskId};
use tonic::Status;

use crate::{Degrees, DenseOptions, Job, Task};

impl From<polygon::Job> for Job {
    fn from(job: polygon::Job) -> Self {
        let degrees =
            Degrees { lowest: job.degrees.lowest as u32, highest: job.degrees.highest as u32 };
        Self {
            n: job.polygon.sides() as u32,
            degrees: Some(degrees),
            form: job.form.name().into(),
            method: job.method.name().into(),
            options: (job.method == Method::Dense).then(|| DenseOptions {
                candidates: job.options.candidates.name().into(),
                no_odd_formula: !job.options.odd_formula,
                no_pruning: !job.options.pruning,
                no_incremental_crt: !job.options.incremental_crt,
            }),
            route: if job.route == Route::Direct { String::new() } else { job.route.name().into() },
            task_memory: job.task_memory,
        }
    }
}

impl TryFrom<Job> for polygon::Job {
    type Error = Status;

    fn try_from(message: Job) -> Result<Self, Status> {
        let invalid = |error: polygon::JobError| Status::invalid_argument(error.to_string());
        let mut job = Self::whole(Polygon::try_from(message.n as usize).map_err(invalid)?);
        if let Some(Degrees { lowest, highest }) = message.degrees {
            job.degrees = polygon::Degrees { lowest: lowest as usize, highest: highest as usize };
        }
        job.form = by_name("form", &message.form, Form::ALL, Form::name)?;
        job.method = by_name("method", &message.method, Method::ALL, Method::name)?;
        job.route = by_name("route", &message.route, Route::ALL, Route::name)?;
        job.task_memory = message.task_memory;
        let options = message.options.unwrap_or_default();
        job.options = polygon::DenseOptions {
            candidates: by_name(
                "candidates",
                &options.candidates,
                Candidates::ALL,
                Candidates::name,
            )?,
            odd_formula: !options.no_odd_formula,
            pruning: !options.no_pruning,
            incremental_crt: !options.no_incremental_crt,
        };
        job.validate().map_err(invalid)?;
        Ok(job)
    }
}

/// The value with this name, or the first if there is no name.
fn by_name<T: Copy>(
    field: &str,
    wanted: &str,
    values: &[T],
    name: fn(T) -> &'static str,
) -> Result<T, Status> {
    values.iter().copied().find(|&value| wanted.is_empty() || name(value) == wanted).ok_or_else(
        || {
            let names: Vec<_> = values.iter().map(|&value| name(value)).collect();
            Status::invalid_argument(format!("the {field} must be one of: {}", names.join(", ")))
        },
    )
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

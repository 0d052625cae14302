//! Between messages and the engine's types. A polygon's job keeps the fields that the releases gave it.

use circum_engine::{self as engine, Catalog, Fields, Part, Round, TaskId};
use serde_json::{Value, json};
use tonic::Status;

use crate::errand::Order;
use crate::{Assignment, Degrees, DenseOptions, Job, PartId, Task};

impl From<&engine::Job> for Job {
    fn from(job: &engine::Job) -> Self {
        let (fields, engine::Degrees { lowest, highest }) =
            (job.label.problem.fields(), job.degrees());
        let common = Self {
            degrees: Some(Degrees { lowest: lowest as u32, highest: highest as u32 }),
            route: job.way.route.clone().unwrap_or_default(),
            task_memory: job.way.task_memory,
            ..Self::default()
        };
        let fields = Value::Object(fields);
        if fields.get("problem").is_some() {
            return Self { problem: Some(fields.to_string()), ..common };
        }
        let (text, options) =
            (|it: &Value, usual: &str| it.as_str().unwrap_or(usual).into(), &fields["options"]);
        Self {
            n: fields["n"].as_u64().unwrap_or(0) as u32,
            form: text(&fields["form"], ""),
            method: text(&fields["method"], ""),
            options: (fields["method"] == "dense").then(|| DenseOptions {
                candidates: text(&options["candidates"], "polytope"),
                no_odd_formula: options["odd_formula"] == false,
                no_pruning: options["pruning"] == false,
                no_incremental_crt: options["incremental_crt"] == false,
            }),
            quantity: text(&fields["quantity"], "radius"),
            proved: fields["proved"] == true,
            ..common
        }
    }
}

impl Job {
    /// Reads and checks it.
    pub fn read(&self, catalog: Catalog) -> Result<engine::Job, Status> {
        catalog.job(&self.fields()?).map_err(invalid)
    }

    fn fields(&self) -> Result<Value, Status> {
        let mut fields = match &self.problem {
            Some(text) => serde_json::from_str::<Fields>(text).map_err(invalid)?.into(),
            None => self.released_fields(),
        };
        fields["degrees"] = json!(self.degrees);
        fields["route"] = json!(Some(&self.route).filter(|route| !route.is_empty()));
        fields["task_memory"] = json!(self.task_memory);
        Ok(fields)
    }

    fn released_fields(&self) -> Value {
        let or = |text: &str, usual: &str| if text.is_empty() { usual } else { text }.to_owned();
        let options = self.options.clone().unwrap_or_default();
        json!({
            "n": self.n,
            "quantity": or(&self.quantity, "radius"),
            "form": or(&self.form, "symmetric"),
            "method": or(&self.method, "grid"),
            "options": {
                "candidates": or(&options.candidates, "polytope"),
                "odd_formula": !options.no_odd_formula,
                "pruning": !options.no_pruning,
                "incremental_crt": !options.no_incremental_crt,
            },
            "proved": self.proved,
        })
    }
}

impl Assignment {
    /// The part of one that tells what to compute.
    pub fn of(job: &engine::Job, task: TaskId) -> Self {
        let (plan, cut) = (job.way.plan.clone(), job.way.cut.as_ref().map(Value::to_string));
        Self { job: Some(job.into()), task: Some(task.into()), plan, cut, ..Self::default() }
    }

    /// Undoes [`Self::of`].
    pub fn read(&self, catalog: Catalog) -> Result<(engine::Job, TaskId), Status> {
        let mut job = self.job.clone().unwrap_or_default().read(catalog)?;
        job.way.plan.clone_from(&self.plan);
        job.way.cut = self.cut.as_deref().map(serde_json::from_str).transpose().map_err(invalid)?;
        Ok((job, self.task.unwrap_or_default().into()))
    }
}

fn invalid(error: impl ToString) -> Status {
    Status::invalid_argument(crate::printable(&error.to_string(), 500))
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

impl From<Part> for PartId {
    fn from(Part { degree, index }: Part) -> Self {
        Self { degree: degree as u32, index }
    }
}

impl From<PartId> for Part {
    fn from(PartId { degree, index }: PartId) -> Self {
        Self { degree: degree as usize, index }
    }
}

impl Order {
    /// What status and the logs call its errand.
    pub fn phase(&self) -> &'static str {
        match self {
            Self::Lift(_) => "lift",
            Self::Check(_) => "check",
            Self::Probe(_) => "probe",
            Self::HandIn(_) => "hand-in",
        }
    }
}

//! What is asked for, and the way in which it is done.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use circum_algebra::PrimeField;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value;

use crate::{Degrees, Names, Problem, Round, TaskId};

/// A JSON object. Files, the database and gRPC all spell a job as one.
pub type Fields = serde_json::Map<String, Value>;

/// Some coefficients of one problem. A result is filed under its label, whatever the way to it.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Label {
    pub problem: Arc<dyn Problem>,
    pub degrees: Degrees,
}

/// How a job is done. From a user, the route and the memory are wishes, and the rest is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Way {
    /// One of the problem's routes. A stored job that names none goes [directly](Self::DIRECT).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub route: Option<String>,
    /// The bytes that the tasks are cut to fit, if that makes them smaller than usual.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub task_memory: Option<u64>,
    /// The plan's name. Releases 0.1 and 0.2 stored none, and meant their own plan for the route.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plan: Option<String>,
    /// Where the plan divides the job into tasks, unless that follows from the fields above.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut: Option<Value>,
}

/// All that it takes to list the tasks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[allow(missing_docs)]
pub struct Job {
    #[serde(flatten)]
    pub label: Label,
    #[serde(flatten)]
    pub way: Way,
}

impl Label {
    /// Its problem, if that is a `P`.
    pub fn problem_as<P: Problem>(&self) -> Option<&P> {
        (&*self.problem as &dyn Any).downcast_ref()
    }

    /// The same problem at other degrees.
    pub fn at(&self, degrees: Degrees) -> Self {
        Self { problem: Arc::clone(&self.problem), degrees }
    }

    /// Whether it has every coefficient.
    pub fn is_whole(&self) -> bool {
        self.degrees == self.problem.degrees()
    }

    /// Whether its result rests on no chance.
    pub fn is_proved(&self) -> bool {
        self.problem.rounds_to_prove(self.degrees.lowest).is_some()
    }

    /// `y^14`, or `y^3..5` for several degrees. Without a main variable, it is the problem's title.
    pub fn power(&self, degrees: impl fmt::Display) -> String {
        let Names { main, title, .. } = self.problem.names();
        main.map_or(title, |main| format!("{main}^{degrees}"))
    }

    /// `F_8`, or `F_8 at y^3..5`.
    pub fn title(&self) -> String {
        let title = self.problem.names().title;
        if self.is_whole() { title } else { format!("{title} at {}", self.power(self.degrees)) }
    }

    /// What its directory is called unless the user says otherwise.
    pub fn directory_name(&self) -> String {
        self.problem.directory_name(self.degrees)
    }

    fn fields(&self) -> Fields {
        let mut fields = self.problem.fields();
        fields.insert("degrees".into(), serde_json::json!(self.degrees));
        fields
    }
}

impl Way {
    /// The route of a stored job that names none.
    pub const DIRECT: &str = "direct";

    /// The name of a stored job's route.
    pub fn route(&self) -> &str {
        self.route.as_deref().unwrap_or(Self::DIRECT)
    }

    /// Whether two stored jobs of one label make the same blocks. What only one of them states is no
    /// difference: the other comes from an earlier release, or from before its survey.
    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.route(), self.task_memory) == (other.route(), other.task_memory)
            && self.plan.iter().zip(&other.plan).all(|(own, other)| own == other)
            && self.cut.iter().zip(&other.cut).all(|(own, other)| own == other)
    }
}

impl Job {
    /// The coefficients that it asks for.
    pub fn degrees(&self) -> Degrees {
        self.label.degrees
    }

    /// The field of one of its rounds.
    pub fn field(&self, round: Round) -> PrimeField {
        self.label.problem.field(&self.way, round)
    }

    /// Whether `task` belongs to a survey.
    pub fn is_survey(&self, task: TaskId) -> bool {
        task.stage == 0 && self.label.problem.has_survey()
    }

    /// Whether its survey has yet to decide its cut. Until then, its plan's later stages are a guess.
    pub fn awaits_survey(&self) -> bool {
        self.label.problem.awaits_survey(&self.way)
    }

    /// The job whose result this one reads.
    pub fn prerequisite(&self) -> Option<Self> {
        let problem = self.label.problem.prerequisite()?.problem;
        Some(Label { problem, degrees: self.degrees() }.into())
    }

    /// How many primes the widths at `degrees` are expected to call for.
    pub fn expected_rounds(&self, degrees: Degrees) -> u32 {
        let bits = degrees.iter().map(|degree| self.label.problem.expected_bits(&self.way, degree));
        (bits.fold(0.0, f64::max) as u32 + 1) / (self.field(Round(0)).prime().ilog2() + 1) + 1
    }

    /// Without its plan's name and its cut, which is how a submission finds an earlier one.
    pub fn spec(&self) -> Self {
        let Way { route, task_memory, .. } = &self.way;
        let way = Way { route: route.clone(), task_memory: *task_memory, ..Way::default() };
        Self { label: self.label.clone(), way }
    }

    /// Text that differs for every task of every job. Each block holds its digest.
    pub fn identity(&self, task: TaskId) -> String {
        self.label.problem.identity(self, task).unwrap_or_else(|| {
            // A survey makes its blocks before there is a cut.
            let cut = self.way.cut.as_ref().filter(|_| !self.is_survey(task));
            format!("{} {task}", serde_json::json!([self.spec(), self.way.plan, cut]))
        })
    }
}

/// The job whose way is left open.
impl From<Label> for Job {
    fn from(label: Label) -> Self {
        Self { label, way: Way::default() }
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Self) -> bool {
        let is_shared = Arc::ptr_eq(&self.problem, &other.problem);
        self.degrees == other.degrees
            && (is_shared || self.problem.fields() == other.problem.fields())
    }
}

impl Eq for Label {}

impl Serialize for Label {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Ordered(&self.fields().into(), self.problem.field_order()).serialize(serializer)
    }
}

/// JSON whose objects have their keys in a given order. A manifest is known by the digest of its bytes.
struct Ordered<'a>(&'a Value, &'a [&'a str]);

impl Serialize for Ordered<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(Value::Object(fields), order) = *self else { return self.0.serialize(serializer) };
        let listed = order.iter().filter_map(|&key| fields.get_key_value(key));
        let others = fields.iter().filter(|(key, _)| !order.contains(&key.as_str()));
        serializer
            .collect_map(listed.chain(others).map(|(key, value)| (key, Ordered(value, order))))
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fields().fmt(formatter)
    }
}

/// `F_8 by grid`.
impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let proved = if self.is_proved() { "proved " } else { "" };
        write!(formatter, "{proved}{} by {}", self.title(), self.problem.names().method)
    }
}

/// `F_9 by grid (sharded)`.
impl fmt::Display for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.way.route() {
            Way::DIRECT => self.label.fmt(formatter),
            route => write!(formatter, "{} ({route})", self.label),
        }
    }
}

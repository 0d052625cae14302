//! A job as flat fields, which is how flags, gRPC messages and files all spell it.

use std::str::FromStr;

use circum_engine::{Degrees, Fields, JobError};
use serde::{Deserialize, Serialize};
use strum::VariantNames;

use crate::{
    Candidates, DenseOptions, Form, Method, MethodName, Polygon, PolygonJob, Quantity, Refusal,
    Request, Route, Strategy, Target,
};

/// Not yet validated. What release 0.1 left out stays out, so that stored jobs compare equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Spec {
    #[serde(default, skip_serializing_if = "Quantity::is_implied")]
    pub quantity: Quantity,
    #[serde(rename = "n")]
    pub polygon: Polygon,
    /// All of them if absent.
    #[serde(skip)]
    pub degrees: Option<Degrees>,
    #[serde(default)]
    pub form: Form,
    #[serde(default)]
    pub method: MethodName,
    /// Only the `dense` method has any.
    #[serde(default, skip_serializing_if = "DenseOptions::is_default")]
    pub options: DenseOptions,
    /// From a user, `None` leaves the choice to the planner. In a stored job it means `direct`.
    #[serde(default, skip_serializing)]
    pub route: Option<Route>,
    /// The most bytes that a task may hold.
    #[serde(skip)]
    pub task_memory: Option<u64>,
    #[serde(rename = "proved", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_proved: bool,
}

impl Spec {
    /// Reads all but the degrees and the memory, which are the engine's fields.
    pub(crate) fn read(fields: &Fields) -> Result<Self, JobError> {
        let text = |name: &str| fields.get(name).and_then(|it| it.as_str());
        let sides = fields.get("n").and_then(|it| it.as_u64()).unwrap_or(0);
        by_name::<Quantity>("quantity", text("quantity"))?;
        Polygon::try_from(sides as usize)?;
        by_name::<Form>("form", text("form"))?;
        by_name::<MethodName>("method", text("method"))?;
        by_name::<Route>("route", text("route"))?;
        let candidates = fields.get("options").and_then(|options| options["candidates"].as_str());
        by_name::<Candidates>("candidates", candidates)?;
        Self::deserialize(fields).map_err(|cause| JobError::Malformed(cause.to_string()))
    }

    /// The job that was stored as this.
    pub fn job(&self) -> Result<PolygonJob, JobError> {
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
            (_, Some(option)) => return Err(Refusal::DenseOnly(option).into()),
            (MethodName::Grid, None) => Method::Grid,
            (MethodName::Resultant, None) => Method::Resultant,
        };
        let degrees = degrees.unwrap_or_else(|| Target { quantity, polygon }.degrees());
        let strategy = Strategy::of(quantity, method, route.unwrap_or(Route::Direct), task_memory)?;
        let job = PolygonJob {
            request: Request { quantity, polygon, degrees, form, is_proved },
            strategy,
        };
        job.validate().map(|()| job)
    }
}

/// The variant that a field names, if it is there. Serde's own error would repeat the caller's text.
pub(crate) fn by_name<T: FromStr + VariantNames>(
    field: &'static str,
    name: Option<&str>,
) -> Result<Option<T>, Refusal> {
    let unknown = |_| Refusal::UnknownName { field, names: T::VARIANTS };
    name.map(|name| name.parse().map_err(unknown)).transpose()
}

impl From<PolygonJob> for Spec {
    fn from(PolygonJob { request, strategy }: PolygonJob) -> Self {
        let Request { quantity, polygon, degrees, form, is_proved } = request;
        let (method, route, task_memory) = strategy.parts();
        Self {
            quantity,
            polygon,
            degrees: Some(degrees),
            form,
            method: method.words().0,
            options: if let Method::Dense(options) = method { options } else { Default::default() },
            route: Some(route).filter(|&route| route != Route::Direct),
            task_memory,
            is_proved,
        }
    }
}

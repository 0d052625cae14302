//! A request together with its strategy: the typed form of the engine's job.

use circum_algebra::PrimeField;
use circum_engine::{Degrees, Job, JobError, Round, Way};
use serde_json::Value;

use crate::{DenseOptions, Feature, Form, Polygon, Refusal, Request, Strategy, Target, primes};

/// All that it takes to list the tasks of a released plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct PolygonJob {
    pub request: Request,
    pub strategy: Strategy,
}

impl PolygonJob {
    /// The whole circumradius formula, directly.
    pub fn whole(polygon: Polygon) -> Self {
        Self { request: Request::whole(Target::radius(polygon)), strategy: Strategy::Direct }
    }

    /// The formula that it is about.
    pub fn target(&self) -> Target {
        self.request.target()
    }

    /// The coefficients that it asks for.
    pub fn degrees(&self) -> Degrees {
        self.request.degrees
    }

    /// The job whose result this one reads: the odd formula, for an even one by `dense`.
    pub fn prerequisite(&self) -> Option<Self> {
        let (Strategy::Dense(options), polygon) = (self.strategy, self.request.polygon) else {
            return None;
        };
        let odd = Polygon::try_from(polygon.sides() - 1)
            .ok()
            .filter(|_| options.odd_formula && polygon.is_even())?;
        Some(Self {
            request: Request { polygon: odd, form: Form::Symmetric, ..self.request },
            ..*self
        })
    }

    /// Checks a job that came from outside.
    pub(crate) fn validate(&self) -> Result<(), JobError> {
        let Request { polygon, is_proved, .. } = self.request;
        match self.strategy {
            Strategy::Resultant { .. } => Feature::ResultantMethod.ensure_reaches(polygon)?,
            Strategy::Support | Strategy::Dense(DenseOptions { pruning: true, .. })
                if is_proved =>
            {
                Err(Refusal::Pruned)?
            }
            Strategy::Area => {
                Feature::Area.ensure_reaches(polygon)?;
                if is_proved {
                    Err(Refusal::NoBound)?
                }
            }
            _ => {}
        }
        self.request.validate()
    }

    pub(crate) fn in_form(&self, form: Form) -> Self {
        Self { request: Request { form, ..self.request }, ..*self }
    }

    /// The field of one of its rounds.
    pub(crate) fn field(&self, round: Round) -> PrimeField {
        match self.strategy {
            Strategy::Product { .. } => primes::field_with_roots(round),
            _ => primes::field(round),
        }
    }

    pub(crate) fn bands(&self) -> Vec<Degrees> {
        match self.strategy.goes_by_degree() {
            true => self.degrees().iter().map(Degrees::only).collect(),
            false => vec![self.degrees()],
        }
    }

    /// The engine's job, as the plan of this `name` makes it.
    pub(crate) fn planned(self, name: &str, cut: Option<Value>) -> Job {
        let Job { label, way } = self.into();
        Job { label, way: Way { plan: Some(name.into()), cut, ..way } }
    }
}

//! A request together with the way to do it.

use std::fmt;

use circum_algebra::PrimeField;
use serde::{Deserialize, Serialize};

use crate::area::AreaPlan;
use crate::dense::DensePlan;
use crate::direct::DirectPlan;
use crate::product::ProductPlan;
use crate::resultant::ResultantPlan;
use crate::sharded::ShardedPlan;
use crate::{
    Conversion, Degrees, DenseOptions, Feature, Form, JobError, Method, Plan, Polygon, Quantity,
    Request, Round, Route, Spec, Strategy, Target,
};

/// All that it takes to list the tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "Spec", into = "Spec")]
#[allow(missing_docs)]
pub struct Job {
    pub request: Request,
    pub strategy: Strategy,
}

/// What a result is filed under. Two jobs with one label can stand in for each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Spec", into = "Spec")]
#[allow(missing_docs)]
pub struct Label {
    pub request: Request,
    pub method: Method,
}

impl Job {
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

    /// Without the planner's choices.
    pub fn label(&self) -> Label {
        Label { request: self.request, method: self.strategy.method() }
    }

    /// Checks a job that came from outside.
    pub fn validate(&self) -> Result<(), JobError> {
        if let Strategy::Resultant { .. } = self.strategy {
            Feature::ResultantMethod.ensure_reaches(self.request.polygon)?;
        }
        self.request.validate()?;
        match self.strategy {
            Strategy::Direct => Ok(()),
            _ if !self.request.quantity.is_radius() => Err(JobError::RadiusOnly),
            Strategy::Support | Strategy::Dense(DenseOptions { pruning: true, .. })
                if self.request.is_proved =>
            {
                Err(JobError::Pruned)
            }
            _ => Ok(()),
        }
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

    /// Cuts the job into tasks.
    pub fn plan(&self) -> Result<Box<dyn Plan>, JobError> {
        self.validate()?;
        let natural = self.in_form(self.strategy.natural_form());
        let plan: Box<dyn Plan> = match self.strategy {
            Strategy::Product { .. } => Box::new(ProductPlan::new(natural)?),
            Strategy::Direct if self.request.quantity == Quantity::Area => {
                Box::new(AreaPlan::new(natural))
            }
            Strategy::Direct => Box::new(DirectPlan::new(natural)?),
            Strategy::Sharded { .. } | Strategy::Series { .. } => {
                Box::new(ShardedPlan::new(natural))
            }
            Strategy::Support => Box::new(DensePlan::new(natural, Default::default())?),
            Strategy::Dense(options) => Box::new(DensePlan::new(natural, options)?),
            Strategy::Resultant { .. } => Box::new(ResultantPlan::new(natural)),
        };
        Ok(if natural == *self {
            plan
        } else {
            Box::new(Conversion::after(plan, self.request.form))
        })
    }

    pub(crate) fn in_form(&self, form: Form) -> Self {
        Self { request: Request { form, ..self.request }, ..*self }
    }

    /// The field of one of its rounds.
    pub fn field(&self, round: Round) -> PrimeField {
        match self.strategy {
            Strategy::Product { .. } => round.field_with_roots(),
            _ => round.field(),
        }
    }

    pub(crate) fn bands(&self) -> Vec<Degrees> {
        match self.strategy.goes_by_degree() {
            true => self.degrees().iter().map(Degrees::only).collect(),
            false => vec![self.degrees()],
        }
    }

    /// How many primes the widths at `degrees` are expected to call for.
    pub(crate) fn expected_rounds(&self, degrees: Degrees) -> u32 {
        let bits = degrees.iter().map(|degree| self.request.expected_bits(degree));
        (bits.fold(0.0, f64::max) as u32 + 1) / PrimeField::BITS + 1
    }
}

impl Label {
    /// What its directory is called unless the user says otherwise.
    pub fn directory_name(&self) -> String {
        let Self {
            request: request @ Request { quantity, polygon, degrees, form, is_proved },
            method,
        } = self;
        let words = [
            Some(format!("{}-{polygon}", quantity.names().directory)),
            (!request.is_whole()).then(|| format!("{}{degrees}", quantity.names().variable)),
            (*form != Form::default()).then(|| form.to_string()),
            (*method != Method::default()).then(|| method.joined(" ")),
            is_proved.then(|| "proved".into()),
        ];
        Vec::from_iter(words.into_iter().flatten()).join("-").replace(' ', "-").replace("..", "-")
    }

    /// A job with this label, to claim a directory for terms that are fetched or converted.
    pub fn stand_in(&self) -> Result<Job, JobError> {
        Spec::from(*self).job()
    }
}

/// `F_8 by grid`.
impl fmt::Display for Label {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let proved = if self.request.is_proved { "proved " } else { "" };
        write!(formatter, "{proved}{} by {}", self.request, self.method)
    }
}

/// `F_9 by grid (sharded)`.
impl fmt::Display for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.strategy.route() {
            Route::Direct => self.label().fmt(formatter),
            route => write!(formatter, "{} ({route})", self.label()),
        }
    }
}

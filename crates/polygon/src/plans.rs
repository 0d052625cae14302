//! Which plan each strategy has.

use circum_engine::{Degrees, JobError, Plan, Round, TaskId};
use serde_json::Value;

use crate::area::AreaPlan;
use crate::radius::{DensePlan, DirectPlan, ProductPlan, ResultantPlan, ShardedPlan};
use crate::{Conversion, DenseOptions, Polygon, PolygonJob, Strategy};

impl PolygonJob {
    /// Cuts the job into tasks.
    pub fn plan(&self) -> Result<Box<dyn Plan>, JobError> {
        self.plan_with(None)
    }

    /// The same, with the `cut` that was stored with the job.
    pub(crate) fn plan_with(&self, cut: Option<&Value>) -> Result<Box<dyn Plan>, JobError> {
        self.validate()?;
        let job = self.in_form(self.strategy.natural_form());
        let plan: Box<dyn Plan> = match job.strategy {
            Strategy::Product { .. } => Box::new(ProductPlan::new(job, cut)?),
            Strategy::Direct => Box::new(DirectPlan::new(job)?),
            Strategy::Sharded { .. } | Strategy::Series { .. } => Box::new(ShardedPlan::new(job)),
            Strategy::Support => Box::new(DensePlan::new(job, Default::default())?),
            Strategy::Dense(options) => Box::new(DensePlan::new(job, options)?),
            Strategy::Resultant { .. } => Box::new(ResultantPlan::new(job)),
            Strategy::Area => Box::new(AreaPlan::new(job)),
        };
        Ok(if job == *self { plan } else { Box::new(Conversion::after(plan, *self)) })
    }

    /// A task with no inputs, typical of the work of a job `like` this and short enough to time.
    pub fn yardstick(like: Strategy) -> Result<(Box<dyn Plan>, TaskId), JobError> {
        let mut job = Self::whole(Polygon::try_from(8)?);
        let mut task = TaskId { round: Round(0), stage: 0, index: 0 };
        if let Strategy::Dense(_) | Strategy::Support = like {
            job.strategy =
                Strategy::Dense(DenseOptions { odd_formula: false, ..Default::default() });
            (job.request.degrees, task.index) = (Degrees::only(1), 1);
        }
        Ok((job.plan()?, task))
    }
}

//! Keeping older workers at work. The planner may choose a route that came after their release, since
//! it cannot know who will join. If none of those who are there has it, the job takes one that they have.

use std::sync::Arc;

use circum_engine::{Choice, Wish};

use crate::Coordinator;
use crate::error::Result;
use crate::queue::stranded::{self, Stranded};

pub async fn stranded_jobs(coordinator: &Arc<Coordinator>) -> Result<()> {
    for Stranded { id, spec, planner_memory, plans } in stranded::all(&coordinator.database).await?
    {
        let Ok(job) = coordinator.catalog.job(&spec) else { continue };
        let wish = Wish {
            unwanted_route: Some(job.way.route().into()),
            memory: planner_memory as u64,
            ..Wish::default()
        };
        let choose = move || job.label.problem.choose(&job.label, &wish);
        let is_usable = |choice: &Choice| {
            plans.iter().any(|plan| plan == choice.plan.name())
                && choice.memory <= planner_memory as u64
                && coordinator.shortage(choice).is_none()
        };
        let choice = tokio::task::spawn_blocking(choose).await?.ok().filter(is_usable);
        stranded::settle(&coordinator.database, id, choice.as_ref(), coordinator.budget).await?;
    }
    Ok(())
}

//! Finished coefficients, as the files of a formula.

use std::collections::BTreeSet;

use bytes::Bytes;
use circum_archive::{Manifest, PartRecord};
use circum_polygon::{Degrees, Job, Round};
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use tonic::Status;

use crate::error::{Error, Result};
use crate::queue::{coefficients, jobs};
use crate::{Coordinator, store};

pub struct Results {
    pub job: jobs::JobRow,
    pub finished: Vec<usize>,
    /// Once all the wanted degrees are finished.
    pub manifest: Option<Manifest>,
}

/// What a job has of the `wanted` degrees: `D`, `A..B`, or all of its own.
pub async fn look_up(coordinator: &Coordinator, id: i64, wanted: Option<&str>) -> Result<Results> {
    // In this order, a job that is seen to be done is seen with all its coefficients.
    let job = jobs::find(&coordinator.database, id).await?;
    let finished = coefficients::degrees(&coordinator.database, id).await?;
    let degrees =
        wanted.map_or(Ok(job.job.degrees), |text| Degrees::parse(text, job.job.degrees))?;
    let mut manifest = None;
    if degrees.iter().all(|degree| finished.contains(&degree)) {
        let (mut rounds, mut parts) = (BTreeSet::new(), Vec::new());
        for coefficient in coefficients::within(&coordinator.database, id, degrees).await? {
            rounds.extend(coefficient.rounds.into_iter().map(|round| Round(round as u32)));
            parts.extend(coefficient.parts);
        }
        manifest = Some(Manifest::new(Job { degrees, ..job.job }, &Vec::from_iter(rounds), parts));
    }
    Ok(Results { job, finished, manifest })
}

/// The bytes of one of a manifest's files.
pub fn read_part(
    coordinator: &Coordinator,
    id: i64,
    part: &PartRecord,
) -> BoxStream<'static, Result<Bytes>> {
    let file = part.file.clone();
    let explain = move |error| match error {
        object_store::Error::NotFound { .. } => Status::data_loss(format!(
            "{file} is missing from the block store; submit the job again with a new --key"
        ))
        .into(),
        other => Error::from(other),
    };
    coordinator
        .store
        .read(&store::part_name(id, &part.sha256), 0..part.bytes)
        .map_err(explain)
        .boxed()
}

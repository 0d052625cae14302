//! Finished coefficients, as the files of a formula.

use std::collections::BTreeSet;

use bytes::Bytes;
use circum_archive::{Manifest, part};
use circum_engine::{Degrees, Job, JobError, Part, Round, Terms};
use tonic::Status;

use crate::error::{Error, Result};
use crate::queue::states::JobState;
use crate::queue::{coefficients, damage, jobs};
use crate::saved_part::ServedPart;
use crate::{Coordinator, audit};

pub struct Results {
    pub state: JobState,
    pub error: Option<String>,
    /// Without the damaged ones.
    pub finished: Vec<usize>,
    /// Once all the wanted degrees are finished.
    pub manifest: Option<Manifest>,
    /// Those of the manifest.
    pub parts: Vec<ServedPart>,
}

/// What a job has of the `wanted` degrees: `D`, `A..B`, or all of its own. The client reads parts
/// up to `part_version`.
pub async fn look_up(
    coordinator: &Coordinator,
    id: i64,
    wanted: Option<&str>,
    part_version: u32,
) -> Result<Results> {
    let results = read(coordinator, id, wanted, part_version).await?;
    if results.manifest.is_some() || results.state != JobState::Failed {
        return Ok(results);
    }
    // A damaged file may have been put back.
    audit::job(coordinator, id).await?;
    read(coordinator, id, wanted, part_version).await
}

/// The manifest and the parts of the `wanted` degrees. It fails unless those are all finished.
pub async fn finished(
    coordinator: &Coordinator,
    id: i64,
    wanted: Option<&str>,
    part_version: u32,
) -> Result<(Manifest, Vec<ServedPart>)> {
    let Results { state, error, manifest, parts, .. } =
        look_up(coordinator, id, wanted, part_version).await?;
    let cause = error.map(|error| format!(": {error}")).unwrap_or_default();
    let refusal =
        format!("job {id} has not finished those coefficients; its state is {state}{cause}");
    Ok((manifest.ok_or_else(|| Status::failed_precondition(refusal))?, parts))
}

async fn read(
    coordinator: &Coordinator,
    id: i64,
    wanted: Option<&str>,
    part_version: u32,
) -> Result<Results> {
    let mut snapshot = coordinator.database.snapshot().await?;
    let row = jobs::find(&mut snapshot, id).await?;
    let (job, damage) = (row.job(coordinator.catalog)?, damage::of(&mut snapshot, id).await?);
    let mut finished = coefficients::degrees(&mut snapshot, id).await?;
    finished.retain(|degree| !damage.degrees.contains(degree));
    let degrees = wanted
        .map_or(Ok(job.degrees()), |text| Degrees::parse(text, job.degrees()))
        .map_err(JobError::from)?;
    let (mut manifest, mut parts) = (None, Vec::new());
    if degrees.iter().all(|degree| finished.contains(&degree)) {
        let mut rounds = BTreeSet::new();
        for coefficient in coefficients::within(&mut snapshot, id, degrees).await? {
            rounds.extend(coefficient.rounds.into_iter().map(|round| Round(round as u32)));
            parts.extend(coefficient.parts.into_iter().map(|part| part.served_in(part_version)));
        }
        let job = Job { label: job.label.at(degrees), ..job };
        let records = parts.iter().map(|part| part.record.clone()).collect();
        manifest = Some(Manifest::new(&job, &Vec::from_iter(rounds), records));
    }
    snapshot.commit().await?;
    let (state, error) = damage.shown(row.state, row.error);
    Ok(Results { state, error, finished, manifest, parts })
}

/// A part of the result of the prerequisite of job `id`, checked against its checksum. It is in
/// version 1 if it can be, since every worker reads that.
pub async fn read_known(coordinator: &Coordinator, id: i64, part: Part) -> Result<Option<Bytes>> {
    let Some(first) = jobs::find(&coordinator.database, id).await?.needs_id else {
        return Ok(None);
    };
    let coefficient =
        coefficients::within(&coordinator.database, first, Degrees::only(part.degree)).await?.pop();
    let Some(saved) =
        coefficient.and_then(|found| found.parts.into_iter().nth(part.index as usize))
    else {
        return Ok(None);
    };
    saved.served_in(1).read(coordinator, first).await.map(Some)
}

/// All its parts at one degree.
pub async fn known_terms(coordinator: &Coordinator, id: i64, degree: usize) -> Result<Vec<Terms>> {
    let mut parts = Vec::new();
    while let Some(bytes) =
        read_known(coordinator, id, Part { degree, index: parts.len() as u64 }).await?
    {
        parts.push(part::decode(&bytes).map_err(Error::DamagedPrerequisite)?);
    }
    Ok(parts)
}

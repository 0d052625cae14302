//! Finished coefficients, as the files of a formula.

use std::collections::BTreeSet;

use bytes::Bytes;
use circum_archive::{Manifest, part};
use circum_formula::{Degrees, Job, Part, Request, Round, Terms};
use futures::TryStreamExt;

use crate::Coordinator;
use crate::error::{Error, Result};
use crate::parts::ServedPart;
use crate::queue::{coefficients, jobs};

pub struct Results {
    pub job: jobs::JobRow,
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
    // In this order, a job that is seen to be done is seen with all its coefficients.
    let job = jobs::find(&coordinator.database, id).await?;
    let finished = coefficients::degrees(&coordinator.database, id).await?;
    let degrees =
        wanted.map_or(Ok(job.job.degrees()), |text| Degrees::parse(text, job.job.degrees()))?;
    let (mut manifest, mut parts) = (None, Vec::new());
    if degrees.iter().all(|degree| finished.contains(&degree)) {
        let mut rounds = BTreeSet::new();
        for coefficient in coefficients::within(&coordinator.database, id, degrees).await? {
            rounds.extend(coefficient.rounds.into_iter().map(|round| Round(round as u32)));
            parts.extend(coefficient.parts.into_iter().map(|part| part.served_in(part_version)));
        }
        let request = Request { degrees, ..job.job.request };
        let records = parts.iter().map(|part| part.record.clone()).collect();
        manifest =
            Some(Manifest::new(Job { request, ..job.job }, &Vec::from_iter(rounds), records));
    }
    Ok(Results { job, finished, manifest, parts })
}

/// A part of the result of the prerequisite of job `id`, checked against its checksum. It is in
/// version 1, which every worker reads.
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
    let served = saved.served_in(1);
    let pieces: Vec<_> = served.open(coordinator, first).await?.try_collect().await?;
    let bytes = pieces.concat();
    served.record.authenticate(&bytes).map_err(Error::DamagedPrerequisite)?;
    Ok(Some(bytes.into()))
}

/// All its parts at one power of y.
pub async fn known_terms(coordinator: &Coordinator, id: i64, degree: usize) -> Result<Vec<Terms>> {
    let mut parts = Vec::new();
    while let Some(bytes) =
        read_known(coordinator, id, Part { degree, index: parts.len() as u64 }).await?
    {
        parts.push(part::decode(&bytes).map_err(Error::DamagedPrerequisite)?);
    }
    Ok(parts)
}

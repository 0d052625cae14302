//! Finished coefficients, as the files of a formula.

use std::collections::BTreeSet;

use bytes::Bytes;
use circum_archive::{Manifest, PartRecord, part};
use circum_formula::{Degrees, Job, Part, Request, Round, Terms};
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};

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
        wanted.map_or(Ok(job.job.degrees()), |text| Degrees::parse(text, job.job.degrees()))?;
    let mut manifest = None;
    if degrees.iter().all(|degree| finished.contains(&degree)) {
        let (mut rounds, mut parts) = (BTreeSet::new(), Vec::new());
        for coefficient in coefficients::within(&coordinator.database, id, degrees).await? {
            rounds.extend(coefficient.rounds.into_iter().map(|round| Round(round as u32)));
            parts.extend(coefficient.parts);
        }
        let request = Request { degrees, ..job.job.request };
        manifest = Some(Manifest::new(Job { request, ..job.job }, &Vec::from_iter(rounds), parts));
    }
    Ok(Results { job, finished, manifest })
}

/// The bytes of one of a manifest's files.
pub async fn read_part(
    coordinator: &Coordinator,
    id: i64,
    part: &PartRecord,
) -> Result<BoxStream<'static, Result<Bytes>>> {
    let name = store::part_name(id, &part.sha256);
    let harm = match coordinator.store.size(&name).await? {
        Some(size) if size == part.bytes => {
            return Ok(coordinator.store.read(&name, 0..size).err_into().boxed());
        }
        Some(_) => "damaged in",
        None => "missing from",
    };
    Err(Error::LostPart { file: part.file.clone(), harm })
}

/// A part of the result of the prerequisite of job `id`, checked against its checksum.
pub async fn read_known(coordinator: &Coordinator, id: i64, part: Part) -> Result<Option<Bytes>> {
    let Some(first) = jobs::find(&coordinator.database, id).await?.needs_id else {
        return Ok(None);
    };
    let coefficient =
        coefficients::within(&coordinator.database, first, Degrees::only(part.degree)).await?.pop();
    let Some(record) =
        coefficient.and_then(|found| found.parts.into_iter().nth(part.index as usize))
    else {
        return Ok(None);
    };
    let pieces: Vec<_> = read_part(coordinator, first, &record).await?.try_collect().await?;
    let bytes = pieces.concat();
    record.authenticate(&bytes).map_err(Error::DamagedPrerequisite)?;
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

//! The coefficients that have passed their check.

use circum_engine::{Degrees, Round};
use sqlx::types::Json;
use sqlx::{FromRow, PgExecutor, Result, query, query_as, query_scalar};

use super::sql;
use crate::database::{Database, Transaction};
use crate::saved_part::SavedPart;

#[derive(FromRow)]
pub struct Coefficient {
    pub rounds: Vec<i32>,
    #[sqlx(json)]
    pub parts: Vec<SavedPart>,
}

/// Records coefficients that were lifted from `rounds`, given all their parts.
pub async fn add(
    transaction: &mut Transaction,
    job_id: i64,
    rounds: &[Round],
    parts: &[SavedPart],
) -> Result<()> {
    let rounds: Vec<i32> = rounds.iter().map(|round| round.0 as i32).collect();
    query(sql::coefficients::ADD)
        .bind(job_id)
        .bind(rounds)
        .bind(Json(parts))
        .execute(transaction)
        .await
        .map(drop)
}

/// The degrees that are finished, in order.
pub async fn degrees(database: impl PgExecutor<'_>, job_id: i64) -> Result<Vec<usize>> {
    let degrees = query_scalar(sql::coefficients::DEGREES);
    let degrees: Vec<i32> = degrees.bind(job_id).fetch_all(database).await?;
    Ok(degrees.into_iter().map(|degree| degree as usize).collect())
}

/// The highest first.
pub async fn within(
    database: impl PgExecutor<'_>,
    job_id: i64,
    degrees: Degrees,
) -> Result<Vec<Coefficient>> {
    query_as(sql::coefficients::WITHIN)
        .bind(job_id)
        .bind(degrees.lowest as i32)
        .bind(degrees.highest as i32)
        .fetch_all(database)
        .await
}

/// The parts of all finished coefficients.
pub async fn parts(database: impl PgExecutor<'_>, job_id: i64) -> Result<Vec<SavedPart>> {
    let all = query_scalar(sql::coefficients::PARTS).bind(job_id);
    let all: Vec<Json<Vec<SavedPart>>> = all.fetch_all(database).await?;
    Ok(all.into_iter().flat_map(|parts| parts.0).collect())
}

/// The part with this checksum in some version, if a finished coefficient has it.
pub async fn part(
    database: &Database,
    job_id: i64,
    degree: Option<u32>,
    sha256: &str,
) -> Result<Option<SavedPart>> {
    let part = query_scalar(sql::coefficients::PART);
    let part: Option<Json<SavedPart>> =
        part.bind(job_id).bind(sha256).bind(degree.map(i64::from)).fetch_optional(database).await?;
    Ok(part.map(|part| part.0))
}

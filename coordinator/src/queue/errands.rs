//! The errands of a fold, as tasks of the queue.
//!
//! A fold that *orders* errands goes back into the queue, and waits for them as it waited for its blocks.
//! So no coordinator holds anything meanwhile. The errands stay, with their findings, until the fold is done
//! or a block of its band is made again.

use circum_proto::errand::Order;
use circum_proto::{Errand, Findings, Message};
use sqlx::{query, query_as};
use uuid::Uuid;

use super::leased::Leased;
use super::setbacks::end_attempt;
use super::signals::Signal;
use super::states::Ending;
use super::{locks, schedule, sql, transitions};
use crate::database::{Database, Transaction};
use crate::error::{Error, Result};

/// A new errand.
pub struct Ordered {
    pub order: Order,
    /// The only worker that can run it.
    pub keeper: Option<Uuid>,
    /// A worker that must not run it.
    pub barred: Option<Uuid>,
}

/// A finished one.
#[derive(Clone)]
pub struct Done {
    pub token: Uuid,
    /// `None` if a coordinator ran it.
    pub worker: Option<Uuid>,
    pub order: Order,
    pub findings: Findings,
}

/// Ends a fold's attempt, and has the fold wait for `errands`, each of whose threads holds so much `memory`.
/// The fold also waits for its band's hand-ins.
pub async fn order(
    database: &Database,
    fold: &Leased,
    errands: &[Ordered],
    memory: u64,
) -> Result<()> {
    let mut transaction = end_attempt(database, fold, Ending::HandedBack, None).await?;
    let encoded = |it: &Ordered| Errand { order: Some(it.order.clone()) }.encode_to_vec();
    query(sql::tasks::ADD_ERRANDS)
        .bind(fold.id)
        .bind(memory as i64)
        .bind(Vec::from_iter(errands.iter().map(|it| it.order.phase())))
        .bind(Vec::from_iter(errands.iter().map(encoded)))
        .bind(Vec::from_iter(errands.iter().map(|it| it.keeper)))
        .bind(Vec::from_iter(errands.iter().map(|it| it.barred)))
        .execute(&mut transaction)
        .await?;
    schedule::count_missing_inputs(&mut transaction, &[fold.id]).await?;
    Signal::Errands.send(&mut transaction).await?;
    Ok(transaction.commit().await?)
}

/// Those of a running fold, in the order in which it ordered them.
pub async fn of(database: &Database, fold: &Leased) -> Result<Vec<Done>> {
    let rows = query_as(sql::tasks::ERRANDS_OF).bind(fold.id).fetch_all(database).await?;
    let read = |(token, worker, errand, findings): (_, _, Vec<u8>, Option<Vec<u8>>)| {
        let order = Errand::decode(&*errand).ok()?.order?;
        let findings = Findings::decode(&*findings.unwrap_or_default()).ok()?;
        Some(Done { token, worker, order, findings })
    };
    let unreadable = || Error::UnreadableRow(sqlx::Error::Decode("an errand".into()));
    rows.into_iter().map(read).collect::<Option<_>>().ok_or_else(unreadable)
}

/// Ends an errand's attempt as done.
pub async fn finish(database: &Database, errand: &Leased, findings: &Findings) -> Result<()> {
    let mut transaction = locks::shared(database, errand.job_id).await?;
    transitions::finish(&mut transaction, errand, None)
        .await?
        .then_some(())
        .ok_or(Error::AttemptOver)?;
    let record = query(sql::tasks::SET_FINDINGS).bind(errand.id).bind(findings.encode_to_vec());
    record.execute(&mut transaction).await?;
    Ok(transaction.commit().await?)
}

/// For a fold that is done.
pub async fn forget(transaction: &mut Transaction, fold: &Leased) -> sqlx::Result<()> {
    query(sql::tasks::DROP_ERRANDS).bind(fold.id).execute(transaction).await.map(drop)
}

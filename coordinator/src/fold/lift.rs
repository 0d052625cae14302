//! The arithmetic of a fold, between the block store and the fold threads.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use circum_algebra::kernel::Kernel;
use circum_archive::block::Header;
use circum_engine::{Block, Input, Lifter, Plan, Round, TaskId, Terms, Verdict};
use circum_proto::LiftedPart;
use futures::{StreamExt, TryStreamExt, stream};
use rayon::prelude::*;
use tokio::runtime::Handle;
use tokio::sync::mpsc;

use super::effort::Effort;
use crate::error::{Error, Result};
use crate::names;
use crate::queue::tasks;

/// Each write waits for a flush, so many at once cost little more than one.
const CONCURRENT_WRITES: usize = 16;

/// What a fold works on.
#[derive(Clone)]
pub struct Scope {
    /// The degrees to lift.
    pub pending: Vec<usize>,
    /// The rounds to lift them with. The fold's own is the last.
    pub rounds: Vec<Round>,
    /// Finished degrees whose residues are still to be checked.
    pub only_checked: Vec<usize>,
    /// Whether the rounds include both checked ones and others' unchecked ones, as after a lift that failed.
    pub is_second_try: bool,
}

pub enum Lifted {
    /// The round's residues are right. These parts of exact coefficients are in the store.
    Sound { exact_parts: Vec<LiftedPart> },
    /// They are wrong, at least for this degree.
    Wrong { degree: usize },
}

/// Reads some of a job's blocks from threads that may block.
pub struct Reader {
    runtime: Handle,
    effort: Arc<Effort>,
    /// Each with its name and, once that has been read, its header.
    blocks: HashMap<TaskId, (String, OnceLock<Header>)>,
}

impl Reader {
    pub async fn new(effort: &Arc<Effort>, tasks: &[TaskId]) -> Result<Self> {
        let (database, job_id) = (&effort.coordinator.database, effort.fold.job_id);
        let names = effort.persist(|| tasks::blocks(database, job_id, tasks)).await?;
        let blocks =
            names.into_iter().map(|(task, name)| (task, (name, OnceLock::new()))).collect();
        Ok(Self { runtime: Handle::current(), effort: Arc::clone(effort), blocks })
    }

    pub fn has(&self, task: TaskId) -> bool {
        self.blocks.contains_key(&task)
    }

    pub fn read(&self, input: &Input) -> Result<Block> {
        let missing = || Error::Unreadable { task: input.task, cause: "is missing".into() };
        let (name, header) = self.blocks.get(&input.task).ok_or_else(missing)?;
        let Effort { coordinator, job, .. } = &*self.effort;
        self.wait_for(|| coordinator.store.block(name, header, job, input))
    }

    /// Repeats a `step` through any outage.
    pub fn wait_for<T, E: Into<Error>, F: Future<Output = Result<T, E>>>(
        &self,
        step: impl Fn() -> F,
    ) -> Result<T> {
        self.runtime.block_on(self.effort.persist(step))
    }
}

/// Lifts what can be lifted, and checks the fold's round for the rest.
pub async fn lift(
    effort: &Arc<Effort>,
    plan: &Arc<dyn Plan>,
    Scope { pending, rounds, only_checked, .. }: Scope,
) -> Result<Lifted> {
    let Effort { coordinator, fold, .. } = &**effort;
    let (plan, newest) = (Arc::clone(plan), fold.task.round);
    let mut sources = Vec::from_iter(plan.sources(only_checked.iter().copied(), newest));
    for &round in &rounds {
        sources.extend(plan.sources(pending.iter().copied(), round));
    }
    let reader = Reader::new(effort, &sources).await?;
    effort.parts_expected.store(pending.iter().map(|&it| plan.parts(it) as usize).sum(), Relaxed);
    let (lifted_parts, mut unsaved) = mpsc::channel::<(String, Vec<u8>)>(CONCURRENT_WRITES);

    let lifting = effort.compute(move |_| {
        let lifter = Lifter::new(Kernel::best(), &mut rand::rng());
        let read = |input: &Input| reader.read(input);
        for degree in only_checked {
            if !lifter.is_sound(&*plan, degree, newest, read)? {
                return Ok(vec![(degree, Verdict::WrongResidues, vec![])]);
            }
        }
        let fold_one = |&degree: &usize| {
            let save = |part, terms: &Terms| {
                let (part, bytes) = circum_errand::encode(&plan.job().label, part, terms);
                // The receiver is gone once the fold has been abandoned.
                let sent = lifted_parts.blocking_send((part.sha256.clone(), bytes));
                sent.map(|()| part).map_err(|_| Error::AttemptOver)
            };
            let (verdict, records) = lifter.fold(&*plan, degree, &rounds, read, save)?;
            Ok((degree, verdict, records))
        };
        pending.par_iter().with_max_len(1).map(fold_one).collect::<Result<Vec<_>>>()
    });
    let save = |(sha256, bytes): (String, Vec<u8>)| async move {
        let (name, bytes) = (names::part_name(fold.job_id, &sha256), Bytes::from(bytes));
        effort.parts_lifted.fetch_add(1, Relaxed);
        effort.persist(|| coordinator.store.put(&name, bytes.clone())).await
    };
    let unsaved = stream::poll_fn(|context| unsaved.poll_recv(context));
    let saving = unsaved.map(save).buffer_unordered(CONCURRENT_WRITES).try_collect::<()>();
    let (verdicts, ()) = tokio::try_join!(lifting, saving)?;

    let mut exact_parts = Vec::new();
    for (degree, verdict, records) in verdicts? {
        match verdict {
            Verdict::WrongResidues => return Ok(Lifted::Wrong { degree }),
            Verdict::NeedsAnotherPrime => {}
            Verdict::Exact => exact_parts.extend(records),
        }
    }
    Ok(Lifted::Sound { exact_parts })
}

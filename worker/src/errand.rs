//! Doing shares of the coordinator's folds, beside the worker's tasks.
//!
//! Errands mostly wait for the link, so they take no threads from the tasks. A worker runs one check at a
//! time, which receives, and one other errand, which sends.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use circum_archive::block::{Header, Owner};
use circum_engine::{Block, Input, Plan, TaskId};
use circum_errand::{Runner, Storage};
use circum_proto::errand::Order;
use circum_proto::locate_request::Object;
use circum_proto::{Assignment, ClaimErrandResponse, LiftedPart, PartId, finish_request};
use futures::{StreamExt, TryFutureExt, TryStreamExt, stream};
use tokio::runtime::Handle;
use tokio::sync::{OnceCell, mpsc};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use crate::attempt::{Attempt, on_threads, plan_of};
use crate::direct::{Fault, Located, Source, Transfers};
use crate::lease::Lease;
use crate::setback::Setback;
use crate::{Worker, claim_errand};

/// An errand's view of the store, for its threads.
struct Remote {
    runtime: Handle,
    worker: Arc<Worker>,
    lease: Lease,
    is_persistent: bool,
    plan: Arc<dyn Plan>,
    blocks: Mutex<HashMap<TaskId, Arc<OpenBlock>>>,
    lifted: mpsc::Sender<(PartId, Bytes)>,
    /// Cancelled once nobody waits for the errand. The runtime may then be shutting down.
    abandoned: CancellationToken,
}

/// Where a block is, and its header once that has been read.
type OpenBlock = (Located, OnceCell<Header>);

/// Returns only if the coordinator refuses the worker.
pub async fn keep_running(worker: Arc<Worker>, wants_check: bool) -> Status {
    let worker = &worker;
    // A coordinator that has never offered its store has no errands, and may be too old to be asked.
    worker.access.reach.changed_from(&None).await;
    loop {
        match claim_errand(&worker.link, worker.heartbeat.worker_id(), wants_check).await {
            Ok(ClaimErrandResponse {
                assignment: Some(assignment),
                errand: Some(errand),
                memory,
            }) => {
                let attempt = Attempt::begin(worker, &assignment);
                attempt
                    .see_through(run(worker, &attempt.lease, &assignment, errand.order, memory))
                    .await;
            }
            Ok(_) => {}
            Err(refusal) => return refusal,
        }
    }
}

async fn run(
    worker: &Arc<Worker>,
    lease: &Lease,
    assignment: &Assignment,
    order: Option<Order>,
    memory_of_a_thread: u64,
) -> Result<&'static str, Setback> {
    let order = order.ok_or_else(|| Setback::failed("this worker's release has no such errand"))?;
    let (transfers, phase) =
        (Transfers { worker, lease, is_persistent: assignment.keep }, order.phase());
    if let Order::HandIn(kept) = &order {
        return transfers
            .hand_in(kept)
            .await
            .map(|()| phase)
            .map_err(|fault| setback(worker, fault));
    }
    let (plan, _) = plan_of(worker, assignment).await?;
    let (_reservation, threads) = worker.room.reserve_for_errand(memory_of_a_thread).await;
    let (lifted, mut unsaved) = mpsc::channel(1);
    let remote = Remote {
        runtime: Handle::current(),
        worker: Arc::clone(worker),
        lease: lease.clone(),
        is_persistent: transfers.is_persistent,
        plan,
        blocks: Mutex::default(),
        lifted,
        abandoned: CancellationToken::new(),
    };
    let _is_awaited = remote.abandoned.clone().drop_guard();
    let computing = on_threads(threads, move || {
        let (plan, control) = (&*remote.plan, &*remote.lease.control);
        let findings = Runner { plan, storage: &remote, control }.run(&order)?;
        // The fault may be in this node's view of the store, so the check is left to another.
        match circum_errand::unconfirmed(&order, &findings).first() {
            Some(part) => Err(Setback::failed(format!("part {} reads as damaged", part.object))),
            None => Ok(findings),
        }
    });
    let saving = async move {
        let unsaved = stream::poll_fn(|context| unsaved.poll_recv(context));
        let saved = unsaved.map(|(part, bytes)| transfers.write(Some(part), Source::Memory(bytes)));
        saved.buffer_unordered(threads + 1).try_collect::<()>().await
    };
    // The threads keep their room until they have stopped, which they do once nobody takes their parts.
    let (findings, saved) = tokio::join!(computing, saving);
    saved.map_err(|fault| setback(worker, fault))?;
    transfers.finish(Some(finish_request::Result::Findings(findings??))).await?;
    Ok(phase)
}

/// A worker whose access has failed gets no more errands for a while.
fn setback(worker: &Worker, fault: Fault) -> Setback {
    if let Fault::Failed(_) = fault {
        worker.access.reach.note_failure(&fault);
    }
    fault.into()
}

impl Remote {
    fn transfers(&self) -> Transfers<'_> {
        Transfers { worker: &self.worker, lease: &self.lease, is_persistent: self.is_persistent }
    }

    fn wait_for<T>(&self, read: impl Future<Output = Result<T, Setback>>) -> Result<T, Setback> {
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                () = self.abandoned.cancelled() => Err(Setback::Over),
                outcome = read => outcome,
            }
        })
    }

    async fn read_block(&self, Input { task, sections }: &Input) -> Result<Block, Setback> {
        let unreadable = |cause: String| Setback::Failed { cause, unreadable: Some(*task) };
        let damaged = |damage| unreadable(format!("block {task} {damage}"));
        let failed = |fault| match fault {
            Fault::Missing(_) => unreadable(format!("block {task} is missing")),
            other => setback(&self.worker, other),
        };
        let new = || Arc::new((Located::new(Object::Block((*task).into())), OnceCell::new()));
        let block = Arc::clone(
            self.blocks
                .lock()
                .expect("no holder of the lock panics")
                .entry(*task)
                .or_insert_with(new),
        );
        let (block, header) = &*block;
        let read_header = || async {
            let bytes = self.transfers().header(block).await.map_err(failed)?;
            Header::parse_alone(&bytes, Owner::new(self.plan.job(), *task)).map_err(damaged)
        };
        let header = header.get_or_try_init(read_header).await?;
        let range = header.locate(sections).map_err(damaged)?;
        let mut bytes = vec![0; (range.end - range.start) as usize];
        self.transfers().read(block, range.start, &mut bytes).await.map_err(failed)?;
        header.decode(sections, &bytes).map_err(damaged)
    }
}

impl Storage for Remote {
    type Error = Setback;

    fn block(&self, input: &Input) -> Result<Block, Setback> {
        self.wait_for(self.read_block(input))
    }

    /// Only the coordinator can tell that the store lacks a part, and not just this node's view of it.
    fn part(&self, part: &LiftedPart) -> Result<Option<Bytes>, Setback> {
        let (object, mut bytes) =
            (Located::new(Object::Part(part.object.clone())), vec![0; part.bytes as usize]);
        let read = self.transfers().read(&object, 0, &mut bytes);
        self.wait_for(read.map_err(|fault| setback(&self.worker, fault)))?;
        Ok(Some(bytes.into()))
    }

    fn save(&self, part: PartId, bytes: Bytes) -> Result<(), Setback> {
        self.lifted.blocking_send((part, bytes)).map_err(|_| Setback::Over)
    }
}

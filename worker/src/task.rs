//! One attempt at one task: download, compute, upload.
//!
//! A block goes the shortest way that works: to the scratch directory, to the store, or through the coordinator.

use std::sync::Arc;

use bytes::Bytes;
use circum_archive::block::{self, Header, Owner};
use circum_engine::{Block, Description, Input, Inputs, Job, Plan, TaskId};
use circum_proto::Assignment;
use circum_proto::locate_request::Object;
use futures::{StreamExt, TryStreamExt, stream};
use tracing::{info, warn};

use crate::attempt::{Attempt, on_threads, plan_of, unless_it_panics};
use crate::direct::{Fault, Located, Source, Transfers};
use crate::lease::Lease;
use crate::setback::Setback;
use crate::{Reservation, Worker, transfer};

const CONCURRENT_DOWNLOADS: usize = 4;

/// A task that has its room.
struct Placed {
    plan: Arc<dyn Plan>,
    task: TaskId,
    description: Description,
    reservation: Reservation,
}

/// Reserves room for an assignment, and returns the rest of the attempt.
pub async fn begin(
    worker: &Arc<Worker>,
    assignment: Assignment,
) -> impl Future<Output = ()> + use<> {
    let attempt = Attempt::begin(worker, &assignment);
    let (placed, worker) = (unless_it_panics(place(worker, &assignment)).await, Arc::clone(worker));
    async move {
        attempt
            .see_through(async { produce(&worker, placed?, &attempt.lease, assignment.keep).await })
            .await
    }
}

async fn place(worker: &Arc<Worker>, assignment: &Assignment) -> Result<Placed, Setback> {
    let (plan, task) = plan_of(worker, assignment).await?;
    let description = plan.describe(task)?;
    Ok(Placed { plan, task, reservation: worker.room.reserve(&description), description })
}

async fn produce(
    worker: &Worker,
    placed: Placed,
    lease: &Lease,
    keep: bool,
) -> Result<&'static str, Setback> {
    let Placed { plan, task, description, mut reservation } = placed;
    let transfers = Transfers { worker, lease, is_persistent: false };
    reservation.wait_for_errands().await;

    let downloads =
        stream::iter(plan.inputs(task)).map(|input| download(transfers, plan.job(), input));
    let mut inputs = Inputs {
        blocks: downloads.buffered(CONCURRENT_DOWNLOADS).try_collect().await?,
        known: vec![],
    };
    if let Some(degree) = description.known_degree {
        inputs.known = transfer::download_known(worker, lease, degree).await?;
    }
    if let Some(remark) = plan.remark(task, &inputs) {
        info!("{remark}");
    }

    let control = Arc::clone(&lease.control);
    let run = move || {
        control.ensure_wanted()?;
        plan.run(task, inputs, &control)
            .map(|block| block::encode_in_its_place(block, Owner::new(plan.job(), task)))
    };
    // A task that is lost is told to stop, but keeps its room until it has.
    let computed = reservation.on_threads(|threads| on_threads(threads, run)).await;
    if lease.lost.is_cancelled() {
        return Err(Setback::Over);
    }
    let bytes = computed?.map_err(Setback::failed)?;
    reservation.keep_for_upload(bytes.len() as u64);
    upload(transfers, bytes.into(), keep).await?;
    Ok(description.phase)
}

async fn download(transfers: Transfers<'_>, job: &Job, input: Input) -> Result<Block, Setback> {
    let Transfers { worker, lease, .. } = transfers;
    let mut fault = None;
    if worker.access.reach.is_usable() || !worker.access.kept().is_empty() {
        match read_directly(transfers, job, &input).await {
            Ok(block) => return Ok(block),
            Err(cause) => fault = Some(cause),
        }
    }
    transfer::download(worker, job, lease, input).await.inspect(|_| blame_own_access(worker, fault))
}

async fn read_directly(transfers: Transfers<'_>, job: &Job, input: &Input) -> Result<Block, Fault> {
    let (block, owner) =
        (Located::new(Object::Block(input.task.into())), Owner::new(job, input.task));
    let damaged = |damage| Fault::Failed(format!("block {} {damage}", input.task));
    let header = transfers.header(&block).await?;
    let range = Header::parse_alone(&header, owner)
        .and_then(|it| it.locate(&input.sections))
        .map_err(damaged)?;
    let mut bytes = vec![0; header.len() + (range.end - range.start) as usize];
    let (start, rest) = bytes.split_at_mut(header.len());
    start.copy_from_slice(&header);
    transfers.read(&block, range.start, rest).await?;
    block::decode_excerpt(bytes, owner, &input.sections).map_err(damaged)
}

async fn upload(transfers: Transfers<'_>, block: Bytes, keep: bool) -> Result<(), Setback> {
    let Transfers { worker, lease, .. } = transfers;
    if keep {
        match transfers.keep(&block).await {
            Ok(()) => return Ok(()),
            Err(Fault::Refused(_)) => {}
            Err(fault) => warn!(cause = %fault, "cannot keep the block, so it goes to the store"),
        }
    }
    let mut fault = None;
    if worker.access.reach.is_usable() {
        match transfers.store(Source::Memory(block.clone())).await {
            Ok(()) => return Ok(()),
            Err(cause) => fault = Some(cause),
        }
    }
    transfer::upload(worker, lease, block).await?;
    blame_own_access(worker, fault);
    Ok(())
}

/// After the coordinator has managed a transfer that this worker could not.
fn blame_own_access(worker: &Worker, fault: Option<Fault>) {
    fault.iter().for_each(|fault| worker.access.reach.note_failure(fault));
}

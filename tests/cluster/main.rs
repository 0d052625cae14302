//! Clusters of real processes on a real PostgreSQL. All their traffic stays on this machine.
//!
//! Each test starts its own server, or makes its own database on the one that `DATABASE_URL` names.
#![allow(clippy::unwrap_used)]

mod area;
mod backups;
mod browser;
mod bucket;
mod census;
mod cluster;
mod containment;
mod damage;
mod database;
mod dense;
mod deploy;
mod diagram;
mod direct;
mod expansions;
mod explore;
mod faults;
mod http;
mod jobs;
mod keepers;
mod network;
mod outages;
mod page;
mod process;
mod product;
mod puppet;
mod puppet_errands;
mod relay;
mod releases;
mod removal;
mod results;
mod resuming;
mod s3;
mod security;
mod sharded;
mod sharing;
mod sides;
mod soak;
mod steering;
mod storage;
#[path = "../support/mod.rs"]
mod support;
mod suspects;
mod toy;
mod workers;

use std::sync::LazyLock;

static RUNTIME: LazyLock<tokio::runtime::Runtime> =
    LazyLock::new(|| tokio::runtime::Runtime::new().unwrap());

fn block_on<T>(future: impl Future<Output = T>) -> T {
    RUNTIME.block_on(future)
}

/// Waits until `holds` does.
#[track_caller]
fn eventually(what: &str, holds: impl FnMut() -> bool) {
    support::within(240, what, holds);
}

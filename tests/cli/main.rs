//! The `circum` binary, as its users meet it.
#![allow(clippy::unwrap_used)]

mod compute;
mod damage;
mod dense;
mod exports;
mod published;
mod releases;
#[path = "../support/mod.rs"]
mod support;
mod usage;

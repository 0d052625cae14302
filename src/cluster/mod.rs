//! The commands that run and use a cluster.

mod connection;
pub mod control;
pub mod coordinator;
pub mod demo;
pub mod fetch;
mod logging;
mod seconds;
pub mod status;
mod status_view;
pub mod submit;
pub mod wanted;
pub mod worker;

//! The commands that serve a page on this machine.

pub mod diagram;
pub mod explore;
mod port;

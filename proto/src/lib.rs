//! The gRPC protocol between circum's coordinators, workers and clients.
//!
//! The `.proto` files are the stable interface.

mod chunk;
mod convert;
mod link;
mod text;

#[allow(missing_docs, clippy::all)]
mod generated {
    tonic::include_proto!("circum.v1");
}

pub use chunk::{Download, MAX_CHUNK, chunks, receive};
pub use generated::*;
pub use link::{Link, LinkError, PATIENCE, Patience, Service, is_transient, within};
pub use prost::Message;
pub use text::{Token, describe, printable};

/// The longest message that holds a job. An expansion's has all its text.
pub const MAX_JOB_MESSAGE: usize = 48 << 20;

/// The encoded definitions, for the reflection service.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");

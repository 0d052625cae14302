//! Formulas, checkpoints and blocks on disk, for any problem.
//!
//! Every file carries a version and a checksum.

pub mod block;
mod bytes;
mod checkpoint;
pub mod disk;
mod draft;
mod error;

mod finished;
mod formula;
mod inspector;
mod locked;
mod manifest;
pub mod part;
mod paths;
pub mod sealed;
mod space;
mod whole;

pub use draft::{Draft, Opened};
pub use error::{Damage, Error};
pub use formula::Formula;
pub use inspector::Inspector;
pub use locked::Locked;
pub use manifest::{Manifest, PartRecord};
pub use paths::shown;
pub use space::{NoRoom, ensure_room, free_space, used_space};
pub use whole::{create_whole, replace_whole};

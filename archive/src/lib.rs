//! Formulas and blocks on disk, and exports for algebra systems.
//!
//! Every file carries a version and a checksum.

pub mod block;
mod bytes;
mod disk;
mod draft;
mod error;
pub mod export;
mod finished;
mod formula;
mod locked;
mod manifest;
pub mod part;
mod sealed;
mod space;
mod whole;

pub use draft::{Draft, Opened};
pub use error::{Damage, Error};
pub use formula::Formula;
pub use locked::shown;
pub use manifest::{CheckRecord, Manifest, PartRecord};
pub use space::{NoRoom, ensure_room, free_space, used_space};
pub use whole::{create_whole, replace_whole};

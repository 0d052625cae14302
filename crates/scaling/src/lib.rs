//! What a job will take on a cluster, and how to cut it for the nodes at hand.

mod cut;
mod model;

use circum_engine::{Degrees, Plan};

pub use cut::cut;
pub use model::{Bottleneck, Cluster, Scaling};

/// Under `--direct`, workers lift a lot whose residues modulo one prime have at least so many bytes. For less,
/// the messages would outweigh the residues.
pub const SHARED_BYTES: u64 = 16 << 10;

/// Equal machines, each with one worker.
#[derive(Clone, Copy, Debug)]
pub struct Nodes {
    /// How many there are.
    pub count: u32,
    /// Of each.
    pub cores: u32,
}

impl Nodes {
    /// For nodes that have yet to join.
    pub const USUAL_CORES: u32 = 64;
}

/// The bands whose blocks may stay on one node, each with its number.
pub fn keepable_bands(plan: &dyn Plan) -> Vec<(usize, Degrees)> {
    let mut bands = Vec::from_iter(plan.bands().into_iter().enumerate());
    bands.retain(|&(_, band)| plan.residue_bytes(band) >= SHARED_BYTES);
    if bands.len() > 1 && plan.has_separate_bands() { bands } else { vec![] }
}

/// How many bytes of a kept band's blocks idle nodes may make, and so send through the store. The store then
/// carries the result twice, and these bytes twice.
pub fn spare_bytes(plan: &dyn Plan, band: Degrees) -> u64 {
    plan.saved_bytes(band) / 8
}

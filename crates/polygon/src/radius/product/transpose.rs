//! From one way to fill lanes to the other. While sampling, each lane has a head, and each member a pack. In a
//! bundle, each lane has a member, and each head a list of packs.

use circum_algebra::kernel::{MAX_PLAIN_LANES, PackedField};
use circum_algebra::vectorized;

/// A residue for each head and member.
pub struct Transposer<F> {
    field: F,
    members: usize,
    /// By head.
    residues: Vec<u64>,
}

impl<F: PackedField> Transposer<F> {
    /// For up to this many members.
    pub fn new(field: F, members: usize) -> Self {
        Self { field, members, residues: vec![0; members * F::LANES] }
    }

    /// Takes the packs of the first few members.
    pub fn put_members(&mut self, packs: &[F::Pack]) {
        vectorized!(F, self.field, {
            for (member, &pack) in packs.iter().enumerate() {
                let mut lanes = [0; MAX_PLAIN_LANES];
                self.field.store(pack, &mut lanes);
                for (lane, &residue) in lanes[..F::LANES].iter().enumerate() {
                    self.residues[lane * self.members + member] = residue;
                }
            }
        });
    }

    /// Appends one head's vector of the first few members to `packs`.
    pub fn append_lane(&self, lane: usize, members: usize, packs: &mut Vec<F::Pack>) {
        let start = packs.len();
        packs.resize(start + members.div_ceil(F::LANES), self.field.zero());
        self.field.load_all(&self.residues[lane * self.members..][..members], &mut packs[start..]);
    }
}

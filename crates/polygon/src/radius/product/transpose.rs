//! Between the two ways to fill lanes. While sampling, each lane has a head, and each member a pack. In a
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

    /// Takes one head's vector.
    pub fn put_lane(&mut self, lane: usize, vector: &[F::Pack]) {
        self.field.store_all(vector, &mut self.residues[lane * self.members..][..self.members]);
    }

    /// Gives each of these members' packs to its place in `packs`.
    pub fn scatter(&self, places: impl Iterator<Item = (usize, usize)>, packs: &mut [F::Pack]) {
        vectorized!(F, self.field, {
            for (member, place) in places {
                let mut lanes = [0; MAX_PLAIN_LANES];
                for (lane, residue) in lanes[..F::LANES].iter_mut().enumerate() {
                    *residue = self.residues[lane * self.members + member];
                }
                packs[place] = self.field.load(&lanes);
            }
        });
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

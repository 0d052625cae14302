//! Checking a block as it streams by, against the shape that its plan gives it.

use circum_engine::{Plan, TaskError, TaskId};
use xxhash_rust::xxh3::Xxh3Default;

use crate::Damage;
use crate::block::{Header, Owner, RESIDUE_BYTES};

/// A block whose task decides its shape may have this many sections.
const FREE_SECTIONS: usize = 1 << 16;

/// It holds only the header.
pub struct Inspector {
    owner: Owner,
    /// Where each section must start, and then where the block must end.
    offsets: Vec<u64>,
    /// The most bytes that the block may have, while its own header has yet to tell its shape.
    bound: Option<u64>,
    header: Vec<u8>,
    position: u64,
    /// Of the sections that are complete.
    checksums: Vec<u64>,
    hasher: Xxh3Default,
}

impl Inspector {
    /// For the block of `task`. Some tasks decide their own shape, within the size that their plan states.
    pub fn of(plan: &dyn Plan, task: TaskId) -> Result<Self, TaskError> {
        let owner = Owner::new(plan.job(), task);
        let Some(residues) = plan.most_residues(task)? else {
            return Ok(Self::new(owner, plan.sections(task)?));
        };
        let bound = Header::len_with(FREE_SECTIONS) as u64 + residues * RESIDUE_BYTES as u64;
        Ok(Self { bound: Some(bound), ..Self::new(owner, vec![]) })
    }

    /// For a block with this many residues in each section.
    pub fn new(owner: Owner, sections: Vec<u64>) -> Self {
        let mut offsets = vec![Header::len_with(sections.len()) as u64];
        for (index, len) in sections.into_iter().enumerate() {
            offsets.push(offsets[index] + len * RESIDUE_BYTES as u64);
        }
        Self {
            owner,
            offsets,
            bound: None,
            header: vec![],
            position: 0,
            checksums: vec![],
            hasher: Xxh3Default::new(),
        }
    }

    /// The block's length in bytes, or a bound on it until that is known.
    pub fn expected_len(&self) -> u64 {
        self.bound.unwrap_or(self.offsets[self.offsets.len() - 1])
    }

    /// How many bytes have gone by.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Takes the next bytes. Fails as soon as there are too many.
    pub fn inspect(&mut self, mut bytes: &[u8]) -> Result<(), Damage> {
        if let Some(bound) = self.bound {
            return self.await_header(bytes, bound);
        }
        if self.position + bytes.len() as u64 > self.expected_len() {
            return Err(Damage::invalid(format_args!(
                "it is longer than the {} bytes of its task",
                self.expected_len()
            )));
        }
        let mut take_until = |end: u64, position: &mut u64| {
            let taken;
            (taken, bytes) =
                bytes.split_at(bytes.len().min(end.saturating_sub(*position) as usize));
            *position += taken.len() as u64;
            taken
        };
        self.header.extend(take_until(self.offsets[0], &mut self.position));
        for &end in &self.offsets[self.checksums.len() + 1..] {
            self.hasher.update(take_until(end, &mut self.position));
            if self.position < end {
                break;
            }
            self.checksums.push(std::mem::take(&mut self.hasher).digest());
        }
        Ok(())
    }

    /// Gathers bytes until the header is whole, and then inspects them against the shape that it gives.
    fn await_header(&mut self, bytes: &[u8], bound: u64) -> Result<(), Damage> {
        self.header.extend(bytes);
        self.position += bytes.len() as u64;
        let header = match Header::parse_alone(&self.header, self.owner) {
            Err(Damage::Truncated) => return Ok(()),
            header => header?,
        };
        if header.offsets.last() > Some(&bound) {
            return Err(Damage::invalid(format_args!(
                "it is longer than the {bound} bytes of its task"
            )));
        }
        (self.offsets, self.bound, self.position) = (header.offsets, None, 0);
        let gathered = std::mem::take(&mut self.header);
        self.inspect(&gathered)
    }

    /// The same digest as [`Self::finish`] gives, from the `header` of a block of `len` bytes. It is left to
    /// the block's readers to compare the sections with their checksums.
    pub fn finish_with_header(mut self, header: &[u8], len: u64) -> Result<u64, Damage> {
        let parsed = Header::parse(header, len, self.owner)?;
        self.inspect(&header[..Header::len(header)?])?;
        (self.position, self.checksums) = (len, parsed.checksums);
        self.finish()
    }

    /// A digest of what went by, if that was a whole, undamaged block of that shape.
    pub fn finish(self) -> Result<u64, Damage> {
        let header = Header::parse(&self.header, self.position, self.owner)?;
        if header.offsets != self.offsets {
            return Err(Damage::invalid("its sections are not those of its task"));
        }
        if header.checksums == self.checksums {
            Header::digest(&self.header)
        } else {
            Err(Damage::Checksum)
        }
    }
}

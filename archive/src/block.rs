//! The bytes of a block. Each section has its own checksum, so it can be read alone.

use std::ops::Range;

use circum_formula::{Block, Job, TaskId};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use crate::Damage;
use crate::bytes::Reader;

const MAGIC: &[u8; 8] = b"CIRCUM-B";
const VERSION: u32 = 1;
const RESIDUE_BYTES: usize = Block::STORED_BYTES;
const MAX_SECTIONS: usize = 1 << 20;

/// A digest of a block's job and task, so that it cannot stand in for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner(u64);

impl Owner {
    /// The owner of the block that `task` of `job` makes.
    pub fn new(job: &Job, task: TaskId) -> Self {
        Self(xxh3_64(job.identity(task).as_bytes()))
    }
}

/// Encodes a block of residues below 2^48.
pub fn encode(block: &Block, owner: Owner) -> Vec<u8> {
    let header_len = Header::len_with(block.sections.len());
    let residues: usize = block.sections.iter().map(Vec::len).sum();
    let mut bytes = vec![0; header_len + residues * RESIDUE_BYTES];
    let mut header = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    header.extend((block.sections.len() as u32).to_le_bytes());
    header.extend(owner.0.to_le_bytes());
    let mut rest = &mut bytes[header_len..];
    for section in &block.sections {
        let data;
        (data, rest) = rest.split_at_mut(section.len() * RESIDUE_BYTES);
        for (slot, residue) in data.chunks_exact_mut(RESIDUE_BYTES).zip(section) {
            slot.copy_from_slice(&residue.to_le_bytes()[..RESIDUE_BYTES]);
        }
        header.extend((section.len() as u64).to_le_bytes());
        header.extend(xxh3_64(data).to_le_bytes());
    }
    header.extend(xxh3_64(&header).to_le_bytes());
    bytes[..header_len].copy_from_slice(&header);
    bytes
}

/// Decodes a block's header followed by the bytes of just these sections.
pub fn decode_excerpt(
    bytes: &[u8],
    owner: Owner,
    sections: &Range<usize>,
) -> Result<Block, Damage> {
    Header::parse_alone(bytes, owner)?.decode(sections, &bytes[Header::len(bytes)?..])
}

/// The start of an encoded block, which locates its sections.
#[derive(Clone, Debug)]
pub struct Header {
    /// Where each section starts, and then where the block ends.
    offsets: Vec<u64>,
    checksums: Vec<u64>,
}

impl Header {
    /// This many bytes tell how long the header is.
    pub const PREFIX_LEN: usize = 16;

    fn len_with(sections: usize) -> usize {
        Self::PREFIX_LEN + 16 * (sections + 1)
    }

    /// The length of the header that starts with `prefix`.
    pub fn len(prefix: &[u8]) -> Result<usize, Damage> {
        let mut reader = Reader(prefix);
        reader.preamble(MAGIC, VERSION)?;
        match reader.u32()? as usize {
            sections @ ..=MAX_SECTIONS => Ok(Self::len_with(sections)),
            _ => Err(Damage::invalid("it claims too many sections")),
        }
    }

    /// Reads the header at the start of `bytes`, from a block of `block_len` bytes in all.
    pub fn parse(bytes: &[u8], block_len: u64, owner: Owner) -> Result<Self, Damage> {
        let header = Self::parse_alone(bytes, owner)?;
        match block_len.cmp(&header.offsets[header.checksums.len()]) {
            std::cmp::Ordering::Less => Err(Damage::Truncated),
            std::cmp::Ordering::Equal => Ok(header),
            std::cmp::Ordering::Greater => Err(Damage::invalid("it has bytes past its end")),
        }
    }

    fn parse_alone(bytes: &[u8], owner: Owner) -> Result<Self, Damage> {
        let len = Self::len(bytes)?;
        let mut whole = Reader(bytes);
        let covered = whole.take(len - 8)?;
        if whole.u64()? != xxh3_64(covered) {
            return Err(Damage::Checksum);
        }
        let mut reader = Reader(&covered[Self::PREFIX_LEN..]);
        if reader.u64()? != owner.0 {
            return Err(Damage::invalid("it belongs to another task"));
        }
        let (mut end, mut header) =
            (len as u64, Self { offsets: vec![len as u64], checksums: vec![] });
        while !reader.0.is_empty() {
            end = end.saturating_add(reader.u64()?.saturating_mul(RESIDUE_BYTES as u64));
            header.offsets.push(end);
            header.checksums.push(reader.u64()?);
        }
        Ok(header)
    }

    /// Where in the block these sections are.
    pub fn locate(&self, sections: &Range<usize>) -> Result<Range<u64>, Damage> {
        match (self.offsets.get(sections.start), self.offsets.get(sections.end)) {
            (Some(&start), Some(&end)) if start <= end => Ok(start..end),
            _ => Err(Damage::invalid("it has too few sections")),
        }
    }

    /// Decodes sections from the bytes that [`Self::locate`] points to.
    pub fn decode(&self, sections: &Range<usize>, bytes: &[u8]) -> Result<Block, Damage> {
        self.locate(sections)?;
        let mut reader = Reader(bytes);
        let section = |index: usize| {
            let data = reader.take((self.offsets[index + 1] - self.offsets[index]) as usize)?;
            if xxh3_64(data) != self.checksums[index] {
                return Err(Damage::Checksum);
            }
            let residue = |&[a, b, c, d, e, f]: &[u8; RESIDUE_BYTES]| {
                u64::from_le_bytes([a, b, c, d, e, f, 0, 0])
            };
            Ok(data.as_chunks().0.iter().map(residue).collect())
        };
        Ok(Block { sections: sections.clone().map(section).collect::<Result<_, _>>()? })
    }
}

/// Checks a block as it streams by, against the shape that its plan gives it.
pub struct Inspector {
    owner: Owner,
    /// Where each section must start, and then where the block must end.
    offsets: Vec<u64>,
    header: Vec<u8>,
    position: u64,
    /// Of the sections that are complete.
    checksums: Vec<u64>,
    hasher: Xxh3Default,
}

impl Inspector {
    /// For a block with this many residues in each section.
    pub fn new(owner: Owner, sections: Vec<u64>) -> Self {
        let mut offsets = vec![Header::len_with(sections.len()) as u64];
        for (index, len) in sections.into_iter().enumerate() {
            offsets.push(offsets[index] + len * RESIDUE_BYTES as u64);
        }
        Self {
            owner,
            offsets,
            header: vec![],
            position: 0,
            checksums: vec![],
            hasher: Xxh3Default::new(),
        }
    }

    /// The block's length in bytes.
    pub fn expected_len(&self) -> u64 {
        self.offsets[self.offsets.len() - 1]
    }

    /// How many bytes have gone by.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Takes the next bytes. Fails as soon as there are too many.
    pub fn inspect(&mut self, mut bytes: &[u8]) -> Result<(), Damage> {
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

    /// A digest of what went by, if that was a whole, undamaged block of that shape.
    pub fn finish(self) -> Result<u64, Damage> {
        let header = Header::parse(&self.header, self.position, self.owner)?;
        if header.offsets != self.offsets {
            return Err(Damage::invalid("its sections are not those of its task"));
        }
        (header.checksums == self.checksums).then(|| xxh3_64(&self.header)).ok_or(Damage::Checksum)
    }
}

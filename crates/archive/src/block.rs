//! The bytes of a block. Each section has its own checksum, so it can be read alone.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::ops::Range;

use circum_engine::{Block, Job, TaskId};
use xxhash_rust::xxh3::xxh3_64;

use crate::Damage;
use crate::bytes::Reader;

const MAGIC: &[u8; 8] = b"CIRCUM-B";
const VERSION: u32 = 1;
pub(crate) const RESIDUE_BYTES: usize = Block::STORED_BYTES;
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
    let residues: usize = block.sections.iter().map(Vec::len).sum();
    let len = Header::len_with(block.sections.len()) + residues * RESIDUE_BYTES;
    let mut bytes = io::Cursor::new(Vec::with_capacity(len));
    write(block, owner, &mut bytes).expect("writing to memory succeeds");
    bytes.into_inner()
}

/// Writes the same bytes to an empty file, one section at a time.
pub(crate) fn write(block: &Block, owner: Owner, file: impl Write + Seek) -> io::Result<()> {
    let (mut file, mut bytes, mut sections) = (BufWriter::new(file), Vec::new(), Vec::new());
    file.seek(SeekFrom::Start(Header::len_with(block.sections.len()) as u64))?;
    for section in &block.sections {
        bytes.clear();
        bytes.extend(section.iter().copied().map(packed));
        file.write_all(bytes.as_flattened())?;
        sections.push((section.len(), xxh3_64(bytes.as_flattened())));
    }
    file.rewind()?;
    file.write_all(&header(&sections, owner))?;
    file.flush()
}

/// The same bytes, in hardly more memory than the block had.
pub fn encode_in_its_place(block: Block, owner: Owner) -> Vec<u8> {
    let lens = Vec::from_iter(block.sections.iter().map(Vec::len));
    let mut backwards = Vec::new();
    for mut section in block.sections.into_iter().rev() {
        let len = section.len();
        pour::<1, _, _>(&mut section, len, &mut backwards, |[residue]| packed(residue));
    }
    backwards.reverse();
    let (mut bytes, header_len) = (backwards.into_flattened(), Header::len_with(lens.len()));
    bytes.reserve_exact(header_len);
    bytes.splice(..0, std::iter::repeat_n(0, header_len));
    write_header(&mut bytes, &lens, owner);
    bytes
}

/// Decodes a block's header followed by the bytes of just these sections, in hardly more memory than
/// the result takes.
pub fn decode_excerpt(
    mut bytes: Vec<u8>,
    owner: Owner,
    sections: &Range<usize>,
) -> Result<Block, Damage> {
    let (header, header_len) = (Header::parse_alone(&bytes, owner)?, Header::len(&bytes)?);
    let checked = header.checked(sections, &bytes[header_len..])?;
    let lens = Vec::from_iter(checked.iter().map(|section| section.len()));
    bytes.truncate(header_len + lens.iter().sum::<usize>() * RESIDUE_BYTES);
    let mut sections = vec![vec![]; lens.len()];
    for (section, &len) in sections.iter_mut().zip(&lens).rev() {
        pour(&mut bytes, len, section, unpacked);
        section.reverse();
    }
    Ok(Block { sections })
}

/// Converts the last `count` groups of `source`, last first. Only a vector's end can be given back to
/// the system, so this order lets `source` shrink as `target` grows.
fn pour<const GROUP: usize, A: Copy, B>(
    source: &mut Vec<A>,
    mut count: usize,
    target: &mut Vec<B>,
    convert: impl Fn([A; GROUP]) -> B,
) {
    const GROUPS_AT_ONCE: usize = 1 << 19;
    while count > 0 {
        let now = count.min(GROUPS_AT_ONCE);
        let start = source.len() - now * GROUP;
        target.reserve_exact(now);
        target.extend(source[start..].as_chunks().0.iter().rev().map(|&group| convert(group)));
        source.truncate(start);
        source.shrink_to_fit();
        count -= now;
    }
}

fn packed(residue: u64) -> [u8; RESIDUE_BYTES] {
    let [low @ .., _, _] = residue.to_le_bytes();
    low
}

fn unpacked([a, b, c, d, e, f]: [u8; RESIDUE_BYTES]) -> u64 {
    u64::from_le_bytes([a, b, c, d, e, f, 0, 0])
}

/// Into the room at the start of `bytes`, which go on with sections of so many residues.
fn write_header(bytes: &mut [u8], lens: &[usize], owner: Owner) {
    let (room, rest) = bytes.split_at_mut(Header::len_with(lens.len()));
    let mut rest = &*rest;
    let checked = |&len: &usize| {
        let data;
        (data, rest) = rest.split_at(len * RESIDUE_BYTES);
        (len, xxh3_64(data))
    };
    room.copy_from_slice(&header(&Vec::from_iter(lens.iter().map(checked)), owner));
}

/// For sections with these lengths and checksums.
fn header(sections: &[(usize, u64)], owner: Owner) -> Vec<u8> {
    let mut header = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    header.extend((sections.len() as u32).to_le_bytes());
    header.extend(owner.0.to_le_bytes());
    for &(len, checksum) in sections {
        header.extend((len as u64).to_le_bytes());
        header.extend(checksum.to_le_bytes());
    }
    header.extend(xxh3_64(&header).to_le_bytes());
    header
}

/// The start of an encoded block, which locates its sections.
#[derive(Clone, Debug)]
pub struct Header {
    /// Where each section starts, and then where the block ends.
    pub(crate) offsets: Vec<u64>,
    pub(crate) checksums: Vec<u64>,
}

impl Header {
    /// This many bytes tell how long the header is.
    pub const PREFIX_LEN: usize = 16;

    pub(crate) fn len_with(sections: usize) -> usize {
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

    /// How many bytes to read first. They hold the header of a block with hundreds of sections.
    pub const FIRST_READ: u64 = 4096;

    /// Reads the header at the start of `bytes`, from a block of `block_len` bytes in all.
    pub fn parse(bytes: &[u8], block_len: u64, owner: Owner) -> Result<Self, Damage> {
        let header = Self::parse_alone(bytes, owner)?;
        match block_len.cmp(&header.offsets[header.checksums.len()]) {
            std::cmp::Ordering::Less => Err(Damage::Truncated),
            std::cmp::Ordering::Equal => Ok(header),
            std::cmp::Ordering::Greater => Err(Damage::invalid("it has bytes past its end")),
        }
    }

    /// What tells the block that starts with `bytes` from any other: the header has all its checksums.
    pub fn digest(bytes: &[u8]) -> Result<u64, Damage> {
        Reader(bytes).take(Self::len(bytes)?).map(xxh3_64)
    }

    /// Reads the header at the start of `bytes`, from a block whose length is not known.
    pub fn parse_alone(bytes: &[u8], owner: Owner) -> Result<Self, Damage> {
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
            (Some(&start), Some(&end)) if sections.start <= sections.end => Ok(start..end),
            _ => Err(Damage::invalid("it has too few sections")),
        }
    }

    /// Decodes sections from the bytes that [`Self::locate`] points to.
    pub fn decode(&self, sections: &Range<usize>, bytes: &[u8]) -> Result<Block, Damage> {
        let decoded = |section: &[_]| section.iter().copied().map(unpacked).collect();
        Ok(Block { sections: self.checked(sections, bytes)?.into_iter().map(decoded).collect() })
    }

    /// The packed residues of each of those sections, if they match their checksums.
    fn checked<'a>(
        &self,
        sections: &Range<usize>,
        bytes: &'a [u8],
    ) -> Result<Vec<&'a [[u8; RESIDUE_BYTES]]>, Damage> {
        self.locate(sections)?;
        let mut reader = Reader(bytes);
        let section = |index: usize| {
            let data = reader.take((self.offsets[index + 1] - self.offsets[index]) as usize)?;
            match xxh3_64(data) == self.checksums[index] {
                true => Ok(data.as_chunks().0),
                false => Err(Damage::Checksum),
            }
        };
        sections.clone().map(section).collect()
    }
}

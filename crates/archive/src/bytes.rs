//! Little-endian integers and LEB128 numbers, read without trusting the input.

use crate::Damage;

/// The unread rest of some bytes.
pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8], Damage> {
        self.0.split_off(..len).ok_or(Damage::Truncated)
    }

    #[inline]
    fn array<const N: usize>(&mut self) -> Result<[u8; N], Damage> {
        let (array, rest) = self.0.split_first_chunk().ok_or(Damage::Truncated)?;
        self.0 = rest;
        Ok(*array)
    }

    pub fn u16(&mut self) -> Result<u16, Damage> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, Damage> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64, Damage> {
        self.array().map(u64::from_le_bytes)
    }

    /// Reads a file's magic bytes and its format version.
    pub fn preamble(&mut self, magic: &[u8; 8], current: u32) -> Result<u32, Damage> {
        if self.take(magic.len())? != magic {
            return Err(Damage::invalid("it does not start as this kind of file does"));
        }
        let version = self.u32()?;
        Damage::check_version(version.into(), current).map(|()| version)
    }

    #[inline]
    pub fn leb128(&mut self) -> Result<u32, Damage> {
        let mut value = 0;
        for shift in [0, 7, 14] {
            let [byte] = self.array()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Damage::invalid("a number is too long"))
    }
}

/// Appends a number below 2^21.
#[inline]
pub fn push_leb128(bytes: &mut Vec<u8>, mut value: u32) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

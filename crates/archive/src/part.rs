//! The bytes of one part of a formula.
//!
//! Exponents and sizes are regular and compress well. Magnitudes are close to random, so they are
//! stored as they are, but for the low bytes that a [known power of two](Twos) makes 0.

use circum_algebra::Integers;
use circum_engine::{Monomials, Terms, Twos};

use crate::Damage;
use crate::bytes::{Reader, push_leb128};

const MAGIC: &[u8; 8] = b"CIRCUM-T";
const ZSTD_LEVEL: i32 = 1;

/// The latest version. Version 1 has no rule for twos, and whole magnitudes. Version 3 is written only
/// for terms that version 2 cannot hold.
pub const VERSION: u32 = 3;

/// No term has more exponents.
const MAX_WIDTH: usize = 256;

/// The widest integer that a part can hold.
pub const MAX_BITS: usize = 1 << 20;

/// Versions 1 and 2 have this many exponents in every term, and these limits on the integers and on the
/// steps from one exponent to the next.
const FIXED_WIDTH: usize = 10;
const NARROW_BITS: usize = 4096;
const SHORT_STEP: u16 = 1 << 14;

/// The integers of a part may take this many bytes in memory, where each is as wide as the widest.
const MAX_BYTES: usize = 1 << 32;

/// The pieces of a file.
struct Layout<'a> {
    version: u32,
    /// How many exponents a term has.
    width: usize,
    /// In bytes.
    widest: usize,
    count: usize,
    twos: Twos,
    /// The sizes and the steps, compressed.
    structure: &'a [u8],
    magnitudes: &'a [u8],
}

/// The first `len` bytes of the `rest` of a file.
struct Magnitude<'a> {
    rest: &'a [u8],
    len: usize,
}

impl Magnitude<'_> {
    /// Its eight bytes from the `first` on. Reading past its end, and masking, is quicker than a loop.
    #[inline]
    fn word_at(&self, first: usize) -> u64 {
        let bytes = self.rest.get(first..).unwrap_or_default();
        let near_the_end = || bytes.iter().rfold(0, |high, &byte| high << 8 | u64::from(byte));
        let word = bytes.first_chunk().map_or_else(near_the_end, |&it| u64::from_le_bytes(it));
        word & !u64::MAX.unbounded_shl(8 * self.len.saturating_sub(first).min(8) as u32)
    }
}

/// Encodes the terms that are not 0, and counts them. If `twos` is false for any, it is not used.
pub fn encode(terms: &Terms, twos: &Twos) -> (Vec<u8>, u64) {
    let (mut sizes, mut exponents, mut magnitudes) = (Vec::new(), Vec::new(), Vec::new());
    let (width, origin) = (terms.width(), vec![0; terms.width()]);
    let (mut previous, mut count, mut widest, mut all_steps) = (&origin[..], 0, 0, 0);
    for term in terms.iter() {
        let changed = term.monomial.iter().zip(previous).rposition(|(new, old)| new != old);
        let changed = changed.map_or(0, |last| last + 1);
        push_leb128(&mut exponents, changed as u32);
        for (&new, &old) in term.monomial[..changed].iter().zip(previous) {
            let step = new.wrapping_sub(old) as i16;
            let zigzag = (step << 1 ^ step >> 15) as u16;
            all_steps |= zigzag;
            push_leb128(&mut exponents, zigzag.into());
        }

        let (len, zeros) = (term.coefficient.bits().div_ceil(8), zero_bytes(twos, term.monomial));
        if zeros > 0 && term.coefficient.trailing_zeros() < 8 * zeros {
            return encode(terms, &Twos::NONE);
        }
        push_leb128(&mut sizes, 2 * len as u32 + u32::from(term.coefficient.negative));
        let end = magnitudes.len() + len - zeros;
        for start in (zeros..len).step_by(8) {
            magnitudes.extend_from_slice(&term.coefficient.word_at(8 * start).to_le_bytes());
        }
        magnitudes.truncate(end);
        (previous, count, widest) = (term.monomial, count + 1, widest.max(len));
    }
    assert!(8 * widest <= MAX_BITS, "the limit on rounds keeps coefficients narrower");
    sizes.append(&mut exponents);
    let structure =
        &zstd::bulk::compress(&sizes, ZSTD_LEVEL).expect("compressing in memory succeeds");
    let is_plain = width == FIXED_WIDTH && 8 * widest <= NARROW_BITS && all_steps < SHORT_STEP;
    let (version, twos) = (if is_plain { 2 } else { 3 }, twos.clone());
    (
        Layout { version, width, widest, count, twos, structure, magnitudes: &magnitudes }.write(),
        count as u64,
    )
}

/// Undoes [`encode`].
pub fn decode(bytes: &[u8]) -> Result<Terms, Damage> {
    let layout = Layout::read(bytes)?;
    let mut coefficients = Integers::zeros(layout.count, 8 * layout.widest);
    let mut unfilled = coefficients.iter_mut();
    let monomials = layout.each_term(|is_negative, zeros, magnitude| {
        let Some((negative, limbs)) = unfilled.next() else { return };
        *negative = is_negative;
        for (start, limb) in (0usize..).step_by(8).zip(limbs) {
            let (skipped, missing) = (start.saturating_sub(zeros), zeros.saturating_sub(start));
            *limb = magnitude.word_at(skipped).unbounded_shl(8 * missing.min(8) as u32);
        }
    })?;
    drop(unfilled);
    Ok(Terms::new(monomials, coefficients))
}

/// The exponents of its first term, for far less work than [`decode`].
pub fn first_monomial(bytes: &[u8]) -> Result<Vec<u16>, Damage> {
    let layout = Layout::read(bytes)?;
    let structure = layout.unpacked_structure()?;
    let mut structure = Reader(&structure);
    (0..layout.count).try_for_each(|_| structure.leb128().map(drop))?;
    Ok(decode_monomials(&mut structure, 1, layout.width)?.exponents().into())
}

/// The same terms in version 1, for programs that know no later one. Nothing is compressed again, so the
/// result depends on `bytes` alone. A part of version 3 stays as it is.
pub fn in_version_1(bytes: &[u8]) -> Result<Vec<u8>, Damage> {
    let (layout, mut whole) = (Layout::read(bytes)?, Vec::new());
    if layout.version == 3 {
        return Ok(bytes.into());
    }
    layout.each_term(|_, zeros, magnitude| {
        whole.resize(whole.len() + zeros, 0);
        whole.extend_from_slice(&magnitude.rest[..magnitude.len]);
    })?;
    Ok(Layout { version: 1, magnitudes: &whole, ..layout }.write())
}

#[inline]
fn zero_bytes(twos: &Twos, monomial: &[u16]) -> usize {
    usize::from(twos.of(monomial) / 8)
}

impl<'a> Layout<'a> {
    fn write(&self) -> Vec<u8> {
        let mut header = [&MAGIC[..], &self.version.to_le_bytes()].concat();
        header.extend((self.widest as u32).to_le_bytes());
        header.extend((self.count as u64).to_le_bytes());
        if self.version > 2 {
            header.extend((self.width as u16).to_le_bytes());
        }
        if self.version > 1 {
            let weights =
                self.twos.weights.iter().copied().chain(std::iter::repeat(0)).take(self.width);
            header.extend(weights.chain([self.twos.offset]).flat_map(u16::to_le_bytes));
        }
        header.extend((self.structure.len() as u64).to_le_bytes());
        [&header, self.structure, self.magnitudes].concat()
    }

    fn read(bytes: &'a [u8]) -> Result<Self, Damage> {
        let (mut file, mut twos) = (Reader(bytes), Twos::NONE);
        let version = file.preamble(MAGIC, VERSION)?;
        let (widest, count) = (file.u32()? as usize, file.u64()? as usize);
        let (width, most_bits) =
            if version > 2 { (file.u16()?.into(), MAX_BITS) } else { (FIXED_WIDTH, NARROW_BITS) };
        if version > 1 {
            twos.weights.resize(width, 0);
            for number in twos.weights.iter_mut().chain([&mut twos.offset]) {
                *number = file.u16()?;
            }
        }
        let structure_len = file.u64()?;
        let (structure, magnitudes) = (file.take(structure_len as usize)?, file.0);
        // Every magnitude takes a byte, which bounds what a damaged header can make us allocate.
        let is_too_large = count.saturating_mul(widest + 2 * width) > MAX_BYTES;
        if !(1..=MAX_WIDTH).contains(&width)
            || widest > most_bits / 8
            || count > magnitudes.len()
            || is_too_large
        {
            return Err(Damage::invalid("its header does not fit its contents"));
        }
        Ok(Self { version, width, widest, count, twos, structure, magnitudes })
    }

    fn unpacked_structure(&self) -> Result<Vec<u8>, Damage> {
        let most = self.count * (6 + 3 * self.width);
        zstd::bulk::decompress(self.structure, most).map_err(Damage::invalid)
    }

    /// Shows `visit` whether each term is negative, how many low bytes it leaves out, and the others.
    fn each_term(
        &self,
        mut visit: impl FnMut(bool, usize, Magnitude<'_>),
    ) -> Result<Monomials, Damage> {
        let structure = self.unpacked_structure()?;
        let (mut structure, mut magnitudes) = (Reader(&structure), Reader(self.magnitudes));
        let sizes: Vec<u32> =
            (0..self.count).map(|_| structure.leb128()).collect::<Result<_, _>>()?;
        let monomials = decode_monomials(&mut structure, self.count, self.width)?;
        let wrong_size = || Damage::invalid("an integer has the wrong size");
        for (size, monomial) in sizes.into_iter().map(|size| size as usize).zip(monomials.iter()) {
            let zeros = zero_bytes(&self.twos, monomial);
            let rest = magnitudes.0;
            let magnitude =
                magnitudes.take((size / 2).checked_sub(zeros).ok_or_else(wrong_size)?)?;
            if size / 2 > self.widest || magnitude.last().is_none_or(|&top| top == 0) {
                return Err(wrong_size());
            }
            visit(size % 2 == 1, zeros, Magnitude { rest, len: magnitude.len() });
        }
        if !structure.0.is_empty() || !magnitudes.0.is_empty() {
            return Err(Damage::invalid("it has bytes past its end"));
        }
        Ok(monomials)
    }
}

fn decode_monomials(
    steps: &mut Reader<'_>,
    count: usize,
    width: usize,
) -> Result<Monomials, Damage> {
    let (mut monomial, mut all) = (vec![0u16; width], Vec::with_capacity(count * width));
    for _ in 0..count {
        let changed = monomial.get_mut(..steps.leb128()? as usize);
        for exponent in changed.ok_or_else(|| Damage::invalid("a term has too many exponents"))? {
            let zigzag = steps.leb128()? as u16;
            *exponent = exponent.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
        }
        all.extend_from_slice(&monomial);
    }
    Ok(Monomials::new(width, all))
}

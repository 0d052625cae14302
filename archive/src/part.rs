//! The bytes of one part of a formula.
//!
//! Exponents and sizes are regular and compress well. Magnitudes are close to random, so they are
//! stored as they are.

use circum_algebra::{Exponents, Integers, MAX_AXES};
use circum_formula::Terms;

use crate::Damage;
use crate::bytes::{Reader, push_leb128};

const MAGIC: &[u8; 8] = b"CIRCUM-T";
const VERSION: u32 = 1;
const ZSTD_LEVEL: i32 = 1;

/// The widest coefficient that a part can hold.
pub const MAX_BITS: usize = 4096;

/// Encodes the terms that are not 0, and counts them.
pub fn encode(terms: &Terms) -> (Vec<u8>, u64) {
    let (mut sizes, mut exponents, mut magnitudes) = (Vec::new(), Vec::new(), Vec::new());
    let (mut previous, mut count, mut widest) = (&Exponents::default(), 0u64, 0);
    for term in terms.iter() {
        let changed = (0..MAX_AXES)
            .fold(0, |len, k| if term.monomial[k] == previous[k] { len } else { k + 1 });
        exponents.push(changed as u8);
        for (&new, &old) in term.monomial[..changed].iter().zip(previous) {
            let step = new.wrapping_sub(old) as i16;
            push_leb128(&mut exponents, (step << 1 ^ step >> 15) as u16);
        }
        let (len, start) = (term.coefficient.bits().div_ceil(8), magnitudes.len());
        push_leb128(&mut sizes, 2 * len as u16 + u16::from(term.coefficient.negative));
        term.coefficient
            .limbs
            .iter()
            .for_each(|limb| magnitudes.extend_from_slice(&limb.to_le_bytes()));
        magnitudes.truncate(start + len);
        (previous, count, widest) = (term.monomial, count + 1, widest.max(len));
    }
    assert!(8 * widest <= MAX_BITS, "the limit on rounds keeps coefficients narrower");
    sizes.append(&mut exponents);
    let structure =
        zstd::bulk::compress(&sizes, ZSTD_LEVEL).expect("compressing in memory succeeds");
    let (version, widest) = (VERSION.to_le_bytes(), (widest as u32).to_le_bytes());
    let (terms, structure_len) = (count.to_le_bytes(), (structure.len() as u64).to_le_bytes());
    (
        [&MAGIC[..], &version, &widest, &terms, &structure_len, &structure, &magnitudes].concat(),
        count,
    )
}

/// Undoes [`encode`].
pub fn decode(bytes: &[u8]) -> Result<Terms, Damage> {
    let mut file = Reader(bytes);
    file.preamble(MAGIC, VERSION)?;
    let (widest, count, structure_len) = (file.u32()? as usize, file.u64()? as usize, file.u64()?);
    let structure = file.take(structure_len as usize)?;
    // Every magnitude takes a byte, which bounds what a damaged header can make us allocate.
    if widest > MAX_BITS / 8 || count > file.0.len() {
        return Err(Damage::invalid("its header does not fit its contents"));
    }
    let structure =
        zstd::bulk::decompress(structure, count * (3 + 2 * MAX_AXES)).map_err(Damage::invalid)?;
    let mut structure = Reader(&structure);
    let coefficients = decode_coefficients(&mut structure, &mut file, count, widest)?;
    let monomials = decode_monomials(&mut structure, count)?;
    if !structure.0.is_empty() || !file.0.is_empty() {
        return Err(Damage::invalid("it has bytes past its end"));
    }
    Ok(Terms::new(monomials, coefficients))
}

fn decode_coefficients(
    sizes: &mut Reader<'_>,
    magnitudes: &mut Reader<'_>,
    count: usize,
    widest: usize,
) -> Result<Integers, Damage> {
    let mut coefficients = Integers::zeros(count, 8 * widest);
    for (negative, limbs) in coefficients.iter_mut() {
        let size = usize::from(sizes.leb128()?);
        let magnitude = magnitudes.take(size / 2)?;
        if magnitude.len() > widest || magnitude.last().is_none_or(|&top| top == 0) {
            return Err(Damage::invalid("a coefficient has the wrong size"));
        }
        *negative = size % 2 == 1;
        for (limb, bytes) in limbs.iter_mut().zip(magnitude.chunks(8)) {
            *limb = bytes.iter().rfold(0, |limb, &byte| limb << 8 | u64::from(byte));
        }
    }
    Ok(coefficients)
}

fn decode_monomials(steps: &mut Reader<'_>, count: usize) -> Result<Vec<Exponents>, Damage> {
    let mut monomial = Exponents::default();
    let mut monomials = Vec::with_capacity(count);
    for _ in 0..count {
        let changed = monomial.get_mut(..steps.leb128()?.into());
        for exponent in changed.ok_or_else(|| Damage::invalid("a term has too many exponents"))? {
            let zigzag = steps.leb128()?;
            *exponent = exponent.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
        }
        monomials.push(monomial);
    }
    Ok(monomials)
}

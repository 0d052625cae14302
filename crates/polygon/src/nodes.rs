//! Where the grid's points lie. Saved blocks depend on these values, so they must never change.

use circum_algebra::PrimeField;

/// Node `index` of `axis`. Axes 0..b are s₁..s_b, and axis b is the known squared side.
///
/// The nodes only have to be unrelated to each other. They come from the SplitMix64 mixer.
pub fn node(field: PrimeField, axis: usize, index: usize) -> u64 {
    let mut x = ((axis as u64) << 32 | (index as u64 + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    field.residue(x ^ x >> 31)
}

/// The first `len` nodes of `axis`.
pub fn nodes(field: PrimeField, axis: usize, len: usize) -> Vec<u64> {
    (0..len).map(|index| node(field, axis, index)).collect()
}

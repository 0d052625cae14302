//! AVX-512 IFMA: eight lanes of Montgomery arithmetic with R = 2^52.
//!
//! A lane holds x·R mod p, anywhere in `0..=2p`. With p < 2^44, 64 products add up to at most
//! 256p² < pR, so one Montgomery step brings a sum back into that range with no final subtraction.

use std::arch::x86_64::*;
use std::hint::black_box;

use super::Instructions;
use super::wide::Wide;
use super::{PackedField, word_inverse};
use crate::PrimeField;

const RADIX: u64 = 1 << 52;

/// Proof that the processor has the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detected(());

impl Detected {
    pub fn new() -> Option<Self> {
        (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma"))
            .then_some(Self(()))
    }

    /// See [`super::Kernel::burst`]. A product takes two instructions.
    pub fn burst(self, steps: u64) -> u64 {
        #[target_feature(enable = "avx512f,avx512ifma")]
        fn enabled(steps: u64) -> u64 {
            let mut sums = black_box([_mm512_set1_epi64(3); 12]);
            let factor = black_box(_mm512_set1_epi64(3));
            for _ in 0..steps {
                for sum in &mut sums {
                    *sum = _mm512_madd52lo_epu64(*sum, *sum, factor);
                }
            }
            steps * black_box(sums).len() as u64 * 8 / 2
        }
        // SAFETY: `self` proves that the instructions exist.
        unsafe { enabled(steps) }
    }
}

/// Wraps intrinsics in a method of [`Ifma`].
macro_rules! intrinsics {
    ($($body:tt)*) => {
        // SAFETY: an `Ifma` is made only from a `Detected`, so the instructions exist.
        unsafe { $($body)* }
    };
}

#[derive(Clone, Copy)]
pub struct Ifma {
    field: PrimeField,
    /// −1/p mod R.
    negated_inverse: u64,
    /// R² mod p.
    radix_squared: u64,
    /// R / p, rounded down.
    quotient: u64,
}

impl Ifma {
    pub fn new(_: Detected, field: PrimeField) -> Self {
        let radix = field.residue(RADIX);
        let negated_inverse = word_inverse(field.prime()).wrapping_neg() % RADIX;
        let (radix_squared, quotient) = (field.mul(radix, radix), RADIX / field.prime());
        Self { field, negated_inverse, radix_squared, quotient }
    }

    #[inline(always)]
    fn word(self, word: u64) -> __m512i {
        intrinsics!(_mm512_set1_epi64(word as i64))
    }

    #[inline(always)]
    fn twice_prime(self) -> __m512i {
        self.word(2 * self.field.prime())
    }

    /// x − m where that is not negative, otherwise x.
    #[inline(always)]
    fn subtract_if_possible(self, x: __m512i, m: __m512i) -> __m512i {
        intrinsics!(_mm512_min_epu64(x, _mm512_sub_epi64(x, m)))
    }
}

/// Selects the lanes that a slice of this length has.
#[inline(always)]
fn lanes_within(len: usize) -> __mmask8 {
    ((1u32 << len.min(8)) - 1) as __mmask8
}

impl PackedField for Ifma {
    const INSTRUCTIONS: Instructions = Instructions::IFMA;
    const LANES: usize = 8;
    const ROWS: usize = 3;
    type Pack = __m512i;
    type Constant = u64;
    /// The products' low and high 52 bits, added separately.
    type Sum = (__m512i, __m512i);
    type Interleaved = Wide<Self, 4>;

    fn interleaved(self) -> Self::Interleaved {
        Wide(self)
    }

    #[inline(always)]
    fn scalar(self) -> PrimeField {
        self.field
    }

    #[inline(always)]
    fn load(self, residues: &[u64]) -> __m512i {
        let mask = lanes_within(residues.len());
        // SAFETY: the instruction exists, and the mask keeps it inside the slice.
        let plain = unsafe { _mm512_maskz_loadu_epi64(mask, residues.as_ptr().cast()) };
        self.mul(plain, self.word(self.radix_squared))
    }

    #[inline(always)]
    fn store(self, pack: __m512i, residues: &mut [u64]) {
        // Dividing by R gives a value in 0..=p.
        let plain = self.mul(pack, self.word(1));
        let plain = self.subtract_if_possible(plain, self.word(self.field.prime()));
        let mask = lanes_within(residues.len());
        // SAFETY: the instruction exists, and the mask keeps it inside the slice.
        unsafe { _mm512_mask_storeu_epi64(residues.as_mut_ptr().cast(), mask, plain) }
    }

    #[inline]
    fn constant(self, residue: u64) -> u64 {
        self.field.mul(residue, RADIX - self.quotient * self.field.prime())
    }

    #[inline(always)]
    fn spread(self, constant: u64) -> __m512i {
        self.word(constant)
    }

    #[inline(always)]
    fn broadcast(self, pack: &__m512i, lane: usize) -> __m512i {
        // SAFETY: the two types have the same size, and any bits are a valid array.
        let lanes = unsafe { &*std::ptr::from_ref(pack).cast::<[u64; 8]>() };
        self.word(lanes[lane])
    }

    #[inline(always)]
    fn shift_in(self, previous: __m512i, pack: __m512i) -> __m512i {
        intrinsics!(_mm512_alignr_epi64::<7>(pack, previous))
    }

    #[inline(always)]
    fn window(self, packs: &[__m512i], first: usize) -> __m512i {
        assert!(first < (Self::LANES * packs.len()).saturating_sub(Self::LANES - 1));
        // SAFETY: the instruction exists, and the assertion keeps it inside the slice.
        unsafe { _mm512_loadu_epi64(packs.as_ptr().cast::<i64>().add(first)) }
    }

    #[inline(always)]
    fn zero(self) -> __m512i {
        self.word(0)
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        self.subtract_if_possible(intrinsics!(_mm512_add_epi64(a, b)), self.twice_prime())
    }

    #[inline(always)]
    fn sub(self, a: __m512i, b: __m512i) -> __m512i {
        let difference = intrinsics!(_mm512_sub_epi64(a, b));
        intrinsics!(_mm512_min_epu64(difference, _mm512_add_epi64(difference, self.twice_prime())))
    }

    #[inline(always)]
    fn neg(self, a: __m512i) -> __m512i {
        intrinsics!(_mm512_sub_epi64(self.twice_prime(), a))
    }

    /// A loose number is in `0..=32p`.
    #[inline(always)]
    fn add_loosely(self, a: __m512i, b: __m512i) -> __m512i {
        intrinsics!(_mm512_add_epi64(a, b))
    }

    #[inline(always)]
    fn sub_loosely(self, a: __m512i, b: __m512i, levels: usize) -> __m512i {
        let above = self.word((2 * self.field.prime()) << levels);
        intrinsics!(_mm512_sub_epi64(_mm512_add_epi64(a, above), b))
    }

    /// Barrett's reduction. The estimate of the quotient is at most 1 too low.
    #[inline(always)]
    fn tighten(self, loose: __m512i) -> __m512i {
        intrinsics! {
            let quotient = _mm512_madd52hi_epu64(self.zero(), loose, self.word(self.quotient));
            let multiple = _mm512_madd52lo_epu64(self.zero(), quotient, self.word(self.field.prime()));
            _mm512_sub_epi64(loose, multiple)
        }
    }

    #[inline(always)]
    fn narrow(self, pack: __m512i) -> __m512i {
        self.subtract_if_possible(pack, self.word(self.field.prime()))
    }

    /// The residue w itself, and wR / p rounded down.
    fn factor(self, residue: u64) -> [u64; 2] {
        [residue, (u128::from(residue) * u128::from(RADIX) / u128::from(self.field.prime())) as u64]
    }

    /// Shoup's method. The estimate of the quotient is at most 1 too low, so the low halves tell the rest.
    #[inline(always)]
    fn scale(self, loose: __m512i, [factor, share]: [u64; 2]) -> __m512i {
        intrinsics! {
            let quotient = _mm512_madd52hi_epu64(self.zero(), loose, self.word(share));
            let product = _mm512_madd52lo_epu64(self.zero(), loose, self.word(factor));
            let rest = _mm512_madd52lo_epu64(product, quotient, self.word(RADIX - self.field.prime()));
            _mm512_and_si512(rest, self.word(RADIX - 1))
        }
    }

    /// The low half starts at R − 1, so that shifting it in `reduce` rounds up.
    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        (self.word(RADIX - 1), self.word(0))
    }

    #[inline(always)]
    fn mul_add(self, (low, high): Self::Sum, a: __m512i, b: __m512i) -> Self::Sum {
        intrinsics!((_mm512_madd52lo_epu64(low, a, b), _mm512_madd52hi_epu64(high, a, b)))
    }

    /// (sum + mp) / R, where m makes the division exact. The low halves of the sum and of mp then
    /// add up to the next multiple of R, so the latter is never computed.
    #[inline(always)]
    fn reduce(self, (low, high): Self::Sum) -> __m512i {
        let inverse = self.word(self.negated_inverse);
        intrinsics! {
            // (low + 1) · inverse, since low started one short of R.
            let multiple = _mm512_madd52lo_epu64(inverse, low, inverse);
            let high = _mm512_add_epi64(high, _mm512_srli_epi64::<52>(low));
            _mm512_madd52hi_epu64(high, multiple, self.word(self.field.prime()))
        }
    }
}

//! AVX2 with FMA: four lanes of integers held exactly in doubles.
//!
//! A lane holds its residue anywhere in `−p..=p`. A fused multiply-add splits each product without
//! error into a multiple of 2^44 and a remainder, and the two are summed separately.

use std::arch::x86_64::*;
use std::hint::black_box;

use super::Instructions;
use super::PackedField;
use super::wide::Wide;
use crate::PrimeField;

/// Doubles near this are the multiples of 2^44. It stays so after adding 64 products, ±2^94 in all.
const COARSE: f64 = (3u128 << 95) as f64;

/// Doubles near this are the integers, and their low bits count from it.
const WHOLE: f64 = (3u64 << 51) as f64;

/// Proof that the processor has the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detected(());

impl Detected {
    pub fn new() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }

    /// See [`super::Kernel::burst`]. A product takes two instructions.
    pub fn burst(self, steps: u64) -> u64 {
        #[target_feature(enable = "avx2,fma")]
        fn enabled(steps: u64) -> u64 {
            let mut sums = black_box([_mm256_set1_pd(0.5); 12]);
            let factor = black_box(_mm256_set1_pd(0.5));
            for _ in 0..steps {
                for sum in &mut sums {
                    *sum = _mm256_fmadd_pd(*sum, factor, factor);
                }
            }
            steps * black_box(sums).len() as u64 * 4 / 2
        }
        // SAFETY: `self` proves that the instructions exist.
        unsafe { enabled(steps) }
    }
}

/// Wraps intrinsics in a method of [`Avx2`].
macro_rules! intrinsics {
    ($($body:tt)*) => {
        // SAFETY: an `Avx2` is made only from a `Detected`, so the instructions exist.
        unsafe { $($body)* }
    };
}

#[derive(Clone, Copy)]
pub struct Avx2 {
    field: PrimeField,
    prime: f64,
    reciprocal: f64,
}

impl Avx2 {
    pub fn new(_: Detected, field: PrimeField) -> Self {
        let prime = field.prime() as f64;
        Self { field, prime, reciprocal: 1.0 / prime }
    }

    #[inline(always)]
    fn double(self, value: f64) -> __m256d {
        intrinsics!(_mm256_set1_pd(value))
    }

    /// x − qp, where q is the integer nearest to estimate / p.
    #[inline(always)]
    fn remove_multiple(self, x: __m256d, estimate: __m256d) -> __m256d {
        intrinsics! {
            let shifted = _mm256_fmadd_pd(estimate, self.double(self.reciprocal), self.double(WHOLE));
            let quotient = _mm256_sub_pd(shifted, self.double(WHOLE));
            _mm256_fnmadd_pd(quotient, self.double(self.prime), x)
        }
    }

    /// Selects the lanes that a slice of this length has.
    #[inline(always)]
    fn lanes_within(self, len: usize) -> __m256i {
        intrinsics!(_mm256_cmpgt_epi64(
            _mm256_set1_epi64x(len as i64),
            _mm256_set_epi64x(3, 2, 1, 0)
        ))
    }
}

impl PackedField for Avx2 {
    const INSTRUCTIONS: Instructions = Instructions::AVX2;
    const LANES: usize = 4;
    const ROWS: usize = 1;
    type Pack = __m256d;
    type Constant = f64;
    /// `COARSE` plus the multiples of 2^44, and the remainders.
    type Sum = (__m256d, __m256d);
    type Interleaved = Wide<Self, 3>;

    fn interleaved(self) -> Self::Interleaved {
        Wide(self)
    }

    #[inline(always)]
    fn scalar(self) -> PrimeField {
        self.field
    }

    #[inline(always)]
    fn load(self, residues: &[u64]) -> __m256d {
        let mask = self.lanes_within(residues.len());
        // SAFETY: the instruction exists, and the mask keeps it inside the slice.
        let words = unsafe { _mm256_maskload_epi64(residues.as_ptr().cast(), mask) };
        let whole = self.double(WHOLE);
        intrinsics!(_mm256_sub_pd(_mm256_or_pd(_mm256_castsi256_pd(words), whole), whole))
    }

    #[inline(always)]
    fn store(self, pack: __m256d, residues: &mut [u64]) {
        let (balanced, whole) = (self.remove_multiple(pack, pack), self.double(WHOLE));
        let words = intrinsics! {
            let negative = _mm256_cmp_pd::<_CMP_LT_OQ>(balanced, self.zero());
            let plain = _mm256_add_pd(balanced, _mm256_and_pd(negative, self.double(self.prime)));
            _mm256_castpd_si256(_mm256_xor_pd(_mm256_add_pd(plain, whole), whole))
        };
        let (len, target) = (residues.len(), residues.as_mut_ptr());
        // SAFETY: the instructions exist, and the length or the mask keeps them inside the slice.
        unsafe {
            match len {
                // A masked store takes AMD's processors many times as long.
                Self::LANES.. => _mm256_storeu_si256(target.cast(), words),
                _ => _mm256_maskstore_epi64(target.cast(), self.lanes_within(len), words),
            }
        }
    }

    fn constant(self, residue: u64) -> f64 {
        residue as f64 - if 2 * residue > self.field.prime() { self.prime } else { 0.0 }
    }

    #[inline(always)]
    fn spread(self, constant: f64) -> __m256d {
        self.double(constant)
    }

    #[inline(always)]
    fn broadcast(self, pack: &__m256d, lane: usize) -> __m256d {
        // SAFETY: the two types have the same size, and any bits are a valid array.
        let lanes = unsafe { &*std::ptr::from_ref(pack).cast::<[f64; 4]>() };
        self.double(lanes[lane])
    }

    #[inline(always)]
    fn shift_in(self, previous: __m256d, pack: __m256d) -> __m256d {
        intrinsics!(_mm256_permute4x64_pd::<0b10_01_00_11>(_mm256_blend_pd::<0b1000>(
            pack, previous
        )))
    }

    #[inline(always)]
    fn window(self, packs: &[__m256d], first: usize) -> __m256d {
        assert!(first < (Self::LANES * packs.len()).saturating_sub(Self::LANES - 1));
        // SAFETY: the instruction exists, and the assertion keeps it inside the slice.
        unsafe { _mm256_loadu_pd(packs.as_ptr().cast::<f64>().add(first)) }
    }

    #[inline(always)]
    fn zero(self) -> __m256d {
        self.double(0.0)
    }

    #[inline(always)]
    fn add(self, a: __m256d, b: __m256d) -> __m256d {
        self.tighten(self.add_loosely(a, b))
    }

    #[inline(always)]
    fn sub(self, a: __m256d, b: __m256d) -> __m256d {
        self.tighten(self.sub_loosely(a, b, 0))
    }

    /// A loose number is within 16p of 0. In a product that makes the quotient 2^48 at most, less than
    /// that of a full sum.
    #[inline(always)]
    fn add_loosely(self, a: __m256d, b: __m256d) -> __m256d {
        intrinsics!(_mm256_add_pd(a, b))
    }

    #[inline(always)]
    fn sub_loosely(self, a: __m256d, b: __m256d, _levels: usize) -> __m256d {
        intrinsics!(_mm256_sub_pd(a, b))
    }

    #[inline(always)]
    fn tighten(self, loose: __m256d) -> __m256d {
        self.remove_multiple(loose, loose)
    }

    #[inline(always)]
    fn narrow(self, pack: __m256d) -> __m256d {
        self.tighten(pack)
    }

    #[inline(always)]
    fn zeros(self, pack: __m256d) -> usize {
        let (tight, zero) = (self.tighten(pack), self.zero());
        let mask = intrinsics!(_mm256_movemask_pd(_mm256_cmp_pd::<_CMP_EQ_OQ>(tight, zero)));
        // Its hexadecimal digit number k counts the bits of k.
        (0x4332_3221_3221_2110_usize >> (4 * mask)) & 15
    }

    #[inline(always)]
    fn neg(self, a: __m256d) -> __m256d {
        intrinsics!(_mm256_xor_pd(a, self.double(-0.0)))
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        // Adding to −0 changes no double, so the compiler drops the first addition.
        (self.double(COARSE), self.double(-0.0))
    }

    #[inline(always)]
    fn mul_add(self, (coarse, fine): Self::Sum, a: __m256d, b: __m256d) -> Self::Sum {
        intrinsics! {
            let rounded = _mm256_fmadd_pd(a, b, coarse);
            let remainder = _mm256_fmadd_pd(a, b, _mm256_sub_pd(coarse, rounded));
            (rounded, _mm256_add_pd(fine, remainder))
        }
    }

    /// The quotient is at most 2^50 and estimated to 52 bits, so the result is within ¾p of 0.
    /// The remainders add up to at most 2^49, which keeps both last steps exact.
    #[inline(always)]
    fn reduce(self, (coarse, fine): Self::Sum) -> __m256d {
        intrinsics! {
            let coarse = _mm256_sub_pd(coarse, self.double(COARSE));
            _mm256_add_pd(self.remove_multiple(coarse, _mm256_add_pd(coarse, fine)), fine)
        }
    }

    /// A lone product is its own coarse part.
    #[inline(always)]
    fn mul(self, a: __m256d, b: __m256d) -> __m256d {
        intrinsics! {
            let rounded = _mm256_mul_pd(a, b);
            _mm256_add_pd(self.remove_multiple(rounded, rounded), _mm256_fmsub_pd(a, b, rounded))
        }
    }
}

//! Several packs treated as one, so that independent multiplications overlap.

use super::Instructions;
use super::PackedField;
use crate::PrimeField;

/// The arithmetic of `F`, on K of its packs at once.
#[derive(Clone, Copy)]
pub struct Wide<F, const K: usize>(pub F);

/// Builds an array with a plain loop. `array::from_fn` would put the body in a closure, which the
/// compiler may leave outside the vectorized function.
macro_rules! each {
    ($filler:expr, $k:ident => $element:expr) => {{
        let mut array = [$filler; K];
        for $k in 0..K {
            array[$k] = $element;
        }
        array
    }};
}

impl<F: PackedField, const K: usize> Wide<F, K> {
    /// A different constant in each of the packs.
    #[inline(always)]
    pub fn spread_each(self, constants: &[F::Constant; K]) -> [F::Pack; K] {
        each!(self.0.zero(), k => self.0.spread(constants[k]))
    }
}

impl<F: PackedField, const K: usize> PackedField for Wide<F, K> {
    const INSTRUCTIONS: Instructions = F::INSTRUCTIONS;
    const LANES: usize = K * F::LANES;
    const ROWS: usize = F::ROWS;
    type Pack = [F::Pack; K];
    type Constant = F::Constant;
    type Sum = [F::Sum; K];
    type Interleaved = F::Interleaved;

    fn interleaved(self) -> F::Interleaved {
        self.0.interleaved()
    }

    #[inline(always)]
    fn scalar(self) -> PrimeField {
        self.0.scalar()
    }

    #[inline(always)]
    fn load(self, residues: &[u64]) -> Self::Pack {
        each!(self.0.zero(), k => self.0.load(residues.get(k * F::LANES..).unwrap_or_default()))
    }

    #[inline(always)]
    fn store(self, pack: Self::Pack, residues: &mut [u64]) {
        for (part, residues) in pack.into_iter().zip(residues.chunks_mut(F::LANES)) {
            self.0.store(part, residues);
        }
    }

    fn constant(self, residue: u64) -> F::Constant {
        self.0.constant(residue)
    }

    #[inline(always)]
    fn spread(self, constant: F::Constant) -> Self::Pack {
        [self.0.spread(constant); K]
    }

    #[inline(always)]
    fn broadcast(self, pack: &Self::Pack, lane: usize) -> Self::Pack {
        [self.0.broadcast(&pack[lane / F::LANES], lane % F::LANES); K]
    }

    #[inline(always)]
    fn shift_in(self, previous: Self::Pack, pack: Self::Pack) -> Self::Pack {
        each!(pack[0], k => {
            self.0.shift_in(if k == 0 { previous[K - 1] } else { pack[k - 1] }, pack[k])
        })
    }

    #[inline(always)]
    fn window(self, packs: &[Self::Pack], first: usize) -> Self::Pack {
        each!(self.0.zero(), k => self.0.window(packs.as_flattened(), first + k * F::LANES))
    }

    #[inline(always)]
    fn zero(self) -> Self::Pack {
        [self.0.zero(); K]
    }

    #[inline(always)]
    fn add(self, a: Self::Pack, b: Self::Pack) -> Self::Pack {
        each!(a[0], k => self.0.add(a[k], b[k]))
    }

    #[inline(always)]
    fn sub(self, a: Self::Pack, b: Self::Pack) -> Self::Pack {
        each!(a[0], k => self.0.sub(a[k], b[k]))
    }

    #[inline(always)]
    fn add_loosely(self, a: Self::Pack, b: Self::Pack) -> Self::Pack {
        each!(a[0], k => self.0.add_loosely(a[k], b[k]))
    }

    #[inline(always)]
    fn sub_loosely(self, a: Self::Pack, b: Self::Pack, levels: usize) -> Self::Pack {
        each!(a[0], k => self.0.sub_loosely(a[k], b[k], levels))
    }

    #[inline(always)]
    fn tighten(self, loose: Self::Pack) -> Self::Pack {
        each!(loose[0], k => self.0.tighten(loose[k]))
    }

    #[inline(always)]
    fn narrow(self, pack: Self::Pack) -> Self::Pack {
        each!(pack[0], k => self.0.narrow(pack[k]))
    }

    fn factor(self, residue: u64) -> [F::Constant; 2] {
        self.0.factor(residue)
    }

    #[inline(always)]
    fn scale(self, loose: Self::Pack, factor: [F::Constant; 2]) -> Self::Pack {
        each!(loose[0], k => self.0.scale(loose[k], factor))
    }

    #[inline(always)]
    fn zeros(self, pack: Self::Pack) -> usize {
        let mut zeros = 0;
        for part in pack {
            zeros += self.0.zeros(part);
        }
        zeros
    }

    #[inline(always)]
    fn neg(self, a: Self::Pack) -> Self::Pack {
        each!(a[0], k => self.0.neg(a[k]))
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        [self.0.empty_sum(); K]
    }

    #[inline(always)]
    fn mul_add(self, sum: Self::Sum, a: Self::Pack, b: Self::Pack) -> Self::Sum {
        each!(sum[0], k => self.0.mul_add(sum[k], a[k], b[k]))
    }

    #[inline(always)]
    fn reduce(self, sum: Self::Sum) -> Self::Pack {
        each!(self.0.zero(), k => self.0.reduce(sum[k]))
    }

    #[inline(always)]
    fn mul(self, a: Self::Pack, b: Self::Pack) -> Self::Pack {
        each!(a[0], k => self.0.mul(a[k], b[k]))
    }
}

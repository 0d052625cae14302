//! The operations that every kernel provides, and those built from them.

use crate::vectorized;

use crate::PrimeField;

/// The most products that one [`PackedField::Sum`] can hold.
pub const MAX_TERMS: usize = 64;

/// A [loose](PackedField::add_loosely) number may come from this many levels of sums and differences.
pub const LOOSE_LEVELS: usize = 4;

/// The most products of a loose number and a [narrow](PackedField::narrow) one that a sum can hold.
pub const MAX_LOOSE_TERMS: usize = (2 * MAX_TERMS) >> LOOSE_LEVELS;

/// No pack has more lanes than this.
pub const MAX_LANES: usize = 32;

/// No kernel has more lanes than this, unless it is [interleaved](PackedField::Interleaved).
pub const MAX_PLAIN_LANES: usize = 8;

/// No kernel has more [`PackedField::ROWS`] than this.
pub const MAX_ROWS: usize = 3;

/// The instructions that a kernel needs. Only this crate can name any but the portable ones.
#[derive(Clone, Copy)]
pub struct Instructions(u8);

impl Instructions {
    /// Those that every processor has.
    pub const PORTABLE: Self = Self(0);
    #[cfg(target_arch = "x86_64")]
    pub(super) const AVX2: Self = Self(1);
    #[cfg(target_arch = "x86_64")]
    pub(super) const IFMA: Self = Self(2);

    #[doc(hidden)]
    pub const fn number(self) -> u8 {
        self.0
    }
}

/// A prime field that works on several residues at once, one in each lane of a pack.
///
/// The operations are fast only when inlined into a [`vectorized!`](crate::vectorized) block, so
/// every function between that block and them is `#[inline(always)]`.
pub trait PackedField: Copy + Send + Sync + 'static {
    /// What its operations are compiled for. A value of the type proves that the processor has them.
    const INSTRUCTIONS: Instructions;

    /// The residues in a pack.
    const LANES: usize;

    /// How many interleaved sums the registers hold, beside their operands.
    const ROWS: usize;

    /// Residues, in the kernel's own representation.
    type Pack: Copy + Send + Sync;

    /// One lane's worth. A table of these takes less of the cache than one of packs.
    type Constant: Copy + Send + Sync;

    /// An unreduced sum of up to [`MAX_TERMS`] products.
    type Sum: Copy + Send;

    /// The same arithmetic on enough packs at once to hide the multiplier's latency.
    type Interleaved: PackedField;

    /// See [`Self::Interleaved`].
    fn interleaved(self) -> Self::Interleaved;

    /// The same field, one residue at a time.
    fn scalar(self) -> PrimeField;

    /// Packs the first residues of a slice, each in `0..p`. Lanes past its end are 0.
    fn load(self, residues: &[u64]) -> Self::Pack;

    /// Unpacks into the start of a slice, each in `0..p`. Lanes past its end are dropped.
    fn store(self, pack: Self::Pack, residues: &mut [u64]);

    /// A residue in `0..p`, for [`Self::spread`].
    fn constant(self, residue: u64) -> Self::Constant;

    /// A constant in every lane. The pack is [narrow](Self::narrow).
    fn spread(self, constant: Self::Constant) -> Self::Pack;

    /// One lane of `pack`, in every lane. From memory, that costs only a load.
    fn broadcast(self, pack: &Self::Pack, lane: usize) -> Self::Pack;

    /// `pack` moved up one lane, with the last lane of `previous` in lane 0.
    fn shift_in(self, previous: Self::Pack, pack: Self::Pack) -> Self::Pack;

    /// The lanes of `packs` from number `first` on, counted through all of them. Panics past their end.
    fn window(self, packs: &[Self::Pack], first: usize) -> Self::Pack;

    /// 0 in every lane.
    fn zero(self) -> Self::Pack;

    /// a + b.
    fn add(self, a: Self::Pack, b: Self::Pack) -> Self::Pack;

    /// a − b.
    fn sub(self, a: Self::Pack, b: Self::Pack) -> Self::Pack;

    /// −a.
    fn neg(self, a: Self::Pack) -> Self::Pack;

    /// The sum of no products.
    fn empty_sum(self) -> Self::Sum;

    /// sum + a · b.
    fn mul_add(self, sum: Self::Sum, a: Self::Pack, b: Self::Pack) -> Self::Sum;

    /// The value of a sum.
    fn reduce(self, sum: Self::Sum) -> Self::Pack;

    /// a + b, perhaps not reduced. Such a *loose* number can go into another loose sum or difference, up
    /// to [`LOOSE_LEVELS`] in all, or be [tightened](Self::tighten), or be one factor in [`Self::mul`].
    fn add_loosely(self, a: Self::Pack, b: Self::Pack) -> Self::Pack;

    /// The same for a − b, where b has come from at most so many `levels`.
    fn sub_loosely(self, a: Self::Pack, b: Self::Pack, levels: usize) -> Self::Pack;

    /// A loose number, fit for any operation.
    fn tighten(self, loose: Self::Pack) -> Self::Pack;

    /// The same residues, in half the usual range. The loose sum of two such *narrow* numbers is fit
    /// for any operation.
    fn narrow(self, pack: Self::Pack) -> Self::Pack;

    /// One residue, in every lane.
    #[inline(always)]
    fn splat(self, residue: u64) -> Self::Pack {
        self.broadcast(&self.load(&[residue]), 0)
    }

    /// A pack for each residue, which has it in every lane.
    fn splat_each(self, residues: impl IntoIterator<Item = u64>) -> Vec<Self::Pack> {
        splat_all(self, &Vec::from_iter(residues))
    }

    /// Packs a whole list.
    fn load_all(self, residues: &[u64], packs: &mut [Self::Pack]) {
        vectorized!(Self, self, {
            for (pack, residues) in packs.iter_mut().zip(residues.chunks(Self::LANES)) {
                *pack = self.load(residues);
            }
        });
    }

    /// Unpacks a whole list, as far as `residues` has room.
    fn store_all(self, packs: &[Self::Pack], residues: &mut [u64]) {
        vectorized!(Self, self, {
            for (&pack, residues) in packs.iter().zip(residues.chunks_mut(Self::LANES)) {
                self.store(pack, residues);
            }
        });
    }

    /// The residues of a pack, followed by zeros.
    #[inline(always)]
    fn unpack(self, pack: Self::Pack) -> [u64; MAX_LANES] {
        let mut residues = [0; MAX_LANES];
        self.store(pack, &mut residues);
        residues
    }

    /// How many lanes hold 0.
    #[inline(always)]
    fn zeros(self, pack: Self::Pack) -> usize {
        self.unpack(pack)[..Self::LANES].iter().filter(|&&residue| residue == 0).count()
    }

    /// `start`, `start · ratio` and so on, one in each lane.
    #[inline(always)]
    fn progression(self, mut start: u64, ratio: u64) -> Self::Pack {
        let mut residues = [0; MAX_LANES];
        for residue in &mut residues[..Self::LANES] {
            (*residue, start) = (start, self.scalar().mul(start, ratio));
        }
        self.load(&residues)
    }

    /// a · b, unreduced.
    #[inline(always)]
    fn product(self, a: Self::Pack, b: Self::Pack) -> Self::Sum {
        self.mul_add(self.empty_sum(), a, b)
    }

    /// a · b.
    #[inline(always)]
    fn mul(self, a: Self::Pack, b: Self::Pack) -> Self::Pack {
        self.reduce(self.product(a, b))
    }

    /// A residue in `0..p`, for [`Self::scale`].
    fn factor(self, residue: u64) -> [Self::Constant; 2] {
        [self.constant(residue); 2]
    }

    /// The product of a number, which may be loose, and a factor. It can be quicker than [`Self::mul`].
    #[inline(always)]
    fn scale(self, loose: Self::Pack, factor: [Self::Constant; 2]) -> Self::Pack {
        self.mul(loose, self.spread(factor[0]))
    }

    /// 1 / a, by Fermat's little theorem. Lanes that hold 0 stay 0.
    #[inline(always)]
    fn inverse(self, a: Self::Pack) -> Self::Pack {
        let exponent = self.scalar().prime() - 2;
        // Least significant bit first, so that the squarings and the products overlap.
        let (mut square, mut power) = (a, a);
        for bit in 1..=exponent.ilog2() {
            square = self.mul(square, square);
            if exponent >> bit & 1 == 1 {
                power = self.mul(power, square);
            }
        }
        power
    }
}

/// Apart from [`PackedField::splat_each`], so that it is not compiled again for each kind of iterator.
#[inline(never)]
fn splat_all<F: PackedField>(field: F, residues: &[u64]) -> Vec<F::Pack> {
    let mut packs = Vec::with_capacity(residues.len());
    vectorized!(F, field, {
        for &residue in residues {
            packs.push(field.splat(residue));
        }
    });
    packs
}

/// A sum of any number of products, reduced only as often as it must be.
pub struct Dot<F: PackedField> {
    field: F,
    sum: F::Sum,
    terms: usize,
}

impl<F: PackedField> Dot<F> {
    /// The empty sum.
    #[inline(always)]
    pub fn new(field: F) -> Self {
        Self { field, sum: field.empty_sum(), terms: 0 }
    }

    /// Adds a · b.
    #[inline(always)]
    pub fn add(&mut self, a: F::Pack, b: F::Pack) {
        let field = self.field;
        if self.terms == MAX_TERMS {
            (self.sum, self.terms) = (field.product(field.reduce(self.sum), field.splat(1)), 1);
        }
        self.sum = field.mul_add(self.sum, a, b);
        self.terms += 1;
    }

    /// The value of the sum.
    #[inline(always)]
    pub fn finish(self) -> F::Pack {
        self.field.reduce(self.sum)
    }
}

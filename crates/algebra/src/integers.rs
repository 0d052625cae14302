//! Long lists of big integers, without an allocation for each.

use rug::Integer;
use rug::integer::Order;

use crate::PrimeField;

/// A list of signed integers whose magnitudes share one width.
#[derive(Clone, Debug)]
pub struct Integers {
    width: usize,
    limbs: Vec<u64>,
    negative: Vec<bool>,
}

/// One integer of a list.
#[derive(Clone, Copy, Debug)]
pub struct IntegerRef<'a> {
    /// Whether it is below zero.
    pub negative: bool,
    /// The magnitude, least significant limb first. Leading limbs may be zero.
    pub limbs: &'a [u64],
}

impl Integers {
    /// `len` zeros, each with room for a magnitude of `bits` bits.
    pub fn zeros(len: usize, bits: usize) -> Self {
        let width = bits.div_ceil(64).max(1);
        Self { width, limbs: vec![0; len * width], negative: vec![false; len] }
    }

    /// How many integers there are.
    pub fn len(&self) -> usize {
        self.negative.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.negative.is_empty()
    }

    /// The integers in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = IntegerRef<'_>> {
        let magnitudes = self.limbs.chunks_exact(self.width);
        self.negative
            .iter()
            .zip(magnitudes)
            .map(|(&negative, limbs)| IntegerRef { negative, limbs })
    }

    /// The one at this place.
    #[inline]
    pub fn at(&self, place: usize) -> IntegerRef<'_> {
        IntegerRef {
            negative: self.negative[place],
            limbs: &self.limbs[place * self.width..][..self.width],
        }
    }

    /// Appends one that fits the list's width.
    #[inline]
    pub fn push(&mut self, value: IntegerRef<'_>) {
        debug_assert!(value.bits() <= 64 * self.width);
        self.limbs.extend(value.limbs.iter().chain(std::iter::repeat(&0)).take(self.width));
        self.negative.push(value.negative);
    }

    /// Each integer's sign (true for negative) and magnitude, for writing.
    #[inline]
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (&mut bool, &mut [u64])> {
        self.negative.iter_mut().zip(self.limbs.chunks_exact_mut(self.width))
    }

    /// Each of them, doubled as often as `times` says.
    pub fn doubled(self, times: &[u16]) -> Self {
        if times.iter().all(|&times| times == 0) {
            return self;
        }
        let bits = |(value, &times): (IntegerRef<'_>, &u16)| match value.bits() {
            0 => 0,
            bits => bits + usize::from(times),
        };
        let mut doubled =
            Self::zeros(self.len(), self.iter().zip(times).map(bits).max().unwrap_or(0));
        for ((negative, limbs), (value, &times)) in doubled.iter_mut().zip(self.iter().zip(times)) {
            *negative = value.negative;
            let (mut lower, mut rest) = (0, value.limbs.iter().copied());
            for limb in limbs.iter_mut().skip(usize::from(times / 64)) {
                let next = rest.next().unwrap_or(0);
                *limb = ((u128::from(next) << 64 | u128::from(lower)) << (times % 64) >> 64) as u64;
                lower = next;
            }
        }
        doubled
    }
}

impl<'a> From<&'a [Integer]> for Integers {
    fn from(values: &'a [Integer]) -> Self {
        let bits = values.iter().map(Integer::significant_bits).max().unwrap_or(0);
        let mut list = Self::zeros(values.len(), bits as usize);
        for ((negative, limbs), value) in list.iter_mut().zip(values) {
            *negative = *value < 0;
            value.write_digits(limbs, Order::Lsf);
        }
        list
    }
}

/// By value, whatever the widths.
impl PartialEq for IntegerRef<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        let (bits, used) = (self.bits(), self.bits().div_ceil(64));
        bits == other.bits()
            && self.limbs[..used] == other.limbs[..used]
            && (bits == 0 || self.negative == other.negative)
    }
}

impl IntegerRef<'_> {
    /// The number of bits in the magnitude: 0 for zero.
    #[inline]
    pub fn bits(self) -> usize {
        let mut bits = 0;
        for (index, limb) in self.limbs.iter().enumerate() {
            let through_limb = 64 * (index + 1) - limb.leading_zeros() as usize;
            bits = if *limb == 0 { bits } else { through_limb };
        }
        bits
    }

    /// How often 2 divides it, unless it is 0.
    #[inline]
    pub fn trailing_zeros(self) -> usize {
        let lowest = |zeros, (index, limb): (usize, &u64)| {
            if *limb == 0 { zeros } else { 64 * index + limb.trailing_zeros() as usize }
        };
        self.limbs.iter().enumerate().rfold(0, lowest)
    }

    /// The 64 bits of the magnitude from bit number `first` on.
    #[inline]
    pub fn word_at(self, first: usize) -> u64 {
        let limb = |index: usize| u128::from(self.limbs.get(index).copied().unwrap_or(0));
        ((limb(first / 64 + 1) << 64 | limb(first / 64)) >> (first % 64)) as u64
    }

    /// Its residue.
    pub fn residue(self, field: PrimeField) -> u64 {
        let prime = u128::from(field.prime());
        let limbs = self.limbs.iter().rev();
        let magnitude = limbs.fold(0, |high, &limb| (high << 64 | u128::from(limb)) % prime) as u64;
        if self.negative { field.neg(magnitude) } else { magnitude }
    }

    /// Copies the value into `target`, reusing its storage.
    pub fn assign_to(self, target: &mut Integer) {
        target.assign_digits(self.limbs, Order::Lsf);
        if self.negative {
            rug::ops::NegAssign::neg_assign(target);
        }
    }

    /// The value as a GMP integer.
    pub fn to_integer(self) -> Integer {
        let mut value = Integer::new();
        self.assign_to(&mut value);
        value
    }
}

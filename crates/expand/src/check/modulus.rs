//! The check's arithmetic, from a library that the sampler does not use.

use circum_algebra::IntegerRef;
use num_modular::{Montgomery, Reducer};
use rand::RngExt;
use rand::rngs::StdRng;
use rug::Integer;
use rug::integer::IsPrime;

#[derive(Clone, Copy)]
pub struct Modulus {
    reducer: Montgomery<u64>,
    /// 2^128, whose product with a plain word is that word's residue.
    converter: u64,
}

/// In Montgomery's form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue(u64);

impl Residue {
    pub fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// As good as random, if the residue is.
    pub fn bits(self) -> u64 {
        self.0
    }
}

impl Modulus {
    pub fn new(prime: u64) -> Self {
        let reducer = <Montgomery<u64> as Reducer<u64>>::new(&prime);
        Self { reducer, converter: reducer.transform(reducer.transform(1)) }
    }

    /// Every prime of 62 bits is as likely.
    pub fn random(random: &mut StdRng) -> Self {
        let candidates = std::iter::repeat_with(|| random.random_range(1u64 << 61..1 << 62) | 1);
        let mut primes =
            candidates.filter(|&it| Integer::from(it).is_probably_prime(24) != IsPrime::No);
        Self::new(primes.next().expect("the candidates never end"))
    }

    pub fn prime(self) -> u64 {
        self.reducer.modulus()
    }

    pub fn draw(self, random: &mut StdRng) -> Residue {
        Residue(random.random_range(0..self.prime()))
    }

    pub fn zero(self) -> Residue {
        Residue(0)
    }

    pub fn one(self) -> Residue {
        self.word(1)
    }

    #[inline]
    pub fn word(self, word: u64) -> Residue {
        Residue(self.reducer.mul(&word, &self.converter))
    }

    #[inline]
    pub fn limbs(self, IntegerRef { negative, limbs }: IntegerRef<'_>) -> Residue {
        let magnitude = limbs
            .iter()
            .rfold(self.zero(), |high, &limb| self.add(self.word(high.0), self.word(limb)));
        if negative { self.neg(magnitude) } else { magnitude }
    }

    pub fn integer(self, integer: &Integer) -> Residue {
        self.limbs(IntegerRef { negative: *integer < 0, limbs: integer.as_limbs() })
    }

    pub fn plain(self, a: Residue) -> u64 {
        self.reducer.residue(a.0)
    }

    #[inline]
    pub fn add(self, a: Residue, b: Residue) -> Residue {
        Residue(self.reducer.add(&a.0, &b.0))
    }

    #[inline]
    pub fn sub(self, a: Residue, b: Residue) -> Residue {
        Residue(self.reducer.sub(&a.0, &b.0))
    }

    #[inline]
    pub fn neg(self, a: Residue) -> Residue {
        self.sub(self.zero(), a)
    }

    #[inline]
    pub fn mul(self, a: Residue, b: Residue) -> Residue {
        Residue(self.reducer.mul(&a.0, &b.0))
    }

    /// Σ word · residue, with one reduction.
    #[inline]
    pub fn dot(self, pairs: impl Iterator<Item = (u64, Residue)>) -> Residue {
        let (sum, overflows) = pairs.fold((0u128, 0), |(sum, overflows), (word, residue)| {
            let (sum, has_overflowed) =
                sum.overflowing_add(u128::from(word) * u128::from(residue.0));
            (sum, overflows + u64::from(has_overflowed))
        });
        // The residues went in as they are in Montgomery's form, so this is the sum's own form.
        let limbs = &[sum as u64, (sum >> 64) as u64, overflows];
        Residue(self.plain(self.limbs(IntegerRef { negative: false, limbs })))
    }

    pub fn pow(self, base: Residue, exponent: u64) -> Residue {
        Residue(self.reducer.pow(base.0, &exponent))
    }

    /// `None` if `b` is 0.
    pub fn div(self, a: Residue, b: Residue) -> Option<Residue> {
        self.reducer.inv(b.0).map(|inverse| self.mul(a, Residue(inverse)))
    }
}

//! Residues with a derivative. Whatever is computed from them comes with its own.

use circum_algebra::IntegerRef;

use crate::check::{Arithmetic, Modulus, Residue};
use crate::terms::evaluate::Ring;

/// value + slope·ε, where ε² = 0.
#[derive(Clone, Copy, PartialEq)]
pub struct Dual {
    pub value: Residue,
    pub slope: Residue,
}

pub struct Duals(pub Modulus);

impl Duals {
    fn constant(&self, value: Residue) -> Dual {
        Dual { value, slope: self.0.zero() }
    }
}

impl Ring for Duals {
    type Element = Dual;
    type Sum = Option<Dual>;

    fn accumulate(&self, sum: &mut Option<Dual>, a: &Dual, b: &Dual) {
        self.mul_add(sum.get_or_insert(self.zero()), a, b);
    }

    fn total(&self, sum: Option<Dual>) -> Dual {
        sum.unwrap_or(self.zero())
    }

    fn zero(&self) -> Dual {
        self.constant(self.0.zero())
    }

    fn word(&self, word: u64) -> Dual {
        self.constant(self.0.word(word))
    }

    fn integer(&self, value: IntegerRef<'_>) -> Dual {
        self.constant(self.0.integer(value))
    }

    fn mul(&self, a: &Dual, b: &Dual) -> Dual {
        let mut slope = self.0.mul(&a.value, &b.slope);
        self.0.mul_add(&mut slope, &a.slope, &b.value);
        Dual { value: self.0.mul(&a.value, &b.value), slope }
    }

    fn add(&self, a: &Dual, b: &Dual) -> Dual {
        Dual { value: self.0.add(&a.value, &b.value), slope: self.0.add(&a.slope, &b.slope) }
    }

    fn divide(&self, a: Dual, divisor: u64) -> Dual {
        self.mul(&a, &self.inverse(&self.word(divisor)))
    }
}

impl Arithmetic for Duals {
    fn neg(&self, a: &Dual) -> Dual {
        Dual { value: self.0.neg(&a.value), slope: self.0.neg(&a.slope) }
    }

    fn inverse(&self, a: &Dual) -> Dual {
        let value = self.0.inverse(&a.value);
        Dual { value, slope: self.0.neg(&self.0.mul(&a.slope, &self.0.mul(&value, &value))) }
    }
}

//! From residues to fractions with one denominator.

use rug::Integer;

use super::field::Field;

/// A fraction is believed if it is so many bits shorter than the modulus.
const SPARE_BITS: u32 = 40;

pub struct Lift {
    modulus: Integer,
    values: Vec<Integer>,
}

impl Default for Lift {
    fn default() -> Self {
        Self { modulus: 1.into(), values: vec![] }
    }
}

impl Lift {
    pub fn bits(&self) -> usize {
        self.modulus.significant_bits() as usize
    }

    /// By Garner's rule.
    pub fn include(&mut self, field: Field, residues: &[u64]) {
        let inverse = field.inverse(field.of(&self.modulus)).expect("the primes differ");
        self.values.resize(residues.len(), Integer::new());
        for (value, &residue) in self.values.iter_mut().zip(residues) {
            *value += &self.modulus
                * field.product(field.sum(residue, field.negated(field.of(value))), inverse);
        }
        self.modulus *= field.0;
    }

    /// The numerators and the denominator, if the primes are enough. Each value is first multiplied by the denominator so
    /// far. If the denominators grow step by step, that takes about half as many primes.
    pub fn fractions(&self) -> Option<(Vec<Integer>, Integer)> {
        let mut below = Integer::from(1);
        let whole = |value: &Integer, below: &Integer| {
            Integer::from(value * below).div_rem_round(self.modulus.clone()).1
        };
        for value in &self.values {
            below *= self.denominator_of(whole(value, &below))?;
        }
        let above = Vec::from_iter(self.values.iter().map(|it| whole(it, &below)));
        above
            .iter()
            .all(|it| it.significant_bits() + SPARE_BITS / 2 < self.modulus.significant_bits())
            .then_some((above, below))
    }

    /// Euclid's algorithm, as far as its first huge quotient.
    fn denominator_of(&self, value: Integer) -> Option<Integer> {
        let (mut before, mut last) = ([self.modulus.clone(), 0.into()], [value.abs(), 1.into()]);
        while last[0].significant_bits() + SPARE_BITS > before[0].significant_bits() && last[0] != 0
        {
            let (quotient, rest) = before[0].clone().div_rem(last[0].clone());
            let next = [rest, quotient * &last[1] + &before[1]];
            before = std::mem::replace(&mut last, next);
        }
        (last[1].significant_bits() + SPARE_BITS < self.modulus.significant_bits())
            .then(|| last[1].clone())
    }
}

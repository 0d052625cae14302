//! The value of a list of terms at one point.
//!
//! Neighbouring variables form *groups*, each with a table of the products of its powers that may occur in the list.
//! The terms are taken in runs, and a run goes group by group, so that its multiplications overlap.

use circum_algebra::IntegerRef;
use circum_engine::Monomials;

use super::modulus::{Modulus, Residue};

const RUN: usize = 128;

/// A table of several variables has no more entries than this, nor more than one for the second number of terms.
const MOST_ENTRIES: usize = 8192;
const TERMS_PER_ENTRY: usize = 16;

pub struct Point {
    pub modulus: Modulus,
    /// Of the result's variables.
    pub values: Vec<Residue>,
}

/// A monomial's entry is Σ (exponent − lowest) · stride, over the digits.
struct Group {
    digits: Vec<Digit>,
    table: Vec<Residue>,
}

struct Digit {
    variable: usize,
    lowest: u16,
    stride: usize,
}

impl Point {
    /// There is one of the `integers` for each monomial, and they have equally many limbs.
    pub fn value<'a>(
        &self,
        monomials: &Monomials,
        mut integers: impl Iterator<Item = IntegerRef<'a>>,
    ) -> u64 {
        let (modulus, groups, width) = (self.modulus, self.groups(monomials), monomials.width());
        let (mut run, mut sums) = (Vec::new(), Vec::new());
        for exponents in monomials.exponents().chunks(RUN * width) {
            let mut products = [modulus.one(); RUN];
            for (number, Group { digits, table }) in groups.iter().enumerate() {
                let mut entries = [0; RUN];
                for &Digit { variable, lowest, stride } in digits {
                    for (entry, monomial) in entries.iter_mut().zip(exponents.chunks_exact(width)) {
                        *entry += usize::from(monomial[variable] - lowest) * stride;
                    }
                }
                for (product, entry) in products.iter_mut().zip(entries) {
                    *product = if number == 0 {
                        table[entry]
                    } else {
                        modulus.mul(*product, table[entry])
                    };
                }
            }
            run.clear();
            run.extend(integers.by_ref().take(RUN).zip(products).map(|(integer, product)| {
                (integer.limbs, [product, modulus.neg(product)][usize::from(integer.negative)])
            }));
            sums.resize(run.first().map_or(0, |first| first.0.len()), modulus.zero());
            for (limb, sum) in sums.iter_mut().enumerate() {
                *sum = modulus.add(*sum, modulus.dot(run.iter().map(|it| (it.0[limb], it.1))));
            }
        }
        let base = modulus.add(modulus.word(u64::MAX), modulus.one());
        modulus.plain(modulus.at(&sums, base))
    }

    fn groups(&self, monomials: &Monomials) -> Vec<Group> {
        let (modulus, mut groups) = (self.modulus, Vec::<Group>::new());
        let most = MOST_ENTRIES.min(monomials.iter().len() / TERMS_PER_ENTRY);
        for (variable, (&value, (lowest, highest))) in
            self.values.iter().zip(ranges(monomials)).enumerate()
        {
            let count = usize::from(highest.saturating_sub(lowest)) + 1;
            let Group { mut digits, mut table } = groups
                .pop_if(|last| last.table.len() * count <= most)
                .unwrap_or_else(|| Group { digits: vec![], table: vec![modulus.one()] });
            let (stride, first) = (table.len(), modulus.pow(value, lowest.into()));
            table.iter_mut().for_each(|entry| *entry = modulus.mul(*entry, first));
            (0..stride * (count - 1))
                .for_each(|below| table.push(modulus.mul(table[below], value)));
            digits.extend((count > 1).then_some(Digit { variable, lowest, stride }));
            groups.push(Group { digits, table });
        }
        groups
    }
}

/// Of each variable's exponents.
fn ranges(monomials: &Monomials) -> Vec<(u16, u16)> {
    let width = monomials.width();
    let (mut lowest, mut highest) = (vec![u16::MAX; RUN * width], vec![0; RUN * width]);
    for run in monomials.exponents().chunks(RUN * width) {
        for ((low, high), &exponent) in lowest.iter_mut().zip(&mut highest).zip(run) {
            (*low, *high) = (exponent.min(*low), exponent.max(*high));
        }
    }
    let of_variable = |variable| {
        let own = lowest.iter().zip(&highest).skip(variable).step_by(width);
        own.fold((u16::MAX, 0), |all, (&low, &high)| (low.min(all.0), high.max(all.1)))
    };
    (0..width).map(of_variable).collect()
}

//! Substituting the uⱼ back, in the symmetric polynomials of the head's own squared sides.
//!
//! The head has an odd number of sides. So a term has an odd degree in them exactly when it has a
//! factor ρ, their product, and a partition and that degree describe it.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

use circum_algebra::kernel::{Kernel, PackedField, Word};
use circum_algebra::symmetric::{Partitions, Recurrence, Shape};
use circum_algebra::{Exponents, PrimeField};

use super::tail::Subscripts;
use crate::{Polygon, Target};

/// By degree in the sides, one residue for each partition.
type Polynomial = BTreeMap<usize, Vec<u64>>;

/// The formula of the head and the diagonal, at y = 1.
pub struct Head {
    word: Word,
    sides: usize,
    /// Each uⱼ, by degree in the sides.
    coefficients: Vec<BTreeMap<usize, Vec<Term>>>,
}

/// A partition, and its coefficient as a pack.
type Term = (Exponents, u64);

/// One value for each partition of a shape.
struct Shaped<'a> {
    shape: Shape,
    values: &'a [u64],
}

impl Head {
    /// A side and a diagonal with the same ends: a₁ − d.
    pub fn digon(field: PrimeField) -> Self {
        let word = Word::new(field);
        let term =
            |degree, value| [(degree, vec![(Exponents::default(), word.splat(value))])].into();
        Self { word, sides: 1, coefficients: vec![term(1, 1), term(0, field.neg(1))] }
    }

    /// From the formula of an even `polygon`, whose last side becomes the diagonal.
    pub fn of_orbits(
        field: PrimeField,
        polygon: Polygon,
        orbits: &HashMap<Exponents, u64>,
    ) -> Self {
        let (sides, weight) = (polygon.sides() - 1, Target::radius(polygon).total_weight());
        let mut head = Self { word: Word::new(field), sides, coefficients: Vec::new() };
        let partitions = Partitions::unbounded(sides, weight);
        let recurrence = Recurrence::new(field, &partitions, weight);
        for j in 0..=1 << (sides - 1) {
            let mut coefficient = BTreeMap::new();
            for degree in (j % 2..=2 * weight - j).step_by(2) {
                let Some(shape) = head.shape(degree) else { continue };
                let (mut all_rows, mut values) = (Vec::new(), Vec::new());
                partitions.walk(shape, 0, |rows, _, _| {
                    let mut orbit = Exponents::default();
                    (0..sides).for_each(|k| orbit[k] = 2 * rows[k] + j as u16 % 2);
                    orbit[sides] = j as u16;
                    orbit.sort_unstable_by(|a, b| b.cmp(a));
                    values.push(orbits.get(&orbit).copied().unwrap_or(0));
                    all_rows.push(*rows);
                });
                if values.iter().any(|&value| value != 0) {
                    recurrence.to_elementary(Kernel::PORTABLE, shape, &mut values);
                    let terms = all_rows.into_iter().zip(values).filter(|&(_, value)| value != 0);
                    let terms = terms.map(|(rows, value)| (rows, head.word.splat(value)));
                    coefficient.insert(degree, terms.collect());
                }
            }
            head.coefficients.push(coefficient);
        }
        head
    }

    pub fn degree_in_diagonal(&self) -> usize {
        self.coefficients.len() - 1
    }

    fn shape(&self, degree: usize) -> Option<Shape> {
        Some(Shape::new(self.sides, degree.checked_sub(degree % 2 * self.sides)? / 2))
    }

    /// The `wanted` degrees of Σ weight · u_μ₁ u_μ₂ u_μ₃ u_μ₄.
    pub fn sum_of_products(
        &self,
        partitions: &Partitions,
        weights: &BTreeMap<Subscripts, u64>,
        wanted: RangeInclusive<usize>,
    ) -> Polynomial {
        self.horner(partitions, &Vec::from_iter(weights), 0, wanted)
    }

    /// Products that agree on a subscript share that factor. The first `done` have been taken out.
    fn horner(
        &self,
        partitions: &Partitions,
        products: &[(&Subscripts, &u64)],
        done: usize,
        wanted: RangeInclusive<usize>,
    ) -> Polynomial {
        if let ([(_, weight)], 4) = (products, done) {
            return Polynomial::from([(0, vec![**weight])]);
        }
        let mut sums = BTreeMap::<usize, Vec<u128>>::new();
        for products in products.chunk_by(|a, b| a.0[done] == b.0[done]) {
            let factor = &self.coefficients[usize::from(products[0].0[done])];
            let (Some(least), Some(most)) = (factor.keys().next(), factor.keys().last()) else {
                continue;
            };
            let Some(highest) = wanted.end().checked_sub(*least) else { continue };
            let needed = wanted.start().saturating_sub(*most)..=highest;
            for (degree, values) in self.horner(partitions, products, done + 1, needed) {
                for (added, terms) in
                    factor.iter().filter(|term| wanted.contains(&(degree + term.0)))
                {
                    let [Some(from), Some(to)] = [degree, degree + added].map(|d| self.shape(d))
                    else {
                        continue;
                    };
                    let sums = sums.entry(degree + added).or_default();
                    sums.resize(partitions.count(to), 0);
                    // ρ² adds one to every row.
                    let carry = (degree & added & 1) as u16;
                    self.add_product(
                        partitions,
                        Shaped { shape: from, values: &values },
                        terms,
                        carry,
                        to,
                        sums,
                    );
                }
            }
        }
        let reduce = |sum| self.word.least(self.word.reduce(sum));
        let reduced =
            |(degree, sums): (_, Vec<_>)| (degree, sums.into_iter().map(reduce).collect());
        sums.into_iter().map(reduced).collect()
    }

    /// Multiplying adds partitions, and so takes a run along the second row to another.
    fn add_product(
        &self,
        partitions: &Partitions,
        Shaped { shape: from, values }: Shaped<'_>,
        terms: &[Term],
        carry: u16,
        to: Shape,
        sums: &mut [u128],
    ) {
        let free = self.sides.min(2);
        partitions.walk(from, free, |rows, top, start| {
            let run = &values[start..][..partitions.count(top)];
            let Some(last) = run.iter().rposition(|&value| value != 0) else { return };
            let first = run.iter().position(|&value| value != 0).unwrap_or(last);
            for (added, weight) in terms {
                let rows = std::array::from_fn(|k| rows[k] + added[k] + carry);
                let target = partitions.locate(to, free, &rows).expect("products are not bounded");
                let start = target.start + first + usize::from(added[1] - added[2]);
                for (sum, &value) in sums[start..].iter_mut().zip(&run[first..=last]) {
                    *sum = self.word.mul_add(*sum, *weight, value);
                }
            }
        });
    }
}

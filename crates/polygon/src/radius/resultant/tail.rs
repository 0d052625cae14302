//! The resultant in the symbols uⱼ, at one monomial of the quadrilateral's sides.
//!
//! At y = 1 the quadrilateral's formula is a monic quartic in the diagonal. The resultant is the
//! product of Σ uⱼ δʲ over its roots δ, so the weight C_μ of u_μ₁ u_μ₂ u_μ₃ u_μ₄ is the orbit μ of the
//! roots. Each orbit follows from smaller ones, on multiplying by a coefficient of the quartic.

use std::collections::{BTreeMap, HashMap};

use circum_algebra::PrimeField;
use circum_algebra::symmetric::{Partitions, Shape};

/// The subscripts μ of a product, descending.
pub type Subscripts = [u16; 4];

/// The exponents of the three sides, ascending. They are all odd or all even.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tail(pub [usize; 3]);

/// Terms in the three sides and the diagonal.
type Polynomial = BTreeMap<[usize; 4], i64>;

/// Orbits of this many consecutive sums are in use at once.
const WINDOW: usize = 5;

impl Tail {
    pub fn degree(self) -> usize {
        self.0.iter().sum()
    }

    pub fn largest(self) -> usize {
        self.0[2]
    }

    pub fn parity(self) -> usize {
        self.0[0] % 2
    }

    /// An orbit is held as its terms that divide this monomial. All the exponents in one orbit have
    /// the same parity, so they are stored halved.
    fn extents(self) -> [usize; 3] {
        self.0.map(|exponent| exponent / 2 + 1)
    }

    fn len(self) -> usize {
        self.extents().iter().product()
    }

    /// The bytes that [`Self::weights`] holds.
    pub fn memory(self, max_subscript: usize) -> u64 {
        let widest_level = (max_subscript + 2).pow(3) / 32 + 1;
        (8 * WINDOW * widest_level * (self.len() + 32)) as u64
    }

    /// Its time, in the units of [`crate::Work`].
    pub fn work(self, max_subscript: usize) -> f64 {
        let orbits = (max_subscript.min(self.degree() / 3) + 2).pow(4) / 24;
        (36 * orbits * (self.len() + 100)) as f64
    }

    /// The coefficient of this monomial in each C_μ where it is not 0.
    pub fn weights(self, field: PrimeField, max_subscript: usize) -> BTreeMap<Subscripts, u64> {
        let mut one = vec![0; self.len()];
        one[0] = 1;
        let mut table = Table { tail: self, field, orbits: HashMap::from([([0; 4], one)]) };
        let (elementary, mut weights) = (elementary_in_roots(field), BTreeMap::new());
        // Every term of an orbit of the roots has at least the orbit's degree.
        let max_sum = self.degree().min(4 * max_subscript);
        let subscripts = Partitions::new(&[max_subscript, max_sum, max_sum, max_sum]);
        for sum in 0..=max_sum {
            let mut level = Vec::new();
            subscripts.walk(Shape::new(4, sum), 0, |rows, _, _| {
                level.push([rows[0], rows[1], rows[2], rows[3]]);
            });
            level.sort_unstable();
            table.orbits.retain(|mu, _| usize::from(mu.iter().sum::<u16>()) + WINDOW > sum);
            for mu in level {
                if sum > 0 {
                    table.add(mu, &elementary);
                }
                let weight = table.orbits[&mu][self.len() - 1];
                if sum % 2 == self.parity() && weight != 0 {
                    weights.insert(mu, weight);
                }
            }
        }
        weights
    }
}

struct Table {
    tail: Tail,
    field: PrimeField,
    orbits: HashMap<Subscripts, Vec<u64>>,
}

impl Table {
    /// With k rows in μ, and ν one less in each, eₖ·ν is μ plus orbits that sort before it.
    fn add(&mut self, mu: Subscripts, elementary: &[Vec<([usize; 3], u64)>]) {
        let (field, rows) = (self.field, mu.iter().filter(|&&row| row > 0).count() as u32);
        let nu = mu.map(|row| row.saturating_sub(1));
        let mut orbit = self.product(nu, &elementary[rows as usize]);
        let choices = || (0..16u16).filter(|choice| choice.count_ones() == rows);
        let moved = |from: Subscripts, choice: u16, sign: i16| {
            let mut to: Subscripts = std::array::from_fn(|k| {
                from[k].wrapping_add_signed(sign * (choice >> k & 1) as i16)
            });
            to.sort_unstable_by(|a, b| b.cmp(a));
            to
        };
        let mut others: Vec<_> = choices().map(|choice| moved(nu, choice, 1)).collect();
        others.sort_unstable();
        others.dedup();
        for other in others.into_iter().filter(|&other| other != mu) {
            let times = choices().filter(|&choice| moved(other, choice, -1) == nu).count() as u64;
            for (value, &term) in orbit.iter_mut().zip(&self.orbits[&other]) {
                *value = field.sub(*value, field.mul(times, term));
            }
        }
        self.orbits.insert(mu, orbit);
    }

    fn product(&self, nu: Subscripts, factor: &[([usize; 3], u64)]) -> Vec<u64> {
        let (field, [planes, rows, len]) = (self.field, self.tail.extents());
        let (source, parity) = (&self.orbits[&nu], usize::from(nu.iter().sum::<u16>() % 2));
        let mut product = vec![0; source.len()];
        for &(exponents, coefficient) in factor {
            let [a, b, c] = exponents.map(|exponent| (exponent + parity) / 2);
            for (plane, row) in (a..planes).flat_map(|plane| (b..rows).map(move |row| (plane, row)))
            {
                let target = product[(plane * rows + row) * len..][..len].iter_mut().skip(c);
                for (sum, &term) in target.zip(&source[((plane - a) * rows + row - b) * len..]) {
                    *sum = field.add(*sum, field.mul(coefficient, term));
                }
            }
        }
        product
    }
}

/// e₀..e₄ of the roots of Parameshvara's (ab + cd)(ac + bd)(ad + bc) − 16K², with Brahmagupta's K.
fn elementary_in_roots(field: PrimeField) -> Vec<Vec<([usize; 3], u64)>> {
    let monomial = |members: usize| std::array::from_fn(|k| members >> k & 1);
    let pairs = [0b0011, 0b0101, 0b1001]
        .map(|pair| Polynomial::from([(monomial(pair), 1), (monomial(!pair), 1)]));
    let semiperimeters = [0, 1, 2, 3]
        .map(|less| (0..4).map(|k| (monomial(1 << k), if k == less { -1 } else { 1 })).collect());
    let mut quartic = expand(&pairs);
    for (monomial, coefficient) in expand(&semiperimeters) {
        *quartic.entry(monomial).or_default() -= coefficient;
    }
    let mut elementary = vec![Vec::new(); 5];
    for ([a, b, c, d], coefficient) in quartic.into_iter().filter(|&(_, value)| value != 0) {
        let magnitude = field.residue(coefficient.unsigned_abs());
        let is_negative = (coefficient < 0) != (d % 2 == 1);
        elementary[4 - d]
            .push(([a, b, c], if is_negative { field.neg(magnitude) } else { magnitude }));
    }
    elementary
}

fn expand(factors: &[Polynomial]) -> Polynomial {
    factors.iter().fold(Polynomial::from([([0; 4], 1)]), |so_far, factor| {
        let mut product = Polynomial::new();
        for ((a, x), (b, y)) in so_far.iter().flat_map(|a| factor.iter().map(move |b| (a, b))) {
            *product.entry(std::array::from_fn(|k| a[k] + b[k])).or_default() += x * y;
        }
        product
    })
}

//! The value of a list of terms at a point, over any ring.

use std::collections::BTreeMap;
use std::mem::take;

use circum_algebra::{Exponents, IntegerRef};
use circum_engine::Terms;

use crate::{Form, orbit_size};

/// The arithmetic that evaluation needs.
pub trait Ring {
    type Element: Clone;
    /// A sum of products, which need not be reduced yet.
    type Sum: Clone + Default;

    fn zero(&self) -> Self::Element;
    fn word(&self, word: u64) -> Self::Element;
    fn integer(&self, value: IntegerRef<'_>) -> Self::Element;
    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element;
    /// The division must be exact.
    fn divide(&self, a: Self::Element, divisor: u64) -> Self::Element;

    /// Adds a · b.
    fn accumulate(&self, sum: &mut Self::Sum, a: &Self::Element, b: &Self::Element);
    fn total(&self, sum: Self::Sum) -> Self::Element;

    fn one(&self) -> Self::Element {
        self.word(1)
    }

    fn mul_add(&self, sum: &mut Self::Element, a: &Self::Element, b: &Self::Element) {
        *sum = self.add(sum, &self.mul(a, b));
    }
}

/// Values for the variables of a formula other than y.
pub struct Point<R: Ring> {
    pub ring: R,
    form: Form,
    /// `powers[k][e]` is the e-th power of variable k.
    powers: Vec<Vec<R::Element>>,
}

impl<R: Ring> Point<R> {
    /// The point of a polygon with these sides. Monomials may have up to `max_weight`.
    pub fn of_sides(ring: R, form: Form, sides: &[R::Element], max_weight: usize) -> Self {
        let variables = match form {
            Form::Symmetric => symmetric_variables(&ring, sides),
            Form::Sides => sides.iter().map(|side| (side.clone(), 1)).collect(),
        };
        let powers_of = |(value, degree): &(R::Element, usize)| {
            let powers =
                std::iter::successors(Some(ring.one()), |last| Some(ring.mul(last, value)));
            powers.take(2 * max_weight / degree + 1).collect()
        };
        let powers = variables.iter().map(powers_of).collect();
        Self { ring, form, powers }
    }

    /// The sum of `terms` here.
    pub fn evaluate(&self, terms: &Terms) -> R::Element {
        self.sum(terms.arrays().map(|(monomial, integer)| (monomial, self.ring.integer(integer))))
    }

    /// Σ coefficient · monomial. Neighbouring terms that agree on the later variables share work.
    pub fn sum<'a>(&self, terms: impl Iterator<Item = (&'a Exponents, R::Element)>) -> R::Element {
        match self.form {
            Form::Symmetric => self.sum_of_monomials(terms),
            Form::Sides => self.sum_of_orbits(terms),
        }
    }

    /// About two multiplications a term.
    fn sum_of_monomials<'a>(
        &self,
        terms: impl Iterator<Item = (&'a Exponents, R::Element)>,
    ) -> R::Element {
        const FIRST_SHARED: usize = 2;
        let (ring, axes) = (&self.ring, self.powers.len());
        // `pending[k]` still lacks the factors of `shared` from variable k on.
        let mut pending = vec![R::Sum::default(); axes + 1];
        let mut shared = &Exponents::default();
        let close = |pending: &mut [R::Sum], shared: &Exponents, through: usize| {
            for k in FIRST_SHARED..=through {
                let sum = ring.total(take(&mut pending[k]));
                ring.accumulate(&mut pending[k + 1], &sum, &self.powers[k][usize::from(shared[k])]);
            }
        };
        for (monomial, coefficient) in terms {
            if monomial[FIRST_SHARED..] != shared[FIRST_SHARED..] {
                let changed = (0..axes).rfind(|&k| monomial[k] != shared[k]).unwrap_or(0);
                close(&mut pending, shared, changed);
                shared = monomial;
            }
            let power = |k: usize| &self.powers[k][usize::from(monomial[k])];
            ring.accumulate(
                &mut pending[FIRST_SHARED],
                &ring.mul(&coefficient, power(0)),
                power(1),
            );
        }
        close(&mut pending, shared, axes - 1);
        ring.total(pending.swap_remove(axes))
    }

    /// Deals each orbit's exponents to the sides in all n! ways, which counts it n!/size times over.
    ///
    /// What the first two exponents make of each pair of sides is the same for many orbits, and is kept.
    fn sum_of_orbits<'a>(
        &self,
        terms: impl Iterator<Item = (&'a Exponents, R::Element)>,
    ) -> R::Element {
        let (ring, n) = (&self.ring, self.powers.len());
        let (deals, mut of_pairs) = (Deals::new(n), BTreeMap::new());
        // `pending[k]` has dealt the first k exponents to each set of k sides, and lacks the rest.
        let mut pending =
            Vec::from_iter(deals.counts.iter().map(|&count| vec![R::Sum::default(); count]));
        let (mut shared, mut totals) = (&Exponents::default(), Vec::new());
        let mut powers = Vec::new();
        let mut deal = |pending: &mut [Vec<R::Sum>], shared: &Exponents, through: usize| {
            for size in 2..=through {
                totals.clear();
                totals.extend(pending[size].iter_mut().map(|sum| ring.total(take(sum))));
                powers.clear();
                powers.extend(self.powers.iter().map(|it| it[usize::from(shared[size])].clone()));
                let sources = deals.sources[size + 1].chunks_exact(size + 1);
                for (sum, sources) in pending[size + 1].iter_mut().zip(sources) {
                    let mut own = take(sum);
                    for &(side, rest) in sources {
                        ring.accumulate(&mut own, &totals[rest], &powers[side]);
                    }
                    *sum = own;
                }
            }
        };
        for (orbit, coefficient) in terms {
            deal(&mut pending, shared, (0..n).rfind(|&k| orbit[k] != shared[k]).unwrap_or(0));
            let weight = ring.mul(&coefficient, &ring.word(orbit_size(&orbit[..n])));
            let first_two = [orbit[0], orbit[1]];
            let pairs =
                of_pairs.entry(first_two).or_insert_with(|| self.of_pairs(&deals, first_two));
            for (sum, pair) in pending[2].iter_mut().zip(&*pairs) {
                ring.accumulate(sum, &weight, pair);
            }
            shared = orbit;
        }
        deal(&mut pending, shared, n - 1);
        ring.divide(ring.total(take(&mut pending[n][0])), (1..=n as u64).product())
    }

    /// For each pair of sides, the sum of the two ways to deal these exponents to it.
    fn of_pairs(&self, deals: &Deals, exponents: [u16; 2]) -> Vec<R::Element> {
        let ring = &self.ring;
        let of_pair = |sources: &[(usize, usize)]| {
            let power =
                |side: usize, k: usize| &self.powers[sources[side].0][usize::from(exponents[k])];
            ring.add(&ring.mul(power(0, 0), power(1, 1)), &ring.mul(power(1, 0), power(0, 1)))
        };
        deals.sources[2].chunks_exact(2).map(of_pair).collect()
    }
}

/// The sets of sides, and how each comes from those with one side fewer.
struct Deals {
    /// By size, how many sets there are.
    counts: Vec<usize>,
    /// By size, for each side of each set: that side, and the number of the set without it.
    sources: Vec<Vec<(usize, usize)>>,
}

impl Deals {
    fn new(sides: usize) -> Self {
        let (mut counts, mut sources) = (vec![0; sides + 1], vec![Vec::new(); sides + 1]);
        let mut numbers = Vec::new();
        for set in 0..1usize << sides {
            let (size, members) =
                (set.count_ones() as usize, (0..sides).filter(|k| set >> k & 1 == 1));
            sources[size].extend(members.map(|side| (side, numbers[set ^ 1 << side])));
            numbers.push(counts[size]);
            counts[size] += 1;
        }
        Self { counts, sources }
    }
}

/// s₁, s₂, … and for even n r, each with its degree in the sides.
fn symmetric_variables<R: Ring>(ring: &R, sides: &[R::Element]) -> Vec<(R::Element, usize)> {
    let mut symmetric = vec![ring.one()];
    for side in sides {
        let square = ring.mul(side, side);
        symmetric.push(ring.zero());
        for k in (1..symmetric.len()).rev() {
            let lower = symmetric[k - 1].clone();
            ring.mul_add(&mut symmetric[k], &lower, &square);
        }
    }
    let mut variables: Vec<_> = symmetric.into_iter().zip((0..).step_by(2)).skip(1).collect();
    if sides.len().is_multiple_of(2) {
        let product = sides.iter().fold(ring.one(), |product, side| ring.mul(&product, side));
        variables[sides.len() - 1] = (product, sides.len());
    }
    variables
}

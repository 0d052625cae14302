//! Vectors of fractions with one denominator, over the integers or over polynomials in parameters.

use circum_real::Multivariate;
use rug::Integer;

/// What the coefficients of a Gröbner basis are.
pub trait Scalar: Clone + Default + PartialEq {
    fn of(value: i32) -> Self;

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self
    where
        Self: 'a;

    /// The divisor must divide it.
    fn over(&self, divisor: &Self) -> Self;

    /// Of a denominator and anything else. A denominator is a number times some of `factors`.
    fn gcd(&self, other: &Self, factors: &[Self]) -> Self;

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    fn times(&self, other: &Self) -> Self {
        Self::sum_of_products([(self, other)].into_iter())
    }
}

impl Scalar for Integer {
    fn of(value: i32) -> Self {
        value.into()
    }

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self {
        pairs.fold(Self::new(), |sum, (a, b)| sum + a * b)
    }

    fn over(&self, divisor: &Self) -> Self {
        self.div_exact_ref(divisor).into()
    }

    fn gcd(&self, other: &Self, _: &[Self]) -> Self {
        if other.is_divisible(self) { self.clone().abs() } else { self.gcd_ref(other).into() }
    }
}

impl Scalar for Multivariate {
    fn of(value: i32) -> Self {
        Self::constant(value)
    }

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self {
        Self::dot(pairs)
    }

    fn over(&self, divisor: &Self) -> Self {
        self.divided_by(divisor).expect("it divides")
    }

    fn gcd(&self, other: &Self, factors: &[Self]) -> Self {
        let mut common = Self::constant(self.content().gcd(&other.content()));
        let (mut own, mut other) = (self.clone(), other.clone());
        for factor in factors {
            while let Some(rest) =
                own.divided_by(factor).and_then(|it| Some((it, other.divided_by(factor)?)))
            {
                ((own, other), common) = (rest, &common * factor);
            }
        }
        common
    }
}

/// The fractions `above[k]`/`below`, in lowest terms.
#[derive(Clone, Debug)]
pub struct Vector<S> {
    pub above: Vec<S>,
    pub below: S,
}

impl<S: Scalar> Vector<S> {
    pub fn new(mut above: Vec<S>, below: S, factors: &[S]) -> Self {
        let (mut common, one) = (below.clone(), S::of(1));
        for entry in above.iter().filter(|entry| !entry.is_zero()) {
            common = common.gcd(entry, factors);
            if common == one {
                return Self { above, below };
            }
        }
        above.iter_mut().for_each(|entry| *entry = entry.over(&common));
        Self { above, below: below.over(&common) }
    }

    pub fn unit(len: usize, place: usize) -> Self {
        Self { above: (0..len).map(|k| S::of((k == place).into())).collect(), below: S::of(1) }
    }

    /// The least denominator that serves all of them.
    pub fn common_denominator<'a>(vectors: impl Iterator<Item = &'a Self>, factors: &[S]) -> S
    where
        S: 'a,
    {
        vectors.fold(S::of(1), |lcm, it| lcm.times(&it.below.over(&it.below.gcd(&lcm, factors))))
    }

    /// The sum of each vector times its scalar, over `divisor`.
    pub fn combination(len: usize, terms: &[(&S, &Self)], divisor: &S, factors: &[S]) -> Self {
        let terms = Vec::from_iter(terms.iter().filter(|(scalar, _)| !scalar.is_zero()));
        let below = Self::common_denominator(terms.iter().map(|(_, vector)| *vector), factors);
        let scalars =
            Vec::from_iter(terms.iter().map(|(it, vector)| it.times(&below.over(&vector.below))));
        let entry = |k: usize| {
            S::sum_of_products(scalars.iter().zip(terms.iter().map(|(_, it)| &it.above[k])))
        };
        Self::new((0..len).map(entry).collect(), below.times(divisor), factors)
    }
}

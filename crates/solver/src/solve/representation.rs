//! Rouillier's rational univariate representation, which makes a system one polynomial.
//!
//! Take a linear form t that *separates*: it has another value at each solution. Its traces give the
//! polynomial χ whose roots are those values, with the solutions' multiplicities μ. For any f,
//!
//! ```text
//! Σₖ trace(f·tᵏ) / Tᵏ⁺¹  =  Σ over the solutions s  μ·f(s) / (T − t(s))  =  g_f(T) / χ₀(T)
//! ```
//!
//! where χ₀ is χ with each root once. So f(s) = g_f / g_1 at T = t(s).

use circum_real::{Monomial, Polynomial};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rug::{Integer, Rational};

use super::value::Ratio;
use crate::Result;
use crate::quotient::{Quotient, Scalar, Terms, Vector};

pub struct Representation {
    pub characteristic: Polynomial,
    square_free: Polynomial,
    /// The functions f ↦ trace(f·tᵏ), each after what brings it to their common denominator.
    traces: Vec<(Integer, Vector<Integer>)>,
    /// g_1, times that denominator.
    plain: Polynomial,
}

impl Representation {
    /// The last variable is tried first as t, since it is the cheapest.
    pub fn find(ring: &mut Quotient<Integer>, variables: usize) -> Result<Self> {
        let (trace, mut random) = (ring.trace()?, SmallRng::seed_from_u64(0));
        let coordinates = (0..variables).map(|it| ring.reduce(&[(Monomial::of(it), 1.into())]));
        let coordinates = coordinates.collect::<Result<Vec<_>>>()?;
        let (mut form, mut range) =
            (vec![(Monomial::of(variables - 1), 1.into())], ring.dimension() as i64);
        loop {
            let found = Self::by(ring, &trace, &form)?;
            if found.separates(ring, &coordinates)? {
                return Ok(found);
            }
            let term =
                |variable| (Monomial::of(variable), random.random_range(-range..=range).into());
            form = (0..variables).map(term).collect();
            range = range.saturating_mul(4);
        }
    }

    fn by(
        ring: &mut Quotient<Integer>,
        trace: &Vector<Integer>,
        form: &Terms<Integer>,
    ) -> Result<Self> {
        let (matrix, mut traces) = (ring.matrix(form)?, vec![trace.clone()]);
        for power in 0..ring.dimension() {
            traces.push(ring.shifted(&traces[power], &matrix)?);
        }
        let below = Vector::common_denominator(traces.iter(), &[]);
        let traces = Vec::from_iter(traces.into_iter().map(|it| (below.over(&it.below), it)));
        let sums = Vec::from_iter(traces.iter().map(|(scale, trace)| trace.above[0].times(scale)));
        let characteristic = from_power_sums(&sums, &below);
        let factors = characteristic.square_free_factors();
        let square_free = factors.iter().fold(Polynomial::from_iter([1]), |all, (it, _)| &all * it);
        Ok(Self { plain: whole_part(&square_free, &sums), characteristic, square_free, traces })
    }

    /// g_f, times the denominators of f and of the traces.
    fn numerator(&self, element: &Vector<Integer>) -> Polynomial {
        let value = |(scale, trace): &(_, Vector<_>)| {
            Integer::sum_of_products(trace.above.iter().zip(&element.above)) * scale
        };
        whole_part(&self.square_free, &Vec::from_iter(self.traces.iter().map(value)))
    }

    pub fn ratio(&self, element: &Vector<Integer>) -> Ratio {
        Ratio::new(&self.numerator(element), &(&self.plain * &element.below))
    }

    /// It does if χ has no repeated root. Otherwise x·g_1(t) − g_x(t) must be 0 at every solution, for
    /// each variable x. That is so just if all its multiples have the trace 0.
    fn separates(&self, ring: &Quotient<Integer>, coordinates: &[Vector<Integer>]) -> Result<bool> {
        if self.square_free.degree() == ring.dimension() {
            return Ok(true);
        }
        let trace_times = |polynomial: &Polynomial, divisor: &Integer| {
            let traces = self.traces.iter().map(|(_, trace)| trace);
            ring.combination(&Vec::from_iter(polynomial.coefficients().iter().zip(traces)), divisor)
        };
        let (one, minus_one) = (1.into(), (-1).into());
        let plain = trace_times(&self.plain, &one);
        for (variable, coordinate) in coordinates.iter().enumerate() {
            let left = ring.shifted(&plain, ring.variable(variable))?;
            let right = trace_times(&self.numerator(coordinate), &coordinate.below);
            if !ring
                .combination(&[(&one, &left), (&minus_one, &right)], &one)
                .above
                .iter()
                .all(Scalar::is_zero)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// By Newton's identities. The k-th power sum is `sums[k]`/`below`.
fn from_power_sums(sums: &[Integer], below: &Integer) -> Polynomial {
    let mut highest_first = vec![Integer::from(1)];
    for k in 1..sums.len() {
        let sum = Integer::sum_of_products(highest_first.iter().rev().zip(&sums[1..]));
        let (next, scale) = Rational::from((-sum, below.clone() * k)).into_numer_denom();
        highest_first.iter_mut().for_each(|coefficient| *coefficient *= &scale);
        highest_first.push(next);
    }
    highest_first.into_iter().rev().collect()
}

/// Of `polynomial` times Σₖ `series[k]`/Tᵏ⁺¹.
fn whole_part(polynomial: &Polynomial, series: &[Integer]) -> Polynomial {
    let coefficient = |power: usize| {
        Integer::sum_of_products(polynomial.coefficients()[power + 1..].iter().zip(series))
    };
    (0..polynomial.degree()).map(coefficient).collect()
}

//! One of the top coefficients, from the formula as a short series in z = 1/y.
//!
//! An odd polygon gets one more side, of length 0. Put wᵢ = 2 asin(aᵢ√z/2)/√z for all the sides but
//! aₙ. Up to a power of y, the formula is ∏ (aₙ − u) with u = 2 sin(W√z/2)/√z, over the M sums
//! W = ±w₁ ± w₂ ± … that have an even number of minus signs. Then:
//!
//! 1. The mean of exp(τW) is ∏ cosh τwᵢ + ∏ sinh τwᵢ. The logarithms of both products are linear in
//!    the power sums of the squared sides, so exponentiating gives the moments of W.
//! 2. The moments give the power sums of the u.
//! 3. Newton's identities give the product, as a polynomial in aₙ.
//!
//! Whatever has an odd degree has a factor ρ, the product of those sides, which is left out. For an
//! odd polygon ρ is 0, and only even degrees are computed.

use circum_algebra::interpolation::Weights;
use circum_algebra::kernel::{Dot, PackedField};
use circum_algebra::vectorized;
use circum_algebra::{Exponential, PrimeField, ZeroDivisor};

use crate::Polygon;
use crate::radius::{Evaluator, Sampler};

/// M.
fn factors(polygon: Polygon) -> usize {
    1 << (polygon.sides().next_multiple_of(2) - 2)
}

/// The time of one point, as measured, for the coefficient that is `order` below the top.
pub fn multiplications(polygon: Polygon, order: usize) -> f64 {
    let (half, terms) = (factors(polygon) / 2, order + 1);
    let exponentials = polygon.parities() * (half + order).pow(2) / 2;
    let identities = (polygon.parities() * half).pow(2) / 2;
    ((exponentials + identities) * terms * (terms + 1) * 2 / 5 + 90 * half * terms) as f64
}

/// Tables of series have `terms` entries for each index.
pub struct Constants<F: PackedField> {
    field: F,
    polygon: Polygon,
    terms: usize,
    /// How many even moments are needed.
    moments: usize,
    /// For cosh and for sinh: what power sum j + l is multiplied by, in j times the logarithm's
    /// coefficient of τ^2j z^l.
    logarithms: [Weights<F>; 2],
    /// The same for ∏ wᵢ/aᵢ and z^l.
    stretch: Weights<F>,
    /// What moment m + 2l, over its factorial, adds to the m-th power sum of the u, times z^l.
    sines: Weights<F>,
    reciprocals: Weights<F>,
}

impl<F: PackedField> Constants<F> {
    pub fn new(field: F, polygon: Polygon, order: usize) -> Result<Self, ZeroDivisor> {
        let (scalar, terms, m) = (field.scalar(), order + 1, factors(polygon));
        let moments = m / 2 + terms;
        let mut factorials = vec![1];
        (1..2 * moments as u64)
            .for_each(|k| factorials.push(scalar.mul(factorials[k as usize - 1], k)));
        let over = |value: u64| scalar.inverse(value);
        let taylor = |offset: usize| -> Result<Vec<_>, _> {
            (0..moments).map(|j| over(factorials[2 * j + offset])).collect()
        };
        let (cosh, sinh) = (taylor(0)?, taylor(1)?);

        // w/a and u/W, as series in za² and in zW².
        let (mut arcsine, mut sine) = (Vec::new(), Vec::new());
        for l in 0..terms {
            let central = scalar.mul(factorials[2 * l], over(scalar.pow(factorials[l], 2))?);
            arcsine.push(
                scalar.mul(central, over(scalar.mul(scalar.pow(16, l as u64), 2 * l as u64 + 1))?),
            );
            sine.push(scalar.mul(sinh[l], over(scalar.pow(scalar.neg(4), l as u64))?));
        }
        let logarithm = |taylor: &[u64]| {
            let scaled = powers(scalar, &arcsine).step_by(2).zip(log_derivative(scalar, taylor));
            let scale =
                |(power, by): (Vec<u64>, u64)| power.into_iter().map(move |x| scalar.mul(x, by));
            Weights::new(field, &Vec::from_iter(scaled.flat_map(scale)))
        };
        let mut sines = Vec::new();
        for (power, series) in (0..=m).zip(powers(scalar, &sine)) {
            let weight = |l| scalar.mul(scalar.mul(series[l], m as u64), factorials[power + 2 * l]);
            sines.extend((0..terms).map(weight));
        }
        Ok(Self {
            field,
            polygon,
            terms,
            moments,
            logarithms: [logarithm(&cosh), logarithm(&sinh)],
            stretch: Weights::new(field, &log_derivative(scalar, &arcsine)),
            sines: Weights::new(field, &sines),
            reciprocals: Weights::new(field, &scalar.reciprocals(m.max(moments))),
        })
    }
}

impl<F: PackedField> Sampler<F> for Constants<F> {
    fn evaluator(&self) -> Box<dyn Evaluator<F> + '_> {
        Box::new(Series::new(self))
    }
}

/// 1, f, f², …, cut to the length of f.
fn powers(field: PrimeField, f: &[u64]) -> impl Iterator<Item = Vec<u64>> {
    let one = (0..f.len()).map(|l| u64::from(l == 0)).collect();
    std::iter::successors(Some(one), move |power: &Vec<u64>| {
        let term = |l| (0..=l).fold(0, |sum, i| field.add(sum, field.mul(power[i], f[l - i])));
        Some((0..f.len()).map(term).collect())
    })
}

/// j times each coefficient of log f, where f starts with 1.
fn log_derivative(field: PrimeField, f: &[u64]) -> Vec<u64> {
    let mut result = vec![0];
    for j in 1..f.len() {
        let subtract = |rest, i: usize| field.sub(rest, field.mul(result[i], f[j - i]));
        result.push((1..j).fold(field.mul(j as u64, f[j]), subtract));
    }
    result
}

/// Evaluates at a different point in each lane.
struct Series<'a, F: PackedField> {
    field: F,
    constants: &'a Constants<F>,
    /// Of the squared sides.
    power_sums: Vec<F::Pack>,
    /// Those of even order, and those of odd order from the lowest that is not 0.
    moments: [Vec<F::Pack>; 2],
    /// First each logarithm, then the power sums of the u.
    scratch: Vec<F::Pack>,
    product: Vec<F::Pack>,
}

impl<F: PackedField> Evaluator<F> for Series<'_, F> {
    fn evaluate(&mut self, others: &[F::Pack], first: usize, values: &mut [F::Pack]) {
        vectorized!(F, self.field, {
            self.find_power_sums(others);
            for parity in 0..self.constants.polygon.parities() {
                self.find_moments(parity);
            }
            self.find_sums_of_sines();
            self.apply_newtons_identities(others[others.len() - 1]);
        });
        for (value, series) in
            values.iter_mut().zip(self.product.rchunks(self.constants.terms).skip(first))
        {
            *value = series[series.len() - 1];
        }
    }
}

impl<'a, F: PackedField> Series<'a, F> {
    fn new(constants: &'a Constants<F>) -> Self {
        let Constants { field, polygon, terms, moments, .. } = *constants;
        let table = |len: usize| vec![field.zero(); len * terms];
        let degrees = factors(polygon) / 2 * polygon.parities() + 1;
        Self {
            field,
            constants,
            power_sums: vec![field.zero(); moments + terms],
            moments: [table(moments), table(moments)],
            scratch: table(degrees.max(moments)),
            product: table(degrees),
        }
    }

    #[inline(always)]
    fn find_power_sums(&mut self, others: &[F::Pack]) {
        let field = self.field;
        let mut signed = [field.zero(); circum_algebra::MAX_AXES];
        for (k, &t) in others.iter().enumerate() {
            signed[k] = if k % 2 == 0 { t } else { field.neg(t) };
        }
        for j in 1..self.power_sums.len() {
            let mut sum = field.empty_sum();
            if j <= others.len() {
                sum = field.product(signed[j - 1], field.splat(j as u64));
            }
            for k in (1..j.min(others.len() + 1)).rev() {
                sum = field.mul_add(sum, signed[k - 1], self.power_sums[j - k]);
            }
            self.power_sums[j] = field.reduce(sum);
        }
    }

    /// Step 1, for cosh or for sinh.
    #[inline(always)]
    fn find_moments(&mut self, parity: usize) {
        let Constants { terms, moments: len, logarithms, stretch, reciprocals, .. } =
            self.constants;
        let (field, terms, moments) = (self.field, *terms, &mut self.moments[parity]);
        moments[0] = field.splat(1);
        for l in 1..terms * parity {
            let mut sum = Dot::new(field);
            for i in 1..=l {
                sum.add(field.mul(stretch.get(field, i), self.power_sums[i]), moments[l - i]);
            }
            moments[l] = field.mul(sum.finish(), reciprocals.get(field, l));
        }
        for j in 1..*len {
            for l in 0..terms {
                let weight = logarithms[parity].get(field, j * terms + l);
                self.scratch[j * terms + l] = field.mul(weight, self.power_sums[j + l]);
            }
        }
        Exponential { field, terms, odd_square: None }.extend(
            &self.scratch,
            moments,
            #[inline(always)]
            |j| reciprocals.get(field, j),
        );
    }

    /// Step 2.
    #[inline(always)]
    fn find_sums_of_sines(&mut self) {
        let Constants { polygon, terms, ref sines, .. } = *self.constants;
        let field = self.field;
        for index in 1..self.product.len() / terms {
            let power = index * 2 / polygon.parities();
            let lowest = power % 2 * (polygon.sides() - 1);
            for l in 0..terms {
                let mut sum = Dot::new(field);
                for i in (0..=l).filter(|i| power + 2 * i >= lowest) {
                    let moment =
                        self.moments[power % 2][(power + 2 * i - lowest) / 2 * terms + l - i];
                    sum.add(sines.get(field, power * terms + i), moment);
                }
                self.scratch[index * terms + l] = sum.finish();
            }
        }
    }

    /// Step 3. `square` is t_b, which for an even polygon is ρ².
    #[inline(always)]
    fn apply_newtons_identities(&mut self, square: F::Pack) {
        let Constants { polygon, terms, ref reciprocals, .. } = *self.constants;
        let field = self.field;
        self.product[0] = field.splat(1);
        Exponential { field, terms, odd_square: polygon.is_even().then_some(square) }.extend(
            &self.scratch,
            &mut self.product,
            #[inline(always)]
            |j| field.neg(reciprocals.get(field, j * 2 / polygon.parities())),
        );
    }
}

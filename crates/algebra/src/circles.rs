//! Short polynomials as their values on a few *circles*, where multiplying them is cheap.
//!
//! A circle is the R points g·wᵇ, where w is a root of unity of order R. On it z^R is constant, so a
//! polynomial folds to R coefficients, which a fast Fourier transform turns into values. The way back
//! is the inverse transform on each circle, and then an interpolation in z^R between the circles.

use crate::ZeroDivisor;
use crate::interpolation::lagrange_basis;
use crate::kernel::{PackedField, Wide};

/// Every prime must be 1 modulo this, which is also the most points that a circle can have.
pub const ROOTS_OF_UNITY: usize = 16;

/// Four packs, which are worked on together to hide the latency of each.
pub type Quad<F> = [<F as PackedField>::Pack; 4];

/// Circles of 4·QUADS points, enough of them for the product of two polynomials.
pub struct Circles<F: PackedField, const QUADS: usize> {
    field: F,
    /// The powers of w, and those of 1/w.
    twiddles: [Vec<F::Pack>; 2],
    /// For each circle, the powers of its g.
    scales: Vec<Vec<Quad<F>>>,
    /// For each four coefficients of a product, the weights of what each circle has folded them into.
    unfolding: Vec<Vec<Quad<F>>>,
}

impl<F: PackedField, const QUADS: usize> Circles<F, QUADS> {
    const POINTS: usize = 4 * QUADS;

    /// For polynomials with `len` coefficients. Fails if the prime is too small to part the circles.
    pub fn new(field: F, len: usize) -> Result<Self, ZeroDivisor> {
        let (scalar, points) = (field.scalar(), Self::POINTS as u64);
        assert!(scalar.prime() % points == 1, "the field lacks the roots of unity");
        let quads = |residues: Vec<u64>| field.splat_each(residues).as_chunks().0.to_vec();
        let powers = |base: u64, len: usize| (0..len as u64).map(move |k| scalar.pow(base, k));
        let radii = Vec::from_iter(1..=(2 * len as u64 - 1).div_ceil(points));
        let lagrange =
            lagrange_basis(scalar, &Vec::from_iter(radii.iter().map(|&g| scalar.pow(g, points))))?;
        let mut unfolding = vec![Vec::new(); radii.len() * QUADS];
        for (&radius, basis) in radii.iter().zip(lagrange) {
            let (shrink, mean) = (scalar.inverse(radius)?, scalar.inverse(points)?);
            let weights = basis.into_iter().flat_map(|weight| {
                powers(shrink, Self::POINTS).map(move |x| scalar.mul(scalar.mul(x, mean), weight))
            });
            unfolding.iter_mut().zip(quads(weights.collect())).for_each(|(all, it)| all.push(it));
        }
        let root = scalar.root_of_unity(points);
        let twiddles = |root| field.splat_each(powers(root, Self::POINTS / 2));
        let scale = |&radius: &u64| quads(powers(radius, len.next_multiple_of(4)).collect());
        Ok(Self {
            field,
            twiddles: [twiddles(root), twiddles(scalar.inverse(root)?)],
            scales: radii.iter().map(scale).collect(),
            unfolding,
        })
    }

    /// How many circles there are.
    pub fn count(&self) -> usize {
        self.scales.len()
    }

    /// A polynomial's values on one circle, in an order of their own.
    #[inline(always)]
    pub fn evaluate(&self, circle: usize, coefficients: &[Quad<F>]) -> [Quad<F>; QUADS] {
        let (wide, scales) = (Wide::<F, 4>(self.field), &self.scales[circle]);
        let mut values = [wide.zero(); QUADS];
        for (mut index, value) in values.iter_mut().enumerate() {
            let mut sum = wide.empty_sum();
            while let (Some(&scale), Some(&quad)) = (scales.get(index), coefficients.get(index)) {
                sum = wide.mul_add(sum, scale, quad);
                index += QUADS;
            }
            *value = wide.reduce(sum);
        }
        self.butterflies::<8, false>(&mut values);
        self.butterflies::<4, false>(&mut values);
        self.butterflies::<2, false>(&mut values);
        self.butterflies::<1, false>(&mut values);
        self.tighten(values)
    }

    /// Takes values on a circle the first part of the way back, for [`Self::coefficients`].
    #[inline(always)]
    pub fn fold(&self, mut values: [Quad<F>; QUADS]) -> [Quad<F>; QUADS] {
        self.butterflies::<1, true>(&mut values);
        self.butterflies::<2, true>(&mut values);
        self.butterflies::<4, true>(&mut values);
        self.butterflies::<8, true>(&mut values);
        self.tighten(values)
    }

    /// Four coefficients from number `4 · index` on, given the [fold](Self::fold) on each circle.
    #[inline(always)]
    pub fn coefficients(&self, index: usize, folds: &[[Quad<F>; QUADS]]) -> Quad<F> {
        let wide = Wide::<F, 4>(self.field);
        let mut sum = wide.empty_sum();
        for (&weights, fold) in self.unfolding[index].iter().zip(folds) {
            sum = wide.mul_add(sum, weights, fold[index % QUADS]);
        }
        wide.reduce(sum)
    }

    /// One level of the transform, between the values that are GAP apart. It leaves them loose.
    #[inline(always)]
    fn butterflies<const GAP: usize, const IS_INVERSE: bool>(&self, quads: &mut [Quad<F>; QUADS]) {
        if GAP >= Self::POINTS {
            return;
        }
        let (field, values) = (self.field, quads.as_flattened_mut());
        let twiddles = &self.twiddles[usize::from(IS_INVERSE)][..Self::POINTS / 2];
        for pair in 0..Self::POINTS / 2 {
            let (turn, first) = (pair % GAP, pair / GAP * 2 * GAP + pair % GAP);
            let (a, b, twiddle) =
                (values[first], values[first + GAP], twiddles[turn * Self::POINTS / 2 / GAP]);
            let b = if IS_INVERSE && turn > 0 { field.mul(b, twiddle) } else { b };
            let (sum, difference) = (field.add_loosely(a, b), field.sub_loosely(a, b));
            values[first] = sum;
            values[first + GAP] =
                if !IS_INVERSE && turn > 0 { field.mul(difference, twiddle) } else { difference };
        }
    }

    #[inline(always)]
    fn tighten(&self, mut quads: [Quad<F>; QUADS]) -> [Quad<F>; QUADS] {
        for value in quads.as_flattened_mut() {
            *value = self.field.tighten(*value);
        }
        quads
    }
}

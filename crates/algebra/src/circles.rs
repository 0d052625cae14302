//! Short polynomials as their values on a few *circles*, where multiplying them is cheap.
//!
//! A circle is the R points g·wᵇ, where w is a root of unity of order R. On it z^R is constant, so a
//! polynomial folds to R coefficients, which a fast Fourier transform turns into values. The way back
//! is the inverse transform on each circle, and then an interpolation in z^R between the circles.

use crate::ZeroDivisor;
use crate::interpolation::lagrange_basis;
use crate::kernel::{MAX_LOOSE_TERMS, PackedField, Wide};

/// Every prime must be 1 modulo this, which is also the most points that a circle can have.
pub const ROOTS_OF_UNITY: usize = 16;

/// Four packs, which are worked on together to hide the latency of each.
pub type Quad<F> = [<F as PackedField>::Pack; 4];

/// Circles of 4·QUADS points, enough of them for the product of two polynomials. The first has g = 1.
pub struct Circles<F: PackedField, const QUADS: usize> {
    field: F,
    /// The powers of w, and those of 1/w.
    twiddles: [[[F::Constant; 2]; ROOTS_OF_UNITY / 2]; 2],
    /// For each circle, the powers of its g.
    scales: Vec<Vec<[F::Constant; 4]>>,
    /// For each four coefficients of a product, the weights of what each circle has folded them into.
    unfolding: Vec<Vec<[F::Constant; 4]>>,
}

impl<F: PackedField, const QUADS: usize> Circles<F, QUADS> {
    const POINTS: usize = 4 * QUADS;

    /// How many circles polynomials with `len` coefficients take.
    #[inline]
    pub fn count_for(len: usize) -> usize {
        (2 * len - 1).div_ceil(Self::POINTS)
    }

    /// So many circles. Fails if the prime is too small to part them.
    pub fn new(field: F, count: usize) -> Result<Self, ZeroDivisor> {
        let (scalar, points) = (field.scalar(), Self::POINTS as u64);
        assert!(scalar.prime() % points == 1, "the field lacks the roots of unity");
        assert!(count <= MAX_LOOSE_TERMS, "a sum cannot hold so many circles");
        let quads = |residues: Vec<u64>| {
            Vec::from_iter(residues.as_chunks().0.iter().map(|it| it.map(|x| field.constant(x))))
        };
        let radii = Vec::from_iter(1..=count as u64);
        let lagrange =
            lagrange_basis(scalar, &Vec::from_iter(radii.iter().map(|&g| scalar.pow(g, points))))?;
        let mut unfolding = vec![Vec::new(); count * QUADS];
        for (&radius, basis) in radii.iter().zip(lagrange) {
            let (shrink, mean) = (scalar.inverse(radius)?, scalar.inverse(points)?);
            let weights = basis.into_iter().flat_map(|weight| {
                let powers = scalar.powers(shrink).take(Self::POINTS);
                powers.map(move |x| scalar.mul(scalar.mul(x, mean), weight))
            });
            unfolding.iter_mut().zip(quads(weights.collect())).for_each(|(all, it)| all.push(it));
        }
        let root = scalar.root_of_unity(points);
        let twiddles = |root| std::array::from_fn(|k| field.factor(scalar.pow(root, k as u64)));
        let scale = |&radius| quads(scalar.powers(radius).take(count * Self::POINTS).collect());
        Ok(Self {
            field,
            twiddles: [twiddles(root), twiddles(scalar.inverse(root)?)],
            scales: radii.iter().map(scale).collect(),
            unfolding,
        })
    }

    /// How many circles there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.scales.len()
    }

    /// A polynomial's values on one circle, in an order of their own.
    #[inline(always)]
    pub fn evaluate(&self, circle: usize, coefficients: &[Quad<F>]) -> [Quad<F>; QUADS] {
        let (wide, scales) = (Wide::<F, 4>(self.field), &self.scales[circle][..coefficients.len()]);
        let mut values = [wide.zero(); QUADS];
        for (mut index, value) in values.iter_mut().enumerate() {
            if circle == 0 {
                while let Some(&quad) = coefficients.get(index) {
                    (*value, index) = (wide.add(*value, quad), index + QUADS);
                }
            } else {
                let mut sum = wide.empty_sum();
                while let (Some(scale), Some(&quad)) = (scales.get(index), coefficients.get(index))
                {
                    (sum, index) =
                        (wide.mul_add(sum, wide.spread_each(scale), quad), index + QUADS);
                }
                *value = wide.reduce(sum);
            }
        }
        self.butterflies::<8, false>(&mut values);
        self.butterflies::<4, false>(&mut values);
        self.butterflies::<2, false>(&mut values);
        self.butterflies::<1, false>(&mut values);
        for value in &mut values {
            *value = wide.tighten(*value);
        }
        values
    }

    /// Takes values on a circle the first part of the way back. Only [`Self::coefficients`] can use the result.
    #[inline(always)]
    pub fn fold(&self, mut values: [Quad<F>; QUADS]) -> [Quad<F>; QUADS] {
        self.butterflies::<1, true>(&mut values);
        self.butterflies::<2, true>(&mut values);
        self.butterflies::<4, true>(&mut values);
        self.butterflies::<8, true>(&mut values);
        values
    }

    /// Four coefficients from number `4 · index` on, given the [fold](Self::fold) on each circle.
    #[inline(always)]
    pub fn coefficients(&self, index: usize, folds: &[[Quad<F>; QUADS]]) -> Quad<F> {
        let wide = Wide::<F, 4>(self.field);
        let mut sum = wide.empty_sum();
        for (weights, fold) in self.unfolding[index].iter().zip(folds) {
            sum = wide.mul_add(sum, wide.spread_each(weights), fold[index % QUADS]);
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
        let earlier_levels = if IS_INVERSE { GAP } else { Self::POINTS / 2 / GAP }.ilog2() as usize;
        for pair in 0..Self::POINTS / 2 {
            let (turn, first) = (pair % GAP, pair / GAP * 2 * GAP + pair % GAP);
            let twiddle = self.twiddles[usize::from(IS_INVERSE)][turn * Self::POINTS / 2 / GAP];
            let (a, b) = (values[first], values[first + GAP]);
            let b = if IS_INVERSE && turn > 0 { field.scale(b, twiddle) } else { b };
            let difference = field.sub_loosely(a, b, earlier_levels);
            values[first] = field.add_loosely(a, b);
            values[first + GAP] =
                if !IS_INVERSE && turn > 0 { field.scale(difference, twiddle) } else { difference };
        }
    }
}

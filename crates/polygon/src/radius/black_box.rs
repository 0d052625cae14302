//! The formula at y = 1, from one squared side and the symmetric functions of the other b.
//!
//! With cᵢ = 2 cos αᵢ, the formula is ∏ (cₙ − 2 cos(α₁ ± … ± α_b)) over M = 2^(b−1) signs, where
//! cᵢ = 2 − aᵢ² for odd n and cᵢ = aᵢ for even n. Let Cₖ(2 cos α) = 2 cos kα. Then:
//!
//! 1. The k-th power sum of the 2M numbers exp(±i(α₁ ± … ± α_b)) is the norm Nₖ = ∏ Cₖ(cᵢ).
//! 2. Newton's identities give the coefficients gₖ of the polynomial with those roots.
//! 3. The formula is g_M + Σ g_(M−k) Cₖ(cₙ).
//!
//! For even n, each Cₖ(cᵢ) of odd k is aᵢ times a polynomial in aᵢ². Those factors are left out and
//! accounted for by parity, so no square root is taken and the result comes as E + r·O.

use circum_algebra::interpolation::Weights;
use circum_algebra::kernel::{Dot, PackedField, Word};
use circum_algebra::norm::{self, Euclid, Fraction, MAX_DEGREE};
use circum_algebra::vectorized;
use circum_algebra::{Exponential, PrimeField};

use crate::radius::{Evaluator, Sampler};
use crate::{Polygon, nodes};

/// A polynomial in z modulo the sides' polynomial, where z = 2 − a² for odd n and a² − 2 for even.
///
/// Either way Cₖ₊ₚ = z·Cₖ − Cₖ₋ₚ, with p the number of parities.
type Element<P> = [P; MAX_DEGREE];

/// The axis whose nodes make the unit; see [`BlackBox::unit`].
const UNIT_AXIS: usize = 16;

/// Roughly what one point costs: the norms, then Newton's identities.
pub(super) fn multiplications(polygon: Polygon) -> f64 {
    let (b, m) = (polygon.sides() - 1, signs(polygon));
    (m * (2 * b * b + 8 * b) + m * m / 2) as f64
}

/// M.
fn signs(polygon: Polygon) -> usize {
    1 << (polygon.sides() - 2)
}

/// Step 3's weights: for each pair of outputs, what g_(M−k) is multiplied by.
pub struct Product<F: PackedField> {
    field: F,
    polygon: Polygon,
    /// 2 if the cᵢ are the sides, as for an even polygon, and otherwise 1.
    parities: usize,
    weights: Vec<Weights<F>>,
}

impl<F: PackedField> Product<F> {
    /// For the values at these last squared sides.
    pub fn at_sides(field: F, polygon: Polygon, squares: &[u64]) -> Self {
        let (scalar, by_power) = (field.scalar(), weights_by_power(field.scalar(), polygon));
        let at = |&square: &u64| {
            let horner = |k: usize| {
                by_power
                    .iter()
                    .rfold(0, |sum, weights| scalar.add(scalar.mul(sum, square), weights[k]))
            };
            Weights::new(field, &Vec::from_iter((0..=signs(polygon)).map(horner)))
        };
        Self {
            field,
            polygon,
            parities: polygon.parities(),
            weights: squares.iter().map(at).collect(),
        }
    }

    /// For the coefficients of the first `count` powers of the last squared side.
    pub fn by_powers(field: F, polygon: Polygon, count: usize) -> Self {
        let needed = weights_by_power(field.scalar(), polygon).into_iter().take(count);
        Self {
            field,
            polygon,
            parities: polygon.parities(),
            weights: needed.map(|weights| Weights::new(field, &weights)).collect(),
        }
    }

    /// The same for an odd polygon, but with cᵢ = aᵢ for all sides but the last. The result comes as
    /// U + ρ·V, where ρ is the product of those sides.
    pub fn by_powers_at_half_angles(field: F, polygon: Polygon, count: usize) -> Self {
        Self { parities: 2, ..Self::by_powers(field, polygon, count) }
    }
}

impl<F: PackedField> Sampler<F> for Product<F> {
    fn evaluator(&self) -> Box<dyn Evaluator<F> + '_> {
        Box::new(BlackBox::new(self))
    }
}

/// What g_(M−k) is multiplied by, as a polynomial in the known squared side: by its power, then by k.
fn weights_by_power(field: PrimeField, polygon: Polygon) -> Vec<Vec<u64>> {
    let (parities, m) = (polygon.parities(), signs(polygon));
    let z = if polygon.is_even() { [field.neg(2), 1] } else { [2, field.neg(1)] };
    // When 4 divides n, the convex polygon's formula has cₙ = −aₙ.
    let sign = if polygon.sides().is_multiple_of(4) { field.neg(1) } else { 1 };
    let mut by_power = vec![vec![0; m + 1]; m / parities + 1];
    let first: &[[u64; 2]] = match polygon.is_even() {
        true => &[[2, 0], [sign, 0], z, [field.mul(sign, field.neg(3)), sign]],
        false => &[[2, 0], z],
    };
    for (k, &[constant, slope]) in first.iter().enumerate() {
        (by_power[0][k], by_power[1][k]) = (constant, slope);
    }
    for (k, power) in
        (first.len()..=m).flat_map(|k| (0..=k / parities).map(move |power| (k, power)))
    {
        let raised = power.checked_sub(1).map_or(0, |lower| by_power[lower][k - parities]);
        let times_z =
            field.add(field.mul(z[0], by_power[power][k - parities]), field.mul(z[1], raised));
        by_power[power][k] = field.sub(times_z, by_power[power][k - 2 * parities]);
    }
    by_power[0][0] = 1;
    by_power
}

/// Evaluates one polygon's formula, at a different point in each lane.
pub struct BlackBox<'a, F: PackedField> {
    field: F,
    polygon: Polygon,
    parities: usize,
    weights: &'a [Weights<F>],
    /// Every Cₖ is multiplied by this arbitrary element. That gives each the full degree, so that
    /// one sequence of instructions serves all of them.
    unit: Vec<u64>,
    /// 1/k at index k, up to M.
    reciprocals: Weights<F>,
    euclid: Euclid<F>,
    /// Nₖ for k in 0..=M.
    norms: Vec<F::Pack>,
    /// First the norms' denominators, then gₖ.
    scratch: Vec<F::Pack>,
    /// How many lanes met a zero pivot and were recomputed.
    pub recomputed_lanes: u64,
}

impl<F: PackedField> Evaluator<F> for BlackBox<'_, F> {
    fn evaluate(&mut self, others: &[F::Pack], first: usize, values: &mut [F::Pack]) {
        vectorized!(F, self.field, {
            let modulus = self.modulus(others);
            self.find_norms(&modulus[..others.len()]);
            self.apply_newtons_identities(others[others.len() - 1]);
            for (output, value) in (first..).zip(values) {
                *value = self.combine(output);
            }
        });
    }
}

impl<'a, F: PackedField> BlackBox<'a, F> {
    /// The field's prime must exceed M.
    pub fn new(&Product { field, polygon, parities, ref weights }: &'a Product<F>) -> Self {
        let (scalar, m) = (field.scalar(), signs(polygon));
        Self {
            field,
            polygon,
            parities,
            weights,
            unit: nodes::nodes(scalar, UNIT_AXIS, polygon.sides() - 1),
            reciprocals: Weights::new(field, &scalar.reciprocals(m)),
            euclid: Euclid::new(field),
            norms: vec![field.zero(); m + 1],
            scratch: vec![field.zero(); m + 1],
            recomputed_lanes: 0,
        }
    }

    /// Step 3. E takes the even k, and O the odd ones.
    #[inline(always)]
    fn combine(&self, output: usize) -> F::Pack {
        let (mut sum, m, parities) = (Dot::new(self.field), signs(self.polygon), self.parities);
        let weights = &self.weights[output / parities];
        for k in (output % parities..=m).step_by(parities) {
            sum.add(self.scratch[m - k], weights.get(self.field, k));
        }
        sum.finish()
    }

    /// The monic polynomial whose roots are the zᵢ, without its leading 1.
    #[inline(always)]
    fn modulus(&self, others: &[F::Pack]) -> Element<F::Pack> {
        let (field, b, is_even) = (self.field, others.len(), self.parities == 2);
        // Start from the roots aᵢ² for even n and −aᵢ² for odd n, then move them by ∓2.
        let mut coefficients = [field.splat(1); MAX_DEGREE + 1];
        for (k, &t) in (1..).zip(others) {
            coefficients[b - k] = if is_even && k % 2 == 1 { field.neg(t) } else { t };
        }
        let shift = field.splat(if is_even { 2 } else { field.scalar().neg(2) });
        for lowest in 0..b {
            for i in (lowest..b).rev() {
                coefficients[i] = field.add(coefficients[i], field.mul(shift, coefficients[i + 1]));
            }
        }
        let mut modulus = [field.zero(); MAX_DEGREE];
        modulus[..b].copy_from_slice(&coefficients[..b]);
        modulus
    }

    /// Step 1. All the norms' denominators share one inversion.
    #[inline(always)]
    fn find_norms(&mut self, modulus: &[F::Pack]) {
        let (field, b) = (self.field, modulus.len());
        let mut chains = Chebyshev::new(field, modulus, &self.unit, self.parities);
        let mut all_denominators = field.splat(1);
        for (norm, saved) in self.norms.iter_mut().zip(&mut self.scratch) {
            let Fraction { numerator, denominator } =
                self.euclid.norm(field, modulus, &chains.next()[..b]);
            *norm = field.mul(numerator, all_denominators);
            *saved = denominator;
            all_denominators = field.mul(all_denominators, denominator);
        }

        // C₀ = 2, so the first fraction is 2^b times the unit's norm, which must be divided out.
        let divisor = field.mul(all_denominators, self.norms[0]);
        let mut inverse =
            field.mul(field.inverse(divisor), field.mul(self.scratch[0], field.splat(1 << b)));
        for k in (1..self.norms.len()).rev() {
            self.norms[k] = field.mul(self.norms[k], inverse);
            inverse = field.mul(inverse, self.scratch[k]);
        }
        let divisors = field.unpack(divisor);
        for lane in (0..F::LANES).filter(|&lane| divisors[lane] == 0) {
            self.recompute(modulus, lane);
        }
    }

    /// Replaces one lane's norms by determinants, which need no pivot to be non-zero.
    #[cold]
    #[inline(never)]
    fn recompute(&mut self, modulus: &[F::Pack], lane: usize) {
        let field = self.field;
        let modulus = Vec::from_iter(modulus.iter().map(|&pack| field.unpack(pack)[lane]));
        let exact = exact_norms(field.scalar(), &modulus, self.parities, self.norms.len());
        for (norm, exact) in self.norms.iter_mut().zip(exact) {
            let mut lanes = field.unpack(*norm);
            lanes[lane] = exact;
            *norm = field.load(&lanes);
        }
        self.recomputed_lanes += 1;
    }

    /// Step 2: j·gⱼ = −Σ Nₖ gⱼ₋ₖ. `product` is t_b, the square of the factor that odd k leaves out.
    #[inline(always)]
    fn apply_newtons_identities(&mut self, product: F::Pack) {
        let (field, odd_square) = (self.field, (self.parities == 2).then_some(product));
        self.scratch[0] = field.splat(1);
        Exponential { field, terms: 1, odd_square }.extend(
            &self.norms,
            &mut self.scratch,
            #[inline(always)]
            |j| field.neg(self.reciprocals.get(field, j)),
        );
    }
}

/// The first `count` norms for one lane's `modulus`. It is rarely needed, so it is compiled for no kernel.
fn exact_norms(field: PrimeField, modulus: &[u64], parities: usize, count: usize) -> Vec<u64> {
    let word = Word::new(field);
    let (packs, mut element) = (word.splat_each(modulus.iter().copied()), vec![0; modulus.len()]);
    let mut chains = Chebyshev::new(word, &packs, &[1], parities);
    let next = |_| {
        word.store_all(chains.next(), &mut element);
        norm::exact(field, modulus, &element)
    };
    (0..count).map(next).collect()
}

/// unit · Cₖ for k = 0, 1, 2, ….
struct Chebyshev<'a, F: PackedField> {
    field: F,
    modulus: &'a [F::Pack],
    parities: usize,
    /// Cₖ is in slot k mod 2p.
    slots: [Element<F::Pack>; 4],
    k: usize,
}

impl<'a, F: PackedField> Chebyshev<'a, F> {
    #[inline(always)]
    fn new(field: F, modulus: &'a [F::Pack], unit: &[u64], parities: usize) -> Self {
        let mut chains =
            Self { field, modulus, parities, slots: [[field.zero(); MAX_DEGREE]; 4], k: 0 };
        // C₋ₚ = z·1 − 0 is a step of the recurrence. Then C₀ = 2, and for even n C₁ = C₋₁ = 1.
        for (i, &coefficient) in unit.iter().enumerate() {
            chains.slots[0][i] = field.splat(coefficient);
        }
        chains.step(parities, 0);
        if parities == 2 {
            (chains.slots[1], chains.slots[3]) = (chains.slots[0], chains.slots[0]);
        }
        for coefficient in &mut chains.slots[0][..modulus.len()] {
            *coefficient = field.add(*coefficient, *coefficient);
        }
        chains
    }

    #[inline(always)]
    fn next(&mut self) -> &Element<F::Pack> {
        let (k, mask) = (self.k, 2 * self.parities - 1);
        if k >= self.parities {
            self.step(k & mask, (k - self.parities) & mask);
        }
        self.k += 1;
        &self.slots[k & mask]
    }

    /// target ← z · source − target.
    #[inline(always)]
    fn step(&mut self, target: usize, source: usize) {
        let field = self.field;
        let overflow = self.slots[source][self.modulus.len() - 1];
        let mut shifted = field.zero();
        for (i, &m) in self.modulus.iter().enumerate() {
            let rest = field.sub(shifted, self.slots[target][i]);
            self.slots[target][i] = field.sub(rest, field.mul(overflow, m));
            shifted = self.slots[source][i];
        }
    }
}

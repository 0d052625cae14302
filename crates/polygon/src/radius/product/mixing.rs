//! The constants that take products of the factors' coefficients to slices.
//!
//! The two factors are series in X and X′, which are μ − √δ and μ + √δ:
//!
//! ```text
//!   odd n    μ = x + x′ − xx′/2                δ = xx′(4 − x)(4 − x′)/4
//!   even n   μ = 2 − √((4 − x)(4 − x′))/2      δ = xx′/4
//! ```
//!
//! So Xᵐ X′ᵐ⁺ᵏ = (μ² − δ)ᵐ (Aₖ + Bₖ√δ), for some series Aₖ and Bₖ in x and x′. For odd n the factors are
//! the same, and √δ cancels. For even n it is half the product of the two sides, and gives the parity 1.
//! The products of the powers m, m′ and m′, m come as their sum and, in the second one's place, their difference.

use circum_algebra::PrimeField;
use circum_algebra::kernel::PackedField;

use super::grid::Grid;

use crate::Polygon;

/// Where the [parts](super::products) of the products are: by m, by m′, and from the heaviest down.
#[derive(Clone, Copy)]
pub struct Layout {
    powers: usize,
    weights: usize,
}

impl Layout {
    pub fn of(grid: &Grid<'_>) -> Self {
        Self { powers: grid.order() + 1, weights: grid.products.clone().count() }
    }

    /// How many there are.
    pub fn packs(self) -> usize {
        self.powers.pow(2) * self.weights
    }

    /// Where the part of these powers is that is so much `lighter` than the heaviest.
    #[inline(always)]
    pub fn place(self, [low, high]: [usize; 2], lighter: usize) -> usize {
        (low * self.powers + high) * self.weights + lighter
    }
}

/// What one product adds to the slices of a diagonal.
pub struct Ingredient<P> {
    /// Where it is among the parts, if the diagonal has the heaviest weight.
    pub place: usize,
    /// For each slice, up to the last that is not 0.
    pub weights: Vec<P>,
}

/// The ingredients of each diagonal by its parity and sum, those with the most weights first.
pub struct Mixing<P>(pub [Vec<Vec<Ingredient<P>>>; 2]);

/// A power series in x and x′, without the powers of either from some number on.
#[derive(Clone)]
struct Series {
    field: PrimeField,
    terms: Vec<Vec<u64>>,
}

impl Series {
    /// f(x) · f(x′), for the coefficients of f.
    fn square(field: PrimeField, len: usize, f: &[u64]) -> Self {
        let at = |j: usize| f.get(j).copied().unwrap_or(0);
        let row = |j| (0..len).map(|k| field.mul(at(j), at(k))).collect();
        Self { field, terms: (0..len).map(row).collect() }
    }

    /// self + scale · sparse · other.
    fn plus(mut self, scale: u64, sparse: &Self, other: &Self) -> Self {
        let field = self.field;
        for (j, row) in sparse.terms.iter().enumerate() {
            for (k, &term) in row.iter().enumerate().filter(|(_, term)| **term != 0) {
                let term = field.mul(term, scale);
                for (sums, others) in self.terms[j..].iter_mut().zip(&other.terms) {
                    for (sum, &other) in sums[k..].iter_mut().zip(others) {
                        *sum = field.add(*sum, field.mul(term, other));
                    }
                }
            }
        }
        self
    }
}

/// μ and δ.
fn mean_and_discriminant(field: PrimeField, polygon: Polygon, len: usize) -> (Series, Series) {
    let (square, half) = (|f: &[u64]| Series::square(field, len, f), field.prime().div_ceil(2));
    let (one, minus_half) = (square(&[1]), field.neg(half));
    let two = square(&[]).plus(2, &one, &one);
    if !polygon.is_even() {
        let mean = two.plus(minus_half, &one, &square(&[2, field.neg(1)]));
        return (mean, square(&[0, 2, minus_half]));
    }
    // √(4 − x), by the binomial series: each coefficient is (2k − 3)/8k times the one before.
    let reciprocals = field.reciprocals(len);
    let root = (1..len).fold(vec![2], |mut root, k| {
        let ratio =
            field.mul(field.sub(2 * k as u64, 3), field.mul(reciprocals[k], field.pow(half, 3)));
        root.push(field.mul(root[k - 1], ratio));
        root
    });
    (two.plus(minus_half, &one, &square(&root)), square(&[0, half]))
}

impl Mixing<u64> {
    pub fn for_kernel<F: PackedField>(self, field: F) -> Mixing<F::Constant> {
        let packed = |Ingredient { place, weights }: Ingredient<u64>| Ingredient {
            place,
            weights: weights.into_iter().map(|it| field.constant(it)).collect(),
        };
        Mixing(self.0.map(|by_sum| {
            by_sum.into_iter().map(|all| all.into_iter().map(packed).collect()).collect()
        }))
    }

    pub fn new(scalar: PrimeField, grid: &Grid<'_>) -> Self {
        let (polygon, diagonals, order) = (grid.axes.polygon, &grid.diagonals, grid.order());
        // The most slices that any diagonal of each parity and sum has.
        let (mut slices, mut len) = ([(); 2].map(|()| vec![0; order + 1]), 1);
        for diagonal in diagonals {
            let most = &mut slices[diagonal.parity][diagonal.sum];
            *most = diagonal.slices.max(*most);
            len = len.max(diagonal.sum.div_ceil(2) + diagonal.slices);
        }
        let mut all = [(); 2].map(|()| Vec::from_iter((0..=order).map(|_| Vec::new())));

        let layout = Layout::of(grid);
        let mut add = |parity: usize, powers: [usize; 2], scale: u64, series: &Series| {
            for (sum, &count) in slices[parity].iter().enumerate() {
                let weight = |slice: usize| series.terms[sum / 2 - slice][sum.div_ceil(2) + slice];
                if let Some(last) = (0..count).rfind(|&slice| weight(slice) != 0) {
                    let weights = (0..=last).map(|it| scalar.mul(weight(it), scale)).collect();
                    let place = layout.place(powers, sum + parity - powers[0] - powers[1]);
                    all[parity][sum].push(Ingredient { place, weights });
                }
            }
        };

        let (mean, discriminant) = mean_and_discriminant(scalar, polygon, len);
        let (zero, one) = (Series::square(scalar, len, &[]), Series::square(scalar, len, &[1]));
        let norm = zero.clone().plus(1, &mean, &mean).plus(scalar.neg(1), &discriminant, &one);
        // When 4 divides n, the convex polygon's formula has one side negated.
        let half = scalar.prime().div_ceil(2);
        let root = if polygon.sides().is_multiple_of(4) { scalar.neg(half) } else { half };
        let mut norm_power = one;
        for low in 0..=order / 2 {
            let (mut rational, mut radical) = (norm_power.clone(), zero.clone());
            for high in low..=order - low {
                match polygon.is_even() {
                    // Each pair of powers comes in one order only.
                    false => add(0, [low, high], if low == high { 1 } else { 2 }, &rational),
                    true => {
                        add(0, [low, high], 1, &rational);
                        add(1, [high, low], root, &radical);
                    }
                }
                let next = zero.clone().plus(1, &mean, &rational).plus(1, &discriminant, &radical);
                (rational, radical) = (next, rational.plus(1, &mean, &radical));
            }
            norm_power = zero.clone().plus(1, &norm, &norm_power);
        }
        for ingredients in all.iter_mut().flatten() {
            ingredients.sort_by_key(|it| std::cmp::Reverse(it.weights.len()));
        }
        Self(all)
    }
}

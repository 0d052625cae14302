//! From the rows of the smaller formula at one point to the two factors there.
//!
//! For even n they are U + ρV and U − ρV. For odd n both are Q = E² − X·t_b·O². With t_b = −ρ², and the
//! rows Aₖ running E₀, ρO₀, E₁, ρO₁, …, that is
//!
//! ```text
//!   Qₘ / 2 = A₀·A₂ₘ + A₁·A₂ₘ₋₁ + … + Aₘ² / 2.
//! ```
//!
//! Weights add up in a product, so rows multiply as polynomials do. That is done by their values.

use std::ops::Range;
use std::ops::RangeInclusive;

use circum_algebra::ZeroDivisor;
use circum_algebra::circles::{Circles, Quad};
use circum_algebra::kernel::{PackedField, Wide};
use circum_algebra::vectorized;

use super::factor::Factor;

/// Rows of up to this many entries take small circles.
const SHORT_ROW: usize = 4;

/// The two factors at one point. Each has a line for each weight, from the heaviest down, with the
/// coefficients of X from X⁰ up to some order.
pub struct Factors<P> {
    pub sides: [Vec<P>; 2],
    /// The length of a line.
    pub width: usize,
    values: Vec<[P; 4]>,
    folds: Vec<[P; 4]>,
}

/// How they are made. All threads share it.
pub struct Multiplier<F: PackedField> {
    field: F,
    way: Way<F>,
    /// The packs from one row to the next.
    stride: usize,
    /// The weight of the first line.
    pub heaviest: usize,
    /// The lines that any product reads.
    pub lines: Range<usize>,
}

enum Way<F: PackedField> {
    Conjugates,
    SmallCircles(Circles<F, 1>),
    LargeCircles(Circles<F, 4>),
}

impl<F: PackedField> Multiplier<F> {
    /// For the products of the weights from `lightest` to `heaviest`.
    pub fn new(
        field: F,
        factor: &Factor<'_>,
        weights: RangeInclusive<usize>,
    ) -> Result<Self, ZeroDivisor> {
        let (lightest, heaviest) = weights.into_inner();
        let way = match (factor.source.axes.polygon.is_even(), factor.entries) {
            (true, _) => Way::Conjugates,
            (false, ..=SHORT_ROW) => Way::SmallCircles(Circles::new(field, factor.entries)?),
            (false, _) => Way::LargeCircles(Circles::new(field, factor.entries)?),
        };
        let copies = factor.source.copies() / 2;
        let (top, last) = (copies * factor.heaviest, copies * (factor.entries - 1));
        let lines = (2 * top).saturating_sub(heaviest + last)
            ..(2 * top + 1).saturating_sub(lightest).min(last + 1);
        Ok(Self { field, way, stride: factor.entries.next_multiple_of(4), heaviest: top, lines })
    }

    /// With room for the powers of X up to `order`.
    pub fn blank(&self, order: usize) -> Factors<F::Pack> {
        let side = vec![self.field.zero(); (order + 1) * self.lines.end.next_multiple_of(4)];
        let sides = [side.clone(), if self.is_square() { vec![] } else { side }];
        Factors { sides, width: 0, values: Vec::new(), folds: Vec::new() }
    }

    /// Whether the two factors are the same, in which case only the first is made.
    pub fn is_square(&self) -> bool {
        !matches!(self.way, Way::Conjugates)
    }

    /// Makes the powers of X up to `order`, from the first `count` rows.
    pub fn make(
        &self,
        rows: &[F::Pack],
        count: usize,
        order: usize,
        factors: &mut Factors<F::Pack>,
    ) {
        let rows = &rows[..count * self.stride];
        factors.width = order + 1;
        match &self.way {
            Way::Conjugates => self.conjugates(rows, factors),
            Way::SmallCircles(circles) => self.square(circles, rows, factors),
            Way::LargeCircles(circles) => self.square(circles, rows, factors),
        }
    }

    fn conjugates(&self, rows: &[F::Pack], factors: &mut Factors<F::Pack>) {
        let (field, Factors { sides: [plus, minus], width, .. }) = (self.field, factors);
        vectorized!(F, field, {
            for (power, pair) in rows.chunks_exact(2 * self.stride).enumerate() {
                for line in self.lines.clone() {
                    let (even, odd) = (pair[line], pair[self.stride + line]);
                    plus[line * *width + power] = field.add(even, odd);
                    minus[line * *width + power] = field.sub(even, odd);
                }
            }
        });
    }

    fn square<const QUADS: usize>(
        &self,
        circles: &Circles<F, QUADS>,
        rows: &[F::Pack],
        Factors { sides: [square, _], width, values, folds }: &mut Factors<F::Pack>,
    ) {
        let (field, wide, width) = (self.field, Wide::<F, 4>(self.field), *width);
        let rows = rows.as_chunks().0.chunks_exact(self.stride / 4);
        values.resize(values.len().max(rows.len() * QUADS), wide.zero());
        folds.resize(folds.len().max(width * circles.count() * QUADS), wide.zero());
        let values = &mut values.as_chunks_mut::<QUADS>().0[..rows.len()];
        let folds = &mut folds.as_chunks_mut::<QUADS>().0[..width * circles.count()];
        vectorized!(F, field, {
            let half = wide.splat(field.scalar().prime().div_ceil(2));
            for circle in 0..circles.count() {
                for (value, row) in values.iter_mut().zip(rows.clone()) {
                    *value = circles.evaluate(circle, row);
                }
                for (power, folds) in folds.chunks_exact_mut(circles.count()).enumerate() {
                    folds[circle] = circles.fold(half_of_square(wide, values, power, half));
                }
            }
            for (power, folds) in folds.chunks_exact(circles.count()).enumerate() {
                for quad in self.lines.start / 4..self.lines.end.div_ceil(4) {
                    let packs = circles.coefficients(quad, folds);
                    for (line, pack) in (4 * quad..).zip(packs) {
                        square[line * width + power] = pack;
                    }
                }
            }
        });
    }
}

/// Qₘ/2 on one circle, for m = `power`. Rows past the last are 0.
#[inline(always)]
fn half_of_square<F: PackedField, const QUADS: usize>(
    wide: Wide<F, 4>,
    rows: &[[Quad<F>; QUADS]],
    power: usize,
    half: Quad<F>,
) -> [Quad<F>; QUADS] {
    let mut halves = [wide.zero(); QUADS];
    if let Some((lower, [middle, higher @ ..])) = rows.split_at_checked(power) {
        for quad in 0..QUADS {
            let mut sum = wide.product(middle[quad], wide.mul(middle[quad], half));
            for (low, high) in lower.iter().rev().zip(higher) {
                sum = wide.mul_add(sum, low[quad], high[quad]);
            }
            halves[quad] = wide.reduce(sum);
        }
    }
    halves
}

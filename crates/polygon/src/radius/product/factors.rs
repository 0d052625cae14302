//! From the rows of the smaller formula at one point to the two factors there.
//!
//! For even n they are U + ρV and U − ρV. For odd n both are Q = E² − X·t_b·O². With t_b = −ρ², and the
//! rows Aₖ running E₀, ρO₀, E₁, ρO₁, …, that is
//!
//! ```text
//!   Qₘ = 2·A₀·A₂ₘ + 2·A₁·A₂ₘ₋₁ + … + Aₘ².
//! ```
//!
//! Weights add up in a product, so rows multiply as polynomials do. That is done by their values.

use std::ops::{Range, RangeInclusive};

use circum_algebra::ZeroDivisor;
use circum_algebra::circles::{Circles, Quad};
use circum_algebra::convolution::Operand;
use circum_algebra::kernel::{PackedField, Wide};
use circum_algebra::vectorized;

use super::factor::Factor;
use super::stages::Extent;

/// Rows of up to this many entries take small circles.
const SHORT_ROW: usize = 4;

/// The rows at one point, each with zeros up to whole quads.
#[derive(Clone, Copy)]
pub struct Rows<'a, P> {
    quads: &'a [[P; 4]],
    /// The quads from one row to the next.
    stride: usize,
    extent: Extent,
}

impl<'a, P> Rows<'a, P> {
    /// From the last stage of a cascade, which has been made to this `extent`.
    pub fn new(factor: &Factor<'_>, stage: &'a [P], extent: Extent) -> Self {
        Self { quads: stage.as_chunks().0, stride: factor.entries.div_ceil(4), extent }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &'a [[P; 4]] {
        &self.quads[row * self.stride..][..self.extent.entries.div_ceil(4)]
    }
}

/// The two factors at one point.
pub struct Factors<P> {
    /// For each power of X up to some order, a *line* for each weight, from the heaviest down.
    pub sides: [Vec<Operand<P>>; 2],
    /// By point of the circles and by row.
    values: Vec<[P; 4]>,
    /// By power and by point of the circles.
    squares: Vec<[P; 4]>,
    /// Those of one power.
    lines: Vec<[P; 4]>,
}

/// How they are made. All threads share it.
pub struct Multiplier<F: PackedField> {
    field: F,
    way: Way<F>,
    /// The weight of line 0.
    heaviest: usize,
    /// The lines that any product reads.
    lines: Range<usize>,
}

/// The lists have one circle, two circles, and so on.
enum Way<F: PackedField> {
    Conjugates,
    SmallCircles(Vec<Circles<F, 1>>),
    LargeCircles(Vec<Circles<F, 4>>),
}

fn each_count<F: PackedField, const QUADS: usize>(
    field: F,
    entries: usize,
) -> Result<Vec<Circles<F, QUADS>>, ZeroDivisor> {
    (1..=Circles::<F, QUADS>::count_for(entries)).map(|count| Circles::new(field, count)).collect()
}

impl<F: PackedField> Multiplier<F> {
    /// For the products of these `weights`.
    pub fn new(
        field: F,
        factor: &Factor<'_>,
        weights: RangeInclusive<usize>,
    ) -> Result<Self, ZeroDivisor> {
        let (lightest, heaviest) = weights.into_inner();
        let way = match (factor.source.axes.polygon.is_even(), factor.entries) {
            (true, _) => Way::Conjugates,
            (false, entries @ ..=SHORT_ROW) => Way::SmallCircles(each_count(field, entries)?),
            (false, entries) => Way::LargeCircles(each_count(field, entries)?),
        };
        let copies = factor.source.copies() / 2;
        let (top, last) = (copies * factor.heaviest, copies * (factor.entries - 1));
        let end = (2 * top + 1).saturating_sub(lightest).clamp(1, last + 1);
        let lines = (2 * top).saturating_sub(heaviest + last).min(end - 1)..end;
        Ok(Self { field, way, heaviest: top, lines })
    }

    /// With room for the powers of X up to `order`.
    pub fn blank(&self, order: usize) -> Factors<F::Pack> {
        let side = || vec![Operand::new(self.field, self.lines.len()); order + 1];
        let sides = [side(), if self.is_square() { vec![] } else { side() }];
        let lines = vec![[self.field.zero(); 4]; self.lines.end.div_ceil(4)];
        Factors { sides, values: Vec::new(), squares: Vec::new(), lines }
    }

    /// Whether the two factors are the same, in which case only the first is made.
    pub fn is_square(&self) -> bool {
        !matches!(self.way, Way::Conjugates)
    }

    /// The weight of the product of the first lines that the factors keep.
    pub fn heaviest_product(&self) -> usize {
        2 * (self.heaviest - self.lines.start)
    }

    /// The end of the lines that go into products of this weight or more. A line takes no later entries.
    pub fn lines_for(&self, weight: usize) -> usize {
        (2 * self.heaviest + 1).saturating_sub(weight).clamp(self.lines.start + 1, self.lines.end)
    }

    /// Makes the powers of X up to `order`, as far as the products of the weight `lightest` take them.
    pub fn make(
        &self,
        rows: Rows<'_, F::Pack>,
        order: usize,
        lightest: usize,
        factors: &mut Factors<F::Pack>,
    ) {
        let lines = self.lines.start..self.lines_for(lightest);
        match &self.way {
            Way::Conjugates => self.conjugates(rows, order, lines, factors),
            Way::SmallCircles(all) => self.square(all, rows, order, lines, factors),
            Way::LargeCircles(all) => self.square(all, rows, order, lines, factors),
        }
    }

    fn conjugates(
        &self,
        rows: Rows<'_, F::Pack>,
        order: usize,
        wanted: Range<usize>,
        Factors { sides, lines, .. }: &mut Factors<F::Pack>,
    ) {
        let (field, wide) = (self.field, Wide::<F, 4>(self.field));
        vectorized!(F, field, {
            for (side, operands) in sides.iter_mut().enumerate() {
                for (power, operand) in operands[..=order].iter_mut().enumerate() {
                    if 2 * power < rows.extent.rows {
                        let pairs = rows.row(2 * power).iter().zip(rows.row(2 * power + 1));
                        for (quad, (&even, &odd)) in lines.iter_mut().zip(pairs) {
                            *quad =
                                if side == 0 { wide.add(even, odd) } else { wide.sub(even, odd) };
                        }
                    } else {
                        lines.fill(wide.zero());
                    }
                    operand.set(field, &lines.as_flattened()[wanted.clone()]);
                }
            }
        });
    }

    fn square<const QUADS: usize>(
        &self,
        all: &[Circles<F, QUADS>],
        rows: Rows<'_, F::Pack>,
        order: usize,
        wanted: Range<usize>,
        Factors { sides: [operands, _], values, squares, lines }: &mut Factors<F::Pack>,
    ) {
        let (field, wide) = (self.field, Wide::<F, 4>(self.field));
        let circles = &all[Circles::<F, QUADS>::count_for(rows.extent.entries) - 1];
        let (count, quads) = (rows.extent.rows, circles.count() * QUADS);
        let values = at_least(values, count * quads, wide.zero());
        let squares = at_least(squares, (order + 1) * quads, wide.zero());
        to_values(field, circles, rows, values);
        to_squares(wide, values.chunks_exact_mut(count), squares);
        vectorized!(F, field, {
            for (squares, operand) in squares.chunks_exact_mut(quads).zip(operands) {
                let folds = squares.as_chunks_mut::<QUADS>().0;
                for fold in &mut *folds {
                    *fold = circles.fold(*fold);
                }
                let used = lines[..wanted.end.div_ceil(4)].iter_mut().enumerate();
                for (index, quad) in used.skip(wanted.start / 4) {
                    *quad = circles.coefficients(index, folds);
                }
                operand.set(field, &lines.as_flattened()[wanted.clone()]);
            }
        });
    }
}

/// The first `len` of a buffer, which grows if it must.
fn at_least<T: Clone>(buffer: &mut Vec<T>, len: usize, filler: T) -> &mut [T] {
    buffer.reserve_exact(len.saturating_sub(buffer.len()));
    buffer.resize(buffer.len().max(len), filler);
    &mut buffer[..len]
}

fn to_values<F: PackedField, const QUADS: usize>(
    field: F,
    circles: &Circles<F, QUADS>,
    rows: Rows<'_, F::Pack>,
    values: &mut [Quad<F>],
) {
    let count = rows.extent.rows;
    vectorized!(F, field, {
        for row in 0..count {
            for circle in 0..circles.count() {
                let on_circle = circles.evaluate(circle, rows.row(row));
                for (quad, on_quad) in (circle * QUADS..).zip(on_circle) {
                    values[quad * count + row] = on_quad;
                }
            }
        }
    });
}

/// Each Qₘ, from the rows' `values` at four points at a time. Rows past the last are 0.
fn to_squares<F: PackedField>(
    wide: Wide<F, 4>,
    values: std::slice::ChunksExactMut<'_, Quad<F>>,
    squares: &mut [Quad<F>],
) {
    let quads = values.len();
    vectorized!(F, wide.0, {
        for (quad, rows) in values.enumerate() {
            for (power, squares) in squares.chunks_exact_mut(quads).enumerate() {
                let mut sum = wide.empty_sum();
                if let Some((doubled, [middle, higher @ ..])) = rows.split_at_mut_checked(power) {
                    sum = wide.product(*middle, *middle);
                    for (&low, &high) in doubled.iter().rev().zip(&*higher) {
                        sum = wide.mul_add(sum, low, high);
                    }
                    // The later powers take this row only twice over.
                    *middle = wide.add(*middle, *middle);
                }
                squares[quad] = wide.reduce(sum);
            }
        }
    });
}

//! From the two factors at one point to the slices there.
//!
//! A slice of the order J and the total weight W takes, from the product of the coefficients of Xᵐ and
//! X′ᵐ′, the part of the total weight W − (J − m − m′). That part is one dot product, and nothing else of
//! the product is computed. Neighbouring degrees take many of the same parts.

use circum_algebra::kernel::{PackedField, combine};
use circum_algebra::vectorized;

use super::factors::{Factors, Multiplier};
use super::grid::{Grid, Visit};
use super::mixing::Mixing;

/// The parts that one point needs, by weight, m and m′.
pub struct Products<'a, F: PackedField> {
    field: F,
    grid: &'a Grid<'a>,
    multiplier: &'a Multiplier<F>,
    parts: Vec<F::Pack>,
    /// How many powers of X there can be.
    width: usize,
    wanted: Vec<Wanted>,
}

/// Bounds on the parts of one weight.
#[derive(Clone, Copy)]
struct Wanted {
    /// Of m + m′.
    least: usize,
    most: usize,
    /// The least by which they are lighter than a slice that takes them.
    slack: usize,
}

impl Wanted {
    const NOTHING: Self = Self { least: usize::MAX, most: 0, slack: usize::MAX };
}

/// The packs that [`Products`] holds.
pub fn packs(grid: &Grid<'_>) -> usize {
    grid.products.clone().count() * (grid.order() + 1).pow(2)
}

impl<'a, F: PackedField> Products<'a, F> {
    pub fn new(field: F, grid: &'a Grid<'a>, multiplier: &'a Multiplier<F>) -> Self {
        let (parts, width) = (vec![field.zero(); packs(grid)], grid.order() + 1);
        Self { field, grid, multiplier, parts, width, wanted: Vec::new() }
    }

    #[inline(always)]
    fn place(&self, weight: usize, [low, high]: [usize; 2]) -> usize {
        ((weight - self.grid.products.start()) * self.width + low) * self.width + high
    }

    /// Computes the parts that `visits` take.
    pub fn make(&mut self, visits: &[Visit<'_>], factors: &Factors<F::Pack>) {
        self.want(visits);
        let (field, multiplier, width) = (self.field, self.multiplier, factors.width);
        let (is_square, lines) = (multiplier.is_square(), &multiplier.lines);
        let [left, right] = [0, usize::from(!is_square)].map(|side| &factors.sides[side]);
        vectorized!(F, field, {
            for (index, weight) in self.grid.products.clone().enumerate() {
                let Wanted { least, most, slack } = self.wanted[index];
                // Lines i and i′ make this weight if i + i′ = sum − 1.
                let sum = (2 * multiplier.heaviest + 1).saturating_sub(weight);
                let first = sum.saturating_sub(lines.end).max(lines.start);
                let used = first * width..sum.saturating_sub(first).max(first) * width;
                let [left, right] =
                    [left, right].map(|it| it.get(used.clone()).unwrap_or_default());
                for low in (0..=most).take_while(|_| least <= most) {
                    // For odd n each unit of slack is an xx′ from X + X′, which comes m′ − m times at most.
                    let high =
                        least.saturating_sub(low).max(if is_square { low + slack } else { 0 });
                    if low + high > most {
                        break;
                    }
                    let weights = left.chunks_exact(width).map(|line| &line[low]);
                    let terms = weights.zip(right.rchunks_exact(width));
                    let start = self.place(weight, [low, high]);
                    let output = &mut self.parts[start..][..=most - low - high];
                    combine(field, output, None, terms, high);
                }
                for low in (0..most.div_ceil(2)).take_while(|_| !is_square) {
                    for high in least.saturating_sub(low).max(low + 1)..=most - low {
                        let places =
                            [[low, high], [high, low]].map(|powers| self.place(weight, powers));
                        let [one, other] = places.map(|place| self.parts[place]);
                        self.parts[places[0]] = field.add(one, other);
                        self.parts[places[1]] = field.sub(one, other);
                    }
                }
            }
        });
    }

    fn want(&mut self, visits: &[Visit<'_>]) {
        let Grid { axes, products, .. } = self.grid;
        self.wanted.clear();
        self.wanted.resize(products.clone().count(), Wanted::NOTHING);
        for same in visits.chunk_by(|a, b| a.diagonal.weight == b.diagonal.weight) {
            let orders = same.iter().map(|visit| visit.diagonal.order());
            let (least, most) = orders.fold((usize::MAX, 0), |(a, b), it| (a.min(it), b.max(it)));
            let wanted =
                self.wanted[..=same[0].diagonal.weight - products.start()].iter_mut().rev();
            for (wanted, slack) in wanted.zip(0..=Grid::slack(*axes, most)) {
                *wanted = Wanted {
                    least: wanted.least.min(least.saturating_sub(slack)),
                    most: wanted.most.max(most - slack),
                    slack: wanted.slack.min(slack),
                };
            }
        }
    }

    /// The values of a visit's slices.
    #[inline(always)]
    pub fn mix(&self, mixing: &Mixing<F::Pack>, visit: &Visit<'_>, slices: &mut [F::Pack]) {
        let diagonal = visit.diagonal;
        let parts = &self.parts[..self.place(diagonal.weight + 1, [0, 0])];
        let ingredients = mixing.0[diagonal.parity][diagonal.sum].iter();
        let terms = ingredients.map(|it| (&parts[parts.len() - it.distance], &it.weights[..]));
        combine(self.field, slices, None, terms, 0);
    }
}

//! From the two factors at one point to the slices there.
//!
//! A slice of the order J and the total weight W takes, from the product of the coefficients of Xᵐ and
//! X′ᵐ′, the part of the total weight W − (J − m − m′). That part is one dot product, and nothing else of
//! the product is computed. Neighbouring degrees take many of the same parts.

use circum_algebra::convolution::multiply;
use circum_algebra::kernel::{PackedField, combine_constants};
use circum_algebra::vectorized;

use super::factors::{Factors, Multiplier};
use super::grid::{Grid, Visit};
use super::mixing::{Layout, Mixing};

/// The parts that one point needs.
pub struct Products<'a, F: PackedField> {
    field: F,
    grid: &'a Grid<'a>,
    multiplier: &'a Multiplier<F>,
    layout: Layout,
    parts: Vec<F::Pack>,
    /// By m + m′.
    wanted: Vec<Wanted>,
}

/// Bounds on the weights of the parts with one m + m′.
#[derive(Clone, Copy)]
struct Wanted {
    lightest: usize,
    heaviest: usize,
    /// That of the lightest slice that takes any.
    lightest_slice: usize,
}

impl Wanted {
    const NOTHING: Self = Self { lightest: usize::MAX, heaviest: 0, lightest_slice: usize::MAX };
}

impl<'a, F: PackedField> Products<'a, F> {
    pub fn new(field: F, grid: &'a Grid<'a>, multiplier: &'a Multiplier<F>) -> Self {
        let layout = Layout::of(grid);
        let parts = vec![field.zero(); layout.packs()];
        Self { field, grid, multiplier, layout, parts, wanted: Vec::new() }
    }

    /// Computes the parts that `visits` take.
    pub fn make(&mut self, visits: &[Visit<'_>], factors: &Factors<F::Pack>) {
        self.want(visits);
        let Self { field, grid, multiplier, layout, ref mut parts, ref wanted } = *self;
        let (is_square, top) = (multiplier.is_square(), multiplier.heaviest_product());
        let [left, right] = [0, usize::from(!is_square)].map(|side| &factors.sides[side]);
        vectorized!(F, field, {
            for low in 0..wanted.len().div_ceil(2) {
                for (high, wanted) in (low..).zip(&wanted[2 * low..]) {
                    // For odd n each unit of slack is an xx′ from X + X′, which comes m′ − m times at most.
                    let least = wanted.lightest_slice.saturating_sub(high - low);
                    let lightest = wanted.lightest.max(if is_square { least } else { 0 });
                    // Heavier parts are 0, as they have been from the start.
                    let heaviest = wanted.heaviest.min(top);
                    let Some(more) = heaviest.checked_sub(lightest) else { continue };
                    let (lighter, first) = (grid.products.end() - heaviest, top - heaviest);
                    let (one, other) =
                        (layout.place([low, high], lighter), layout.place([high, low], lighter));
                    let orders =
                        [(one, [&left[low], &right[high]]), (other, [&left[high], &right[low]])];
                    let is_single = is_square || low == high;
                    for &(place, operands) in &orders[..if is_single { 1 } else { 2 }] {
                        multiply(field, operands, first, &mut parts[place..][..=more]);
                    }
                    for k in (0..=more).take_while(|_| !is_single) {
                        let (a, b) = (parts[one + k], parts[other + k]);
                        (parts[one + k], parts[other + k]) = (field.add(a, b), field.sub(a, b));
                    }
                }
            }
        });
    }

    fn want(&mut self, visits: &[Visit<'_>]) {
        self.wanted.clear();
        for same in visits.chunk_by(|a, b| a.diagonal.weight == b.diagonal.weight) {
            let orders = same.iter().map(|visit| visit.diagonal.order());
            let (least, most) = orders.fold((usize::MAX, 0), |(a, b), it| (a.min(it), b.max(it)));
            let weight = same[0].diagonal.weight;
            self.wanted.resize(self.wanted.len().max(most + 1), Wanted::NOTHING);
            for (sum, wanted) in self.wanted[..=most].iter_mut().enumerate() {
                let slack = (most - sum).min(Grid::slack(self.grid.axes, most));
                *wanted = Wanted {
                    lightest: wanted.lightest.min(weight.saturating_sub(slack)),
                    heaviest: wanted.heaviest.max(weight - least.saturating_sub(sum)),
                    lightest_slice: wanted.lightest_slice.min(weight),
                };
            }
        }
    }

    /// The values of a visit's slices.
    #[inline(always)]
    pub fn mix(&self, mixing: &Mixing<F::Constant>, visit: &Visit<'_>, slices: &mut [F::Pack]) {
        let diagonal = visit.diagonal;
        let parts = &self.parts[self.grid.products.end() - diagonal.weight..];
        let ingredients = mixing.0[diagonal.parity][diagonal.sum].iter();
        let terms = ingredients.map(|it| (&parts[it.place], &it.weights[..]));
        combine_constants(self.field, slices, terms);
    }
}

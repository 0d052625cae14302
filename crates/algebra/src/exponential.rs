//! The recurrence behind both Newton's identities and the exponential of a power series.

use crate::kernel::{MAX_ROWS, MAX_TERMS, PackedField};

/// gⱼ = scale(j) · Σ aⱼ₋ᵢ gᵢ over i < j, where each a and g is itself a truncated series.
///
/// Tables hold `terms` packs for each index. Several j are taken at once, so that each pack that
/// comes from the cache is used several times.
#[derive(Clone, Copy)]
pub struct Exponential<F: PackedField> {
    /// The arithmetic.
    pub field: F,
    /// The length of each series.
    pub terms: usize,
    /// If every a and g of odd index has had the same factor left out: that factor's square.
    pub odd_square: Option<F::Pack>,
}

impl<F: PackedField> Exponential<F> {
    /// Fills `g`, given g₀. `a` must be as long.
    #[inline(always)]
    pub fn extend(self, a: &[F::Pack], g: &mut [F::Pack], scale: impl Fn(usize) -> F::Pack) {
        let Self { field, terms, odd_square } = self;
        let len = g.len() / terms;
        for first in (1..len).step_by(F::ROWS) {
            let rows = first..len.min(first + F::ROWS);
            for l in 0..terms {
                let sums = self.earlier(a, g, first, l, 0);
                let odd = match odd_square {
                    Some(_) => self.earlier(a, g, first, l, 1),
                    None => sums,
                };
                for (row, j) in rows.clone().enumerate() {
                    g[j * terms + l] = match odd_square {
                        Some(_) => field.add(sums[row], self.restore(odd[row], 1, j)),
                        None => sums[row],
                    };
                }
            }
            for (j, l) in rows.flat_map(|j| (0..terms).map(move |l| (j, l))) {
                let mut total = g[j * terms + l];
                for i in first..j {
                    for start in (0..=l).step_by(MAX_TERMS) {
                        let mut sum = field.empty_sum();
                        for power in start..(l + 1).min(start + MAX_TERMS) {
                            sum = field.mul_add(
                                sum,
                                g[i * terms + power],
                                a[(j - i) * terms + l - power],
                            );
                        }
                        total = field.add(total, self.restore(field.reduce(sum), i, j));
                    }
                }
                g[j * terms + l] = field.mul(total, scale(j));
            }
        }
    }

    /// Puts back the factor that gᵢ and aⱼ₋ᵢ both lack, if they do.
    #[inline(always)]
    fn restore(self, product: F::Pack, i: usize, j: usize) -> F::Pack {
        match self.odd_square {
            Some(square) if i % 2 == 1 && j.is_multiple_of(2) => self.field.mul(product, square),
            _ => product,
        }
    }

    /// For the j from `first` on, term l of the sum over i < `first`: over those of one `parity`,
    /// where parities matter.
    #[inline(always)]
    fn earlier(
        self,
        a: &[F::Pack],
        g: &[F::Pack],
        first: usize,
        l: usize,
        parity: usize,
    ) -> [F::Pack; MAX_ROWS] {
        let Self { field, terms, odd_square } = self;
        let (step, last) = (1 + usize::from(odd_square.is_some()), g.len() / terms - 1);
        let mut totals = [field.zero(); MAX_ROWS];
        for power in 0..=l {
            let mut i = parity;
            while i < first {
                let (mut sums, end) =
                    ([field.empty_sum(); MAX_ROWS], first.min(i + step * MAX_TERMS));
                while i < end {
                    let factor = g[i * terms + power];
                    for (row, sum) in sums[..F::ROWS].iter_mut().enumerate() {
                        // Rows past the end repeat the last, and are not used.
                        let index = (first + row).min(last) - i;
                        *sum = field.mul_add(*sum, factor, a[index * terms + l - power]);
                    }
                    i += step;
                }
                for (total, &sum) in totals.iter_mut().zip(&sums[..F::ROWS]) {
                    *total = field.add(*total, field.reduce(sum));
                }
            }
        }
        totals
    }
}

//! Determinants, resultants and discriminants as gates.
//!
//! A small or narrow matrix is expanded by minors, which needs no division and lets its structure fold away.
//! After k rows, a minor is known by the k columns that it has used:
//!
//! ```text
//!   {} ──row 0──▶ {0} {1} {2} ──row 1──▶ {0,1} {0,2} {1,2} ──row 2──▶ {0,1,2}
//! ```

use std::collections::BTreeMap;

use rug::Integer;
use rug::ops::Pow;

use super::{Circuit, Kind, ONE, Wire, ZERO};

/// A dense 5 × 5 matrix takes 80 products by minors, which is as fast as elimination.
const SMALL_EXPANSION: usize = 100;

/// A larger matrix may take this many more for each row.
const PRODUCTS_PER_ROW: usize = 40;

/// Euclid's algorithm is faster on any larger Sylvester matrix.
const SMALL_SYLVESTER: usize = 5;

impl Circuit {
    /// Of a square matrix, row by row.
    pub fn determinant(&mut self, entries: Vec<Wire>) -> Wire {
        let size = entries.len().isqrt();
        let mut budget = SMALL_EXPANSION + (size.pow(3) / 12).min(PRODUCTS_PER_ROW * size);
        self.by_minors(&entries, &mut budget)
            .unwrap_or_else(|| self.add(Kind::Determinant, entries))
    }

    /// Each product comes out of the `budget`. `None` if that runs out.
    pub fn by_minors(&mut self, entries: &[Wire], budget: &mut usize) -> Option<Wire> {
        let size = entries.len().isqrt();
        let last_row = |column| (0..size).rev().find(|row| entries[row * size + column] != ZERO);
        let last_rows = Vec::from_iter((0..size).map(last_row));
        let mut minors = BTreeMap::from([(Vec::new(), ONE)]);
        for (number, row) in entries.chunks(size.max(1)).enumerate() {
            let mut sums: BTreeMap<Vec<usize>, Vec<Wire>> = BTreeMap::new();
            let ending =
                Vec::from_iter((0..size).filter(|&column| last_rows[column] == Some(number)));
            for (used, minor) in minors {
                for (column, &entry) in row.iter().enumerate().filter(|&(_, &entry)| entry != ZERO)
                {
                    let Err(place) = used.binary_search(&column) else { continue };
                    // No later row could use a column that ends here.
                    if ending
                        .iter()
                        .any(|other| *other != column && used.binary_search(other).is_err())
                    {
                        continue;
                    }
                    *budget = budget.checked_sub(1)?;
                    let signed =
                        if (used.len() - place) % 2 == 0 { entry } else { self.times(entry, -1) };
                    let columns = [&used[..place], &[column], &used[place..]].concat();
                    sums.entry(columns).or_default().push(self.product([signed, minor]));
                }
            }
            minors = sums.into_iter().map(|(used, products)| (used, self.sum(products))).collect();
        }
        Some(minors.into_values().next().unwrap_or(ZERO))
    }

    /// Sylvester's determinant, with the rows of `f` first. Neither list of coefficients may be empty.
    pub fn resultant(&mut self, f: &[Wire], g: &[Wire]) -> Wire {
        let (m, n) = (f.len() - 1, g.len() - 1);
        if m == 0 || n == 0 {
            return if m == 0 { self.power(f[0], n as u32) } else { self.power(g[0], m as u32) };
        }
        if m + n > SMALL_SYLVESTER {
            return self.add(Kind::Resultant(f.len()), [f, g].concat());
        }
        let mut entries = vec![ZERO; (m + n).pow(2)];
        let rows = (0..n).map(|shift| (shift, f)).chain((0..m).map(|shift| (shift, g)));
        for (row, (shift, polynomial)) in entries.chunks_mut(m + n).zip(rows) {
            row[shift..]
                .iter_mut()
                .zip(polynomial.iter().rev())
                .for_each(|(entry, &wire)| *entry = wire);
        }
        self.determinant(entries)
    }

    /// The resultant of f′ and n·f − x·f′ is ±n^(n−2) times the discriminant, so nothing divides by the leading
    /// coefficient, which may vanish at some points. The degree n must be at least 1.
    pub fn discriminant(&mut self, f: &[Wire]) -> Wire {
        let n = f.len() - 1;
        let derivative = Vec::from_iter((1..=n).map(|k| self.times(f[k], k)));
        let polar = Vec::from_iter((0..n).map(|k| self.times(f[k], n - k)));
        let resultant = self.resultant(&derivative, &polar);
        let scale = Integer::from(n).pow(n.saturating_sub(2) as u32);
        let scale = self.integer(if n % 4 < 2 { scale } else { -scale });
        self.quotient(resultant, scale)
    }
}

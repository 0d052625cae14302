//! Triangular matrices, applied in place to many vectors at once.
//!
//! A *chain* is some lists of packs, its *links*, each no longer than the one before. Every lane of
//! every place holds one vector, with an entry in each link that is long enough:
//!
//! ```text
//!   link 0   ■ ■ ■ ■ ■
//!   link 1   ■ ■ ■           each column is transformed by itself
//!   link 2   ■ ■
//! ```

use crate::kernel::{PackedField, combine};
use crate::vectorized;

/// So many places of every link stay in the cache together.
const PLACES_AT_ONCE: usize = 48;

/// A matrix whose rows start on the diagonal and run toward one end.
pub struct Triangle<F: PackedField> {
    field: F,
    is_upper: bool,
    rows: Vec<Vec<F::Pack>>,
}

impl<F: PackedField> Triangle<F> {
    /// Entry i becomes the sum of `rows[i][c]` times entry i + c. Each row must start with 1.
    pub fn upper(field: F, rows: impl IntoIterator<Item = Vec<u64>>) -> Self {
        let rows = rows.into_iter().map(|row| field.splat_each(row)).collect();
        Self { field, is_upper: true, rows }
    }

    /// Entry i becomes the sum of `rows[i][c]` times entry i − c. The first row must be 1.
    pub fn lower(field: F, rows: impl IntoIterator<Item = Vec<u64>>) -> Self {
        Self { is_upper: false, ..Self::upper(field, rows) }
    }

    /// Transforms a chain whose first link is entry number `first`. A lower triangle needs that to be 0.
    pub fn apply(&self, chain: &mut [&mut [F::Pack]], first: usize) {
        let (field, links) = (self.field, chain.len());
        let Some(places) = chain.get(1).map(|second| second.len()) else { return };
        vectorized!(F, field, {
            for start in (0..places).step_by(PLACES_AT_ONCE) {
                for step in 1..links {
                    // Each link is changed before those that it reads.
                    let link = if self.is_upper { step - 1 } else { links - step };
                    let (earlier, rest) = chain.split_at_mut(link);
                    let [target, later @ ..] = rest else { continue };
                    let [own, weights @ ..] = &self.rows[first + link][..] else { continue };
                    let changed = if self.is_upper { later[0].len() } else { target.len() };
                    let places = start..changed.min(start + PLACES_AT_ONCE);
                    let output = target.get_mut(places).unwrap_or_default();
                    if self.is_upper {
                        let lists = later.iter().map(|link| &**link);
                        combine(field, output, Some(*own), weights.iter().zip(lists), start);
                    } else {
                        let lists = earlier.iter().map(|link| &**link);
                        combine(field, output, Some(*own), weights.iter().rev().zip(lists), start);
                    }
                }
            }
        });
    }
}

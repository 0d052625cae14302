//! Work that says how far it has come.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

/// Hears the share that is done, from 0 to 1.
pub type Share<'a> = &'a (dyn Fn(f64) + Sync);

/// Maps on all threads, and reports the share of the items that is done.
pub fn counted_map<T: Send, U: Send>(
    items: Vec<T>,
    report: Share<'_>,
    map: impl Fn(T) -> U + Sync,
) -> Vec<U> {
    let (done, total) = (AtomicUsize::new(0), items.len());
    report(0.0);
    let counted = |item| {
        let result = map(item);
        report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / total as f64);
        result
    };
    items.into_par_iter().map(counted).collect()
}

//! Loops over large items, on the threads of the current pool.
//!
//! Rayon's iterators compile their scheduler anew for every closure, and here that would be once more for
//! every kernel. These loops share one copy, at the cost of a lock and an indirect call for each item.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Each item's result, in order. Any idle thread can take any one item.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    body: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut slots = Vec::new();
    for item in items {
        slots.push(Mutex::new((Some(item), None)));
    }
    each_index(slots.len(), &|index| {
        let (item, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        *result = item.take().map(&body);
    });
    let mut results = Vec::with_capacity(slots.len());
    for slot in slots {
        results.extend(slot.into_inner().unwrap_or_else(PoisonError::into_inner).1);
    }
    results
}

/// The same, but no item is begun after one has failed.
pub fn try_map<T: Send, R: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    body: impl Fn(T) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    let has_failed = AtomicBool::new(false);
    let attempt = |item| {
        (!has_failed.load(Relaxed))
            .then(|| body(item).inspect_err(|_| has_failed.store(true, Relaxed)))
    };
    let mut results = Vec::new();
    for outcome in map(items, attempt) {
        results.extend(outcome.transpose()?);
    }
    Ok(results)
}

/// Calls `body` with each item.
pub fn for_each<T: Send>(items: impl IntoIterator<Item = T>, body: impl Fn(T) + Sync) {
    map(items, body);
}

#[inline(never)]
fn each_index(count: usize, body: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(body);
}

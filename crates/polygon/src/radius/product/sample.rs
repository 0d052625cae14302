//! Filling the bundle: the slices' values on each fibre, and their divided differences along it.
//!
//! A *strip* is as many heads of nearly one weight as there are lanes. They have nearly the same points, so
//! one thread walks those of the first for all of them.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use circum_algebra::interpolation::Bundle;
use circum_algebra::kernel::PackedField;
use circum_algebra::parallel;
use circum_engine::TaskError;

use super::fence::Fence;
use super::grid::Grid;
use super::hand::{self, Hand, NODES_AT_ONCE, Strip};
use super::sampler::Sampler;

/// The bundle of a grid's cells, as values at the bases that `fence` admits. The table and the threads hold
/// about `spare_bytes` beside it.
pub fn bundle<F: PackedField>(
    field: F,
    grid: &Grid<'_>,
    fence: &Fence,
    spare_bytes: usize,
    report: impl Fn(f32) -> Result<(), TaskError> + Sync,
) -> Result<Bundle<F>, TaskError> {
    let frame = grid.frame(F::LANES);
    let sampler = Sampler::new(field, grid, &frame, fence)?;
    let hands_bytes = spare_bytes.saturating_sub(sampler.cascade.table.bytes());
    let fitting =
        |at_once| hands_bytes / (hand::packs(grid, &frame, at_once) * size_of::<F::Pack>());
    let hands = fitting(1).max(2).min(rayon::current_num_threads());
    let at_once = if fitting(NODES_AT_ONCE) >= hands { NODES_AT_ONCE } else { 1 };
    let mut heads = vec![Vec::new(); frame.heads().len()];
    let strips = Mutex::new(frame.heads().chunks(F::LANES).zip(heads.chunks_mut(F::LANES)));
    let (done, total) = (AtomicUsize::new(0), frame.packs());
    let work = |_| {
        let mut held = None;
        loop {
            report(done.load(Ordering::Relaxed) as f32 / total as f32)?;
            let Some((heads, outputs)) = strips.lock().expect("no holder panics").next() else {
                return Ok::<_, TaskError>(());
            };
            let (hand, buffers) = held.get_or_insert_with(|| Hand::new(&sampler, at_once));
            hand.sample(Strip { heads, outputs }, buffers);
            done.fetch_add(outputs.iter().map(Vec::len).sum(), Ordering::Relaxed);
        }
    };
    parallel::try_map(0..hands, work)?;
    drop(sampler);
    Ok(Bundle { field, frame, heads })
}

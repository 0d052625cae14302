//! From the interpolated bundle to cells, each with one residue for each of its candidates.
//!
//! The bundle still has divided differences along t_b. A term takes those of its own level and the higher
//! ones, at its own base. A cell's terms come in runs along t₂, so the bases are read in such lines.

use std::sync::atomic::{AtomicU64, Ordering};

use circum_algebra::interpolation::{Bases, Bundle, each_point};
use circum_algebra::kernel::{PackedField, Word};
use circum_algebra::parallel;
use circum_algebra::symmetric::Shape;
use circum_algebra::{Exponents, ZeroDivisor};

use super::grid::{Grid, Visit};

/// A thread takes so many inner points at a time.
const POINTS_PER_ITEM: usize = 4;

struct Sorter<'a, F: PackedField> {
    grid: &'a Grid<'a>,
    bundle: &'a Bundle<F>,
    members: Vec<Vec<usize>>,
    word: Word,
    /// By the exponent of t_b, the weights of the differences from that one on.
    expansion: Vec<Vec<u64>>,
    /// By member. Each number is written once, but lines cut across all the cells.
    cells: Vec<Vec<AtomicU64>>,
}

/// The rows above the level, in a cell of this weight in t₁..t_b.
fn shape(grid: &Grid<'_>, rest: usize, level: usize) -> Shape {
    Shape::new(grid.axes.last, rest).above(level)
}

/// The cells of all the diagonals, by degree, parity, j, j′ and level.
pub fn sort<F: PackedField>(
    grid: &Grid<'_>,
    bundle: &Bundle<F>,
) -> Result<Vec<Vec<u64>>, ZeroDivisor> {
    let (scalar, frame, members) = (bundle.field.scalar(), &bundle.frame, grid.members());
    let mut listed = Vec::new();
    for (diagonal, members) in grid.diagonals.iter().zip(&members) {
        for (level, &first) in (diagonal.lowest..).zip(members) {
            let len =
                grid.basis.partitions(diagonal.parity).count(shape(grid, diagonal.rest, level));
            let key = |slice| {
                (diagonal.degree, diagonal.parity, diagonal.sum / 2 - slice, diagonal.sum, level)
            };
            listed.extend(
                (0..diagonal.slices_at(level)).map(|slice| (first + slice, key(slice), len)),
            );
        }
    }
    listed.sort_unstable();
    let zeros = |&(.., len): &(_, _, usize)| (0..len).map(|_| AtomicU64::new(0)).collect();
    let (word, nodes) = (Word::new(scalar), grid.axes.nodes(scalar, grid.reach()));
    let bases = Bases::new(scalar, &nodes[nodes.len() - 1])?;
    let expansion = bases.expansion().map(|row| word.splat_each(row)).collect();
    let cells = parallel::map(&listed, zeros);
    let sorter = Sorter { grid, bundle, members, word, expansion, cells };

    let (lines, mut inner) = (frame.lines(0), Vec::new());
    each_point(frame.steps(), frame.outer(), frame.top(), |point, room| inner.push((*point, room)));
    parallel::for_each(inner.chunks(POINTS_PER_ITEM), |points| {
        let mut residues = Vec::new();
        for &(point, room) in points {
            lines
                .iter()
                .for_each(|line| sorter.sort_line(line, point, frame.top() - room, &mut residues));
        }
    });

    let plain = |cell: Vec<AtomicU64>| cell.into_iter().map(AtomicU64::into_inner).collect();
    let mut cells = Vec::from_iter(listed.into_iter().map(|(_, key, _)| key).zip(sorter.cells));
    cells.sort_unstable_by_key(|(key, _)| *key);
    Ok(cells.into_iter().map(|(_, cell)| plain(cell)).collect())
}

impl<F: PackedField> Sorter<'_, F> {
    /// Takes the bases with the heads of `line` and with these inner exponents, which have this weight.
    fn sort_line(
        &self,
        line: &[usize],
        mut point: Exponents,
        weight: usize,
        residues: &mut Vec<u64>,
    ) {
        let Self { grid, bundle: bundle @ Bundle { field, frame, .. }, word, .. } = self;
        let head = &frame.heads()[line[0]];
        let Some(room) = head.room.checked_sub(weight) else { return };
        let stride = frame.members(room);
        let bases = line.len().min(room / frame.steps()[0] + 1);
        residues.resize(residues.len().max(bases * stride), 0);
        for (&head, residues) in line[..bases].iter().zip(residues.chunks_mut(stride)) {
            field.store_all(bundle.vector(head, &point), residues);
        }
        // The first base as a partition: row k is the sum of the exponents from tₖ on.
        point[..frame.outer()].copy_from_slice(&head.exponents[..frame.outer()]);
        point.rotate_right(1);
        (0..grid.axes.last).rev().for_each(|row| point[row] += point[row + 1]);

        for Visit { number, diagonal, highest, .. } in grid.visits(frame.top() - room) {
            let partitions = grid.basis.partitions(diagonal.parity);
            for level in diagonal.lowest..=highest {
                let rows = point.map(|row| row + level as u16);
                let Some(run) = partitions.locate(shape(grid, diagonal.rest, level), 2, &rows)
                else {
                    continue;
                };
                let members = &self.members[number][level - diagonal.lowest..];
                let weights = &self.expansion[level - diagonal.divisor];
                let mut left = diagonal.rest - grid.axes.last * level - (frame.top() - room);
                let cells = &self.cells[members[0]..][..diagonal.slices_at(level)];
                for (position, base) in run.zip(residues.chunks(stride)) {
                    let members = &members[..=left / grid.axes.last];
                    for (slice, cell) in cells.iter().enumerate() {
                        let terms = members.iter().zip(weights);
                        let sum = terms.fold(0, |sum, (member, &weight)| {
                            word.mul_add(sum, weight, base[member + slice])
                        });
                        cell[position].store(word.least(word.reduce(sum)), Ordering::Relaxed);
                    }
                    left = left.wrapping_sub(frame.steps()[0]);
                }
            }
        }
    }
}

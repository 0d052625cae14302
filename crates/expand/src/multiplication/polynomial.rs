//! Sparse polynomials modulo several primes at once, and sums of their products.
//!
//! A monomial's key is a linear function of its exponents, so the key of a product is the sum of the keys. A *row*
//! is one term of the shorter factor times all of the longer one, and its keys are in order. The result is made in
//! *windows* of keys, each small enough for the cache, and each row gives a window one run of its terms:
//!
//! ```text
//!   row 0   ····│·····│··         A hash table gives each key of a window a slot. Each prime then adds
//!   row 1     ··│···  │······     its products into those slots, and reduces each sum once.
//! ```

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use circum_algebra::{PrimeField, interrupt, parallel};

use super::slots::Slots;
use crate::primes::scrambled;

/// A window has about so many pairs, or the second number for each row.
const WINDOW_PAIRS: usize = 6000;
const PAIRS_PER_ROW: usize = 24;

/// So many random pairs for each window decide where the windows end.
const SAMPLES_PER_WINDOW: usize = 8;

/// A thread takes so many windows at a time.
const WINDOWS_AT_ONCE: usize = 32;

type Key<const N: usize> = [u64; N];

#[derive(Clone)]
pub struct Polynomial<const N: usize> {
    /// In order.
    pub keys: Vec<Key<N>>,
    /// For each prime.
    pub residues: Vec<Vec<u64>>,
    /// No word of a key is greater.
    reach: u64,
}

impl<const N: usize> Polynomial<N> {
    pub fn zero(fields: &[PrimeField]) -> Self {
        Self { keys: vec![], residues: vec![vec![]; fields.len()], reach: 0 }
    }

    pub fn one(fields: &[PrimeField]) -> Self {
        Self { keys: vec![[0; N]], residues: vec![vec![1]; fields.len()], reach: 0 }
    }

    /// The `keys` may come in any order, and more than once.
    pub fn of_terms<'a>(
        fields: &[PrimeField],
        keys: Vec<Key<N>>,
        residues: impl Iterator<Item = &'a [u64]>,
    ) -> Option<Self> {
        let reach = keys.as_flattened().iter().copied().max().unwrap_or(0);
        let (terms, one) =
            (Self { keys, residues: residues.map(Vec::from).collect(), reach }, Self::one(fields));
        let rows = Vec::from_iter((0..terms.keys.len()).map(|term| Row::new(&terms, term, &one)));
        sum_of_rows(fields, &rows, usize::MAX)
    }

    fn followed_by(mut self, later: Self) -> Self {
        self.keys.extend(later.keys);
        self.residues.iter_mut().zip(later.residues).for_each(|(own, more)| own.extend(more));
        self
    }

    /// Of a constant that no prime divides.
    pub fn reciprocal(&self, fields: &[PrimeField]) -> Option<Self> {
        (self.keys == [[0; N]]).then_some(())?;
        let inverse =
            |(field, own): (&PrimeField, &Vec<u64>)| Some(vec![field.inverse(own[0]).ok()?]);
        let residues = fields.iter().zip(&self.residues).map(inverse).collect::<Option<_>>()?;
        Some(Self { residues, ..Self::one(fields) })
    }
}

/// One `term` of the `short` factor, times the `long` one.
struct Row<'a, const N: usize> {
    key: Key<N>,
    short: &'a Polynomial<N>,
    term: usize,
    long: &'a Polynomial<N>,
}

impl<'a, const N: usize> Row<'a, N> {
    fn new(short: &'a Polynomial<N>, term: usize, long: &'a Polynomial<N>) -> Self {
        Self { key: short.keys[term], short, term, long }
    }

    #[inline]
    fn times(&self, key: &Key<N>) -> Key<N> {
        std::array::from_fn(|word| self.key[word] + key[word])
    }
}

/// `None` if it has more terms than there is `room` for, or if its keys would overflow.
pub fn sum_of_products<'a, const N: usize>(
    fields: &[PrimeField],
    products: impl Iterator<Item = [&'a Polynomial<N>; 2]>,
    room: usize,
) -> Option<Polynomial<N>> {
    let mut rows = Vec::new();
    for [a, b] in products {
        let (short, long) = if a.keys.len() <= b.keys.len() { (a, b) } else { (b, a) };
        rows.extend((0..short.keys.len()).map(|term| Row::new(short, term, long)));
    }
    sum_of_rows(fields, &rows, room)
}

fn sum_of_rows<const N: usize>(
    fields: &[PrimeField],
    rows: &[Row<'_, N>],
    room: usize,
) -> Option<Polynomial<N>> {
    let reach = rows.iter().try_fold(0, |most: u64, row| {
        row.short
            .reach
            .checked_add(row.long.reach)
            .filter(|&it| it < u64::MAX)
            .map(|it| it.max(most))
    })?;
    let (bounds, terms) = (window_bounds(rows), AtomicUsize::new(0));
    let extended = |(first, mut sum): (usize, Polynomial<N>)| {
        let mut window = Window::before(rows, bounds[first]);
        for &end in bounds[first + 1..].iter().take(WINDOWS_AT_ONCE) {
            let before = sum.keys.len();
            window.advance(rows, end);
            window.add_up(fields, rows, &mut sum);
            let more = sum.keys.len() - before;
            (terms.fetch_add(more, Relaxed) + more <= room).then_some(()).ok_or(())?;
        }
        Ok::<_, ()>(sum)
    };
    interrupt::check();
    // Memory that is never written costs nothing, and a list that grows would be copied.
    let most = room.min(rows.iter().map(|row| row.long.keys.len()).sum());
    let residues = fields.iter().map(|_| Vec::with_capacity(most)).collect();
    let mut sum = Polynomial { keys: Vec::with_capacity(most), residues, reach };
    let firsts = Vec::from_iter((0..bounds.len() - 1).step_by(WINDOWS_AT_ONCE));
    for some in firsts.chunks(rayon::current_num_threads()) {
        let starts = std::iter::once(sum).chain(std::iter::repeat(Polynomial::zero(fields)));
        let pieces = parallel::try_map(some.iter().copied().zip(starts), extended).ok()?;
        sum = pieces.into_iter().reduce(Polynomial::followed_by)?;
    }
    sum.keys.shrink_to_fit();
    sum.residues.iter_mut().for_each(Vec::shrink_to_fit);
    Some(sum)
}

/// Where each window begins, and where the last one ends.
fn window_bounds<const N: usize>(rows: &[Row<'_, N>]) -> Vec<Key<N>> {
    let gap = WINDOW_PAIRS.max(PAIRS_PER_ROW * rows.len()) / SAMPLES_PER_WINDOW;
    let (mut samples, mut next) = (Vec::new(), gap);
    for row in rows {
        while let Some(key) = row.long.keys.get(next) {
            samples.push(row.times(key));
            next += 1 + scrambled([samples.len() as u64, 0, 0]) as usize % (2 * gap);
        }
        next -= row.long.keys.len();
    }
    samples.sort_unstable();
    let inner = samples.into_iter().skip(SAMPLES_PER_WINDOW).step_by(SAMPLES_PER_WINDOW);
    [[0; N]].into_iter().chain(inner).chain([[u64::MAX; N]]).collect()
}

struct Window<const N: usize> {
    /// For each row, its terms in this window.
    runs: Vec<Range<usize>>,
    table: Slots<N>,
    /// The slot of each pair.
    slots: Vec<u32>,
    sums: Vec<u128>,
}

impl<const N: usize> Window<N> {
    /// An empty one that ends at `start`.
    fn before(rows: &[Row<'_, N>], start: Key<N>) -> Self {
        let run = |row: &Row<'_, N>| 0..row.long.keys.partition_point(|it| row.times(it) < start);
        Self {
            runs: rows.iter().map(run).collect(),
            table: Slots::default(),
            slots: vec![],
            sums: vec![],
        }
    }

    /// Moves on to the keys below `end`, and gives them their slots.
    #[inline(never)]
    fn advance(&mut self, rows: &[Row<'_, N>], end: Key<N>) {
        self.table.clear();
        self.slots.clear();
        for (run, row) in self.runs.iter_mut().zip(rows) {
            let rest = &row.long.keys[run.end..];
            let len = rest.iter().position(|it| row.times(it) >= end).unwrap_or(rest.len());
            *run = run.end..run.end + len;
            self.table.assign(rest[..len].iter().map(|it| row.times(it)), &mut self.slots);
        }
    }

    /// Appends its terms to `sum`.
    #[inline(never)]
    fn add_up(&mut self, fields: &[PrimeField], rows: &[Row<'_, N>], sum: &mut Polynomial<N>) {
        let (first, mut order) = (sum.keys.len(), Vec::new());
        sum.keys.extend_from_slice(&self.table.keys);
        sum.keys[first..].sort_unstable();
        self.table.find(&sum.keys[first..], &mut order);
        for (prime, (&field, residues)) in fields.iter().zip(&mut sum.residues).enumerate() {
            self.sums.clear();
            self.sums.resize(order.len(), 0);
            let (mut slots, sums) = (&self.slots[..], &mut self.sums[..]);
            for (run, row) in self.runs.iter().zip(rows).filter(|it| !it.0.is_empty()) {
                let factor = u128::from(row.short.residues[prime][row.term]);
                let own = slots.split_off(..run.len()).unwrap_or_default();
                for (&slot, &residue) in own.iter().zip(&row.long.residues[prime][run.clone()]) {
                    sums[slot as usize] += factor * u128::from(residue);
                }
            }
            let reduce = reducer(field);
            residues.extend(order.iter().map(|&slot| reduce(sums[slot as usize])));
        }
        drop_zeros(sum, first);
    }
}

/// Montgomery's reduction, twice: the second time is for a product with 2^128, which undoes both.
fn reducer(field: PrimeField) -> impl Fn(u128) -> u64 {
    let (prime, inverse) = (field.prime(), circum_algebra::kernel::word_inverse(field.prime()));
    let over_word = move |sum: u128| {
        let multiple = u128::from((sum as u64).wrapping_mul(inverse)) * u128::from(prime);
        (sum >> 64) as u64 + prime - (multiple >> 64) as u64
    };
    let word = (u64::MAX % prime) + 1;
    let undoing = u128::from(field.mul(word, word));
    move |sum| field.sub(over_word(u128::from(over_word(sum)) * undoing), prime)
}

/// Among the terms from the `first` on.
fn drop_zeros<const N: usize>(Polynomial { keys, residues, .. }: &mut Polynomial<N>, first: usize) {
    let Some(offset) = residues[0][first..].iter().position(|&it| it == 0) else { return };
    let mut kept = first + offset;
    for term in first + offset..keys.len() {
        let any = residues.iter_mut().fold(0, |any, own| {
            own[kept] = own[term];
            any | own[term]
        });
        keys[kept] = keys[term];
        kept += usize::from(any != 0);
    }
    keys.truncate(kept);
    residues.iter_mut().for_each(|own| own.truncate(kept));
}

//! Each kernel's rate in the octagon's sampler, as a share of the processor's peak on one core.
//!
//! Both rates count multiply-accumulates: a full-width product added to a sum, in one lane. A
//! reduction counts as one too, since it takes the multiplier as long in the vector kernels.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use circum_algebra::PrimeField;
use circum_algebra::kernel::{Instructions, Kernel, PackedField, Routine};
use circum_engine::Round;
use circum_polygon::Polygon;
use circum_polygon::primes;
use circum_polygon::radius::Product;
use circum_polygon::radius::Sampler as _;

/// Steps in one measurement of the peak: under a millisecond.
const BURST: u64 = 100_000;

fn main() {
    let (field, octagon) =
        (primes::field(Round(0)), Polygon::try_from(8).expect("a supported polygon"));
    let per_point = Kernel::best().run(field, Count(octagon));
    println!("An octagon point takes {per_point} multiply-accumulates. One core:");
    println!("kernel     ns a point  sampler G/s  peak G/s  share");
    for kernel in Kernel::available() {
        let seconds = kernel.run(field, Sampler(octagon));
        let peak = kernel.burst(BURST) as f64 / best_seconds(|| _ = kernel.burst(black_box(BURST)));
        let rate = per_point as f64 / seconds;
        let (name, share) = (kernel.name(), 100.0 * rate / peak);
        println!(
            "{name:10} {:10.0} {:12.2} {:9.2} {share:5.0}%",
            1e9 * seconds,
            rate / 1e9,
            peak / 1e9
        );
    }
}

/// The shortest of many runs, which is the one least disturbed.
fn best_seconds(mut body: impl FnMut()) -> f64 {
    let (started, mut best) = (Instant::now(), Duration::MAX);
    while started.elapsed() < Duration::from_millis(500) {
        let run = Instant::now();
        body();
        best = best.min(run.elapsed());
    }
    best.as_secs_f64()
}

/// Seconds a point.
struct Sampler(Polygon);

impl Routine for Sampler {
    type Output = f64;

    fn run<F: PackedField>(self, field: F) -> f64 {
        const PACKS: usize = 100;
        let seconds = best_seconds(|| evaluate(field.interleaved(), self.0, PACKS));
        seconds / (PACKS * F::Interleaved::LANES) as f64
    }
}

fn evaluate<F: PackedField>(field: F, polygon: Polygon, packs: usize) {
    let product = Product::at_sides(field, polygon, &[12_345]);
    let others: Vec<_> = (1..polygon.sides() as u64).map(|k| field.splat(k.pow(9) + 77)).collect();
    let (mut evaluator, mut values) = (product.evaluator(), [field.zero(); 2]);
    for _ in 0..packs {
        evaluator.evaluate(black_box(&others), 0, black_box(&mut values));
    }
}

/// Multiply-accumulates a point.
struct Count(Polygon);

impl Routine for Count {
    type Output = u64;

    fn run<F: PackedField>(self, field: F) -> u64 {
        let count = |packs| {
            evaluate(Counting { field: field.scalar() }, self.0, packs);
            OPERATIONS.swap(0, Ordering::Relaxed)
        };
        count(2) - count(1)
    }
}

static OPERATIONS: AtomicU64 = AtomicU64::new(0);

/// One lane of plain arithmetic that counts what a kernel would ask of its multiplier.
#[derive(Clone, Copy)]
struct Counting {
    field: PrimeField,
}

impl PackedField for Counting {
    const INSTRUCTIONS: Instructions = Instructions::PORTABLE;
    const LANES: usize = 1;
    const ROWS: usize = 1;
    type Pack = u64;
    type Constant = u64;
    type Sum = u64;
    type Interleaved = Self;

    fn interleaved(self) -> Self {
        self
    }
    fn scalar(self) -> PrimeField {
        self.field
    }
    fn load(self, residues: &[u64]) -> u64 {
        residues[0]
    }
    fn store(self, pack: u64, residues: &mut [u64]) {
        residues[0] = pack;
    }
    fn constant(self, residue: u64) -> u64 {
        residue
    }
    fn spread(self, constant: u64) -> u64 {
        constant
    }
    fn broadcast(self, pack: &u64, _lane: usize) -> u64 {
        *pack
    }
    fn shift_in(self, previous: u64, _pack: u64) -> u64 {
        previous
    }
    fn window(self, packs: &[u64], first: usize) -> u64 {
        packs[first]
    }
    fn zero(self) -> u64 {
        0
    }
    fn add(self, a: u64, b: u64) -> u64 {
        self.field.add(a, b)
    }
    fn sub(self, a: u64, b: u64) -> u64 {
        self.field.sub(a, b)
    }
    fn neg(self, a: u64) -> u64 {
        self.field.neg(a)
    }
    fn add_loosely(self, a: u64, b: u64) -> u64 {
        self.add(a, b)
    }
    fn sub_loosely(self, a: u64, b: u64, _levels: usize) -> u64 {
        self.sub(a, b)
    }
    fn tighten(self, loose: u64) -> u64 {
        loose
    }
    fn narrow(self, pack: u64) -> u64 {
        pack
    }
    fn empty_sum(self) -> u64 {
        0
    }
    fn mul_add(self, sum: u64, a: u64, b: u64) -> u64 {
        OPERATIONS.fetch_add(1, Ordering::Relaxed);
        self.field.add(sum, self.field.mul(a, b))
    }
    fn reduce(self, sum: u64) -> u64 {
        OPERATIONS.fetch_add(1, Ordering::Relaxed);
        sum
    }
}

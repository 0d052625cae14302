//! The LU decomposition on a random system, and its inner kernel against the processor's peak.
//!
//! `linear THREADS` solves one system of 4,000 unknowns. Without a number it measures the kernels.
//! It prints one `name value` line for each figure.
#![allow(clippy::unwrap_used)]

use std::convert::Infallible;
use std::hint::black_box;
use std::time::{Duration, Instant};

use circum_algebra::PrimeField;
use circum_algebra::kernel::{Kernel, MAX_LANES, PackedField, Routine};
use circum_algebra::linear::{Panel, SIDE, System};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

const UNKNOWNS: usize = 4000;

fn main() {
    let field = PrimeField::descending().next().unwrap();
    let Some(threads) = std::env::args().find_map(|argument| argument.parse().ok()) else {
        return Kernel::available()
            .for_each(|kernel| println!("{kernel} {:.3}", kernel.run(field, ShareOfPeak(kernel))));
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    println!("seconds {:.4}", pool.install(|| Kernel::best().run(field, Solve)));
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let kibibytes: f64 =
        status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap();
    println!("memory_over_matrix {:.3}", kibibytes * 1024.0 / (8 * UNKNOWNS * UNKNOWNS) as f64);
}

fn randomise<F: PackedField>(field: F, seed: usize, packs: &mut [F::Pack]) {
    let mut random = StdRng::seed_from_u64(seed as u64);
    packs.fill_with(|| {
        field.load(&[(); MAX_LANES].map(|()| random.random_range(0..field.scalar().prime())))
    });
}

/// The seconds of the solve alone, as for FLINT.
struct Solve;

impl Routine for Solve {
    type Output = f64;

    fn run<F: PackedField>(self, field: F) -> f64 {
        let field = field.interleaved();
        let Ok(system) = System::build::<Infallible>(field, UNKNOWNS, |first, packs| {
            randomise(field, first, packs);
            Ok(())
        });
        let started = Instant::now();
        black_box(system.solve::<Infallible>(|_| Ok(())).unwrap());
        started.elapsed().as_secs_f64()
    }
}

/// Products a second in a product of panels, over those of bare instructions. Reductions do not
/// count. The two take turns, and each is judged by its least disturbed run.
struct ShareOfPeak(Kernel);

impl Routine for ShareOfPeak {
    type Output = f64;

    fn run<F: PackedField>(self, field: F) -> f64 {
        let field = field.interleaved();
        let [mut target, left, right] = [0, 1, 2].map(|seed| {
            let mut panel = Panel::zeros(field, SIDE);
            (0..SIDE / F::Interleaved::LANES)
                .for_each(|strip| randomise(field, 3 * strip + seed, panel.strip_mut(strip)));
            panel
        });
        let (started, mut rate, mut peak) = (Instant::now(), 0f64, 0f64);
        while started.elapsed() < Duration::from_secs(1) {
            let run = Instant::now();
            black_box(&mut target).subtract_product(field, &left, &right);
            rate = rate.max(SIDE.pow(3) as f64 / run.elapsed().as_secs_f64());
            let run = Instant::now();
            peak = peak.max(self.0.burst(black_box(100_000)) as f64 / run.elapsed().as_secs_f64());
        }
        rate / peak
    }
}

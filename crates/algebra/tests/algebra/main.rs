//! Tests of the algebra crate. Those that take a field run on every kernel that this machine has.
#![allow(clippy::unwrap_used)]

mod bundle;
mod crt;
mod fourier;
mod interpolation;
mod kernels;
mod linear;
mod lower_set;
mod norm;
mod products;
mod symmetric;

use circum_algebra::PrimeField;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

/// Defines a test that runs `$body` on every kernel, plain and interleaved, modulo each of `$primes`.
macro_rules! kernel_test {
    ($name:ident, $primes:expr, |$field:ident| $body:block) => {
        #[test]
        fn $name() {
            use circum_algebra::kernel::{Kernel, PackedField, Routine};
            fn body<F: PackedField>($field: F) $body
            struct Test;
            impl Routine for Test {
                type Output = ();
                fn run<F: PackedField>(self, field: F) {
                    body(field);
                    body(field.interleaved());
                }
            }
            for (kernel, prime) in Kernel::available().flat_map(|k| $primes.map(|p| (k, p))) {
                println!("{kernel} modulo {prime}");
                kernel.run(circum_algebra::PrimeField::new(prime).unwrap(), Test);
            }
        }
    };
}
use kernel_test;

/// The largest prime that a field can have.
const LARGEST: u64 = (1 << 44) - 17;

fn seeded() -> StdRng {
    StdRng::seed_from_u64(1)
}

fn random_residues(random: &mut StdRng, field: PrimeField, len: usize) -> Vec<u64> {
    (0..len).map(|_| random.random_range(0..field.prime())).collect()
}

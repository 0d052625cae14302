//! Choosing the classes, slices and throws for a polynomial of a known size.

use circum_algebra::PrimeField;

use super::scheme::{FEWEST_BINS, MOST_BINS, Scheme, Throw, sizes_for};
use super::shape::Shape;
use crate::program::Program;

/// The transforms' share of the work of one point and row.
pub const TRANSFORM_WORK: f64 = 35.0;

/// A class of about so many terms peels within the cache.
const CLASS_TERMS: f64 = 16384.0;

/// The work of peeling a known term, beside that of its points.
pub const PEELING_WORK: f64 = 250.0;

/// How a polynomial is to be sampled.
pub struct Sampling {
    pub scheme: Scheme,
    pub throws: Vec<Throw>,
}

impl Sampling {
    /// The cheapest for rows of up to so many `terms`, in at least so many `classes`, and with so many `primes`. Without
    /// a number of terms, it is dense. `None` if the throws would be too large.
    pub fn choose(
        shape: &Shape,
        program: &Program,
        terms: Option<f64>,
        classes: u64,
        primes: f64,
        field: PrimeField,
    ) -> Option<Self> {
        let per_point = program.work() + TRANSFORM_WORK * shape.corners.len() as f64;
        let sampling = |classes: u64, sizes: Vec<u64>| {
            let throws = Vec::from_iter(
                (0..).zip(&sizes).map(|(id, size)| Throw { id, bins: size * classes }),
            );
            let least = throws.iter().map(|throw| throw.bins).min().unwrap_or(0);
            let scheme =
                Scheme::new(shape.clone(), classes, slice_for(program, classes), least, field);
            let layers = primes + scheme.layers(true, field).len() as f64;
            let peeling =
                if scheme.is_dense() { 0.0 } else { PEELING_WORK * terms.unwrap_or(0.0) * layers };
            (
                per_point * layers * throws.iter().map(|throw| throw.bins as f64).sum::<f64>()
                    + peeling,
                Self { scheme, throws },
            )
        };
        let classes_for = |terms: f64| {
            ((terms / CLASS_TERMS / 1.4).min(1e9) as u64).max(classes).next_power_of_two()
        };
        let dense = (shape.monomials() <= MOST_BINS as f64).then(|| {
            let (bins, classes) = (
                (shape.monomials() as u64).next_power_of_two(),
                classes_for(shape.monomials() / 2.0),
            );
            sampling(classes, vec![(bins / classes).max(FEWEST_BINS)])
        });
        let sparse = terms.and_then(|terms| {
            let classes = classes_for(terms);
            Some(sampling(classes, sizes_for(terms / classes as f64, MOST_BINS / classes)?))
        });
        [dense, sparse]
            .into_iter()
            .flatten()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|cheapest| cheapest.1)
    }
}

/// A slice must fill the lanes of each class, and repay its setup. It should not take long.
pub fn slice_for(program: &Program, classes: u64) -> u64 {
    let repaying = (20.0 * program.setup_work() / program.work()).max(8192.0);
    let points = repaying.min(1e9 / program.work()).min(f64::from(1 << 19)) as u64;
    points.next_power_of_two().max(16 * classes)
}

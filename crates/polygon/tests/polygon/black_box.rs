//! The sampler against the cosine identity itself, at sides whose angles are known.

use circum_algebra::PrimeField;
use circum_algebra::kernel::{Kernel, PackedField, Routine};
use circum_engine::Round;
use circum_polygon::Polygon;
use circum_polygon::primes;
use circum_polygon::radius::Evaluator;
use circum_polygon::radius::{BlackBox, Product};
use rand::RngExt;

use crate::{polygon, seeded};

/// Compares many points, and counts the lanes that needed the exact route.
struct Compare {
    polygon: Polygon,
    packs: usize,
    /// Whether the first lane gets sides at which a pivot is certain to be 0.
    force_zero_pivot: bool,
}

impl Routine for Compare {
    type Output = u64;

    fn run<F: PackedField>(self, field: F) -> u64 {
        let (f, n, mut random) = (field.scalar(), self.polygon.sides(), seeded());
        let twice_cosine = |q: u64| f.add(q, f.inverse(q).unwrap());
        let square = |c: u64| if n % 2 == 0 { f.mul(c, c) } else { f.sub(2, c) };
        let mut recomputed = 0;
        for _ in 0..self.packs {
            let known = random.random_range(0..f.prime());
            let mut angles: Vec<Vec<u64>> = (0..F::LANES)
                .map(|_| (1..n).map(|_| random.random_range(1..f.prime())).collect())
                .collect();
            if self.force_zero_pivot {
                // C₈ vanishes at the angles π/16, 3π/16 and 5π/16, so Euclid ends early.
                let mut roots = (2..).map(|x| f.pow(x, f.prime() / 32));
                let q = roots.find(|&q| f.pow(q, 16) != 1).unwrap();
                angles[0][..3].copy_from_slice(&[1, 3, 5].map(|k| f.pow(q, k)));
            }
            let symmetric: Vec<_> = angles
                .iter()
                .map(|qs| symmetric(f, qs.iter().map(|&q| square(twice_cosine(q)))))
                .collect();
            let others: Vec<_> = (1..n)
                .map(|k| field.load(&symmetric.iter().map(|t| t[k]).collect::<Vec<_>>()))
                .collect();
            let product = Product::at_sides(field, self.polygon, &[square(known)]);
            let (mut black_box, mut values) = (BlackBox::new(&product), [field.zero(); 2]);
            black_box.evaluate(&others, 0, &mut values[..2 - n % 2]);
            recomputed += black_box.recomputed_lanes;
            let [even, odd] = values.map(|pack| field.unpack(pack));
            for (lane, qs) in angles.iter().enumerate() {
                let sums = qs[1..].iter().fold(vec![qs[0]], |sums, &q| {
                    sums.iter()
                        .flat_map(|&sum| [f.mul(sum, q), f.mul(sum, f.inverse(q).unwrap())])
                        .collect()
                });
                let last = if n % 4 == 0 { f.neg(known) } else { known };
                let expected =
                    sums.iter().fold(1, |product, &q| f.mul(product, f.sub(last, twice_cosine(q))));
                let r = qs.iter().fold(known, |product, &q| f.mul(product, twice_cosine(q)));
                assert_eq!(
                    f.add(even[lane], f.mul(r, odd[lane])),
                    expected,
                    "n = {n}, lane {lane}"
                );
            }
        }
        recomputed
    }
}

fn symmetric(field: PrimeField, values: impl Iterator<Item = u64>) -> Vec<u64> {
    values.fold(vec![1], |mut t, x| {
        t.push(0);
        (1..t.len()).rev().for_each(|k| t[k] = field.add(t[k], field.mul(x, t[k - 1])));
        t
    })
}

fn cases(sides: std::ops::RangeInclusive<usize>) -> impl Iterator<Item = (Kernel, Polygon)> {
    sides.flat_map(|n| Kernel::available().map(move |kernel| (kernel, polygon(n))))
}

#[test]
fn generic_points_need_no_fallback() {
    for (kernel, polygon) in cases(Polygon::SIDES) {
        assert_eq!(
            kernel.run(
                primes::field(Round(0)),
                Compare { polygon, packs: 5, force_zero_pivot: false }
            ),
            0
        );
    }
}

#[test]
fn a_forced_zero_pivot_is_recomputed_in_its_lane_alone() {
    let field = PrimeField::descending().find(|field| field.prime() % 32 == 1).unwrap();
    for (kernel, polygon) in cases(5..=8) {
        assert_eq!(kernel.run(field, Compare { polygon, packs: 3, force_zero_pivot: true }), 3);
    }
}

#[test]
fn chance_zero_pivots_under_a_small_prime_are_recomputed() {
    for (kernel, polygon) in cases(4..=8) {
        let field = PrimeField::new(257).unwrap();
        assert!(kernel.run(field, Compare { polygon, packs: 300, force_zero_pivot: false }) > 0);
    }
}

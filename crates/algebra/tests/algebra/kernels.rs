//! The suite that every kernel must pass, against 128-bit arithmetic.

use circum_algebra::PrimeField;
use circum_algebra::kernel::{
    Dot, Kernel, LOOSE_LEVELS, MAX_LANES, MAX_LOOSE_TERMS, MAX_TERMS, PackedField,
};
use proptest::prelude::*;
use rand::RngExt;

use crate::{LARGEST, kernel_test, random_residues, seeded};

const PRIMES: [u64; 5] = [3, 10_007, 4_294_967_291, (1 << 43) + 29, LARGEST];

fn lanes<F: PackedField>(field: F, pack: F::Pack) -> Vec<u64> {
    field.unpack(pack)[..F::LANES].to_vec()
}

fn product(a: u64, b: u64, prime: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(prime)) as u64
}

// Results feed back in as operands, so that unreduced forms meet every operation.
kernel_test!(long_chains_of_operations_agree_with_integers, PRIMES, |field| {
    let (p, mut random) = (field.scalar().prime(), seeded());
    let mut pool: Vec<_> = [0, 1, p / 2, p / 2 + 1, p - 1].map(|x| vec![x; F::LANES]).into();
    pool.extend((0..20).map(|_| random_residues(&mut random, field.scalar(), F::LANES)));
    let mut pool: Vec<_> = pool.into_iter().map(|plain| (field.load(&plain), plain)).collect();
    for _ in 0..20_000 {
        let [(a, plain_a), (b, plain_b)] =
            [(); 2].map(|()| &pool[random.random_range(0..pool.len())]);
        let (pack, operation): (_, fn(u64, u64, u64) -> u64) = match random.random_range(0..4) {
            0 => (field.add(*a, *b), |a, b, p| (a + b) % p),
            1 => (field.sub(*a, *b), |a, b, p| (a + p - b) % p),
            2 => (field.neg(*a), |a, _, p| (p - a) % p),
            _ => (field.mul(*a, *b), product),
        };
        let plain: Vec<_> =
            plain_a.iter().zip(plain_b).map(|(&a, &b)| operation(a, b, p)).collect();
        assert_eq!(lanes(field, pack), plain);
        let replaced = random.random_range(10..pool.len());
        pool[replaced] = (pack, plain);
    }
});

// Equal terms of the largest size drive a sum to the edge of its range, in either direction.
kernel_test!(full_sums_of_extreme_operands_do_not_overflow, PRIMES, |field| {
    let (p, mut random) = (field.scalar().prime(), seeded());
    let mut operands = vec![0, 1, 2, p / 2, p - 2, p - 1];
    // These are the smallest numbers in Montgomery form, so their negations are the largest.
    operands.extend([52, 64].map(|bits| field.scalar().pow(p.div_ceil(2), bits)));
    operands.extend(random_residues(&mut random, field.scalar(), 20));
    let signed = |x: u64| [(field.splat(x), x), (field.neg(field.splat(x)), (p - x) % p)];
    let operands: Vec<_> = operands.into_iter().flat_map(signed).collect();
    for (&(a, plain_a), &(b, plain_b)) in
        operands.iter().flat_map(|a| operands.iter().map(move |b| (a, b)))
    {
        let sum =
            field.reduce((0..MAX_TERMS).fold(field.empty_sum(), |sum, _| field.mul_add(sum, a, b)));
        let expected = product(product(plain_a, plain_b, p), MAX_TERMS as u64, p);
        assert_eq!(lanes(field, sum), vec![expected; F::LANES]);
        assert_eq!(lanes(field, field.neg(sum)), vec![(p - expected) % p; F::LANES]);
    }
});

// Doubling takes a number to the edge of the loose range.
kernel_test!(loose_sums_can_be_tightened_or_multiplied, PRIMES, |field| {
    let (p, mut random) = (field.scalar().prime(), seeded());
    let operands =
        [vec![0, 1, p / 2, p - 1], random_residues(&mut random, field.scalar(), 200)].concat();
    for (&a, &b) in operands.iter().zip(operands.iter().rev()).chain([(&(p - 1), &(p - 1))]) {
        let twice = field.sub_loosely(field.splat(a), field.neg(field.splat(a)), 0);
        let loose = (1..LOOSE_LEVELS).fold(twice, |x, _| field.add_loosely(x, x));
        let expected = product(a, 1 << LOOSE_LEVELS, p);
        let full = (0..MAX_TERMS).fold(field.empty_sum(), |sum, _| {
            field.mul_add(sum, field.tighten(loose), field.splat(b))
        });
        assert_eq!(lanes(field, field.reduce(full))[0], product(expected, b * MAX_TERMS as u64, p));
        assert_eq!(lanes(field, field.mul(loose, field.splat(b)))[0], product(expected, b, p));
    }
});

/// Packs at the edges of their range and within it, each with its residue.
fn edges<F: PackedField>(field: F) -> Vec<(F::Pack, u64)> {
    let (scalar, p) = (field.scalar(), field.scalar().prime());
    let mut residues = vec![0, 1, p / 2, p / 2 + 1, p - 1];
    residues.extend([52, 64].map(|bits| scalar.pow(p.div_ceil(2), bits)));
    residues.extend(random_residues(&mut seeded(), scalar, 12));
    let signed = |x: u64| [(field.splat(x), x), (field.neg(field.splat(x)), scalar.neg(x))];
    residues.into_iter().flat_map(signed).collect()
}

kernel_test!(
    the_widest_loose_differences_can_be_scaled_or_summed_with_constants,
    PRIMES,
    |field| {
        let (scalar, p, edges) = (field.scalar(), field.scalar().prime(), edges(field));
        let grown = |pack| (1..LOOSE_LEVELS).fold(pack, |x, _| field.add_loosely(x, x));
        for (&(a, plain_a), &(b, plain_b)) in
            edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b)))
        {
            let loose = field.sub_loosely(grown(a), grown(b), LOOSE_LEVELS - 1);
            let plain = product(scalar.sub(plain_a, plain_b), 1 << (LOOSE_LEVELS - 1), p);
            // Negating shows whether a result is within the usual range.
            let residue = |pack| scalar.neg(lanes(field, field.neg(pack))[0]);
            assert_eq!(residue(field.tighten(loose)), plain);
            for &(_, by) in &edges {
                assert_eq!(residue(field.scale(loose, field.factor(by))), product(plain, by, p));
                let constant = field.spread(field.constant(by));
                let sum = (0..MAX_LOOSE_TERMS)
                    .fold(field.empty_sum(), |sum, _| field.mul_add(sum, loose, constant));
                assert_eq!(
                    residue(field.reduce(sum)),
                    product(plain, by * MAX_LOOSE_TERMS as u64, p)
                );
            }
        }
    }
);

kernel_test!(the_sum_of_two_narrow_numbers_is_fit_for_a_full_sum, PRIMES, |field| {
    let p = field.scalar().prime();
    for (pack, plain) in edges(field) {
        let twice = field.add_loosely(field.narrow(pack), field.narrow(pack));
        let sum = (0..MAX_TERMS).fold(field.empty_sum(), |sum, _| field.mul_add(sum, twice, twice));
        let expected = product(product(plain, plain, p), 4 * MAX_TERMS as u64, p);
        assert_eq!(lanes(field, field.neg(field.reduce(sum)))[0], (p - expected) % p);
    }
});

kernel_test!(dot_products_of_any_length, PRIMES, |field| {
    let (p, mut random) = (field.scalar().prime(), seeded());
    for len in [0, 1, 63, 64, 65, 127, 128, 1000] {
        let (mut dot, mut expected) = (Dot::new(field), vec![0; F::LANES]);
        for _ in 0..len {
            let [a, b] = [(); 2].map(|()| random_residues(&mut random, field.scalar(), F::LANES));
            dot.add(field.load(&a), field.load(&b));
            (0..F::LANES).for_each(|i| expected[i] = (expected[i] + product(a[i], b[i], p)) % p);
        }
        assert_eq!(lanes(field, dot.finish()), expected);
    }
});

kernel_test!(inverses_leave_zero_lanes_alone, PRIMES, |field| {
    let mut plain = random_residues(&mut seeded(), field.scalar(), F::LANES);
    plain[0] = 0;
    let pack = field.load(&plain);
    let expected: Vec<_> = plain.iter().map(|&x| u64::from(x != 0)).collect();
    assert_eq!(lanes(field, field.mul(pack, field.inverse(pack))), expected);
});

kernel_test!(lanes_move_as_documented, [LARGEST], |field| {
    assert!(F::LANES <= MAX_LANES);
    let plain: Vec<u64> = (1..=2 * F::LANES as u64).collect();
    let (first, second) = (field.load(&plain), field.load(&plain[F::LANES..]));
    assert_eq!(lanes(field, field.shift_in(first, second)), plain[F::LANES - 1..][..F::LANES]);
    assert_eq!(lanes(field, field.window(&[first, second], F::LANES)), plain[F::LANES..]);
    for len in 0..F::LANES {
        assert_eq!(lanes(field, field.window(&[first, second], len)), plain[len..][..F::LANES]);
        assert_eq!(lanes(field, field.broadcast(&first, len)), vec![plain[len]; F::LANES]);
        let padded = [&plain[..len], &vec![0; F::LANES - len]].concat();
        assert_eq!(lanes(field, field.load(&plain[..len])), padded);
        let mut stored = vec![0; F::LANES];
        field.store(first, &mut stored[..len]);
        assert_eq!(stored, padded);
    }
});

#[test]
fn kernels_are_chosen_by_name() {
    for kernel in Kernel::available() {
        assert_eq!(kernel.name().parse::<Kernel>().unwrap(), kernel);
    }
    assert_eq!("auto".parse::<Kernel>().unwrap(), Kernel::best());
    assert_eq!(Kernel::available().last().unwrap().name(), "portable");
    assert!("neon".parse::<Kernel>().unwrap_err().to_string().contains("ifma, avx2, portable"));
}

#[test]
fn fields_have_odd_primes_below_the_limit() {
    assert_eq!(PrimeField::descending().next().unwrap().prime(), LARGEST);
    assert!([0, 1, 2, 9, (1 << 44) + 7].into_iter().all(|order| PrimeField::new(order).is_none()));
}

proptest! {
    #[test]
    fn scalar_arithmetic_agrees_with_integers(p in prop::sample::select(&PRIMES), a: u64, b: u64) {
        let field = PrimeField::new(p).unwrap();
        for (a, b) in [(a % p, b % p), (p - 1, b % p), (p - 1, p - 1)] {
            prop_assert_eq!(field.mul(a, b), product(a, b, p));
            prop_assert_eq!(field.add(a, b), (a + b) % p);
            prop_assert_eq!(field.sub(a, b), (a + p - b) % p);
            prop_assert_eq!(field.inverse(a).ok().map(|x| product(a, x, p)), (a != 0).then_some(1));
        }
    }
}

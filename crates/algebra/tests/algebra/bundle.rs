//! Polynomials side by side, against evaluating each one by itself.

use circum_algebra::circles::Circles;
use circum_algebra::interpolation::{Bundle, Frame, each_point, newton_values, to_newton};
use circum_algebra::kernel::{PackedField, combine};
use circum_algebra::{Exponents, PrimeField};
use rand::RngExt;

use crate::{LARGEST, kernel_test, random_residues, seeded};

/// The largest prime that is 1 modulo 16.
const WITH_ROOTS: u64 = (1 << 44) - 143;

/// Each point of a frame with its head and its room, in order.
fn points(frame: &Frame) -> Vec<(usize, Exponents, usize)> {
    let mut points = Vec::new();
    for (number, head) in frame.heads().iter().enumerate() {
        each_point(frame.steps(), frame.outer(), head.room, |inner, room| {
            points.push((number, std::array::from_fn(|k| head.exponents[k] + inner[k]), room));
        });
    }
    points
}

fn bundle<F: PackedField>(field: F, frame: &Frame, vectors: &[Vec<u64>]) -> Bundle<F> {
    let mut heads = vec![Vec::new(); frame.heads().len()];
    for ((head, ..), vector) in points(frame).into_iter().zip(vectors) {
        heads[head].extend(vector.chunks(F::LANES).map(|lanes| field.load(lanes)));
    }
    Bundle { field, frame: frame.clone(), heads }
}

fn vectors<F: PackedField>(bundle: &Bundle<F>) -> Vec<Vec<u64>> {
    let vector = |(head, point, room)| {
        let mut residues = vec![0; bundle.frame.members(room)];
        bundle.field.store_all(bundle.vector(head, &point), &mut residues);
        residues
    };
    points(&bundle.frame).into_iter().map(vector).collect()
}

/// The members' values at each point. `basis(axis, node, exponent)` is a factor of a basis polynomial there.
fn values(
    (field, frame): (PrimeField, &Frame),
    coefficients: &[Vec<u64>],
    basis: impl Fn(usize, usize, usize) -> u64,
) -> Vec<Vec<u64>> {
    let points = points(frame);
    let at = |(_, point, room): &(usize, Exponents, usize)| {
        let mut sums = vec![0; frame.members(*room)];
        for ((_, monomial, _), vector) in points.iter().zip(coefficients) {
            let factors =
                (0..frame.steps().len()).map(|k| basis(k, point[k].into(), monomial[k].into()));
            let value = factors.fold(1, |a, b| field.mul(a, b));
            for (sum, &coefficient) in sums.iter_mut().zip(vector) {
                *sum = field.add(*sum, field.mul(value, coefficient));
            }
        }
        sums
    };
    points.iter().map(at).collect()
}

kernel_test!(
    every_member_of_a_bundle_is_interpolated_and_put_in_the_newton_basis,
    [LARGEST],
    |field| {
        let (scalar, mut random) = (field.scalar(), seeded());
        // The first has chains longer than one sum can hold.
        let cases: [(&[usize], _, _); 4] =
            [(&[1], 1, 70), (&[2, 3], 2, 19), (&[2, 3, 4], 1, 17), (&[2, 3, 4, 5], 2, 18)];
        for (steps, outer, top) in cases {
            let mut by_cap = Vec::from_iter((0..top).map(|_| random.random_range(0..6)));
            by_cap.push(1);
            let frame = Frame::new(steps, outer, &by_cap, F::LANES, |head| {
                head.exponents[0] * head.exponents[1] < 5
            });
            let all = points(&frame);
            assert_eq!(all.len(), frame.points_by_room().iter().sum::<usize>());
            let nodes =
                Vec::from_iter(steps.iter().map(|_| random_residues(&mut random, scalar, top + 1)));
            let terms = Vec::from_iter(
                all.iter().map(|it| random_residues(&mut random, scalar, frame.members(it.2))),
            );
            let expected =
                values((scalar, &frame), &terms, |k, node, e| scalar.pow(nodes[k][node], e as u64));

            let mut found = bundle(field, &frame, &expected);
            found.interpolate(&nodes).unwrap();
            assert_eq!(vectors(&found), terms, "{steps:?}");
            found.transform(&Vec::from_iter(nodes.iter().map(|nodes| to_newton(field, nodes))));
            let newton =
                |k: usize, node, e| newton_values(scalar, &nodes[k][..=node]).nth(e).unwrap_or(0);
            assert_eq!(values((scalar, &frame), &vectors(&found), newton), expected, "{steps:?}");
        }
    }
);

kernel_test!(lists_of_falling_lengths_are_combined, [LARGEST], |field| {
    let (scalar, mut random) = (field.scalar(), seeded());
    for (len, count) in (0..12).flat_map(|len| [0, 1, 5, 130].map(|count| (len, count))) {
        let mut lens = Vec::from_iter((0..count).map(|_| random.random_range(0..=2 * len + 2)));
        lens.sort_by(|a, b| b.cmp(a));
        let lists =
            Vec::from_iter(lens.iter().map(|&len| random_residues(&mut random, scalar, len)));
        let (weights, old) = (
            random_residues(&mut random, scalar, count),
            random_residues(&mut random, scalar, len),
        );
        let expected = |(i, &old): (usize, &u64)| {
            let terms = weights
                .iter()
                .zip(&lists)
                .filter_map(|(&weight, list)| Some(scalar.mul(weight, *list.get(2 + i)?)));
            terms.fold(scalar.mul(old, 7), |a, b| scalar.add(a, b))
        };
        let expected = Vec::from_iter(old.iter().enumerate().map(expected));

        let lists = Vec::from_iter(lists.into_iter().map(|list| field.splat_each(list)));
        let (weights, mut output) = (field.splat_each(weights), field.splat_each(old));
        combine(
            field,
            &mut output,
            Some(field.splat(7)),
            weights.iter().zip(lists.iter().map(Vec::as_slice)),
            2,
        );
        assert_eq!(Vec::from_iter(output.into_iter().map(|pack| field.unpack(pack)[0])), expected);
    }
});

fn product_on_circles<F: PackedField, const QUADS: usize>(
    field: F,
    [a, b]: &[Vec<u64>; 2],
) -> Vec<u64> {
    let circles = Circles::<F, QUADS>::new(field, a.len()).unwrap();
    let values = |circle, coefficients: &[u64]| {
        let mut packs = field.splat_each(coefficients.iter().copied());
        packs.resize(packs.len().next_multiple_of(4), field.zero());
        circles.evaluate(circle, packs.as_chunks().0)
    };
    let fold = |circle| {
        let (a, b) = (values(circle, a), values(circle, b));
        circles.fold(std::array::from_fn(|q| std::array::from_fn(|k| field.mul(a[q][k], b[q][k]))))
    };
    let folds = Vec::from_iter((0..circles.count()).map(fold));
    (0..2 * a.len() - 1)
        .map(|k| field.unpack(circles.coefficients(k / 4, &folds)[k % 4])[0])
        .collect()
}

kernel_test!(polynomials_multiply_as_their_values_on_circles_do, [WITH_ROOTS], |field| {
    let (scalar, mut random) = (field.scalar(), seeded());
    for len in [1, 2, 4, 8, 9, 21, 39] {
        let factors = [(); 2].map(|()| random_residues(&mut random, scalar, len));
        let mut expected = vec![0; 2 * len - 1];
        for (i, j) in (0..len).flat_map(|i| (0..len).map(move |j| (i, j))) {
            expected[i + j] = scalar.add(expected[i + j], scalar.mul(factors[0][i], factors[1][j]));
        }
        assert_eq!(product_on_circles::<F, 1>(field, &factors), expected);
        assert_eq!(product_on_circles::<F, 4>(field, &factors), expected);
    }
});

//! Polynomials side by side, against evaluating each one by itself.

use circum_algebra::interpolation::{Bundle, Frame, each_point, newton_values, to_newton};
use circum_algebra::kernel::{PackedField, combine};
use circum_algebra::{Exponents, PrimeField};
use rand::RngExt;

use crate::{LARGEST, kernel_test, random_residues, seeded};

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
            found.interpolate(&nodes, |_, _| true).unwrap();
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

kernel_test!(values_outside_the_admitted_points_do_not_matter, [LARGEST], |field| {
    let (scalar, mut random) = (field.scalar(), seeded());
    let frame = Frame::new(&[2, 3, 4], 1, &[1; 21], F::LANES, |_| true);
    let admits =
        |point: &Exponents, weight: usize| usize::from(point[0] + 3 * point[2]) + weight < 22;
    let nodes = Vec::from_iter((0..3).map(|_| random_residues(&mut random, scalar, 21)));
    let is_admitted =
        Vec::from_iter(points(&frame).iter().map(|it| admits(&it.1, frame.top() - it.2)));
    let mut terms = Vec::from_iter(
        points(&frame).iter().map(|it| random_residues(&mut random, scalar, frame.members(it.2))),
    );
    let clear = |all: &mut Vec<Vec<u64>>| {
        all.iter_mut().zip(&is_admitted).filter(|it| !it.1).for_each(|it| it.0.fill(0));
    };
    clear(&mut terms);
    let all = values((scalar, &frame), &terms, |k, node, e| scalar.pow(nodes[k][node], e as u64));
    let mut known = all.clone();
    clear(&mut known);
    assert_ne!(known, all);

    let mut found = bundle(field, &frame, &known);
    found.interpolate(&nodes, admits).unwrap();
    assert_eq!(vectors(&found), terms);
});

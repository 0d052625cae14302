use circum_algebra::interpolation::{
    Interpolator, Tiling, divide_differences, subtract_affine_multiple,
};
use circum_algebra::{Exponents, Inequality, LowerSet, PrimeField};

use crate::lower_set::points;
use crate::{LARGEST, kernel_test, random_residues, seeded};

fn simplex(weights: &[u16], bound: u16) -> LowerSet {
    LowerSet::new(weights.len(), &[Inequality { coefficients: weights.to_vec(), bound }])
}

fn evaluate(field: PrimeField, monomials: &[Exponents], coefficients: &[u64], at: &[u64]) -> u64 {
    monomials.iter().zip(coefficients).fold(0, |sum, (monomial, &coefficient)| {
        let powers = at.iter().zip(monomial).map(|(&x, &e)| field.pow(x, e.into()));
        field.add(sum, powers.fold(coefficient, |term, power| field.mul(term, power)))
    })
}

// Some fibres are longer than one sum can hold, on the packed axis and off it.
kernel_test!(recovers_a_random_polynomial_from_its_values, [LARGEST], |field| {
    let (scalar, mut random) = (field.scalar(), seeded());
    let shapes: [(&[u16], u16); 5] =
        [(&[1], 70), (&[1, 1], 0), (&[30, 1], 70), (&[1, 2, 3], 19), (&[3, 1, 2, 4, 5], 13)];
    for (weights, bound) in shapes {
        let (set, axes) = (simplex(weights, bound), weights.len());
        let nodes: Vec<_> = (0..axes)
            .map(|k| random_residues(&mut random, scalar, set.max_exponent(k) + 1))
            .collect();
        let monomials = points(&set);
        let coefficients = random_residues(&mut random, scalar, monomials.len());
        let value = |point: &Exponents| {
            let at: Vec<_> =
                nodes.iter().zip(point).map(|(nodes, &e)| nodes[usize::from(e)]).collect();
            evaluate(scalar, &monomials, &coefficients, &at)
        };
        let tiling = Tiling::new(&set.rows().collect::<Vec<_>>(), axes, F::LANES);
        let mut data = tiling.pack(field, &monomials.iter().map(value).collect::<Vec<_>>());
        Interpolator::new(field, &nodes).unwrap().interpolate(&tiling, &mut data);
        assert_eq!(tiling.unpack(field, &data), coefficients, "{weights:?}");
    }
});

kernel_test!(subtracts_an_affine_multiple, [LARGEST], |field| {
    let (scalar, mut random) = (field.scalar(), seeded());
    let sets = [simplex(&[1, 2, 3], 40), simplex(&[1, 2, 3], 37)];
    let [target, source] =
        sets.each_ref().map(|set| random_residues(&mut random, scalar, set.count() as usize));
    let [outer, inner] =
        sets.each_ref().map(|set| Tiling::new(&set.rows().collect::<Vec<_>>(), 3, F::LANES));
    let (form, at) =
        (random_residues(&mut random, scalar, 4), random_residues(&mut random, scalar, 3));

    let packed: Vec<_> = form.iter().map(|&x| field.splat(x)).collect();
    let mut data = outer.pack(field, &target);
    let (embedding, source_packs) = (outer.embedding_of(&inner), inner.pack(field, &source));
    subtract_affine_multiple(field, &outer, &mut data, &packed, &embedding, &source_packs);

    let value = |set, coefficients: &[u64]| evaluate(scalar, &points(set), coefficients, &at);
    let factor = (0..3).fold(form[0], |sum, k| scalar.add(sum, scalar.mul(form[k + 1], at[k])));
    let expected =
        scalar.sub(value(&sets[0], &target), scalar.mul(factor, value(&sets[1], &source)));
    assert_eq!(value(&sets[0], &outer.unpack(field, &data)), expected);
});

kernel_test!(divided_differences_are_newton_coefficients, [LARGEST], |field| {
    let mut random = seeded();
    let mut packs = |len| -> Vec<_> {
        (0..len)
            .map(|_| field.load(&random_residues(&mut random, field.scalar(), F::LANES)))
            .collect()
    };
    for len in 1..7 {
        let (nodes, coefficients) = (packs(len), packs(len));
        let value = |&x: &F::Pack| {
            let horner = |sum, (&node, &c)| field.add(field.mul(sum, field.sub(x, node)), c);
            nodes.iter().zip(&coefficients).rfold(field.zero(), horner)
        };
        let mut series = [nodes.iter().map(value).collect()];
        divide_differences(field, &nodes, &mut series).unwrap();
        assert!(
            series[0].iter().zip(&coefficients).all(|(&a, &b)| field.unpack(a) == field.unpack(b))
        );
    }
});

kernel_test!(equal_nodes_are_an_error, [LARGEST], |field| {
    assert!(Interpolator::new(field, &[vec![1, 2], vec![5, 7, 5]]).is_err());
    let equal_in_one_lane = [field.splat(9), field.load(&[9])];
    assert!(divide_differences(field, &equal_in_one_lane, &mut []).is_err());
});

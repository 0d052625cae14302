//! Products of short polynomials, against multiplying them term by term.

use circum_algebra::PrimeField;
use circum_algebra::circles::Circles;
use circum_algebra::convolution::{MAX_LEN, Operand, multiply};
use circum_algebra::kernel::PackedField;
use rand::RngExt;

use crate::{LARGEST, kernel_test, random_residues, seeded};

/// The largest prime that is 1 modulo 16.
const WITH_ROOTS: u64 = (1 << 44) - 143;

fn term_by_term(field: PrimeField, [a, b]: &[Vec<u64>; 2]) -> Vec<u64> {
    let mut product = vec![0; a.len() + b.len() - 1];
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        product[i + j] = field.add(product[i + j], field.mul(a[i], b[j]));
    }
    product
}

fn product_on_circles<F: PackedField, const QUADS: usize>(
    field: F,
    [a, b]: &[Vec<u64>; 2],
) -> Vec<u64> {
    let circles = Circles::<F, QUADS>::new(field, Circles::<F, QUADS>::count_for(a.len())).unwrap();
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
    for len in [1, 2, 4, 8, 9, 16, 21, 39, 64] {
        let factors = [(); 2].map(|()| random_residues(&mut random, scalar, len));
        let expected = term_by_term(scalar, &factors);
        assert_eq!(product_on_circles::<F, 4>(field, &factors), expected);
        if len <= 16 {
            assert_eq!(product_on_circles::<F, 1>(field, &factors), expected);
        }
    }
});

// The operands are used again, so that nothing of a longer one may be left in a shorter one.
kernel_test!(any_run_of_coefficients_of_a_product_is_right, [LARGEST, 101], |field| {
    let (scalar, mut random) = (field.scalar(), seeded());
    let mut operands = [(); 2].map(|()| Operand::new(field, MAX_LEN));
    for len in [MAX_LEN, 1, 77, 24, 2, 25, 23, MAX_LEN - 1, 30, 7] {
        let factors = [(); 2].map(|()| random_residues(&mut random, scalar, len));
        for (operand, factor) in operands.iter_mut().zip(&factors) {
            operand.set(field, &field.splat_each(factor.iter().copied()));
        }
        let mut expected = term_by_term(scalar, &factors);
        expected.resize(2 * len + 20, 0);
        for first in 0..2 * len + 2 {
            let mut output = vec![field.splat(1); random.random_range(0..16)];
            multiply(field, operands.each_ref(), first, &mut output);
            let found = Vec::from_iter(output.iter().map(|&pack| field.unpack(pack)[0]));
            assert_eq!(found, expected[first..][..output.len()], "{len} from {first}");
        }
    }
});

use circum_algebra::PrimeField;
use circum_algebra::norm::{self, Euclid, MAX_DEGREE};

use crate::{LARGEST, kernel_test, random_residues, seeded};

/// ∏ (z − root), without its leading 1.
fn with_roots(field: PrimeField, roots: &[u64]) -> Vec<u64> {
    let mut polynomial = vec![1];
    for &root in roots {
        polynomial.insert(0, 0);
        for i in 1..polynomial.len() {
            polynomial[i - 1] = field.sub(polynomial[i - 1], field.mul(root, polynomial[i]));
        }
    }
    polynomial[..roots.len()].to_vec()
}

// Modulo 13, zero pivots are common.
kernel_test!(norms_are_products_over_the_roots, [13, LARGEST], |field| {
    let (scalar, mut random) = (field.scalar(), seeded());
    let mut void = 0;
    for degree in (2..=MAX_DEGREE).cycle().take(400) {
        let [roots, element] = [(); 2].map(|()| random_residues(&mut random, scalar, degree));
        let value = |x| element.iter().rfold(0, |sum, &c| scalar.add(scalar.mul(sum, x), c));
        let expected = roots.iter().fold(1, |product, &root| scalar.mul(product, value(root)));
        let modulus = with_roots(scalar, &roots);
        assert_eq!(norm::exact(scalar, &modulus, &element), expected);

        let splat = |plain: &[u64]| plain.iter().map(|&x| field.splat(x)).collect::<Vec<_>>();
        let fraction = Euclid::new(field).norm(field, &splat(&modulus), &splat(&element));
        match field.unpack(fraction.denominator)[0] {
            0 => void += 1,
            denominator => {
                assert_eq!(field.unpack(fraction.numerator)[0], scalar.mul(expected, denominator))
            }
        }
    }
    assert_eq!(void > 0, scalar.prime() == 13);
    assert!(void < 200);
});

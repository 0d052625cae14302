use circum_algebra::PrimeField;
use circum_algebra::fourier::Fourier;
use circum_algebra::kernel::Kernel;

use crate::{kernel_test, random_residues, seeded};

/// Of 44 bits, and 1 modulo 2^12.
fn field() -> PrimeField {
    PrimeField::descending().find(|field| field.prime() % 4096 == 1).unwrap()
}

#[test]
fn a_transform_gives_the_values_at_the_roots_powers() {
    let (field, mut random) = (field(), seeded());
    for (kernel, len) in
        Kernel::available().flat_map(|kernel| (0..=12).map(move |bits| (kernel, 1 << bits)))
    {
        // Equal large residues make the loose sums as large as they can be.
        for coefficients in [random_residues(&mut random, field, len), vec![field.prime() - 1; len]]
        {
            let (mut values, root) = (coefficients.clone(), field.root_of_unity(len as u64));
            Fourier { kernel, field }.transform(&mut values, root);
            for (x, value) in field.powers(root).zip(values).step_by(len / 64 + 1) {
                assert_eq!(
                    value,
                    coefficients.iter().rfold(0, |high, &it| field.add(field.mul(high, x), it)),
                    "{kernel}, {len}"
                );
            }
        }
    }
}

kernel_test!(zeros_are_counted_however_they_arose, [crate::LARGEST, 7], |field| {
    let lanes = Vec::from_iter((0..F::LANES as u64).map(|lane| lane % 3));
    let (pack, others) = (field.load(&lanes), field.splat(field.scalar().prime() - 1));
    assert_eq!(field.zeros(pack), F::LANES.div_ceil(3));
    assert_eq!(field.zeros(field.add(pack, others)), (F::LANES + 1) / 3);
    assert_eq!(field.zeros(field.sub(others, others)), F::LANES);
});

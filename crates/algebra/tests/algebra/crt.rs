use circum_algebra::crt::{Digits, Image, lift};
use circum_algebra::kernel::Kernel;
use circum_algebra::{IntegerRef, PrimeField};
use proptest::prelude::*;
use rug::Integer;
use rug::integer::Order;

fn images(fields: &[PrimeField], values: &[Integer]) -> Vec<Image> {
    let residue =
        |value: &Integer, prime: u64| value.clone().div_rem_euc(prime.into()).1.to_u64().unwrap();
    let image = |&field: &PrimeField| Image {
        field,
        residues: values.iter().map(|value| residue(value, field.prime())).collect(),
    };
    fields.iter().map(image).collect()
}

proptest! {
    #[test]
    fn recovers_the_whole_symmetric_range_in_any_order(
        fields in prop::sample::subsequence(PrimeField::descending().take(17).collect::<Vec<_>>(), 1..=17).prop_shuffle(),
        limbs: [u64; 13],
        shift in 0..700u32,
    ) {
        let half: Integer = fields.iter().map(|field| Integer::from(field.prime())).product::<Integer>() / 2;
        let some: Integer = (Integer::from_digits(&limbs, Order::Lsf) % &half) >> shift;
        let values = [0.into(), 1.into(), (-1).into(), some.clone(), -some, half.clone(), -half];
        let lifted = lift(images(&fields, &values)).unwrap();
        prop_assert_eq!(lifted.iter().map(IntegerRef::to_integer).collect::<Vec<_>>(), &values);
        for (lifted, value) in lifted.iter().zip(&values) {
            prop_assert_eq!(lifted.bits(), value.significant_bits() as usize);
        }
    }

    #[test]
    fn known_twos_take_no_primes_on_any_kernel(terms in prop::collection::vec((any::<i64>(), 0..400u16), 1..40)) {
        let fields = Vec::from_iter(PrimeField::descending().take(2));
        let values = Vec::from_iter(terms.iter().map(|&(odd, twos)| Integer::from(odd) << u32::from(twos)));
        let twos = Vec::from_iter(terms.iter().map(|&(_, twos)| twos));
        for kernel in Kernel::available() {
            let digits = Digits::new(kernel, images(&fields, &values), &twos).unwrap();
            prop_assert!(!digits.is_full());
            let lifted = digits.to_integers().doubled(&twos);
            prop_assert_eq!(lifted.iter().map(IntegerRef::to_integer).collect::<Vec<_>>(), &values[..]);
        }
    }
}

#[test]
fn refuses_a_repeated_prime() {
    let field = PrimeField::new(10_007).unwrap();
    assert_eq!(lift(images(&[field, field], &[5.into()])).unwrap_err().prime, 10_007);
}

#[test]
fn too_few_primes_show() {
    let values = Vec::from_iter((100..140).map(|power| Integer::from(Integer::u_pow_u(3, power))));
    let images = images(&Vec::from_iter(PrimeField::descending().take(2)), &values);
    assert!(Digits::new(Kernel::best(), images, &[0; 40]).unwrap().is_full());
}

#[test]
fn the_tree_lifts_what_garner_does_unless_the_primes_are_too_few() {
    let wide = Integer::from(Integer::u_pow_u(3, 3000));
    let integers = [wide.clone(), Integer::ZERO, -wide.clone(), Integer::from(-1), wide >> 2000u32];
    let list = circum_algebra::Integers::from(&integers[..]);
    let image =
        |field| Image { field, residues: list.iter().map(|it| it.residue(field)).collect() };
    let images = Vec::from_iter(PrimeField::descending().take(111).map(image));
    let lifted = circum_algebra::remainder_tree::lift(&images).unwrap().unwrap();
    assert!(lifted.iter().map(|it| it.to_integer()).eq(integers));
    assert!(
        (90..100)
            .any(|count| circum_algebra::remainder_tree::lift(&images[..count]).unwrap().is_none())
    );
}

//! Products of polynomials that are known to be irreducible.

use circum_real::Polynomial;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Eisenstein's polynomials for the prime 2, and two that split modulo every prime.
fn irreducible() -> impl Strategy<Value = Polynomial> {
    let eisenstein = (-40..40i64, prop::collection::vec(-1000..1000i64, 0..9), 0..50i64).prop_map(
        |(low, middle, high)| {
            let all = [4 * low + 2]
                .into_iter()
                .chain(middle.into_iter().map(|it| 2 * it))
                .chain([2 * high + 1]);
            Polynomial::from_iter(all).primitive()
        },
    );
    let splitting = [vec![1, 0, 0, 0, 1], vec![576, 0, -960, 0, 352, 0, -40, 0, 1]];
    prop_oneof![3 => eisenstein, 1 => prop::sample::select(splitting.map(Polynomial::from_iter).to_vec())]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_product_gives_back_its_factors(factors in prop::collection::vec(irreducible(), 0..7), scale in 1..9i64) {
        let product = factors.iter().fold(Polynomial::from_iter([-scale]), |all, it| &all * it);
        let found = product.irreducible_factors().into_iter().flat_map(|(factor, times)| vec![factor; times]);
        let [mut found, mut expected] = [Vec::from_iter(found), factors];
        [&mut found, &mut expected].into_iter().for_each(|all| all.sort_by_key(|it| it.coefficients().to_vec()));
        prop_assert_eq!(found, expected);
    }
}

use circum_algebra::{Exponents, Integers};
use circum_archive::{Damage, PartRecord, part};
use circum_formula::{Part, Terms};
use proptest::prelude::*;
use rug::Integer;
use rug::integer::Order;

use crate::harms;

fn terms() -> impl Strategy<Value = Terms> {
    let coefficient = (prop::collection::vec(any::<u8>(), 0..70), prop::sample::select(&[1, -1]))
        .prop_map(|(bytes, sign)| Integer::from_digits(&bytes, Order::Lsf) * sign);
    let monomial = prop::array::uniform10(prop_oneof![Just(0), 0..300u16]);
    prop::collection::vec((monomial, coefficient), 0..30).prop_map(|pairs| {
        let (monomials, coefficients): (Vec<_>, Vec<Integer>) = pairs.into_iter().unzip();
        Terms::new(monomials, Integers::from(&coefficients[..]))
    })
}

fn listed(terms: &Terms) -> Vec<(Exponents, Integer)> {
    terms.iter().map(|term| (*term.monomial, term.coefficient.to_integer())).collect()
}

proptest! {
    #[test]
    fn terms_read_back(terms in terms()) {
        let (bytes, count) = part::encode(&terms);
        prop_assert_eq!(listed(&part::decode(&bytes).unwrap()), listed(&terms));
        prop_assert_eq!(count, listed(&terms).len() as u64);
    }

    #[test]
    fn any_harm_fails_the_checksum_and_cannot_upset_the_decoder(terms in terms(), harm in harms()) {
        let (record, bytes) = PartRecord::encode(Part { degree: 0, index: 0 }, &terms);
        let bytes = harm.apply(bytes);
        prop_assert!(record.authenticate(&bytes).is_err());
        if let Ok(decoded) = part::decode(&bytes) {
            prop_assert_eq!(listed(&decoded).len() as u64, record.terms);
        }
    }
}

#[test]
fn a_later_version_is_named_as_such() {
    let mut bytes = part::encode(&Terms::new(vec![], Integers::zeros(0, 0))).0;
    bytes[8] = 2;
    assert_eq!(part::decode(&bytes).unwrap_err(), Damage::Newer(2));
}

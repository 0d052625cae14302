use circum_algebra::{Exponents, Integers};
use circum_archive::{Damage, PartRecord, part};
use circum_formula::{Job, Part, Terms, Twos};
use proptest::prelude::*;
use rug::Integer;
use rug::integer::Order;

use crate::harms;

/// Terms, and a rule for their twos that is true more often than not.
fn terms() -> impl Strategy<Value = (Terms, Twos)> {
    let coefficient = (prop::collection::vec(any::<u8>(), 0..70), prop::sample::select(&[1, -1]))
        .prop_map(|(bytes, sign)| Integer::from_digits(&bytes, Order::Lsf) * sign);
    let monomial = prop::array::uniform10(prop_oneof![Just(0), 0..300u16]);
    let twos = (prop::array::uniform10(0..2u16), 0..500u16)
        .prop_map(|(weights, offset)| Twos { weights, offset });
    (prop::collection::vec((monomial, coefficient), 0..30), twos, prop::bool::weighted(0.8))
        .prop_map(|(pairs, twos, is_true)| {
            let scale = |(monomial, value): (Exponents, Integer)| {
                (monomial, value << u32::from(twos.of(&monomial) * u16::from(is_true)))
            };
            let (monomials, coefficients): (Vec<_>, Vec<Integer>) =
                pairs.into_iter().map(scale).unzip();
            (Terms::new(monomials, Integers::from(&coefficients[..])), twos)
        })
}

fn listed(terms: &Terms) -> Vec<(Exponents, Integer)> {
    terms.iter().map(|term| (*term.monomial, term.coefficient.to_integer())).collect()
}

proptest! {
    #[test]
    fn terms_read_back_in_either_version((terms, twos) in terms()) {
        let (bytes, count) = part::encode(&terms, twos);
        prop_assert_eq!(listed(&part::decode(&bytes).unwrap()), listed(&terms));
        prop_assert_eq!(count, listed(&terms).len() as u64);
        let first = part::in_version_1(&bytes).unwrap();
        prop_assert_eq!(first[8], 1);
        prop_assert_eq!(listed(&part::decode(&first).unwrap()), listed(&terms));
    }

    #[test]
    fn any_harm_fails_the_checksum_and_cannot_upset_the_decoder((terms, twos) in terms(), harm in harms()) {
        let (request, (bytes, _)) = (Job::whole(9.try_into().unwrap()).request, part::encode(&terms, twos));
        let record = PartRecord::encode(request, Part { degree: 0, index: 0 }, &terms).0.with_contents(&bytes);
        let bytes = harm.apply(bytes);
        prop_assert!(record.authenticate(&bytes).is_err());
        if let Ok(decoded) = part::decode(&bytes) {
            prop_assert_eq!(listed(&decoded).len() as u64, record.terms);
        }
    }
}

#[test]
fn known_twos_take_no_room() {
    let size = |twos: u16| {
        let value = Integer::from(12_345) << u32::from(twos);
        let terms = Terms::new(vec![[1; _]], Integers::from(&[value][..]));
        part::encode(&terms, Twos { weights: [twos / 10; _], offset: 0 }).0.len()
    };
    assert_eq!(size(400), size(0));
}

/// The hexagon's parts, as the first release wrote them.
#[test]
fn a_part_converts_to_the_very_bytes_of_version_1() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/data/version-1/formula");
    for degree in 0..=7 {
        let released = std::fs::read(format!("{stored}/y{degree:03}-0.terms")).unwrap();
        let twos = Job::whole(6.try_into().unwrap()).request.twos(degree);
        let (current, _) = part::encode(&part::decode(&released).unwrap(), twos);
        assert_eq!(part::in_version_1(&current).unwrap(), released);
    }
}

#[test]
fn a_later_version_is_named_as_such() {
    let mut bytes = part::encode(&Terms::new(vec![], Integers::zeros(0, 0)), Twos::NONE).0;
    bytes[8] = 3;
    assert_eq!(part::decode(&bytes).unwrap_err(), Damage::Newer(3));
}

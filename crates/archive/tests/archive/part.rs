use circum_algebra::Integers;
use circum_archive::{Damage, PartRecord, part};
use circum_engine::{Monomials, Part, Terms, Twos};
use proptest::prelude::*;
use rug::Integer;
use rug::integer::Order;

use crate::{harms, whole};

/// Terms, and a rule for their twos that is true more often than not.
fn terms(width: usize) -> impl Strategy<Value = (Terms, Twos)> {
    let coefficient = (prop::collection::vec(any::<u8>(), 0..70), prop::sample::select(&[1, -1]))
        .prop_map(|(bytes, sign)| Integer::from_digits(&bytes, Order::Lsf) * sign);
    let monomial = prop::collection::vec(prop_oneof![Just(0), 0..300u16], width);
    let twos = (prop::collection::vec(0..2u16, width), 0..500u16)
        .prop_map(|(weights, offset)| Twos { weights, offset });
    (prop::collection::vec((monomial, coefficient), 0..30), twos, prop::bool::weighted(0.8))
        .prop_map(move |(pairs, twos, is_true)| {
            let scale = |(monomial, value): (Vec<u16>, Integer)| {
                let shift = twos.of(&monomial) * u16::from(is_true);
                (monomial, value << u32::from(shift))
            };
            let (monomials, coefficients): (Vec<_>, Vec<Integer>) =
                pairs.into_iter().map(scale).unzip();
            (
                Terms::new(
                    Monomials::new(width, monomials.concat()),
                    Integers::from(&coefficients[..]),
                ),
                twos,
            )
        })
}

fn listed(terms: &Terms) -> Vec<(Vec<u16>, Integer)> {
    terms.iter().map(|term| (term.monomial.into(), term.coefficient.to_integer())).collect()
}

proptest! {
    #[test]
    fn terms_read_back_in_either_version((terms, twos) in terms(10)) {
        let (bytes, count) = part::encode(&terms, &twos);
        prop_assert_eq!(listed(&part::decode(&bytes).unwrap()), listed(&terms));
        prop_assert_eq!(count, listed(&terms).len() as u64);
        let first = part::in_version_1(&bytes).unwrap();
        prop_assert_eq!(first[8], 1);
        prop_assert_eq!(listed(&part::decode(&first).unwrap()), listed(&terms));
    }

    #[test]
    fn terms_in_any_number_of_variables_read_back_in_version_3((terms, twos) in (11..70usize).prop_flat_map(terms), harm in harms()) {
        let (bytes, _) = part::encode(&terms, &twos);
        prop_assert_eq!((bytes[8], listed(&part::decode(&bytes).unwrap())), (3, listed(&terms)));
        prop_assert_eq!(&part::in_version_1(&bytes).unwrap(), &bytes);
        _ = part::decode(&harm.apply(bytes));
    }

    #[test]
    fn any_harm_fails_the_checksum_and_cannot_upset_the_decoder((terms, twos) in terms(10), harm in harms()) {
        let (label, (bytes, _)) = (whole(9).label, part::encode(&terms, &twos));
        let record = PartRecord::encode(&label, Part { degree: 0, index: 0 }, &terms).0.with_contents(&bytes);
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
        let terms = Terms::new(vec![[1; 10]], Integers::from(&[value][..]));
        part::encode(&terms, &Twos { weights: vec![twos / 10; 10], offset: 0 }).0.len()
    };
    assert_eq!(size(400), size(0));
}

/// The hexagon's parts, as release 0.1 wrote them.
#[test]
fn a_part_converts_to_the_very_bytes_of_version_1() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/data/version-1/formula");
    for degree in 0..=7 {
        let released = std::fs::read(format!("{stored}/y{degree:03}-0.terms")).unwrap();
        let twos = whole(6).label.problem.twos(degree);
        let (current, _) = part::encode(&part::decode(&released).unwrap(), &twos);
        assert_eq!(part::in_version_1(&current).unwrap(), released);
    }
}

#[test]
fn a_later_version_is_named_as_such() {
    let mut bytes =
        part::encode(&Terms::new(vec![[0; 10]; 0], Integers::zeros(0, 0)), &Twos::NONE).0;
    bytes[8] = 4;
    assert_eq!(part::decode(&bytes).unwrap_err(), Damage::Newer(4));
}

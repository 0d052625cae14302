use circum_polygon::{Degrees, JobError, Polygon};
use proptest::prelude::*;

use crate::polygon;

#[test]
fn degrees_and_weights_are_the_published_ones() {
    let sizes: Vec<_> = (3..=8).map(|n| (polygon(n).degree(), polygon(n).total_weight())).collect();
    assert_eq!(sizes, [(1, 3), (1, 3), (7, 15), (7, 15), (38, 70), (38, 70)]);
}

proptest! {
    #[test]
    fn a_range_parses_exactly_when_it_is_valid(lowest in 0..45usize, highest in 0..45usize) {
        let (asked, valid) = (Degrees { lowest, highest }, Degrees::all(polygon(8)));
        let expected = match (lowest <= highest, highest <= 38) {
            (true, true) => Ok(asked),
            (true, false) => Err(JobError::DegreeRange { asked, valid }),
            (false, _) => Err(JobError::Reversed { asked, valid }),
        };
        prop_assert_eq!(Degrees::parse(&asked.to_string(), valid), expected);
    }

    #[test]
    fn every_refusal_gives_the_valid_range(text in "[-0-9.=, ]{0,25}|\\PC{0,8}") {
        match Degrees::parse(&text, Degrees::all(polygon(8))) {
            Ok(degrees) => prop_assert!(degrees.lowest <= degrees.highest && degrees.highest <= 38),
            Err(error) => prop_assert!(error.to_string().ends_with("0..38")),
        }
        match text.parse::<Polygon>() {
            Ok(polygon) => prop_assert!(Polygon::SIDES.contains(&polygon.sides())),
            Err(error) => prop_assert!(error.to_string().contains("from 3 to 10")),
        }
    }
}

use std::collections::HashSet;

use circum_engine::{Degrees, DegreesError, Job, Round, TaskId};
use circum_polygon::{Candidates, DenseOptions, Form, Polygon, PolygonJob, Request, Strategy};
use proptest::prelude::*;

use crate::{job, radius};

#[test]
fn degrees_and_weights_are_the_published_ones() {
    let sizes: Vec<_> = (3..=8).map(|n| (radius(n).degree(), radius(n).total_weight())).collect();
    assert_eq!(sizes, [(1, 3), (1, 3), (7, 15), (7, 15), (38, 70), (38, 70)]);
}

#[test]
fn every_field_of_a_job_and_of_a_task_is_in_a_blocks_identity() {
    let usual = DenseOptions::default();
    let options = [
        usual,
        DenseOptions { candidates: Candidates::Weight, ..usual },
        DenseOptions { odd_formula: false, ..usual },
        DenseOptions { pruning: false, ..usual },
        DenseOptions { incremental_crt: false, ..usual },
    ];
    let cut = [None, Some(1), Some(2)].into_iter().flat_map(|task_memory| {
        [
            Strategy::Sharded { task_memory },
            Strategy::Series { task_memory },
            Strategy::Resultant { task_memory },
        ]
    });
    let strategies =
        cut.chain([Strategy::Direct, Strategy::Support]).chain(options.map(Strategy::Dense));
    let jobs = Vec::from_iter(strategies.flat_map(|strategy| {
        let plain = job(5, 0, 7, strategy);
        let in_sides =
            PolygonJob { request: Request { form: Form::Sides, ..plain.request }, strategy };
        [plain, in_sides, job(6, 0, 7, strategy), job(5, 1, 7, strategy), job(5, 0, 6, strategy)]
    }));
    let tasks = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)].map(|(round, stage, index)| TaskId {
        round: Round(round),
        stage,
        index,
    });
    let identities = jobs.iter().flat_map(|&job| tasks.map(|task| Job::from(job).identity(task)));
    assert_eq!(identities.collect::<HashSet<_>>().len(), jobs.len() * tasks.len());
}

proptest! {
    #[test]
    fn a_range_parses_exactly_when_it_is_valid(lowest in 0..45usize, highest in 0..45usize) {
        let (asked, valid) = (Degrees { lowest, highest }, radius(8).degrees());
        let expected = match (lowest <= highest, highest <= 38) {
            (true, true) => Ok(asked),
            (true, false) => Err(DegreesError::OutOfRange { asked, valid }),
            (false, _) => Err(DegreesError::Reversed { asked, valid }),
        };
        prop_assert_eq!(Degrees::parse(&asked.to_string(), valid), expected);
    }

    #[test]
    fn every_refusal_gives_the_valid_range(text in "[-0-9.=, ]{0,25}|\\PC{0,8}") {
        match Degrees::parse(&text, radius(8).degrees()) {
            Ok(degrees) => prop_assert!(degrees.lowest <= degrees.highest && degrees.highest <= 38),
            Err(error) => prop_assert!(error.to_string().ends_with("0..38")),
        }
        match text.parse::<Polygon>() {
            Ok(polygon) => prop_assert!(Polygon::SIDES.contains(&polygon.sides())),
            Err(error) => prop_assert!(error.to_string().contains("from 3 to 10")),
        }
    }
}

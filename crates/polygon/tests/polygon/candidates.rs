use circum_algebra::Integers;
use circum_engine::{Part, Terms};
use circum_polygon::PolygonJob;
use circum_polygon::candidates::polytope;

use crate::{polygon, radius};

#[test]
fn more_directions_trim_the_octagons_candidates() {
    assert_eq!(polytope(radius(8), 1).count(), 998_642);
    assert_eq!(polytope(radius(8), 2).count(), 908_802);
}

#[test]
fn each_degree_has_the_candidates_of_its_weight() {
    let job = PolygonJob::whole(polygon(8));
    let plan = job.plan().unwrap();
    for (degree, count) in [(0, 1_427), (14, 41_762), (20, 35_367), (38, 5_120)] {
        let monomials = plan.monomials(Part { degree, index: 0 }, &[]);
        assert_eq!(monomials.iter().len(), count);
        let terms = Terms::new(monomials, Integers::from(&vec![1.into(); count][..]));
        assert!(plan.job().label.problem.admits(degree, &terms));
    }
}

use circum_algebra::{Exponents, Inequality, LowerSet};
use proptest::prelude::*;

pub fn points(set: &LowerSet) -> Vec<Exponents> {
    let along = |row: circum_algebra::Row| {
        (0..row.len)
            .map(move |first| std::array::from_fn(|k| if k == 0 { first } else { row.first[k] }))
    };
    set.rows().flat_map(along).collect()
}

const AXES: usize = 4;
const SIDE: u16 = 8;

/// The first keeps the set inside a box that can be searched.
fn inequalities() -> impl Strategy<Value = Vec<Inequality>> {
    let inequality = |coefficients, bounds| {
        (prop::collection::vec(coefficients, AXES), bounds)
            .prop_map(|(coefficients, bound)| Inequality { coefficients, bound })
    };
    (inequality(1..3u16, 0..SIDE), prop::collection::vec(inequality(0..5, 3..20), 0..40))
        .prop_map(|(first, others)| [vec![first], others].concat())
}

proptest! {
    #[test]
    fn walks_exactly_the_solutions_in_order(inequalities in inequalities()) {
        let holds = |point: &Exponents| inequalities.iter().all(|each| {
            each.coefficients.iter().zip(point).map(|(c, e)| c * e).sum::<u16>() <= each.bound
        });
        let in_box = |i: u16| std::array::from_fn(|k| if k < AXES { i / SIDE.pow(k as u32) % SIDE } else { 0 });
        let expected: Vec<_> = (0..SIDE.pow(AXES as u32)).map(in_box).filter(holds).collect();
        let set = LowerSet::new(AXES, &inequalities);
        prop_assert_eq!(points(&set), &expected[..]);
        prop_assert_eq!(set.count(), expected.len() as u64);
        prop_assert_eq!(set.with_last_axis_first().count(), set.count());
        for axis in 0..AXES {
            prop_assert_eq!(Some(set.max_exponent(axis) as u16), expected.iter().map(|e| e[axis]).max());
        }
    }

    #[test]
    fn resumes_from_any_row(inequalities in inequalities(), start: prop::sample::Index) {
        let set = LowerSet::new(AXES, &inequalities);
        let rows: Vec<_> = set.rows().collect();
        let rest = &rows[start.index(rows.len())..];
        prop_assert_eq!(set.rows_from(rest[0].first).collect::<Vec<_>>(), rest);
    }
}

use circum_algebra::kernel::Kernel;
use circum_engine::*;
use circum_polygon::*;
use strum::VariantArray;

use crate::{Runner, job, polygon};

fn by_grid(sides: usize, lowest: usize, highest: usize) -> Job {
    job(sides, lowest, highest, Strategy::Direct).into()
}

/// Sound residues are those that pass the resultant check at their own prime.
fn assert_sound(job: PolygonJob, kernel: Kernel) -> Runner {
    let mut runner = Runner::new(job);
    runner.run(Round(0), kernel);
    for degree in job.degrees().iter() {
        assert_ne!(
            runner.fold(degree, &[Round(0)]).0,
            Verdict::WrongResidues,
            "{job:?} y^{degree}"
        );
    }
    runner
}

#[test]
fn every_route_is_right_for_every_small_polygon_with_the_same_blocks_on_every_kernel() {
    for (sides, &route) in
        (3..=6).flat_map(|sides| Route::VARIANTS.iter().map(move |route| (sides, route)))
    {
        if route == Route::Product && sides < 5 {
            continue;
        }
        for task_memory in [None, Some(1)] {
            let job = Spec {
                route: Some(route),
                task_memory,
                ..PolygonJob::whole(polygon(sides)).into()
            }
            .job()
            .unwrap();
            let runs: Vec<_> =
                Kernel::available().map(|kernel| assert_sound(job, kernel).blocks).collect();
            assert!(runs.iter().all(|blocks| *blocks == runs[0]), "{job:?}");
        }
    }
}

#[test]
fn the_finest_cuts_of_the_heptagon_and_the_octagon_are_right() {
    let task_memory = Some(1);
    for job in [
        job(7, 0, 38, Strategy::Sharded { task_memory }),
        job(8, 35, 38, Strategy::Series { task_memory }),
    ] {
        let runner = assert_sound(job, Kernel::best());
        let windows = runner.plan.residues(Part { degree: 36, index: 0 }, Round(0));
        assert!(windows.len() > 3, "no task has a whole coefficient");
    }
}

#[test]
fn the_planner_takes_the_cheapest_route_that_fits() {
    const GIB: u64 = 1 << 30;
    let cases = [
        (by_grid(6, 0, 7), GIB, Route::Direct, None),
        (by_grid(7, 0, 38), GIB, Route::Product, None),
        (by_grid(8, 0, 38), GIB, Route::Product, None),
        (by_grid(8, 0, 38), 4 << 20, Route::Sharded, None),
        (
            Spec { form: Form::Sides, ..PolygonJob::whole(polygon(7)).into() }.asked().unwrap(),
            GIB,
            Route::Product,
            None,
        ),
        (by_grid(8, 14, 14), GIB, Route::Product, None),
        (by_grid(8, 14, 14), 4 << 20, Route::Sharded, Some(Route::Product)),
        (by_grid(9, 185, 187), GIB, Route::Product, None),
        (by_grid(8, 37, 38), 700 << 10, Route::Series, None),
        (by_grid(10, 187, 187), 16 * GIB, Route::Series, None),
        (by_grid(9, 0, 2), 100 << 20, Route::Support, None),
        (by_grid(9, 0, 8), 16 * GIB, Route::Product, None),
        (by_grid(9, 90, 90), 16 * GIB, Route::Product, None),
        (by_grid(10, 90, 90), 200 * GIB, Route::Sharded, None),
    ];
    for (job, memory, route, passed_over) in cases {
        let choice = job.choose(memory, false).unwrap();
        assert_eq!((choice.route().parse(), choice.memory <= memory), (Ok(route), true), "{job}");
        assert_eq!(choice.passed_over.map(|it| it.route.parse().unwrap()), passed_over, "{job}");
        assert!(FAMILY.plans.contains(&choice.plan.name()));
    }
}

#[test]
fn the_figure_in_a_refusal_is_enough_and_a_limit_that_changes_nothing_is_dropped() {
    for job in [by_grid(6, 0, 7), by_grid(8, 0, 38), by_grid(8, 38, 38), by_grid(9, 187, 187)] {
        let needed = job.choose(1000, false).unwrap().memory;
        assert!(job.choose(needed, false).unwrap().memory <= needed, "{job}");
        assert_eq!(job.choose(1 << 40, false).unwrap().plan.job().way.task_memory, None);
    }
}

#[test]
fn the_nonagons_candidates() {
    let count = |strategy, degree| {
        job(9, degree, degree, strategy).plan().unwrap().unknowns(degree).candidates
    };
    assert_eq!(
        [0, 1, 2, 3, 5, 8].map(|d| count(Strategy::Support, d)),
        [1, 5, 39, 202, 2_407, 32_965]
    );
    assert_eq!(count(Strategy::Series { task_memory: None }, 187), 17_465_409);
}

/// Checkpoints and queues hold these blocks. If one changes, its plan needs a new name.
#[test]
fn the_blocks_of_each_named_plan_stay_as_they_are() {
    let jobs = [
        job(6, 0, 7, Strategy::Support),
        job(6, 0, 7, Strategy::Resultant { task_memory: None }),
        job(6, 0, 7, Strategy::Series { task_memory: Some(1) }),
        job(7, 0, 38, Strategy::Sharded { task_memory: Some(4 << 20) }),
        job(7, 0, 38, Strategy::Product { task_memory: Some(2 << 20) }),
        job(8, 14, 14, Strategy::Product { task_memory: Some(1) }),
    ];
    let digest = |job| {
        let mut runner = Runner::new(job);
        runner.run(Round(0), Kernel::best());
        let sections = std::collections::BTreeMap::from_iter(runner.blocks)
            .into_values()
            .flat_map(|block| block.sections);
        let numbers =
            sections.flat_map(|section| [section.len() as u64].into_iter().chain(section));
        (
            runner.plan.name().to_owned(),
            numbers.fold(0u64, |sum, x| sum.wrapping_mul(1_000_003).wrapping_add(x)),
        )
    };
    let released = [
        ("support-1", 11532862245157068896),
        ("resultant-1+convert-1", 14783506511072215503),
        ("series-1", 2186811187149360524),
        ("sharded-1", 6485502900214199070),
        ("product-1", 16404542935843983072),
        ("product-1", 18238349521570952349),
    ];
    assert_eq!(jobs.map(digest), released.map(|(name, digest)| (name.to_owned(), digest)));
}

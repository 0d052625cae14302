//! The product route against the others, term by term and modulo its own primes.

use std::collections::BTreeMap;

use circum_algebra::Exponents;
use circum_algebra::kernel::Kernel;
use circum_engine::*;
use circum_polygon::*;
use rug::Integer;

use crate::{Runner, job, polygon, radius};

type Coefficient = BTreeMap<Exponents, Integer>;

/// The job's coefficients, from as many primes as they take.
fn coefficients(job: PolygonJob, kernel: Kernel) -> Vec<Coefficient> {
    let mut runner = Runner::new(job);
    let rounds = [Round(0), Round(1)];
    let mut exact = |degree| {
        (0..rounds.len()).find_map(|count| {
            runner.run(rounds[count], kernel);
            let (verdict, parts) = runner.fold(degree, &rounds[..=count]);
            let terms = parts.iter().flat_map(Terms::arrays);
            (verdict == Verdict::Exact).then(|| {
                terms.map(|(monomial, integer)| (*monomial, integer.to_integer())).collect()
            })
        })
    };
    job.degrees().iter().map(|degree| exact(degree).unwrap()).collect()
}

#[test]
fn it_equals_the_sharded_route_by_single_degrees_and_by_bands_on_every_kernel() {
    for sides in 5..=7 {
        let (top, other) = (radius(sides).degree(), Strategy::Sharded { task_memory: None });
        let expected = coefficients(job(sides, 0, top, other), Kernel::best());
        let singles = (0..=top).map(|degree| (degree, degree, None));
        let bands =
            [(0, top, None), (0, top, Some(1)), (0, top, Some(3 << 20)), (2, top - 2, None)];
        for (lowest, highest, task_memory) in singles.chain(bands) {
            for kernel in Kernel::available() {
                let job = job(sides, lowest, highest, Strategy::Product { task_memory });
                assert!(
                    coefficients(job, kernel) == expected[lowest..=highest],
                    "{job:?} on {kernel}"
                );
            }
        }
    }
}

#[test]
fn the_finest_cut_has_groups_and_windows_and_refuses_the_wrong_inputs() {
    let job = job(8, 20, 20, Strategy::Product { task_memory: Some(1) });
    let (plan, phases) = (job.plan().unwrap(), Estimate::of(&*job.plan().unwrap()).phases);
    assert!(matches!(phases[..], [("sample", 8..), ("join", 8..)]), "{phases:?}");
    let whole = PolygonJob { strategy: Strategy::Product { task_memory: None }, ..job };
    assert!(coefficients(job, Kernel::best()) == coefficients(whole, Kernel::best()));

    let (control, task) =
        (Control::new(Kernel::best()), |stage, index| TaskId { round: Round(0), stage, index });
    assert_eq!(
        plan.run(task(1, 0), Inputs::default(), &control),
        Err(TaskError::Inputs(task(1, 0)))
    );
    for unknown in [task(0, 1 << 32), task(1, 999), task(2, 0)] {
        assert_eq!(plan.describe(unknown), Err(TaskError::Unknown(unknown)));
    }
}

#[test]
fn the_whole_nonagon_is_cut_into_bands_that_fit_and_whose_sampling_reads_nothing() {
    // Checkpoints and queues name these tasks by number. If a count changes, the plan needs a new name.
    for (memory, counts) in [(8_000_000_000, (116, 1596)), (CLUSTER_TASK_MEMORY, (17, 75))] {
        let job = PolygonJob {
            strategy: Strategy::Product { task_memory: Some(memory) },
            ..PolygonJob::whole(polygon(9))
        };
        let Choice { plan, estimate, .. } = Choice::of(job.plan().unwrap()).unwrap();
        assert!(estimate.memory <= memory);
        assert_eq!((plan.bands().len(), estimate.tasks()), counts);
        assert!(plan.bands().into_iter().flat_map(|band| band.iter().rev()).eq((0..=187).rev()));
        assert_eq!(plan.batches().len(), plan.bands().len());
        assert!(estimate.block_bytes < estimate.formula_bytes, "blocks go band by band");
        let tasks = plan.upstream(&plan.sources([70, 140], Round(0)), |_| false);
        assert!(tasks.into_iter().all(|task| task.stage == 1 || plan.inputs(task).is_empty()));
    }
}

/// A retuned cost model would cut the job otherwise, and must not change what a stored job's tasks mean.
#[test]
fn a_stored_cut_outranks_the_one_that_the_planner_would_choose() {
    let plan = |task_memory| job(7, 0, 38, Strategy::Product { task_memory }).plan().unwrap();
    let (fine, usual) = (plan(Some(1)), plan(None));
    let way = Way { cut: fine.job().way.cut.clone(), ..usual.job().way.clone() };
    let stored = Job { way, ..usual.job().clone() };
    assert_ne!(usual.bands(), fine.bands());
    assert_eq!(stored.plan().unwrap().bands(), fine.bands());
    for cut in [serde_json::json!([]), serde_json::json!("x")] {
        assert!(
            Job { way: Way { cut: Some(cut), ..stored.way.clone() }, ..stored.clone() }
                .plan()
                .is_err()
        );
    }
}

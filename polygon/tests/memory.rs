//! What tasks really allocate, against what their plans say. It counts the whole process, so this
//! program has one test.
#![allow(clippy::unwrap_used)]

use std::collections::HashMap;

use circum_algebra::kernel::Kernel;
use circum_polygon::*;
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most that one of the job's tasks takes, as a share of what its plan allows it.
fn largest_share(job: Job) -> f64 {
    let mut largest = 0f64;
    let (plan, mut blocks) = (job.plan().unwrap(), HashMap::<_, Block>::new());
    for task in plan.upstream(&plan.sources(job.degrees.iter(), Round(0)), |_| false) {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        let read = |input: Input| Block {
            sections: blocks[&input.task].sections[input.sections].to_vec(),
        };
        let inputs =
            Inputs { blocks: plan.inputs(task).into_iter().map(read).collect(), known: vec![] };
        let block = plan.run(task, inputs, &Control::new(Kernel::best())).unwrap();
        let (used, allowed) =
            ((HEAP.peak_usage() - before) as u64, plan.describe(task).unwrap().memory);
        largest = largest.max(used as f64 / allowed as f64);
        blocks.insert(task, block);
    }
    largest
}

#[test]
fn no_task_holds_more_than_its_plan_says() {
    let job = |sides: usize, lowest, highest| Job {
        degrees: Degrees { lowest, highest },
        ..Job::whole(sides.try_into().unwrap())
    };
    let fitted = |job, memory| Choice::best(job, None, memory).unwrap().plan.job();
    let jobs = [
        fitted(job(8, 0, 38), 4 << 20),
        fitted(job(8, 0, 38), 20 << 20),
        fitted(job(7, 0, 38), 1),
        fitted(job(8, 36, 38), 1),
        Job { form: Form::Sides, ..job(8, 14, 14) },
        Job { form: Form::Sides, method: Method::Resultant, ..job(8, 0, 0) },
        Job { form: Form::Sides, method: Method::Resultant, ..job(7, 30, 38) },
        Job { method: Method::Resultant, ..job(6, 0, 7) },
        Job { method: Method::Dense, ..job(7, 10, 10) },
        Job { method: Method::Dense, ..job(7, 38, 38) },
        Job { route: Route::Support, ..job(8, 1, 1) },
        Job { route: Route::Support, ..job(9, 4, 4) },
    ];
    let two_threads = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let shares = two_threads.install(|| jobs.map(largest_share));
    assert!(shares.iter().all(|share| (0.2..=1.0).contains(share)), "{shares:.2?}");
}

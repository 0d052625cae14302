//! What tasks really allocate, against what their plans say. It counts the whole process, so this
//! program has one test.
#![allow(clippy::unwrap_used)]

use std::collections::HashMap;

use circum_algebra::kernel::Kernel;
use circum_engine::*;
use circum_polygon::*;
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// The most that one of the job's tasks takes, as a share of what its plan allows it.
fn largest_share(job: PolygonJob) -> f64 {
    let mut largest = 0f64;
    let (plan, mut blocks) = (job.plan().unwrap(), HashMap::<_, Block>::new());
    for task in plan.upstream(&plan.sources(job.degrees().iter(), Round(0)), |_| false) {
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
    let job = |sides: usize, lowest, highest, strategy| {
        let whole = PolygonJob::whole(sides.try_into().unwrap()).request;
        PolygonJob { request: Request { degrees: Degrees { lowest, highest }, ..whole }, strategy }
    };
    let in_sides = |job: PolygonJob| PolygonJob {
        request: Request { form: Form::Sides, ..job.request },
        ..job
    };
    let area = |job: PolygonJob| PolygonJob {
        request: Request { quantity: Quantity::Area, ..job.request },
        strategy: Strategy::Area,
    };
    let sharded = |memory| Strategy::Sharded { task_memory: Some(memory) };
    let product = |task_memory| Strategy::Product { task_memory };
    let (direct, dense) = (Strategy::Direct, Strategy::Dense(DenseOptions::default()));
    let resultant = Strategy::Resultant { task_memory: None };
    let jobs = [
        job(8, 0, 38, sharded(4 << 20)),
        job(8, 0, 38, sharded(20 << 20)),
        job(7, 0, 38, sharded(1)),
        job(8, 36, 38, Strategy::Series { task_memory: Some(1) }),
        job(5, 0, 7, product(None)),
        job(7, 0, 38, product(None)),
        job(7, 18, 22, product(Some(1))),
        job(8, 0, 38, product(None)),
        job(8, 10, 14, product(Some(1))),
        job(9, 187, 187, product(None)),
        job(9, 5, 6, product(None)),
        in_sides(job(8, 0, 38, product(None))),
        in_sides(job(7, 0, 38, product(None))),
        in_sides(job(8, 0, 0, resultant)),
        in_sides(job(7, 30, 38, resultant)),
        job(6, 0, 7, resultant),
        job(7, 10, 10, dense),
        job(7, 38, 38, dense),
        job(8, 1, 1, Strategy::Support),
        job(9, 4, 4, Strategy::Support),
        area(job(8, 0, 38, direct)),
        area(job(7, 10, 12, direct)),
    ];
    let two_threads = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let shares = two_threads.install(|| jobs.map(largest_share));
    assert!(shares.iter().all(|share| (0.1..=1.0).contains(share)), "{shares:.2?}");
}

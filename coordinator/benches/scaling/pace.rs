//! What a unit of a plan's work really takes on this machine, with all its cores busy.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Instant;

use circum_algebra::kernel::Kernel;
use circum_archive::block::{self, Owner};
use circum_archive::{PartRecord, part};
use circum_engine::*;
use circum_polygon::{PolygonJob, Request, Strategy};

const DEGREE: usize = 180;

/// Computes and lifts one coefficient of the nonagon.
pub fn measure() {
    let (whole, degrees) =
        (PolygonJob::whole(9.try_into().unwrap()).request, Degrees::only(DEGREE));
    let job = PolygonJob {
        request: Request { degrees, ..whole },
        strategy: Strategy::Product { task_memory: None },
    };
    let plan = job.plan().unwrap();
    let rounds = Vec::from_iter((0..plan.expected_rounds(degrees)).map(Round));
    let report = |name, started: Instant, work: f64| {
        let core_seconds = started.elapsed().as_secs_f64() * rayon::current_num_threads() as f64;
        println!("{name} {:e}", core_seconds / work);
    };

    let (started, mut work, mut blocks) = (Instant::now(), 0.0, HashMap::new());
    for (task, description) in rounds.iter().flat_map(|&round| plan.tasks_of(degrees, round)) {
        let block = plan.run(task, Inputs::default(), &Control::new(Kernel::best())).unwrap();
        std::hint::black_box(block::encode(&block, Owner::new(plan.job(), task)));
        blocks.insert(task, block);
        work += description.work.total();
    }
    report("task_pace", started, work);

    let read = |input: &Input| {
        Ok::<_, Infallible>(Block {
            sections: blocks[&input.task].sections[input.sections.clone()].into(),
        })
    };
    let save = |part, terms: &Terms| {
        let (record, bytes) = PartRecord::encode(&plan.job().label, part, terms);
        Ok(record.with_contents(&part::in_version_1(&bytes).unwrap()))
    };
    let (started, lifter) = (Instant::now(), Lifter::new(Kernel::best(), &mut rand::rng()));
    let Ok((verdict, _)) = lifter.fold(&*plan, DEGREE, &rounds, read, save);
    assert_eq!(verdict, Verdict::Exact);
    report("fold_pace", started, lift_work(&*plan, degrees).total());
}

//! Times some tasks of each stage of the whole nonagon, by two routes, and scales them up by their work.
//!
//! A task takes as long on any residues, so the later stages get made-up ones of the right shape.

use std::error::Error;
use std::time::Instant;

use circum_algebra::kernel::Kernel;
use circum_engine::*;
use circum_polygon::*;

/// The product route is timed on these bands. Those of the whole job's middle would need 150 GB.
const BANDS: [(usize, usize); 2] = [(172, 179), (9, 16)];

/// The join of the sharded route is timed on this coefficient. The largest would need 14 GB.
const JOINED: usize = 160;

/// What release 0.1 took for the whole nonagon, which it lifted with all its twos.
const RELEASED_PRIMES: f64 = 8.0;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn plan(strategy: Strategy, (lowest, highest): (usize, usize)) -> Outcome<Box<dyn Plan>> {
    let whole = PolygonJob::whole(Polygon::try_from(9)?).request;
    let request = Request { degrees: Degrees { lowest, highest }, ..whole };
    Ok(PolygonJob { request, strategy }.plan()?)
}

fn first_round(plan: &dyn Plan) -> Vec<TaskId> {
    Vec::from_iter(plan.upstream(&plan.sources(plan.job().degrees().iter(), Round(0)), |_| false))
}

fn work(plan: &dyn Plan, tasks: &[TaskId]) -> Outcome<f64> {
    tasks.iter().map(|&task| Ok(plan.describe(task)?.work.total())).sum()
}

/// The core-hours that `tasks` take.
fn hours(plan: &dyn Plan, tasks: &[TaskId]) -> Outcome<f64> {
    let made_up = |input: Input| {
        let len = plan.sections(input.task)?[input.sections.start];
        let residues = (0..len).map(|x| x.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 21);
        Ok(Block { sections: vec![residues.collect()] })
    };
    let mut seconds = 0.0;
    for &task in tasks {
        let blocks =
            plan.inputs(task).into_iter().map(made_up).collect::<Result<_, TaskError>>()?;
        let started = Instant::now();
        plan.run(task, Inputs { blocks, known: vec![] }, &Control::new(Kernel::best()))?;
        seconds += started.elapsed().as_secs_f64();
    }
    eprintln!(
        "{}: {seconds:.1} s, {:.0} picoseconds for each unit of work",
        plan.job(),
        seconds / work(plan, tasks)? * 1e12
    );
    Ok(seconds * rayon::current_num_threads() as f64 / 3600.0)
}

/// Without the folds.
fn by_product() -> Outcome<f64> {
    let strategy = Strategy::Product { task_memory: Some(CLUSTER_TASK_MEMORY) };
    let (whole, mut timed, mut timed_work, mut total) = (plan(strategy, (0, 187))?, 0.0, 0.0, 0.0);
    for band in BANDS {
        let plan = plan(strategy, band)?;
        timed += hours(&*plan, &first_round(&*plan))?;
        timed_work += work(&*plan, &first_round(&*plan))?;
    }
    for band in whole.bands() {
        let tasks =
            Vec::from_iter(whole.upstream(&whole.sources(band.iter(), Round(0)), |_| false));
        total += work(&*whole, &tasks)? * f64::from(whole.expected_rounds(band));
    }
    Ok(total / timed_work * timed)
}

/// The same, with release 0.1's primes.
fn by_sharded() -> Outcome<f64> {
    let strategy = Strategy::Sharded { task_memory: None };
    let (whole, alone) = (plan(strategy, (0, 187))?, plan(strategy, (JOINED, JOINED))?);
    let of_stage = |stage: &[TaskId]| {
        let (plan, task) = match whole.describe(stage[0])?.phase {
            "join" => (&*alone, [stage[0]]),
            _ => (&*whole, [stage[stage.len() / 2]]),
        };
        Ok(work(&*whole, stage)? / work(plan, &task)? * hours(plan, &task)? * RELEASED_PRIMES)
    };
    first_round(&*whole).chunk_by(|a, b| a.stage == b.stage).map(of_stage).sum()
}

fn main() -> Outcome<()> {
    println!("product {}\nsharded {}", by_product()?, by_sharded()?);
    Ok(())
}

//! Times some tasks of each stage of the whole nonagon, and scales them up to the job.
//!
//! A task takes as long on any residues, so the later stages get made-up ones of the right shape.

use std::error::Error;
use std::time::Instant;

use circum_algebra::kernel::Kernel;
use circum_formula::*;

/// The passes are timed at these places among their tasks.
const PLACES: [f64; 3] = [0.15, 0.5, 0.85];

/// The last stage is timed on these coefficients. The largest would need 14 GB.
const DEGREES: [usize; 2] = [25, 140];

fn seconds(plan: &dyn Plan, task: TaskId) -> Result<f64, TaskError> {
    let made_up = |input: Input| {
        let len = plan.sections(input.task)?[input.sections.start];
        Ok(Block {
            sections: vec![(0..len).map(|x| x.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 21).collect()],
        })
    };
    let blocks = plan.inputs(task).into_iter().map(made_up).collect::<Result<_, TaskError>>()?;
    let started = Instant::now();
    plan.run(task, Inputs { blocks, known: vec![] }, &Control::new(Kernel::best()))?;
    Ok(started.elapsed().as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    let job = Job {
        strategy: Strategy::Sharded { task_memory: None },
        ..Job::whole(Polygon::try_from(9)?)
    };
    let plan = job.plan()?;
    let tasks =
        Vec::from_iter(plan.upstream(&plan.sources(job.degrees().iter(), Round(0)), |_| false));
    let core_hours = f64::from(plan.expected_rounds(job.degrees()))
        * rayon::current_num_threads() as f64
        / 3600.0;
    for stage in tasks.chunk_by(|a, b| a.stage == b.stage) {
        let (phase, mut time, mut work) = (plan.describe(stage[0])?.phase, 0.0, 0.0);
        if phase == "join" {
            for degree in DEGREES {
                let request = Request { degrees: Degrees::only(degree), ..job.request };
                let alone = Job { request, ..job }.plan()?;
                time += seconds(&*alone, stage[0])?;
                work += alone.describe(stage[0])?.work;
            }
        } else {
            for task in PLACES.map(|place| stage[(place * stage.len() as f64) as usize]) {
                time += seconds(&*plan, task)?;
                work += plan.describe(task)?.work;
            }
        }
        let total = stage
            .iter()
            .map(|&task| Ok(plan.describe(task)?.work))
            .sum::<Result<f64, TaskError>>()?;
        println!("{phase} {}", total / work * time * core_hours);
        eprintln!(
            "{phase}: {time:.1} s, {:.1} picoseconds for each unit of work",
            time / work * 1e12
        );
    }
    Ok(())
}

//! The real plan with nothing in its blocks, and folds that only take their time.

use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use circum_archive::PartRecord;
use circum_coordinator::SimulatedFold;
use circum_engine::*;

use crate::Scenario;
use crate::machines::World;

/// A saved term takes about half the bytes of its residues.
const SAVED_SHARE: f64 = 0.5;

struct Hollow(&'static dyn Plan);

/// All the machines share one, which real ones would each make while the others do.
pub fn real_plan(job: &Job) -> &'static dyn Plan {
    static PLAN: OnceLock<Box<dyn Plan>> = OnceLock::new();
    &**PLAN.get_or_init(|| job.plan().unwrap())
}

pub fn planner(job: &Job) -> Result<Box<dyn Plan>, JobError> {
    Ok(Box::new(Hollow(real_plan(job))))
}

impl Plan for Hollow {
    fn sections(&self, _: TaskId) -> Result<Vec<u64>, TaskError> {
        Ok(vec![])
    }
    fn run(&self, _: TaskId, _: Inputs, _: &Control) -> Result<Block, TaskError> {
        Ok(Block::default())
    }
    fn monomials(&self, _: Part, _: &[Block]) -> Monomials {
        Monomials::new(1, vec![])
    }
    fn job(&self) -> &Job {
        self.0.job()
    }

    fn bands(&self) -> Vec<Degrees> {
        self.0.bands()
    }
    fn unknowns(&self, degree: usize) -> Unknowns {
        self.0.unknowns(degree)
    }
    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        self.0.describe(task)
    }
    fn inputs(&self, task: TaskId) -> Vec<Input> {
        self.0.inputs(task)
    }
    fn barrier(&self, task: TaskId) -> Option<Range<u64>> {
        self.0.barrier(task)
    }
    fn parts(&self, degree: usize) -> u64 {
        self.0.parts(degree)
    }
    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        self.0.residues(part, round)
    }
}

/// On the coordinator with this `number`. A coefficient is exact once its expected primes are in.
pub fn fold(world: Arc<World>, number: usize) -> SimulatedFold {
    Box::new(move |plan, pending, primes| {
        let world = Arc::clone(&world);
        Box::pin(async move {
            let (mut read, mut written, mut work, mut parts) = (0.0, 0.0, 0.0, Vec::new());
            for degree in pending {
                let (degrees, terms) = (Degrees::only(degree), plan.unknowns(degree).candidates);
                let one_prime = (terms * Block::STORED_BYTES as u64) as f64;
                if primes < plan.expected_rounds(degrees) as usize {
                    read += one_prime;
                    work += fold_work(&*plan, degrees, Round(0)).total();
                    continue;
                }
                read += one_prime * primes as f64;
                written += one_prime * primes as f64 * SAVED_SHARE;
                work += lift_work(&*plan, degrees).total();
                parts.push(PartRecord {
                    degree,
                    file: String::new(),
                    terms,
                    bytes: 0,
                    sha256: String::new(),
                });
            }
            let Scenario { link, store, cores, fold_pace, byte_pace, .. } = world.scenario;
            let (machine, each) = (&world.coordinators[number], world.scenario.machines_each);
            let (link, cores) = (link * each, cores as f64 * each);
            world
                .flow(&[
                    (&world.store, (read + written) / store),
                    (&machine.receiving, read / link),
                    (&machine.cores, (work * fold_pace + read * byte_pace) / cores),
                    (&machine.sending, written / link),
                ])
                .await;
            *world.last_fold_end.lock().unwrap() = Instant::now();
            parts
        })
    })
}

//! Tests of the polygons' plans and checks.
#![allow(clippy::unwrap_used)]

mod black_box;
mod candidates;
mod checks;
mod decagon;
mod dense;
mod job;
mod lift;
mod product;
mod routes;

use std::collections::HashMap;
use std::convert::Infallible;

use circum_algebra::kernel::Kernel;
use circum_engine::{
    Block, Control, Degrees, Input, Inputs, Lifter, Plan, Round, TaskId, Terms, Verdict,
};
use circum_polygon::{Polygon, PolygonJob, Request, Strategy, Target};
use rand::SeedableRng;
use rand::rngs::StdRng;

fn polygon(sides: usize) -> Polygon {
    sides.try_into().unwrap()
}

fn radius(sides: usize) -> Target {
    Target::radius(polygon(sides))
}

fn job(sides: usize, lowest: usize, highest: usize, strategy: Strategy) -> PolygonJob {
    let degrees = Degrees { lowest, highest };
    PolygonJob { request: Request { degrees, ..Request::whole(radius(sides)) }, strategy }
}

fn seeded() -> StdRng {
    StdRng::seed_from_u64(1)
}

/// The simplest way to run a plan: in order, with every block in memory.
struct Runner {
    plan: Box<dyn Plan>,
    lifter: Lifter,
    blocks: HashMap<TaskId, Block>,
}

impl Runner {
    fn new(job: PolygonJob) -> Self {
        let plan = job.plan().unwrap();
        Self { lifter: Lifter::new(Kernel::best(), &mut seeded()), plan, blocks: HashMap::new() }
    }

    fn read(&self, input: &Input) -> Block {
        Block { sections: self.blocks[&input.task].sections[input.sections.clone()].to_vec() }
    }

    fn run(&mut self, round: Round, kernel: Kernel) {
        let sources = self.plan.sources(self.plan.job().degrees().iter(), round);
        for task in self.plan.upstream(&sources, |task| self.blocks.contains_key(&task)) {
            let blocks = self.plan.inputs(task).iter().map(|input| self.read(input)).collect();
            let inputs = Inputs { blocks, known: vec![] };
            let block = self.plan.run(task, inputs, &Control::new(kernel)).unwrap();
            let lens: Vec<_> = block.sections.iter().map(|section| section.len() as u64).collect();
            assert_eq!(lens, self.plan.sections(task).unwrap());
            self.blocks.insert(task, block);
        }
    }

    fn fold(&self, degree: usize, rounds: &[Round]) -> (Verdict, Vec<Terms>) {
        let read = |input: &Input| Ok::<_, Infallible>(self.read(input));
        let save = |_, terms: &Terms| Ok(terms.clone());
        let Ok(folded) = self.lifter.fold(&*self.plan, degree, rounds, read, save);
        folded
    }
}

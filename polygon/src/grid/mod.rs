//! The `grid` method: sample the product formula at y = 1 on a lower set, and interpolate.
//!
//! The formula is homogeneous, so a monomial's weight tells its power of y. With b = n − 1, a
//! *fibre* is the set of candidates that agree on s₁..s_b, and *slice* m is the set of those with
//! exponent m on the last variable.

mod black_box;
mod nodes;
mod sample;
mod solve;

use std::sync::OnceLock;

use circum_algebra::kernel::Kernel;
use circum_algebra::{Exponents, LowerSet};

pub use black_box::{BlackBox, Level};
use sample::Sample;
use solve::{Slices, Solve};

use crate::{Block, Input, Job, Part, Plan, Round, Stage, TaskError, TaskId, candidates};

/// Directions beyond these trim under 2% of the candidates, and slow every walk over them.
const MAX_DIRECTION_ENTRY: u16 = 2;

/// Large enough that a task outweighs fetching it, small enough to share out and to redo.
const POINTS_PER_TASK: u64 = 1 << 16;

const SAMPLE: usize = 0;
const SOLVE: usize = 1;

/// Each round samples runs of fibres, then solves for all coefficients at once.
pub(crate) struct GridPlan {
    job: Job,
    candidates: LowerSet,
    /// The candidates with the last variable first, so that rows are fibres.
    fibres: LowerSet,
    /// Each sampling task's first fibre and number of fibres.
    runs: Vec<(Exponents, usize)>,
    stages: [Stage; 2],
    /// Made when first needed: sampling does without.
    slices: OnceLock<Slices>,
}

impl GridPlan {
    pub fn new(job: Job) -> Self {
        let polygon = job.polygon;
        let candidates = candidates::polytope(polygon, MAX_DIRECTION_ENTRY);
        let fibres = candidates.with_last_axis_first();
        let (mut runs, mut points) = (Vec::<(Exponents, usize)>::new(), 0);
        for fibre in fibres.rows() {
            if points >= runs.len() as u64 * POINTS_PER_TASK {
                runs.push((fibre.first, 0));
            }
            if let Some((_, len)) = runs.last_mut() {
                *len += 1;
            }
            points += u64::from(fibre.len).div_ceil(polygon.parities() as u64);
        }
        let sampling = points as f64 * black_box::multiplications(polygon);
        let stages = [
            Stage { phase: "sample", tasks: runs.len() as u64, work: sampling },
            Stage { phase: "solve", tasks: 1, work: sampling / 6.0 },
        ];
        Self { job, candidates, fibres, runs, stages, slices: OnceLock::new() }
    }

    fn slices(&self) -> &Slices {
        self.slices.get_or_init(|| Slices::new(self.job.polygon, &self.candidates))
    }

    fn slice_count(&self) -> usize {
        self.fibres.max_exponent(0) + 1
    }
}

impl Plan for GridPlan {
    fn job(&self) -> Job {
        self.job
    }

    fn stages(&self) -> &[Stage] {
        &self.stages
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        let sampled = if task.stage == SOLVE { self.stages[SAMPLE].tasks } else { 0 };
        let whole_block = |index| Input {
            task: TaskId { stage: SAMPLE, index, ..task },
            sections: 0..self.slice_count(),
        };
        (0..sampled).map(whole_block).collect()
    }

    fn run(&self, task: TaskId, inputs: Vec<Block>, kernel: Kernel) -> Result<Block, TaskError> {
        let (polygon, field) = (self.job.polygon, task.round.field());
        match (task.stage, self.runs.get(task.index as usize)) {
            (SAMPLE, Some(&(first, len))) => {
                let fibres: Vec<_> = self.fibres.rows_from(first).take(len).collect();
                Ok(kernel
                    .run(field, Sample { polygon, fibres: &fibres, slices: self.slice_count() })?)
            }
            (SOLVE, _) if task.index == 0 => {
                let slices = self.slices();
                let samples = slices.gather(field, inputs).ok_or(TaskError::Inputs(task))?;
                Ok(kernel.run(field, Solve { slices, samples, degrees: self.job.degrees })?)
            }
            _ => Err(TaskError::Unknown(task)),
        }
    }

    fn parts(&self, _degree: usize) -> u64 {
        1
    }

    fn monomials(&self, part: Part) -> Vec<Exponents> {
        self.slices().monomials(self.job.polygon.weight_at(part.degree))
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let section = part.degree - self.job.degrees.lowest;
        vec![Input {
            task: TaskId { round, stage: SOLVE, index: 0 },
            sections: section..section + 1,
        }]
    }
}

//! The strategy `Direct`: sample the formula on a lower set, and interpolate a whole prime in one task.
//!
//! The formula is homogeneous, so its main variable is set to 1, and a monomial's weight tells its degree.
//! With b = n − 1, a
//! *fibre* is the set of candidates that agree on s₁..s_b, and *slice* m is the set of those with
//! exponent m on the last variable.

mod sample;
mod solve;

use std::sync::OnceLock;

use circum_algebra::{Exponents, LowerSet};
use circum_engine::{
    Block, Control, Degrees, Description, Input, Inputs, Job, Monomials, Part, Plan, Round,
    TaskError, TaskId, Unknowns, Work,
};

use crate::primes;
use sample::Sample;
use solve::{Slices, Solve};

use crate::radius::{self, Sampling};
use crate::{Feature, PolygonJob, Refusal, candidates};

const NAME: &str = "grid-1";

/// Directions beyond these trim under 2% of the candidates, and slow every walk over them.
pub(crate) const MAX_DIRECTION_ENTRY: u16 = 2;

/// Large enough that a task outweighs fetching it, small enough to share out and to redo.
const POINTS_PER_TASK: u64 = 1 << 16;

/// What one candidate costs, as measured on the octagon: bytes held at a task's peak, and the time
/// of the later steps in multiplications.
const BYTES: u64 = 64;
const SOLVING_WORK: Work = Work { vector: 200.0, plain: 250.0 };

const SAMPLE: usize = 0;
const SOLVE: usize = 1;

/// Each round samples runs of fibres, then solves for all coefficients at once.
pub(crate) struct DirectPlan {
    job: PolygonJob,
    planned: Job,
    candidates: LowerSet,
    /// The candidates with the last variable first, so that rows are fibres.
    fibres: LowerSet,
    runs: Vec<Run>,
    /// How many candidates have each weight.
    by_weight: Vec<u64>,
    /// Made when first needed: sampling does without.
    slices: OnceLock<Slices>,
}

/// The fibres of one sampling task.
struct Run {
    first: Exponents,
    /// How many of them reach each slice. All reach the first.
    reaching: Vec<u64>,
}

impl DirectPlan {
    pub fn new(job: PolygonJob) -> Result<Self, Refusal> {
        let (target, polygon) = (job.target(), job.request.polygon);
        Feature::DirectRoute.ensure_reaches(polygon)?;
        let candidates = candidates::polytope(target, MAX_DIRECTION_ENTRY);
        let fibres = candidates.with_last_axis_first();
        let (slices, slice_weight) =
            (fibres.max_exponent(0) + 1, polygon.sides() / polygon.parities());
        let (mut runs, mut by_weight) = (Vec::new(), vec![0; target.total_weight() + 1]);
        let (mut unassigned, mut points) = (fibres.rows().peekable(), 0);
        while let Some(next) = unassigned.peek() {
            let mut run = Run { first: next.first, reaching: vec![0; slices] };
            let limit = (runs.len() as u64 + 1) * POINTS_PER_TASK;
            while let Some(fibre) = unassigned.next_if(|_| points < limit) {
                let weight: usize =
                    fibre.first.iter().enumerate().map(|(k, &e)| k * usize::from(e)).sum();
                for slice in 0..usize::from(fibre.len) {
                    run.reaching[slice] += 1;
                    by_weight[weight + slice * slice_weight] += 1;
                }
                points += u64::from(fibre.len).div_ceil(polygon.parities() as u64);
            }
            runs.push(run);
        }
        drop(unassigned);
        Ok(Self {
            job,
            planned: job.planned(NAME, None),
            candidates,
            fibres,
            runs,
            by_weight,
            slices: OnceLock::new(),
        })
    }

    fn slices(&self) -> &Slices {
        self.slices.get_or_init(|| Slices::new(self.job.target(), &self.candidates))
    }

    /// The run of a sampling task, or `None` for the solving task.
    fn run_of(&self, task: TaskId) -> Result<Option<&Run>, TaskError> {
        match (task.stage, task.index, self.runs.get(task.index as usize)) {
            (SAMPLE, _, Some(run)) => Ok(Some(run)),
            (SOLVE, 0, _) => Ok(None),
            _ => Err(TaskError::Unknown(task)),
        }
    }

    fn candidates_at(&self, degrees: Degrees) -> impl Iterator<Item = u64> {
        degrees.iter().map(|degree| self.unknowns(degree).candidates)
    }
}

impl Plan for DirectPlan {
    fn job(&self) -> &Job {
        &self.planned
    }

    fn summary(&self) -> &'static str {
        "interpolating the whole formula, one prime in one task"
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        Unknowns::all(self.by_weight[self.job.target().weight_at(degree)])
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let polygon = self.job.request.polygon;
        Ok(match self.run_of(task)? {
            Some(Run { reaching, .. }) => Description {
                phase: "sample",
                residues: reaching.iter().sum(),
                known_degree: None,
                memory: BYTES * reaching.iter().sum::<u64>(),
                work: Work::vector(radius::sampling_work(polygon, &Sampling::AtSides(vec![])))
                    * reaching.iter().step_by(polygon.parities()).sum::<u64>() as f64,
            },
            None => Description {
                phase: "solve",
                residues: self.candidates_at(self.job.degrees()).sum(),
                known_degree: None,
                memory: BYTES * self.by_weight.iter().sum::<u64>(),
                work: SOLVING_WORK * self.by_weight.iter().sum::<u64>() as f64,
            },
        })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        let solved = || self.candidates_at(self.job.degrees()).collect();
        Ok(self.run_of(task)?.map_or_else(solved, |run| run.reaching.clone()))
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        let whole_block = |(index, run): (u64, &Run)| Input {
            task: TaskId { stage: SAMPLE, index, ..task },
            sections: 0..run.reaching.len(),
        };
        if task.stage == SOLVE { (0..).zip(&self.runs).map(whole_block).collect() } else { vec![] }
    }

    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        let (target, field, run) =
            (self.job.target(), primes::field(task.round), self.run_of(task)?);
        control.report(0.0)?;
        Ok(match run {
            Some(Run { first, reaching }) => {
                let fibres: Vec<_> =
                    self.fibres.rows_from(*first).take(reaching[0] as usize).collect();
                control
                    .kernel
                    .run(field, Sample { target, fibres: &fibres, slices: reaching.len() })?
            }
            None => {
                let slices = self.slices();
                let samples = slices.gather(field, inputs.blocks).ok_or(TaskError::Inputs(task))?;
                control.kernel.run(field, Solve { slices, samples, degrees: self.job.degrees() })?
            }
        })
    }

    fn monomials(&self, part: Part, _: &[Block]) -> Monomials {
        self.slices().monomials(self.job.target().weight_at(part.degree)).into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let section = part.degree - self.job.degrees().lowest;
        vec![Input::section(TaskId { round, stage: SOLVE, index: 0 }, section)]
    }
}

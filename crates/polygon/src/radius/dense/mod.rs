//! The strategies `Dense` and `Support`: Moritsugu's (2019) linear solve, for one power of y and one prime at a time.
//!
//! The unknowns are the coefficients of the candidate monomials. Each equation evaluates them at
//! random sides, and takes its right-hand side from the numeric resultant there.

mod equations;
mod options;
mod resultant;
mod support;

use circum_algebra::{Exponents, PrimeField, linear};
use circum_engine::{
    Block, Control, Degrees, Description, Input, Inputs, Job, Monomials, Part, Plan, Round,
    TaskError, TaskId, Terms, Unknowns, Work,
};

use crate::primes;
use crate::{Polygon, PolygonJob, Refusal, Strategy, candidates};
use equations::Equations;
pub use options::{Candidates, DenseOptions};
use support::Support;

const NAME: &str = "dense-1";

/// The same tasks, for the jobs that a worker which declares only the first name cannot read.
const SUPPORT_NAME: &str = "support-1";

/// Time goes with the cube of the candidates, so a tighter polytope than `grid`'s pays.
fn max_direction_entry(polygon: Polygon) -> u16 {
    if polygon.sides() <= 8 { 4 } else { 5 }
}

/// Their matrix would take two terabytes.
const MAX_CANDIDATES: usize = 500_000;

/// What a candidate costs outside the decomposition: bytes in lists and in each thread's buffers,
/// and multiplications for each of its matrix entries.
const BYTES: u64 = 1024;
const ENTRY_WORK: f64 = 50.0;

fn right_side_work(polygon: Polygon) -> f64 {
    if polygon.sides() <= 8 { 2e5 } else { 1e7 }
}

/// A round has one stage, whose task number d solves for the coefficient of y^d.
pub(crate) struct DensePlan {
    job: PolygonJob,
    planned: Job,
    options: DenseOptions,
    support: Support,
    /// For each of the job's degrees.
    unknowns: Vec<Unknowns>,
}

impl DensePlan {
    pub fn new(job: PolygonJob, options: DenseOptions) -> Result<Self, Refusal> {
        let (target, polygon) = (job.target(), job.request.polygon);
        let facets = match options.candidates {
            Candidates::Polytope => candidates::facets(target, max_direction_entry(polygon)),
            Candidates::Weight => vec![],
        };
        let support = Support::new(polygon, &facets);
        let count = |degree| {
            let monomials = support.monomials(target.weight_at(degree), MAX_CANDIDATES);
            let monomials = monomials.ok_or_else(|| Refusal::TooDense {
                power: target.quantity.power(degree),
                limit: MAX_CANDIDATES,
            })?;
            let open = monomials.iter().filter(|monomial| !Self::is_known(&job, monomial));
            Ok(Unknowns { candidates: monomials.len() as u64, solved_for: open.count() as u64 })
        };
        let mut unknowns: Vec<_> =
            job.degrees().iter().rev().map(count).collect::<Result<_, _>>()?;
        unknowns.reverse();
        let name = if job.strategy != Strategy::Support && polygon.sides() <= 8 {
            NAME
        } else {
            SUPPORT_NAME
        };
        Ok(Self { job, planned: job.planned(name, None), options, support, unknowns })
    }

    fn candidates(&self, degree: usize) -> Vec<Exponents> {
        let weight = self.job.target().weight_at(degree);
        self.support.monomials(weight, MAX_CANDIDATES).expect("the plan has counted them")
    }

    /// Device 1: the terms free of r are those of the odd formula.
    fn is_known(job: &PolygonJob, monomial: &Exponents) -> bool {
        job.prerequisite().is_some() && monomial[job.request.polygon.sides() - 1] == 0
    }

    fn degree_of(&self, task: TaskId) -> Result<usize, TaskError> {
        let degree = task.index as usize;
        (task.stage == 0 && self.job.degrees().contains(degree))
            .then_some(degree)
            .ok_or(TaskError::Unknown(task))
    }

    /// The places of the candidates that are left to solve for. Device 2 leaves out those that the
    /// `first` prime found to be 0.
    fn open_places(&self, monomials: &[Exponents], first: Option<&Block>) -> Vec<usize> {
        let first = first.and_then(|block| block.sections.first());
        let is_pruned =
            |place: usize| first.is_some_and(|residues| residues.get(place) == Some(&0));
        (0..monomials.len())
            .filter(|&place| !Self::is_known(&self.job, &monomials[place]) && !is_pruned(place))
            .collect()
    }
}

/// One residue for each monomial: that of its known term, or 0. `None` if a term is no candidate.
fn place_known(field: PrimeField, monomials: &[Exponents], known: &[Terms]) -> Option<Vec<u64>> {
    let mut residues = vec![0; monomials.len()];
    for term in known.iter().flat_map(Terms::iter) {
        let place =
            monomials.binary_search_by(|monomial| Terms::order(monomial, term.monomial)).ok()?;
        residues[place] = term.coefficient.residue(field);
    }
    Some(residues)
}

impl Plan for DensePlan {
    fn job(&self) -> &Job {
        &self.planned
    }

    fn summary(&self) -> &'static str {
        match self.job.strategy {
            Strategy::Support => "a linear solve on each coefficient's small support",
            _ => "a linear solve for each coefficient",
        }
    }

    fn bands(&self) -> Vec<Degrees> {
        self.job.bands()
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        self.unknowns[degree - self.job.degrees().lowest]
    }

    /// How many unknowns pruning will drop is not known beforehand, so this assumes none.
    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let degree = self.degree_of(task)?;
        let Unknowns { candidates, solved_for } = self.unknowns(degree);
        let equations = linear::equations(solved_for as usize) as f64;
        Ok(Description {
            phase: "solve",
            residues: candidates,
            known_degree: self.job.prerequisite().map(|_| degree),
            memory: linear::memory(solved_for as usize) + BYTES * candidates,
            work: Work::vector(
                equations * equations / 3.0
                    + ENTRY_WORK * candidates as f64
                    + right_side_work(self.job.request.polygon),
            ) * equations,
        })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        Ok(vec![self.describe(task)?.residues])
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        let first = Input::section(TaskId { round: Round(0), ..task }, 0);
        Vec::from_iter((self.options.pruning && task != first.task).then_some(first))
    }

    fn remark(&self, task: TaskId, inputs: &Inputs) -> Option<String> {
        let degree = self.degree_of(task).ok()?;
        let Unknowns { candidates, solved_for } = self.unknowns(degree);
        let mut stages = vec![(candidates, "candidates")];
        stages.extend(self.job.prerequisite().map(|_| (solved_for, "after the odd formula")));
        if let Some(first) = inputs.blocks.first() {
            let left = self.open_places(&self.candidates(degree), Some(first));
            stages.push((left.len() as u64, "after pruning"));
        }
        let stages: Vec<_> = stages
            .into_iter()
            .map(|(count, stage)| format!("{} {stage}", circum_engine::grouped(count)))
            .collect();
        Some(format!(
            "unknowns of F_{} at y^{degree}, prime {}: {}",
            self.job.request.polygon,
            task.round.0 + 1,
            stages.join(", ")
        ))
    }

    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        let (degree, field) = (self.degree_of(task)?, primes::field(task.round));
        let monomials = self.candidates(degree);
        let mut residues =
            place_known(field, &monomials, &inputs.known).ok_or(TaskError::Inputs(task))?;
        // Pruning is wrong if the first prime divides a coefficient. The confirming equations
        // notice, and the solve is repeated without it.
        for first in inputs.blocks.iter().map(Some).chain([None]) {
            let open = self.open_places(&monomials, first);
            let equations = Equations {
                target: self.job.target(),
                degree,
                monomials: &monomials,
                known: &residues,
                open: &open,
                control,
            };
            let solution = control.kernel.run(field, equations)?.solution;
            if solution.is_confirmed {
                open.into_iter()
                    .zip(solution.values)
                    .for_each(|(place, value)| residues[place] = value);
                return Ok(Block { sections: vec![residues] });
            }
        }
        Err(TaskError::Inconsistent(task))
    }

    fn monomials(&self, part: Part, _: &[Block]) -> Monomials {
        self.candidates(part.degree).into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        vec![Input::section(TaskId { round, stage: 0, index: part.degree as u64 }, 0)]
    }

    fn reread(&self, degree: usize, round: Round) -> Option<TaskId> {
        (round == Round(0)).then_some(TaskId { round, stage: 0, index: degree as u64 })
    }

    /// Without device 3, the primes are those that a bound on the coefficients calls for.
    fn fewest_rounds(&self, degree: usize) -> u32 {
        match self.options.incremental_crt {
            true => 1,
            false => self.job.request.rounds_past_bound(degree),
        }
    }
}

//! The area formula: one task for each prime samples it on a grid, and interpolates.
//!
//! Its black box takes x and the symmetric functions as they are, so there is no known side and no join.

use circum_engine::{
    Block, Control, Description, Input, Inputs, Job, Monomials, Part, Plan, Round, TaskError,
    TaskId, Unknowns, Work,
};

use circum_algebra::kernel::MAX_PLAIN_LANES;

use super::grid::Grid;
use crate::terms::basis::Basis;
use crate::terms::parts::Parts;
use crate::{Form, PolygonJob, RESIDUE_BYTES};

const NAME: &str = "area-1";

/// Fitted to timings: of the black box at one point, and of all else for one candidate.
const SAMPLING_WORK: Work = Work { vector: 450.0, plain: 30.0 };
const SOLVING_WORK: Work = Work { vector: 50.0, plain: 100.0 };

/// For the tables, and for what the threads hold while they sample.
const FIXED_BYTES: usize = 4 << 20;

/// A block has a section for each part of each degree, lowest first.
pub(crate) struct AreaPlan {
    job: PolygonJob,
    planned: Job,
    basis: Basis,
}

impl AreaPlan {
    pub fn new(job: PolygonJob) -> Self {
        Self { job, planned: job.planned(NAME, None), basis: Basis::polytope(job.target()) }
    }

    fn parts_of(&self, degree: usize) -> Parts {
        Parts::new(self.basis.count(self.job.target().weight_at(degree)))
    }

    fn grid(&self, task: TaskId) -> Result<Grid, TaskError> {
        match (task.stage, task.index) {
            (0, 0) => Ok(Grid::new(self.job.target(), self.job.degrees())),
            _ => Err(TaskError::Unknown(task)),
        }
    }
}

impl Plan for AreaPlan {
    fn job(&self) -> &Job {
        &self.planned
    }

    fn summary(&self) -> &'static str {
        "interpolating the whole formula, one prime in one task"
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        Unknowns::all(self.parts_of(degree).candidates as u64)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let frame = self.grid(task)?.frame(MAX_PLAIN_LANES);
        let residues: u64 = self.sections(task)?.iter().sum();
        let (mut samples, mut unknowns) = (0, 0);
        for (room, points) in frame.points_by_room().into_iter().enumerate() {
            samples += points * (self.job.degrees().lowest + frame.members(room));
            unknowns += points * frame.members(room);
        }
        // The bundle, and its residues by head. Later those, and the same by degree.
        let held = (frame.packs() * MAX_PLAIN_LANES).max(2 * residues as usize) + residues as usize;
        Ok(Description {
            phase: "sample",
            residues,
            known_degree: None,
            memory: (held * RESIDUE_BYTES + FIXED_BYTES) as u64,
            work: SAMPLING_WORK * samples as f64 + SOLVING_WORK * unknowns as f64,
        })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        self.grid(task)?;
        let lens =
            |parts: Parts| (0..parts.count()).map(move |index| parts.positions(index).len() as u64);
        Ok(self.job.degrees().iter().map(|degree| self.parts_of(degree)).flat_map(lens).collect())
    }

    fn inputs(&self, _: TaskId) -> Vec<Input> {
        vec![]
    }

    fn run(&self, task: TaskId, _: Inputs, control: &Control) -> Result<Block, TaskError> {
        let by_degree = self.grid(task)?.solve(self.job.field(task.round), control)?;
        let mut sections = Vec::new();
        for (degree, residues) in self.job.degrees().iter().zip(by_degree) {
            match self.parts_of(degree) {
                parts if parts.count() == 1 => sections.push(residues),
                parts => sections.extend(residues.chunks(parts.len).map(Vec::from)),
            }
        }
        Ok(Block { sections })
    }

    fn parts(&self, degree: usize) -> u64 {
        self.parts_of(degree).count()
    }

    fn monomials(&self, Part { degree, index }: Part, _: &[Block]) -> Monomials {
        let weight = self.job.target().weight_at(degree);
        self.basis.monomials(Form::Symmetric, weight, self.parts_of(degree).positions(index)).into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let before: u64 =
            (self.job.degrees().lowest..part.degree).map(|degree| self.parts(degree)).sum();
        vec![Input::section(TaskId { round, stage: 0, index: 0 }, (before + part.index) as usize)]
    }
}

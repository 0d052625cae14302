//! The routes of the `grid` method in which no task holds a whole prime: `sharded` and `series`.
//!
//! Write the formula as Σ xʲ Gⱼ(t₁..t_b), with x the last squared side and t the symmetric functions
//! of the others. The recurrence needs, of each Gⱼ, the terms that t_bʲ divides: one for each
//! candidate. They are interpolated on a grid in t, half of the axes at a time, with the data
//! changing hands in between. Even n has two such formulas, whose *slices* alternate.
//!
//! `sharded` samples the whole formula at y = 1. `series` samples one coefficient, at t₁ = 1.

mod half;
mod join;
mod layout;
mod passes;
mod regions;
mod sampler;
mod series;
mod sheet;
mod windows;

use std::ops::Range;

use circum_algebra::Exponents;
use circum_algebra::symmetric::Shape;

use crate::basis::Basis;
use crate::{
    Block, Control, Degrees, Description, Form, Input, Inputs, Job, Part, Plan, Round, Route,
    TaskError, TaskId, Unknowns, candidates, grid,
};
use join::Join;
use layout::{Layout, Shards, Split};
use passes::Pass;
use regions::Regions;
use windows::Window;

pub(crate) const NAME: &str = "sharded-1";
pub(crate) const SERIES_NAME: &str = "series-1";

/// A task's index is its batch times this, plus its place in the stage.
const BATCH_STRIDE: u64 = 1 << 32;

/// A large coefficient has this many parts, as far as these limits on a part's candidates allow.
const USUAL_PARTS: usize = 1024;
const PART_LENS: (usize, usize) = (1 << 18, 1 << 20);

/// What one residue costs each stage, in multiplications, apart from the black box and the recurrence.
const PASS_WORK: [f64; 4] = [600.0, 1100.0, 900.0, 3500.0];
const PRODUCT_WORK: f64 = 8.0;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Sample,
    Interpolate,
    Collect,
    Join,
}

const STAGES: [(Stage, &str); 4] = [
    (Stage::Sample, "sample"),
    (Stage::Interpolate, "interpolate"),
    (Stage::Collect, "collect"),
    (Stage::Join, "join"),
];

pub(crate) struct ShardedPlan {
    job: Job,
    batches: Vec<Batch>,
}

/// The coefficients that come from the same samples.
struct Batch {
    /// For a series, how far below the top its coefficient is.
    order: Option<usize>,
    basis: Basis,
    layout: Layout,
    windows: Vec<Window>,
    regions: Regions,
    /// The black box's work for each residue of a tile.
    sampling: f64,
}

/// The cheap part of a batch.
struct Outline {
    order: Option<usize>,
    bounds: Vec<usize>,
    basis: Basis,
    /// Of the grid, and of the black box's evaluations on it.
    residues: f64,
    sampling: f64,
}

impl Outline {
    fn new(job: Job, degrees: Degrees) -> Self {
        let (polygon, weight) = (job.polygon, job.polygon.weight_at(degrees.lowest));
        let order = (job.route == Route::Series).then_some(polygon.degree() - degrees.lowest);
        let (bounds, weights, each) = match order {
            Some(order) => (
                vec![2 * weight; polygon.sides()],
                weight..=weight,
                series::multiplications(polygon, order),
            ),
            None => (
                candidates::leading_bounds(polygon),
                0..=polygon.total_weight(),
                grid::multiplications(polygon),
            ),
        };
        let basis = Basis::new(polygon, &bounds);
        let points = |weight| basis.partitions(0).count(Shape::new(polygon.sides() - 1, weight));
        let residues = weights.clone().map(|weight| basis.count(weight)).sum::<usize>() as f64;
        let sampling = each * weights.map(points).sum::<usize>() as f64;
        Self { order, bounds, basis, residues, sampling }
    }
}

/// About the work of a job by either route, without the cost of planning it.
pub(crate) fn rough_work(job: Job) -> f64 {
    let of_batch = |degrees: Degrees| {
        let Outline { residues, sampling, .. } = Outline::new(job, degrees);
        f64::from(job.expected_rounds(degrees))
            * (sampling + 2.0 * residues * PASS_WORK.iter().sum::<f64>())
    };
    job.batches().into_iter().map(of_batch).sum()
}

impl ShardedPlan {
    pub fn new(mut job: Job) -> Self {
        let memory = job.task_memory.unwrap_or(u64::MAX);
        let batch = |degrees| {
            let Outline { order, bounds, basis, residues, sampling } = Outline::new(job, degrees);
            let split = Split { polygon: job.polygon, skipped: usize::from(order.is_some()) };
            let layout = Layout::new(split, &bounds, memory);
            let windows = windows::cut(&basis, degrees, memory.saturating_sub(layout.memory(0)));
            Batch {
                order,
                basis,
                layout,
                regions: Regions::new(&windows),
                windows,
                sampling: sampling / residues,
            }
        };
        let batches: Vec<_> = job.batches().into_iter().map(batch).collect();
        // A limit that changes nothing is no part of the job, which is then the same job as without.
        let windows: usize = batches.iter().map(|batch| batch.windows.len()).sum();
        if windows == job.degrees.iter().count()
            && batches.iter().all(|batch| !batch.layout.is_constrained)
        {
            job.task_memory = None;
        }
        Self { job, batches }
    }

    fn place(&self, task: TaskId) -> Result<(&Batch, Stage, usize), TaskError> {
        let (batch, place) =
            ((task.index / BATCH_STRIDE) as usize, (task.index % BATCH_STRIDE) as usize);
        match (self.batches.get(batch), STAGES.get(task.stage)) {
            (Some(batch), Some(&(stage, _))) if place < batch.tasks(stage) => {
                Ok((batch, stage, place))
            }
            _ => Err(TaskError::Unknown(task)),
        }
    }

    /// A coefficient's batch, and that batch's number.
    fn batch_of(&self, degree: usize) -> (&Batch, u64) {
        let number = (degree - self.job.degrees.lowest).min(self.batches.len() - 1);
        (&self.batches[number], number as u64)
    }

    /// A coefficient's number of candidates, and that of each of its parts but the last.
    fn lens(&self, degree: usize) -> (usize, usize) {
        let count = self.batch_of(degree).0.basis.count(self.job.polygon.weight_at(degree));
        (count, count.div_ceil(USUAL_PARTS).clamp(PART_LENS.0, PART_LENS.1))
    }

    fn positions(&self, part: Part) -> Range<usize> {
        let (count, len) = self.lens(part.degree);
        part.index as usize * len..count.min((part.index as usize + 1) * len)
    }

    /// The lengths of a window's sections: it has one for each part that it overlaps.
    fn pieces(&self, window: &Window) -> Vec<u64> {
        let (Range { start, end }, len) = (window.positions.clone(), self.lens(window.degree).1);
        let parts = start / len..end.div_ceil(len);
        parts.map(|part| (end.min((part + 1) * len) - start.max(part * len)) as u64).collect()
    }
}

impl Batch {
    /// The half whose batches a pass goes by, and the other one.
    fn halves(&self, stage: Stage) -> (&Shards, &Shards) {
        let Layout { low, high, .. } = &self.layout;
        if stage == Stage::Interpolate { (high, low) } else { (low, high) }
    }

    fn tasks(&self, stage: Stage) -> usize {
        if stage == Stage::Join { self.windows.len() } else { self.halves(stage).0.tasks() }
    }

    /// Whether a pass reads from each task of the stage before.
    fn writers(&self, stage: Stage, place: usize) -> Vec<bool> {
        let (own, other) = self.halves(stage);
        match stage {
            Stage::Sample => vec![],
            _ => own.shared(place, other).into_iter().map(|len| len > 0).collect(),
        }
    }

    fn describe(&self, stage: Stage, place: usize) -> Description {
        let (phase, each) = (STAGES[stage as usize].1, PASS_WORK[stage as usize]);
        if stage == Stage::Join {
            let Window { positions, inputs, memory, products, .. } = &self.windows[place];
            let work =
                each * *inputs as f64 + PRODUCT_WORK * products * self.basis.polygon.sides() as f64;
            let (residues, memory) = (positions.len() as u64, memory + self.layout.memory(0));
            return Description { phase, residues, known_degree: None, memory, work };
        }
        let residues = self.halves(stage).0.residues[place];
        let work =
            residues as f64 * (each + if stage == Stage::Sample { self.sampling } else { 0.0 });
        let memory = self.layout.memory(residues);
        Description { phase, residues, known_degree: None, memory, work }
    }
}

impl Plan for ShardedPlan {
    fn job(&self) -> Job {
        self.job
    }

    fn name(&self) -> &'static str {
        if self.job.route == Route::Series { SERIES_NAME } else { NAME }
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        Unknowns::all(self.lens(degree).0 as u64)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        self.place(task).map(|(batch, stage, place)| batch.describe(stage, place))
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        let (batch, stage, place) = self.place(task)?;
        let (own, other) = batch.halves(stage);
        Ok(match stage {
            Stage::Collect => batch.regions.sections(&batch.layout, place),
            Stage::Join => self.pieces(&batch.windows[place]),
            _ => own.shared(place, other),
        })
    }

    fn barrier(&self, task: TaskId) -> Option<Range<u64>> {
        let ((batch, _, place), before) = (self.place(task).ok()?, task.stage.checked_sub(1)?);
        let first = task.index - place as u64;
        Some(first..first + batch.tasks(STAGES[before].0) as u64)
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        let (Ok((batch, stage, place)), Some(before)) = (self.place(task), self.barrier(task))
        else {
            return vec![];
        };
        let writer = |index| TaskId { stage: task.stage - 1, index, ..task };
        if stage == Stage::Join {
            let runs = batch.regions.read_by(&batch.windows[place]);
            let from = |task| runs.iter().map(move |run| Input { task, sections: run.clone() });
            return before.map(writer).flat_map(from).collect();
        }
        let writers = before.zip(batch.writers(stage, place)).filter(|&(_, writes)| writes);
        writers.map(|(index, _)| Input::section(writer(index), place)).collect()
    }

    fn run(&self, id: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        let (batch, stage, task) = self.place(id)?;
        let mut given = inputs.blocks.into_iter().flat_map(|block| block.sections);
        if stage == Stage::Join {
            let window = &batch.windows[task];
            let sections =
                Join::new(batch, window).run(id, given.collect(), &self.pieces(window), control)?;
            return Ok(Block { sections });
        }
        let from_writer = |writes| if writes { given.next() } else { Some(Vec::new()) };
        let inputs: Option<_> = batch.writers(stage, task).into_iter().map(from_writer).collect();
        let inputs = inputs.ok_or(TaskError::Inputs(id))?;
        control.kernel.run(id.round.field(), Pass { batch, id, stage, task, inputs, control })
    }

    fn parts(&self, degree: usize) -> u64 {
        let (count, len) = self.lens(degree);
        count.div_ceil(len) as u64
    }

    fn monomials(&self, part: Part) -> Vec<Exponents> {
        let weight = self.job.polygon.weight_at(part.degree);
        self.batch_of(part.degree).0.basis.monomials(Form::Symmetric, weight, self.positions(part))
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let ((batch, number), wanted) = (self.batch_of(part.degree), self.positions(part));
        let windows = &batch.windows;
        let first =
            windows.partition_point(|w| (w.degree, w.positions.end) <= (part.degree, wanted.start));
        let overlaps =
            |(_, w): &(_, &Window)| w.degree == part.degree && w.positions.start < wanted.end;
        let input = |(place, window): (u64, &Window)| {
            let task =
                TaskId { round, stage: Stage::Join as usize, index: number * BATCH_STRIDE + place };
            Input::section(
                task,
                part.index as usize - window.positions.start / self.lens(part.degree).1,
            )
        };
        (first as u64..).zip(&windows[first..]).take_while(overlaps).map(input).collect()
    }

    fn lift_work(&self, degrees: Degrees) -> f64 {
        crate::lift::work(self.job, degrees.iter().map(|degree| self.lens(degree).0 as u64).sum())
    }
}

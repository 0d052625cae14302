//! The strategies `Sharded` and `Series`: interpolation modulo a prime, in which no task holds all the
//! numbers.
//!
//! # The idea
//!
//! The formula F_n is a polynomial in y = R² and in s₁..sₙ, the elementary symmetric functions of the n
//! squared sides. For even n, r = √sₙ takes the place of sₙ. We can evaluate it anywhere, and we know its
//! *candidates*, the monomials that it can have. It is homogeneous, so its values at y = 1 are enough.
//!
//! Give each variable an axis, with a list of nodes. The exponents (e₁, e₂, …) of a candidate then also
//! name a grid *point*, which has node number eₖ on axis k. Newton's interpolation turns the values at
//! those points into the numbers that multiply those monomials, in place and one axis at a time.
//!
//! So split the axes into a *low* and a *high* half, and see the grid as a matrix with the points of one
//! half down its side and those of the other across its top. Work along the high axes stays with one low
//! point, and the other way round. A task takes some points of one half, with all their numbers, and
//! between stages the numbers change hands.
//!
//! The grid is not in s₁..sₙ themselves. Let x be the last squared side, and t₁..t_b the symmetric
//! functions of the other b = n − 1, so that sₖ = tₖ + x·tₖ₋₁. Write the formula as Σ xʲ Gⱼ(t). One
//! evaluation at t then gives a value of every Gⱼ at once, which saves most of the sampling. Since
//! sₙ = x·t_b, a monomial with sₙʲ shows up in Gⱼ with t_bʲ, and only those terms of Gⱼ are needed. They
//! are exactly as many as the candidates. A last stage *joins* x back in.
//!
//! # The triangle
//!
//! At y = 1, F_3 = s₁² − 4s₂ + s₃. Put in s₁ = t₁ + x, s₂ = t₂ + x·t₁ and s₃ = x·t₂:
//!
//! ```text
//!   F_3 = (t₁² − 4t₂) + x·(t₂ − 2t₁) + x²        needed: all of G₀, and the t₂ of G₁
//!
//!                          high half: t₂, and j
//!                             G₀          G₁
//!                           1     t₂      t₂
//!                        ┌─────┬─────┐ ┌─────┐
//!                   1    │  0  │ −4  │ │  1  │
//!     low half: t₁       ├─────┼─────┘ └─────┘
//!                   t₁   │  0  │
//!                        ├─────┤
//!                   t₁²  │  1  │
//!                        └─────┘
//! ```
//!
//! The five boxes are the candidates 1, s₁, s₁², s₂ and s₃, and hold what the third stage ends with:
//!
//! | Stage | A task takes | And does |
//! |---|---|---|
//! | sample | some low points | evaluates, and begins the high axes |
//! | interpolate | some high points | all of the low axes |
//! | collect | some low points | the rest of the high axes |
//! | join | some terms of one coefficient | goes from t and x to s |
//!
//! Here the join has nothing to do. It would if F had the term s₂² = t₂² + 2x·t₁t₂ + x²t₁²: that puts 2 into
//! the box of s₁s₃, which is the t₁t₂ of G₁, and the join takes it out again. In general it adds to each
//! number a combination of earlier ones.
//!
//! # Words
//!
//! | Word | Meaning | See |
//! |---|---|---|
//! | coefficient | the polynomial in s₁..sₙ that multiplies one power of y, its *degree* | |
//! | weight | Σ k·eₖ, of a monomial. All those of one coefficient have the same | |
//! | residue | a number modulo the prime | |
//! | block, section | what a task makes, and a list of residues in it that can be read alone | |
//! | part | a run of one coefficient's terms, which is saved as one file | |
//! | band | degrees that share their samples: all the job's for `Sharded`, one for `Series` | `band` |
//! | slice | the high points of one Gⱼ. For even n each j has two *parities*, without r and with it | `split` |
//! | row | one of the numbers λ₁ ≥ … ≥ λₙ that name a monomial | `split` |
//! | load | two numbers of a point, which decide the points of the other half that it *pairs* with | `split` |
//! | strip | 32 points of a half, or 8, which are worked on together, one in each lane of a vector | `half` |
//! | tier, lead | the strips of one height; a strip's first point | `half` |
//! | chain | points that differ on one axis only, in order along it | `half` |
//! | tile | where a strip of each half cross; the unit in which numbers change hands | `layout` |
//! | shard | the strips that one task takes | `layout` |
//! | sheet | one strip with all its tiles, while a thread works on it | `sheet` |
//! | level, cell | the value of the row λ_b; a coefficient's terms of one slice and level | `windows` |
//! | window | the terms that one join task makes | `windows` |
//! | region | terms that the same windows read, and so travel together | `regions` |
//!
//! `Series` differs in two things. It samples one of the top coefficients, and not the whole formula at
//! y = 1. That coefficient is homogeneous, so t₁ is fixed at 1 and is no axis.

mod band;
#[cfg(test)]
mod geometry_tests;
mod half;
mod join;
mod layout;
mod passes;
mod regions;
mod sampler;
mod sheet;
mod split;
mod windows;

use std::ops::Range;

use circum_engine::{
    Block, Control, Degrees, Description, Input, Inputs, Job, Monomials, Part, Plan, Round,
    TaskError, TaskId, Unknowns,
};

use strum::VariantArray;

use crate::primes;
use crate::terms::parts::Parts;
use crate::{BAND_STRIDE, Form, PolygonJob, Strategy};
pub(crate) use band::rough_work;
use band::{Band, Stage};
use join::Join;
use passes::Pass;
use windows::Window;

const NAME: &str = "sharded-1";
const SERIES_NAME: &str = "series-1";

pub(crate) struct ShardedPlan {
    job: PolygonJob,
    planned: Job,
    bands: Vec<Band>,
}

impl ShardedPlan {
    pub fn new(mut job: PolygonJob) -> Self {
        let bands = Vec::from_iter(job.bands().into_iter().map(|degrees| Band::new(job, degrees)));
        let windows: usize = bands.iter().map(|band| band.windows.len()).sum();
        // If the limit on memory has cut nothing, this is the same job as without it, and shares its blocks.
        if windows == job.degrees().iter().count()
            && bands.iter().all(|band| !band.layout.is_constrained)
        {
            job.strategy.forget_limit();
        }
        let name = if let Strategy::Series { .. } = job.strategy { SERIES_NAME } else { NAME };
        Self { job, planned: job.planned(name, None), bands }
    }

    /// A task's band, its stage, and its place there.
    fn locate(&self, task: TaskId) -> Result<(&Band, Stage, usize), TaskError> {
        let (band, place) =
            ((task.index / BAND_STRIDE) as usize, (task.index % BAND_STRIDE) as usize);
        match (self.bands.get(band), Stage::VARIANTS.get(task.stage)) {
            (Some(band), Some(&stage)) if place < band.tasks(stage) => Ok((band, stage, place)),
            _ => Err(TaskError::Unknown(task)),
        }
    }

    /// There is one band, or one for each degree.
    fn band_number(&self, degree: usize) -> usize {
        (degree - self.job.degrees().lowest).min(self.bands.len() - 1)
    }

    fn parts_of(&self, degree: usize) -> Parts {
        Parts::new(
            self.bands[self.band_number(degree)].basis.count(self.job.target().weight_at(degree)),
        )
    }

    /// The lengths of a window's sections: it has one for each part that it overlaps.
    fn window_sections(&self, window: &Window) -> Vec<u64> {
        self.parts_of(window.degree)
            .split(window.positions.clone())
            .map(|it| it.len() as u64)
            .collect()
    }
}

impl Plan for ShardedPlan {
    fn job(&self) -> &Job {
        &self.planned
    }

    fn summary(&self) -> &'static str {
        match self.job.strategy {
            Strategy::Series { .. } => {
                "interpolating each coefficient, from a truncated series in 1/y"
            }
            _ => "interpolating the whole formula, in shards",
        }
    }

    fn bands(&self) -> Vec<Degrees> {
        self.job.bands()
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        Unknowns::all(self.parts_of(degree).candidates as u64)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        self.locate(task).map(|(band, stage, place)| band.describe(stage, place))
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        let (band, stage, place) = self.locate(task)?;
        let (own, other) = band.shards(stage);
        Ok(match stage {
            Stage::Sample | Stage::Interpolate => own.shared(place, other),
            Stage::Collect => band.regions.sections(&band.layout, place),
            Stage::Join => self.window_sections(&band.windows[place]),
        })
    }

    fn barrier(&self, task: TaskId) -> Option<Range<u64>> {
        let ((band, _, place), before) = (self.locate(task).ok()?, task.stage.checked_sub(1)?);
        let first = task.index - place as u64;
        Some(first..first + band.tasks(Stage::VARIANTS[before]) as u64)
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        let (Ok((band, stage, place)), Some(before)) = (self.locate(task), self.barrier(task))
        else {
            return vec![];
        };
        let writer = |index| TaskId { stage: task.stage - 1, index, ..task };
        if stage == Stage::Join {
            let runs = band.regions.read_by(&band.windows[place]);
            let from = |task| runs.iter().map(move |run| Input { task, sections: run.clone() });
            return before.map(writer).flat_map(from).collect();
        }
        let writers = before.zip(band.writers(stage, place)).filter(|&(_, writes)| writes);
        writers.map(|(index, _)| Input::section(writer(index), place)).collect()
    }

    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        let (band, stage, place) = self.locate(task)?;
        let mut given = inputs.blocks.into_iter().flat_map(|block| block.sections);
        if stage == Stage::Join {
            let window = &band.windows[place];
            let sections = Join::new(band, window).run(
                task,
                given.collect(),
                &self.window_sections(window),
                control,
            )?;
            return Ok(Block { sections });
        }
        let from_writer = |writes| if writes { given.next() } else { Some(Vec::new()) };
        let inputs: Option<_> = band.writers(stage, place).into_iter().map(from_writer).collect();
        let inputs = inputs.ok_or(TaskError::Inputs(task))?;
        control
            .kernel
            .run(primes::field(task.round), Pass { band, task, stage, place, inputs, control })
    }

    fn parts(&self, degree: usize) -> u64 {
        self.parts_of(degree).count()
    }

    fn monomials(&self, part: Part, _: &[Block]) -> Monomials {
        let (band, weight) =
            (&self.bands[self.band_number(part.degree)], self.job.target().weight_at(part.degree));
        band.basis
            .monomials(Form::Symmetric, weight, self.parts_of(part.degree).positions(part.index))
            .into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let (band, wanted) =
            (self.band_number(part.degree), self.parts_of(part.degree).positions(part.index));
        let windows = &self.bands[band].windows;
        let first = windows
            .partition_point(|it| (it.degree, it.positions.end) <= (part.degree, wanted.start));
        let overlaps =
            |(_, it): &(_, &Window)| it.degree == part.degree && it.positions.start < wanted.end;
        let input = |(place, window): (u64, &Window)| {
            let task = TaskId {
                round,
                stage: Stage::Join as usize,
                index: band as u64 * BAND_STRIDE + place,
            };
            let first_part = window.positions.start / self.parts_of(part.degree).len;
            Input::section(task, part.index as usize - first_part)
        };
        (first as u64..).zip(&windows[first..]).take_while(overlaps).map(input).collect()
    }
}

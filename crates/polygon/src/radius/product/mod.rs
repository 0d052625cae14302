//! The strategy `Product`: any coefficients, without the others, from the formula with one side fewer.
//!
//! # The idea
//!
//! Let x and x′ be the last two squared sides, and t₁..t_b the symmetric functions of the other b = n − 2.
//! Two sides can turn the same way or opposite ways, so the diagonal that cuts them off has two lengths.
//! The formula is the product of two *factors*, one for each. For the nonagon:
//!
//! ```text
//!   F_9 = Q(t, X) · Q(t, X′)       X and X′ are the two squared diagonals
//!   Q = F_8⁺ · F_8⁻                the octagon's formula, in both crossing parities
//! ```
//!
//! Write the formula as Σ xʲ x′ʲ′ Hⱼⱼ′(t), and call each Hⱼⱼ′ a *slice*. A slice is a fixed combination of
//! products of the factors' coefficients in X. Those are known term by term, so they can be kept apart by
//! weight. One coefficient of the formula has one weight, and so takes just a few dot products.
//!
//! That gives every slice's value at a point t. The slices are interpolated side by side, and two joins
//! take them from t, x and x′ to s₁..sₙ:
//!
//! | Step | From | To | In |
//! |---|---|---|---|
//! | table | the cosine identity | the smaller formula, modulo the prime | `factor` |
//! | cascade | that | its values at a point | `table`, `cascade` |
//! | multiply | those | the two factors there | `factors` |
//! | mix | those | the slices there | `products`, `mixing` |
//! | interpolate | values on the whole grid | the slices' terms | `sample`, `hand`, `cells` |
//! | join | those | the coefficient's terms | `circum_algebra::symmetric::Join` |
//!
//! One task does all of that for a band of degrees and one prime, if it fits. If not, the first five
//! steps are one stage and the join another.
//!
//! # Words
//!
//! | Word | Meaning | See |
//! |---|---|---|
//! | polynomial | the terms of one coefficient that have one parity: without r, or with it | `coefficient` |
//! | level, cell | the exponent of t_b; a slice's terms of one level | `circum_algebra::symmetric::Cell` |
//! | diagonal, order | a polynomial's slices with one j + j′; their degree in x and x′ | `coefficient` |
//! | base, fibre | a point of t₂..t_(b−1); the points above it along t_b | `axes` |
//! | fence | the bound past which a base needs no sample | `fence` |
//! | bundle, member, head | polynomials side by side; one of them; a point of the first two axes | `circum_algebra::interpolation::Frame` |
//! | band, group | degrees that share their points; the diagonals that one task takes | `band`, `cutter` |
//! | window, piece | the cells that one task joins; a section of its block | `windows`, `pieces` |

mod axes;
mod band;
mod cascade;
mod cells;
mod coefficient;
mod cost;
mod cutter;
mod factor;
mod factors;
mod fence;
mod fibre;
mod grid;
mod hand;
mod mixing;
mod pieces;
mod products;
mod sample;
mod sampler;
mod stages;
mod table;
mod tasks;
mod transpose;
mod windows;

use std::ops::Range;
use std::sync::OnceLock;

use circum_algebra::symmetric::Cell;
use circum_engine::{
    Block, Control, Degrees, Description, Input, Inputs, Job, JobError, Monomials, Part, Plan,
    Round, TaskError, TaskId, Unknowns,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::terms::parts::Parts;
use crate::{BAND_STRIDE, Feature, Form, PolygonJob};
use band::{Band, BandCut, Group, Setting};
use coefficient::Polynomial;
use cost::Cost;
use cutter::Cutter;
use pieces::Piece;
use tasks::Stretch;
use windows::Window;

const NAME: &str = "product-1";

/// A band that one task does has only the first stage.
const SAMPLE: usize = 0;
const JOIN: usize = 1;

pub(crate) struct ProductPlan {
    job: PolygonJob,
    planned: Job,
    setting: Setting,
    /// The highest degrees first, which are the cheapest.
    bands: Vec<Band>,
    pieces: Vec<OnceLock<Vec<Piece>>>,
}

enum Step<'a> {
    Fused(Cost),
    Sample(&'a Group),
    /// With the window's number.
    Join(usize),
}

impl ProductPlan {
    /// With the `cut` that was stored with the job, or else with a new one.
    pub fn new(mut job: PolygonJob, cut: Option<&Value>) -> Result<Self, JobError> {
        Feature::ProductRoute.ensure_reaches(job.request.polygon)?;
        let setting = Setting::new(job.target());
        let bands = match cut {
            Some(cut) => (Vec::<BandCut>::deserialize(cut).ok())
                .and_then(|cut| setting.bands(job.degrees(), &cut))
                .ok_or_else(|| JobError::Malformed("its cut does not fit it".into()))?,
            None => {
                let (mut cutter, asked) =
                    (Cutter::new(&setting, job.strategy.memory_limit()), Job::from(job));
                let bands =
                    cutter.bands(job.degrees(), |it| asked.expected_rounds(Degrees::only(it)));
                // If the limit has cut nothing, this is the same job as without it, and shares its blocks.
                if !cutter.is_constrained {
                    job.strategy.forget_limit();
                }
                bands
            }
        };
        let cut = json!(Vec::from_iter(bands.iter().map(Band::cut)));
        let pieces = bands.iter().map(|_| OnceLock::new()).collect();
        Ok(Self { job, planned: job.planned(NAME, Some(cut)), setting, bands, pieces })
    }

    /// The number of a task's band, and what it does there.
    fn locate(&self, task: TaskId) -> Result<(usize, Step<'_>), TaskError> {
        let (number, place) =
            ((task.index / BAND_STRIDE) as usize, (task.index % BAND_STRIDE) as usize);
        let band = self.bands.get(number).ok_or(TaskError::Unknown(task))?;
        let step = match (band.fused, task.stage) {
            (Some(cost), SAMPLE) => (place == 0).then_some(Step::Fused(cost)),
            (None, SAMPLE) => band.groups.get(place).map(Step::Sample),
            (None, JOIN) => (place < band.windows.len()).then_some(Step::Join(place)),
            _ => None,
        };
        Ok((number, step.ok_or(TaskError::Unknown(task))?))
    }

    fn parts_of(&self, degree: usize) -> Parts {
        Parts::new(self.setting.basis.count(self.job.target().weight_at(degree)))
    }

    fn pieces(&self, band: usize) -> &[Piece] {
        self.pieces[band].get_or_init(|| pieces::list(&self.setting, &self.bands[band]))
    }

    /// The terms of each of a window's sections, among those of its polynomial.
    fn runs(&self, band: usize, window: usize) -> Vec<Range<usize>> {
        let own = self.pieces(band).iter().filter(|piece| piece.window == window);
        own.map(|piece| piece.start..piece.start + piece.positions.len()).collect()
    }

    fn polynomial(&self, window: &Window) -> Polynomial<'_> {
        let mut both = self.setting.polynomials(Degrees::only(window.degree));
        both.find(|it| it.parity == window.parity).expect("a window is cut from a polynomial")
    }

    /// The sections of a group's block, each with its parity.
    fn cells(&self, band: &Band, group: &Group) -> Vec<(usize, Cell)> {
        let of = |it: Polynomial<'_>| it.cells().into_iter().map(move |cell| (it.parity, cell));
        let all = self.setting.polynomials(band.degrees).flat_map(of);
        all.filter(|(_, cell)| group.sums.contains(&(cell.powers[0] + cell.powers[1]))).collect()
    }

    /// The cells that a window reads, in the order of its inputs: each with its group and section.
    fn reads(&self, band: &Band, window: &Window) -> Vec<(usize, usize, Cell)> {
        let mut reads = Vec::new();
        for (place, group) in band.groups.iter().enumerate() {
            let cells = self.cells(band, group).into_iter().enumerate();
            let own = cells.filter(|(_, (parity, cell))| {
                *parity == window.parity && window.reach.contains(cell)
            });
            reads.extend(own.map(|(section, (_, cell))| (place, section, cell)));
        }
        reads
    }
}

impl Plan for ProductPlan {
    fn job(&self) -> &Job {
        &self.planned
    }

    fn summary(&self) -> &'static str {
        "interpolating bands of coefficients, from the formula with one side fewer"
    }

    fn bands(&self) -> Vec<Degrees> {
        self.bands.iter().map(|band| band.degrees).collect()
    }

    /// Unless memory is short, a smaller polygon than the nonagon is done in a moment.
    fn finishes_by_band(&self) -> bool {
        self.job.request.polygon.sides() > 8 || self.job.strategy.memory_limit() < u64::MAX
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        Unknowns::all(self.parts_of(degree).candidates as u64)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let (number, step) = self.locate(task)?;
        let band = &self.bands[number];
        let (phase, residues, Cost { memory, work }) = match step {
            Step::Fused(cost) => ("sample", band.groups[0].residues, cost),
            Step::Sample(group) => ("sample", group.residues, group.cost),
            Step::Join(place) => {
                let Window { runs, cost, .. } = &band.windows[place];
                ("join", runs.iter().map(Range::len).sum(), *cost)
            }
        };
        Ok(Description { phase, residues: residues as u64, known_degree: None, memory, work })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        let (number, step) = self.locate(task)?;
        let band = &self.bands[number];
        let runs = match step {
            Step::Fused(_) => {
                (0..band.windows.len()).flat_map(|it| self.runs(number, it)).collect()
            }
            Step::Sample(group) => {
                self.cells(band, group).into_iter().map(|(_, cell)| cell.positions).collect()
            }
            Step::Join(place) => self.runs(number, place),
        };
        Ok(runs.into_iter().map(|run| run.len() as u64).collect())
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        let Ok((number, Step::Join(place))) = self.locate(task) else { return vec![] };
        let band = &self.bands[number];
        let input = |run: &[(usize, usize, Cell)]| {
            let index = number as u64 * BAND_STRIDE + run[0].0 as u64;
            Input {
                task: TaskId { stage: SAMPLE, index, ..task },
                sections: run[0].1..run[0].1 + run.len(),
            }
        };
        self.reads(band, &band.windows[place])
            .chunk_by(|a, b| (a.0, a.1 + 1) == (b.0, b.1))
            .map(input)
            .collect()
    }

    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        let ((number, step), whole) =
            (self.locate(task)?, Stretch { control, start: 0.0, len: 1.0 });
        let band = &self.bands[number];
        let sections = match step {
            Step::Fused(cost) => self.sample_and_join(task.round, number, cost, control)?,
            Step::Sample(group) => self.sample(task.round, band, group, whole)?,
            Step::Join(place) => self.join_inputs(task, number, place, inputs, whole)?,
        };
        Ok(Block { sections })
    }

    fn parts(&self, degree: usize) -> u64 {
        self.parts_of(degree).count()
    }

    fn monomials(&self, part: Part, _: &[Block]) -> Monomials {
        let (weight, positions) = (
            self.job.target().weight_at(part.degree),
            self.parts_of(part.degree).positions(part.index),
        );
        self.setting.basis.monomials(Form::Symmetric, weight, positions).into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let number = self.bands.partition_point(|band| band.degrees.lowest > part.degree);
        let (pieces, wanted) =
            (self.pieces(number), self.parts_of(part.degree).positions(part.index));
        let before = |position| {
            pieces.partition_point(|it| (it.degree, it.positions.start) < (part.degree, position))
        };
        let mut inputs: Vec<Input> = Vec::new();
        for piece in &pieces[before(wanted.start)..before(wanted.end)] {
            let (stage, place) =
                if self.bands[number].fused.is_some() { (SAMPLE, 0) } else { (JOIN, piece.window) };
            let task = TaskId { round, stage, index: number as u64 * BAND_STRIDE + place as u64 };
            match inputs.last_mut() {
                Some(last) if (last.task, last.sections.end) == (task, piece.section) => {
                    last.sections.end += 1
                }
                _ => inputs.push(Input::section(task, piece.section)),
            }
        }
        inputs
    }
}

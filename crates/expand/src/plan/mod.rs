//! An expansion as the engine's tasks.
//!
//! ```text
//!   prime 1:   survey: slices of all layers ──▶ the pilot settles the cut ──▶ solve: a group of classes ──▶ keys, residues
//!   others:    sample: slices of the first layer ───────────────────────────▶ solve: the same group ──────▶ residues
//! ```
//!
//! A class is a random sample of the terms. So the *pilot*, which peels a few classes, tells whether the throws
//! are large enough, and where to part the terms. A small job has no survey, and its solving task samples for itself.
//! That task may instead multiply the circuit out, and then makes the same kind of block.
//!
//! A sampling block has, for each of its primes, the pilot's section and then one for each group. A solving block
//! has two sections for each prime and part: the keys of the terms that this prime was the first to show, and
//! then the residues of the first prime's terms followed by those of the new ones.

mod cut;
mod images;
mod pilot;
mod solving;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use circum_algebra::parallel;
use circum_engine::{
    Block, Control, Description, Images, Input, Inputs, Job, JobError, Monomials, Part, Plan,
    Round, TaskError, TaskId, Unknowns, Work,
};
use serde_json::Value;

use crate::compile::Compiled;
use crate::interpolation::keys::Keys;
use crate::interpolation::peeling::Samples;
use crate::interpolation::sampler::{Layer, Sampler};
use crate::interpolation::scheme::Throw;
use crate::multiplication::Expanded;
use crate::program::Evaluator;
pub use cut::{Cut, PRIME_BITS};

pub const NAME: &str = "peeling-1";

const SURVEY: usize = 0;
const SAMPLE: usize = 1;
const SOLVE: usize = 2;

/// A quicker multiplication is done again after a kill, since saving its block would take a good share of its time.
const WORTH_SAVING: f64 = 4e9;

/// Gives the compiled text of a job, which only running a task needs.
pub type Source = fn(&Job) -> Result<&Compiled, TaskError>;

pub struct Peeling {
    job: Job,
    cut: Cut,
    keys: Keys,
    parts: usize,
    source: Source,
}

/// What a sampling task evaluates.
struct Piece {
    throw: Throw,
    layer: usize,
    slices: Range<u64>,
}

impl Peeling {
    /// The job must have its cut.
    pub fn new(job: Job, source: Source) -> Result<Self, JobError> {
        let cut = Cut::read(job.way.cut.as_ref())
            .ok_or_else(|| JobError::Malformed("it has no cut".into()))?;
        Ok(Self { keys: Keys::new(&cut.scheme.shape), parts: cut.parts(), job, cut, source })
    }

    /// The rounds that a task serves. The survey has taken the first from its sampling tasks.
    fn rounds(&self, task: TaskId) -> Range<u32> {
        match task.stage {
            SURVEY => 0..1,
            SAMPLE => task.round.0.max(1)..task.round.0 + self.cut.primes_per_task,
            _ => task.round.0..task.round.0 + self.cut.primes_per_task,
        }
    }

    fn task(&self, round: u32, stage: usize, index: u64) -> TaskId {
        TaskId { round: Round(round - round % self.cut.primes_per_task), stage, index }
    }

    /// One section of each sampling task of a `round`, throw by throw and layer by layer. A task's index stays
    /// the same when the survey adds throws.
    fn samples(&self, throws: &[Throw], round: u32, section: usize) -> Vec<Input> {
        let (stage, mut inputs) = (if round == 0 { SURVEY } else { SAMPLE }, Vec::new());
        for &throw in throws.iter().filter(|_| self.cut.sharing.is_some()) {
            for layer in 0..self.cut.layers(throw, round == 0) as u64 {
                for piece in 0..self.pieces(throw) {
                    let task = self.task(round, stage, throw.id << 40 | layer << 32 | piece);
                    let before = (round - self.rounds(task).start) as usize
                        * (self.cut.groups() as usize + 1);
                    inputs.push(Input::section(task, before + section));
                }
            }
        }
        inputs
    }

    fn surveyed(&self) -> &[Throw] {
        if self.cut.count.is_some() { self.cut.count.as_slice() } else { &self.cut.throws }
    }

    fn pieces(&self, throw: Throw) -> u64 {
        self.cut.scheme.slices(throw.bins).div_ceil(self.cut.slices_per_task())
    }

    /// Gathers the blocks of [`Self::samples`], which must be those of so many `classes`. `None` if they are not.
    fn gathered(
        &self,
        throws: &[Throw],
        round: u32,
        classes: usize,
        blocks: &mut impl Iterator<Item = Block>,
    ) -> Option<Vec<Samples>> {
        let (scheme, prime) = (&self.cut.scheme, self.cut.field(round).prime());
        let of_throw = |&throw: &Throw| {
            let layer = |_| {
                let pieces = Vec::from_iter(
                    blocks.take(self.pieces(throw) as usize).flat_map(|block| block.sections),
                );
                let len = (throw.bins / scheme.classes) as usize * classes * scheme.rows();
                let is_sound = pieces.iter().map(Vec::len).sum::<usize>() == len
                    && pieces.iter().flatten().all(|&it| it < prime);
                is_sound.then_some(Layer { pieces })
            };
            let layers =
                (0..self.cut.layers(throw, round == 0)).map(layer).collect::<Option<_>>()?;
            Some(Samples { weights: scheme.weights(throw).into(), layers })
        };
        throws.iter().map(of_throw).collect()
    }

    fn piece(&self, task: TaskId) -> Result<Piece, TaskError> {
        let throw = self
            .cut
            .throws
            .iter()
            .chain(&self.cut.count)
            .find(|throw| throw.id == task.index >> 40)
            .filter(|_| task.stage < SOLVE);
        let (&throw, layer) =
            (throw.ok_or(TaskError::Unknown(task))?, (task.index >> 32 & 0xff) as usize);
        let first = (task.index & 0xffff_ffff) * self.cut.slices_per_task();
        let slices =
            first..self.cut.scheme.slices(throw.bins).min(first + self.cut.slices_per_task());
        let is_known = !slices.is_empty()
            && layer < self.cut.layers(throw, task.stage == SURVEY)
            && self.cut.sharing.is_some();
        is_known.then_some(Piece { throw, layer, slices }).ok_or(TaskError::Unknown(task))
    }

    fn group(&self, group: u64) -> Vec<u64> {
        let size = self.cut.scheme.classes / self.cut.groups();
        (group * size..(group + 1) * size).collect()
    }

    /// The classes in each section of a sampling block.
    fn shares(&self, task: TaskId) -> Vec<Vec<u64>> {
        let pilot = if task.stage == SURVEY { pilot::classes(&self.cut) } else { vec![] };
        std::iter::once(pilot)
            .chain((0..self.cut.groups()).map(|group| self.group(group)))
            .collect()
    }

    fn sample(&self, task: TaskId, samplers: &[Sampler<'_>]) -> Result<Block, TaskError> {
        let (Piece { throw, layer, slices }, shares) = (self.piece(task)?, self.shares(task));
        let (weights, slices) = (self.cut.scheme.weights(throw), Vec::from_iter(slices));
        let mut sections = Vec::from_iter(
            self.sections(task)?.into_iter().map(|len| Vec::with_capacity(len as usize)),
        );
        for some in slices.chunks(rayon::current_num_threads().min(cut::THREADS as usize)) {
            let both = samplers.iter().zip(sections.chunks_mut(shares.len()));
            parallel::try_map(both, |(sampler, sections)| {
                let all = parallel::try_map(some, |&slice| sampler.slice(&weights, layer, slice))?;
                for (section, classes) in sections.iter_mut().zip(&shares) {
                    all.iter().for_each(|rows| sampler.share(rows, classes, section));
                }
                Ok::<_, TaskError>(())
            })?;
        }
        Ok(Block { sections })
    }

    /// The block that peeling would make, but with its terms in order, if the `task` can multiply its job out.
    fn multiplied(
        &self,
        task: TaskId,
        compiled: &Compiled,
        control: &Control,
    ) -> Result<Option<Block>, TaskError> {
        let Some(multiplication) = self.cut.multiplication.filter(|_| task.round.0 == 0) else {
            return Ok(None);
        };
        let fields = Vec::from_iter(self.rounds(task).map(|round| self.cut.field(round)));
        let report = |work: f64| control.report((work / multiplication.work).min(1.0) as f32);
        let Some(Expanded { keys, residues }) =
            multiplication.run(compiled, &self.keys, &fields, &report)?
        else {
            return Ok(None);
        };
        let (len, mut keys, mut sections) =
            (residues[0].len().div_ceil(self.parts), &keys[..], Vec::new());
        let next = |rest: &mut &[u64], len: usize| {
            Vec::from(rest.split_off(..len.min(rest.len())).unwrap_or_default())
        };
        for own in residues {
            let mut rest = &own[..];
            for _ in 0..self.parts {
                sections.extend([next(&mut keys, len * self.keys.words), next(&mut rest, len)]);
            }
        }
        Ok(Some(Block { sections }))
    }

    /// The sections of each group's block that hold a `part` in a `round`.
    fn solved(&self, part: Part, round: u32, offsets: Range<usize>) -> Vec<Input> {
        let first =
            2 * ((round % self.cut.primes_per_task) as usize * self.parts + part.index as usize);
        let input = |group| Input {
            task: self.task(round, SOLVE, group),
            sections: first + offsets.start..first + offsets.end,
        };
        (0..self.cut.groups()).map(input).collect()
    }
}

impl Plan for Peeling {
    fn job(&self) -> &Job {
        &self.job
    }

    fn summary(&self) -> &'static str {
        if self.cut.multiplication.is_some() {
            "multiplies the expression out"
        } else if self.cut.scheme.is_dense() {
            "interpolates on all the monomials within its degrees"
        } else {
            "finds the terms by sparse interpolation"
        }
    }

    fn survey(&self) -> Vec<Input> {
        self.samples(self.surveyed(), 0, 0)
    }

    fn settle(&self, findings: Vec<Block>) -> Result<Value, TaskError> {
        let (classes, first) = (pilot::classes(&self.cut), self.task(0, SURVEY, 0));
        let samples = self
            .gathered(self.surveyed(), 0, classes.len(), &mut findings.into_iter())
            .ok_or(TaskError::Inputs(first))?;
        Ok(pilot::settle(&self.cut, &(self.source)(&self.job)?.program, &self.keys, samples)?
            .to_value())
    }

    fn unknowns(&self, _: usize) -> Unknowns {
        Unknowns::all(self.cut.terms as u64)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let (cut, primes, discovers) =
            (&self.cut, self.rounds(task).len() as f64, task.round.0 == 0);
        let (phase, residues, memory, work) = if task.stage == SOLVE && task.index < cut.groups() {
            let work = cut.solve_work(discovers) + cut.solve_work(false) * (primes - 1.0);
            let multiplying = cut.multiplication.filter(|_| discovers);
            let work = multiplying.map_or(work, |it| Work::plain(it.work));
            ("solve", cut.solve_values(discovers) as u64, cut.solve_memory(discovers), work)
        } else {
            let Piece { throw, slices, .. } = self.piece(task)?;
            let points = (slices.end - slices.start) * throw.bins.min(cut.scheme.slice);
            let work = cut.work_of_slices(points as f64 / cut.scheme.slice as f64) * primes;
            let classes = cut.scheme.classes
                + if task.stage == SURVEY { pilot::classes(cut).len() as u64 } else { 0 };
            let residues =
                points / cut.scheme.classes * classes * cut.scheme.rows() as u64 * primes as u64;
            (
                if task.stage == SURVEY { "survey" } else { "sample" },
                residues,
                cut.sample_memory(),
                work,
            )
        };
        Ok(Description { phase, residues, known_degree: None, memory, work })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        let (Piece { throw, slices, .. }, scheme) = (self.piece(task)?, &self.cut.scheme);
        let of_class = (slices.end - slices.start) * throw.bins.min(scheme.slice) / scheme.classes
            * scheme.rows() as u64;
        Ok(Vec::from_iter(self.shares(task).iter().map(|classes| classes.len() as u64 * of_class))
            .repeat(self.rounds(task).len()))
    }

    /// Far more than is expected, since an estimate that is too low must not fail the job.
    fn most_residues(&self, task: TaskId) -> Result<Option<u64>, TaskError> {
        let points =
            self.cut.points(false) * self.cut.scheme.rows() as f64 / self.cut.groups() as f64;
        let values = (16.0 * points + 1e6)
            * (self.keys.words + 1) as f64
            * f64::from(self.cut.primes_per_task);
        Ok((task.stage == SOLVE).then_some(values as u64))
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        if task.stage != SOLVE {
            return vec![];
        }
        let listing = Input { task: self.task(0, SOLVE, task.index), sections: 0..2 * self.parts };
        let samples = self
            .rounds(task)
            .flat_map(|round| self.samples(&self.cut.throws, round, 1 + task.index as usize));
        (task.round.0 > 0).then_some(listing).into_iter().chain(samples).collect()
    }

    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        let (compiled, cut) = ((self.source)(&self.job)?, &self.cut);
        let program = &compiled.program;
        if program.results() != cut.scheme.rows() {
            return Err(TaskError::Refused("its cut does not fit its text".into()));
        }
        if let Some(block) = self.multiplied(task, compiled, control)? {
            return Ok(block);
        }
        let (done, work) = (AtomicU64::new(0), self.describe(task)?.work.total());
        let per_point = cut.work_of_slices(1.0).total() / cut.scheme.slice as f64;
        let report = |points| {
            control.report(
                ((done.fetch_add(points, Relaxed) + points) as f64 * per_point / work).min(1.0)
                    as f32,
            )
        };
        let sampler = |round| {
            Sampler::new(
                &cut.scheme,
                Evaluator::new(program, control.kernel, cut.field(round)),
                &report,
            )
        };
        if task.stage != SOLVE {
            return self.sample(task, &parallel::map(self.rounds(task), sampler));
        }
        let (mut blocks, classes) = (inputs.blocks.into_iter(), self.group(task.index));
        let listing = (task.round.0 > 0).then(|| blocks.next().unwrap_or_default());
        let mut rounds = Vec::new();
        for round in self.rounds(task) {
            let samples = cut.sharing.as_ref().map(|_| {
                self.gathered(&cut.throws, round, classes.len(), &mut blocks)
                    .ok_or(TaskError::Inputs(task))
            });
            rounds.push((round, samples.transpose()?));
        }
        let splitters = match &listing {
            Some(listing) if cut.sharing.is_none() => listing
                .sections
                .iter()
                .step_by(2)
                .skip(1)
                .flat_map(|keys| keys.iter().take(self.keys.words))
                .copied()
                .collect(),
            _ => cut.splitters().to_vec(),
        };
        solving::Solver { cut, splitters, keys: &self.keys, classes: &classes, sampler: &sampler }
            .run(task, listing, rounds)
    }

    fn is_worth_saving(&self, _: TaskId) -> bool {
        self.cut.multiplication.is_none_or(|it| it.work > WORTH_SAVING)
    }

    fn parts(&self, _: usize) -> u64 {
        self.parts as u64
    }

    fn listing(&self, part: Part) -> Vec<Input> {
        self.solved(part, 0, 0..1)
    }

    fn monomials(&self, part: Part, listing: &[Block]) -> Monomials {
        self.images(part, listing, vec![])
            .map_or_else(|| Monomials::new(1, vec![]), |images| images.monomials)
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        self.solved(part, round.0, usize::from(round.0 == 0)..2)
    }

    fn images(&self, _: Part, listing: &[Block], rounds: Vec<Vec<Block>>) -> Option<Images> {
        images::sorted(&self.keys, listing, rounds)
    }

    /// Lifting from many primes is dear, so it is not tried while they are surely too few.
    fn fewest_rounds(&self, _: usize) -> u32 {
        if self.cut.primes_per_task > 1 { (0.6 * cut::primes_for(self.cut.bits)) as u32 } else { 1 }
    }

    fn rounds_at_once(&self) -> u32 {
        self.cut.primes_per_task
    }
}

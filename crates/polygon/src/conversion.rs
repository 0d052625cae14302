//! A last stage that changes the form of each coefficient, modulo each prime.

use std::ops::Range;

use circum_algebra::PrimeField;
use circum_algebra::kernel::Kernel;
use circum_engine::{
    Block, Control, Degrees, Description, Input, Inputs, Job, JobError, Label, Monomials, Part,
    Plan, Round, TaskError, TaskId, Terms, Unknowns, Work,
};

use crate::terms::basis::Basis;
use crate::{Form, PolygonJob};

/// What follows the name of the plan whose result is converted.
const SUFFIX: &str = "+convert-1";

/// Later than any method's. Task number d converts the coefficient of y^d.
const STAGE: usize = 9;

/// What a candidate costs: bytes at the task's peak, and time in multiplications.
const BYTES: u64 = 80;
const WORK: f64 = 3500.0;

/// For the binomials, and the lanes of a small coefficient.
const TABLE_BYTES: u64 = 192 << 10;

/// The plan of a job whose coefficients come in the other form.
pub struct Conversion {
    job: PolygonJob,
    planned: Job,
    from: Form,
    /// `None` if they come as [known](Inputs::known) terms.
    inner: Option<Box<dyn Plan>>,
    basis: Basis,
}

impl Conversion {
    /// Makes `job` from the result of `inner`, which is the same job in the other form.
    pub(crate) fn after(inner: Box<dyn Plan>, mut job: PolygonJob) -> Self {
        let way = &inner.job().way;
        if way.task_memory.is_none() {
            job.strategy.forget_limit();
        }
        let planned = job.planned(&format!("{}{SUFFIX}", inner.name()), way.cut.clone());
        let (from, basis) = (job.strategy.natural_form(), Basis::polytope(job.target()));
        Self { job, planned, from, inner: Some(inner), basis }
    }

    /// Rewrites a finished formula, which the runner supplies, in another `form`.
    pub fn of_saved(source: &Label, form: Form) -> Result<Box<dyn Plan>, JobError> {
        let saved = PolygonJob::of(&source.clone().into())?;
        let (job, from) = (saved.in_form(form), saved.request.form);
        job.validate()?;
        Ok(Box::new(Self {
            job,
            planned: job.into(),
            from,
            inner: None,
            basis: Basis::polytope(job.target()),
        }))
    }

    fn step(&self, task: TaskId) -> Result<Step<'_>, TaskError> {
        let degree = task.index as usize;
        match &self.inner {
            _ if task.stage == STAGE && self.job.degrees().contains(degree) => {
                Ok(Step::Convert(degree))
            }
            Some(inner) if task.stage < STAGE => Ok(Step::Inner(&**inner)),
            _ => Err(TaskError::Unknown(task)),
        }
    }

    fn count(&self, degree: usize) -> u64 {
        self.basis.count(self.job.target().weight_at(degree)) as u64
    }

    fn convert(
        &self,
        kernel: Kernel,
        field: PrimeField,
        degree: usize,
        inputs: &Inputs,
    ) -> Option<Vec<u64>> {
        let weight = self.job.target().weight_at(degree);
        let forms = [self.from, self.job.request.form];
        let Some(inner) = &self.inner else {
            // Dropping a stray term would hide that the saved formula is wrong.
            let known = || inputs.known.iter().flat_map(Terms::arrays);
            let is_sound =
                known().all(|(monomial, _)| self.basis.contains(self.from, weight, monomial));
            let terms = known().map(|(&monomial, integer)| (monomial, integer.residue(field)));
            return is_sound.then(|| self.basis.convert(kernel, field, weight, forms, terms));
        };
        let parts = (0..inner.parts(degree)).map(|index| Part { degree, index });
        // One part at a time, so that none is held during the conversion.
        let monomials = parts.flat_map(|part| inner.monomials(part, &[]).arrays().to_vec());
        let residues = inputs.blocks.iter().flat_map(|block| &block.sections).flatten();
        let terms = monomials.zip(residues.copied());
        Some(self.basis.convert(kernel, field, weight, forms, terms))
    }
}

enum Step<'a> {
    Inner(&'a dyn Plan),
    Convert(usize),
}

impl Plan for Conversion {
    fn job(&self) -> &Job {
        &self.planned
    }

    fn summary(&self) -> &'static str {
        self.inner.as_ref().map_or("converting saved terms", |inner| inner.summary())
    }

    fn bands(&self) -> Vec<Degrees> {
        self.inner.as_ref().map_or_else(|| self.job.bands(), |inner| inner.bands())
    }

    fn finishes_by_band(&self) -> bool {
        self.inner.as_ref().is_some_and(|inner| inner.finishes_by_band())
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        let own = Unknowns::all(self.count(degree));
        self.inner.as_ref().map_or(own, |inner| inner.unknowns(degree))
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        Ok(match self.step(task)? {
            Step::Inner(inner) => inner.describe(task)?,
            Step::Convert(degree) => Description {
                phase: "convert",
                residues: self.count(degree),
                known_degree: self.inner.is_none().then_some(degree),
                memory: TABLE_BYTES
                    + BYTES * self.count(degree).max(self.unknowns(degree).candidates),
                work: Work::plain(WORK * self.count(degree) as f64),
            },
        })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        match self.step(task)? {
            Step::Inner(inner) => inner.sections(task),
            Step::Convert(degree) => Ok(vec![self.count(degree)]),
        }
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        match (self.step(task), &self.inner) {
            (Ok(Step::Inner(inner)), _) => inner.inputs(task),
            (Ok(Step::Convert(degree)), Some(inner)) => (0..inner.parts(degree))
                .flat_map(|index| inner.residues(Part { degree, index }, task.round))
                .collect(),
            _ => vec![],
        }
    }

    fn barrier(&self, task: TaskId) -> Option<Range<u64>> {
        self.inner.as_ref()?.barrier(task)
    }

    fn remark(&self, task: TaskId, inputs: &Inputs) -> Option<String> {
        self.inner.as_ref()?.remark(task, inputs)
    }

    fn run(&self, task: TaskId, inputs: Inputs, control: &Control) -> Result<Block, TaskError> {
        match self.step(task)? {
            Step::Inner(inner) => inner.run(task, inputs, control),
            Step::Convert(degree) => {
                control.report(0.0)?;
                let residues =
                    self.convert(control.kernel, self.job.field(task.round), degree, &inputs);
                Ok(Block { sections: vec![residues.ok_or(TaskError::Inputs(task))?] })
            }
        }
    }

    fn monomials(&self, part: Part, _: &[Block]) -> Monomials {
        let weight = self.job.target().weight_at(part.degree);
        self.basis.monomials(self.job.request.form, weight, 0..self.basis.count(weight)).into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        vec![Input::section(TaskId { round, stage: STAGE, index: part.degree as u64 }, 0)]
    }

    fn reread(&self, degree: usize, round: Round) -> Option<TaskId> {
        self.inner.as_ref()?.reread(degree, round)
    }

    fn fewest_rounds(&self, degree: usize) -> u32 {
        self.inner.as_ref().map_or(1, |inner| inner.fewest_rounds(degree))
    }
}

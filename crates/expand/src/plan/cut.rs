//! How a job is divided into tasks, and what those cost.

use circum_algebra::PrimeField;
use circum_engine::{Wish, Work};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::analysis::Analysis;
use crate::compile::Compiled;
use crate::interpolation::keys::Keys;
use crate::interpolation::sampling::{PEELING_WORK, Sampling, TRANSFORM_WORK};
use crate::interpolation::scheme::{FEWEST_BINS, MOST_BINS, Scheme, Throw};
use crate::multiplication::Multiplication;
use crate::{Refusal, primes};

/// A job is done *alone*, with no survey and one task for a group of primes, within these limits.
const ALONE_TERMS: f64 = 150_000.0;
const ALONE_RESIDUES: f64 = 4e6;
const ALONE_WORK: f64 = 4e9;

/// A job is multiplied out only if its interpolation takes more than the first number. On one machine it may take
/// the second, and on a cluster the third, since it is one task.
const WORTH_MULTIPLYING: f64 = 5e7;
const MULTIPLYING_HERE: f64 = 1e11;
const MULTIPLYING_ON_CLUSTER: f64 = 5e9;

/// With more digits than this on some axis, exponents may differ by high powers of two, and then peel slowly.
const LONG_AXIS: u64 = 256;

/// Its primes cover this much more than the estimate of its integers.
const SPARE_BITS: f64 = 2.0;

/// What tasks aim at, unless that makes too many of them.
const SAMPLE_VALUES: f64 = 1e6;
const SAMPLE_WORK: f64 = 1e10;
const GROUP_TERMS: f64 = 4e5;

/// The most tasks in a stage on one machine and on a cluster, and the most that a limit on memory can force.
const MOST_TASKS_HERE: f64 = 64.0;
const MOST_TASKS_ON_CLUSTER: f64 = 256.0;
const MOST_GROUPS: u64 = 4096;

/// Of one part: its terms, and its residues modulo all the primes.
const PART_TERMS: f64 = 131_072.0;
const PART_RESIDUES: f64 = 2e6;

/// Parts grow rather than be more than the first number, and can never be more than the second.
const USUAL_PARTS: f64 = 512.0;
const MOST_PARTS: f64 = 16_384.0;

/// With fewer primes than this, each has its own tasks.
const GROUPED_PRIMES: f64 = 12.0;

/// A guess may be far too high. So the first throw that counts has one bin for so many of the terms that are guessed.
const COUNTED_LOAD: f64 = 96.0;

/// The work of naming a term, beside that of its points.
const DISCOVERY_WORK: f64 = 600.0;

/// The threads whose working memory a task's figure covers. A task uses no more at once.
pub const THREADS: u64 = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cut {
    pub scheme: Scheme,
    pub throws: Vec<Throw>,
    /// If the number of terms is only a guess, the survey begins with this throw, which just counts them.
    pub count: Option<Throw>,
    pub first_prime: usize,
    pub primes_per_task: u32,
    /// Estimates: the terms, the width of the widest integer, the work of one point and of starting one slice,
    /// and the bytes of one slice.
    pub terms: f64,
    pub bits: f64,
    pub point_work: f64,
    pub slice_work: f64,
    pub slice_memory: u64,
    /// `None` for a job that is done alone.
    pub sharing: Option<Sharing>,
    /// If the first task of such a job tries to multiply it out, and peels only if that fails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multiplication: Option<Multiplication>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sharing {
    /// Each solving task takes one *group* of classes.
    pub groups: u64,
    pub slices_per_task: u64,
    /// What the tasks were cut to fit, and how many a stage was to have at most.
    pub memory: u64,
    pub most_tasks: f64,
    /// The first key of each part but the first, one after another. The survey finds them.
    pub splitters: Option<Vec<u64>>,
}

impl Cut {
    pub fn choose(
        analysis: &Analysis,
        compiled: &Compiled,
        proof_primes: Option<u32>,
        wish: &Wish,
    ) -> Result<Self, Refusal> {
        let Analysis { shape, census, bits, first_prime } = analysis;
        let (program, fullest) = (&compiled.program, census.fullest());
        let primes = proof_primes.map_or(primes_for(*bits), f64::from);
        let draft = |classes| {
            let terms = proof_primes.is_none().then_some(fullest);
            let sampling =
                Sampling::choose(shape, program, terms, classes, primes, primes::nth(*first_prime));
            let Sampling { scheme, throws } =
                sampling.ok_or_else(|| Refusal::too_many_terms(census.terms()))?;
            Ok(Self {
                first_prime: *first_prime,
                count: None,
                primes_per_task: 1,
                terms: census.terms().round(),
                bits: proof_primes
                    .map_or(*bits, |primes| f64::from(primes - 1) * PRIME_BITS)
                    .round(),
                point_work: program.work().round(),
                slice_work: program.setup_work().round(),
                slice_memory: program.memory(scheme.slice << shape.stride_twos()),
                sharing: None,
                multiplication: None,
                scheme,
                throws,
            })
        };
        let mut alone = draft(1)?;
        if census.is_counted
            && proof_primes.is_none()
            && let Some(cut) = alone.multiplied(compiled, wish)
        {
            return Ok(cut);
        }
        let round_work = alone.solve_work(false).total();
        alone.primes_per_task = if primes < GROUPED_PRIMES {
            1.0
        } else {
            (primes / 4.0).ceil().min(ALONE_WORK / round_work).max(1.0)
        } as u32;
        let is_small = alone.terms <= ALONE_TERMS && alone.terms * primes <= ALONE_RESIDUES;
        let is_quick = alone.solve_work(true).total() <= ALONE_WORK
            || alone.points(false) <= 2.0 * alone.scheme.slice as f64;
        if is_small && is_quick && (alone.solve_memory(true) <= wish.memory || alone.terms < 1000.0)
        {
            return Ok(alone);
        }
        let most_tasks = if wish.is_for_cluster { MOST_TASKS_ON_CLUSTER } else { MOST_TASKS_HERE };
        let shared = alone.shared(wish.memory, most_tasks);
        let groups = shared.groups();
        let mut cut = Self { primes_per_task: shared.primes_per_task, ..draft(groups)? };
        if !census.is_counted && !cut.scheme.is_dense() {
            let bins = ((fullest / COUNTED_LOAD) as u64)
                .next_power_of_two()
                .clamp(FEWEST_BINS * cut.scheme.classes, MOST_BINS);
            cut.count = Some(Throw { id: cut.throws.len() as u64, bins });
        }
        Ok(cut.shared_within_classes(wish.memory, most_tasks))
    }

    /// The same job, multiplied out in one task, if that looks quicker and fits.
    fn multiplied(&self, compiled: &Compiled, wish: &Wish) -> Option<Self> {
        let primes = primes_for(self.bits + SPARE_BITS);
        let mut rival = (self.solve_work(true) + self.solve_work(false) * (primes - 1.0)).total();
        if !self.scheme.is_dense() && self.scheme.shape.axes.iter().any(|it| it.radix > LONG_AXIS) {
            rival += WORTH_MULTIPLYING;
        }
        let mut cut = Self { primes_per_task: primes as u32, ..self.clone() };
        if rival < WORTH_MULTIPLYING || cut.solve_memory(true) > wish.memory {
            return None;
        }
        let fields = Vec::from_iter((0..cut.primes_per_task).map(|round| cut.field(round)));
        let keys = Keys::new(&cut.scheme.shape);
        let found = Multiplication::consider(compiled, &keys, &fields, cut.terms, rival)?;
        cut.multiplication = Some(found);
        let most = if wish.is_for_cluster { MULTIPLYING_ON_CLUSTER } else { MULTIPLYING_HERE };
        (found.work <= most && cut.solve_memory(true) <= wish.memory).then_some(cut)
    }

    pub fn shared_within_classes(self, memory: u64, most_tasks: f64) -> Self {
        let mut cut = self.shared(memory, most_tasks);
        cut.sharing
            .iter_mut()
            .for_each(|sharing| sharing.groups = sharing.groups.min(cut.scheme.classes));
        cut
    }

    /// With tasks of up to so much `memory`, if that can be had. Its groups may be more than its classes.
    pub fn shared(mut self, memory: u64, most_tasks: f64) -> Self {
        let (primes, slice) = (f64::from(self.primes_per_task), self.scheme.slice as f64);
        let groups =
            ((self.terms * primes / GROUP_TERMS).clamp(1.0, most_tasks) as u64).next_power_of_two();
        let (values, slices) =
            (primes * slice * self.scheme.rows() as f64, self.points(true) / slice);
        let wanted = (SAMPLE_VALUES / values)
            .min(SAMPLE_WORK / (primes * self.work_of_slices(1.0).total()))
            .max(slices / (2.0 * most_tasks));
        let slices_per_task = (wanted as u64).next_power_of_two();
        self.sharing =
            Some(Sharing { groups, slices_per_task, memory, most_tasks, splitters: None });
        loop {
            let (is_solve_over, is_sample_over) =
                (self.solve_memory(true) > memory, self.sample_memory() > memory);
            match &mut self.sharing {
                Some(sharing)
                    if is_solve_over
                        && sharing.groups < MOST_GROUPS
                        && self.terms > 1000.0 * sharing.groups as f64 =>
                {
                    sharing.groups *= 2
                }
                Some(sharing) if is_sample_over && sharing.slices_per_task > 1 => {
                    sharing.slices_per_task /= 2
                }
                _ => return self,
            }
        }
    }

    pub fn field(&self, round: u32) -> PrimeField {
        primes::nth(self.first_prime + round as usize)
    }

    pub fn groups(&self) -> u64 {
        self.sharing.as_ref().map_or(1, |sharing| sharing.groups)
    }

    pub fn slices_per_task(&self) -> u64 {
        self.sharing.as_ref().map_or(1, |sharing| sharing.slices_per_task)
    }

    /// Of a stored cut. It is asked too often to read all of that.
    pub fn awaits_survey(stored: &Value) -> bool {
        !stored["sharing"].is_null() && stored["sharing"]["splitters"].is_null()
    }

    pub fn splitters(&self) -> &[u64] {
        self.sharing.as_ref().and_then(|sharing| sharing.splitters.as_deref()).unwrap_or_default()
    }

    /// How many parts its terms call for.
    pub fn wanted_parts(&self) -> u64 {
        let memory = match (&self.sharing, &self.multiplication) {
            (Some(sharing), _) => sharing.memory,
            (None, Some(_)) => u64::MAX,
            (None, None) => return 1,
        };
        let primes = primes_for(self.bits);
        let usual = PART_TERMS.min(PART_RESIDUES / primes).max(self.terms / USUAL_PARTS);
        // Several threads lift parts at once.
        let fitting = (memory as f64 / 8.0).min(2e9)
            / (64.0 + 32.0 * primes + 2.0 * self.scheme.shape.lowest.len() as f64);
        (self.terms / usual.min(fitting)).ceil().clamp(1.0, MOST_PARTS) as u64
    }

    /// How many parts it has, or is expected to have after its survey.
    pub fn parts(&self) -> usize {
        match self.sharing.as_ref().and_then(|sharing| sharing.splitters.as_ref()) {
            Some(splitters) => splitters.len() / Keys::new(&self.scheme.shape).words + 1,
            None => self.wanted_parts() as usize,
        }
    }

    /// The layers of a throw, when the terms are being discovered and when they are known.
    pub fn layers(&self, throw: Throw, discovers: bool) -> usize {
        1 + if discovers && Some(throw) != self.count {
            self.scheme.layers(self.scheme.tells_hidden(throw), self.field(0)).len()
        } else {
            0
        }
    }

    /// Of one prime.
    pub fn points(&self, discovers: bool) -> f64 {
        self.throws
            .iter()
            .map(|&throw| throw.bins as f64 * self.layers(throw, discovers) as f64)
            .sum()
    }

    pub fn work_of_slices(&self, slices: f64) -> Work {
        let points = slices * self.scheme.slice as f64;
        Work {
            vector: points * self.point_work,
            plain: points * TRANSFORM_WORK * self.scheme.rows() as f64
                + slices.ceil() * self.slice_work,
        }
    }

    /// Of one solving task and one prime.
    pub fn solve_work(&self, discovers: bool) -> Work {
        let per_term =
            if discovers && !self.scheme.is_dense() { DISCOVERY_WORK } else { PEELING_WORK };
        let own = Work::plain(
            (per_term * self.terms
                + TRANSFORM_WORK * self.points(discovers) * self.scheme.rows() as f64)
                / self.groups() as f64,
        );
        if self.sharing.is_some() {
            own
        } else {
            own + self.work_of_slices(self.points(discovers) / self.scheme.slice as f64)
        }
    }

    /// The values that one solving task writes.
    pub fn solve_values(&self, discovers: bool) -> f64 {
        let keys = if discovers { Keys::new(&self.scheme.shape).words } else { 0 };
        (self.terms / self.groups() as f64 + 1.0) * (keys as f64 + f64::from(self.primes_per_task))
    }

    /// A group may have a quarter more than its share of the terms. Its results are held twice.
    pub fn solve_memory(&self, discovers: bool) -> u64 {
        let points =
            self.points(discovers) + f64::from(self.primes_per_task - 1) * self.points(false);
        let samples = 8.0 * points * self.scheme.rows() as f64 / self.groups() as f64;
        let classes = (self.scheme.classes / self.groups()).max(1) * self.scheme.rows() as u64;
        let peeling = classes.min(THREADS) as f64 * self.points(true) / self.scheme.classes as f64
            * (24.0 + 2.0 * self.scheme.shape.axes.len() as f64);
        let slices = if self.sharing.is_some() {
            2
        } else {
            (self.points(true) as u64).div_ceil(self.scheme.slice).min(THREADS)
        };
        let interpolating = (samples + peeling) as u64 + slices * self.slice_memory;
        let multiplying = self.multiplication.map_or(0, |it| it.limits.bytes);
        (24.0 * self.solve_values(true)) as u64 + interpolating.max(multiplying)
    }

    pub fn sample_memory(&self) -> u64 {
        let values = u64::from(self.primes_per_task)
            * self.slices_per_task()
            * self.scheme.slice
            * self.scheme.rows() as u64;
        20 * values + self.slices_per_task().min(THREADS) * self.slice_memory
    }
}

/// What a prime has on average.
pub const PRIME_BITS: f64 = 43.5;

/// For integers of this width, with their sign and one bit to spare.
pub fn primes_for(bits: f64) -> f64 {
    ((bits + 2.0) / PRIME_BITS).ceil()
}

impl Cut {
    /// Only `expand`'s own planner writes a cut, and what stores one has a checksum.
    pub fn read(stored: Option<&Value>) -> Option<Self> {
        Self::deserialize(stored?).ok()
    }

    pub fn to_value(&self) -> Value {
        serde_json::json!(self)
    }
}

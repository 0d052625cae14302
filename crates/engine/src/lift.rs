//! From residues to checked integer terms.
//!
//! Most of a large integer is a [known power of two](Twos). That is divided out of the residues and put
//! back afterwards, so that fewer primes will do. The rule is not proved, but the checks see the whole
//! integers, and if it keeps failing they are lifted whole.

use std::collections::HashMap;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use circum_algebra::crt::{Digits, Image};
use circum_algebra::kernel::Kernel;
use circum_algebra::remainder_tree;
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;

use crate::{
    Block, Degrees, Images, Input, Monomials, Part, Plan, Round, TRIALS, Tally, Terms, Trial, Twos,
    Work,
};

/// One part in so many is lifted first, to see whether the primes are enough for the others.
const PARTS_PER_PROBE: usize = 16;

/// The time of the fold of `degrees` in `round`: a check of its residues, or at last the lift.
pub fn fold_work(plan: &dyn Plan, degrees: Degrees, round: Round) -> Work {
    let of_degree = |degree| {
        let rounds = plan.expected_rounds(Degrees::only(degree));
        let each = match (plan.job().label.problem.trial_work(), (round.0 + 1).cmp(&rounds)) {
            (_, std::cmp::Ordering::Greater) => 0.0,
            (Some(work), _) => work,
            (None, std::cmp::Ordering::Less) => 90.0,
            (None, _) => 330.0 + 130.0 * f64::from(rounds),
        };
        Work::plain(each * plan.unknowns(degree).candidates as f64)
    };
    degrees.iter().map(of_degree).sum()
}

/// The time of the folds in which each of `degrees` is lifted.
pub fn lift_work(plan: &dyn Plan, degrees: Degrees) -> Work {
    let of_degree = |degree| fold_work(plan, degree, Round(plan.expected_rounds(degree) - 1));
    degrees.iter().map(Degrees::only).map(of_degree).sum()
}

/// The time of checking the saved parts of `degrees`: decoding, hashing and the trials.
pub fn check_work(plan: &dyn Plan, degrees: Degrees) -> Work {
    let of_degree = |degree| {
        let rounds = f64::from(plan.expected_rounds(Degrees::only(degree)));
        let each = plan.job().label.problem.trial_work().unwrap_or(330.0 + 60.0 * rounds);
        Work::plain(each * plan.unknowns(degree).candidates as f64)
    };
    degrees.iter().map(of_degree).sum()
}

/// Lifts one job's coefficients by the Chinese remainder theorem, and checks them.
///
/// It keeps no partial results, which leaves nothing for a crash to damage. A coefficient is lifted once
/// its primes look enough. Until then each prime's residues are only checked.
pub struct Lifter {
    kernel: Kernel,
    /// At primes that no round uses. Like the others, they are made when first needed.
    unused: OnceLock<[Box<dyn Trial>; TRIALS]>,
    /// At each round's own prime.
    own: Mutex<HashMap<Round, Slot>>,
    seed: [u8; 32],
}

type Slot = Arc<OnceLock<Arc<dyn Trial>>>;

/// What a fold found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The newest round's residues fail the check at their own prime.
    WrongResidues,
    /// The residues are right, but the primes are too few.
    NeedsAnotherPrime,
    /// The saved parts passed the check at unused primes.
    Exact,
}

/// The residues of one coefficient in some rounds.
struct Residues<'a, R> {
    plan: &'a dyn Plan,
    degree: usize,
    rounds: &'a [Round],
    read: R,
}

impl Lifter {
    /// Draws the primes and points of the checks from `random`.
    pub fn new(kernel: Kernel, random: &mut impl Rng) -> Self {
        Self::seeded(kernel, random.random())
    }

    /// Lifters with one `seed` have the same trials, so several machines can share a check.
    pub fn seeded(kernel: Kernel, seed: [u8; 32]) -> Self {
        Self { kernel, unused: OnceLock::new(), own: Mutex::default(), seed }
    }

    /// Does the work that the folds of `round` share, which would otherwise keep all but one waiting.
    pub fn prepare(&self, plan: &dyn Plan, round: Round) {
        self.unused(plan);
        self.own(plan, round);
        let first = Part { degree: plan.job().degrees().lowest, index: 0 };
        if plan.listing(first).is_empty() {
            plan.monomials(first, &[]);
        }
    }

    /// Lifts the coefficient of `degree` from its residues in some `rounds`. If they are too few, it checks
    /// the last of them, which is the newest.
    ///
    /// Parts are lifted on all threads, and go to `save`. What that makes of them comes back, in
    /// order, only with [`Verdict::Exact`].
    pub fn fold<T: Send, E: Send>(
        &self,
        plan: &dyn Plan,
        degree: usize,
        rounds: &[Round],
        read: impl Fn(&Input) -> Result<Block, E> + Sync,
        save: impl Fn(Part, &Terms) -> Result<T, E> + Sync,
    ) -> Result<(Verdict, Vec<T>), E> {
        let residues = Residues { plan, degree, rounds, read };
        for twos in self.rules(plan, degree, residues.rounds.len() as u32) {
            if self.looks_enough(&residues, &twos)?
                && let Some(saved) = self.lift(&residues, &twos, &save)?
            {
                return Ok((Verdict::Exact, saved));
            }
        }
        let is_sound = self.is_sound(plan, degree, rounds[rounds.len() - 1], residues.read)?;
        Ok((if is_sound { Verdict::NeedsAnotherPrime } else { Verdict::WrongResidues }, vec![]))
    }

    /// Those worth trying with so many primes.
    fn rules(&self, plan: &dyn Plan, degree: usize, rounds: u32) -> Vec<Twos> {
        let known = plan.job().label.problem.twos(degree);
        match rounds {
            _ if rounds < plan.required_rounds(degree) => vec![],
            _ if !rounds.is_multiple_of(plan.rounds_at_once()) => vec![],
            _ if plan.job().label.is_proved() => vec![Twos::NONE],
            _ if known != Twos::NONE
                && rounds > plan.expected_rounds(Degrees::only(degree)) + 1 =>
            {
                vec![known, Twos::NONE]
            }
            _ => vec![known],
        }
    }

    fn looks_enough<E: Send>(
        &self,
        residues: &Residues<'_, impl Fn(&Input) -> Result<Block, E> + Sync>,
        twos: &Twos,
    ) -> Result<bool, E> {
        let is_short = |part: Part| Ok(residues.terms(self.kernel, part, twos)?.is_none());
        let probes = residues.parts().skip(1).step_by(PARTS_PER_PROBE);
        Ok(probes
            .map(is_short)
            .find_any(|found| !matches!(found, Ok(false)))
            .transpose()?
            .is_none())
    }

    /// What `save` made of each part, if the coefficient passes the check.
    fn lift<T: Send, E: Send>(
        &self,
        residues: &Residues<'_, impl Fn(&Input) -> Result<Block, E> + Sync>,
        twos: &Twos,
        save: &(impl Fn(Part, &Terms) -> Result<T, E> + Sync),
    ) -> Result<Option<Vec<T>>, E> {
        let tallies = self
            .unused(residues.plan)
            .each_ref()
            .map(|trial| Tally::new(&**trial, residues.degree));
        let fits = AtomicBool::new(true);
        let lift_part = |part: Part| {
            if !fits.load(Relaxed) {
                return Ok(None);
            }
            let Some(terms) = residues.terms(self.kernel, part, twos)? else {
                fits.store(false, Relaxed);
                return Ok(None);
            };
            tallies.iter().for_each(|tally| tally.add(&terms));
            save(part, &terms).map(Some)
        };
        let saved: Vec<_> = residues.parts().map(lift_part).collect::<Result<_, E>>()?;
        let is_exact = fits.into_inner() && tallies.iter().all(|tally| tally.agrees());
        Ok(is_exact.then(|| saved.into_iter().flatten().collect()))
    }

    /// Whether the residues of `degree` in `round` pass the check at their own prime.
    pub fn is_sound<E: Send>(
        &self,
        plan: &dyn Plan,
        degree: usize,
        round: Round,
        read: impl Fn(&Input) -> Result<Block, E> + Sync,
    ) -> Result<bool, E> {
        let residues = Residues { plan, degree, rounds: &[round], read };
        let trial = self.own(plan, round);
        let tally = Tally::new(&*trial, degree);
        let add = |part| Ok(residues.value(part, &*trial)?.map(|value| tally.add_value(value)));
        let added: Option<()> = residues.parts().map(add).collect::<Result<_, E>>()?;
        Ok(added.is_some() && tally.agrees())
    }

    /// The terms of one part, with no check. `None` if the `rounds` are plainly too few.
    pub fn lift_part<E>(
        &self,
        plan: &dyn Plan,
        part: Part,
        rounds: &[Round],
        read: impl Fn(&Input) -> Result<Block, E>,
    ) -> Result<Option<Terms>, E> {
        let rules = self.rules(plan, part.degree, rounds.len() as u32);
        let residues = Residues { plan, degree: part.degree, rounds, read };
        rules.first().map_or(Ok(None), |twos| residues.terms(self.kernel, part, twos))
    }

    /// What the residues of one part add to the [trial of their round](Self::own). `None` if they are
    /// malformed.
    pub fn value_of_residues<E>(
        &self,
        plan: &dyn Plan,
        part: Part,
        round: Round,
        read: impl Fn(&Input) -> Result<Block, E>,
    ) -> Result<Option<u64>, E> {
        Residues { plan, degree: part.degree, rounds: &[round], read }
            .value(part, &*self.own(plan, round))
    }

    /// An independent generator for each `purpose`.
    fn random(&self, purpose: u32) -> StdRng {
        let mut seed = self.seed;
        seed.iter_mut().zip(purpose.to_le_bytes()).for_each(|(byte, change)| *byte ^= change);
        StdRng::from_seed(seed)
    }

    /// The trials for lifted terms, at primes that no round uses.
    pub fn unused(&self, plan: &dyn Plan) -> &[Box<dyn Trial>; TRIALS] {
        self.unused.get_or_init(|| {
            let mut random = self.random(0);
            std::array::from_fn(|_| plan.job().label.problem.trial(None, &mut random))
        })
    }

    /// The trial for the residues of `round`, at its own prime.
    pub fn own(&self, plan: &dyn Plan, round: Round) -> Arc<dyn Trial> {
        let slot = self
            .own
            .lock()
            .expect("no holder of the lock panics")
            .entry(round)
            .or_default()
            .clone();
        let (job, mut random) = (plan.job(), self.random(round.0 + 1));
        let make = || job.label.problem.trial(Some(job.field(round).prime()), &mut random).into();
        Arc::clone(slot.get_or_init(make))
    }
}

impl<E, R: Fn(&Input) -> Result<Block, E>> Residues<'_, R> {
    fn parts(&self) -> impl IndexedParallelIterator<Item = Part> + use<E, R> {
        let (degree, parts) = (self.degree, self.plan.parts(self.degree) as usize);
        (0..parts)
            .into_par_iter()
            .with_max_len(1)
            .map(move |index| Part { degree, index: index as u64 })
    }

    /// `None` if the blocks do not hold one residue for each monomial and round.
    fn images(&self, part: Part) -> Result<Option<(Monomials, Vec<Image>)>, E> {
        let listing =
            self.plan.listing(part).iter().map(&self.read).collect::<Result<Vec<_>, E>>()?;
        let inputs =
            Vec::from_iter(self.rounds.iter().map(|&round| self.plan.residues(part, round)));
        let mut blocks = self.read_together(&inputs.concat())?.into_iter();
        let rounds = inputs.iter().map(|own| blocks.by_ref().take(own.len()).collect());
        let images = self.plan.images(part, &listing, rounds.collect());
        Ok(images.and_then(|Images { monomials, residues }| {
            let image = |(&round, residues): (&Round, Vec<u64>)| {
                let field = self.plan.job().field(round);
                let is_sound = residues.len() == monomials.iter().len()
                    && residues.iter().max().is_none_or(|&x| x < field.prime());
                is_sound.then_some(Image { field, residues })
            };
            let images = self.rounds.iter().zip(residues).map(image).collect::<Option<_>>()?;
            Some((monomials, images))
        }))
    }

    /// Neighbouring sections of one block are read at once, since a task may hold thousands of rounds.
    fn read_together(&self, inputs: &[Input]) -> Result<Vec<Block>, E> {
        let mut blocks = Vec::new();
        for run in inputs.chunk_by(|a, b| a.task == b.task && a.sections.end == b.sections.start) {
            let whole = Input {
                task: run[0].task,
                sections: run[0].sections.start..run[run.len() - 1].sections.end,
            };
            let mut sections = (self.read)(&whole)?.sections.into_iter();
            blocks.extend(
                run.iter().map(|it| Block {
                    sections: sections.by_ref().take(it.sections.len()).collect(),
                }),
            );
        }
        Ok(blocks)
    }

    /// In a trial at the prime of the first round.
    fn value(&self, part: Part, trial: &dyn Trial) -> Result<Option<u64>, E> {
        Ok(self
            .images(part)?
            .map(|(monomials, images)| trial.value_of_residues(&monomials, &images[0].residues)))
    }

    /// `None` if they cannot be right: too few primes leave numbers as wide as their product, which shows
    /// without a check.
    fn terms(&self, kernel: Kernel, part: Part, twos: &Twos) -> Result<Option<Terms>, E> {
        const DISTINCT: &str = "rounds have different primes";
        Ok(self.images(part)?.and_then(|(monomials, images)| {
            if images.len() >= remainder_tree::WORTHWHILE && *twos == Twos::NONE {
                return Some(Terms::new(
                    monomials,
                    remainder_tree::lift(&images).expect(DISTINCT)?,
                ));
            }
            let powers = Vec::from_iter(monomials.iter().map(|monomial| twos.of(monomial)));
            let digits = Digits::new(kernel, images, &powers).expect(DISTINCT);
            (!digits.is_full())
                .then(|| Terms::new(monomials, digits.to_integers().doubled(&powers)))
        }))
    }
}

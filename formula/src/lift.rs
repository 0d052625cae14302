//! From residues to checked integer terms.
//!
//! Most of a large integer is a [known power of two](Twos). That is divided out of the residues and put
//! back afterwards, so that fewer primes will do. The rule is not proved, but the checks see the whole
//! integers, and if it keeps failing they are lifted whole.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use circum_algebra::Exponents;
use circum_algebra::crt::{Digits, Image};
use circum_algebra::kernel::Kernel;
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;

use crate::check::{self, Trial};
use crate::{Block, Degrees, Form, Input, Part, Plan, Round, Terms, Twos, Work};

/// One part in so many is lifted first, to see whether the primes are enough for the others.
const PARTS_PER_PROBE: usize = 16;

/// The time of the fold of `degrees` in `round`: a check of its residues, or at last the lift.
pub fn fold_work(plan: &dyn Plan, degrees: Degrees, round: Round) -> Work {
    let of_degree = |degree| {
        let rounds = plan.expected_rounds(Degrees::only(degree));
        let each = match (plan.job().request.form, (round.0 + 1).cmp(&rounds)) {
            (_, std::cmp::Ordering::Greater) => 0.0,
            (Form::Sides, _) => 3500.0,
            (Form::Symmetric, std::cmp::Ordering::Less) => 90.0,
            (Form::Symmetric, _) => 330.0 + 130.0 * f64::from(rounds),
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

/// Lifts one job's coefficients by the Chinese remainder theorem, and checks them.
///
/// It keeps no partial results, which leaves nothing for a crash to damage. A coefficient is lifted once
/// its primes look enough. Until then each prime's residues are only checked.
pub struct Lifter {
    kernel: Kernel,
    /// At primes that no round uses. Like the others, they are made when first needed.
    unused: OnceLock<[Trial; check::TRIALS]>,
    /// At each round's own prime.
    own: Vec<OnceLock<Trial>>,
    seed: [u8; 32],
    /// In place of the quantity's own.
    #[cfg(test)]
    rule: Option<Twos>,
}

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
    rounds: Vec<Round>,
    read: R,
}

impl Lifter {
    /// Draws the primes and sides of the checks from `random`.
    pub fn new(kernel: Kernel, random: &mut impl Rng) -> Self {
        Self {
            kernel,
            unused: OnceLock::new(),
            own: (0..Round::LIMIT).map(|_| OnceLock::new()).collect(),
            seed: random.random(),
            #[cfg(test)]
            rule: None,
        }
    }

    /// Does the work that the folds of `round` share, which would otherwise keep all but one waiting.
    pub fn prepare(&self, plan: &dyn Plan, round: Round) {
        self.unused(plan);
        self.own(plan, round);
        plan.monomials(Part { degree: plan.job().degrees().lowest, index: 0 });
    }

    /// Lifts the coefficient of y^degree from its residues in round `newest` and in the `earlier` ones,
    /// which may be any others. If they are too few, it checks the newest.
    ///
    /// Parts are lifted on all threads, and go to `save`. What that makes of them comes back, in
    /// order, only with [`Verdict::Exact`].
    pub fn fold<T: Send, E: Send>(
        &self,
        plan: &dyn Plan,
        degree: usize,
        (earlier, newest): (&[Round], Round),
        read: impl Fn(&Input) -> Result<Block, E> + Sync,
        save: impl Fn(Part, &Terms) -> Result<T, E> + Sync,
    ) -> Result<(Verdict, Vec<T>), E> {
        let residues = Residues { plan, degree, rounds: [earlier, &[newest]].concat(), read };
        for twos in self.rules(plan, degree, residues.rounds.len() as u32) {
            if self.looks_enough(&residues, twos)?
                && let Some(saved) = self.lift(&residues, twos, &save)?
            {
                return Ok((Verdict::Exact, saved));
            }
        }
        let is_sound = self.is_sound(plan, degree, newest, residues.read)?;
        Ok((if is_sound { Verdict::NeedsAnotherPrime } else { Verdict::WrongResidues }, vec![]))
    }

    /// Those worth trying with so many primes.
    fn rules(&self, plan: &dyn Plan, degree: usize, rounds: u32) -> Vec<Twos> {
        let known = plan.job().request.twos(degree);
        #[cfg(test)]
        let known = self.rule.unwrap_or(known);
        match rounds {
            _ if rounds < plan.required_rounds(degree) => vec![],
            _ if plan.job().request.is_proved => vec![Twos::NONE],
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
        twos: Twos,
    ) -> Result<bool, E> {
        let is_short = |part: Part| {
            let monomials = residues.plan.monomials(part);
            Ok(residues.digits(self.kernel, part, &powers(twos, &monomials))?.is_none())
        };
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
        twos: Twos,
        save: &(impl Fn(Part, &Terms) -> Result<T, E> + Sync),
    ) -> Result<Option<Vec<T>>, E> {
        let tallies =
            self.unused(residues.plan).each_ref().map(|trial| trial.tally(residues.degree));
        let fits = AtomicBool::new(true);
        let lift_part = |part: Part| {
            if !fits.load(Relaxed) {
                return Ok(None);
            }
            let monomials = residues.plan.monomials(part);
            let powers = powers(twos, &monomials);
            let Some(digits) = residues.digits(self.kernel, part, &powers)? else {
                fits.store(false, Relaxed);
                return Ok(None);
            };
            let quotients = digits.to_integers();
            drop(digits);
            let terms = Terms::new(monomials, quotients.doubled(&powers));
            tallies.iter().for_each(|tally| tally.add(&terms));
            save(part, &terms).map(Some)
        };
        let saved: Vec<_> = residues.parts().map(lift_part).collect::<Result<_, E>>()?;
        let is_exact = fits.into_inner() && tallies.iter().all(|tally| tally.agrees());
        Ok(is_exact.then(|| saved.into_iter().flatten().collect()))
    }

    /// Whether the residues of y^degree in `round` pass the check at their own prime.
    pub fn is_sound<E: Send>(
        &self,
        plan: &dyn Plan,
        degree: usize,
        round: Round,
        read: impl Fn(&Input) -> Result<Block, E> + Sync,
    ) -> Result<bool, E> {
        let residues = Residues { plan, degree, rounds: vec![round], read };
        let tally = self.own(plan, round).tally(degree);
        let add = |part: Part| {
            let monomials = plan.monomials(part);
            let image = residues.image(part, round, monomials.len())?;
            Ok(image.map(|image| tally.add_residues(&monomials, &image.residues)))
        };
        let added: Option<()> = residues.parts().map(add).collect::<Result<_, E>>()?;
        Ok(added.is_some() && tally.agrees())
    }

    /// An independent generator for each `purpose`.
    fn random(&self, purpose: u8) -> StdRng {
        StdRng::from_seed(self.seed.map(|byte| byte ^ purpose))
    }

    fn unused(&self, plan: &dyn Plan) -> &[Trial; check::TRIALS] {
        self.unused.get_or_init(|| {
            let mut random = self.random(0);
            std::array::from_fn(|_| Trial::at_random_prime(plan.job().request, &mut random))
        })
    }

    fn own(&self, plan: &dyn Plan, round: Round) -> &Trial {
        self.own[round.0 as usize].get_or_init(|| {
            let (job, mut random) = (plan.job(), self.random(round.0 as u8 + 1));
            Trial::at_prime(job.request, job.field(round).prime(), &mut random)
        })
    }
}

fn powers(twos: Twos, monomials: &[Exponents]) -> Vec<u16> {
    monomials.iter().map(|monomial| twos.of(monomial)).collect()
}

impl<E, R: Fn(&Input) -> Result<Block, E>> Residues<'_, R> {
    fn parts(&self) -> impl IndexedParallelIterator<Item = Part> + use<E, R> {
        let (degree, parts) = (self.degree, self.plan.parts(self.degree) as usize);
        (0..parts)
            .into_par_iter()
            .with_max_len(1)
            .map(move |index| Part { degree, index: index as u64 })
    }

    /// `None` if the blocks do not hold one residue for each of the part's `len` monomials.
    fn image(&self, part: Part, round: Round, len: usize) -> Result<Option<Image>, E> {
        let (field, mut sections) = (self.plan.job().field(round), Vec::new());
        for input in self.plan.residues(part, round) {
            sections.extend((self.read)(&input)?.sections);
        }
        let residues =
            if sections.len() == 1 { sections.swap_remove(0) } else { sections.concat() };
        let is_sound =
            residues.len() == len && residues.iter().max().is_none_or(|&x| x < field.prime());
        Ok(is_sound.then_some(Image { field, residues }))
    }

    /// Of the terms without these `powers` of two. `None` if they cannot be right: too few primes leave
    /// numbers as wide as their product, which shows without a check.
    fn digits(&self, kernel: Kernel, part: Part, powers: &[u16]) -> Result<Option<Digits>, E> {
        let images = self.rounds.iter().map(|&round| self.image(part, round, powers.len()));
        let images: Option<Vec<_>> = images.collect::<Result<_, E>>()?;
        let digits =
            |images| Digits::new(kernel, images, powers).expect("rounds have different primes");
        Ok(images.map(digits).filter(|digits| !digits.is_full()))
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::*;
    use crate::{Control, Inputs, Job, Request, Strategy, Target};

    /// How many primes the heptagon's leading coefficient takes, and its widest integer.
    fn lift_by(rule: Option<Twos>) -> (usize, usize) {
        let whole = Request::whole(Target::radius(7.try_into().unwrap()));
        let request = Request { degrees: Degrees::only(38), ..whole };
        let plan =
            Job { request, strategy: Strategy::Product { task_memory: None } }.plan().unwrap();
        let lifter = Lifter { rule, ..Lifter::new(Kernel::best(), &mut StdRng::seed_from_u64(1)) };
        let read = |input: &Input| {
            let block = plan.run(input.task, Inputs::default(), &Control::new(Kernel::best()));
            Ok::<_, Infallible>(Block {
                sections: block.unwrap().sections[input.sections.clone()].into(),
            })
        };
        let rounds = Vec::from_iter((0..6).map(Round));
        let exact = |count: usize| {
            let rounds = (&rounds[..count - 1], rounds[count - 1]);
            let Ok((_, bits)) = lifter.fold(&*plan, 38, rounds, read, |_, terms| Ok(terms.bits()));
            Some((count, *bits.first()?))
        };
        (1..=rounds.len()).find_map(exact).unwrap()
    }

    #[test]
    fn the_known_twos_save_a_prime_and_a_false_rule_only_costs_some() {
        let too_bold = Twos { weights: [9; _], offset: 0 };
        let lifts = [None, Some(Twos::NONE), Some(too_bold)].map(lift_by);
        assert_eq!(lifts, [(1, 70), (2, 70), (3, 70)]);
    }
}

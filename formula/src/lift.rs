//! From residues to checked integer terms.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use circum_algebra::PrimeField;
use circum_algebra::crt::{self, Image};
use rand::rngs::StdRng;
use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;

use crate::check::{self, Trial};
use crate::{Block, Form, Input, Job, Part, Plan, Round, Terms};

/// The time that one fold of this many candidates takes, in multiplications.
pub(crate) fn work(job: Job, candidates: u64) -> f64 {
    let of_primes = 600.0 + 250.0 * f64::from(job.expected_rounds(job.degrees()));
    candidates as f64 * if job.request.form == Form::Sides { 12_000.0 } else { of_primes }
}

/// Lifts one job's coefficients by the Chinese remainder theorem, and checks them.
///
/// It keeps no partial results. Each fold starts again from the residues, which costs no more
/// reading than a saved state would, and leaves nothing for a crash to damage.
pub struct Lifter {
    /// At primes that no round uses. Like the others, they are made when first needed.
    unused: OnceLock<[Trial; check::TRIALS]>,
    /// At each round's own prime.
    own: Vec<OnceLock<(PrimeField, Trial)>>,
    seed: [u8; 32],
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

impl Lifter {
    /// Draws the primes and sides of the checks from `random`.
    pub fn new(random: &mut impl Rng) -> Self {
        let own = (0..Round::LIMIT).map(|_| OnceLock::new()).collect();
        Self { unused: OnceLock::new(), own, seed: random.random() }
    }

    /// Does the work that the folds of `round` share, which would otherwise keep all but one waiting.
    pub fn prepare(&self, plan: &dyn Plan, round: Round) {
        self.unused(plan);
        self.own(plan, round);
        plan.monomials(Part { degree: plan.job().degrees().lowest, index: 0 });
    }

    /// Checks the residues of the coefficient of y^degree in round `newest`, and lifts them
    /// together with those of the `earlier` rounds, which may be any others.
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
        let own = self.own(plan, newest).1.tally(degree);
        let unused = self.unused(plan).each_ref().map(|trial| trial.tally(degree));
        let fits = AtomicBool::new(earlier.len() as u32 + 1 >= plan.fewest_rounds(degree));
        let is_whole = AtomicBool::new(true);
        let fold_part = |index| {
            let part = Part { degree, index };
            let monomials = plan.monomials(part);
            let image = |round| self.image(plan, part, round, monomials.len(), &read);
            let Some(newest) = image(newest)? else {
                is_whole.store(false, Relaxed);
                return Ok(None);
            };
            own.add_residues(&monomials, &newest.residues);
            if !fits.load(Relaxed) {
                return Ok(None);
            }
            let mut images = vec![newest];
            for &round in earlier {
                images.extend(image(round)?);
            }
            // Too few primes leave numbers as wide as their product. That shows without a check.
            let full_width = images.len() * PrimeField::BITS as usize - 1;
            let terms =
                Terms::new(monomials, crt::lift(images).expect("rounds have different primes"));
            if terms.bits() >= full_width {
                fits.store(false, Relaxed);
                return Ok(None);
            }
            unused.iter().for_each(|tally| tally.add(&terms));
            save(part, &terms).map(Some)
        };
        let saved: Vec<_> =
            (0..plan.parts(degree)).into_par_iter().map(fold_part).collect::<Result<_, E>>()?;
        Ok(if !is_whole.into_inner() || !own.agrees() {
            (Verdict::WrongResidues, vec![])
        } else if fits.into_inner() && unused.iter().all(|tally| tally.agrees()) {
            (Verdict::Exact, saved.into_iter().flatten().collect())
        } else {
            (Verdict::NeedsAnotherPrime, vec![])
        })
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

    fn own(&self, plan: &dyn Plan, round: Round) -> &(PrimeField, Trial) {
        self.own[round.0 as usize].get_or_init(|| {
            let field = round.field();
            let mut random = self.random(round.0 as u8 + 1);
            (field, Trial::at_prime(plan.job().request, field.prime(), &mut random))
        })
    }

    /// `None` if the blocks do not hold one residue for each monomial.
    fn image<E>(
        &self,
        plan: &dyn Plan,
        part: Part,
        round: Round,
        len: usize,
        read: impl Fn(&Input) -> Result<Block, E>,
    ) -> Result<Option<Image>, E> {
        let field = self.own(plan, round).0;
        let mut residues = Vec::with_capacity(len);
        for input in plan.residues(part, round) {
            read(&input)?.sections.iter().for_each(|section| residues.extend(section));
        }
        let is_sound = residues.len() == len && residues.iter().all(|&x| x < field.prime());
        Ok(is_sound.then_some(Image { field, residues }))
    }
}

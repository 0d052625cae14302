//! The engine: it turns a job into tasks, and residues into checked integers. It does no I/O.
//!
//! ```text
//!   fields ──Catalog──▶ Label ──Problem::choose──▶ Job ──Job::plan──▶ Plan ──▶ tasks ──▶ blocks
//!                 (problem + degrees)         (label + way)                                │
//!                                                                   Terms ◀──── Lifter ◀───┘
//! ```
//!
//! To add a problem, implement [`Problem`] and [`Plan`], and list its [`Family`] in a [`Catalog`].
//! `tests/cluster/toy.rs` at the top of the repository does that in one file.

mod catalog;
mod choice;
mod control;
mod degrees;
mod error;
mod estimate;
mod job;
mod lift;
mod names;
mod plan;
mod plans;
mod sharing;
mod sizes;
mod task;
mod terms;
mod trial;
mod work;

use std::any::Any;
use std::sync::Arc;

use circum_algebra::PrimeField;
use rand::rngs::StdRng;

pub use catalog::{Catalog, Family};
pub use choice::{CLUSTER_TASK_MEMORY, Choice, PassedOver, Wish};
pub use control::Control;
pub use degrees::{Degrees, DegreesError};
pub use error::JobError;
pub use estimate::Estimate;
pub use job::{Fields, Job, Label, Way};
pub use lift::{Lifter, Verdict, check_work, fold_work, lift_work};
pub use names::{CheckRecord, Names};
pub use plan::Plan;
pub use plans::Plans;
pub use sharing::{Lot, RoundBytes};
pub use sizes::{counted, grouped, rounded_down, rounded_up};
pub use task::{
    Block, Description, Images, Input, Inputs, Part, Round, TaskError, TaskId, Unknowns,
};
pub use terms::{Monomials, Term, Terms, Twos};
pub use trial::{TRIALS, Tally, Trial};
pub use work::Work;

/// One polynomial with integer terms, in up to 256 variables and usually a *main variable* besides.
pub trait Problem: Any + Send + Sync {
    /// What its [`Family`](crate::Family) reads it from. Two problems are the same if these are equal.
    fn fields(&self) -> Fields;

    /// The order in which files list its fields, `degrees` and the fields inside those. Any others come last.
    fn field_order(&self) -> &'static [&'static str] {
        &[]
    }

    /// How it is written.
    fn names(&self) -> Names;

    /// Every power of the main variable that it can have.
    fn degrees(&self) -> Degrees;

    /// The directory for some of its coefficients, unless the user names another.
    fn directory_name(&self, degrees: Degrees) -> String;

    /// The version of the manifest format that its results need.
    fn manifest_version(&self) -> u32 {
        2
    }

    /// The prime of each round. No two rounds may have the same.
    fn field(&self, way: &Way, round: Round) -> PrimeField;

    /// A coefficient that has not passed its check with so many primes never will. Their product may
    /// have up to 2^20 bits.
    fn most_rounds(&self) -> u32;

    /// A guess at the width of the widest integer of one coefficient, without its [twos](Self::twos).
    fn expected_bits(&self, way: &Way, degree: usize) -> f64;

    /// How many primes prove a coefficient right, if a proof is wanted.
    fn rounds_to_prove(&self, _degree: usize) -> Option<u32> {
        None
    }

    /// The power of two that is thought to divide each term. If that is false, a lift only takes longer.
    fn twos(&self, _degree: usize) -> Twos {
        Twos::NONE
    }

    /// Its check, at a random point modulo `prime`, or else modulo a random prime that no round has.
    /// The trial must share no arithmetic with the plans.
    fn trial(&self, prime: Option<u64>, random: &mut StdRng) -> Box<dyn Trial>;

    /// The work of a fold for each candidate, if the trials cost far more than the lift.
    fn trial_work(&self) -> Option<f64> {
        None
    }

    /// What a manifest says of coefficients that passed their trials with so many primes.
    fn checks(&self, degrees: Degrees, primes: usize) -> Vec<CheckRecord>;

    /// Whether these terms, which come from a file, could belong to the coefficient of `degree`.
    fn admits(&self, degree: usize, terms: &Terms) -> bool;

    /// The tasks of a job of this problem. It keeps to the job's cut, if the job has one.
    fn plan(&self, job: &Job) -> Result<Box<dyn Plan>, JobError>;

    /// The best plan for a new job. Its tasks may still be larger than was wished.
    fn choose(&self, label: &Label, wish: &Wish) -> Result<Choice, JobError> {
        let way = Way { task_memory: Some(wish.memory), ..Way::default() };
        Choice::of(Job { label: label.clone(), way }.plan()?)
    }

    /// Whether its plans begin with a survey: see [`Plan::survey`].
    fn has_survey(&self) -> bool {
        false
    }

    /// Whether a job that is done in this way must survey before its cut is final.
    fn awaits_survey(&self, way: &Way) -> bool {
        self.has_survey() && way.cut.is_none()
    }

    /// Whether its parts must be read back from where they are stored, and pass a trial again.
    fn is_checked_as_stored(&self) -> bool {
        false
    }

    /// Whether [`Self::choose`] has several routes to choose from.
    fn has_routes(&self) -> bool {
        false
    }

    /// The name of the strategy that a way stands for, as manifests record it.
    fn strategy(&self, _way: &Way) -> Option<&'static str> {
        None
    }

    /// The problem whose finished terms its tasks read, degree for degree.
    fn prerequisite(&self) -> Option<Prerequisite> {
        None
    }

    /// In place of the engine's [identity](Job::identity), for the plans of releases 0.1 and 0.2, and for
    /// jobs that are too long to spell out for each block.
    fn identity(&self, _job: &Job, _task: TaskId) -> Option<String> {
        None
    }
}

/// A problem that another must wait for.
pub struct Prerequisite {
    #[allow(missing_docs)]
    pub problem: Arc<dyn Problem>,
    /// What it is to the other, in a few words that begin with `the`.
    pub role: &'static str,
}

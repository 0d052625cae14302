//! The description of a saved formula.

use circum_engine::{Catalog, CheckRecord, Job, Label, Part, Round, Terms};
use serde::{Deserialize, Serialize};

use crate::sealed::{self, Sealed};
use crate::{Damage, part};

/// What a formula is, how it was made and checked, and which files hold it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest<L = Label> {
    /// What was asked for, and by which method.
    #[serde(flatten)]
    pub label: L,
    /// The name of the strategy that found the terms. Release 0.1 did not record it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strategy: Option<String>,
    /// The main variable, if there is one, then the others in the order of the exponents.
    pub variables: Vec<String>,
    /// What the variables mean, and what fixes the formula's sign and scale.
    pub normalisation: String,
    /// The primes that it was lifted from, in decimal.
    pub primes: Vec<String>,
    /// The checks that it passed before it was saved.
    pub checks: Vec<CheckRecord>,
    /// The number of terms.
    pub terms: u64,
    /// Highest degree first, and in the order of their terms within one power.
    pub parts: Vec<PartRecord>,
}

/// One file of terms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartRecord {
    /// The degree.
    pub degree: usize,
    /// Its name in the formula's directory.
    pub file: String,
    /// How many terms it has.
    pub terms: u64,
    /// Its length.
    pub bytes: u64,
    /// Its checksum.
    pub sha256: String,
}

impl Sealed for Manifest {
    const FORMAT: &str = "circum-formula";
    const VERSION: u32 = 3;

    fn version(&self) -> u32 {
        self.label.problem.manifest_version()
    }
}

impl Manifest {
    /// Its name in the formula's directory.
    pub const FILE: &str = "manifest.json";

    /// Describes a job whose `parts` were lifted from `rounds` and found exact.
    pub fn new(job: &Job, rounds: &[Round], mut parts: Vec<PartRecord>) -> Self {
        parts.sort_by_key(|part| std::cmp::Reverse(part.degree));
        let (problem, names) = (&job.label.problem, job.label.problem.names());
        Self {
            label: job.label.clone(),
            strategy: problem.strategy(&job.way).map(String::from),
            variables: names.main.into_iter().chain(names.variables).collect(),
            normalisation: names.normalisation,
            primes: rounds.iter().map(|&round| job.field(round).prime().to_string()).collect(),
            checks: problem.checks(job.degrees(), rounds.len()),
            terms: parts.iter().map(|part| part.terms).sum(),
            parts,
        }
    }

    /// The contents of `manifest.json`.
    pub fn encode(&self) -> Vec<u8> {
        sealed::encode(self)
    }

    /// Reads a manifest, and checks that it is consistent with itself.
    pub fn decode(bytes: &[u8], catalog: Catalog) -> Result<Self, Damage> {
        let fields = sealed::open::<Self>(bytes)?;
        let label = catalog.job(&fields).map_err(Damage::invalid)?.label;
        let Manifest::<()> {
            strategy, variables, normalisation, primes, checks, terms, parts, ..
        } = serde_json::from_value(fields).map_err(Damage::invalid)?;
        let manifest =
            Self { label, strategy, variables, normalisation, primes, checks, terms, parts };
        let mut degrees: Vec<_> = manifest.parts.iter().map(|part| part.degree).collect();
        degrees.dedup();
        let terms = manifest.parts.iter().try_fold(0u64, |sum, part| sum.checked_add(part.terms));
        if !degrees.into_iter().eq(manifest.label.degrees.iter().rev())
            || terms != Some(manifest.terms)
        {
            return Err(Damage::invalid("its parts do not add up to its job"));
        }
        match manifest.parts.iter().find(|part| !PartRecord::is_file_name(&part.file)) {
            Some(part) => Err(Damage::invalid(format_args!("{:?} is no part's name", part.file))),
            None => Ok(manifest),
        }
    }
}

impl PartRecord {
    /// Encodes the `terms` of a part of `label`, and describes the result.
    pub fn encode(label: &Label, part: Part, terms: &Terms) -> (Self, Vec<u8>) {
        let (bytes, terms) = part::encode(terms, &label.problem.twos(part.degree));
        let (file, sha256) = (Self::file_name(label, part), sealed::sha256(&bytes));
        (Self { degree: part.degree, file, terms, bytes: bytes.len() as u64, sha256 }, bytes)
    }

    /// What a part of `label` is called in the formula's directory.
    pub fn file_name(label: &Label, part: Part) -> String {
        // A variable's name need not be fit for a file's.
        let letter = if label.problem.names().main.as_deref() == Some("y") { 'y' } else { 'x' };
        format!("{letter}{:03}-{}.terms", part.degree, part.index)
    }

    /// The terms in this part's `bytes`, if they could be those of `label`.
    pub fn decode(&self, label: &Label, bytes: &[u8]) -> Result<Terms, Damage> {
        let terms = part::decode(bytes)?;
        // A part has no integer that is 0.
        let monomials = || terms.lists().0.iter();
        if monomials().len() as u64 != self.terms {
            Err(Damage::invalid("its number of terms differs from the manifest's"))
        } else if !label.problem.admits(self.degree, &terms) {
            Err(Damage::invalid("a term has the wrong weight"))
        } else if !monomials().is_sorted_by(|a, b| Terms::order(a, b).is_lt()) {
            Err(Damage::invalid("its terms are out of order"))
        } else {
            Ok(terms)
        }
    }

    /// The record of the same terms, in these bytes.
    pub fn with_contents(&self, bytes: &[u8]) -> Self {
        Self { bytes: bytes.len() as u64, sha256: sealed::sha256(bytes), ..self.clone() }
    }

    /// Checks that `bytes` are this part's.
    pub fn authenticate(&self, bytes: &[u8]) -> Result<(), Damage> {
        if (bytes.len() as u64) < self.bytes {
            return Err(Damage::Truncated);
        }
        if sealed::sha256(bytes) == self.sha256 { Ok(()) } else { Err(Damage::Checksum) }
    }

    /// Names come from manifests, which must not reach outside their directory.
    fn is_file_name(name: &str) -> bool {
        let stem = name.strip_prefix(['x', 'y']).and_then(|rest| rest.strip_suffix(".terms"));
        stem.is_some_and(|stem| stem.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-'))
    }
}

//! The description of a saved formula.

use circum_formula::check;
use circum_formula::{Job, Label, Part, Request, Round, Terms};
use serde::{Deserialize, Serialize};

use crate::sealed::{self, Sealed};
use crate::{Damage, part};

/// What a formula is, how it was made and checked, and which files hold it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    /// What was asked for, and by which method.
    #[serde(flatten)]
    pub label: Label,
    /// The name of the strategy that found the terms. The first release did not record it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strategy: Option<String>,
    /// The main variable, then the others in the order of the exponents.
    pub variables: Vec<String>,
    /// What the variables mean, and what fixes the formula's sign and scale.
    pub normalisation: String,
    /// The primes that it was lifted from, in decimal.
    pub primes: Vec<String>,
    /// The checks that it passed before it was saved.
    pub checks: Vec<CheckRecord>,
    /// The number of terms.
    pub terms: u64,
    /// Highest power of y first, and in the order of their terms within one power.
    pub parts: Vec<PartRecord>,
}

/// A check that a formula passed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CheckRecord {
    /// As `circum verify` reports it.
    pub name: String,
    /// What it showed.
    pub claim: String,
    /// The chance that a wrong formula would pass is below this power of two, or is 0.
    pub error_bound: String,
}

/// One file of terms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartRecord {
    /// The power of y.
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
    const VERSION: u32 = 2;

    fn version(&self) -> u32 {
        sealed::version_for(self.label.request.quantity)
    }
}

impl Manifest {
    /// Its name in the formula's directory.
    pub const FILE: &str = "manifest.json";

    /// Describes a job whose `parts` were lifted from `rounds` and found exact.
    pub fn new(job: Job, rounds: &[Round], mut parts: Vec<PartRecord>) -> Self {
        parts.sort_by_key(|part| std::cmp::Reverse(part.degree));
        // The known twos add under two bits for each unit of weight. From the third prime on, a lift may
        // be tried both with and without them.
        let bits = rounds.len() * circum_algebra::PrimeField::BITS as usize
            + 2 * job.target().total_weight();
        let attempts = rounds.len() + rounds.len().saturating_sub(2);
        let (request, oracle) = (job.request, job.target().checks()[0]);
        let passed = CheckRecord {
            name: oracle.to_string(),
            claim: oracle.claim().into(),
            error_bound: format!("2^-{}", check::error_exponent(job.target(), bits, attempts)),
        };
        let proof = request.is_proved.then(|| {
            let bits = request.degrees.iter().map(|degree| request.bound_on_bits(degree));
            CheckRecord {
                name: "bound".into(),
                claim: format!(
                    "proved: each coefficient's primes multiply to over twice a bound on its integers, of at most {} bits",
                    bits.max().unwrap_or(0)
                ),
                error_bound: "0".into(),
            }
        });
        let main = request.quantity.names().variable;
        Self {
            label: job.label(),
            strategy: Some(job.strategy.name().into()),
            variables: [vec![main.into()], request.form.variables(request.polygon)].concat(),
            normalisation: request.normalisation(),
            primes: rounds.iter().map(|&round| job.field(round).prime().to_string()).collect(),
            checks: [passed].into_iter().chain(proof).collect(),
            terms: parts.iter().map(|part| part.terms).sum(),
            parts,
        }
    }

    /// The contents of `manifest.json`.
    pub fn encode(&self) -> Vec<u8> {
        sealed::encode(self)
    }

    /// Reads a manifest, and checks that it is consistent with itself.
    pub fn decode(bytes: &[u8]) -> Result<Self, Damage> {
        let manifest: Self = sealed::decode(bytes)?;
        let mut degrees: Vec<_> = manifest.parts.iter().map(|part| part.degree).collect();
        degrees.dedup();
        let terms = manifest.parts.iter().try_fold(0u64, |sum, part| sum.checked_add(part.terms));
        if !degrees.into_iter().eq(manifest.label.request.degrees.iter().rev())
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
    /// Encodes the `terms` of a part of `request`, and describes the result.
    pub fn encode(request: Request, part: Part, terms: &Terms) -> (Self, Vec<u8>) {
        let (bytes, terms) = part::encode(terms, request.twos(part.degree));
        let file =
            format!("{}{:03}-{}.terms", request.quantity.names().variable, part.degree, part.index);
        let sha256 = sealed::sha256(&bytes);
        (Self { degree: part.degree, file, terms, bytes: bytes.len() as u64, sha256 }, bytes)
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

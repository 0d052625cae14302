//! An expansion as the engine sees it. Its fields say all that a reader of the result needs, and its text is
//! compiled only when something is to be computed or checked.

mod factor_list;

use std::sync::{Arc, OnceLock};

use circum_algebra::PrimeField;
use circum_engine::{
    CheckRecord, Choice, Degrees, Family, Fields, Job, JobError, Label, Names, Plan, Problem,
    Round, TRIALS, TaskError, TaskId, Terms, Trial, Way, Wish,
};
use circum_syntax::text::visible;
use rand::SeedableRng;
use rand::rngs::StdRng;
use rug::Integer;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use crate::analysis::{Analysis, MAX_BITS};
use crate::check::{AtPoint, Void};
use crate::claims::Claims;
use crate::compile::{Compiled, compile};
use crate::graph::{Graph, Operation};
use crate::plan::{self, Cut, PRIME_BITS, Peeling};
use crate::{MAX_TEXT_BYTES, Refusal, primes, proof, reader, remarks};
pub use factor_list::{Factor, Factors};

/// For a [`Catalog`](circum_engine::Catalog).
pub const FAMILY: Family = Family {
    name: "expansion",
    plans: &[plan::NAME],
    read: |fields| Ok(Arc::new(Expansion::of_fields(fields)?)),
};

/// A title shows so many characters of the last statement.
const TITLE_LENGTH: usize = 40;

/// Their product stays within what a part can hold.
const MOST_PRIMES: u32 = 23_800;

#[derive(Serialize, Deserialize)]
struct Stated {
    /// In [plain](reader::plain) form.
    text: String,
    /// The result's variables.
    names: Vec<String>,
    /// In decimal. The stored terms are this times the result.
    denominator: String,
    /// A proved bound on the width of those terms' integers, if a proof is wanted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    proved_bits: Option<u64>,
}

/// The expansion of one text.
pub struct Expansion {
    stated: Stated,
    denominator: Integer,
    /// Of the text.
    salt: u64,
    graph: OnceLock<Result<Graph, Refusal>>,
    compiled: OnceLock<Result<Compiled, Refusal>>,
    analysis: OnceLock<Result<Analysis, Refusal>>,
    /// The degrees of the operands, as the check finds them modulo a large prime.
    true_degrees: OnceLock<Vec<usize>>,
    digest: OnceLock<u128>,
}

impl Expansion {
    /// A wrong result passes the engine's trials with a probability below 2 to the minus this. In each trial, a wrong
    /// polynomial vanishes at one point in 2^61 / its total degree, and at most 2^15 of 2^55 primes divide its integers.
    pub const ERROR_EXPONENT: u32 = 36 * TRIALS as u32;

    /// Reads and compiles what a user has typed, and so finds every mistake in it.
    pub fn label(typed: &str, is_proved: bool) -> Result<Label, Refusal> {
        let mut expansion = Self::of_text(typed)?;
        let (graph, compiled) = (expansion.graph()?, expansion.compiled()?);
        let names =
            graph.variables().into_iter().map(|variable| graph.names[variable].clone()).collect();
        let (denominator, proved_bits) =
            (compiled.denominator.clone(), is_proved.then(|| proved_bits(compiled)));
        expansion.stated =
            Stated { names, denominator: denominator.to_string(), proved_bits, ..expansion.stated };
        expansion.denominator = denominator;
        Ok(Label { problem: Arc::new(expansion), degrees: Degrees::only(0) })
    }

    /// With fields that say nothing of its value yet.
    fn of_text(typed: &str) -> Result<Self, Refusal> {
        let text = reader::plain(typed);
        if text.len() > MAX_TEXT_BYTES {
            return Err(Refusal::Text(format!(
                "the text is over the limit of {MAX_TEXT_BYTES} bytes"
            )));
        }
        Ok(Self::new(
            Stated { text, names: vec![], denominator: String::new(), proved_bits: None },
            1.into(),
        ))
    }

    /// What its user should know of the result.
    pub fn remarks(&self) -> Vec<&'static str> {
        self.graph().map_or(vec![], |graph| remarks::on(graph, false))
    }

    fn new(stated: Stated, denominator: Integer) -> Self {
        let (graph, compiled, analysis, true_degrees, digest) = Default::default();
        Self {
            salt: xxh3_64(stated.text.as_bytes()),
            stated,
            denominator,
            graph,
            compiled,
            analysis,
            true_degrees,
            digest,
        }
    }

    fn of_fields(fields: &Fields) -> Result<Self, JobError> {
        let malformed = |why: &str| JobError::Malformed(why.into());
        let stated = Stated::deserialize(fields).map_err(|cause| malformed(&cause.to_string()))?;
        if fields.get("route").is_some_and(|route| !route.is_null()) {
            return Err(malformed("an expansion has no routes"));
        }
        let is_name = |name: &String| {
            !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_[],-".contains(c))
        };
        if stated.text.len() > MAX_TEXT_BYTES
            || stated.names.len() > reader::MAX_VARIABLES
            || !stated.names.iter().all(is_name)
        {
            return Err(malformed("its text or its names are not an expansion's"));
        }
        let denominator = stated
            .denominator
            .parse()
            .ok()
            .filter(|it| *it > 0)
            .ok_or_else(|| malformed("its denominator is not positive"))?;
        Ok(Self::new(stated, denominator))
    }

    /// In the order of a term's exponents.
    pub fn variables(&self) -> &[String] {
        &self.stated.names
    }

    /// Each stored integer is to be divided by this.
    pub fn denominator(&self) -> &Integer {
        &self.denominator
    }

    fn refusal(&self, mistake: circum_syntax::Mistake) -> Refusal {
        Refusal::Text(circum_syntax::explained("text", &self.stated.text, mistake))
    }

    fn graph(&self) -> Result<&Graph, Refusal> {
        self.graph
            .get_or_init(|| reader::read(&self.stated.text).map_err(|it| self.refusal(it)))
            .as_ref()
            .map_err(Clone::clone)
    }

    fn compiled(&self) -> Result<&Compiled, Refusal> {
        computed(&self.compiled, || {
            compile(self.graph()?, self.salt).map_err(|it| self.refusal(it))
        })
    }

    /// The same, if the fields say of the text what is true.
    fn confirmed(&self) -> Result<&Compiled, Refusal> {
        let (graph, compiled) = (self.graph()?, self.compiled()?);
        let has_names = graph
            .variables()
            .into_iter()
            .map(|variable| &graph.names[variable])
            .eq(&self.stated.names);
        let is_true = has_names && compiled.denominator == self.denominator;
        is_true.then_some(compiled).ok_or_else(|| {
            Refusal::Text(
                "the job's fields do not fit its text; submit it with this release".into(),
            )
        })
    }

    fn analysis(&self) -> Result<&Analysis, Refusal> {
        computed(&self.analysis, || {
            let (compiled, stated) = (self.confirmed()?, self.stated.proved_bits);
            if stated.is_some_and(|bits| bits < proved_bits(compiled) || bits as f64 > MAX_BITS) {
                return Err(Refusal::Unprovable("the bound on its integers is too wide".into()));
            }
            let analysis = Analysis::of(compiled, &self.stated.names, self.salt, stated.is_some())?;
            stated.map_or(Ok(()), |_| proof::prove_zeros(compiled)).map(|()| analysis)
        })
    }

    fn at_point(&self, prime: Option<u64>, random: &mut StdRng) -> Result<AtPoint, Refusal> {
        let (graph, none) = (self.graph()?, Claims::default());
        let has_claims = graph.nodes.iter().any(|node| {
            matches!(
                node.operation,
                Operation::Numerator
                    | Operation::Denominator
                    | Operation::Divisor(_)
                    | Operation::System(_)
            )
        });
        let claims = if has_claims { &self.compiled()?.claims } else { &none };
        if graph.variables().len() != self.stated.names.len() {
            self.confirmed()?;
        }
        Ok(AtPoint::new(graph, claims, &self.denominator, prime, random))
    }
}

/// Not `get_or_init`: the work uses the pool, whose threads may steal other work that waits for this cell.
fn computed<T>(
    cell: &OnceLock<Result<T, Refusal>>,
    work: impl FnOnce() -> Result<T, Refusal>,
) -> Result<&T, Refusal> {
    let outcome = cell.get().unwrap_or_else(|| {
        let outcome = work();
        cell.get_or_init(|| outcome)
    });
    outcome.as_ref().map_err(Clone::clone)
}

fn proved_bits(compiled: &Compiled) -> u64 {
    compiled.circuit.width_bound(compiled.root) as u64
}

fn source(job: &Job) -> Result<&Compiled, TaskError> {
    let expansion = job
        .label
        .problem_as::<Expansion>()
        .ok_or_else(|| TaskError::Refused("it is no expansion".into()))?;
    expansion.confirmed().map_err(|refusal| TaskError::Refused(refusal.to_string()))
}

/// One number of a job's cut, without reading the rest.
fn figure(way: &Way, name: &str) -> f64 {
    way.cut.as_ref().and_then(|cut| cut[name].as_f64()).unwrap_or(0.0)
}

impl Problem for Expansion {
    fn fields(&self) -> Fields {
        let mut fields = if let serde_json::Value::Object(fields) = serde_json::json!(self.stated) {
            fields
        } else {
            Fields::new()
        };
        fields.insert("problem".into(), FAMILY.name.into());
        fields
    }

    fn field_order(&self) -> &'static [&'static str] {
        &["problem", "text", "names", "denominator", "proved_bits", "degrees", "lowest", "highest"]
    }

    fn names(&self) -> Names {
        let text = self.stated.text.trim_end_matches([';', ':', ' ', '\n']);
        let mut depth = 0;
        let is_end = |c| {
            depth += i32::from(")]}".contains(c)) - i32::from("([{".contains(c));
            depth == 0 && ";\n".contains(c)
        };
        let last = text.rfind(is_end).map_or(text, |end| text[end + 1..].trim_start());
        let more = if last.chars().nth(TITLE_LENGTH).is_some() { "…" } else { "" };
        Names {
            title: last.chars().take(TITLE_LENGTH).map(visible).chain(more.chars()).collect(),
            main: None,
            variables: self.stated.names.clone(),
            normalisation: "the terms are the text's value times the denominator".into(),
            method: "interpolation".into(),
            unit: "term",
        }
    }

    fn degrees(&self) -> Degrees {
        Degrees::only(0)
    }

    fn directory_name(&self, _: Degrees) -> String {
        format!(
            "expansion-{:08x}{}",
            self.salt >> 32,
            if self.stated.proved_bits.is_some() { "-proved" } else { "" }
        )
    }

    fn manifest_version(&self) -> u32 {
        3
    }

    fn field(&self, way: &Way, round: Round) -> PrimeField {
        primes::nth(figure(way, "first_prime") as usize + round.0 as usize)
    }

    fn most_rounds(&self) -> u32 {
        MOST_PRIMES
    }

    /// The engine counts 44 bits for each prime.
    fn expected_bits(&self, way: &Way, _: usize) -> f64 {
        (figure(way, "bits") + 1.0) * f64::from(PrimeField::BITS) / PRIME_BITS
    }

    fn rounds_to_prove(&self, _: usize) -> Option<u32> {
        self.stated.proved_bits.map(proof::primes_for)
    }

    /// A round's prime may divide a denominator or a leading coefficient. Its residues then wait for the last check.
    fn trial(&self, prime: Option<u64>, random: &mut StdRng) -> Box<dyn Trial> {
        let Ok(trial) = self.at_point(prime, random) else {
            return Box::new(Void { passes: false });
        };
        if prime.is_none() {
            _ = self.true_degrees.set(trial.degrees.clone());
            return Box::new(trial);
        }
        let fresh = || {
            self.at_point(None, &mut StdRng::seed_from_u64(self.salt))
                .map(|it| it.degrees)
                .unwrap_or_default()
        };
        let is_fit = trial.expected(0).is_some()
            && self
                .true_degrees
                .get()
                .map_or_else(|| fresh() == trial.degrees, |it| *it == trial.degrees);
        if is_fit { Box::new(trial) } else { Box::new(Void { passes: true }) }
    }

    fn checks(&self, _: Degrees, _: usize) -> Vec<CheckRecord> {
        let record = |name: &str, claim: &str, error_bound| CheckRecord {
            name: name.into(),
            claim: claim.into(),
            error_bound,
        };
        let claim = "the terms have the text's value at random points, modulo fresh primes";
        let mut checks = vec![record("value", claim, format!("2^-{}", Self::ERROR_EXPONENT))];
        checks.extend(
            self.graph().map_or(vec![], |graph| remarks::checks(graph, &checks[0].error_bound)),
        );
        let claim = "every monomial within the bounds on the degrees was tried, with primes beyond the bound on the integers";
        checks.extend(self.stated.proved_bits.map(|_| record("proof", claim, "0".into())));
        checks
    }

    fn admits(&self, _: usize, terms: &Terms) -> bool {
        let count = self.stated.names.len();
        terms.width() == count.max(1)
            && (count > 0 || terms.iter().all(|term| term.monomial == [0]))
    }

    fn plan(&self, job: &Job) -> Result<Box<dyn Plan>, JobError> {
        Ok(Box::new(Peeling::new(job.clone(), source)?))
    }

    fn choose(&self, label: &Label, wish: &Wish) -> Result<Choice, JobError> {
        let cut = Cut::choose(self.analysis()?, self.compiled()?, self.rounds_to_prove(0), wish)?;
        let task_memory = cut.sharing.as_ref().map(|sharing| sharing.memory);
        let way = Way {
            route: None,
            task_memory,
            plan: Some(plan::NAME.into()),
            cut: Some(cut.to_value()),
        };
        Choice::of(Job { label: label.clone(), way }.plan()?)
    }

    fn has_survey(&self) -> bool {
        true
    }

    fn awaits_survey(&self, way: &Way) -> bool {
        way.cut.as_ref().is_none_or(Cut::awaits_survey)
    }

    fn is_checked_as_stored(&self) -> bool {
        true
    }

    /// A block is read far too often to spell out the text each time. It has all that fixes the layout of a sample.
    fn identity(&self, job: &Job, task: TaskId) -> Option<String> {
        let digest = self
            .digest
            .get_or_init(|| xxh3_128(serde_json::json!(self.stated).to_string().as_bytes()));
        let cut = job.way.cut.as_ref()?;
        let division = [
            &cut["first_prime"],
            &cut["primes_per_task"],
            &cut["sharing"]["groups"],
            &cut["sharing"]["slices_per_task"],
        ];
        let scheme = ["classes", "hidden", "slice"].map(|name| &cut["scheme"][name]);
        Some(format!("{digest:x} {} {} {task}", plan::NAME, serde_json::json!([division, scheme])))
    }
}

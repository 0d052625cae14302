//! A problem that is no polygon's, to show all that the engine asks of one.
//!
//! Take the linear form L = Σ wᵢ·xᵢ in 20 variables. The toy is 3^power·L² + L·t. Some weights are 0, and only
//! its survey finds out which. That decides its monomials, and how many tasks each prime has.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use circum_algebra::PrimeField;
use circum_algebra::kernel::Kernel;
use circum_archive::{Formula, Manifest, part};
use circum_coordinator::{Server, Settings};
use circum_engine::*;
use circum_proto::jobs_client::JobsClient;
use circum_proto::{GetPartRequest, GetResultRequest, Link, RetryRequest, SubmitRequest};
use circum_runner::Runner;
use rand::RngExt;
use rand::rngs::StdRng;
use rug::Integer;
use rug::ops::{Pow, RemRounding};
use serde_json::{Value, json};
use tonic::transport::Channel;

use crate::cluster::Cluster;
use crate::{RUNTIME, block_on};

const CATALOG: Catalog = Catalog(&[Family {
    name: "toy",
    plans: &["toy-1"],
    read: |fields| {
        let power = fields.get("power").and_then(Value::as_u64);
        Ok(Arc::new(Toy { power: power.ok_or(JobError::Malformed("no power".into()))? as u32 }))
    },
}]);

const VARIABLES: usize = 20;

/// A task takes the terms whose last variable is one of so many.
const ROWS_PER_TASK: usize = 5;

const SURVEY: TaskId = TaskId { round: Round(0), stage: 0, index: 0 };

/// The first survey of the toy with this power overlooks some variables.
const CARELESS: u32 = 7;
static HAS_OVERLOOKED: AtomicBool = AtomicBool::new(false);

fn weight(variable: usize) -> i64 {
    (variable as i64 % 3 - 1) * (variable as i64 + 1)
}

struct Toy {
    power: u32,
}

impl Problem for Toy {
    fn fields(&self) -> Fields {
        Fields::from_iter([("problem".into(), "toy".into()), ("power".into(), self.power.into())])
    }

    fn names(&self) -> Names {
        let others = (0..VARIABLES).map(|variable| format!("x{variable}"));
        Names {
            title: "the toy".into(),
            main: Some("t".into()),
            variables: others.collect(),
            normalisation: "none".into(),
            method: "rows".into(),
            unit: "term",
        }
    }

    fn degrees(&self) -> Degrees {
        Degrees { lowest: 0, highest: 1 }
    }

    fn directory_name(&self, _: Degrees) -> String {
        "toy".into()
    }

    /// The primes from 2^20 up.
    fn field(&self, _: &Way, round: Round) -> PrimeField {
        let prime = (0..=round.0).fold(Integer::from(1 << 20), |last, _| last.next_prime());
        PrimeField::new(prime.to_u64().unwrap()).unwrap()
    }

    fn most_rounds(&self) -> u32 {
        100
    }

    fn expected_bits(&self, _: &Way, degree: usize) -> f64 {
        12.0 + if degree == 0 { f64::from(self.power) * 3f64.log2() } else { 0.0 }
    }

    /// A false rule, which may cost primes but no right answer.
    fn twos(&self, _: usize) -> Twos {
        Twos { weights: vec![3; VARIABLES], offset: 0 }
    }

    fn trial(&self, prime: Option<u64>, random: &mut StdRng) -> Box<dyn Trial> {
        let fresh = Integer::from(random.random_range(1u64 << 60..1 << 61)).next_prime();
        let point = (0..VARIABLES).map(|_| random.random::<u64>().into()).collect();
        Box::new(AtPoint { power: self.power, prime: prime.map_or(fresh, Into::into), point })
    }

    fn checks(&self, _: Degrees, _: usize) -> Vec<CheckRecord> {
        vec![]
    }

    fn admits(&self, degree: usize, terms: &Terms) -> bool {
        terms.iter().all(|term| usize::from(term.monomial.iter().sum::<u16>()) == 2 - degree)
    }

    fn has_survey(&self) -> bool {
        true
    }

    fn plan(&self, job: &Job) -> Result<Box<dyn Plan>, JobError> {
        let rows = job.way.cut.as_ref().and_then(Value::as_u64).map_or(VARIABLES, |it| it as usize);
        let way = Way { plan: Some("toy-1".into()), ..job.way.clone() };
        Ok(Box::new(Rows { job: Job { way, ..job.clone() }, power: self.power, rows }))
    }
}

/// The toy's check. It knows L, but not its square's terms.
struct AtPoint {
    power: u32,
    prime: Integer,
    point: Vec<Integer>,
}

impl AtPoint {
    fn sum<'a>(&self, terms: impl Iterator<Item = (&'a [u16], Integer)>) -> u64 {
        let value = |(monomial, integer): (&[u16], Integer)| {
            let powers = self.point.iter().zip(monomial).map(|(x, &e)| x.clone().pow(u32::from(e)));
            powers.fold(integer, |product, power: Integer| product * power)
        };
        self.reduced(terms.map(value).sum())
    }

    fn reduced(&self, value: Integer) -> u64 {
        value.rem_euc(&self.prime).to_u64().unwrap()
    }
}

impl Trial for AtPoint {
    fn prime(&self) -> u64 {
        self.prime.to_u64().unwrap()
    }

    fn expected(&self, degree: usize) -> Option<u64> {
        let form: Integer = self.point.iter().enumerate().map(|(i, x)| x.clone() * weight(i)).sum();
        Some(self.reduced(if degree == 0 {
            form.square() * Integer::from(3).pow(self.power)
        } else {
            form
        }))
    }

    fn value(&self, terms: &Terms) -> u64 {
        self.sum(terms.iter().map(|term| (term.monomial, term.coefficient.to_integer())))
    }

    fn value_of_residues(&self, monomials: &Monomials, residues: &[u64]) -> u64 {
        self.sum(monomials.iter().zip(residues.iter().map(|&residue| residue.into())))
    }
}

/// The toy's plan. Each variable that occurs has a *row*: the terms in which it is the last variable.
struct Rows {
    job: Job,
    power: u32,
    /// This is the cut.
    rows: usize,
}

impl Rows {
    fn of_task(&self, task: TaskId) -> std::ops::Range<usize> {
        let first = task.index as usize * ROWS_PER_TASK;
        first..self.rows.min(first + ROWS_PER_TASK)
    }
}

impl Plan for Rows {
    fn job(&self) -> &Job {
        &self.job
    }

    fn survey(&self) -> Vec<Input> {
        vec![Input::section(SURVEY, 0)]
    }

    fn settle(&self, findings: Vec<Block>) -> Result<Value, TaskError> {
        Ok(findings[0].sections[0].len().into())
    }

    fn unknowns(&self, degree: usize) -> Unknowns {
        Unknowns::all([self.rows * (self.rows + 1) / 2, self.rows][degree] as u64)
    }

    fn describe(&self, task: TaskId) -> Result<Description, TaskError> {
        let (phase, residues) = match task {
            SURVEY => ("survey", VARIABLES as u64),
            _ => ("rows", self.sections(task)?.iter().sum()),
        };
        Ok(Description {
            phase,
            residues,
            known_degree: None,
            memory: 1000,
            work: Work::plain(1e3),
        })
    }

    fn sections(&self, task: TaskId) -> Result<Vec<u64>, TaskError> {
        let rows = self.of_task(task);
        Ok(vec![rows.clone().map(|row| row as u64 + 1).sum(), rows.len() as u64])
    }

    fn inputs(&self, task: TaskId) -> Vec<Input> {
        if task == SURVEY { vec![] } else { self.survey() }
    }

    fn run(&self, task: TaskId, inputs: Inputs, _: &Control) -> Result<Block, TaskError> {
        if task == SURVEY {
            let is_careless = self.power == CARELESS && !HAS_OVERLOOKED.swap(true, Relaxed);
            let seen = (0..if is_careless { 12 } else { VARIABLES }).filter(|&it| weight(it) != 0);
            return Ok(Block { sections: vec![seen.map(|it| it as u64).collect()] });
        }
        let prime = self.job.field(task.round).prime() as i64;
        let scale = (0..self.power).fold(1, |scale, _| scale * 3 % prime);
        let w = |row: usize| weight(inputs.blocks[0].sections[0][row] as usize);
        let square = |i| (0..=i).map(move |j| if j < i { 2 } else { 1 } * scale * w(i) * w(j));
        let residue = |value: i64| value.rem_euclid(prime) as u64;
        let rows = self.of_task(task);
        let sections = vec![
            rows.clone().flat_map(square).map(residue).collect(),
            rows.map(w).map(residue).collect(),
        ];
        Ok(Block { sections })
    }

    fn listing(&self, _: Part) -> Vec<Input> {
        self.survey()
    }

    fn monomials(&self, part: Part, listing: &[Block]) -> Monomials {
        let (variables, mut all) = (&listing[0].sections[0], Vec::new());
        let mut add = |factors: &[u64]| {
            let exponent =
                |variable| factors.iter().filter(|&&it| it == variable as u64).count() as u16;
            all.push(std::array::from_fn::<_, VARIABLES, _>(exponent));
        };
        for (row, &last) in variables.iter().enumerate() {
            match part.degree {
                0 => variables[..=row].iter().for_each(|&other| add(&[other, last])),
                _ => add(&[last]),
            }
        }
        all.into()
    }

    fn residues(&self, part: Part, round: Round) -> Vec<Input> {
        let tasks = (0..self.rows.div_ceil(ROWS_PER_TASK) as u64).map(|index| TaskId {
            round,
            stage: 1,
            index,
        });
        tasks.map(|task| Input::section(task, part.degree)).collect()
    }
}

fn toy(power: u32) -> Job {
    CATALOG.job(&json!({"problem": "toy", "power": power})).unwrap()
}

/// The terms of t^1 and then of t^0, against GMP's arithmetic.
fn assert_right(power: u32, parts: impl Iterator<Item = Terms>) {
    let mut count = 0;
    for term in Vec::from_iter(parts).iter().flat_map(Terms::iter) {
        let factors = term.monomial.iter().enumerate().flat_map(|(i, &e)| vec![i; e.into()]);
        let expected = match Vec::from_iter(factors)[..] {
            [i] => Integer::from(weight(i)),
            [i, j] => {
                Integer::from(3).pow(power) * weight(i) * weight(j) * if i == j { 1 } else { 2 }
            }
            _ => panic!("{:?}", term.monomial),
        };
        assert_eq!(term.coefficient.to_integer(), expected);
        count += 1;
    }
    assert_eq!(count, 13 + 13 * 14 / 2);
}

#[test]
fn the_toy_is_computed_on_this_machine_with_more_than_64_primes() {
    let directory = tempfile::tempdir().unwrap();
    let manifest = Runner::new(CATALOG).compute(&toy(850), directory.path()).unwrap().manifest;
    assert!(manifest.primes.len() > 64);
    let formula = Formula::open(directory.path(), CATALOG).unwrap();
    assert_right(850, manifest.parts.iter().map(|record| formula.terms(record).unwrap()));
    assert!(Formula::open(directory.path(), circum_library::CATALOG).is_err());
}

/// A coordinator and two workers that know only the toy, in this process.
struct ToyCluster {
    cluster: Cluster,
    jobs: JobsClient<Channel>,
    /// They stop when this is dropped.
    _services: tokio::task::JoinSet<()>,
}

impl ToyCluster {
    fn with_job(job: &Job) -> Self {
        let (cluster, loopback, _inside) =
            (Cluster::new(), ([127, 0, 0, 1], 0).into(), RUNTIME.enter());
        let usual = Settings::new(
            CATALOG,
            cluster.database.clone(),
            cluster.data.path().display().to_string(),
        );
        let server =
            block_on(Server::start(Settings { listen: loopback, http: loopback, ..usual }))
                .unwrap();
        let (address, mut services) = (server.grpc_url.clone(), tokio::task::JoinSet::new());
        services.spawn(async { _ = server.serve_until(std::future::pending()).await });
        for name in ["one", "two"] {
            let settings = circum_worker::Settings {
                catalog: CATALOG,
                name: name.into(),
                threads: 1,
                kernel: Kernel::best(),
                memory: 1 << 20,
                idle_limit: None,
                data: None,
                scratch: None,
            };
            let link = Link::new(std::slice::from_ref(&address), None, None).unwrap();
            services
                .spawn(async { _ = circum_worker::run(link, settings, Default::default()).await });
        }
        let mut jobs = block_on(JobsClient::connect(address)).unwrap();
        block_on(jobs.submit(SubmitRequest { newer_job: Some(job.into()), ..Default::default() }))
            .unwrap();
        Self { cluster, jobs, _services: services }
    }

    fn assert_yields(&mut self, power: u32) -> Manifest {
        self.cluster.wait_for("jobs WHERE state <> 'running'");
        let request = GetResultRequest { id: 1, part_version: part::VERSION, ..Default::default() };
        let result = block_on(self.jobs.get_result(request)).unwrap().into_inner();
        assert_eq!(result.error, None);
        let manifest = Manifest::decode(&result.manifest.unwrap(), CATALOG).unwrap();
        let download = |record: &circum_archive::PartRecord| {
            let request =
                GetPartRequest { id: 1, sha256: record.sha256.clone(), ..Default::default() };
            part::decode(&block_on(circum_proto::receive(self.jobs.get_part(request))).unwrap())
                .unwrap()
        };
        assert_right(power, manifest.parts.iter().map(download));
        manifest
    }
}

#[test]
fn the_toy_is_computed_on_a_cluster_and_its_survey_decides_its_tasks() {
    let mut toys = ToyCluster::with_job(&toy(50));
    assert!(toys.assert_yields(50).primes.len() > 4);
    assert_eq!(toys.cluster.count("jobs WHERE plan = 'toy-1' AND cut = '13'"), 1);
    assert_eq!(toys.cluster.count("tasks WHERE phase = 'rows' AND round = 1"), 3);
}

#[test]
fn a_wrong_survey_is_traced_to_its_worker_and_the_job_is_cut_anew() {
    let mut toys = ToyCluster::with_job(&toy(CARELESS));
    toys.assert_yields(CARELESS);
    assert_eq!(toys.cluster.count("workers WHERE set_aside LIKE 'block 0-0-0 %'"), 1);
}

#[test]
fn a_lost_part_is_computed_again_after_the_survey_has_been_deleted() {
    let mut toys = ToyCluster::with_job(&toy(5));
    toys.assert_yields(5);
    crate::eventually("the blocks are deleted", || toys.cluster.blocks().is_empty());
    toys.cluster.parts().into_iter().for_each(|path| _ = std::fs::remove_file(path));
    block_on(toys.jobs.retry(RetryRequest { id: 1 })).unwrap();
    toys.assert_yields(5);
}

//! The queue alone: a real PostgreSQL, but no server, store, worker or arithmetic.

use std::process::Command;
use std::time::Duration;

use circum_engine::{Catalog, Estimate};
use circum_polygon::PolygonJob;
use uuid::Uuid;

use super::leased::Leased;
use super::states::{JobState, Kind};
use super::submission::{self, Submission};
use super::transitions::{self, Claim, Stored, Vacancy, Wanted};
use super::workers::{self, Declaration, Reach};
use super::{endings, jobs, setbacks, tasks};
use crate::PrivatePostgres;
use crate::database::Database;

const CATALOG: Catalog = Catalog(&[circum_polygon::FAMILY]);
const LEASE: Duration = Duration::from_secs(600);

struct Queue {
    database: Database,
    postgres: PrivatePostgres,
}

impl Queue {
    async fn new() -> Self {
        let postgres = PrivatePostgres::create().unwrap();
        Self { database: Database::open(&postgres.url(), 4).await.unwrap(), postgres }
    }

    /// The job has a `sample` task, then a `solve` task, then a fold.
    async fn submit(&self, sides: usize, priority: i32) -> i64 {
        let plan = PolygonJob::whole(sides.try_into().unwrap()).plan().unwrap();
        let submission = Submission {
            key: "",
            submitter: "",
            asked: None,
            priority: Some(priority),
            takes_any_cut: true,
            planner_memory: None,
            estimate: &Estimate::of(&*plan),
            shortage: None,
            storage_limit: None,
            budget: None,
        };
        submission::submit(&self.database, &*plan, None, submission).await.unwrap().id
    }

    /// For a new worker.
    async fn claim(&self, lease: Duration) -> Option<Leased> {
        let (id, plans) = (Uuid::new_v4(), vec!["grid-1".into()]);
        let [name, version, kernel] = Default::default();
        let worker = Declaration {
            id,
            name,
            version,
            plans,
            kernel,
            threads: 1,
            memory: 1 << 30,
            reach: Reach::Untried,
        };
        workers::declare(&self.database, &worker, LEASE).await.unwrap();
        let vacancy = Vacancy { memory: None, is_ahead: false };
        match transitions::claim(&self.database, id, vacancy, lease).await.unwrap()? {
            Claim::Task(task) => Some(*task),
            Claim::LacksMemory => None,
        }
    }

    async fn finish(&self, task: &Leased) -> bool {
        let block = Stored { name: "block".into(), digest: 0 };
        transitions::finish(&self.database, task, Some(&block)).await.unwrap()
    }

    async fn state(&self, id: i64) -> JobState {
        jobs::find(&self.database, id).await.unwrap().state
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn tasks_come_by_priority_and_after_their_inputs_and_carry_their_plan() {
    let queue = Queue::new().await;
    let (low, high) = (queue.submit(5, 0).await, queue.submit(6, 1).await);
    assert_eq!(queue.submit(5, 0).await, low);
    let [first, second] = [queue.claim(LEASE).await.unwrap(), queue.claim(LEASE).await.unwrap()];
    assert_eq!([first.job_id, second.job_id], [high, low]);
    assert_eq!(first.job(CATALOG).unwrap().way.plan.unwrap(), "grid-1");
    assert!(queue.claim(LEASE).await.is_none());

    assert!(queue.finish(&second).await);
    let next = queue.claim(LEASE).await.unwrap();
    assert_eq!((next.job_id, next.task.stage), (low, 1));
    let wanted =
        Wanted { kind: Kind::Fold, plans: &["grid-1"], most_bytes: None, shared_bytes: None };
    let fold = || transitions::claim_own(&queue.database, &wanted, LEASE);
    assert!(fold().await.unwrap().is_none());
    assert!(queue.finish(&next).await);
    assert_eq!(fold().await.unwrap().unwrap().job_id, low);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_attempt_that_has_lost_its_lease_or_its_job_changes_nothing() {
    let queue = Queue::new().await;
    let id = queue.submit(5, 0).await;
    let lapsed = queue.claim(Duration::ZERO).await.unwrap();
    tasks::reap(&queue.database, Duration::ZERO).await.unwrap();
    let current = queue.claim(LEASE).await.unwrap();
    assert!(current.id == lapsed.id && !queue.finish(&lapsed).await);

    assert_eq!(endings::cancel(&queue.database, id).await.unwrap(), [id]);
    assert!(!queue.finish(&current).await && queue.claim(LEASE).await.is_none());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_third_failure_fails_the_job_until_it_is_retried() {
    let queue = Queue::new().await;
    let id = queue.submit(5, 0).await;
    for _ in 0..3 {
        assert_eq!(queue.state(id).await, JobState::Running);
        let task = queue.claim(LEASE).await.unwrap();
        setbacks::failed(&queue.database, &task, "no luck").await.unwrap();
    }
    assert!(queue.state(id).await == JobState::Failed && queue.claim(LEASE).await.is_none());
    endings::retry(&queue.database, id).await.unwrap();
    assert!(queue.claim(LEASE).await.is_some());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_job_that_an_older_coordinator_reroutes_forgets_its_plan() {
    let queue = Queue::new().await;
    let id = queue.submit(5, 0).await;
    let reroute = sqlx::query(r#"UPDATE jobs SET spec = spec || '{"route": "sharded"}'"#);
    reroute.execute(&queue.database).await.unwrap();
    let job = jobs::find(&queue.database, id).await.unwrap().job(CATALOG).unwrap();
    assert_eq!(job.plan().unwrap().name(), "sharded-1");
}

const SCHEMA_HEAD: &str = "\
-- The whole schema, as the migrations leave it. It is generated, and only for reading: the migrations say why.
-- To write it anew, run `UPDATE=1 cargo test -p circum-coordinator schema`.

SET check_function_bodies = false;
";

/// What pg_dump says, without its remarks and settings.
fn schema_of(postgres: &PrivatePostgres) -> String {
    let options =
        ["--schema-only", "--no-owner", "--exclude-table=_sqlx_migrations", &postgres.url()];
    let dump = Command::new(postgres.program("pg_dump")).args(options).output().unwrap();
    assert!(dump.status.success());
    let text = String::from_utf8(dump.stdout).unwrap().replace("public.", "");
    let is_noise =
        |paragraph: &str| ["--", "SET ", "\\"].iter().any(|it| paragraph.starts_with(it));
    // A paragraph within a function is indented.
    text.split("\n\n")
        .map(|paragraph| paragraph.trim_matches('\n'))
        .filter(|paragraph| !paragraph.is_empty() && !is_noise(paragraph))
        .fold(SCHEMA_HEAD.into(), |schema: String, paragraph| schema + "\n" + paragraph + "\n")
}

/// Versions of pg_dump differ in their wording, so two schemas are compared as one version repeats them.
fn repeated(schema: &str) -> String {
    let (postgres, file) =
        (PrivatePostgres::create().unwrap(), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, schema).unwrap();
    let mut psql = Command::new(postgres.program("psql"));
    psql.args(["--quiet", "--set=ON_ERROR_STOP=1", "--file"]).arg(file.path()).arg(postgres.url());
    assert!(psql.status().unwrap().success());
    schema_of(&postgres)
}

#[tokio::test(flavor = "multi_thread")]
async fn the_schema_file_has_not_drifted() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/schema.sql");
    let migrated = schema_of(&Queue::new().await.postgres);
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(path, &migrated).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap();
    assert!(
        repeated(&stored) == repeated(&migrated),
        "schema.sql has drifted; run this test with UPDATE=1"
    );
}

//! A database, a store and the commands that use them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use circum_coordinator::PrivatePostgres;
use serde_json::Value;
use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::{AssertSqlSafe, ConnectOptions, FromRow, PgConnection};
use tempfile::{TempDir, tempdir};

use crate::process::Process;
use crate::relay::Relay;
use crate::support::{self, BINARY, assert_same_files, contents, formula};
use crate::{block_on, eventually};

/// Makes a task last long enough to interrupt.
pub const SLOW: &str = "--kernel portable";

/// What every private server starts from.
static FRESH_DATA: LazyLock<PathBuf> = LazyLock::new(|| {
    let (postgres, kept) = (
        PrivatePostgres::initialised().unwrap(),
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("postgres"),
    );
    let _ = std::fs::remove_dir_all(&kept);
    assert!(
        Command::new("cp")
            .arg("-a")
            .arg(postgres.directory().join("data"))
            .arg(&kept)
            .status()
            .unwrap()
            .success()
    );
    kept
});

pub struct Cluster {
    /// Unless the database is on the server of `DATABASE_URL`.
    pub postgres: Option<PrivatePostgres>,
    pub database: String,
    pub data: TempDir,
    /// For its coordinators, in place of the usual ones.
    pub variables: Vec<(&'static str, String)>,
}

pub struct Coordinator {
    pub process: Process,
    pub grpc: String,
    pub http: String,
}

fn connect(url: &str) -> PgConnection {
    block_on(url.parse::<PgConnectOptions>().unwrap().connect()).unwrap()
}

pub fn execute(connection: &mut PgConnection, statements: &str) {
    block_on(sqlx::raw_sql(AssertSqlSafe(statements)).execute(connection)).unwrap();
}

/// `circum` with these words, and none of the caller's settings.
pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments.split_whitespace()).env_clear();
    command
}

/// The same, for a command that should soon end.
pub fn client(arguments: &str) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::from_std(command(arguments));
    command.timeout(Duration::from_secs(600));
    command
}

impl Cluster {
    pub fn new() -> Self {
        let Ok(server) = std::env::var("DATABASE_URL") else { return Self::on_private_server() };
        let name = format!("circum_test_{}", uuid::Uuid::new_v4().simple());
        execute(&mut connect(&server), &format!("CREATE DATABASE {name}"));
        let database =
            format!("{server}{}dbname={name}", if server.contains('?') { '&' } else { '?' });
        Self { postgres: None, database, data: tempdir().unwrap(), variables: vec![] }
    }

    /// For tests that stop the server.
    pub fn on_private_server() -> Self {
        let postgres = PrivatePostgres::copy_of(&FRESH_DATA).unwrap();
        Self {
            database: postgres.url(),
            postgres: Some(postgres),
            data: tempdir().unwrap(),
            variables: vec![],
        }
    }

    /// On free ports, with a short lease. Options override these.
    pub fn coordinator_command(&self, options: &str) -> Command {
        let mut command = command(&format!("coordinator {options}"));
        command.env("CIRCUM_DATABASE", &self.database).env("CIRCUM_DATA", self.data.path());
        command.envs([
            ("CIRCUM_LISTEN", "127.0.0.1:0"),
            ("CIRCUM_HTTP", "127.0.0.1:0"),
            ("CIRCUM_LEASE", "2"),
        ]);
        command.envs(self.variables.iter().cloned());
        command
    }

    pub fn coordinator(&self, options: &str) -> Coordinator {
        Coordinator::start(&mut self.coordinator_command(options))
    }

    /// Kills a coordinator, and starts another at its address.
    pub fn replace(&self, coordinator: Coordinator) -> Coordinator {
        drop(coordinator.process);
        self.coordinator(&format!("--listen {}", coordinator.grpc.trim_start_matches("http://")))
    }

    /// Has coordinators reach the private server through a relay.
    pub fn relay_database(&mut self) -> Relay {
        let socket = self.postgres.as_ref().unwrap().directory().join(".s.PGSQL.5432");
        let relay = Relay::to(socket.to_str().unwrap());
        self.variables.push((
            "CIRCUM_DATABASE",
            format!("postgres://circum@127.0.0.1:{}/postgres", relay.port),
        ));
        relay
    }

    /// For every session of the private server.
    pub fn set_read_only(&self, is_on: bool) {
        let (mut connection, setting) = (self.connect(), if is_on { "on" } else { "off" });
        execute(
            &mut connection,
            &format!("ALTER SYSTEM SET default_transaction_read_only = {setting}"),
        );
        execute(&mut connection, "SELECT pg_reload_conf()");
        self.wait_for(&format!(
            "pg_settings WHERE name = 'transaction_read_only' AND setting = '{setting}'"
        ));
    }

    /// Marks the ready tasks of the first job as done, other than its joins. Counts the ready joins.
    pub fn skip_all_but_joins(&self) -> i64 {
        let ready =
            "tasks WHERE state = 'pending' AND waiting_on = 0 AND kind = 'compute' AND phase";
        let started = format!("SELECT (start_task(id, NULL, '1 hour')).* FROM {ready} <> 'join'");
        execute(
            &mut self.connect(),
            &format!("SELECT finish_task(1, id, token, 'none') FROM ({started}) started"),
        );
        self.count(&format!("{ready} = 'join'"))
    }

    /// On a slow machine, a task that a test holds back would otherwise go to another worker as well.
    pub fn forbid_backups(&self) {
        execute(
            &mut self.connect(),
            "CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
             CREATE TRIGGER no_backups BEFORE INSERT ON tasks
             FOR EACH ROW WHEN (NEW.kind = 'backup') EXECUTE FUNCTION skip()",
        );
    }

    #[track_caller]
    pub fn assert_nothing_was_repeated(&self) {
        assert_eq!(self.count("attempts"), self.count("tasks WHERE state = 'done'"));
    }

    pub fn connect(&self) -> PgConnection {
        connect(&self.database)
    }

    /// How many rows `source` has, such as `tasks WHERE …`.
    pub fn count(&self, source: &str) -> i64 {
        self.row::<(i64,)>(&format!("SELECT count(*) FROM {source}")).0
    }

    /// The first that a query gives.
    pub fn row<T: for<'row> FromRow<'row, PgRow> + Send + Unpin>(&self, query: &str) -> T {
        let mut connection = self.connect();
        block_on(sqlx::query_as(AssertSqlSafe(query)).fetch_one(&mut connection)).unwrap()
    }

    #[track_caller]
    pub fn wait_for(&self, source: &str) {
        // Each new connection would cost the server a process.
        let (mut connection, query) =
            (self.connect(), format!("SELECT EXISTS (SELECT FROM {source})"));
        let any = || {
            block_on(sqlx::query_scalar(AssertSqlSafe(&*query)).fetch_one(&mut connection)).unwrap()
        };
        eventually(&format!("there are {source}"), any);
    }

    /// The files in the store that are blocks.
    pub fn blocks(&self) -> Vec<PathBuf> {
        self.stored_in("blocks")
    }

    pub fn parts(&self) -> Vec<PathBuf> {
        self.stored_in("parts")
    }

    /// How many objects the finished coefficients have.
    pub fn recorded_parts(&self) -> usize {
        let object = "coalesce(part->>'object', part->>'sha256')";
        self.count(&format!("(SELECT DISTINCT job_id, {object} FROM coefficients, jsonb_array_elements(parts) part) objects")) as usize
    }

    /// Waits until the store has only its marker and the finished parts.
    pub fn assert_no_stray_file(&self) {
        eventually("no stray file is left", || {
            support::files(self.data.path()).len() == 1 + self.recorded_parts()
        });
        assert_eq!(self.count("tasks WHERE kind = 'errand'") + self.count("homes"), 0);
    }

    fn stored_in(&self, folder: &str) -> Vec<PathBuf> {
        let names =
            support::files(self.data.path()).into_iter().map(|name| self.data.path().join(name));
        names.filter(|path| path.parent().unwrap().ends_with(folder)).collect()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if let (None, Some((server, name))) = (&self.postgres, self.database.rsplit_once("dbname="))
        {
            execute(
                &mut connect(&server[..server.len() - 1]),
                &format!("DROP DATABASE {name} WITH (FORCE)"),
            );
        }
    }
}

/// A one-thread worker.
pub fn worker(addresses: &str, options: &str) -> Process {
    Process::start(
        command(&format!("worker --coordinator {addresses} {options}")).env("CIRCUM_THREADS", "1"),
    )
}

impl Coordinator {
    pub fn start(command: &mut Command) -> Self {
        let mut process = Process::start(command);
        Self { grpc: process.after("grpc "), http: process.after("\nhttp "), process }
    }

    pub fn worker(&self, options: &str) -> Process {
        worker(&self.grpc, options)
    }

    /// A slow worker that has begun a task. The database shows a task as running before its worker has heard.
    pub fn busy_worker(&self, options: &str) -> Process {
        let mut worker = self.worker(&format!("{SLOW} --log debug {options}"));
        worker.after("begun");
        worker
    }

    pub fn client(&self, arguments: &str) -> assert_cmd::Command {
        client(&format!("{arguments} --coordinator {}", self.grpc))
    }

    /// The output of a command that must succeed.
    pub fn run(&self, arguments: &str) -> String {
        support::stdout(self.client(arguments).assert())
    }

    pub fn status(&self) -> Value {
        serde_json::from_str(&self.run("status --json")).unwrap()
    }

    /// The names of the workers that are set aside.
    pub fn set_aside(&self) -> Vec<String> {
        let workers = self.status()["workers"].take();
        let own =
            workers.as_array().unwrap().iter().filter(|worker| worker["state"] == "set aside");
        own.map(|worker| worker["name"].as_str().unwrap().into()).collect()
    }

    pub fn job(&self, id: usize) -> Value {
        self.status()["jobs"][id - 1].take()
    }

    /// Waits for a job, which must give exactly the files of `compute n`.
    pub fn assert_yields(&self, id: usize, n: usize) {
        assert_yields(self.client(&format!("fetch {id} --wait")), formula(n));
    }

    /// The same for any job, whose files it returns.
    pub fn assert_as_compute(&self, id: usize, job: &str) -> TempDir {
        let expected = support::computed(job);
        assert_yields(self.client(&format!("fetch {id} --wait")), expected.path());
        expected
    }
}

pub fn assert_yields(mut fetch: assert_cmd::Command, expected: &Path) {
    let out = tempdir().unwrap();
    fetch.arg("--out").arg(out.path()).assert().success();
    assert!(contents(out.path()).len() > 1);
    assert_same_files(out.path(), expected);
}

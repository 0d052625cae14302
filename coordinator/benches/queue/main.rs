//! The coordinator alone: tasks a second against pgbench, its memory against block size, and its
//! processor time on a gigabyte.
//!
//! It prints one `name value` line for each figure. The coordinator is this program run again.
#![allow(clippy::unwrap_used)]

mod synthetic;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use circum_coordinator::{CLAIM_SQL, FINISH_SQL, PrivatePostgres, Server, Settings};
use circum_engine::Plans;

use circum_proto::jobs_client::JobsClient;
use circum_proto::{DownloadRequest, SubmitRequest, Task};
use futures::future::join_all;
use sqlx::PgPool;
use synthetic::{CATALOG, Simulated};
use tempfile::TempDir;
use tokio::runtime::{Builder, Runtime};

const WORKERS: usize = 500;
const CONNECTIONS: u32 = 16;
const SPELL: Duration = Duration::from_secs(3);
const TURNS: u32 = 5;

fn main() {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, mode, database, data] if mode == "serve" => {
            Runtime::new().unwrap().block_on(serve(database, data))
        }
        [_, mode, ..] if mode == "transfer" => {
            Runtime::new().unwrap().block_on(measure_transfers())
        }
        // The simulated workers share the machine with what they measure, so they get one thread.
        _ => Builder::new_current_thread().enable_all().build().unwrap().block_on(measure()),
    }
}

async fn measure() {
    // The three take turns, so that a slow spell of the machine hits them all.
    let (short, long) = (Queue::of(30_000).await, Queue::of(1_000_000).await);
    let mut rates = [0.0; 3];
    for _ in 0..TURNS {
        short.refill().await;
        rates[0] += short.pgbench_rate();
        short.refill().await;
        rates[1] += short.coordinator_rate().await;
        rates[2] += long.coordinator_rate().await;
    }
    for (name, sum) in ["pgbench", "short_queue", "long_queue"].into_iter().zip(rates) {
        println!("{name} {:.0}", sum / f64::from(TURNS));
    }
}

async fn measure_transfers() {
    let (small, large) = (transfer(4).await, transfer(5).await);
    println!("megabytes_with_64MiB {:.1}", small.peak_megabytes);
    println!("megabytes_with_1GiB {:.1}", large.peak_megabytes);
    let gigabytes = f64::from(1 << 30) / 1e9;
    println!("seconds_receiving_a_gigabyte {:.2}", large.seconds_receiving / gigabytes);
    println!("seconds_sending_a_gigabyte {:.2}", large.seconds_sending / gigabytes);
}

async fn serve(database: &str, data: &str) {
    let loopback = ([127, 0, 0, 1], 0).into();
    let settings = Settings {
        connections: CONNECTIONS,
        listen: loopback,
        http: loopback,
        plans: Plans::made_by(synthetic::planner),
        ..Settings::new(CATALOG, database.into(), data.into())
    };
    let server = Server::start(settings).await.unwrap();
    println!("{}", server.grpc_url);
    server.serve_until(std::future::pending()).await;
}

/// A coordinator with one job, on its own database.
struct Setup {
    coordinator: Child,
    address: String,
    postgres: PrivatePostgres,
    _data: TempDir,
}

impl Setup {
    async fn new(sides: usize, data: TempDir) -> Self {
        let postgres = PrivatePostgres::create().unwrap();
        let mut command = Command::new(std::env::current_exe().unwrap());
        let mut coordinator = command
            .args(["serve", &postgres.url()])
            .arg(data.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let address =
            BufReader::new(coordinator.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let job = Some(circum_proto::Job { n: sides as u32, ..Default::default() });
        let mut jobs = JobsClient::connect(address.clone()).await.unwrap();
        jobs.submit(SubmitRequest { job, ..Default::default() }).await.unwrap();
        Self { coordinator, address, postgres, _data: data }
    }
}

impl Drop for Setup {
    fn drop(&mut self) {
        self.coordinator.kill().unwrap();
        self.coordinator.wait().unwrap();
    }
}

struct Queue {
    setup: Setup,
    database: PgPool,
    len: i64,
    worker_id: String,
}

impl Queue {
    /// The blocks are empty, and go to a directory in memory: pgbench stores none either.
    async fn of(len: i64) -> Self {
        let setup = Setup::new(3, tempfile::tempdir_in("/dev/shm").unwrap()).await;
        let database = PgPool::connect(&setup.postgres.url()).await.unwrap();
        sqlx::raw_sql("DELETE FROM tasks WHERE kind = 'fold'").execute(&database).await.unwrap();
        let worker_id = Simulated::connect(setup.address.clone()).await.id;
        let queue = Self { setup, database, len, worker_id };
        queue.refill().await;
        queue
    }

    async fn refill(&self) {
        let refill = sqlx::query(
            "INSERT INTO tasks (job_id, round, stage, index, kind, phase, plan, memory, work,
                 priority)
             SELECT 1, 0, 0, (SELECT max(index) FROM tasks) + i, 'compute', 'idle', 'synthetic', 0, 1, 0
             FROM generate_series(1, $1 - (SELECT count(*) FROM tasks WHERE state = 'pending')) i",
        );
        refill.bind(self.len).execute(&self.database).await.unwrap();
        for statement in ["VACUUM ANALYZE", "CHECKPOINT"] {
            sqlx::raw_sql(statement).execute(&self.database).await.unwrap();
        }
    }

    fn pgbench_rate(&self) -> f64 {
        let claim = CLAIM_SQL
            .replace("$1, $2, $3, $4", &format!("'{}', '30 s', NULL, false", self.worker_id));
        let finish = FINISH_SQL.replace("$1, $2, $3, $4, $5", ":job_id, :id, :token, 'block', 0");
        let script = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&script, format!("{claim} \\gset\n{finish};\n")).unwrap();
        let options = format!("-n -M prepared -j 2 -c {CONNECTIONS} -T {} -f", SPELL.as_secs());
        let mut pgbench = Command::new(self.setup.postgres.program("pgbench"));
        let output = pgbench
            .args(options.split(' '))
            .arg(script.path())
            .arg(self.setup.postgres.url())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let report = String::from_utf8(output.stdout).unwrap();
        report.split_once("tps = ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
    }

    async fn coordinator_rate(&self) -> f64 {
        let workers =
            join_all((0..WORKERS).map(|_| Simulated::connect(self.setup.address.clone()))).await;
        let started = Instant::now();
        let work = |mut worker: Simulated| async move {
            let mut completed = 0u32;
            while started.elapsed() < SPELL {
                worker.complete_a_task().await;
                completed += 1;
            }
            completed
        };
        let completed =
            join_all(workers.into_iter().map(|worker| tokio::spawn(work(worker)))).await;
        f64::from(completed.into_iter().map(Result::unwrap).sum::<u32>())
            / started.elapsed().as_secs_f64()
    }
}

/// What it costs the coordinator when one block goes up and comes down again.
struct Transfer {
    peak_megabytes: f64,
    seconds_receiving: f64,
    seconds_sending: f64,
}

/// User and system time, which Linux counts in hundredths of a second.
fn processor_seconds(process: &Child) -> f64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", process.id())).unwrap();
    let times = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
    times.map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / 100.0
}

async fn transfer(sides: usize) -> Transfer {
    let setup = Setup::new(sides, tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap()).await;
    let mut worker = Simulated::connect(setup.address.clone()).await;
    let at_first = processor_seconds(&setup.coordinator);
    worker.complete_a_task().await;
    let once_received = processor_seconds(&setup.coordinator);
    let request = DownloadRequest {
        attempt: worker.claim().await.attempt,
        task: Some(Task::default()),
        first_section: 0,
        sections: 1,
        offset: 0,
    };
    let mut chunks = worker.client.download(request).await.unwrap().into_inner();
    while chunks.message().await.unwrap().is_some() {}
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", setup.coordinator.id())).unwrap();
    let kibibytes: f64 =
        status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap();
    Transfer {
        peak_megabytes: kibibytes * 1024.0 / 1e6,
        seconds_receiving: once_received - at_first,
        seconds_sending: processor_seconds(&setup.coordinator) - once_received,
    }
}

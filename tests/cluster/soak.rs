//! Every kind of fault, in a seeded order. `SOAK_SEED` and `SOAK_FAULTS` vary and lengthen it.

use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::bucket::Bucket;
use crate::cluster::*;
use crate::eventually;
use crate::process::Process;
use crate::puppet::Puppet;
use crate::puppet_errands::DirectPuppet;
use crate::relay::{Relay, Verdict, contains};
use crate::support::{files, formula};

const FAULTS_AT_ONCE: usize = 4;

#[derive(Clone, Copy, Debug)]
enum Fault {
    KillWorker,
    StopWorker,
    FreezeWorker,
    KillCoordinator,
    CrashDatabase,
    SilenceDatabase,
    ReadOnlyDatabase,
    StoreErrors,
    StallStore,
    SilenceWorkers,
    Lie,
    Garble,
    KillerTask,
    LostPart,
    UnreadableJob,
    FalseLift,
    FalseCheck,
    LateWrite,
    WipeScratch,
    ExpireUrl,
    HideStore,
    Pause,
}

#[test]
fn a_storm_of_faults_ends_in_the_right_formulas_through_the_coordinators() {
    soak(false);
}

#[test]
fn a_storm_of_faults_ends_in_the_right_formulas_under_direct() {
    soak(true);
}

fn soak(is_direct: bool) {
    use Fault::*;
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let mut random = StdRng::seed_from_u64(setting("SOAK_SEED", 1));
    let mut kinds = vec![
        KillWorker,
        StopWorker,
        FreezeWorker,
        KillCoordinator,
        CrashDatabase,
        SilenceDatabase,
        ReadOnlyDatabase,
        StoreErrors,
        StallStore,
        SilenceWorkers,
        Lie,
        Garble,
        KillerTask,
        LostPart,
        UnreadableJob,
    ];
    if is_direct {
        kinds.extend([FalseLift, FalseCheck, LateWrite, WipeScratch, ExpireUrl, HideStore, Pause]);
    }
    let count = setting("SOAK_FAULTS", kinds.len() as u64);
    let mut faults: Vec<_> = kinds.into_iter().cycle().take(count as usize).collect();
    faults.shuffle(&mut random);

    let (mut cluster, bucket) = (Cluster::on_private_server(), Bucket::new());
    let to_database = cluster.relay_database();
    cluster.variables.extend(bucket.variables());
    cluster.variables.push(("CIRCUM_DIRECT", is_direct.to_string()));
    let mut coordinators = vec![cluster.coordinator(""), cluster.coordinator("")];
    let to_coordinators =
        [0, 1].map(|which| Relay::to(coordinators[which].grpc.trim_start_matches("http://")));
    let direct = format!("{},{}", coordinators[0].grpc, coordinators[1].grpc);
    let both =
        to_coordinators.each_ref().map(|relay| format!("127.0.0.1:{}", relay.port)).join(",");
    let (scratch, dead_end) = (tempfile::tempdir().unwrap(), Relay::to(&coordinators[0].grpc));
    dead_end.set_rule(|_| Verdict::HangUp);
    let start = |which: usize, sees_store: bool| {
        let mut worker = command(&format!("worker --threads 1 --coordinator {both}"));
        worker.env("CIRCUM_SCRATCH", scratch.path().join(which.to_string()));
        Process::start(worker.envs((!sees_store).then(|| ("HTTP_PROXY", dead_end.address()))))
    };
    let mut workers = [0, 1].map(|which| start(which, true));
    let (mut jobs, mut frozen, mut finished) = (Vec::new(), None, 0);
    let mut lost = Vec::new();
    for (step, fault) in faults.into_iter().enumerate() {
        println!("step {step}: {fault:?}");
        // Fresh work, so that the fault has something to hit.
        if cluster.count("jobs WHERE state = 'running'") < 2 {
            let routes = [
                (7, "direct"),
                (7, "product --memory 4MB"),
                (8, "direct"),
                (8, "product --memory 12MB"),
            ];
            let (n, route) = routes[random.random_range(0..3 + usize::from(is_direct))];
            let mut submit =
                client(&format!("submit {n} --route {route} --key {step} --coordinator {direct}"));
            eventually("the job is in", || {
                let output = submit.output().unwrap();
                let id = String::from_utf8(output.stdout).unwrap();
                output.status.success().then(|| jobs.push((id, n))).is_some()
            });
        }
        // Faults pile up a few at a time, and then the cluster must move again.
        if step % FAULTS_AT_ONCE == 0 {
            let count = || cluster.count("attempts WHERE outcome = 'done'");
            eventually("a task finishes", || {
                count() > finished || cluster.count("jobs WHERE state = 'running'") == 0
            });
            finished = count();
        }
        sleep(Duration::from_millis(random.random_range(0..400)));

        let which = random.random_range(0..2);
        match fault {
            KillWorker => workers[which] = start(which, true),
            StopWorker => {
                workers[which].signal(Signal::SIGCONT);
                workers[which].signal(Signal::SIGTERM);
                workers[which].exit_status();
                workers[which] = start(which, true);
            }
            FreezeWorker => {
                workers[which].signal(Signal::SIGSTOP);
                frozen
                    .replace(which)
                    .into_iter()
                    .for_each(|earlier| workers[earlier].signal(Signal::SIGCONT));
            }
            KillCoordinator => {
                let doomed = coordinators.swap_remove(which);
                coordinators.push(cluster.replace(doomed));
            }
            CrashDatabase => {
                cluster.postgres.as_mut().unwrap().halt();
                cluster.postgres.as_mut().unwrap().start().unwrap();
            }
            SilenceDatabase => to_database.silence_open_connections(),
            ReadOnlyDatabase => {
                cluster.set_read_only(true);
                sleep(Duration::from_millis(random.random_range(0..1000)));
                cluster.set_read_only(false);
            }
            StoreErrors => {
                bucket.relay.spoil(random.random_range(1..20), Verdict::SlowDown, |_| true)
            }
            StallStore => bucket.relay.spoil(1, Verdict::FallSilent, |_| true),
            SilenceWorkers => to_coordinators[which].silence_open_connections(),
            Lie | Garble => misbehave(&coordinators[which], fault),
            KillerTask => kill_a_worker(&cluster, &coordinators[which]),
            LostPart => lost.push(lose_a_part(&cluster, &bucket)),
            UnreadableJob => execute(&mut cluster.connect(), &unreadable_job(step)),
            FalseLift | FalseCheck | LateWrite => misbehave_directly(&coordinators[which], fault),
            WipeScratch => {
                let own = scratch.path().join(which.to_string());
                files(&own).iter().for_each(|name| _ = std::fs::remove_file(own.join(name)));
            }
            // Longer than a URL lasts.
            ExpireUrl => {
                bucket.relay.spoil(1, Verdict::Delay(9), |bytes| contains(bytes, "X-Amz-Signature"))
            }
            HideStore => workers[which] = start(which, false),
            // Long enough for hand-ins to be ordered. A pause may take effect although its call fails.
            Pause => {
                let id = jobs[jobs.len() - 1].0.trim();
                let _ = client(&format!("pause {id} --coordinator {direct}")).output();
                sleep(Duration::from_secs(1));
                let mut resume = client(&format!("resume {id} --coordinator {direct}"));
                let paused = format!("jobs WHERE id = {id} AND is_paused AND state = 'running'");
                eventually("the job goes on", || {
                    resume.output().is_ok() && cluster.count(&paused) == 0
                });
            }
        }
    }
    workers.iter().for_each(|worker| worker.signal(Signal::SIGCONT));
    let succeed = |arguments: String| {
        let mut command = client(&format!("{arguments} --coordinator {direct}"));
        eventually(&arguments, || command.output().unwrap().status.success());
    };
    lost.iter().for_each(|id| succeed(format!("retry {id}")));
    let (newer,): (Vec<i64>,) =
        cluster.row("SELECT ARRAY(SELECT id FROM jobs WHERE key ~ 'newer')");
    for id in newer {
        cluster.wait_for(&format!("jobs WHERE id = {id} AND state = 'failed'"));
        succeed(format!("remove {id}"));
    }
    for (id, n) in &jobs {
        assert_yields(client(&format!("fetch {id} --wait --coordinator {direct}")), formula(*n));
    }
    println!(
        "{} jobs, {} tasks, {} attempts",
        jobs.len(),
        cluster.count("tasks"),
        cluster.count("attempts")
    );
    let excused = if is_direct { "|is missing|store|answer|coordinator|127.0.0.1" } else { "" };
    let damaged =
        format!("attempts WHERE error !~ 'wrong|being redone|finished it first{excused}'");
    assert_eq!(cluster.count(&damaged), 0, "no block was damaged");
    assert_eq!(cluster.count("workers WHERE set_aside IS NOT NULL AND name !~ '^(Lie|False)'"), 0);
    assert_eq!(cluster.count("tasks WHERE state <> 'done' OR waiting_on <> 0"), 0);
    eventually("no stray file is left", || {
        // A job's folder is swept a second time, an hour after its end.
        execute(&mut cluster.connect(), "UPDATE garbage SET not_before = now()");
        bucket.count("/blocks/") == 0 && bucket.count("/parts/") == cluster.recorded_parts()
    });
    // A worker that starts deletes what the killed ones have left.
    drop(workers);
    let _workers = [0, 1].map(|which| start(which, true));
    eventually("no kept block is left", || files(scratch.path()).is_empty());
}

fn misbehave_directly(coordinator: &Coordinator, fault: Fault) {
    let puppet = DirectPuppet::new(&coordinator.grpc, &format!("{fault:?}"), Path::new(""));
    if let Some(mut held) = puppet.try_errand(matches!(fault, Fault::FalseCheck)) {
        println!("it has a {}", held.order.phase());
        if let Fault::LateWrite = fault {
            for place in puppet.finish_errand(&held).unwrap_or_default() {
                puppet.write(&place, b"nonsense");
            }
        } else {
            held.falsify();
            let _ = puppet.finish_errand(&held);
        }
    }
    if let (Fault::LateWrite, Ok(Some(held))) = (fault, puppet.puppet.try_claim()) {
        let place = puppet.stage(&held.attempt, None, &held.bytes());
        puppet.leave();
        place.iter().for_each(|place| _ = puppet.write(place, &held.bytes()));
        assert!(
            place.is_err()
                || puppet.store(&held.attempt, None, b"nonsense").is_err()
                || puppet.finish(&held.attempt, None).is_err()
        );
    }
}

/// The puppet's own calls may fail in the storm. That is just one more fault.
fn misbehave(coordinator: &Coordinator, fault: Fault) {
    let puppet = Puppet::new(&coordinator.grpc, &format!("{fault:?}"));
    let Ok(Some(mut held)) = puppet.try_claim() else { return };
    if let Fault::Lie = fault {
        held.falsify();
    } else {
        let bytes = held.bytes();
        let _ = puppet.upload(&held, bytes[..bytes.len() / 2].into());
        let _ = puppet.upload(&held, bytes.repeat(2));
        let _ = puppet.finish(&held);
    }
    let _ = puppet.finish(&held);
}

/// A worker dies with the next task, which counts as having killed three before.
fn kill_a_worker(cluster: &Cluster, coordinator: &Coordinator) {
    let held = "SELECT tasks.id FROM tasks JOIN workers ON worker_id = workers.id
        WHERE name = 'doomed' AND state = 'running'";
    if Puppet::new(&coordinator.grpc, "doomed").take_and_die() {
        execute(
            &mut cluster.connect(),
            &format!("UPDATE tasks SET losses = losses + 3 WHERE id IN ({held})"),
        );
    }
}

/// Returns its job.
fn lose_a_part(cluster: &Cluster, bucket: &Bucket) -> i64 {
    eventually("a coefficient is finished", || cluster.count("coefficients") > 0);
    let (job, name): (i64, String) = cluster.row(
        "SELECT job_id, format('%s/%s/parts/%s', cluster.id, job_id,
             coalesce(parts->0->>'object', parts->0->>'sha256'))
         FROM cluster, coefficients ORDER BY job_id DESC, degree LIMIT 1",
    );
    bucket.delete(&name);
    job
}

/// A job as a newer release might queue it, with a task at the very head of the queue.
fn unreadable_job(step: usize) -> String {
    format!(
        r#"WITH job AS (
               INSERT INTO jobs (spec, key, priority, lots)
               SELECT spec || '{{"route": "newer"}}', 'newer-{step}', 9, lots FROM jobs LIMIT 1 RETURNING id
           ), in_line AS (INSERT INTO rounds SELECT id, 0, 1, 1, 1 FROM job)
           INSERT INTO tasks (job_id, round, stage, index, kind, phase, plan, memory, work, priority)
           SELECT id, 0, 0, 0, 'compute', 'sample', 'grid-1', 1, 1, 9 FROM job"#
    )
}
